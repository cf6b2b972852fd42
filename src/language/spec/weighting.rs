//! How constituents are weighted, and the limits on their weights.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::basics::yaml::Number;
use crate::language::fields::Field;
use crate::language::{Clause, Script};

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Weighting {
    /// `market_value` unless set. Shares also have `free_float_value`, and `price`, which holds one of each.
    #[serde(default)]
    pub scheme: Scheme,
    /// For the `script` scheme: a hook that gives a number to which the weight is proportional.
    pub script: Option<Script>,
    pub target: Option<Target>,
    /// Caps by id. All of them hold at once.
    #[serde(default)]
    pub caps: IndexMap<String, Cap>,
    /// Least weights by id. They hold together with the caps.
    #[serde(default)]
    pub floors: IndexMap<String, Floor>,
    pub clause: Option<Clause>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Scheme {
    #[default]
    MarketValue,
    Equal,
    Script,
    FreeFloatValue,
    Price,
}

impl Scheme {
    /// Whether it holds some number of each instrument's units, so that weights follow from prices.
    pub fn counts_units(self) -> bool {
        !matches!(self, Self::Equal | Self::Script)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Cap {
    /// `issue`, or the field that makes a group, such as `issuer`.
    pub per: Field,
    /// The largest weight, as a fraction: 0.13 is 13%.
    #[schemars(range(max = 1), extend("exclusiveMinimum" = 0))]
    pub max: Number,
    /// Other limits for the groups of these names.
    #[serde(default)]
    pub except: BTreeMap<String, Number>,
    /// A limit on the large groups together, as in the 5/10/40 rule.
    pub large: Option<LargeGroups>,
    pub largest: Option<Largest>,
    pub between_reviews: Option<Trigger>,
    /// If there are too few groups for the cap: an `error`, the default, or `equal` weights for all groups.
    #[serde(default)]
    pub if_too_few: Fallback,
    pub clause: Option<Clause>,
}

/// The groups that weigh more than `above` come to at most `total`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct LargeGroups {
    #[schemars(range(min = 0.001, max = 1))]
    pub above: Number,
    #[schemars(range(max = 1), extend("exclusiveMinimum" = 0))]
    pub total: Number,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Fallback {
    #[default]
    Error,
    Equal,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Floor {
    /// `issue`, or the field that makes a group, such as `issuer`.
    pub per: Field,
    /// The least weight, as a fraction.
    #[schemars(range(max = 1), extend("exclusiveMinimum" = 0))]
    pub min: Number,
    /// Other limits for the groups of these names.
    #[serde(default)]
    pub except: BTreeMap<String, Number>,
    /// If there are too many groups for the floor: an `error`, the default, or `equal` weights for all groups.
    #[serde(default)]
    pub if_too_many: Fallback,
    pub clause: Option<Clause>,
}

/// The `count` largest groups come to at most `total`. The cap is lowered until they do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Largest {
    #[schemars(range(min = 1, max = 1_000_000))]
    pub count: usize,
    #[schemars(range(max = 1), extend("exclusiveMinimum" = 0))]
    pub total: Number,
}

/// The list is weighted again after any close at which one of these limits is passed. Each is the cap's own unless set.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Trigger {
    #[schemars(range(max = 1), extend("exclusiveMinimum" = 0))]
    pub max: Option<Number>,
    pub large: Option<LargeGroups>,
    pub largest: Option<Largest>,
}

/// Multiplies each weight by `exp(k x field)`, with the k that makes the field's weighted mean `mean`, after any caps.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Target {
    pub field: Field,
    pub mean: Number,
    pub clause: Option<Clause>,
}
