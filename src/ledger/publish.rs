//! Publishing: new values are recorded, and published ones change only with consent.

use std::collections::BTreeSet;

use chrono::NaiveDate;

use super::announcements::announce;
use super::comparison::Comparison;
use super::continuation::first_prices;
use super::digest::ValuesDigest;
use super::entry::{Entry, PROPOSE, PUBLISH};
use super::inputs::{Inputs, commits};
use super::lists::ListFiles;
use super::record::{Filter, Record, Role, versions};
use super::request::RecordedRequest;
use super::screening::{Screening, approvals_needed, left_unrestated};
use super::{Ledger, proposals};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Error, Result};
use crate::basics::text::{counted, some_of};
use crate::engine::{Calculations, Options};
use crate::families::{Calculator, Check, Request};
use crate::language::{Catalog, Index};
use crate::market::Market;

/// What allows a publication that would otherwise be refused. Start from `Approval::default()`, which allows nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Approval {
    /// Why checks are accepted. Without any to accept, it also serves as `restate`.
    pub reason: Option<String>,
    /// Consents to the changes of published values, and says why.
    pub restate: Option<String>,
    /// A day that every index must have a value of in the end. Each one that has none is a failure.
    pub day: Option<NaiveDate>,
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
    /// The values of the indices that are held back, each after the one on record that it would replace.
    pub held_back: Vec<(Option<Record>, Record)>,
}

/// Whether a publication was recorded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum PublishOutcome {
    /// As this entry.
    Recorded(Box<Entry>),
    /// As this entry, which waits for approval.
    Proposed(Box<Entry>),
    /// It would have been, but this was a dry run.
    WouldRecord,
    /// The ledger has all the values already.
    NothingNew,
    /// Nothing was recorded, for this reason.
    Refused(Error),
}

impl Ledger {
    /// Calculates `indices`, or with none every index that the data can serve, and records the new values together with
    /// `inputs`. If any published value would change, it is restated if `approval` consents; otherwise
    /// nothing is recorded. An index is left out if a day fails a [`Check`], if it needs a second person's approval, or
    /// if it fails without having been named: see [`Publication::failures`].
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
        self.submit(PUBLISH, indices, inputs, options, approval)
    }

    /// Records what [`Self::publish`] would, as a proposal that someone else can [approve](Self::approve).
    ///
    /// # Errors
    /// As [`Self::publish`].
    pub fn propose(
        &self,
        indices: &[&Index],
        inputs: &Inputs<'_>,
        options: &Options,
        approval: &Approval,
    ) -> Result<Publication> {
        self.submit(PROPOSE, indices, inputs, options, approval)
    }

    fn submit(
        &self,
        kind: &str,
        indices: &[&Index],
        inputs: &Inputs<'_>,
        options: &Options,
        approval: &Approval,
    ) -> Result<Publication> {
        let Inputs { catalog, files, market } = inputs;
        let wanted = catalog.or_all(indices);
        check_rounding(options)?;
        if !approval.accept.is_empty() && stated(&approval.reason).is_none() {
            return Err(Diagnostic::error(Code::ReasonRequired, "a check can be accepted only with a reason").into());
        }
        let request = Request { from_start: true, ..options.request(catalog, &wanted)? };
        self.transaction(|| {
            let wanted = if indices.is_empty() { self.without_ended(&wanted, catalog, market)? } else { wanted };
            if wanted.is_empty() {
                return Ok(Publication::of(PublishOutcome::NothingNew));
            }
            let request = self.continued(&Calculator::new(catalog, market, &request), &wanted)?;
            let calculator = Calculator::new(catalog, market, &request);
            let mut calculations =
                Calculations::of_outcomes(&wanted, calculator.run(&wanted), catalog, market, request.clone())
                    .named(!indices.is_empty());
            let publications = self.key_publications()?;
            let mut publication = Publication::of(PublishOutcome::NothingNew);
            publication.failures = stopped(&mut calculations, indices.is_empty(), catalog, &publications)?;
            publication.warnings = [calculations.skipped(), calculations.warnings(), files.cut_off_lines()].concat();
            let mut runs = calculations.runs;
            let calculated: Vec<&Index> = runs.iter().map(|(index, _)| *index).collect();

            let mut comparison = self.compare(&runs, &request, &publications)?;
            let mut announcing = announce(&calculator, &runs, &comparison, &publications);
            let mut screening = Screening::by_checks(&calculator, &runs, &comparison, &approval.accept);
            if kind == PUBLISH {
                screening.hold_for_approval(&runs, &comparison, &announcing, &publications);
            }
            screening.hold_those_built_on_others(&calculator, &runs);
            publication.warnings.extend(screening.warnings);
            publication.failures.extend(screening.failures);
            if !screening.held.is_empty() {
                publication.hold_back(&screening.held, comparison, approval);
                runs.retain(|(index, _)| !screening.held.contains(index.code()));
                comparison = self.compare(&runs, &request, &publications)?;
                announcing = announce(&calculator, &runs, &comparison, &publications);
            }

            publication.warnings.extend(announcing.warnings);
            publication.warnings.extend(left_unrestated(catalog, &wanted, &comparison, &publications));

            let Comparison { new, changed, skipped, refined, is_partial, .. } = comparison;
            let mut records: Vec<Record> =
                changed.iter().map(|(_, new)| new).chain(&refined).chain(&new).cloned().collect();
            publication.outcome = if changed.is_empty() && new.is_empty() && announcing.news.is_empty() {
                PublishOutcome::NothingNew
            } else if !changed.is_empty() && approval.consent().is_none() {
                records.clear();
                let message =
                    format!("{} would change, so nothing is published", counted(changed.len(), "published value"));
                PublishOutcome::Refused(needs_consent(message).into())
            } else if approval.dry_run {
                PublishOutcome::WouldRecord
            } else {
                let through = announcing.announcements.as_ref().map(|announced| announced.through);
                let since = records.iter().filter_map(Record::date).min().or(through).unwrap_or(Date::MIN);
                let mut files = files.clone();
                files.add_published_lists(&request.published_lists);
                files.add_lists(ListFiles::new(&calculator, &runs, since));
                let sizes = publications.last().map(|(_, request)| request.sizes.clone()).unwrap_or_default();
                let served: Vec<&Index> = runs.iter().map(|(index, _)| *index).collect();
                let reason = approval.consent().filter(|_| !changed.is_empty()).or(stated(&approval.reason));
                let recorded = RecordedRequest {
                    accepted: screening.accepted,
                    accept_reason: stated(&approval.reason).filter(|own| Some(*own) != reason).map(str::to_owned),
                    commits: commits(catalog),
                    proposal: (kind == PROPOSE).then_some(self.proposal_count()? + 1),
                    approval: approvals_needed(served.iter().copied()),
                    announcements: announcing.announcements,
                    first_prices: first_prices(&calculator, &served),
                    values: ValuesDigest::of(&runs).filter(|_| !is_partial),
                    sizes: files.sizes(),
                    ..RecordedRequest::new(&request, &served, runs.iter().map(|(index, run)| (*index, run)))
                };
                let manifest = Some(self.store_files(&files, &sizes)?);
                self.record(
                    Entry { reason: reason.map(str::to_owned), manifest, ..self.new_entry(kind, recorded) },
                    &records,
                )?
            };
            if let Some(day) = approval.day {
                let expected: Vec<&Index> =
                    calculated.into_iter().filter(|index| Date::from(day) <= last_day(catalog, index)).collect();
                publication.failures.extend(self.lacking(&expected, day.into(), &records)?);
            }
            Ok(Publication { new, changed, gap: skipped, ..publication })
        })
    }

    /// Those of `indices` whose last value is not on record yet. One that has ended is calculated again only if it is named.
    fn without_ended<'i>(&self, indices: &[&'i Index], catalog: &Catalog, market: &Market) -> Result<Vec<&'i Index>> {
        let mut going = Vec::new();
        for &index in indices {
            let last = Some(last_day(catalog, index)).filter(|last| *last < Date::MAX);
            let last_close = last.map(|last| index.trading_days(market).on_or_before(last));
            if last_close.map_or(Ok(true), |day| self.lacking(&[index], day, &[]).map(|lacking| lacking.is_some()))? {
                going.push(index);
            }
        }
        Ok(going)
    }

    fn record(&self, entry: Entry, records: &[Record]) -> Result<PublishOutcome> {
        if entry.kind == PROPOSE {
            let entry = self.append(Entry { events: Some(proposals::pack(records)), ..entry }, &[])?;
            return Ok(PublishOutcome::Proposed(Box::new(entry)));
        }
        Ok(PublishOutcome::Recorded(Box::new(self.append(entry, records)?)))
    }

    /// The failure of those `indices` that have no final value of `day`, on record or among `added`.
    fn lacking(&self, indices: &[&Index], day: Date, added: &[Record]) -> Result<Option<Diagnostic>> {
        let mut records = self.records(&Filter { from: Some(day), to: Some(day), ..Filter::default() })?;
        records.extend(added.iter().filter(|record| record.date() == Some(day)).map(|record| (0, record.clone())));
        let standing: Vec<Record> = versions(records)
            .into_values()
            .flatten()
            .filter_map(|(_, record, stands)| stands.then_some(record))
            .collect();
        let has_value = |index: &Index| {
            let is_final = |record: &Record| record.role == Role::Published || index.family().is_intraday();
            standing.iter().any(|record| record.index == index.code() && is_final(record))
        };
        let lacking: Vec<&str> = indices.iter().filter(|index| !has_value(index)).map(|index| index.code()).collect();
        Ok((!lacking.is_empty()).then(|| {
            Diagnostic::error(
                Code::NotPublished,
                format!("the ledger has no value of {day} for {}", some_of(lacking, 10)),
            )
            .fix("see whether that day's data have come, and whether the day is held back")
        }))
    }
}

/// An index of indices ends with the first of those under it.
fn last_day(catalog: &Catalog, index: &Index) -> Date {
    match index.family().constituents() {
        Some(_) => index.last_day(),
        None => catalog.with_sources(&[index]).into_iter().map(Index::last_day).fold(index.last_day(), Date::min),
    }
}

fn stated(reason: &Option<String>) -> Option<&str> {
    reason.as_deref().map(str::trim).filter(|reason| !reason.is_empty())
}

fn needs_consent(message: String) -> Diagnostic {
    Diagnostic::error(Code::ReasonRequired, message)
        .fix("if the new data and rules are right, consent to the restatement")
}

impl Approval {
    /// Why published values may change. A reason that is given for accepting a check is no consent to that.
    fn consent(&self) -> Option<&str> {
        stated(&self.restate).or(stated(&self.reason).filter(|_| self.accept.is_empty()))
    }
}

impl Publication {
    pub(super) fn of(outcome: PublishOutcome) -> Self {
        Self {
            outcome,
            new: Vec::new(),
            changed: Vec::new(),
            gap: Vec::new(),
            warnings: Vec::new(),
            failures: Vec::new(),
            held_back: Vec::new(),
        }
    }

    /// Notes all that is pending for the indices `held`, so that nothing comes as a surprise once they are let through.
    fn hold_back(&mut self, held: &BTreeSet<String>, comparison: Comparison, approval: &Approval) {
        let changed = comparison.changed.into_iter().map(|(old, new)| (Some(old), new));
        self.held_back = changed.chain(comparison.new.into_iter().map(|new| (None, new))).collect();
        self.held_back.retain(|(_, record)| held.contains(&record.index));
        let restated = self.held_back.iter().filter(|(old, _)| old.is_some()).count();
        if restated > 0 && stated(&approval.restate).is_none() {
            let message = format!("what is held back would also restate {}", counted(restated, "published value"));
            self.failures.push(needs_consent(message));
        }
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
