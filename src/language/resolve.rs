//! Resolves one file, with all that it extends and every amendment, into an index.

use std::sync::Arc;

use indexmap::IndexMap;

use super::catalog::{File, LONGEST_CHAIN, Role};
use super::check::{Resources, check};
use super::grammar::Grammar;
use super::index::{Acknowledgement, Index, Version};
use super::parameters;
use super::setting::Setting;
use crate::basics::date::Date;
use crate::basics::deadline;
use crate::basics::diagnostic::{Code, Diagnostic, Log};
use crate::basics::text::{nearest, quoted};
use crate::basics::yaml::{Node, Source, require_keys};

/// `file` and all that it extends, nearest first.
fn ancestry<'a>(file: &'a File, files: &'a IndexMap<String, File>) -> Result<Vec<&'a File>, Option<Diagnostic>> {
    let mut chain = vec![file];
    while let Some(link) = chain.last().and_then(|last| last.node.get("extends")) {
        let name = link.text().unwrap_or_default();
        let Some(parent) = files.get(name) else {
            let fix = match nearest(name, files.keys().map(String::as_str)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "name a template, or the code of an index".to_owned(),
            };
            return Err(Some(
                Diagnostic::error(Code::InvalidDefinition, format!("there is no {} to extend", quoted(name)))
                    .at(link.place())
                    .fix(fix),
            ));
        };
        if let Some(start) = chain.iter().position(|seen| seen.name == name) {
            let cycle: Vec<&str> = chain.iter().map(|file| file.name.as_str()).chain([name]).collect();
            // Only the files on it report a cycle.
            return Err((start == 0).then(|| {
                Diagnostic::error(Code::InvalidDefinition, format!("`extends` forms a cycle: {}", cycle.join(" -> ")))
                    .at(file.node.nearest(&["extends"]).place())
                    .fix("extend a template instead, or give the variant a code of its own")
            }));
        }
        if chain.len() == LONGEST_CHAIN {
            let message = format!("`extends` goes deeper than the limit of {LONGEST_CHAIN} files");
            return Err(Some(
                Diagnostic::error(Code::LimitExceeded, message).at(link.place()).fix("extend a nearer parent"),
            ));
        }
        chain.push(parent);
    }
    Ok(chain)
}

fn amendments(file: &Node) -> Vec<(Date, &Node)> {
    let dated = |node| Some((Node::get(node, "effective")?.text()?.parse().ok()?, node));
    let mut dated: Vec<_> = file.get("amendments").into_iter().flat_map(Node::items).filter_map(dated).collect();
    dated.sort_by_key(|(date, _)| *date);
    dated
}

/// `file` with the values that its amendments up to `date` give to parameters.
fn with_parameters_of(file: &Node, date: Date) -> Node {
    let mut amended = file.clone();
    let changes = amendments(file).into_iter().filter(|(from, _)| *from <= date);
    for with in changes.filter_map(|(_, amendment)| amendment.get("with")) {
        let own = amended.entries_mut().map(|map| map.entry("with".into()).or_insert_with(|| with.emptied()));
        if let Some(own) = own.and_then(Node::entries_mut) {
            own.extend(with.entries().map(|(name, value)| (name.into(), value.clone())));
        }
    }
    amended
}

/// Checks a file with all it inherits. A template is checked as far as it goes, and gives no index. `settings` prevail
/// over the files and their amendments.
pub(super) fn resolve_file(
    file: &File,
    files: &IndexMap<String, File>,
    settings: &[Setting],
    resources: &Resources<'_>,
) -> Option<Index> {
    let ancestry =
        ancestry(file, files).map_err(|diagnostic| diagnostic.map(|diagnostic| resources.log.add(diagnostic)));
    // Without its parents, a file's own rules can still be checked.
    let is_whole = ancestry.is_ok() && file.role == Role::Index;
    let has_parents = ancestry.is_ok();
    let chain = ancestry.unwrap_or_else(|_| vec![file]);
    chain.iter().all(|file| file.is_readable).then_some(())?;
    for setting in settings.iter().filter(|setting| setting.is_parameter()) {
        let nodes: Vec<&Node> = chain.iter().map(|file| &file.node).collect();
        resources.log.keep(setting.check_parameter(&nodes, resources.grammar, resources.log))?;
    }
    let filled_on = |date: Date| {
        let mut nodes: Vec<Node> = chain.iter().map(|file| with_parameters_of(&file.node, date)).collect();
        if !has_parents {
            nodes[0].entries_mut().map(|map| map.shift_remove("with"));
        }
        for setting in settings.iter().filter(|setting| setting.is_parameter()) {
            resources.log.keep(setting.set_parameter(&mut nodes[0]))?;
        }
        parameters::fill(&Vec::from_iter(&nodes), is_whole, resources)
    };
    let filled = filled_on(Date::MIN)?;
    let amends_parameters = |file: &&File| amendments(&file.node).iter().any(|(_, own)| own.get("with").is_some());
    let amends_parameters = chain.iter().any(amends_parameters);
    let mut dates: Vec<Date> = filled.iter().flat_map(amendments).map(|(date, _)| date).collect();
    dates.push(Date::MIN);
    dates.sort();
    dates.dedup();

    let grammar = resources.grammar;
    let unheard = Log::default();
    let rules_from = |from: Date| {
        resources.log.keep(deadline::check())?;
        let mut tree = file.node.emptied();
        let refilled = if amends_parameters && from > Date::MIN { Some(filled_on(from)?) } else { None };
        let mut newest: Vec<Node> = Vec::new();
        for (at, layer) in refilled.as_ref().unwrap_or(&filled).iter().enumerate().rev() {
            let inherited = at > 0;
            // A child may drop a rule that its parent has only at some dates, so only the latest rules are judged.
            let judged = is_whole && dates.last() == Some(&from);
            let log = if judged { resources.log } else { &unheard };
            grammar.lay_over(&mut tree, layer, inherited, log);
            for (date, amendment) in amendments(layer).into_iter().filter(|(date, _)| *date <= from) {
                grammar.lay_over(&mut tree, amendment, inherited, log);
                newest.extend((date == from).then(|| amendment.clone()));
            }
        }
        Some((tree, newest))
    };
    let (mut trees, amended_by): (Vec<Node>, Vec<Vec<Node>>) =
        dates.iter().copied().map(rules_from).collect::<Option<_>>()?;
    for setting in settings.iter().filter(|setting| !setting.is_parameter()) {
        setting.apply(&mut trees, &dates, grammar, resources.log);
    }
    let version = |((from, mut tree), newest): ((Date, Node), &Vec<Node>)| {
        resources.log.keep(deadline::check())?;
        let complete = require_keys(&mut tree, &grammar.resolved, if is_whole { resources.log } else { &unheard });
        let readable = if complete { tree.clone() } else { with_any_formula(grammar, &tree)? };
        let mut spec = resources.log.keep(grammar.read(readable))?;
        let family = grammar.family_of(&spec.formula.kind).filter(|_| complete);
        check(&mut spec, &tree, family.map(|(_, syntax)| syntax), is_whole, resources);
        let texts = |key: &'static str| newest.iter().filter_map(move |amendment| amendment.get(key)?.text());
        let reason = Some(Vec::from_iter(texts("reason")).join("; ")).filter(|reason| !reason.is_empty());
        let announced = texts("announced").filter_map(|text| text.parse().ok()).max();
        let amended_at = newest.last().map(|amendment| amendment.nearest(&["effective"]).place());
        family.map(|(family, syntax)| Version { from, reason, announced, amended_at, spec, tree, family, syntax })
    };
    let versions: Vec<Option<Version>> = dates.iter().copied().zip(trees).zip(&amended_by).map(version).collect();
    for pair in versions.windows(2) {
        let [Some(before), Some(version)] = pair else { continue };
        let last_days = [before.spec.last_day, version.spec.last_day];
        if last_days[0] != last_days[1] && last_days.into_iter().flatten().any(|last| last + 1 < version.from) {
            let diagnostic = Diagnostic::error(
                Code::InvalidDefinition,
                "an amendment cannot change whether earlier days have values",
            );
            let fix = "make it effective no later than the day after both the old and the new `last_day`";
            resources.log.add(diagnostic.at(version.amended_at.clone().unwrap_or_default()).fix(fix));
        }
    }
    let mut families = versions.iter().flatten().map(|version| (version.family, &version.tree));
    if let Some((_, tree)) = families.next().and_then(|(first, _)| families.find(|(family, _)| *family != first)) {
        let diagnostic =
            Diagnostic::error(Code::InvalidDefinition, "an amendment cannot change what an index measures")
                .fix("define a new index");
        resources.log.add(diagnostic.at(tree.nearest(&["formula", "kind"]).place()));
    }
    let has_step = |node: &Node| {
        node.get("formula").and_then(|formula| formula.get("step")).is_some_and(|step| step.get("script").is_some())
    };
    let replaced_step = chain.iter().zip(&filled).skip(1).find(|(_, parent)| has_step(&filled[0]) && has_step(parent));
    Some(Index {
        replaced_step: replaced_step.map(|(parent, _)| parent.name.clone()),
        acknowledged: filled.iter().flat_map(acknowledgements).collect(),
        code: file.name.clone(),
        settings: settings.to_vec(),
        files: chain.iter().map(|file| file.node.position.source.name.clone()).collect(),
        parents: chain[1..].iter().map(|parent| parent.name.clone()).collect(),
        versions: versions.into_iter().collect::<Option<_>>().filter(|_| is_whole)?,
    })
}

fn acknowledgements(file: &Node) -> Vec<Acknowledgement> {
    let entries = file.get("acknowledge").into_iter().flat_map(Node::entries);
    let entry = |(id, reason): (&str, &Node)| {
        Some(Acknowledgement {
            file: file.position.source.name.clone(),
            id: id.to_owned(),
            reason: reason.text()?.to_owned(),
        })
    };
    entries.filter_map(entry).collect()
}

/// A stand-in for a missing formula, so that the rules beside it are still checked.
fn with_any_formula(grammar: &Grammar, tree: &Node) -> Option<Node> {
    let source = Arc::new(Source { name: String::new(), text: "formula: { kind: any }".to_owned() });
    let mut tree = tree.clone();
    let log = Log::default();
    grammar.lay_over(&mut tree, &Node::parse(&source, &log)?, false, &log);
    Some(tree)
}
