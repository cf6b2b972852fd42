//! One cell of a result, and its spelling as text, CSV and JSON.

use std::borrow::Cow;

use chrono::{DateTime, FixedOffset, NaiveDate, SecondsFormat, Utc};
use rust_decimal::Decimal;
use serde_json::Value as Json;

use crate::basics::date::{Date, Moment};
use crate::basics::number::{Fixed, from_float, round};
use crate::tables::digits::{push_decimal, push_moment};

/// One cell of a [`Table`](crate::Table). It displays as CSV has it, without quotation marks.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// No value.
    #[default]
    Empty,
    /// Text, such as an id.
    Text(Cow<'a, str>),
    /// A figure or a count, with the decimal places that it is published to.
    Number(Decimal),
    /// True or false.
    Flag(bool),
    /// A day, which for a value is its close.
    Date(NaiveDate),
    /// A time within a day, on the market's own clock.
    Time(DateTime<FixedOffset>),
    /// When something was recorded.
    Timestamp(DateTime<Utc>),
    /// Several texts, such as ids.
    List(Vec<String>),
}

impl std::fmt::Display for Cell<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&self.plain())
    }
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text.into())
    }
}

macro_rules! cell_from {
    ($($source:ty => $convert:expr),* $(,)?) => {$(
        impl From<$source> for Cell<'_> {
            fn from(source: $source) -> Self {
                $convert(source)
            }
        }
    )*};
}

cell_from! {
    String => |text: String| Self::Text(text.into()),
    Decimal => Self::Number,
    Fixed => |number: Fixed| Self::Number(number.decimal()),
    u32 => |count: u32| Self::Number(count.into()),
    usize => |count: usize| Self::Number(count.into()),
    bool => Self::Flag,
    NaiveDate => Self::Date,
    Date => |date: Date| Self::Date(date.civil()),
    Moment => |moment| match moment {
        Moment::Day(date) => Self::Date(date.civil()),
        Moment::At(time) => Self::Time(time),
    },
}

impl<T: Into<Self>> From<Option<T>> for Cell<'_> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

impl Cell<'_> {
    /// Empty if `value` is not a finite number.
    pub(crate) fn float(value: f64, decimals: u32) -> Self {
        from_float(value).map(|value| round(value, decimals)).into()
    }

    /// With all the digits needed to read `value` back.
    pub(crate) fn exact(value: f64) -> Self {
        value.to_string().parse::<Decimal>().ok().into()
    }

    pub(crate) fn into_owned(self) -> Cell<'static> {
        match self {
            Self::Empty => Cell::Empty,
            Self::Text(text) => Cell::Text(text.into_owned().into()),
            Self::Number(number) => Cell::Number(number),
            Self::Flag(flag) => Cell::Flag(flag),
            Self::Date(date) => Cell::Date(date),
            Self::Time(time) => Cell::Time(time),
            Self::Timestamp(time) => Cell::Timestamp(time),
            Self::List(items) => Cell::List(items),
        }
    }

    #[inline]
    fn push_plain(&self, out: &mut Vec<u8>) {
        match self {
            Self::Empty => {}
            Self::Text(text) => out.extend_from_slice(text.as_bytes()),
            Self::Number(number) => push_decimal(*number, out),
            Self::Flag(flag) => out.extend_from_slice(if *flag { b"true" } else { b"false" }),
            Self::Date(date) => push_moment(Moment::Day((*date).into()), out),
            Self::Time(time) => push_moment(Moment::At(*time), out),
            Self::Timestamp(time) => out.extend(time.to_rfc3339_opts(SecondsFormat::Micros, true).bytes()),
            Self::List(items) => out.extend_from_slice(items.join(", ").as_bytes()),
        }
    }

    pub(crate) fn plain(&self) -> String {
        let mut bytes = Vec::new();
        self.push_plain(&mut bytes);
        String::from_utf8(bytes).unwrap_or_default()
    }

    #[inline]
    pub(crate) fn push_csv(&self, out: &mut Vec<u8>) {
        let text = match self {
            Self::Text(text) => text,
            Self::List(_) => return Cell::from(self.plain()).push_csv(out),
            _ => return self.push_plain(out),
        };
        // A spreadsheet would run such text as a formula; the apostrophe keeps it text.
        let is_formula = text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r']);
        let guard = if is_formula { "'" } else { "" };
        if is_formula || text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r' | b';' | b'\t')) {
            out.extend_from_slice(format!("\"{guard}{}\"", text.replace('"', "\"\"")).as_bytes());
        } else {
            self.push_plain(out);
        }
    }

    pub(super) fn push_json(&self, out: &mut Vec<u8>) {
        match self {
            Self::Empty => out.extend_from_slice(b"null"),
            Self::Number(_) | Self::Flag(_) => self.push_plain(out),
            _ => out.extend(self.json().to_string().bytes()),
        }
    }

    pub(crate) fn json(&self) -> Json {
        match self {
            Self::Empty => Json::Null,
            Self::Number(_) | Self::Flag(_) => self.plain().parse().unwrap_or_default(),
            Self::Text(_) | Self::Date(_) | Self::Time(_) | Self::Timestamp(_) => self.plain().into(),
            Self::List(items) => items.as_slice().into(),
        }
    }
}

#[inline]
pub(crate) fn push_csv_row<'c>(cells: impl IntoIterator<Item = Cell<'c>>, out: &mut Vec<u8>) {
    for (at, cell) in cells.into_iter().enumerate() {
        out.extend((at > 0).then_some(b','));
        cell.push_csv(out);
    }
    out.push(b'\n');
}
