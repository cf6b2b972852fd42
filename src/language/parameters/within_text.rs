//! Parameters inside a longer text. In a hook, each becomes a value in Rhai's own spelling.

use super::Values;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::yaml::{Content, Node};
use crate::language::check::Resources;
use crate::language::hooks;

/// The name that `piece`, which follows a `$`, begins with, and the rest of it.
fn split_name(piece: &str) -> (&str, &str) {
    piece.split_at(piece.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(piece.len()))
}

/// Each word that follows a `$` in `text`.
pub(super) fn names(text: &str) -> impl Iterator<Item = &str> {
    text.split('$').skip(1).map(|piece| split_name(piece).0).filter(|name| !name.is_empty())
}

/// Copies `text`, and has `write` add each parameter. That gets the text since the parameter before, and the value.
fn replace<'v>(text: &str, values: &'v Values<'_>, mut write: impl FnMut(&str, &'v Node) -> String) -> String {
    let mut filled = String::new();
    let mut copied = 0;
    for (at, _) in text.match_indices('$') {
        let (name, _) = split_name(&text[at + 1..]);
        if let Some(value) = values.get(name) {
            filled += &text[copied..at];
            filled += &write(&text[copied..at], value);
            copied = at + 1 + name.len();
        }
    }
    filled + &text[copied..]
}

/// A parameter without a value is Rhai's missing value.
fn as_written(value: &Node) -> String {
    match value.text() {
        Some(text) => text.to_owned(),
        None if value.is_null() => "()".to_owned(),
        None => value.to_exact_json().to_string(),
    }
}

/// As in a name or a note.
pub(super) fn plain(text: &str, values: &Values<'_>) -> String {
    replace(text, values, |_, value| as_written(value))
}

/// Text that stands outside quotes becomes a string, unless it is plainly a piece of the script: a field's name after a
/// dot, or an expression. Templates have always been able to take those.
pub(super) fn hook(script: &str, values: &Values<'_>, resources: &Resources<'_>) -> String {
    let variables = resources.grammar.variables();
    let reads_a_field = |text: &str| variables.iter().any(|variable| text.contains(&format!("{variable}.")));
    let (as_code, unquoted) = fill_hook(script, values, false);
    if unquoted.is_empty() || !hooks::compiles(&as_code, &variables) {
        return fill_hook(script, values, true).0;
    }
    for value in unquoted.into_iter().filter(|value| !value.text().is_some_and(reads_a_field)) {
        let warning =
            Diagnostic::warning(Code::SuspectDefinition, "this text is read as a piece of a hook, not as a value");
        resources.log.add(warning.at(value.place()).fix("for a value, put the `$name` in the hook in double quotes"));
    }
    as_code
}

/// The script, and the texts that stand outside quotes in it.
fn fill_hook<'v>(script: &str, values: &'v Values<'_>, quotes_text: bool) -> (String, Vec<&'v Node>) {
    let mut scanner = Scanner::default();
    let mut unquoted = Vec::new();
    let filled = replace(script, values, |before, value| {
        let text = as_written(value);
        let is_number = matches!(value.content, Content::Number(_));
        match scanner.pass(before) {
            Context::Quoted(quote) => escaped(&text, quote),
            Context::Template if text.contains(['`', '$']) => format!("${{\"{}\"}}", escaped(&text, '"')),
            Context::Template => text,
            Context::LineComment | Context::BlockComment => text.replace(['\n', '\r', '*'], " "),
            // After another minus, the two would read as one operator.
            Context::Code if is_number && text.starts_with('-') && before.ends_with('-') => format!(" {text}"),
            Context::Code if is_number || value.text().is_none() || before.ends_with('.') && is_name(&text) => text,
            Context::Code if quotes_text || text.parse::<Date>().is_ok() => format!("\"{}\"", escaped(&text, '"')),
            Context::Code => {
                unquoted.push(value);
                text
            }
        }
    });
    (filled, unquoted)
}

fn is_name(text: &str) -> bool {
    text.split('.').all(|part| split_name(part).1.is_empty())
}

fn escaped(text: &str, quote: char) -> String {
    text.replace('\\', "\\\\").replace(quote, &format!("\\{quote}")).replace('\n', "\\n").replace('\r', "\\r")
}

/// What a place in a script is part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Context {
    Code,
    Quoted(char),
    /// Text in backticks, outside its `${...}` parts.
    Template,
    LineComment,
    BlockComment,
}

/// Follows a script just far enough to tell code from text and comments.
#[derive(Default)]
struct Scanner {
    /// The contexts that are open, the innermost last. Braces are code.
    open: Vec<Context>,
}

impl Scanner {
    /// Moves over `text`, and returns the context at its end.
    fn pass(&mut self, text: &str) -> Context {
        let mut letters = text.chars().peekable();
        while let Some(letter) = letters.next() {
            let mut next_is = |wanted: char| letters.next_if_eq(&wanted).is_some();
            match (self.context(), letter) {
                (Context::Code, '"' | '\'') => self.open.push(Context::Quoted(letter)),
                (Context::Code, '`') => self.open.push(Context::Template),
                (Context::Code, '{') => self.open.push(Context::Code),
                (Context::Code, '/') if next_is('/') => self.open.push(Context::LineComment),
                (Context::Code | Context::BlockComment, '/') if next_is('*') => self.open.push(Context::BlockComment),
                (Context::Template, '$') if next_is('{') => self.open.push(Context::Code),
                (Context::Quoted(_), '\\') => _ = letters.next(),
                (Context::Quoted(quote), _) if letter == quote => _ = self.open.pop(),
                (Context::BlockComment, '*') if next_is('/') => _ = self.open.pop(),
                (Context::Code, '}') | (Context::Template, '`') | (Context::LineComment, '\n') => _ = self.open.pop(),
                _ => {}
            }
        }
        self.context()
    }

    fn context(&self) -> Context {
        self.open.last().copied().unwrap_or(Context::Code)
    }
}
