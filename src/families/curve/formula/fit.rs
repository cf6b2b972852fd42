//! The cold start: regularised least squares on one yield for each bond.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

use super::BP;
use super::constituent::{Constituent, Estimate};
use super::shape::{Shape, rate_and_gradient};
use crate::families::curve::settings::Curve;
use crate::market::{Parameters, T1};

#[derive(Clone, Copy)]
pub(super) struct Observation<'a> {
    pub constituent: &'a Constituent,
    pub yield_bp: f64,
    /// How far it may stray by chance.
    pub deviation: f64,
}

impl Observation<'_> {
    pub fn residual(&self, x: &Parameters) -> f64 {
        self.constituent.estimate(x).map_or(f64::INFINITY, |estimate| self.yield_bp - estimate.yield_bp)
    }
}

const SQUARES: (f64, f64) = (2.0, 1.0);

/// T1 is fitted through a logistic function, which keeps it within its bounds.
struct LeastSquares<'a> {
    observations: &'a [Observation<'a>],
    /// The parameters that may move, each with the size that costs one sigma.
    free: Vec<(usize, f64)>,
    bounds: (f64, f64),
    /// The power of the misses that is minimised, and the miss, in deviations, that costs the same at any power.
    power: (f64, f64),
    unknowns: DVector<f64>,
}

impl LeastSquares<'_> {
    /// What a miss of so many deviations is multiplied by, before it is squared.
    fn emphasis(&self, miss: f64) -> f64 {
        let (power, typical) = self.power;
        (miss / typical).abs().powf(power / 2.0 - 1.0)
    }

    /// The parameters, and the slope of T1 by its unknown.
    fn parameters(&self) -> (Parameters, f64) {
        let mut x = Parameters::default();
        self.free.iter().zip(&self.unknowns).for_each(|((at, _), unknown)| x[*at] = *unknown);
        let share = 1.0 / (1.0 + (-x[T1]).exp());
        let (low, high) = self.bounds;
        x[T1] = low + (high - low) * share;
        (x, (high - low) * share * (1.0 - share))
    }
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for LeastSquares<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, unknowns: &DVector<f64>) {
        self.unknowns.copy_from(unknowns);
    }

    fn params(&self) -> DVector<f64> {
        self.unknowns.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        let (x, _) = self.parameters();
        // A wild trial step is made very dear rather than ending the search.
        let misses = self.observations.iter().map(|seen| (-seen.residual(&x) / seen.deviation).clamp(-1e9, 1e9));
        let misses = misses.map(|miss| miss * self.emphasis(miss));
        let penalties = self.free.iter().zip(&self.unknowns).map(|((_, scale), unknown)| unknown / scale);
        Some(DVector::from_vec(misses.chain(penalties).collect()))
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let (x, t1_slope) = self.parameters();
        let count = self.observations.len();
        let mut jacobian = DMatrix::zeros(count + self.free.len(), self.free.len());
        for (row, seen) in self.observations.iter().enumerate() {
            let Estimate { gradient, yield_bp, .. } = seen.constituent.estimate(&x)?;
            let emphasis = self.power.0 / 2.0 * self.emphasis((yield_bp - seen.yield_bp) / seen.deviation);
            for (column, (at, _)) in self.free.iter().enumerate() {
                jacobian[(row, column)] =
                    gradient[*at] * if *at == T1 { t1_slope } else { 1.0 } / seen.deviation * emphasis;
            }
        }
        self.free.iter().enumerate().for_each(|(column, (_, scale))| jacobian[(count + column, column)] = 1.0 / scale);
        Some(jacobian)
    }
}

pub(super) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut sorted: Vec<f64> = values.into_iter().collect();
    sorted.sort_by(f64::total_cmp);
    Some((sorted.get(sorted.len().checked_sub(1)? / 2)? + sorted[sorted.len() / 2]) / 2.0)
}

/// The parameters with this `t1` whose curve is nearest to that of `x`, out to 30 years. The smaller
/// `g_scale` is, the less the bells move.
pub(super) fn with_t1(curve: &Curve, x: &Parameters, t1: f64, g_scale: f64) -> Parameters {
    /// From a month, each a tenth longer than the last.
    const TERMS: i32 = 63;
    let shape = Shape::new(&curve.bumps);
    let mut moved = *x;
    moved[T1] = t1;
    let is_bell = |at: usize| at > T1 && curve.steps.g[at - T1 - 1] > 0.0;
    let free: Vec<usize> = (0..x.len()).filter(|at| *at < T1 || is_bell(*at)).collect();
    // With T1 held the rate is linear in the rest, so the normal equations settle it.
    let penalty = |at: &usize| if *at < T1 { curve.cold_start.b_scale } else { g_scale }.powi(-2);
    let mut normal = DMatrix::from_diagonal(&DVector::from_iterator(free.len(), free.iter().map(penalty)));
    let mut wanted = DVector::zeros(free.len());
    for years in (0..TERMS).map(|step| 1.1_f64.powi(step) / 12.0) {
        let (rate, gradient) = rate_and_gradient(&moved, years, &shape.bells(years));
        let loadings = DVector::from_iterator(free.len(), free.iter().map(|at| gradient[*at]));
        normal += &loadings * loadings.transpose();
        wanted += loadings * (shape.rate(x, years) - rate);
    }
    if let Some(factored) = normal.cholesky() {
        free.iter().zip(&factored.solve(&wanted)).for_each(|(at, change)| moved[*at] += change);
    }
    moved
}

/// The fit at the definition's power, trying each of `starts` for T1.
pub(super) fn best_fit(curve: &Curve, observations: &[Observation<'_>], starts: &[f64]) -> Option<Parameters> {
    let (squares, _) = minimise(curve, observations, starts, SQUARES)?;
    let mean_square = observations.iter().map(|seen| (seen.residual(&squares) / seen.deviation).powi(2)).sum::<f64>()
        / observations.len() as f64;
    // Where the bonds lie on one curve to within their noise, least squares is the right fit.
    if curve.cold_start.power == 2.0 || mean_square <= 1.0 {
        return Some(squares);
    }
    Some(
        minimise(curve, observations, starts, (curve.cold_start.power, mean_square.sqrt())).map_or(squares, |(x, _)| x),
    )
}

/// The best fit from every starting point, with its cost.
fn minimise(
    curve: &Curve,
    observations: &[Observation<'_>],
    starts: &[f64],
    power: (f64, f64),
) -> Option<(Parameters, f64)> {
    /// Keeps T1 off the flat ends of the logistic function when the yields do not determine it.
    const T1_SCALE: f64 = 10.0;
    let settings = &curve.cold_start;
    let low = curve.t1.at_least;
    let high =
        curve.t1.at_most.unwrap_or_else(|| 2.0 * settings.t1_starts.iter().fold(low, |most, start| most.max(*start)));
    let bells = (T1 + 1..).zip(curve.steps.g).filter(|(_, step)| *step > 0.0).map(|(at, _)| (at, settings.g_scale));
    let free: Vec<_> =
        [f64::INFINITY, settings.b_scale, settings.b_scale, T1_SCALE].into_iter().enumerate().chain(bells).collect();
    let level = BP * (median(observations.iter().map(|seen| seen.yield_bp))? / BP).ln_1p();
    let fit = |start: &f64| {
        let share = if high > low { ((start - low) / (high - low)).clamp(0.05, 0.95) } else { 0.5 };
        let mut unknowns = DVector::zeros(free.len());
        unknowns[0] = level;
        unknowns[T1] = (share / (1.0 - share)).ln();
        let least_squares = LeastSquares { observations, free: free.clone(), bounds: (low, high), power, unknowns };
        let (solved, report) = LevenbergMarquardt::new().with_tol(1e-9).with_patience(10).minimize(least_squares);
        Some((solved.parameters().0, report.objective_function))
            .filter(|(x, cost)| cost.is_finite() && x.iter().all(|p| p.is_finite()))
    };
    starts.iter().filter_map(fit).min_by(|a, b| a.1.total_cmp(&b.1))
}

/// The parameters that fit `observations`, after taking out of it, and returning, those that are absurd.
pub(super) fn fit<'a>(
    curve: &Curve,
    observations: &mut Vec<Observation<'a>>,
) -> Option<(Parameters, Vec<Observation<'a>>)> {
    /// A bond can bend the fit towards itself, so the worst few are each tried against a fit without them.
    const SUSPECTS: usize = 3;
    let limit = curve.trades.absurd_spread;
    let starts = &curve.cold_start.t1_starts;
    let mut absurd = Vec::new();
    while observations.len() > 2 && absurd.len() < observations.len() / 2 {
        let x = minimise(curve, observations, starts, SQUARES).map(|(x, _)| x);
        let level = median(observations.iter().map(|seen| seen.yield_bp))?;
        let mut suspects = Vec::new();
        for miss in [&|seen: &Observation<'_>| x.map_or(0.0, |x| seen.residual(&x)), &|seen: &Observation<'_>| {
            seen.yield_bp - level
        }] as [&dyn Fn(&Observation<'_>) -> f64; 2]
        {
            let mut order: Vec<(f64, usize)> = observations.iter().map(|seen| miss(seen).abs()).zip(0..).collect();
            order.sort_by(|a, b| b.0.total_cmp(&a.0));
            suspects.extend(order.into_iter().take(SUSPECTS).map(|(_, at)| at));
        }
        let without = |at: usize| {
            minimise(curve, &[&observations[..at], &observations[at + 1..]].concat(), starts, SQUARES)
                .map(|(x, cost)| (at, x, cost))
        };
        let (at, x, _) = suspects.into_iter().filter_map(without).min_by(|a, b| a.2.total_cmp(&b.2))?;
        // Beyond the other bonds' maturities the curve is a guess, so it takes more to convict.
        let years = observations[at].constituent.years();
        let is_outermost = observations.iter().all(|seen| seen.constituent.years() >= years)
            || observations.iter().all(|seen| seen.constituent.years() <= years);
        if observations[at].residual(&x).abs() <= if is_outermost { 2.0 * limit } else { limit } {
            break;
        }
        absurd.push(observations.remove(at));
    }
    Some((best_fit(curve, observations, starts)?, absurd))
}
