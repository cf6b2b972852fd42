use std::path::PathBuf;

use serde_json::json;

use super::Verdict;
use super::common::{Definitions, say};
use super::output::{Prose, write_to};
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::basics::text::counted;
use crate::language::Catalog;
use crate::tables::Style;

/// Check definitions: report every fault in one pass, and warn of what is probably not meant
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook validate --indices my-indices")]
pub(super) struct Args {
    /// More files or folders to check, laid over the others
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Fail on a warning that no definition acknowledges
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    output: Prose,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let as_json = self.output.style() == Style::Json;
        let file = self.output.output.as_deref();
        let mut catalog = match Catalog::load(&[definitions.folders(), self.paths].concat()) {
            Err(error) if as_json => {
                let errors: Vec<_> = error.diagnostics().iter().map(Diagnostic::json).collect();
                write_to(file, |out| {
                    writeln!(out, "{:#}", json!({ "valid": false, "errors": errors, "warnings": [] }))
                })?;
                return Ok(Verdict::Failed);
            }
            catalog => catalog?,
        };
        definitions.project.apply_to(&mut catalog);
        let lints = catalog.lints();
        let count = catalog.listed().count();
        let open: Vec<&Diagnostic> = catalog
            .warnings()
            .iter()
            .chain(lints.iter().filter(|lint| lint.acknowledged.is_none()).map(|lint| &lint.diagnostic))
            .collect();
        let accepted = || lints.iter().filter_map(|lint| Some((lint, lint.acknowledged.as_ref()?)));
        if as_json {
            let warnings: Vec<_> = open.iter().map(|diagnostic| diagnostic.json()).collect();
            let acknowledged: Vec<_> = accepted()
                .map(|(lint, reason)| json!({ "id": lint.id, "message": lint.diagnostic.message(), "reason": reason }))
                .collect();
            write_to(file, |out| {
                writeln!(
                    out,
                    "{:#}",
                    json!({ "valid": true, "indices": count, "errors": [], "warnings": warnings, "acknowledged": acknowledged })
                )
            })?;
        } else {
            definitions.warn(open.iter().copied());
            if accepted().next().is_some() {
                let shown = if definitions.all_warnings { usize::MAX } else { 0 };
                accepted().take(shown).for_each(|(lint, reason)| {
                    say(format!("acknowledged warning: {} ({reason})", lint.diagnostic.message()))
                });
                say(format!(
                    "note: {} acknowledged in the definitions; --all-warnings lists them",
                    counted(accepted().count(), "warning")
                ));
            }
            write_to(file, |out| writeln!(out, "{} are valid", counted(count, "index")))?;
        }
        let is_clean =
            catalog.warnings().is_empty() && lints.iter().all(|lint| lint.acknowledged.is_some() || lint.is_advice);
        Ok(Verdict::of(is_clean || !self.strict))
    }
}
