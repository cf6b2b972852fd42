//! What a change of definitions does: to the rules, and with data, to lists and values.

use std::collections::{BTreeSet, HashMap};

use indexmap::{IndexMap, IndexSet};
use schemars::JsonSchema;
use serde::Deserialize;

use super::effect;
use crate::date::Date;
use crate::definition::{Catalog, Index, read_settings};
use crate::engine::Engine;
use crate::output::{Cell, Document, Grid};
use crate::problem::Result;
use crate::text::counted;

const FALLBACKS_SHOWN: usize = 20;

/// One index that a change touches.
pub(crate) struct Change<'a> {
    pub code: &'a str,
    pub sides: [Option<&'a Index>; 2],
    /// From which date, which setting, and its value before and after.
    settings: Vec<(Date, String, [Option<String>; 2])>,
    /// What else it depends on that has changed.
    through: Vec<String>,
}

pub(crate) fn changes<'a>(catalogs: [&'a Catalog; 2]) -> Vec<Change<'a>> {
    let mut all = IndexMap::<&str, Change<'_>>::new();
    for (side, index) in (0..2).flat_map(|side| catalogs[side].indices().map(move |index| (side, index))) {
        let blank = Change { code: index.code(), sides: [None; 2], settings: Vec::new(), through: Vec::new() };
        all.entry(index.code()).or_insert(blank).sides[side] = Some(index);
    }
    for change in all.values_mut() {
        let dates: BTreeSet<Date> =
            change.sides.iter().flatten().flat_map(|index| &index.versions).map(|version| version.from).collect();
        let mut told = HashMap::new();
        for date in dates {
            let [old, new] = [0, 1]
                .map(|side| change.sides[side].map(|index| catalogs[side].settings(index, date)).unwrap_or_default());
            for setting in old.keys().chain(new.keys()).collect::<IndexSet<_>>() {
                let values = [old.get(setting).cloned(), new.get(setting).cloned()];
                // A difference that merely goes on past an amendment is told once.
                if told.insert(setting.clone(), values.clone()).as_ref() != Some(&values) && values[0] != values[1] {
                    change.settings.push((date, setting.clone(), values));
                }
            }
        }
        let reads_ratings = change.sides[1].is_some_and(|index| {
            catalogs[1]
                .settings(index, Date::MAX)
                .iter()
                .any(|(key, value)| !key.contains("watch") && value.contains("rating"))
        });
        change.through.extend(
            (reads_ratings && catalogs[0].scale_texts != catalogs[1].scale_texts)
                .then(|| "the rating scales".to_owned()),
        );
    }
    let is_touched = |change: &Change<'_>| !change.settings.is_empty() || !change.through.is_empty();
    loop {
        let touched: BTreeSet<&str> =
            all.values().filter(|change| is_touched(change)).map(|change| change.code).collect();
        let mut spread = false;
        for change in all.values_mut() {
            for source in change.sides[1].into_iter().flat_map(Index::sources).filter(|source| touched.contains(source))
            {
                let reason = format!("its source {source}");
                spread |= !change.through.contains(&reason);
                change.through.extend((!change.through.contains(&reason)).then_some(reason));
            }
        }
        if !spread {
            let mut touched: Vec<_> = all.into_values().filter(is_touched).collect();
            // The cause comes before its consequences.
            touched.sort_by_key(|change| change.settings.is_empty());
            return touched;
        }
    }
}

/// The definitions that one side has a file for, and the other only as shipped. Deleting a file cannot remove them.
fn fallbacks(catalogs: [&Catalog; 2]) -> Grid {
    #[derive(Deserialize, JsonSchema)]
    struct Named {
        code: Option<String>,
        template: Option<String>,
        scale: Option<String>,
    }
    let names = |catalog: &Catalog, shipped: bool| -> BTreeSet<String> {
        let files = catalog.sources.iter().flatten().filter(|file| !file.is_script() && !file.holds_cases());
        let named = files.filter(|file| file.is_shipped() == shipped).filter_map(|file| read_settings(file).ok());
        named.filter_map(|named: Named| named.code.or(named.template).or(named.scale)).collect()
    };
    let [old, new] = catalogs.map(|catalog| names(catalog, false));
    let shipped = if old == new { BTreeSet::new() } else { names(catalogs[1], true) };
    let missing = old.difference(&new).map(|name| (name, "new")).chain(new.difference(&old).map(|name| (name, "old")));
    let rows = missing.filter(|(name, _)| shipped.contains(*name));
    Grid::new(&["name", "missing_from"], rows.map(|(name, side)| vec![name.clone().into(), side.into()]))
}

/// With `engines`, each index's effect on history too.
pub(crate) fn describe(
    catalogs: [&Catalog; 2],
    changes: &[Change<'_>],
    engines: Option<[&Engine<'_>; 2]>,
    decimals: Option<u32>,
) -> Result<Document> {
    let mut document = Document::new(if changes.is_empty() {
        "No index changes".to_owned()
    } else {
        format!("The change touches {}", counted(changes.len(), "index"))
    });
    let title = "One side has no file for these, so the shipped definition stands in";
    document.excerpt("fallbacks", title, fallbacks(catalogs), FALLBACKS_SHOWN);
    let mut effects = engines.map(|engines| (engines, effect::calculate(changes, engines).into_iter()));
    let mut parts = Vec::new();
    for change in changes {
        let verb = match change.sides {
            [None, _] => "added",
            [_, None] => "removed",
            _ => "changed",
        };
        let through = if change.through.is_empty() { "" } else { " through " };
        let mut part = Document::new(format!("{} is {verb}{through}{}", change.code, change.through.join(", ")));
        part.keys([
            ("index", change.code.to_owned().into()),
            ("change", verb.into()),
            ("through", Cell::List(change.through.clone())),
        ]);
        let rows = change.settings.iter().map(|(date, setting, [old, new])| {
            vec![
                setting.clone().into(),
                (*date > Date::MIN).then_some(*date).into(),
                old.clone().into(),
                new.clone().into(),
            ]
        });
        part.table("rules", "Rules", Grid::new(&["setting", "from", "before", "after"], rows));
        if let Some((engines, effect)) = effects.as_mut().and_then(|(engines, rest)| Some((*engines, rest.next()?))) {
            effect.describe(engines, decimals, &mut part).map_err(|error| error.about(change.code))?;
        }
        parts.push(part);
    }
    document.parts("indices", parts);
    Ok(document)
}
