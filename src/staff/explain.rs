//! How one value came about, from the reasons that the calculation itself returns.

use super::explain_bonds;
use crate::date::{DAYS_A_YEAR, Date, Moment};
use crate::definition::Index;
use crate::definition::spec::Family;
use crate::engine::curve::{Picture, curve_of, picture};
use crate::engine::volatility::Gauge;
use crate::engine::{Engine, Point, Series};
use crate::formula::variance::{Calculation, Expiry, volatility};
use crate::input::Keyword;
use crate::number::{Fixed, to_float};
use crate::output::{Cell, Document, Grid, curve};
use crate::problem::{Problem, Result};

pub(crate) struct Question<'a> {
    pub at: Moment,
    /// The id of a bond whose verdicts to give.
    pub bond: Option<&'a str>,
    /// Whether to list everything rather than what matters most.
    pub all: bool,
    pub decimals: Option<u32>,
}

/// The explanation, and the warnings of the calculation.
pub(crate) fn explain<'a>(
    engine: &Engine<'a>,
    index: &'a Index,
    question: &Question<'_>,
) -> Result<(Document, Vec<Problem>)> {
    let (mut document, warnings) = match (index.kind().family(), question.bond) {
        (Family::Volatility, Some(_)) => {
            return Err(Problem::error("a volatility index has no bonds").fix("leave out --bond").into());
        }
        (Family::Volatility, None) => (of_volatility(engine, index, question)?, Vec::new()),
        (_, Some(id)) => (explain_bonds::of_bond(engine, index, id, question.at.date())?, Vec::new()),
        (Family::Bonds, None) => explain_bonds::of_level(engine, index, question)?,
        (Family::Curve, None) => {
            let picture = picture(engine, index, Some(question.at.date()))?;
            (of_curve(engine, index, &picture, question)?, picture.warnings)
        }
    };
    if matches!(question.at, Moment::At(_)) && index.kind().family() != Family::Volatility {
        document.note("This is the day's close: a time of day counts only for a volatility index.");
    }
    let waived = index
        .specs()
        .flat_map(|spec| spec.rule_ids())
        .chain(engine.request.waived.iter().map(String::as_str).filter(|_| index.sources().next().is_some()));
    let waived: indexmap::IndexSet<&str> = waived.filter(|rule| engine.reviewer.is_waived(rule)).collect();
    document.table(
        "waivers",
        "Waived rules",
        Grid::new(&["rule"], waived.into_iter().map(|rule| vec![rule.to_owned().into()])),
    );
    Ok((document, warnings))
}

/// The last snapshot by `at`, with its values.
pub(crate) fn snapshot(engine: &Engine<'_>, index: &Index, at: Moment) -> Result<(Calculation, Vec<Point>)> {
    let mut last = None;
    let wanted = |time| match at {
        Moment::Day(date) => index.date_of(time) <= date,
        Moment::At(until) => time <= until,
    };
    Gauge::new(index, &engine.request.waived)
        .replay(engine.market, wanted, |_, points, calculation| last = Some((calculation, points.to_vec())))?;
    let day = if let Moment::At(time) = at { index.date_of(time) } else { at.date() };
    let last = last.filter(|(calculation, _)| day == Date::MAX || index.date_of(calculation.time) == day);
    Ok(last.ok_or_else(|| {
        Problem::error(format!("there is no snapshot of that day by {at}"))
            .fix("`rulebook run` shows the times that have one")
    })?)
}

fn of_volatility(engine: &Engine<'_>, index: &Index, question: &Question<'_>) -> Result<Document> {
    let (calculation, points) = snapshot(engine, index, question.at)?;
    let (time, spec) = (Moment::At(calculation.time), index.at(index.date_of(calculation.time)));
    let main = points.iter().find(|point| point.series == Series::Main);
    let mut document = Document::new(format!("{} at {time}", index.code()));
    document.facts([
        ("index", index.code().to_owned().into()),
        ("time", time.into()),
        ("value", main.map(|point| point.published(&spec.rounding, question.decimals).0).into()),
        ("status", main.map(|point| point.status.name()).into()),
    ]);
    let parts = calculation.blended.as_ref().map_or(&[][..], |blended| &blended.parts);
    match &calculation.blended {
        Ok(blended) => {
            let term = |(at, weight): &(usize, f64)| {
                format!(
                    "{weight:.8} x {:.10}",
                    calculation.expiries[*at].strip.as_ref().map_or(0.0, |strip| strip.variance)
                )
            };
            document.note(format!(
                "value = 100 x sqrt({} + {}) = {:.8}",
                term(&parts[0]),
                term(&parts[1]),
                volatility(blended.variance)
            ));
        }
        Err(fault) => document.note(format!(
            "No value can be calculated{}: {fault}.",
            if main.is_some() { ", so the last one stands" } else { "" }
        )),
    }
    let series = calculation.expiries.iter().enumerate().map(|(at, expiry)| {
        let weight = parts.iter().find(|(blended, _)| *blended == at).map(|(_, weight)| *weight);
        of_series(expiry, weight, question.all || weight.is_some() || parts.is_empty())
    });
    let reasons = calculation
        .passed_over
        .iter()
        .cloned()
        .chain(calculation.doubts.iter().map(|(date, fault)| (*date, fault.to_string())));
    document.table(
        "remarks",
        "Series passed over or in doubt",
        Grid::new(&["series", "reason"], reasons.map(|(date, reason)| vec![date.into(), reason.into()])),
    );
    document.parts("series", series.collect());
    Ok(document)
}

fn of_series(expiry: &Expiry, weight: Option<f64>, in_full: bool) -> Document {
    let mut document = Document::new(format!("Series {}", expiry.date));
    let mut facts = vec![
        ("expiry", expiry.date.into()),
        ("days", Cell::float(expiry.years * f64::from(DAYS_A_YEAR), 6)),
        ("years", Cell::float(expiry.years, 10)),
    ];
    let strip = match &expiry.strip {
        Ok(strip) => strip,
        Err(fault) => {
            document.facts(facts.into_iter().chain([("fault", fault.to_string().into())]));
            return document;
        }
    };
    let sum: f64 = strip.terms.iter().map(|term| term.contribution).sum();
    facts.extend([
        ("rate_percent", Cell::float(strip.rate * 100.0, 8)),
        ("forward", Cell::float(strip.forward, 10)),
        ("forward_from", strip.forward_source.clone().into()),
        ("central_strike", strip.central_strike.into()),
        ("variance", Cell::float(strip.variance, 14)),
        ("volatility", Cell::float(volatility(strip.variance), 8)),
        ("weight", weight.map_or(Cell::Empty, |weight| Cell::float(weight, 12))),
    ]);
    document.facts(facts);
    document.note(format!("variance = 2 / {:.10} x {sum:.10} - {:.10}", expiry.years, strip.adjustment));
    let rows = strip.terms.iter().map(|term| {
        let option = term.right.map_or("both", Keyword::word);
        vec![
            term.strike.into(),
            option.into(),
            term.price.into(),
            term.source.into(),
            Cell::exact(term.interval),
            Cell::float(term.contribution, 14),
        ]
    });
    let grid = Grid::new(&["strike", "option", "price", "source", "interval", "contribution"], rows);
    document.excerpt("strikes", "Strikes", grid, if in_full { usize::MAX } else { 0 });
    document
}

fn of_curve(engine: &Engine<'_>, index: &Index, picture: &Picture, question: &Question<'_>) -> Result<Document> {
    let (date, x) = (picture.state.date, picture.state.parameters);
    let mut document = Document::new(format!("{} on {date}", index.code()));
    document.facts([
        ("index", index.code().to_owned().into()),
        ("time", date.into()),
        ("status", picture.status.name().into()),
    ]);
    if picture.is_cold_start {
        document.note("There were no earlier parameters, so these are a least-squares fit to the day's trades.");
    }
    document.table("parameters", "Parameters", curve::parameters(picture, Some(question.decimals.unwrap_or(4))));
    let decimals = question.decimals.unwrap_or(index.at(date).rounding.value);
    let row = |term: &crate::definition::Number| {
        let years = to_float(term.0);
        // The rate is linear in all but T1, so each group's part is the rate with the others at zero.
        let part = |group: std::ops::Range<usize>| {
            Cell::float(
                picture
                    .shape
                    .rate(&std::array::from_fn(|at| if group.contains(&at) || at == 3 { x[at] } else { 0.0 }), years),
                4,
            )
        };
        let value = Cell::float(picture.shape.spot_percent(&x, years), decimals);
        vec![Fixed::from_decimal(term.0).into(), part(0..1), part(1..2), part(2..3), part(4..13), part(0..13), value]
    };
    let grid = Grid::new(
        &["term", "level", "slope", "hump", "bumps", "rate", "value"],
        curve_of(index, date)?.terms.iter().map(row),
    );
    document.table(
        "yields",
        "The parts add up to the continuous rate in basis points; value = 100 x (exp(rate / 10000) - 1)",
        grid,
    );
    document.table(
        "bonds",
        "Bonds: yields in percent; the correction, and the last trade's residual, in basis points",
        curve::bonds(picture, engine.market, 4),
    );
    Ok(document)
}
