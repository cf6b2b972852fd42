//! What a review made of each instrument, as data. `wording.rs` puts it into words.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::{Dates, FamilyReason, Universe};
use crate::basics::date::Date;
use crate::basics::diagnostic::Diagnostic;
use crate::language::Rule;
use crate::language::fields::Field;
use crate::language::spec::Spec;
use crate::market::{Decision, InstrumentId, Value};

/// One list with the reasons for it.
pub(crate) struct Report<'a> {
    pub universe: &'a dyn Universe,
    /// The rules that the review went by.
    pub spec: &'a Spec,
    pub dates: Dates,
    /// The review's own day, which is later than that of its facts if it is still to be held.
    pub held_on: Date,
    /// The first day whose return the list earns. After a decision, it is later than the review's effective day.
    pub from: Date,
    /// In order of id: every instrument that is known by the review, is on the list, or is named by a decision.
    pub outcomes: Vec<Outcome<'a>>,
    pub frozen: bool,
    /// For an index that holds its constituents.
    pub list: Option<super::Composition>,
    pub warnings: Vec<Diagnostic>,
}

pub(crate) struct Outcome<'a> {
    pub instrument: InstrumentId,
    pub included: bool,
    pub volume: Option<Decimal>,
    /// `None` if it is left out, or some constituent's value is unknown.
    pub weight: Option<Decimal>,
    /// Decisions first, then in the order of the review's steps.
    pub reasons: Vec<Reason<'a>>,
    pub findings: Vec<Finding<'a>>,
    /// Those that its kind names, as of the review. Empty without a price.
    pub figures: Vec<Option<Decimal>>,
}

#[derive(Clone)]
pub(crate) enum Reason<'a> {
    Decided(&'a Decision),
    NoPrice,
    NotOnInitialList,
    /// None of the indices of the union holds it, or the given list does not have it.
    OutsideUnion,
    /// By its place among the findings.
    FailsRule(usize),
    PassesEveryRule,
    /// Another one stands for its group.
    Outranked {
        group: Value,
        score: Value,
        winner: InstrumentId,
        winning_score: Value,
        is_by_buffer: bool,
    },
    /// Ranks count from 1.
    Ranked {
        rank: usize,
        of: usize,
        score: Value,
        is_kept: bool,
        /// Its group, if that had all its places already.
        full_group: Option<Value>,
    },
    /// It has been on this many lists in a row, which is less than the minimum run.
    WithinMinimumRun(usize),
    /// It has been off this many lists, which is less than the lockout.
    LockedOut(usize),
    /// The list had passed a cap at the close of this day.
    CappedAgain(Date),
    /// Caps or floors leave it this fraction of its volume.
    Scaled(Decimal),
    OfFamily(Arc<dyn FamilyReason>),
}

/// What one rule made of one instrument.
#[derive(Clone, Debug)]
pub(crate) struct Finding<'s> {
    pub id: &'s str,
    pub rule: &'s Rule,
    /// The fields that the rule read, with their values.
    pub values: Vec<(&'s Field, Value)>,
    pub verdict: Verdict,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Pass,
    Fail,
    Waived,
    /// A hook that did not run, because another rule had already turned the instrument away.
    NotReached,
}

impl Reason<'_> {
    /// One for each of `findings` that fails.
    pub fn failures(findings: &[Finding<'_>]) -> Vec<Self> {
        (0..findings.len()).filter(|at| findings[*at].verdict == Verdict::Fail).map(Self::FailsRule).collect()
    }
}

impl<'a> Report<'a> {
    pub fn outcome_of(&self, instrument: InstrumentId) -> Option<&Outcome<'a>> {
        self.outcomes.binary_search_by_key(&instrument, |outcome| outcome.instrument).ok().map(|at| &self.outcomes[at])
    }
}
