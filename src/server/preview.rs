//! Unsaved definitions in a request.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use serde_json::value::RawValue;

use super::api::ValuesQuery;
use super::openapi::ValueRow;
use super::patch::patch;
use super::route::{Call, Fault, Message, Reply, invalid};
use crate::analysis::preview::{Preview, Sides};
use crate::basics::diagnostic::{Diagnostic, Error, Result};
use crate::engine::{Calculations, Options, calculate_all};
use crate::language::Catalog;
use crate::market::Market;
use crate::tables::Format;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct PreviewRequest {
    /// Each file's text, by its path within a folder of definitions. It takes the place of a file with that path.
    pub files: BTreeMap<String, String>,
    /// The index to calculate.
    pub code: String,
    /// The parameters of the route for values.
    #[serde(default)]
    pub options: ValuesQuery,
}

#[derive(Serialize, JsonSchema)]
pub(super) struct PreviewResponse {
    /// The warnings.
    diagnostics: Vec<Message>,
    #[schemars(with = "Vec<ValueRow>")]
    values: Box<RawValue>,
    /// What `diff` gives for this index: its rules, lists and values before and after.
    effect: Json,
    /// The codes of the other indices that the files change.
    reached: Vec<String>,
    /// The change as a unified diff, with paths within the folder of definitions.
    patch: String,
}

/// The definitions of a request, checked.
pub(super) struct Draft<'a> {
    call: &'a Call<'a>,
    files: &'a BTreeMap<String, String>,
    pub catalog: Catalog,
    /// There is one only if the rating scales differ, by which a market is read.
    market: Option<Market>,
}

impl PreviewRequest {
    pub fn of(call: &Call<'_>) -> Result<Self, Diagnostic> {
        serde_json::from_slice(call.body).map_err(|cause| invalid(format!("the body is faulty: {cause}")))
    }
}

/// With files named as a request names them.
pub(super) fn messages<'d>(call: &Call<'_>, diagnostics: impl IntoIterator<Item = &'d Diagnostic>) -> Vec<Message> {
    let mut messages: Vec<Message> = diagnostics.into_iter().map(Message::from).collect();
    messages
        .iter_mut()
        .filter_map(|message| message.file.as_mut())
        .for_each(|file| *file = call.loaded.files().relative(file));
    messages
}

pub(super) fn fault(call: &Call<'_>, error: Error) -> Fault {
    Fault { diagnostics: messages(call, error.diagnostics()), ..error.into() }
}

impl<'a> Draft<'a> {
    pub fn new(call: &'a Call<'a>, files: &'a BTreeMap<String, String>) -> Result<Self, Fault> {
        let catalog = call.loaded.files().with(files).map_err(|error| fault(call, error))?;
        let market = (catalog.scale_texts != call.loaded.catalog().scale_texts)
            .then(|| Market::load(&call.state.data, &catalog));
        Ok(Self { call, files, market: market.transpose()?, catalog })
    }

    pub fn market(&self) -> &Market {
        self.market.as_ref().unwrap_or(self.call.loaded.market())
    }

    pub fn sides(&self) -> Sides<'_> {
        let saved = self.call.loaded;
        Sides { catalogs: [saved.catalog(), &self.catalog], markets: [saved.market(), self.market()] }
    }

    /// An index that fails for any reason but missing data is a fault of the request.
    fn preview(&self, code: &str, options: &Options) -> Result<Preview, Fault> {
        let preview = self.sides().preview(code, None, options).map_err(|error| fault(self.call, error))?;
        let objections = preview.effect.objections.iter().filter(|own| !own.is_warning());
        Error::unless_empty(objections.cloned().collect()).map_err(|error| fault(self.call, error))?;
        Ok(preview)
    }

    /// Those about the unsaved files, followed by `more`.
    pub fn warnings(&self, more: &[Diagnostic]) -> Vec<Message> {
        let lints = self.catalog.lints();
        let open = lints.iter().filter(|lint| lint.acknowledged.is_none()).map(|lint| &lint.diagnostic);
        let mut own = messages(self.call, self.catalog.warnings().iter().chain(open));
        own.retain(|message| message.file.as_ref().is_some_and(|file| self.files.contains_key(file)));
        own.into_iter().chain(messages(self.call, more)).collect()
    }
}

pub(super) fn answer(call: &Call<'_>) -> Result<Reply, Fault> {
    let PreviewRequest { files, code, options } = PreviewRequest::of(call)?;
    let options = options.options()?;
    let draft = Draft::new(call, &files)?;
    let index = draft.catalog.get(&code)?;
    let mut preview = draft.preview(&code, &options);
    let calculations =
        match preview.as_mut().ok().filter(|preview| !preview.is_rebased).and_then(|preview| preview.runs[1].take()) {
            Some(run) => {
                let request = options.request(&draft.catalog, &[index])?;
                Calculations::of_outcomes(&[index], vec![Ok(run)], &draft.catalog, draft.market(), request)
                    .rounded_to(options.decimals)
            }
            None => calculate_all(&[index], &draft.catalog, draft.market(), &options)?,
        };
    calculations.ensure_complete().map_err(|error| fault(call, error))?;
    let rows = Reply::written(0, |out| calculations.write(Format::Json, out))?.body;
    let Preview { effect, reached, .. } = preview?;
    Ok(Reply::json(&PreviewResponse {
        diagnostics: draft.warnings(&calculations.warnings()),
        values: serde_json::from_slice(&rows).map_err(|cause| Diagnostic::io("write", "the response", cause))?,
        effect: effect.to_json(),
        reached,
        patch: patch(&call.loaded.files(), &files).unwrap_or_default(),
    }))
}
