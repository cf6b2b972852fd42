//! One series' variance, from its strip of out-of-the-money options.

use super::board::{Board, Listing};
use super::option::Listed;
use super::price::{Priced, Pricer};
use super::{Fault, Setting, warnings};
use crate::basics::date::DAYS_A_YEAR;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::{Fixed, from_float, to_float};
use crate::basics::revision::Correction;
use crate::basics::text::some_of;
use crate::families::volatility::fields::StrikeField;
use crate::families::volatility::settings::{CentralChoice, CentralPrice, ForwardSource, OptionSource, Variance};
use crate::market::{Right, Value};
use crate::review::first_failed;
use crate::tables::Keyword;

/// How far a grid reaches on each side if `each_side` does not say.
const GRID_STRIKES: usize = 200;

/// One strike's part of the sum.
pub(crate) struct Term {
    pub strike: Fixed,
    /// `None` for the average of the call and the put.
    pub right: Option<Right>,
    pub price: Fixed,
    pub source: &'static str,
    pub interval: f64,
    /// Interval over strike squared, times the refinancing factor and the price.
    pub contribution: f64,
}

pub(crate) struct Strip {
    /// Continuous, as a fraction.
    pub rate: f64,
    pub forward: f64,
    pub forward_source: String,
    pub central_strike: Fixed,
    /// By strike.
    pub terms: Vec<Term>,
    /// What is taken off for the forward not being at the central strike.
    pub adjustment: f64,
    pub variance: f64,
}

/// A strike's call and put, in the order of [`Right`].
#[derive(Clone, Copy)]
struct Pair {
    strike: Fixed,
    prices: [Option<Priced>; 2],
    crossed: [bool; 2],
    bids: [Option<Fixed>; 2],
}

impl Pair {
    /// Prices that may set the forward and K0. Two zeros are placeholders, which would pass for perfect parity.
    fn both(&self, spec: &Variance) -> Option<(Fixed, Fixed)> {
        let call = self.prices[0]?.0;
        let put = self.prices[1]?.0;
        let cheaper = call.min(put);
        (cheaper > Fixed::ZERO && Some(cheaper) >= minimum_price(spec)).then_some((call, put))
    }

    /// Whether the sum would have used this option's quote, had it not been crossed.
    fn needs_quote(&self, right: Right, spec: &Variance) -> bool {
        let price = self.prices[right as usize];
        let bid = self.bids[right as usize];
        let is_traded = price.is_some_and(|(_, source)| source == OptionSource::Trade.name());
        (spec.option_price.within_quotes || !is_traded) && price.map(|(price, _)| price).max(bid) >= minimum_price(spec)
    }

    fn term(&self, right: Right) -> Option<Term> {
        let (price, source) = self.prices[right as usize]?;
        Some(Term { strike: self.strike, right: Some(right), price, source, interval: 0.0, contribution: 0.0 })
    }

    fn field(&self, field: StrikeField, forward: f64) -> Value {
        match field {
            StrikeField::Strike => self.strike.into(),
            StrikeField::Moneyness => from_float(self.strike.float() / forward).into(),
            StrikeField::CallBid => self.bids[0].into(),
            StrikeField::PutBid => self.bids[1].into(),
            StrikeField::CallPrice => self.prices[0].map(|(price, _)| price).into(),
            StrikeField::PutPrice => self.prices[1].map(|(price, _)| price).into(),
        }
    }
}

fn minimum_price(spec: &Variance) -> Option<Fixed> {
    spec.strikes.minimum_price.and_then(|price| Fixed::from_decimal(price.0))
}

/// Either stops a strip: a diagnostic is the definition's or the data folder's, a fault this snapshot's.
enum Stop {
    Diagnostic(Diagnostic),
    Fault(Fault),
}

impl From<Diagnostic> for Stop {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Diagnostic(diagnostic)
    }
}

fn fault(cause: &'static str, detail: String) -> Stop {
    Stop::Fault(Fault::new(cause, detail))
}

impl Strip {
    pub(super) fn new(
        board: &Board,
        listing: &Listing,
        years: f64,
        setting: Setting<'_>,
    ) -> Result<Result<Self, Fault>, Diagnostic> {
        match Self::calculate(board, listing, years, setting) {
            Ok(strip) => Ok(Ok(strip)),
            Err(Stop::Fault(fault)) => Ok(Err(fault)),
            Err(Stop::Diagnostic(diagnostic)) => Err(diagnostic),
        }
    }

    fn calculate(board: &Board, listing: &Listing, years: f64, setting: Setting<'_>) -> Result<Self, Stop> {
        let spec = setting.variance;
        let today = setting.hours.date_of(setting.time);
        let rate = spec.discounting.as_ref().map_or(Ok(0.0), |discounting| {
            setting.market.rates.rate(&discounting.currency, today, years * f64::from(DAYS_A_YEAR)).ok_or_else(|| {
                Diagnostic::missing_data(
                    Code::MissingData,
                    format!("the rates table has no {} rate on or before {today}", discounting.currency),
                )
                .fix("add it to rates.csv, as date, currency, days, rate")
            })
        })?;
        let refinancing = (rate * years).exp();

        let mut pricer = Pricer::new(setting, listing, years);
        let mut quoted = None;
        if spec.forward.from == ForwardSource::Futures {
            let id =
                listing.future.as_deref().ok_or_else(|| fault("no forward", "its rows name no `future`".to_owned()))?;
            let quote = board
                .future(id)
                .ok_or_else(|| fault("no forward", format!("the futures table has no quote of {id}")))?;
            let (price, source) = pricer.future(quote).map_err(Stop::Fault)?;
            pricer.forward = Some(price.float());
            quoted = Some((price.float(), format!("the {source} of {id}")));
        }
        let mut pairs = price_pairs(listing, &pricer, setting)?;
        let (forward, forward_source) = quoted.map_or_else(|| parity(spec, &pairs, refinancing), Ok)?;
        if !spec.strikes.eligibility.is_empty() {
            let mut eligible = Vec::with_capacity(pairs.len());
            for pair in pairs {
                let failed =
                    first_failed(&spec.strikes.eligibility, setting.waived, |field| pair.field(field, forward));
                eligible.extend(
                    failed
                        .map_err(|diagnostic| diagnostic.about(format!("strike {}", pair.strike)))?
                        .is_none()
                        .then_some(pair),
                );
            }
            pairs = eligible;
        }

        let (centre, central) = central_term(spec, &pairs, forward)?;
        let puts = pairs[..centre].iter().rev();
        let calls = pairs[centre + 1..].iter();
        let is_lenient = setting.market.revision.has(Correction::UnusableQuotes);
        let is_crossed =
            |pair: &Pair, right: Right| pair.crossed[right as usize] && (!is_lenient || pair.needs_quote(right, spec));
        let mut rights = [Right::Call, Right::Put]
            .into_iter()
            .filter(|right| !is_lenient || central.right.is_none_or(|used| used == *right));
        let mut crossed =
            Vec::from_iter(rights.any(|right| is_crossed(&pairs[centre], right)).then_some(central.strike));
        let mut note_crossed = |pair: &Pair, right| crossed.extend(is_crossed(pair, right).then_some(pair.strike));
        let step = pairs.windows(2).map(|two| two[1].strike - two[0].strike).min().map_or(0.0, Fixed::float);
        let widest_gap = spec
            .checks
            .widest_gap
            .as_ref()
            .map_or(f64::MAX, |gap| (gap.steps * step).max(gap.central_prices * central.price.float()));
        let [puts, calls] = [
            wing(spec, puts, Right::Put, &central, widest_gap, &mut note_crossed),
            wing(spec, calls, Right::Call, &central, widest_gap, &mut note_crossed),
        ];
        if crossed.len() > spec.checks.most_crossed {
            return Err(fault(
                "crossed quotes",
                format!("the bid is above the ask at strike {}", some_of(&crossed, 5)),
            ));
        }
        let central_strike = central.strike;
        let mut terms: Vec<Term> = puts?.into_iter().rev().chain([central]).chain(calls?).collect();
        for at in 0..terms.len() {
            let lower = at.saturating_sub(1);
            let upper = (at + 1).min(terms.len() - 1);
            let interval = (terms[upper].strike - terms[lower].strike).float() / (upper - lower) as f64;
            let term = &mut terms[at];
            term.interval = interval;
            term.contribution = interval / term.strike.float().powi(2) * refinancing * term.price.float();
        }
        if let Some(zero) = warnings::impossible_zero(&terms, central_strike).filter(|_| is_lenient) {
            return Err(Stop::Fault(zero));
        }
        let adjustment = (forward / central_strike.float() - 1.0).powi(2) / years;
        let variance = 2.0 / years * terms.iter().map(|term| term.contribution).sum::<f64>() - adjustment;
        if !(variance > 0.0 && variance < 1e12) {
            let cause = if variance <= 0.0 { "negative variance" } else { "variance out of range" };
            return Err(fault(
                cause,
                format!("it comes to {variance:.6}, with the forward at {forward:.2} and K0 at {central_strike}"),
            ));
        }
        Ok(Self { rate, forward, forward_source, central_strike, terms, adjustment, variance })
    }
}

/// Every listed strike, and those of the grid, in order and priced.
fn price_pairs(listing: &Listing, pricer: &Pricer<'_>, setting: Setting<'_>) -> Result<Vec<Pair>, Stop> {
    let strikes = &setting.variance.strikes;
    let today = listing.options(setting.hours.date_of(setting.time));
    let mut options: Vec<&Listed> = Vec::with_capacity(today.size_hint().1.unwrap_or(0));
    options.extend(today);
    let mut unlisted = Vec::new();
    if let Some((step, forward)) = strikes.grid.and_then(|step| Fixed::from_decimal(step.0)).zip(pricer.forward) {
        let below = (forward / step.float()) as i64;
        let reach = strikes.each_side.unwrap_or(GRID_STRIKES) as i64 + 1;
        let grid = ((below - reach).max(1)..=below + reach)
            .filter_map(|steps| Fixed::from_raw(i128::from(steps) * i128::from(step.0)));
        unlisted.extend(
            grid.flat_map(|strike| {
                [Right::Call, Right::Put].map(|right| Listed::unlisted(strike, right, setting.time))
            }),
        );
        options.extend(&unlisted);
        // The sort is stable, so a listed option wins over its twin from the grid.
        options.sort_by_key(|option| (option.quote.strike, option.quote.right));
        options.dedup_by_key(|option| (option.quote.strike, option.quote.right));
    }
    let mut pairs = Vec::with_capacity(options.len() / 2 + 1);
    for twins in options.chunk_by(|a, b| a.quote.strike == b.quote.strike) {
        let mut pair = Pair { strike: twins[0].quote.strike, prices: [None; 2], crossed: [false; 2], bids: [None; 2] };
        for option in twins {
            let side = option.quote.right as usize;
            pair.prices[side] = pricer.option(option)?;
            pair.crossed[side] = option.quote.is_crossed();
            pair.bids[side] = option.quote.bid();
        }
        pairs.push(pair);
    }
    for right in [Right::Call, Right::Put] {
        let side = right as usize;
        let name = right.word();
        if pairs.iter().all(|pair| pair.prices[side].is_none()) {
            return Err(
                match (pairs.iter().any(|pair| pair.crossed[side]), pairs.iter().any(|pair| pair.bids[side].is_some()))
                {
                    (true, _) => fault("crossed quotes", format!("no {name} has a usable price")),
                    (_, false) => fault("no bids", format!("no {name} has a bid or any other usable price")),
                    _ => {
                        let sources = setting.variance.option_price.sources.iter().map(|source| source.name());
                        let sources = sources.collect::<Vec<_>>().join(", ");
                        fault("no prices", format!("no {name} has a usable price from these sources: {sources}"))
                    }
                },
            );
        }
    }
    Ok(pairs)
}

/// The forward from the strike whose call and put are closest in price; the mean of them if several are.
fn parity(spec: &Variance, pairs: &[Pair], refinancing: f64) -> Result<(f64, String), Stop> {
    let gaps = || pairs.iter().filter_map(|pair| pair.both(spec).map(|(call, put)| (pair.strike, call - put)));
    let least = gaps().map(|(_, gap)| gap.0.abs()).min();
    let least = least.ok_or_else(|| {
        fault("too few strikes", "none has both a call and a put price to give the forward".to_owned())
    })?;
    let closest: Vec<(Fixed, Fixed)> = gaps().filter(|(_, gap)| gap.0.abs() == least).collect();
    let forward = closest.iter().map(|(strike, gap)| strike.float() + refinancing * gap.float()).sum::<f64>()
        / closest.len() as f64;
    Ok((forward, format!("parity at {}", some_of(closest.iter().map(|(strike, _)| strike), 4))))
}

/// The place of K0 in `pairs`, and its term.
fn central_term(spec: &Variance, pairs: &[Pair], forward: f64) -> Result<(usize, Term), Stop> {
    let rule = &spec.central_strike;
    let mut strikes = pairs.iter().enumerate().filter(|(_, pair)| {
        rule.price != CentralPrice::Average || pair.both(spec).is_some() || pair.crossed.contains(&true)
    });
    let distance = |pair: &Pair| (pair.strike.float() - forward).abs();
    let centre = match rule.choose {
        CentralChoice::Below => strikes.rfind(|(_, pair)| pair.strike.float() < forward),
        CentralChoice::AtOrBelow => strikes.rfind(|(_, pair)| pair.strike.float() <= forward),
        CentralChoice::Nearest => strikes.min_by(|(_, a), (_, b)| distance(a).total_cmp(&distance(b))),
    };
    let (centre, pair) =
        centre.ok_or_else(|| fault("too few strikes", format!("none can be K0 for a forward of {forward:.2}")))?;
    let term = match rule.price {
        CentralPrice::OutOfTheMoney => pair.term(if forward > pair.strike.float() { Right::Put } else { Right::Call }),
        CentralPrice::Average => pair.term(Right::Call).zip(pair.term(Right::Put)).map(|(call, put)| Term {
            right: None,
            price: Fixed((call.price + put.price).0 / 2),
            source: if call.source == put.source { call.source } else { "mixed" },
            ..call
        }),
    };
    let cause = if pair.crossed.contains(&true) { "crossed quotes" } else { "too few strikes" };
    Ok((centre, term.ok_or_else(|| fault(cause, format!("K0, the strike {}, has no price", pair.strike)))?))
}

/// The terms of one side, outwards from K0. `visit` sees each strike on the way.
fn wing<'p>(
    spec: &Variance,
    outwards: impl Iterator<Item = &'p Pair>,
    right: Right,
    central: &Term,
    widest_gap: f64,
    visit: &mut impl FnMut(&Pair, Right),
) -> Result<Vec<Term>, Stop> {
    let rule = &spec.strikes;
    let name = right.word();
    let minimum = minimum_price(spec);
    let dearest = spec.checks.dearest_wing.map_or(f64::MAX, |limit| to_float(limit.0) * central.price.float());
    let is_dear = |term: &Term| term.price.float() > dearest;
    let mut hole = None;
    let mut terms = Vec::new();
    let mut unpriced = 0;
    let mut has_minimum = false;
    let mut has_faded = false;
    for pair in outwards.take(rule.each_side.unwrap_or(usize::MAX)) {
        visit(pair, right);
        let Some(term) = pair.term(right) else {
            unpriced += 1;
            if rule.end_after_unpriced == Some(unpriced) {
                break;
            }
            continue;
        };
        unpriced = 0;
        let inner = terms.last().unwrap_or(central);
        if !has_faded && is_dear(inner) && (term.strike - inner.strike).float().abs() > widest_gap {
            hole = hole.or(Some((inner.strike, inner.price, term.strike)));
        }
        has_faded = Some(term.price) <= minimum;
        let is_minimum = Some(term.price) == minimum;
        if !has_faded || is_minimum && !has_minimum {
            terms.push(term);
        }
        has_minimum |= is_minimum;
    }
    if terms.len() < spec.checks.fewest_strikes {
        let detail = format!("{} priced in the {name} wing, of the {} needed", terms.len(), spec.checks.fewest_strikes);
        return Err(fault("too few strikes", detail));
    }
    // A wing that the minimum price has ended is as long as the definition wants it.
    if let Some(last) = terms.last().filter(|last| !has_faded && is_dear(last)) {
        let detail = format!(
            "the last {name}, at strike {}, still costs {} against {} at K0",
            last.strike, last.price, central.price
        );
        return Err(fault("wing cut off", detail));
    }
    if let Some((inner, price, outer)) = hole {
        let detail = format!("no {name} has a price between strike {inner}, which still costs {price}, and {outer}");
        return Err(fault("wing cut off", detail));
    }
    Ok(terms)
}
