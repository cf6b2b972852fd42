//! Errors and warnings: where, why, and what to do about it.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use serde_json::json;

pub use super::code::Code;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The work went on.
    Warning,
    /// The data are sound but lack something that one index needs, so other indices can still be calculated.
    MissingData,
    /// The work cannot be done.
    Error,
}

/// Where in its file a [`Diagnostic`] points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Span {
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1: a character in YAML, and a cell in a table. It is 0 for the whole line.
    pub column: usize,
    /// In the same unit as `column`.
    pub width: usize,
}

/// A position in a file. Lines and columns count from 1; in a table, a column is a cell.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub file: String,
    pub line: usize,
    pub column: usize,
    /// The source line, and how many of its characters to underline.
    pub excerpt: Option<(String, usize)>,
}

impl Place {
    pub fn new(file: &str, line: usize, column: usize) -> Self {
        Self { file: file.to_owned(), line, column, excerpt: None }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        [self.line, self.column].iter().take_while(|n| **n > 0).try_for_each(|n| write!(f, ":{n}"))
    }
}

/// One error or warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Arc<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    code: Code,
    subject: Option<String>,
    severity: Severity,
    message: String,
    place: Option<Place>,
    fix: Option<String>,
}

impl Diagnostic {
    /// What kind of thing this is about.
    pub fn code(&self) -> Code {
        self.0.code
    }

    /// Whether the work could go on.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.0.fix.as_deref()
    }

    /// The name of the thing that it is about, for the codes that say they have one.
    pub fn subject(&self) -> Option<&str> {
        self.0.subject.as_deref()
    }

    /// The file at fault, if there is one.
    pub fn file(&self) -> Option<&str> {
        self.place().map(|place| place.file.as_str())
    }

    /// The position within that file, if it is known.
    pub fn span(&self) -> Option<Span> {
        let Place { line, column, excerpt, .. } = self.place().filter(|place| place.line > 0)?;
        Some(Span { line: *line, column: *column, width: excerpt.as_ref().map_or(1, |(_, width)| *width) })
    }
}

impl Diagnostic {
    fn new(code: Code, severity: Severity, message: String) -> Self {
        Self(Arc::new(Details { code, subject: None, severity, message, place: None, fix: None }))
    }

    pub(crate) fn error(code: Code, message: impl Into<String>) -> Self {
        Self::new(code, Severity::Error, message.into())
    }

    pub(crate) fn warning(code: Code, message: impl Into<String>) -> Self {
        Self::new(code, Severity::Warning, message.into())
    }

    pub(crate) fn missing_data(code: Code, message: impl Into<String>) -> Self {
        Self::new(code, Severity::MissingData, message.into())
    }

    pub(crate) fn with_subject(mut self, subject: &str) -> Self {
        Arc::make_mut(&mut self.0).subject = Some(subject.to_owned());
        self
    }

    pub(crate) fn io(action: &str, path: impl AsRef<std::path::Path>, cause: impl fmt::Display) -> Self {
        Self::error(Code::Io, format!("cannot {action} {}: {cause}", path.as_ref().display()))
    }

    pub(crate) fn at(mut self, place: Place) -> Self {
        Arc::make_mut(&mut self.0).place = Some(place);
        self
    }

    pub(crate) fn fix(mut self, fix: impl Into<String>) -> Self {
        Arc::make_mut(&mut self.0).fix = Some(fix.into());
        self
    }

    /// Puts `subject`, such as an index code, in front of the message.
    pub(crate) fn about(mut self, subject: impl fmt::Display) -> Self {
        Arc::make_mut(&mut self.0).message = format!("{subject}: {}", self.0.message);
        self
    }

    pub(crate) fn into_warning(mut self) -> Self {
        Arc::make_mut(&mut self.0).severity = Severity::Warning;
        self
    }

    pub(crate) fn is_warning(&self) -> bool {
        self.0.severity == Severity::Warning
    }

    pub(crate) fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    pub(crate) fn json(&self) -> serde_json::Value {
        let (file, line, column) =
            self.place().map_or((None, None, None), |at| (Some(&at.file), Some(at.line), Some(at.column)));
        let code = self.code().as_str();
        let message = self.message();
        json!({ "code": code, "message": message, "file": file, "line": line, "column": column, "fix": self.help() })
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = if self.is_warning() { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(self.message()));
        if let Some(place) = self.place() {
            group = match &place.excerpt {
                Some((line, width)) => {
                    let byte = |chars: usize| line.char_indices().nth(chars).map_or(line.len(), |(at, _)| at);
                    let start = place.column.saturating_sub(1);
                    let mark = AnnotationKind::Primary.span(byte(start)..byte(start + width));
                    group.element(Snippet::source(line).path(&place.file).line_start(place.line).annotation(mark))
                }
                None => group.element(Origin::path(place.to_string())),
            };
        }
        if let Some(fix) = self.help() {
            group = group.element(Level::HELP.message(fix));
        }
        f.write_str(&Renderer::plain().render(&[group]))
    }
}

/// Everything found wrong in one pass. It prints each diagnostic with its source line.
#[derive(Clone, Debug)]
pub struct Error(Vec<Diagnostic>);

impl Error {
    /// Each fault, in the order of files and lines.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }

    pub(crate) fn is_missing_data(&self) -> bool {
        self.0.iter().all(|diagnostic| diagnostic.0.severity == Severity::MissingData)
    }

    pub(crate) fn about(self, subject: impl fmt::Display) -> Self {
        Self(self.0.into_iter().map(|diagnostic| diagnostic.about(&subject)).collect())
    }

    /// The messages alone, on one line.
    pub(crate) fn summary(&self) -> String {
        self.0.iter().map(Diagnostic::message).collect::<Vec<_>>().join("; ")
    }

    /// Fails with all of `diagnostics`, if there are any.
    pub(crate) fn unless_empty(diagnostics: Vec<Diagnostic>) -> Result<()> {
        if diagnostics.is_empty() { Ok(()) } else { Err(Self(diagnostics)) }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n\n"))
    }
}

impl std::error::Error for Diagnostic {}

impl std::error::Error for Error {}

/// Collects diagnostics, so that reading can go on past the first.
#[derive(Debug, Default)]
pub(crate) struct Log(Mutex<Vec<Diagnostic>>);

impl Log {
    pub fn add(&self, diagnostic: Diagnostic) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(diagnostic);
    }

    pub fn errors(&self) -> usize {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .iter()
            .filter(|diagnostic| !diagnostic.is_warning())
            .count()
    }

    /// The value of `result`, or `None` after noting its error.
    pub fn keep<T>(&self, result: Result<T, impl Into<Error>>) -> Option<T> {
        result.map_err(|error| error.into().0.into_iter().for_each(|diagnostic| self.add(diagnostic))).ok()
    }

    /// All diagnostics without repeats, in file order whichever thread found them.
    pub fn into_sorted(self) -> Vec<Diagnostic> {
        let mut diagnostics = self.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        diagnostics.sort_by(|a, b| (a.place(), a.message()).cmp(&(b.place(), b.message())));
        diagnostics.dedup();
        diagnostics
    }

    /// The warnings, or the errors if there are any.
    pub fn finish(self) -> Result<Vec<Diagnostic>> {
        let (warnings, errors) = self.into_sorted().into_iter().partition(Diagnostic::is_warning);
        Error::unless_empty(errors).map(|()| warnings)
    }
}
