//! Interest at a rate from the series table.

use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::yaml::Number;
use crate::language::describe::{also, percent};
use crate::market::{Market, as_of};
use crate::tables::RateUnit;

/// No rate is this many times 100% a year.
const HIGHEST_RATE: u32 = 1_000_000;

/// Simple interest from one trading day to the next, at the rate of the earlier one. Give `series`, `rate`, or both.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct MoneyRate {
    /// The id of the rate in the series table.
    pub series: Option<String>,
    /// What the series is in; `percent` unless set.
    pub unit: Option<RateUnit>,
    /// A fixed rate a year, as a fraction. It is added to the series.
    #[schemars(range(min = -1, max = 1))]
    pub rate: Option<Number>,
    #[schemars(range(min = 1, max = 366))]
    pub days_a_year: u32,
}

impl MoneyRate {
    /// What 1 earns from the close of `from` to that of `to`.
    pub fn interest(&self, market: &Market, from: Date, to: Date) -> Result<Decimal> {
        let mut yearly = self.rate.map_or(Decimal::ZERO, |rate| rate.0);
        if let Some(id) = &self.series {
            let (_, given) = as_of(market.series.get(id)?, from).ok_or_else(|| {
                Diagnostic::missing_data(Code::MissingData, format!("{id} has no value by {from}")).fix("start later")
            })?;
            yearly += given / (Decimal::ONE_HUNDRED / RateUnit::in_percent(self.unit));
        }
        if yearly.abs() >= HIGHEST_RATE.into() {
            let fault = Diagnostic::error(Code::CalculationFailed, format!("the level is out of range on {to}"));
            return Err(fault.fix("check the money rate of the day before").into());
        }
        Ok(yearly * Decimal::from(to - from) / Decimal::from(self.days_a_year))
    }

    pub fn is_stated(&self) -> bool {
        self.series.is_some() || self.rate.is_some()
    }

    /// Such as "the series RATE plus 0.5%".
    pub fn in_words(&self) -> String {
        let fixed = self.rate.map(|rate| percent(rate.0));
        match &self.series {
            Some(id) => format!("the series {id}{}", also(fixed.map(|fixed| format!("plus {fixed}")))),
            None => fixed.unwrap_or_default(),
        }
    }
}
