//! JSON Schemas: generating them, and checking a file against one with errors that point into the file.

use std::sync::Arc;

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde::de::DeserializeOwned;
use serde_json::Value as Json;

use super::node::{Content, Node, parse_decimal};
use super::source::{NO_BREAK_FIX, NO_BREAK_SPACE, Source};
use super::violations::{Schema, Violation};
use crate::basics::diagnostic::{Code, Diagnostic, Log, Result};
use crate::basics::text::{nearest, quoted, suggest};

pub(crate) fn schema_for<T: JsonSchema>() -> Json {
    // Inlined, an optional map has no `anyOf`, whose errors could not name the faulty key.
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    let mut schema = settings.into_generator().into_root_schema_for::<T>().to_value();
    drop_number_formats(&mut schema);
    schema
}

/// Formats such as `uint32` are unknown to editors; their ranges are stated anyway.
fn drop_number_formats(schema: &mut Json) {
    if let Json::Object(map) = schema {
        map.retain(|key, value| key != "format" || !value.as_str().is_some_and(|f| f.contains("int") || f == "double"));
        map.values_mut().for_each(drop_number_formats);
    }
}

/// The part of `schema` that governs the child `key`.
fn child_schema<'a>(root: &'a Json, schema: &'a Json, key: &str) -> &'a Json {
    let any = || [&schema["additionalProperties"], &schema["items"]].into_iter().find(|child| child.is_object());
    let child = schema["properties"].get(key).or_else(any).unwrap_or(&Json::Null);
    child["$ref"].as_str().and_then(|target| root.pointer(target.trim_start_matches('#'))).unwrap_or(child)
}

fn keys_of(schema: &Json) -> impl Iterator<Item = &str> {
    schema["properties"].as_object().into_iter().flatten().map(|(key, _)| key.as_str())
}

pub(super) fn is_code(text: &str) -> bool {
    (1..=64).contains(&text.chars().count())
        && text.starts_with(char::is_alphanumeric)
        && text.chars().all(|c| c.is_alphanumeric() || "-+_.".contains(c))
}

pub(crate) struct Validator(Result<Schema, String>);

impl Validator {
    pub fn new(schema: Json) -> Self {
        Self(Schema::new(schema))
    }

    /// Reports what breaks the schema and removes it from `root`, so that the rest can be checked further.
    pub fn check(&self, root: &mut Node, log: &Log) -> bool {
        self.check_but(root, &|_, _| false, log)
    }

    /// The same, passing over each value of which `is_excused` holds, given the root and that value.
    pub fn check_but(&self, root: &mut Node, is_excused: &dyn Fn(&Node, &Node) -> bool, log: &Log) -> bool {
        let faulty_schema =
            |cause| Diagnostic::error(Code::SchemaViolation, format!("the built-in schema is faulty: {cause}"));
        let Some(whole) = log.keep(self.0.as_ref().map_err(faulty_schema)) else { return false };
        let mut faulty = Vec::new();
        for (path, violation) in whole.violations(&root.to_json()) {
            let schema = path.iter().fold(&whole.root, |schema, key| child_schema(&whole.root, schema, key));
            let node = root.nearest(&path);
            match &violation {
                _ if is_excused(root, node) => {}
                Violation::UnknownKey(key) => {
                    let place = node.nearest(&[key]).key_position.place();
                    let diagnostic =
                        Diagnostic::error(Code::SchemaViolation, format!("unknown key {}", quoted(key))).at(place);
                    log.add(diagnostic.fix(if key.contains(NO_BREAK_SPACE) {
                        NO_BREAK_FIX.to_owned()
                    } else if node.nearest(&[key]).is_null()
                        && (key.contains(':') || nearest(key, keys_of(schema)).is_none())
                    {
                        super::stray_key_fix(key).to_owned()
                    } else {
                        suggest(key, keys_of(schema))
                    }));
                    faulty.push([&path[..], std::slice::from_ref(key)].concat());
                }
                Violation::MissingKey(key) => {
                    let unknown = node.entries().map(|(key, _)| key).filter(|key| keys_of(schema).all(|k| k != *key));
                    if nearest(key, unknown).is_none() {
                        log.add(missing_key(node, key, schema));
                    }
                    faulty.push(path);
                }
                _ if faulty.contains(&path) => {}
                fault => {
                    let diagnostic = wrong_value(node, &path, schema, fault);
                    log.add(
                        node.text().and_then(super::percent_as_fraction).into_iter().fold(diagnostic, Diagnostic::fix),
                    );
                    faulty.push(path);
                }
            }
        }
        faulty.iter().for_each(|path| root.prune(path));
        faulty.is_empty()
    }

    /// The checked value of a whole file.
    pub fn read<T: DeserializeOwned>(&self, mut node: Node, log: &Log) -> Option<T> {
        self.check(&mut node, log).then(|| log.keep(deserialize(&node)))?
    }
}

pub(crate) fn deserialize<T: DeserializeOwned>(node: &Node) -> Result<T, Diagnostic> {
    serde_json::from_value(node.to_exact_json())
        .map_err(|cause| Diagnostic::error(Code::SchemaViolation, cause.to_string()).at(node.place()))
}

/// Reads a YAML file that is not a definition, with the same checks and messages.
pub(crate) fn read_settings<T: JsonSchema + DeserializeOwned>(source: &Arc<Source>) -> Result<T> {
    read_settings_over(source, None)
}

/// Like [`read_settings`], taking from `defaults` each top-level key that `source` lacks.
pub(crate) fn read_settings_over<T: JsonSchema + DeserializeOwned>(
    source: &Arc<Source>,
    defaults: Option<&Arc<Source>>,
) -> Result<T> {
    let log = Log::default();
    let mut node = Node::parse(source, &log);
    let mut defaults = defaults.and_then(|defaults| Node::parse(defaults, &log));
    if let Some((own, defaults)) =
        node.as_mut().and_then(Node::entries_mut).zip(defaults.as_mut().and_then(Node::entries_mut))
    {
        defaults.drain(..).for_each(|(key, value)| _ = own.entry(key).or_insert(value));
    }
    let settings = node.and_then(|node| Validator::new(schema_for::<T>()).read(node, &log));
    log.finish()?;
    settings.ok_or_else(|| Diagnostic::error(Code::SchemaViolation, format!("cannot read {}", source.name)).into())
}

fn missing_key(node: &Node, key: &str, schema: &Json) -> Diagnostic {
    let fix = format!("add `{key}`: {}", expectation(&schema["properties"][key]));
    Diagnostic::error(Code::SchemaViolation, format!("the key `{key}` is missing")).at(node.place()).fix(fix)
}

/// Reports the keys that a merged definition still lacks, and removes the parts that lack them.
pub(crate) fn require_keys(node: &mut Node, schema: &Json, log: &Log) -> bool {
    let required = || schema["required"].as_array().into_iter().flatten().filter_map(Json::as_str);
    let absent: Vec<&str> = required().filter(|key| node.get(key).is_none()).collect();
    if !node.pruned {
        absent.iter().for_each(|key| log.add(missing_key(node, key, schema)));
    }
    let maps: Vec<String> = node.entries().filter(|(_, child)| child.is_map()).map(|(key, _)| key.to_owned()).collect();
    for key in maps {
        let child = node.entries_mut().and_then(|map| map.get_mut(key.as_str()));
        if child.is_some_and(|child| !require_keys(child, child_schema(schema, schema, &key), log)) {
            node.prune(&[key]);
        }
    }
    required().all(|key| node.get(key).is_some())
}

fn wrong_value(node: &Node, path: &[String], schema: &Json, fault: &Violation) -> Diagnostic {
    let found = match &node.content {
        Content::Null => "empty".to_owned(),
        Content::Flag(flag) => format!("`{flag}`"),
        Content::Number(text) | Content::Text(text) => quoted(text),
        Content::List(items) => format!("a list of {}", items.len()),
        Content::Map(_) => "a map".to_owned(),
    };
    let key = path.iter().rfind(|key| key.parse::<usize>().is_err()).map_or("the file".to_owned(), |key| quoted(key));
    let fix = match (fault, node.text()) {
        (Violation::Choice, Some(word)) => suggest(word, choices_of(schema)),
        (_, Some(text)) if text.contains(NO_BREAK_SPACE) => NO_BREAK_FIX.to_owned(),
        (Violation::Type, Some(text))
            if matches!(node.content, Content::Text(_))
                && parse_decimal(text).is_some()
                && types_of(schema).iter().any(|name| ["number", "integer"].contains(name)) =>
        {
            format!("quotation marks make it text; write {text} without them")
        }
        (Violation::Type, Some(number)) if types_of(schema).contains(&"string") => format!("quote it: '{number}'"),
        _ => format!("write {}", expectation(schema)),
    };
    Diagnostic::error(Code::SchemaViolation, format!("{key} cannot be {found}")).at(node.place()).fix(fix)
}

fn choices_of(schema: &Json) -> Vec<&str> {
    schema["enum"].as_array().into_iter().flatten().filter_map(Json::as_str).collect()
}

fn types_of(schema: &Json) -> Vec<&str> {
    let types = schema["type"].as_array().map_or(std::slice::from_ref(&schema["type"]), Vec::as_slice);
    types.iter().filter_map(Json::as_str).filter(|name| *name != "null").collect()
}

/// What `schema` accepts, in words.
fn expectation(schema: &Json) -> String {
    let limits = |keywords: &[(&str, &str)]| {
        let stated = keywords.iter().filter_map(|(keyword, words)| Some(format!(", {words} {}", schema.get(keyword)?)));
        stated.collect::<String>()
    };
    let range = [("exclusiveMinimum", "above"), ("minimum", "at least"), ("maximum", "at most")];
    let range = if schema.get("exclusiveMinimum").is_some() { limits(&[range[0], range[2]]) } else { limits(&range) };
    let described = |name: &&str| match (*name, schema["format"].as_str()) {
        ("string", _) if schema.get("enum").is_some() => format!("one of {}", choices_of(schema).join(", ")),
        ("string", Some("date")) => "a date like 2019-12-31".to_owned(),
        ("string", Some("time-zone")) => "a time zone like Europe/Moscow".to_owned(),
        ("string", Some("clock-time")) => "a time of day like '19:00'".to_owned(),
        ("string", Some("code")) => "up to 64 letters, digits and `-+_.`, starting with a letter or digit".to_owned(),
        ("string", _) => format!("text{}", limits(&[("pattern", "matching")])),
        ("integer", _) => format!("a whole number{range}"),
        ("number", _) => format!("a number{range}"),
        ("boolean", _) => "true or false".to_owned(),
        ("array", _) => {
            format!("a list in brackets{}", limits(&[("minItems", "no fewer than"), ("maxItems", "no more than")]))
        }
        _ if keys_of(schema).next().is_none() => "a map of `name: value` lines".to_owned(),
        _ => format!("a map with keys from {}", keys_of(schema).collect::<Vec<_>>().join(", ")),
    };
    types_of(schema).iter().map(described).collect::<Vec<_>>().join(" or ")
}
