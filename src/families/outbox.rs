//! What a stream has to say, until it is written.

use std::collections::HashSet;

use super::live::Plan;
use super::point::Point;
use crate::basics::diagnostic::{Code, Diagnostic, Error};
use crate::basics::text::some_of;
use crate::language::Index;

/// How many warnings are remembered, so that each is told once. It bounds memory.
const MOST_REMEMBERED: usize = 10_000;

#[derive(Default)]
pub(crate) struct Outbox<'a> {
    pub values: Vec<(&'a Index, Point)>,
    pub warnings: Vec<Diagnostic>,
    /// The lines of the events that were used, if they are to be recorded.
    pub events: Option<Vec<u8>>,
    /// Whether any of those is an interest or exchange rate.
    pub has_rates: bool,
    /// The codes of the indices that can no longer be calculated.
    pub stopped: Vec<String>,
    told: HashSet<String>,
}

impl<'a> Outbox<'a> {
    pub fn value(&mut self, index: &'a Index, point: Point) {
        self.values.push((index, point));
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        self.warnings.push(warning);
    }

    /// A review's warnings come up again on each day of its list.
    pub fn warn_of(&mut self, index: &Index, warnings: impl IntoIterator<Item = Diagnostic>) {
        for warning in warnings.into_iter().map(|warning| warning.about(index.code())) {
            if self.told.len() >= MOST_REMEMBERED {
                self.told.clear();
            }
            self.warnings.extend(self.told.insert(warning.message().to_owned()).then_some(warning));
        }
    }

    pub fn is_going(&self, index: &Index) -> bool {
        !self.stopped.iter().any(|code| code == index.code())
    }

    /// Goes on without `indices`. Fails with `error` if there are no others.
    pub fn stop(&mut self, plan: &Plan<'_>, indices: &[&Index], error: Error) -> Result<(), Error> {
        let codes: Vec<String> =
            indices.iter().filter(|index| self.is_going(index)).map(|index| index.code().to_owned()).collect();
        if self.stopped.len() + codes.len() >= plan.indices.len() {
            return Err(error);
        }
        let message = format!("the stream goes on without {}: {}", some_of(&codes, 10), error.summary());
        let fix = error
            .diagnostics()
            .first()
            .and_then(Diagnostic::help)
            .unwrap_or("correct that, and start the stream again");
        self.warn(Diagnostic::warning(Code::IndexStopped, message).fix(fix));
        self.stopped.extend(codes);
        Ok(())
    }

    pub fn log(&mut self, line: &[u8]) {
        if let Some(events) = &mut self.events {
            events.extend_from_slice(line.trim_ascii());
            events.push(b'\n');
        }
    }

    pub fn clear(&mut self) {
        self.values.clear();
        self.warnings.clear();
        self.has_rates = false;
        self.events.iter_mut().for_each(Vec::clear);
    }
}
