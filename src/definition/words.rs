//! A definition in plain sentences, to set beside its rulebook.

use std::fmt::Display;

use rust_decimal::Decimal;

use super::index::Version;
use super::spec::{
    CentralChoice, CentralPrice, Curve, Family, ForwardSource, Keep, Kind, PriceSource, Rules, Scheme, Spec, Tie,
    Variance,
};
use super::{Clause, Script};
use crate::number::brief;
use crate::text::{counted, some_of};

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

pub(crate) struct Sentence {
    /// The setting's path, such as `eligibility.duration`.
    pub setting: String,
    pub text: String,
    pub clause: Option<String>,
    /// The file that last set it, with the line; empty for a default.
    pub file: String,
}

struct Writer<'a> {
    version: &'a Version,
    sentences: Vec<Sentence>,
}

fn percent(share: Decimal) -> String {
    format!("{}%", brief(share * Decimal::ONE_HUNDRED, 6))
}

fn hook(script: &Script) -> String {
    format!("the hook `{}`", script.text.split_whitespace().collect::<Vec<_>>().join(" "))
}

fn all(items: impl IntoIterator<Item = impl Display>) -> String {
    some_of(items, usize::MAX)
}

/// " text" if there is any.
fn also(text: Option<impl Display>) -> String {
    text.map_or(String::new(), |text| format!(" {text}"))
}

fn field_in_words(field: &str) -> String {
    match field {
        "duration" => "duration in years",
        "term" => "term to the next put or maturity, in years,",
        "yield" => "yield in percent",
        "rating" => "highest rating of the issuer or the issue",
        "issue_amount" => "outstanding amount at face value",
        "trading_days" => "number of days with trades in the look-back",
        "quote_presence" => "share of the look-back with two-sided quotes",
        "months_since_issue" => "number of whole months since placement",
        "months_to_maturity" => "number of whole months to maturity",
        "days" => "time to expiry in days",
        "calendar_days" => "number of calendar days to expiry",
        other => return other.replace('_', " "),
    }
    .to_owned()
}

fn flag_in_words(field: &str) -> Option<&'static str> {
    Some(match field {
        "in_default" => "be in default",
        "subordinated" => "be subordinated",
        "callable" => "be callable",
        "policy_approved" => "meet the investment policy",
        "coupons_set" => "have every payment set, up to its next put or maturity",
        "amortising" => "repay its principal in parts",
        "is_new" => "be on its first trading day",
        _ => return None,
    })
}

fn ranking(keep: Keep, by: Option<&String>, script: Option<&Script>, ties: &[Tie]) -> String {
    let end = |keep| if keep == Keep::Highest { "highest" } else { "lowest" };
    let measure =
        script.map_or_else(|| by.cloned().unwrap_or_default(), |script| format!("score from {}", hook(script)));
    let ties: String =
        ties.iter().map(|tie| format!("the {} {}, then to ", end(tie.keep), tie.by.replace('_', " "))).collect();
    format!("the {} {measure}; a tie goes to {ties}the lowest id", end(keep))
}

impl Version {
    pub fn sentences(&self) -> Vec<Sentence> {
        let (mut writer, spec) = (Writer { version: self, sentences: Vec::new() }, &self.spec);
        writer.calculation(spec);
        writer.list(spec);
        if spec.formula.kind.family() == Family::Bonds {
            writer.holdings(spec);
        }
        spec.variance.iter().for_each(|variance| writer.variance(variance));
        spec.curve.iter().for_each(|curve| writer.curve(curve));
        writer.sentences
    }
}

impl Writer<'_> {
    fn say(&mut self, path: &[&str], clause: &Option<Clause>, text: impl Into<String>) {
        let node = path.iter().try_fold(&self.version.tree, |node, key| node.get(key));
        let file =
            node.map_or(String::new(), |node| format!("{}:{}", node.key_position.source.name, node.key_position.line));
        self.sentences.push(Sentence {
            setting: path.join("."),
            text: text.into(),
            clause: clause.as_ref().map(Clause::to_string),
            file,
        });
    }

    fn rules(&mut self, path: &[&str], subject: &str, rules: &Rules) {
        for (id, rule) in rules {
            let (field, condition) = (rule.field.as_deref().unwrap_or_default(), rule.condition());
            let text = match (&rule.script, flag_in_words(field), condition.as_str()) {
                (Some(script), ..) => format!("A {subject} must pass {}.", hook(script)),
                (_, Some(state), "true") => format!("A {subject} must {state}."),
                (_, Some(state), "false") => format!("A {subject} must not {state}."),
                _ => format!("The {} must be {condition}.", field_in_words(field)),
            };
            self.say(
                &[path, &[id]].concat(),
                &rule.clause,
                format!("{text}{}", also(rule.note.as_ref().map(|note| format!("({note})")))),
            );
        }
    }

    fn calculation(&mut self, spec: &Spec) {
        let formula = match spec.formula.kind {
            Kind::Price => "The level follows the members' clean prices. Repaid principal is no loss.",
            Kind::TotalReturn => {
                "The level follows the members' prices with accrued interest, and reinvests coupons and principal."
            }
            Kind::ImpliedVariance => {
                "The value is the volatility, in percent, that a strip of out-of-the-money options implies."
            }
            Kind::YieldCurve => {
                "The values are zero-coupon yields in percent, from a Nelson-Siegel curve with nine bumps."
            }
        };
        self.say(&["formula"], &spec.formula.clause, formula);
        if let Some(step) = &spec.formula.step {
            self.say(
                &["formula", "step"],
                &step.clause,
                format!("Each day's level is given by {}.", hook(&step.script)),
            );
        }
        if let Some(start) = &spec.inception {
            self.say(&["inception"], &start.clause, format!("It starts at {} on {}.", start.value.0, start.date));
        }
        let currency = also(spec.currency.as_ref().map(|currency| format!("in {currency}")));
        let when = if spec.frequency == super::spec::Frequency::RealTime {
            "during the day and at the close"
        } else {
            "at the close"
        };
        self.say(&["frequency"], &None, format!("It is calculated{currency} {when}."));
        if let Some(hours) = &spec.hours {
            let pace =
                hours.every_seconds.map_or("on every event".to_owned(), |seconds| format!("every {seconds} seconds"));
            let sessions =
                all(hours.sessions.values().map(|session| format!("from {} to {}", session.open.0, session.close.0)));
            let delay = also(
                (hours.delay_seconds > 0)
                    .then(|| format!("The first is {} seconds after each open.", hours.delay_seconds)),
            );
            self.say(
                &["hours"],
                &hours.clause,
                format!(
                    "Values come {pace}{}, {} time.{delay}",
                    also(Some(sessions).filter(|s| !s.is_empty())),
                    hours.time_zone.0
                ),
            );
        }
        self.say(
            &["rounding"],
            &spec.rounding.clause,
            format!("Values are published to {}.", counted(spec.rounding.value as usize, "decimal")),
        );
    }

    fn list(&mut self, spec: &Spec) {
        if let Some(review) = &spec.review {
            let months = if review.months.len() == 12 {
                "every month".to_owned()
            } else {
                all(review.months.iter().map(|month| MONTHS[*month as usize - 1]))
            };
            let later = match review.effective.months_later {
                0 => "the same month".to_owned(),
                1 => "the next month".to_owned(),
                months => format!("the month {months} later"),
            };
            let window = also(review.look_back_months.map(|months| {
                format!("The look-back is the {} before the review's month.", counted(months as usize, "month"))
            }));
            let dates = format!(
                "Reviews are on day {} of {months}, and take effect on day {} of {later}",
                review.day, review.effective.day
            );
            self.say(
                &["review"],
                &review.clause,
                format!("{dates}; a closed day moves to the next trading day.{window}"),
            );
        }
        if let Some(universe) = &spec.universe {
            self.say(
                &["universe"],
                &universe.clause,
                format!("The candidates are the members of {}.", all(&universe.union_of)),
            );
        }
        for (name, field) in &spec.fields {
            self.say(&["fields", name], &field.clause, format!("A bond's {name} is given by {}.", hook(&field.script)));
        }
        self.rules(&["eligibility"], "bond", &spec.eligibility);
        if let Some(one) = &spec.selection.one_per {
            let rank = ranking(one.keep, one.by.as_ref(), one.script.as_ref(), &one.ties);
            let buffer =
                also(one.buffer.map(|buffer| format!("A member stays unless it is beaten by more than {}.", buffer.0)));
            self.say(
                &["selection", "one_per"],
                &one.clause,
                format!("Each {} keeps one bond, that with {rank}.{buffer}", one.group),
            );
        }
        if let Some(top) = &spec.selection.top {
            let rank = ranking(top.keep, top.by.as_ref(), top.script.as_ref(), &top.ties);
            let buffer = also(
                (top.buffer > 0)
                    .then(|| format!("A member stays while it is among the first {}.", top.count + top.buffer)),
            );
            self.say(
                &["selection", "top"],
                &top.clause,
                format!("The list is the {} with {rank}.{buffer}", counted(top.count, "bond")),
            );
        }
    }

    fn holdings(&mut self, spec: &Spec) {
        if let Some(minimum) = &spec.minimum {
            self.say(
                &["minimum"],
                &minimum.clause,
                format!("With fewer than {}, the level stands still.", counted(minimum.count, "bond")),
            );
        }
        let scheme = match (spec.weighting.scheme, &spec.weighting.script) {
            (_, Some(script)) => format!("in proportion to {}", hook(script)),
            (Scheme::Equal, _) => "equally".to_owned(),
            _ => "by market value with accrued interest".to_owned(),
        };
        self.say(&["weighting"], &spec.weighting.clause, format!("At each review, members are weighted {scheme}."));
        for (id, cap) in &spec.weighting.caps {
            self.say(
                &["weighting", "caps", id],
                &cap.clause,
                format!("No {} may weigh more than {} at a review.", cap.per, percent(cap.max.0)),
            );
        }
        let price = match (&spec.pricing.script, spec.pricing.source) {
            (Some(script), _) => format!("given by {}", hook(script)),
            (_, Some(PriceSource::Mid)) => "halfway between its bid and ask".to_owned(),
            _ => "the day's weighted average".to_owned(),
        };
        self.say(
            &["pricing"],
            &spec.pricing.clause,
            format!("A bond's price is {price}; without one, the last stands."),
        );
        if let Some(limits) = &spec.decisions.additions {
            let most = limits.at_most.map_or("bonds".to_owned(), |most| format!("at most {}", counted(most, "bond")));
            let when = also(limits.when_fewer_than.map(|enough| format!("to a list of fewer than {enough}")));
            let length = also(limits.up_to.map(|longest| format!("up to {longest} in all")));
            self.say(&["decisions", "additions"], &limits.clause, format!("A decision may add {most}{when}{length}."));
        }
        for (name, watch) in spec
            .decisions
            .watch
            .iter()
            .filter(|(_, watch)| watch.rule.as_ref().is_none_or(|rule| spec.eligibility.contains_key(rule)))
        {
            self.say(
                &["decisions", "watch", name],
                &watch.clause,
                format!("A member's {name} between reviews gives a warning; only a decision removes it."),
            );
        }
    }

    fn variance(&mut self, variance: &Variance) {
        let Variance {
            underlying,
            series,
            option_price: price,
            discounting,
            forward,
            central_strike: central,
            strikes,
            blend,
            checks,
        } = variance;
        let nearest = series.nearest.map_or("All eligible".to_owned(), |count| format!("The {count} nearest eligible"));
        let subs = also(series.sub_indices.then_some("Each gives a sub-index."));
        self.say(
            &["variance", "series"],
            &series.clause,
            format!(
                "{nearest} series of {underlying} options are used; they expire at {}.{subs}",
                series.expiry_time.0
            ),
        );
        self.rules(&["variance", "series", "eligibility"], "series", &series.eligibility);

        let sources =
            all(price.script.iter().map(hook).chain(price.sources.iter().map(|source| source.name().to_owned())));
        let spreads = price.spreads.iter().map(|row| {
            let [normal, fast] = [row.normal, row.fast.unwrap_or(row.normal)]
                .map(|limit| if row.relative { percent(limit.0) } else { limit.0.to_string() });
            format!("{normal} ({fast} in a fast market) from a bid of {}", row.from_bid.0)
        });
        let spreads =
            also((!price.spreads.is_empty()).then(|| format!("A mid needs a spread of at most {}.", all(spreads))));
        let held = also(price.within_quotes.then_some("It is held within bid and ask."));
        self.say(
            &["variance", "option_price"],
            &price.clause,
            format!("An option's price is the first it has of: {sources}.{held}{spreads}"),
        );
        if let Some(rates) = discounting {
            self.say(
                &["variance", "discounting"],
                &rates.clause,
                format!("Prices are carried to expiry at interpolated {} rates.", rates.currency),
            );
        }
        self.say(&["variance", "forward"], &forward.clause, match forward.from {
            ForwardSource::Parity => "The forward comes from the strike whose call and put are closest in price, averaged on a tie.",
            ForwardSource::Futures => "The forward is the future's last trade within bid and ask, else its mid, else its settlement price.",
        });
        let choice = match central.choose {
            CentralChoice::Below => "the highest strike below",
            CentralChoice::AtOrBelow => "the highest strike at or below",
            CentralChoice::Nearest => "the strike nearest",
        };
        let priced = if central.price == CentralPrice::Average {
            "the mean of its call and put"
        } else {
            "its put if the forward is higher, else its call"
        };
        self.say(
            &["variance", "central_strike"],
            &central.clause,
            format!("K0 is {choice} the forward, priced as {priced}."),
        );
        let limits = [
            also(strikes.grid.map(|step| format!("There is a strike every {}.", step.0))),
            also(strikes.each_side.map(|count| format!("Each wing has {}.", counted(count, "strike")))),
            also(strikes.minimum_price.map(|least| {
                format!("Options below {} are cut, and of those at it only the innermost counts.", least.0)
            })),
            also(
                strikes
                    .end_after_unpriced
                    .map(|count| format!("A wing ends at {} in a row without a price.", counted(count, "strike"))),
            ),
        ];
        self.say(
            &["variance", "strikes"],
            &strikes.clause,
            format!("Puts below K0 and calls above it are summed.{}", limits.concat()),
        );
        self.rules(&["variance", "strikes", "eligibility"], "strike", &strikes.eligibility);
        let extras = [
            also(blend.skip_failed.then_some("A failed series makes way for the next.")),
            also(blend.absolute.then_some("A negative result counts by its size.")),
        ];
        self.say(
            &["variance", "blend"],
            &blend.clause,
            format!(
                "The two series around or nearest {} days are weighted to that term.{}",
                blend.days,
                extras.concat()
            ),
        );
        let wing = also(
            checks.dearest_wing.map(|share| format!("or a last option above {} of the price at K0,", percent(share.0))),
        );
        let text = format!(
            "With fewer than {} in a wing,{wing} or more than {} crossed quotes, a series fails.",
            counted(checks.fewest_strikes, "strike"),
            checks.most_crossed
        );
        self.say(&["variance", "checks"], &None, text);
    }

    fn curve(&mut self, curve: &Curve) {
        let Curve { terms, bumps, t1, base, trades, orders, steps, corrections, cold_start } = curve;
        let mut say =
            |path: &[&str], clause: &Option<Clause>, text: String| self.say(&[&["curve"], path].concat(), clause, text);
        say(&["terms"], &None, format!("Yields are published at {} years.", all(terms.iter().map(|term| term.0))));
        say(
            &["bumps"],
            &bumps.clause,
            format!(
                "The first bump is {} years wide, and each next one {} times wider.",
                bumps.first_width, bumps.growth
            ),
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
        let absurd = format!(
            "one {} bp from the curve is not used until {} bonds agree",
            trades.absurd_spread, trades.jump_bonds
        );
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
                "In a day, B1 to B3 typically move by {} bp, T1 by {}, and G1 to G9 by {} bp.",
                all(steps.b),
                steps.t1,
                all(steps.g)
            ),
        );
        let moves = format!("A correction typically moves by {} bp a day, more if it is large", corrections.step);
        say(
            &["corrections"],
            &corrections.clause,
            format!("{moves}, and {} of it is left after a day. A newcomer's starts at zero.", corrections.damping),
        );
        say(
            &["cold_start"],
            &None,
            format!(
                "With no earlier parameters, the curve is a least-squares fit, tried from T1 of {}.",
                all(&cold_start.t1_starts)
            ),
        );
    }
}
