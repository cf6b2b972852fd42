//! How far a value may be from another.

use std::fmt;
use std::str::FromStr;

use rust_decimal::Decimal;

use super::diagnostic::{Code, Diagnostic, Error};
use super::number::to_float;

/// The largest error of a value that still passes. It is parsed from points like `0.05`, or a percentage like `0.1%`.
#[derive(Clone, Copy, Debug)]
pub struct Tolerance {
    size: Decimal,
    /// Whether `size` is in percent of the published value, rather than in the value's own units.
    is_relative: bool,
}

impl FromStr for Tolerance {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = text.trim_end_matches('%');
        let size = number
            .parse()
            .or_else(|_| Decimal::from_scientific(number))
            .ok()
            .filter(|size: &Decimal| !size.is_sign_negative());
        Ok(Self {
            size: size.ok_or_else(|| {
                Diagnostic::error(Code::InvalidOption, "give points like 0.05, or a percentage like 0.1%")
            })?,
            is_relative: text.ends_with('%'),
        })
    }
}

impl Tolerance {
    /// In the value's own units.
    pub fn points(size: Decimal) -> Self {
        Self { size, is_relative: false }
    }

    /// In percent of the published value.
    pub fn percent(size: Decimal) -> Self {
        Self { size, is_relative: true }
    }

    pub(crate) fn allows(self, error: Decimal, published: Decimal) -> bool {
        to_float(error.abs())
            <= to_float(self.size) * if self.is_relative { to_float(published.abs()) / 100.0 } else { 1.0 }
    }
}

impl fmt::Display for Tolerance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.size, if self.is_relative { "%" } else { "" })
    }
}
