//! The formula of a bond index, as a methodology states it.

use super::Kind;
use super::settings::{Cash, Valuation};
use crate::families::written::{LEVEL, RATE, WrittenMethod};
use crate::language::spec::Spec;

pub(super) fn method(spec: &Spec) -> WrittenMethod {
    let mut symbols = vec![LEVEL, ("P_{i,t}", "The clean price of one bond of issue i, in money")];
    let (after, before) = match Kind::of(&spec.formula) {
        Kind::Price => ("(P_{i,t} + R_{i,t})", "P_{i,t-1}"),
        Kind::TotalReturn => {
            symbols.extend([("A_{i,t}", "Its accrued interest"), ("G_{i,t}", "The coupon that it pays on that day")]);
            ("(P_{i,t} + A_{i,t} + G_{i,t} + R_{i,t})", "(P_{i,t-1} + A_{i,t-1})")
        }
    };
    symbols.extend([
        ("R_{i,t}", "The principal that it repays on that day"),
        ("N_i", "The number of those bonds that the index holds. Unless stated, it is fixed for each list"),
        RATE,
    ]);
    let (cash_after, cash_before) = if Valuation::of(spec).cash == Cash::Held {
        symbols.extend([
            ("C_{t-1}", "The cash held at the close before"),
            ("C'_t", "That cash on day t, with any interest"),
        ]);
        (" + C'_t", " + C_{t-1}")
    } else {
        ("", "")
    };
    let after = format!(r"\sum_i {after} \, N_i \, X_{{i,t}}{cash_after}");
    let before = format!(r"\sum_i {before} \, N_i \, X_{{i,t-1}}{cash_before}");
    WrittenMethod {
        formulas: vec![format!(r"I_t = I_{{t-1}} \cdot \frac{{{after}}}{{{before}}}")],
        symbols,
        events: vec![
            "A bond that has no price by a review, or is redeemed by the day on which the list takes effect, is not chosen.",
            "A bond that matures or is called pays what is due and leaves. It is not replaced before the next list.",
            "Principal that falls due during a default is not received, and the bond stays at its last price until it is removed.",
            "A price is a percentage of the outstanding face. Where that is linked to inflation, so are the interest and the payments.",
            "A payment that is corrected after its day counts, by the difference, on the day on which the correction is known.",
            "The administrator may add, remove or replace a bond, or set its volume, by a recorded decision.",
        ],
    }
}
