//! A resolved index: its rules through time.

use chrono::NaiveDate;
use indexmap::IndexMap;
use rust_decimal::Decimal;
use serde_json::{Value as Json, json};

use super::catalog::Catalog;
use super::grammar::{Grammar, Syntax};
use super::setting::Setting;
use super::spec::{Frequency, Spec};
use crate::basics::date::{Date, Instant};
use crate::basics::diagnostic::Place;
use crate::basics::yaml::{Content, Node};
use crate::market::{Calendar, Market};

/// An index with `extends` and amendments resolved, and its hooks compiled.
#[derive(Debug)]
pub struct Index {
    pub(super) code: String,
    /// What has been changed from its files, for one calculation.
    pub(crate) settings: Vec<Setting>,
    /// Its own file, and then those of `parents`.
    pub(crate) files: Vec<String>,
    /// What it extends, nearest first.
    pub(crate) parents: Vec<String>,
    /// The parent whose `step` hook its own replaces.
    pub(super) replaced_step: Option<String>,
    /// In date order and never empty; the first is in force from [`Date::MIN`].
    pub(crate) versions: Vec<Version>,
    /// Those of its own file, and of what it extends.
    pub(super) acknowledged: Vec<Acknowledgement>,
}

/// A warning that a file says is meant.
#[derive(Debug)]
pub(super) struct Acknowledgement {
    pub file: String,
    pub id: String,
    pub reason: String,
}

/// The rules in force from one date to the next amendment.
#[derive(Debug)]
pub(crate) struct Version {
    pub from: Date,
    pub reason: Option<String>,
    pub announced: Option<Date>,
    /// Where the amendment is written.
    pub amended_at: Option<Place>,
    pub spec: Spec,
    pub tree: Node,
    /// The number of its family, in the order of registration.
    pub family: usize,
    pub syntax: &'static Syntax,
}

impl Version {
    /// Where a file of the user's own has `word` in a value: below `path`, or else in a derived field.
    pub fn place_of_word(&self, word: &str, path: &[&str]) -> Option<Place> {
        let mut found = None;
        for root in [self.tree.nearest(path)].into_iter().chain(self.tree.get("fields")) {
            root.visit(&mut Vec::new(), &mut |_, node| {
                let text = node.text().unwrap_or_default();
                let has_word =
                    text == word || text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|own| own == word);
                if has_word && found.is_none() && !node.position.source.is_shipped() {
                    found = Some(node.place());
                }
            });
        }
        found
    }
}

impl Catalog {
    /// The names of the user's own tables that any index joins.
    pub(crate) fn own_tables(&self) -> impl Iterator<Item = &str> {
        self.indices().flat_map(Index::specs).flat_map(|spec| spec.tables.keys()).map(String::as_str)
    }

    /// The settings of `index` on `date`, one line for each, with script files written out.
    pub(crate) fn settings(&self, index: &Index, date: Date) -> IndexMap<String, String> {
        let mut settings = IndexMap::new();
        self.flatten(&index.version_at(date).tree, &mut Vec::new(), &mut settings);
        settings
    }

    fn flatten<'n>(&self, node: &'n Node, path: &mut Vec<&'n str>, settings: &mut IndexMap<String, String>) {
        if !node.is_map() || self.grammar.is_replaced_whole(path) {
            settings.insert(path.join("."), self.one_line(node));
            return;
        }
        for (key, child) in node.entries() {
            path.push(key);
            self.flatten(child, path, settings);
            path.pop();
        }
    }

    pub(super) fn one_line(&self, node: &Node) -> String {
        let script_file = |name: &str| {
            self.sources
                .iter()
                .flatten()
                .find(|file| name.ends_with(".rhai") && file.is_at(name, &node.position.source))
        };
        match &node.content {
            Content::Text(text) => script_file(text.trim()).map_or(&**text, |file| &file.text).trim().to_owned(),
            Content::List(items) => {
                format!("[{}]", items.iter().map(|item| self.one_line(item)).collect::<Vec<_>>().join(", "))
            }
            Content::Map(_) => {
                let mut entries: Vec<_> = node.entries().collect();
                entries.sort_by_key(|(key, _)| (*key != "field", *key == "clause", *key));
                format!(
                    "{{ {} }}",
                    entries
                        .iter()
                        .map(|(key, value)| format!("{key}: {}", self.one_line(value)))
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            }
            _ => node.to_exact_json().to_string(),
        }
    }
}

impl Index {
    /// The short name by which commands and data tables refer to the index.
    pub fn code(&self) -> &str {
        &self.code
    }

    /// The full name, or the code if the definition gives none.
    pub fn name(&self) -> &str {
        self.latest().name.as_deref().unwrap_or(&self.code)
    }

    /// Its code and any changed settings, which tell it from its variants where they share work.
    pub(crate) fn identity(&self) -> String {
        self.settings.iter().fold(self.code.clone(), |identity, setting| format!("{identity}\n{setting}"))
    }

    /// A sentence that says which settings differ from its files, if any do.
    pub(crate) fn variation(&self) -> Option<String> {
        let settings: Vec<String> = self.settings.iter().map(Setting::to_string).collect();
        (!settings.is_empty()).then(|| format!("This is a variant of {}, with {}.", self.code, settings.join(", ")))
    }

    pub(crate) fn version_at(&self, date: Date) -> &Version {
        &self.versions[self.versions.partition_point(|version| version.from <= date).saturating_sub(1)]
    }

    pub(crate) fn at(&self, date: Date) -> &Spec {
        &self.version_at(date).spec
    }

    pub(crate) fn latest(&self) -> &Spec {
        self.at(Date::MAX)
    }

    /// The kind of formula, as the definition spells it, such as `total_return`.
    pub fn kind(&self) -> &str {
        &self.latest().formula.kind
    }

    /// Whether it has values during the day as well as at the close.
    pub fn is_real_time(&self) -> bool {
        self.latest().frequency == Frequency::RealTime
    }

    /// The first date and level, if the definition gives them.
    pub fn inception(&self) -> Option<(NaiveDate, Decimal)> {
        self.latest().inception.as_ref().map(|inception| (inception.date.civil(), inception.value.0))
    }

    /// The calculation day that `time` falls on.
    pub(crate) fn date_of(&self, time: Instant) -> Date {
        self.at(Date::of(time)).hours.as_ref().map_or(Date::of(time), |hours| hours.date_of(time))
    }

    pub(crate) fn trading_days<'m>(&self, market: &'m Market) -> &'m Calendar {
        self.latest().trading_days(market)
    }

    /// No value is calculated after this day.
    pub(crate) fn last_day(&self) -> Date {
        self.latest().last_day.unwrap_or(Date::MAX)
    }

    pub(crate) fn specs(&self) -> impl Iterator<Item = &Spec> {
        self.versions.iter().map(|version| &version.spec)
    }

    /// The codes of the indices that this one is a union of or is calculated from, at any time.
    pub(crate) fn sources(&self) -> impl Iterator<Item = &str> {
        self.specs().flat_map(Spec::sources).map(|(_, code)| code)
    }

    /// The first rules with each amendment to them, as a definition that extends nothing and gives the same history.
    pub(crate) fn with_amendments(&self, grammar: &Grammar) -> Json {
        let amendment = |pair: &[Version]| {
            let [old, new] = [&pair[0], &pair[1]].map(|version| self.resolved(grammar, version.from));
            let Json::Object(changes) = grammar.difference(&old, &new, &mut Vec::new())? else { return None };
            let head = [("effective".to_owned(), json!(pair[1].from)), ("reason".to_owned(), json!(pair[1].reason))];
            let announced = pair[1].announced.map(|date| ("announced".to_owned(), json!(date)));
            Some(Json::Object(head.into_iter().chain(announced).chain(changes).collect()))
        };
        let mut first = self.resolved(grammar, Date::MIN);
        let amendments = self.versions.windows(2).filter_map(amendment).collect::<Vec<_>>();
        if !amendments.is_empty() {
            first["amendments"] = amendments.into();
        }
        first
    }

    /// The rules in force on `date`, as a definition that extends nothing.
    pub(crate) fn resolved(&self, grammar: &Grammar, date: Date) -> Json {
        let tree = &self.version_at(date).tree;
        let mut resolved = json!({ "code": self.code });
        for key in grammar.resolved["properties"].as_object().into_iter().flat_map(|map| map.keys()) {
            if let Some(setting) = tree.get(key) {
                resolved[key] = setting.to_exact_json();
            }
        }
        resolved
    }
}
