//! The formula of an index of indices, as a methodology states it.

use super::settings::Derived;
use crate::families::written::{LEVEL, WrittenMethod};

pub(super) fn method(own: &Derived) -> WrittenMethod {
    let mut method = WrittenMethod { symbols: vec![LEVEL], ..WrittenMethod::default() };
    let mut growth = "1".to_owned();
    if !own.components.is_empty() {
        growth += r" + e_t \left( \frac{U_t}{U_{t-1}} - 1 \right)";
        let hedge = if own.hedge.is_some() { " + H_t" } else { "" };
        method.formulas.push(format!(r"U_t = U_m \left( \sum_i w_i \frac{{L_{{i,t}}}}{{L_{{i,m}}}}{hedge} \right)"));
        method.symbols.extend([
            ("e_t", "The exposure, which is 1 unless stated"),
            ("U_t", "The value of the components together"),
            ("m", "The last close at which their weights were set"),
            ("w_i", "The weight of component i"),
            ("L_{i,t}", "Its unrounded level, in the index's currency"),
        ]);
        if own.hedge.is_some() {
            method.formulas.push(r"H_t = \frac{F_m - S_t - (F_t - S_t) \, k_t}{S_m}".to_owned());
            method.symbols.extend([
                ("H_t", "The gain on the forward sold at m"),
                ("S_t, F_t", "The spot and the forward rate, in the index's currency for one unit of the component's"),
                ("k_t", "The calendar days from t to the period's last trading day, over those from m"),
            ]);
        }
        if let Some(target) = &own.volatility_target {
            let (count, lag, year) = (target.returns, target.lag, target.days_a_year);
            let squares = format!(
                r"\sum_{{j={lag}}}^{{{}}} \left( \ln \frac{{U_{{t-j}}}}{{U_{{t-j-1}}}} \right)^2",
                lag + count - 1
            );
            method.formulas.push(format!(r"\sigma_t = \sqrt{{ \frac{{{year}}}{{{count}}} {squares} }}"));
            method.symbols.push((r"\sigma_t", "The volatility that sets the exposure"));
        }
        method.events.push("A component without a value of the day keeps its last one.");
    }
    let earning =
        if own.components.is_empty() { r" + r_{t-1} \frac{d}{Y}" } else { r" + (1 - e_t) \, r_{t-1} \frac{d}{Y}" };
    let terms = [
        (own.interest.is_some(), earning, ("r_{t-1}", "The rate of interest at the close before")),
        (
            own.borrowing.is_some(),
            r" - \max(-e_t, 0) \, b_{t-1} \frac{d}{Y}",
            ("b_{t-1}", "The cost of borrowing at the close before"),
        ),
        (own.decrement.is_some(), r" - f \frac{d}{Y}", ("f", "The decrement for a year")),
    ];
    for (_, term, symbol) in terms.into_iter().filter(|(applies, ..)| *applies) {
        growth += term;
        method.symbols.push(symbol);
    }
    if terms.iter().any(|(applies, ..)| *applies) {
        method.symbols.extend([
            ("d", "The calendar days since the close before"),
            ("Y", "The days in a year, as stated for each rate"),
        ]);
    }
    method.formulas.insert(0, format!(r"I_t = I_{{t-1}} \left( {growth} \right)"));
    method
}
