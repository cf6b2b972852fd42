//! A definition beside the effect of editing it.

use maud::{Markup, html};
use serde_json::json;

use super::layout::{document, layout, tabs};
use crate::analysis::preview::Preview;
use crate::basics::number::to_float;
use crate::basics::text::counted;
use crate::basics::yaml::Source;
use crate::families::{Chart, Run, time_series};
use crate::report::chart::chart_with;
use crate::server::preview::{Draft, PreviewRequest};
use crate::server::route::{Call, Fault, Reply};

pub(super) fn page(call: &Call<'_>) -> Result<Reply, Fault> {
    let index = call.index()?;
    let files = call.loaded.files();
    // Its own file, those that it extends, and the scripts that any of them names.
    let sources = || call.loaded.catalog().sources.iter().flatten();
    let mut own: Vec<&Source> = index
        .files
        .iter()
        .filter_map(|name| sources().rfind(|source| source.name == *name))
        .map(|source| &**source)
        .collect();
    let is_named = |script: &Source| {
        own.iter().any(|file| {
            file.text.split(|c: char| c.is_whitespace() || "\"',{}".contains(c)).any(|word| script.is_at(word, file))
        })
    };
    let scripts: Vec<&Source> =
        sources().map(|source| &**source).filter(|source| source.is_script() && is_named(source)).collect();
    own.extend(scripts);
    let body = html! {
        div #editor data-code=(index.code()) {
            div {
                div.controls {
                    label.grow { "File" select #file { @for source in &own { option data-text=(source.text) { (files.relative(&source.name)) } } } }
                    button #download type="button" { "Download the file" }
                    button #patch type="button" disabled { "Download a patch" }
                    button #reset type="button" { "Undo all" }
                }
                div.code { div #lines aria-hidden="true" {} textarea #text aria-label="The file's text" aria-describedby="faults" spellcheck="false" wrap="off" {} }
                ul #faults aria-live="polite" {}
            }
            div { p #progress.hint role="status" {} div #effect {} }
        }
        script type="module" src="/editor.js" {}
    };
    Ok(layout(call, index.name(), tabs(call, index), body))
}

/// The answer to the editor's script: warnings, the patch, and the effect as HTML.
pub(super) fn effect(call: &Call<'_>) -> Result<Reply, Fault> {
    let PreviewRequest { files, code, .. } = PreviewRequest::of(call)?;
    let draft = Draft::new(call, &files)?;
    // Someone who changes the code in a file is making a variant, and wants to see that.
    let added = draft.catalog.indices().find(|index| call.loaded.catalog().get(index.code()).is_err());
    let preview = draft.preview(added.map_or(&code, |index| index.code()), &call.state.options.workbench)?;
    let warnings =
        draft.warnings(preview.runs[1].as_ref().map_or(&[], |run| &run.warnings[..run.warnings.len().min(5)]));
    Ok(Reply::json(&json!({ "diagnostics": warnings, "patch": draft.patch(), "html": show(&preview).into_string() })))
}

fn show(Preview { is_changed, runs, effect, reached, .. }: &Preview) -> Markup {
    let line = |run: &Run| time_series(run.headline(), |point| Some(to_float(point.value)));
    let [before, after] = runs.each_ref().map(|run| run.as_ref().map(line));
    html! {
        @if let Some(after) = after { (chart_with(&Chart::over_time("After", after), before.as_deref().map(|line| ("Before", line)), html! {})) }
        @if !is_changed { p { "These rules are the same as the saved ones." } }
        (document(effect, &|_, _| None))
        @if !reached.is_empty() {
            h2 { "The edit also reaches " (counted(reached.len(), "index")) }
            p.codes { @for code in reached { a href={ "/indices/" (code) } { (code) } " " } }
        }
    }
}
