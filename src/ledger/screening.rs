//! Which indices of a publication are held back: by a check, or until a second person approves.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::announcements::Announcing;
use super::checks::{self, Finding};
use super::comparison::Comparison;
use super::entry::Entry;
use super::record::Role;
use super::request::{Accepted, RecordedRequest};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::text::some_of;
use crate::families::{Calculator, Check, Run};
use crate::language::spec::ApprovalNeeded;
use crate::language::{Catalog, Index};

#[derive(Default)]
pub(super) struct Screening {
    /// The codes of the indices that are held back.
    pub held: BTreeSet<String>,
    pub failures: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    pub accepted: Vec<Accepted>,
}

/// By code: what the definitions of `indices` ask a second person to approve, where they ask for anything.
pub(super) fn approvals_needed<'i>(indices: impl Iterator<Item = &'i Index>) -> BTreeMap<String, ApprovalNeeded> {
    let needed =
        |index: &Index| Some((index.code().to_owned(), index.specs().map(|spec| spec.publication.approval).max()?));
    indices.filter_map(needed).filter(|(_, needed)| *needed != ApprovalNeeded::None).collect()
}

impl Screening {
    pub fn by_checks(
        calculator: &Calculator<'_>,
        runs: &[(&Index, Run)],
        comparison: &Comparison,
        accept: &[Check],
    ) -> Self {
        let places: BTreeMap<&str, Vec<usize>> =
            runs.iter().map(|(index, run)| (index.code(), comparison.places_to_check(index, run))).collect();
        let dates = |index: &Index, run: &Run| -> BTreeSet<Date> {
            places[index.code()].iter().map(|at| run.points[*at].time.date()).collect()
        };
        let checked: BTreeMap<&str, _> = runs.iter().map(|(index, run)| (index.code(), dates(index, run))).collect();
        let find = |(index, run): &(&Index, Run)| {
            let mut findings = checks::check(calculator.market, index, run, &places[index.code()]);
            // A rebase is meant to change every level.
            let restated = comparison.restated.get(index.code()).filter(|_| calculator.request.rebase.is_none());
            findings.extend(restated.and_then(|restated| checks::far_from_published(index, run, restated)));
            let before_rebase = comparison.before_rebase.get(index.code());
            findings.extend(before_rebase.and_then(|published| checks::broken_by_rebase(index, run, *published)));
            findings.extend(checks::underneath(calculator, run, &checked[index.code()], &checked));
            findings
        };
        let mut screening = Self::default();
        for ((index, _), findings) in runs.iter().zip(runs.par_iter().map(find).collect::<Vec<_>>()) {
            let is_first_load = comparison.news.get(index.code()).is_some_and(|news| news.is_first_load);
            findings.into_iter().for_each(|finding| screening.judge(index, &finding, is_first_load, accept));
        }
        screening
    }

    fn judge(&mut self, index: &Index, finding: &Finding, is_first_load: bool, accept: &[Check]) {
        let diagnostic = finding.diagnostic();
        let diagnostic = if finding.index == index.code() { diagnostic } else { diagnostic.about(index.code()) };
        if is_first_load {
            let warning = Diagnostic::warning(Code::SuspectValue, diagnostic.message());
            self.warnings.push(warning.fix("a first load of history is not held back"));
        } else if accept.contains(&finding.check) {
            let from = finding.dates[0];
            let to = finding.dates[finding.dates.len() - 1];
            self.accepted.push(Accepted { check: finding.check, index: index.code().to_owned(), from, to });
            self.warnings.push(Diagnostic::warning(Code::SuspectValue, format!("accepted: {}", diagnostic.message())));
        } else {
            self.held.insert(index.code().to_owned());
            self.failures.push(diagnostic);
        }
    }

    /// Holds back what only a proposal may change. What the last publication of an index asked for counts too, so that
    /// taking the setting out of a definition needs an approval itself.
    pub fn hold_for_approval(
        &mut self,
        runs: &[(&Index, Run)],
        comparison: &Comparison,
        announcing: &Announcing,
        publications: &[(Entry, RecordedRequest)],
    ) {
        let defined = approvals_needed(runs.iter().map(|(index, _)| *index));
        for code in runs.iter().map(|(index, _)| index.code()) {
            let latest = publications.iter().rfind(|(_, request)| request.has(code));
            let now = defined.get(code).copied().unwrap_or_default();
            let before = latest.and_then(|(_, request)| request.approval.get(code).copied()).unwrap_or_default();
            let restates = comparison.changed.iter().any(|(_, new)| new.index == code && new.role != Role::Noted);
            let has_news =
                comparison.new.iter().any(|new| new.index == code) || announcing.news.iter().any(|own| own == code);
            let cause = match now {
                _ if before > now => "its definition asks for less approval than the last published one",
                ApprovalNeeded::All if restates || has_news => "every value needs a second person's approval",
                ApprovalNeeded::Restatements if restates => "a restatement needs a second person's approval",
                ApprovalNeeded::Restatements if comparison.before_rebase.contains_key(code) => {
                    "a rebase needs a second person's approval"
                }
                _ => continue,
            };
            self.held.insert(code.to_owned());
            self.failures
                .push(Diagnostic::error(Code::ApprovalRequired, format!("{code}: {cause}")).fix("propose it instead"));
        }
    }

    /// A value that is made of a doubtful one is as suspect.
    pub fn hold_those_built_on_others(&mut self, calculator: &Calculator<'_>, runs: &[(&Index, Run)]) {
        for (index, _) in runs.iter().filter(|(index, _)| index.family().constituents().is_none()) {
            let sources = calculator.catalog.with_sources(&[index]);
            if let Some(source) = sources.iter().find(|source| self.held.contains(source.code()))
                && self.held.insert(index.code().to_owned())
            {
                let message = format!("{}: it is held back with {}", index.code(), source.code());
                self.failures.push(Diagnostic::error(Code::HeldBack, message));
            }
        }
        self.accepted.retain(|accepted| !self.held.contains(&accepted.index));
    }
}

/// Warnings of the published indices that are built on a restated one, or lie under it, and are not in this publication.
pub(super) fn left_unrestated(
    catalog: &Catalog,
    wanted: &[&Index],
    comparison: &Comparison,
    publications: &[(Entry, RecordedRequest)],
) -> Vec<Diagnostic> {
    let restated: BTreeSet<&str> = comparison.changed.iter().map(|(_, new)| new.index.as_str()).collect();
    let published: BTreeSet<&String> = publications.iter().flat_map(|(_, request)| &request.codes).collect();
    let others = published.into_iter().filter(|code| wanted.iter().all(|index| index.code() != *code));
    let others: Vec<&Index> = others.filter_map(|code| catalog.get(code).ok()).collect();
    let rests_on = |index: &Index, under: &Index| {
        catalog.with_sources(&[index]).iter().any(|source| source.code() == under.code())
    };
    let warning = |index: &&Index| {
        let is_related = |other: &&&Index| rests_on(index, other) || rests_on(other, index);
        let related: Vec<&str> = others.iter().filter(is_related).map(|other| other.code()).collect();
        (!related.is_empty()).then(|| {
            let message = format!("{} changes, but {} would stay as published", index.code(), some_of(related, 5));
            Diagnostic::warning(Code::SuspectValue, message)
                .fix("one is built on the other, so publish them together to see whether both change")
        })
    };
    wanted.iter().filter(|index| restated.contains(index.code())).filter_map(warning).collect()
}
