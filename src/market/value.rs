//! The value of a field, as rules and hooks see it.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use rust_decimal::Decimal;

use super::scales::Rating;
use crate::basics::date::Date;
use crate::basics::number::{Fixed, brief};
use crate::basics::text::quoted;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    #[default]
    Missing,
    Number(Decimal),
    Text(Arc<str>),
    Flag(bool),
    Date(Date),
    Rating(Rating),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Number,
    Text,
    Flag,
    Date,
    Rating,
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Number => "a number",
            Self::Text => "text",
            Self::Flag => "true or false",
            Self::Date => "a date",
            Self::Rating => "a rating",
        })
    }
}

impl Value {
    pub fn kind(&self) -> Option<Type> {
        match self {
            Self::Missing => None,
            Self::Number(_) => Some(Type::Number),
            Self::Text(_) => Some(Type::Text),
            Self::Flag(_) => Some(Type::Flag),
            Self::Date(_) => Some(Type::Date),
            Self::Rating(_) => Some(Type::Rating),
        }
    }

    pub fn is_missing(&self) -> bool {
        matches!(self, Self::Missing)
    }

    pub fn number(&self) -> Option<Decimal> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    /// `None` unless both are present and of one type, and ratings on one ladder. A better rating is the greater.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => Some(a.cmp(b)),
            (Self::Text(a), Self::Text(b)) => Some(a.cmp(b)),
            (Self::Flag(a), Self::Flag(b)) => Some(a.cmp(b)),
            (Self::Date(a), Self::Date(b)) => Some(a.cmp(b)),
            (Self::Rating(a), Self::Rating(b)) if a.ladder == b.ladder => Some(a.cmp(b)),
            _ => None,
        }
    }

    /// The value with its type, for a message about a mismatch.
    pub fn described(&self) -> String {
        match self {
            Self::Missing => "a missing value".to_owned(),
            Self::Number(_) => format!("the number {self}"),
            Self::Text(text) => format!("the text {}", quoted(text)),
            Self::Flag(_) => format!("`{self}`"),
            Self::Date(_) => format!("the date {self}"),
            Self::Rating(_) => format!("the rating {self}"),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing => f.write_str("missing"),
            Self::Number(number) => brief(*number, 6).fmt(f),
            Self::Text(text) => f.write_str(text),
            Self::Flag(flag) => flag.fmt(f),
            Self::Date(date) => date.fmt(f),
            Self::Rating(rating) => rating.fmt(f),
        }
    }
}

macro_rules! value_from {
    ($($source:ty => $convert:expr),* $(,)?) => {$(
        impl From<$source> for Value {
            fn from(source: $source) -> Self {
                $convert(source)
            }
        }
    )*};
}

value_from! {
    Decimal => Self::Number,
    Fixed => |number: Fixed| Self::Number(number.decimal()),
    i32 => |number: i32| Self::Number(number.into()),
    &str => |text: &str| Self::Text(text.into()),
    Arc<str> => Self::Text,
    bool => Self::Flag,
    Date => Self::Date,
    Rating => Self::Rating,
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Missing, Into::into)
    }
}
