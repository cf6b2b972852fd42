//! Which data the fields and the pricing of bonds need.

use super::fields::BondField;
use super::settings::Pricing;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::text::some_of;
use crate::language::Index;
use crate::language::fields::Field;
use crate::market::{Figure, Market, PriceSource};
use crate::review::{Dates, Reviewer, lacks_column};

/// What the data lack for a built-in `field`, as the end of "the rule needs ...".
pub(super) fn lacks(market: &Market, field: &Field, dates: Dates) -> Option<String> {
    let column = |name: &str| lacks_column(&*market.bonds, name);
    let cashflows = || (!market.has("cashflows")).then(|| "the cashflows table".to_owned());
    match field.built_in()? {
        BondField::YieldToWorst if !market.bonds.has_column(field) => cashflows(),
        BondField::Yield if !market.prices.has(Figure::Yield) => cashflows(),
        BondField::Duration if !market.prices.has(Figure::Duration) => cashflows(),
        BondField::CouponsSet | BondField::Amortising => cashflows(),
        BondField::IssueDate | BondField::MonthsSinceIssue => column("issue_date"),
        BondField::ListingLevel | BondField::Subordinated | BondField::Callable | BondField::PolicyApproved => {
            column(field)
        }
        BondField::TradingDays => lacks_in_look_back(market, Figure::Price, dates),
        BondField::QuotePresence => lacks_in_look_back(market, Figure::QuotePresence, dates),
        _ => None,
    }
}

fn lacks_in_look_back(market: &Market, figure: Figure, dates: Dates) -> Option<String> {
    let Some((first, last)) = dates.window else {
        return Some("`review.look_back_months` in the definition".to_owned());
    };
    let data_start = market.prices.span().map_or(dates.day, |(start, _)| start);
    if figure == Figure::QuotePresence && !market.prices.has(figure) {
        Some("a column `quote_presence` in the prices table, which has no values of it".to_owned())
    } else if market.calendar.on_or_after(first) < data_start {
        Some(format!("prices from {first} to {last} for the review of {}, but they start on {data_start}", dates.day))
    } else {
        let has_any = market.prices.between(first, last).iter().any(|day| day.has(figure));
        (!has_any).then(|| format!("`{}` in the prices table from {first} to {last}", figure.column()))
    }
}

pub(super) fn lacks_for_pricing(market: &Market, pricing: &Pricing) -> Vec<Diagnostic> {
    let source = pricing.source();
    let needs = [
        (source == PriceSource::Mid, Figure::Bid, "mid prices need the columns `bid` and `ask`"),
        (source == PriceSource::Bid, Figure::Bid, "its pricing needs the column `bid`"),
        (pricing.entrants.is_some(), Figure::Ask, "its pricing needs the column `ask`"),
        (source == PriceSource::Close, Figure::Close, "closing prices need the column `close`"),
    ];
    let unmet = needs.into_iter().filter(|(is_needed, figure, _)| *is_needed && !market.prices.has(*figure));
    unmet.map(|(.., need)| Diagnostic::missing_data(Code::MissingData, format!("{need} in the prices table"))).collect()
}

/// Fails, as missing data, if the bonds table has nothing of the sector that the index is about.
pub(super) fn check_sector(reviewer: &Reviewer<'_>, index: &Index) -> Result<(), Diagnostic> {
    let bonds = &reviewer.market.bonds;
    for (id, rule) in &index.latest().eligibility {
        let is_applied = rule.field.as_deref() == Some("sector") && !reviewer.is_waived(id);
        if is_applied && !bonds.sectors().any(|sector| rule.admits(&sector.into(), false) == Ok(true)) {
            let sectors = some_of(bonds.sectors(), 8);
            let message =
                format!("rule `{id}` admits nothing: no bond's sector is {}; there are {sectors}", rule.condition());
            return Err(Diagnostic::missing_data(Code::MissingData, message));
        }
    }
    Ok(())
}
