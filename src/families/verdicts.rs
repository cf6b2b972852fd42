//! What the explanations of indices with reviews have in common: the list, its decisions, and each rule's verdict.

use super::{Calculator, Run};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::number::{brief, round};
use crate::basics::text::{nearest, quoted, some_of};
use crate::language::Index;
use crate::market::{Decision, InstrumentId};
use crate::review::{
    Composition, History, Report, Reviewer, Universe, Verdict, decisions_in_force, describe_decision, scheduled,
};
use crate::tables::{Cell, Document, Table};

/// The decisions that shape `list`: the index's own, and those of the indices it is a union of.
fn decisions<'a>(reviewer: &Reviewer<'a>, index: &Index, list: &Composition, date: Date) -> Vec<&'a Decision> {
    let codes = std::iter::once(index.code()).chain(index.sources());
    codes.flat_map(|code| decisions_in_force(&reviewer.decisions(code), list.review.day, date)).collect()
}

pub(super) fn decisions_table(
    document: &mut Document,
    reviewer: &Reviewer<'_>,
    index: &Index,
    list: &Composition,
    date: Date,
) {
    let row = |decision: &Decision| {
        vec![decision.index.to_string().into(), describe_decision(decision, reviewer.universe).into()]
    };
    let rows = decisions(reviewer, index, list, date).into_iter().map(row);
    document.table("decisions", "Decisions in force", Table::from_rows(&["index", "decision"], rows));
}

/// Says where `list` comes from.
pub(super) fn note_list(document: &mut Document, list: &Composition) {
    document
        .note(format!("The list comes from the review of {} and is in force since {}.", list.review.day, list.from));
    if list.is_capped_again {
        document.note("It was weighted again for that day, because it had passed a cap at the close before.");
    }
}

/// The place in `run` of the value of `date`.
pub(super) fn level_on(run: &Run, date: Date) -> Result<usize, Diagnostic> {
    run.points.iter().position(|point| point.time.date() == date).ok_or_else(|| {
        let last = run.points.last().map_or(String::new(), |last| format!("; the last before it is on {}", last.time));
        Diagnostic::error(Code::NoValue, format!("there is no value on {date}{last}"))
            .fix("give a trading day within the data")
    })
}

pub(crate) fn find_instrument(universe: &dyn Universe, id: &str) -> Result<InstrumentId, Diagnostic> {
    universe.find(id).ok_or_else(|| {
        let kind = universe.kind();
        let ids = (0..universe.count() as InstrumentId).map(|instrument| &**universe.id(instrument, Date::MIN));
        let fix = match nearest(id, ids) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("give an id from the {} table", kind.table),
        };
        Diagnostic::error(Code::UNKNOWN_INSTRUMENT, format!("there is no {} {}", kind.noun, quoted(id))).fix(fix)
    })
}

/// For an index that holds instruments: its place on `date`, with the verdicts of the review held that day, or else of the one
/// whose list is in force.
pub(super) fn of_constituent<'a>(
    calculator: &Calculator<'a>,
    index: &'a Index,
    id: &str,
    date: Date,
) -> Result<Document> {
    let reviewer = calculator.reviewer_of(index)?;
    let reviews = scheduled(index, calculator.market, date, date);
    let day = reviews.iter().find(|dates| dates.day == date).or(reviews.first()).map_or(date, |dates| dates.day);
    find_instrument(reviewer.universe, id)?;
    let history = match reviewer.compositions(index, date, date) {
        // The data may allow this day's review, and not the one before.
        Err(_) if day == date => History::default(),
        history => history?,
    };
    of_instrument(calculator, &reviewer, index, id, (date, day), history.on(date))
}

/// Whether `list` holds `instrument` on `date`, and why. `report` is of the review that gave the list.
pub(crate) fn place_in_list(
    reviewer: &Reviewer<'_>,
    index: &Index,
    (report, list): (&Report<'_>, &Composition),
    instrument: InstrumentId,
    date: Date,
) -> (bool, String) {
    let universe = reviewer.universe;
    let has_ended = universe.has_ended(instrument, date);
    let is_held = list.contains(instrument) && !has_ended;
    let outcome = report.outcome_of(instrument);
    if outcome.is_some_and(|outcome| outcome.included) == is_held {
        return (is_held, finding(report, instrument));
    }
    let ending = universe.ending(instrument, date, date).filter(|_| has_ended).and_then(|ending| ending.cause());
    let decision = decisions(reviewer, index, list, date).into_iter().rfind(|decision| names(decision, instrument));
    let change = if is_held { "added" } else { "removed" };
    let reason = match (ending, decision) {
        (Some(cause), _) => format!("{cause} since the review"),
        (None, Some(decision)) => {
            format!("{change} since the review, by the {}", describe_decision(decision, universe))
        }
        (None, None) => format!("{change} since the review, which found: {}", finding(report, instrument)),
    };
    (is_held, reason)
}

/// When and why `instrument` enters or leaves by a review whose list is not yet in force. `None` if it stays as it is.
pub(crate) fn coming_change(report: &Report<'_>, instrument: InstrumentId, is_held: bool) -> Option<String> {
    let is_chosen = report.outcome_of(instrument).is_some_and(|outcome| outcome.included);
    let change = if is_held { "leaves" } else { "enters" };
    (is_held != is_chosen).then(|| format!("{change} on {}: {}", report.dates.effective, finding(report, instrument)))
}

fn finding(report: &Report<'_>, instrument: InstrumentId) -> String {
    let unknown = || format!("not in the {} table by the review", report.universe.kind().table);
    report.outcome_of(instrument).map_or_else(unknown, |outcome| report.reason(outcome))
}

fn names(decision: &Decision, instrument: InstrumentId) -> bool {
    decision.instrument == instrument || decision.entrant() == Some(instrument)
}

/// One instrument on `date`, as the review of `day` judged it. `list` is the one in force on `date`, if that is known.
pub(super) fn of_instrument<'a>(
    calculator: &Calculator<'a>,
    reviewer: &Reviewer<'a>,
    index: &'a Index,
    id: &str,
    (date, day): (Date, Date),
    list: Option<&Composition>,
) -> Result<Document> {
    let universe = reviewer.universe;
    let instrument = find_instrument(universe, id)?;
    let report = index.family().review(calculator, index, day)?;
    let outcome = report.outcome_of(instrument);
    let effective = report.dates.effective;
    let is_chosen = outcome.is_some_and(|outcome| outcome.included);
    let is_coming = effective > date && index.family().constituents().is_some();
    let (is_member, reason) = match list {
        Some(list) if !is_coming => place_in_list(reviewer, index, (&report, list), instrument, date),
        Some(list) => {
            let is_held = list.contains(instrument) && !universe.has_ended(instrument, date);
            (is_held, coming_change(&report, instrument, is_held).unwrap_or_else(|| finding(&report, instrument)))
        }
        None => (is_chosen, finding(&report, instrument)),
    };
    let is_member = (list.is_some() || !is_coming).then_some(is_member);

    let mut document = Document::new(format!("{id} in {} on {date}", index.code()));
    document.facts([
        ("index", index.code().to_owned().into()),
        ("id", id.to_owned().into()),
        ("member", is_member.into()),
        ("review", day.into()),
        ("effective", effective.into()),
        ("on_coming_list", is_coming.then_some(is_chosen).into()),
        ("weight_at_review", outcome.and_then(|outcome| outcome.weight).map(|weight| round(weight, 6)).into()),
        ("volume", outcome.and_then(|outcome| outcome.volume).map(|volume| brief(volume, 6)).into()),
        ("reason", reason.into()),
    ]);
    if is_coming {
        let today = match is_member {
            Some(true) => "it is in the index",
            Some(false) => "it is not in the index",
            None => "these data give the index no list",
        };
        let coming = if is_chosen { "has it" } else { "leaves it out" };
        document.note(format!(
            "On {date} {today}. That day's review, below, gives the list from {effective}, which {coming}."
        ));
    }
    let rows = outcome.into_iter().flat_map(|outcome| &outcome.findings).map(|finding| {
        let value: Cell<'static> = match &finding.values[..] {
            [(_, value)] if finding.rule.script.is_none() => {
                value.number().map_or_else(|| value.to_string().into(), |number| brief(number, 6).into())
            }
            values => some_of(values.iter().map(|(field, value)| format!("{field} {value}")), 20).into(),
        };
        let verdict = match finding.verdict {
            Verdict::Pass => "pass",
            Verdict::Fail => "fail",
            Verdict::Waived => "waived",
            Verdict::NotReached => "not reached",
        };
        vec![
            finding.id.to_owned().into(),
            finding.rule.field.as_ref().map(ToString::to_string).into(),
            value,
            finding.rule.condition().into(),
            verdict.into(),
            finding.rule.clause.as_ref().map(ToString::to_string).into(),
        ]
    });
    document.table(
        "rules",
        format!("Rules at the review of {day}"),
        Table::from_rows(&["rule", "field", "value", "limit", "verdict", "clause"], rows),
    );
    let decided = list
        .into_iter()
        .flat_map(|list| decisions(reviewer, index, list, date))
        .filter(|decision| names(decision, instrument));
    document.table(
        "decisions",
        "Decisions in force",
        Table::from_rows(&["decision"], decided.map(|decision| vec![describe_decision(decision, universe).into()])),
    );
    Ok(document)
}
