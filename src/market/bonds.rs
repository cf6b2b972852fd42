//! The bonds table: each bond's terms through time.

use std::sync::Arc;

use rust_decimal::Decimal;
use rustc_hash::FxHashMap;

use super::as_of;
use super::bond::Schedule;
use super::value::{Type, Value};
use super::warnings::DataWarning;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Log, Place};
use crate::basics::number::Fixed;
use crate::tables::{ColumnName, Keyword, Layout, Row, ShortText, Table};

pub(super) const LAYOUT: Layout = Layout {
    name: "bonds",
    required: &["id", "issuer", "sector", "currency", "face_value", "volume", "maturity_date"],
    optional: &["from", "issue_date", "listing_level", "in_default", "subordinated", "callable", "policy_approved"],
};

/// A bond's place in [`Bonds`], which is in order of id.
pub(crate) type BondId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sector {
    Government,
    Corporate,
    Municipal,
    Eurobond,
}

impl Keyword for Sector {
    const WORDS: &'static [(&'static str, Self)] = &[
        ("government", Self::Government),
        ("corporate", Self::Corporate),
        ("municipal", Self::Municipal),
        ("eurobond", Self::Eurobond),
    ];
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Terms {
    pub issuer: Arc<str>,
    pub sector: Sector,
    pub currency: Arc<str>,
    /// At issue, in money.
    pub face_value: Fixed,
    /// In bonds.
    pub volume: Decimal,
    /// `None` for a perpetual bond.
    pub maturity_date: Option<Date>,
    pub issue_date: Option<Date>,
    pub in_default: bool,
    /// The cells of [`Bonds::other_columns`].
    others: Vec<Value>,
}

#[derive(Debug)]
pub(crate) struct Bond {
    pub id: Arc<str>,
    pub history: Vec<(Date, Terms)>,
    /// Its payments as they were known from each date.
    pub schedules: Vec<(Date, Schedule)>,
}

impl Bond {
    /// `None` before the bond's first row.
    pub fn terms(&self, date: Date) -> Option<&Terms> {
        as_of(&self.history, date).map(|(_, terms)| terms)
    }

    /// The terms on `date`, or the first ones if it is earlier.
    pub fn nearest_terms(&self, date: Date) -> &Terms {
        self.terms(date).unwrap_or(&self.history[0].1)
    }

    pub fn schedule(&self, date: Date) -> &Schedule {
        &as_of(&self.schedules, date).unwrap_or(&self.schedules[0]).1
    }
}

#[derive(Debug, Default)]
pub(crate) struct Bonds {
    pub(super) all: Vec<Bond>,
    by_id: FxHashMap<Arc<str>, BondId>,
    /// The same for short ids, which every row of prices looks up.
    by_short_id: FxHashMap<ShortText, BondId>,
    by_issuer: FxHashMap<Arc<str>, Vec<BondId>>,
    sectors: Vec<Sector>,
    /// By issuer: its bonds that are in default at any time.
    defaults: FxHashMap<Arc<str>, Vec<BondId>>,
    /// The columns that have no field in [`Terms`].
    other_columns: Vec<String>,
    /// The optional columns with at least one value.
    filled: Vec<String>,
    /// Whether some rows could not be read, so that an unknown id elsewhere may be no fault of its own.
    pub(super) incomplete: bool,
    /// About terms and payments, until the market takes them.
    pub(super) data_warnings: Vec<DataWarning>,
}

impl std::ops::Index<BondId> for Bonds {
    type Output = Bond;
    fn index(&self, id: BondId) -> &Bond {
        &self.all[id as usize]
    }
}

/// A currency code in capitals. The exchange writes the rouble as SUR.
pub(super) fn currency(row: &Row<'_>, column: &str) -> Result<Arc<str>, Diagnostic> {
    match row.name(column)?.to_uppercase().as_str() {
        "SUR" | "RUR" => Ok("RUB".into()),
        code if code.len() == 3 && code.bytes().all(|byte| byte.is_ascii_uppercase()) => Ok(code.into()),
        _ => Err(row.fault(column, "is not a currency code").fix("write three Latin letters, like RUB or USD")),
    }
}

impl Bonds {
    pub(super) fn read(table: Option<Table>, log: &Log) -> Self {
        let errors = log.errors();
        let Some(table) = table else { return Self { incomplete: errors > 0, ..Self::default() } };
        let typed =
            |name: &str| LAYOUT.required.contains(&name) || ["", "from", "issue_date", "in_default"].contains(&name);
        let others = table.heading.names.iter().filter(|name| !typed(name));
        let others: Vec<(&str, Type)> = others.map(|name| (name.as_str(), column_type(&table, name))).collect();
        let parse = |row: &Row<'_>| {
            let terms = Terms {
                issuer: row.get("issuer")?,
                sector: row.get("sector")?,
                currency: currency(row, "currency")?,
                face_value: row.positive("face_value")?,
                volume: row.unsigned("volume")?.ok_or_else(|| row.empty("volume"))?,
                maturity_date: row.optional("maturity_date")?,
                issue_date: row.optional("issue_date")?,
                in_default: row.optional("in_default")?.unwrap_or(false),
                others: others.iter().map(|(name, kind)| cell(row, name, *kind)).collect::<Result<_, _>>()?,
            };
            Ok((row.get::<Arc<str>>("id")?, row.optional("from")?.unwrap_or(Date::MIN), terms))
        };
        let rows = table.unique_rows(log, parse, |(id, from, _)| (id.clone(), *from), &["id", "from"]);

        let mut bonds =
            Self { other_columns: others.iter().map(|(name, _)| (*name).to_owned()).collect(), ..Self::default() };
        let has = |filled: &dyn Fn(&Terms) -> bool| rows.iter().any(|((.., terms), _)| filled(terms));
        let filled = others.iter().enumerate().filter(|(at, _)| has(&|terms| !terms.others[*at].is_missing()));
        bonds.filled = filled.map(|(_, (name, _))| (*name).to_owned()).collect();
        bonds.filled.extend(has(&|terms| terms.issue_date.is_some()).then(|| "issue_date".to_owned()));
        bonds.sectors =
            Sector::WORDS.iter().map(|(_, sector)| *sector).filter(|s| has(&|terms| terms.sector == *s)).collect();
        let mut currencies = indexmap::IndexSet::new();
        for ((id, from, mut terms), line) in rows {
            let (known, _) = currencies.insert_full(terms.currency);
            terms.currency = currencies[known].clone();
            bonds.check_face(&id, (from, &terms), || table.place(line, "face_value"));
            if bonds.all.last().is_none_or(|bond| bond.id != id) {
                bonds.by_short_id.extend(ShortText::new(id.as_bytes()).map(|short| (short, bonds.all.len() as BondId)));
                bonds.by_id.insert(id.clone(), bonds.all.len() as BondId);
                bonds.all.push(Bond { id, history: Vec::new(), schedules: Vec::new() });
            }
            let at = bonds.all.len() - 1;
            let issued = bonds.by_issuer.entry(terms.issuer.clone()).or_default();
            issued.extend((issued.last() != Some(&(at as BondId))).then_some(at as BondId));
            if terms.in_default {
                bonds.defaults.entry(terms.issuer.clone()).or_default().push(at as BondId);
            }
            bonds.all[at].history.push((from, terms));
        }
        bonds.incomplete = log.errors() > errors;
        bonds
    }

    /// Doubts a row that lowers the face of the bond read last. Indexation moves it by less.
    fn check_face(&mut self, id: &str, (from, terms): (Date, &Terms), place: impl Fn() -> Place) {
        const LEAST_FALL: f64 = 0.005;
        let Some((_, before)) = self.all.last().filter(|bond| *bond.id == *id).and_then(|bond| bond.history.last())
        else {
            return;
        };
        if terms.face_value.float() <= before.face_value.float() * (1.0 - LEAST_FALL) {
            let message = format!(
                "the face value of {id} falls from {} to {} on {from}, which counts as a loss",
                before.face_value, terms.face_value
            );
            let diagnostic = Diagnostic::warning(Code::SuspectData, message)
                .at(place())
                .fix("give the face at issue in every row, and each repayment in the cashflows table");
            self.data_warnings.push(DataWarning::about_terms(
                self.all.len() as BondId - 1,
                from..=from + 7,
                diagnostic,
            ));
        }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn ids(&self) -> std::ops::Range<BondId> {
        0..self.all.len() as BondId
    }

    #[inline]
    pub fn find(&self, id: &str) -> Option<BondId> {
        self.by_id.get(id).copied()
    }

    /// The bond that a cell names. `None` if it may be one whose own row is already reported as faulty.
    #[inline(always)]
    pub fn named_in(&self, row: &Row<'_>, column: impl ColumnName) -> Result<Option<BondId>, Diagnostic> {
        match ShortText::new(row.raw(column)).and_then(|short| self.by_short_id.get(&short)) {
            Some(bond) => Ok(Some(*bond)),
            None => self.named_otherwise(row, column),
        }
    }

    #[inline(never)]
    fn named_otherwise(&self, row: &Row<'_>, column: impl ColumnName) -> Result<Option<BondId>, Diagnostic> {
        let id = row.name(column)?;
        match self.find(id) {
            None if !self.incomplete => {
                Err(row.fault(column, "is an unknown id").fix("add the bond to the bonds table, or correct the id"))
            }
            found => Ok(found),
        }
    }

    /// Every bond that `issuer` has had at any time.
    pub fn of_issuer(&self, issuer: &str) -> &[BondId] {
        self.by_issuer.get(issuer).map_or(&[], Vec::as_slice)
    }

    /// Whether any bond of `issuer` is in default on `date`.
    pub fn is_issuer_in_default(&self, issuer: &str, date: Date) -> bool {
        let mut terms = self.defaults.get(issuer).into_iter().flatten().filter_map(|id| self[*id].terms(date));
        terms.any(|terms| terms.in_default && *terms.issuer == *issuer)
    }

    /// The sectors that have any bond.
    pub fn sectors(&self) -> impl Iterator<Item = &'static str> {
        Sector::WORDS.iter().filter(|(_, sector)| self.sectors.contains(sector)).map(|(word, _)| *word)
    }

    /// Whether an optional column has a value in any row.
    pub fn has_column(&self, name: &str) -> bool {
        self.filled.iter().any(|filled| filled == name)
    }

    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.filled.iter().map(String::as_str)
    }

    pub fn other(&self, terms: &Terms, column: &str) -> Value {
        self.other_columns.iter().position(|name| name == column).map_or(Value::Missing, |at| terms.others[at].clone())
    }
}

fn cell(row: &Row<'_>, column: &str, kind: Type) -> Result<Value, Diagnostic> {
    Ok(match kind {
        Type::Number => row.optional::<Decimal>(column)?.into(),
        Type::Flag => row.optional::<bool>(column)?.into(),
        Type::Date => row.optional::<Date>(column)?.into(),
        Type::Text | Type::Rating => row.optional::<Arc<str>>(column)?.into(),
    })
}

/// The type of a column: the stated one, or for a user's own, the first that all its cells have.
fn column_type(table: &Table, name: &str) -> Type {
    match name {
        "listing_level" => return Type::Number,
        "subordinated" | "callable" | "policy_approved" => return Type::Flag,
        _ => {}
    }
    let fits = |row: &Row<'_>| {
        let text = row.text(name);
        // Leading zeros mark a code, not a quantity.
        let is_code = text.len() > 1 && text.starts_with('0') && text.as_bytes()[1].is_ascii_digit();
        let fits = [row.could_be::<Decimal>(text) && !is_code, row.could_be::<bool>(text), row.could_be::<Date>(text)];
        Ok(fits)
    };
    let rows = table.rows(&Log::default(), fits);
    let mut kinds = [Type::Number, Type::Flag, Type::Date].into_iter().enumerate();
    kinds.find(|(at, _)| rows.iter().all(|(fits, _)| fits[*at])).map_or(Type::Text, |(_, kind)| kind)
}
