//! The curve through one trading day. Yields and spreads are in basis points.

mod refit;
use std::collections::{BTreeMap, VecDeque};

use crate::basics::date::{Date, Instant};
use crate::basics::number::{Fixed, to_float};
use crate::basics::revision::{Correction, Revision};
use crate::families::curve::formula::book::Book;
use crate::families::curve::formula::constituent::{Constituent, Estimate};
use crate::families::curve::formula::filter::{Filter, PARAMETERS};
use crate::families::curve::formula::fit::with_t1;
use crate::families::curve::settings::{Curve, DampingPeriod};
use crate::market::{BondId, Order, Parameters, Side, T1, Trade};

/// Yields are linear in the parameters to a hundredth of a basis point over this range, in basis points and years.
const LINEAR_RANGE: (f64, f64) = (2.0, 0.002);

/// All that one day hands to the next.
#[derive(Clone, Debug)]
pub(crate) struct State {
    pub date: Date,
    pub parameters: Parameters,
    pub corrections: BTreeMap<BondId, f64>,
}

/// A correction stays at exactly zero until its bond is traded or quoted.
fn is_known(correction: f64, revision: Revision) -> bool {
    correction != 0.0 || !revision.has(Correction::UntradedBonds)
}

impl State {
    /// Sets the corrections so that each bond's corrected yield is as in `other`, unless this state has its own.
    pub fn keep_yields_of(&mut self, other: &Self, constituents: &[Constituent], revision: Revision) {
        if self.corrections != other.corrections {
            return;
        }
        for constituent in constituents {
            let estimates = constituent.estimate(&other.parameters).zip(constituent.estimate(&self.parameters));
            let correction = self.corrections.get_mut(&constituent.terms.bond).filter(|own| is_known(**own, revision));
            if let Some((correction, (theirs, own))) = correction.zip(estimates) {
                *correction += theirs.yield_bp - own.yield_bp;
            }
        }
    }
}

/// A constituent, with what the day has brought it.
struct ConstituentState {
    constituent: Constituent,
    /// At the session's reference parameters.
    estimate: Option<Estimate>,
    book: Book,
    /// The bid and the ask that count, with their yields; and until when they hold, in milliseconds.
    quotes: [Option<(Fixed, f64)>; 2],
    quotes_until: i64,
    latest_yields: VecDeque<f64>,
    /// The day's lowest and highest traded yields.
    extremes: Option<[f64; 2]>,
    /// Of the day's trades that count, in bonds.
    volume: f64,
    /// The part of its correction that is there only to bring it between its quotes.
    stopgap: f64,
    /// Of its correction's move in a day.
    daily_variance: f64,
    /// Whether it has had a trade or an order, today or as its correction shows. If not, its yield is only the curve's own.
    is_observed: bool,
}

/// A trade or order that was not used, and why.
pub(crate) type Remark = (BondId, String);

pub(crate) struct Session<'a> {
    curve: &'a Curve,
    date: Date,
    /// In order of id.
    states: Vec<ConstituentState>,
    filter: Filter,
    /// Whether there were no parameters to start from, so that the day's curve is a fit to its trades.
    is_cold: bool,
    /// Whether the parameters mean anything yet.
    has_curve: bool,
    reference: Parameters,
    /// In milliseconds.
    clock: Option<i64>,
    has_orders: bool,
    /// The bonds of the absurd trades since the last sound one, and whether their yields were high.
    outliers: (Vec<usize>, bool),
    pub remarks: Vec<Remark>,
}

impl<'a> Session<'a> {
    /// `nights` is the count of trading days since the state `before`.
    pub fn open(
        curve: &'a Curve,
        date: Date,
        constituents: Vec<Constituent>,
        before: Option<&State>,
        nights: usize,
        revision: Revision,
    ) -> Self {
        let correction = |constituent: &Constituent| {
            before?.corrections.get(&constituent.terms.bond).copied().filter(|own| is_known(*own, revision))
        };
        let corrections = constituents
            .iter()
            .map(|constituent| correction(constituent).filter(|_| !constituent.terms.is_base_issue).unwrap_or(0.0));
        let mut filter = Filter::new(
            before.map_or(Parameters::default(), |state| state.parameters).into_iter().chain(corrections).collect(),
        );
        for (at, _) in constituents
            .iter()
            .enumerate()
            .filter(|(_, constituent)| correction(constituent).is_none() && !constituent.terms.is_base_issue)
        {
            filter.add_variance(PARAMETERS + at, curve.corrections.newcomer_step.powi(2));
        }
        let watch = |(constituent, correction): (Constituent, &f64)| ConstituentState {
            daily_variance: curve.corrections.step.powi(2) + (curve.corrections.relative_step * correction).powi(2),
            is_observed: is_known(*correction, revision) || constituent.terms.is_base_issue,
            constituent,
            estimate: None,
            book: Book::default(),
            quotes: [None; 2],
            quotes_until: i64::MAX,
            latest_yields: VecDeque::new(),
            extremes: None,
            volume: 0.0,
            stopgap: 0.0,
        };
        let mut session = Self {
            curve,
            date,
            states: constituents.into_iter().zip(&filter.state[PARAMETERS..]).map(watch).collect(),
            filter,
            is_cold: before.is_none(),
            has_curve: before.is_some(),
            reference: Parameters::default(),
            clock: None,
            has_orders: false,
            outliers: (Vec::new(), false),
            remarks: Vec::new(),
        };
        session.pass(nights as f64);
        session.linearise();
        session
    }

    pub fn constituents(&self) -> impl ExactSizeIterator<Item = &Constituent> {
        self.states.iter().map(|state| &state.constituent)
    }

    /// Those that have a bearing on the curve.
    pub fn observed(&self) -> impl Iterator<Item = &Constituent> + Clone {
        self.states.iter().filter(|state| state.is_observed).map(|state| &state.constituent)
    }

    pub fn is_cold(&self) -> bool {
        self.is_cold
    }

    /// Whether the day has had an order, or a trade that counts.
    pub fn has_news(&self) -> bool {
        self.has_orders || self.states.iter().any(|state| state.extremes.is_some())
    }

    pub fn parameters(&self) -> Option<Parameters> {
        self.has_curve.then(|| self.filter.parameters())
    }

    pub fn state(&self) -> Option<State> {
        let corrections = self
            .constituents()
            .map(|constituent| constituent.terms.bond)
            .zip(self.filter.state[PARAMETERS..].iter().copied());
        Some(State { date: self.date, parameters: self.parameters()?, corrections: corrections.collect() })
    }

    /// A constituent's yields at its last trade, its bid and its ask.
    pub fn market_yields(&self, at: usize) -> [Option<f64>; 3] {
        let ConstituentState { latest_yields, quotes: [bid, ask], .. } = &self.states[at];
        [latest_yields.back().copied(), bid.map(|(_, bp)| bp), ask.map(|(_, bp)| bp)]
    }

    fn find(&self, bond: BondId) -> Option<usize> {
        self.states.binary_search_by_key(&bond, |state| state.constituent.terms.bond).ok()
    }

    /// Lets `days` go by: corrections fade, and everything grows less certain.
    fn pass(&mut self, days: f64) {
        let steps = &self.curve.steps;
        let corrections = &self.curve.corrections;
        for (at, step) in steps.b.iter().chain([&steps.t1]).chain(&steps.g).enumerate() {
            self.filter.add_variance(at, step * step * days);
        }
        for (at, state) in self.states.iter().enumerate().filter(|(_, state)| !state.constituent.terms.is_base_issue) {
            self.filter.add_variance(PARAMETERS + at, state.daily_variance * days);
        }
        if corrections.damping_per == DampingPeriod::Day {
            self.damp(corrections.damping.powf(days));
        }
    }

    fn damp(&mut self, kept: f64) {
        for (state, correction) in self.states.iter_mut().zip(&mut self.filter.state[PARAMETERS..]) {
            if !state.constituent.terms.is_base_issue {
                state.stopgap *= kept;
                *correction *= kept;
            }
        }
    }

    /// Moves on to the recalculation at `time`.
    fn advance_to(&mut self, time: Instant) -> i64 {
        if self.curve.corrections.damping_per == DampingPeriod::Recalculation {
            self.damp(self.curve.corrections.damping);
        }
        let now = time.timestamp_millis().max(self.clock.unwrap_or(i64::MIN));
        if let Some(before) = self.clock.replace(now).filter(|before| *before < now) {
            self.pass((now - before) as f64 / 1000.0 / f64::from(self.curve.steps.seconds_a_day));
        }
        now
    }

    fn linearise(&mut self) {
        self.reference = self.filter.parameters();
        for state in self.states.iter_mut().filter(|_| self.has_curve) {
            state.estimate = state.constituent.estimate(&self.reference);
        }
    }

    /// A day can start with T1 beyond its bounds. Moving T1 alone would move the curve, so the rest make up for it.
    fn enter_bounds(&mut self) {
        let bounds = &self.curve.t1;
        let x = self.filter.parameters();
        let t1 = x[T1].min(bounds.at_most.unwrap_or(f64::MAX)).max(bounds.at_least);
        if t1 != x[T1] {
            let g_scale = bounds.g_scale.unwrap_or(self.curve.cold_start.g_scale);
            self.filter.state[..PARAMETERS].copy_from_slice(&with_t1(self.curve, &x, t1, g_scale));
            self.linearise();
        }
    }

    /// Keeps T1 within its bounds, and the estimates near the parameters.
    fn constrain_parameters(&mut self) {
        let bounds = &self.curve.t1;
        // The part of an update that T1 cannot take goes to the rest; otherwise the curve would lag at a bound.
        self.filter.pin(T1, self.filter.state[T1].min(bounds.at_most.unwrap_or(f64::MAX)).max(bounds.at_least));
        let state = &self.filter.state;
        let range = |at: usize| if at == T1 { LINEAR_RANGE.1 } else { LINEAR_RANGE.0 };
        if (0..PARAMETERS).any(|at| (state[at] - self.reference[at]).abs() > range(at)) {
            self.linearise();
        }
    }

    #[inline]
    fn corrected_yield(&self, at: usize) -> Option<f64> {
        let estimate = self.states[at].estimate.as_ref()?;
        let state = &self.filter.state;
        let moved: f64 = estimate
            .gradient
            .iter()
            .zip(state)
            .zip(&self.reference)
            .map(|((slope, now), then)| slope * (now - then))
            .sum();
        Some(estimate.yield_bp + moved + state[PARAMETERS + at])
    }

    /// The variance of a constituent's traded yield about its true one.
    fn noise(&self, at: usize) -> f64 {
        let ConstituentState { constituent, estimate, quotes: [bid, ask], .. } = &self.states[at];
        let years = estimate.filter(|_| !self.is_cold).map_or(constituent.years(), |estimate| estimate.years);
        // Chance in a price is its bounce between bid and ask, so a two-sided book puts a limit on it.
        let bounce = bid.zip(*ask).map_or(f64::MAX, |((_, high), (_, low))| (high - low).abs() / 2.0);
        (constituent.terms.sigma.powi(2) + bounce.min(self.curve.trades.price_noise / years).powi(2))
            / constituent.terms.weight
    }

    /// Moves the curve towards a constituent's yield `spread` away. Returns the variance that the spread was given.
    fn follow(&mut self, at: usize, spread: f64) -> Option<f64> {
        let variance = self.filter.look_at(at, &self.states[at].estimate?.gradient) + self.noise(at);
        let variance = variance * (spread.abs() / variance.sqrt() / self.curve.trades.trusted_deviations).max(1.0);
        self.filter.follow(spread, variance);
        self.constrain_parameters();
        Some(variance)
    }

    /// Returns whether the bond is in the base.
    pub fn trade(&mut self, trade: &Trade) -> bool {
        let Some(at) = self.find(trade.instrument) else { return false };
        let now = self.advance_to(trade.time);
        if to_float(trade.quantity) >= self.curve.trades.least_quantity {
            let traded = self.states[at].constituent.settled.yield_at(trade.price);
            if let Some(traded) = traded.filter(|traded| self.is_cold || self.take_yield(at, *traded)) {
                let ConstituentState { latest_yields: latest, extremes, volume, is_observed, .. } =
                    &mut self.states[at];
                *is_observed = true;
                *volume += to_float(trade.quantity);
                *extremes = Some(extremes.map_or([traded; 2], |[low, high]| [low.min(traded), high.max(traded)]));
                latest.push_back(traded);
                latest.drain(..latest.len().saturating_sub(self.curve.cold_start.latest_trades));
            } else {
                let yielding =
                    traded.map_or("no finite yield".to_owned(), |bp| format!("a yield of {:.2}%", bp / 100.0));
                self.remarks.push((
                    trade.instrument,
                    format!("the trade at {} has {yielding}, which is absurd and is not used", trade.price),
                ));
            }
        }
        if !self.is_cold {
            self.match_orders(now);
        }
        true
    }

    /// Updates the curve on a trade, unless its yield is absurd.
    fn take_yield(&mut self, at: usize, traded: f64) -> bool {
        self.enter_bounds();
        // Left in, the stopgaps would hide from every trade how far off the curve is. The orders set them afresh.
        for (correction, state) in self.filter.state[PARAMETERS..].iter_mut().zip(&mut self.states) {
            *correction -= std::mem::take(&mut state.stopgap);
        }
        let Some(spread) = self.corrected_yield(at).map(|corrected| traded - corrected) else { return false };
        if spread.abs() > self.curve.trades.absurd_spread {
            let observed = self.observed().count();
            let (bonds, were_high) = &mut self.outliers;
            if std::mem::replace(were_high, spread > 0.0) != (spread > 0.0) {
                bonds.clear();
            }
            bonds.extend((!bonds.contains(&at)).then_some(at));
            if bonds.len() < self.curve.trades.jump_bonds.min(observed.max(2)) {
                return false;
            }
            (0..T1).for_each(|level_slope_or_hump| self.filter.add_variance(level_slope_or_hump, spread * spread));
            self.remarks.push((
                self.states[at].constituent.terms.bond,
                format!("the market has jumped by about {spread:.0} bp, and the curve follows"),
            ));
        }
        self.outliers.0.clear();
        self.follow(at, spread).map(|variance| self.filter.learn(variance)).is_some()
    }

    /// Returns whether the bond is in the base.
    pub fn order(&mut self, order: &Order) -> bool {
        let Some(at) = self.find(order.bond) else { return false };
        let now = self.advance_to(order.time);
        if let Err(rejection) = self.states[at].book.apply(&order.number, order.change, now) {
            self.remarks.push((order.bond, format!("order {} {rejection}, and its row is not used", order.number)));
        }
        self.states[at].quotes_until = i64::MIN;
        self.states[at].is_observed = true;
        self.has_orders = true;
        if !self.is_cold {
            self.match_orders(now);
        }
        true
    }

    fn refresh_quotes(&mut self, now: i64) {
        let rule = &self.curve.orders;
        for at in 0..self.states.len() {
            if self.states[at].quotes_until > now {
                continue;
            }
            let corrected = self.corrected_yield(at).unwrap_or(f64::NAN);
            let ConstituentState { constituent, book, quotes, quotes_until, .. } = &mut self.states[at];
            *quotes_until = i64::MAX;
            for (side, sign) in [(Side::Buy, 1.0), (Side::Sell, -1.0)] {
                let (price, until) =
                    book.best(side, now, i64::from(rule.least_age_seconds) * 1000, rule.least_quantity);
                *quotes_until = until.min(*quotes_until);
                if price != quotes[side as usize].map(|(price, _)| price) {
                    quotes[side as usize] = price.and_then(|price| Some((price, constituent.settled.yield_at(price)?)));
                    let absurd = quotes[side as usize]
                        .filter(|(_, quoted)| sign * (corrected - quoted) > self.curve.trades.absurd_spread);
                    self.remarks.extend(absurd.map(|(price, _)| {
                        (constituent.terms.bond, format!("the quote at {price} is absurd and is not used"))
                    }));
                }
            }
        }
    }

    /// How far a constituent's corrected yield must move to lie between its quotes.
    #[inline]
    fn discrepancy(&self, at: usize) -> f64 {
        let [bid, ask] = self.states[at].quotes;
        // A bid's yield is the upper bound and an ask's the lower.
        let high = bid.map_or(f64::MAX, |(_, bp)| bp);
        let low = ask.map_or(f64::MIN, |(_, bp)| bp);
        let corrected = self.corrected_yield(at).filter(|_| low <= high);
        corrected
            .map(|corrected| corrected.clamp(low, high) - corrected)
            .filter(|gap| gap.abs() <= self.curve.trades.absurd_spread)
            .unwrap_or(0.0)
    }

    /// The sum of the weighted discrepancies, and the constituent with the largest.
    fn accuracy(&self) -> (f64, usize) {
        let mut sum = 0.0;
        let mut worst = (0.0, 0);
        for (at, state) in self.states.iter().enumerate() {
            let weighted = self.discrepancy(at).abs() * state.constituent.terms.weight;
            sum += weighted;
            worst = if weighted > worst.0 { (weighted, at) } else { worst };
        }
        (sum, worst.1)
    }

    /// Makes virtual trades at the quotes that the curve misses, until all are met, the match gets worse, or the
    /// iterations run out. The corrections of non-base issues then close what is left.
    fn match_orders(&mut self, now: i64) {
        /// Rounding leaves this much of a discrepancy that has been closed.
        const MET: f64 = 1e-6;
        if !self.has_orders {
            return;
        }
        self.refresh_quotes(now);
        let (mut accuracy, mut worst) = self.accuracy();
        if accuracy < MET {
            return;
        }
        self.enter_bounds();
        let mut before = self.filter.state.clone();
        for _ in 0..self.curve.orders.most_iterations {
            self.follow(worst, self.discrepancy(worst));
            let (next, next_worst) = self.accuracy();
            if next > accuracy {
                self.filter.state = before;
                self.constrain_parameters();
                break;
            } else if next < MET {
                return;
            }
            accuracy = next;
            worst = next_worst;
            before.copy_from_slice(&self.filter.state);
        }
        for at in 0..self.states.len() {
            if !self.states[at].constituent.terms.is_base_issue {
                let gap = self.discrepancy(at);
                self.filter.state[PARAMETERS + at] += gap;
                self.states[at].stopgap += gap;
            }
        }
    }
}
