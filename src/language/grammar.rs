//! What a family of indices adds to the language, and the language as a whole.

use std::any::Any;
use std::fmt;
use std::sync::OnceLock;

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::Value as Json;

use super::check::Checker;
use super::describe::Describer;
use super::fields::{InstrumentKind, REVIEW, STEP, Vocabulary};
use super::schema::resolved_schema;
use super::spec::{Rules, Spec};
use crate::basics::diagnostic::Diagnostic;
use crate::basics::yaml::{Node, Validator, deserialize, schema_for};

/// A value of `formula.kind`.
pub(crate) struct FormulaKind {
    pub name: &'static str,
    /// What an index of this kind measures, as a sentence.
    pub description: &'static str,
}

/// How the definitions of one family are written.
pub(crate) struct Syntax {
    pub kinds: &'static [FormulaKind],
    /// The settings that its indices must have, and those that they may have beyond the ones common to all.
    pub required: &'static [&'static str],
    pub optional: &'static [&'static str],
    pub sections: &'static [Section],
    /// What its reviews choose from, if it has any.
    pub instruments: Option<&'static InstrumentKind>,
    /// All that its own rules and hooks can read.
    pub vocabularies: &'static [&'static Vocabulary],
    /// Checks the shared settings of a whole index against what this family needs of them.
    pub check: fn(&Spec, &Checker<'_>),
    /// Adds the sentences that only this family has.
    pub describe: fn(&Spec, &mut Describer<'_>),
}

impl Syntax {
    pub fn allows(&self, setting: &str) -> bool {
        const COMMON: [&str; 9] = [
            "last_day",
            "publication",
            "name",
            "note",
            "methodology",
            "formula",
            "frequency",
            "rounding",
            "acknowledge",
        ];
        [&COMMON, self.required, self.optional].iter().any(|settings| settings.contains(&setting))
    }
}

/// A top-level key that holds a family's own settings.
pub(crate) struct Section {
    pub key: &'static str,
    /// The paths of its maps whose entries a child replaces whole.
    pub named_entries: &'static [&'static [&'static str]],
    /// Whether a child replaces all of it, rather than key by key.
    pub is_replaced_whole: bool,
    /// The shared key that it comes before, in the schema and in a resolved definition.
    pub before: &'static str,
    pub(super) schema: fn() -> Json,
    read: fn(&Node) -> Result<Box<dyn FamilySettings>, Diagnostic>,
}

impl Section {
    pub const fn of<T>(key: &'static str, named_entries: &'static [&'static [&'static str]]) -> Self
    where
        T: FamilySettings + JsonSchema + DeserializeOwned,
    {
        Self {
            key,
            named_entries,
            is_replaced_whole: false,
            before: "acknowledge",
            schema: schema_for::<Option<T>>,
            read: |node| Ok(Box::new(deserialize::<T>(node)?)),
        }
    }

    pub const fn replaced_whole(self) -> Self {
        Self { is_replaced_whole: true, ..self }
    }

    pub const fn before(self, key: &'static str) -> Self {
        Self { before: key, ..self }
    }
}

/// The contents of a [`Section`]. A family gets them back with [`Spec::section`].
pub(crate) trait FamilySettings: Any + fmt::Debug + Send + Sync {
    /// Reports what the schema cannot, resolves fields and compiles hooks.
    fn check(&mut self, _: &Checker<'_>) {}

    /// The codes of the indices that it is calculated from, each with the path of keys to it.
    fn sources(&self) -> Vec<(Vec<String>, &str)> {
        Vec::new()
    }

    /// Its eligibility rules by their paths, so that they can be linted and waived.
    fn rule_sets(&self) -> Vec<(&'static [&'static str], &Rules)> {
        Vec::new()
    }
}

/// The shared settings together with those of every family.
pub(crate) struct Grammar {
    families: Vec<&'static Syntax>,
    /// The schema of a resolved index.
    pub resolved: Json,
    file_validator: OnceLock<Validator>,
}

impl Grammar {
    pub fn new(families: Vec<&'static Syntax>) -> Self {
        Self { resolved: resolved_schema(&families), families, file_validator: OnceLock::new() }
    }

    pub(super) fn file_validator(&self) -> &Validator {
        self.file_validator.get_or_init(|| Validator::new(self.index_file_schema()))
    }

    pub(super) fn sections(&self) -> impl Iterator<Item = &'static Section> {
        self.families.iter().flat_map(|family| family.sections)
    }

    /// The variables of every kind of hook.
    pub(super) fn variables(&self) -> Vec<&'static str> {
        let own = self.families.iter().flat_map(|family| family.vocabularies).copied();
        own.chain([&REVIEW, &STEP]).map(|vocabulary| vocabulary.variable).collect()
    }

    /// The kinds of instrument that reviews choose from, in the order of registration.
    pub(super) fn instrument_kinds(&self) -> impl Iterator<Item = &'static InstrumentKind> {
        self.families.iter().filter_map(|family| family.instruments)
    }

    /// The family that has this formula kind, with its number in the order of registration.
    pub(super) fn family_of(&self, kind: &str) -> Option<(usize, &'static Syntax)> {
        self.families.iter().copied().enumerate().find(|(_, family)| family.kinds.iter().any(|own| own.name == kind))
    }

    pub(super) fn read(&self, mut tree: Node) -> Result<Spec, Diagnostic> {
        let own =
            self.sections().filter_map(|section| Some((section.read)(&tree.entries_mut()?.shift_remove(section.key)?)));
        let sections = own.collect::<Result<_, _>>()?;
        Ok(Spec { sections, ..deserialize(&tree)? })
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Grammar").finish_non_exhaustive()
    }
}

impl fmt::Debug for Syntax {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.kinds.iter().map(|kind| kind.name)).finish()
    }
}
