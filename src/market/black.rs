//! Black's formula for an option on a future.

use super::options::Right;

/// Black-76, undiscounted.
pub(crate) fn black(right: Right, forward: f64, strike: f64, years: f64, volatility: f64) -> f64 {
    let normal = |x: f64| 0.5 * libm::erfc(-x / std::f64::consts::SQRT_2);
    let deviation = volatility * years.sqrt();
    let d1 = libm::log(forward / strike) / deviation + deviation / 2.0;
    let sign = if right == Right::Call { 1.0 } else { -1.0 };
    (sign * (forward * normal(sign * d1) - strike * normal(sign * (d1 - deviation)))).max(0.0)
}
