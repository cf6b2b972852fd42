//! How a yield curve is shaped and kept in step with the market.

use super::settings::{Curve, DampingPeriod, Restart};
use crate::basics::number::from_float;
use crate::language::Clause;
use crate::language::describe::{Describer, all, also, percent};

pub(super) fn describe(curve: &Curve, describer: &mut Describer<'_>) {
    let Curve { terms, bumps, t1, base, trades, orders, steps, corrections, cold_start, published } = curve;
    let mut say = |path: &[&str], clause: &Option<Clause>, text: String| {
        describer.say(&[&["curve"], path].concat(), clause, text)
    };
    say(&["terms"], &None, format!("Yields are published at {} years.", all(terms.iter().map(|term| term.0))));
    say(
        &["bumps"],
        &bumps.clause,
        format!("The first bump is {} years wide, and each next one {} times wider.", bumps.first_width, bumps.growth),
    );
    say(
        &["t1"],
        &t1.clause,
        format!(
            "T1 stays at or above {}{}.",
            t1.at_least,
            also(t1.at_most.map(|most| format!("and at or below {most}")))
        ),
    );
    let liquidity = format!(
        "Without the largest {} of trades, liquidity is their count to the power {} and their volume to the rest",
        percent(base.drop_largest.0),
        base.trades_power
    );
    say(
        &["base"],
        &base.clause,
        format!(
            "{liquidity}. Weights fall by rank from 1 to {}; a weight of {} makes a base issue.",
            base.least_weight, base.base_issue_weight
        ),
    );
    for (name, group) in &base.groups {
        let reach = also(group.up_to_months.map(|months| format!("(up to {months} months)")));
        let fallback = also(group.needs_base_issue.then_some("Its heaviest bond is a base issue."));
        say(
            &["base", "groups", name],
            &group.clause,
            format!("The {name} group{reach} needs a liquidity of {}.{fallback}", group.least_liquidity),
        );
    }
    let sigma = &base.sigma;
    say(
        &["base", "sigma"],
        &sigma.clause,
        format!(
            "Sigma is the {} quantile of yield changes, within {} and {} bp, or else {} bp.",
            sigma.quantile, sigma.at_least, sigma.at_most, sigma.otherwise
        ),
    );
    let absurd =
        format!("one {} bp from the curve is not used until {} bonds agree", trades.absurd_spread, trades.jump_bonds);
    say(
        &["trades"],
        &trades.clause,
        format!(
            "Trades settle T+{}. One of fewer than {} bonds leaves the parameters alone; {absurd}.",
            trades.settlement_days, trades.least_quantity
        ),
    );
    let level = format!(
        "A price level counts after {} seconds and with {} bonds",
        orders.least_age_seconds, orders.least_quantity
    );
    say(
        &["orders"],
        &orders.clause,
        format!("{level}. At most {} virtual trades match the curve to the quotes.", orders.most_iterations),
    );
    say(
        &["steps"],
        &steps.clause,
        format!(
            "In a day, B1 to B3 typically move by {} bp, T1 by {}, and G1 to G9 by {} bp. A night counts as a day, \
                 and so do {} seconds of trading.",
            all(steps.b),
            steps.t1,
            all(steps.g),
            steps.seconds_a_day
        ),
    );
    let share = from_float(corrections.relative_step).filter(|share| !share.is_zero());
    let relative = also(share.map(|share| format!("and, apart from that, by {} of its size", percent(share))));
    let period = if corrections.damping_per == DampingPeriod::Day { "a day" } else { "each recalculation" };
    let moves = format!("In a day, a correction typically moves by {} bp{relative}", corrections.step);
    say(
        &["corrections"],
        &corrections.clause,
        format!("{moves}; {} of it is left after {period}. A newcomer's starts at zero.", corrections.damping),
    );
    if corrections.refit_share > 0.0 {
        let text = format!(
            "With no base issue, each close moves the curve {} of the way to a fresh fit.",
            corrections.refit_share
        );
        say(&["corrections", "refit_share"], &None, text);
    }
    let restart = match published.restart {
        Restart::Parameters => "Each day starts from the last published parameters.",
        Restart::State => {
            "Each day starts from the last published parameters, with corrections that keep each bond's yield."
        }
        Restart::Never => "Published parameters only start the curve.",
    };
    say(&["published"], &None, restart.to_owned());
    say(
        &["cold_start"],
        &None,
        format!(
            "With no earlier parameters, the curve minimises its misses to the power {}, weighted by volume to the \
             power {}. It is tried from T1 of {}.",
            cold_start.power,
            cold_start.volume_power,
            all(&cold_start.t1_starts)
        ),
    );
}
