//! What a change of definitions does: to the rules, and with data, to lists and values.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use indexmap::{IndexMap, IndexSet};
use rust_decimal::Decimal;

use crate::date::Date;
use crate::definition::{Catalog, Index};
use crate::engine::bonds::members_on;
use crate::engine::{Engine, Run};
use crate::number::round;
use crate::output::{Cell, Document, Grid};
use crate::problem::Result;
use crate::text::counted;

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
            return all.into_values().filter(is_touched).collect();
        }
    }
}

/// With `engines`, each index's effect on history too.
pub(crate) fn describe(
    changes: &[Change<'_>],
    engines: Option<[&Engine<'_>; 2]>,
    decimals: Option<u32>,
) -> Result<Document> {
    let mut document = Document::new(if changes.is_empty() {
        "No index changes".to_owned()
    } else {
        format!("The change touches {}", counted(changes.len(), "index"))
    });
    let mut runs = engines.map(|engines| {
        [0, 1].map(|side| {
            engines[side].run(&changes.iter().filter_map(|change| change.sides[side]).collect::<Vec<_>>()).into_iter()
        })
    });
    let mut parts = Vec::new();
    for change in changes {
        let verb = match change.sides {
            [None, _] => "added",
            [_, None] => "removed",
            _ => "changed",
        };
        let mut part = Document::new(format!("{} is {verb}", change.code));
        part.facts([
            ("index", change.code.to_owned().into()),
            ("change", verb.into()),
            ("through", (!change.through.is_empty()).then(|| change.through.join(", ")).into()),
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
        if let Some((engines, runs)) = engines.zip(runs.as_mut()) {
            let mut results = [None, None];
            for (side, index) in change.sides.iter().enumerate().filter_map(|(side, index)| Some((side, (*index)?))) {
                match runs[side].next() {
                    Some(Err(error)) if !error.is_lack() && side == 1 => return Err(error.about(change.code)),
                    Some(Err(error)) => part.note(format!(
                        "It cannot be calculated {} the change: {}.",
                        ["before", "after"][side],
                        error.summary()
                    )),
                    run => results[side] = run.and_then(Result::ok).map(|run| (index, run)),
                }
            }
            if let [Some(old), Some(new)] = &results {
                part.table(
                    "lists",
                    "Bonds that enter and leave the list; turnover is the weight that moves, in percent",
                    lists(engines, [old, new])?,
                );
            }
            part.table("values", "The last values, and the largest change on any day", values(&results, decimals));
        }
        parts.push(part);
    }
    document.parts("indices", parts);
    Ok(document)
}

fn lists(engines: [&Engine<'_>; 2], runs: [&(&Index, Run); 2]) -> Result<Grid> {
    let first =
        runs.iter().filter_map(|(_, run)| run.points.first()).map(|point| point.time.date()).max().unwrap_or(Date::MAX);
    let dates: BTreeSet<Date> =
        runs.iter().flat_map(|(_, run)| &run.history.lists).map(|list| list.from.max(first)).collect();
    let mut grid =
        Grid::new(&["review", "effective", "members_before", "members_after", "turnover", "enter", "leave"], []);
    for date in dates {
        let [Some(old), Some(new)] = runs.map(|(_, run)| run.history.on(date)) else { continue };
        let mut moved = BTreeMap::new();
        for (side, list, sign) in [(0, old, Decimal::NEGATIVE_ONE), (1, new, Decimal::ONE)] {
            for holding in members_on(engines[side].market, runs[side].0, list, date)? {
                *moved.entry(holding.bond).or_insert(Decimal::ZERO) += sign * holding.weight.unwrap_or_default();
            }
        }
        let turnover = round(moved.values().map(Decimal::abs).sum::<Decimal>() * Decimal::from(50), 2);
        if old.bonds != new.bonds || !turnover.is_zero() {
            let [enter, leave] = super::enter_and_leave(engines[1].market, &old.bonds, &new.bonds).map(Cell::List);
            grid.rows.push(vec![
                new.review.day.into(),
                date.into(),
                old.bonds.len().into(),
                new.bonds.len().into(),
                turnover.into(),
                enter,
                leave,
            ]);
        }
    }
    Ok(grid)
}

fn values(runs: &[Option<(&Index, Run)>; 2], decimals: Option<u32>) -> Grid {
    let mut figures = BTreeMap::<_, BTreeMap<_, [Option<Decimal>; 2]>>::new();
    for (side, (index, run)) in runs.iter().enumerate().filter_map(|(side, run)| Some((side, run.as_ref()?))) {
        for point in &run.points {
            let (value, yield_percent, duration) = point.published(&index.at(point.time.date()).rounding, decimals);
            for (order, figure) in
                [Some(value), yield_percent, duration].into_iter().enumerate().filter(|(_, figure)| figure.is_some())
            {
                figures.entry((point.series, order)).or_default().entry(point.time).or_default()[side] = figure;
            }
        }
    }
    let rows = figures.iter().filter_map(|((series, order), history)| {
        let change = |[old, new]: &[Option<Decimal>; 2]| Some((*new)? - (*old)?);
        let (time, last) = history.last_key_value()?;
        let largest = history
            .iter()
            .filter_map(|(time, pair)| Some((change(pair)?, *time)))
            .rev()
            .max_by_key(|(change, _)| change.abs());
        let (figure, on) = (
            ["level", "yield", "duration"][*order],
            largest.filter(|(change, _)| !change.is_zero()).map(|(_, time)| time),
        );
        Some(vec![
            figure.into(),
            series.to_string().into(),
            (*time).into(),
            last[0].into(),
            last[1].into(),
            change(last).into(),
            largest.map(|(change, _)| change).into(),
            on.into(),
        ])
    });
    Grid::new(&["figure", "series", "time", "before", "after", "change", "largest_change", "on"], rows)
}
