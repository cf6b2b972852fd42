//! How options are chosen, priced and summed.

use super::settings::{CentralChoice, CentralPrice, ForwardSource, MonthlyExpiry, Variance};
use crate::basics::text::counted;
use crate::language::describe::{Describer, all, also, percent};

pub(super) fn describe(variance: &Variance, describer: &mut Describer<'_>) {
    let wording = describer.wording;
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
    describer.say(
        &["variance", "series"],
        &series.clause,
        format!(
            "{nearest} series of {underlying} options are used; they expire at {}{}.{subs}",
            series.expiry_time.0,
            series.weekly_expiry_time.map_or(String::new(), |time| format!(", and weekly ones at {}", time.0))
        ),
    );
    if let Some(MonthlyExpiry { week, weekday }) = series.monthly_expiry {
        let text = format!(
            "Where the data give no cycle, a monthly series is told from weekly ones by expiring around {weekday:?} number {week}."
        );
        describer.say(&["variance", "series", "monthly_expiry"], &series.clause, text);
    }
    describer.rules(&["variance", "series", "eligibility"], "series", &series.eligibility);

    let sources = all(price
        .script
        .iter()
        .map(|script| wording.hook(script))
        .chain(price.sources.iter().map(|source| source.name().to_owned())));
    let spreads = price.spreads.iter().map(|row| {
        let [normal, fast] = [row.normal, row.fast.unwrap_or(row.normal)]
            .map(|limit| if row.relative { percent(limit.0) } else { limit.0.to_string() });
        format!("{normal} ({fast} in a fast market) from a bid of {}", row.from_bid.0)
    });
    let spreads =
        also((!price.spreads.is_empty()).then(|| format!("A mid needs a spread of at most {}.", all(spreads))));
    let held = also(price.within_quotes.then_some("It is held within bid and ask."));
    describer.say(
        &["variance", "option_price"],
        &price.clause,
        format!("An option's price is the first it has of: {sources}.{held}{spreads}"),
    );
    if let Some(rates) = discounting {
        describer.say(
            &["variance", "discounting"],
            &rates.clause,
            format!("Prices are carried to expiry at interpolated {} rates.", rates.currency),
        );
    }
    describer.say(
        &["variance", "forward"],
        &forward.clause,
        match forward.from {
            ForwardSource::Parity => {
                "The forward comes from the strike whose call and put are closest in price, averaged on a tie."
            }
            ForwardSource::Futures => {
                "The forward is the future's last trade within bid and ask, else its mid, else its settlement price."
            }
        },
    );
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
    describer.say(
        &["variance", "central_strike"],
        &central.clause,
        format!("K0 is {choice} the forward, priced as {priced}."),
    );
    let limits =
        [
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
    describer.say(
        &["variance", "strikes"],
        &strikes.clause,
        format!("Puts below K0 and calls above it are summed.{}", limits.concat()),
    );
    describer.rules(&["variance", "strikes", "eligibility"], "strike", &strikes.eligibility);
    let extras = [
        also(blend.skip_failed.then_some("A failed series makes way for the next.")),
        also(blend.absolute.then_some("A negative result counts by its size.")),
    ];
    describer.say(
        &["variance", "blend"],
        &blend.clause,
        format!("The two series around or nearest {} days are weighted to that term.{}", blend.days, extras.concat()),
    );
    let wing = also(
        checks.dearest_wing.map(|share| format!("or a last option above {} of the price at K0,", percent(share.0))),
    );
    let text = format!(
        "With fewer than {} in a wing,{wing} or more than {} crossed quotes, a series fails.",
        counted(checks.fewest_strikes, "strike"),
        checks.most_crossed
    );
    describer.say(&["variance", "checks"], &None, text);
    if let Some((gap, dear)) = checks.widest_gap.as_ref().zip(checks.dearest_wing) {
        let text = format!(
            "It also fails if an option above {} of the price at K0 is followed by a gap wider than both {} strike \
                 steps and {} times the price at K0.",
            percent(dear.0),
            gap.steps,
            gap.central_prices
        );
        describer.say(&["variance", "checks", "widest_gap"], &None, text);
    }
}
