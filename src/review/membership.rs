//! What an index's earlier lists say of each instrument at a review.

use rustc_hash::FxHashMap;

use super::{Composition, History};
use crate::basics::date::Date;
use crate::language::fields::Tenure;
use crate::market::{InstrumentId, Value};

/// An instrument's present run of lists, which it has either been on or been off.
#[derive(Clone, Copy)]
struct Spell {
    lists: usize,
    /// The first day of the earliest of them.
    since: Date,
}

#[derive(Clone, Default)]
pub(crate) struct Membership {
    /// Those on the day of the review, ascending.
    constituents: Vec<InstrumentId>,
    /// Of every instrument that has been a constituent.
    spells: FxHashMap<InstrumentId, Spell>,
}

impl Membership {
    /// Where no more than the present list is known.
    pub fn of(constituents: &[InstrumentId]) -> Self {
        Self { constituents: constituents.to_vec(), ..Self::default() }
    }

    /// On `day`, by all the lists of `history`. Each review's list counts once, as decisions have left it.
    pub(super) fn with_tenure(history: &History, day: Date) -> Self {
        let lists = history.between(Date::MIN, day);
        let mut membership = Self::of(lists.last().map_or(&[], |list| &list.constituents));
        let mut before: Option<&Composition> = None;
        for of_review in lists.chunk_by(|a, b| a.review.day == b.review.day) {
            for list in of_review {
                let entrants =
                    list.constituents.iter().filter(|own| before.is_none_or(|before| !before.contains(**own)));
                let leavers = before.iter().flat_map(|before| &before.constituents).filter(|own| !list.contains(**own));
                membership
                    .spells
                    .extend(entrants.chain(leavers).map(|own| (*own, Spell { lists: 0, since: list.from })));
                before = Some(list);
            }
            membership.spells.values_mut().for_each(|spell| spell.lists += 1);
        }
        membership
    }

    pub fn has(&self, instrument: InstrumentId) -> bool {
        self.constituents.binary_search(&instrument).is_ok()
    }

    fn spell(&self, instrument: InstrumentId, as_member: bool) -> Option<Spell> {
        self.spells.get(&instrument).copied().filter(|_| self.has(instrument) == as_member)
    }

    /// 0 unless it is a constituent.
    pub fn lists_in_a_row(&self, instrument: InstrumentId) -> usize {
        self.spell(instrument, true).map_or(0, |spell| spell.lists)
    }

    /// `None` unless it has left.
    pub fn lists_since_exit(&self, instrument: InstrumentId) -> Option<usize> {
        self.spell(instrument, false).map(|spell| spell.lists)
    }

    /// At a review on `date`.
    pub fn value(&self, instrument: InstrumentId, tenure: Tenure, date: Date) -> Value {
        let days = |as_member| self.spell(instrument, as_member).map(|spell| date - spell.since);
        match tenure {
            Tenure::ListsInARow => (self.lists_in_a_row(instrument) as i32).into(),
            Tenure::DaysAsMember => days(true).unwrap_or(0).into(),
            Tenure::ListsSinceExit => self.lists_since_exit(instrument).map(|lists| lists as i32).into(),
            Tenure::DaysSinceExit => days(false).into(),
        }
    }
}
