//! Lays one definition over another, for `extends` and for amendments.

use super::grammar::Grammar;
use crate::basics::diagnostic::{Code, Diagnostic, Log};
use crate::basics::text::{quoted, slip_of};
use crate::basics::yaml::Node;

/// The maps of named entries. An entry is replaced whole, so that one line shows all of a rule.
const NAMED_ENTRIES: &[&[&str]] = &[
    &["eligibility"],
    &["hours", "sessions"],
    &["fields"],
    &["selection"],
    &["weighting", "caps"],
    &["decisions", "watch"],
];

/// Keys that describe a file rather than the index's rules.
const FILE_KEYS: [&str; 6] = ["code", "template", "extends", "amendments", "effective", "reason"];
const NOT_INHERITED: [&str; 3] = ["name", "note", "acknowledge"];

impl Grammar {
    pub(crate) fn is_replaced_whole(&self, path: &[impl AsRef<str>]) -> bool {
        self.is_named_entry(path) || matches!(path, [only] if only.as_ref() == "pricing")
    }

    fn is_named_entry(&self, path: &[impl AsRef<str>]) -> bool {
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

    fn merge_entry<'a>(&self, parent: &mut Node, path: &mut Vec<&'a str>, value: &'a Node, log: &Log) {
        let (Some(map), Some(&key)) = (parent.entries_mut(), path.last()) else { return };
        if value.is_null() {
            if map.shift_remove(key).is_none() && self.is_named_entry(path) {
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
        for (key, value) in value.entries() {
            path.push(key);
            self.merge_entry(merged, path, value, log);
            path.pop();
        }
    }
}
