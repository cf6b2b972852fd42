//! Turns an edit of definition files into the amendments that would do the same from a date.

use serde_json::{Map, Value as Json};

use super::catalog::Catalog;
use super::index::Index;
use crate::basics::date::Date;

/// No amendment can change these.
const FIXED_KEYS: [&str; 4] = ["extends", "amendments", "inception", "calendar"];

/// A file's settings, with the defaults of its parameters under `with`, since that is how an amendment changes them.
fn amendable(mut file: Json) -> Json {
    let parameters = file.as_object_mut().and_then(|file| file.shift_remove("parameters")).unwrap_or_default();
    for (name, parameter) in parameters.as_object().into_iter().flatten() {
        if file["with"].get(name).is_none() {
            file["with"][name] = parameter["default"].clone();
        }
    }
    file
}

/// A key that is gone from a file takes its parent's value, whereas `null` in an amendment would drop it.
fn restore_inherited(changes: &mut Json, resolved: &Json) {
    match changes {
        Json::Null => *changes = resolved.clone(),
        Json::Object(map) => map.iter_mut().for_each(|(key, change)| restore_inherited(change, &resolved[key])),
        _ => {}
    }
}

impl Catalog {
    /// For each file of `index` that differs from the one in `old`: its name, and what an amendment there must say. `None`
    /// if amendments cannot do the same.
    pub(crate) fn amendments_from<'i>(
        &self,
        old: &Self,
        index: &'i Index,
    ) -> Option<Vec<(&'i str, Map<String, Json>)>> {
        let mut amendments = Vec::new();
        for (name, file) in std::iter::once(&index.code).chain(&index.parents).zip(&index.files) {
            let [before, after] =
                [old, self].map(|catalog| catalog.file(name).map(|own| amendable(own.to_exact_json())));
            let Some(mut changes) = self.grammar.difference(&before?, &after?, &mut Vec::new()) else { continue };
            let drops_parameter = changes
                .get("with")
                .is_some_and(|with| with.as_object().is_none_or(|with| with.values().any(Json::is_null)));
            if drops_parameter || FIXED_KEYS.iter().any(|key| changes.get(key).is_some()) {
                return None;
            }
            restore_inherited(&mut changes, &index.resolved(self.grammar, Date::MAX));
            amendments.push((&**file, std::mem::take(changes.as_object_mut()?)));
        }
        Some(amendments).filter(|amendments| !amendments.is_empty())
    }
}
