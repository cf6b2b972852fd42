//! Merges responses in memory, checks the folder as a whole, and only then writes it.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::batch::{BoardRank, Constants, ImportBatch, Notes, Page};
use super::lock::FolderLock;
use super::merge::Tables;
use super::record::{Kind, Origin, Record};
use super::store::Store;
use super::{ImportSummary, merge, record, save};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Error, Log, Place, Result};
use crate::basics::revision::Revision;
use crate::basics::text::{counted, quoted, some_of};
use crate::market::{LAYOUTS, Market, Scales};
use crate::tables::DataFolder;

const MOST_CONFLICTS: usize = 20;

/// The rows of the best board so far, and its rank.
type RankedRows = (BoardRank, Vec<(Record, Place)>);

pub(crate) struct Importer {
    _lock: FolderLock,
    path: PathBuf,
    folder: DataFolder,
    /// Whether a response replaces a value that the folder has.
    overwrite: bool,
    stores: BTreeMap<Kind, Store>,
    constants: BTreeMap<String, Constants>,
    /// By day and bond: the best rows so far.
    ranked_prices: BTreeMap<(String, String), RankedRows>,
    conflicts: Vec<Diagnostic>,
    withdrawn: Vec<Record>,
    left_out: BTreeSet<String>,
    notes: Notes,
    pages: Vec<Page>,
}

impl Importer {
    /// Waits for any other import into the folder, which need not exist yet.
    pub fn new(path: &Path, overwrite: bool) -> Result<Self> {
        let lock = FolderLock::take(path)?;
        let folder = DataFolder::open(path)?;
        Ok(Self {
            _lock: lock,
            path: path.to_owned(),
            folder,
            overwrite,
            withdrawn: Vec::new(),
            left_out: BTreeSet::new(),
            stores: BTreeMap::new(),
            constants: BTreeMap::new(),
            ranked_prices: BTreeMap::new(),
            conflicts: Vec::new(),
            notes: Notes::new(),
            pages: Vec::new(),
        })
    }

    /// Whether no response has given a row.
    #[cfg(feature = "network")]
    pub fn is_empty(&self) -> bool {
        self.stores.is_empty() && self.ranked_prices.is_empty()
    }

    /// The tables about bonds are opened together, since each bears on the others.
    fn open(&mut self, kind: Kind) -> Result<()> {
        const OF_BONDS: [Kind; 4] = [Kind::Bonds, Kind::Cashflows, Kind::Prices, Kind::Trades];
        if self.stores.contains_key(&kind) {
            return Ok(());
        }
        for kind in
            if OF_BONDS.contains(&kind) { vec![kind, Kind::Bonds, Kind::Cashflows, Kind::Prices] } else { vec![kind] }
        {
            if let Entry::Vacant(slot) = self.stores.entry(kind) {
                slot.insert(Store::open(&self.folder, kind)?);
                bond_tables(&mut self.stores)
                    .filter(|_| kind <= Kind::Cashflows)
                    .iter_mut()
                    .for_each(Tables::remove_derived);
            }
        }
        Ok(())
    }

    pub fn merge(&mut self, batch: ImportBatch) -> Result<()> {
        if !batch.withdrawn.is_empty() || !batch.left_out.is_empty() && self.folder.has_file("prices.csv") {
            self.open(Kind::Cashflows)?;
        }
        self.withdrawn.extend(batch.withdrawn);
        self.left_out.extend(batch.left_out);
        for (kind, record, place) in batch.rows {
            self.merge_row(kind, record, place)?;
        }
        for (rank, record, place) in batch.ranked_prices {
            let key = (record.get("date").to_owned(), record.get("id").to_owned());
            let (best, rows) = self.ranked_prices.entry(key).or_insert((rank, Vec::new()));
            if rank < *best {
                *best = rank;
                rows.clear();
            }
            rows.extend((rank == *best).then_some((record, place)));
        }
        batch.shares.iter().try_for_each(|(id, currency)| self.add_share(id, currency))?;
        for (id, new) in batch.constants {
            let known = self.constants.entry(id).or_default();
            known.face_at_issue = known.face_at_issue.or(new.face_at_issue);
            known.issue_date = known.issue_date.or(new.issue_date);
        }
        batch.notes.into_iter().for_each(|(text, subjects)| self.notes.entry(text).or_default().extend(subjects));
        self.pages.extend(batch.page);
        Ok(())
    }

    /// Gives a share a row in the equities table, unless it has one.
    fn add_share(&mut self, id: &str, currency: &str) -> Result<()> {
        const NEW: &str = "added to the equities table as their own issuers, without a count of shares or a free float";
        self.open(Kind::Equities)?;
        if let Some(store) = self.stores.get_mut(&Kind::Equities).filter(|store| store.of_bond(id).is_empty()) {
            store.put(&Record::default().with("id", id).with("issuer", id).with("currency", currency));
            self.notes.entry(NEW).or_default().insert(id.to_owned());
        }
        Ok(())
    }

    fn merge_row(&mut self, kind: Kind, mut record: Record, place: Place) -> Result<()> {
        self.open(kind)?;
        let Some(store) = self.stores.get_mut(&kind) else { return Ok(()) };
        if kind == Kind::Bonds {
            merge::inherit(store, &mut record);
        } else if kind == Kind::Cashflows {
            merge::match_users_payment(store, &mut record);
        }
        if let Err(conflict) = store.merge(&record, self.overwrite) {
            let key = store.shape.key.iter().map(|column| record.get(column)).filter(|text| !text.is_empty());
            let message = format!(
                "conflict in {} for {}: `{}` is {} here, but {} in the folder or an earlier response",
                store.shape.name,
                key.collect::<Vec<_>>().join(" "),
                conflict.column,
                quoted(record.get(&conflict.column)),
                quoted(&conflict.held)
            );
            self.conflicts.push(
                Diagnostic::error(Code::ImportConflict, message)
                    .at(place)
                    .fix("leave this file out, or let it overwrite the folder"),
            );
        }
        Ok(())
    }

    /// Removes the payments that are called off, and all imported rows of the bonds that are left out.
    fn remove_unwanted(&mut self) {
        let is_described = |id: &str| self.stores.get(&Kind::Bonds).is_some_and(|bonds| !bonds.of_bond(id).is_empty());
        let left_out: BTreeSet<&str> =
            self.left_out.iter().map(String::as_str).filter(|id| !is_described(id)).collect();
        for (kind, store) in self.stores.range_mut(Kind::Cashflows..=Kind::Trades) {
            let is_imported =
                |row: &Record| row.origin().is_some() || *kind == Kind::Trades && !row.get("number").is_empty();
            let mut unwanted: Vec<Record> = store
                .records()
                .take_while(|_| !left_out.is_empty())
                .filter(|row| left_out.contains(row.get("id")))
                .collect();
            unwanted.extend(self.withdrawn.iter().filter(|_| *kind == Kind::Cashflows).filter_map(|row| {
                // A snapshot does not overrule a schedule.
                store.find(row).filter(|held| row.origin() == Some(Origin::Schedule) || held.origin() == row.origin())
            }));
            unwanted.iter().filter(|row| is_imported(row)).for_each(|row| store.remove(row));
        }
    }

    /// Merges each bond's rows, and returns the ids that other tables have and the bonds table lacks.
    fn merge_bonds(&mut self) -> BTreeSet<String> {
        let mut first_prices = BTreeMap::<String, Option<Date>>::new();
        for kind in [Kind::Prices, Kind::Trades, Kind::Cashflows, Kind::Bonds] {
            for row in self.stores.get(&kind).into_iter().flat_map(Store::records) {
                let first = first_prices.entry(row.get("id").to_owned()).or_default();
                let traded = row.get("time").get(..10).and_then(|date| date.parse().ok());
                let date = traded.or(row.date("date").filter(|_| kind == Kind::Prices));
                *first = first.iter().chain(&date).min().copied();
            }
        }
        let Some(mut tables) = bond_tables(&mut self.stores) else { return BTreeSet::new() };
        for (id, first_price) in &first_prices {
            if !tables.bonds.of_bond(id).is_empty() {
                tables.merge(id, self.constants.get(id).copied().unwrap_or_default(), *first_price, &mut self.notes);
            }
        }
        first_prices.into_keys().filter(|id| tables.bonds.of_bond(id).is_empty()).collect()
    }

    /// Writes the tables that have changed, if there is no conflict and the folder would read without error.
    pub fn finish(mut self, scales: &Arc<Scales>) -> Result<ImportSummary> {
        for (record, place) in std::mem::take(&mut self.ranked_prices).into_values().flat_map(|(_, rows)| rows) {
            self.merge_row(Kind::Prices, record, place)?;
        }
        if self.conflicts.len() > MOST_CONFLICTS {
            let more = self.conflicts.drain(MOST_CONFLICTS..).count();
            self.conflicts
                .push(Diagnostic::error(Code::ImportConflict, format!("and {} more", counted(more, "conflict"))));
        }
        Error::unless_empty(std::mem::take(&mut self.conflicts))?;
        self.remove_unwanted();
        let undescribed = self.merge_bonds();
        let mut changed = Vec::new();
        let mut tables = Vec::new();
        let mut after = self.folder.clone();
        for store in self.stores.values() {
            let Some(csv) = store.changed()? else { continue };
            if self.folder.format.tables.contains_key(store.shape.name) {
                let message = format!(
                    "an import cannot add to the {} table, as it would rewrite a file in a layout of its own",
                    store.shape.name
                );
                return Err(self
                    .folder
                    .setting_fault(&["tables", store.shape.name], message)
                    .fix("import into another folder")
                    .into());
            }
            after.replace(store.shape.name, csv.clone());
            changed.push((store.shape.name, csv));
            tables.push((store.shape.name, store.counts().0, store.counts().1));
        }
        self.check(after, &changed, &undescribed, scales)?;
        let kept = save::write_all(&self.path, &self.folder, &changed)?;

        let mut notes: Vec<String> =
            self.notes.iter().map(|(text, subjects)| format!("{text}: {}", some_of(subjects, 4))).collect();
        notes.extend(kept.iter().map(|name| format!("the table is now plain CSV; its earlier file is kept as {name}")));
        let warning = Diagnostic::warning(
            Code::ImportIncomplete,
            format!(
                "the bonds table lacks {}, so the folder cannot be used yet: {}",
                counted(undescribed.len(), "bond"),
                some_of(&undescribed, 5)
            ),
        );
        let warnings = (!undescribed.is_empty())
            .then(|| warning.fix("import their board's securities response, or their descriptions"));
        let warnings = warnings.into_iter().chain(self.missing_pages()).collect();
        Ok(ImportSummary { tables, notes, warnings, ..ImportSummary::default() })
    }

    /// Pages do not say which request they answer, so those with the same total are counted together.
    fn missing_pages(&mut self) -> impl Iterator<Item = Diagnostic> {
        self.pages.sort_by_key(|page| page.total);
        self.pages.chunk_by(|a, b| a.total == b.total).filter_map(|pages| {
            let total = pages[0].total;
            let rows = pages.iter().map(|page| page.rows).sum::<usize>() % pages[0].total;
            let files = some_of(pages.iter().map(|page| &page.file), 3);
            let warning = Diagnostic::warning(
                Code::ImportIncomplete,
                format!("only {rows} of a response's {total} rows are in {files}"),
            );
            (rows > 0).then(|| warning.fix("unless you have done so, import its other pages; `start=` asks for them"))
        })
    }

    /// Reads the folder as it would be. Bonds not yet described get a stand-in row, so that responses may come in any
    /// order.
    fn check(
        &mut self,
        mut after: DataFolder,
        changed: &[(&str, Vec<u8>)],
        undescribed: &BTreeSet<String>,
        scales: &Arc<Scales>,
    ) -> Result<()> {
        if let Some(bonds) = self.stores.get_mut(&Kind::Bonds).filter(|_| !undescribed.is_empty()) {
            let cells = [
                ("issuer", "?"),
                ("sector", "corporate"),
                ("currency", "RUB"),
                ("face_value", "1000000000"),
                ("volume", "0"),
            ];
            let stand_in =
                cells.iter().fold(record::Record::default(), |record, (column, text)| record.with(column, text));
            undescribed.iter().for_each(|id| bonds.put(&stand_in.clone().with("id", id)));
            after.replace(bonds.shape.name, bonds.csv()?);
        }
        let log = Log::default();
        if changed.iter().any(|(name, _)| LAYOUTS.iter().any(|layout| layout.name == *name)) {
            Market::read(&after, scales, Revision::CURRENT, &log);
        }
        // A fault in a table that the import leaves alone is no reason to refuse it.
        let is_ours = |diagnostic: &Diagnostic| {
            let file = diagnostic.place().and_then(|place| Path::new(&place.file).file_stem());
            !diagnostic.is_warning() && changed.iter().any(|(name, _)| file.is_some_and(|file| file == *name))
        };
        Error::unless_empty(
            log.into_sorted()
                .into_iter()
                .filter(is_ours)
                .map(|diagnostic| diagnostic.about("after this import"))
                .collect(),
        )
    }
}

fn bond_tables(stores: &mut BTreeMap<Kind, Store>) -> Option<Tables<'_>> {
    let mut stores = stores.range_mut(Kind::Bonds..=Kind::Cashflows).map(|(_, store)| store);
    Some(Tables { bonds: stores.next()?, cashflows: stores.next()? })
}
