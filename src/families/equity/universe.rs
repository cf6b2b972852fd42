//! The equities table, as reviews see it.

use std::fmt;
use std::sync::Arc;

use rust_decimal::Decimal;

use super::basket::Basket;
use super::candidates::{ShareCandidates, is_known_to_leave};
use super::fields::{SHARES, ShareField};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::number::{Fixed, from_float};
use crate::language::Index;
use crate::language::fields::{Binding, Field, InstrumentKind};
use crate::language::spec::{Scheme, Spec, WindowField, WindowMeasure};
use crate::market::equity::{Equities, ShareId, ShareRow};
use crate::market::{Decision, Figure, Market, Value};
use crate::review::{
    Candidates, Composition, Dates, FamilyReason, History, Issue, Reviewer, Universe, Window, lacks_column,
};

struct Delisted(Date);

impl fmt::Display for Delisted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "delisted on {}", self.0)
    }
}

impl FamilyReason for Delisted {
    fn cause(&self) -> Option<&'static str> {
        Some("delisted")
    }
}

impl Universe for Equities {
    fn kind(&self) -> &'static InstrumentKind {
        &SHARES
    }

    fn count(&self) -> usize {
        self.shares.len()
    }

    fn find(&self, id: &str) -> Option<ShareId> {
        self.shares.ids.find(id)
    }

    fn id(&self, share: ShareId, _: Date) -> &Arc<str> {
        self.shares.id(share)
    }

    fn is_known(&self, share: ShareId, date: Date) -> bool {
        self.shares.nearest_row(share, date).from <= date
    }

    /// The count of shares is left to [`Self::units`], since it may be missing.
    fn issue(&self, share: ShareId, date: Date) -> Issue<'_> {
        let row = self.shares.nearest_row(share, date);
        Issue { issuer: &row.issuer, currency: &row.currency, units: Decimal::ONE }
    }

    fn units(&self, share: ShareId, date: Date, scheme: Scheme) -> Result<Decimal, Diagnostic> {
        let lacking = |column: &str| {
            let message =
                format!("{} has no `{column}` on {date}, so it cannot be weighted by value", self.shares.id(share));
            let fix =
                "fill it in, leave the share out by a rule, or choose a scheme that does not need it, such as `equal`";
            Diagnostic::missing_data(Code::MissingData, message).at(self.shares.place(share, date, column)).fix(fix)
        };
        let count = self.shares_in_issue(share, date).and_then(from_float);
        match scheme {
            Scheme::Price => Ok(Decimal::ONE),
            Scheme::MarketValue => count.ok_or_else(|| lacking("shares")),
            Scheme::FreeFloatValue => {
                let free_float = self.shares.nearest_row(share, date).free_float;
                Ok(count.ok_or_else(|| lacking("shares"))? * free_float.ok_or_else(|| lacking("free_float"))?)
            }
            // The count only sets the size of the whole list.
            Scheme::Equal | Scheme::Script => Ok(count.unwrap_or_default().max(Decimal::ONE)),
        }
    }

    fn can_split(&self) -> bool {
        true
    }

    fn after_splits(&self, share: ShareId, volume: Decimal, from: Date, to: Date) -> Decimal {
        let growth = self.growth(share, from.min(to), from.max(to));
        if growth == 1.0 {
            return volume;
        }
        let scaled = |growth| if from <= to { volume.checked_mul(growth) } else { volume.checked_div(growth) };
        // What is out of range fails where it is valued.
        from_float(growth).and_then(scaled).unwrap_or(Decimal::MAX)
    }

    fn received(&self, list: &Composition, date: Date) -> Vec<(ShareId, Decimal)> {
        let basket = Basket::unpriced(self, &self.calendar, list, date);
        let spun_off = basket.holdings.iter().filter(|holding| holding.spun_off_on.is_some());
        let priced = spun_off.filter(|holding| self.prices.span_of(holding.share).0 <= date);
        priced.filter_map(|holding| Some((holding.share, from_float(holding.quantity)?))).collect()
    }

    fn has_ended(&self, share: ShareId, date: Date) -> bool {
        self.is_delisted(share, date)
    }

    fn ending(&self, share: ShareId, _: Date, effective: Date) -> Option<Arc<dyn FamilyReason>> {
        let event = self
            .delisting(share)
            .filter(|event| event.date < effective || is_known_to_leave(self, share, effective, effective))?;
        Some(Arc::new(Delisted(event.date)))
    }

    fn has_column(&self, name: &str) -> bool {
        // A column does not take the place of a built-in field.
        let is_shadowed = SHARES.fields.get(name).is_some() && !["shares", "free_float"].contains(&name);
        self.shares.has_column(name) && !is_shadowed
    }

    fn terms(&self, share: ShareId, date: Date) -> Vec<(&str, Value)> {
        let row = self.shares.nearest_row(share, date);
        let others = self.shares.columns().map(|name| (name, self.shares.other(row, name)));
        [("free_float", row.free_float.into())].into_iter().chain(others).collect()
    }

    fn columns(&self) -> Vec<&str> {
        self.shares.columns().collect()
    }

    fn texts_of(&self, field: &Field) -> Vec<Arc<str>> {
        let text = |share: ShareId, row: &ShareRow| match (field.binding, field.built_in()) {
            (_, Some(ShareField::Id)) => Some(self.shares.id(share).clone()),
            (_, Some(ShareField::Issuer)) => Some(row.issuer.clone()),
            (_, Some(ShareField::Currency)) => Some(row.currency.clone()),
            (Binding::Column, _) if let Value::Text(text) = self.shares.other(row, field) => Some(text),
            _ => None,
        };
        self.shares.all().flat_map(|share| self.shares.rows(share).filter_map(move |row| text(share, row))).collect()
    }

    fn decisions<'m>(&'m self, _: &'m Market, code: &str) -> Vec<&'m Decision> {
        self.decisions.of(code)
    }

    fn price_span(&self, _: &Market) -> Option<(Date, Date)> {
        self.prices.span()
    }

    fn last_price(&self, market: &Market, spec: &Spec, share: ShareId, date: Date) -> Option<(Fixed, Date)> {
        let close = self.last_close(share, date, spec.trading_days(market))?;
        Some((Fixed::from_float(close.price)?, close.date))
    }

    fn candidates<'m>(
        &'m self,
        market: &'m Market,
        spec: &Spec,
        date: Date,
        _: Option<Window>,
        shares: &[ShareId],
    ) -> Result<Box<dyn Candidates + 'm>, Diagnostic> {
        Ok(Box::new(ShareCandidates::new(self, spec.trading_days(market), date, shares)))
    }

    fn valuation_key(&self, spec: &Spec) -> String {
        spec.calendar.clone().unwrap_or_default()
    }

    fn lacks(&self, _: &Market, field: &Field, _: Dates) -> Option<String> {
        field.built_in::<ShareField>()?.columns().iter().find_map(|column| lacks_column(self, column))
    }

    fn lacks_for_window(&self, market: &Market, spec: &Spec, window: WindowField, date: Date) -> Option<String> {
        let (start, _) = self.prices.span()?;
        // A return is measured from the close before its day.
        let has_returns = matches!(window.measure, WindowMeasure::Volatility | WindowMeasure::Return);
        let first = spec.trading_days(market).days_before(date, window.days - 1 + usize::from(has_returns));
        match window.measure {
            WindowMeasure::MeanTurnover if !self.prices.has(Figure::Turnover) => {
                Some("the column `turnover` in the equity_prices table".to_owned())
            }
            WindowMeasure::Dividends if !market.has("corporate_actions") => {
                Some("the corporate_actions table".to_owned())
            }
            WindowMeasure::Dividends => None,
            _ => (first < start)
                .then(|| format!("closes from {first} for the review of {date}, but they start on {start}")),
        }
    }

    fn ensure_sound(&self) -> Result<()> {
        self.faults()
    }

    /// An index that did not hold a share on an action's ex-date has bought it without that, however late the news comes.
    fn buy(&self, reviewer: &Reviewer<'_>, index: &Index, history: &mut History, _: Date) -> Result<()> {
        let inception = index.latest().inception.as_ref().map(|inception| inception.date);
        let was_held = |history: &History, share: ShareId, date: Date| match history.on(date) {
            _ if Some(date) <= inception => false,
            Some(list) => list.contains(share),
            None => reviewer.membership_on(index, date).on(date).is_some_and(|list| list.contains(share)),
        };
        for at in 0..history.compositions.len() {
            let list = &history.compositions[at];
            let until = history.compositions.get(at + 1).map_or(Date::MAX, |next| next.from - 1);
            let eve = index.trading_days(reviewer.market).on_or_before(list.from - 1);
            let late = self.events(eve, until).iter().filter(|event| event.date > self.action_of(event).ex_date);
            let late = late.map(|event| (event.share, self.action_of(event).ex_date));
            let late = late.filter(|(share, ex_date)| {
                *ex_date <= eve.max(inception.filter(|first| *first <= until).unwrap_or(eve)) && list.contains(*share)
            });
            history.compositions[at].late_entries =
                late.filter(|(share, ex_date)| !was_held(history, *share, *ex_date)).collect();
        }
        Ok(())
    }

    fn changes(&self, market: &Market) -> Vec<(Date, ShareId)> {
        let later_rows = |share| self.shares.rows(share).skip(1).map(move |row| (row.from, share));
        let mut changes: Vec<_> = self.shares.all().flat_map(later_rows).collect();
        for (subject, date) in market.ratings.changes() {
            let is_rated = |share: &ShareId| *self.shares.nearest_row(*share, date).issuer == *subject;
            changes.extend(self.shares.all().filter(is_rated).map(|share| (date, share)));
        }
        changes
    }
}
