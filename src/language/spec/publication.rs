//! What it takes to publish a value, and to announce a change.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::basics::date::Date;
use crate::basics::number::to_float;
use crate::basics::yaml::Number;
use crate::language::Clause;
use crate::market::Calendar;

/// A day that fails one of these checks is published only if someone accepts it, with a reason.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct PublicationLimits {
    /// The share of constituents with a price may fall to this fraction of its usual level; 0.5 unless set.
    #[schemars(range(min = 0, max = 1))]
    coverage: Option<Number>,
    /// It takes this many prices, all as on the day before, to hold a day back; 4 unless set.
    #[schemars(range(min = 1))]
    unchanged: Option<usize>,
    /// The largest change from the previous value, as a fraction. Unless set, it is 0.2 for a level, and there is none
    /// for a volatility or a curve.
    #[serde(rename = "move")]
    #[schemars(extend("exclusiveMinimum" = 0))]
    largest_move: Option<Number>,
    /// How much further than the others one constituent's price may move, as a fraction; 0.1 for bonds and 0.3 for shares unless set.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub outlier: Option<Number>,
    /// What a second person must approve: `none`, the default, `restatements` or `all`.
    #[serde(default)]
    pub approval: ApprovalNeeded,
    #[serde(default)]
    pub notice: NoticePeriods,
    pub amendment_interval: Option<Interval>,
    pub clause: Option<Clause>,
}

/// The least time between the days on which two amendments take effect.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Interval {
    #[schemars(range(min = 1, max = 120))]
    pub months: i32,
    pub clause: Option<Clause>,
}

/// A later variant asks for more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ApprovalNeeded {
    #[default]
    None,
    Restatements,
    All,
}

/// How long before it takes effect each kind of change must be announced.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct NoticePeriods {
    /// The list of a scheduled review.
    pub review: Option<Notice>,
    /// A change of the list by a decision.
    pub decision: Option<Notice>,
    /// An amendment to the rules.
    pub amendment: Option<Notice>,
}

/// If both are given, both must be kept.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Notice {
    /// Calendar days.
    #[serde(default)]
    #[schemars(range(min = 0, max = 1000))]
    pub days: i32,
    #[serde(default)]
    #[schemars(range(max = 1000))]
    pub trading_days: usize,
    pub clause: Option<Clause>,
}

impl Notice {
    /// The last day on which a change that takes effect on `effective` may be announced.
    pub fn last_day(&self, calendar: &Calendar, effective: Date) -> Date {
        (effective - self.days).min(calendar.days_before(effective, self.trading_days))
    }
}

impl PublicationLimits {
    pub fn coverage(&self) -> f64 {
        self.coverage.map_or(0.5, |share| to_float(share.0))
    }

    pub fn unchanged(&self) -> usize {
        self.unchanged.unwrap_or(4)
    }

    pub fn largest_move(&self, has_level: bool) -> Option<f64> {
        self.largest_move.map(|limit| to_float(limit.0)).or(has_level.then_some(0.2))
    }
}
