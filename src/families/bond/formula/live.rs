//! A list's totals during a day, kept up to date as one price after another changes.

use rust_decimal::Decimal;
use rustc_hash::FxHashMap;

use super::sums::{Averaging, Sums, Totals};
use super::valuation::Basket;
use crate::basics::date::Date;
use crate::basics::diagnostic::Diagnostic;
use crate::families::bond::cash::{cash_brought, cash_growth, cash_held};
use crate::families::bond::mark::Mark;
use crate::families::bond::settings::{Cash, Valuation};
use crate::language::spec::Spec;
use crate::market::{BondId, Market};

pub(in crate::families::bond) struct LiveTotals {
    date: Date,
    averaging: Averaging,
    cash: Option<(Decimal, Decimal)>,
    cash_growth: Option<Decimal>,
    /// For each currency: the sums, the places of a unit, and the rate into the index's currency.
    groups: Vec<(Sums, u32, Decimal)>,
    /// Each constituent's group and units.
    holdings: FxHashMap<BondId, (usize, i64)>,
}

impl LiveTotals {
    pub fn new(
        market: &Market,
        spec: &Spec,
        basket: Basket<'_>,
        date: Date,
        mark: impl Fn(BondId) -> Option<Mark>,
    ) -> Result<Self, Diagnostic> {
        let averaging = Averaging::new(market, spec);
        let previous = spec.trading_days(market).on_or_before(date - 1);
        let brought = cash_brought(market, spec, &cash_held(market, spec, basket.list, previous)?, previous, date)?;
        let mut live = Self {
            date,
            averaging,
            cash: (Valuation::of(spec).cash == Cash::Held).then_some((brought, brought)),
            cash_growth: cash_growth(market, spec, previous, date)?,
            groups: Vec::new(),
            holdings: FxHashMap::default(),
        };
        for (at, group) in basket.groups(market)?.into_iter().enumerate() {
            let mut sums = Sums::default();
            for &(bond, units) in &group.holdings {
                let mark = mark(bond);
                sums.add(&Sums::of(mark.as_ref(), mark.is_some_and(|mark| mark.priced_on == date), units, averaging));
                live.holdings.insert(bond, (at, units));
            }
            let rate = market.fx.rate(group.currency, basket.currency.unwrap_or(group.currency), date)?;
            live.groups.push((sums, group.unit_places, rate));
        }
        Ok(live)
    }

    pub fn replace(&mut self, bond: BondId, old: &Mark, new: &Mark) {
        if let Some(&(group, units)) = self.holdings.get(&bond) {
            self.groups[group].0.subtract(&Sums::of(Some(old), old.priced_on == self.date, units, self.averaging));
            self.groups[group].0.add(&Sums::of(Some(new), new.priced_on == self.date, units, self.averaging));
        }
    }

    pub fn totals(&self) -> Totals {
        let totals = self.averaging.finish(match &self.groups[..] {
            [(sums, places, rate)] => Totals::converted(&[(sums.totals(*places, self.averaging), *rate)]),
            groups => Totals::converted(&Vec::from_iter(
                groups.iter().map(|(sums, places, rate)| (sums.totals(*places, self.averaging), *rate)),
            )),
        });
        Totals { cash: self.cash, cash_growth: self.cash_growth, ..totals }
    }
}
