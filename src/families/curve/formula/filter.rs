//! The update of the parameters and corrections on a trade: a Kalman filter.
//!
//! Each component moves by its share of the spread, in proportion to how uncertain it is. Uncertainty grows with
//! time and falls with each trade, which is why one set of steps serves a thin day and a busy one.

use crate::market::Parameters;

pub(super) const PARAMETERS: usize = 13;

pub(super) struct Filter {
    /// The parameters, then each constituent's correction.
    pub state: Vec<f64>,
    /// By rows.
    covariance: Vec<f64>,
    /// The covariance of each component with the corrected yield last looked at.
    gain: Vec<f64>,
}

impl Filter {
    pub fn new(state: Vec<f64>) -> Self {
        Self { covariance: vec![0.0; state.len() * state.len()], gain: vec![0.0; state.len()], state }
    }

    pub fn parameters(&self) -> Parameters {
        std::array::from_fn(|at| self.state[at])
    }

    pub fn add_variance(&mut self, component: usize, variance: f64) {
        self.covariance[component * (self.state.len() + 1)] += variance;
    }

    /// Turns to a constituent's corrected yield, and returns its variance.
    pub fn look_at(&mut self, constituent: usize, gradient: &Parameters) -> f64 {
        let size = self.state.len();
        self.gain.copy_from_slice(&self.covariance[(PARAMETERS + constituent) * size..][..size]);
        for (row, slope) in self.covariance.chunks_exact(size).zip(gradient) {
            self.gain.iter_mut().zip(row).for_each(|(gain, covariance)| *gain += slope * covariance);
        }
        (self.gain.iter().zip(gradient).map(|(gain, slope)| gain * slope).sum::<f64>()
            + self.gain[PARAMETERS + constituent])
            .max(0.0)
    }

    /// Moves towards a yield that lies `spread` away, where `variance` is that of the spread.
    pub fn follow(&mut self, spread: f64, variance: f64) {
        let share = spread / variance;
        self.state.iter_mut().zip(&self.gain).for_each(|(component, gain)| *component += gain * share);
    }

    /// Sets one component, and moves the others as far as they vary with it.
    pub fn pin(&mut self, component: usize, value: f64) {
        let row = &self.covariance[component * self.state.len()..][..self.state.len()];
        let shift = value - self.state[component];
        if shift != 0.0 && row[component] > 0.0 {
            self.state
                .iter_mut()
                .zip(row)
                .for_each(|(other, covariance)| *other += shift * covariance / row[component]);
        }
        self.state[component] = value;
    }

    /// Takes credit for a real trade. A virtual one is the same evidence over again, and earns none.
    pub fn learn(&mut self, variance: f64) {
        let precision = 1.0 / variance;
        for (row, own) in self.covariance.chunks_exact_mut(self.gain.len()).zip(&self.gain) {
            row.iter_mut().zip(&self.gain).for_each(|(covariance, other)| *covariance -= own * other * precision);
        }
    }
}
