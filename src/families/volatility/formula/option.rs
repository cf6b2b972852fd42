//! What is known of one option: its latest row, the day's trades, and its settlement prices.

use super::price::mid;
use crate::basics::date::{Date, Instant};
use crate::basics::number::Fixed;
use crate::families::volatility::settings::OptionPrice;
use crate::market::{OptionQuote, Right};

#[derive(Clone, Copy)]
pub(super) struct Settlement {
    pub price: Fixed,
    /// The day of the row that gave it.
    pub given_on: Date,
    /// Whether it was given as its day's own. Other settlement prices belong to some earlier day.
    is_closing: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Listed {
    pub quote: OptionQuote,
    /// The time and day of its last row.
    pub time: Instant,
    pub day: Date,
    /// The day's last trade, with its time.
    pub trade: Option<(Fixed, Instant)>,
    /// The day's last trade or mid, whichever is later.
    pub latest: Option<Fixed>,
    /// The day's last model price.
    pub theoretical: Option<Fixed>,
    /// That of an earlier day.
    pub settlement: Option<Settlement>,
    /// Today's own settlement price, with the time of its row.
    pub closing: Option<(Fixed, Instant)>,
}

impl Listed {
    pub fn unlisted(strike: Fixed, right: Right, time: Instant) -> Self {
        let quote = OptionQuote::unlisted(strike, right);
        Self {
            quote,
            time,
            day: Date::MIN,
            trade: None,
            latest: None,
            theoretical: None,
            settlement: None,
            closing: None,
        }
    }

    pub fn key(&self) -> (Fixed, Right) {
        (self.quote.strike, self.quote.right)
    }

    /// Takes in a row of `day`. With `is_closing`, a new settlement price in it is that day's own.
    #[inline]
    pub fn update(&mut self, quote: &OptionQuote, (time, day): (Instant, Date), is_closing: bool, rule: &OptionPrice) {
        self.quote = *quote;
        self.time = time;
        self.day = day;
        self.trade = quote.last().map(|price| (price, time)).or(self.trade);
        self.latest = quote.last().or_else(|| mid(quote, rule)).or(self.latest);
        self.theoretical = quote.theoretical().or(self.theoretical);
        let Some(price) = quote.settlement() else { return };
        match self.settlement {
            // A feed may repeat the previous day's price in every row, those after the close included.
            Some(known) if is_closing && known.price == price && known.given_on == day => {}
            _ if is_closing => self.closing = Some((price, time)),
            // Some vendors write a day's own price into all of its rows afterwards.
            Some(known) if known.is_closing => {}
            _ => self.settlement = Some(Settlement { price, given_on: day, is_closing: false }),
        }
    }

    /// As it stands on a new day, before any row. `previous_day` is the last day of the data, if that is recent.
    pub fn overnight(&self, previous_day: Option<Date>) -> Self {
        let own = self.closing.map(|(price, _)| Settlement { price, given_on: self.day, is_closing: true });
        let settlement = own
            .or(self.settlement)
            .map(|known| Settlement { is_closing: known.is_closing && Some(known.given_on) == previous_day, ..known });
        Self { day: self.day, settlement, ..Self::unlisted(self.quote.strike, self.quote.right, self.time) }
    }

    /// The same before the correction `previous-settlement`, when only the last row counted.
    pub fn overnight_from_last_row(&self) -> Self {
        let settlement =
            self.quote.settlement().map(|price| Settlement { price, given_on: self.day, is_closing: false });
        Self { settlement, ..self.overnight(None) }
    }
}
