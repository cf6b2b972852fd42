use indexmap::IndexMap;
use serde_json::json;

use super::Verdict;
use super::common::{Data, Definitions, Prose, Waivers, say, stray_decisions, write_to};
use crate::definition::Index;
use crate::engine::Engine;
use crate::input::Folder;
use crate::market::{LAYOUTS, Market};
use crate::output::Style;
use crate::problem::{Log, Problem, Result};
use crate::text::{counted, slip_of};

/// List all that is wrong or doubtful in a data folder, and which indices it can serve
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook check --data demo-market")]
pub(super) struct Args {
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
        self.data.spare(self.output.output.as_deref())?;
        let (catalog, folder, log) = (definitions.load()?, Folder::open(&self.data.data)?, Log::default());
        let market = Market::read(&folder, &catalog.scales, &log);
        let doubts = market.doubts.iter().map(|doubt| doubt.problem(&market));
        let doubts = doubts.chain(market.days_without_prices()).chain(stray_decisions(&market, &catalog));
        doubts.chain(misnamed_files(&folder, &market)).for_each(|problem| log.add(problem));
        if !LAYOUTS.iter().any(|layout| market.has(layout.name)) {
            let message = format!("{} holds no table", self.data.data.display());
            log.add(Problem::error(message).fix("docs/data.md gives the tables' names; `rulebook import` makes them"));
        }
        let (warnings, errors): (Vec<_>, Vec<_>) = log.into_sorted().into_iter().partition(Problem::is_warning);

        let indices: Vec<&Index> = catalog.indices().collect();
        let request = self.waivers.request(&catalog, &indices)?;
        let (mut served, mut unserved) = (Vec::new(), IndexMap::<String, Vec<&str>>::new());
        for (index, run) in indices.iter().zip(Engine::new(&catalog, &market, &request).run(&indices)) {
            match run {
                Ok(_) => served.push(index.code()),
                Err(error) => unserved.entry(error.summary()).or_default().push(index.code()),
            }
        }

        write_to(self.output.output.as_deref(), |out| {
            if self.output.style() == Style::Json {
                let all = |problems: &[Problem]| problems.iter().map(Problem::json).collect::<Vec<_>>();
                let unserved: Vec<_> =
                    unserved.iter().map(|(reason, codes)| json!({ "indices": codes, "reason": reason })).collect();
                let result = json!({ "errors": all(&errors), "warnings": all(&warnings), "can_serve": served, "cannot_serve": unserved });
                return writeln!(out, "{result:#}");
            }
            errors.iter().chain(&warnings).try_for_each(|problem| writeln!(out, "{problem}\n"))?;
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

/// Files that are passed over, though their names are close to those of absent tables.
fn misnamed_files(folder: &Folder, market: &Market) -> Vec<Problem> {
    let misnamed = |name: &str| {
        let stem = name.split(['.', ' ']).next()?;
        let meant = slip_of(stem, LAYOUTS.iter().map(|layout| layout.name).filter(|table| !market.has(table)))?;
        Some(
            Problem::warning(format!("the file {name} is not read"))
                .fix(format!("if it is the {meant} table, name it {meant}.csv or {meant}.xlsx")),
        )
    };
    folder.names().filter_map(misnamed).collect()
}
