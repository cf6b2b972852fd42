//! The settings under `pricing` and `valuation`. Their comments become the descriptions in the JSON Schema.

use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::Deserialize;

use super::fields::QUOTE;
use crate::language::spec::{MoneyRate, Spec};
use crate::language::{Checker, Clause, FamilySettings, Script};
use crate::market::PriceSource;
use crate::market::bond::Compounding;

/// Which price a bond has each day. On a day without one, the last stands.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Pricing {
    /// `traded` is the price column, and the default; `mid` is halfway between bid and ask; `close` is the last trade;
    /// `bid` is the bid.
    pub source: Option<PriceSource>,
    /// `ask` buys at the ask each bond that was not on the list before.
    pub entrants: Option<EntryPrice>,
    /// A hook that gives the price in percent of face, or `()` for none.
    pub script: Option<Script>,
    pub clause: Option<Clause>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum EntryPrice {
    Ask,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Cash {
    #[default]
    Reinvested,
    Held,
}

/// How the constituents are valued between reviews.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Valuation {
    /// `review`, the default, fixes each volume at the review. With `daily` it follows the volume of the day before.
    #[serde(default)]
    pub volumes: VolumeUpdates,
    /// While a bond is in default: `as_data`, the default, or `none` for no accrued interest and no coupons.
    #[serde(default)]
    pub interest_in_default: InterestInDefault,
    /// What the index's yield is averaged by: `value`, the default, or `duration` for value times duration.
    #[serde(default)]
    pub yield_weights: YieldWeights,
    /// Coupons and principal are `reinvested` at once, the default, or `held` without interest until the next list.
    #[serde(default)]
    pub cash: Cash,
    /// What held cash earns. With it, an index whose list is empty or too short earns this too, instead of standing still.
    pub cash_interest: Option<MoneyRate>,
    /// Interest, payments and yields run to this many trading days after each day; 0 unless set.
    #[serde(default)]
    #[schemars(range(max = 10))]
    pub settlement_days: usize,
    #[serde(default)]
    pub yield_compounding: Compounding,
    pub clause: Option<Clause>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum VolumeUpdates {
    #[default]
    Review,
    Daily,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum InterestInDefault {
    #[default]
    AsData,
    None,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum YieldWeights {
    #[default]
    Value,
    Duration,
}

impl Pricing {
    pub fn of(spec: &Spec) -> &Self {
        static USUAL: LazyLock<Pricing> = LazyLock::new(Pricing::default);
        spec.section().unwrap_or(&USUAL)
    }

    pub fn source(&self) -> PriceSource {
        self.source.unwrap_or(PriceSource::Traded)
    }
}

impl FamilySettings for Pricing {
    fn check(&mut self, checker: &Checker<'_>) {
        if self.source.is_some() {
            checker.exactly_one(&["pricing"], [("source", true), ("script", self.script.is_some())]);
        }
        checker.script(self.script.as_mut(), &["pricing"], &[&QUOTE]);
    }
}

impl Valuation {
    pub fn of(spec: &Spec) -> &Self {
        static USUAL: LazyLock<Valuation> = LazyLock::new(Valuation::default);
        spec.section().unwrap_or(&USUAL)
    }
}

impl FamilySettings for Valuation {
    fn check(&mut self, checker: &Checker<'_>) {
        self.cash_interest.iter().for_each(|rate| checker.money_rate(rate, &["valuation", "cash_interest"]));
    }
}

/// Equal for settings that value a bond, and average the yields, in the same way.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct ValuationKey(
    PriceSource,
    Option<Script>,
    InterestInDefault,
    YieldWeights,
    Cash,
    usize,
    Compounding,
    Option<MoneyRate>,
    Option<String>,
);

impl ValuationKey {
    pub fn of(spec: &Spec) -> Self {
        // Every setting is named, so that a new one does not compile until it is given its place.
        let pricing @ Pricing { script, source: _, entrants: _, clause: _ } = Pricing::of(spec);
        let Valuation {
            interest_in_default,
            yield_weights,
            cash,
            cash_interest,
            settlement_days,
            yield_compounding,
            volumes: _,
            clause: _,
        } = Valuation::of(spec);
        Self(
            pricing.source(),
            script.clone(),
            *interest_in_default,
            *yield_weights,
            *cash,
            *settlement_days,
            *yield_compounding,
            cash_interest.clone(),
            spec.calendar.clone(),
        )
    }
}
