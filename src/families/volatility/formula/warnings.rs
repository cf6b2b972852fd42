//! What is suspect in a series that still gives a value.

use super::board::{Board, Listing};
use super::strip::{Strip, Term};
use super::{Fault, Setting};
use crate::basics::date::Date;
use crate::basics::number::Fixed;
use crate::basics::text::{counted, some_of};
use crate::families::volatility::settings::OptionSource;
use crate::market::Right;
use crate::tables::Keyword;

/// A price out of order matters once it moves the sum by this share, which is 0.03 points on a value of 30.
const MATERIAL_SHARE: f64 = 0.002;
/// An option is near the money if its inner neighbour costs this share of the dearest one.
const NEAR_THE_MONEY: f64 = 0.25;

fn name(term: &Term) -> String {
    format!("the {} {}", term.strike, term.right.map_or("call and put", Keyword::word))
}

/// Each term of the wings with the one before it, counted outwards from K0.
fn outwards(terms: &[Term], central: Fixed) -> impl Iterator<Item = (&Term, &Term)> {
    terms.windows(2).map(move |two| if two[0].strike < central { (&two[1], &two[0]) } else { (&two[0], &two[1]) })
}

/// The neighbours of which the outer is materially dearer. Only options of one right can be compared.
fn out_of_order(terms: &[Term], central: Fixed) -> impl Iterator<Item = (&Term, &Term)> {
    let dearer =
        outwards(terms, central).filter(|(inner, outer)| outer.price > inner.price && inner.right == outer.right);
    dearer.filter(|(inner, outer)| {
        let excess = outer.contribution * (1.0 - inner.price.float() / outer.price.float());
        excess > MATERIAL_SHARE * terms.iter().map(|term| term.contribution).sum::<f64>()
    })
}

fn is_zero_model_price(term: &Term) -> bool {
    term.price == Fixed::ZERO && term.source == OptionSource::Theoretical.name()
}

/// A model price of zero at K0, or inside an option that has a real price. It stands for no price at all.
pub(super) fn impossible_zero(terms: &[Term], central: Fixed) -> Option<Fault> {
    let inside = out_of_order(terms, central).map(|(inner, _)| inner);
    let zero =
        terms.iter().filter(|term| term.strike == central).chain(inside).find(|term| is_zero_model_price(term))?;
    Some(Fault::new("zero price", format!("{} is near the money, but its theoretical price is 0", name(zero))))
}

pub(super) fn of_strip(strip: &Strip, board: &Board, listing: &Listing, setting: Setting<'_>) -> Vec<Fault> {
    let terms = &strip.terms;
    let central = strip.central_strike;
    let mut faults = Vec::new();
    let mut note = |cause, details: Vec<String>| {
        faults.extend((!details.is_empty()).then(|| Fault::new(cause, some_of(details, 3))));
    };
    let dearer = |(inner, outer): (&Term, &Term)| {
        format!("{} at {} is dearer than {} at {}", name(outer), outer.price, name(inner), inner.price)
    };
    note("prices out of order", out_of_order(terms, central).map(dearer).collect());
    let dearest = || terms.iter().map(|term| term.price).max().unwrap_or_default().float();
    let zeros = outwards(terms, central)
        .filter(|(inner, outer)| is_zero_model_price(outer) && inner.price.float() >= NEAR_THE_MONEY * dearest());
    note("zero price", zeros.map(|(_, zero)| format!("the theoretical price of {} is 0", name(zero))).collect());
    note("old data", old_data(strip, board, listing, setting));
    faults
}

/// The rate and the settlement prices in the strip that are older than the definition allows.
fn old_data(strip: &Strip, board: &Board, listing: &Listing, setting: Setting<'_>) -> Vec<String> {
    let Setting { variance, hours, market, time, .. } = setting;
    let today = hours.date_of(time);
    let is_old = |date: &Date| market.calendar.days(*date + 1, today).nth(variance.checks.oldest_days).is_some();
    let settlement = OptionSource::Settlement.name();
    let mut found = Vec::new();
    if let Some(currency) = variance.discounting.as_ref().map(|discounting| &discounting.currency) {
        let fixed_on = market.rates.fixed_on(currency, today).filter(is_old);
        found.extend(fixed_on.map(|date| format!("the {currency} rate is from {date}")));
    }
    let future = listing.future.as_deref().filter(|_| strip.forward_source.contains(settlement));
    let settled = future.and_then(|id| Some((id, hours.date_of(board.future(id)?.settlement?.1))));
    found.extend(
        settled
            .filter(|(_, date)| is_old(date))
            .map(|(id, date)| format!("the settlement price of {id} is from {date}")),
    );
    let mut old = Vec::new();
    for term in strip.terms.iter().filter(|term| term.source == settlement) {
        let key = (term.strike, term.right.unwrap_or(Right::Put));
        let option =
            listing.options(today).find(|option| option.key() == key).filter(|option| option.closing.is_none());
        old.extend(
            option
                .and_then(|option| option.settlement)
                .map(|known| (known.given_on, term))
                .filter(|(date, _)| is_old(date)),
        );
    }
    if let Some((date, term)) = old.iter().min_by_key(|(date, _)| *date) {
        found.push(format!(
            "the settlement price of {} is from {date} ({} like it)",
            name(term),
            counted(old.len(), "option")
        ));
    }
    found
}
