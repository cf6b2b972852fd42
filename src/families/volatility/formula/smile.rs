//! The volatility smile.

/// The volatility, as a fraction, that a smile's parameters give a strike.
pub(super) fn volatility([s, a, b, c, d, e]: [f64; 6], forward: f64, strike: f64, years: f64) -> f64 {
    let y = (strike / forward).ln() / years.sqrt() - s;
    let skew = if e == 0.0 { y } else { (e * y).atan() / e };
    (a + b * (1.0 - (-c * y * y).exp()) + d * skew) / 100.0
}
