//! Finding an instrument, and its place in all indices.

use rayon::prelude::*;

use crate::basics::date::{Date, Moment};
use crate::families::{Calculator, Question, Run, coming_change, place_in_list};
use crate::language::Index;
use crate::market::InstrumentId;
use crate::review::{Universe, scheduled};
use crate::tables::{Cell, Table};

/// The instrument with the id `text`, or else those that have each of its words in an id or in their issuer's name.
pub(crate) fn search(universe: &dyn Universe, text: &str, date: Date) -> Vec<InstrumentId> {
    if let Some(instrument) = universe.find(text) {
        return vec![instrument];
    }
    let text = text.to_lowercase();
    let is_found = |instrument: &InstrumentId| {
        let ids = universe.ids_by(*instrument, Date::MAX);
        let names = ids.iter().map(|id| &***id).chain([universe.issue(*instrument, date).issuer]);
        let names = Vec::from_iter(names).join(" ").to_lowercase();
        // A later id of an instrument has a number too, but is found as that instrument.
        universe.find(ids[0]) == Some(*instrument) && text.split_whitespace().all(|word| names.contains(word))
    };
    (0..universe.count() as InstrumentId).filter(is_found).collect()
}

/// Whether an instrument is in an index, unless that cannot be told; the review that this goes by; and why.
type Verdict = (Option<bool>, Cell<'static>, String);

fn verdict<'a>(calculator: &Calculator<'a>, index: &'a Index, run: &Run, id: &str, date: Date) -> Option<Verdict> {
    run.points.last().filter(|last| date <= last.time.date())?;
    let Ok(reviewer) = calculator.reviewer_of(index) else {
        // An index may choose instruments without holding them, as a curve does.
        run.points.first().filter(|first| first.time.date() <= date)?;
        let question = Question { at: Moment::Day(date), instrument: Some(id), decimals: None };
        return Some(match index.family().explain(calculator, index, &question) {
            Ok(told) => (Some(told.fact("member") == true.into()), told.fact("review"), told.fact("reason").plain()),
            Err(error) => (None, Cell::Empty, error.summary()),
        });
    };
    let instrument = reviewer.universe.find(id)?;
    let list = run.history.on(date)?;
    let (is_in, reason) = match index.family().review(calculator, index, list.review.day) {
        Ok(report) => place_in_list(&reviewer, index, (&report, list), instrument, date),
        Err(error) => (list.contains(instrument) && !reviewer.universe.has_ended(instrument, date), error.summary()),
    };
    let coming = scheduled(index, calculator.market, date, date).into_iter().rfind(|dates| dates.effective > date);
    let report = coming.and_then(|dates| index.family().review(calculator, index, dates.day).ok());
    Some(match report.and_then(|report| Some((report.dates.day, coming_change(&report, instrument, is_in)?))) {
        Some((day, change)) => (Some(is_in), day.into(), change),
        None => (Some(is_in), list.review.day.into(), reason),
    })
}

/// Whether the instrument `id` is in each of those indices that reach `date`, and why. Those that hold it come first.
pub(crate) fn memberships<'a>(calculator: &Calculator<'a>, runs: &[(&'a Index, &Run)], id: &str, date: Date) -> Table {
    let of_index = |&(index, run): &(&'a Index, &Run)| Some((index.code(), verdict(calculator, index, run, id, date)?));
    let mut verdicts: Vec<_> = runs.par_iter().filter_map(of_index).collect();
    verdicts.sort_by_key(|(_, (is_in, ..))| *is_in != Some(true));
    let rows = verdicts.into_iter().map(|(code, (is_in, review, reason))| {
        let status = is_in.map_or("unknown", |is_in| if is_in { "in" } else { "out" });
        vec![code.to_owned().into(), status.into(), review, reason.into()]
    });
    Table::from_rows(&["index", "status", "review", "reason"], rows)
}
