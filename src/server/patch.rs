//! Unsaved definitions as a patch that `git apply` takes.

use std::collections::BTreeMap;
use std::time::Duration;

use similar::{ChangeTag, TextDiff};

use crate::analysis::preview::DefinitionFiles;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::yaml::Source;

const BYTE_ORDER_MARK: &str = "\u{feff}";

/// Paths are within the folder of definitions. A shipped file is not in that folder, so it comes as a new one.
pub(super) fn patch(saved: &DefinitionFiles<'_>, texts: &BTreeMap<String, String>) -> Result<String, Diagnostic> {
    let of_file = |(name, text): (&String, &String)| {
        let path = format!("b/{name}");
        Ok(match saved.find(name) {
            Some(old) if old.text == *text => String::new(),
            Some(old) if !old.is_shipped() => {
                let on_disk = as_on_disk(old)?;
                unified(&on_disk, &written_like(&on_disk, &old.text, text), [&format!("a/{name}"), &path])
            }
            _ => unified("", text, ["/dev/null", &path]),
        })
    };
    texts.iter().map(of_file).collect()
}

pub(super) fn unified(old: &str, new: &str, [before, after]: [&str; 2]) -> String {
    lines(old, new).unified_diff().header(before, after).to_string()
}

fn lines<'t>(old: &'t str, new: &'t str) -> TextDiff<'t, 't, 't, str> {
    TextDiff::configure().timeout(Duration::from_secs(1)).diff_lines(old, new)
}

/// With the mark and the line ends that reading has removed.
fn as_on_disk(source: &Source) -> Result<String, Diagnostic> {
    let bytes = std::fs::read(&source.name).unwrap_or_default();
    // If the file has changed since, git compares it with the text that was loaded.
    if Source::decode(source.name.clone(), &bytes).is_ok_and(|now| now.text != source.text) {
        return Ok(source.text.clone());
    }
    let text = String::from_utf8(bytes).ok().filter(|text| !text.replace("\r\n", "").contains(['\r', '\0']));
    text.ok_or_else(|| {
        let message = format!("{} is not in UTF-8 with ordinary line ends, so no patch can change it", source.name);
        Diagnostic::warning(Code::NotApplicable, message).fix("download the file instead")
    })
}

/// `new` with the mark and the line ends of `on_disk`, which reads as `old`. The lines that stay keep their own ends.
fn written_like(on_disk: &str, old: &str, new: &str) -> String {
    let unmarked = on_disk.strip_prefix(BYTE_ORDER_MARK);
    let own_lines: Vec<&str> = unmarked.unwrap_or(on_disk).split_inclusive('\n').collect();
    let line_end = if on_disk.contains("\r\n") { "\r\n" } else { "\n" };
    let mut written = unmarked.map_or("", |_| BYTE_ORDER_MARK).to_owned();
    for change in lines(old, new).iter_all_changes() {
        match (change.tag(), change.old_index().and_then(|at| own_lines.get(at))) {
            (ChangeTag::Delete, _) => {}
            (ChangeTag::Equal, Some(line)) => written.push_str(line),
            _ => written.push_str(&change.value().replace('\n', line_end)),
        }
    }
    written
}
