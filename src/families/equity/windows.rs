//! Figures of a share over the last trading days, adjusted for its corporate actions.

use crate::basics::date::Date;
use crate::language::spec::WindowMeasure;
use crate::market::equity::{Effect, Equities, ShareId};
use crate::market::{Calendar, Figure, PriceDay, Quote};

/// The trading days of a window.
pub(super) struct Days<'a> {
    equities: &'a Equities,
    calendar: &'a Calendar,
    /// The trading day before the first.
    eve: Date,
    last: Date,
    days: Vec<(Date, Option<&'a PriceDay>)>,
}

impl<'a> Days<'a> {
    /// The last `count` up to `last`.
    pub fn new(equities: &'a Equities, calendar: &'a Calendar, last: Date, count: usize) -> Self {
        let eve = calendar.days_before(calendar.on_or_before(last), count);
        let days = calendar.days(eve + 1, last).map(|date| (date, equities.prices.on(date))).collect();
        Self { equities, calendar, eve, last, days }
    }

    fn quotes(&self, share: ShareId) -> impl Iterator<Item = Quote<'a>> {
        self.days.iter().filter_map(move |(_, day)| (*day)?.quote(share))
    }

    /// Each day's close over the adjusted one before, which is 1 on a day without a close. `None` unless the share had a
    /// close before the first day.
    fn daily_growth(&self, share: ShareId) -> Option<Vec<f64>> {
        let mut price = self.equities.last_close(share, self.eve, self.calendar)?.price;
        let mut previous = self.eve;
        let mut growth = Vec::with_capacity(self.days.len());
        for &(date, day) in &self.days {
            let adjusted = self.equities.adjusted(share, price, previous, date);
            let close = day.and_then(|day| day.quote(share)?.get(Figure::Close));
            price = close.map_or(adjusted, |close| close.float());
            previous = date;
            growth.push(price / adjusted);
        }
        Some(growth)
    }

    /// The ordinary ones, for one share as it is on the last day.
    fn dividends(&self, share: ShareId) -> f64 {
        let paid = self.equities.events_of(share, self.eve, self.last).map(|event| match event.effect {
            Effect::Dividend(amount) => amount / self.equities.growth(share, event.date, self.last),
            _ => 0.0,
        });
        paid.sum()
    }
}

pub(super) fn measure(days: &Days<'_>, share: ShareId, measure: WindowMeasure) -> Option<f64> {
    Some(match measure {
        WindowMeasure::MeanTurnover => {
            days.quotes(share).filter_map(Quote::turnover).sum::<f64>() / days.days.len() as f64
        }
        WindowMeasure::DaysTraded => {
            let has_traded = |quote: &Quote<'_>| quote.get(Figure::Close).is_some() && quote.turnover() != Some(0.0);
            days.quotes(share).filter(has_traded).count() as f64
        }
        WindowMeasure::Volatility => {
            let returns: Vec<f64> = days.daily_growth(share)?.into_iter().map(libm::log).collect();
            let count = returns.len() as f64;
            let mean = returns.iter().sum::<f64>() / count;
            (returns.iter().map(|own| (own - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt()
        }
        WindowMeasure::Return => days.daily_growth(share)?.into_iter().product::<f64>() - 1.0,
        WindowMeasure::Dividends => days.dividends(share),
    })
}
