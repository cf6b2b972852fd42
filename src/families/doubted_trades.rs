//! Trades far from the last price, which a stream leaves out until others bear them out.

use std::collections::BTreeSet;

use crate::basics::date::rfc3339;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::Fixed;
use crate::market::{InstrumentId, Trade};

/// When this many instruments jump alike, it is the market that moves.
const MOVING_TOGETHER: usize = 3;
/// It bounds the time that a faulty feed can take.
const MOST_REMEMBERED: usize = 1000;

/// Those of one day.
pub(super) struct DoubtedTrades {
    /// How far a trade may be from the last price, as a fraction.
    limit: f64,
    jumps: Vec<Jump>,
}

struct Jump {
    instrument: InstrumentId,
    /// From the last price, as a fraction.
    change: f64,
    /// The trade, while it is left out.
    waiting: Option<Trade>,
}

impl DoubtedTrades {
    pub fn new(limit: f64) -> Self {
        Self { limit, jumps: Vec::new() }
    }

    pub fn is_near(&self, price: Fixed, last_price: Fixed) -> bool {
        (price.float() / last_price.float() - 1.0).abs() <= self.limit
    }

    /// Takes a trade that is not near `last_price`, and returns those that can now be used, in their order. There are none
    /// if nothing bears it out yet.
    pub fn admit(&mut self, trade: &Trade, last_price: Fixed) -> Vec<Trade> {
        let change = trade.price.float() / last_price.float() - 1.0;
        if self.jumps.len() == MOST_REMEMBERED {
            self.jumps.remove(0);
        }
        self.jumps.push(Jump { instrument: trade.instrument, change, waiting: Some(*trade) });
        let tolerance = self.limit / 2.0;
        let is_alike = |jump: &Jump| (jump.change - change).abs() <= tolerance;
        let alike = || self.jumps.iter().filter(|jump| is_alike(jump));
        let is_market = alike().map(|jump| jump.instrument).collect::<BTreeSet<_>>().len() >= MOVING_TOGETHER;
        let is_repeated =
            alike().filter(|jump| jump.instrument == trade.instrument && jump.waiting.is_some()).count() > 1;
        let borne_out =
            |jump: &&mut Jump| is_alike(jump) && (is_market || is_repeated && jump.instrument == trade.instrument);
        self.jumps.iter_mut().filter(borne_out).filter_map(|jump| jump.waiting.take()).collect()
    }
}

/// What is said of a trade that jumps from `last`, given those that are `borne_out`. `table` takes the day's prices.
pub(super) fn warning(id: &str, last: Fixed, trade: &Trade, borne_out: &[Trade], table: &str) -> Diagnostic {
    let jump = format!("the price of {id} jumps from {last} to {} at {}", trade.price, rfc3339(trade.time));
    let outcome = match borne_out {
        [] => "the trade is left out until another bears it out",
        _ => "others bear that out, so it is used",
    };
    Diagnostic::warning(Code::SuspectData, format!("{jump}; {outcome}"))
        .fix(format!("to set the day's price, send it as a row of `{table}` before the close"))
}
