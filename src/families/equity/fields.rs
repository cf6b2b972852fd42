//! What rules and hooks can read of a share.

use crate::language::fields::{Domain, InstrumentKind, Source, Tenure, vocabulary};
use crate::language::spec::Scheme;

pub(super) static SHARES: InstrumentKind = InstrumentKind {
    noun: "share",
    plural: "shares",
    table: "equities",
    fields: &SHARE,
    figures: &[],
    schemes: &[Scheme::MarketValue, Scheme::FreeFloatValue, Scheme::Equal, Scheme::Price, Scheme::Script],
    has_windows: true,
};

vocabulary! {
    enum ShareField in SHARE("share", open: true) {
        Id "id": Text,
        Issuer "issuer": Text,
        Currency "currency": Text.domain(Domain::Capitals),
        Shares "shares": Number.words("number of shares").domain(Domain::FromZero),
        FreeFloat "free_float": Number.domain(Domain::Fraction),
        Price "price": Number.domain(Domain::AboveZero),
        MarketValue "market_value": Number.domain(Domain::FromZero).converted_as("converted_market_value"),
        FreeFloatValue "free_float_value": Number.domain(Domain::FromZero).converted_as("converted_free_float_value"),
        FxRate "fx_rate": Number.source(Source::Converted),
        ConvertedMarketValue "converted_market_value": Number.source(Source::Converted),
        ConvertedFreeFloatValue "converted_free_float_value": Number.source(Source::Converted),
        IsMember "is_member": Flag.source(Source::Membership),
        ListsInARow "lists_in_a_row": Number.source(Source::Tenure(Tenure::ListsInARow)),
        DaysAsMember "days_as_member": Number.source(Source::Tenure(Tenure::DaysAsMember)),
        ListsSinceExit "lists_since_exit": Number.source(Source::Tenure(Tenure::ListsSinceExit)),
        DaysSinceExit "days_since_exit": Number.source(Source::Tenure(Tenure::DaysSinceExit)),
    }
}

impl ShareField {
    /// The optional columns of the equities table that it is worked out from.
    pub(super) fn columns(self) -> &'static [&'static str] {
        match self {
            Self::Shares | Self::MarketValue | Self::ConvertedMarketValue => &["shares"],
            Self::FreeFloat => &["free_float"],
            Self::FreeFloatValue | Self::ConvertedFreeFloatValue => &["shares", "free_float"],
            _ => &[],
        }
    }
}
