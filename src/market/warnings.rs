//! Data that can be read but are probably wrong.

use super::Market;
use super::bonds::BondId;
use super::prices::PriceSource;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::Fixed;

/// About one bond. A run tells of it if the bond is a constituent on any day that it holds.
#[derive(Clone, Debug)]
pub(crate) struct DataWarning {
    pub bond: BondId,
    /// The first and last day on which it holds.
    pub date: Date,
    pub until: Date,
    pub(super) cause: Cause,
}

/// Those about prices may be very many, so they are put into words only when told.
#[derive(Clone, Debug)]
pub(super) enum Cause {
    Terms(Diagnostic),
    Stale(Seen),
    Jump(Seen, Seen),
    /// A bid and its ask, which give no mid.
    FaultyQuote(Seen, Fixed),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Seen {
    pub date: Date,
    pub price: Fixed,
    pub source: PriceSource,
    pub line: u32,
}

impl DataWarning {
    pub(super) fn about_terms(bond: BondId, dates: std::ops::RangeInclusive<Date>, warning: Diagnostic) -> Self {
        Self { bond, date: *dates.start(), until: *dates.end(), cause: Cause::Terms(warning) }
    }

    pub(super) fn is_about_terms(&self) -> bool {
        matches!(self.cause, Cause::Terms(_))
    }

    /// Whether it bears on an index that is priced from `source`.
    pub fn concerns(&self, source: PriceSource) -> bool {
        match &self.cause {
            Cause::Terms(_) => true,
            Cause::Stale(seen) | Cause::Jump(seen, _) => seen.source.speaks_for(source),
            Cause::FaultyQuote(seen, _) => seen.source == source,
        }
    }

    pub fn diagnostic(&self, market: &Market) -> Diagnostic {
        let id = market.bonds[self.bond].id_on(self.date);
        let until = self.until;
        let (message, fix, at) = match &self.cause {
            Cause::Terms(warning) => return warning.clone(),
            Cause::Jump(Seen { date, price, source, .. }, jump) => (
                format!(
                    "the {} of {id} jumps from {price} on {date} to {} on {}",
                    source.noun(),
                    jump.price,
                    jump.date
                ),
                "check both prices and their units; `limits.largest_jump` in format.yaml sets what counts as a jump",
                jump,
            ),
            Cause::FaultyQuote(bid @ Seen { date, price, .. }, ask) => (
                format!(
                    "the quote of {id} on {date} is {}, with a bid of {price} and an ask of {ask}, so its last mid price stands",
                    if price > ask { "crossed" } else { "too wide" }
                ),
                "check the bid and the ask; `limits.widest_spread` in format.yaml sets what counts as too wide",
                bid,
            ),
            Cause::Stale(last @ Seen { date, price, source, .. }) => (
                format!(
                    "the {} of {id} is stale: {price} of {date} stands for {} days, to {until}",
                    source.noun(),
                    until - *date
                ),
                "add the missing prices; `limits.longest_stale` in format.yaml sets what counts as stale",
                last,
            ),
        };
        Diagnostic::warning(Code::SuspectData, message)
            .at(market.prices.place(at.line as usize, at.source.figure()))
            .fix(fix)
    }
}
