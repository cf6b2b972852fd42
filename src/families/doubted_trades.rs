//! Trades far from the last price, which a stream leaves out until others bear them out.

use std::collections::BTreeSet;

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
        self.jumps.push(Jump { instrument: trade.bond, change, waiting: Some(*trade) });
        let tolerance = self.limit / 2.0;
        let is_alike = |jump: &Jump| (jump.change - change).abs() <= tolerance;
        let alike = || self.jumps.iter().filter(|jump| is_alike(jump));
        let is_market = alike().map(|jump| jump.instrument).collect::<BTreeSet<_>>().len() >= MOVING_TOGETHER;
        let is_repeated = alike().filter(|jump| jump.instrument == trade.bond && jump.waiting.is_some()).count() > 1;
        let borne_out =
            |jump: &&mut Jump| is_alike(jump) && (is_market || is_repeated && jump.instrument == trade.bond);
        self.jumps.iter_mut().filter(borne_out).filter_map(|jump| jump.waiting.take()).collect()
    }
}
