//! One index's values over history.

use rust_decimal::Decimal;

use super::point::{Point, Series};
use crate::basics::date::Date;
use crate::basics::diagnostic::Diagnostic;
use crate::review::History;

/// One index's results.
#[derive(Clone, Debug, Default)]
pub(crate) struct Run {
    pub points: Vec<Point>,
    pub warnings: Vec<Diagnostic>,
    /// The lists of an index that has constituents.
    pub history: std::sync::Arc<History>,
    /// Where a level started, in words.
    pub origin: String,
    /// The date and level of that start.
    pub start: Option<(Date, Decimal)>,
}

impl Run {
    /// The values of the one series that stands for the index: its own, or else the middle one of its last time.
    pub fn headline(&self) -> impl DoubleEndedIterator<Item = &Point> {
        let last = self.points.chunk_by(|a, b| a.time == b.time).next_back().unwrap_or_default();
        let main = self.points.iter().find(|point| point.series == Series::Main);
        let series = main.or(last.get(last.len() / 2)).map(|point| point.series);
        self.points.iter().filter(move |point| Some(point.series) == series)
    }
}
