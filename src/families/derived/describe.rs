//! A derived index's settings in sentences.

use rust_decimal::Decimal;

use super::settings::{Component, Derived, Reset};
use crate::basics::text::counted;
use crate::language::describe::{Describer, all, percent};

pub(super) fn describe(own: &Derived, describer: &mut Describer<'_>) {
    let mut say = |key: &str, text: String| describer.say(&["derived", key], &own.clause, text);
    let named = |component: &Component| {
        format!("the {} {}", if component.index.is_some() { "index" } else { "series" }, component.name())
    };
    let when = match own.reset {
        Reset::Daily => "at each close",
        Reset::Monthly => "at each month's last close",
        Reset::Quarterly => "at each quarter's last close",
        Reset::Yearly => "at each year's last close",
    };
    let parts =
        all(own.components.iter().map(|component| format!("{} of {}", percent(component.weight()), named(component))));
    match &own.components[..] {
        [] => {}
        [only] => say("components", format!("It follows {}.", named(only))),
        _ => say(
            "components",
            format!("It holds {parts}, set at the start and again {when}; the weights drift in between."),
        ),
    }
    if let Some(hedge) = &own.hedge {
        say("hedge", format!("The currency is sold forward {when}, at the series {}.", hedge.forward));
    }
    let exposure = own.exposure.map_or(Decimal::ONE, |exposure| exposure.0);
    match &own.volatility_target {
        Some(target) => {
            let window = format!(
                "{} that end {} earlier",
                counted(target.returns, "daily return"),
                counted(target.lag, "trading day")
            );
            say(
                "volatility_target",
                format!(
                    "Each day's exposure is {} over the volatility of the {window}, and at most {exposure}.",
                    percent(target.target.0)
                ),
            );
        }
        None if exposure != Decimal::ONE => say("exposure", format!("Each day's return is multiplied by {exposure}.")),
        None => {}
    }
    if let Some(rate) = &own.interest {
        let text = match own.components.is_empty() {
            true => format!("It earns {}, compounded each trading day", rate.in_words()),
            false => format!("What is not exposed earns {}, and what is borrowed pays it", rate.in_words()),
        };
        say("interest", format!("{text}, on a year of {} days.", rate.days_a_year));
    }
    if let Some(rate) = &own.borrowing {
        say(
            "borrowing",
            format!("Borrowing what is sold short costs {}, on a year of {} days.", rate.in_words(), rate.days_a_year),
        );
    }
    if let Some(decrement) = &own.decrement {
        say(
            "decrement",
            format!("{} a year of {} days is taken off.", percent(decrement.rate.0), decrement.days_a_year),
        );
    }
}
