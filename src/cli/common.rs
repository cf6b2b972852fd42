//! The flags and the printing that commands share.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use rust_decimal::Decimal;

use crate::date::Date;
use crate::definition::spec::Family;
use crate::definition::{Catalog, Index};
use crate::engine::{Engine, Request, Run, check_waivers};
use crate::files::write_atomically;
use crate::input::Folder;
use crate::market::{LAYOUTS, Market};
use crate::number::Fixed;
use crate::output::{Document, Format, Style};
use crate::problem::{Error, Problem, Result};
use crate::text::{counted, nearest, some_of};

const MOST_WARNINGS: usize = 30;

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
    all_warnings: bool,
}

impl Definitions {
    pub fn folders(&self) -> Vec<PathBuf> {
        let default = Some(PathBuf::from("indices")).filter(|folder| self.indices.is_empty() && folder.is_dir());
        self.indices.iter().cloned().chain(default).collect()
    }

    pub fn load(&self) -> Result<Catalog> {
        let catalog = Catalog::load(&self.folders())?;
        self.warn(&catalog.warnings);
        Ok(catalog)
    }

    pub fn warn<'p>(&self, warnings: impl IntoIterator<Item = &'p Problem>) {
        let mut warnings = warnings.into_iter();
        warnings.by_ref().take(if self.all_warnings { usize::MAX } else { MOST_WARNINGS }).for_each(say);
        match warnings.count() {
            0 => {}
            rest => say(format!("note: {} more; --all-warnings prints them", counted(rest, "warning"))),
        }
    }

    /// Runs `indices`. If they were not `named`, those that the data cannot serve are skipped and said to be.
    pub fn calculate<'i>(
        &self,
        engine: &Engine<'_>,
        indices: &[&'i Index],
        named: bool,
    ) -> Result<Vec<(&'i Index, Run)>> {
        let (mut runs, mut failures, mut skipped) = (Vec::new(), Vec::new(), IndexMap::<String, Vec<&str>>::new());
        for (&index, run) in indices.iter().zip(engine.run(indices)) {
            match run {
                Ok(run) => runs.push((index, run)),
                Err(error) if error.is_lack() && !named => {
                    skipped.entry(error.summary()).or_default().push(index.code())
                }
                Err(error) => failures.push((index, error)),
            }
        }
        for (reason, codes) in &skipped {
            say(format!("skipped {}: {reason}", codes.join(", ")));
        }
        Error::unless_empty(by_indices(failures.iter().map(|(index, error)| (*index, error.problems()))))?;
        if runs.is_empty() {
            let fix = "name an index to see how to supply what it needs";
            return Err(Problem::error("these data can serve no index").fix(fix).into());
        }
        self.warn(&by_indices(runs.iter().map(|(index, run)| (*index, &run.warnings[..]))));
        Ok(runs)
    }
}

/// Each distinct problem once, with the codes of the indices that have it.
fn by_indices<'p>(problems: impl Iterator<Item = (&'p Index, &'p [Problem])>) -> Vec<Problem> {
    let mut shared = IndexMap::<_, (&Problem, Vec<&str>), rustc_hash::FxBuildHasher>::default();
    for (index, problems) in problems {
        for problem in problems {
            let (_, codes) = shared
                .entry((problem.message(), problem.place().map(|place| place.line)))
                .or_insert((problem, Vec::new()));
            codes.extend((codes.last() != Some(&index.code())).then_some(index.code()));
        }
    }
    shared.into_values().map(|(problem, codes)| problem.clone().about(some_of(codes, 4))).collect()
}

/// The indices with these codes, or all of them if there are none.
pub(super) fn select<'c>(catalog: &'c Catalog, codes: &[String]) -> Result<Vec<&'c Index>> {
    if codes.is_empty() {
        return Ok(catalog.indices().collect());
    }
    let named = codes.iter().map(|code| catalog.get(code).map(|index| (index.code(), index)));
    Ok(named.collect::<Result<IndexMap<_, _>>>()?.into_values().collect())
}

#[derive(clap::Args)]
pub(super) struct Data {
    /// The data folder
    #[arg(long, value_name = "DIR")]
    pub data: PathBuf,
}

impl Data {
    /// Fails if `output` is one of the folder's tables.
    pub fn spare(&self, output: Option<&Path>) -> Result<()> {
        let Some(output) = output else { return Ok(()) };
        let folder = Folder::open(&self.data)?;
        let mut tables = LAYOUTS.iter().flat_map(|layout| folder.files_of(layout.name));
        Ok(tables.try_for_each(|name| spare(output, &self.data.join(name), "a table of the data folder"))?)
    }
}

fn spare(output: &Path, file: &Path, what: &str) -> Result<(), Problem> {
    let resolved = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    match resolved(output) == resolved(file) {
        true => {
            Err(Problem::error(format!("the output {} is {what}", output.display()))
                .fix("give the result another file"))
        }
        false => Ok(()),
    }
}

/// Reads a data folder, and says what is doubtful in it.
pub(super) fn load_market(path: &Path, catalog: &Catalog, definitions: &Definitions) -> Result<Market> {
    read_market(&Folder::open(path)?, catalog, definitions)
}

pub(super) fn read_market(folder: &Folder, catalog: &Catalog, definitions: &Definitions) -> Result<Market> {
    let market = Market::from_folder(folder, &catalog.scales)?;
    if market.is_made_up {
        say("note: this is a made-up market from `rulebook demo`; none of its values is real");
    }
    definitions.warn(&market.warnings);
    definitions.warn(&stray_decisions(&market, catalog));
    Ok(market)
}

/// A decision under a misspelt code would otherwise be passed over in silence.
pub(super) fn stray_decisions(market: &Market, catalog: &Catalog) -> Vec<Problem> {
    let strays = market.decisions.all().iter().filter(|decision| catalog.get(&decision.index).is_err());
    let stray = |decision: &crate::market::Decision| {
        let near = nearest(&decision.index, catalog.indices().map(Index::code));
        Problem::warning(format!("this decision is for `{}`, which is not a known index", decision.index))
            .at(decision.place.clone())
            .fix(near.map_or("add its definition with --indices".to_owned(), |near| format!("did you mean `{near}`?")))
    };
    strays.map(stray).collect()
}

#[derive(clap::Args, Default)]
pub(super) struct Waivers {
    /// Leave out the eligibility rule with this id; repeatable
    #[arg(long, value_name = "RULE")]
    pub waive: Vec<String>,
}

impl Waivers {
    pub fn request(&self, catalog: &Catalog, indices: &[&Index]) -> Result<Request> {
        check_waivers(catalog, indices, &self.waive)?;
        self.waive.iter().for_each(|rule| say(format!("note: rule `{rule}` is waived")));
        Ok(Request { waived: self.waive.clone(), ..Request::default() })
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
    let plausible = |level: &Decimal| *level > Decimal::ZERO && *level < Decimal::from(10_u64.pow(15));
    text.parse().ok().filter(plausible).ok_or("give a number above zero, like 100")
}

impl Period {
    pub fn request(&self, catalog: &Catalog, indices: &[&Index]) -> Result<Request> {
        if let Some((from, to)) = self.from.zip(self.to).filter(|(from, to)| from > to) {
            return Err(Problem::error(format!("--from {from} is after --to {to}")).into());
        }
        if self.rebase.is_some() && indices.iter().all(|index| index.kind().family() != Family::Bonds) {
            say("note: --rebase is passed over, as only bond indices have a level to set");
        }
        Ok(Request { from: self.from, to: self.to, rebase: self.rebase, ..self.waivers.request(catalog, indices)? })
    }
}

#[derive(clap::Args, Default)]
pub(super) struct Terms {
    /// A curve's terms in years, separated by commas, instead of its definition's
    #[arg(long, value_name = "YEARS", value_delimiter = ',', value_parser = term)]
    pub terms: Vec<Fixed>,
}

fn term(text: &str) -> Result<Fixed, &'static str> {
    let years = text.trim().parse().ok().and_then(Fixed::from_decimal);
    years.filter(|years| (Fixed::ZERO..=Fixed::HUNDRED).contains(years)).ok_or("give a number of years from 0 to 100")
}

#[derive(clap::Args, Default)]
pub(super) struct Decimals {
    /// Decimal places, instead of the definition's rounding
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=18))]
    pub decimals: Option<u32>,
}

#[derive(clap::Args, Default)]
pub(super) struct Output {
    /// How to write the result [default: table, or as the extension of --output says]
    #[arg(long)]
    format: Option<Format>,
    /// Write the result to this file instead of standard output
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

pub(super) fn format_of(path: &Path) -> Option<Format> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "csv" => Some(Format::Csv),
        "json" | "jsonl" => Some(Format::Json),
        _ => None,
    }
}

impl Output {
    pub fn format(&self) -> Format {
        self.stated_format().unwrap_or(Format::Table)
    }

    pub fn stated_format(&self) -> Option<Format> {
        self.format.or_else(|| format_of(self.output.as_ref()?))
    }

    /// Fails if the result would be written over `file`.
    pub fn spare(&self, file: &Path, what: &str) -> Result<(), Problem> {
        self.output.iter().try_for_each(|output| spare(output, file, what))
    }

    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        write_to(self.output.as_deref(), write)
    }
}

#[derive(clap::Args)]
pub(super) struct Prose {
    /// How to write the result [default: text, or as the extension of --output says]
    #[arg(long)]
    format: Option<Style>,
    /// Write the result to this file instead of standard output
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl Prose {
    pub fn style(&self) -> Style {
        let extension = self.output.as_deref().and_then(Path::extension).and_then(|extension| extension.to_str());
        self.format.or_else(|| clap::ValueEnum::from_str(extension?, true).ok()).unwrap_or(Style::Text)
    }

    pub fn write(&self, document: &Document) -> Result<()> {
        write_to(self.output.as_deref(), |out| document.write(self.style(), out))
    }
}

/// Writes to the file, or else to standard output. A reader that has closed the pipe has all it wants.
pub(super) fn write_to(file: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    if let Some(path) = file {
        if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("xlsx") || end.eq_ignore_ascii_case("xls")) {
            return Err(Problem::io("write", path, "workbooks are only read")
                .fix("name a .csv file, which any spreadsheet opens")
                .into());
        }
        return write_atomically(path, write);
    }
    let mut out = io::BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Problem::io("write", "the result", cause).into())
        }
        _ => Ok(()),
    }
}
