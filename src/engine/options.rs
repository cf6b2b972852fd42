//! The options of a calculation.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Error, Result};
use crate::basics::number::Fixed;
use crate::basics::text::{quoted, suggest};
use crate::families::Request;
use crate::language::{Catalog, Index};

/// What to calculate, beyond which indices. Start from `Options::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The first date to give.
    pub from: Option<NaiveDate>,
    /// The last date to give.
    pub to: Option<NaiveDate>,
    /// The level at the close of `from`.
    pub rebase: Option<Decimal>,
    /// The ids of eligibility rules to leave out.
    pub waive: Vec<String>,
    /// A curve's terms in years, from 0 to 100, instead of its definition's.
    pub terms: Vec<Decimal>,
    /// Decimal places, up to 18, instead of the definition's rounding.
    pub decimals: Option<u32>,
    /// Whether [`Engine::run`](crate::Engine::run) adds the columns that take long to work out, such as convexity.
    pub analytics: bool,
}

impl Options {
    /// The same, checked against `indices`.
    pub(crate) fn request(&self, catalog: &Catalog, indices: &[&Index]) -> Result<Request> {
        let invalid = |message| Diagnostic::error(Code::InvalidOption, message);
        if self.rebase.is_some_and(|level| self.from.is_none() || !is_level(level)) {
            return Err(invalid("`rebase` needs `from`, and a level above zero and below 10^15").into());
        } else if self.from.zip(self.to).is_some_and(|(from, to)| from > to) {
            return Err(invalid("`from` is after `to`").into());
        } else if self.decimals > Some(18) {
            return Err(invalid("`decimals` can be at most 18").into());
        }
        let term = |years: &Decimal| {
            Fixed::from_decimal(*years).filter(|years| (Fixed::ZERO..=Fixed::HUNDRED).contains(years))
        };
        let terms = self
            .terms
            .iter()
            .map(term)
            .collect::<Option<_>>()
            .ok_or_else(|| invalid("`terms` are years from 0 to 100"))?;
        check_waivers(catalog, indices, &self.waive)?;
        let from = self.from.map(Date::from);
        let to = self.to.map(Date::from);
        Ok(Request { from, to, rebase: self.rebase, waived: self.waive.clone(), terms, ..Request::default() })
    }
}

/// Fails if a waiver names no rule of `indices`, or of the indices that they are built on.
fn check_waivers(catalog: &Catalog, indices: &[&Index], waived: &[String]) -> Result<()> {
    let mut open = indices.to_vec();
    let mut seen = std::collections::HashSet::new();
    let mut rules = indexmap::IndexSet::new();
    while let Some(index) = open.pop().filter(|_| !waived.is_empty()) {
        rules.extend(index.specs().flat_map(|spec| spec.rule_ids()));
        open.extend(index.sources().filter(|code| seen.insert(*code)).filter_map(|code| catalog.get(code).ok()));
    }
    let unknown = waived.iter().filter(|id| !rules.contains(id.as_str()));
    let diagnostic = |id: &String| {
        Diagnostic::error(Code::UnknownRule, format!("there is no rule {} to waive", quoted(id)))
            .fix(suggest(id, rules.iter().copied()))
    };
    Error::unless_empty(unknown.map(diagnostic).collect())
}

/// Whether an index can start at `level`.
pub(crate) fn is_level(level: Decimal) -> bool {
    level > Decimal::ZERO && level < Decimal::from(10_u64.pow(15))
}
