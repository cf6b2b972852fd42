//! What a change does to one index, in a few figures from unrounded levels.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::statistics::tracking_error;
use crate::basics::date::{Date, Moment};
use crate::basics::number::{from_float, round, to_float};
use crate::families::{Calculator, Point, Run, Series};
use crate::language::Index;
use crate::review::Composition;
use crate::tables::Cell;

pub(super) const COLUMNS: [&str; 3] = ["return_change", "tracking_error", "turnover_change"];
const DECIMALS: u32 = 4;

/// Over the days that both sides have.
#[derive(Default)]
pub(super) struct Summary {
    /// The first time at which the values differ.
    pub differs_from: Option<Date>,
    /// These are fractions. The tracking error is for a year.
    return_change: Option<f64>,
    tracking_error: Option<f64>,
    turnover_change: Option<f64>,
}

impl Summary {
    pub fn new(calculators: [&Calculator<'_>; 2], sides: [&(&Index, Run); 2]) -> Self {
        let [(_, old), (index, new)] = sides;
        let before: BTreeMap<_, _> = old.points.iter().map(|point| ((point.time, point.series), point.value)).collect();
        let both = new
            .points
            .iter()
            .filter_map(|point| Some((point.time, [*before.get(&(point.time, point.series))?, point.value])));
        let both: Vec<(Date, [f64; 2])> = both.map(|(time, values)| (time.date(), values.map(to_float))).collect();
        let differs_from = first_difference(sides);
        let ([(first, start), .., (last, end)], true) = (&both[..], index.family().has_level()) else {
            return Self { differs_from, ..Self::default() };
        };
        // A side that starts later takes its first list without a trade, so that day counts for neither.
        let first_lists = sides.iter().filter_map(|(_, run)| run.history.compositions.first());
        let period = (first_lists.map(|list| list.from).fold(*first, Date::max), *last);
        let [old_turnover, new_turnover] =
            [0, 1].map(|side| turnover(calculators[side], sides[side].0, &sides[side].1, period));
        Self {
            differs_from,
            return_change: Some(end[1] / start[1] - end[0] / start[0]),
            tracking_error: tracking_error(&both),
            turnover_change: new_turnover.zip(old_turnover).map(|(new, old)| to_float(new - old)),
        }
    }

    /// In percent, under [`COLUMNS`].
    pub fn cells(&self) -> [Cell<'static>; 3] {
        let percent = |fraction: Option<f64>| Some(round(from_float(100.0 * fraction?)?, DECIMALS));
        [self.return_change, self.tracking_error, self.turnover_change].map(|fraction| percent(fraction).into())
    }
}

/// The first day on which a published figure or an unrounded value differs, or is on one side only.
fn first_difference(sides: [&(&Index, Run); 2]) -> Option<Date> {
    let [old, new] = sides.map(|(index, run)| {
        let figures =
            |point: &Point| (to_float(point.value), point.published(&index.at(point.time.date()).rounding, None));
        run.points.iter().map(|point| ((point.time, point.series), figures(point))).collect::<BTreeMap<_, _>>()
    });
    let differs = |key: &&(Moment, Series)| {
        old.get(key)
            .zip(new.get(key))
            .is_none_or(|(old, new)| old.1 != new.1 || (new.0 - old.0).abs() > 1e-11 * old.0.abs())
    };
    old.keys().chain(new.keys()).filter(differs).map(|(time, _)| time.date()).min()
}

/// Of all the changes of list after the first day and up to the last.
pub(super) fn turnover(
    calculator: &Calculator<'_>,
    index: &Index,
    run: &Run,
    (first, last): (Date, Date),
) -> Option<Decimal> {
    let reviewer = calculator.reviewer_of(index).ok()?;
    let changes = run.history.compositions.windows(2).filter(|pair| first < pair[1].from && pair[1].from <= last);
    let of_change = |pair: &[Composition]| {
        // Other changes fall on days of their own.
        if pair[1].from == pair[1].review.effective {
            reviewer.prepare_turnover(index, &pair[1]);
        }
        reviewer.turnover_between(index, &pair[0], &pair[1])
    };
    changes.map(of_change).sum()
}
