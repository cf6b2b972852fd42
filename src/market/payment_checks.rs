//! Checks of one bond's payments.

use super::bond::{FlowKind, ListedFlow};
use super::bonds::{Bond, BondId};
use super::warnings::DataWarning;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Log};
use crate::basics::number::Fixed;
use crate::tables::InputTable;

/// Logs what is wrong with the payments `known` in the end, and returns what concerns only the indices that hold it.
pub(super) fn check(
    id: BondId,
    bond: &Bond,
    known: &[ListedFlow],
    is_linked: bool,
    table: &InputTable,
    log: &Log,
) -> Vec<DataWarning> {
    // The last repayment of a linked bond is its face at the time, whatever is listed.
    if !is_linked {
        check_principal(bond, known, table, log);
    }
    check_coupons(bond, known, table, log);
    data_warnings(id, bond, known, table)
}

/// A list of coupons that stops short reads as a bond that pays no more, with a yield that is too low.
fn check_coupons(bond: &Bond, rows: &[ListedFlow], table: &InputTable, log: &Log) {
    const LONGEST_GAP_DAYS: i32 = 31;
    let Some(last) = rows.iter().rfind(|row| row.flow.kind == FlowKind::Coupon) else { return };
    let horizon = bond.schedule(Date::MAX).horizon(last.flow.date - 1);
    if let Some(horizon) = horizon.filter(|horizon| *horizon - last.flow.date > LONGEST_GAP_DAYS) {
        let message = format!("the coupons of {} end on {}, but it runs to {horizon}", bond.id, last.flow.date);
        let fix = "list the rest, with an empty amount if it is not set; until then, it counts as paying no more";
        log.add(Diagnostic::warning(Code::SuspectData, message).at(table.place(last.line, "date")).fix(fix));
    }
}

/// What may be so, but would make a level wrong without any sign if it were not.
fn data_warnings(id: BondId, bond: &Bond, rows: &[ListedFlow], table: &InputTable) -> Vec<DataWarning> {
    /// A coupon's period may start a weekend or a holiday after the last one's end.
    const LONGEST_GAP_DAYS: i32 = 14;
    let mut data_warnings = Vec::new();
    let name = &bond.id;
    let mut warning = |dates, message: String, line, column, fix| {
        data_warnings.push(DataWarning::about_terms(
            id,
            dates,
            Diagnostic::warning(Code::SuspectData, message).at(table.place(line, column)).fix(fix),
        ));
    };
    if rows.is_empty() && !bond.nearest_terms(Date::MAX).states_coupons() {
        let fix = "list its payments, or give `coupon_rate` and `coupon_frequency`; for a bond without coupons, list the principal";
        warning(
            Date::MIN..=Date::MAX,
            format!("{name} has no payments listed, so it counts as paying no coupon"),
            0,
            "",
            fix,
        );
    }
    let coupons: Vec<_> = rows
        .iter()
        .map(|row| (row.flow, row.line))
        .filter(|(flow, _)| flow.kind == FlowKind::Coupon && flow.start != Some(flow.date))
        .collect();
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
    if let Some(date) = bond.schedule(Date::MAX).overdue_since {
        let message = format!("{name} is in default, so it is not repaid on {date} and stays at its last price");
        let fix = "a review or a decision removes it; if it has been repaid, end its default in the bonds table";
        warning(date..=date + LONGEST_GAP_DAYS, message, rows.last().map_or(0, |row| row.line), "date", fix);
    }
    data_warnings
}

fn check_principal(bond: &Bond, rows: &[ListedFlow], table: &InputTable, log: &Log) {
    let terms = bond.nearest_terms(Date::MAX);
    let face = terms.face_value;
    let mut repaid = Fixed::ZERO;
    let mut last = None;
    let mut is_reduced = false;
    // Instalments are rounded to cents, so their sum may miss the face value by a little.
    let slack = Fixed(face.0 / 10_000);
    for (flow, line) in rows.iter().map(|row| (row.flow, row.line)).filter(|(flow, _)| flow.kind == FlowKind::Principal)
    {
        let Some(amount) = flow.amount else { return };
        is_reduced |= flow.is_reduced;
        repaid = repaid + amount;
        last = Some((flow.date, line));
        if repaid > face + slack {
            let message = format!("the principal of {} comes to {repaid}, above its face value of {face}", bond.id);
            let fix = "give each repayment in money for one bond, and the face value at issue";
            return log.add(Diagnostic::error(Code::InvalidCell, message).at(table.place(line, "amount")).fix(fix));
        }
    }
    if let Some((_, line)) =
        last.filter(|(date, _)| Some(*date) >= terms.maturity_date && repaid + slack < face && !is_reduced)
    {
        let message = format!("the principal of {} comes to only {repaid} of its face value of {face}", bond.id);
        let fix = "list every repayment since issue; until then, the rest counts as repaid at maturity";
        log.add(Diagnostic::warning(Code::SuspectData, message).at(table.place(line, "amount")).fix(fix));
    }
}
