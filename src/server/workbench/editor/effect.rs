//! The answers to the editor's script. What they show is HTML, in which all text is escaped.

use maud::{Markup, html};
use serde::Serialize;
use serde_json::json;

use super::edits::{EditRequest, Edits};
use super::{saved_files, variant, version_of};
use crate::analysis::preview::Preview;
use crate::analysis::{self, Grid};
use crate::basics::diagnostic::{Code, Diagnostic, Error};
use crate::basics::number::to_float;
use crate::basics::text::counted;
use crate::families::{Axis, Chart, Dot, Point, Run, time_series};
use crate::language::Index;
use crate::report::chart::{chart, chart_with};
use crate::report::comparison::Comparison;
use crate::report::table::table;
use crate::server::patch::patch;
use crate::server::preview::{Draft, fault, messages};
use crate::server::route::{Call, Fault, Message, Reply, invalid};
use crate::server::workbench::layout::{document, sortable, stale_notice};
use crate::tables::document::Block;
use crate::tables::{Cell, Document, Table};

const MOST_SWEPT: usize = 50;
const MOST_WARNINGS: usize = 50;

fn read(call: &Call<'_>) -> Result<(EditRequest, Edits), Diagnostic> {
    let request = serde_json::from_slice(call.body).map_err(|cause| invalid(format!("the body is faulty: {cause}")))?;
    let edits = Edits::new(&call.loaded.files(), &request);
    Ok((request, edits))
}

/// The index to show, and if it is a new one, the page's own index to compare it with.
fn subject<'d>(
    call: &'d Call<'_>,
    draft: &'d Draft<'_>,
    request: &EditRequest,
    edits: &Edits,
) -> Result<(&'d Index, Option<&'d Index>), Error> {
    match edits.new_codes().find_map(|code| draft.catalog.get(code).ok()) {
        Some(variant) => Ok((variant, call.loaded.catalog().get(&request.code).ok())),
        None => Ok((draft.catalog.get(&request.code)?, None)),
    }
}

#[derive(Default, Serialize)]
struct Outcome {
    /// What is wrong or suspect in the definitions.
    diagnostics: Vec<Message>,
    patch: String,
    /// There is none while a fault stands.
    html: Option<String>,
    /// Those of the calculation, which are mostly about the data.
    warnings: String,
    /// How many other indices the edits change.
    reached: usize,
}

pub(in crate::server::workbench) fn effect(call: &Call<'_>) -> Result<Reply, Fault> {
    let (request, edits) = read(call)?;
    let mut outcome = try_out(call, &request, &edits)
        .unwrap_or_else(|fault| Outcome { diagnostics: fault.diagnostics, ..Outcome::default() });
    outcome.diagnostics.sort_by_key(|message| !message.is_error());
    for file in outcome.diagnostics.iter_mut().filter_map(|message| message.file.as_mut()) {
        *file = edits.name_of(file).unwrap_or(file).to_owned();
    }
    let saved = call.loaded.catalog().get(&request.code).map_or(Vec::new(), |index| saved_files(call, index));
    let stale = call.stale.map(|error| stale_notice(error).into_string());
    Ok(Reply::json(
        &json!({ "outcome": outcome, "edits": edits, "saved": saved, "stale": stale, "version": version_of(call) }),
    ))
}

fn try_out(call: &Call<'_>, request: &EditRequest, edits: &Edits) -> Result<Outcome, Fault> {
    Error::unless_empty(edits.faults())?;
    let files = edits.files();
    let draft = Draft::new(call, &files)?;
    let (index, parent) = subject(call, &draft, request, edits)?;
    let preview = draft.sides().preview(index.code(), parent, &call.state.options.workbench);
    let preview = preview.map_err(|error| fault(call, error))?;

    let patch = patch(&call.loaded.files(), &files);
    let of_run = preview.runs[1].as_ref().map_or(&[][..], |run| &run.warnings);
    let (of_rules, of_data): (Vec<_>, Vec<_>) = of_run.iter().partition(|own| own.code() == Code::SuspectDefinition);
    let mut found: Vec<Diagnostic> =
        preview.failure.iter().flat_map(Error::diagnostics).chain(of_rules).cloned().collect();
    found.extend(patch.as_ref().err().cloned());
    let start = parent.filter(|_| preview.is_rebased && preview.failure.is_none());
    if let Some(line) = start.and_then(|parent| variant::start_like(call, parent)) {
        let message = format!("once it is saved, {} has no level to start from on these data", index.code());
        found.push(Diagnostic::warning(Code::NoStartingLevel, message).fix(format!("write `{line}`")));
    }
    let warnings = html! { @if !of_data.is_empty() { details {
        summary { (counted(of_data.len(), "warning")) " about the data" }
        @for warning in of_data.iter().take(MOST_WARNINGS) { p { (warning.message()) } }
    } } };
    let has_edits = !files.is_empty();
    Ok(Outcome {
        diagnostics: draft.warnings(&found),
        patch: patch.unwrap_or_default(),
        html: preview.failure.is_none().then(|| show(index, parent, &preview, has_edits).into_string()),
        warnings: warnings.into_string(),
        reached: preview.reached.len(),
    })
}

fn show(index: &Index, parent: Option<&Index>, preview: &Preview, has_edits: bool) -> Markup {
    let Preview { is_changed, runs, effect, reached, .. } = preview;
    let part =
        effect.blocks.iter().find_map(|block| if let Block::Parts(_, parts) = block { parts.first() } else { None });
    let Some(part) = part.filter(|_| *is_changed) else {
        return html! { p {
            "These rules are the same as the saved ones."
            @if !reached.is_empty() { " " (index.code()) " has its own value for what you have changed, or does not use it." }
            @else if has_edits { " Your edits change only comments or layout, or what a nearer file sets again." }
        } };
    };
    let mut notes = Vec::new();
    let mut details = Vec::new();
    for (at, block) in part.blocks.iter().enumerate() {
        let introduces_text = matches!(part.blocks.get(at + 1), Some(Block::Yaml(..)));
        let is_lead = matches!(block, Block::Note(..)) && !introduces_text;
        if is_lead { &mut notes } else { &mut details }.push(block.clone());
    }
    let [notes, details] = [notes, details].map(|blocks| Document { blocks, ..Document::new("") });
    let names = parent.map_or(["Before", "After"], |parent| [parent.code(), index.code()]);
    let line = |run: &Run| time_series(run.headline(), |point| Some(to_float(point.value)));
    let [before, after] = runs.each_ref().map(|run| run.as_ref().map(line));
    let comparison = runs[1].as_ref().zip(runs[0].as_ref()).and_then(|runs| Comparison::new([index; 2], runs.into()));
    html! {
        @if let Some(parent) = parent { p { (index.code()) " is compared with " (parent.code()) "." } }
        @if let Some(summary) = effect.table_named("summary") { (headline(summary)) }
        (document(&notes, &|_, _| None))
        @if let Some(comparison) = comparison { div #difference { (chart(&difference(&comparison, names))) } }
        (document(&details, &|_, _| None))
        @if let Some(after) = after { (chart_with(&Chart::over_time(names[1], after), before.as_deref().map(|line| (names[0], line)), html! {})) }
    }
}

/// The figures in the first row of the summary of `diff`.
fn headline(summary: &Table) -> Markup {
    let figures = [
        ("Change in return", "return_change"),
        ("Tracking error a year", "tracking_error"),
        ("Change in turnover", "turnover_change"),
    ];
    html! { dl #headline { @for (name, column) in figures { @if let Some(Cell::Number(percent)) = summary.get(0, column) {
        div { dt { (name) } dd { (percent.to_string()) "%" } }
    } } } }
}

fn difference(comparison: &Comparison<'_>, [before, after]: [&str; 2]) -> Chart {
    let gap = |[own, other]: &[&Point; 2]| match comparison.are_levels() {
        true => 100.0 * (to_float(own.value) / (comparison.scale() * to_float(other.value)) - 1.0),
        false => to_float(own.value - other.value),
    };
    let times = time_series(comparison.pairs.iter().map(|[own, _]| *own), |_| Some(0.0));
    // What is left beyond nine places is the noise of the division.
    let line = times.iter().zip(&comparison.pairs).map(|((time, _), pair)| (*time, (gap(pair) * 1e9).round() / 1e9));
    let unit = if comparison.are_levels() { "%" } else { "points" };
    Chart::over_time(
        &format!("Difference, {unit}: {after} against {}", before.replace("Before", "before")),
        line.collect(),
    )
}

/// What the edits do to every other index. It takes longer than the effect, and so is asked for after it.
pub(in crate::server::workbench) fn reach(call: &Call<'_>) -> Result<Reply, Fault> {
    let (request, edits) = read(call)?;
    let files = edits.files();
    let draft = Draft::new(call, &files)?;
    let (index, _) = subject(call, &draft, &request, &edits)?;
    let (summary, faults) = draft.sides().reach(index.code(), &call.state.options.workbench)?;
    let has_failed = |row: &usize| summary.get(*row, "remark").is_some_and(|remark| remark == "fails".into());
    let (failed, others): (Vec<usize>, Vec<usize>) = (0..summary.len()).partition(has_failed);
    let links = |column: &str, code: &str| (column == "index").then(|| format!("/indices/{code}"));
    let html = html! {
        h2 { "The edit also reaches " (counted(summary.len(), "index")) }
        p.hint { "In percent: the return and the turnover of the whole period, and the tracking error a year." }
        (sortable(&summary.select(failed.into_iter().chain(others)), &links))
    };
    Ok(Reply::json(&json!({ "html": html.into_string(), "broken": messages(call, &faults) })))
}

/// One number of the edited rules over a range.
pub(in crate::server::workbench) fn sweep(call: &Call<'_>) -> Result<Reply, Fault> {
    let (request, edits) = read(call)?;
    Error::unless_empty(edits.faults())?;
    let files = edits.files();
    let draft = Draft::new(call, &files)?;
    let (index, _) = subject(call, &draft, &request, &edits)?;
    let grid = Grid::new([(&request.key, request.values.iter().take(MOST_SWEPT))])?;
    let rows =
        analysis::sweep::sweep(index.code(), &grid, &draft.catalog, draft.market(), &call.state.options.workbench)?;
    let number = |row: usize, column: &str| match rows.get(row, column)? {
        Cell::Number(number) => Some(to_float(number)),
        _ => None,
    };
    let against_key = |(title, column): (&str, &str)| {
        let point = |row: usize| Some((number(row, &request.key)?, number(row, column)?));
        let line: Vec<(f64, f64)> = (0..rows.len()).filter_map(point).collect();
        let dots = line.iter().map(|at| Dot { at: *at, label: format!("{}: {}", at.0, at.1) }).collect();
        chart(&Chart { title: format!("{title}, %, by {}", request.key), axis: Axis::Number(""), line, dots })
    };
    let text = |row: usize, column: &str| rows.get(row, column).map_or(String::new(), |cell| cell.plain());
    let (valid, failed): (Vec<usize>, Vec<usize>) = (0..rows.len()).partition(|row| text(*row, "error").is_empty());
    let html = html! {
        @for row in failed { p.notice { "With " (text(row, &request.key)) ", " (text(row, "error")) } }
        div.pair { @for figure in [("Return", "return"), ("Tracking error", "tracking_error"), ("Turnover", "turnover")] { (against_key(figure)) } }
        (table(&rows.select(valid)))
        p.hint { "In percent. Tracking error is against the rules as they stand in the editor." }
    };
    Ok(Reply::json(&json!({ "html": html.into_string() })))
}
