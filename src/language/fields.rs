//! The fields that rules and hooks can name. Each family brings its own, and `docs/reference/fields.md` is tested against them.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use serde::Deserialize;

use super::spec::Scheme;
use crate::basics::yaml::schema_of;
use crate::market::Type;

/// How long a chain of derived fields may be.
pub(crate) const DEEPEST_DERIVATION: usize = 8;

/// The kind of instrument that a family's reviews choose from.
#[derive(Debug)]
pub(crate) struct InstrumentKind {
    /// What messages call one of them.
    pub noun: &'static str,
    pub plural: &'static str,
    /// The table that lists them, whose further columns are fields too.
    pub table: &'static str,
    pub fields: &'static Vocabulary,
    /// The names of the figures that a review shows of each one.
    pub figures: &'static [&'static str],
    /// The ways in which they can be weighted.
    pub schemes: &'static [Scheme],
    /// Whether fields can be measured over a window of days.
    pub has_windows: bool,
}

/// The built-in fields of one hook variable.
#[derive(Debug)]
pub(crate) struct Vocabulary {
    pub variable: &'static str,
    /// Whether it is that of an instrument, to which data columns and derived fields add.
    pub open: bool,
    pub fields: &'static [BuiltInField],
}

impl Vocabulary {
    pub fn get(&self, name: &str) -> Option<&'static BuiltInField> {
        self.fields.iter().find(|known| known.name == name)
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.fields.iter().map(|field| field.name)
    }

    /// The field of this name: one of the `derived` ones, else a built-in one, else a column.
    pub fn resolve<'d>(&self, name: &str, mut derived: impl Iterator<Item = &'d String>) -> Field {
        let derived = derived.position(|own| own == name).filter(|_| self.open);
        let built_in = self.fields.iter().position(|known| known.name == name).filter(|_| derived.is_none());
        Field {
            name: name.into(),
            binding: derived.map(Binding::Derived).or(built_in.map(Binding::BuiltIn)).unwrap_or(Binding::Column),
            definition: built_in.map(|at| &self.fields[at]),
        }
    }
}

/// What the language knows of a built-in field.
#[derive(Debug)]
pub(crate) struct BuiltInField {
    pub name: &'static str,
    pub kind: Type,
    /// How a sentence names it. For a flag, these words follow "must".
    pub words: Option<&'static str>,
    pub domain: Domain,
    pub source: Source,
    /// Whether a user's column or derived field of the same name prevails, as it must for a field added since a release.
    pub gives_way: bool,
    /// For money in an instrument's own currency: the field that has it in the index's.
    pub converted_as: Option<&'static str>,
}

/// The values that a field can have.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Domain {
    Any,
    AboveZero,
    FromZero,
    Fraction,
    /// A count of days within a review's look-back.
    LookBackDays,
    /// Any text, but one that is nearly one of these is a slip.
    Usually(fn() -> Vec<&'static str>),
    OneOf(fn() -> Vec<&'static str>),
    Capitals,
}

/// Where a field's value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// The market, so it is the same for every index.
    Market,
    /// The market, and the review converts it from the instrument's currency into the index's.
    Converted,
    /// The index's own lists: whether the instrument is a constituent.
    Membership,
    /// The same, further back.
    Tenure(Tenure),
}

/// How long an instrument has been a constituent, or has not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tenure {
    ListsInARow,
    DaysAsMember,
    ListsSinceExit,
    DaysSinceExit,
}

impl BuiltInField {
    pub const fn new(name: &'static str, kind: Type) -> Self {
        Self {
            name,
            kind,
            words: None,
            domain: Domain::Any,
            source: Source::Market,
            gives_way: false,
            converted_as: None,
        }
    }

    pub const fn words(self, words: &'static str) -> Self {
        Self { words: Some(words), ..self }
    }

    pub const fn domain(self, domain: Domain) -> Self {
        Self { domain, ..self }
    }

    pub const fn source(self, source: Source) -> Self {
        Self { source, ..self }
    }

    pub const fn gives_way(self) -> Self {
        Self { gives_way: true, ..self }
    }

    pub const fn converted_as(self, name: &'static str) -> Self {
        Self { converted_as: Some(name), ..self }
    }
}

/// An enum with a variant for each field of a [`Vocabulary`], in the same order.
pub(crate) trait BuiltIn: Copy + 'static {
    const ALL: &'static [Self];
}

/// A field as a definition names it, and where its value comes from, which is settled when the definition is loaded.
#[derive(Clone, Debug, Deserialize)]
#[serde(from = "String")]
pub(crate) struct Field {
    name: Arc<str>,
    pub binding: Binding,
    /// Of a built-in field. It follows from the binding, so comparisons leave it out.
    pub definition: Option<&'static BuiltInField>,
}

schema_of!(Field, { "type": "string" });

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Binding {
    /// By its position in its vocabulary.
    BuiltIn(usize),
    /// By its position under `fields` in the definition.
    Derived(usize),
    /// A column of the user's own in the table of instruments.
    Column,
}

impl Field {
    /// `T` is the enum of the vocabulary that this was resolved in.
    pub fn built_in<T: BuiltIn>(&self) -> Option<T> {
        if let Binding::BuiltIn(at) = self.binding { T::ALL.get(at).copied() } else { None }
    }

    pub fn source(&self) -> Source {
        self.definition.map_or(Source::Market, |definition| definition.source)
    }

    pub fn kind(&self) -> Option<Type> {
        self.definition.map(|definition| definition.kind)
    }

    pub fn domain(&self) -> Domain {
        self.definition.map_or(Domain::Any, |definition| definition.domain)
    }

    /// For a field of an instrument: whether its value is the same for every index.
    pub fn is_shared(&self) -> bool {
        !matches!(self.binding, Binding::Derived(_)) && self.source() == Source::Market
    }

    /// The same field under another name, which messages then use.
    pub fn renamed(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    fn key(&self) -> (&str, Binding) {
        (&self.name, self.binding)
    }
}

impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Field {}

impl PartialOrd for Field {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Field {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl Hash for Field {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl From<String> for Field {
    fn from(name: String) -> Self {
        Self { name: name.into(), binding: Binding::Column, definition: None }
    }
}

impl std::ops::Deref for Field {
    type Target = str;

    fn deref(&self) -> &str {
        &self.name
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// Declares a [`Vocabulary`] and its [`BuiltIn`] enum from one list.
macro_rules! vocabulary {
    (enum $name:ident in $list:ident($variable:literal, open: $open:literal) {
        $($variant:ident $text:literal: $kind:ident $(.$setting:ident($($value:expr)?))*,)*
    }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $name {
            $($variant,)*
        }

        impl crate::language::fields::BuiltIn for $name {
            const ALL: &'static [Self] = &[$(Self::$variant,)*];
        }

        pub(crate) static $list: crate::language::fields::Vocabulary = crate::language::fields::Vocabulary {
            variable: $variable,
            open: $open,
            fields: &[$(
                crate::language::fields::BuiltInField::new($text, crate::market::Type::$kind)$(.$setting($($value)?))*,
            )*],
        };
    };
}

pub(crate) use vocabulary;

vocabulary! {
    enum ReviewField in REVIEW("review", open: false) {
        Date "date": Date,
        Effective "effective": Date,
    }
}

vocabulary! {
    enum StepField in STEP("step", open: false) {
        Level "level": Number,
        Growth "growth": Number,
        Days "days": Number,
        Date "date": Date,
        PreviousDate "previous_date": Date,
    }
}
