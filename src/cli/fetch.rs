use std::time::Duration;

use super::Verdict;
use super::common::{Data, Definitions};
use super::import::{Merging, report};
use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::basics::text::counted;
use crate::sources::moex::FetchOptions;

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
    #[arg(long, value_name = "URL", default_value_t = FetchOptions::default().base_url)]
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
        let catalog = definitions.load()?;
        let Self { base_url, delay, timeout, retries, .. } = self;
        let from = self.from.map(Date::civil);
        let to = self.to.map(Date::civil);
        let import = self.merging.options();
        let options = FetchOptions { from, to, base_url, delay, timeout, retries, import };
        let summary = crate::fetch(&catalog.select(&self.codes)?, &self.data.data, &catalog, &options)?;
        let resumed =
            (summary.resumed > 0).then(|| format!(", and resumed with {}", counted(summary.resumed, "response")));
        report(
            vec![format!("made {}{}", counted(summary.requests, "request"), resumed.unwrap_or_default())],
            &summary,
            definitions,
        )
    }
}
