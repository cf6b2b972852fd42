//! OpenSSH's `allowed_signers` file, which says whose key is whose.

use std::path::Path;

use chrono::{DateTime, Local, NaiveDateTime, Utc};
use wildmatch::WildMatch;

use super::{NAMESPACE, keys};
use crate::basics::diagnostic::{Code, Diagnostic, Place, Result};
use crate::basics::text::quoted;
use crate::ledger::Entry;
use crate::ledger::entry::is_of_stream;

/// Who may sign with which key, for [`Ledger::replay_signed`](crate::Ledger::replay_signed).
#[derive(Clone, Debug)]
pub struct Signers {
    lines: Vec<Line>,
    required_from: Option<i64>,
}

#[derive(Clone, Debug, Default)]
struct Line {
    /// Patterns with commas between, as are the namespaces.
    principals: String,
    namespaces: Option<String>,
    valid_after: Option<DateTime<Utc>>,
    valid_before: Option<DateTime<Utc>>,
    /// Such a key vouches for certificates, and does not sign by itself.
    is_authority: bool,
    fingerprint: String,
}

impl Signers {
    /// Reads a file in the format that `ssh-keygen` and git use.
    ///
    /// # Errors
    /// If it cannot be read, or a line is faulty.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = std::fs::read_to_string(path).map_err(|cause| Diagnostic::io("read the signers", path, cause))?;
        let mut lines = Vec::new();
        for (number, line) in (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim)) {
            if !line.is_empty() && !line.starts_with('#') {
                let faulty = |cause: String| {
                    Diagnostic::error(Code::SignatureRefused, cause)
                        .at(Place::new(&path.display().to_string(), number, 0))
                        .fix("write a name, any options, and then the line of the key's `.pub` file")
                };
                lines.push(Line::parse(line)?.map_err(faulty)?);
            }
        }
        Ok(Self { lines, required_from: None })
    }

    /// The same, where each publication, proposal and rejection from the entry `first` on must be signed.
    #[must_use]
    pub fn required_from(self, first: i64) -> Self {
        Self { required_from: Some(first), ..self }
    }

    pub(super) fn allow_unsigned(&self, entry: &Entry) -> Result<()> {
        if self.required_from.is_some_and(|first| entry.id >= first) && !is_of_stream(&entry.kind) {
            return Err(Diagnostic::error(Code::SignatureRefused, format!("entry {} is not signed", entry.id)).into());
        }
        Ok(())
    }

    pub(super) fn allow(&self, entry: &Entry, fingerprint: &str) -> bool {
        let actor = entry.actor().unwrap_or_default();
        let time = entry.recorded_at.parse::<DateTime<Utc>>().ok();
        self.lines.iter().any(|line| {
            line.fingerprint == fingerprint
                && !line.is_authority
                && matches(&line.principals, &actor)
                && line.namespaces.as_ref().is_none_or(|patterns| matches(patterns, NAMESPACE))
                && line.valid_after.is_none_or(|first| time.is_some_and(|time| time >= first))
                && line.valid_before.is_none_or(|last| time.is_some_and(|time| time <= last))
        })
    }
}

impl Line {
    /// The inner error says what is wrong with the line.
    fn parse(text: &str) -> Result<Result<Self, String>> {
        let words = split_outside_quotes(text, char::is_whitespace);
        let key_at = |at: usize| words.get(at..at + 2).map_or(Ok(None), |key| keys::fingerprint_of(&key.join(" ")));
        let (options, fingerprint) = match (key_at(1)?, key_at(2)?) {
            (Some(fingerprint), _) => ("", fingerprint),
            (None, Some(fingerprint)) => (words[1], fingerprint),
            (None, None) => return Ok(Err("this line has no public key after its name".to_owned())),
        };
        let line = Self { principals: words[0].trim_matches('"').to_owned(), fingerprint, ..Self::default() };
        Ok(split_outside_quotes(options, |letter| letter == ',').into_iter().try_fold(line, Self::with_option))
    }

    fn with_option(mut self, option: &str) -> Result<Self, String> {
        let (name, value) = option.split_once('=').unwrap_or((option, ""));
        let value = value.trim_matches('"');
        let time = || time(value).ok_or_else(|| format!("{} is no time such as 20260131", quoted(value)));
        match name.to_ascii_lowercase().as_str() {
            "cert-authority" => self.is_authority = true,
            "namespaces" => self.namespaces = Some(value.to_owned()),
            "valid-after" => self.valid_after = Some(time()?),
            "valid-before" => self.valid_before = Some(time()?),
            _ => return Err(format!("there is no option {}", quoted(name))),
        }
        Ok(self)
    }
}

fn split_outside_quotes(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let mut is_quoted = false;
    let parts = text.split(|letter| {
        is_quoted ^= letter == '"';
        !is_quoted && is_separator(letter)
    });
    parts.filter(|part| !part.is_empty()).collect()
}

/// `YYYYMMDD[HHMM[SS]]`, in local time unless it ends in `Z`.
fn time(text: &str) -> Option<DateTime<Utc>> {
    let digits = text.trim_end_matches(['Z', 'z']);
    [8, 12, 14].contains(&digits.len()).then_some(())?;
    let time = NaiveDateTime::parse_from_str(&format!("{digits:0<14}"), "%Y%m%d%H%M%S").ok()?;
    if digits == text { Some(time.and_local_timezone(Local).earliest()?.to_utc()) } else { Some(time.and_utc()) }
}

/// Whether `name` matches one of `patterns`, and none of those that begin with `!`.
fn matches(patterns: &str, name: &str) -> bool {
    let fits = |pattern: &str| WildMatch::new(pattern).matches(name);
    patterns.split(',').any(fits) && !patterns.split(',').filter_map(|pattern| pattern.strip_prefix('!')).any(fits)
}
