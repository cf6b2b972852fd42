//! Data that can be read but are probably wrong.

use std::collections::HashSet;

use rayon::prelude::*;

use super::Market;
use super::bond::{CashFlow, Yield};
use super::bonds::{BondId, Bonds};
use super::price_day::{Figure, PriceDay, Quote};
use super::prices::Prices;
use crate::basics::date::{DAYS_A_YEAR, Date};
use crate::basics::diagnostic::{Code, Diagnostic, Log};
use crate::basics::number::Fixed;
use crate::basics::text::{counted, some_of};
use crate::tables::{Limits, Table};

const LONGEST_GAP_YEARS: i32 = 30;

/// About one bond. A run tells of it if the bond is a constituent on any day that it holds.
#[derive(Clone, Debug)]
pub(crate) struct DataWarning {
    pub bond: BondId,
    /// The first and last day on which it holds.
    pub date: Date,
    pub until: Date,
    cause: Cause,
}

/// Those about prices may be very many, so they are put into words only when told.
#[derive(Clone, Debug)]
enum Cause {
    Terms(Diagnostic),
    Stale(Seen),
    Jump(Seen, Seen),
}

#[derive(Clone, Copy, Debug)]
struct Seen {
    date: Date,
    price: Fixed,
    figure: Figure,
    line: u32,
}

impl DataWarning {
    pub(super) fn about_terms(bond: BondId, dates: std::ops::RangeInclusive<Date>, warning: Diagnostic) -> Self {
        Self { bond, date: *dates.start(), until: *dates.end(), cause: Cause::Terms(warning) }
    }

    pub(super) fn is_about_terms(&self) -> bool {
        matches!(self.cause, Cause::Terms(_))
    }

    pub fn diagnostic(&self, market: &Market) -> Diagnostic {
        let (id, until) = (&market.bonds[self.bond].id, self.until);
        let (message, fix, at) = match &self.cause {
            Cause::Terms(warning) => return warning.clone(),
            Cause::Jump(Seen { date, price, .. }, jump) => (
                format!("the price of {id} jumps from {price} on {date} to {} on {}", jump.price, jump.date),
                "check both prices and their units; `limits.largest_jump` in format.yaml sets what counts as a jump",
                jump,
            ),
            Cause::Stale(last @ Seen { date, price, .. }) => (
                format!("the price of {id} is stale: {price} of {date} stands for {} days, to {until}", until - *date),
                "add the missing prices; `limits.longest_stale` in format.yaml sets what counts as stale",
                last,
            ),
        };
        Diagnostic::warning(Code::SuspectData, message).at(market.prices.place(at.line as usize, at.figure)).fix(fix)
    }
}

/// Days cut off from most of the others by decades are errors: an index would be carried over every day between.
pub(super) fn without_far_days(mut days: Vec<PriceDay>, table: &Table, log: &Log) -> Vec<PriceDay> {
    let stretches = days.chunk_by(|a, b| b.date - a.date <= LONGEST_GAP_YEARS * DAYS_A_YEAR);
    let Some(main) = stretches.clone().max_by_key(|days| days.len()) else { return days };
    let (first, last) = (main[0].date, main[main.len() - 1].date);
    for day in stretches.map(|days| &days[0]).filter(|day| day.date != first) {
        let message =
            format!("{} is over {LONGEST_GAP_YEARS} years from the other prices, of {first} to {last}", day.date);
        log.add(
            Diagnostic::error(Code::InvalidCell, message)
                .at(table.place(day.at(0).line(), "date"))
                .fix("correct the year"),
        );
    }
    days.retain(|day| (first..=last).contains(&day.date));
    days
}

/// Jumps and stale prices, in date order. Yields given as fractions are errors, noted in `log`.
pub(super) fn find(bonds: &Bonds, prices: &Prices, limits: Limits, log: &Log) -> Vec<DataWarning> {
    let share = bonds.len().div_ceil(rayon::current_num_threads()).max(1);
    let firsts: Vec<BondId> = bonds.ids().step_by(share).collect();
    let scans = firsts.par_iter().map(|first| scan(bonds, prices, limits, *first..first + share as BondId));
    let (data_warnings, fractions): (Vec<_>, Vec<_>) = scans.unzip();
    let fractions = fractions.concat();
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
            .fix("give yields in percent, like 7.5");
        log.add(if calculated.is_some() { diagnostic } else { diagnostic.into_warning() });
    }
    let mut all_prices = prices
        .days()
        .iter()
        .flat_map(PriceDay::quotes)
        .filter_map(|quote| Some((quote.line(), quote.get(Figure::Price)?)));
    if let Some((line, _)) = all_prices.clone().next().filter(|_| all_prices.all(|(_, price)| price < Fixed::whole(2)))
    {
        let diagnostic = Diagnostic::warning(
            Code::SuspectData,
            "every price is below 2, so they look like fractions instead of percent of face",
        );
        log.add(diagnostic.at(prices.place(line, Figure::Price)).fix("give prices in percent, like 99.5"));
    }
    let mut data_warnings = data_warnings.concat();
    data_warnings.sort_unstable_by_key(|warning| (warning.date, warning.bond));
    data_warnings
}

/// A row's line, its yield, and the one that its cash flows give.
type Fraction = (usize, Fixed, Option<f64>);

fn scan(
    bonds: &Bonds,
    prices: &Prices,
    limits: Limits,
    ids: std::ops::Range<BondId>,
) -> (Vec<DataWarning>, Vec<Fraction>) {
    let (mut data_warnings, mut fractions, mut flows) = (Vec::new(), Vec::new(), Vec::new());
    let mut last: Vec<Option<Seen>> = vec![None; ids.len()];
    let longest = i32::from(limits.longest_stale);
    let stale =
        |bond, last: Seen, until| DataWarning { bond, date: last.date + longest + 1, until, cause: Cause::Stale(last) };
    let is_small = |given: &Fixed| given.0.abs() < Fixed::ONE.0;
    let all_small = prices.days().iter().flat_map(|day| day.quotes()).filter_map(|quote| quote.get(Figure::Yield));
    let all_small = prices.has(Figure::Yield) && { all_small }.all(|given| is_small(&given));
    for day in prices.days() {
        let row_of = |id| day.bonds.partition_point(|bond| *bond < id);
        for quote in (row_of(ids.start)..row_of(ids.end)).map(|row| day.at(row)) {
            let priced = |figure| Some((figure, quote.get(figure)?));
            let Some((figure, price)) = priced(Figure::Price).or_else(|| priced(Figure::Bid)) else { continue };
            let (bond, seen) = (quote.bond(), Seen { date: day.date, price, figure, line: quote.line() as u32 });
            if let Some(last) = last[(bond - ids.start) as usize].replace(seen) {
                if day.date - last.date > longest + 1 {
                    data_warnings.push(stale(bond, last, day.date - 1));
                }
                if limits.is_jump(last.price, price) {
                    data_warnings.push(DataWarning {
                        bond,
                        date: day.date,
                        until: day.date,
                        cause: Cause::Jump(last, seen),
                    });
                }
            }
            if let Some(given) = quote.get(Figure::Yield).filter(|given| is_small(given) && *given > Fixed::ZERO) {
                let calculated = calculated_yield(bonds, quote, price, &mut flows);
                let is_hundredth =
                    |percent: f64| (percent / (100.0 * given.float()) - 1.0).abs() < 0.2 && percent > 2.0;
                if calculated.map_or(all_small, is_hundredth) {
                    fractions.push((quote.line(), given, calculated));
                }
            }
        }
    }
    let end = prices.span().map_or(Date::MIN, |(_, end)| end);
    for (bond, last) in ids.zip(last).filter_map(|(bond, last)| Some((bond, last?))) {
        let until = bonds[bond].schedule(end).redemption().map_or(end, |redemption| end.min(redemption - 1));
        data_warnings.extend((until - last.date > longest).then(|| stale(bond, last, until)));
    }
    (data_warnings, fractions)
}

/// `None` too in a bond's last months, when a small error of price is a large one of yield.
fn calculated_yield(bonds: &Bonds, quote: Quote<'_>, price: Fixed, flows: &mut Vec<CashFlow>) -> Option<f64> {
    let (date, schedule) = (quote.date(), bonds[quote.bond()].schedule(quote.date()));
    let period = schedule.period(date);
    let dirty = price.percent_of(period.face)? + period.accrued(date)?;
    let has_coupons = schedule.cash_flows(date, flows) && flows.len() > 1;
    Yield::from_dirty_price(flows, dirty.float()).filter(|found| has_coupons && found.years > 0.25).map(Yield::percent)
}

impl Market {
    /// Trading days within the prices that have none. Without a calendar, only a published level or a gap of two weeks
    /// tells them from holidays.
    pub(crate) fn days_without_prices(&self) -> Vec<Diagnostic> {
        let published: HashSet<Date> = self.anchors.dates().filter(|_| !self.has("calendar")).collect();
        let gap = |pair: &[PriceDay]| {
            let (first, last) = (pair[0].date + 1, pair[1].date - 1);
            let open: Vec<Date> =
                first.through(last).filter(|day| self.calendar.is_open(*day) || published.contains(day)).collect();
            let message = match open[..] {
                _ if !self.has("calendar") && last - first >= 13 => {
                    format!("there are no prices from {first} to {last}")
                }
                [] => return None,
                _ => format!("no prices on {}: {}", counted(open.len(), "trading day"), some_of(open, 5)),
            };
            let place = self.prices.place(pair[1].at(0).line(), Figure::Price);
            Some(
                Diagnostic::warning(Code::SuspectData, message)
                    .at(place)
                    .fix("add the prices, or close the days in the calendar table"),
            )
        };
        let empty =
            self.prices.days().iter().filter(|day| !day.has(Figure::Price) && !day.has(Figure::Bid)).map(|day| {
                Diagnostic::warning(
                    Code::SuspectData,
                    format!("no prices on 1 trading day: the rows of {} are all empty", day.date),
                )
                .at(self.prices.place(day.at(0).line(), Figure::Price))
                .fix("add the prices, or remove the rows")
            });
        self.prices.days().windows(2).filter_map(gap).chain(empty).collect()
    }
}
