//! Fits of the whole curve to a day's yields: on a cold start, and to hold it in place without a base issue.

use super::{ConstituentState, Remark, Session};
use crate::families::curve::formula::filter::{Filter, PARAMETERS};
use crate::families::curve::formula::fit::{Observation, best_fit, fit, median, with_t1};
use crate::families::curve::formula::{BP, Constituent};
use crate::market::{Parameters, T1};

/// A cold start on fewer bonds cannot settle the level, slope, hump and time scale.
const FEW_BONDS: usize = 4;

impl Session<'_> {
    /// How far each constituent may lie from a fit. A bond that has not traded counts as the least traded one.
    fn deviations(&self) -> Vec<f64> {
        let least =
            self.states.iter().map(|state| state.volume).filter(|volume| *volume > 0.0).reduce(f64::min).unwrap_or(1.0);
        let weights = Vec::from_iter(
            self.states.iter().map(|state| state.volume.max(least).powf(self.curve.cold_start.volume_power)),
        );
        let observed = weights.iter().zip(&self.states).filter(|(_, state)| state.is_observed);
        let mean = observed.map(|(weight, _)| weight).sum::<f64>() / self.observed().count() as f64;
        weights.iter().enumerate().map(|(at, weight)| self.noise(at).sqrt() * (mean / weight)).collect()
    }

    /// Without a base issue, nothing says whether a gap is the curve's or the corrections', and an early mistake would
    /// stay for good. So the curve moves part of the way to a fresh fit, and every corrected yield stays as it is.
    pub fn anchor(&mut self) -> Option<()> {
        let traded = self.states.iter().filter(|state| state.volume > 0.0).count();
        let share = self.curve.corrections.refit_share * traded as f64 / self.observed().count().max(1) as f64;
        if self.is_cold || traded < FEW_BONDS || share == 0.0 || self.constituents().any(|own| own.terms.is_base_issue)
        {
            return None;
        }
        let own = self.filter.parameters();
        let deviations = self.deviations();
        let observe = |(at, constituent)| {
            let yield_bp = Constituent::estimate(constituent, &own)?.yield_bp + self.filter.state[PARAMETERS + at];
            Some(Observation { constituent, yield_bp, deviation: deviations[at] })
        };
        let places = Vec::from_iter((0..self.states.len()).filter(|at| self.states[*at].is_observed));
        let observations: Vec<Observation<'_>> =
            places.iter().map(|at| observe((*at, &self.states[*at].constituent))).collect::<Option<_>>()?;
        let fitted = best_fit(self.curve, &observations, &[own[T1]])?;
        // At one T1 the curve is linear in the other parameters, so that they can be averaged.
        let t1 = own[T1] + share * (fitted[T1] - own[T1]);
        let [from, to] = [own, fitted].map(|x| with_t1(self.curve, &x, t1, self.curve.cold_start.g_scale));
        let moved: Parameters = std::array::from_fn(|at| from[at] + share * (to[at] - from[at]));
        let mut state = [&moved[..], &self.filter.state[PARAMETERS..]].concat();
        for (at, seen) in places.iter().zip(&observations) {
            state[PARAMETERS + at] = seen.residual(&moved);
        }
        state.iter().all(|component| component.is_finite()).then(|| {
            self.filter.state = state;
            self.linearise();
        })
    }

    /// On a cold start, fits the curve afresh to each bond's latest trades. Otherwise it is up to date already.
    pub fn refit(&mut self) {
        if !self.is_cold {
            return;
        }
        // An earlier fit of the day has looked at the books, and must leave no trace in this one.
        self.states.iter_mut().for_each(|state| (state.quotes, state.quotes_until) = ([None; 2], i64::MIN));
        let limit = self.curve.trades.absurd_spread;
        let deviations = self.deviations();
        // Of two trades the median is the mean, which one absurd trade spoils. A bond whose trades disagree that much
        // therefore waits for a fit to the others, and then counts by the trades that lie near it.
        let observe = |at: usize, guide: Option<&Parameters>| {
            let ConstituentState { constituent, latest_yields, .. } = &self.states[at];
            let mut yield_bp = median(latest_yields.iter().copied())?;
            if latest_yields.iter().any(|traded| (traded - yield_bp).abs() > limit / 2.0) {
                let expected = constituent.estimate(guide?)?.yield_bp;
                let near = latest_yields.iter().copied().filter(|traded| (traded - expected).abs() <= limit);
                yield_bp = median(near).unwrap_or(yield_bp);
            }
            Some(Observation { constituent, yield_bp, deviation: deviations[at] })
        };
        let observe_all = |guide: Option<&Parameters>| -> Vec<_> {
            (0..self.states.len()).filter_map(|at| observe(at, guide)).collect()
        };
        let mut observations = observe_all(None);
        if observations.len() < self.states.iter().filter(|state| state.extremes.is_some()).count() {
            let flat = || {
                let level = median(self.states.iter().flat_map(|state| state.latest_yields.iter().copied()))?;
                let mut x = Parameters::default();
                x[0] = BP * (level / BP).ln_1p();
                x[T1] = 1.0;
                Some(x)
            };
            observations = observe_all(fit(self.curve, &mut observations).map(|(x, _)| x).or_else(flat).as_ref());
        }
        let Some((parameters, absurd)) = fit(self.curve, &mut observations) else { return };
        let residual = |constituent: &Constituent| {
            observations
                .iter()
                .find(|seen| seen.constituent.terms.bond == constituent.terms.bond)
                .map(|seen| seen.residual(&parameters))
        };
        let corrections = self
            .constituents()
            .map(|constituent| residual(constituent).filter(|_| !constituent.terms.is_base_issue).unwrap_or(0.0));
        let state = parameters.into_iter().chain(corrections).collect();
        let remark = |seen: &Observation<'_>| {
            (
                seen.constituent.terms.bond,
                format!("its yield of {:.2}% is absurd beside the other bonds' and is not used", seen.yield_bp / 100.0),
            )
        };
        let mut remarks: Vec<Remark> = absurd.iter().map(remark).collect();
        for seen in &observations {
            let bond = seen.constituent.terms.bond;
            let extremes = self.find(bond).and_then(|at| self.states[at].extremes).into_iter().flatten();
            remarks.extend(extremes.filter(|traded| (traded - seen.yield_bp).abs() > limit).map(|traded| {
                (
                    bond,
                    format!("a trade at a yield of {:.2}% is absurd beside its others and is not used", traded / 100.0),
                )
            }));
        }
        let longest = observations.iter().map(|seen| seen.constituent).max_by(|a, b| a.years().total_cmp(&b.years()));
        remarks.extend(longest.filter(|_| observations.len() < FEW_BONDS).map(|constituent| {
            let count = observations.len();
            (
                constituent.terms.bond,
                format!("it is the longest of only {count} in the cold start, so the curve's shape is a guess"),
            )
        }));
        self.remarks.extend(remarks);
        self.filter = Filter::new(state);
        self.has_curve = true;
        self.states.iter_mut().for_each(|state| state.stopgap = 0.0);
        self.linearise();
        self.match_orders(self.clock.unwrap_or(0));
    }
}
