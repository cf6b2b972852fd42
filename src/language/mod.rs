//! YAML to a resolved index: parse, check against the schema, follow `extends`, apply amendments, check the meaning.

mod catalog;
mod check;
mod check_fields;
mod check_review;
pub(crate) mod describe;
pub(crate) mod fields;
mod files;
mod grammar;
pub(crate) mod hooks;
mod index;
mod lint;
mod literal;
mod merge;
mod parameters;
mod proposal;
mod resolve;
mod rule;
mod schema;
mod setting;
pub(crate) mod spec;

pub(crate) use self::catalog::Administrator;
pub use self::catalog::Catalog;
pub(crate) use self::check::Checker;
pub(crate) use self::grammar::{FamilySettings, FormulaKind, Grammar, Section, Syntax};
pub use self::index::Index;
pub(crate) use self::index::Version;
pub use self::lint::Lint;
pub(crate) use self::literal::Clause;
pub(crate) use self::rule::{Rule, RuleKey, Script};
pub use self::setting::Setting;
