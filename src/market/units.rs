//! Figures in the units that `format.yaml` names, turned into the usual ones.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::bond::{FlowKind, ListedFlow};
use super::bonds::{Bond, BondId, Bonds};
use super::prices;
use super::prices::{Figure, PriceDay, PriceRow, Prices};
use crate::basics::date::{DAYS_A_YEAR, Date};
use crate::basics::diagnostic::{Code, Diagnostic, Log};
use crate::basics::number::Fixed;
use crate::basics::text::counted;
use crate::tables::{AmountUnit, DataFormat, Origin, PriceUnit, RateUnit, TimeUnit, Units};

/// Turns coupons and principal into money, and puts and calls into percent of the face then outstanding. `rows` are in order
/// of bond and date.
pub(super) fn convert_payments(rows: &mut [(BondId, ListedFlow)], bonds: &Bonds, origin: &Origin) {
    for rows in rows.chunk_by_mut(|a, b| a.0 == b.0) {
        // Of several versions of a repayment, the last counts.
        let mut repaid = BTreeMap::new();
        for (bond, ListedFlow { flow, line, .. }) in rows {
            let units = origin.units(*line);
            let at_issue = bonds[*bond].nearest_terms(flow.date).face_value;
            let face = repaid.values().fold(at_issue, |face, paid| face - *paid);
            flow.amount = flow.amount.and_then(|given| match flow.kind {
                FlowKind::Coupon if units.coupon == Some(AmountUnit::Percent) => given.percent_of(face),
                FlowKind::Principal if units.principal == Some(AmountUnit::Percent) => given.percent_of(at_issue),
                FlowKind::Put | FlowKind::Call | FlowKind::CallOption if units.put == Some(AmountUnit::Money) => {
                    given.times_ratio(Fixed::HUNDRED.0, face.0)
                }
                _ => Some(given),
            });
            if flow.kind == FlowKind::Principal {
                repaid.insert(flow.date, flow.amount.unwrap_or_default());
            }
        }
    }
}

/// It needs the bonds' schedules, for their face and accrued interest.
pub(super) fn convert_prices(prices: &mut Prices, bonds: &Bonds, format: &DataFormat, log: &Log) {
    if format.unusual_units(prices::LAYOUT.name).is_empty() {
        return;
    }
    let highest = Fixed::whole(format.limits.highest_price.into());
    let convert_day = |day: &PriceDay| {
        let mut rows: Vec<PriceRow> = day.to_rows();
        let mut failed = Vec::new();
        for row in &mut rows {
            let units = prices.units(row.line as usize);
            failed.extend(
                convert(row, &bonds[row.instrument], day.date, units, highest)
                    .err()
                    .map(|cause| (row.line, row.instrument, cause)),
            );
        }
        (PriceDay::new(day.date, &rows), failed)
    };
    let (days, failed): (Vec<_>, Vec<_>) = prices.days().par_iter().map(convert_day).unzip();
    if let Some((line, bond, (cause, fix))) = failed.iter().flatten().min() {
        let count = counted(failed.iter().map(Vec::len).sum(), "row");
        let message = format!(
            "the price of {} cannot be used in the units that format.yaml gives: {cause} ({count} like it)",
            bonds[*bond].id
        );
        log.add(
            Diagnostic::error(Code::InvalidCell, message).at(prices.place(*line as usize, Figure::Price)).fix(*fix),
        );
    }
    prices.replace_days(days);
}

/// Fails with a cause and a fix.
fn convert(
    row: &mut PriceRow,
    bond: &Bond,
    date: Date,
    units: Units,
    highest: Fixed,
) -> Result<(), (&'static str, &'static str)> {
    let schedule = bond.schedule(date);
    let times = |figure: Option<Fixed>, factor: i32| figure?.times_ratio(factor.into(), 1);
    let period = schedule.period(date);
    let indexed = || Fixed::from_float(period.face.float() * schedule.linked_face.as_ref()?.ratio(date).ok()?);
    let face = row.get(Figure::FaceValue).or_else(indexed).unwrap_or(period.face);
    let in_percent = |given: Fixed| Fixed::from_decimal(given.decimal() * RateUnit::in_percent(units.yield_rate));
    row.set(Figure::Yield, row.get(Figure::Yield).and_then(in_percent));
    if units.duration == Some(TimeUnit::Years) {
        row.set(Figure::Duration, times(row.get(Figure::Duration), DAYS_A_YEAR));
    }
    if units.accrued == Some(AmountUnit::Percent) {
        row.set(Figure::Accrued, row.get(Figure::Accrued).and_then(|percent| percent.percent_of(face)));
    }
    let scheduled =
        || period.accrued(date)?.times_ratio(if period.follows_face { face.0 } else { period.face.0 }, period.face.0);
    let accrued = row.get(Figure::Accrued).or_else(scheduled);
    let in_percent = |money: Fixed| money.times_ratio(Fixed::HUNDRED.0, face.0);
    let unit = units.price.unwrap_or(PriceUnit::Percent);
    for figure in Figure::PRICES {
        let Some(given) = row.get(figure).filter(|_| unit != PriceUnit::Percent) else { continue };
        // A redeemed bond is not valued, so what is quoted for it does not matter.
        if face == Fixed::ZERO {
            row.set(figure, None);
            continue;
        }
        let accrued = || {
            accrued.ok_or((
                "its accrued interest is unknown",
                "give `accrued` too, or set the current coupon and its start",
            ))
        };
        let percent = match unit {
            PriceUnit::Percent | PriceUnit::ThirtySeconds => Some(given),
            PriceUnit::PercentOfOriginalFace => given.times_ratio(bond.nearest_terms(date).face_value.0, face.0),
            PriceUnit::Fraction => times(Some(given), 100),
            PriceUnit::Money => in_percent(given),
            PriceUnit::DirtyMoney => in_percent(given - accrued()?),
            PriceUnit::DirtyPercent => in_percent(accrued()?).map(|accrued| given - accrued),
        };
        let percent = percent.filter(|percent| Fixed::ZERO < *percent && *percent <= highest);
        row.set(
            figure,
            Some(percent.ok_or((
                "in percent of face, it is not between zero and `limits.highest_price`",
                "check `units.price`, and the face value",
            ))?),
        );
    }
    Ok(())
}
