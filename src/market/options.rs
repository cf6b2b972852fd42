//! The options table: snapshots of option chains.

use std::sync::Arc;

use rayon::prelude::*;

use crate::basics::date::{Instant, Moment, rfc3339};
use crate::basics::diagnostic::{Code, Diagnostic, Log};
use crate::basics::number::Fixed;
use crate::tables::{Batch, CellBuffer, ColumnHandle, InputTable, Keyword, Layout, Row};

pub(super) const LAYOUT: Layout = Layout {
    name: "options",
    required: &["time", "underlying", "expiry", "strike", "type"],
    optional: &["bid", "ask", "last", "settlement", "theoretical", "future", "cycle", "fast_market"],
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Right {
    Call,
    Put,
}

impl Keyword for Right {
    const WORDS: &'static [(&'static str, Self)] =
        &[("call", Self::Call), ("put", Self::Put), ("c", Self::Call), ("p", Self::Put)];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cycle {
    Weekly,
    Monthly,
    Quarterly,
}

impl Keyword for Cycle {
    const WORDS: &'static [(&'static str, Self)] =
        &[("weekly", Self::Weekly), ("monthly", Self::Monthly), ("quarterly", Self::Quarterly)];
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct OptionQuote {
    pub strike: Fixed,
    pub right: Right,
    pub fast_market: bool,
    line: u32,
    /// Bid, ask, last, settlement and theoretical; negative for none, which halves their size.
    prices: [i64; 5],
}

impl OptionQuote {
    /// An option of which the data say nothing.
    pub fn unlisted(strike: Fixed, right: Right) -> Self {
        Self { strike, right, fast_market: false, line: 0, prices: [-1; 5] }
    }

    /// A zero bid, ask or trade is none.
    pub fn bid(&self) -> Option<Fixed> {
        self.price(0, 1)
    }

    pub fn ask(&self) -> Option<Fixed> {
        self.price(1, 1)
    }

    pub fn last(&self) -> Option<Fixed> {
        self.price(2, 1)
    }

    pub fn settlement(&self) -> Option<Fixed> {
        self.price(3, 0)
    }

    pub fn theoretical(&self) -> Option<Fixed> {
        self.price(4, 0)
    }

    fn price(&self, at: usize, least: i64) -> Option<Fixed> {
        Some(Fixed(self.prices[at])).filter(|price| price.0 >= least)
    }

    pub fn is_crossed(&self) -> bool {
        self.bid().zip(self.ask()).is_some_and(|(bid, ask)| bid > ask)
    }
}

/// The rows of one series at one time.
#[derive(Clone, Debug)]
pub(crate) struct Chain {
    pub time: Instant,
    /// In capitals.
    pub underlying: Arc<str>,
    pub expiry: Moment,
    pub future: Option<Arc<str>>,
    pub cycle: Option<Cycle>,
    /// By strike, then right.
    pub quotes: Vec<OptionQuote>,
}

struct Columns<'a> {
    /// The cells that the rows of a chain share.
    shared: [ColumnHandle<'a>; 5],
    strike: ColumnHandle<'a>,
    right: ColumnHandle<'a>,
    fast_market: ColumnHandle<'a>,
    prices: [ColumnHandle<'a>; 5],
}

impl<'a> Columns<'a> {
    fn new(column: impl Fn(&'static str) -> ColumnHandle<'a>) -> Self {
        Self {
            shared: ["time", "underlying", "expiry", "future", "cycle"].map(&column),
            strike: column("strike"),
            right: column("type"),
            fast_market: column("fast_market"),
            prices: ["bid", "ask", "last", "settlement", "theoretical"].map(&column),
        }
    }

    #[inline(always)]
    fn quote(&self, row: &Row<'_>) -> Result<OptionQuote, Diagnostic> {
        let mut quote = OptionQuote::unlisted(row.positive(&self.strike)?, row.get(&self.right)?);
        for (price, column) in quote.prices.iter_mut().zip(&self.prices).filter(|(_, column)| column.position.is_some())
        {
            let given = row.unsigned::<Fixed>(column).or_else(|fault| tiny_model_price(row, column).ok_or(fault))?;
            *price = given.map_or(-1, |price| price.0);
        }
        Ok(OptionQuote {
            fast_market: row.optional(&self.fast_market)?.unwrap_or(false),
            line: row.line as u32,
            ..quote
        })
    }

    /// The chains of `batch`, as [`Self::quote`] and [`Chain::parse`] would read its rows. `None` leaves it to them.
    fn chains(&self, batch: &Batch<'_>) -> Option<Vec<Chain>> {
        let rights = batch.values(&self.right)?;
        let are_fast = batch.values(&self.fast_market)?;
        let at_least = |column, least: Fixed| {
            batch.numbers(column).filter(|cells| cells.bounds().is_none_or(|(own, _)| own >= least))
        };
        let strikes = at_least(&self.strike, Fixed(1))?;
        let mut quotes = Vec::with_capacity(batch.len());
        for (row, line) in batch.lines().enumerate() {
            let quote = OptionQuote::unlisted(strikes.get(row)?, rights[row]?);
            quotes.push(OptionQuote { fast_market: are_fast[row].unwrap_or(false), line, ..quote });
        }
        for (at, column) in self.prices.iter().enumerate().filter(|(_, column)| column.position.is_some()) {
            let prices = at_least(column, Fixed::ZERO)?;
            (0..)
                .zip(&mut quotes)
                .for_each(|(row, quote)| quote.prices[at] = prices.get(row).map_or(-1, |price| price.0));
        }
        let mut chains = Vec::new();
        let mut buffer = CellBuffer::default();
        for start in batch.changes(&self.shared)?.into_iter().rev() {
            let quotes = if start == 0 { std::mem::take(&mut quotes) } else { quotes.split_off(start) };
            chains.push(Chain { quotes, ..Chain::parse(&batch.row(start, &mut buffer)).ok()? });
        }
        chains.reverse();
        Some(chains)
    }
}

/// Rounding in a pricing model can leave a worthless option a hair below zero.
#[cold]
fn tiny_model_price(row: &Row<'_>, column: &ColumnHandle<'_>) -> Option<Option<Fixed>> {
    let is_tiny = row.get::<f64>(column).is_ok_and(|price| (-0.01..=0.0).contains(&price));
    (column.name == "theoretical" && is_tiny).then_some(Some(Fixed::ZERO))
}

impl Chain {
    /// A chain of this one row.
    pub fn parse(row: &Row<'_>) -> Result<Self, Diagnostic> {
        Ok(Self {
            time: row.get("time")?,
            underlying: row.name("underlying")?.to_uppercase().into(),
            expiry: row.get("expiry")?,
            future: row.optional("future")?,
            cycle: row.optional("cycle")?,
            quotes: vec![Columns::new(|name| row.heading.column(name)).quote(row)?],
        })
    }

    /// Moves its rows to `earlier` if that is of the same series and time.
    fn merge_into(&mut self, earlier: &mut Self) -> bool {
        let is_same = self.key() == earlier.key();
        if is_same {
            earlier.quotes.append(&mut self.quotes);
            earlier.future = earlier.future.take().or(self.future.take());
            earlier.cycle = earlier.cycle.or(self.cycle);
        }
        is_same
    }

    fn key(&self) -> (Instant, &str, Moment) {
        (self.time, &self.underlying, self.expiry)
    }
}

/// In order of time, underlying and expiry.
pub(super) fn read(table: Option<InputTable>, log: &Log) -> Vec<Chain> {
    let Some(table) = table else { return Vec::new() };
    let columns = Columns::new(|name| table.heading.column(name));
    let add = |(chains, run): &mut (Vec<Chain>, [Vec<u8>; 5]), row: &Row<'_>| {
        // Batches leave `run` empty.
        let continues =
            !run[0].is_empty() && columns.shared.iter().zip(&*run).all(|(column, text)| row.raw(column) == text);
        match chains.last_mut().filter(|_| continues) {
            Some(chain) => chain.quotes.push(columns.quote(row)?),
            None => {
                let mut chain = Chain::parse(row)?;
                chain.quotes.reserve(chains.last().map_or(0, |last| last.quotes.len()));
                chains.push(chain);
                *run = columns.shared.each_ref().map(|column| row.raw(column).to_owned());
            }
        }
        Ok(())
    };
    let add_batch =
        |(chains, _): &mut (Vec<Chain>, _), batch: &Batch<'_>| columns.chains(batch).map(|more| chains.extend(more));
    let blocks = table.fold_batches(log, Some(&add_batch), add, |(mut chains, _)| {
        chains.dedup_by(Chain::merge_into);
        chains.iter_mut().for_each(|chain| chain.quotes.shrink_to_fit());
        chains
    });
    let mut chains: Vec<Chain> = blocks.into_iter().flatten().collect();
    chains.sort_by(|a, b| a.key().cmp(&b.key()));
    chains.dedup_by(Chain::merge_into);
    chains.par_iter_mut().for_each(|Chain { time, underlying, expiry, quotes, .. }| {
        if quotes.is_sorted_by(|a, b| (a.strike, a.right) < (b.strike, b.right)) {
            return;
        }
        quotes.sort_by_key(|quote| (quote.strike, quote.right));
        quotes.dedup_by(|quote, first| {
            let repeated = (quote.strike, quote.right) == (first.strike, first.right);
            if repeated {
                let strike = quote.strike;
                let right = quote.right.word();
                let series = expiry.date();
                let message = format!(
                    "{underlying} series {series} has a repeated strike at {}: the {strike} {right} is also on {}",
                    rfc3339(*time),
                    table.origin.describe(first.line as usize)
                );
                let diagnostic = Diagnostic::error(Code::ConflictingRows, message)
                    .at(table.place(quote.line as usize, "strike"))
                    .fix("keep one of the rows");
                log.add(if quote.prices == first.prices { diagnostic.into_warning() } else { diagnostic });
            }
            repeated
        });
    });
    chains
}
