//! Checks a ledger: that no record has changed, and that its inputs still give its values.

use std::collections::BTreeMap;

use super::contents::Cache;
use super::entry::{END, EVENTS, Entry, PUBLISH, STREAM};
use super::figure::{Figure, Filter, Role};
use super::{Files, Ledger};
use crate::definition::{Catalog, Index};
use crate::engine::Engine;
use crate::market::Market;
use crate::problem::{Problem, Result};
use crate::stream::{Parser, Plan, Stream};

/// How many differences of one entry are named.
const MOST_DIFFERENCES: usize = 10;

#[derive(Default)]
pub(crate) struct Findings {
    pub entries: usize,
    pub values: usize,
    pub problems: Vec<Problem>,
}

impl Findings {
    fn differ(&mut self, entry: &Entry, differences: impl Iterator<Item = String>) {
        let mut differences = differences.map(|text| Problem::error(format!("entry {} differs: {text}", entry.id)));
        let fix = format!("it was recorded by rulebook {}, and this is {}", entry.engine, env!("CARGO_PKG_VERSION"));
        self.problems.extend(differences.by_ref().take(MOST_DIFFERENCES).map(|problem| problem.fix(&fix)));
        let more = differences.count();
        self.problems
            .extend((more > 0).then(|| Problem::error(format!("entry {} has {more} more differences", entry.id))));
    }
}

fn difference(recorded: &Figure, found: Option<&Figure>) -> Option<String> {
    let agrees = if recorded.role == Role::Withdrawn {
        found.is_none()
    } else {
        found.is_some_and(|found| found.agrees_with(recorded))
    };
    let what = recorded.cells[..3].join(" ");
    let found = found.map_or("no value".to_owned(), Figure::describe);
    (!agrees)
        .then(|| format!("{} is on record as {}, and its inputs give {found}", what.trim_end(), recorded.describe()))
}

impl Ledger {
    pub(super) fn figures_of(&self, id: i64) -> Result<Vec<Figure>> {
        Ok(self
            .figures(&Filter { entries: Some((id, id)), ..Filter::default() })?
            .into_iter()
            .map(|(_, figure)| figure)
            .collect())
    }

    /// The publication or stream that an entry is, or belongs to.
    pub fn run_of(&self, id: i64) -> Result<i64> {
        self.entry(id).map(|entry| entry.parent.filter(|_| entry.manifest.is_none()).unwrap_or(id))
    }

    /// The definitions, data and lists of a publication or stream.
    pub fn files_of(&self, id: i64) -> Result<Files> {
        self.files(self.entry(id)?.manifest.map_or(0, |stored| stored.id), &mut Cache::default())
    }

    /// Checks every seal, and recalculates the publications and streams `only`, or else all of them.
    pub fn replay(&self, only: &[i64]) -> Result<Findings> {
        let (mut findings, last) = (Findings::default(), self.last_entry()?);
        let soundness: String = self.checked(self.db.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0)))?;
        if soundness != "ok" {
            return Err(self.damaged(soundness.replace('\n', " ")).into());
        }
        let strays = self.number(
            "SELECT (SELECT count(*) FROM entries WHERE id < 1)
                  + (SELECT count(*) FROM figures WHERE entry NOT IN (SELECT id FROM entries)
                        OR typeof(position) != 'integer' OR position < 0 OR substr(time, 1, 10) > '~')
                  + (SELECT count(*) FROM contents
                        WHERE id NOT BETWEEN 1 AND (SELECT coalesce(max(manifest), 0) FROM entries))",
        )?;
        findings.problems.extend((strays > 0).then(|| self.damaged(format!("{strays} rows belong to no entry"))));

        let (mut previous, mut cache) = (String::new(), Cache::default());
        for id in crate::progress::bar("replaying", last as usize).wrap_iter(1..=last) {
            let (entry, figures) = (self.entry(id)?, self.figures_of(id)?);
            if entry.seal_after(&previous, figures.iter()) != entry.seal {
                findings.problems.push(self.damaged(format!("entry {id} or its values do not match its seal")));
            }
            let outcome = match entry.kind.as_str() {
                _ if !only.is_empty() && !only.contains(&id) => Ok(()),
                PUBLISH | STREAM => self.recalculate(&entry, &figures, last, &mut cache, &mut findings),
                _ => Ok(()),
            };
            if let Err(error) = outcome {
                findings.problems.extend(error.about(format!("entry {id}")).problems().iter().cloned());
            }
            previous = entry.seal;
        }
        Ok(findings)
    }

    fn recalculate(
        &self,
        entry: &Entry,
        figures: &[Figure],
        last: i64,
        cache: &mut Cache,
        findings: &mut Findings,
    ) -> Result<()> {
        let files = self.files(entry.manifest.as_ref().map_or(0, |stored| stored.id), cache)?;
        let (catalog, folder, asked) = (files.catalog()?, files.folder("data")?, entry.asked());
        let market = Market::from_folder(&folder, &catalog.scales)?;
        let indices = asked.codes.iter().map(|code| catalog.get(code)).collect::<Result<Vec<_>>>()?;
        findings.entries += 1;
        if entry.kind == PUBLISH {
            return check_publication(entry, figures, (&catalog, &market, &indices), &files, findings);
        }
        let plan = Plan { catalog: &catalog, indices, request: asked.request(), every: asked.every };
        let mut parser = Parser::new("events", market.bonds.clone(), folder.format);
        let mut stream = Stream::new(&plan, market)?;
        self.catch_up(entry, &files, &mut stream, &mut parser)?;
        for id in
            self.entry_ids("kind IN (?1, ?2) AND parent = ?3 AND id BETWEEN ?3 AND ?4", (EVENTS, END, entry.id, last))?
        {
            let (batch, recorded) = (self.entry(id)?, self.figures_of(id)?);
            if batch.kind == END {
                stream.close()?
            } else {
                stream.replay(&mut parser, &self.events(&batch)?, None)?
            }
            let mut found: Vec<Figure> = stream.out.values.iter().map(Figure::of_stream).collect();
            stream.out.clear();
            // A close that an earlier start had recorded is not recorded again.
            found.retain(|figure| {
                figure.role == Role::Live || recorded.iter().any(|known| known.cells[..3] == figure.cells[..3])
            });
            let extra = found
                .get(recorded.len())
                .map(|extra| format!("its events also give {}", extra.cells.join(" ").trim_end()));
            findings.differ(
                &batch,
                recorded.iter().enumerate().filter_map(|(at, figure)| difference(figure, found.get(at))).chain(extra),
            );
            findings.values += recorded.len();
        }
        Ok(())
    }
}

fn check_publication(
    entry: &Entry,
    figures: &[Figure],
    (catalog, market, indices): (&Catalog, &Market, &[&Index]),
    files: &Files,
    findings: &mut Findings,
) -> Result<()> {
    let request = entry.asked().request();
    let runs = indices.iter().zip(Engine::new(catalog, market, &request).run(indices));
    let runs = runs
        .map(|(index, run)| Ok((*index, run.map_err(|error| error.about(index.code()))?)))
        .collect::<Result<Vec<_>>>()?;
    let first = figures.iter().filter_map(Figure::time).map(|time| time.date()).min();
    let points = runs.iter().flat_map(|(index, run)| run.points.iter().map(move |point| (*index, point)));
    let found = points
        .filter(|(_, point)| Some(point.time.date()) >= first)
        .map(|(index, point)| Figure::new(Role::Published, index, point));
    let found: BTreeMap<_, _> = found.map(|figure| (figure.key(), figure)).collect();
    let lists = Files::default().with_lists(market, &runs);
    let lists = files
        .lists_differing_from(&lists)
        .into_iter()
        .map(|name| format!("its inputs give other lists than those in {name}"));
    findings
        .differ(entry, figures.iter().filter_map(|figure| difference(figure, found.get(&figure.key()))).chain(lists));
    findings.values += figures.len();
    Ok(())
}
