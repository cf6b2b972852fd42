//! The options table: snapshots of option chains.

use std::sync::Arc;

use crate::basics::date::{Instant, Moment, rfc3339};
use crate::basics::diagnostic::{Code, Diagnostic, Log};
use crate::basics::number::Fixed;
use crate::tables::{Column, Keyword, Layout, Row, Table};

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
    shared: [Column<'a>; 5],
    strike: Column<'a>,
    right: Column<'a>,
    fast_market: Column<'a>,
    prices: [Column<'a>; 5],
}

impl<'a> Columns<'a> {
    fn new(column: impl Fn(&'static str) -> Column<'a>) -> Self {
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
}

/// Rounding in a pricing model can leave a worthless option a hair below zero.
#[cold]
fn tiny_model_price(row: &Row<'_>, column: &Column<'_>) -> Option<Option<Fixed>> {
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

    fn key(&self) -> (Instant, &str, Moment) {
        (self.time, &self.underlying, self.expiry)
    }
}

/// Like `==`, whose call to the C library takes a quarter of the time of reading a long table.
#[inline]
fn is_same(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len()
        && match a.len() {
            16..=32 => a.first_chunk::<16>() == b.first_chunk() && a.last_chunk::<16>() == b.last_chunk(),
            _ => a.iter().zip(b).all(|(a, b)| a == b),
        }
}

/// In order of time, underlying and expiry.
pub(super) fn read(table: Option<Table>, log: &Log) -> Vec<Chain> {
    let Some(table) = table else { return Vec::new() };
    let columns = Columns::new(|name| table.heading.column(name));
    let add = |(chains, run): &mut (Vec<Chain>, [Vec<u8>; 5]), row: &Row<'_>| {
        let continues = columns.shared.iter().zip(&*run).all(|(column, text)| is_same(row.raw(column), text));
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
    let mut chains: Vec<Chain> = table.fold(log, add, |(chains, _)| chains).into_iter().flatten().collect();
    chains.sort_by(|a, b| a.key().cmp(&b.key()));
    chains.dedup_by(|later, chain| {
        let same = later.key() == chain.key();
        if same {
            chain.quotes.append(&mut later.quotes);
            (chain.future, chain.cycle) = (chain.future.take().or(later.future.take()), chain.cycle.or(later.cycle));
        }
        same
    });
    for Chain { time, underlying, expiry, quotes, .. } in &mut chains {
        if quotes.is_sorted_by(|a, b| (a.strike, a.right) < (b.strike, b.right)) {
            continue;
        }
        quotes.sort_by_key(|quote| (quote.strike, quote.right));
        quotes.dedup_by(|quote, first| {
            let repeated = (quote.strike, quote.right) == (first.strike, first.right);
            if repeated {
                let (strike, right, series) = (quote.strike, quote.right.word(), expiry.date());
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
    }
    chains
}
