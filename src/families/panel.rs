//! The parts of a factsheet, as data that any front end can draw.

use std::borrow::Cow;

use chrono::Timelike;
use rust_decimal::Decimal;

use super::point::Point;
use crate::basics::date::{Date, Moment};
use crate::tables::Table;

pub(crate) enum Panel {
    Heading(Cow<'static, str>),
    /// Side by side.
    Charts(Vec<Chart>),
    Table(Table),
    /// A table of which so many rows matter most.
    Excerpt(Table, usize),
    /// All that an index holds at a close, the largest first.
    Constituents {
        date: Date,
        table: Table,
        /// So many rows matter most.
        shown: usize,
        /// How many there are, and what they weigh together.
        total: String,
    },
    /// Side by side: for each title, groups with their weights in percent.
    Weights(Vec<(String, Vec<(String, Decimal)>)>),
}

pub(crate) struct Chart {
    pub title: String,
    pub axis: Axis,
    pub line: Vec<(f64, f64)>,
    pub dots: Vec<Dot>,
}

impl Chart {
    pub fn over_time(title: &str, line: Vec<(f64, f64)>) -> Self {
        Self { title: title.to_owned(), axis: Axis::Time, line, dots: Vec::new() }
    }
}

pub(crate) struct Dot {
    pub at: (f64, f64),
    pub label: String,
}

#[derive(Clone, Copy)]
pub(crate) enum Axis {
    /// Days since [`Date::MIN`], with the time of day as a fraction.
    Time,
    Number(&'static str),
}

/// A figure of each point against its time.
pub(crate) fn time_series<'p>(
    points: impl Iterator<Item = &'p Point>,
    figure: impl Fn(&Point) -> Option<f64>,
) -> Vec<(f64, f64)> {
    let position = |time: Moment| {
        let part_of_day =
            if let Moment::At(time) = time { f64::from(time.num_seconds_from_midnight()) / 86_400.0 } else { 0.0 };
        f64::from(time.date() - Date::MIN) + part_of_day
    };
    points.filter_map(|point| Some((position(point.time), figure(point)?))).collect()
}
