//! The fields that rules and hooks can name. The reference in `docs/fields.md` is tested against these lists.

use crate::value::Type::{self, Date, Flag, Number, Rating, Text};

/// How long a chain of derived fields may be.
pub(crate) const DEEPEST_DERIVATION: usize = 8;

/// The fields of one hook variable.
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

/// What a hook sees at a review.
pub(crate) static REVIEW_SCOPE: &[&Vocabulary] = &[&BOND, &REVIEW];

pub(crate) static BOND: Vocabulary = Vocabulary {
    variable: "bond",
    open: true,
    fields: &[
        ("id", Text),
        ("issuer", Text),
        ("sector", Text),
        ("currency", Text),
        ("face_value", Number),
        ("volume", Number),
        ("maturity_date", Date),
        ("issue_date", Date),
        ("listing_level", Number),
        ("in_default", Flag),
        ("subordinated", Flag),
        ("callable", Flag),
        ("policy_approved", Flag),
        ("issuer_in_default", Flag),
        ("price", Number),
        ("accrued", Number),
        ("yield", Number),
        ("duration", Number),
        ("term", Number),
        ("outstanding_face", Number),
        ("issue_amount", Number),
        ("market_value", Number),
        ("months_since_issue", Number),
        ("months_to_maturity", Number),
        ("coupons_set", Flag),
        ("amortising", Flag),
        ("rating", Rating),
        ("issuer_rating", Rating),
        ("issue_rating", Rating),
        ("trading_days", Number),
        ("quote_presence", Number),
        ("is_member", Flag),
    ],
};

pub(crate) static REVIEW: Vocabulary =
    Vocabulary { variable: "review", open: false, fields: &[("date", Date), ("effective", Date)] };

pub(crate) static QUOTE: Vocabulary = Vocabulary {
    variable: "quote",
    open: false,
    fields: &[("id", Text), ("date", Date), ("price", Number), ("bid", Number), ("ask", Number), ("traded", Flag)],
};

pub(crate) static STEP: Vocabulary = Vocabulary {
    variable: "step",
    open: false,
    fields: &[("level", Number), ("growth", Number), ("days", Number), ("date", Date), ("previous_date", Date)],
};

pub(crate) static SERIES: Vocabulary = Vocabulary {
    variable: "series",
    open: false,
    fields: &[("expiry", Date), ("days", Number), ("calendar_days", Number), ("cycle", Text), ("is_new", Flag)],
};

pub(crate) static STRIKE: Vocabulary = Vocabulary {
    variable: "strike",
    open: false,
    fields: &[
        ("strike", Number),
        ("moneyness", Number),
        ("call_bid", Number),
        ("put_bid", Number),
        ("call_price", Number),
        ("put_price", Number),
    ],
};

pub(crate) static OPTION: Vocabulary = Vocabulary {
    variable: "option",
    open: false,
    fields: &[
        ("strike", Number),
        ("right", Text),
        ("expiry", Date),
        ("fast_market", Flag),
        ("bid", Number),
        ("ask", Number),
        ("trade", Number),
        ("session_trade", Number),
        ("mid", Number),
        ("latest", Number),
        ("settlement", Number),
        ("theoretical", Number),
    ],
};
