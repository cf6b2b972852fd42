//! How constituents are priced and valued, in sentences.

use super::settings::{Cash, InterestInDefault, Pricing, Valuation, VolumeUpdates, YieldWeights};
use crate::basics::text::counted;
use crate::language::describe::Describer;
use crate::language::spec::Spec;
use crate::market::PriceSource;

pub(super) fn describe(spec: &Spec, describer: &mut Describer<'_>) {
    describer.weighting(spec, "market value with accrued interest");
    let pricing = Pricing::of(spec);
    let price = match (&pricing.script, pricing.source) {
        (Some(script), _) => format!("given by {}", describer.wording.hook(script)),
        (_, Some(PriceSource::Mid)) => "halfway between its bid and ask".to_owned(),
        (_, Some(PriceSource::Bid)) => "its bid".to_owned(),
        (_, Some(PriceSource::Close)) => "the day's last trade".to_owned(),
        _ => "the day's weighted average".to_owned(),
    };
    describer.say(&["pricing"], &pricing.clause, format!("A bond's price is {price}; without one, the last stands."));
    if pricing.entrants.is_some() {
        describer.say(
            &["pricing", "entrants"],
            &pricing.clause,
            "A bond that was not on the list before is bought at the ask.",
        );
    }
    let Valuation {
        volumes,
        interest_in_default,
        yield_weights,
        cash,
        cash_interest,
        settlement_days,
        yield_compounding,
        clause,
    } = Valuation::of(spec);
    let departures = [
        (
            "cash",
            *cash == Cash::Held && cash_interest.is_none(),
            "Coupons and principal are held as cash, without interest, and reinvested only with the next list.",
        ),
        ("volumes", *volumes == VolumeUpdates::Daily, "Each volume follows that of the issue on the day before."),
        (
            "interest_in_default",
            *interest_in_default == InterestInDefault::None,
            "A bond in default has no accrued interest and pays no coupons.",
        ),
        ("yield_weights", *yield_weights == YieldWeights::Duration, "The yield is averaged by value times duration."),
    ];
    for (key, _, text) in departures.into_iter().filter(|(_, holds, _)| *holds) {
        describer.say(&["valuation", key], clause, text);
    }
    if let Some(rate) = cash_interest {
        let held =
            if *cash == Cash::Held { "Coupons and principal are held as cash until the next list. " } else { "" };
        let earns = format!("Cash earns {}, on a year of {} days", rate.in_words(), rate.days_a_year);
        describer.say(
            &["valuation", "cash_interest"],
            clause,
            format!("{held}{earns}, as does the whole index while it has no list."),
        );
    }
    if *settlement_days > 0 {
        let lag = counted(*settlement_days, "trading day");
        let text = format!("Interest, payments and yields run to the settlement date, {lag} later.");
        describer.say(&["valuation", "settlement_days"], clause, text);
    }
    if let Some(frequency) = yield_compounding.frequency() {
        let text =
            format!("Yields are compounded {} a year, over coupon periods.", counted(frequency as usize, "time"));
        describer.say(&["valuation", "yield_compounding"], clause, text);
    }
    describer.decisions(spec);
}
