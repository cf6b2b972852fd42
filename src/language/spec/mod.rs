//! The settings of a definition. Their comments become the descriptions in the JSON Schema.

mod derived_field;
mod hours;
mod money_rate;
mod own_table;
mod publication;
mod schedule;
mod selection;
mod weighting;
mod window_field;

use std::any::Any;
use std::hash::Hash;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

pub(crate) use self::derived_field::{Combine, DerivedField, GroupField, Measure, RatingField, RatingSubject};
pub(crate) use self::hours::{Hours, Session};
pub(crate) use self::money_rate::MoneyRate;
pub(crate) use self::own_table::{JoinedColumn, JoinedTable};
use self::publication::PublicationLimits;
pub(crate) use self::publication::{ApprovalNeeded, Notice};
pub(crate) use self::schedule::{IfClosed, MonthDay, ReviewSchedule, Weekday};
pub(crate) use self::selection::{Keep, OnePer, Selection, Tie, Top};
pub(crate) use self::weighting::{Cap, Fallback, Floor, LargeGroups, Largest, Scheme, Target, Weighting};
pub(crate) use self::window_field::{WindowField, WindowMeasure};
use super::fields::Field;
use super::grammar::FamilySettings;
use super::hooks::Hook;
use super::literal::Clause;
use super::rule::{Rule, Script};
use crate::basics::date::Date;
use crate::basics::yaml::Number;
use crate::market::{Calendar, Market};

/// Rules by id. A child adds one, replaces one, or drops one with `null`.
pub(crate) type Rules = IndexMap<String, Rule>;

/// An index, or a template that indices extend.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Spec {
    /// The full name. It is not inherited.
    pub name: Option<String>,
    /// A remark for readers. It is not inherited.
    pub note: Option<String>,
    /// The rulebook that the clauses refer to.
    pub methodology: Option<String>,
    pub inception: Option<Inception>,
    /// The day of the last value, after which the index has ended.
    pub last_day: Option<Date>,
    pub formula: Formula,
    /// `real_time` gives values during the day as well as at the close.
    #[serde(default)]
    pub frequency: Frequency,
    /// The currency of the calculation. Constituents in another are converted through the fx table.
    #[schemars(regex(pattern = "^[A-Z]{3}$"))]
    pub currency: Option<String>,
    /// The name of its trading days in the calendars table. Without it, they are those of the calendar table.
    pub calendar: Option<String>,
    #[serde(default)]
    pub rounding: Rounding,
    pub review: Option<ReviewSchedule>,
    pub universe: Option<Union>,
    /// Columns of your own in the table of bonds or shares. One needs naming only if it looks like a misspelt built-in field.
    #[serde(default)]
    pub columns: Vec<String>,
    /// Tables of your own, by their names in the data folder.
    #[serde(default)]
    pub tables: IndexMap<String, JoinedTable>,
    /// Derived fields by name, for rules, rankings, caps and other hooks to use.
    #[serde(default)]
    pub fields: IndexMap<String, DerivedField>,
    /// Rules by id. A child adds one, replaces one, or drops one with `null`.
    #[serde(default)]
    pub eligibility: Rules,
    #[serde(default)]
    pub selection: Selection,
    pub minimum: Option<Minimum>,
    #[serde(default)]
    pub weighting: Weighting,

    #[serde(default)]
    pub decisions: Decisions,
    pub hours: Option<Hours>,
    #[serde(default)]
    pub publication: PublicationLimits,
    #[serde(skip)]
    pub(super) sections: Vec<Box<dyn FamilySettings>>,
    /// The table of the instruments that it holds, if it holds any. It is set when the definition is checked.
    #[serde(skip)]
    pub(super) instruments: &'static str,
    /// Warnings of `validate` that are meant, by their id, each with the reason. For what extends this file, it covers the warnings
    /// that point into this file.
    #[serde(default)]
    pub acknowledge: IndexMap<String, String>,
}

impl Spec {
    /// A family's own settings.
    pub fn section<T: FamilySettings>(&self) -> Option<&T> {
        self.sections.iter().find_map(|section| (&**section as &dyn Any).downcast_ref())
    }

    /// Every set of eligibility rules, by its path.
    pub fn rule_sets(&self) -> impl Iterator<Item = (&'static [&'static str], &Rules)> {
        self.sections.iter().flat_map(|section| section.rule_sets()).chain([(&["eligibility"][..], &self.eligibility)])
    }

    /// The code of each index that it is a union of or is calculated from, with the path of keys to that code.
    pub fn sources(&self) -> impl Iterator<Item = (Vec<String>, &str)> {
        let united = self.universe.iter().flat_map(|universe| &universe.union_of).enumerate();
        let united = united
            .map(|(at, code)| (vec!["universe".to_owned(), "union_of".to_owned(), at.to_string()], code.as_str()));
        united.chain(self.sections.iter().flat_map(|section| section.sources()))
    }

    /// Its trading days. A calendar that the data lack is reported before anything is calculated.
    #[inline]
    pub fn trading_days<'m>(&self, market: &'m Market) -> &'m Calendar {
        let own = self.calendar.as_deref().and_then(|name| market.calendar_named(Some(name)).ok());
        own.unwrap_or_else(|| market.usual_calendar(self.instruments))
    }

    /// The name of its list in the lists table, if it follows one.
    pub fn given_list(&self) -> Option<&str> {
        self.universe.as_ref()?.list.as_deref()
    }

    /// The ids of the rules that can be waived.
    pub fn rule_ids(&self) -> impl Iterator<Item = &str> {
        self.rule_sets().flat_map(|(_, rules)| rules.keys()).map(String::as_str)
    }

    /// The fields that a derived field reads itself.
    pub fn inputs_of<'s>(&'s self, derived: &'s DerivedField) -> Vec<&'s Field> {
        let rules = derived.group.iter().flat_map(|group| &group.passing).filter_map(|id| self.eligibility.get(id));
        let scripts = derived.script.iter().chain(rules.clone().filter_map(|rule| rule.script.as_ref()));
        let mut fields: Vec<&Field> = scripts.flat_map(Script::hook).flat_map(Hook::instrument_fields).collect();
        fields.extend(rules.filter_map(|rule| rule.field.as_ref()));
        fields.extend(derived.group.iter().flat_map(|group| group.of.iter().chain([&group.per])));
        fields.extend(derived.joined.map(|joined| &self.tables[joined.table].key));
        fields.extend(derived.rating.iter().flat_map(|rating| &rating.on));
        fields
    }

    /// Equal for shared settings that give the same compositions. A family adds its own sections to it.
    pub fn composition_key(&self) -> impl Eq + Hash + Send + Sync + '_ {
        // Every setting is named, so that a new one does not compile until it is either in the key or left out here.
        let Self {
            inception,
            currency,
            calendar,
            review,
            universe,
            tables,
            fields,
            eligibility,
            selection,
            minimum,
            weighting: Weighting { scheme, script, target, caps, floors, clause },
            decisions: Decisions { additions, watch },
            instruments,
            last_day: _,
            name: _,
            note: _,
            methodology: _,
            formula: _,
            frequency: _,
            rounding: _,
            columns: _,
            hours: _,
            publication: _,
            sections: _,
            acknowledge: _,
        } = self;
        let rules: Vec<_> = eligibility.iter().map(|(id, rule)| (id, rule.key(), &rule.clause)).collect();
        (
            (inception.as_ref().map(|inception| inception.date), currency, calendar, instruments),
            (review, universe, tables.as_slice(), fields.as_slice()),
            (rules, selection, minimum),
            (scheme, script, target, caps.as_slice(), floors.as_slice(), clause),
            (additions, watch.as_slice()),
        )
    }
}

/// The first value.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Inception {
    pub date: Date,
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub value: Number,
    pub clause: Option<Clause>,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Formula {
    pub kind: String,
    /// A hook that gives each day's level, in place of `step.level * step.growth`.
    pub step: Option<Scripted>,
    pub clause: Option<Clause>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Frequency {
    RealTime,
    #[default]
    EndOfDay,
}

/// Decimal places of published figures. Halves round away from zero; calculation goes on unrounded.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Rounding {
    /// 2 unless set.
    #[schemars(range(max = 18))]
    pub value: u32,
    /// Of the yield in percent; 2 unless set.
    #[serde(rename = "yield")]
    #[schemars(range(max = 6))]
    pub yield_percent: u32,
    /// Of the duration in days; 0 unless set.
    #[schemars(range(max = 6))]
    pub duration: u32,
    pub clause: Option<Clause>,
}

impl Default for Rounding {
    fn default() -> Self {
        Self { value: 2, yield_percent: 2, duration: 0, clause: None }
    }
}

/// Where candidates come from, if not from the whole table of instruments. Give `union_of` or `list`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Union {
    /// The codes of the indices whose constituents are the candidates.
    #[serde(default)]
    #[schemars(length(min = 1))]
    pub union_of: Vec<String>,
    /// The name of a list in the lists table. Its dates take the place of reviews.
    pub list: Option<String>,
    pub clause: Option<Clause>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Scripted {
    /// A Rhai hook, or the path of a `.rhai` file.
    pub script: Script,
    pub clause: Option<Clause>,
}

/// With a shorter list, the level stands still.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Minimum {
    #[schemars(range(min = 1, max = 1_000_000))]
    pub count: usize,
    pub clause: Option<Clause>,
}

/// Limits on the decisions table, and the events that call for a decision.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Decisions {
    pub additions: Option<Additions>,
    /// Events between reviews to warn of, by id.
    #[serde(default)]
    pub watch: IndexMap<String, Watch>,
}

/// Limits on constituents that a decision includes although the rules do not.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Additions {
    /// More additions at once are an error, unless the list is too long for this clause to apply.
    #[schemars(range(max = 1_000_000))]
    pub at_most: Option<usize>,
    /// Additions give a warning if the rules alone already list this many.
    #[schemars(range(max = 1_000_000))]
    pub when_fewer_than: Option<usize>,
    /// Additions give a warning if they make the list longer than this.
    #[schemars(range(max = 1_000_000))]
    pub up_to: Option<usize>,
    /// The ids of the rules that an addition may fail. It gets a warning if it fails any other.
    pub may_fail: Option<Vec<String>>,
    pub clause: Option<Clause>,
}

/// Warns when a constituent stops passing a `rule`, when its `field` rises, turns true or goes missing, or when its prices stop.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Watch {
    /// The id of an eligibility rule. If the index has no such rule, nothing is watched.
    pub rule: Option<String>,
    pub field: Option<Field>,
    /// How many trading days on end without a price give the warning.
    #[schemars(range(min = 1, max = 1000))]
    pub days_without_price: Option<usize>,
    pub clause: Option<Clause>,
}
