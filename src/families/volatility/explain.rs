//! One snapshot, series by series and strike by strike.

use super::formula::{Calculation, Expiry, volatility};
use super::history::VolatilityState;
use crate::basics::date::{DAYS_A_YEAR, Date, Moment};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::families::Question;
use crate::families::calculator::Calculator;
use crate::families::point::{Point, Series};
use crate::language::Index;
use crate::tables::{Cell, Document, Keyword, Table};

/// The last snapshot by `at`, with its values.
pub(super) fn snapshot(calculator: &Calculator<'_>, index: &Index, at: Moment) -> Result<(Calculation, Vec<Point>)> {
    let mut last = None;
    let wanted = |time| match at {
        Moment::Day(date) => index.date_of(time) <= date,
        Moment::At(until) => time <= until,
    };
    VolatilityState::new(index, &calculator.request.waived, calculator.market).replay(
        calculator.market,
        wanted,
        |_, points, calculation| last = Some((calculation, points.to_vec())),
    )?;
    let day = if let Moment::At(time) = at { index.date_of(time) } else { at.date() };
    let last = last.filter(|(calculation, _)| day == Date::MAX || index.date_of(calculation.time) == day);
    Ok(last.ok_or_else(|| {
        Diagnostic::error(Code::NoValue, format!("there is no snapshot of that day by {at}"))
            .fix("give a time for which the index has a value")
    })?)
}

pub(super) fn explain(calculator: &Calculator<'_>, index: &Index, question: &Question<'_>) -> Result<Document> {
    let (calculation, points) = snapshot(calculator, index, question.at)?;
    let time = Moment::At(calculation.time);
    let spec = index.at(index.date_of(calculation.time));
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
        of_series(expiry, weight, weight.is_some() || parts.is_empty())
    });
    let reasons = calculation
        .passed_over
        .iter()
        .cloned()
        .chain(calculation.warnings.iter().map(|(date, fault)| (*date, fault.to_string())));
    document.table(
        "remarks",
        "Series passed over or in doubt",
        Table::from_rows(&["series", "reason"], reasons.map(|(date, reason)| vec![date.into(), reason.into()])),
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
    let table = Table::from_rows(&["strike", "option", "price", "source", "interval", "contribution"], rows);
    document.excerpt("strikes", "Strikes", table, if in_full { usize::MAX } else { 0 });
    document
}
