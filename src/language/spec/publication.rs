//! The limits of the checks before publication.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::basics::number::to_float;
use crate::basics::yaml::Number;
use crate::language::Clause;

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
    pub clause: Option<Clause>,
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
