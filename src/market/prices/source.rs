//! Which of a day's prices a bond is valued at.

use schemars::JsonSchema;
use serde::Deserialize;

use super::day::{Figure, Quote};
use crate::basics::number::Fixed;
use crate::basics::revision::{Correction, Revision};
use crate::tables::Limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum PriceSource {
    Traded,
    Mid,
    Close,
    Bid,
}

impl PriceSource {
    pub const ALL: [Self; 4] = [Self::Traded, Self::Mid, Self::Close, Self::Bid];

    /// The column without which there is no such price.
    pub fn figure(self) -> Figure {
        match self {
            Self::Traded => Figure::Price,
            Self::Mid | Self::Bid => Figure::Bid,
            Self::Close => Figure::Close,
        }
    }

    /// Whether a jump in this price, or its being stale, tells of the `other` too.
    pub fn speaks_for(self, other: Self) -> bool {
        self == other || (self, other) == (Self::Mid, Self::Bid)
    }

    /// For messages.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Traded => "price",
            Self::Mid => "mid price",
            Self::Bid => "bid",
            Self::Close => "closing price",
        }
    }

    /// Clean, in percent of face.
    #[inline(always)]
    pub fn price(self, quote: Quote<'_>, limits: Limits, revision: Revision) -> Option<Fixed> {
        self.price_of(quote.get(self.figure())?, || quote.get(Figure::Ask), limits, revision)
    }

    /// The same for a row whose [figure](Self::figure) is `first`.
    #[inline(always)]
    pub(super) fn price_of(
        self,
        first: Fixed,
        ask: impl FnOnce() -> Option<Fixed>,
        limits: Limits,
        revision: Revision,
    ) -> Option<Fixed> {
        if self != Self::Mid {
            return Some(first);
        }
        let ask = ask().filter(|ask| !revision.has(Correction::FaultyMids) || is_sound(first, *ask, limits))?;
        Some(Fixed((first + ask).0 / 2))
    }
}

/// Whether a quote is neither crossed nor absurdly wide.
fn is_sound(bid: Fixed, ask: Fixed, limits: Limits) -> bool {
    bid <= ask && i128::from((ask - bid).0) * 200 <= i128::from((ask + bid).0) * i128::from(limits.widest_spread)
}
