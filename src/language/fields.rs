//! The fields that rules and hooks can name. The reference in `docs/fields.md` is tested against these lists.

use std::fmt;
use std::sync::Arc;

use serde::Deserialize;

use crate::basics::yaml::schema_of;
use crate::market::Type;

/// How long a chain of derived fields may be.
pub(crate) const DEEPEST_DERIVATION: usize = 8;

/// The built-in fields of one hook variable.
#[derive(Debug)]
pub(crate) struct Vocabulary {
    pub variable: &'static str,
    /// Whether data columns and derived fields add to it.
    pub open: bool,
    pub fields: &'static [(&'static str, Type)],
}

impl Vocabulary {
    pub fn kind_of(&self, name: &str) -> Option<Type> {
        self.fields.iter().find(|(known, _)| *known == name).map(|(_, kind)| *kind)
    }
}

/// An enum with a variant for each field of a [`Vocabulary`], in the same order.
pub(crate) trait BuiltIn: Copy + 'static {
    const ALL: &'static [Self];
}

/// A field as a definition names it, and where its value comes from, which is settled when the definition is loaded.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
#[serde(from = "String")]
pub(crate) struct Field {
    name: Arc<str>,
    pub binding: Binding,
}

schema_of!(Field, { "type": "string" });

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Binding {
    /// By its position in its vocabulary.
    BuiltIn(usize),
    /// By its position under `fields` in the definition.
    Derived(usize),
    /// A column of the user's own in the bonds table.
    Column,
}

impl Field {
    /// `T` is the enum of the vocabulary that this was resolved in.
    pub fn built_in<T: BuiltIn>(&self) -> Option<T> {
        if let Binding::BuiltIn(at) = self.binding { T::ALL.get(at).copied() } else { None }
    }

    /// For a field of a bond: whether its value is the same for every index.
    pub fn is_shared(&self) -> bool {
        use BondField::{ConvertedIssueAmount, ConvertedMarketValue, FxRate, IsMember};
        !matches!(self.binding, Binding::Derived(_))
            && !matches!(self.built_in(), Some(IsMember | FxRate | ConvertedIssueAmount | ConvertedMarketValue))
    }
}

impl From<String> for Field {
    fn from(name: String) -> Self {
        Self { name: name.into(), binding: Binding::Column }
    }
}

impl std::ops::Deref for Field {
    type Target = str;

    fn deref(&self) -> &str {
        &self.name
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// Declares a [`Vocabulary`] and its [`BuiltIn`] enum from one list.
macro_rules! vocabulary {
    (enum $name:ident in $list:ident($variable:literal, open: $open:literal) {
        $($variant:ident $text:literal: $kind:ident,)*
    }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $name {
            $($variant,)*
        }

        impl crate::language::fields::BuiltIn for $name {
            const ALL: &'static [Self] = &[$(Self::$variant,)*];
        }

        pub(crate) static $list: crate::language::fields::Vocabulary = crate::language::fields::Vocabulary {
            variable: $variable,
            open: $open,
            fields: &[$(($text, crate::market::Type::$kind),)*],
        };
    };
}

pub(crate) use vocabulary;

/// What a hook sees at a review.
pub(crate) static REVIEW_SCOPE: &[&Vocabulary] = &[&BOND, &REVIEW];

vocabulary! {
    enum BondField in BOND("bond", open: true) {
        Id "id": Text,
        Issuer "issuer": Text,
        Sector "sector": Text,
        Currency "currency": Text,
        FaceValue "face_value": Number,
        Volume "volume": Number,
        MaturityDate "maturity_date": Date,
        IssueDate "issue_date": Date,
        ListingLevel "listing_level": Number,
        InDefault "in_default": Flag,
        Subordinated "subordinated": Flag,
        Callable "callable": Flag,
        PolicyApproved "policy_approved": Flag,
        IssuerInDefault "issuer_in_default": Flag,
        Price "price": Number,
        Accrued "accrued": Number,
        Yield "yield": Number,
        Duration "duration": Number,
        Term "term": Number,
        OutstandingFace "outstanding_face": Number,
        IssueAmount "issue_amount": Number,
        MarketValue "market_value": Number,
        MonthsSinceIssue "months_since_issue": Number,
        MonthsToMaturity "months_to_maturity": Number,
        CouponsSet "coupons_set": Flag,
        Amortising "amortising": Flag,
        Rating "rating": Rating,
        IssuerRating "issuer_rating": Rating,
        IssueRating "issue_rating": Rating,
        TradingDays "trading_days": Number,
        QuotePresence "quote_presence": Number,
        IsMember "is_member": Flag,
        Delisted "delisted": Flag,
        YieldToWorst "yield_to_worst": Number,
        DaysToMaturity "days_to_maturity": Number,
        FxRate "fx_rate": Number,
        ConvertedIssueAmount "converted_issue_amount": Number,
        ConvertedMarketValue "converted_market_value": Number,
    }
}

vocabulary! {
    enum ReviewField in REVIEW("review", open: false) {
        Date "date": Date,
        Effective "effective": Date,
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

vocabulary! {
    enum StepField in STEP("step", open: false) {
        Level "level": Number,
        Growth "growth": Number,
        Days "days": Number,
        Date "date": Date,
        PreviousDate "previous_date": Date,
    }
}
