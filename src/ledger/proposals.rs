//! Proposals: publications that wait for a second person.

use super::contents::{Cache, compress};
use super::entry::{EVENTS, Entry, PROPOSE, PUBLISH, REJECT};
use super::record::{Filter, Record, Role, versions};
use super::request::RecordedRequest;
use super::{Ledger, Publication, PublishOutcome};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::engine::rows::VALUES;
use crate::tables::{Cell, ColumnType, Table};

/// A proposal, with what has become of it.
pub(crate) struct Proposal {
    /// From 1.
    pub number: i64,
    pub entry: Entry,
    pub state: State,
}

pub(crate) enum State {
    Waiting,
    /// By this entry, as are the next two.
    Approved(Entry),
    Rejected(Entry),
    /// Values of its indices have been recorded since, so it may no longer fit the record.
    Overtaken(i64),
}

/// A proposal's figures are kept apart from those that are published, so that nothing can mistake them for such.
pub(super) fn pack(records: &[Record]) -> Vec<u8> {
    let lines: String = records.iter().map(|record| format!("{}\n", serde_json::json!(record.texts()))).collect();
    compress(lines.as_bytes())
}

fn refusal(number: i64, cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(Code::ProposalRefused, format!("proposal {number} {cause}"))
}

impl Ledger {
    pub(super) fn proposal_count(&self) -> Result<i64> {
        Ok(self.entry_ids("kind = ?", [PROPOSE])?.len() as i64)
    }

    pub(super) fn proposed_records(&self, entry: &Entry) -> Result<Vec<Record>> {
        let lines = self.events(entry)?;
        let record = |texts: serde_json::Result<[String; 10]>| Record::from_texts(texts.ok()?);
        let records = serde_json::Deserializer::from_slice(&lines).into_iter().map(record).collect::<Option<_>>();
        Ok(records.ok_or_else(|| self.damaged(format!("the figures of entry {} cannot be read", entry.id)))?)
    }

    fn proposal(&self, number: i64) -> Result<Proposal> {
        let ids = self.entry_ids("kind = ?", [PROPOSE])?;
        let id = usize::try_from(number).ok().and_then(|number| ids.get(number.checked_sub(1)?));
        let unknown = || refusal(number, "does not exist").fix(format!("the ledger has {}", ids.len()));
        self.proposal_at(number, *id.ok_or_else(unknown)?)
    }

    fn proposal_at(&self, number: i64, id: i64) -> Result<Proposal> {
        let entry = self.entry(id)?;
        let state = match self.entry_ids("kind IN (?, ?) AND parent = ?", (PUBLISH, REJECT, id))?.first() {
            Some(answer) => match self.entry(*answer)? {
                answer if answer.kind == PUBLISH => State::Approved(answer),
                answer => State::Rejected(answer),
            },
            None => self.overtaken_by(&entry)?.map_or(State::Waiting, State::Overtaken),
        };
        Ok(Proposal { number, entry, state })
    }

    /// The first later entry that publishes one of its indices, or streams a value that it has too.
    fn overtaken_by(&self, proposal: &Entry) -> Result<Option<i64>> {
        let codes = proposal.indices();
        for id in self.entry_ids("kind = ? AND id > ?", (PUBLISH, proposal.id))? {
            if self.entry(id)?.indices().iter().any(|code| codes.contains(code)) {
                return Ok(Some(id));
            }
        }
        if self.entry_ids("kind = ? AND id > ?", (EVENTS, proposal.id))?.is_empty() {
            return Ok(None);
        }
        let mut intraday = self.proposed_records(proposal)?;
        intraday.retain(Record::is_intraday);
        let keys: std::collections::BTreeSet<_> = intraday.iter().map(Record::key).collect();
        let Some(to) = intraday.iter().filter_map(Record::date).max() else { return Ok(None) };
        let later = Filter { codes, to: Some(to), entries: Some((proposal.id, i64::MAX)), ..Filter::default() };
        Ok(self.records(&later)?.into_iter().find(|(_, record)| keys.contains(&record.key())).map(|(id, _)| id))
    }

    /// Those that can still be approved, in order.
    pub(crate) fn waiting(&self) -> Result<Vec<Proposal>> {
        let open = "kind = ?1 AND id NOT IN (SELECT parent FROM entries WHERE kind IN (?2, ?3) AND parent IS NOT NULL)";
        let all = self.entry_ids("kind = ?", [PROPOSE])?;
        let mut waiting = Vec::new();
        for id in self.entry_ids(open, [PROPOSE, PUBLISH, REJECT])? {
            let proposal = self.proposal_at(all.partition_point(|other| *other <= id) as i64, id)?;
            waiting.extend(matches!(proposal.state, State::Waiting).then_some(proposal));
        }
        Ok(waiting)
    }

    /// What recording `records` would do, with `outcome` for the result.
    fn effect_of(&self, records: &[Record], codes: Vec<String>, outcome: PublishOutcome) -> Result<Publication> {
        let from = records.iter().filter_map(Record::date).min();
        let known =
            if records.is_empty() { Vec::new() } else { self.records(&Filter { codes, from, ..Filter::default() })? };
        let known = versions(known);
        let mut publication = Publication::of(outcome);
        for record in records.iter().filter(|record| record.role != Role::Noted || record.is_intraday()) {
            let standing = known.get(&record.key()).and_then(|versions| versions.iter().rfind(|(.., stands)| *stands));
            match standing.filter(|(_, standing, _)| standing.role != Role::Indicative) {
                Some((_, standing, _)) => publication.changed.push((standing.clone(), record.clone())),
                None => publication.new.push(record.clone()),
            }
        }
        Ok(publication)
    }

    /// The figures of each proposal that is waiting, beside those that they would replace.
    ///
    /// # Errors
    /// If the ledger cannot be read.
    pub fn waiting_table(&self) -> Result<Table> {
        use ColumnType::{Integer, List, Text, Timestamp};
        let about = [
            ("was", Text),
            ("proposal", Integer),
            ("actor", Text),
            ("recorded_at", Timestamp),
            ("reason", Text),
            ("accepted", List),
        ];
        let mut table = Table::of::<[_; 0]>(&[VALUES, &about].concat(), []);
        for Proposal { number, entry, .. } in self.waiting()? {
            let Publication { changed, new, .. } =
                self.effect_of(&self.proposed_records(&entry)?, entry.indices(), PublishOutcome::WouldRecord)?;
            let about = [
                rust_decimal::Decimal::from(number).into(),
                entry.actor().into(),
                entry.timestamp(),
                entry.reason.clone().into(),
                Cell::List(entry.accepted()),
            ];
            let changed = changed.iter().map(|(old, new)| (new, Some(old.describe())));
            for (record, was) in changed.chain(new.iter().map(|new| (new, None))) {
                let cells = if record.role == Role::Withdrawn { record.withdrawn_row() } else { record.row() };
                table.push(cells.into_iter().chain([was.into()]).chain(about.clone()));
            }
        }
        Ok(table)
    }

    /// Publishes exactly the figures of the proposal `number`, with the definitions and data that it was made from.
    ///
    /// # Errors
    /// If it is not waiting, is the actor's own, or the ledger cannot be written.
    pub fn approve(&self, number: i64) -> Result<Publication> {
        self.transaction(|| {
            let Proposal { entry, state, .. } = self.proposal(number)?;
            ensure_open(number, &state)?;
            if let State::Overtaken(later) = state {
                let cause = format!("has been overtaken by entry {later}, which records some of the same indices");
                return Err(refusal(number, cause).fix("propose it again").into());
            }
            let own_key = self.actor.key.as_ref().map(|key| key.fingerprint());
            if is_same_person(&entry, &self.actor.name, own_key.as_deref()) {
                let cause =
                    format!("was made by {}, under this name or with this key", entry.actor().unwrap_or_default());
                return Err(refusal(number, cause).fix("a second person must approve it").into());
            }
            // What is published must be what was proposed, and must still be there to replay.
            let before = if entry.id > 1 { self.entry(entry.id - 1)?.seal } else { String::new() };
            if entry.seal_after(&before, [].iter()) != entry.seal {
                return Err(self.damaged(format!("entry {} does not match its seal", entry.id)).into());
            }
            self.verify(&entry, None)?;
            self.manifest(&entry, &mut Cache::default())?;

            let records = self.proposed_records(&entry)?;
            let effect = self.effect_of(&records, entry.indices(), PublishOutcome::WouldRecord)?;
            let approval = Entry {
                reason: entry.reason.clone(),
                parent: Some(entry.id),
                manifest: entry.manifest.clone(),
                ..self.new_entry(PUBLISH, entry.recorded_request())
            };
            Ok(Publication { outcome: PublishOutcome::Recorded(Box::new(self.append(approval, &records)?)), ..effect })
        })
    }

    /// Turns down the proposal `number`, which its own author may do too.
    ///
    /// # Errors
    /// If it has been approved or rejected already, or the ledger cannot be written.
    pub fn reject(&self, number: i64, reason: Option<&str>) -> Result<Entry> {
        self.transaction(|| {
            let Proposal { entry, state, .. } = self.proposal(number)?;
            ensure_open(number, &state)?;
            let request =
                RecordedRequest { codes: entry.indices(), proposal: Some(number), ..RecordedRequest::default() };
            let reason = reason.map(str::to_owned);
            self.append(Entry { reason, parent: Some(entry.id), ..self.new_entry(REJECT, request) }, &[])
        })
    }

    /// Fails if `entry` approves a proposal, and is not just what a second person's approval of it would be.
    pub(super) fn verify_approval(&self, entry: &Entry, records: &[Record]) -> Result<()> {
        let Some(id) = entry.parent.filter(|_| entry.kind == PUBLISH) else { return Ok(()) };
        let proposal = self.entry(id)?;
        if proposal.kind != PROPOSE
            || proposal.manifest != entry.manifest
            || self.proposed_records(&proposal)? != records
        {
            Err(self.damaged(format!("entry {} is not what entry {id} proposed", entry.id)).into())
        } else if is_same_person(&proposal, &entry.actor().unwrap_or_default(), entry.key().as_deref()) {
            Err(self.damaged(format!("entry {} approves its own actor's proposal", entry.id)).into())
        } else {
            Ok(())
        }
    }
}

fn is_same_person(entry: &Entry, name: &str, key: Option<&str>) -> bool {
    entry.actor().is_some_and(|own| own.to_lowercase() == name.to_lowercase())
        || key.is_some() && entry.key().as_deref() == key
}

fn ensure_open(number: i64, state: &State) -> Result<(), Diagnostic> {
    let (verb, answer) = match state {
        State::Approved(answer) => ("approved", answer),
        State::Rejected(answer) => ("rejected", answer),
        State::Waiting | State::Overtaken(_) => return Ok(()),
    };
    Err(refusal(number, format!("was {verb} by {}, as entry {}", answer.actor().unwrap_or_default(), answer.id)))
}
