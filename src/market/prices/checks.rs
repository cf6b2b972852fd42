//! Checks of the prices table as a whole: impossible figures, and missing days.

use std::collections::HashSet;

use rayon::prelude::*;

use super::day::{Figure, PriceDay, Quote};
use super::source::PriceSource;
use super::{NEGATIVE_ACCRUED_FIX, Prices, is_possible_accrued};
use crate::basics::date::{DAYS_A_YEAR, Date};
use crate::basics::diagnostic::{Code, Diagnostic, Log};
use crate::basics::number::Fixed;
use crate::basics::text::{counted, some_of};
use crate::market::Market;
use crate::market::bond::{CashFlow, Purchase, Yield};
use crate::market::bonds::Bonds;
use crate::tables::InputTable;

const LONGEST_GAP_YEARS: i32 = 30;

/// Days cut off from most of the others by decades are errors: an index would be carried over every day between.
pub(in crate::market) fn without_far_days(mut days: Vec<PriceDay>, table: &InputTable, log: &Log) -> Vec<PriceDay> {
    let stretches = days.chunk_by(|a, b| b.date - a.date <= LONGEST_GAP_YEARS * DAYS_A_YEAR);
    let Some(main) = stretches.clone().max_by_key(|days| days.len()) else { return days };
    let first = main[0].date;
    let last = main[main.len() - 1].date;
    for day in stretches.map(|days| &days[0]).filter(|day| day.date != first) {
        let message =
            format!("{} is over {LONGEST_GAP_YEARS} years from the other prices, of {first} to {last}", day.date);
        log.add(
            Diagnostic::error(Code::InvalidCell, message)
                .at(table.place(day.line(0) as usize, "date"))
                .fix("correct the year"),
        );
    }
    days.retain(|day| (first..=last).contains(&day.date));
    days
}

/// Notes in `log` the figures that cannot be right, on the days that have been read.
pub(in crate::market) fn check_figures(bonds: &Bonds, prices: &Prices, log: &Log) {
    check_accrued(bonds, prices, log);
    check_yields(bonds, prices, log);
    let mut all = given(prices, Figure::Price);
    if let Some((quote, _)) = all.clone().next().filter(|_| all.all(|(_, price)| price < Fixed::whole(2))) {
        let diagnostic = Diagnostic::warning(
            Code::SuspectData,
            "every price is below 2, so they look like fractions instead of percent of face",
        );
        log.add(diagnostic.at(prices.place(quote.line(), Figure::Price)).fix("give prices in percent, like 99.5, or put `units: { price: fraction }` under `tables: prices:` in format.yaml"));
    }
}

fn given(prices: &Prices, figure: Figure) -> impl Iterator<Item = (Quote<'_>, Fixed)> + Clone {
    let days = prices.days_read().filter(move |day| day.has(figure));
    days.flat_map(PriceDay::quotes).filter_map(move |quote| Some((quote, quote.get(figure)?)))
}

/// What `find` makes of the rows whose `figure` is below `limit`.
fn below<T: Send>(
    prices: &Prices,
    (figure, limit): (Figure, Fixed),
    find: impl Fn(Quote<'_>, Fixed) -> Option<T> + Sync,
) -> Vec<T> {
    let days: Vec<_> =
        prices.days_read().filter(|day| day.column(figure).least().is_some_and(|least| least < limit)).collect();
    let of_quote = |quote: Quote<'_>| find(quote, quote.get(figure).filter(|given| *given < limit)?);
    days.into_par_iter().flat_map_iter(|day| day.quotes().filter_map(of_quote)).collect()
}

fn check_accrued(bonds: &Bonds, prices: &Prices, log: &Log) {
    let negatives = below(prices, (Figure::Accrued, Fixed::ZERO), |quote, accrued| {
        (!is_possible_accrued(&bonds[quote.instrument()], quote.date(), accrued)).then(|| (quote.line(), accrued))
    });
    if let Some((line, accrued)) = negatives.iter().min() {
        let message =
            format!("`{accrued}` in column `accrued` is negative ({} like it)", counted(negatives.len(), "row"));
        log.add(
            Diagnostic::error(Code::InvalidCell, message)
                .at(prices.place(*line, Figure::Accrued))
                .fix(NEGATIVE_ACCRUED_FIX),
        );
    }
}

fn check_yields(bonds: &Bonds, prices: &Prices, log: &Log) {
    let all_small = given(prices, Figure::Yield).all(|(_, given)| given.0.abs() < Fixed::ONE.0);
    let fractions = below(prices, (Figure::Yield, Fixed::ONE), |quote, given| {
        let price = quote.get(Figure::Price).or(quote.get(Figure::Bid)).filter(|_| given > Fixed::ZERO)?;
        let calculated = calculated_yield(bonds, quote, price, &mut Vec::new()).map(Yield::percent);
        let is_hundredth = |percent: f64| (percent / (100.0 * given.float()) - 1.0).abs() < 0.2 && percent > 2.0;
        calculated.map_or(all_small, is_hundredth).then(|| (quote.line(), given, calculated))
    });
    if let Some((line, given, calculated)) = fractions.iter().min_by_key(|(line, ..)| *line) {
        let proof = calculated.map_or("every yield in the table is below 1".to_owned(), |calculated| {
            format!("the cash flows give {calculated:.2}%")
        });
        let message = format!(
            "the yield {given} looks like a fraction instead of percent: {proof} ({} like it)",
            counted(fractions.len(), "row")
        );
        let diagnostic = Diagnostic::error(Code::InvalidCell, message)
            .at(prices.place(*line, Figure::Yield))
            .fix("give yields in percent, like 7.5, or put `units: { yield: fraction }` under `tables: prices:` in format.yaml");
        log.add(if calculated.is_some() { diagnostic } else { diagnostic.into_warning() });
    }
}

/// `None` too in a bond's last months, when a small error of price is a large one of yield.
pub(in crate::market) fn calculated_yield(
    bonds: &Bonds,
    quote: Quote<'_>,
    price: Fixed,
    flows: &mut Vec<CashFlow>,
) -> Option<Yield> {
    let date = quote.date();
    let schedule = bonds[quote.instrument()].schedule(quote.date());
    let period = schedule.period(date);
    let dirty = price.percent_of(period.face)? + period.accrued(date)?;
    let has_coupons =
        schedule.linked_face.is_none() && schedule.cash_flows(Purchase::on(date), flows) && flows.len() > 1;
    Yield::from_dirty_price(flows, dirty.float()).filter(|found| has_coupons && found.years > 0.25)
}

impl Market {
    /// Trading days within the prices that have none. Without a calendar, only a published level or a gap of two weeks
    /// tells them from holidays.
    pub(crate) fn days_without_prices(&self) -> Vec<Diagnostic> {
        let published: HashSet<Date> = self.anchors.dates().filter(|_| !self.has("calendar")).collect();
        let gap = |pair: &[PriceDay]| {
            let first = pair[0].date + 1;
            let last = pair[1].date - 1;
            let open: Vec<Date> =
                first.through(last).filter(|day| self.calendar.is_open(*day) || published.contains(day)).collect();
            let message = match open[..] {
                _ if !self.has("calendar") && last - first >= 13 => {
                    format!("there are no prices from {first} to {last}")
                }
                [] => return None,
                _ => format!("no prices on {}: {}", counted(open.len(), "trading day"), some_of(open, 5)),
            };
            let place = self.prices.place(pair[1].line(0) as usize, Figure::Price);
            Some(
                Diagnostic::warning(Code::SuspectData, message)
                    .at(place)
                    .fix("add the prices, or close the days in the calendar table"),
            )
        };
        let empty = self
            .prices
            .days()
            .iter()
            .filter(|day| !PriceSource::ALL.iter().any(|source| day.has(source.figure())))
            .map(|day| {
                Diagnostic::warning(
                    Code::SuspectData,
                    format!("no prices on 1 trading day: the rows of {} are all empty", day.date),
                )
                .at(self.prices.place(day.line(0) as usize, Figure::Price))
                .fix("add the prices, or remove the rows")
            });
        self.prices.days().windows(2).filter_map(gap).chain(empty).collect()
    }
}
