//! Fields that are measured over the last trading days.

use schemars::JsonSchema;
use serde::Deserialize;

/// A figure of a share over the trading days up to the review's own, adjusted for corporate actions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct WindowField {
    pub measure: WindowMeasure,
    /// How many trading days.
    #[schemars(range(min = 1, max = 2000))]
    pub days: usize,
    /// Whether money is in the index's currency, at the rate of the last day, instead of the share's own.
    #[serde(default)]
    pub converted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum WindowMeasure {
    MeanTurnover,
    DaysTraded,
    Volatility,
    Return,
    Dividends,
}

impl WindowMeasure {
    pub fn is_money(self) -> bool {
        matches!(self, Self::MeanTurnover | Self::Dividends)
    }

    pub fn in_words(self) -> &'static str {
        match self {
            Self::MeanTurnover => "mean daily turnover",
            Self::DaysTraded => "number of days with trades",
            Self::Volatility => "sample standard deviation of the daily log returns",
            Self::Return => "price return",
            Self::Dividends => "sum of the dividends for one share",
        }
    }
}
