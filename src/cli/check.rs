use serde_json::json;

use super::Verdict;
use super::common::{Data, Definitions, Waivers, say};
use super::output::{Prose, write_to};
use super::settings::Settings;
use crate::analysis::DataCheck;
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::basics::text::counted;
use crate::tables::{DataFolder, Style};

/// List all that is wrong or suspect in a data folder, and which indices it can serve
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook check --data demo-market")]
pub(super) struct Args {
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    data: Data,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    waivers: Waivers,
    #[command(flatten)]
    output: Prose,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        self.data.ensure_not_overwritten(self.output.output.as_deref())?;
        let catalog = definitions.load_with(&self.settings, &[] as &[&str])?;
        let data = DataFolder::open(&self.data.data)?;
        let DataCheck { errors, warnings, served, unserved } = crate::check(&data, &catalog, &self.waivers.options())?;
        write_to(self.output.output.as_deref(), |out| {
            if self.output.style() == Style::Json {
                let all = |diagnostics: &[Diagnostic]| diagnostics.iter().map(Diagnostic::json).collect::<Vec<_>>();
                let unserved: Vec<_> =
                    unserved.iter().map(|(reason, codes)| json!({ "indices": codes, "reason": reason })).collect();
                let result = json!({ "errors": all(&errors), "warnings": all(&warnings), "can_serve": served, "cannot_serve": unserved });
                return writeln!(out, "{result:#}");
            }
            errors.iter().chain(&warnings).try_for_each(|diagnostic| writeln!(out, "{diagnostic}\n"))?;
            unserved
                .iter()
                .try_for_each(|(reason, codes)| writeln!(out, "cannot serve {}: {reason}\n", codes.join(", ")))?;
            let condition = if errors.is_empty() { "" } else { "once the errors are fixed, " };
            let codes = if served.is_empty() { String::new() } else { format!(": {}", served.join(", ")) };
            writeln!(out, "{condition}can serve {}{codes}", counted(served.len(), "index"))
        })?;
        say(format!("{}, {}", counted(errors.len(), "error"), counted(warnings.len(), "warning")));
        Ok(Verdict::of(errors.is_empty() && (warnings.is_empty() || !self.strict)))
    }
}
