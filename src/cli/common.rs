//! The flags that commands share.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rust_decimal::Decimal;

use super::Verdict;
use super::hints::render;
use super::output::{Output, ensure_not_overwritten};
use super::settings::Settings;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::text::counted;
use crate::engine::{Calculations, Engine, Options, Project, is_level};
use crate::language::{Catalog, Index};
use crate::market::{LAYOUTS, Market};
use crate::tables::{DataFolder, Table};

const MOST_WARNINGS: usize = 30;
pub(super) const MADE_UP: &str = "note: this is a made-up market from `rulebook demo`; none of its values is real";

/// Writes to standard error, which may be closed.
pub(super) fn say(message: impl Display) {
    let _ = writeln!(io::stderr().lock(), "{message}");
}

#[derive(clap::Args)]
pub(super) struct Definitions {
    /// A folder of definitions, laid over the shipped ones; repeatable [default: ./indices if it exists]
    #[arg(long, global = true, value_name = "DIR")]
    pub indices: Vec<PathBuf>,
    /// Print every warning, not only the first few
    #[arg(long, global = true)]
    pub all_warnings: bool,
    #[arg(skip)]
    pub project: Project,
}

impl Definitions {
    pub fn folders(&self) -> Vec<PathBuf> {
        if self.indices.is_empty() && !self.project.indices.is_empty() {
            return self.project.indices.clone();
        }
        let default = Some(PathBuf::from("indices")).filter(|folder| self.indices.is_empty() && folder.is_dir());
        self.indices.iter().cloned().chain(default).collect()
    }

    pub fn load(&self) -> Result<Catalog> {
        self.load_with(&Settings::default(), &[] as &[&str])
    }

    /// With `settings` changed in the indices `codes`, or with none, in every index.
    pub fn load_with(&self, settings: &Settings, codes: &[impl AsRef<str>]) -> Result<Catalog> {
        let mut catalog = Catalog::load(&self.folders())?;
        self.project.apply_to(&mut catalog);
        let catalog = settings.apply(catalog, codes)?;
        self.warn(catalog.warnings());
        Ok(catalog)
    }

    /// Says what is suspect in a market that has been read.
    pub fn introduce(&self, market: &Market) {
        if market.is_made_up() {
            say(MADE_UP);
        }
        self.warn(market.warnings());
    }

    pub fn load_market(&self, folder: &Path, catalog: &Catalog) -> Result<Market> {
        Market::load(folder, catalog).inspect(|market| self.introduce(market))
    }

    /// Loads the definitions, and gives `work` an engine on `data` with the options that `options` makes for the index `code`.
    /// It says the warnings of the table that comes back.
    pub fn tabulate(
        &self,
        (code, settings): (&str, &Settings),
        data: &Data,
        output: &Output,
        options: impl FnOnce(&Index) -> Result<Options>,
        work: impl FnOnce(&Engine, &Index, &Options) -> Result<Table>,
    ) -> Result<Table> {
        data.ensure_not_overwritten(output.output.as_deref())?;
        let catalog = Arc::new(self.load_with(settings, &[code])?);
        let index = catalog.get(code)?;
        let options = options(index)?;
        let engine = Engine::new(catalog.clone(), &DataFolder::open(&data.data)?)?;
        self.introduce(engine.market());
        work(&engine, index, &options).inspect(|table| self.warn(table.warnings()))
    }

    /// Says the calculations' warnings, and the errors of the indices that do not stop the others.
    pub fn accept(&self, calculations: &Calculations<'_>) -> Result<Verdict> {
        self.warn(&calculations.skipped());
        let errors = calculations.errors()?;
        self.warn(&calculations.warnings());
        errors.iter().for_each(|error| say(render(error)));
        Ok(Verdict::of(errors.is_empty()))
    }

    pub fn warn<'p>(&self, warnings: impl IntoIterator<Item = &'p Diagnostic>) {
        let (skipped, warnings): (Vec<_>, Vec<_>) =
            warnings.into_iter().partition(|warning| warning.code() == Code::IndexSkipped);
        let mut warnings = warnings.into_iter();
        let shown = warnings.by_ref().take(if self.all_warnings { usize::MAX } else { MOST_WARNINGS });
        skipped.into_iter().chain(shown).for_each(|warning| say(render(warning)));
        match warnings.count() {
            0 => {}
            rest => say(format!("note: {} more; --all-warnings prints them", counted(rest, "warning"))),
        }
    }
}

#[derive(clap::Args)]
pub(super) struct Data {
    /// The data folder
    #[arg(long, value_name = "DIR")]
    pub data: PathBuf,
}

impl Data {
    /// Fails if `output` is one of the folder's tables.
    pub fn ensure_not_overwritten(&self, output: Option<&Path>) -> Result<()> {
        let Some(output) = output else { return Ok(()) };
        let folder = DataFolder::open(&self.data)?;
        let mut tables = LAYOUTS.iter().flat_map(|layout| folder.files_of(layout.name));
        Ok(tables
            .try_for_each(|name| ensure_not_overwritten(output, &self.data.join(name), "a table of the data folder"))?)
    }
}

#[derive(clap::Args, Default)]
pub(super) struct Waivers {
    /// Leave out the eligibility rule with this id; repeatable
    #[arg(long, value_name = "RULE")]
    pub waive: Vec<String>,
}

impl Waivers {
    pub fn options(&self) -> Options {
        self.waive.iter().for_each(|rule| say(format!("note: rule `{rule}` is waived")));
        Options { waive: self.waive.clone(), ..Options::default() }
    }
}

#[derive(clap::Args, Default)]
pub(super) struct Period {
    /// The first date to give
    #[arg(long, value_name = "DATE")]
    pub from: Option<Date>,
    /// The last date to give
    #[arg(long, value_name = "DATE")]
    pub to: Option<Date>,
    /// The level at the close of --from, instead of the inception or an anchor
    #[arg(long, value_name = "LEVEL", requires = "from", value_parser = level)]
    pub rebase: Option<Decimal>,
    #[command(flatten)]
    pub waivers: Waivers,
}

pub(super) fn level(text: &str) -> Result<Decimal, &'static str> {
    text.parse().ok().filter(|level| is_level(*level)).ok_or("give a number above zero, like 100")
}

impl Period {
    /// `indices` are those named, if any are.
    pub fn options(&self, indices: &[&Index]) -> Result<Options> {
        if let Some((from, to)) = self.from.zip(self.to).filter(|(from, to)| from > to) {
            return Err(Diagnostic::error(Code::InvalidOption, format!("--from {from} is after --to {to}")).into());
        }
        if self.rebase.is_some() && !indices.is_empty() && !indices.iter().any(|index| index.family().has_level()) {
            say("note: --rebase is passed over, as these indices have no level to set");
        }
        Ok(Options {
            from: self.from.map(Date::civil),
            to: self.to.map(Date::civil),
            rebase: self.rebase,
            ..self.waivers.options()
        })
    }
}

#[derive(clap::Args, Default)]
pub(super) struct Terms {
    /// A curve's terms in years, separated by commas, instead of its definition's
    #[arg(long, value_name = "YEARS", value_delimiter = ',', value_parser = term)]
    pub terms: Vec<Decimal>,
}

fn term(text: &str) -> Result<Decimal, &'static str> {
    let years = text.trim().parse().ok().filter(|years| (Decimal::ZERO..=Decimal::ONE_HUNDRED).contains(years));
    years.ok_or("give a number of years from 0 to 100")
}

#[derive(clap::Args, Default)]
pub(super) struct Decimals {
    /// Decimal places, instead of the definition's rounding
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=18))]
    pub decimals: Option<u32>,
}
