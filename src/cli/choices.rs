//! The words that flags take for the library's enums, kept here so that clap is no part of the library's API.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::families::{Check, CurveTable};
use crate::tables::{Format, Style};

/// The words for a value, of which the help shows the first.
type Choice<T> = (&'static [&'static str], T);

pub(super) const FORMATS: &[Choice<Format>] = &[
    (&["table"], Format::Table),
    (&["csv"], Format::Csv),
    (&["json"], Format::Json),
    (&["parquet"], Format::Parquet),
    (&["xlsx"], Format::Xlsx),
];

pub(super) const STYLES: &[Choice<Style>] =
    &[(&["text", "table", "yaml"], Style::Text), (&["markdown", "md"], Style::Markdown), (&["json"], Style::Json)];

pub(super) const CURVE_TABLES: &[Choice<CurveTable>] = &[
    (&["yields"], CurveTable::Yields),
    (&["bonds"], CurveTable::Bonds),
    (&["parameters"], CurveTable::Parameters),
    (&["base"], CurveTable::Base),
];

pub(super) const CHECKS: &[Choice<Check>] = &[
    (&["coverage"], Check::Coverage),
    (&["unchanged"], Check::Unchanged),
    (&["move"], Check::Move),
    (&["outlier"], Check::Outlier),
    (&["future"], Check::Future),
    (&["corporate_action"], Check::CorporateAction),
];

pub(super) fn chosen<T: Copy>(choices: &[Choice<T>], word: &str) -> Option<T> {
    choices.iter().find(|(words, _)| words.iter().any(|known| known.eq_ignore_ascii_case(word))).map(|choice| choice.1)
}

pub(super) fn one_of<T: Copy + Send + Sync>(choices: &'static [Choice<T>]) -> impl TypedValueParser<Value = T> {
    let words = choices.iter().map(|(words, _)| PossibleValue::new(words[0]).aliases(&words[1..]));
    PossibleValuesParser::new(words).try_map(move |word| chosen(choices, &word).ok_or("it is not a possible value"))
}
