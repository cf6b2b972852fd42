//! Two indices over the times that both have.

use std::collections::BTreeMap;

use maud::{Markup, html};

use super::table::table;
use crate::analysis::statistics::Statistics;
use crate::basics::date::Date;
use crate::basics::number::to_float;
use crate::families::{Point, Run};
use crate::language::Index;
use crate::tables::{Cell, Table};

pub(crate) struct Comparison<'a> {
    pub indices: [&'a Index; 2],
    /// In time order, and never empty.
    pub pairs: Vec<[&'a Point; 2]>,
}

fn last_of_each_day(run: &Run) -> BTreeMap<Date, &Point> {
    run.headline().map(|point| (point.time.date(), point)).collect()
}

impl<'a> Comparison<'a> {
    /// With no time in common, each day's last values are compared. `None` if they have no day in common either.
    pub fn new(indices: [&'a Index; 2], [own, other]: [&'a Run; 2]) -> Option<Self> {
        let others: BTreeMap<_, _> = other.headline().map(|point| (point.time, point)).collect();
        let mut pairs: Vec<_> = own.headline().filter_map(|point| Some([point, *others.get(&point.time)?])).collect();
        if pairs.is_empty() {
            let [own, others] = [own, other].map(last_of_each_day);
            pairs.extend(own.into_iter().filter_map(|(date, point)| Some([point, *others.get(&date)?])));
        }
        (!pairs.is_empty()).then_some(Self { indices, pairs })
    }

    pub fn are_levels(&self) -> bool {
        self.indices.iter().all(|index| index.family().has_level())
    }

    /// What brings the second index to the first one's level at their first time. Rates are compared as they are.
    pub fn scale(&self) -> f64 {
        let [own, other] = self.pairs[0].map(|point| to_float(point.value));
        if self.are_levels() && other != 0.0 { own / other } else { 1.0 }
    }

    /// One index's figures in percent, or for a rate in points.
    fn figures(&self, side: usize) -> Vec<(&'static str, Option<f64>)> {
        let point = |pair: &[&Point; 2]| (pair[side].time.date(), to_float(pair[side].value));
        let levels: Vec<_> = self.pairs.iter().map(point).collect();
        let first = levels[0].1;
        let last = levels[levels.len() - 1].1;
        if !self.are_levels() {
            return vec![("First value", Some(first)), ("Last value", Some(last)), ("Change", Some(last - first))];
        }
        let statistics = Statistics::of(&levels);
        let fractions = [
            ("Return, %", Some(last / first - 1.0)),
            ("Return a year, %", statistics.as_ref().and_then(|own| own.annual_return)),
            ("Volatility a year, %", statistics.as_ref().and_then(|own| own.volatility)),
            ("Largest drawdown, %", statistics.map(|own| own.deepest.0)),
        ];
        fractions.map(|(name, fraction)| (name, fraction.map(|fraction| 100.0 * fraction))).into()
    }

    /// Each one's statistics, and their differences from unrounded figures.
    pub fn statistics(&self) -> Markup {
        use crate::tables::ColumnType::{Decimal, Text};
        let [own, other] = self.indices.map(Index::code);
        let columns = [("", Text), (own, Decimal), (other, Decimal), ("difference", Decimal)];
        let mut rows = Table::with_columns(columns.into_iter());
        for ((name, own), (_, other)) in self.figures(0).into_iter().zip(self.figures(1)) {
            let Some((own, other)) = own.zip(other) else { continue };
            rows.push([name.into()].into_iter().chain([own, other, own - other].map(|figure| Cell::float(figure, 2))));
        }
        let [first, last] = [0, self.pairs.len() - 1].map(|at| self.pairs[at][0].time.to_string());
        html! { section.comparison { h2 { "Compared with " (other) ", " (first) " to " (last) } (table(&rows)) } }
    }
}
