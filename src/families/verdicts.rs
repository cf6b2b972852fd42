//! What the explanations of indices with reviews have in common: the list, its decisions, and each rule's verdict.

use super::{Calculator, Run};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::number::{brief, round};
use crate::basics::text::{nearest, quoted, some_of};
use crate::language::Index;
use crate::market::{Decision, InstrumentId};
use crate::review::{Composition, Reviewer, Universe, Verdict, decisions_in_force, describe_decision, scheduled};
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

/// For an index that holds instruments: by the review held on `date`, or else by the one whose list is in force.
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
    let history = (day != date).then(|| reviewer.compositions(index, date, date)).transpose()?;
    of_instrument(calculator, &reviewer, index, id, (date, day), history.as_ref().and_then(|history| history.on(date)))
}

/// One instrument on `date`, as the review of `day` judged it. With a `list`, its membership is that of the list.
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
    let is_member = match list {
        Some(list) => list.contains(instrument) && !universe.has_ended(instrument, date),
        None => outcome.is_some_and(|outcome| outcome.included),
    };
    let unknown = || format!("not in the {} table by the review", universe.kind().table);

    let mut document = Document::new(format!("{id} in {} on {date}", index.code()));
    document.facts([
        ("index", index.code().to_owned().into()),
        ("id", id.to_owned().into()),
        ("member", is_member.into()),
        ("review", day.into()),
        ("effective", report.dates.effective.into()),
        ("weight_at_review", outcome.and_then(|outcome| outcome.weight).map(|weight| round(weight, 6)).into()),
        ("volume", outcome.and_then(|outcome| outcome.volume).map(|volume| brief(volume, 6)).into()),
        ("reason", outcome.map_or_else(unknown, |outcome| report.reason(outcome)).into()),
    ]);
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
            value,
            finding.rule.condition().into(),
            verdict.into(),
            finding.rule.clause.as_ref().map(ToString::to_string).into(),
        ]
    });
    document.table(
        "rules",
        format!("Rules at the review of {day}"),
        Table::from_rows(&["rule", "value", "limit", "verdict", "clause"], rows),
    );
    let decided = list
        .into_iter()
        .flat_map(|list| decisions(reviewer, index, list, date))
        .filter(|decision| decision.instrument == instrument || decision.entrant() == Some(instrument));
    document.table(
        "decisions",
        "Decisions in force",
        Table::from_rows(&["decision"], decided.map(|decision| vec![describe_decision(decision, universe).into()])),
    );
    Ok(document)
}
