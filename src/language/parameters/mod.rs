//! A template's named, typed parameters: declared under `parameters`, used as `$name`, and set under `with`.

mod misspelt;
pub(super) mod overridden;
mod within_text;

use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::{Value as Json, json};

use super::check::Resources;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::revision::Correction;
use crate::basics::text::{quoted, suggest};
use crate::basics::yaml::{Content, Node, Size, percent_as_fraction, stray_key_fix};
use crate::market::Scales;

const TYPES: [&str; 7] = ["number", "text", "flag", "date", "rating", "list", "map"];

/// By the names of the parameters.
type Values<'a> = IndexMap<&'a str, Node>;

/// The schemas of the keys `parameters` and `with`.
pub(super) fn schemas() -> [Json; 2] {
    let parameter = json!({
        "type": "object",
        "properties": {
            "type": { "type": "string", "enum": TYPES },
            "default": { "description": "Without one, the parameter must be set. With `null`, what it stands in is left out." },
            "note": { "description": "What it means.", "type": "string" }
        },
        "required": ["type"],
        "additionalProperties": false
    });
    [
        json!({ "description": "Values that this file writes as `$name`, and that an index sets under `with`.", "type": "object", "additionalProperties": parameter }),
        json!({ "description": "Values for the parameters of what this file extends.", "type": "object" }),
    ]
}

fn declared(file: &Node) -> impl Iterator<Item = (&str, &Node)> {
    file.get("parameters").into_iter().flat_map(Node::entries)
}

/// Whether `node` stands for one of the parameters that `file` declares.
pub(super) fn is_placeholder(file: &Node, node: &Node) -> bool {
    node.text().and_then(|text| text.strip_prefix('$')).is_some_and(|name| declared(file).any(|(own, _)| own == name))
}

/// `chain` is a file and all that it extends, nearest first. Returns each with its parameters filled in, or `None` if
/// one lacks a value or has a faulty one. Only a whole index must set them all.
pub(super) fn fill(chain: &[&Node], is_whole: bool, resources: &Resources<'_>) -> Option<Vec<Node>> {
    let Resources { grammar, scales, log, revision, .. } = resources;
    let mut given = IndexMap::<String, Node>::new();
    let mut filled = Vec::new();
    let mut is_sound = true;
    let names = || chain.iter().flat_map(|file| declared(file)).map(|(name, _)| name);
    if revision.has(Correction::ParameterValues) {
        misspelt::report(chain[0], &names().collect::<Vec<_>>(), log);
    }
    for (name, value) in
        chain[0].get("with").into_iter().flat_map(Node::entries).filter(|(name, _)| names().all(|known| known != *name))
    {
        log.add(
            Diagnostic::error(Code::InvalidDefinition, format!("there is no parameter {}", quoted(name)))
                .at(value.key_position.place())
                .fix(if name.contains(':') || name.parse::<u64>().is_ok() {
                    stray_key_fix(name).to_owned()
                } else {
                    suggest(name, names())
                }),
        );
        is_sound = false;
    }
    for (name, value) in chain[0].get("with").into_iter().flat_map(Node::entries) {
        if let Some(warning) = overridden::always(name, chain, grammar) {
            log.add(warning.at(value.key_position.place()));
        }
    }
    for (at, file) in chain.iter().enumerate() {
        let mut file = (*file).clone();
        let mut values = IndexMap::new();
        for (name, parameter) in declared(chain[at]) {
            let kind = parameter.get("type").and_then(Node::text).unwrap_or_default();
            let own = chain[at].get("with").and_then(|with| with.get(name));
            match given.get(name).or(own.filter(|own| !is_placeholder(chain[at], own))).or(parameter.get("default")) {
                Some(value) if value.is_null() || has_type(value, kind, scales) => {
                    _ = values.insert(name, value.clone())
                }
                Some(value) => {
                    log.add(
                        Diagnostic::error(Code::InvalidDefinition, format!("the parameter `{name}` takes a {kind}"))
                            .at(value.place())
                            .fix(value.text().and_then(percent_as_fraction).unwrap_or(format!("write a {kind}"))),
                    );
                    is_sound = false;
                }
                None => {
                    let note =
                        parameter.get("note").and_then(Node::text).map_or(String::new(), |note| format!(" ({note})"));
                    let fault =
                        Diagnostic::error(Code::InvalidDefinition, format!("the parameter `{name}` is not set{note}"))
                            .at(chain[0].nearest(&["extends"]).place());
                    is_whole.then(|| log.add(fault.fix(format!("give a {kind} under `with: {{ {name}: ... }}`"))));
                    is_sound = false;
                }
            }
        }
        if is_sound && !values.is_empty() {
            file.entries_mut().map(|map| map.shift_remove("parameters"));
            is_sound = log.keep(check_size(&file, &values)).is_some() && {
                substitute(&mut file, &values, resources, &mut Vec::new());
                grammar.file_validator().check(&mut file, log)
            };
        }
        for (name, value) in file.get("with").into_iter().flat_map(Node::entries) {
            given.entry(name.to_owned()).or_insert_with(|| value.clone());
        }
        filled.push(file);
    }
    is_sound.then_some(filled)
}

fn has_type(value: &Node, kind: &str, scales: &Scales) -> bool {
    match (kind, &value.content) {
        ("number", Content::Number(_))
        | ("text", Content::Text(_))
        | ("flag", Content::Flag(_))
        | ("list", Content::List(_))
        | ("map", Content::Map(_)) => true,
        ("date", Content::Text(text)) => text.parse::<Date>().is_ok(),
        ("rating", Content::Text(text)) => scales.named(text).next().is_some(),
        _ => false,
    }
}

/// Fails if `file` would be too large with `values` filled in. It is measured first, as a long value may stand in many places.
fn check_size(file: &Node, values: &Values<'_>) -> Result<(), Diagnostic> {
    let sizes: IndexMap<&str, Size> = values.iter().map(|(name, value)| (*name, value.size())).collect();
    let mut total = Size::default();
    let mut excess = None;
    file.visit(&mut Vec::new(), &mut |_, node| {
        let names = node.text().into_iter().flat_map(within_text::names);
        names.filter_map(|name| sizes.get(name)).for_each(|size| total.add(*size));
        excess = excess.take().or_else(|| total.excess().map(|limit| (limit, node.place())));
    });
    match excess {
        None => Ok(()),
        Some((limit, place)) => Err(Diagnostic::error(
            Code::LimitExceeded,
            format!("its parameters, wherever they are filled in, come to more than {limit}"),
        )
        .at(place)
        .fix("keep long lists in the data folder, and use a long value once, in a derived field")),
    }
}

/// Returns `None` if `node` has no placeholder, and else whether any of them has a value. A key whose parameter has no
/// value is left out, and so is a rule or another named entry if none of its parameters has one.
fn substitute(node: &mut Node, values: &Values<'_>, resources: &Resources<'_>, path: &mut Vec<String>) -> Option<bool> {
    if let Some(value) = node.text().and_then(|text| values.get(text.strip_prefix('$')?)) {
        if !value.is_null() {
            *node = value.clone();
        }
        return Some(!value.is_null());
    }
    let mut has_value = None;
    match &mut node.content {
        Content::Text(text) if text.contains('$') => {
            let is_hook = is_hook(path, text) && resources.revision.has(Correction::ParameterValues);
            let filled =
                if is_hook { within_text::hook(text, values, resources) } else { within_text::plain(text, values) };
            *text = filled.into();
        }
        Content::List(items) => Arc::make_mut(items).retain_mut(|item| {
            // An item has no path of its own that could be a named entry's.
            let found = substitute(item, values, resources, &mut vec![String::new(); 3]);
            has_value = has_value.max(found);
            found != Some(false) || item.is_map()
        }),
        Content::Map(map) => Arc::make_mut(map).retain(|key, child| {
            path.push(key.to_string());
            let found = substitute(child, values, resources, path);
            let is_entry = resources.grammar.is_named_entry(path);
            path.pop();
            has_value = has_value.max(found);
            found != Some(false) || child.text().is_none() && !is_entry
        }),
        _ => {}
    }
    has_value
}

/// Whether `text`, which is at `path`, is a hook's source rather than the name of its file or any other text.
fn is_hook(path: &[impl AsRef<str>], text: &str) -> bool {
    path.last().is_some_and(|key| key.as_ref() == "script") && !text.trim().ends_with(".rhai")
}
