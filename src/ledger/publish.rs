//! Publishing: new values are recorded, and published ones change only with a reason.

use super::Ledger;
use super::entry::{Entry, PUBLISH};
use super::inputs::Inputs;
use super::proposal::Proposal;
use super::record::Record;
use super::request::RecordedRequest;
use crate::basics::diagnostic::{Code, Diagnostic, Error, Result};
use crate::basics::text::counted;
use crate::engine::{Calculations, Options};
use crate::families::{Calculator, Request};
use crate::language::Index;

/// What allows a publication that would otherwise be refused. Start from `Approval::default()`, which allows nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Approval {
    /// Why published values change. It is recorded with the entry.
    pub reason: Option<String>,
}

/// What a call to publish did.
#[derive(Clone, Debug)]
#[must_use = "a publication may have been refused"]
#[non_exhaustive]
pub struct Publication {
    /// Whether anything was recorded.
    pub outcome: PublishOutcome,
    /// The values that the ledger did not have.
    pub new: Vec<Record>,
    /// Each value on record that now comes out differently, with what replaces it, withdraws it or is noted beside it.
    pub changed: Vec<(Record, Record)>,
    /// Values that follow those on record but lie before the first date asked for, and so stay unpublished.
    pub gap: Vec<Record>,
    /// The indices that were skipped, and the warnings of the calculation.
    pub warnings: Vec<Diagnostic>,
}

/// Whether a publication was recorded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum PublishOutcome {
    /// As this entry.
    Recorded(Box<Entry>),
    /// The ledger has all the values already.
    NothingNew,
    /// Nothing was recorded, for this reason.
    Refused(Error),
}

impl Ledger {
    /// Calculates `indices`, or with none every index that the data can serve, and records the new values together with
    /// `inputs`. If any published value would change, it is restated if `approval` gives a reason; otherwise
    /// nothing is recorded.
    ///
    /// # Errors
    /// If an index cannot be calculated, or the ledger cannot be written. Nothing is recorded then.
    pub fn publish(
        &self,
        indices: &[&Index],
        inputs: &Inputs<'_>,
        options: &Options,
        approval: &Approval,
    ) -> Result<Publication> {
        let (Inputs { catalog, files, market }, reason) =
            (inputs, approval.reason.as_deref().map(str::trim).filter(|reason| !reason.is_empty()));
        let wanted = catalog.or_all(indices);
        check_rounding(options)?;
        let mut request = Request { from_start: true, ..options.request(catalog, &wanted)? };
        self.transaction(|| {
            request = self.continued(&Calculator::new(catalog, market, &request), &wanted)?;
            let calculations = Calculations::new(indices, catalog, market, request);
            calculations.ensure_complete()?;
            let Calculations { runs, request, .. } = &calculations;
            let Proposal { new, changed, skipped, refined } = self.propose(runs, request.from)?;
            let outcome = if changed.is_empty() && new.is_empty() {
                PublishOutcome::NothingNew
            } else if !changed.is_empty() && reason.is_none() {
                let message =
                    format!("{} would change, so nothing is published", counted(changed.len(), "published value"));
                let refusal = Diagnostic::error(Code::ReasonRequired, message)
                    .fix("if the new data and rules are right, say why");
                PublishOutcome::Refused(refusal.into())
            } else {
                let served: Vec<_> = runs.iter().map(|(index, _)| *index).collect();
                let request = RecordedRequest::new(request, &served, runs.iter().map(|(index, run)| (*index, run)));
                let manifest = Some(self.store_files(&files.clone().with_lists(market, runs))?);
                let entry =
                    Entry { reason: reason.map(str::to_owned), manifest, ..Entry::new(PUBLISH, Some(&request)) };
                let records: Vec<Record> =
                    changed.iter().map(|(_, new)| new).chain(&refined).chain(&new).cloned().collect();
                PublishOutcome::Recorded(Box::new(self.append(entry, &records)?))
            };
            Ok(Publication {
                outcome,
                new,
                changed,
                gap: skipped,
                warnings: [calculations.skipped(), calculations.warnings()].concat(),
            })
        })
    }
}

pub(super) fn check_rounding(options: &Options) -> Result<()> {
    match options.decimals {
        None => Ok(()),
        Some(_) => Err(Diagnostic::error(Code::InvalidOption, "a ledger takes values as their definition rounds them")
            .fix("leave out `decimals`")
            .into()),
    }
}
