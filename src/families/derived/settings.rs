//! The settings under `derived`. They apply in the order of the keys.

use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::basics::date::Date;
use crate::basics::yaml::Number;
use crate::language::spec::MoneyRate;
use crate::language::{Checker, Clause, FamilySettings};

/// An index of other indices or outside series.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Derived {
    /// Without any, the index only earns `interest`.
    #[serde(default)]
    #[schemars(length(min = 1, max = 100))]
    pub components: Vec<Component>,
    /// At which closes the weights and the hedge are set again; `monthly` unless set.
    #[serde(default)]
    pub reset: Reset,
    pub hedge: Option<Hedge>,
    /// The multiple of each day's return; 1 unless set. With a volatility target, the most that it may be.
    #[schemars(range(min = -100, max = 100))]
    pub exposure: Option<Number>,
    pub volatility_target: Option<VolatilityTarget>,
    /// What the part that is not exposed earns, and what is paid for exposure above 1.
    pub interest: Option<MoneyRate>,
    /// What it costs to borrow that which a negative exposure sells short.
    pub borrowing: Option<MoneyRate>,
    pub decrement: Option<Decrement>,
    pub clause: Option<Clause>,
}

/// Give either `index` or `series`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Component {
    /// The code of an index.
    pub index: Option<String>,
    /// An id in the series table.
    pub series: Option<String>,
    /// A fraction; 1 unless set. The weights add up to 1.
    #[schemars(range(min = -100, max = 100))]
    pub weight: Option<Number>,
    /// What it is in, if that is not stated by its own definition. It is converted into this index's `currency`.
    #[schemars(regex(pattern = "^[A-Z]{3}$"))]
    pub currency: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Reset {
    Daily,
    #[default]
    Monthly,
    Quarterly,
    Yearly,
}

/// Sells the one component's currency forward to the next reset.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Hedge {
    /// The series of the forward rate, in this index's currency for one unit of the component's.
    pub forward: String,
}

/// Sets each day's exposure to `target` over the realised volatility.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct VolatilityTarget {
    /// A year, as a fraction.
    #[schemars(range(max = 10), extend("exclusiveMinimum" = 0))]
    pub target: Number,
    /// How many daily log returns the volatility is taken from.
    #[schemars(range(min = 1, max = 2600))]
    pub returns: usize,
    /// They end this many trading days before the day.
    #[schemars(range(min = 1, max = 20))]
    pub lag: usize,
    /// Trading days in a year.
    #[schemars(range(min = 1, max = 366))]
    pub days_a_year: u32,
}

/// Taken off for each calendar day.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Decrement {
    /// A year, as a fraction of the level.
    #[schemars(range(min = -1, max = 1))]
    pub rate: Number,
    #[schemars(range(min = 1, max = 366))]
    pub days_a_year: u32,
}

impl Component {
    pub fn name(&self) -> &str {
        self.index.as_ref().or(self.series.as_ref()).map_or("", String::as_str)
    }

    pub fn weight(&self) -> Decimal {
        self.weight.map_or(Decimal::ONE, |weight| weight.0)
    }
}

impl Reset {
    /// The first and last calendar day of the period that `date` is in.
    pub fn period(self, date: Date) -> (Date, Date) {
        let months = match self {
            Self::Daily => return (date, date),
            Self::Monthly => 1,
            Self::Quarterly => 3,
            Self::Yearly => 12,
        };
        let first = date.first_of_month().add_months(-((date.month() as i32 - 1) % months));
        (first, first.add_months(months) - 1)
    }
}

impl FamilySettings for Derived {
    fn check(&mut self, checker: &Checker<'_>) {
        for (at, _) in self
            .components
            .iter()
            .enumerate()
            .filter(|(_, component)| component.index.is_some() == component.series.is_some())
        {
            checker.fault(
                &["derived", "components", &at.to_string()],
                "a component needs either `index` or `series`",
                "give exactly one of them",
            );
        }
        let total: Decimal = self.components.iter().map(Component::weight).sum();
        for (key, rate) in [("interest", &self.interest), ("borrowing", &self.borrowing)] {
            rate.iter().for_each(|rate| checker.money_rate(rate, &["derived", key]));
        }
        if self.borrowing.is_some() && self.exposure.is_none_or(|exposure| exposure.0 >= Decimal::ZERO) {
            checker.fault(
                &["derived", "borrowing"],
                "nothing is sold short, so nothing is borrowed",
                "make the exposure negative, or remove this",
            );
        }
        if self.components.is_empty() {
            let has_overlay = self.hedge.is_some() || self.exposure.is_some() || self.volatility_target.is_some();
            if has_overlay || self.interest.as_ref().is_none_or(|rate| rate.series.is_none()) {
                let fix = "give `components`, or for an index of a money rate only `interest` with its `series`";
                checker.fault(&["derived"], "there are no components", fix);
            }
        } else if total != Decimal::ONE {
            checker.fault(
                &["derived", "components"],
                format!("the weights add up to {total}"),
                "give fractions that add up to 1, like 0.6 and 0.4",
            );
        }
        if self.hedge.is_some() && self.components.len() > 1 {
            checker.fault(
                &["derived", "hedge"],
                "a hedge is for one component",
                "hedge each in an index of its own, and blend those",
            );
        }
    }

    fn sources(&self) -> Vec<(Vec<String>, &str)> {
        let path = |at: usize| ["derived", "components", &at.to_string(), "index"].map(str::to_owned).into();
        self.components
            .iter()
            .enumerate()
            .filter_map(|(at, component)| Some((path(at), component.index.as_deref()?)))
            .collect()
    }
}
