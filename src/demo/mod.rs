//! A made-up market on which every shipped index moves and every rule turns some bond away.

mod dealing;
mod economy;
mod issues;
mod options;
mod quotes;

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use self::economy::Economy;
use crate::definition::Catalog;
use crate::files::write_atomically;
use crate::market::MADE_UP_LABEL;
use crate::problem::{Problem, Result};

pub(crate) struct Settings {
    pub bonds: u32,
    pub years: i32,
    pub seed: u64,
    /// Trades and orders a day.
    pub events: u32,
    /// Whether prices come with accrued interest, yield and duration.
    pub analytics: bool,
}

pub(crate) fn write_market(folder: &Path, settings: &Settings, catalog: &Catalog) -> Result<()> {
    let is_occupied = fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some());
    if is_occupied && !folder.join(MADE_UP_LABEL).exists() {
        let message = format!("{} already holds files that are not a demo's", folder.display());
        return Err(Problem::error(message).fix("name a new or empty folder").into());
    }
    let write =
        |name: &str, table: &dyn Fn(&mut dyn Write) -> io::Result<()>| write_atomically(&folder.join(name), table);
    write(MADE_UP_LABEL, &|out| {
        let Settings { bonds, years, seed, .. } = settings;
        writeln!(
            out,
            "Made up by `rulebook demo --bonds {bonds} --years {years} --seed {seed}`. No figure here is real."
        )
    })?;

    let economy = Economy::new(settings);
    let market = issues::Issues::new(settings, &economy);
    write("calendar.csv", &|out| economy.write_calendar(out))?;
    write("fx.csv", &|out| economy.write_fx(out))?;
    write("bonds.csv", &|out| market.write_bonds(out))?;
    write("cashflows.csv", &|out| market.write_cashflows(out))?;
    write("ratings.csv", &|out| market.write_ratings(out))?;
    write("prices.csv", &|out| quotes::write_prices(settings, &economy, &market, out))?;
    write("curve.csv", &|out| dealing::write_parameters(&dealing::days(&economy)[..1], out))?;
    write("true_curve.csv", &|out| dealing::write_parameters(dealing::days(&economy), out))?;
    let tables = options::tables(settings, &economy)
        .and_then(|options| Ok([options, dealing::tables(settings, &economy, &market)?]));
    let names = ["options.csv", "futures.csv", "rates.csv", "trades.csv", "orders.csv", "curve_bonds.csv"];
    for (name, table) in
        names.into_iter().zip(tables.map_err(|cause| Problem::io("fill", folder, cause))?.into_iter().flatten())
    {
        write(name, &|out| out.write_all(&table))?;
    }
    write("anchors.csv", &|out| {
        writeln!(out, "index,date,value")?;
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
