//! Checks before publication: what makes a day's value worth a second look.

use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::to_float;
use crate::basics::text::{cite, counted};
use crate::families::{Check, CheckedDay, DayCheck, Run, Series};
use crate::language::Index;
use crate::market::Market;

const COMMON: [DayCheck; 1] = [(Check::Move, moved)];

/// The days on which one index fails one check.
pub(super) struct Finding {
    pub check: Check,
    pub dates: Vec<Date>,
    /// What is seen on the first of them.
    seen: String,
}

impl Finding {
    pub fn diagnostic(&self, index: &Index) -> Diagnostic {
        let more = if self.dates.len() > 1 {
            format!(" ({} like it)", counted(self.dates.len(), "day"))
        } else {
            String::new()
        };
        let look_at = match self.check {
            Check::Coverage => "see whether that day's file is complete, and the market was open",
            Check::Unchanged => "see whether the day before's file was loaded again",
            Check::Move => "explain that day's value, and check the prices that move it most",
            Check::Outlier => "look for a mistyped price, or news that explains it",
            Check::Future => "look for a mistyped date in the data",
        };
        let clause = cite(index.at(self.dates[0]).publication.clause.as_ref());
        let message = format!(
            "{}: {} fails the check `{}`{clause}: {}{more}",
            index.code(),
            self.dates[0],
            self.check.name(),
            self.seen
        );
        Diagnostic::error(Code::HeldBack, message).with_subject(self.check.name()).fix(look_at)
    }
}

/// What the values of `run` from the one in place `first` on fail.
pub(super) fn check(market: &Market, index: &Index, run: &Run, first: usize) -> Vec<Finding> {
    let now = chrono::Local::now().fixed_offset();
    let today = index.date_of(now);
    let mut findings = Vec::<Finding>::new();
    for (at, point) in run.points.iter().enumerate().skip(first) {
        let date = point.time.date();
        let before = run.points[..at]
            .iter()
            .rev()
            .take(100)
            .find(|other| other.series == point.series && other.time != point.time);
        let day = before.map(|before| CheckedDay { market, index, run, point, before, earlier: &run.points[..at] });
        let checks = index.family().checks().iter().chain(&COMMON);
        let failed = checks.filter_map(|(check, seen)| Some((*check, seen(day.as_ref()?)?)));
        for (check, seen) in
            failed.chain((date > today).then(|| (Check::Future, format!("it is after today, {today}"))))
        {
            match findings.iter_mut().find(|finding| finding.check == check) {
                Some(finding) => finding.dates.extend((finding.dates.last() != Some(&date)).then_some(date)),
                None => findings.push(Finding { check, dates: vec![date], seen }),
            }
        }
    }
    findings
}

fn moved(&CheckedDay { index, before, point, .. }: &CheckedDay<'_>) -> Option<String> {
    let spec = index.at(point.time.date());
    let limit = spec
        .publication
        .largest_move(index.family().has_level())
        .filter(|_| !matches!(point.series, Series::Expiry(_)))?;
    let change = to_float(point.value) / to_float(before.value) - 1.0;
    (change.abs() > limit).then(|| {
        let [from, to] = [before, point].map(|point| point.published(&spec.rounding, None).0);
        format!("it goes from {from} to {to}, by {:+.1}%, and the limit is {:.1}%", 100.0 * change, 100.0 * limit)
    })
}
