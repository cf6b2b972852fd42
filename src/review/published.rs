//! Published lists, which stand in for the reviews that the data no longer reach.

use super::history::has_memory;
use super::{Composition, Dates, History, Reviewer};
use crate::basics::date::Date;
use crate::language::Index;
use crate::market::PublishedList;

impl Reviewer<'_> {
    /// Its volumes are not those that were held, so it serves only to tell who was a constituent.
    fn membership_of(&self, list: &PublishedList) -> Composition {
        let mut constituents: Vec<_> = list.ids.iter().filter_map(|id| self.universe.find(id)).collect();
        constituents.sort_unstable();
        let review = Dates { day: list.review, effective: list.from, window: None };
        Composition::of_whole_issues(list.from, review, constituents)
    }

    /// The published lists that took effect before `day`.
    pub(super) fn published_before(&self, index: &Index, day: Date) -> Vec<Composition> {
        let earlier = self.published.of(index.code()).iter().take_while(|list| list.from < day);
        earlier.map(|list| self.membership_of(list)).collect()
    }

    /// Who the constituents were on a `day` before a run's first list. The history is empty if that is unknown.
    pub fn membership_on(&self, index: &Index, day: Date) -> History {
        match self.published.on(index.code(), day) {
            Some(list) => History { compositions: vec![self.membership_of(list)], warnings: Vec::new() },
            None => self.compositions(index, day, day).unwrap_or_default(),
        }
    }

    /// Whether the data may have lost something that a published review went by: the list before it, the last price of
    /// one that it chose, or the lists of a union's sources.
    /// Holding it again could then give another list, though nothing has been corrected.
    pub(super) fn has_outlived_its_data(&self, index: &Index, dates: Dates) -> bool {
        let lists = self.published.of(index.code());
        let Some(list) = lists.iter().find(|list| list.review == dates.day) else {
            return lists.first().is_some_and(|first| dates.day < first.review);
        };
        let is_priced = |id: &str| {
            let last = |instrument| self.universe.last_price(self.market, index.at(dates.day), instrument, dates.day);
            self.universe.find(id).and_then(last).is_some()
        };
        let inception = index.latest().inception.as_ref();
        let is_first =
            inception.is_some_and(|first| list.from <= index.trading_days(self.market).on_or_after(first.date + 1));
        let follows_unknown =
            !is_first && index.specs().any(has_memory) && self.published.on(index.code(), dates.day).is_none();
        follows_unknown
            || !list.ids.iter().all(|id| is_priced(id))
            || !self.sources_have_lists_on(index, dates.effective)
    }
}
