//! What a family calculates with.

use std::sync::Arc;

use indexmap::IndexMap;
use rust_decimal::Decimal;

use super::run::Run;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::memo::{Cache, Memo};
use crate::basics::number::Fixed;
use crate::language::{Catalog, Index};
use crate::market::{Market, PublishedLists};
use crate::review::{Reviewer, SharedWork, Universe};

/// What to calculate, beyond which indices.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Request {
    pub from: Option<Date>,
    /// Whether an index with a level gives its values from its start, `from` serving only to choose that start.
    pub from_start: bool,
    pub to: Option<Date>,
    /// The level at the close of `from`.
    pub rebase: Option<Decimal>,
    /// By code: earlier levels to continue from, in date order. They come before an inception or an anchor.
    pub levels: std::collections::BTreeMap<String, Vec<(Date, Decimal)>>,
    /// By code: the day of an earlier rebase, on which the index counts as having begun.
    pub first_days: std::collections::BTreeMap<String, Date>,
    /// Those on record in a ledger, in place of any in the data folder.
    pub published_lists: PublishedLists,
    /// The ids of eligibility rules to leave out.
    pub waived: Vec<String>,
    /// The terms of a curve, in years, instead of its definition's.
    pub terms: Vec<Fixed>,
}

impl Request {
    /// The day on which `index` begins, rather than goes on from an earlier level.
    pub fn first_day(&self, index: &Index) -> Option<Date> {
        let rebased = self.rebase.and(self.from).or_else(|| self.first_days.get(index.code()).copied());
        rebased.or_else(|| index.latest().inception.as_ref().map(|inception| inception.date))
    }

    /// What `first_days` must be for a later calculation of `indices` to go on from this one.
    pub fn first_days_of<'i>(
        &self,
        indices: impl Iterator<Item = &'i Index>,
    ) -> std::collections::BTreeMap<String, Date> {
        let rebased = indices
            .filter(|index| index.family().has_level())
            .filter_map(|index| Some((index.code().to_owned(), self.rebase.and(self.from)?)));
        self.first_days.clone().into_iter().chain(rebased).collect()
    }

    /// For a further calculation by the same rules, with dates and starts of its own.
    pub fn with_same_rules(&self) -> Self {
        Self { waived: self.waived.clone(), published_lists: self.published_lists.clone(), ..Self::default() }
    }

    pub fn wants(&self, date: Date) -> bool {
        self.from_start || self.from.is_none_or(|from| from <= date)
    }
}

/// Definitions, data and a request, with the work that the indices of one calculation share.
pub(crate) struct Calculator<'a> {
    pub catalog: &'a Catalog,
    pub market: &'a Market,
    pub request: &'a Request,
    /// By the table of the instruments that are reviewed.
    reviews: Memo<&'static str, Arc<SharedWork<'a>>>,
    pub(super) underlying: Arc<Underlying>,
}

/// What is known of the indices that others are calculated from, by [`Index::identity`]. Without it, indices that share their
/// components would take time in the number of paths to them.
#[derive(Default)]
pub(super) struct Underlying {
    /// The first and last day that the data allow.
    pub spans: Cache<String, Result<(Date, Date)>>,
    /// Whether the data reach far enough back to go on from a date, given the index's first day.
    pub reach: Cache<(String, Date, Option<Date>), bool>,
    pub runs: Cache<(String, Request), Result<Arc<Run>>>,
}

impl<'a> Calculator<'a> {
    pub fn new(catalog: &'a Catalog, market: &'a Market, request: &'a Request) -> Self {
        Self { catalog, market, request, reviews: Memo::default(), underlying: Arc::default() }
    }

    /// For the indices under another, which may need other dates and starts.
    pub(super) fn with_request<'r>(&'r self, request: &'r Request) -> Calculator<'r> {
        Calculator { underlying: self.underlying.clone(), ..Calculator::new(self.catalog, self.market, request) }
    }

    pub fn reviewer(&self, universe: &'a dyn Universe) -> Reviewer<'a> {
        let shared = self.reviews.get(universe.kind().table, Arc::default);
        let published = Some(&self.request.published_lists).filter(|lists| !lists.is_empty());
        let published = published.unwrap_or(&self.market.published_lists);
        Reviewer::new(self.catalog, self.market, universe, &self.request.waived, published, shared)
    }

    /// Fails unless `index` holds instruments itself.
    pub fn reviewer_of(&self, index: &Index) -> Result<Reviewer<'a>, Diagnostic> {
        Ok(self.reviewer(index.constituents()?.universe(self.market)))
    }

    /// Each index's run, or why it has none. One index's failure does not stop the others.
    pub fn run(&self, indices: &[&Index]) -> Vec<Result<Run>> {
        let mut alike = IndexMap::<_, Vec<usize>>::new();
        for (at, index) in indices.iter().enumerate() {
            alike
                .entry((index.versions[0].family, index.latest().calendar.as_deref(), index.last_day()))
                .or_default()
                .push(at);
        }
        let mut runs = vec![Ok(Run::default()); indices.len()];
        for places in alike.into_values() {
            let own: Vec<&Index> = places.iter().map(|at| indices[*at]).collect();
            let outcomes = self.run_alike(&own).unwrap_or_else(|error| vec![Err(error); own.len()]);
            places.into_iter().zip(outcomes).for_each(|(at, run)| runs[at] = run);
        }
        runs
    }

    /// `indices` have the same family, calendar and last day.
    fn run_alike(&self, indices: &[&Index]) -> Result<Vec<Result<Run>>> {
        let family = indices[0].family();
        let last_day = indices[0].last_day();
        self.market.calendar_named(indices[0].latest().calendar.as_deref())?;
        if self.request.from > Some(last_day) {
            return Err(Diagnostic::missing_data(Code::StartOutsideData, format!("it ended on {last_day}"))
                .fix("ask for earlier dates")
                .into());
        }
        let goes_on = self
            .request
            .to
            .or_else(|| indices.iter().filter_map(|index| family.last_day(self.market, index)).max())
            .is_none_or(|last| last > last_day);
        if last_day == Date::MAX || !goes_on {
            return Ok(family.history(self, indices));
        }
        Ok(family.history(&self.with_request(&Request { to: Some(last_day), ..self.request.clone() }), indices))
    }

    /// Puts the last close in front of each run whose first date is a closed day: see [`Run::cut_to`].
    pub fn open_at_last_close<'r>(&self, runs: impl Iterator<Item = (&'r Index, &'r mut Run)>) {
        let Some(from) = self.request.from else { return };
        let starts_late = |run: &Run| run.points.first().is_some_and(|first| first.time.date() > from);
        let (indices, late): (Vec<&Index>, Vec<&mut Run>) = runs.filter(|(_, run)| starts_late(run)).unzip();
        let earlier = Request { from_start: true, to: Some(from), ..self.request.clone() };
        // An index that starts later has no earlier run.
        for (run, before) in late.into_iter().zip(self.with_request(&earlier).run(&indices)) {
            run.points.splice(..0, before.unwrap_or_default().points);
            run.cut_to(Some(from), None);
        }
    }

    pub fn run_one(&self, index: &Index) -> Result<Run> {
        self.run_one_unnamed(index).map_err(|error| error.about(index.code()))
    }

    /// For a caller that puts the index's code in front of errors itself.
    pub fn run_one_unnamed(&self, index: &Index) -> Result<Run> {
        self.run(&[index]).pop().unwrap_or_else(|| Ok(Run::default()))
    }
}
