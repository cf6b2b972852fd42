//! The formula of a volatility index, as a methodology states it.

use crate::families::written::WrittenMethod;

const VARIANCE: &str = r"\sigma^2 = \frac{2}{T} \sum_k \frac{\Delta K_k}{K_k^2} \, R \, Q(K_k) - \frac{1}{T} \left( \frac{F}{K_0} - 1 \right)^2";
const BLEND: &str = r"V = 100 \sqrt{ \frac{1}{T_*} \left( T_1 \sigma_1^2 \, \frac{T_2 - T_*}{T_2 - T_1} + T_2 \sigma_2^2 \, \frac{T_* - T_1}{T_2 - T_1} \right) }";

pub(super) fn method() -> WrittenMethod {
    WrittenMethod {
        formulas: vec![VARIANCE.to_owned(), BLEND.to_owned()],
        symbols: vec![
            (r"\sigma^2", "The implied variance of one series of options"),
            ("T", "Its time to expiry, in years"),
            ("K_k", "A strike that is used"),
            (
                r"\Delta K_k",
                "Half the distance between the strikes beside it, or at an end the distance to its neighbour",
            ),
            ("Q(K_k)", "The price of the option at that strike: a put below the central strike, and a call above it"),
            ("R", "The growth of money until expiry, which is 1 if prices are not discounted"),
            ("F", "The forward price"),
            ("K_0", "The central strike"),
            ("V", "The value of the index, from the series 1 and 2"),
            ("T_*", "The term of the index, in years"),
        ],
        events: Vec::new(),
    }
}
