//! Prices in 32nds, as US Treasuries are quoted.

use crate::basics::number::Fixed;
use crate::tables::{FromCell, Notation, Unreadable};

/// In percent. `99-16` is 99.5, a plus adds half a 32nd, and a third digit counts eighths of one.
pub(super) struct ThirtySeconds(pub Fixed);

/// What may follow the 32nds, with its eighths of one.
const FRACTIONS: [(&str, i64); 8] =
    [("", 0), ("+", 4), ("¼", 2), ("½", 4), ("¾", 6), ("1/4", 2), ("1/2", 4), ("3/4", 6)];

fn whole_number(digits: &str) -> Option<i64> {
    digits.parse::<u16>().ok().filter(|_| !digits.starts_with('+')).map(i64::from)
}

/// In 256ths of a percent.
fn parse(text: &str) -> Option<i64> {
    let (whole, rest) = text.split_once(['-', '\'', ':']).unwrap_or((text, "00"));
    let (parts, fraction) = rest.split_at_checked(2)?;
    let named = FRACTIONS.iter().find(|(sign, _)| *sign == fraction.trim()).map(|(_, eighths)| *eighths);
    let eighths = named.or_else(|| whole_number(fraction).filter(|eighths| *eighths < 8 && fraction.len() == 1))?;
    Some(256 * whole_number(whole)? + 8 * whole_number(parts).filter(|parts| *parts < 32)? + eighths)
}

impl FromCell for ThirtySeconds {
    const HAS_MISSING_WORDS: bool = true;

    /// A point is refused, because `99.16` may mean 99.5 or just what it says.
    fn from_cell(text: &str, _: &Notation) -> Result<Self, Unreadable> {
        parse(text).and_then(|parts| Fixed::ONE.times_ratio(parts, 256)).map(Self).ok_or(Unreadable {
            cause: "is not a price in 32nds",
            fix: "write it like 99-16, 99-16+ or 99-172, with two digits for the 32nds".into(),
        })
    }
}
