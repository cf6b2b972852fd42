//! Which indices of a publication the checks hold back.

use std::collections::BTreeSet;

use super::checks;
use super::proposal::Proposal;
use super::request::Accepted;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::families::{Check, Run};
use crate::language::Index;
use crate::market::Market;

/// What the checks make of a proposal.
#[derive(Default)]
pub(super) struct Screening {
    /// The codes of the indices that are held back.
    pub held: BTreeSet<String>,
    pub failures: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    pub accepted: Vec<Accepted>,
}

pub(super) fn screen(market: &Market, runs: &[(&Index, Run)], proposal: &Proposal, accept: &[Check]) -> Screening {
    let mut screening = Screening::default();
    for (index, run) in runs {
        let Some(&(first, follows_others)) = proposal.news.get(index.code()) else { continue };
        for finding in checks::check(market, index, run, first) {
            let diagnostic = finding.diagnostic(index);
            let dates = &finding.dates;
            if !follows_others {
                screening.warnings.push(
                    Diagnostic::warning(Code::SuspectValue, diagnostic.message())
                        .fix("a first load of history is not held back"),
                );
            } else if accept.contains(&finding.check) {
                screening.accepted.push(Accepted {
                    check: finding.check,
                    index: index.code().to_owned(),
                    from: dates[0],
                    to: dates[dates.len() - 1],
                });
                screening
                    .warnings
                    .push(Diagnostic::warning(Code::SuspectValue, format!("accepted: {}", diagnostic.message())));
            } else {
                screening.held.insert(index.code().to_owned());
                screening.failures.push(diagnostic);
            }
        }
    }
    // A value that is made of a doubtful one is as suspect.
    let built_on_levels =
        || runs.iter().map(|(index, _)| index).filter(|index| index.family().constituents().is_none());
    while let Some((index, source)) = built_on_levels()
        .filter(|index| !screening.held.contains(index.code()))
        .find_map(|index| Some((index, index.sources().find(|source| screening.held.contains(*source))?)))
    {
        screening
            .failures
            .push(Diagnostic::error(Code::HeldBack, format!("{}: it is held back with {source}", index.code())));
        screening.held.insert(index.code().to_owned());
    }
    screening.accepted.retain(|accepted| !screening.held.contains(&accepted.index));
    screening
}
