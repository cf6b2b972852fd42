//! Lays one definition over another, for `extends` and for amendments.

use super::yaml::Node;
use crate::problem::{Log, Problem};
use crate::text::{quoted, slip_of};

/// The maps of named entries. An entry is replaced whole, so that one line shows all of a rule.
const NAMED_ENTRIES: &[&[&str]] = &[
    &["eligibility"],
    &["hours", "sessions"],
    &["curve", "base", "groups"],
    &["variance", "series", "eligibility"],
    &["variance", "strikes", "eligibility"],
    &["fields"],
    &["selection"],
    &["weighting", "caps"],
    &["decisions", "watch"],
];

/// Keys that describe a file rather than the index's rules.
const FILE_KEYS: [&str; 6] = ["code", "template", "extends", "amendments", "effective", "reason"];
const NOT_INHERITED: [&str; 3] = ["name", "note", "acknowledge"];

fn is_named_entry(path: &[impl AsRef<str>]) -> bool {
    let parent = path.split_last().map(|(_, parent)| parent).unwrap_or_default();
    NAMED_ENTRIES.iter().any(|known| known.iter().copied().eq(parent.iter().map(AsRef::as_ref)))
}

pub(super) fn is_replaced_whole(path: &[impl AsRef<str>]) -> bool {
    is_named_entry(path) || matches!(path, [only] if only.as_ref() == "pricing")
}

/// Merges `layer` into `base`. `inherited` says that the layer comes from a parent rather than the index's own file.
pub(super) fn lay_over(base: &mut Node, layer: &Node, inherited: bool, log: &Log) {
    base.pruned |= layer.pruned;
    for (key, value) in layer.entries() {
        if !(FILE_KEYS.contains(&key) || inherited && NOT_INHERITED.contains(&key)) {
            merge_entry(base, &mut vec![key], value, log);
        }
    }
}

fn merge_entry<'a>(parent: &mut Node, path: &mut Vec<&'a str>, value: &'a Node, log: &Log) {
    let (Some(map), Some(&key)) = (parent.entries_mut(), path.last()) else { return };
    if value.is_null() {
        if map.shift_remove(key).is_none() && is_named_entry(path) {
            let message = format!("there is no {} to drop", quoted(key));
            let problem = match slip_of(key, map.keys().map(|known| &**known)) {
                Some(meant) => Problem::error(message).fix(format!("did you mean `{meant}`?")),
                None => Problem::warning(message).fix("remove the line"),
            };
            log.add(problem.at(value.place()));
        }
        return;
    }
    if !value.is_map() || is_replaced_whole(path) {
        map.insert(key.into(), value.clone());
        return;
    }
    let merged = map.entry(key.into()).or_insert_with(|| value.emptied());
    merged.pruned |= value.pruned;
    merged.key_position = value.key_position.clone();
    for (key, value) in value.entries() {
        path.push(key);
        merge_entry(merged, path, value, log);
        path.pop();
    }
}

impl Node {
    /// An empty map at this node's position.
    pub(super) fn emptied(&self) -> Self {
        Self { content: super::yaml::Content::Map(Default::default()), pruned: false, ..self.clone() }
    }
}
