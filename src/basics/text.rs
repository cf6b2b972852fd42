//! Small helpers for the wording of messages.

use std::fmt::Display;

/// The choice that `word` is most likely a misspelling of.
pub(crate) fn nearest<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    within(word, choices, (word.chars().count() / 3).max(1))
}

/// Like [`nearest`], but only for a slip so small that `word` is hardly a name of its own.
pub(crate) fn slip_of<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    within(word, choices, (word.chars().count() / 4).min(2))
}

fn within<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>, edits: usize) -> Option<&'a str> {
    let word = word.to_lowercase();
    choices
        .into_iter()
        .filter(|choice| choice.chars().count().abs_diff(word.chars().count()) <= edits)
        .map(|choice| (strsim::osa_distance(&word, &choice.to_lowercase()), choice))
        .filter(|(distance, _)| *distance <= edits)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, choice)| choice)
}

/// A fix for an unknown `word`: the nearest choice, else all of them.
pub(crate) fn suggest<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> String {
    let choices: Vec<&str> = choices.into_iter().collect();
    match nearest(word, choices.iter().copied()) {
        Some(choice) => format!("did you mean `{choice}`?"),
        None if choices.is_empty() => "remove it".to_owned(),
        None => format!("use one of: {}", some_of(&choices, 30)),
    }
}

/// The first `limit` items, with a count of the rest.
pub(crate) fn some_of(items: impl IntoIterator<Item = impl Display>, limit: usize) -> String {
    let mut items = items.into_iter();
    let shown = items.by_ref().take(limit).map(|item| item.to_string()).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        rest => format!("{shown} and {rest} more"),
    }
}

/// Users' text in backticks, cut short if it would swamp a message.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// "1 bond", "2 bonds".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    match (count, noun) {
        (1, _) | (_, "series") => format!("{count} {noun}"),
        (_, "index") => format!("{count} indices"),
        _ => format!("{count} {noun}s"),
    }
}

/// " (clause 3.1.2)", " (Appendix 1)", or nothing.
pub(crate) fn cite(clause: Option<&impl Display>) -> String {
    match clause.map(ToString::to_string) {
        Some(clause) if clause.starts_with(|c: char| c.is_ascii_digit()) => format!(" (clause {clause})"),
        Some(clause) => format!(" ({clause})"),
        None => String::new(),
    }
}

/// Two lower-case digits for each byte.
pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(crate) fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
