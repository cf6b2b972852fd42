//! A made-up market on which every shipped index moves and every rule turns some bond away.

mod economy;
mod issues;
mod options;
mod quotes;
mod shares;
mod trades;
mod variable;

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use self::economy::Economy;
use self::shares::ShareTables;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::files::write_atomically;
use crate::language::Catalog;
use crate::market::MADE_UP_LABEL;

/// The size of a made-up market. Start from `DemoOptions::default()`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DemoOptions {
    /// How many bonds are outstanding at any time, from 1 to 100,000. Up to 80 foreign ones come on top.
    pub bonds: u32,
    /// How many years of prices there are from November 2020, from 1 to 100.
    pub years: i32,
    /// The same seed gives the same market.
    pub seed: u64,
    /// Trades and orders a day in government bonds on the last ten days, up to 2,000,000.
    pub events: u32,
    /// Whether prices come with accrued interest, yield and duration.
    pub analytics: bool,
}

impl Default for DemoOptions {
    fn default() -> Self {
        Self { bonds: 400, years: 3, seed: 1, events: 1000, analytics: false }
    }
}

/// Writes the tables of a made-up market, on which every index of `catalog` has a level to start from.
///
/// # Errors
/// If `folder` holds files other than an earlier demo's, or cannot be written.
pub fn write_demo_market(folder: impl AsRef<Path>, settings: &DemoOptions, catalog: &Catalog) -> Result<()> {
    let folder = folder.as_ref();
    if !(1..=100_000).contains(&settings.bonds) || !(1..=100).contains(&settings.years) || settings.events > 2_000_000 {
        return Err(Diagnostic::error(Code::InvalidOption, "the size of the demo market is out of range").into());
    }
    let is_occupied = fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some());
    if is_occupied && !folder.join(MADE_UP_LABEL).exists() {
        let message = format!("{} already holds files that are not a demo's", folder.display());
        return Err(Diagnostic::error(Code::InvalidOption, message).fix("name a new or empty folder").into());
    }
    let write =
        |name: &str, table: &dyn Fn(&mut dyn Write) -> io::Result<()>| write_atomically(&folder.join(name), table);
    write(MADE_UP_LABEL, &|out| {
        let DemoOptions { bonds, years, seed, .. } = settings;
        writeln!(
            out,
            "Made up by `rulebook demo --bonds {bonds} --years {years} --seed {seed}`. No figure here is real."
        )
    })?;

    let economy = Economy::new(settings);
    let market = issues::Issues::new(settings, &economy);
    write("calendar.csv", &|out| economy.write_calendar(out))?;
    write("fx.csv", &|out| economy.write_fx(out))?;
    write("series.csv", &|out| {
        economy.write_series(settings, out)?;
        variable::write_series(&economy, out)
    })?;
    write("bonds.csv", &|out| {
        market.write_bonds(out)?;
        variable::write_bonds(settings, &economy, out)
    })?;
    write("cashflows.csv", &|out| market.write_cashflows(out))?;
    write("ratings.csv", &|out| market.write_ratings(out))?;
    write("esg.csv", &|out| market.write_scores(settings, &economy, out))?;
    write("prices.csv", &|out| quotes::write_prices(settings, &economy, &market, out))?;
    write("curve.csv", &|out| trades::write_parameters(&trades::days(&economy)[..1], out))?;
    write("true_curve.csv", &|out| trades::write_parameters(trades::days(&economy), out))?;
    let tables = options::tables(settings, &economy)
        .and_then(|options| Ok([options, trades::tables(settings, &economy, &market)?]));
    let names = ["options.csv", "futures.csv", "rates.csv", "trades.csv", "orders.csv", "curve_bonds.csv"];
    for (name, table) in
        names.into_iter().zip(tables.map_err(|cause| Diagnostic::io("fill", folder, cause))?.into_iter().flatten())
    {
        write(name, &|out| out.write_all(&table))?;
    }
    let ShareTables { equities, prices, actions, lists } = ShareTables::new(settings, &economy);
    let names = ["equities.csv", "equity_prices.csv", "corporate_actions.csv", "lists.csv"];
    for (name, table) in names.into_iter().zip([equities, prices, actions, lists]) {
        write(name, &|out| out.write_all(table.as_bytes()))?;
    }
    write("anchors.csv", &|out| {
        writeln!(out, "index,date,value")?;
        shares::ANCHORED.iter().try_for_each(|code| writeln!(out, "{code},{},100", economy.first_level))?;
        let mut levels = catalog.indices().filter(|index| index.latest().inception.is_some());
        levels.try_for_each(|index| writeln!(out, "{},{},100", index.code(), economy.first_level))
    })
}

/// A generator that depends only on the seed and on what it is for, so that parts can be made in any order.
fn random(seed: u64, purpose: u64, item: u64) -> fastrand::Rng {
    let mixed = fastrand::Rng::with_seed(seed ^ purpose << 56).u64(..);
    fastrand::Rng::with_seed(fastrand::Rng::with_seed(mixed ^ item).u64(..))
}

/// Uniform between `-size` and `size`.
fn wobble(random: &mut fastrand::Rng, size: f64) -> f64 {
    (random.f64() * 2.0 - 1.0) * size
}
