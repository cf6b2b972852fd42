//! A definition beside the effect of editing it.

mod edits;
mod effect;
mod variant;
mod vocabulary;

use std::collections::BTreeMap;

use maud::{Markup, html};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

pub(super) use self::effect::{effect, reach, sweep};
pub(super) use self::vocabulary::vocabulary;
use super::layout::{layout, or_fault, tabs};
use crate::language::Index;
use crate::server::route::{Call, Fault, Reply};

#[derive(Deserialize, JsonSchema)]
struct Query {
    /// The code of a new index that extends this one.
    variant: Option<String>,
}

/// The files of `index` by their paths, its own first.
fn saved_files(call: &Call<'_>, index: &Index) -> Vec<(String, String)> {
    let files = call.loaded.files();
    files.of(index).into_iter().map(|source| (files.relative(&source.name), source.text.clone())).collect()
}

/// It opens even for an index that is gone, as the browser may still have edits of it.
pub(super) fn page(call: &Call<'_>) -> Result<Reply, Fault> {
    let Query { variant } = call.query()?;
    let index = call.index();
    let saved = index.as_ref().map_or(Vec::new(), |index| saved_files(call, index));
    let new: BTreeMap<_, _> = (index.iter().zip(&variant))
        .map(|(parent, code)| (format!("{code}.yaml"), variant::starter(call, parent, code)))
        .collect();
    let code = index.as_ref().map_or(call.code, |index| index.code());
    let body = html! {
        @if let Err(error) = &index { (or_fault(Err(error.clone().into()))) }
        div #editor data-code=(code) data-saved=(json!(saved).to_string()) data-new=(json!(new).to_string()) {
            div { (text_column()) }
            div { p #progress.hint role="status" {} div #effect {} div #reach {} div #data-warnings {} }
        }
        script type="module" src="/editor.js" {}
    };
    Ok(match index {
        Ok(index) if variant.is_some() => layout(call, &format!("A new variant of {code}"), tabs(call, index), body),
        Ok(index) => layout(call, index.name(), tabs(call, index), body),
        Err(_) => layout(call, code, html! {}, body),
    })
}

fn text_column() -> Markup {
    html! {
        div.controls {
            label.grow { "File" select #file autocomplete="off" {} }
            button #download type="button" { "Download the file" }
            button #patch type="button" disabled { "Download a patch" }
            button #reset type="button" disabled { "Undo all" }
        }
        div #notes role="status" {}
        div.code {
            div #lines aria-hidden="true" {}
            div.sheet {
                pre #colours aria-hidden="true" {}
                textarea #text aria-label="The file's text" aria-describedby="faults keys" aria-autocomplete="list" aria-controls="suggestions"
                    autocomplete="off" autocapitalize="off" spellcheck="false" wrap="off" {}
            }
        }
        ul #suggestions role="listbox" aria-label="Suggestions" hidden {}
        ul #faults aria-live="polite" {}
        p #keys.hint { "Ctrl+Space suggests keys, fields and values. Tab indents, and Escape followed by Tab leaves the text." }
        details #earlier hidden { summary { "Earlier edits in this browser" } ul {} }
        section #sweep hidden {
            h2 { "Try a range of values" }
            form.controls autocomplete="off" {
                label.grow { "Number" select name="key" {} }
                label { "From" input.figure name="first" type="number" step="any" required; }
                label { "To" input.figure name="last" type="number" step="any" required; }
                label { "Steps" input.figure name="steps" type="number" min="2" max="50" value="9" required; }
                button { "Sweep" }
            }
            div role="status" {}
        }
    }
}

/// A text that changes when the files do, or the server has started again.
pub(super) fn version(call: &Call<'_>) -> Result<Reply, Fault> {
    Ok(Reply::json(&version_of(call)))
}

fn version_of(call: &Call<'_>) -> String {
    format!("{:?} {:?}", call.loaded.loaded_at, call.stale.map(|error| error.summary()))
}
