//! Checks a ledger: that no record has changed, and that its inputs still give its values.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::contents::Cache;
use super::entry::{END, EVENTS, Entry, PUBLISH, STREAM};
use super::inputs::Files;
use super::recalculate::{Differences, RecordedRun};
use super::record::Record;
use super::replay_groups::Groups;
use super::{Ledger, Signers};
use crate::basics::diagnostic::{Code, Diagnostic, Error, Result};
use crate::basics::progress::bar;
use crate::basics::revision::{CORRECTIONS, Revision};

/// How many differences of one entry are named.
const MOST_DIFFERENCES: usize = 10;

/// What a replay found in a sound ledger.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Replay {
    /// How many publications and streams were recalculated.
    pub runs: usize,
    /// How many values they hold. Each came out as recorded, by the method that made it.
    pub values: usize,
    /// Those of the values that today's method calculates differently.
    pub corrected: Vec<CorrectedValue>,
    /// How many entries are signed.
    pub signed: usize,
    /// The ledger's last entry, whose seal covers all the others.
    pub last: Option<Entry>,
}

/// A recorded value that a later revision of the method calculates differently.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CorrectedValue {
    /// The number of the entry that holds it.
    pub entry: i64,
    /// As it is on record.
    pub recorded: Record,
    /// What the same inputs give today, if they still give a value.
    pub now: Option<Record>,
    /// The names of the corrections that move it.
    pub corrections: Vec<&'static str>,
}

impl Ledger {
    /// Checks every seal, and recalculates the publications and streams `only`, or with none all of them, from the
    /// ledger alone. With none, publications whose data have only grown are checked against one calculation.
    ///
    /// # Errors
    /// If a seal does not hold, or an entry's inputs do not give its values by the revision of the method that made it.
    pub fn replay(&self, only: &[i64]) -> Result<Replay> {
        self.replay_with(only, None)
    }

    /// The same, and checks that each signed entry was signed by its actor.
    ///
    /// # Errors
    /// As [`Self::replay`], or if `signers` do not allow a signature, or require one that is missing.
    pub fn replay_signed(&self, only: &[i64], signers: &Signers) -> Result<Replay> {
        self.replay_with(only, Some(signers))
    }

    fn replay_with(&self, only: &[i64], signers: Option<&Signers>) -> Result<Replay> {
        let only = only.iter().map(|id| self.run_of(*id)).collect::<Result<Vec<_>>>()?;
        let mut replay = Replay::default();
        let mut faults = Vec::new();
        let last = self.last_entry()?;
        let soundness: String = self.checked(self.db.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0)))?;
        if soundness != "ok" {
            return Err(self.damaged(soundness.replace('\n', " ")).into());
        }
        let strays = self.number(
            "SELECT (SELECT count(*) FROM entries WHERE id < 1)
                  + (SELECT count(*) FROM figures WHERE entry NOT IN (SELECT id FROM entries)
                        OR typeof(position) != 'integer' OR position < 0 OR substr(time, 1, 10) > '~')
                  + (SELECT count(*) FROM contents
                        WHERE id NOT BETWEEN 1 AND (SELECT coalesce(max(manifest), 0) FROM entries))",
        )?;
        faults.extend((strays > 0).then(|| self.damaged(format!("{strays} rows belong to no entry"))));
        let mut groups = Groups::default();
        let mut cache = Cache::default();
        for id in bar("replaying", last as usize).wrap_iter(1..=last) {
            let entry = self.entry(id)?;
            let records = self.records_of(id)?;
            if entry.seal_after(replay.last.as_ref().map_or("", |last| &last.seal), records.iter()) != entry.seal {
                faults.push(self.damaged(format!("entry {id} or its values do not match its seal")));
            }
            for outcome in [self.verify(&entry, signers), self.verify_approval(&entry, &records)] {
                faults.extend(outcome.err().iter().flat_map(Error::diagnostics).cloned());
            }
            replay.signed += usize::from(entry.key().is_some());
            if [PUBLISH, STREAM].contains(&entry.kind.as_str()) && (only.is_empty() || only.contains(&id)) {
                match only.is_empty() {
                    true => {
                        faults.extend(groups.add(self, &entry).err().into_iter().flat_map(|error| of_entry(id, error)))
                    }
                    false => groups.all.push(vec![id]),
                }
            }
            replay.last = Some(entry);
        }
        let mut groups = groups.all;
        groups.sort_by_key(|group| std::cmp::Reverse(group.last().copied()));
        let bar = bar("recalculating", groups.len());
        while let Some(mut group) = groups.pop() {
            let Some(id) = group.pop() else { continue };
            match self.replay_group(&self.entry(id)?, &mut group, last, &mut cache, &mut replay) {
                Ok(found) => faults.extend(found),
                Err(error) => faults.extend(of_entry(id, error)),
            }
            // Those that the later inputs do not bear out are tried on their own.
            groups.push(group);
            bar.inc(1);
        }
        replay.corrected.sort_by_key(|value| value.entry);
        Error::unless_empty(faults).map(|()| replay)
    }

    /// Writes the definitions, data, lists and any signature of an entry to a folder of its number below `folder`. Returns that
    /// folder, and how many files it holds.
    ///
    /// # Errors
    /// If there is no such entry, or a file is damaged or cannot be written.
    pub fn extract(&self, entry: i64, folder: impl AsRef<Path>) -> Result<(PathBuf, usize)> {
        let id = self.run_of(entry)?;
        let entry = self.entry(id)?;
        let mut files =
            if entry.manifest.is_some() { self.files(&entry, "", &mut Cache::default())? } else { Files::default() };
        if let Some(signature) = self.signature(id)? {
            files.add("seal", entry.seal);
            files.add("seal.sig", signature);
        }
        let folder = folder.as_ref().join(id.to_string());
        files.extract(&folder).map(|count| (folder, count))
    }

    /// The publication or stream that an entry is, or belongs to.
    fn run_of(&self, id: i64) -> Result<i64> {
        if !(1..=self.last_entry()?).contains(&id) {
            return Err(Diagnostic::error(Code::UnknownEntry, format!("the ledger has no entry {id}"))
                .fix("give a number from its list of entries")
                .into());
        }
        self.entry(id).map(|entry| entry.parent.filter(|_| [EVENTS, END].contains(&entry.kind.as_str())).unwrap_or(id))
    }

    /// Adds one publication or stream to `replay`, and returns what its own revision does not reproduce. Those of the
    /// `earlier` publications whose values it gives too are added as well, and taken out of that list.
    fn replay_group(
        &self,
        entry: &Entry,
        earlier: &mut Vec<i64>,
        last: i64,
        cache: &mut Cache,
        replay: &mut Replay,
    ) -> Result<Vec<Diagnostic>> {
        let own = entry.recorded_request().revision;
        entry.ensure_known_revision()?;
        let files = self.files(entry, "", cache)?;

        let all = earlier.clone();
        let run = RecordedRun { ledger: self, entry, earlier: &all, last, files: &files };
        let mut found = run.recalculate(own)?;
        if !found.failures.is_empty() && !all.is_empty() {
            return self.replay_group(entry, &mut Vec::new(), last, cache, replay);
        }
        let differing: BTreeSet<i64> =
            found.differences.keys().map(|(id, _)| *id).chain(found.others.iter().map(|(id, _)| *id)).collect();
        let agreeing: Vec<i64> = earlier.extract_if(.., |id| !differing.contains(id)).collect();
        found.differences.retain(|(id, _), _| !earlier.contains(id));
        found.others.retain(|(id, _)| !earlier.contains(id));
        replay.runs += agreeing.len() + 1;
        replay.values +=
            found.values.iter().filter(|(id, _)| !earlier.contains(id)).map(|(_, count)| count).sum::<usize>();
        let run = RecordedRun { earlier: &agreeing, ..run };
        Error::unless_empty(found.failures)?;
        let fix = format!("it was recorded by rulebook {}, and this is {}", entry.engine, env!("CARGO_PKG_VERSION"));
        let differing = found.differences.iter().map(|((id, _), (recorded, now))| {
            let subject = recorded.subject().join(" ");
            let now = now.as_ref().map_or("no value".to_owned(), Record::describe);
            (*id, format!("{} is on record as {}, and its inputs give {now}", subject.trim_end(), recorded.describe()))
        });
        let mut differing = differing.chain(found.others);
        let named = differing.by_ref().take(MOST_DIFFERENCES);
        let mut faults: Vec<_> = named
            .map(|(id, text)| Diagnostic::error(Code::ReplayDiffers, format!("entry {id} differs: {text}")).fix(&fix))
            .collect();
        let more = differing.count();
        faults.extend((more > 0).then(|| {
            Diagnostic::error(Code::ReplayDiffers, format!("entry {} has {more} more differences", entry.id))
        }));
        if faults.is_empty() && own < Revision::CURRENT {
            let by = |revision| run.differences_by(revision);
            let today = by(Revision::CURRENT)?;
            let mut causes = BTreeMap::new();
            attribute((own, &Differences::new()), (Revision::CURRENT, &today), &by, &mut causes)?;
            replay.corrected.extend(today.into_iter().map(|(key, (recorded, now))| CorrectedValue {
                entry: key.0,
                recorded,
                now,
                corrections: causes.remove(&key).unwrap_or_default(),
            }));
        }
        Ok(faults)
    }
}

/// Notes which corrections between two revisions move each value, by halving the range wherever its ends differ.
fn attribute(
    (earlier, before): (Revision, &Differences),
    (later, after): (Revision, &Differences),
    by: &impl Fn(Revision) -> Result<Differences>,
    causes: &mut BTreeMap<(i64, usize), Vec<&'static str>>,
) -> Result<()> {
    let keys: BTreeSet<_> = before.keys().chain(after.keys()).filter(|key| before.get(key) != after.get(key)).collect();
    if later.0 == earlier.0 + 1 {
        keys.into_iter().for_each(|key| causes.entry(*key).or_default().push(CORRECTIONS[earlier.0]));
    } else if !keys.is_empty() {
        let middle = Revision(earlier.0.midpoint(later.0));
        let between = by(middle)?;
        attribute((earlier, before), (middle, &between), by, causes)?;
        attribute((middle, &between), (later, after), by, causes)?;
    }
    Ok(())
}

fn of_entry(id: i64, error: Error) -> Vec<Diagnostic> {
    error.about(format!("entry {id}")).diagnostics().to_vec()
}
