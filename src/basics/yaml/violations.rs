//! Checks a value against one of our own JSON Schemas.
//!
//! These use a dozen keywords. A validator for all of JSON Schema would be a sixth of the build and a quarter of the
//! program, so the tests compare this one with it instead.

use std::collections::HashMap;

use regex_lite::Regex;
use serde_json::Value as Json;

use super::schema::is_code;
use crate::basics::date::Date;

const ANNOTATIONS: [&str; 4] = ["$schema", "title", "description", "default"];
const KEYWORDS: [&str; 15] = [
    "$ref",
    "type",
    "enum",
    "minimum",
    "maximum",
    "exclusiveMinimum",
    "minLength",
    "pattern",
    "format",
    "minItems",
    "maxItems",
    "items",
    "properties",
    "additionalProperties",
    "required",
];

#[derive(Debug, PartialEq)]
pub(super) enum Violation {
    Type,
    Choice,
    /// Of the right type, but beyond a limit or in the wrong form.
    Value,
    UnknownKey(String),
    MissingKey(String),
}

/// Each with the keys that lead to the value.
type Violations = Vec<(Vec<String>, Violation)>;

pub(super) struct Schema {
    pub root: Json,
    patterns: HashMap<String, Regex>,
}

impl Schema {
    /// Fails on any keyword that would not be checked.
    pub fn new(root: Json) -> Result<Self, String> {
        let mut patterns = HashMap::new();
        let mut open = vec![&root];
        while let Some(schema) = open.pop() {
            for (keyword, value) in schema.as_object().into_iter().flatten() {
                match (keyword.as_str(), value.as_str()) {
                    ("properties", _) => open.extend(value.as_object().into_iter().flat_map(|map| map.values())),
                    ("items" | "additionalProperties", _) if !value.is_array() => open.push(value),
                    ("pattern", Some(text)) => {
                        drop(patterns.insert(text.to_owned(), Regex::new(text).map_err(|cause| cause.to_string())?))
                    }
                    ("format", Some(name)) if has_format("", name).is_some() => {}
                    ("$ref", Some(target)) if root.pointer(target.trim_start_matches('#')).is_some() => {}
                    (other, _)
                        if ["items", "format", "$ref"].contains(&other)
                            || !KEYWORDS.contains(&other) && !ANNOTATIONS.contains(&other) =>
                    {
                        return Err(format!("`{keyword}: {value}` is not supported"));
                    }
                    _ => {}
                }
            }
        }
        Ok(Self { root, patterns })
    }

    pub fn violations(&self, value: &Json) -> Violations {
        let mut found = Vec::new();
        self.check(&self.root, value, &mut Vec::new(), &mut found);
        found
    }

    fn check(&self, schema: &Json, value: &Json, path: &mut Vec<String>, found: &mut Violations) {
        if let Some(target) =
            schema["$ref"].as_str().and_then(|target| self.root.pointer(target.trim_start_matches('#')))
        {
            return self.check(target, value, path, found);
        }
        found.extend(self.own_violation(schema, value).map(|violation| (path.clone(), violation)));
        let mut descend = |key: String, schema: &Json, child: &Json, found: &mut Violations| {
            path.push(key);
            self.check(schema, child, path, found);
            path.pop();
        };
        let mut own = Vec::new();
        match value {
            Json::Array(items) => {
                items.iter().enumerate().for_each(|(at, item)| descend(at.to_string(), &schema["items"], item, found))
            }
            Json::Object(map) => {
                for (key, child) in map {
                    match schema["properties"].get(key).unwrap_or(&schema["additionalProperties"]) {
                        Json::Bool(false) => own.push(Violation::UnknownKey(key.clone())),
                        schema => descend(key.clone(), schema, child, found),
                    }
                }
                let required = schema["required"].as_array().into_iter().flatten().filter_map(Json::as_str);
                own.extend(
                    required.filter(|key| !map.contains_key(*key)).map(|key| Violation::MissingKey(key.to_owned())),
                );
            }
            _ => {}
        }
        found.extend(own.into_iter().map(|violation| (path.clone(), violation)));
    }

    fn own_violation(&self, schema: &Json, value: &Json) -> Option<Violation> {
        let types = schema.get("type").map(|types| types.as_array().map_or(std::slice::from_ref(types), Vec::as_slice));
        if types.is_some_and(|types| !types.iter().filter_map(Json::as_str).any(|name| has_type(value, name))) {
            return Some(Violation::Type);
        } else if schema["enum"].as_array().is_some_and(|choices| !choices.contains(value)) {
            return Some(Violation::Choice);
        }
        let holds = |keyword: &str, test: &dyn Fn(f64) -> bool| schema[keyword].as_f64().is_none_or(test);
        let is_right = match value {
            Json::Number(number) => number.as_f64().is_some_and(|number| {
                holds("minimum", &|least| number >= least)
                    && holds("maximum", &|most| number <= most)
                    && holds("exclusiveMinimum", &|bound| number > bound)
            }),
            Json::String(text) => {
                holds("minLength", &|least| text.chars().count() as f64 >= least)
                    && schema["pattern"]
                        .as_str()
                        .and_then(|pattern| self.patterns.get(pattern))
                        .is_none_or(|pattern| pattern.is_match(text))
                    && schema["format"].as_str().is_none_or(|name| has_format(text, name) == Some(true))
            }
            Json::Array(items) => {
                holds("minItems", &|least| items.len() as f64 >= least)
                    && holds("maxItems", &|most| items.len() as f64 <= most)
            }
            _ => true,
        };
        (!is_right).then_some(Violation::Value)
    }
}

fn has_type(value: &Json, name: &str) -> bool {
    match value {
        Json::Null => name == "null",
        Json::Bool(_) => name == "boolean",
        Json::Number(number) => {
            name == "number" || name == "integer" && number.as_f64().is_some_and(|number| number.fract() == 0.0)
        }
        Json::String(_) => name == "string",
        Json::Array(_) => name == "array",
        Json::Object(_) => name == "object",
    }
}

/// `None` if there is no such format.
fn has_format(text: &str, name: &str) -> Option<bool> {
    match name {
        "date" => Some(text.parse::<Date>().is_ok()),
        "time-zone" => Some(text.parse::<chrono_tz::Tz>().is_ok()),
        "clock-time" => Some(text.parse::<chrono::NaiveTime>().is_ok()),
        "code" => Some(is_code(text)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use serde_json::json;

    use super::*;

    /// Mostly in the shape of `schema`, so that every depth is reached.
    fn sample(root: &Json, schema: &Json, random: &mut fastrand::Rng) -> Json {
        let schema = schema["$ref"].as_str().and_then(|target| root.pointer(&target[1..])).unwrap_or(schema);
        let scalars = json!([
            null,
            true,
            -1,
            0,
            0.5,
            1,
            2.0,
            13,
            1e9,
            "",
            "USD",
            "usd",
            "a b",
            "2021-02-26",
            "19:00",
            "UTC",
            [],
            {}
        ]);
        let mut choices: Vec<&Json> = scalars.as_array().unwrap().iter().collect();
        choices.extend(
            schema["enum"].as_array().into_iter().flatten().chain(schema.get("minimum")).chain(schema.get("maximum")),
        );
        let is_shaped = random.u8(..8) > 0;
        if let Some(properties) = schema["properties"].as_object().filter(|_| is_shaped) {
            let keys: Vec<&str> =
                properties.keys().map(String::as_str).chain(["other"]).filter(|_| random.u8(..3) == 0).collect();
            Json::Object(
                keys.into_iter()
                    .map(|key| (key.to_owned(), sample(root, &schema["properties"][key], random)))
                    .collect(),
            )
        } else if is_shaped && schema["additionalProperties"].is_object() {
            json!({ "any": sample(root, &schema["additionalProperties"], random) })
        } else if is_shaped && schema["items"].is_object() {
            (0..random.u8(..4)).map(|_| sample(root, &schema["items"], random)).collect()
        } else {
            choices[random.usize(..choices.len())].clone()
        }
    }

    #[test]
    fn it_finds_the_faults_that_a_full_validator_finds() {
        let mut random = fastrand::Rng::with_seed(19);
        let mut faults = 0;
        for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/schemas")).unwrap() {
            let root: Json = serde_json::from_slice(&std::fs::read(file.unwrap().path()).unwrap()).unwrap();
            let with_format = |options: jsonschema::ValidationOptions<'static>, name: &'static str| {
                options.with_format(name, move |text: &str| has_format(text, name).unwrap())
            };
            let options =
                ["date", "time-zone", "clock-time", "code"].into_iter().fold(jsonschema::options(), with_format);
            let theirs = options.should_validate_formats(true).build(&root).unwrap();
            let ours = Schema::new(root.clone()).unwrap();
            for _ in 0..1000 {
                let value = sample(&root, &root, &mut random);
                let expected: BTreeSet<String> =
                    theirs.iter_errors(&value).map(|error| error.instance_path().to_string()).collect();
                let found = ours
                    .violations(&value)
                    .into_iter()
                    .map(|(path, _)| path.iter().map(|key| format!("/{key}")).collect());
                assert_eq!(found.collect::<BTreeSet<String>>(), expected, "{value}");
                faults += expected.len();
            }
        }
        assert!(faults > 10_000);
    }

    #[test]
    fn a_keyword_that_would_go_unchecked_is_refused() {
        for schema in
            [json!({ "properties": { "a": { "anyOf": [] } } }), json!({ "format": "email" }), json!({ "items": [] })]
        {
            assert!(Schema::new(schema).is_err());
        }
    }
}
