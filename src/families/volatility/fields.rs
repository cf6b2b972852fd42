//! What rules and hooks can read of a series, a strike and an option.

use crate::language::fields::{Domain, vocabulary};
use crate::language::spec::Weekday;
use crate::market::Cycle;
use crate::tables::Keyword;

vocabulary! {
    enum SeriesField in SERIES("series", open: false) {
        Expiry "expiry": Date,
        Days "days": Number.words("time to expiry in days").domain(Domain::FromZero),
        CalendarDays "calendar_days": Number.words("number of calendar days to expiry").domain(Domain::FromZero),
        Cycle "cycle": Text.domain(Domain::OneOf(Cycle::words)),
        IsNew "is_new": Flag.words("be on its first trading day"),
        Weekday "weekday": Text.words("weekday of expiry").domain(Domain::OneOf(|| Weekday::NAMES.into())),
        EndsWeek "ends_week": Flag.words("expire on a Friday, or on the Thursday before a Friday without a series"),
    }
}

vocabulary! {
    enum StrikeField in STRIKE("strike", open: false) {
        Strike "strike": Number.domain(Domain::FromZero),
        Moneyness "moneyness": Number,
        CallBid "call_bid": Number,
        PutBid "put_bid": Number,
        CallPrice "call_price": Number,
        PutPrice "put_price": Number,
    }
}

vocabulary! {
    enum OptionField in OPTION("option", open: false) {
        Strike "strike": Number,
        Right "right": Text,
        Expiry "expiry": Date,
        FastMarket "fast_market": Flag,
        Bid "bid": Number,
        Ask "ask": Number,
        Trade "trade": Number,
        SessionTrade "session_trade": Number,
        Mid "mid": Number,
        Latest "latest": Number,
        Settlement "settlement": Number,
        Theoretical "theoretical": Number,
    }
}
