use std::time::Duration;

use super::Verdict;
use super::common::{Data, Definitions, say, select};
use super::import::{Merging, report};
use crate::date::Date;
use crate::definition::spec::Family;
use crate::fetch::{Client, Download, Settings};
use crate::import::{Importer, Mapping};
use crate::problem::{Problem, Result};
use crate::text::counted;

/// Download from the Moscow Exchange what indices need, and import it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook fetch RGBI RGBI-tr --from 2026-02-27 --to 2026-04-23 --data market")]
pub(super) struct Args {
    /// The indices to download for
    #[arg(value_name = "CODE", required = true)]
    codes: Vec<String>,
    #[command(flatten)]
    data: Data,
    /// The first date to calculate; the look-back of its review is downloaded too [default: --to]
    #[arg(long, value_name = "DATE")]
    from: Option<Date>,
    /// The last date [default: yesterday]
    #[arg(long, value_name = "DATE")]
    to: Option<Date>,
    /// The address of the ISS service
    #[arg(long, value_name = "URL", default_value = "https://iss.moex.com")]
    base_url: String,
    /// The pause between requests; it doubles with each retry
    #[arg(long, value_name = "SECONDS", default_value = "0.25", value_parser = seconds)]
    delay: Duration,
    /// How long one request may take
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    timeout: Duration,
    /// How often a failed request is tried again
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(..=20))]
    retries: u32,
    #[command(flatten)]
    merging: Merging,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| (0.0..=3600.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give a number of seconds from 0 to 3600")
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let (catalog, data) = (definitions.load()?, &self.data.data);
        let (indices, mapping) =
            (select(&catalog, &self.codes)?, Mapping::load(self.merging.mapping.as_deref(), Some(data))?);
        let today = Date::from(chrono::Utc::now().with_timezone(&mapping.time_zone.0).date_naive());
        let to = self.to.map_or(today - 1, |to| to.min(today));
        let from = self.from.unwrap_or(to);
        if from > to {
            return Err(Problem::error(format!("--from {from} is after the last date, {to}")).into());
        }
        let settings =
            Settings { base_url: self.base_url, delay: self.delay, timeout: self.timeout, retries: self.retries };
        let mut client = Client::new(settings, data.join(".fetch"), mapping.time_zone)?;
        let mut importer = Importer::new(data, &mapping, self.merging.overwrite)?;
        Download { client: &mut client, importer: &mut importer, from, to }.all(&catalog, &indices)?;
        let outcome = importer.finish(&catalog.scales)?;
        client.finish();

        let has = |family| indices.iter().any(|index| index.kind().family() == family);
        if has(Family::Bonds) {
            say("note: the exchange publishes no quote presence and no ratings; supply them, or waive their rules");
        }
        if has(Family::Volatility) {
            say("note: option boards are as they stand now, whatever the dates; the exchange keeps no history of them");
        }
        let resumed = if client.resumed > 0 {
            format!(", and resumed with {}", counted(client.resumed, "answer"))
        } else {
            String::new()
        };
        report(vec![format!("made {}{resumed}", counted(client.requests, "request"))], &outcome, definitions)
    }
}
