//! What holdings weigh on a day, and how much weight moves from one list to the next.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::weighting::{shares, too_large};
use super::{Composition, Membership, ReviewContext, Reviewer};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::language::Index;
use crate::language::spec::Spec;
use crate::market::InstrumentId;

/// Fractions that add up to 1, unless there are none.
type Weights = BTreeMap<InstrumentId, Decimal>;

impl Reviewer<'_> {
    /// What each of `holdings`, which ascend, weighs at the close of `date`. Those that have ended are left out.
    pub fn weights(
        &self,
        spec: &Spec,
        holdings: impl Iterator<Item = (InstrumentId, Decimal)>,
        date: Date,
    ) -> Result<Weights, Diagnostic> {
        let (instruments, volumes): (Vec<_>, Vec<_>) =
            holdings.filter(|(instrument, _)| !self.universe.has_ended(*instrument, date)).unzip();
        let facts = self.facts_of(spec, date, None, &instruments)?;
        let nobody = Membership::default();
        let context = ReviewContext::new(self, &facts, spec, date, &nobody);
        let mut values = Vec::new();
        for (instrument, volume) in instruments.iter().zip(volumes) {
            let row = facts.row_of(*instrument).ok_or_else(|| {
                let id = self.universe.id(*instrument, date);
                Diagnostic::error(Code::CalculationFailed, format!("{id} has no price on {date}"))
            })?;
            let unit = facts.unit_value(row).map_err(|diagnostic| context.blame("weights", row, diagnostic))?;
            let rate = context.fx(row)?;
            values.push(unit.checked_mul(volume).and_then(|value| value.checked_mul(rate)).ok_or_else(too_large)?);
        }
        Ok(instruments.into_iter().zip(shares(&values)?).collect())
    }

    /// Values all instruments at the close before `list` takes effect, which pays if many indices change then.
    pub fn prepare_turnover(&self, index: &Index, list: &Composition) {
        let spec = index.at(list.from);
        // A failure is met again by the lists that it concerns.
        _ = self.facts_on(spec, self.eve_of(spec, list.from), None);
    }

    /// The turnover of going from `old` to `new`, at the close before `new` takes effect. There is none if a value is unknown.
    pub fn turnover_between(&self, index: &Index, old: &Composition, new: &Composition) -> Option<Decimal> {
        let weights = |list: &Composition| {
            let eve = self.eve_of(index.at(new.from), new.from);
            self.weights(index.at(new.from), list.positions_on(self.universe, eve).into_iter(), eve).ok()
        };
        Some(turnover(&weights(old)?, &weights(new)?))
    }
}

/// The weight that is bought in going from one list to another. It equals what is sold, unless a list is empty.
pub(crate) fn turnover(before: &Weights, after: &Weights) -> Decimal {
    let gained = |from: &Weights, to: &Weights| {
        let gain = |(instrument, weight): (_, &Decimal)| weight - from.get(instrument).copied().unwrap_or_default();
        to.iter().map(gain).filter(Decimal::is_sign_positive).sum::<Decimal>()
    };
    gained(before, after).max(gained(after, before))
}
