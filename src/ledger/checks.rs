//! Checks before publication: what makes a day's value worth a second look.

use serde::{Deserialize, Serialize};

use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::to_float;
use crate::basics::text::{cite, counted};
use crate::families::{Point, Run, Series, Status};
use crate::language::Index;
use crate::market::{BondId, Market, PriceDay, PriceSource};
use crate::review::Composition;

/// How many trading days show what is usual.
const RECENT_DAYS: usize = 20;
/// So few prices may come by chance this often without holding a thinly traded index back.
const CHANCE: f64 = 1e-4;

/// A check that a day must pass, or be accepted in spite of, before it is published.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Check {
    /// Far fewer constituents have a price than on recent days.
    Coverage,
    /// Every price is as on the day before.
    Unchanged,
    /// The value moves by more than its limit.
    Move,
    /// The day is after today.
    Future,
}

impl Check {
    /// As messages and the ledger spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Coverage => "coverage",
            Self::Unchanged => "unchanged",
            Self::Move => "move",
            Self::Future => "future",
        }
    }
}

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
        let seen = [
            (
                Check::Coverage,
                before.and_then(|_| coverage(market, index, point, &run.points[at.saturating_sub(RECENT_DAYS)..at])),
            ),
            (
                Check::Unchanged,
                before.and_then(|before| unchanged(market, index, run.history.on(date)?, before.time.date(), date)),
            ),
            (Check::Move, before.and_then(|before| moved(index, before, point))),
            (Check::Future, (date > today).then(|| format!("it is after today, {today}"))),
        ];
        for (check, seen) in seen.into_iter().filter_map(|(check, seen)| Some((check, seen?))) {
            match findings.iter_mut().find(|finding| finding.check == check) {
                Some(finding) => finding.dates.extend((finding.dates.last() != Some(&date)).then_some(date)),
                None => findings.push(Finding { check, dates: vec![date], seen }),
            }
        }
    }
    findings
}

fn coverage(market: &Market, index: &Index, point: &Point, recent: &[Point]) -> Option<String> {
    let date = point.time.date();
    let limit = index.at(point.time.date()).publication.coverage();
    if !index.family().has_level() || point.status == Status::Frozen || limit == 0.0 {
        return None;
    }
    let Some(count) = point.constituents else {
        return (point.status == Status::Carried)
            .then(|| "nothing that it is calculated from has a value of that day".to_owned());
    };
    let (priced, all) = recent.iter().fold((0.0, 0.0), |(priced, all), day| {
        (priced + f64::from(day.priced), all + f64::from(day.constituents.unwrap_or(0)))
    });
    let is_far_fewer = f64::from(point.priced) * all < limit * priced * f64::from(count);
    let is_unusual =
        || at_most(point.priced, count, (priced + 1.0) / (all + 2.0)) < CHANCE || point.priced == 0 && priced == all;
    let has_none =
        || market.prices.on(date).is_none_or(|day| !PriceSource::ALL.iter().any(|source| day.has(source.figure())));
    (is_far_fewer && is_unusual() || has_none()).then(|| {
        format!(
            "{} of {count} constituents have a price, against {:.0}% on recent days",
            point.priced,
            100.0 * priced / all.max(1.0)
        )
    })
}

/// The binomial chance of at most `successes` in `trials`.
fn at_most(successes: u32, trials: u32, chance: f64) -> f64 {
    let trials = f64::from(trials);
    let ln_factorial = |n: f64| libm::lgamma(n + 1.0);
    let exactly = |k: f64| {
        (ln_factorial(trials) - ln_factorial(k) - ln_factorial(trials - k)
            + k * chance.ln()
            + (trials - k) * (1.0 - chance).ln())
        .exp()
    };
    (0..=successes).map(f64::from).map(exactly).sum()
}

fn unchanged(market: &Market, index: &Index, list: &Composition, previous: Date, date: Date) -> Option<String> {
    let spec = index.at(date);
    let before = market.prices.on(previous)?;
    let today = market.prices.on(date)?;
    let price = |day: &PriceDay, bond: BondId| {
        spec.pricing.source().price(day.quote(bond)?, market.format.limits, market.revision)
    };
    let repeated = |bonds: &[BondId]| {
        let mut priced = bonds.iter().filter_map(|bond| Some((price(today, *bond)?, price(before, *bond))));
        priced.try_fold(0, |count, (now, then)| (Some(now) == then).then_some(count + 1))
    };
    // A few prices may well stand still, unless the whole table does.
    let own = repeated(&list.bonds).filter(|count| *count > 0)?;
    (own.max(repeated(&today.bonds()).unwrap_or(0)) >= spec.publication.unchanged())
        .then(|| format!("all {} are as on {previous}", counted(own, "price")))
}

fn moved(index: &Index, before: &Point, point: &Point) -> Option<String> {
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
