//! What a run of calculated closes should be read with, told once for the whole run.

use std::collections::BTreeSet;

use super::formula::{Constituent, Shape};
use super::history::Close;
use super::settings::Curve;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::Fixed;
use crate::basics::text::{counted, some_of};
use crate::market::{Market, as_of};

#[derive(Default)]
pub(super) struct WarningState {
    /// For each day that also has published parameters: the largest gap to them in basis points, and its term.
    gaps: Vec<(f64, Fixed, Date)>,
    extrapolated: BTreeSet<Fixed>,
}

/// Whether `term` is shorter or longer than all the `maturities`, in years. `None` if there are none.
pub(super) fn is_extrapolated(term: Fixed, mut maturities: impl Iterator<Item = f64>) -> Option<bool> {
    let first = maturities.next()?;
    let (shortest, longest) = maturities.fold((first, first), |(low, high), years| (low.min(years), high.max(years)));
    Some(!(shortest..=longest).contains(&term.float()))
}

impl WarningState {
    pub fn check(&mut self, market: &Market, curve: &Curve, terms: &[Fixed], Close { state, session }: &Close<'_>) {
        let Some(session) = session else { return };
        let terms = curve.terms_or(terms);
        let is_beyond =
            |term: &&Fixed| is_extrapolated(**term, session.observed().map(Constituent::years)) == Some(true);
        self.extrapolated.extend(terms.iter().filter(is_beyond));
        if let Some((_, published)) = as_of(&market.curve, state.date).filter(|(date, _)| *date == state.date) {
            let shape = Shape::new(&curve.bumps);
            let gap = |years| shape.spot_percent(&state.parameters, years) - shape.spot_percent(published, years);
            let gaps = terms.iter().map(|term| (100.0 * gap(term.float()).abs(), *term, state.date));
            self.gaps.extend(gaps.max_by(|a, b| a.0.total_cmp(&b.0)));
        }
    }

    pub fn into_warnings(self) -> impl Iterator<Item = Diagnostic> {
        let replaced = self.gaps.iter().max_by(|a, b| a.0.total_cmp(&b.0)).map(|(gap, term, date)| {
            let message = format!(
                "the curve is calculated from trades on {} with published parameters, and lies up to {gap:.1} bp from \
                 the published curve (at {term} years on {date})",
                counted(self.gaps.len(), "day")
            );
            Diagnostic::warning(Code::SuspectValue, message)
                .fix("for the published curve, use a folder without those trades and orders")
        });
        let beyond = (!self.extrapolated.is_empty()).then(|| {
            let terms = some_of(&self.extrapolated, 12);
            Diagnostic::warning(
                Code::SuspectValue,
                format!("these terms lie beyond the bonds, and are extrapolated: {terms} years"),
            )
        });
        replaced.into_iter().chain(beyond)
    }
}
