//! Faults of YAML's syntax, in plain words.

/// The cause and its fix, for what the parser says of a `line` of `text`, counted from 1.
pub(super) fn in_plain_words(said: &str, text: &str, line: usize) -> (String, String) {
    let is_content = |line: &&str| !line.trim().is_empty() && !line.trim_start().starts_with('#');
    let indent = |line: &str| line.len() - line.trim_start_matches(' ').len();
    let own = text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
    let above = text.lines().take(line.saturating_sub(1)).filter(is_content).last();
    let has = |words: &[&str]| words.iter().any(|word| said.contains(word));
    let plain = |cause: &str, fix: &str| (cause.to_owned(), fix.to_owned());
    match above.map(indent) {
        _ if own.trim_start_matches(' ').starts_with('\t') || has(&["tab"]) => {
            plain("a tab is used to indent", "indent with spaces")
        }
        _ if has(&["quoted"]) => {
            plain("a quote is not closed, or text follows it", "close the quote, and put all the text inside it")
        }
        _ if has(&["flow", "bracket"]) => plain(
            "a bracket is not closed here or above, or a comma is missing",
            "close each `{` and `[`, put commas between the entries, and quote text that contains `: ` or `,`",
        ),
        Some(usual) if usual != indent(own) && has(&["block", "mapping values", "indent"]) => (
            format!("this line is indented by {}, which does not fit the line above, indented by {usual}", indent(own)),
            "indent the keys of one part alike, with spaces".to_owned(),
        ),
        _ if has(&["mapping values"]) => {
            plain("this text contains `: `", "put the text in quotes, or the second key on a line of its own")
        }
        _ if has(&["anchor"]) => {
            plain("`*` begins the name of an anchor that is not defined", "define it first, or quote the text")
        }
        _ => plain(
            "this is neither a `key: value` nor an item of a list",
            "indent with spaces, close every bracket and quote, and quote text that contains `: `",
        ),
    }
}

/// What to write in place of `text`, if that is a percentage such as `5%`.
pub(crate) fn percent_as_fraction(text: &str) -> Option<String> {
    let percent = super::parse_decimal(text.strip_suffix('%')?.trim())?;
    Some(format!("write {} for {text}", (percent / rust_decimal::Decimal::ONE_HUNDRED).normalize()))
}

/// The fix for a `key` without a value, which within braces comes from a stray comma or a missing space.
pub(crate) fn stray_key_fix(key: &str) -> &'static str {
    match key {
        _ if key.contains(':') => "put a space after the colon",
        _ if key.starts_with(|first: char| first.is_ascii_digit()) => {
            "write numbers with a decimal point, and without commas"
        }
        _ => "if this belongs to the text before the comma, put that text in quotes",
    }
}
