//! The snapshot that a test case can keep: an index's rules, lists and values.

use std::fmt::Write as _;
use std::path::Path;

use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::files::write_atomically;
use crate::basics::text::{cite, some_of};
use crate::engine::rows;
use crate::families::Run;
use crate::language::Index;
use crate::language::describe::Wording;
use crate::market::Market;
use crate::tables::{Format, Table};

pub(super) fn snapshot(index: &Index, market: &Market, run: &Run) -> String {
    // Writing to memory cannot fail.
    let mut text = String::new();
    for version in &index.versions {
        let _ = writeln!(
            text,
            "# Rules{}",
            if version.from > Date::MIN { format!(" from {}", version.from) } else { String::new() }
        );
        for sentence in version.worded(Wording::Verbatim) {
            let _ = writeln!(text, "{}{}", sentence.text, cite(sentence.clause.as_ref()));
        }
    }
    text.push_str("\n# Lists\n");
    if let Some(held) = index.family().constituents() {
        for list in &run.history.compositions {
            let _ = writeln!(text, "{}: {}", list.from, some_of(list.ids(held.universe(market)), usize::MAX));
        }
    }
    let mut csv = Vec::new();
    let _ = Table::of(rows::VALUES, run.points.iter().map(|point| rows::row(index, point, None)))
        .write(Format::Csv, &mut csv);
    format!("{text}\n# Values\n{}", String::from_utf8_lossy(&csv))
}

pub(super) fn check_snapshot(path: &Path, actual: &str, record: bool) -> Result<Option<Diagnostic>> {
    if record {
        return write_atomically(path, |out| out.write_all(actual.as_bytes())).map(|()| None);
    }
    let advice = "once you have read the change, accept it by recording the snapshots";
    let Ok(recorded) = std::fs::read_to_string(path) else {
        let absent = Diagnostic::error(Code::SnapshotDiffers, format!("there is no snapshot {}", path.display()));
        return Ok(Some(absent.fix("write it by recording the snapshots")));
    };
    let padded = |text: &str, length: usize| {
        text.lines()
            .map(str::to_owned)
            .chain(std::iter::repeat("(nothing)".to_owned()))
            .take(length)
            .collect::<Vec<_>>()
    };
    let length = recorded.lines().count().max(actual.lines().count());
    let differing = (1..)
        .zip(padded(&recorded, length).into_iter().zip(padded(actual, length)))
        .find(|(_, (old, new))| in_current_words(old) != in_current_words(new));
    Ok(differing.map(|(line, (old, new))| {
        let message = format!("{}:{line} differs\n  recorded: {old}\n  now:      {new}", path.display());
        Diagnostic::error(Code::SnapshotDiffers, message).fix(advice)
    }))
}

/// Snapshots and expected errors that users wrote against the first release say "member".
pub(super) fn in_current_words(text: &str) -> String {
    text.replace("member", "constituent")
}
