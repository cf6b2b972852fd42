//! Checks before publication: what makes a day's value worth a second look.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;

use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::{round, to_float};
use crate::basics::text::{cite, counted};
use crate::families::{Calculator, Check, CheckedDay, DayCheck, Point, Run, Series};
use crate::language::Index;
use crate::market::Market;

const COMMON: [DayCheck; 1] = [(Check::Move, moved)];

/// The days on which one index fails one check.
pub(super) struct Finding {
    pub index: String,
    pub check: Check,
    /// In order, and never empty.
    pub dates: Vec<Date>,
    /// The clause of the check, and what is seen on the first of those days.
    seen: String,
}

impl Finding {
    fn new(index: &Index, check: Check, date: Date, seen: &str) -> Self {
        let clause = cite(index.at(date).publication.clause.as_ref());
        Self { index: index.code().to_owned(), check, dates: vec![date], seen: format!("{clause}: {seen}") }
    }

    fn add(&mut self, date: Date) {
        self.dates.extend((self.dates.last() != Some(&date)).then_some(date));
    }

    pub fn diagnostic(&self) -> Diagnostic {
        let Self { index, check, dates, seen } = self;
        let more = match &dates[..] {
            [_, .., last] => format!(" ({} like it, the last on {last})", counted(dates.len(), "day")),
            _ => String::new(),
        };
        let look_at = match check {
            Check::Coverage => "see whether that day's file is complete, and the market was open",
            Check::Unchanged => "see whether the day before's file was loaded again",
            Check::Move => "explain that day's value, and check the prices that move it most",
            Check::Outlier => "look for a mistyped price, or for news that explains it",
            Check::CorporateAction => "add or correct the action, and give closes that are not adjusted",
            Check::Future => "look for a mistyped date in the data",
        };
        let message = format!("{index}: {} fails the check `{}`{seen}{more}", dates[0], check.name());
        Diagnostic::error(Code::HeldBack, message).with_subject(check.name()).fix(look_at)
    }
}

/// What the values of `run` in `places`, which ascend, fail.
pub(super) fn check(market: &Market, index: &Index, run: &Run, places: &[usize]) -> Vec<Finding> {
    let today = index.date_of(chrono::Local::now().fixed_offset());
    let mut findings = Vec::<Finding>::new();
    for &at in places {
        let point = &run.points[at];
        let date = point.time.date();
        let earlier = &run.points[..at];
        let before =
            earlier.iter().rev().take(100).find(|other| other.series == point.series && other.time != point.time);
        let day = before.map(|before| CheckedDay { market, index, run, point, before, earlier });
        let checks = index.family().checks().iter().chain(&COMMON);
        let failed = checks.filter_map(|(check, seen)| Some((*check, seen(day.as_ref()?)?)));
        let is_ahead = (date > today).then(|| (Check::Future, format!("it is after today, {today}")));
        for (check, seen) in failed.chain(is_ahead) {
            match findings.iter_mut().find(|finding| finding.check == check) {
                Some(finding) => finding.add(date),
                None => findings.push(Finding::new(index, check, date, &seen)),
            }
        }
    }
    findings
}

/// What the indices under `run` fail on `dates`, apart from the days on which they are `checked` in their own right.
pub(super) fn underneath(
    calculator: &Calculator<'_>,
    run: &Run,
    dates: &BTreeSet<Date>,
    checked: &BTreeMap<&str, BTreeSet<Date>>,
) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut seen = BTreeSet::new();
    let mut waiting: Vec<_> = run.underlying.iter().collect();
    while let Some((code, run)) = waiting.pop() {
        let Some(index) = calculator.catalog.get(code).ok().filter(|_| seen.insert(code)) else { continue };
        let is_due =
            |date: Date| dates.contains(&date) && checked.get(code.as_str()).is_none_or(|own| !own.contains(&date));
        let places: Vec<usize> = (0..run.points.len()).filter(|at| is_due(run.points[*at].time.date())).collect();
        findings.extend(check(calculator.market, index, run, &places));
        waiting.extend(&run.underlying);
    }
    findings
}

/// The check [`Check::Move`] between the published values and those that would replace them. `restated` has the place of
/// each in `run`, with its published value.
pub(super) fn far_from_published(index: &Index, run: &Run, restated: &[(usize, Decimal)]) -> Option<Finding> {
    let too_far = |(at, published): &(usize, Decimal)| {
        let point = &run.points[*at];
        Some((point.time.date(), beyond_limit(index, *published, point)?))
    };
    let mut found = restated.iter().filter_map(too_far);
    let (date, seen) = found.next()?;
    let mut finding = Finding::new(index, Check::Move, date, &format!("its restatement goes {seen}"));
    found.for_each(|(date, _)| finding.add(date));
    Some(finding)
}

/// The check [`Check::Move`] from the last `published` value to the level that a rebase starts `run` at.
pub(super) fn broken_by_rebase(index: &Index, run: &Run, published: Decimal) -> Option<Finding> {
    let start = run.points.first()?;
    let seen = beyond_limit(index, published, start)?;
    Some(Finding::new(index, Check::Move, start.time.date(), &format!("the rebase takes it {seen}")))
}

fn moved(day: &CheckedDay<'_>) -> Option<String> {
    beyond_limit(day.index, day.before.value, day.point).map(|seen| format!("it goes {seen}"))
}

/// How far `point` is from the value `before`, if that is too far.
fn beyond_limit(index: &Index, before: Decimal, point: &Point) -> Option<String> {
    let spec = index.at(point.time.date());
    let limit = spec.publication.largest_move(index.family().has_level());
    let limit = limit.filter(|_| !matches!(point.series, Series::Expiry(_)))?;
    let change = to_float(point.value) / to_float(before) - 1.0;
    (change.abs() > limit).then(|| {
        let from = round(before, spec.rounding.value);
        let (to, ..) = point.published(&spec.rounding, None);
        format!("from {from} to {to}, by {:+.1}%, and the limit is {:.1}%", 100.0 * change, 100.0 * limit)
    })
}
