//! Faces that are linked to a monthly price index.

use std::sync::Arc;

use super::floating::Observations;
use crate::basics::date::Date;

/// What the bonds table says of a linked face.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Linkage {
    /// An id in the series table.
    pub series: Arc<str>,
    /// In months.
    pub lag: i32,
    /// The reference at which the face is the bond's `face_value`.
    pub base: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct LinkedFace {
    pub terms: Linkage,
    pub(super) observations: Arc<Observations>,
}

impl LinkedFace {
    /// The face on `date` over the unindexed one. It fails with the first day of a month that the series lacks.
    pub fn ratio(&self, date: Date) -> Result<f64, Date> {
        let values = &self.observations.values;
        let of_month = |first: Date| {
            let found = values.get(values.partition_point(|(dated, _)| *dated < first));
            found.filter(|(dated, value)| dated.first_of_month() == first && *value > 0.0).map(|own| own.1).ok_or(first)
        };
        let month = date.first_of_month();
        let mut reference = of_month(month.add_months(-self.terms.lag))?;
        if date > month {
            let next = of_month(month.add_months(1 - self.terms.lag))?;
            reference += (next - reference) * f64::from(date - month) / f64::from(month.add_months(1) - month);
        }
        Ok(reference / self.terms.base)
    }
}
