//! One index's values over history.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::point::{Point, Series};
use crate::basics::date::Date;
use crate::basics::diagnostic::Diagnostic;
use crate::language::Index;
use crate::review::History;

/// One index's results.
#[derive(Clone, Debug, Default)]
pub(crate) struct Run {
    pub points: Vec<Point>,
    pub warnings: Vec<Diagnostic>,
    /// How many of them, at the end, are those of the indices under it, and name those.
    pub inherited_warnings: usize,
    /// For an index of indices: what its level is in, from each date on which that changes.
    pub currencies: Vec<(Date, Currency)>,
    /// The runs of the indices that it is calculated from, by their codes.
    pub underlying: Vec<(String, Arc<Self>)>,
    /// The lists of an index that has constituents.
    pub history: Arc<History>,
    /// Where a level started, in words.
    pub origin: String,
    /// The date and level of that start.
    pub start: Option<(Date, Decimal)>,
}

/// What a level is measured in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Currency {
    /// Nothing says, so it is taken to be in whatever it is held in.
    Unstated,
    Single(Arc<str>),
    /// It blends returns in these two, and perhaps more, without converting them.
    Mixed(Arc<str>, Arc<str>),
}

impl Run {
    /// Its warnings, each beginning with the code of its `index`.
    pub fn warnings_about(&self, index: &Index) -> Vec<Diagnostic> {
        self.warnings.iter().map(|warning| warning.clone().about(index.code())).collect()
    }

    /// The values of the one series that stands for the index: its own, or else the middle one of its last time.
    pub fn headline(&self) -> impl DoubleEndedIterator<Item = &Point> {
        let last = self.points.chunk_by(|a, b| a.time == b.time).next_back().unwrap_or_default();
        let main = self.points.iter().find(|point| point.series == Series::Main);
        let series = main.or(last.get(last.len() / 2)).map(|point| point.series);
        self.points.iter().filter(move |point| Some(point.series) == series)
    }

    /// Keeps the values from `from` to `to`. If `from` has none, the last one before it stays too, as the period's first
    /// return is measured from that.
    pub fn cut_to(&mut self, from: Option<Date>, to: Option<Date>) {
        self.points.retain(|point| to.is_none_or(|to| point.time.date() <= to));
        let Some(from) = from else { return };
        let first = self.points.partition_point(|point| point.time.date() < from);
        let (earlier, within) = self.points.split_at(first);
        let is_closed = within.first().is_some_and(|point| point.time.date() > from);
        let last_close = earlier.chunk_by(|a, b| a.time == b.time).next_back().filter(|_| is_closed);
        self.points.drain(..first - last_close.map_or(0, <[Point]>::len));
    }
}
