//! Theoretical option prices.

use crate::market::Right;

/// The volatility, as a fraction, that a smile's parameters give a strike.
pub(super) fn volatility([s, a, b, c, d, e]: [f64; 6], forward: f64, strike: f64, years: f64) -> f64 {
    let y = (strike / forward).ln() / years.sqrt() - s;
    let skew = if e == 0.0 { y } else { (e * y).atan() / e };
    (a + b * (1.0 - (-c * y * y).exp()) + d * skew) / 100.0
}

/// Black-76, undiscounted.
pub(crate) fn black(right: Right, forward: f64, strike: f64, years: f64, volatility: f64) -> f64 {
    let normal = |x: f64| 0.5 * libm::erfc(-x / std::f64::consts::SQRT_2);
    let deviation = volatility * years.sqrt();
    let d1 = libm::log(forward / strike) / deviation + deviation / 2.0;
    let sign = if right == Right::Call { 1.0 } else { -1.0 };
    (sign * (forward * normal(sign * d1) - strike * normal(sign * (d1 - deviation)))).max(0.0)
}
