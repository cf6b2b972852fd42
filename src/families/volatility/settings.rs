//! The steps of the `implied_variance` formula.

use schemars::JsonSchema;
use serde::Deserialize;

use super::fields::{OPTION, SERIES, STRIKE};
use crate::basics::yaml::{ClockTime, Number};
use crate::language::spec::{Rules, Weekday};
use crate::language::{Checker, Clause, FamilySettings, Script};

/// The steps of the `implied_variance` formula, in order.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Variance {
    /// As the options and smiles tables name it.
    pub underlying: String,
    pub series: SeriesChoice,
    pub option_price: OptionPrice,
    /// Without it, there is no discounting.
    pub discounting: Option<Discounting>,
    pub forward: Forward,
    pub central_strike: CentralStrike,
    #[serde(default)]
    pub strikes: Strikes,
    pub blend: Blend,
    pub checks: Checks,
}

/// Which expiries count.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SeriesChoice {
    /// The time of day at which a series expires, where the data give only its date.
    pub expiry_time: ClockTime,
    /// The same for a weekly series, if that differs.
    pub weekly_expiry_time: Option<ClockTime>,
    /// Tells a month's regular series from its weekly ones, where the data have no `cycle`.
    pub monthly_expiry: Option<MonthlyExpiry>,
    /// Rules by id on the fields of a series.
    #[serde(default)]
    pub eligibility: Rules,
    /// Only this many of the nearest eligible series are used.
    #[schemars(range(min = 2, max = 1000))]
    pub nearest: Option<usize>,
    /// Whether each series gives a value of its own.
    #[serde(default)]
    pub sub_indices: bool,
    pub clause: Option<Clause>,
}

/// Once some month has several series, the nearest within three days of this day is monthly, and the others are weekly.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct MonthlyExpiry {
    /// 3 for the third such weekday of the month.
    #[schemars(range(min = 1, max = 4))]
    pub week: i8,
    pub weekday: Weekday,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct OptionPrice {
    /// The first of these that an option has is its price. `trade` is one within the snapshot, `session_trade` the
    /// session's last, and `latest` the day's last trade or mid. `theoretical` is given, or else from the smile.
    #[serde(default)]
    pub sources: Vec<OptionSource>,
    /// A hook that gives the price, or `()` to go on to `sources`.
    pub script: Option<Script>,
    /// Whether a price above the ask becomes the ask, and one below the bid the bid.
    #[serde(default)]
    pub within_quotes: bool,
    /// The widest spread that gives a mid, by the size of the bid. A bid below every row gives none.
    #[serde(default)]
    pub spreads: Vec<Spread>,
    pub clause: Option<Clause>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum OptionSource {
    Trade,
    SessionTrade,
    Mid,
    Latest,
    Settlement,
    Theoretical,
}

impl OptionPrice {
    pub fn reads_settlement(&self) -> bool {
        let mut read = self.script.iter().flat_map(Script::hook).flat_map(|hook| hook.reads(&OPTION));
        self.sources.contains(&OptionSource::Settlement) || read.any(|field| &**field == "settlement")
    }
}

impl OptionSource {
    pub fn name(self) -> &'static str {
        ["trade", "session trade", "mid", "day's latest", "settlement", "theoretical"][self as usize]
    }
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Spread {
    pub from_bid: Number,
    #[schemars(range(min = 0, max = 1_000_000_000))]
    pub normal: Number,
    /// In a fast market; `normal` unless set.
    #[schemars(range(min = 0, max = 1_000_000_000))]
    pub fast: Option<Number>,
    /// Whether the limits are fractions of the bid rather than points.
    #[serde(default)]
    pub relative: bool,
}

/// Rates come from the rates table, interpolated linearly in days and flat beyond its ends.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Discounting {
    #[schemars(regex(pattern = "^[A-Z]{3}$"))]
    pub currency: String,
    pub clause: Option<Clause>,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Forward {
    /// `parity` uses the strike whose call and put are closest in price; `futures` uses the series' futures quote.
    pub from: ForwardSource,
    pub clause: Option<Clause>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ForwardSource {
    Parity,
    Futures,
}

/// K0, which divides puts from calls.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CentralStrike {
    /// Where it lies from the forward. Of two that are equally `nearest`, it is the lower.
    pub choose: CentralChoice,
    /// `average` of its call and put; or `out_of_the_money`: the put if the forward is higher, else the call.
    pub price: CentralPrice,
    pub clause: Option<Clause>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum CentralChoice {
    Below,
    AtOrBelow,
    Nearest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum CentralPrice {
    Average,
    OutOfTheMoney,
}

/// Which strikes are summed. One without a price is skipped.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Strikes {
    /// Every multiple of this near the forward is a strike, whether or not the data list it.
    #[schemars(range(min = 0.000_001, max = 1_000_000_000))]
    pub grid: Option<Number>,
    /// Rules by id on the fields of a strike.
    #[serde(default)]
    pub eligibility: Rules,
    /// Only this many strikes above K0 and this many below.
    #[schemars(range(min = 1, max = 10_000))]
    pub each_side: Option<usize>,
    /// A cheaper option is left out. Of those in one wing at exactly this price, only the innermost counts.
    #[schemars(range(min = 0, max = 1_000_000_000))]
    pub minimum_price: Option<Number>,
    /// A wing ends at this many strikes in a row without a price.
    #[schemars(range(min = 1, max = 10_000))]
    pub end_after_unpriced: Option<usize>,
    pub clause: Option<Clause>,
}

/// Two series' variances, weighted to a fixed term.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Blend {
    /// The term. The series on either side of it are used, or else the two nearest to it.
    #[schemars(range(min = 1, max = 36_500))]
    pub days: u32,
    /// Whether a series that cannot be calculated makes way for the next.
    #[serde(default)]
    pub skip_failed: bool,
    /// Whether a negative result counts by its size.
    #[serde(default)]
    pub absolute: bool,
    pub clause: Option<Clause>,
}

/// A series that fails one of these gives no value.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Checks {
    /// The fewest priced strikes on each side of K0.
    #[schemars(range(min = 1, max = 10_000))]
    pub fewest_strikes: usize,
    /// A wing is cut off if its last option costs more than this share of the price at K0.
    #[schemars(range(min = 0))]
    pub dearest_wing: Option<Number>,
    /// A wing is also cut off if a wider gap between priced strikes follows so dear an option.
    pub widest_gap: Option<Gap>,
    /// How many of the options to be summed may have a bid above their ask; none unless set. Such quotes are not used.
    #[serde(default)]
    #[schemars(range(max = 10_000))]
    pub most_crossed: usize,
    /// A rate or a settlement price that is more trading days old than this gets a warning.
    #[serde(default = "usual_oldest_days")]
    #[schemars(range(max = 10_000))]
    pub oldest_days: usize,
}

/// The previous day's figure, with room for a holiday that the calendar lacks.
fn usual_oldest_days() -> usize {
    2
}

/// The larger of two distances between strikes.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Gap {
    /// In the series' narrowest strike steps.
    #[schemars(range(min = 1))]
    pub steps: f64,
    /// In multiples of the price at K0; 2.5 is about one standard deviation of the underlying.
    #[schemars(range(min = 0))]
    pub central_prices: f64,
}

impl FamilySettings for Variance {
    fn check(&mut self, checker: &Checker<'_>) {
        checker.rules(&mut self.series.eligibility, SERIES_RULES, &SERIES);
        checker.rules(&mut self.strikes.eligibility, STRIKE_RULES, &STRIKE);
        let price = &mut self.option_price;
        let path = ["variance", "option_price"];
        checker.script(price.script.as_mut(), &path, &[&OPTION]);
        if price.sources.is_empty() && price.script.is_none() {
            checker.fault(&path, "nothing gives an option its price", "list `sources`, or give a `script`");
        }
    }

    fn rule_sets(&self) -> Vec<(&'static [&'static str], &Rules)> {
        vec![(SERIES_RULES, &self.series.eligibility), (STRIKE_RULES, &self.strikes.eligibility)]
    }
}

pub(super) const SERIES_RULES: &[&str] = &["variance", "series", "eligibility"];
pub(super) const STRIKE_RULES: &[&str] = &["variance", "strikes", "eligibility"];
