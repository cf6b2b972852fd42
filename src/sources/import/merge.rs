//! Makes a bond's rows from several responses into one history, whatever order the responses came in.

use rust_decimal::Decimal;

use super::batch::{Constants, Notes};
use super::record::{Origin, Record, payment};
use super::store::Store;
use crate::basics::date::Date;
use crate::basics::number::round;

/// A fall of the face by less than one part in this is taken for indexation rather than a repayment.
const LEAST_REPAYMENT: u32 = 200;
/// Terms taken back over no more than a long weekend are not worth a note.
const UNREMARKABLE_DAYS: i32 = 5;

/// The bonds and cashflows tables.
pub(super) struct Tables<'a> {
    pub bonds: &'a mut Store,
    pub cashflows: &'a mut Store,
}

fn is(record: &Record, kind: &str) -> bool {
    record.get("type").eq_ignore_ascii_case(kind)
}

fn is_set(record: &Record) -> bool {
    !record.get("amount").is_empty()
}

/// Whether a firmer row has the same payment on a date nearby, as when one source moves it past a weekend.
fn is_double(row: &Record, payments: &[Record]) -> bool {
    let gives_way_to = |other: &Record| match (row.origin(), other.origin()) {
        (Some(_), None) | (Some(Origin::Snapshot), Some(Origin::Schedule)) => is(row, other.get("type")),
        _ => false,
    };
    let is_near = |date: Date, other: Date| (1..=UNREMARKABLE_DAYS).contains(&(date - other).abs());
    // A bond that pays daily has real coupons that close.
    let is_short = row.date("start").zip(row.date("date")).is_some_and(|(start, date)| is_near(start, date));
    let is_same = |other: &Record| row.date("date").zip(other.date("date")).is_some_and(|(a, b)| is_near(a, b));
    !is_short && payments.iter().filter(|other| gives_way_to(other)).any(is_same)
}

/// A new row of the bonds table takes from its neighbour what the exchange does not know better.
pub(super) fn inherit(bonds: &Store, record: &mut Record) {
    let rows = bonds.of_bond(record.get("id"));
    let Some(neighbour) = rows.iter().rfind(|row| row.get("from") <= record.get("from")).or(rows.first()) else {
        return;
    };
    for (column, text) in neighbour.0.iter().filter(|(column, _)| column != "from") {
        let is_users = ["issuer", "sector"].contains(&column.as_str()) && !neighbour.is_provisional();
        if is_users || record.get(column).is_empty() && column != "source" {
            record.copy(column, text.clone());
        }
    }
}

/// A dated version of a payment that the user has listed would silently outrank it, so it is merged with it instead.
pub(super) fn match_users_payment(cashflows: &Store, record: &mut Record) {
    let undated = record.clone().with("known_from", "");
    if cashflows.find(&undated).is_some_and(|held| held.origin().is_none() && is_set(&held)) {
        *record = undated;
    }
}

impl Tables<'_> {
    /// Removes what [`Self::merge`] derived, unless the user has since changed it.
    pub fn remove_derived(&mut self) {
        let rows: Vec<Record> = self.bonds.records().collect();
        let is_copy = |pair: &&[Record]| {
            pair[0].origin() == Some(Origin::Backdated) && pair[0].agrees_but_for(&pair[1], &["from", "source"])
        };
        rows.windows(2).filter(is_copy).for_each(|pair| self.bonds.remove(&pair[0]));
        let open = self.cashflows.records().filter(|row| row.origin() == Some(Origin::Unknown) && !is_set(row));
        open.collect::<Vec<_>>().iter().for_each(|row| self.cashflows.remove(row));
    }

    pub fn merge(&mut self, id: &str, constants: Constants, first_price: Option<Date>, notes: &mut Notes) {
        let mut note = |text| _ = notes.entry(text).or_default().insert(id.to_owned());
        let terms = self.merge_terms(id, constants);
        if let Some((first, price_date)) = terms.first().zip(first_price).filter(|(first, _)| first.origin().is_some())
            && let Some(from) = first.date("from").filter(|from| *from > price_date)
        {
            self.bonds.put(&first.clone().with("from", price_date).with("source", "backdated"));
            if from - price_date > UNREMARKABLE_DAYS {
                note(
                    "terms are taken back from their first snapshot to their first price, though the volume may have differed",
                );
            }
        }
        let mut payments = self.cashflows.of_bond(id);
        if terms.iter().chain(&payments).all(|row| row.origin().is_none()) {
            return;
        }
        let doubles: Vec<&Record> = payments.iter().filter(|row| is_double(row, &payments)).collect();
        if !doubles.is_empty() {
            doubles.iter().for_each(|row| self.cashflows.remove(row));
            note("a payment is left out, as the folder has it a few days earlier or later; check its date and amount");
            payments = self.cashflows.of_bond(id);
        }
        let coupons = self.merge_coupons(&payments);
        if coupons.iter().any(|row| row.origin() == Some(Origin::Extended)) {
            note("a plain fixed coupon is extended to maturity, for want of a bondization response");
        }
        let is_scheduled = payments.iter().any(|row| is(row, "principal"));
        // A perpetual bond is valued to its put.
        let last_put = payments.iter().rfind(|row| is(row, "put")).and_then(|row| row.date("date"));
        let maturity = terms.last().and_then(|row| row.date("maturity_date")).or(last_put);
        let mut unknown =
            unknown_coupons(id, &coupons, first_price, maturity.filter(|_| !coupons.is_empty() || !is_scheduled));
        for pair in terms.windows(2).filter(|_| !is_scheduled) {
            if let (Some(before), Some(after), Some(date)) =
                (pair[0].number("face_value"), pair[1].number("face_value"), pair[1].date("from"))
                && before - after >= before / Decimal::from(LEAST_REPAYMENT)
            {
                unknown.push(payment(Origin::Unknown, id, date, "principal"));
            }
        }
        unknown.retain(|row| self.cashflows.find(row).is_none());
        unknown.iter().for_each(|row| self.cashflows.put(row));
        if !unknown.is_empty() {
            note("payments that no response gives are listed as not set; a whole bondization response supplies them");
        }
    }

    /// The bond's rows, without those that say nothing new.
    fn merge_terms(&mut self, id: &str, constants: Constants) -> Vec<Record> {
        let mut rows = self.bonds.of_bond(id);
        rows.iter().filter(|row| row.origin().is_some()).for_each(|row| self.bonds.remove(row));
        // The exchange gives the face outstanding. Where repayments are listed, the table needs the face at issue.
        let maturity = rows.last().and_then(|row| row.date("maturity_date"));
        let repays_early = |row: &Record| {
            is(row, "principal") && is_set(row) && maturity.is_none_or(|end| row.date("date") < Some(end))
        };
        let payments = self.cashflows.of_bond(id);
        // All that is left of a schedule that was imported before the bond's terms.
        let scheduled = payments.iter().filter(|row| is(row, "principal") && row.origin() == Some(Origin::Schedule));
        let repaid = scheduled.filter_map(|row| row.number("amount")).reduce(Decimal::saturating_add);
        let at_issue = constants.face_at_issue.or(repaid.map(|sum| round(sum, 0)));
        let faces = rows.iter().map(|row| row.number("face_value")).chain([at_issue]);
        let face = faces.max().flatten().filter(|_| payments.iter().any(repays_early));
        let issue_date = rows.iter().find_map(|row| row.date("issue_date")).or(constants.issue_date);
        if rows.iter().any(|row| row.origin() != Some(Origin::Description)) {
            rows.retain(|row| row.origin() != Some(Origin::Description));
        }
        for row in rows.iter_mut().filter(|row| row.origin().is_some()) {
            let issue_date = row.date("issue_date").or(issue_date);
            *row = row.clone().with_any("face_value", face).with_any("issue_date", issue_date);
        }
        // The last of equal snapshots stays too: it marks how long they held, should one between them come later.
        let same = |a: &Record, b: Option<&Record>| b.is_some_and(|b| a.agrees_but_for(b, &["from", "source"]));
        let is_inner = |at: usize| {
            rows[at].origin() == Some(Origin::Snapshot)
                && at > 0
                && same(&rows[at], rows.get(at - 1))
                && same(&rows[at], rows.get(at + 1))
        };
        let kept: Vec<Record> = (0..rows.len()).filter(|at| !is_inner(*at)).map(|at| rows[at].clone()).collect();
        kept.iter().filter(|row| row.origin().is_some()).for_each(|row| self.bonds.put(row));
        kept
    }

    /// The coupons left after removing those that a firmer row covers, in date order.
    fn merge_coupons(&mut self, payments: &[Record]) -> Vec<Record> {
        let coupons: Vec<&Record> = payments.iter().filter(|row| is(row, "coupon")).collect();
        let span = |row: &Record| row.date("date").map(|date| (row.date("start").unwrap_or(date - 1), date));
        let firm: Vec<(Date, Date)> =
            coupons.iter().filter(|row| !row.is_provisional()).filter_map(|row| span(row)).collect();
        let is_fixed = !is_varying(&coupons);
        let mut kept: Vec<Record> = Vec::new();
        for &row in &coupons {
            let earlier = kept.last().filter(|earlier| earlier.get("date") == row.get("date"));
            let is_covered = match row.origin() {
                Some(Origin::Extended) if !is_fixed => true,
                Some(Origin::Extended) => {
                    span(row).is_some_and(|(start, end)| firm.iter().any(|(from, to)| *from < end && start < *to))
                }
                Some(Origin::Snapshot) => earlier.is_some_and(|earlier| {
                    earlier.agrees_on(row, "amount") || is_set(earlier) && earlier.origin() == Some(Origin::Schedule)
                }),
                _ => false,
            };
            if is_covered { self.cashflows.remove(row) } else { kept.push(row.clone()) }
        }
        kept
    }
}

/// Whether responses show a coupon that changes by more than rounding over periods of one length.
fn is_varying(coupons: &[&Record]) -> bool {
    let given = coupons.iter().filter(|row| matches!(row.origin(), Some(Origin::Snapshot | Origin::Schedule)));
    let sized = |row: &&Record| Some((row.date("date")? - row.date("start")?, row.number("amount")?));
    let given: Vec<(i32, Decimal)> = given.filter_map(sized).collect();
    given.windows(2).any(|pair| pair[0].0 == pair[1].0 && (pair[0].1 - pair[1].1).abs() > Decimal::new(1, 2))
}

/// An unset coupon for each stretch from the first price to maturity that no listed coupon covers. Without it, the
/// bond would count as paying nothing then.
fn unknown_coupons(id: &str, coupons: &[Record], first_price: Option<Date>, maturity: Option<Date>) -> Vec<Record> {
    let mut unknown = Vec::new();
    let mut covered = first_price.map(|date| date - 1);
    let mut reach = |covered: Option<Date>, date: Date, slack: i32| {
        if covered.is_none_or(|covered| date - covered > slack) {
            unknown.push(payment(Origin::Unknown, id, date, "coupon").with_any("start", covered));
        }
    };
    for (at, coupon) in coupons.iter().enumerate() {
        if let Some(start) = coupon.date("start").filter(|_| covered.is_some()) {
            reach(covered, start, if at == 0 { 1 } else { UNREMARKABLE_DAYS });
        }
        covered = coupon.date("date");
    }
    maturity.into_iter().for_each(|maturity| reach(covered, maturity, UNREMARKABLE_DAYS));
    unknown
}
