//! Facts that the data give twice, held against each other. A disagreement usually means that a whole column is in
//! other units, so each kind is told once for the file.

use rayon::prelude::*;

use super::bond::{Flow, FlowKind, ListedFlow};
use super::bonds::{Bond, BondId, Bonds};
use super::prices::{Figure, PriceDay, Prices, Quote, calculated_yield};
use crate::basics::date::{DAYS_A_YEAR, Date};
use crate::basics::diagnostic::{Code, Diagnostic, Place};
use crate::basics::number::Fixed;
use crate::basics::text::some_of;
use crate::tables::InputTable;

/// How many of a bond's rows are looked at, spread over its time in the table.
const SAMPLES: i32 = 5;
/// Settlement is at most this many days after a trade, counting weekends and holidays.
const LONGEST_SETTLEMENT_DAYS: i32 = 5;
/// In percent of face. No put or call is at such a premium.
const HIGHEST_PUT: Fixed = Fixed::whole(200);
/// One coupon's period may reach this far into another's, if a payment was moved past holidays.
const LONGEST_OVERLAP_DAYS: i32 = 14;

/// A warning about a file, which a run tells if it holds any of the bonds.
#[derive(Clone, Debug)]
pub(crate) struct FileWarning {
    pub bonds: Vec<BondId>,
    /// Whether it matters only to an index that converts currencies.
    pub is_about_fx: bool,
    /// Whether it does not matter to an index that values at the settlement date.
    pub is_about_settlement: bool,
    /// The field that is wrong, which matters too where a rule on it turns the bonds away.
    pub field: Option<&'static str>,
    pub diagnostic: Diagnostic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Disagreement {
    AccruedZero,
    AccruedInPercent,
    AccruedToSettlement,
    AccruedOtherwise,
    CouponRateAsFraction,
    Yield,
    DurationInYears,
    ModifiedDuration,
    DirtyPrices,
    OriginalFace,
    FarFromQuotes,
}

impl Disagreement {
    /// Its column, what is seen, and the likely cause with its cure.
    fn words(self) -> (Figure, &'static str, &'static str) {
        match self {
            Self::AccruedZero => (
                Figure::Accrued,
                "accrued interest is zero, though a coupon is accruing",
                "zero probably stands for unknown; to have it calculated, put `columns: { accrued: null }`",
            ),
            Self::AccruedInPercent => (
                Figure::Accrued,
                "accrued interest looks like percent of face instead of money",
                "put `units: { accrued: percent }`",
            ),
            Self::AccruedToSettlement => (
                Figure::Accrued,
                "accrued interest is that of a few days later, so the level would dip before each coupon",
                "it probably runs to the settlement date; set `valuation.settlement_days` in the definition, or to have it calculated put `columns: { accrued: null }`",
            ),
            Self::AccruedOtherwise => (
                Figure::Accrued,
                "accrued interest is far from what the coupons give",
                "check that coupons are money for one bond; if accrued interest is in another currency, put `columns: { accrued: null }`",
            ),
            Self::Yield => (
                Figure::Yield,
                "the yield is far from what the cash flows give",
                "a coupon's amount may be a rate: give money for one bond, or `coupon_rate` in the bonds table; if it is the yield that is wrong, put `columns: { yield: null }`",
            ),
            Self::DurationInYears => {
                (Figure::Duration, "duration looks like years instead of days", "put `units: { duration: years }`")
            }
            Self::CouponRateAsFraction => (
                Figure::Accrued,
                "accrued interest is a hundred times what `coupon_rate` gives, so that may be a fraction",
                "put `units: { coupon_rate: fraction }`",
            ),
            Self::ModifiedDuration => (
                Figure::Duration,
                "duration looks like modified duration instead of Macaulay's",
                "to have it calculated, put `columns: { duration: null }`",
            ),
            Self::OriginalFace => (
                Figure::Price,
                "the price falls by the share of face that is repaid, so it seems to be quoted on the original face",
                "put `units: { price: percent_of_original_face }`",
            ),
            Self::FarFromQuotes => (
                Figure::Price,
                "the price is far from the bid and the ask, so they seem to be in different units",
                "give them in one unit, or leave some out with `columns: { bid: null, ask: null }`",
            ),
            Self::DirtyPrices => (
                Figure::Price,
                "the price falls by the coupon on coupon dates, so it seems to include accrued interest",
                "put `units: { price: dirty_percent }`",
            ),
        }
    }
}

/// One row that disagrees, with the figure that it has and the one expected.
#[derive(Clone, Copy)]
struct Finding {
    kind: Disagreement,
    bond: BondId,
    line: usize,
    figures: (f64, f64),
}

pub(super) fn warning(bonds: &Bonds, concerned: Vec<BondId>, seen: &str, place: Place, fix: String) -> FileWarning {
    let message = format!("for {}, {seen}", some_of(concerned.iter().map(|bond| &bonds[*bond].id), 3));
    FileWarning {
        bonds: concerned,
        is_about_fx: false,
        is_about_settlement: false,
        field: None,
        diagnostic: Diagnostic::warning(Code::SuspectData, message).at(place).fix(fix),
    }
}

pub(super) fn of_prices(bonds: &Bonds, prices: &Prices) -> Vec<FileWarning> {
    let days = (Date::MIN, Date::MAX);
    let findings = sampled_findings(bonds, prices, days, |agreeing, checked| 2 * agreeing > checked);
    told(
        bonds,
        prices,
        [findings, dirty_prices(bonds, prices, days).unwrap_or_default(), original_faces(bonds, prices, days)].concat(),
    )
}

/// What [`of_prices`] might tell, going by some `days` alone. It errs towards suspicion: one row that disagrees is enough.
pub(super) fn suspected_on(bonds: &Bonds, prices: &Prices, days: (Date, Date)) -> Vec<FileWarning> {
    // Coupon dates may be few, but a year has some.
    let dirty = dirty_prices(bonds, prices, (days.0 + LONGEST_SETTLEMENT_DAYS, days.1 - LONGEST_SETTLEMENT_DAYS))
        .or_else(|| dirty_prices(bonds, prices, (days.0 - DAYS_A_YEAR, days.1)));
    let sampled = sampled_findings(bonds, prices, days, |_, _| true);
    told(bonds, prices, [sampled, dirty.unwrap_or_default(), original_faces(bonds, prices, days)].concat())
}

/// Each bond that is checked, with its first and last row's dates within `days`.
fn spans(bonds: &Bonds, prices: &Prices, days: (Date, Date)) -> impl ParallelIterator<Item = (BondId, (Date, Date))> {
    let span = move |bond| (bond, (prices.span_of(bond).0.max(days.0), prices.span_of(bond).1.min(days.1)));
    let has_plain_face =
        |bond: &BondId| !prices.gives_face_of(*bond) && bonds[*bond].schedule(Date::MAX).linked_face.is_none();
    let checked = bonds.ids().into_par_iter().filter(has_plain_face);
    checked.map(span).filter(|(_, (first, last))| first <= last)
}

/// Whether a disagreement counts, given how many of a bond's rows show it and how many could be checked.
type Prevails = fn(usize, usize) -> bool;

fn sampled_findings(bonds: &Bonds, prices: &Prices, days: (Date, Date), prevails: Prevails) -> Vec<Finding> {
    if ![Figure::Accrued, Figure::Yield, Figure::Duration, Figure::Ask].into_iter().any(|figure| prices.has(figure)) {
        return Vec::new();
    }
    spans(bonds, prices, days).flat_map_iter(|(bond, span)| sampled(bonds, prices, bond, span, prevails)).collect()
}

/// `None` if no coupon date within `days` can be looked at.
fn dirty_prices(bonds: &Bonds, prices: &Prices, days: (Date, Date)) -> Option<Vec<Finding>> {
    let drops: Vec<_> =
        spans(bonds, prices, days).map(|(bond, span)| coupon_drops(bonds, prices, bond, span)).collect();
    let falls = drops.iter().flatten().flatten().count();
    let coupons = drops.iter().flatten().count();
    // Any price may happen to fall by its coupon, so it takes most coupon dates of the file.
    let firsts = drops.iter().filter(|_| 5 * falls > 3 * coupons).filter_map(|drops| drops.iter().flatten().next());
    (coupons > 0).then(|| firsts.copied().collect())
}

fn told(bonds: &Bonds, prices: &Prices, mut findings: Vec<Finding>) -> Vec<FileWarning> {
    findings.sort_by_key(|finding| (finding.kind, finding.bond));
    let tell = |alike: &[Finding]| {
        let Finding { kind, line, figures: (given, expected), .. } = alike[0];
        let (figure, seen, cure) = kind.words();
        let seen = format!("{seen}: {given:.2} here, against {expected:.2}");
        let table = if kind == Disagreement::CouponRateAsFraction { "bonds" } else { "prices" };
        let fix = format!("{cure} under `tables: {table}:` in format.yaml");
        FileWarning {
            field: Some(figure.column()),
            is_about_settlement: kind == Disagreement::AccruedToSettlement,
            ..warning(bonds, alike.iter().map(|finding| finding.bond).collect(), &seen, prices.place(line, figure), fix)
        }
    };
    findings.chunk_by(|a, b| a.kind == b.kind).map(tell).collect()
}

/// What prevails among a few of the rows from `first` to `last`.
fn sampled(
    bonds: &Bonds,
    prices: &Prices,
    bond: BondId,
    (first, last): (Date, Date),
    prevails: Prevails,
) -> Vec<Finding> {
    let dates = (0..SAMPLES).map(|step| first + (last - first) * step / (SAMPLES - 1));
    let quotes: Vec<Quote<'_>> = dates
        .filter_map(|date| prices.back_from(bond, date).next())
        .filter(|quote| !bonds[bond].is_in_default(quote.date()))
        .collect();
    let mut verdicts = [const { Vec::new() }; 4];
    let mut flows = Vec::new();
    for quote in quotes {
        let finding =
            |kind: Option<Disagreement>, figures| kind.map(|kind| Finding { kind, bond, line: quote.line(), figures });
        verdicts[0].extend(accrued(&bonds[bond], quote).map(|(kind, figures)| finding(kind, figures)));
        if let [Some(price), Some(bid), Some(ask)] = [Figure::Price, Figure::Bid, Figure::Ask].map(|own| quote.get(own))
        {
            let is_far = price.float() > 2.0 * ask.float() || price.float() < bid.float() / 2.0;
            verdicts[3].push(finding(is_far.then_some(Disagreement::FarFromQuotes), (price.float(), bid.float())));
        }
        let price = quote
            .get(Figure::Price)
            .or(quote.get(Figure::Bid))
            .filter(|_| quote.get(Figure::Yield).or(quote.get(Figure::Duration)).is_some());
        let Some(found) = price.and_then(|price| calculated_yield(bonds, quote, price, &mut flows)) else { continue };
        // A yield below 1 may be a fraction, which has a check of its own.
        if let Some(given) =
            quote.get(Figure::Yield).map(Fixed::float).filter(|given| given.abs() >= 1.0 && found.years > 0.5)
        {
            let is_far = (given - found.percent()).abs() > (0.2 * given.abs()).max(1.0)
                && !bonds[bond].schedule(quote.date()).has_call_options();
            verdicts[1].push(finding(is_far.then_some(Disagreement::Yield), (given, found.percent())));
        }
        if let Some(given) = quote.get(Figure::Duration).map(Fixed::float) {
            let is_years = (0.5..1.5).contains(&(given / found.years));
            let modified = found.days() / found.rate.exp();
            // The two must lie far enough apart for a match to be no accident.
            let is_modified = found.days() - modified > 20.0 && (given / modified - 1.0).abs() < 0.003;
            let kind = is_years
                .then_some(Disagreement::DurationInYears)
                .or(is_modified.then_some(Disagreement::ModifiedDuration));
            verdicts[2].push(finding(kind, (given, found.days())));
        }
    }
    let prevailing = |verdicts: &Vec<Option<Finding>>| {
        let count = |kind| verdicts.iter().flatten().filter(|other| other.kind == kind).count();
        verdicts.iter().flatten().find(|finding| prevails(count(finding.kind), verdicts.len())).copied()
    };
    verdicts.iter().filter_map(prevailing).collect()
}

/// How the row's accrued interest disagrees, if it does, with both figures. `None` if there is too little to tell.
fn accrued(bond: &Bond, quote: Quote<'_>) -> Option<(Option<Disagreement>, (f64, f64))> {
    let given = quote.get(Figure::Accrued)?.float();
    let date = quote.date();
    let period = bond.schedule(date).period(date);
    let expected = period.accrued(date)?.float();
    let face = period.face.float();
    // Figures are rounded to this, on a face of 1,000 or more.
    let cent = (face / 100_000.0).min(0.01);
    let is_near = |other: f64| (given - other).abs() < 1.5 * cent;
    let later = |days: i32| bond.schedule(date).period(date + days).accrued(date + days).map(Fixed::float);
    let kind = match given / expected {
        90.0..110.0 if period.follows_face && given >= face / 1000.0 => Some(Disagreement::CouponRateAsFraction),
        _ if expected < face / 1000.0 => return None,
        _ if is_near(expected) => None,
        0.0 => Some(Disagreement::AccruedZero),
        _ if (1..=LONGEST_SETTLEMENT_DAYS).filter_map(later).any(is_near) => Some(Disagreement::AccruedToSettlement),
        0.6..1.6 => None,
        ratio if (0.9..1.1).contains(&(ratio * face / 100.0)) => Some(Disagreement::AccruedInPercent),
        _ => Some(Disagreement::AccruedOtherwise),
    };
    Some((kind, (given, expected)))
}

/// The last price shortly before `date`, and the first from it on with its line.
fn prices_around(prices: &Prices, bond: BondId, date: Date) -> Option<(f64, f64, usize)> {
    let priced = |day: &'_ PriceDay| {
        let quote = day.quote(bond)?;
        let price = [Figure::Price, Figure::Bid, Figure::Close].into_iter().find_map(|figure| quote.get(figure))?;
        Some((quote.line(), price.float()))
    };
    let (_, before) = prices.between(date - LONGEST_SETTLEMENT_DAYS, date - 1).iter().rev().find_map(priced)?;
    let (line, after) = prices.between(date, date + LONGEST_SETTLEMENT_DAYS).iter().find_map(priced)?;
    Some((before, after, line))
}

/// For the first few coupons with a price just before and after: a finding, if the price falls by the coupon.
fn coupon_drops(bonds: &Bonds, prices: &Prices, bond: BondId, (first, last): (Date, Date)) -> Vec<Option<Finding>> {
    let schedule = bonds[bond].schedule(last);
    let drop = |coupon: &Flow| {
        let date = coupon.record_date();
        let size = Some(100.0 * coupon.amount?.float() / schedule.face_on(date - 1).float())
            .filter(|size| (0.3..50.0).contains(size))?;
        let (before, after, line) = prices_around(prices, bond, date)?;
        let finding = Finding { kind: Disagreement::DirtyPrices, bond, line, figures: (after, before) };
        Some((0.7..1.3).contains(&((before - after) / size)).then_some(finding))
    };
    schedule.payments(FlowKind::Coupon, first, last).take(3).filter_map(drop).collect()
}

/// The bonds whose price falls, at a repayment, by the share of their face that is repaid.
fn original_faces(bonds: &Bonds, prices: &Prices, days: (Date, Date)) -> Vec<Finding> {
    let of_bond = |(bond, (first, last)): (BondId, (Date, Date))| {
        let schedule = bonds[bond].schedule(last);
        schedule.payments(FlowKind::Principal, first, last).find_map(|flow| {
            let repaid = 1.0 - schedule.face_on(flow.date).float() / schedule.face_on(flow.date - 1).float();
            (0.03..0.99).contains(&repaid).then_some(())?;
            let (before, after, line) = prices_around(prices, bond, flow.date)?;
            let finding = Finding { kind: Disagreement::OriginalFace, bond, line, figures: (after, before) };
            (0.85..1.15).contains(&((1.0 - after / before) / repaid)).then_some(finding)
        })
    };
    spans(bonds, prices, days).filter_map(of_bond).collect()
}

/// `rows` are in order of bond and date.
pub(super) fn of_payments(rows: &[(BondId, ListedFlow)], bonds: &Bonds, table: &InputTable) -> Vec<FileWarning> {
    let mut overlaps = Vec::new();
    let mut puts = Vec::new();
    let mut zeros = Vec::new();
    for rows in rows.chunk_by(|a, b| a.0 == b.0) {
        let of = |kinds: &'static [FlowKind]| rows.iter().filter(|(_, row)| kinds.contains(&row.flow.kind));
        // A coupon that becomes known inside another's period pays arrears.
        let coupons =
            || of(&[FlowKind::Coupon]).filter(|(_, row)| row.known_from == Date::MIN && row.id_from == Date::MIN);
        let overlap = coupons().zip(coupons().skip(1)).find(|((_, before), (_, row))| {
            row.flow.start.is_some_and(|start| start + LONGEST_OVERLAP_DAYS < before.flow.date)
        });
        overlaps.extend(overlap.map(|(_, row)| row));
        let is_zero = |(_, row): &&(BondId, ListedFlow)| row.flow.amount == Some(Fixed::ZERO);
        let pays =
            coupons().any(|(_, row)| row.flow.amount > Some(Fixed::ZERO)) && !bonds[rows[0].0].is_in_default(Date::MAX);
        zeros.extend(coupons().rev().take_while(is_zero).last().filter(|_| pays));
        puts.extend(
            of(&[FlowKind::Put, FlowKind::Call, FlowKind::CallOption])
                .find(|(_, row)| row.flow.amount > Some(HIGHEST_PUT)),
        );
    }
    let kinds = [
        (
            zeros,
            "amount",
            "the last coupons are 0, which counts as no interest at all",
            "if they are not set yet, leave their amounts empty",
        ),
        (
            overlaps,
            "start",
            "a coupon's period overlaps the one before, so interest is paid twice",
            "remove the rows of an earlier schedule, or correct `start`",
        ),
        (
            puts,
            "amount",
            "a put or call looks like money instead of percent of face",
            "put `units: { put: money }` under `tables: cashflows:` in format.yaml",
        ),
    ];
    let told = |(found, column, seen, fix): (Vec<&(BondId, ListedFlow)>, &str, &str, &str)| {
        let place = table.place(found.first()?.1.line, column);
        Some(warning(bonds, found.iter().map(|(bond, _)| *bond).collect(), seen, place, fix.to_owned()))
    };
    kinds.into_iter().filter_map(told).collect()
}
