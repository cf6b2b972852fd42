//! The bonds table: each bond's terms through time.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bond::{Claim, Schedule};
use super::ids::Ids;
use super::later_columns::LaterColumns;
use super::terms::{RowLine, Sector, Terms};
use super::value::{Type, Value};
use super::warnings::DataWarning;
use super::{InstrumentId, as_of, own_columns};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Log, Place};
use crate::basics::text::{quoted, slip_of};
use crate::tables::{ColumnName, InputTable, Keyword, Layout, Row};

pub(super) const LAYOUT: Layout = Layout {
    name: "bonds",
    required: &["id", "issuer", "sector", "currency", "face_value", "volume", "maturity_date"],
    optional: &[
        "from",
        "issue_date",
        "listing_level",
        "in_default",
        "subordinated",
        "callable",
        "policy_approved",
        "day_count",
        "coupon_rate",
        "coupon_frequency",
        "replaces",
        "known_from",
        "first_coupon_date",
        "end_of_month",
        "pay_in_kind",
        "reference_rate",
        "spread",
        "floor",
        "fixing",
        "fixing_lag",
        "inflation_index",
        "inflation_lag",
        "inflation_base",
    ],
};

/// Built-in fields that came after the first release. A user's own column or derived field of such a name prevails.
pub(crate) const LATER_FIELDS: [&str; 10] = [
    "yield_to_worst",
    "delisted",
    "days_to_maturity",
    "fx_rate",
    "converted_issue_amount",
    "converted_market_value",
    "lists_in_a_row",
    "days_as_member",
    "lists_since_exit",
    "days_since_exit",
];

/// As a fraction. Indexation lowers a face by less from one row to the next.
pub(super) const LEAST_FALL_OF_FACE: f64 = 0.005;

/// A bond's place in [`Bonds`], which is in order of id.
pub(crate) type BondId = InstrumentId;

#[derive(Debug)]
pub(crate) struct Bond {
    /// Its first id.
    pub id: Arc<str>,
    /// The ids that it has had since, each from its date.
    pub later_ids: Vec<(Date, Arc<str>)>,
    pub claims: Vec<Claim>,
    pub history: Vec<(Date, Terms)>,
    /// Its payments as they were known from each date.
    pub schedules: Vec<(Date, Schedule)>,
}

impl Bond {
    pub fn id_on(&self, date: Date) -> &Arc<str> {
        as_of(&self.later_ids, date).map_or(&self.id, |(_, id)| id)
    }

    /// The ids that it has had by `date`, the latest first.
    pub fn ids_by(&self, date: Date) -> impl Iterator<Item = &Arc<str>> {
        self.later_ids.iter().rev().filter(move |(from, _)| *from <= date).map(|(_, id)| id).chain([&self.id])
    }

    /// Whether this is only a later id of another bond, which has taken over its rows.
    pub(super) fn is_alias(&self) -> bool {
        self.history[0].0 == Date::MAX
    }

    pub fn is_in_default(&self, date: Date) -> bool {
        self.terms(date).is_some_and(|terms| terms.in_default)
    }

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
    pub ids: Ids,
    by_issuer: FxHashMap<Arc<str>, Vec<BondId>>,
    sectors: BTreeSet<Arc<str>>,
    /// By issuer: its bonds that are in default at any time.
    defaults: FxHashMap<Arc<str>, Vec<BondId>>,
    /// The columns that have no field in [`Terms`].
    other_columns: Vec<String>,
    /// The optional columns with at least one value.
    filled: Vec<String>,
    /// About terms and payments, until the market takes them.
    pub(super) data_warnings: Vec<DataWarning>,
}

impl std::ops::Index<BondId> for Bonds {
    type Output = Bond;
    fn index(&self, id: BondId) -> &Bond {
        &self.all[id as usize]
    }
}

impl Bonds {
    pub(super) fn read(table: Option<&InputTable>, later: &LaterColumns, log: &Log) -> Self {
        let errors = log.errors();
        let mut ids = Ids::new("add the bond to the bonds table, or correct the id");
        ids.incomplete = errors > 0;
        let Some(table) = table else { return Self { ids, ..Self::default() } };
        let typed =
            |name: &str| LAYOUT.required.contains(&name) || ["", "from", "issue_date", "in_default"].contains(&name);
        let others = table.heading.names.iter().filter(|name| !typed(name));
        let kind = |name: &str| match name {
            "listing_level" => Some(Type::Number),
            "subordinated" | "callable" | "policy_approved" => Some(Type::Flag),
            _ => own_columns::column_type(table, name, later.revision),
        };
        let others: Vec<(&str, Type)> = others.filter_map(|name| Some((name.as_str(), kind(name)?))).collect();
        let other_columns: Vec<_> = others.iter().map(|(name, kind)| (table.heading.column(name), *kind)).collect();
        let parse = |row: &Row<'_>| {
            let terms = Terms::parse(row, &other_columns, later)?;
            Ok((row.get::<Arc<str>>("id")?, terms.from.max(terms.known_from), terms))
        };
        let rows = table.unique_rows(log, parse, |(id, _, terms)| (id.clone(), terms.order()), &["id", "from"]);

        let mut bonds =
            Self { ids, other_columns: others.iter().map(|(name, _)| (*name).to_owned()).collect(), ..Self::default() };
        let has = |filled: &dyn Fn(&Terms) -> bool| rows.iter().any(|((.., terms), _)| filled(terms));
        let filled = others.iter().enumerate().filter(|(at, _)| has(&|terms| !terms.others[*at].is_missing()));
        bonds.filled = filled.map(|(_, (name, _))| (*name).to_owned()).collect();
        bonds.filled.extend(has(&|terms| terms.issue_date.is_some()).then(|| "issue_date".to_owned()));
        for ((.., terms), line) in &rows {
            let meant = || {
                slip_of(&terms.sector, Sector::WORDS.iter().map(|(word, _)| *word))
                    .filter(|meant| **meant != *terms.sector)
            };
            if let Some(meant) = bonds.sectors.insert(terms.sector.clone()).then(meant).flatten() {
                let message = format!("{} is taken as a sector of its own", quoted(&terms.sector));
                log.add(
                    Diagnostic::warning(Code::SuspectData, message)
                        .at(table.place(*line, "sector"))
                        .fix(format!("did you mean `{meant}`?")),
                );
            }
        }
        let mut currencies = indexmap::IndexSet::new();
        for ((id, from, mut terms), line) in rows {
            let (known, _) = currencies.insert_full(terms.currency);
            terms.currency = currencies[known].clone();
            terms.line = RowLine(line);

            bonds.check_face(&id, (from, &terms), || table.place(line, "face_value"));
            if bonds.all.last().is_none_or(|bond| bond.id != id) {
                bonds.ids.insert(&id, bonds.all.len() as BondId);
                bonds.all.push(Bond {
                    id,
                    later_ids: Vec::new(),
                    claims: Vec::new(),
                    history: Vec::new(),
                    schedules: Vec::new(),
                });
            }
            let last = bonds.all.len() - 1;
            bonds.all[last].history.push((from, terms));
        }
        bonds.index_issuers();
        for name in LATER_FIELDS.into_iter().filter(|name| bonds.has_column(name)) {
            let message = format!("the column `{name}` takes the place of the built-in field of that name");
            log.add(
                Diagnostic::warning(Code::SuspectData, message)
                    .at(table.place(0, name))
                    .fix("unless that is meant, rename it"),
            );
        }
        bonds.ids.incomplete = log.errors() > errors;
        bonds
    }

    pub(super) fn index_issuers(&mut self) {
        (self.by_issuer, self.defaults) = Default::default();
        for (id, bond) in (0..).zip(&self.all).filter(|(_, bond)| !bond.is_alias()) {
            for (_, terms) in &bond.history {
                let issued = self.by_issuer.entry(terms.issuer.clone()).or_default();
                issued.extend((issued.last() != Some(&id)).then_some(id));
                if terms.in_default {
                    self.defaults.entry(terms.issuer.clone()).or_default().push(id);
                }
            }
        }
    }

    /// Whether any terms say what the coupons are.
    pub(super) fn states_coupons(&self) -> bool {
        self.all.iter().flat_map(|bond| &bond.history).any(|(_, terms)| terms.states_coupons())
    }

    pub(super) fn has_changes_of_id(&self) -> bool {
        self.all.iter().any(|bond| bond.history[0].1.replaces.is_some())
    }

    /// Whether the bond had a listing level by `date`, and has none on it.
    pub fn is_delisted(&self, bond: BondId, date: Date) -> bool {
        let rows = self[bond].history.iter().take_while(|(from, _)| *from <= date);
        let listed: Vec<bool> = rows.map(|(_, terms)| !self.other(terms, "listing_level").is_missing()).collect();
        listed.last() == Some(&false) && listed.contains(&true)
    }

    /// Warns of a row that lowers the face of the bond read last.
    fn check_face(&mut self, id: &str, (from, terms): (Date, &Terms), place: impl Fn() -> Place) {
        let Some((_, before)) = self.all.last().filter(|bond| *bond.id == *id).and_then(|bond| bond.history.last())
        else {
            return;
        };
        if terms.face_value.float() <= before.face_value.float() * (1.0 - LEAST_FALL_OF_FACE) {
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
        self.ids.find(id)
    }

    /// The bond that a cell names. `None` if it may be one whose own row is already reported as faulty.
    #[inline(always)]
    pub fn named_in(&self, row: &Row<'_>, column: impl ColumnName) -> Result<Option<BondId>, Diagnostic> {
        self.ids.named_in(row, column)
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
    pub fn sectors(&self) -> impl Iterator<Item = &str> {
        self.sectors.iter().map(|sector| &**sector)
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
