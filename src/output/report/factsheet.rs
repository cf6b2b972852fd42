//! One index's page.

use maud::{Markup, html};
use rust_decimal::Decimal;

use super::chart::{Axis, Dot, chart};
use super::{OVERVIEW_FILE, change, history, page, table};
use crate::date::{DAYS_A_YEAR, Date, Moment};
use crate::definition::Index;
use crate::definition::spec::Family;
use crate::engine::bonds::members_on;
use crate::engine::curve::picture;
use crate::engine::{Engine, Point, Run, Series};
use crate::formula::variance::volatility;
use crate::number::{Fixed, round, to_float};
use crate::output::{Cell, Grid, curve};
use crate::problem::{Problem, Result};
use crate::text::some_of;

const LARGEST_SHOWN: usize = 10;

pub(crate) fn factsheet(engine: &Engine<'_>, index: &Index, run: &Run, decimals: Option<u32>) -> Result<String> {
    let (first, last) = run
        .headline()
        .next()
        .zip(run.headline().next_back())
        .ok_or_else(|| Problem::error("there are no values to report"))?;
    let (date, version) = (last.time.date(), index.version_at(last.time.date()));
    let (value, yield_percent, duration) = last.published(&version.spec.rounding, decimals);
    let label = match last.series {
        Series::Main => "Value".to_owned(),
        Series::Expiry(expiry) => format!("Sub-index of {expiry}"),
        Series::Term(years) => format!("Yield at {years} years, %"),
    };
    let figures = [
        (label.clone(), Some(value.to_string())),
        (format!("Since {}", first.time.date()), Some(change(index, first, last))),
        ("Yield".to_owned(), yield_percent.map(|percent| format!("{percent}%"))),
        ("Duration".to_owned(), duration.map(|days| format!("{days} days"))),
        ("Bonds".to_owned(), last.constituents.map(|count| count.to_string())),
        ("Status".to_owned(), Some(last.status.name().to_owned()).filter(|status| status != "ok")),
    ];
    let values = history(run.headline(), |point| Some(to_float(point.value)));
    let details = match index.kind().family() {
        Family::Bonds => of_bonds(engine, index, run, date)?,
        Family::Volatility => of_volatility(engine, index, last.time)?,
        Family::Curve => of_curve(engine, index, run, date)?,
    };
    let rules = version.sentences().into_iter().map(|sentence| vec![sentence.text.into(), sentence.clause.into()]);
    let amendments =
        index.versions.iter().skip(1).map(|version| vec![version.from.into(), version.reason.clone().into()]);
    let body = html! {
        dl { @for (name, figure) in figures { @if let Some(figure) = figure { div { dt { (name) } dd { (figure) } } } } }
        @if values.len() > 1 {
            h2 { "Performance" }
            (chart(&label, Axis::Time, &values, &[]))
            (table(&performance(index, run, last)))
        }
        (details)
        h2 { "Rules" }
        @for text in version.spec.note.iter().chain(&version.spec.methodology) { p { (text) } }
        (table(&Grid::new(&["rule", "clause"], rules)))
        @if index.versions.len() > 1 { h2 { "Amendments" } (table(&Grid::new(&["effective", "reason"], amendments))) }
        @if !run.warnings.is_empty() {
            details { summary { (crate::text::counted(run.warnings.len(), "warning")) " from the calculation" } @for warning in run.warnings.iter().take(200) { p { (warning.message()) } } }
        }
    };
    let above = html! { a href=(OVERVIEW_FILE) { "All indices" } " / Factsheet" };
    Ok(page(engine, index.name(), above, &format!("{} · as of {}", index.code(), last.time), body))
}

/// The change over each usual period that the run covers.
fn performance(index: &Index, run: &Run, last: &Point) -> Grid {
    let date = last.time.date();
    let year_end = date.first_of_month().add_months(1 - date.month() as i32) - 1;
    let starts = [
        date - 1,
        date - 7,
        date.add_months(-1),
        date.add_months(-3),
        year_end,
        date.add_months(-12),
        date.add_months(-36),
    ];
    let since = |start: Date| {
        run.headline().rfind(|point| point.time.date() <= start).map(|point| change(index, point, last)).into()
    };
    Grid::new(&["1 day", "1 week", "1 month", "3 months", "this year", "1 year", "3 years"], [starts.map(since).into()])
}

fn of_bonds(engine: &Engine<'_>, index: &Index, run: &Run, date: Date) -> Result<Markup> {
    let market = engine.market;
    let mut members = run.history.on(date).map_or(Ok(Vec::new()), |list| members_on(market, index, list, date))?;
    members.retain(|holding| !holding.after.0.is_redeemed());
    members.sort_by_key(|holding| std::cmp::Reverse(holding.weight));
    let weights = |holdings: &[crate::formula::chain_linked::Holding]| {
        let rows = holdings.iter().map(|holding| {
            let (bond, mark) = (&market.bonds[holding.bond], holding.after.0);
            let (terms, rounded) = (bond.nearest_terms(date), |figure: Option<Fixed>, places| {
                Cell::from(figure.map(|figure| figure.rounded(places)))
            });
            let weight = holding.weight.map(|weight| round(weight * Decimal::ONE_HUNDRED, 2));
            let figures = [
                weight.into(),
                rounded(Some(mark.price), 2),
                rounded(mark.yield_percent, 2),
                rounded(mark.duration_days, 0),
            ];
            [bond.id.to_string().into(), terms.issuer.to_string().into(), terms.maturity_date.into()]
                .into_iter()
                .chain(figures)
                .collect()
        });
        table(&Grid::new(&["bond", "issuer", "maturity", "weight, %", "price", "yield, %", "duration, days"], rows))
    };
    let (largest, rest) = members.split_at(members.len().min(LARGEST_SHOWN));
    let lists = &run.history.lists;
    let changes = lists.iter().enumerate().rev().map(|(at, list)| {
        let moves =
            at.checked_sub(1).map(|before| crate::staff::enter_and_leave(market, &lists[before].bonds, &list.bonds));
        let [enter, leave] = moves.unwrap_or_default().map(|ids| Cell::from(some_of(ids, 12)));
        vec![list.from.into(), list.review.day.into(), list.bonds.len().into(), enter, leave]
    });
    Ok(html! {
        h2 { "Yield and duration" }
        div.pair {
            (chart("Yield, %", Axis::Time, &history(run.points.iter(), |point| point.yield_percent.map(Fixed::float)), &[]))
            (chart("Duration, days", Axis::Time, &history(run.points.iter(), |point| point.duration_days.map(Fixed::float)), &[]))
        }
        h2 { "Largest weights" }
        (weights(largest))
        @if !rest.is_empty() { details { summary { "The other " (rest.len()) } (weights(rest)) } }
        h2 { "Review changes" }
        (table(&Grid::new(&["effective", "review", "bonds", "entered", "left"], changes)))
    })
}

fn of_volatility(engine: &Engine<'_>, index: &Index, at: Moment) -> Result<Markup> {
    let (calculation, _) = crate::staff::explain::snapshot(engine, index, at)?;
    let (mut dots, mut rows) = (Vec::new(), Vec::new());
    for expiry in &calculation.expiries {
        let (days, strip) = (expiry.years * f64::from(DAYS_A_YEAR), expiry.strip.as_ref());
        dots.extend(strip.map(|strip| Dot { at: (days, volatility(strip.variance)), label: expiry.date.to_string() }));
        let figure = |of: fn(&crate::formula::variance::Strip) -> f64, places| {
            strip.map_or(Cell::Empty, |strip| Cell::float(of(strip), places))
        };
        let figures = [
            figure(|strip| volatility(strip.variance), 2),
            figure(|strip| strip.forward, 2),
            figure(|strip| strip.terms.len() as f64, 0),
        ];
        rows.push(
            [expiry.date.into(), Cell::float(days, 1)]
                .into_iter()
                .chain(figures)
                .chain([strip.err().map(ToString::to_string).into()])
                .collect(),
        );
    }
    Ok(html! {
        h2 { "Term structure" }
        (chart("Implied volatility, %, by days to expiry", Axis::Number("d"), &dots.iter().map(|dot| dot.at).collect::<Vec<_>>(), &dots))
        (table(&Grid::new(&["expiry", "days", "volatility, %", "forward", "strikes", "fault"], rows)))
    })
}

fn of_curve(engine: &Engine<'_>, index: &Index, run: &Run, date: Date) -> Result<Markup> {
    let picture = picture(engine, index, Some(date))?;
    let of_the_day = run.points.iter().filter(|point| point.time.date() == date);
    let terms: Vec<Fixed> =
        of_the_day.filter_map(|point| if let Series::Term(term) = point.series { Some(term) } else { None }).collect();
    let longest = terms.iter().max().map_or(1.0, |term| term.float());
    let line: Vec<_> = (0..=200)
        .map(|step| longest * f64::from(step) / 200.0)
        .map(|years| (years, picture.shape.spot_percent(&picture.state.parameters, years)))
        .collect();
    let dots = picture.bonds.iter().map(|placed| Dot {
        at: (
            placed.estimate.years,
            placed.market_yields[0].unwrap_or(placed.estimate.yield_bp + placed.correction) / 100.0,
        ),
        label: engine.market.bonds[placed.terms.bond].id.to_string(),
    });
    Ok(html! {
        h2 { "The curve" }
        (chart("Zero-coupon yield, %, by term; each dot is a bond's yield at its duration", Axis::Number("y"), &line, &dots.collect::<Vec<_>>()))
        (table(&curve::yields(&picture, &terms, 2)))
        h2 { "Parameters" }
        (table(&curve::parameters(&picture, Some(2))))
        @if !picture.bonds.is_empty() { h2 { "Calculation base" } (table(&curve::bonds(&picture, engine.market, 3))) }
    })
}
