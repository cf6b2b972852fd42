//! The fields that come from tables of the user's own.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{ReviewContext, Reviewer};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::text::{counted, nearest, quoted, some_of};
use crate::language::fields::{Binding, Field};
use crate::language::spec::{JoinedColumn, Spec};
use crate::market::{Market, OwnTable, Value};

fn read(market: &Market, spec: &Spec, at: usize) -> Result<Arc<OwnTable>> {
    let name = spec.tables.get_index(at).map_or("", |(name, _)| name);
    market.own_tables.get(&spec.tables[at].layout(name))
}

impl ReviewContext<'_> {
    pub(super) fn joined(
        &self,
        JoinedColumn { table: at, column }: JoinedColumn,
        row: usize,
    ) -> Result<Value, Diagnostic> {
        let facts = self.facts;
        let own = &self.spec.tables[at];
        let table = self
            .tables
            .get(at, || read(facts.market, self.spec, at))
            .map_err(|error| error.diagnostics()[0].clone())?;
        let found = match self.value(row, &own.key)? {
            Value::Missing => None,
            // A row stays with its instrument through a change of id.
            _ if &*own.key == "id" => facts
                .universe
                .ids_by(facts.instruments()[row], facts.date)
                .into_iter()
                .find_map(|id| table.row(id, facts.date)),
            key => table.row(&key.to_string(), facts.date),
        };
        let fresh = found.filter(|(dated, _)| own.oldest_days.is_none_or(|days| facts.date - *dated <= days));
        Ok(fresh.map_or(Value::Missing, |(_, cells)| cells[column].clone()))
    }
}

impl Reviewer<'_> {
    /// Why some of the definition's tables cannot be read.
    pub(super) fn faults_of_tables(&self, spec: &Spec) -> Vec<Diagnostic> {
        let faults = (0..spec.tables.len()).filter_map(|at| read(self.market, spec, at).err());
        faults.flat_map(|error| error.diagnostics().to_vec()).collect()
    }

    /// Each text that `field` has anywhere in the data. It is empty for a field that is worked out.
    pub(super) fn texts_of(&self, spec: &Spec, field: &Field) -> Vec<Arc<str>> {
        let Binding::Derived(at) = field.binding else { return self.universe.texts_of(field) };
        let texts = |JoinedColumn { table, column }| {
            let text = |cell: &Value| if let Value::Text(text) = cell { Some(text.clone()) } else { None };
            let mut texts: Vec<_> = read(self.market, spec, table).ok()?.cells(column).filter_map(text).collect();
            texts.sort();
            Some(texts)
        };
        spec.fields[at].joined.and_then(texts).unwrap_or_default()
    }

    /// Those about reading the definition's tables, and about their keys that match nothing.
    pub(super) fn warnings_of_tables(&self, spec: &Spec) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for (at, (name, own)) in spec.tables.iter().enumerate() {
            let Ok(table) = read(self.market, spec, at) else { continue };
            warnings.extend(table.warnings.iter().cloned());
            let texts = self.texts_of(spec, &own.key);
            let known: FxHashSet<&str> = texts.iter().map(|text| &**text).collect();
            let is_stray = |key: &str| !known.contains(key) && (&*own.key != "id" || self.universe.find(key).is_none());
            let strays: Vec<_> = table.keys.iter().filter(|(key, _)| !known.is_empty() && is_stray(key)).collect();
            let Some((first, line)) = strays.first() else { continue };
            let keys = some_of(strays.iter().map(|(key, _)| quoted(key)), 5);
            let message = format!(
                "the {name} table has {} that no {} has as its {}: {keys}",
                counted(strays.len(), "key"),
                self.noun(),
                own.key
            );
            let fix = nearest(first, texts.iter().map(|text| &**text))
                .map_or("their rows are not used; check the spelling".to_owned(), |near| {
                    format!("did you mean `{near}`?")
                });
            let place = table.origin.place(*line, &own.layout(name).key);
            warnings.push(Diagnostic::warning(Code::SuspectData, message).at(place).fix(fix));
        }
        warnings
    }
}
