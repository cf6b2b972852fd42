//! What the editor can suggest: keys from the schema, and fields and values from the data.

use std::collections::BTreeSet;

use serde::Serialize;
use serde_json::json;

use crate::basics::date::Date;
use crate::families::GRAMMAR;
use crate::language::Index;
use crate::language::fields::{Binding, Domain, Field};
use crate::market::{Market, Scales, Type};
use crate::review::Universe;
use crate::server::route::{Call, Fault, Reply};

/// Its tables describe every field, as a test makes sure.
const MANUAL: &str = include_str!("../../../../docs/reference/fields.md");
const MOST_VALUES: usize = 500;

#[derive(Serialize)]
struct Word {
    name: String,
    description: String,
    /// Those that a field can be compared with.
    values: Vec<String>,
}

/// The row of the manual for the field `name` of the hook variable `variable`.
fn described(variable: &str, name: &str) -> Option<String> {
    let section = MANUAL.split("\n## ").find(|section| section.starts_with(&format!("`{variable}`")))?;
    let describe = |line: &str| {
        let [_, names, unit, meaning, _] = Vec::from_iter(line.split('|').map(str::trim))[..] else { return None };
        names.contains(&format!("`{name}`")).then(|| format!("{} ({unit})", meaning.replace('`', "")))
    };
    section.lines().find_map(describe).or_else(|| MANUAL.lines().find_map(describe))
}

fn values(field: &Field, is_rating: bool, universe: Option<&dyn Universe>, scales: &Scales) -> Vec<String> {
    match (field.kind(), field.domain()) {
        _ if is_rating => scales.international().notches().map(|(_, rating)| rating.to_string()).collect(),
        (Some(Type::Flag), _) => vec!["true".to_owned(), "false".to_owned()],
        (_, Domain::OneOf(choices)) => choices().into_iter().map(str::to_owned).collect(),
        _ => {
            let texts: BTreeSet<_> = universe.into_iter().flat_map(|universe| universe.texts_of(field)).collect();
            texts.iter().take(MOST_VALUES).map(ToString::to_string).collect()
        }
    }
}

fn fields(index: &Index, market: &Market, scales: &Scales) -> Vec<Word> {
    let spec = index.latest();
    let syntax = index.versions[0].syntax;
    let held = index.family().constituents().map(|own| own.universe(market));
    let universe = held.or(syntax.instruments.map(|_| &*market.bonds as &dyn Universe));
    let vocabularies = syntax.instruments.map_or(syntax.vocabularies.to_vec(), |kind| vec![kind.fields]);
    let mut words = Vec::new();
    for vocabulary in vocabularies {
        let columns = universe.map_or(Vec::new(), |own| own.columns());
        let own = spec.fields.keys().cloned().chain(vocabulary.names().map(str::to_owned));
        let names: indexmap::IndexSet<String> = own.chain(columns.into_iter().map(str::to_owned)).collect();
        for name in &names {
            let field = vocabulary.resolve(name, spec.fields.keys());
            let (description, is_rating) = match field.binding {
                Binding::BuiltIn(_) => (described(vocabulary.variable, name), field.kind() == Some(Type::Rating)),
                Binding::Derived(at) => {
                    let is_rating = spec.fields[at].rating.as_ref().is_some_and(|own| own.ladder.is_none());
                    (Some("A field of this index's own".to_owned()), is_rating)
                }
                Binding::Column => (universe.map(|own| format!("A column of your {} table", own.kind().table)), false),
            };
            let values = values(&field, is_rating, universe, scales);
            words.push(Word { name: name.to_owned(), description: description.unwrap_or_default(), values });
        }
    }
    words
}

pub(in crate::server::workbench) fn vocabulary(call: &Call<'_>) -> Result<Reply, Fault> {
    let catalog = call.loaded.catalog();
    let index = call.index()?;
    let parameters = catalog.parameters_of(index).map(|(name, declared)| {
        let texts = ["note", "type"].into_iter().filter_map(|key| declared.get(key)?.text());
        json!({ "name": name, "description": Vec::from_iter(texts).join("; ") })
    });
    let parents = catalog
        .names()
        .map(|name| json!({ "name": name, "description": catalog.get(name).map_or("A template", Index::name) }));
    Ok(Reply::json(&json!({
        "schema": GRAMMAR.index_file_schema(),
        "rules": index.resolved(&GRAMMAR, Date::MAX),
        "fields": fields(index, call.loaded.market(), &catalog.scales),
        "parameters": Vec::from_iter(parameters),
        "parents": Vec::from_iter(parents),
    })))
}
