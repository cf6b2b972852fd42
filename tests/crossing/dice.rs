//! Seeded choices.

use std::ops::Range;

pub struct Dice(fastrand::Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn one_in(&mut self, chances: usize) -> bool {
        self.0.usize(..chances) == 0
    }

    pub fn whole(&mut self, range: Range<usize>) -> usize {
        self.0.usize(range)
    }

    pub fn number(&mut self, range: Range<f64>) -> f64 {
        range.start + self.0.f64() * (range.end - range.start)
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.whole(0..options.len())].clone()
    }

    /// Each of `options` with a chance of one in `chances`.
    pub fn some<T: Clone>(&mut self, chances: usize, options: &[T]) -> Vec<T> {
        options.iter().filter(|_| self.one_in(chances)).cloned().collect()
    }
}
