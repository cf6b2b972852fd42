use std::path::PathBuf;

use super::Verdict;
use super::common::Definitions;
use super::output::write_to;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::market::Market;
use crate::report::Methodology;

/// Write an index's methodology for clients, from its definition
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook methodology RUEURAIF --output RUEURAIF.html")]
pub(super) struct Args {
    /// An index, or a template for all the indices that extend it
    code: String,
    /// An .html or .md file [default: Markdown, to standard output]
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// State the rules as of this date [default: today]
    #[arg(long, value_name = "DATE")]
    at: Option<Date>,
    /// A data folder, whose calendar gives the holidays for the coming reviews
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let extension =
            self.output.as_ref().map(|file| file.extension().unwrap_or_default().to_string_lossy().to_lowercase());
        let is_html = match extension.as_deref() {
            Some("html" | "htm") => true,
            Some("md") | None => false,
            Some(_) => {
                let fix = "name an .html or .md file; for a PDF, print the page from a browser";
                return Err(Diagnostic::error(Code::InvalidOption, "a methodology is not written in this format")
                    .fix(fix)
                    .into());
            }
        };
        let catalog = definitions.load()?;
        let market = self.data.map(|folder| Market::load(folder, &catalog)).transpose()?;
        let document = Methodology::new(&catalog, &self.code, market.as_ref(), self.at.unwrap_or_else(Date::today))?;
        write_to(self.output.as_deref(), |out| {
            if is_html { out.write_all(document.to_html().as_bytes()) } else { document.write_markdown(out) }
        })?;
        Ok(Verdict::Passed)
    }
}
