//! What a handler is given, and what it returns.

use std::io::{self, Write};
use std::str::FromStr;

use axum::http::StatusCode;
use schemars::{JsonSchema, schema_for};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value as Json};

use super::state::{Loaded, State};
use crate::basics::diagnostic::{Code, Diagnostic, Error};
use crate::basics::text::quoted;
use crate::language::Index;

pub(super) const JSON: &str = "application/json";

pub(super) const EVENT_STREAM: &str = "text/event-stream";

// The headers that qualify a reply.
pub(super) const STALE: &str = "rulebook-stale";
pub(super) const WARNINGS: &str = "rulebook-warnings";
pub(super) const UNPUBLISHED: &str = "rulebook-differs-from-ledger";

pub(super) type Handler = fn(&Call<'_>) -> Result<Reply, Fault>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Work {
    /// A GET.
    Read,
    /// A POST of definitions, which may be slow on purpose or by mistake.
    Preview,
    /// A GET whose response goes on. It has no handler of its own.
    Subscribe,
}

pub(super) struct Call<'a> {
    pub state: &'a State,
    pub loaded: &'a Loaded,
    /// Why `loaded` is older than the files.
    pub stale: Option<&'a Error>,
    /// The index in the path, if there is one.
    pub code: &'a str,
    pub query: &'a str,
    pub body: &'a [u8],
}

impl Call<'_> {
    pub fn index(&self) -> Result<&Index, Error> {
        self.loaded.catalog().get(self.code)
    }

    pub fn query<T: DeserializeOwned + JsonSchema>(&self) -> Result<T, Fault> {
        query(self.query)
    }
}

/// An empty parameter counts as absent, and only a list may be repeated.
pub(super) fn query<T: DeserializeOwned + JsonSchema>(text: &str) -> Result<T, Fault> {
    let schema = schema_for!(T).to_value();
    let mut fields = Map::new();
    for (name, value) in form_urlencoded::parse(text.as_bytes()).filter(|(_, value)| !value.is_empty()) {
        let is_list = schema["properties"][&*name]["type"] == "array";
        match fields.get_mut(&*name) {
            Some(Json::Array(items)) => items.push(value.into()),
            Some(_) => return Err(invalid(format!("the parameter {} is given twice", quoted(&name))).into()),
            None => drop(fields.insert(name.into_owned(), if is_list { vec![value].into() } else { value.into() })),
        }
    }
    Ok(serde_json::from_value(fields.into()).map_err(|cause| invalid(format!("the query is faulty: {cause}")))?)
}

pub(super) fn invalid(message: String) -> Diagnostic {
    Diagnostic::error(Code::InvalidOption, message)
}

/// The value of the parameter `name`, if it is given.
pub(super) fn parse<T: FromStr<Err: std::fmt::Display>>(
    name: &str,
    text: Option<&str>,
) -> Result<Option<T>, Diagnostic> {
    text.map(|text| text.parse().map_err(|cause| invalid(format!("`{name}` is faulty: {cause}")))).transpose()
}

pub(super) struct Reply {
    pub content_type: &'static str,
    pub body: Vec<u8>,
    /// How many warnings the calculation gave.
    pub warnings: usize,
    /// How many of its values are not those in the ledger.
    pub unpublished: usize,
}

impl Reply {
    pub fn new(content_type: &'static str, body: impl Into<Vec<u8>>) -> Self {
        Self { content_type, body: body.into(), warnings: 0, unpublished: 0 }
    }

    pub fn json(value: &impl Serialize) -> Self {
        Self::new(JSON, serde_json::to_vec(value).unwrap_or_default())
    }

    /// JSON, as a command writes it.
    pub fn written(warnings: usize, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Self, Fault> {
        let mut body = Vec::new();
        write(&mut body).map_err(|cause| Diagnostic::io("write", "the response", cause))?;
        Ok(Self { warnings, ..Self::new(JSON, body) })
    }
}

/// An error or a warning.
#[derive(Serialize, JsonSchema)]
pub(super) struct Message {
    /// Stays the same from release to release.
    code: &'static str,
    /// `error` or `warning`.
    severity: &'static str,
    message: String,
    pub file: Option<String>,
    /// Counted from 1, as the column is.
    line: Option<usize>,
    column: Option<usize>,
    fix: Option<String>,
}

impl From<&Diagnostic> for Message {
    fn from(diagnostic: &Diagnostic) -> Self {
        Self {
            code: diagnostic.code().as_str(),
            severity: if diagnostic.is_warning() { "warning" } else { "error" },
            message: diagnostic.message().to_owned(),
            file: diagnostic.file().map(str::to_owned),
            line: diagnostic.span().map(|span| span.line),
            column: diagnostic.span().map(|span| span.column),
            fix: diagnostic.help().map(str::to_owned),
        }
    }
}

impl Message {
    pub fn is_error(&self) -> bool {
        self.severity == "error"
    }

    /// With its place and its fix.
    pub fn sentence(&self) -> String {
        let line = self.line.map_or(String::new(), |line| format!(":{line}"));
        let place = self.file.as_ref().map_or(String::new(), |file| format!("{file}{line}: "));
        format!("{place}{}{}", self.message, self.fix.as_ref().map_or(String::new(), |fix| format!(" ({fix})")))
    }
}

/// Why a request has no result.
#[derive(Serialize, JsonSchema)]
pub(super) struct Fault {
    #[serde(skip)]
    pub status: StatusCode,
    pub diagnostics: Vec<Message>,
}

impl Fault {
    pub fn no_ledger() -> Self {
        Self::refusal(StatusCode::NOT_FOUND, "this server was started without a ledger")
    }

    pub fn refusal(status: StatusCode, message: &str) -> Self {
        Self { status, diagnostics: vec![(&Diagnostic::error(Code::RequestRefused, message)).into()] }
    }
}

impl<E: Into<Error>> From<E> for Fault {
    fn from(error: E) -> Self {
        let error = error.into();
        let status = match error.diagnostics().iter().find(|diagnostic| !diagnostic.is_warning()).map(Diagnostic::code)
        {
            Some(Code::UnknownIndex | Code::UnknownBond | Code::NotPublished) => StatusCode::NOT_FOUND,
            Some(Code::InvalidOption | Code::UnknownRule) => StatusCode::BAD_REQUEST,
            _ => StatusCode::UNPROCESSABLE_ENTITY,
        };
        Self { status, diagnostics: error.diagnostics().iter().map(Message::from).collect() }
    }
}
