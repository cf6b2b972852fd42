//! Publishing: which calculated values are new, and which would change what is on record.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::entry::{Asked, Entry, PUBLISH};
use super::figure::{Figure, Filter, Role, versions};
use super::{Files, Ledger};
use crate::date::Date;
use crate::definition::Index;
use crate::definition::spec::Family;
use crate::engine::{Engine, Run};
use crate::problem::Result;

/// What a calculation would do to the ledger.
#[derive(Default)]
pub(crate) struct Proposal {
    pub new: Vec<Figure>,
    /// Each value on record, with what would be recorded after it.
    pub changed: Vec<(Figure, Figure)>,
    /// Values that come after one on record, but before the first date asked for, and so stay unpublished.
    pub skipped: Vec<Figure>,
    /// Levels that change only beyond their published decimals. A later day may go on from them.
    refined: Vec<Figure>,
}

/// Of the versions of a daily value, the one that stands, or a note of its unrounded level since.
fn most_exact(versions: &[(i64, Figure, bool)]) -> Option<&Figure> {
    versions.last().filter(|_| versions.iter().any(|(.., stands)| *stands)).map(|(_, figure, _)| figure)
}

impl Ledger {
    /// The published levels of those bond indices that cannot simply be calculated from their start again: it was
    /// given by hand, or the data no longer reach back to it.
    pub fn levels(&self, engine: &Engine<'_>, indices: &[&Index]) -> Result<BTreeMap<String, Vec<(Date, Decimal)>>> {
        let (mut levels, mut rebased_on) = (BTreeMap::new(), BTreeMap::new());
        let asked: Vec<Asked> = self.runs()?.iter().filter(|entry| entry.kind == PUBLISH).map(Entry::asked).collect();
        for index in indices.iter().filter(|index| index.kind().family() == Family::Bonds) {
            let own = || asked.iter().filter_map(|asked| Some((asked.rebased, asked.starts.get(index.code())?.0)));
            let Some((_, first)) = own().next() else { continue };
            let rebase = own().rfind(|(rebased, _)| *rebased).map(|(_, date)| date);
            rebased_on.extend(rebase.map(|date| (index.code(), date)));
            if rebase.is_some() || engine.start_date(index).is_none_or(|start| start > first) {
                levels.insert(index.code().to_owned(), Vec::new());
            }
        }
        if !levels.is_empty() {
            let filter = Filter { codes: levels.keys().cloned().collect(), published_only: true, ..Filter::default() };
            for versions in versions(self.figures(&filter)?).values() {
                let Some(figure) = most_exact(versions) else { continue };
                let level = figure.time().map(|time| time.date()).zip(figure.exact.parse().ok());
                // The levels before the latest rebase are on another scale.
                let level = level.filter(|(date, _)| rebased_on.get(figure.code()) <= Some(date));
                levels.entry(figure.code().to_owned()).or_default().extend(level);
            }
        }
        Ok(levels)
    }

    /// Compares `runs` with the record. Values before `from` are compared too, but are not new.
    pub fn propose(&self, runs: &[(&Index, Run)], from: Option<Date>) -> Result<Proposal> {
        let mut recorded = BTreeMap::new();
        // A stream's values of a volatility index are as final as published ones. Its closes of the others are not.
        for published_only in [true, false] {
            let alike =
                runs.iter().filter(|(index, _)| published_only != (index.kind().family() == Family::Volatility));
            let dates = || alike.clone().flat_map(|(_, run)| &run.points).map(|point| point.time.date());
            let codes = alike.clone().map(|(index, _)| index.code().to_owned()).collect();
            if let Some((first, last)) = dates().min().zip(dates().max()) {
                let filter = Filter { codes, from: Some(first - 1), to: Some(last + 1), published_only, entries: None };
                recorded.append(&mut versions(self.figures(&filter)?));
            }
        }
        let (mut proposal, mut spans) = (Proposal::default(), BTreeMap::new());
        for (index, run) in runs {
            spans.extend(
                run.points.first().zip(run.points.last()).map(|(first, last)| (index.code(), first.time..=last.time)),
            );
            let mut has_begun = false;
            for point in &run.points {
                let (figure, is_wanted) = (Figure::new(Role::Published, index, point), from <= Some(point.time.date()));
                let known = recorded.remove(&figure.key()).unwrap_or_default();
                let Some((_, standing, _)) = known.iter().rfind(|(.., stands)| *stands) else {
                    if is_wanted {
                        proposal.new.push(figure);
                    } else if has_begun {
                        proposal.skipped.push(figure);
                    }
                    continue;
                };
                has_begun = true;
                // A run's first level is given, so it has no status of its own, and may have no list to give a yield.
                let is_start = run.start.is_some_and(|(date, _)| date == point.time.date());
                let starts_alike = |other: &Figure| {
                    other.cells[3] == figure.cells[3]
                        && (point.constituents.is_none() || other.cells[5..] == figure.cells[5..])
                };
                let is_known = |(_, other, stands): &(i64, Figure, bool)| {
                    (*stands || other.role == Role::Noted && other.is_intraday())
                        && (other.agrees_with(&figure) || is_start && starts_alike(other))
                };
                if !known.iter().any(is_known) {
                    let role = if figure.is_intraday() { Role::Noted } else { Role::Published };
                    proposal.changed.push((standing.clone(), Figure { role, ..figure }));
                } else if run.start.is_some()
                    && most_exact(&known).is_some_and(|last| last.exact.parse() != Ok(point.value))
                {
                    proposal.refined.push(Figure { role: Role::Noted, ..figure });
                }
            }
        }
        for (_, figure, _) in
            recorded.into_values().flatten().filter(|(_, figure, stands)| *stands && !figure.is_intraday())
        {
            if spans.get(figure.code()).zip(figure.time()).is_some_and(|(span, time)| span.contains(&time)) {
                proposal.changed.push((figure.clone(), Figure { role: Role::Withdrawn, ..figure }));
            }
        }
        Ok(proposal)
    }

    /// Records all of `proposal`. It must be called within a transaction.
    pub fn publish(&self, proposal: &Proposal, asked: &Asked, files: &Files, reason: Option<String>) -> Result<Entry> {
        let figures: Vec<Figure> = proposal
            .changed
            .iter()
            .map(|(_, new)| new)
            .chain(&proposal.refined)
            .chain(&proposal.new)
            .cloned()
            .collect();
        self.append(
            Entry { reason, manifest: Some(self.store_files(files)?), ..Entry::new(PUBLISH, Some(asked)) },
            &figures,
        )
    }
}
