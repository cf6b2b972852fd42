//! Which of the exchange's answers given indices and dates need.

mod client;

use std::collections::BTreeSet;

use indexmap::IndexSet;

pub(crate) use self::client::{Client, Settings};
use crate::date::{Date, Instant};
use crate::definition::spec::Family;
use crate::definition::{Catalog, Index};
use crate::import::{Gathered, Importer, is_empty, is_weekly};
use crate::input::Answer;
use crate::market::Calendar;
use crate::problem::{Problem, Result};
use crate::progress;

/// How many of an underlying's monthly and quarterly series are taken, nearest first.
const SERIES: usize = 4;
/// An anchor is looked for this far before the first date, to reach over holidays.
const ANCHOR_REACH_DAYS: i32 = 14;

pub(crate) struct Download<'a, 'm> {
    pub client: &'a mut Client,
    pub importer: &'a mut Importer<'m>,
    pub from: Date,
    pub to: Date,
}

/// An id as one part of an address.
fn escaped(id: &str) -> String {
    let escape = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"-_".contains(&byte) {
            (byte as char).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    id.bytes().map(escape).collect()
}

impl Download<'_, '_> {
    pub fn all(&mut self, catalog: &Catalog, indices: &[&Index]) -> Result<()> {
        let of = |family| indices.iter().copied().filter(move |index| index.kind().family() == family);
        let mapping = self.importer.mapping();
        let mut underlyings = IndexSet::new();
        for (index, variance) in
            of(Family::Volatility).filter_map(|index| Some((index, index.latest().variance.as_ref()?)))
        {
            let known = mapping.underlyings.values().find(|known| known.eq_ignore_ascii_case(&variance.underlying));
            underlyings.insert(known.ok_or_else(|| {
                Problem::error(format!(
                    "{}: the exchange has no options on {} that the mapping knows",
                    index.code(),
                    variance.underlying
                ))
                .fix("supply its options table yourself, or add the underlying to `underlyings` in the mapping")
            })?);
        }
        self.bonds(catalog, &of(Family::Bonds).collect::<Vec<_>>())?;
        for index in of(Family::Bonds) {
            let (code, from) = (escaped(mapping.exchange_code(index.code())), self.from - ANCHOR_REACH_DAYS);
            let path = format!(
                "history/engines/stock/markets/index/securities/{code}.json?iss.meta=off&from={from}&till={}",
                self.to
            );
            self.client.pages(&path, "history")?.iter().try_for_each(|page| self.take(page, None))?;
        }
        if of(Family::Curve).next().is_some() {
            self.curves()?;
        }
        underlyings.into_iter().try_for_each(|underlying| self.options(underlying))?;
        if self.importer.is_empty() {
            let message = format!("the service has no data from {} to {}", self.from, self.to);
            return Err(Problem::error(message).fix("give trading days with --from and --to").into());
        }
        Ok(())
    }

    fn take(&mut self, answer: &Answer, time: Option<Instant>) -> Result<()> {
        if is_empty(answer) {
            Ok(())
        } else {
            self.importer.merge(Gathered::new(answer, self.importer.mapping(), time)?)
        }
    }

    /// Prices from the look-back of the review in force on the first date, and the terms of every bond in them.
    fn bonds(&mut self, catalog: &Catalog, indices: &[&Index]) -> Result<()> {
        let (mut open, mut first, mut boards) = (indices.to_vec(), self.from, IndexSet::new());
        while let Some(index) = open.pop() {
            open.extend(index.sources().filter_map(|code| catalog.get(code).ok()));
            let review = crate::review::in_force(index, &Calendar::default(), self.from);
            first = review.map_or(first, |dates| first.min(dates.window.map_or(dates.day, |(start, _)| start)));
            let rules = || index.latest().eligibility.values().filter(|rule| rule.field.as_deref() == Some("sector"));
            let is_wanted = |sector: &str| rules().all(|rule| rule.admits(&sector.into(), false) == Ok(true));
            let wanted = self.importer.mapping().sector_boards.iter().filter(|(sector, _)| is_wanted(sector));
            boards.extend(wanted.flat_map(|(_, boards)| boards).filter(|_| index.sources().next().is_none()));
        }
        let mut ids = BTreeSet::new();
        // A fortnight more, so that the look-back is covered even if it opens on holidays.
        let days: Vec<Date> = (first - ANCHOR_REACH_DAYS).through(self.to).collect();
        let bar = progress::bar("prices", boards.len() * days.len());
        for board in boards.iter().map(|board| escaped(board)) {
            for date in bar.wrap_iter(days.iter()) {
                let path = format!(
                    "history/engines/stock/markets/bonds/boards/{board}/securities.json?iss.meta=off&date={date}"
                );
                for page in self.client.pages(&path, "history")? {
                    ids.extend(page.block("history").iter().flat_map(|block| block.texts("secid")).map(escaped));
                    self.take(&page, None)?;
                }
            }
            // Without market data: today's prices would lie beyond the dates asked for.
            let path =
                format!("engines/stock/markets/bonds/boards/{board}/securities.json?iss.meta=off&iss.only=securities");
            let mut answer = self.client.get_fresh(&path)?;
            answer.blocks.retain(|block| block.name == "securities");
            self.take(&answer, None)?;
        }
        drop(bar);
        for id in progress::bar("terms and payments", ids.len()).wrap_iter(ids.iter()) {
            for path in [
                format!("securities/{id}.json?iss.meta=off&iss.only=description"),
                format!("securities/{id}/bondization.json?iss.meta=off&limit=unlimited"),
            ] {
                let answer = self.client.get(&path)?;
                self.take(&answer, None)?;
            }
        }
        Ok(())
    }

    fn curves(&mut self) -> Result<()> {
        let days: Vec<Date> = self.from.through(self.to).collect();
        for date in progress::bar("curves", days.len()).wrap_iter(days.iter()) {
            let answer = self.client.get(&format!("engines/stock/zcyc.json?iss.meta=off&date={date}"))?;
            self.take(&answer, None)?;
        }
        Ok(())
    }

    /// The boards as they stand now: the service keeps no history of quotes.
    fn options(&mut self, underlying: &str) -> Result<()> {
        let asset = escaped(underlying);
        let listed = self
            .client
            .get_fresh(&format!("engines/futures/markets/options/securities.json?iss.meta=off&assets={asset}"))?;
        let (mut expiries, mut time) = (BTreeSet::<Date>::new(), None);
        listed.block("securities").iter().try_for_each(|block| {
            block.each(|row| {
                let is_wanted = row.text("assetcode") == underlying && !is_weekly(row.text("secid"));
                expiries.extend(row.optional::<Date>("lasttradedate")?.filter(|_| is_wanted));
                Ok(())
            })
        })?;
        listed.block("marketdata").iter().try_for_each(|block| {
            block.each(|row| row.optional::<Instant>("systime").map(|stamp| time = time.max(stamp)))
        })?;
        if expiries.is_empty() {
            return Err(Problem::error(format!("{} lists no options on {underlying}", listed.file)).into());
        }
        let mut paths = vec!["engines/futures/markets/forts/securities.json?iss.meta=off".to_owned()];
        paths.extend(expiries.iter().take(SERIES).map(|expiry| {
            format!("statistics/engines/futures/markets/options/assets/{asset}/optionboard.json?iss.meta=off&expiration_date={expiry}")
        }));
        for path in paths {
            let answer = self.client.get_fresh(&path)?;
            self.take(&answer, time)?;
        }
        Ok(())
    }
}
