//! What a family whose indices hold instruments tells of them.

use rust_decimal::Decimal;

use super::Calculator;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::basics::number::Fixed;
use crate::language::Index;
use crate::market::{InstrumentId, Market};
use crate::review::{Composition, Report, Universe};

pub(crate) trait Constituents: Sync {
    /// What its reviews choose from.
    fn universe<'m>(&self, market: &'m Market) -> &'m dyn Universe;

    /// Fails, as missing data, unless the market has the tables that any review needs.
    fn require_tables(&self, market: &Market) -> Result<(), Diagnostic>;

    /// The constituents of `list` at the close of `date`, without those that have ended.
    fn positions(&self, market: &Market, index: &Index, list: &Composition, date: Date) -> Result<Vec<Position>>;

    /// What `list` gains from the close of `from` to that of the next trading day, `to`.
    fn gains(
        &self,
        calculator: &Calculator<'_>,
        index: &Index,
        list: &Composition,
        from: Date,
        to: Date,
    ) -> Result<StepGains>;
}

/// One constituent at one close.
pub(crate) struct Position {
    pub instrument: InstrumentId,
    pub volume: Decimal,
    /// A fraction of all the constituents' value. `None` if any of their values is unknown.
    pub weight: Option<Decimal>,
    /// As its market quotes it.
    pub price: Fixed,
    /// Earlier than the day if the price is carried.
    pub priced_on: Date,
    pub accrued: Option<Fixed>,
    pub yield_percent: Option<Fixed>,
    pub duration_days: Option<Fixed>,
}

/// One day's change of a list's value, in the index's currency.
pub(crate) struct StepGains {
    /// What the day's return is measured on.
    pub invested: Decimal,
    /// One for each constituent of the list, in its order.
    pub constituents: Vec<Gain>,
    pub cash: Gain,
    /// What the new constituents have cost beyond their value.
    pub entry_cost: Decimal,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Gain {
    pub price: Decimal,
    /// Interest or dividends.
    pub income: Decimal,
    pub currency: Decimal,
}

/// What a review on `day` gives an index that holds instruments.
pub(super) fn review<'a>(calculator: &Calculator<'a>, index: &'a Index, day: Date) -> Result<Report<'a>> {
    index.constituents()?.require_tables(calculator.market)?;
    let reviewer = calculator.reviewer_of(index)?;
    let mut report = reviewer.report(index, day)?;
    report.warnings.extend(reviewer.prices_end_before(day, "this review"));
    Ok(report)
}
