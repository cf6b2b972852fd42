//! The values of shares' fields on one day.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::fields::ShareField;
use super::windows::{self, Days};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::memo::Memo;
use crate::basics::number::from_float;
use crate::language::fields::Field;
use crate::language::spec::WindowField;
use crate::market::equity::{Effect, Equities, ShareId};
use crate::market::{Calendar, Value};
use crate::review::Candidates;

/// The shares that are in the equities table and not yet delisted.
pub(super) struct ShareCandidates<'a> {
    equities: &'a Equities,
    calendar: &'a Calendar,
    date: Date,
    /// In order of id.
    shares: Vec<ShareId>,
    /// The last close of each, adjusted for the actions since.
    prices: Vec<Option<f64>>,
    /// By the length of a window.
    windows: Memo<usize, Arc<Days<'a>>>,
}

/// Whether it is known on `date` that `share` will have no part in the return of `day`. A delisting without a
/// `known_from` is not taken to be known before it happens.
pub(super) fn is_known_to_leave(equities: &Equities, share: ShareId, date: Date, day: Date) -> bool {
    equities.delisting(share).is_some_and(|event| {
        let last_return = if event.effect == Effect::Delisting(None) { event.date - 1 } else { event.date };
        last_return < day && equities.action_of(event).known_from.unwrap_or(event.date) <= date
    })
}

impl<'a> ShareCandidates<'a> {
    pub fn new(equities: &'a Equities, calendar: &'a Calendar, date: Date, shares: &[ShareId]) -> Self {
        let is_listed = |share: &ShareId| {
            equities.shares.nearest_row(*share, date).from <= date && !equities.is_delisted(*share, date)
        };
        let shares: Vec<ShareId> = shares.iter().copied().filter(is_listed).collect();
        let price = |share: &ShareId| equities.last_close(*share, date, calendar).map(|close| close.price);
        Self { equities, calendar, date, prices: shares.iter().map(price).collect(), shares, windows: Memo::default() }
    }
}

impl Candidates for ShareCandidates<'_> {
    fn instruments(&self) -> &[ShareId] {
        &self.shares
    }

    fn value(&self, row: usize, field: &Field) -> Value {
        let share = self.shares[row];
        let facts = self.equities.shares.nearest_row(share, self.date);
        let Some(built_in) = field.built_in() else { return self.equities.shares.other(facts, field) };
        let count = || from_float(self.equities.shares_in_issue(share, self.date)?);
        let price = || from_float(self.prices[row]?);
        let market_value = || count()?.checked_mul(price()?);
        match built_in {
            ShareField::Id => self.equities.shares.id(share).clone().into(),
            ShareField::Issuer => facts.issuer.clone().into(),
            ShareField::Currency => facts.currency.clone().into(),
            ShareField::Shares => count().into(),
            ShareField::FreeFloat => facts.free_float.into(),
            ShareField::Price => price().into(),
            // The index converts the second of each of these.
            ShareField::MarketValue | ShareField::ConvertedMarketValue => market_value().into(),
            ShareField::FreeFloatValue | ShareField::ConvertedFreeFloatValue => {
                market_value().zip(facts.free_float).map(|(value, fraction)| value * fraction).into()
            }
            ShareField::FxRate => Decimal::ONE.into(),
            // Only an index knows these.
            ShareField::IsMember
            | ShareField::ListsInARow
            | ShareField::DaysAsMember
            | ShareField::ListsSinceExit
            | ShareField::DaysSinceExit => Value::Missing,
        }
    }

    fn over_window(&self, row: usize, window: WindowField) -> Option<Decimal> {
        let days = || Arc::new(Days::new(self.equities, self.calendar, self.date, window.days));
        from_float(windows::measure(&self.windows.get(window.days, days), self.shares[row], window.measure)?)
    }

    fn is_priced(&self, row: usize) -> bool {
        self.prices[row].is_some()
    }

    fn unit_value(&self, row: usize) -> Result<Decimal, Diagnostic> {
        let price = self.prices[row].ok_or_else(|| Diagnostic::error(Code::ReviewFailed, "it has no price yet"))?;
        from_float(price).filter(|price| *price > Decimal::ZERO).ok_or_else(|| {
            Diagnostic::error(Code::ReviewFailed, "the actions since its last close leave nothing of its price")
                .fix("give their amounts in the share's currency, not in cents")
        })
    }

    fn outlasts(&self, row: usize, date: Date) -> bool {
        !is_known_to_leave(self.equities, self.shares[row], self.date, date)
    }

    fn figures(&self, _: usize) -> Vec<Option<Decimal>> {
        Vec::new()
    }
}
