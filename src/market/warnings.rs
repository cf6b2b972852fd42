//! Data that can be read but are probably wrong.

use std::collections::HashSet;

use rayon::prelude::*;

use super::Market;
use super::bond::{CashFlow, Yield};
use super::bonds::{BondId, Bonds, LEAST_FALL_OF_FACE};
use super::price_day::{Figure, PriceDay, Quote};
use super::price_source::PriceSource;
use super::prices::{NEGATIVE_ACCRUED_FIX, Prices, is_possible_accrued};
use crate::basics::date::{DAYS_A_YEAR, Date};
use crate::basics::diagnostic::{Code, Diagnostic, Log};
use crate::basics::number::Fixed;
use crate::basics::revision::Revision;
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
    /// A bid and its ask, which give no mid.
    FaultyQuote(Seen, Fixed),
}

#[derive(Clone, Copy, Debug)]
struct Seen {
    date: Date,
    price: Fixed,
    source: PriceSource,
    line: u32,
}

impl DataWarning {
    pub(super) fn about_terms(bond: BondId, dates: std::ops::RangeInclusive<Date>, warning: Diagnostic) -> Self {
        Self { bond, date: *dates.start(), until: *dates.end(), cause: Cause::Terms(warning) }
    }

    pub(super) fn is_about_terms(&self) -> bool {
        matches!(self.cause, Cause::Terms(_))
    }

    /// Whether it bears on an index that is priced from `source`.
    pub fn concerns(&self, source: PriceSource) -> bool {
        match &self.cause {
            Cause::Terms(_) => true,
            Cause::Stale(seen) | Cause::Jump(seen, _) => {
                seen.source == source || (seen.source, source) == (PriceSource::Mid, PriceSource::Bid)
            }
            Cause::FaultyQuote(seen, _) => seen.source == source,
        }
    }

    pub fn diagnostic(&self, market: &Market) -> Diagnostic {
        let (id, until) = (market.bonds[self.bond].id_on(self.date), self.until);
        let (message, fix, at) = match &self.cause {
            Cause::Terms(warning) => return warning.clone(),
            Cause::Jump(Seen { date, price, source, .. }, jump) => (
                format!(
                    "the {} of {id} jumps from {price} on {date} to {} on {}",
                    source.noun(),
                    jump.price,
                    jump.date
                ),
                "check both prices and their units; `limits.largest_jump` in format.yaml sets what counts as a jump",
                jump,
            ),
            Cause::FaultyQuote(bid @ Seen { date, price, .. }, ask) => (
                format!(
                    "the quote of {id} on {date} is {}, with a bid of {price} and an ask of {ask}, so its last mid price stands",
                    if price > ask { "crossed" } else { "too wide" }
                ),
                "check the bid and the ask; `limits.widest_spread` in format.yaml sets what counts as too wide",
                bid,
            ),
            Cause::Stale(last @ Seen { date, price, source, .. }) => (
                format!(
                    "the {} of {id} is stale: {price} of {date} stands for {} days, to {until}",
                    source.noun(),
                    until - *date
                ),
                "add the missing prices; `limits.longest_stale` in format.yaml sets what counts as stale",
                last,
            ),
        };
        Diagnostic::warning(Code::SuspectData, message)
            .at(market.prices.place(at.line as usize, at.source.figure()))
            .fix(fix)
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

/// Jumps, stale prices and faulty quotes, in date order. Impossible figures are errors, noted in `log`.
pub(super) fn find(bonds: &Bonds, prices: &Prices, limits: Limits, log: &Log) -> Vec<DataWarning> {
    let share = bonds.len().div_ceil(rayon::current_num_threads()).max(1);
    let firsts: Vec<BondId> = bonds.ids().step_by(share).collect();
    let scans = firsts.par_iter().map(|first| scan(bonds, prices, limits, *first..first + share as BondId));
    let scans: Vec<Scan> = scans.collect();
    let fractions: Vec<Fraction> = scans.iter().flat_map(|scan| scan.fractions.iter().copied()).collect();
    let negatives = || scans.iter().flat_map(|scan| &scan.negative_accrued);
    if let Some((line, accrued)) = negatives().min() {
        let message =
            format!("`{accrued}` in column `accrued` is negative ({} like it)", counted(negatives().count(), "row"));
        log.add(
            Diagnostic::error(Code::InvalidCell, message)
                .at(prices.place(*line, Figure::Accrued))
                .fix(NEGATIVE_ACCRUED_FIX),
        );
    }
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
        log.add(diagnostic.at(prices.place(line, Figure::Price)).fix("give prices in percent, like 99.5, or put `units: { price: fraction }` under `tables: prices:` in format.yaml"));
    }
    let mut data_warnings: Vec<DataWarning> = scans.into_iter().flat_map(|scan| scan.warnings).collect();
    data_warnings.sort_by_key(|warning| (warning.date, warning.bond));
    data_warnings
}

/// A row's line, its yield, and the one that its cash flows give.
type Fraction = (usize, Fixed, Option<f64>);

/// What one pass over some bonds' prices finds.
#[derive(Default)]
struct Scan {
    warnings: Vec<DataWarning>,
    fractions: Vec<Fraction>,
    /// By line, where the bond is not ex coupon.
    negative_accrued: Vec<(usize, Fixed)>,
}

fn scan(bonds: &Bonds, prices: &Prices, limits: Limits, ids: std::ops::Range<BondId>) -> Scan {
    let (mut scan, mut flows) = (Scan::default(), Vec::new());
    let mut last = PriceSource::ALL.map(|_| vec![None::<Seen>; ids.len()]);
    let mut last_faces = vec![None; ids.len()];
    // Where there are asks, the mid speaks for the bid.
    let has_asks = prices.has(Figure::Ask);
    let longest = i32::from(limits.longest_stale);
    let stale =
        |bond, last: Seen, until| DataWarning { bond, date: last.date + longest + 1, until, cause: Cause::Stale(last) };
    let is_small = |given: &Fixed| given.0.abs() < Fixed::ONE.0;
    let all_small = prices.days().iter().flat_map(|day| day.quotes()).filter_map(|quote| quote.get(Figure::Yield));
    let all_small = prices.has(Figure::Yield) && { all_small }.all(|given| is_small(&given));
    for day in prices.days() {
        let (date, row_of) = (day.date, |id| day.bonds.partition_point(|bond| *bond < id));
        let rows = row_of(ids.start)..row_of(ids.end);
        let is_of_note = |figure| match figure {
            Figure::Yield => day.has_below(figure, Fixed::ONE),
            Figure::Accrued => day.has_below(figure, Fixed::ZERO),
            _ => day.has(figure),
        };
        let given = |figure| {
            rows.clone()
                .take(if is_of_note(figure) { usize::MAX } else { 0 })
                .filter_map(move |row| Some((day.at(row), day.at(row).get(figure)?)))
        };
        for (source, last) in
            PriceSource::ALL.into_iter().zip(&mut last).filter(|(source, _)| *source != PriceSource::Bid || !has_asks)
        {
            for (quote, first) in given(source.figure()) {
                let (bond, mut seen) = (quote.bond(), Seen { date, price: first, source, line: quote.line() as u32 });
                let today = |cause| DataWarning { bond, date, until: date, cause };
                let Some(price) = source.price(quote, limits, Revision::CURRENT) else {
                    scan.warnings.extend(quote.get(Figure::Ask).map(|ask| today(Cause::FaultyQuote(seen, ask))));
                    continue;
                };
                seen.price = price;
                let Some(last) = last[(bond - ids.start) as usize].replace(seen) else { continue };
                if date - last.date > longest + 1 {
                    scan.warnings.push(stale(bond, last, date - 1));
                }
                if limits.is_jump(last.price, price) {
                    scan.warnings.push(today(Cause::Jump(last, seen)));
                }
            }
        }
        for (quote, given) in given(Figure::Yield).filter(|(_, given)| is_small(given) && *given > Fixed::ZERO) {
            let Some(price) = quote.get(Figure::Price).or(quote.get(Figure::Bid)) else { continue };
            let calculated = calculated_yield(bonds, quote, price, &mut flows).map(Yield::percent);
            let is_hundredth = |percent: f64| (percent / (100.0 * given.float()) - 1.0).abs() < 0.2 && percent > 2.0;
            if calculated.map_or(all_small, is_hundredth) {
                scan.fractions.push((quote.line(), given, calculated));
            }
        }
        let impossible = given(Figure::Accrued)
            .filter(|(quote, accrued)| !is_possible_accrued(&bonds[quote.bond()], date, *accrued));
        scan.negative_accrued.extend(impossible.map(|(quote, accrued)| (quote.line(), accrued)));
        for (quote, face) in given(Figure::FaceValue) {
            let before = last_faces[(quote.bond() - ids.start) as usize].replace((date, face));
            scan.warnings.extend(before.and_then(|before| check_face(bonds, prices, quote, before, face)));
        }
    }
    let end = prices.span().map_or(Date::MIN, |(_, end)| end);
    for (bond, last) in
        last.into_iter().flat_map(|last| ids.clone().zip(last)).filter_map(|(bond, last)| Some((bond, last?)))
    {
        let until = bonds[bond].schedule(end).redemption().map_or(end, |redemption| end.min(redemption - 1));
        scan.warnings.extend((until - last.date > longest).then(|| stale(bond, last, until)));
    }
    scan
}

/// A day's face must move with the repayments: a fall without one is a loss, and a repayment without one a gain.
fn check_face(
    bonds: &Bonds,
    prices: &Prices,
    quote: Quote<'_>,
    (since, before): (Date, Fixed),
    face: Fixed,
) -> Option<DataWarning> {
    let (bond, date) = (&bonds[quote.bond()], quote.date());
    let (scheduled, repaid) =
        (bond.schedule(date).face_on(date), bond.schedule(since).face_on(since) - bond.schedule(date).face_on(date));
    let unexplained = (face + repaid - before).float() / before.float();
    let is_odd =
        scheduled > Fixed::ZERO && (unexplained <= -LEAST_FALL_OF_FACE || repaid > Fixed::ZERO && face >= before);
    is_odd.then(|| {
        let message = format!(
            "the face value of {} goes from {before} to {face} on {date}, but its cash flows repay {repaid}",
            bond.id_on(date)
        );
        let warning = Diagnostic::warning(Code::SuspectData, message).at(prices.place(quote.line(), Figure::FaceValue));
        DataWarning::about_terms(
            quote.bond(),
            date..=date,
            warning.fix("list each repayment in the cashflows table, on the day that the face falls"),
        )
    })
}

/// `None` too in a bond's last months, when a small error of price is a large one of yield.
pub(super) fn calculated_yield(
    bonds: &Bonds,
    quote: Quote<'_>,
    price: Fixed,
    flows: &mut Vec<CashFlow>,
) -> Option<Yield> {
    let (date, schedule) = (quote.date(), bonds[quote.bond()].schedule(quote.date()));
    let period = schedule.period(date);
    let dirty = price.percent_of(period.face)? + period.accrued(date)?;
    let has_coupons = schedule.cash_flows(date, flows) && flows.len() > 1;
    Yield::from_dirty_price(flows, dirty.float()).filter(|found| has_coupons && found.years > 0.25)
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
                .at(self.prices.place(day.at(0).line(), Figure::Price))
                .fix("add the prices, or remove the rows")
            });
        self.prices.days().windows(2).filter_map(gap).chain(empty).collect()
    }
}
