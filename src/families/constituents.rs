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

    /// What `list` holds at the close of `date`.
    fn at_close(&self, market: &Market, index: &Index, list: &Composition, date: Date) -> Result<Portfolio>;

    /// What `list` sets out with on the trading day `to`, at the prices of the close before it, `from`.
    fn at_open(
        &self,
        calculator: &Calculator<'_>,
        index: &Index,
        list: &Composition,
        from: Date,
        to: Date,
    ) -> Result<Portfolio>;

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

/// What stands for an id in a row of cash.
pub(crate) const CASH: &str = "(cash)";

/// All that an index holds at one time.
#[derive(Default)]
pub(crate) struct Portfolio {
    /// Without the constituents that have ended.
    pub positions: Vec<Position>,
    pub cash: Vec<CashBalance>,
}

pub(crate) struct Position {
    pub instrument: InstrumentId,
    pub volume: Decimal,
    /// A fraction of the portfolio's market value, with its cash. `None` if any part of that is unknown.
    pub weight: Option<Decimal>,
    /// As its market quotes it.
    pub price: Fixed,
    /// Earlier than the day if the price is carried.
    pub priced_on: Date,
    /// What the price is a percentage of, if it is one.
    pub face: Option<Fixed>,
    /// As its market quotes it.
    pub accrued: Option<Fixed>,
    /// As the formula counts it: none in a price index, and with a coupon that has gone ex if the index is owed it.
    pub counted_accrued: Option<Fixed>,
    pub currency: String,
    /// Units of the index's currency for one of its own.
    pub fx: Decimal,
    /// What the formula counts it as, in the index's currency.
    pub value: Option<Decimal>,
    pub yield_percent: Option<Fixed>,
    pub duration_days: Option<Fixed>,
}

/// The payments that an index holds in one currency.
pub(crate) struct CashBalance {
    pub currency: String,
    pub amount: Decimal,
    /// Units of the index's currency for one of these.
    pub fx: Decimal,
    /// In the index's currency.
    pub value: Decimal,
    /// As a position's.
    pub weight: Option<Decimal>,
}

impl Portfolio {
    /// `None` if there is no cash, or its weight is unknown.
    pub fn cash_weight(&self) -> Option<Decimal> {
        self.cash.iter().map(|balance| balance.weight).reduce(|a, b| Some(a? + b?)).flatten()
    }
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
    report.warnings.extend(reviewer.prices_end_before(index, day, "this review"));
    Ok(report)
}
