//! The cashflows table, turned into each bond's schedules.

use rayon::prelude::*;

use super::bond::{Flow, FlowKind, Life, ListedFlow, References};
use super::bonds::{BondId, Bonds};
use super::later_columns::LaterColumns;
use super::payment_checks;
use super::prices::Prices;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Diagnostic, Log};
use crate::basics::revision::Revision;
use crate::tables::{ColumnHandle, InputTable, Keyword, Layout, Limits, Row};

pub(super) const LAYOUT: Layout = Layout {
    name: "cashflows",
    required: &["id", "date", "type", "amount"],
    optional: &["start", "known_from", "ex_date"],
};

impl Keyword for FlowKind {
    const WORDS: &'static [(&'static str, Self)] = &[
        ("coupon", Self::Coupon),
        ("principal", Self::Principal),
        ("put", Self::Put),
        ("call", Self::Call),
        ("call_option", Self::CallOption),
    ];
}

/// In order of bond, date, kind and the day they became known.
pub(super) fn read(
    table: Option<&InputTable>,
    bonds: &Bonds,
    later: &LaterColumns,
    log: &Log,
) -> Vec<(BondId, ListedFlow)> {
    let Some(table) = table else { return Vec::new() };
    let key = |row: &Option<(BondId, ListedFlow)>| {
        row.map(|(bond, row)| (bond, row.flow.date, row.flow.kind, row.known_from, row.id_from))
    };
    let columns =
        ["id", "date", "type", "amount", "start", "known_from", "ex_date"].map(|name| table.heading.column(name));
    let rows = table.unique_rows(log, |row| parse(row, &columns, bonds, later), key, &["id", "date", "type"]);
    let mut rows: Vec<_> =
        rows.into_iter().filter_map(|(row, line)| row.map(|(bond, row)| (bond, ListedFlow { line, ..row }))).collect();
    if bonds.all.iter().any(|bond| !bond.later_ids.is_empty()) {
        rows = rows.chunk_by(|a, b| a.0 == b.0).flat_map(from_change_of_id).collect();
        rows.sort_by_key(|row| key(&Some(*row)));
    }
    rows
}

fn parse(
    row: &Row<'_>,
    [id, date, kind, amount, start, known_from, ex_date]: &[ColumnHandle<'_>; 7],
    bonds: &Bonds,
    later: &LaterColumns,
) -> Result<Option<(BondId, ListedFlow)>, Diagnostic> {
    let mut flow = Flow::new(row.get(date)?, row.get(kind)?, row.unsigned(amount)?, row.optional(start)?);
    if flow.kind == FlowKind::Coupon && flow.start.is_some_and(|start| start >= flow.date) {
        return Err(row.fault(start, "is not before the coupon's date").fix("give the first day of accrual"));
    }
    if flow.kind == FlowKind::Coupon {
        flow.ex_date = later.cell("ex_date", || match row.optional(ex_date)? {
            Some(day) if day > flow.date || Some(day) <= flow.start => Err(row
                .fault(ex_date, "is not within the coupon's period")
                .fix("give the first day without the coupon")),
            day => Ok(day),
        });
    }
    let known_from = row.optional(known_from)?.unwrap_or(Date::MIN);
    Ok(bonds.named_in(row, id)?.map(|bond| {
        let later_id = bonds[bond].later_ids.iter().find(|(_, later)| **later == *row.text(id));
        (bond, ListedFlow { flow, known_from, id_from: later_id.map_or(Date::MIN, |(from, _)| *from), line: 0 })
    }))
}

/// One bond's rows, of which those under a later id count only from the change, unless they are all that it has.
fn from_change_of_id(rows: &[(BondId, ListedFlow)]) -> impl Iterator<Item = (BondId, ListedFlow)> {
    let first = rows.iter().map(|(_, row)| row.id_from).min();
    rows.iter().filter_map(move |&(bond, row)| {
        if Some(row.id_from) == first {
            return Some((bond, ListedFlow { id_from: Date::MIN, ..row }));
        }
        let is_news = row.flow.date.max(row.known_from) >= row.id_from;
        is_news.then_some((bond, ListedFlow { known_from: row.known_from.max(row.id_from), ..row }))
    })
}

/// Gives each bond its schedules, and checks them.
pub(super) fn build_schedules(bonds: &mut Bonds, rows: &[(BondId, ListedFlow)], basis: &Basis<'_>, log: &Log) {
    let Basis { first_day, references, limits, revision, .. } = *basis;
    let warnings = bonds.all.par_iter_mut().enumerate().flat_map_iter(|(id, bond)| {
        let first_of = |id: usize| rows.partition_point(|(bond, _)| *bond < id as BondId);
        let rows: Vec<ListedFlow> = rows[first_of(id)..first_of(id + 1)].iter().map(|(_, row)| *row).collect();
        let life = Life { bond, rows: &rows, first_day, references, limits, revision };
        let schedules = life.schedules();
        let claims = life.claims();
        let known = life.known_on(Date::MAX);
        bond.schedules = schedules;
        bond.claims = claims;
        let table = basis.table.filter(|_| !bond.is_alias());
        let changes_face = bond.history.iter().any(|(_, terms)| terms.pays_in_kind || terms.linkage.is_some());
        let is_linked = changes_face || basis.prices.gives_face_of(id as BondId);
        table.map_or(Vec::new(), |table| payment_checks::check(id as BondId, bond, &known, is_linked, table, log))
    });
    bonds.data_warnings.append(&mut warnings.collect());
}

/// What schedules depend on, besides the bonds and their rows.
pub(super) struct Basis<'a> {
    /// The table that warnings point at; `None` if the folder says nothing of payments.
    pub table: Option<&'a InputTable>,
    pub prices: &'a Prices,
    /// The first day of any data.
    pub first_day: Date,
    pub references: &'a References,
    pub limits: Limits,
    pub revision: Revision,
}
