//! Runs indices over history.

pub(crate) mod bonds;
pub(crate) mod curve;
mod point;
mod start;
pub(crate) mod volatility;

use rayon::prelude::*;
use rust_decimal::Decimal;

pub use self::point::Status;
pub(crate) use self::point::{Point, Series};
use crate::date::Date;
use crate::definition::spec::Family;
use crate::definition::{Catalog, Index};
use crate::market::Market;
use crate::problem::{Error, Problem, Result};
use crate::review::{History, Report, Reviewer};
use crate::text::{quoted, suggest};

/// What to calculate, beyond which indices.
#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    pub from: Option<Date>,
    /// Whether a bond index gives its values from its start, `from` serving only to choose that start.
    pub from_start: bool,
    pub to: Option<Date>,
    /// The level at the close of `from`.
    pub rebase: Option<Decimal>,
    /// By code: earlier levels to continue from, in date order. They come before an inception or an anchor.
    pub levels: std::collections::BTreeMap<String, Vec<(Date, Decimal)>>,
    /// The ids of eligibility rules to leave out.
    pub waived: Vec<String>,
    /// The terms of a curve, in years, instead of its definition's.
    pub terms: Vec<crate::number::Fixed>,
}

impl Request {
    fn wants(&self, date: Date) -> bool {
        self.from_start || self.from.is_none_or(|from| from <= date)
    }
}

/// One index's results.
#[derive(Debug, Default)]
pub(crate) struct Run {
    pub points: Vec<Point>,
    pub warnings: Vec<Problem>,
    /// A bond index's lists.
    pub history: std::sync::Arc<History>,
    /// Where a bond index's level started, in words.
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

pub(crate) struct Engine<'a> {
    pub catalog: &'a Catalog,
    pub market: &'a Market,
    pub request: &'a Request,
    pub reviewer: Reviewer<'a>,
}

impl<'a> Engine<'a> {
    pub fn new(catalog: &'a Catalog, market: &'a Market, request: &'a Request) -> Self {
        Self { catalog, market, request, reviewer: Reviewer::new(catalog, market, &request.waived) }
    }

    /// Each index's run, or why it has none. One index's failure does not stop the others.
    pub fn run(&self, indices: &[&Index]) -> Vec<Result<Run>> {
        let of_bonds: Vec<&Index> =
            indices.iter().copied().filter(|index| index.kind().family() == Family::Bonds).collect();
        let mut bond_runs = bonds::run(self, &of_bonds).into_iter();
        let alone = |index: &&Index| match index.kind().family() {
            Family::Bonds => None,
            Family::Volatility => Some(volatility::run(self, index)),
            Family::Curve => Some(curve::run(self, index)),
        };
        let others: Vec<_> = indices.par_iter().map(alone).collect();
        others.into_iter().filter_map(|run| run.or_else(|| bond_runs.next())).collect()
    }

    /// What a review of `index` on `day` gives.
    pub fn review(&self, index: &'a Index, day: Date) -> Result<Report<'a>> {
        if index.kind().family() == Family::Volatility {
            let fix = "`rulebook explain` shows the series and strikes of a snapshot";
            return Err(Problem::error("a volatility index has no reviews").fix(fix).into());
        }
        if index.kind().family() == Family::Curve {
            return self.reviewer.base_report(index, day);
        }
        self.market.require(&["bonds", "prices"])?;
        let mut report = self.reviewer.report(index, day)?;
        if let Some((_, last)) =
            self.market.prices.span().filter(|(_, last)| self.market.calendar.on_or_after(*last + 1) <= day)
        {
            report.warnings.push(Problem::warning(format!("prices end on {last}, before this review")));
        }
        Ok(report)
    }

    /// The date on which a bond index would start, if it can.
    pub fn start_date(&self, index: &Index) -> Option<Date> {
        start::find(self, index, self.market.prices.span()?).ok().map(|start| start.date)
    }

    pub fn run_one(&self, index: &Index) -> Result<Run> {
        self.run_one_unnamed(index).map_err(|error| error.about(index.code()))
    }

    /// For a caller that puts the index's code in front of errors itself.
    pub fn run_one_unnamed(&self, index: &Index) -> Result<Run> {
        self.run(&[index]).pop().unwrap_or_else(|| Ok(Run::default()))
    }
}

/// Fails if a waiver names no rule of `indices`, or of the indices that they are unions of.
pub(crate) fn check_waivers(catalog: &Catalog, indices: &[&Index], waived: &[String]) -> Result<()> {
    let (mut open, mut rules) = (indices.to_vec(), indexmap::IndexSet::new());
    while let Some(index) = open.pop().filter(|_| !waived.is_empty()) {
        rules.extend(index.specs().flat_map(|spec| spec.rule_ids()));
        open.extend(index.sources().filter_map(|code| catalog.get(code).ok()));
    }
    let unknown = waived.iter().filter(|id| !rules.contains(id.as_str()));
    let problem = |id: &String| {
        Problem::error(format!("there is no rule {} to waive", quoted(id))).fix(suggest(id, rules.iter().copied()))
    };
    Error::unless_empty(unknown.map(problem).collect())
}
