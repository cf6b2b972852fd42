//! What a change of definitions does: to the rules, and with data, to lists and values.

use std::collections::{BTreeSet, HashMap};

use indexmap::{IndexMap, IndexSet};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Map, Value as Json, json};

use super::effect::{self, Detail};
use super::no_effect;
use super::summary::{self, Summary};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::text::counted;
use crate::basics::yaml::{read_settings, to_yaml};
use crate::engine::Options;
use crate::families::Calculator;
use crate::language::{Catalog, Index};
use crate::market::Market;
use crate::tables::document::Block;
use crate::tables::{Cell, DataFolder, Document, Table};

const FALLBACKS_SHOWN: usize = 20;
/// Keys under which nothing bears on a value.
pub(super) const WORDS_ALONE: [&str; 8] =
    ["name", "note", "clause", "methodology", "acknowledge", "publication", "columns", "watch"];

/// One index that a change touches.
pub(crate) struct Change<'a> {
    pub code: &'a str,
    pub sides: [Option<&'a Index>; 2],
    /// From which date, which setting, and its value before and after.
    pub(super) settings: Vec<(Date, String, [Option<String>; 2])>,
    /// What else it depends on that has changed.
    pub(super) through: Vec<String>,
}

impl<'a> Change<'a> {
    /// From `parent` to `variant`, each of its own catalog.
    pub(super) fn between(catalogs: [&Catalog; 2], parent: &'a Index, variant: &'a Index) -> Self {
        let sides = [Some(parent), Some(variant)];
        let mut change = Self { code: variant.code(), sides, settings: Vec::new(), through: Vec::new() };
        change.compare_settings(catalogs);
        change
    }

    fn compare_settings(&mut self, catalogs: [&Catalog; 2]) {
        let dates: BTreeSet<Date> =
            self.sides.iter().flatten().flat_map(|index| &index.versions).map(|version| version.from).collect();
        let mut told = HashMap::new();
        for date in dates {
            let [old, new] = [0, 1]
                .map(|side| self.sides[side].map(|index| catalogs[side].settings(index, date)).unwrap_or_default());
            for setting in old.keys().chain(new.keys()).collect::<IndexSet<_>>() {
                let values = [old.get(setting).cloned(), new.get(setting).cloned()];
                // A difference that merely goes on past an amendment is told once.
                if told.insert(setting.clone(), values.clone()).as_ref() != Some(&values) && values[0] != values[1] {
                    self.settings.push((date, setting.clone(), values));
                }
            }
        }
    }

    /// The code of the index that it is compared with, if that is not its own earlier self.
    fn parent(&self) -> Option<&str> {
        self.sides[0].map(Index::code).filter(|code| *code != self.code)
    }
}

pub(crate) fn changes<'a>(catalogs: [&'a Catalog; 2]) -> Vec<Change<'a>> {
    let mut all = IndexMap::<&str, Change<'_>>::new();
    for (side, index) in (0..2).flat_map(|side| catalogs[side].indices().map(move |index| (side, index))) {
        let blank = Change { code: index.code(), sides: [None; 2], settings: Vec::new(), through: Vec::new() };
        all.entry(index.code()).or_insert(blank).sides[side] = Some(index);
    }
    for change in all.values_mut() {
        change.compare_settings(catalogs);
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
fn fallbacks(catalogs: [&Catalog; 2]) -> Table {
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
    Table::from_rows(&["name", "missing_from"], rows.map(|(name, side)| vec![name.clone().into(), side.into()]))
}

/// Compares two sets of definitions: the rules that change and, with `data`, their effect on lists and values.
///
/// # Errors
/// If the data cannot be read. An index that fails on them is told in the document.
pub fn diff(old: &Catalog, new: &Catalog, data: Option<&DataFolder>, options: &Options) -> Result<Document> {
    let changes = changes([old, new]);
    let Some(data) = data.filter(|_| !changes.is_empty()) else {
        return describe([old, new], &changes, None, Detail::Summary);
    };
    let request = options.request(new, &new.indices().chain(old.indices()).collect::<Vec<_>>())?;
    let market = Market::new(data, new)?;
    let old_market = (old.scale_texts != new.scale_texts).then(|| Market::new(data, old)).transpose()?;
    let calculators = [
        Calculator::new(old, old_market.as_ref().unwrap_or(&market), &request),
        Calculator::new(new, &market, &request),
    ];
    let effects = effect::calculate(&changes, calculators.each_ref());
    let mut document =
        describe([old, new], &changes, Some((calculators.each_ref(), effects)), Detail::Full(options.decimals))?;
    // A pull request's reader sees only the document, not the warnings.
    document.keys([("waived", Cell::List(request.waived.clone()))]);
    if !request.waived.is_empty() {
        document.note(format!("Calculated with these rules waived: {}.", request.waived.join(", ")));
    }
    if market.is_made_up() {
        document.note("A made-up market: none of these values is real.");
    }
    document.warnings = market.warnings().to_vec();
    Ok(document)
}

/// With `effects`, each index's effect on history too.
pub(super) fn describe(
    catalogs: [&Catalog; 2],
    changes: &[Change<'_>],
    effects: Option<([&Calculator<'_>; 2], Vec<effect::Effect<'_>>)>,
    detail: Detail,
) -> Result<Document> {
    let mut document = Document::new(if changes.is_empty() {
        "No index changes".to_owned()
    } else {
        format!("The change touches {}", counted(changes.len(), "index"))
    });
    let mut rows = Vec::new();
    let title = "One side has no file for these, so the shipped definition stands in";
    document.excerpt("fallbacks", title, fallbacks(catalogs), FALLBACKS_SHOWN);
    let mut effects = effects.map(|(calculators, effects)| (calculators, effects.into_iter()));
    let mut parts = Vec::new();
    for change in changes {
        let verb = match change.sides {
            [None, _] => "added",
            [_, None] => "removed",
            _ if change.parent().is_some() => "added",
            _ => "changed",
        };
        let through = if change.through.is_empty() { "" } else { " through " };
        let mut part = Document::new(format!("{} is {verb}{through}{}", change.code, change.through.join(", ")));
        part.keys([
            ("index", change.code.to_owned().into()),
            ("change", verb.into()),
            ("through", Cell::List(change.through.clone())),
        ]);
        let settings = change.settings.iter().map(|(date, setting, [old, new])| {
            vec![
                setting.clone().into(),
                (*date > Date::MIN).then_some(*date).into(),
                old.clone().into(),
                new.clone().into(),
            ]
        });
        part.table("rules", "Rules", Table::from_rows(&["setting", "from", "before", "after"], settings));
        let mut summary = None;
        let mut remark = None;
        if let Some((calculators, effect)) =
            effects.as_mut().and_then(|(calculators, rest)| Some((*calculators, rest.next()?)))
        {
            if let Some(error) = effect.failure() {
                remark = Some(if error.is_missing_data() { "lacks data" } else { "fails" });
                let faults = error.diagnostics().iter().filter(|_| !error.is_missing_data());
                document.objections.extend(faults.map(|fault| fault.clone().about(change.code)));
            }
            summary = effect.describe(calculators, detail, &mut part).map_err(|error| error.about(change.code))?;
            if summary.as_ref().is_some_and(|summary| summary.differs_from.is_none()) {
                let why = no_effect::reasons(change, calculators[1]);
                part.keys([("no_effect", Cell::List(why.clone()))]);
                part.note(format!("No value changes. {}", why.join(" ")).trim_end());
            }
        }
        if let Some(objection) = rewriting(catalogs, change, summary.as_ref(), &mut part) {
            remark = remark.or(Some("rewrites past values"));
            document.objections.push(objection);
        }
        let figures = summary.unwrap_or_default().cells();
        rows.push(
            [change.code.to_owned().into(), verb.into()].into_iter().chain(figures).chain([remark.into()]).collect(),
        );
        parts.push(part);
    }
    let names: Vec<&str> = ["index", "change"].into_iter().chain(summary::COLUMNS).chain(["remark"]).collect();
    let title = match effects {
        Some(_) => {
            "Summary, in percent: the return and the turnover of the whole period, and the tracking error a year"
        }
        None => "Summary",
    };
    document.table("summary", title, Table::from_rows(&names, rows));
    document.blocks.rotate_right(1);
    document.parts("indices", parts);
    Ok(document)
}

/// If a change reaches values that may be published already, says so in `part` with the amendment to write instead.
fn rewriting(
    catalogs: [&Catalog; 2],
    change: &Change<'_>,
    summary: Option<&Summary>,
    part: &mut Document,
) -> Option<Diagnostic> {
    let [Some(old), Some(new)] = change.sides else { return None };
    if change.parent().is_some() {
        return None;
    }
    let today = Date::today();
    // A new amendment changes values from its own date, and is the right way to do so.
    let is_amended_on = |index: &Index, date: Date| index.versions.iter().any(|version| version.from == date);
    let bears_on_values = |setting: &str, values: &[Option<String>; 2]| {
        let is_wording = setting.split('.').any(|key| WORDS_ALONE.contains(&key));
        !is_wording && values[0].as_deref().map(without_words) != values[1].as_deref().map(without_words)
    };
    let edits = change
        .settings
        .iter()
        .filter(|(date, setting, values)| is_amended_on(old, *date) && bears_on_values(setting, values));
    let edited_from = edits.map(|(date, ..)| *date).min().filter(|date| *date < today)?;
    let message = match summary.map(|summary| summary.differs_from) {
        Some(differs_from) => {
            format!("This edit rewrites past values, from {}", differs_from?.max(edited_from))
        }
        None => "This edit applies to the past too, and may rewrite its values".to_owned(),
    };
    match catalogs[1].amendments_from(catalogs[0], new) {
        Some(amendments) => {
            part.note(format!("{message}. To keep them, undo it, and add this with its dates:"));
            let head = [("effective", "YYYY-MM-DD"), ("announced", "YYYY-MM-DD"), ("reason", "Why the rules change")];
            let in_file = |(file, changes): (&str, Map<String, Json>)| {
                let head = head.map(|(key, text)| (key.to_owned(), text.into()));
                let amendment: Map<_, _> = head.into_iter().chain(changes).collect();
                format!("# In {file}\n{}", to_yaml(&json!({ "amendments": [amendment] })))
            };
            part.blocks.push(Block::Yaml("amendment", amendments.into_iter().map(in_file).collect()));
        }
        None => part.note(format!("{message}.")),
    }
    Some(Diagnostic::warning(Code::SuspectDefinition, format!("{}: the edit reaches past values", change.code)))
}

/// A setting on one line, without its clause and its note.
fn without_words(setting: &str) -> String {
    let is_rule = |entry: &&str| !["clause: ", "note: "].iter().any(|key| entry.starts_with(key));
    setting.trim_matches(['{', '}', ' ']).split(", ").filter(is_rule).collect()
}
