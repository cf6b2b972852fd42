//! The cashflows table, turned into each bond's schedules.

use rayon::prelude::*;

use super::bond::{Flow, FlowKind, Schedule};
use super::bonds::{Bond, BondId, Bonds};
use super::warnings::DataWarning;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Log};
use crate::basics::number::Fixed;
use crate::tables::{Keyword, Layout, Row, Table};

pub(super) const LAYOUT: Layout =
    Layout { name: "cashflows", required: &["id", "date", "type", "amount"], optional: &["start", "known_from"] };

impl Keyword for FlowKind {
    const WORDS: &'static [(&'static str, Self)] =
        &[("coupon", Self::Coupon), ("principal", Self::Principal), ("put", Self::Put)];
}

#[derive(PartialEq)]
struct Entry {
    bond: BondId,
    flow: Flow,
    known_from: Date,
}

pub(super) fn read(table: Option<Table>, bonds: &mut Bonds, log: &Log) {
    let rows = table.as_ref().map_or(Vec::new(), |table| {
        let parse = |row: &Row<'_>| {
            let flow = Flow {
                date: row.get("date")?,
                kind: row.get("type")?,
                amount: row.unsigned("amount")?,
                start: row.optional("start")?,
            };
            if flow.kind == FlowKind::Coupon && flow.start.is_some_and(|start| start >= flow.date) {
                return Err(row.fault("start", "is not before the coupon's date").fix("give the first day of accrual"));
            }
            let known_from = row.optional("known_from")?.unwrap_or(Date::MIN);
            Ok(bonds.named_in(row, "id")?.map(|bond| Entry { bond, flow, known_from }))
        };
        let key = |entry: &Option<Entry>| entry.as_ref().map(|e| (e.bond, e.flow.date, e.flow.kind, e.known_from));
        let rows = table.unique_rows(log, parse, key, &["id", "date", "type"]);
        rows.into_iter().filter_map(|(entry, line)| Some((entry?, line))).collect()
    });
    let data_warnings = bonds.all.par_iter_mut().enumerate().flat_map_iter(|(id, bond)| {
        let first_of = |id: usize| rows.partition_point(|(entry, _)| entry.bond < id as BondId);
        let own = &rows[first_of(id)..first_of(id + 1)];
        bond.schedules = schedules(bond, own);
        if let Some(table) = &table {
            check_principal(bond, own, table, log);
            check_coupons(bond, own, table, log);
        }
        table.as_ref().map_or(Vec::new(), |table| data_warnings(id as BondId, bond, own, table))
    });
    bonds.data_warnings.append(&mut data_warnings.collect());
}

/// The flows as known on `date`. A coupon to be set later is there without its amount; other rows are not there yet.
fn known_on(rows: &[(Entry, usize)], date: Date) -> impl Iterator<Item = (Flow, usize)> {
    let same_flow =
        |(a, _): &(Entry, usize), (b, _): &(Entry, usize)| (a.flow.date, a.flow.kind) == (b.flow.date, b.flow.kind);
    rows.chunk_by(same_flow).filter_map(move |versions| {
        match versions.iter().rfind(|(entry, _)| entry.known_from <= date) {
            Some((entry, line)) => Some((entry.flow, *line)),
            None => Some((Flow { amount: None, ..versions[0].0.flow }, versions[0].1))
                .filter(|(flow, _)| flow.kind == FlowKind::Coupon),
        }
    })
}

fn schedules(bond: &Bond, rows: &[(Entry, usize)]) -> Vec<(Date, Schedule)> {
    let basis = |date| {
        let terms = bond.nearest_terms(date);
        (terms.face_value, terms.maturity_date, terms.issue_date)
    };
    let new_terms = bond.history.windows(2).filter(|pair| basis(pair[0].0) != basis(pair[1].0)).map(|pair| pair[1].0);
    let mut dates: Vec<Date> =
        rows.iter().map(|(entry, _)| entry.known_from).chain(new_terms).chain([Date::MIN]).collect();
    dates.sort_unstable();
    dates.dedup();
    let schedule = |date| {
        let (face, maturity, issued) = basis(date);
        Schedule::new(face, maturity, issued, known_on(rows, date).map(|(flow, _)| flow))
    };
    dates.into_iter().map(|date| (date, schedule(date))).collect()
}

/// A list of coupons that stops short reads as a bond that pays no more, with a yield that is too low.
fn check_coupons(bond: &Bond, rows: &[(Entry, usize)], table: &Table, log: &Log) {
    const LONGEST_GAP_DAYS: i32 = 31;
    let Some((last, line)) = rows.iter().rfind(|(entry, _)| entry.flow.kind == FlowKind::Coupon) else { return };
    let horizon = bond.schedule(Date::MAX).horizon(last.flow.date - 1);
    if let Some(horizon) = horizon.filter(|horizon| *horizon - last.flow.date > LONGEST_GAP_DAYS) {
        let message = format!("the coupons of {} end on {}, but it runs to {horizon}", bond.id, last.flow.date);
        let fix = "list the rest, with an empty amount if it is not set; until then, it counts as paying no more";
        log.add(Diagnostic::warning(Code::SuspectData, message).at(table.place(*line, "date")).fix(fix));
    }
}

/// What may be so, but would make a level wrong without any sign if it were not.
fn data_warnings(id: BondId, bond: &Bond, rows: &[(Entry, usize)], table: &Table) -> Vec<DataWarning> {
    /// A coupon's period may start a weekend or a holiday after the last one's end.
    const LONGEST_GAP_DAYS: i32 = 14;
    let (mut data_warnings, name) = (Vec::new(), &bond.id);
    let mut warning = |dates, message: String, line, column, fix| {
        data_warnings.push(DataWarning::about_terms(
            id,
            dates,
            Diagnostic::warning(Code::SuspectData, message).at(table.place(line, column)).fix(fix),
        ));
    };
    if rows.is_empty() {
        let fix = "list its payments; for a bond without coupons, list the principal";
        warning(
            Date::MIN..=Date::MAX,
            format!("{name} has no payments listed, so it counts as paying no coupon"),
            0,
            "",
            fix,
        );
    }
    let coupons: Vec<_> = known_on(rows, Date::MAX).filter(|(flow, _)| flow.kind == FlowKind::Coupon).collect();
    for ((before, _), (after, line)) in coupons.iter().zip(coupons.iter().skip(1)) {
        if let Some(start) = after.start.filter(|start| *start - before.date > LONGEST_GAP_DAYS) {
            let message = format!("no coupon of {name} covers {} to {start}", before.date);
            warning(
                Date::MIN..=start,
                message,
                *line,
                "start",
                "add the missing coupon, with an empty amount if it is not set",
            );
        }
    }
    let schedule = bond.schedule(Date::MAX);
    if let Some(date) = schedule.redemption().filter(|date| bond.nearest_terms(*date).in_default) {
        let message = format!("{name} is in default, yet counts as repaid in full on {date}");
        let fix = "unless it was, remove it by a decision before then, or move its maturity and its unpaid rows";
        warning(date..=date + LONGEST_GAP_DAYS, message, rows.last().map_or(0, |(_, line)| *line), "date", fix);
    }
    data_warnings
}

fn check_principal(bond: &Bond, rows: &[(Entry, usize)], table: &Table, log: &Log) {
    let terms = bond.nearest_terms(Date::MAX);
    let (face, mut repaid, mut last) = (terms.face_value, Fixed::ZERO, None);
    // Instalments are rounded to cents, so their sum may miss the face value by a little.
    let slack = Fixed(face.0 / 10_000);
    for (flow, line) in known_on(rows, Date::MAX).filter(|(flow, _)| flow.kind == FlowKind::Principal) {
        let Some(amount) = flow.amount else { return };
        (repaid, last) = (repaid + amount, Some((flow.date, line)));
        if repaid > face + slack {
            let message = format!("the principal of {} comes to {repaid}, above its face value of {face}", bond.id);
            let fix = "give each repayment in money for one bond, and the face value at issue";
            return log.add(Diagnostic::error(Code::InvalidCell, message).at(table.place(line, "amount")).fix(fix));
        }
    }
    if let Some((_, line)) = last.filter(|(date, _)| Some(*date) >= terms.maturity_date && repaid + slack < face) {
        let message = format!("the principal of {} comes to only {repaid} of its face value of {face}", bond.id);
        let fix = "list every repayment since issue; until then, the rest counts as repaid at maturity";
        log.add(Diagnostic::warning(Code::SuspectData, message).at(table.place(line, "amount")).fix(fix));
    }
}
