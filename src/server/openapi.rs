//! The OpenAPI description, made from the table of routes and the types that they name.

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde::Serialize;
use serde_json::{Map, Value as Json, json};

use super::api::{ROOT, ROUTES, Route};
use super::route::{EVENT_STREAM, Fault, JSON, STALE, UNPUBLISHED, WARNINGS, Work};

pub(super) type Shape = fn() -> Json;

pub(super) fn shape<T: JsonSchema>() -> Json {
    let settings = SchemaSettings::draft2020_12()
        .with(|settings| (settings.inline_subschemas, settings.meta_schema) = (true, None));
    settings.into_generator().into_root_schema_for::<T>().to_value()
}

// The commands' own writers write these rows, to keep every decimal. A test holds them to the types.

/// One index.
#[derive(Serialize, JsonSchema)]
pub(super) struct IndexRow {
    code: String,
    /// The kind of formula.
    kind: String,
    /// `real_time` or `end_of_day`.
    frequency: String,
    inception_date: Option<String>,
    inception_value: Option<f64>,
    name: String,
}

/// One value, rounded as the definition says.
#[derive(Serialize, JsonSchema)]
pub(super) struct ValueRow {
    index: String,
    /// A date for a close, and an RFC 3339 time otherwise.
    time: String,
    /// A sub-index's expiry, or a curve's term in years.
    series: Option<String>,
    value: f64,
    /// `ok`, `frozen`, `carried` or `published`.
    status: String,
    /// In percent.
    r#yield: Option<f64>,
    /// In days.
    duration: Option<f64>,
    constituents: Option<u32>,
}

/// One value in the ledger.
#[derive(Serialize, JsonSchema)]
pub(super) struct PublishedRow {
    #[serde(flatten)]
    value: ValueRow,
    /// The number of the entry that recorded it.
    entry: u64,
    recorded_at: String,
    /// `published`, `live`, `indicative` or `withdrawn`.
    role: String,
    /// Whether it stands.
    current: bool,
    /// Why its entry restated values, or accepted a check.
    reason: Option<String>,
}

/// One constituent, or the cash in one currency.
#[derive(Serialize, JsonSchema)]
pub(super) struct HoldingRow {
    index: String,
    /// The day of the prices.
    date: String,
    /// `(cash)` for cash.
    id: String,
    issuer: Option<String>,
    quantity: f64,
    /// In percent of `face_value`, if there is one.
    price: f64,
    accrued: Option<f64>,
    currency: String,
    /// Units of the index's currency for one of `currency`.
    fx: f64,
    /// In the index's currency.
    value: Option<f64>,
    /// A fraction.
    weight: Option<f64>,
    face_value: Option<f64>,
}

/// What a review made of one bond.
#[derive(Serialize, JsonSchema)]
pub(super) struct ReviewRow {
    index: String,
    id: String,
    included: bool,
    /// A fraction.
    weight: Option<f64>,
    volume: Option<f64>,
    reason: String,
    /// For a bond: money for one, percent, and days.
    accrued: Option<f64>,
    r#yield: Option<f64>,
    duration: Option<f64>,
}

pub(super) fn describe() -> Json {
    let path = |route: &Route| {
        let method = if route.work == Work::Preview { "post" } else { "get" };
        (format!("{ROOT}{}", route.path), json!({ method: operation(route) }))
    };
    json!({
        "openapi": "3.1.0",
        "info": { "title": "rulebook", "version": env!("CARGO_PKG_VERSION") },
        "paths": ROUTES.iter().map(path).collect::<Map<_, _>>(),
        "components": { "securitySchemes": { "token": { "type": "http", "scheme": "bearer" } } },
        "security": [{}, { "token": [] }],
    })
}

fn operation(route: &Route) -> Json {
    let input = (route.input)();
    let content = |schema: Json| json!({ JSON: { "schema": schema } });
    let header = |description: &str, kind: &str| json!({ "description": description, "schema": { "type": kind } });
    let success = match route.work {
        Work::Subscribe => json!({
            "description": "Server-sent events, whose `data` are each a row as in `x-event`",
            "content": { EVENT_STREAM: { "schema": { "type": "string" }, "x-event": (route.output)() } },
        }),
        Work::Read | Work::Preview => json!({
            "description": route.summary,
            "content": content((route.output)()),
            "headers": {
                STALE: header("The files are now faulty, and this is from their last good state", "boolean"),
                WARNINGS: header("How many warnings go with this", "integer"),
                UNPUBLISHED: header("How many of these values are not published as they are", "integer"),
            },
        }),
    };
    let responses = json!({
        "200": success,
        "4XX": { "description": "A fault", "content": content(shape::<Fault>()) },
    });
    if route.work == Work::Preview {
        return json!({ "summary": route.summary, "requestBody": { "required": true, "content": content(input) }, "responses": responses });
    }
    let code = route
        .path
        .contains("{code}")
        .then(|| json!({ "name": "code", "in": "path", "required": true, "schema": { "type": "string" } }));
    let resume = (route.work == Work::Subscribe)
        .then(|| json!({ "name": "Last-Event-ID", "in": "header", "required": false, "schema": { "type": "string" } }));
    let query = input["properties"].as_object().into_iter().flatten().map(|(name, schema)| {
        let required = input["required"].as_array().is_some_and(|names| names.iter().any(|own| own == name));
        json!({ "name": name, "in": "query", "required": required, "description": schema["description"], "schema": schema })
    });
    json!({ "summary": route.summary, "parameters": code.into_iter().chain(resume).chain(query).collect::<Vec<_>>(), "responses": responses })
}
