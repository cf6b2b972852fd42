//! The tables of prices, by far the longest: read in blocks on all cores and stored by day.

mod batches;
mod checks;
mod closes;
mod columns;
mod day;
mod id_order;
mod rows;
mod scan;
mod sections;
mod source;
mod thirty_seconds;

use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, PoisonError};

use self::checks::without_far_days;
pub(super) use self::checks::{calculated_yield, check_figures};
pub(super) use self::closes::LAYOUT as CLOSES;
use self::columns::DayParts;
use self::day::FIGURES;
pub(crate) use self::day::{Figure, PriceDay, PriceRow, Quote};
use self::rows::{Block, Columns};
pub(super) use self::scan::PriceScan;
use self::sections::PriceSections;
pub(crate) use self::source::PriceSource;
use crate::basics::bits::Bits;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Log, Place};
use crate::basics::number::Fixed;
use crate::basics::revision::Revision;
use crate::basics::text::{counted, some_of};
use crate::market::bonds::{Bond, BondId, Bonds};
use crate::market::calendar::Calendar;
use crate::market::later_columns::LaterColumns;
use crate::tables::{Batch, DataFormat, InputTable, Layout, Limits, Origin, PriceUnit, Row, Sections, Units};

pub(super) const LAYOUT: Layout = Layout {
    name: "prices",
    required: &["date", "id"],
    optional: &[
        "price",
        "bid",
        "ask",
        "accrued",
        "yield",
        "duration",
        "trades",
        "quote_presence",
        "close",
        "face_value",
    ],
};

pub(crate) struct Prices {
    days: Vec<PriceDay>,
    /// Their dates, which are much quicker to search.
    dates: Vec<Date>,
    /// The first and last date on which each bond has a row.
    spans: Vec<(Date, Date)>,
    /// By bond: whether any row gives its face.
    has_face: Vec<bool>,
    origin: Origin,
    /// Where the days' figures come from, if they are read only once they are needed.
    pub(super) source: Option<Arc<PriceSections>>,
    /// By figure: whether any row may have it.
    may_have: [bool; FIGURES],
}

pub(super) const NEGATIVE_ACCRUED_FIX: &str =
    "correct the value, or if the bond is ex coupon, give that coupon's `ex_date` in the cashflows table";

/// Accrued interest is negative only ex coupon.
#[inline]
pub(super) fn is_possible_accrued(bond: &Bond, date: Date, accrued: Fixed) -> bool {
    accrued >= Fixed::ZERO || bond.schedule(date).period(date).ex_coupon.is_some()
}

impl Prices {
    pub(super) fn read(
        table: Option<InputTable>,
        bonds: &Bonds,
        calendar: &Calendar,
        format: &DataFormat,
        later: &LaterColumns,
        log: &Log,
    ) -> Self {
        let Some(table) = table else { return Self::new(Vec::new(), bonds.len(), Origin::default(), None) };
        if !has_prices(&table) {
            log.add(table.lacks(&LAYOUT, "price"));
        }
        // Prices in money are held to the limit once they are in percent.
        let has_unit = |unit| format.unusual_units(LAYOUT.name).iter().any(|units| units.price == Some(unit));
        let is_money = has_unit(PriceUnit::Money) || has_unit(PriceUnit::DirtyMoney);
        let takes_batches = later.are_read() && !has_unit(PriceUnit::ThirtySeconds);
        let limits = if is_money { Limits { highest_price: 2_000_000_000, ..format.limits } } else { format.limits };

        let columns = Columns::new(&table.heading, limits);
        let conflicts = Mutex::new(Vec::new());
        let repeated = |line: u32, first: u32, differs: bool| {
            if differs {
                conflicts.lock().unwrap_or_else(PoisonError::into_inner).push((line as usize, first as usize));
            }
        };
        let add_batch = |block: &mut Block, batch: &Batch<'_>| {
            takes_batches.then_some(())?;
            columns.add_batch((batch, columns.figures_of(batch)?), bonds, &mut block.parts, &repeated)
        };
        let add = |block: &mut Block, row: &Row<'_>| {
            let date = block.date(row, &columns.date)?;
            columns.row(row, bonds, later)?.into_iter().for_each(|row| block.add(date, row, &repeated));
            Ok(())
        };
        let blocks = table.fold_batches(log, Some(&add_batch), add, |block| block.finish(&repeated));
        let days = usable_days(DayParts::join(blocks, &repeated), calendar, &table, log);
        table.report_conflicts(conflicts.into_inner().unwrap_or_else(PoisonError::into_inner), &["id", "date"], log);
        Self::new(days, bonds.len(), table.origin, None)
    }

    /// The same prices, whose figures are read only once they are needed. `None` unless `table` is a long one in
    /// Parquet with nothing to convert or to report, and `period` is a small part of it.
    pub(super) fn open(
        table: InputTable,
        bonds: &Bonds,
        calendar: &Calendar,
        format: &DataFormat,
        period: &RangeInclusive<Date>,
    ) -> Option<Self> {
        // Whether a bond's face is ever given decides how it is valued on every day.
        let is_plain = has_prices(&table) && !table.has(Figure::FaceValue.column());
        (is_plain && format.unusual_units(LAYOUT.name).is_empty() && !bonds.has_changes_of_id()).then_some(())?;
        let columns = Columns::new(&table.heading, format.limits);
        let origin = table.origin.clone();
        let log = Log::default();
        let (source, days) = PriceSections::open(Sections::new(table)?, columns, bonds, period)?;
        let days = usable_days(days, calendar, source.table(), &log);
        log.into_sorted().is_empty().then(|| Self::new(days, bonds.len(), origin, Some(source)))
    }

    /// For `count` instruments.
    fn new(days: Vec<PriceDay>, count: usize, origin: Origin, source: Option<Arc<PriceSections>>) -> Self {
        let mut spans = vec![(Date::MAX, Date::MIN); count];
        let [mut seen, mut seen_later] = [(); 2].map(|()| Bits::none(count));
        for (day, later) in days.iter().zip(days.iter().rev()) {
            day.instruments.each_unseen(&mut seen, |bond| spans[bond].0 = day.date);
            later.instruments.each_unseen(&mut seen_later, |bond| spans[bond].1 = later.date);
        }
        let may_have = Figure::ALL.map(|figure| match &source {
            Some(source) => source.may_have(figure),
            None => days.iter().any(|day| day.has(figure)),
        });
        let mut has_face = vec![false; count];
        days.iter().filter(|_| may_have[Figure::FaceValue as usize]).for_each(|day| note_faces(day, &mut has_face));
        Self { dates: days.iter().map(|day| day.date).collect(), days, spans, has_face, origin, source, may_have }
    }

    /// One row by itself.
    pub fn parse_row(
        row: &Row<'_>,
        bonds: &Bonds,
        limits: Limits,
        revision: Revision,
    ) -> Result<Option<(Date, PriceRow)>, Diagnostic> {
        let columns = Columns::new(row.heading, limits);
        let date = row.get(&columns.date)?;
        let Some(parsed) = columns.row(row, bonds, &LaterColumns::new(revision))? else { return Ok(None) };
        if parsed
            .get(Figure::Accrued)
            .is_some_and(|accrued| !is_possible_accrued(&bonds[parsed.instrument], date, accrued))
        {
            return Err(row.fault("accrued", "is negative").fix(NEGATIVE_ACCRUED_FIX));
        }
        Ok(Some((date, parsed)))
    }

    /// Gives each row to the bond that `holders` name for its id. Of two rows of one bond and day, that under the id then
    /// in use is kept.
    pub(super) fn rename(&mut self, bonds: &Bonds, holders: &[BondId]) {
        self.dates.clear();
        for day in std::mem::take(&mut self.days) {
            let holder = |id: BondId| holders[id as usize];
            if day.instruments().into_iter().all(|id| holder(id) == id) {
                self.push(day);
                continue;
            }
            let mut rows = day.to_rows();
            rows.sort_by_key(|row| {
                (holder(row.instrument), *bonds[holder(row.instrument)].id_on(day.date) != bonds[row.instrument].id)
            });
            rows.iter_mut().for_each(|row| row.instrument = holder(row.instrument));
            rows.dedup_by_key(|row| row.instrument);
            self.push(PriceDay::new(day.date, &rows));
        }
    }

    /// Those of the file that `line` is in.
    pub(super) fn units(&self, line: usize) -> Units {
        self.origin.units(line)
    }

    pub fn gives_face_of(&self, bond: BondId) -> bool {
        self.has_face.get(bond as usize) == Some(&true)
    }

    /// The first and last date on which `bond` has a row. The first is the later if it has none.
    pub fn span_of(&self, bond: BondId) -> (Date, Date) {
        self.spans.get(bond as usize).copied().unwrap_or((Date::MAX, Date::MIN))
    }

    /// `days` have the same rows, with other figures.
    pub(super) fn replace_days(&mut self, days: Vec<PriceDay>) {
        self.days = days;
    }

    /// Forgets the days from `date` on.
    pub(super) fn cut_off(&mut self, date: Date) {
        self.days.retain(|day| day.date < date);
        self.dates.truncate(self.days.len());
    }

    /// Adds a day later than all the others.
    pub fn push(&mut self, day: PriceDay) {
        for bond in day.instruments() {
            let span = &mut self.spans[bond as usize];
            *span = (span.0.min(day.date), span.1.max(day.date));
        }
        note_faces(&day, &mut self.has_face);
        Figure::ALL.into_iter().for_each(|figure| self.may_have[figure as usize] |= day.has(figure));
        self.dates.push(day.date);
        self.days.push(day);
    }

    /// Where a cell is in the file.
    pub fn place(&self, line: usize, figure: Figure) -> Place {
        self.origin.place(line, figure.column())
    }

    pub fn days(&self) -> &[PriceDay] {
        &self.days
    }

    /// The first and last date with a row.
    pub fn span(&self) -> Option<(Date, Date)> {
        Some((self.days.first()?.date, self.days.last()?.date))
    }

    pub fn between(&self, first: Date, last: Date) -> &[PriceDay] {
        let dates = &self.dates[..self.dates.partition_point(|date| *date <= last)];
        &self.days[dates.partition_point(|date| *date < first)..dates.len()]
    }

    pub fn on(&self, date: Date) -> Option<&PriceDay> {
        self.dates.binary_search(&date).ok().map(|at| &self.days[at])
    }

    pub fn has(&self, figure: Figure) -> bool {
        let has = |day: &PriceDay| day.has(figure);
        self.may_have[figure as usize] && (self.days_read().any(has) || self.days.iter().any(has))
    }

    /// Those whose figures are at hand.
    pub(super) fn days_read(&self) -> impl Iterator<Item = &PriceDay> + Clone {
        self.days.iter().filter(|day| day.is_read())
    }

    /// Reads on all cores what is still unread of the days within `spans`. It must not be called while a lock is held.
    pub fn read_ahead(&self, spans: impl IntoIterator<Item = (Date, Date)>) {
        if let Some(source) = &self.source {
            source.read_ahead(spans.into_iter().flat_map(|(first, last)| self.between(first, last)));
        }
    }

    /// A bond's rows on or before `date`, latest first.
    pub fn back_from(&self, bond: BondId, date: Date) -> impl Iterator<Item = Quote<'_>> {
        let (first, last) = self.span_of(bond);
        self.between(first, last.min(date)).iter().rev().filter_map(move |day| day.quote(bond))
    }
}

fn has_prices(table: &InputTable) -> bool {
    table.has("price") || table.has("bid") || table.has("close")
}

fn note_faces(day: &PriceDay, has_face: &mut [bool]) {
    if day.has(Figure::FaceValue) {
        day.quotes().for_each(|quote| has_face[quote.instrument() as usize] |= quote.get(Figure::FaceValue).is_some());
    }
}

/// Leaves out, and notes in `log`, the days on which the market is closed and those far from the others.
fn usable_days(days: Vec<PriceDay>, calendar: &Calendar, table: &InputTable, log: &Log) -> Vec<PriceDay> {
    let (days, closed): (Vec<_>, Vec<_>) = days.into_iter().partition(|day| calendar.allows(day.date));
    if let Some(first) = closed.first() {
        let dates = some_of(closed.iter().map(|day| day.date), 5);
        let message = format!("prices of {} are left out: {dates}", counted(closed.len(), "closed day"));
        log.add(
            Diagnostic::warning(Code::SuspectData, message)
                .at(table.place(first.line(0) as usize, "date"))
                .fix("if the market was open, say so in the calendar table"),
        );
    }
    without_far_days(days, table, log)
}
