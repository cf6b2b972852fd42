//! Lays one definition over another, for `extends` and for amendments.

use serde_json::Value as Json;

use super::grammar::Grammar;
use crate::basics::diagnostic::{Code, Diagnostic, Log};
use crate::basics::text::{quoted, slip_of};
use crate::basics::yaml::Node;

/// The maps of named entries. An entry is replaced whole, so that one line shows all of a rule.
const NAMED_ENTRIES: &[&[&str]] = &[
    &["eligibility"],
    &["hours", "sessions"],
    &["fields"],
    &["tables"],
    &["selection"],
    &["weighting", "caps"],
    &["weighting", "floors"],
    &["decisions", "watch"],
];

/// Keys that describe a file rather than the index's rules.
pub(super) const FILE_KEYS: [&str; 9] =
    ["announced", "code", "template", "extends", "parameters", "with", "amendments", "effective", "reason"];
/// Keys that say the same in different ways. Setting one drops the inherited others.
const ALTERNATIVES: [(&str, &[&str]); 7] = [
    ("day", &["trading_day", "trading_days_later", "weekday", "week"]),
    ("trading_day", &["day", "trading_days_later", "weekday", "week"]),
    ("weekday", &["day", "trading_day", "trading_days_later"]),
    ("months_later", &["trading_days_later"]),
    ("trading_days_later", &["months_later", "day", "trading_day", "weekday", "week"]),
    ("list", &["union_of"]),
    ("union_of", &["list"]),
];
const NOT_INHERITED: [&str; 3] = ["name", "note", "acknowledge"];

impl Grammar {
    pub(crate) fn is_replaced_whole(&self, path: &[impl AsRef<str>]) -> bool {
        let is_whole_section =
            |key: &str| self.sections().any(|section| section.key == key && section.is_replaced_whole);
        self.is_named_entry(path) || matches!(path, [only] if is_whole_section(only.as_ref()))
    }

    pub(super) fn is_named_entry(&self, path: &[impl AsRef<str>]) -> bool {
        let parent = path.split_last().map(|(_, parent)| parent).unwrap_or_default();
        NAMED_ENTRIES
            .iter()
            .chain(self.sections().flat_map(|section| section.named_entries))
            .any(|known| known.iter().copied().eq(parent.iter().map(AsRef::as_ref)))
    }

    /// Merges `layer` into `base`. `inherited` says that the layer comes from a parent rather than the index's own
    /// file.
    pub(super) fn lay_over(&self, base: &mut Node, layer: &Node, inherited: bool, log: &Log) {
        base.pruned |= layer.pruned;
        for (key, value) in layer.entries() {
            if !(FILE_KEYS.contains(&key) || inherited && NOT_INHERITED.contains(&key)) {
                self.merge_entry(base, &mut vec![key], value, log);
            }
        }
    }

    /// What an amendment at `path` must say to turn `old` into `new`; `None` if they are the same.
    pub(super) fn difference(&self, old: &Json, new: &Json, path: &mut Vec<String>) -> Option<Json> {
        let Some((old, new)) = old.as_object().zip(new.as_object()).filter(|_| !self.is_replaced_whole(path)) else {
            return (old != new).then(|| new.clone());
        };
        let mut changes = serde_json::Map::new();
        for key in new.keys().chain(old.keys().filter(|key| !new.contains_key(*key))) {
            path.push(key.clone());
            changes.extend(
                self.difference(old.get(key).unwrap_or(&Json::Null), new.get(key).unwrap_or(&Json::Null), path)
                    .map(|change| (key.clone(), change)),
            );
            path.pop();
        }
        (!changes.is_empty()).then(|| changes.into())
    }

    fn merge_entry<'a>(&self, parent: &mut Node, path: &mut Vec<&'a str>, value: &'a Node, log: &Log) {
        let is_pruned = parent.pruned;
        let (Some(map), Some(&key)) = (parent.entries_mut(), path.last()) else { return };
        if value.is_null() {
            if map.shift_remove(key).is_none() && self.is_named_entry(path) && !is_pruned {
                let message = format!("there is no {} to drop", quoted(key));
                let diagnostic = match slip_of(key, map.keys().map(|known| &**known)) {
                    Some(meant) => {
                        Diagnostic::error(Code::InvalidDefinition, message).fix(format!("did you mean `{meant}`?"))
                    }
                    None => Diagnostic::warning(Code::InvalidDefinition, message).fix("remove the line"),
                };
                log.add(diagnostic.at(value.place()));
            }
            return;
        }
        if !value.is_map() || self.is_replaced_whole(path) {
            map.insert(key.into(), value.clone());
            return;
        }
        let merged = map.entry(key.into()).or_insert_with(|| value.emptied());
        merged.pruned |= value.pruned;
        merged.key_position = value.key_position.clone();
        let replaced = ALTERNATIVES
            .iter()
            .filter(|(key, _)| path[0] == "review" && value.get(key).is_some_and(|own| !own.is_null()));
        replaced
            .flat_map(|(_, others)| *others)
            .for_each(|other| _ = merged.entries_mut().map(|map| map.shift_remove(*other)));
        for (key, value) in value.entries() {
            path.push(key);
            self.merge_entry(merged, path, value, log);
            path.pop();
        }
    }
}
