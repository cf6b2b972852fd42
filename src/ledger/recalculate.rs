//! Calculates a publication or a stream again from its stored inputs, by any revision of the method.

use std::collections::{BTreeMap, HashMap};

use super::Ledger;
use super::contents::Cache;
use super::entry::{END, EVENTS, Entry, PUBLISH};
use super::inputs::Files;
use super::lists::{self, ListFiles};
use super::record::{Record, Role};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::basics::revision::Revision;
use crate::basics::text::counted;
use crate::engine::stream::Stream;
use crate::families::{Calculator, Plan, Request, Run};
use crate::language::Index;
use crate::market::Market;

/// By entry and position: each recorded value that does not come out as recorded, with what comes out instead.
pub(super) type Differences = BTreeMap<(i64, usize), (Record, Option<Record>)>;

#[derive(Default)]
pub(super) struct Recalculation {
    /// By entry: how many values are on record.
    pub values: BTreeMap<i64, usize>,
    pub differences: Differences,
    /// By entry, in words: differences other than in a recorded value.
    pub others: Vec<(i64, String)>,
    /// Why some values could not be calculated at all.
    pub failures: Vec<Diagnostic>,
}

impl Recalculation {
    fn compare(&mut self, entry: i64, records: &[Record], found: impl Fn(usize, &Record) -> Option<Record>) {
        for (at, recorded) in records.iter().enumerate() {
            let found = found(at, recorded);
            let agrees = match recorded.role {
                Role::Withdrawn => found.is_none(),
                _ => found.as_ref().is_some_and(|found| found.agrees_with(recorded)),
            };
            if !agrees {
                // Only published digits count, so that a correction beyond them is not named as a cause.
                let found = found.map(|found| Record { exact: String::new(), ..found });
                self.differences.insert((entry, at), (recorded.clone(), found));
            }
        }
        self.values.insert(entry, records.len());
    }

    fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.failures.extend_from_slice(error.diagnostics())).ok()
    }
}

pub(super) struct RecordedRun<'a> {
    pub ledger: &'a Ledger,
    pub entry: &'a Entry,
    /// Earlier publications whose values and lists the same inputs should give.
    pub earlier: &'a [i64],
    /// The ledger's last entry when the replay began. A stream may have added more since.
    pub last: i64,

    pub files: &'a Files,
}

impl RecordedRun<'_> {
    pub fn recalculate(&self, revision: Revision) -> Result<Recalculation> {
        let catalog = &self.files.catalog(revision)?;
        let recorded = self.entry.recorded_request();
        let market = Market::from_folder(&self.files.folder("data")?, &catalog.scales, revision)?;
        let indices = recorded.codes.iter().map(|code| catalog.get(code)).collect::<Result<_>>()?;
        let plan = Plan { catalog, indices, request: recorded.to_request(), every: recorded.every };
        // The earlier ones may begin before the last does.
        let plan = if self.earlier.is_empty() {
            plan
        } else {
            Plan { request: Request { from: None, ..plan.request }, ..plan }
        };
        if self.entry.kind == PUBLISH { self.publication(&plan, &market) } else { self.stream(&plan, market) }
    }

    /// The values that a later `revision` gives differently. If it refuses the inputs altogether, that is all of them.
    pub fn differences_by(&self, revision: Revision) -> Result<Differences> {
        if let Ok(found) = self.recalculate(revision) {
            return Ok(found.differences);
        }
        let mut result = Recalculation::default();
        for id in self.earlier.iter().copied().chain([self.entry.id]).chain(self.batches()?) {
            result.compare(id, &self.ledger.records_of(id)?, |_, _| None);
        }
        Ok(result.differences)
    }

    /// The later entries of a stream.
    fn batches(&self) -> Result<Vec<i64>> {
        let condition = "kind IN (?1, ?2) AND parent = ?3 AND id BETWEEN ?3 AND ?4";
        self.ledger.entry_ids(condition, (EVENTS, END, self.entry.id, self.last))
    }

    fn publication(&self, plan: &Plan<'_>, market: &Market) -> Result<Recalculation> {
        let mut result = Recalculation::default();
        let calculator = Calculator::new(plan.catalog, market, &plan.request);
        let runs = plan.indices.iter().zip(calculator.run(&plan.indices));
        let runs: Vec<_> = runs
            .filter_map(|(index, run)| Some((*index, result.keep(run.map_err(|error| error.about(index.code())))?)))
            .collect();
        let lists = ListFiles::new(&calculator, &runs, Date::MIN);
        let mut cache = Cache::default();
        let runs_by_code: HashMap<&str, &(&Index, Run)> = runs.iter().map(|run| (run.0.code(), run)).collect();
        let by_time = |run: &Run| {
            let mut order: Vec<usize> = (0..run.points.len()).collect();
            order.sort_by_key(|at| run.points[*at].time);
            order
        };
        let orders: HashMap<&str, Vec<usize>> = runs.iter().map(|(index, run)| (index.code(), by_time(run))).collect();
        let found = |recorded: &Record| {
            let (index, run) = runs_by_code.get(&*recorded.index)?;
            let time = recorded.moment()?;
            let order = &orders[index.code()];
            let alike = order[order.partition_point(|at| run.points[*at].time < time)..]
                .iter()
                .map(|at| &run.points[*at])
                .take_while(|point| point.time == time);
            let point = alike.filter(|point| point.series.to_string() == recorded.series).last()?;
            Some(Record::new(Role::Published, index, point))
        };
        for id in self.earlier.iter().copied().chain([self.entry.id]) {
            result.compare(id, &self.ledger.records_of(id)?, |_, recorded| found(recorded));
            let own = self.ledger.files(&self.ledger.entry(id)?, lists::FOLDER, &mut cache)?;
            for (name, _) in own.contents().filter(|(name, stored)| !lists.bears_out(name, stored, id != self.entry.id))
            {
                result.others.push((id, format!("its inputs give other lists than those in {name}")));
            }
        }
        Ok(result)
    }

    fn stream(&self, plan: &Plan<'_>, market: Market) -> Result<Recalculation> {
        let ledger = self.ledger;
        let mut result = Recalculation::default();
        let open = |mut stream| ledger.catch_up(self.entry, self.files, &mut stream).map(|()| stream);
        let mut stream = result.keep(Stream::new(plan, market).and_then(open));
        for id in self.batches()? {
            let batch = ledger.entry(id)?;
            let recorded = ledger.records_of(id)?;
            let events = ledger.events(&batch)?;
            let mut found = Vec::new();
            stream = stream.and_then(|mut stream| {
                result.keep(if batch.kind == END { stream.close() } else { stream.replay(&events, None) })?;
                found.extend(stream.out.values.iter().map(Record::of_stream));
                stream.out.clear();
                Some(stream)
            });
            // A close that an earlier start had recorded is not recorded again.
            found.retain(|record| {
                record.role == Role::Live || recorded.iter().any(|known| known.subject() == record.subject())
            });
            if found.len() == recorded.len() {
                result.compare(id, &recorded, |at, _| found.get(at).cloned());
            } else {
                let by_subject: HashMap<_, _> =
                    found.iter().map(|record| (record.subject().join(" "), record)).collect();
                result.compare(id, &recorded, |_, recorded| {
                    by_subject.get(&recorded.subject().join(" ")).copied().cloned()
                });
                result
                    .others
                    .push((id, format!("its events give {}, not {}", counted(found.len(), "value"), recorded.len())));
            }
        }
        Ok(result)
    }
}
