//! A bond's payments: all of them from a bondization response, or the next ones from a snapshot.

use indexmap::IndexMap;
use rust_decimal::Decimal;

use super::bonds::currency;
use super::reader::{IssReader, nonzero};
use crate::basics::date::{DAYS_A_YEAR, Date};
use crate::basics::diagnostic::{Diagnostic, Place};
use crate::basics::number::round;
use crate::sources::import::{Constants, Kind, Origin, Record, payment};
use crate::sources::moex::response::IssResponse;
use crate::tables::Row;

/// In days. A first coupon may run longer or shorter than the ones after it.
const USUAL_PERIODS: [i32; 3] = [182, 91, 30];
/// Fifty years of monthly coupons.
const MOST_COUPONS: i32 = 600;

/// The next coupon and put of a snapshot's row, whose facts were known on `known`.
pub(super) fn next_payments(reader: &mut IssReader<'_>, row: &Row<'_>, known: Date) -> Result<(), Diagnostic> {
    let id = row.name("secid")?;
    let date = |column| row.optional::<Date>(column);
    let is_early = |day: &Date| date("calloptiondate") != Ok(Some(*day)) && date("matdate") != Ok(Some(*day));
    let put =
        date("putoptiondate")?.filter(|put| date("matdate") != Ok(Some(*put))).or(date("offerdate")?.filter(is_early));
    // This is only the day to which the exchange counts the yield, such as the end of the coupons that are set.
    let yield_date = date("buybackdate")?.filter(is_early);
    if let Some(put) = put {
        let price = nonzero(row, "buybackprice")?.unwrap_or(Decimal::ONE_HUNDRED);
        reader.add(Kind::Cashflows, payment(Origin::Snapshot, id, put, "put").with("amount", price), row);
    }
    reader
        .batch
        .withdrawn
        .extend(yield_date.filter(|day| Some(*day) != put).map(|day| payment(Origin::Snapshot, id, day, "put")));

    let period = row.text("couponperiod").parse::<u16>().ok().filter(|days| *days > 0).map(i32::from);
    let Some((next, period)) = date("nextcoupon")?.zip(period) else { return Ok(()) };
    let amount = nonzero(row, "couponvalue")?;
    let coupon = payment(Origin::Snapshot, id, next, "coupon").with("start", next - period).with_any("amount", amount);
    let is_plain = reader.mapping.has_plain_coupon(row) && put.or(yield_date).is_none() && date("offerdate")?.is_none();
    let later = if is_plain { fixed_coupons(row, next, period)? } else { None };
    // Any other coupon is set some time before it is paid, and a linked one changes daily.
    let known_from = Some(known).filter(|_| later.is_none() && amount.is_some());
    reader.add(Kind::Cashflows, coupon.with_any("known_from", known_from), row);
    if let Some((step, count, amount)) = later.filter(|(_, count, _)| *count > 0) {
        for date in (1..=count).map(|n| next + n * step) {
            let record =
                payment(Origin::Extended, id, date, "coupon").with("start", date - step).with("amount", amount);
            reader.add(Kind::Cashflows, record, row);
        }
    }
    Ok(())
}

/// The period, count and amount of the coupons after `next`, if the row's own figures bear them out.
fn fixed_coupons(row: &Row<'_>, next: Date, period: i32) -> Result<Option<(i32, i32, Decimal)>, Diagnostic> {
    let figures = (nonzero(row, "couponvalue")?, nonzero(row, "couponpercent")?, nonzero(row, "facevalue")?);
    let ((Some(amount), Some(percent), Some(face)), Some(maturity)) = (figures, row.optional::<Date>("matdate")?)
    else {
        return Ok(None);
    };
    let over = |days: i32| {
        Some(round(face.checked_mul(percent)?.checked_mul(days.into())? / Decimal::from(100 * DAYS_A_YEAR), 2))
    };
    let left = maturity - next;
    let step = [period]
        .into_iter()
        .chain(USUAL_PERIODS)
        .find(|step| left >= 0 && left % step == 0 && left / step <= MOST_COUPONS);
    let fits_rate = over(period).is_some_and(|expected| (expected - amount).abs() <= Decimal::new(1, 2));
    let amount_over = |step| if step == period { Some(amount) } else { over(step) };
    Ok(step.filter(|_| fits_rate).and_then(|step| Some((step, left / step, amount_over(step)?))))
}

pub(super) fn bondization(reader: &mut IssReader<'_>, response: &IssResponse) -> Result<(), Diagnostic> {
    let mut bonds = IndexMap::<String, Record>::new();
    // Offers name a bond by its ISIN alone, which for government bonds is not its id.
    let mut ids = IndexMap::<String, String>::new();
    let mut withdrawn = Vec::new();
    for name in ["coupons", "amortizations", "offers"] {
        let Some(block) = response.block(name) else { continue };
        block.each(|row| {
            let isin = row.text("isin");
            let named = Some(row.text("secid")).filter(|id| !id.is_empty()).or(ids.get(isin).map(String::as_str));
            let id = named.map_or_else(|| row.name("isin"), Ok)?.to_owned();
            ids.insert(isin.to_owned(), id.clone());
            let face = nonzero(row, "initialfacevalue")?;
            let amount = row.unsigned::<Decimal>("value")?.map(|value| value.normalize());
            if let Some(face) = face.filter(|_| !bonds.contains_key(&id)) {
                reader.batch.constants.push((id.clone(), Constants { face_at_issue: Some(face), issue_date: None }));
                bonds.insert(id.clone(), outline(reader, row, &id, face)?);
            }
            let record = match name {
                "coupons" => {
                    let date: Date = row.get("coupondate")?;
                    let start = row.optional::<Date>("startdate")?.filter(|start| *start < date);
                    // A coupon that is not set is sometimes written as zero, with no rate.
                    let amount = amount.filter(|amount| !amount.is_zero() || !row.text("valueprc").is_empty());
                    payment(Origin::Schedule, &id, date, "coupon").with_any("start", start).with_any("amount", amount)
                }
                "amortizations" => {
                    let date: Date = row.get("amortdate")?;
                    if let Some(terms) = bonds.get_mut(&id).filter(|_| row.text("data_source") == "maturity") {
                        terms.set("maturity_date", date);
                    }
                    // A linked bond repays its face as it then stands, which the bonds table follows.
                    if amount.zip(face).is_some_and(|(amount, face)| amount > face) {
                        return Ok(());
                    }
                    payment(Origin::Schedule, &id, date, "principal").with_any("amount", amount)
                }
                _ => {
                    let Some(date) = row.optional::<Date>("offerdate")? else { return Ok(()) };
                    let put = payment(Origin::Schedule, &id, date, "put");
                    if !is_put(row.text("offertype")) {
                        withdrawn.push(put);
                        return Ok(());
                    }
                    put.with("amount", nonzero(row, "price")?.unwrap_or(Decimal::ONE_HUNDRED))
                }
            };
            reader.add(Kind::Cashflows, record, row);
            Ok(())
        })?;
    }
    // An offer that is called off may be made again for the same day.
    withdrawn.retain(|old: &Record| !reader.batch.rows.iter().any(|(_, new, _)| new.agrees_but_for(old, &["amount"])));
    reader.batch.withdrawn.extend(withdrawn);
    let place = Place::new(&response.file, 0, 0);
    let is_whole = |terms: &Record| {
        ["sector", "currency", "volume", "maturity_date"].iter().all(|column| !terms.get(column).is_empty())
    };
    reader.batch.rows.extend(bonds.into_values().filter(is_whole).map(|terms| (Kind::Bonds, terms, place.clone())));
    Ok(())
}

/// As much of a row of the bonds table as a payment's row gives.
fn outline(reader: &IssReader<'_>, row: &Row<'_>, id: &str, face: Decimal) -> Result<Record, Diagnostic> {
    let sector = reader.mapping.sector(row);
    Ok(Record::of(Origin::Description)
        .with("id", id)
        .with("issuer", sector.and_then(|sector| sector.issuer.as_deref()).unwrap_or(id))
        .with_any("sector", sector.map(|sector| &sector.sector))
        .with("currency", currency(row.text("faceunit")))
        .with("face_value", face)
        .with_any(
            "volume",
            nonzero(row, "issuevalue")?.and_then(|value| value.checked_div(face)).map(|units| round(units, 0)),
        ))
}

/// Whether an offer's type, with any status in brackets, is that of a holder's put that stands. `Оферта/Погашение` is
/// the issuer's redemption, which the amortizations list.
fn is_put(offer_type: &str) -> bool {
    let lower = offer_type.to_lowercase();
    let (kind, status) = lower.split_once('(').unwrap_or((&lower, ""));
    kind.trim() == "оферта" && !["отмен", "перенес"].iter().any(|word| status.contains(word))
}
