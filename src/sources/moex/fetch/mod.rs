//! Which of the exchange's responses given indices and dates need.

mod client;

use std::collections::BTreeSet;
use std::path::Path;
use std::time::Duration;

use chrono::{NaiveDate, Utc};
use indexmap::IndexSet;

pub(crate) use self::client::Client;
use super::import::{Mapping, is_empty, is_weekly, rows_of};
use super::response::IssResponse;
use crate::basics::date::{Date, Instant};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::progress;
use crate::basics::text::some_of;
use crate::families::DataNeed;
use crate::language::{Catalog, Index};
use crate::market::Calendar;
use crate::review::by_rule;
use crate::sources::ImportOptions;
use crate::sources::import::{ImportSummary, Importer};

/// How many of an underlying's monthly and quarterly series are taken, nearest first.
const SERIES: usize = 4;
/// An anchor is looked for this far before the first date, to reach over holidays.
const ANCHOR_REACH_DAYS: i32 = 14;

/// What to download, and from where. Start from `FetchOptions::default()`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FetchOptions {
    /// The first date to calculate, whose review's look-back is downloaded too. The default is `to`.
    pub from: Option<NaiveDate>,
    /// The last date. The default is yesterday.
    pub to: Option<NaiveDate>,
    /// The address of the ISS service, up to or including `/iss`.
    pub base_url: String,
    /// The pause between requests. It doubles with each retry.
    pub delay: Duration,
    /// How long one request may take.
    pub timeout: Duration,
    /// How often a failed request is tried again.
    pub retries: u32,
    /// How the responses are merged into the folder.
    pub import: ImportOptions,
}

impl Default for FetchOptions {
    fn default() -> Self {
        Self {
            from: None,
            to: None,
            base_url: "https://iss.moex.com".to_owned(),
            delay: Duration::from_millis(250),
            timeout: Duration::from_secs(30),
            retries: 5,
            import: ImportOptions::default(),
        }
    }
}

/// Downloads from the Moscow Exchange what `indices` need, and imports it into `folder`.
///
/// # Errors
/// If a request still fails after its retries, or as [`import`](crate::import). The tables are then as they were,
/// and the next call resumes the download.
pub fn fetch(
    indices: &[&Index],
    folder: impl AsRef<Path>,
    catalog: &Catalog,
    options: &FetchOptions,
) -> Result<ImportSummary> {
    let folder = folder.as_ref();
    let mapping = Mapping::load(options.import.mapping.as_deref(), Some(folder))?;
    let today = Date::from(Utc::now().with_timezone(&mapping.time_zone.0).date_naive());
    let to = options.to.map_or(today - 1, |to| today.min(to.into()));
    let from = options.from.map_or(to, Date::from);
    if from > to {
        return Err(Diagnostic::error(
            Code::InvalidOption,
            format!("the first date, {from}, is after the last date, {to}"),
        )
        .into());
    }
    let mut client = Client::new(options.clone(), folder.join(".fetch"), mapping.time_zone)?;
    let mut importer = Importer::new(folder, options.import.overwrite)?;
    let mut download =
        Download { client: &mut client, importer: &mut importer, mapping: &mapping, from, to, warnings: Vec::new() };
    download.all(catalog, indices)?;
    let warnings = download.warnings;
    let mut summary =
        ImportSummary { requests: client.requests, resumed: client.resumed, ..importer.finish(&catalog.scales)? };
    client.finish();
    summary.warnings.extend(warnings);
    summary.notes.extend(client.proxy_note());
    let note = |index: &&Index| match index.family().needs(index)? {
        DataNeed::BondQuotes => Some(
            "the exchange's history has no bid and ask, so an index that is priced at the mid needs them from elsewhere",
        ),
        DataNeed::BondPrices => {
            Some("the exchange publishes no quote presence and no ratings; supply them, or waive their rules")
        }
        DataNeed::OptionChains(_) => {
            Some("option boards are as they stand now, whatever the dates; the exchange keeps no history of them")
        }
        DataNeed::CurveParameters => None,
    };
    summary.notes.splice(..0, indices.iter().filter_map(note).collect::<IndexSet<_>>().into_iter().map(str::to_owned));
    Ok(summary)
}

struct Download<'a> {
    client: &'a mut Client,
    importer: &'a mut Importer,
    mapping: &'a Mapping,
    warnings: Vec<Diagnostic>,
    from: Date,
    to: Date,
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

impl Download<'_> {
    fn all(&mut self, catalog: &Catalog, indices: &[&Index]) -> Result<()> {
        let of = |need| indices.iter().copied().filter(move |index| index.family().needs(index) == Some(need));
        let mapping = self.mapping;
        let mut underlyings = IndexSet::new();
        for index in indices {
            let Some(DataNeed::OptionChains(underlying)) = index.family().needs(index) else { continue };
            let known = mapping.underlyings.values().find(|known| known.eq_ignore_ascii_case(underlying));
            underlyings.insert(known.ok_or_else(|| {
                Diagnostic::error(
                    Code::NotApplicable,
                    format!("{}: the exchange has no options on {} that the mapping knows", index.code(), underlying),
                )
                .fix("supply its options table yourself, or add the underlying to `underlyings` in the mapping")
            })?);
        }
        let is_of_bonds =
            |index: &&Index| matches!(index.family().needs(index), Some(DataNeed::BondPrices | DataNeed::BondQuotes));
        let of_bonds: Vec<&Index> = indices.iter().copied().filter(is_of_bonds).collect();
        self.bonds(catalog, &of_bonds)?;
        for index in of_bonds {
            let code = escaped(mapping.exchange_code(index.code()));
            let from = self.from - ANCHOR_REACH_DAYS;
            let path = format!(
                "history/engines/stock/markets/index/securities/{code}.json?iss.meta=off&from={from}&till={}",
                self.to
            );
            let pages = self.client.pages(&path, "history")?;
            pages.iter().try_for_each(|page| self.take(page, None))?;
            if pages.is_empty() {
                let message = format!(
                    "the service has no history of {} from {from} to {}, so there is no level to start from",
                    mapping.exchange_code(index.code()),
                    self.to
                );
                let fix = "the index may have ended, or have another code there: see `index_codes` in the mapping";
                self.warnings.push(Diagnostic::warning(Code::ImportIncomplete, message).about(index.code()).fix(fix));
            }
        }
        if of(DataNeed::CurveParameters).next().is_some() {
            self.curves()?;
        }
        underlyings.into_iter().try_for_each(|underlying| self.options(underlying))?;
        if self.importer.is_empty() {
            let message = format!("the service has no data from {} to {}", self.from, self.to);
            return Err(Diagnostic::error(Code::MissingData, message).fix("ask for trading days").into());
        }
        Ok(())
    }

    fn take(&mut self, response: &IssResponse, time: Option<Instant>) -> Result<()> {
        if is_empty(response) { Ok(()) } else { self.importer.merge(rows_of(response, self.mapping, time)?) }
    }

    /// Prices from the look-back of the review in force on the first date, and the terms of every bond in them.
    fn bonds(&mut self, catalog: &Catalog, indices: &[&Index]) -> Result<()> {
        let mut open = indices.to_vec();
        let mut first = self.from;
        let mut boards = IndexSet::new();
        while let Some(index) = open.pop() {
            open.extend(index.sources().filter_map(|code| catalog.get(code).ok()));
            let review = by_rule(index, &Calendar::default(), self.from, self.from).first().copied();
            first = review.map_or(first, |dates| first.min(dates.window.map_or(dates.day, |(start, _)| start)));
            let rules = || index.latest().eligibility.values().filter(|rule| rule.field.as_deref() == Some("sector"));
            let is_wanted = |sector: &str| rules().all(|rule| rule.admits(&sector.into(), false) == Ok(true));
            let wanted = self.mapping.sector_boards.iter().filter(|(sector, _)| is_wanted(sector));
            boards.extend(wanted.flat_map(|(_, boards)| boards).filter(|_| index.sources().next().is_none()));
        }
        let mut ids = BTreeSet::new();
        // A fortnight more, so that the look-back is covered even if it opens on holidays.
        let days: Vec<Date> = (first - ANCHOR_REACH_DAYS).through(self.to).collect();
        let bar = progress::bar("prices", boards.len() * days.len());
        for (board, closed) in boards.iter().map(|board| (escaped(board), self.mapping.closed_boards.get(*board))) {
            for date in bar.wrap_iter(days.iter()).filter(|date| closed.is_none_or(|closed| *date <= closed)) {
                let path = format!(
                    "history/engines/stock/markets/bonds/boards/{board}/securities.json?iss.meta=off&date={date}"
                );
                for page in self.client.pages(&path, "history")? {
                    ids.extend(page.block("history").iter().flat_map(|block| block.texts("secid")).map(escaped));
                    self.take(&page, None)?;
                }
            }
            if closed.is_some() {
                continue;
            }
            // Without market data: today's prices would lie beyond the dates asked for.
            let path =
                format!("engines/stock/markets/bonds/boards/{board}/securities.json?iss.meta=off&iss.only=securities");
            let mut response = self.client.get_fresh(&path)?;
            response.blocks.retain(|block| block.name == "securities");
            self.take(&response, None)?;
        }
        drop(bar);
        if ids.is_empty() && !boards.is_empty() {
            let message = format!("the service has no prices from {first} to {} on {}", self.to, some_of(&boards, 10));
            self.warnings.push(
                Diagnostic::warning(Code::ImportIncomplete, message)
                    .fix("check the dates, and `sector_boards` in the mapping"),
            );
        }
        for id in progress::bar("terms and payments", ids.len()).wrap_iter(ids.iter()) {
            for path in [
                format!("securities/{id}.json?iss.meta=off&iss.only=description"),
                format!("securities/{id}/bondization.json?iss.meta=off&limit=unlimited"),
            ] {
                let response = self.client.get(&path)?;
                self.take(&response, None)?;
            }
        }
        Ok(())
    }

    fn curves(&mut self) -> Result<()> {
        let days: Vec<Date> = self.from.through(self.to).collect();
        for date in progress::bar("curves", days.len()).wrap_iter(days.iter()) {
            let response = self.client.get(&format!("engines/stock/zcyc.json?iss.meta=off&date={date}"))?;
            self.take(&response, None)?;
        }
        Ok(())
    }

    /// The boards as they stand now: the service keeps no history of quotes.
    fn options(&mut self, underlying: &str) -> Result<()> {
        let asset = escaped(underlying);
        let listed = self
            .client
            .get_fresh(&format!("engines/futures/markets/options/securities.json?iss.meta=off&assets={asset}"))?;
        let mut expiries = BTreeSet::<Date>::new();
        let mut time = None;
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
            return Err(Diagnostic::error(
                Code::DownloadFailed,
                format!("{} lists no options on {underlying}", listed.file),
            )
            .into());
        }
        let mut paths = vec!["engines/futures/markets/forts/securities.json?iss.meta=off".to_owned()];
        paths.extend(expiries.iter().take(SERIES).map(|expiry| {
            format!("statistics/engines/futures/markets/options/assets/{asset}/optionboard.json?iss.meta=off&expiration_date={expiry}")
        }));
        for path in paths {
            let response = self.client.get_fresh(&path)?;
            self.take(&response, time)?;
        }
        Ok(())
    }
}
