//! What rules and hooks can read of a bond and of its quote.

use crate::language::fields::{Domain, InstrumentKind, Source, Tenure, vocabulary};
use crate::language::spec::Scheme;
use crate::market::Sector;
use crate::tables::Keyword;

pub(in crate::families) static BONDS: InstrumentKind = InstrumentKind {
    noun: "bond",
    plural: "bonds",
    table: "bonds",
    fields: &BOND,
    figures: &["accrued", "yield", "duration"],
    schemes: &[Scheme::MarketValue, Scheme::Equal, Scheme::Script],
    has_windows: false,
};

vocabulary! {
    enum BondField in BOND("bond", open: true) {
        Id "id": Text,
        Issuer "issuer": Text,
        Sector "sector": Text.domain(Domain::Usually(Sector::words)),
        Currency "currency": Text.domain(Domain::Capitals),
        FaceValue "face_value": Number.domain(Domain::AboveZero),
        Volume "volume": Number.domain(Domain::FromZero),
        MaturityDate "maturity_date": Date,
        IssueDate "issue_date": Date,
        ListingLevel "listing_level": Number,
        InDefault "in_default": Flag.words("be in default"),
        Subordinated "subordinated": Flag.words("be subordinated"),
        Callable "callable": Flag.words("be callable"),
        PolicyApproved "policy_approved": Flag.words("meet the investment policy"),
        IssuerInDefault "issuer_in_default": Flag.words("have an issuer that is in default on any bond"),
        Price "price": Number.domain(Domain::AboveZero),
        Accrued "accrued": Number.domain(Domain::FromZero),
        Yield "yield": Number.words("yield in percent"),
        Duration "duration": Number.words("duration in years").domain(Domain::AboveZero),
        Term "term": Number.words("term to the next put or maturity, in years,").domain(Domain::AboveZero),
        OutstandingFace "outstanding_face": Number.domain(Domain::AboveZero),
        IssueAmount "issue_amount": Number
            .words("outstanding amount at face value")
            .domain(Domain::FromZero)
            .converted_as("converted_issue_amount"),
        MarketValue "market_value": Number.domain(Domain::FromZero).converted_as("converted_market_value"),
        MonthsSinceIssue "months_since_issue": Number.words("number of whole months since placement"),
        MonthsToMaturity "months_to_maturity": Number.words("number of whole months to maturity"),
        CouponsSet "coupons_set": Flag.words("have every payment set, up to its next put or maturity"),
        Amortising "amortising": Flag.words("repay its principal in parts"),
        Rating "rating": Rating.words("highest rating of the issuer or the issue"),
        IssuerRating "issuer_rating": Rating,
        IssueRating "issue_rating": Rating,
        TradingDays "trading_days": Number
            .words("number of days with trades in the look-back")
            .domain(Domain::LookBackDays),
        QuotePresence "quote_presence": Number
            .words("share of the look-back with two-sided quotes")
            .domain(Domain::Fraction),
        IsMember "is_member": Flag.source(Source::Membership),
        Delisted "delisted": Flag.words("have been delisted").gives_way(),
        YieldToWorst "yield_to_worst": Number.gives_way(),
        DaysToMaturity "days_to_maturity": Number.gives_way(),
        FxRate "fx_rate": Number.source(Source::Converted).gives_way(),
        ConvertedIssueAmount "converted_issue_amount": Number.source(Source::Converted).gives_way(),
        ConvertedMarketValue "converted_market_value": Number.source(Source::Converted).gives_way(),
        ListsInARow "lists_in_a_row": Number.source(Source::Tenure(Tenure::ListsInARow)).gives_way(),
        DaysAsMember "days_as_member": Number.source(Source::Tenure(Tenure::DaysAsMember)).gives_way(),
        ListsSinceExit "lists_since_exit": Number.source(Source::Tenure(Tenure::ListsSinceExit)).gives_way(),
        DaysSinceExit "days_since_exit": Number.source(Source::Tenure(Tenure::DaysSinceExit)).gives_way(),
    }
}

vocabulary! {
    enum QuoteField in QUOTE("quote", open: false) {
        Id "id": Text,
        Date "date": Date,
        Price "price": Number,
        Bid "bid": Number,
        Ask "ask": Number,
        Traded "traded": Flag,
        Close "close": Number,
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::market::LATER_FIELDS;

    #[test]
    fn the_bonds_table_warns_of_each_column_that_a_field_gives_way_to() {
        let giving_way: BTreeSet<_> =
            BOND.fields.iter().filter(|field| field.gives_way).map(|field| field.name).collect();
        assert_eq!(giving_way, LATER_FIELDS.into());
    }
}
