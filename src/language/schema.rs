//! The JSON Schema of a definition, put together from the shared settings and each family's own.

use serde_json::{Value as Json, json};

use super::grammar::{Grammar, Syntax};
use super::spec::Spec;
use crate::basics::yaml::schema_for;

/// What a resolved index must be.
pub(super) fn resolved_schema(families: &[&Syntax]) -> Json {
    let mut schema = schema_for::<Spec>();
    let kinds = families.iter().flat_map(|family| family.kinds).map(|kind| kind.name);
    schema["properties"]["formula"]["properties"]["kind"]["enum"] = kinds.collect();
    if let Some(properties) = schema["properties"].as_object_mut() {
        for section in families.iter().flat_map(|family| family.sections) {
            let mut own = (section.schema)();
            own.as_object_mut().into_iter().for_each(|own| own.retain(|key, _| key != "$schema" && key != "title"));
            let place = properties.keys().position(|key| key == section.before).unwrap_or(properties.len());
            properties.shift_insert(place, section.key.to_owned(), own);
        }
    }
    schema
}

impl Grammar {
    /// One file may give any part of an index, since the rest can come through `extends`.
    pub fn index_file_schema(&self) -> Json {
        let mut schema = self.resolved.clone();
        self.loosen(&mut schema, &mut Vec::new());
        let name = |description: &str| json!({ "description": description, "type": "string", "format": "code" });
        let mut amendment = json!({
            "effective": { "description": "The first day of the change.", "type": "string", "format": "date" },
            "announced": { "description": "The day on which it was made public.", "type": "string", "format": "date" },
            "with": { "description": "New values for parameters.", "type": "object" },
            "reason": { "description": "Why the rules change.", "type": "string", "minLength": 1 },
        });
        let mut properties = json!({
            "code": name("The index's code. Leave it out of a template."),
            "template": name("The name of a template, which other files extend."),
            "extends": name("A template, or another index's code."),
        });
        [properties["parameters"], properties["with"]] = super::parameters::schemas();
        for (key, setting) in schema["properties"].as_object().into_iter().flatten() {
            properties[key] = setting.clone();
            if !["inception", "calendar"].contains(&key.as_str()) {
                amendment[key] = json!({ "$ref": format!("#/properties/{key}") });
            }
        }
        properties["amendments"] = json!({
            "description": "Dated changes, each merged over the rules before it. Earlier history is untouched.",
            "type": "array",
            "maxItems": 200,
            "items": { "type": "object", "properties": amendment, "required": ["effective", "reason"], "additionalProperties": false },
        });
        schema["properties"] = properties;
        schema["title"] = "Index definition".into();
        schema["type"] = "object".into();
        schema
    }

    /// Lets a value that is merged key by key lack keys, and lets `null` drop any of them.
    fn loosen(&self, schema: &mut Json, path: &mut Vec<String>) {
        for (keyword, null) in [("type", json!("null")), ("enum", Json::Null)] {
            match schema.get_mut(keyword) {
                Some(Json::Array(choices)) if !choices.contains(&null) => choices.push(null),
                Some(single @ Json::String(_)) => *single = Json::Array(vec![single.clone(), null]),
                _ => {}
            }
        }
        let Some(map) = schema.as_object_mut().filter(|_| !self.is_replaced_whole(path)) else { return };
        map.shift_remove("required");
        let mut descend = |key: &str, child: &mut Json| {
            path.push(key.to_owned());
            self.loosen(child, path);
            path.pop();
        };
        if let Some(Json::Object(properties)) = map.get_mut("properties") {
            properties.iter_mut().for_each(|(key, child)| descend(key, child));
        }
        if let Some(entry) = map.get_mut("additionalProperties").filter(|entry| entry.is_object()) {
            descend("*", entry);
        }
    }
}
