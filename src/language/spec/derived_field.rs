//! Fields that a definition derives: by a hook, from ratings, over a group, or over time.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{JoinedColumn, WindowField};
use crate::language::fields::Field;
use crate::language::{Clause, Script};
use crate::market::LadderId;

/// Give one of `script`, `rating`, `group` and `window`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct DerivedField {
    /// A Rhai hook, or the path of a `.rhai` file.
    pub script: Option<Script>,
    pub rating: Option<RatingField>,
    pub group: Option<GroupField>,
    pub window: Option<WindowField>,
    /// For a column of one of the definition's `tables`, which is added here when the definition is checked.
    #[serde(skip)]
    pub joined: Option<JoinedColumn>,
    pub clause: Option<Clause>,
}

/// One rating out of those of some agencies. It is missing if none of them rates the bond.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct RatingField {
    /// As their scales name them. Without any, every agency on the ladder counts.
    #[serde(default)]
    pub agencies: Vec<String>,
    /// A separate ladder, such as `russian`, instead of the international one.
    pub ladder: Option<String>,
    /// `best` unless set. `middle` of an even number is the lower; `mean` is in notches, and rounds a half to the worse.
    #[serde(default)]
    pub combine: Combine,
    /// Whose ratings count. With `issue_else_issuer`, the default, each agency counts once.
    #[serde(default)]
    pub of: RatingSubject,
    /// A field that gives the date as of which to take the ratings, such as `issue_date`, instead of the review's.
    pub on: Option<Field>,
    /// The ladder's number, and each agency's key on it. Both are set when the definition is checked.
    #[serde(skip)]
    pub resolved: (LadderId, Vec<String>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Combine {
    #[default]
    Best,
    Worst,
    Middle,
    Mean,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RatingSubject {
    #[default]
    IssueElseIssuer,
    Issue,
    Issuer,
    Both,
}

/// A figure of all the bonds that have the same value of `per`. In a rule on it, `for_members` applies to every bond
/// of a group that has a constituent.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct GroupField {
    /// The field that makes a group, such as `issuer`.
    pub per: Field,
    /// The group's `total`, the default, or its `share` of all groups, as a fraction.
    #[serde(default)]
    pub measure: Measure,
    /// The field to add up. Without it, bonds are counted.
    pub of: Option<Field>,
    /// The ids of the eligibility rules that a bond must pass in order to count.
    #[serde(default)]
    pub passing: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Measure {
    #[default]
    Total,
    Share,
}
