//! Implied variance: a strip of out-of-the-money options for each expiry, and two expiries blended to a fixed term.

mod board;
mod cycle;
mod option;
mod price;
mod smile;
mod strip;
mod warnings;

use rust_decimal::Decimal;

pub(crate) use self::board::Board;
use self::board::Listing;
pub(crate) use self::strip::Strip;
use super::fields::SeriesField;
use super::settings::{Blend, SeriesChoice, Variance};
use crate::basics::date::{DAYS_A_YEAR, Date, Instant, rfc3339};
use crate::basics::diagnostic::Diagnostic;
use crate::basics::text::cite;
use crate::language::spec::{Hours, Weekday};
use crate::market::{Cycle, Market, Value};
use crate::review::first_failed;
use crate::tables::Keyword;

const SECONDS_A_DAY: i64 = 86_400;

/// What one calculation is made with.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub variance: &'a Variance,
    pub hours: &'a Hours,
    pub market: &'a Market,
    pub waived: &'a [String],
    pub time: Instant,
}

/// Why a chain gives no number, or is suspect.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fault {
    pub cause: &'static str,
    pub detail: String,
}

impl Fault {
    fn new(cause: &'static str, detail: String) -> Self {
        Self { cause, detail }
    }
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: {}", self.cause, self.detail)
    }
}

pub(crate) struct Expiry {
    pub date: Date,
    /// To expiry, ACT/365 and exact to the second.
    pub years: f64,
    pub strip: Result<Strip, Fault>,
}

pub(crate) struct Blended {
    /// Two places in [`Calculation::expiries`], each with the weight of its variance in the index's.
    pub parts: [(usize, f64); 2],
    /// Negative only if the definition takes its size.
    pub variance: f64,
}

/// One snapshot's values with their reasons.
pub(crate) struct Calculation {
    pub time: Instant,
    /// The chosen series, nearest first.
    pub expiries: Vec<Expiry>,
    /// The other series, each with the reason.
    pub passed_over: Vec<(Date, String)>,
    /// Faults in series that did not stop a value.
    pub warnings: Vec<(Date, Fault)>,
    pub blended: Result<Blended, Fault>,
}

/// In percent.
pub(crate) fn volatility(variance: f64) -> f64 {
    100.0 * variance.abs().sqrt()
}

/// Fails only for a faulty hook or missing rates; a bad chain is a [`Fault`] within the result.
pub(crate) fn calculate(board: &Board, setting: Setting<'_>) -> Result<Calculation, Diagnostic> {
    let choice = &setting.variance.series;
    let today = setting.hours.date_of(setting.time);
    let mut expiries = Vec::new();
    let mut passed_over = Vec::new();
    let mut warnings = Vec::new();
    for (expiry, listing) in board.listed_on(today) {
        let date = listing.date;
        let expiry = expiry_of(listing, setting).unwrap_or(expiry);
        let seconds = (expiry - setting.time).num_seconds();
        if seconds <= 0 {
            passed_over.push((date, "expired".to_owned()));
            let detail = format!("it is quoted after its expiry at {}", rfc3339(expiry));
            warnings.extend((listing.updated >= expiry).then(|| (date, Fault::new("expired", detail))));
            continue;
        }
        let blame = |diagnostic: Diagnostic| diagnostic.about(format!("series {date}"));
        let field = |field| series_field(board, listing, choice, seconds, today, field);
        if let Some((id, rule)) = first_failed(&choice.eligibility, setting.waived, field).map_err(blame)? {
            passed_over.push((date, format!("fails {id}{}", cite(rule.clause.as_ref()))));
        } else if let Some(nearest) = choice.nearest.filter(|nearest| expiries.len() >= *nearest) {
            passed_over.push((date, format!("not among the nearest {nearest}{}", cite(choice.clause.as_ref()))));
        } else {
            let years = seconds as f64 / (SECONDS_A_DAY * i64::from(DAYS_A_YEAR)) as f64;
            let strip = Strip::new(board, listing, years, setting).map_err(blame)?;
            let crossed = listing.options(today).filter(|option| option.quote.is_crossed()).count();
            if crossed > 0 && strip.is_ok() {
                warnings.push((
                    date,
                    Fault::new("crossed quotes", format!("{crossed} left unused, whose bid is above the ask")),
                ));
            }
            let of_strip = strip.iter().flat_map(|strip| warnings::of_strip(strip, board, listing, setting));
            let absent = (listing.day < today)
                .then(|| Fault::new("no rows", "it has none today, so settlement prices stand in".to_owned()));
            warnings.extend(
                of_strip
                    .chain(absent)
                    .chain(cycle::warning(listing, choice, setting.waived))
                    .map(|fault| (date, fault)),
            );
            expiries.push(Expiry { date, years, strip });
        }
    }
    let blended = blend(&setting.variance.blend, &expiries);
    // Without a word, a series lost from the data would hand its part in the blend to a later one.
    let farthest = blended.as_ref().ok().map(|blended| expiries[blended.parts[1].0].date);
    for (expiry, listing) in board.missing_on(today).filter(|(_, listing)| Some(listing.date) < farthest) {
        let seconds = (expiry_of(listing, setting).unwrap_or(expiry) - setting.time).num_seconds();
        let field = |field| series_field(board, listing, choice, seconds, today, field);
        if seconds > 0 && first_failed(&choice.eligibility, setting.waived, field)?.is_none() {
            let detail = "it had rows on the previous day and has none today, so the blend does without it";
            warnings.push((listing.date, Fault::new("missing", detail.to_owned())));
        }
    }
    Ok(Calculation { time: setting.time, expiries, passed_over, warnings, blended })
}

/// When a weekly series expires, if the data give only its date and the definition has a time for it.
fn expiry_of(listing: &Listing, setting: Setting<'_>) -> Option<Instant> {
    let choice = &setting.variance.series;
    let time =
        choice.weekly_expiry_time.filter(|_| !listing.is_timed && cycle::cycle_of(listing, choice) == Cycle::Weekly)?;
    Some(setting.hours.instant(listing.date, time))
}

fn series_field(
    board: &Board,
    listing: &Listing,
    choice: &SeriesChoice,
    seconds: i64,
    today: Date,
    field: SeriesField,
) -> Value {
    let weekday = listing.date.days_from_monday();
    match field {
        SeriesField::Expiry => listing.date.into(),
        SeriesField::Days => (Decimal::from(seconds) / Decimal::from(SECONDS_A_DAY)).into(),
        SeriesField::CalendarDays => (listing.date - today).into(),
        SeriesField::Cycle => cycle::cycle_of(listing, choice).word().into(),
        SeriesField::Weekday => Weekday::NAMES[weekday as usize].into(),
        SeriesField::EndsWeek => (weekday == Weekday::Friday as i32
            || weekday == Weekday::Thursday as i32 && !board.lists(listing.date + 1))
        .into(),
        SeriesField::IsNew => (listing.first_day == Some(today)).into(),
    }
}

fn blend(blend: &Blend, expiries: &[Expiry]) -> Result<Blended, Fault> {
    let target = f64::from(blend.days) / f64::from(DAYS_A_YEAR);
    let usable: Vec<usize> =
        (0..expiries.len()).filter(|at| !blend.skip_failed || expiries[*at].strip.is_ok()).collect();
    if usable.len() < 2 {
        return Err(Fault::new(
            "too few series",
            format!("the {}-day value needs two, and {} can be used", blend.days, usable.len()),
        ));
    }
    let next = usable.partition_point(|at| expiries[*at].years <= target).clamp(1, usable.len() - 1);
    let [near, next] = [usable[next - 1], usable[next]];
    let variance_of = |at: usize| match &expiries[at].strip {
        Ok(strip) => Ok(strip.variance),
        Err(fault) => Err(Fault::new("a series failed", format!("{} has {}", expiries[at].date, fault.cause))),
    };
    let t1 = expiries[near].years;
    let t2 = expiries[next].years;
    let parts = [(near, t1 / target * (t2 - target) / (t2 - t1)), (next, t2 / target * (target - t1) / (t2 - t1))];
    let variance = parts[0].1 * variance_of(near)? + parts[1].1 * variance_of(next)?;
    if !variance.is_finite() || variance <= 0.0 && !blend.absolute {
        let detail = format!("series {} and {} extrapolate to {variance:.6}", expiries[near].date, expiries[next].date);
        return Err(Fault::new("negative variance", detail));
    }
    Ok(Blended { parts, variance })
}
