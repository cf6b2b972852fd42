//! Calculated values against published ones.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rust_decimal::Decimal;

use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::{Code, Diagnostic, Log, Result};
use crate::basics::number::{Fixed, to_float};
use crate::basics::revision::Revision;
use crate::basics::text::some_of;
use crate::basics::tolerance::Tolerance;
use crate::engine::Options;
use crate::families::{Calculator, Point, Run, Series};
use crate::language::{Catalog, Index};
use crate::market::Market;
use crate::sources::moex::published_values;
use crate::tables::{Cell, DataFolder, Document, Layout, Row, Table};

const LAYOUT: Layout = Layout { name: "published", required: &["index", "date", "value"], optional: &["series"] };
/// As a calculation writes them.
const OWN_LAYOUT: Layout = Layout { required: &["index", "time", "value"], ..LAYOUT };
const WORST_SHOWN: usize = 5;

type Published = BTreeMap<(Series, Date), Decimal>;

/// Calculated values against published ones.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reconciliation {
    /// Whether every value is within the tolerance.
    pub passed: bool,
    /// The sizes of the errors, the worst days and the missing dates.
    pub document: Document,
}

/// Compares the values of `index` with those in the file `published`: a table of index, date, series and value, or
/// the exchange's own history download. Without a `tolerance`, the one usual for the kind of index applies.
///
/// # Errors
/// As [`calculate`](crate::calculate), or if the file cannot be read or has no date in common with the index.
pub fn reconcile(
    index: &Index,
    published: impl AsRef<Path>,
    tolerance: Option<Tolerance>,
    catalog: &Catalog,
    market: &Market,
    options: &Options,
) -> Result<Reconciliation> {
    let mut published = read_published(published.as_ref(), index.code())?;
    let mut request = options.request(catalog, &[index])?;
    published.retain(|(_, date), _| {
        request.from.is_none_or(|from| from <= *date) && request.to.is_none_or(|to| *date <= to)
    });
    let terms =
        published.keys().filter_map(|(series, _)| if let Series::Term(term) = series { Some(*term) } else { None });
    request.terms = terms.collect::<BTreeSet<_>>().into_iter().collect();
    let run = Calculator::new(catalog, market, &request).run_one(index)?;
    let tolerance = tolerance.unwrap_or_else(|| index.family().usual_tolerance());
    let (mut document, passed) = compare(index, &run, &published, tolerance, options.decimals)?;
    document.warnings = run.warnings;
    Ok(Reconciliation { passed, document })
}

/// The index's values in a table, or in the exchange's own history download.
fn read_published(path: &Path, code: &str) -> Result<Published> {
    let log = Log::default();
    let folder = published_values(path)?.map_or_else(|| DataFolder::of_file(path, LAYOUT.name), Ok)?;
    let is_own = folder.table(&OWN_LAYOUT, Revision::CURRENT, &Log::default()).is_some_and(|table| !table.has("date"));
    let (layout, column) = if is_own { (&OWN_LAYOUT, "time") } else { (&LAYOUT, "date") };
    let parse = |row: &Row<'_>| {
        let series = match row.optional::<Fixed>("series") {
            Ok(term) => term.map_or(Series::Main, Series::Term),
            Err(not_a_term) => Series::Expiry(row.get("series").map_err(|_| not_a_term)?),
        };
        Ok((row.name("index")?.to_uppercase(), series, row.get::<Moment>(column)?, row.get::<Decimal>("value")?))
    };
    let table = folder.table(layout, Revision::CURRENT, &log);
    let rows = table.map(|table| {
        table.unique_rows(
            &log,
            parse,
            |(index, series, date, _)| (index.clone(), *series, *date),
            &["index", column, "series"],
        )
    });
    log.finish()?;
    let rows = rows.unwrap_or_default();
    let own = rows.iter().filter(|((index, ..), _)| *index == code.to_uppercase());
    let published: Published = own.rev().fold(Published::new(), |mut days, ((_, series, time, value), _)| {
        // A close stands for its day, or else the last value within it.
        let known = days.entry((*series, time.date())).or_insert(*value);
        *known = if matches!(time, Moment::Day(_)) { *value } else { *known };
        days
    });
    if published.is_empty() {
        let others: indexmap::IndexSet<&str> = rows.iter().map(|((index, ..), _)| index.as_str()).collect();
        let message = format!("{} has no values of {code}", path.display());
        return Err(Diagnostic::error(Code::MissingData, message)
            .fix(format!("it has: {}", some_of(others, 10)))
            .into());
    }
    let is_absurd = |value: &Decimal| value.abs() >= Decimal::from(10_u64.pow(15));
    if let Some(((_, date), value)) = published.iter().find(|(_, value)| is_absurd(value)) {
        return Err(Diagnostic::error(
            Code::InvalidCell,
            format!("{} gives {value} on {date}, which is too large", path.display()),
        )
        .into());
    }
    Ok(published)
}

/// The mean size, the root mean square and the largest size.
fn spread(errors: &[f64], decimals: u32) -> [Cell<'static>; 3] {
    let count = errors.len() as f64;
    let largest = errors.iter().map(|error| error.abs()).reduce(f64::max).unwrap_or(f64::NAN);
    let figures = [
        errors.iter().map(|error| error.abs()).sum::<f64>() / count,
        (errors.iter().map(|error| error * error).sum::<f64>() / count).sqrt(),
        largest,
    ];
    figures.map(|figure| Cell::float(figure, decimals))
}

/// The comparison, and whether every value is within `tolerance`. A day's last value stands for the day.
fn compare(
    index: &Index,
    run: &Run,
    published: &Published,
    tolerance: Tolerance,
    decimals: Option<u32>,
) -> Result<(Document, bool)> {
    let rounded = |point: &Point| point.published(&index.at(point.time.date()).rounding, decimals).0;
    let calculated: Published =
        run.points.iter().map(|point| ((point.series, point.time.date()), rounded(point))).collect();
    let pairs: Vec<_> =
        published.iter().filter_map(|(key, theirs)| Some((*key, *calculated.get(key)?, *theirs))).collect();
    let span = |values: &Published| {
        values
            .keys()
            .map(|(_, date)| *date)
            .min()
            .zip(values.keys().map(|(_, date)| *date).max())
            .unwrap_or((Date::MIN, Date::MIN))
    };
    let ours = span(&calculated);
    let theirs = span(published);
    if pairs.is_empty() {
        let message = format!(
            "no date has both values: ours run from {} to {}, the published ones from {} to {}",
            ours.0, ours.1, theirs.0, theirs.1
        );
        return Err(Diagnostic::error(Code::MissingData, message).into());
    }
    let is_level = index.family().has_level();
    let return_error = |at: usize| {
        let (before, old, their_old) = pairs[at.checked_sub(1)?];
        let (key, new, their_new) = pairs[at];
        let change =
            |old, new| if is_level { 1e4 * (to_float(new) / to_float(old) - 1.0) } else { to_float(new - old) };
        Some(change(old, new) - change(their_old, their_new)).filter(|error| before.0 == key.0 && error.is_finite())
    };
    let errors: Vec<f64> = pairs.iter().map(|(_, ours, theirs)| to_float(ours - theirs)).collect();
    let beyond = pairs.iter().filter(|(_, ours, theirs)| !tolerance.allows(ours - theirs, *theirs)).count();
    let [mean, rms, largest] = spread(&errors, 4);
    let [_, return_rms, return_largest] =
        spread(&(0..pairs.len()).filter_map(return_error).collect::<Vec<_>>(), if is_level { 2 } else { 4 });

    let mut document = Document::new(format!(
        "{} {} the published values",
        index.code(),
        if beyond == 0 { "agrees with" } else { "differs from" }
    ));
    document.facts([
        ("index", index.code().to_owned().into()),
        ("passed", (beyond == 0).into()),
        ("tolerance", tolerance.to_string().into()),
        ("values_compared", pairs.len().into()),
        ("values_beyond_tolerance", beyond.into()),
        ("level_error_mean", mean),
        ("level_error_rms", rms),
        ("level_error_largest", largest),
        ("return_error_unit", if is_level { "basis points" } else { "points" }.into()),
        ("return_error_rms", return_rms),
        ("return_error_largest", return_largest),
    ]);
    let worst = |size: &dyn Fn(usize) -> Option<f64>| {
        let mut order: Vec<(f64, usize)> =
            (0..pairs.len()).filter_map(|at| Some((size(at)?.abs(), at))).filter(|(size, _)| *size > 0.0).collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        let rows = order.into_iter().take(WORST_SHOWN).map(|(_, at)| {
            let ((series, date), ours, theirs) = pairs[at];
            vec![
                date.into(),
                series.to_string().into(),
                ours.into(),
                theirs.into(),
                (ours - theirs).into(),
                return_error(at).map_or(Cell::Empty, |error| Cell::float(error, 2)),
            ]
        });
        Table::from_rows(&["date", "series", "calculated", "published", "level_error", "return_error"], rows)
    };
    document.table("worst_levels", "The worst levels", worst(&|at| Some(errors[at])));
    document.table("worst_returns", "The worst daily returns", worst(&return_error));

    let days = |values: &Published| values.keys().map(|(_, date)| *date).collect::<std::collections::BTreeSet<_>>();
    let our_days = days(&calculated);
    let their_days = days(published);
    let whole_days = our_days
        .symmetric_difference(&their_days)
        .map(|date| (*date, Series::Main, if our_days.contains(date) { "published" } else { "calculated" }));
    // A published series that is not calculated would otherwise pass unseen.
    let unmatched = published.keys().filter(|key| our_days.contains(&key.1) && !calculated.contains_key(key));
    let mut missing: Vec<_> =
        whole_days.chain(unmatched.map(|(series, date)| (*date, *series, "calculated"))).collect();
    missing.sort_by_key(|(date, series, side)| (*side, *date, *series));
    let rows =
        missing.into_iter().map(|(date, series, side)| vec![date.into(), series.to_string().into(), side.into()]);
    document.excerpt(
        "missing_dates",
        "Missing dates",
        Table::from_rows(&["date", "series", "missing_value"], rows),
        10,
    );
    Ok((document, beyond == 0))
}
