//! The routes of the API. Each gives what its command gives.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::live::LiveQuery;
use super::openapi::{self, HoldingRow, IndexRow, PublishedRow, ReviewRow, Shape, ValueRow, shape};
use super::preview::{self, PreviewRequest, PreviewResponse};
use super::published::{self, HoldingsQuery, PublishedQuery};
use super::route::{Call, Fault, Handler, Message, Reply, Work, parse};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::engine::{Calculations, Options, calculate_all};
use crate::tables::{Format, Style};

pub(super) const ROOT: &str = "/api/v1";

pub(super) struct Route {
    pub path: &'static str,
    pub work: Work,
    pub summary: &'static str,
    /// The query of a GET, or the body of a POST.
    pub input: Shape,
    pub output: Shape,
    pub handler: Handler,
}

type Object = serde_json::Map<String, serde_json::Value>;

const fn get<Query: JsonSchema, Output: JsonSchema>(
    path: &'static str,
    summary: &'static str,
    handler: Handler,
) -> Route {
    Route { path, work: Work::Read, summary, input: shape::<Query>, output: shape::<Output>, handler }
}

pub(super) static ROUTES: &[Route] = &[
    get::<NoQuery, Object>("/openapi.json", "This description", |_| Ok(Reply::json(&openapi::describe()))),
    get::<NoQuery, Status>("/status", "The state of the files", status),
    get::<NoQuery, Vec<IndexRow>>("/indices", "Every index", indices),
    get::<ValuesQuery, Vec<ValueRow>>("/indices/{code}/values", "The values of an index", values),
    get::<ValuesQuery, Vec<Message>>("/indices/{code}/warnings", "The warnings that go with those values", warnings),
    get::<ReviewQuery, Vec<ReviewRow>>("/indices/{code}/review", "Why each bond is in or out at a review", review),
    get::<ExplainQuery, Object>("/indices/{code}/explain", "How one value came about", explanation),
    get::<PublishedQuery, Vec<PublishedRow>>(
        "/published/{code}",
        "The values that stand in the ledger",
        published::history,
    ),
    get::<NoQuery, PublishedRow>("/published/{code}/latest", "The last of them, live or published", published::latest),
    get::<HoldingsQuery, Vec<HoldingRow>>(
        "/published/{code}/constituents",
        "What the index held on a published day, or will hold on the next",
        published::constituents,
    ),
    Route {
        work: Work::Subscribe,
        ..get::<LiveQuery, PublishedRow>("/live", "An event for each value that is added to the ledger", |_| {
            Err(Fault::no_ledger())
        })
    },
    Route {
        path: "/preview",
        work: Work::Preview,
        summary: "An index under unsaved definitions; nothing is written",
        input: shape::<PreviewRequest>,
        output: shape::<PreviewResponse>,
        handler: preview::answer,
    },
];

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct NoQuery {}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ValuesQuery {
    /// The first date to give, as YYYY-MM-DD.
    from: Option<String>,
    /// The last date to give.
    to: Option<String>,
    /// The level at the close of `from`.
    rebase: Option<String>,
    /// The id of an eligibility rule to leave out.
    #[serde(default)]
    waive: Vec<String>,
    /// Decimal places, instead of the definition's rounding.
    decimals: Option<String>,
}

impl ValuesQuery {
    pub fn options(self) -> Result<Options, Diagnostic> {
        let date = |name, text: &Option<String>| parse(name, text.as_deref()).map(|date| date.map(Date::civil));
        Ok(Options {
            from: date("from", &self.from)?,
            to: date("to", &self.to)?,
            rebase: parse("rebase", self.rebase.as_deref())?,
            decimals: parse("decimals", self.decimals.as_deref())?,
            waive: self.waive,
            ..Options::default()
        })
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ReviewQuery {
    /// The day of the review; it need not be a scheduled one.
    #[schemars(with = "String")]
    date: Date,
    /// The id of an eligibility rule to leave out.
    #[serde(default)]
    waive: Vec<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ExplainQuery {
    /// A date, or an RFC 3339 time.
    at: String,
    /// Give each rule's verdict on the bond of this id instead.
    bond: Option<String>,
    /// As for the values.
    from: Option<String>,
    /// As for the values.
    rebase: Option<String>,
    /// As for the values.
    #[serde(default)]
    waive: Vec<String>,
    /// As for the values.
    decimals: Option<String>,
}

#[derive(Serialize, JsonSchema)]
struct Status {
    /// Whether the files have changed and cannot be loaded, so that their last good state is served.
    stale: bool,
    /// Whether this is a demo market.
    made_up: bool,
    /// Why they cannot be loaded, and the warnings about the state that is served.
    diagnostics: Vec<Message>,
}

fn status(call: &Call<'_>) -> Result<Reply, Fault> {
    let warnings = call.loaded.engine.warnings();
    let diagnostics =
        call.stale.into_iter().flat_map(|error| error.diagnostics()).chain(&warnings).map(Message::from).collect();
    Ok(Reply::json(&Status { stale: call.stale.is_some(), made_up: call.loaded.market().is_made_up(), diagnostics }))
}

fn indices(call: &Call<'_>) -> Result<Reply, Fault> {
    call.query::<NoQuery>()?;
    Reply::written(0, |out| call.loaded.catalog().table().write(Format::Json, out))
}

/// The run, and all the warnings that go with it.
fn calculated<'c>(call: &'c Call<'_>) -> Result<(Calculations<'c>, Vec<Diagnostic>), Fault> {
    let options = call.query::<ValuesQuery>()?.options()?;
    let done = calculate_all(&[call.index()?], call.loaded.catalog(), call.loaded.market(), &options)?;
    done.ensure_complete()?;
    let warnings = [call.loaded.engine.warnings(), done.warnings()].concat();
    Ok((done, warnings))
}

fn values(call: &Call<'_>) -> Result<Reply, Fault> {
    let (done, warnings) = calculated(call)?;
    let mut reply = Reply::written(warnings.len(), |out| done.write(Format::Json, out))?;
    for (index, run) in done.runs.iter().filter(|_| call.state.options.ledger.is_some()) {
        reply.unpublished += call.state.ledger()?.count_unpublished(index, run)?;
    }
    Ok(reply)
}

fn warnings(call: &Call<'_>) -> Result<Reply, Fault> {
    Ok(Reply::json(&calculated(call)?.1.iter().map(Message::from).collect::<Vec<_>>()))
}

fn review(call: &Call<'_>) -> Result<Reply, Fault> {
    let index = call.index()?;
    let ReviewQuery { date, waive } = call.query()?;
    let options = Options { waive, ..Options::default() };
    let table = call.loaded.engine.review(index.code(), date.civil(), &options)?;
    Reply::written(table.warnings().len(), |out| table.write(Format::Json, out))
}

fn explanation(call: &Call<'_>) -> Result<Reply, Fault> {
    let index = call.index()?;
    let ExplainQuery { at, bond, from, rebase, waive, decimals } = call.query()?;
    let options = ValuesQuery { from, to: None, rebase, waive, decimals }.options()?;
    let document = call.loaded.engine.explain(index.code(), &at, bond.as_deref(), &options)?;
    Reply::written(document.warnings().len(), |out| document.write(Style::Json, out))
}
