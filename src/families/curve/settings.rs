//! The static and fixed parameters of the `yield_curve` formula. Yields and their spreads are in basis points.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::basics::number::Fixed;
use crate::basics::yaml::Number;
use crate::language::{Checker, Clause, FamilySettings};

/// The parameters of the `yield_curve` formula. Yields and their spreads are in basis points.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Curve {
    /// The terms to publish, in years.
    #[schemars(length(min = 1, max = 1000), inner(range(min = 0, max = 100)))]
    pub terms: Vec<Number>,
    pub bumps: Bumps,
    pub t1: TimeScale,
    pub base: Base,
    pub trades: Trades,
    pub orders: Orders,
    pub steps: Steps,
    pub corrections: Corrections,
    pub cold_start: ColdStart,
    #[serde(default)]
    pub published: Published,
}

/// What published parameters are used for, once there are trades too.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Published {
    /// `parameters` starts each day from the last published parameters, with the corrections as they were. `state`
    /// also adjusts the corrections, so that no bond's yield jumps. `never` uses only those that start the curve.
    #[serde(default)]
    pub restart: Restart,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Restart {
    #[default]
    Parameters,
    State,
    Never,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum DampingPeriod {
    #[default]
    Day,
    Recalculation,
}

/// The nine bell-shaped terms. The first is centred on zero, and each next one a width further on.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Bumps {
    /// In years.
    #[schemars(range(min = 0.01, max = 100))]
    pub first_width: f64,
    /// Each width over the one before.
    #[schemars(range(min = 1, max = 10))]
    pub growth: f64,
    pub clause: Option<Clause>,
}

/// The bounds within which a calculated T1 stays, in years.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TimeScale {
    #[schemars(range(min = 0.01, max = 100))]
    pub at_least: f64,
    #[schemars(range(min = 0.01, max = 100))]
    pub at_most: Option<f64>,
    /// How freely G1 to G9 make up for it when T1 is brought within its bounds; `cold_start.g_scale` unless set.
    #[schemars(range(min = 0.01))]
    pub g_scale: Option<f64>,
    pub clause: Option<Clause>,
}

/// How the eligible bonds become the calculation base.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Base {
    /// Maturity groups by id. Liquidity is compared within a group.
    pub groups: IndexMap<String, Group>,
    /// The share of each bond's trades, largest first, that does not count.
    #[schemars(range(min = 0, max = 0.9))]
    pub drop_largest: Number,
    /// The power of the count of trades in the liquidity factor; that of their volume is the rest of 1.
    #[schemars(range(min = 0, max = 1))]
    pub trades_power: f64,
    /// Weights fall evenly by rank, from 1 for the most liquid bond to this.
    #[schemars(range(min = 0.001, max = 1))]
    pub least_weight: f64,
    /// A bond of at least this weight is a base issue, whose correction is zero.
    #[schemars(range(min = 0))]
    pub base_issue_weight: f64,
    pub sigma: Sigma,
    pub clause: Option<Clause>,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Group {
    /// The longest maturity in the group; the last group has none.
    #[schemars(range(min = 1, max = 1200))]
    pub up_to_months: Option<i32>,
    /// The lowest liquidity factor that enters the base; the group's typical bond has about 1.
    #[schemars(range(min = 0))]
    pub least_liquidity: f64,
    /// Whether its heaviest bond becomes a base issue if it has none.
    #[serde(default)]
    pub needs_base_issue: bool,
    pub clause: Option<Clause>,
}

/// How far a trade's yield strays by chance: a quantile of the changes from trade to trade, held within limits.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sigma {
    #[schemars(range(min = 0, max = 1))]
    pub quantile: f64,
    #[schemars(range(min = 0.01, max = 10_000))]
    pub at_least: f64,
    #[schemars(range(min = 0.01, max = 10_000))]
    pub at_most: f64,
    /// For a bond whose trades do not give one.
    #[schemars(range(min = 0.01, max = 10_000))]
    pub otherwise: f64,
    pub clause: Option<Clause>,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Trades {
    /// Trading days to the settlement date, from which the yields of trades and orders run.
    #[schemars(range(max = 10))]
    pub settlement_days: usize,
    /// A smaller trade leaves the parameters alone. In bonds.
    #[schemars(range(min = 0))]
    pub least_quantity: f64,
    /// Chance in a price, in basis points of it, which adds to sigma and matters for short bonds.
    #[schemars(range(min = 0, max = 10_000))]
    pub price_noise: f64,
    /// A spread beyond this many standard deviations counts only as much as one at it.
    #[schemars(range(min = 0.1))]
    pub trusted_deviations: f64,
    /// A trade or quote further than this from its corrected yield is reported and not used.
    #[schemars(range(min = 1))]
    pub absurd_spread: f64,
    /// Once this many bonds in a row trade absurdly on the same side, it is the market that has jumped.
    #[schemars(range(min = 1, max = 1000))]
    pub jump_bonds: usize,
    pub clause: Option<Clause>,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Orders {
    /// A price level counts once it has stood this long without a break.
    #[schemars(range(max = 86_400))]
    pub least_age_seconds: u32,
    /// And if it holds this many bonds.
    #[schemars(range(min = 0))]
    pub least_quantity: f64,
    /// Of virtual trades, after one event.
    #[schemars(range(max = 1000))]
    pub most_iterations: usize,
    pub clause: Option<Clause>,
}

/// How far each parameter typically moves in a trading day. A parameter with no step never moves.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Steps {
    /// B1, B2 and B3.
    #[schemars(inner(range(min = 0, max = 10_000)))]
    pub b: [f64; 3],
    /// In years.
    #[schemars(range(min = 0, max = 10))]
    pub t1: f64,
    /// G1 to G9.
    #[schemars(inner(range(min = 0, max = 10_000)))]
    pub g: [f64; 9],
    /// The time within a day that counts for as much as the night between two days.
    #[schemars(range(min = 1, max = 86_400))]
    pub seconds_a_day: u32,
    pub clause: Option<Clause>,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Corrections {
    /// How far one typically moves in a trading day.
    #[schemars(range(min = 0, max = 10_000))]
    pub step: f64,
    /// A large correction moves more: by this share of its size at the day's open, besides `step`.
    #[serde(default)]
    #[schemars(range(min = 0, max = 10))]
    pub relative_step: f64,
    /// The share of a correction that is left after each `damping_per`.
    #[schemars(range(min = 0, max = 1))]
    pub damping: f64,
    /// A trading `day`, or a `recalculation`, which is each trade and order.
    #[serde(default)]
    pub damping_per: DampingPeriod,
    /// When no bond is a base issue: how far the curve moves, at each close, towards a fit like the cold start's.
    #[serde(default)]
    #[schemars(range(min = 0, max = 1))]
    pub refit_share: f64,
    /// How far from zero a newcomer's may turn out to be.
    #[schemars(range(min = 0, max = 10_000))]
    pub newcomer_step: f64,
    pub clause: Option<Clause>,
}

/// The fit on a first day with no published parameters.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ColdStart {
    /// The values of T1 to start from; the best fit wins.
    #[schemars(length(min = 1, max = 20), inner(range(min = 0.01, max = 100)))]
    pub t1_starts: Vec<f64>,
    /// A bond's yield is the median of this many of its latest trades.
    #[schemars(range(min = 1, max = 1000))]
    pub latest_trades: usize,
    /// The size of B2 or B3 that costs as much as missing one bond by its sigma.
    #[schemars(range(min = 0.01))]
    pub b_scale: f64,
    /// The same for each of G1 to G9.
    #[schemars(range(min = 0.01))]
    pub g_scale: f64,
    /// The power of the misses whose sum is minimised. Above 2, the curve keeps nearer the middle of the bonds' range.
    #[serde(default = "least_squares")]
    #[schemars(range(min = 2, max = 8))]
    pub power: f64,
    /// Each bond's miss is weighted by its volume of the day to this power.
    #[serde(default)]
    #[schemars(range(min = 0, max = 1))]
    pub volume_power: f64,
}

fn least_squares() -> f64 {
    2.0
}

impl Curve {
    /// The terms `asked` for, or with none, its own.
    pub fn terms_or(&self, asked: &[Fixed]) -> Vec<Fixed> {
        let own = self.terms.iter().filter(|_| asked.is_empty()).filter_map(|term| Fixed::from_decimal(term.0));
        own.chain(asked.iter().copied()).collect()
    }
}

impl FamilySettings for Curve {
    fn check(&mut self, checker: &Checker<'_>) {
        let t1 = &self.t1;
        let sigma = &self.base.sigma;
        let ranges = [
            (&["curve", "t1"][..], t1.at_least, t1.at_most.unwrap_or(f64::MAX)),
            (&["curve", "base", "sigma"], sigma.at_least, sigma.at_most),
        ];
        for (path, low, high) in ranges.into_iter().filter(|(_, low, high)| low > high) {
            let message = format!("empty range: nothing is at least {low} and at most {high}");
            checker.fault(path, message, "swap or widen the limits");
        }
    }
}
