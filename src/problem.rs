//! Errors and warnings: where, why, and what to do about it.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Severity {
    Warning,
    /// The data are sound but lack something that one index needs, so other indices can still run.
    Lack,
    Error,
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
pub(crate) struct Problem(Arc<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    severity: Severity,
    message: String,
    place: Option<Place>,
    fix: Option<String>,
}

impl Problem {
    fn new(severity: Severity, message: String) -> Self {
        Self(Arc::new(Details { severity, message, place: None, fix: None }))
    }

    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message.into())
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message.into())
    }

    pub fn lack(message: impl Into<String>) -> Self {
        Self::new(Severity::Lack, message.into())
    }

    pub fn io(action: &str, path: impl AsRef<std::path::Path>, cause: impl fmt::Display) -> Self {
        Self::error(format!("cannot {action} {}: {cause}", path.as_ref().display()))
    }

    pub fn at(mut self, place: Place) -> Self {
        Arc::make_mut(&mut self.0).place = Some(place);
        self
    }

    pub fn fix(mut self, fix: impl Into<String>) -> Self {
        Arc::make_mut(&mut self.0).fix = Some(fix.into());
        self
    }

    /// Puts `subject`, such as an index code, in front of the message.
    pub fn about(mut self, subject: impl fmt::Display) -> Self {
        Arc::make_mut(&mut self.0).message = format!("{subject}: {}", self.0.message);
        self
    }

    pub fn into_warning(mut self) -> Self {
        Arc::make_mut(&mut self.0).severity = Severity::Warning;
        self
    }

    pub fn is_warning(&self) -> bool {
        self.0.severity == Severity::Warning
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    pub fn json(&self) -> serde_json::Value {
        let (file, line, column) =
            self.place().map_or((None, None, None), |at| (Some(&at.file), Some(at.line), Some(at.column)));
        serde_json::json!({ "message": self.message(), "file": file, "line": line, "column": column, "fix": self.suggestion() })
    }

    pub fn suggestion(&self) -> Option<&str> {
        self.0.fix.as_deref()
    }
}

impl fmt::Display for Problem {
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
        if let Some(fix) = self.suggestion() {
            group = group.element(Level::HELP.message(fix));
        }
        f.write_str(&Renderer::plain().render(&[group]))
    }
}

/// Everything found wrong in one pass. It prints as the command line prints it.
#[derive(Clone, Debug)]
pub struct Error(Vec<Problem>);

impl Error {
    pub(crate) fn problems(&self) -> &[Problem] {
        &self.0
    }

    pub(crate) fn is_lack(&self) -> bool {
        self.0.iter().all(|problem| problem.0.severity == Severity::Lack)
    }

    pub(crate) fn about(self, subject: impl fmt::Display) -> Self {
        Self(self.0.into_iter().map(|problem| problem.about(&subject)).collect())
    }

    /// The messages alone, on one line.
    pub(crate) fn summary(&self) -> String {
        self.0.iter().map(Problem::message).collect::<Vec<_>>().join("; ")
    }

    /// Fails with all of `problems`, if there are any.
    pub(crate) fn unless_empty(problems: Vec<Problem>) -> Result<()> {
        if problems.is_empty() { Ok(()) } else { Err(Self(problems)) }
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self(vec![problem])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(Problem::to_string).collect::<Vec<_>>().join("\n\n"))
    }
}

impl std::error::Error for Error {}

/// Collects problems, so that reading can go on past the first.
#[derive(Debug, Default)]
pub(crate) struct Log(Mutex<Vec<Problem>>);

impl Log {
    pub fn add(&self, problem: Problem) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(problem);
    }

    pub fn errors(&self) -> usize {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).iter().filter(|problem| !problem.is_warning()).count()
    }

    /// The value of `result`, or `None` after noting its error.
    pub fn keep<T>(&self, result: Result<T, impl Into<Error>>) -> Option<T> {
        result.map_err(|error| error.into().0.into_iter().for_each(|problem| self.add(problem))).ok()
    }

    /// All problems without repeats, in file order whichever thread found them.
    pub fn into_sorted(self) -> Vec<Problem> {
        let mut problems = self.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        problems.sort_by(|a, b| (a.place(), a.message()).cmp(&(b.place(), b.message())));
        problems.dedup();
        problems
    }

    /// The warnings, or the errors if there are any.
    pub fn finish(self) -> Result<Vec<Problem>> {
        let (warnings, errors) = self.into_sorted().into_iter().partition(Problem::is_warning);
        Error::unless_empty(errors).map(|()| warnings)
    }
}
