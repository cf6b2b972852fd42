//! The settings under `withholding_tax`. Their comments become the descriptions in the JSON Schema.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Deserialize;

use super::fields::SHARE;
use crate::basics::yaml::Number;
use crate::language::describe::{Describer, all, percent};
use crate::language::fields::Field;
use crate::language::{Checker, Clause, FamilySettings};
use crate::market::Value;

/// What a net return index loses of each dividend, ordinary or special.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct WithholdingTax {
    /// As a fraction: 0.15 is 15%.
    #[schemars(range(min = 0, max = 1))]
    pub rate: Number,
    /// The field whose values `except` names, such as `country`.
    pub by: Option<Field>,
    /// Other rates for the shares with these values.
    #[serde(default)]
    pub except: BTreeMap<String, Number>,
    pub clause: Option<Clause>,
}

impl FamilySettings for WithholdingTax {
    fn check(&mut self, checker: &Checker<'_>) {
        self.by.iter_mut().for_each(|by| checker.field(by, &["withholding_tax", "by"], &SHARE));
        if self.by.is_some() == self.except.is_empty() {
            checker.fault(
                &["withholding_tax"],
                "`by` and `except` go together",
                "give both, as in `by: country, except: { CH: 0.35 }`",
            );
        }
        for (value, _) in self.except.iter().filter(|(_, rate)| !(Decimal::ZERO..=Decimal::ONE).contains(&rate.0)) {
            checker.fault(
                &["withholding_tax", "except", value],
                "a rate of tax is from 0 to 1",
                "give a fraction: 0.35 for 35%",
            );
        }
    }
}

impl WithholdingTax {
    /// For a share with this value of `by`.
    pub fn rate_for(&self, value: &Value) -> Decimal {
        self.except.get(&value.to_string()).filter(|_| !value.is_missing()).unwrap_or(&self.rate).0
    }

    pub fn describe(&self, describer: &mut Describer<'_>) {
        let usual = percent(self.rate.0);
        let others = self.except.iter().map(|(value, rate)| format!("{} for {value}", percent(rate.0)));
        let rates = match &self.by {
            Some(by) => format!("goes by the {by}: {}, and otherwise {usual}", all(others)),
            None => format!("is {usual}"),
        };
        describer.say(
            &["withholding_tax"],
            &self.clause,
            format!("The tax on ordinary and special dividends {rates}."),
        );
    }
}
