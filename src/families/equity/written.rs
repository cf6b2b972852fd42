//! The formula of an equity index, as a methodology states it.

use super::Kind;
use crate::families::written::{LEVEL, RATE, WrittenMethod};
use crate::language::spec::Spec;

pub(super) fn method(spec: &Spec) -> WrittenMethod {
    let mut symbols = vec![
        LEVEL,
        ("q_i", "The number of shares of constituent i that the index holds"),
        ("P_{i,t}", "The share's close. Without one, it is P'"),
        ("P'_{i,t}", "The last close before, adjusted for the day's corporate actions"),
        RATE,
    ];
    let worth = match Kind::of(spec) {
        Kind::Price => "P_{i,t}",
        Kind::Gross => "(P_{i,t} + D_{i,t})",
        Kind::Net => r"(P_{i,t} + (1 - \tau_i) D_{i,t} - \tau_i S_{i,t})",
    };
    symbols.extend(
        (Kind::of(spec) != Kind::Price).then_some(("D_{i,t}", "The ordinary dividend that goes ex on that day")),
    );
    if Kind::of(spec) == Kind::Net {
        symbols.extend([("S_{i,t}", "The special dividend that goes ex on that day"), (r"\tau_i", "The rate of tax")]);
    }
    let ratio = format!(r"\frac{{\sum_i q_i \, {worth} \, X_{{i,t}}}}{{\sum_i q_i \, P'_{{i,t}} \, X_{{i,t-1}}}}");
    WrittenMethod {
        formulas: vec![format!(r"I_t = I_{{t-1}} \cdot {ratio}")],
        symbols,
        events: vec![
            "A special dividend is taken off the last close.",
            "A split divides the last close by its ratio, and multiplies the shares held by it, unless the index is weighted by price.",
            "A rights issue below the last close is taken up, and the last close becomes the mean price of the old and new shares.",
            "A company that is spun off is either taken off the last close at its worth, or held until the next list.",
            "A delisted share leaves at its last close, or at the amount paid for it. It is not replaced before the next list.",
            "An action that is learnt or corrected late counts on the day on which it is known.",
            "The administrator may add, remove or replace a share, or set its quantity, by a recorded decision.",
        ],
    }
}
