//! Follows each bond's prices from day to day, for jumps, stale prices, faulty quotes and unexplained changes of face.

use std::ops::Range;

use rayon::prelude::*;

use super::Prices;
use super::day::{Figure, PriceDay, Quote};
use super::source::PriceSource;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::Fixed;
use crate::basics::revision::Revision;
use crate::market::bonds::{BondId, Bonds, LEAST_FALL_OF_FACE};
use crate::market::warnings::{Cause, DataWarning, Seen};
use crate::tables::Limits;

/// A bond's latest price and its date, which is [`Date::MIN`] before the first.
type Last = (Date, Fixed);

#[derive(Clone, Copy)]
pub(in crate::market) struct PriceScan<'a> {
    pub bonds: &'a Bonds,
    pub prices: &'a Prices,
    pub limits: Limits,
}

impl PriceScan<'_> {
    /// In order of date and bond.
    pub fn of_all(self) -> Vec<DataWarning> {
        let share = self.bonds.len().div_ceil(rayon::current_num_threads()).max(1);
        let firsts: Vec<BondId> = self.bonds.ids().step_by(share).collect();
        let scan = |first: &BondId| self.scan(self.prices.days(), *first..first + share as BondId);
        let mut warnings: Vec<DataWarning> = firsts.par_iter().flat_map_iter(scan).collect();
        warnings.sort_by_key(|warning| (warning.date, warning.bond));
        warnings
    }

    /// Those of [`Self::of_all`] about one bond's prices from `sources` that hold on any day from `first` to `last`,
    /// for which as few days as possible are read. Others may come with them, and are not to be relied on.
    pub fn of_bond(self, bond: BondId, sources: &[PriceSource], (first, last): (Date, Date)) -> Vec<DataWarning> {
        let mut from = first;
        let mut to = last;
        for source in sources.iter().filter(|source| self.prices.has(source.figure())) {
            let priced_on =
                |quote: Quote<'_>| source.price(quote, self.limits, Revision::CURRENT).map(|_| quote.date());
            let latest = |date: Date| self.prices.back_from(bond, date).find_map(priced_on);
            from = latest(first - 1).map_or(from, |before| from.min(before));
            // A warning of a stale price says when the next one comes.
            if latest(last).is_some_and(|date| last - date > self.limits.longest_stale.into()) {
                let mut later = self.prices.between(last + 1, self.prices.span_of(bond).1).iter();
                to = later.find_map(|day| priced_on(day.quote(bond)?)).map_or(to, |next| to.max(next));
            }
        }
        self.scan(self.prices.between(from, to), bond..bond + 1)
    }

    fn scan(self, days: &[PriceDay], ids: Range<BondId>) -> Vec<DataWarning> {
        let Self { bonds, prices, .. } = self;
        let mut warnings = Vec::new();
        let mut last = PriceSource::ALL.map(|_| vec![(Date::MIN, Fixed::ZERO); ids.len()]);
        let mut last_faces = vec![None; ids.len()];
        // Where there are asks, the mid speaks for the bid.
        let has_asks = prices.has(Figure::Ask);
        for day in days {
            let (first_row, listed) = day.instruments.within(ids.clone());
            if listed.is_empty() {
                continue;
            }
            let sources = PriceSource::ALL.into_iter().zip(&mut last);
            for (source, last) in sources.filter(|(source, _)| *source != PriceSource::Bid || !has_asks) {
                let rows = (first_row, &listed[..]);
                match source {
                    // With the source known, the loop over most rows has no need to ask for it.
                    PriceSource::Traded => {
                        self.follow(PriceSource::Traded, day, rows, (ids.start, last), &mut warnings)
                    }
                    _ => self.follow(source, day, rows, (ids.start, last), &mut warnings),
                }
            }
            day.column(Figure::FaceValue).each_given(first_row..first_row + listed.len(), |row, face| {
                let quote = day.at(row, listed[row - first_row]);
                let before = last_faces[(quote.instrument() - ids.start) as usize].replace((day.date, face));
                warnings.extend(before.and_then(|before| check_face(bonds, prices, quote, before, face)));
            });
        }
        let end = prices.span().map_or(Date::MIN, |(_, end)| end);
        for (source, last) in PriceSource::ALL.into_iter().zip(last) {
            for (bond, last) in ids.clone().zip(last).filter(|(_, (date, _))| *date > Date::MIN) {
                let until = bonds[bond].schedule(end).redemption().map_or(end, |redemption| end.min(redemption - 1));
                warnings.extend(self.stale(bond, source, last, until));
            }
        }
        warnings
    }

    /// Compares one day's prices from `source` with the last. `listed` are the bonds of the rows from `first_row`, and
    /// `last` is by bond from `first_bond`.
    #[inline(always)]
    fn follow(
        self,
        source: PriceSource,
        day: &PriceDay,
        (first_row, listed): (usize, &[BondId]),
        (first_bond, last): (BondId, &mut [Last]),
        warnings: &mut Vec<DataWarning>,
    ) {
        let date = day.date;
        let limits = self.limits;
        let asks = day.column(Figure::Ask);
        let fresh_since = date - i32::from(limits.longest_stale) - 1;
        day.column(source.figure()).each_given(
            first_row..first_row + listed.len(),
            #[inline(always)]
            |row, first| {
                let bond = listed[row - first_row];
                let Some(price) = source.price_of(first, || asks.get(row), limits, Revision::CURRENT) else {
                    let cause =
                        asks.get(row).map(|ask| Cause::FaultyQuote(self.seen(bond, source, (date, first)), ask));
                    return warnings.extend(cause.map(|cause| DataWarning { bond, date, until: date, cause }));
                };
                let before = std::mem::replace(&mut last[(bond - first_bond) as usize], (date, price));
                if before.0 < fresh_since || limits.is_jump(before.1, price) {
                    self.tell(bond, source, [before, (date, price)], warnings);
                }
            },
        );
    }

    #[cold]
    fn tell(self, bond: BondId, source: PriceSource, [before, now]: [Last; 2], warnings: &mut Vec<DataWarning>) {
        if before.0 > Date::MIN {
            warnings.extend(self.stale(bond, source, before, now.0 - 1));
            warnings.extend(self.limits.is_jump(before.1, now.1).then(|| {
                let cause = Cause::Jump(self.seen(bond, source, before), self.seen(bond, source, now));
                DataWarning { bond, date: now.0, until: now.0, cause }
            }));
        }
    }

    /// The warning for a price that stands through `until`, if that is too long.
    fn stale(self, bond: BondId, source: PriceSource, last: Last, until: Date) -> Option<DataWarning> {
        let date = last.0 + i32::from(self.limits.longest_stale) + 1;
        (date <= until).then(|| DataWarning { bond, date, until, cause: Cause::Stale(self.seen(bond, source, last)) })
    }

    fn seen(self, bond: BondId, source: PriceSource, (date, price): Last) -> Seen {
        let quote = self.prices.on(date).and_then(|day| day.quote(bond));
        Seen { date, price, source, line: quote.map_or(0, |quote| quote.line() as u32) }
    }
}

/// A day's face must move with the repayments: a fall without one is a loss, and a repayment without one a gain.
fn check_face(
    bonds: &Bonds,
    prices: &Prices,
    quote: Quote<'_>,
    (since, before): (Date, Fixed),
    face: Fixed,
) -> Option<DataWarning> {
    let bond = &bonds[quote.instrument()];
    let date = quote.date();
    let scheduled = bond.schedule(date).face_on(date);
    let repaid = bond.schedule(since).face_on(since) - bond.schedule(date).face_on(date);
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
            quote.instrument(),
            date..=date,
            warning.fix("list each repayment in the cashflows table, on the day that the face falls"),
        )
    })
}
