//! The formula of a yield curve, as a methodology states it.

use crate::families::written::WrittenMethod;

const RATE: &str = r"G(t) = \beta_0 + (\beta_1 + \beta_2) \frac{\tau}{t} \left( 1 - e^{-t/\tau} \right) - \beta_2 \, e^{-t/\tau} + \sum_{i=1}^{9} g_i \, e^{-(t - a_i)^2 / b_i^2}";
const YIELD: &str = r"Y(t) = 100 \left( e^{G(t) / 10000} - 1 \right)";

pub(super) fn method() -> WrittenMethod {
    WrittenMethod {
        formulas: vec![RATE.to_owned(), YIELD.to_owned()],
        symbols: vec![
            ("G(t)", "The continuously compounded zero rate for a term of t years, in basis points"),
            (r"\beta_0, \beta_1, \beta_2", "The level, the slope and the hump"),
            (r"\tau", "The time scale in years, also called T1"),
            ("g_i", "The size of bump i"),
            ("a_i, b_i", "Its centre and its width, in years"),
            ("Y(t)", "The published yield, in percent and compounded once a year"),
        ],
        events: Vec::new(),
    }
}
