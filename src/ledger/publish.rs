//! Publishing: new values are recorded, and published ones change only with a reason.

use std::collections::BTreeSet;

use super::Ledger;
use super::digest::ValuesDigest;
use super::entry::{Entry, PUBLISH};
use super::inputs::Inputs;
use super::proposal::Proposal;
use super::record::Record;
use super::request::RecordedRequest;
use super::screening::screen;
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::{Code, Diagnostic, Error, Result};
use crate::basics::text::counted;
use crate::engine::{Calculations, Options};
use crate::families::{Calculator, Check, Request};
use crate::language::{Catalog, Index};

/// What allows a publication that would otherwise be refused. Start from `Approval::default()`, which allows nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Approval {
    /// Why published values change, or checks are accepted. It is recorded with the entry.
    pub reason: Option<String>,
    /// The checks in spite of which to publish. They need a `reason`, and are recorded with it.
    pub accept: Vec<Check>,
    /// Say what would be recorded, but record nothing.
    pub dry_run: bool,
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
    /// Why some indices are not published: they failed, or a check held them back. The others are not affected.
    pub failures: Vec<Diagnostic>,
}

/// Whether a publication was recorded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum PublishOutcome {
    /// As this entry.
    Recorded(Box<Entry>),
    /// It would have been, but this was a dry run.
    WouldRecord,
    /// The ledger has all the values already.
    NothingNew,
    /// Nothing was recorded, for this reason.
    Refused(Error),
}

impl Ledger {
    /// Calculates `indices`, or with none every index that the data can serve, and records the new values together with
    /// `inputs`. If any published value would change, it is restated if `approval` gives a reason; otherwise
    /// nothing is recorded. An index whose new days fail a [`Check`] is left out, and so is one that fails without having
    /// been named: see [`Publication::failures`].
    ///
    /// # Errors
    /// If a named index cannot be calculated, or the ledger cannot be written. Nothing is recorded then.
    pub fn publish(
        &self,
        indices: &[&Index],
        inputs: &Inputs<'_>,
        options: &Options,
        approval: &Approval,
    ) -> Result<Publication> {
        let Inputs { catalog, files, market } = inputs;
        let reason = approval.reason.as_deref().map(str::trim).filter(|reason| !reason.is_empty());
        let wanted = catalog.or_all(indices);
        check_rounding(options)?;
        if !approval.accept.is_empty() && reason.is_none() {
            return Err(Diagnostic::error(Code::ReasonRequired, "a check can be accepted only with a reason").into());
        }
        let request = Request { from_start: true, ..options.request(catalog, &wanted)? };
        self.transaction(|| {
            let request = self.continued(&Calculator::new(catalog, market, &request), &wanted)?;
            let mut calculations = Calculations::new(indices, catalog, market, request);
            let publications = self.key_publications()?;
            let mut failures = stopped(&mut calculations, indices.is_empty(), catalog, &publications)?;
            let mut proposal = self.propose(&calculations.runs, calculations.request.from, &publications)?;
            let screening = screen(market, &calculations.runs, &proposal, &approval.accept);
            let warnings =
                [calculations.skipped(), calculations.warnings(), files.cut_off_lines(), screening.warnings].concat();
            if !screening.held.is_empty() {
                calculations.runs.retain(|(index, _)| !screening.held.contains(index.code()));
                proposal = self.propose(&calculations.runs, calculations.request.from, &publications)?;
            }
            failures.extend(screening.failures);
            let Calculations { runs, request, .. } = &calculations;
            let Proposal { new, changed, skipped, refined, is_partial, .. } = proposal;
            let outcome = if changed.is_empty() && new.is_empty() {
                PublishOutcome::NothingNew
            } else if !changed.is_empty() && reason.is_none() {
                let message =
                    format!("{} would change, so nothing is published", counted(changed.len(), "published value"));
                let refusal = Diagnostic::error(Code::ReasonRequired, message)
                    .fix("if the new data and rules are right, say why");
                PublishOutcome::Refused(refusal.into())
            } else if approval.dry_run {
                PublishOutcome::WouldRecord
            } else {
                let records: Vec<Record> =
                    changed.iter().map(|(_, new)| new).chain(&refined).chain(&new).cloned().collect();
                let since = records.iter().filter_map(Record::moment).map(Moment::date).min().unwrap_or(Date::MIN);
                let sizes = publications.last().map(|(_, request)| request.sizes.clone()).unwrap_or_default();
                let manifest = Some(self.store_files(&files.clone().with_lists(market, runs, since), &sizes)?);
                let served: Vec<_> = runs.iter().map(|(index, _)| *index).collect();
                let request = RecordedRequest {
                    accepted: screening.accepted,
                    values: ValuesDigest::of(runs).filter(|_| !is_partial),
                    sizes: files.sizes(),
                    ..RecordedRequest::new(request, &served, runs.iter().map(|(index, run)| (*index, run)))
                };
                let entry =
                    Entry { reason: reason.map(str::to_owned), manifest, ..Entry::new(PUBLISH, Some(&request)) };

                PublishOutcome::Recorded(Box::new(self.append(entry, &records)?))
            };
            Ok(Publication { outcome, new, changed, gap: skipped, warnings, failures })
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

/// The errors of the indices that do not stop the others. With `is_all`, one that is in the ledger may not be skipped.
fn stopped(
    calculations: &mut Calculations<'_>,
    is_all: bool,
    catalog: &Catalog,
    publications: &[(Entry, RecordedRequest)],
) -> Result<Vec<Diagnostic>> {
    let published: BTreeSet<&str> =
        publications.iter().filter(|_| is_all).flat_map(|(_, request)| &request.codes).map(String::as_str).collect();
    calculations.insist_on(&published);
    let mut failures = calculations.errors()?;
    let gone = published.iter().filter(|code| catalog.get(code).is_err());
    let fix = "load its definition, or if it has ended, name the indices to publish";
    failures.extend(gone.map(|code| {
        Diagnostic::error(Code::IndexStopped, format!("{code} is in the ledger, but no longer defined")).fix(fix)
    }));
    Ok(failures)
}
