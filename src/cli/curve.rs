use super::Verdict;
use super::common::{Data, Decimals, Definitions, Output, Terms, Waivers, load_market};
use crate::date::Date;
use crate::engine::Engine;
use crate::engine::curve::{curve_of, picture};
use crate::number::Fixed;
use crate::output::curve;
use crate::problem::Result;

/// Evaluate one day's yield curve: its yields, its bonds or its parameters
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook curve ZCYC --data demo-market --terms 0,0.5,4")]
pub(super) struct Args {
    code: String,
    /// The day [default: the last]
    #[arg(long)]
    date: Option<Date>,
    /// Which table to write
    #[arg(long, default_value = "yields")]
    table: Table,
    #[command(flatten)]
    terms: Terms,
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    waivers: Waivers,
    #[command(flatten)]
    decimals: Decimals,
    #[command(flatten)]
    output: Output,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Table {
    /// Spot, forward and par yields, and discount factors
    Yields,
    /// Each bond's estimated price and yield, correction and residual
    Bonds,
    /// The parameters, as curve.csv holds them
    Parameters,
    /// The base with its corrections, as curve_bonds.csv holds it
    Base,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let catalog = definitions.load()?;
        let index = catalog.get(&self.code)?;
        let request = self.waivers.request(&catalog, &[index])?;
        let market = load_market(&self.data.data, &catalog, definitions)?;
        let picture = picture(&Engine::new(&catalog, &market, &request), index, self.date)
            .map_err(|error| error.about(index.code()))?;
        definitions.warn(&picture.warnings);

        let own = curve_of(index, picture.state.date)?.terms.iter().filter_map(|term| Fixed::from_decimal(term.0));
        let terms = if self.terms.terms.is_empty() { own.collect() } else { self.terms.terms };
        let grid = match self.table {
            Table::Yields => curve::yields(&picture, &terms, self.decimals.decimals.unwrap_or(4)),
            Table::Bonds => curve::bonds(&picture, &market, self.decimals.decimals.unwrap_or(4)),
            Table::Parameters => curve::parameters(&picture, self.decimals.decimals),
            Table::Base => curve::base(&picture, &market),
        };
        self.output.write(|out| grid.write(self.output.format(), out))?;
        Ok(Verdict::Passed)
    }
}
