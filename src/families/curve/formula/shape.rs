//! The curve's own formula. Terms are in years; rates in basis points unless a name says percent.

use super::BP;
use crate::families::curve::settings::Bumps;
use crate::market::{Parameters, T1};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    /// The centre and width of each bell.
    bells: [(f64, f64); 9],
}

/// The continuous zero rate, and its derivative by each parameter, given the bells' heights at that term.
#[inline]
pub(super) fn rate_and_gradient(x: &Parameters, years: f64, bells: &[f64; 9]) -> (f64, Parameters) {
    let ratio = years / x[T1];
    let decay = (-ratio).exp();
    // The mean of the decay up to this term, which tends to 1 at zero.
    let mean = if ratio < 1e-6 { 1.0 - ratio / 2.0 } else { (1.0 - decay) / ratio };
    let mut gradient = Parameters::default();
    gradient[..T1].copy_from_slice(&[1.0, mean, mean - decay]);
    gradient[T1 + 1..].copy_from_slice(bells);
    let rate = gradient.iter().zip(x).map(|(loading, parameter)| loading * parameter).sum();
    gradient[T1] = ((x[1] + x[2]) * (mean - decay) - x[2] * decay * ratio) / x[T1];
    (rate, gradient)
}

/// Compounded annually.
#[inline]
pub(crate) fn spot_percent(x: &Parameters, years: f64, bells: &[f64; 9]) -> f64 {
    100.0 * (rate_and_gradient(x, years, bells).0 / BP).exp_m1()
}

impl Shape {
    pub fn new(bumps: &Bumps) -> Self {
        let mut centre = 0.0;
        let mut width = bumps.first_width;
        let next = |_| {
            let bell = (centre, width);
            centre += width;
            width *= bumps.growth;
            bell
        };
        Self { bells: std::array::from_fn(next) }
    }

    pub fn bells(&self, years: f64) -> [f64; 9] {
        self.bells.map(|(centre, width)| (-((years - centre) / width).powi(2)).exp())
    }

    /// Continuously compounded.
    pub fn rate(&self, x: &Parameters, years: f64) -> f64 {
        rate_and_gradient(x, years, &self.bells(years)).0
    }

    /// Compounded annually.
    pub fn spot_percent(&self, x: &Parameters, years: f64) -> f64 {
        spot_percent(x, years, &self.bells(years))
    }

    pub fn discount(&self, x: &Parameters, years: f64) -> f64 {
        (-self.rate(x, years) * years / BP).exp()
    }

    /// The instantaneous forward rate, compounded annually like the spot yield.
    pub fn forward_percent(&self, x: &Parameters, years: f64) -> f64 {
        let ratio = years / x[T1];
        let heights = self.bells(years);
        let slopes = self.bells.iter().map(|(centre, width)| 1.0 - 2.0 * years * (years - centre) / (width * width));
        let bells: f64 =
            x[T1 + 1..].iter().zip(heights).zip(slopes).map(|((g, height), slope)| g * height * slope).sum();
        100.0 * ((x[0] + (x[1] + x[2] * ratio) * (-ratio).exp() + bells) / BP).exp_m1()
    }

    /// The annual coupon of a bond worth par, with any short period first. At zero, its limit.
    pub fn par_percent(&self, x: &Parameters, years: f64) -> f64 {
        if years < 1e-6 {
            return self.rate(x, years) / 100.0;
        }
        let dates = (0..).map(|back| years - f64::from(back)).take_while(|date| *date > 0.0);
        100.0 * (1.0 - self.discount(x, years)) / dates.map(|date| date.min(1.0) * self.discount(x, date)).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gradient_agrees_with_differences() {
        let shape = Shape::new(&Bumps { first_width: 0.6, growth: 1.6, clause: None });
        let x = [1300.0, -270.0, 360.0, 1.7, 4.0, 1.5, -5.0, -2.0, 2.5, 3.7, 1.0, 0.5, 0.2];
        for years in [0.0, 0.3, 2.0, 14.0] {
            for (at, slope) in rate_and_gradient(&x, years, &shape.bells(years)).1.into_iter().enumerate() {
                let moved =
                    |step: f64| shape.rate(&std::array::from_fn(|j| if j == at { x[j] + step } else { x[j] }), years);
                assert!(((moved(1e-4) - moved(-1e-4)) / 2e-4 - slope).abs() < 1e-5, "parameter {at} at {years}");
            }
        }
    }
}
