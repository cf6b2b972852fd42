//! Each rule's verdict on one bond, for the families that review bonds.

use super::calculator::Calculator;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::number::{brief, round};
use crate::basics::text::{nearest, quoted, some_of};
use crate::language::Index;
use crate::market::{BondId, Decision, Market};
use crate::review::{Composition, Verdict, decisions_in_force};
use crate::tables::{Cell, Document, Grid};

/// The decisions that shape `list`: the index's own, and those of the indices it is a union of.
pub(super) fn decisions<'e>(
    calculator: &Calculator<'e>,
    index: &Index,
    list: &Composition,
    date: Date,
) -> Vec<&'e Decision> {
    let codes = std::iter::once(index.code()).chain(index.sources());
    codes.flat_map(|code| decisions_in_force(&calculator.market.decisions.of(code), list.review.day, date)).collect()
}

pub(crate) fn find_bond(market: &Market, id: &str) -> Result<BondId, Diagnostic> {
    market.bonds.find(id).ok_or_else(|| {
        let near = nearest(id, market.bonds.ids().map(|bond| &*market.bonds[bond].id));
        Diagnostic::error(Code::UnknownBond, format!("there is no bond {}", quoted(id)))
            .fix(near.map_or("give an id from the bonds table".to_owned(), |near| format!("did you mean `{near}`?")))
    })
}

/// One bond on `date`, as the review of `day` judged it. With `follows_decisions`, its membership is that of `date`.
pub(super) fn of_bond<'a>(
    calculator: &Calculator<'a>,
    index: &'a Index,
    id: &str,
    (date, day): (Date, Date),
    follows_decisions: bool,
) -> Result<Document> {
    let market = calculator.market;
    let bond = find_bond(market, id)?;
    let report = index.family().review(calculator, index, day)?;
    let outcome = report.outcomes.iter().find(|outcome| outcome.bond == bond);

    let mut document = Document::new(format!("{id} in {} on {date}", index.code()));
    let history =
        (follows_decisions && day != date).then(|| calculator.reviewer.history(index, date, date)).transpose()?;
    let list = history.as_ref().and_then(|history| history.on(date));
    let is_live = !market.bonds[bond].schedule(date).is_redeemed_by(date);
    document.facts([
        ("index", index.code().to_owned().into()),
        ("id", id.to_owned().into()),
        (
            "member",
            list.map_or(outcome.is_some_and(|outcome| outcome.included), |list| list.contains(bond) && is_live).into(),
        ),
        ("review", day.into()),
        ("effective", report.dates.effective.into()),
        ("weight_at_review", outcome.and_then(|outcome| outcome.weight).map(|weight| round(weight, 6)).into()),
        ("volume", outcome.and_then(|outcome| outcome.volume).map(|volume| brief(volume, 6)).into()),
        (
            "reason",
            outcome.map_or("not in the bonds table by the review".to_owned(), |outcome| outcome.reason.clone()).into(),
        ),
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
        Grid::new(&["rule", "value", "limit", "verdict", "clause"], rows),
    );
    let decided = list
        .into_iter()
        .flat_map(|list| decisions(calculator, index, list, date))
        .filter(|d| d.bond == bond || d.entrant() == Some(bond));
    document.table(
        "decisions",
        "Decisions in force",
        Grid::new(&["decision"], decided.map(|decision| vec![decision.describe(&market.bonds).into()])),
    );
    Ok(document)
}
