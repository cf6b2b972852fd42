//! How the eligible bonds are narrowed down.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::basics::yaml::Number;
use crate::language::fields::Field;
use crate::language::{Clause, Script};

/// Narrows the eligible bonds: first `one_per`, then `top`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Selection {
    pub one_per: Option<OnePer>,
    pub top: Option<Top>,
    /// A constituent that has been on fewer lists in a row than this keeps its place while it is eligible.
    #[schemars(range(min = 1, max = 1000))]
    pub minimum_run: Option<usize>,
    /// One that leaves stays off this many lists, counting the one that it leaves at.
    #[schemars(range(min = 1, max = 1000))]
    pub lockout: Option<usize>,
}

/// Keeps the best bond of each group.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct OnePer {
    /// The field that makes a group, such as `issuer`.
    pub group: Field,
    /// How many each group keeps; 1 unless set.
    #[schemars(range(min = 1, max = 1_000_000))]
    pub count: Option<usize>,
    /// The field to rank by.
    pub by: Option<Field>,
    /// A hook that gives the score to rank by.
    pub script: Option<Script>,
    #[serde(default)]
    pub keep: Keep,
    /// Tie-breaks, in order. The last one is always the lowest id.
    #[serde(default)]
    pub ties: Vec<Tie>,
    /// A constituent stays unless a rival's score is better by more than this.
    #[schemars(range(min = 0))]
    pub buffer: Option<Number>,
    pub clause: Option<Clause>,
}

/// Keeps the best `count` bonds.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Top {
    #[schemars(range(min = 1, max = 1_000_000))]
    pub count: usize,
    /// The field to rank by.
    pub by: Option<Field>,
    /// A hook that gives the score to rank by.
    pub script: Option<Script>,
    #[serde(default)]
    pub keep: Keep,
    /// Tie-breaks, in order. The last one is always the lowest id.
    #[serde(default)]
    pub ties: Vec<Tie>,
    /// A constituent stays while it ranks within this many places beyond `count`.
    #[serde(default)]
    #[schemars(range(max = 1_000_000))]
    pub buffer: usize,
    /// In place of `buffer`: a constituent stays while it has this rank or a better one.
    #[schemars(range(min = 1, max = 2_000_000))]
    pub exit_rank: Option<usize>,
    /// A newcomer with this rank or a better one enters, even if a constituent within the buffer must go.
    #[schemars(range(min = 1, max = 1_000_000))]
    pub entry_rank: Option<usize>,
    /// An instrument is passed over once its group has its places.
    pub at_most: Option<PerGroup>,
    pub clause: Option<Clause>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Tie {
    pub by: Field,
    #[serde(default)]
    pub keep: Keep,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Keep {
    #[default]
    Highest,
    Lowest,
}

impl Top {
    /// The worst rank at which a constituent keeps its place before newcomers; `None` if it has no such claim.
    pub fn protected_ranks(&self) -> Option<usize> {
        self.exit_rank.or((self.buffer > 0).then_some(self.count + self.buffer))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct PerGroup {
    #[schemars(range(min = 1, max = 1_000_000))]
    pub count: usize,
    /// The field that makes a group, such as `issuer`.
    pub per: Field,
}
