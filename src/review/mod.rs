//! Reviews: eligibility, selection, decisions, weighting and caps, giving an index's lists through time.
//!
//! Nothing here knows what kind of instrument it chooses from. A family brings that as a [`Universe`].

mod caps;
mod column;
mod composition;
mod constraints;
mod context;
mod decisions;
mod derived_fields;
mod drift;
mod facts;
mod given_lists;
mod history;
mod membership;
mod needs;
mod own_tables;
mod published;
mod reasons;
mod report;
mod reviewer;
mod rule_warnings;
mod rules;
mod schedule;
mod selection;
mod subset;
mod target;
mod turnover;
mod universe;
mod volumes;
mod watch;
mod weighting;
mod wording;

pub(crate) use self::composition::{Composition, History};
pub(crate) use self::context::ReviewContext;
pub(crate) use self::decisions::in_force as decisions_in_force;
pub(crate) use self::facts::Facts;
pub(crate) use self::membership::Membership;
pub(crate) use self::needs::lacks_column;
pub(crate) use self::reasons::{Finding, Outcome, Reason, Report, Verdict};
pub(crate) use self::reviewer::{Reviewer, SharedWork};
pub(crate) use self::rules::first_failed;
pub(crate) use self::schedule::{Dates, Window, by_rule, in_force, scheduled};
pub(crate) use self::turnover::turnover;
pub(crate) use self::universe::{Candidates, FamilyReason, Issue, Universe};
pub(crate) use self::wording::describe_decision;
