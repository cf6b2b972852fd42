//! The exchange's answers into a data folder: merged in memory, checked as a whole, and only then written.

mod bonds;
mod derivatives;
mod harvest;
mod indices;
mod mapping;
mod record;
mod save;
mod schedules;
mod settle;
mod snapshot;
mod store;

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::path::{Path, PathBuf};

pub(crate) use self::derivatives::is_weekly;
pub(crate) use self::harvest::is_empty;
use self::harvest::{Constants, Harvest, Notes, Page};
pub(crate) use self::mapping::{DEFAULT_MAPPING, Mapping};
use self::record::Kind;
use self::settle::Tables;
use self::store::Store;
use crate::date::{Date, Instant};
use crate::definition::Scales;
use crate::input::{Answer, Folder};
use crate::market::{LAYOUTS, Market};
use crate::problem::{Error, Log, Place, Problem, Result};
use crate::text::{counted, quoted, some_of};

const MOST_CONFLICTS: usize = 20;

pub(crate) struct Importer<'a> {
    path: PathBuf,
    folder: Folder,
    mapping: &'a Mapping,
    /// Whether an answer replaces a value that the folder has.
    overwrite: bool,
    stores: BTreeMap<Kind, Store>,
    constants: BTreeMap<String, Constants>,
    conflicts: Vec<Problem>,
    notes: Notes,
    pages: Vec<Page>,
}

/// An answer's rows, not yet merged.
pub(crate) struct Gathered<'a> {
    harvest: Harvest<'a>,
    /// What it is, in words.
    pub kind: &'static str,
}

/// What an import did.
pub(crate) struct Outcome {
    /// Each table written, with its rows before and after.
    pub tables: Vec<(&'static str, usize, usize)>,
    pub notes: Vec<String>,
    pub warnings: Vec<Problem>,
}

/// `None` if the file is in none of the service's forms.
fn read_answer(path: &Path, mapping: &Mapping) -> Result<Option<Answer>, Problem> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(Answer::LARGEST + 1).read_to_end(&mut bytes));
    read.map_err(|cause| Problem::io("read", path, cause))?;
    Answer::parse(&path.display().to_string(), &bytes, mapping.time_zone)
}

impl<'a> Gathered<'a> {
    /// `time` is that of a futures or option board.
    pub fn new(answer: &Answer, mapping: &'a Mapping, time: Option<Instant>) -> Result<Self, Problem> {
        Harvest::gather(answer, mapping, time).map(|(harvest, kind)| Self { harvest, kind })
    }

    pub fn from_file(path: &Path, mapping: &'a Mapping, time: Option<Instant>) -> Result<Self, Problem> {
        let answer = read_answer(path, mapping)?.ok_or_else(|| {
            Problem::error("this is not an answer of the ISS service in JSON, XML or CSV with named blocks")
                .at(Place::new(&path.display().to_string(), 0, 0))
                .fix("a table of your own needs no import: put it in the data folder under the table's name")
        })?;
        Self::new(&answer, mapping, time)
    }
}

/// A folder with the `published` table of an ISS answer; `None` if the file is no such answer.
pub(crate) fn published_values(path: &Path) -> Result<Option<Folder>> {
    let mapping = Mapping::load(None, path.parent())?;
    let Some(answer) = read_answer(path, &mapping)? else { return Ok(None) };
    let gathered = match Gathered::new(&answer, &mapping, None) {
        // A table below a one-word title looks like a block.
        Err(_) if answer.blocks[0].has("index") => return Ok(None),
        gathered => gathered?,
    };
    let mut folder = Folder::in_memory(&answer.file, [])?;
    let mut store = Store::open(&folder, Kind::Published)?;
    let rows = gathered.harvest.rows.iter().filter(|(kind, ..)| *kind == Kind::Published);
    rows.for_each(|(_, record, _)| store.put(record));
    folder.replace(store.shape.name, store.csv()?);
    Ok(Some(folder))
}

impl<'a> Importer<'a> {
    /// The folder need not exist yet.
    pub fn new(path: &Path, mapping: &'a Mapping, overwrite: bool) -> Result<Self> {
        let folder =
            if path.exists() { Folder::open(path)? } else { Folder::in_memory(&path.display().to_string(), [])? };
        Ok(Self {
            path: path.to_owned(),
            folder,
            mapping,
            overwrite,
            stores: BTreeMap::new(),
            constants: BTreeMap::new(),
            conflicts: Vec::new(),
            notes: Notes::new(),
            pages: Vec::new(),
        })
    }

    pub fn mapping(&self) -> &'a Mapping {
        self.mapping
    }

    /// Whether no answer has given a row.
    pub fn is_empty(&self) -> bool {
        self.stores.is_empty()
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
                bond_tables(&mut self.stores).filter(|_| kind <= Kind::Cashflows).iter_mut().for_each(Tables::unsettle);
            }
        }
        Ok(())
    }

    pub fn merge(&mut self, Gathered { harvest, .. }: Gathered<'_>) -> Result<()> {
        for (kind, mut record, place) in harvest.rows {
            self.open(kind)?;
            let Some(store) = self.stores.get_mut(&kind) else { continue };
            if kind == Kind::Bonds {
                settle::inherit(store, &mut record);
            } else if kind == Kind::Cashflows {
                settle::match_users_payment(store, &mut record);
            }
            if let Err(conflict) = store.merge(&record, self.overwrite) {
                let key = store.shape.key.iter().map(|column| record.get(column)).filter(|text| !text.is_empty());
                let message = format!(
                    "conflict in {} for {}: `{}` is {} here, but {} in the folder or an earlier answer",
                    store.shape.name,
                    key.collect::<Vec<_>>().join(" "),
                    conflict.column,
                    quoted(record.get(&conflict.column)),
                    quoted(&conflict.held)
                );
                self.conflicts.push(
                    Problem::error(message).at(place).fix("leave this file out, or let it prevail with --overwrite"),
                );
            }
        }
        for (id, new) in harvest.constants {
            let known = self.constants.entry(id).or_default();
            (known.face_at_issue, known.issue_date) =
                (known.face_at_issue.or(new.face_at_issue), known.issue_date.or(new.issue_date));
        }
        harvest.notes.into_iter().for_each(|(text, subjects)| self.notes.entry(text).or_default().extend(subjects));
        self.pages.extend(harvest.page);
        Ok(())
    }

    /// Settles each bond's rows, and returns the ids that other tables have and the bonds table lacks.
    fn settle(&mut self) -> BTreeSet<String> {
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
                tables.settle(id, self.constants.get(id).copied().unwrap_or_default(), *first_price, &mut self.notes);
            }
        }
        first_prices.into_keys().filter(|id| tables.bonds.of_bond(id).is_empty()).collect()
    }

    /// Writes the tables that have changed, if there is no conflict and the folder would read without error.
    pub fn finish(mut self, scales: &Scales) -> Result<Outcome> {
        if self.conflicts.len() > MOST_CONFLICTS {
            let more = self.conflicts.drain(MOST_CONFLICTS..).count();
            self.conflicts.push(Problem::error(format!("and {} more", counted(more, "conflict"))));
        }
        Error::unless_empty(std::mem::take(&mut self.conflicts))?;
        let undescribed = self.settle();
        let (mut changed, mut tables, mut after) = (Vec::new(), Vec::new(), self.folder.clone());
        for store in self.stores.values() {
            let Some(csv) = store.changed()? else { continue };
            after.replace(store.shape.name, csv.clone());
            changed.push((store.shape.name, csv));
            tables.push((store.shape.name, store.counts().0, store.counts().1));
        }
        self.check(after, &changed, &undescribed, scales)?;
        let kept = save::write_all(&self.path, &self.folder, &changed)?;

        let mut notes: Vec<String> =
            self.notes.iter().map(|(text, subjects)| format!("{text}: {}", some_of(subjects, 4))).collect();
        notes.extend(kept.iter().map(|name| format!("the table is now plain CSV; its earlier file is kept as {name}")));
        let warning = Problem::warning(format!(
            "the bonds table lacks {}, so the folder cannot be used yet: {}",
            counted(undescribed.len(), "bond"),
            some_of(&undescribed, 5)
        ));
        let warnings = (!undescribed.is_empty())
            .then(|| warning.fix("import their board's securities answer, or their descriptions"));
        Ok(Outcome { tables, notes, warnings: warnings.into_iter().chain(self.missing_pages()).collect() })
    }

    /// Pages do not say which request they answer, so those with the same total are counted together.
    fn missing_pages(&mut self) -> impl Iterator<Item = Problem> {
        self.pages.sort_by_key(|page| page.total);
        self.pages.chunk_by(|a, b| a.total == b.total).filter_map(|pages| {
            let (total, rows) = (pages[0].total, pages.iter().map(|page| page.rows).sum::<usize>() % pages[0].total);
            let files = some_of(pages.iter().map(|page| &page.file), 3);
            let warning = Problem::warning(format!("only {rows} of an answer's {total} rows are in {files}"));
            (rows > 0).then(|| warning.fix("unless you have done so, import its other pages; `start=` asks for them"))
        })
    }

    /// Reads the folder as it would be. Bonds not yet described get a stand-in row, so that answers may come in any order.
    fn check(
        &mut self,
        mut after: Folder,
        changed: &[(&str, Vec<u8>)],
        undescribed: &BTreeSet<String>,
        scales: &Scales,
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
            Market::read(&after, scales, &log);
        }
        // A fault in a table that the import leaves alone is no reason to refuse it.
        let is_ours = |problem: &Problem| {
            let file = problem.place().and_then(|place| Path::new(&place.file).file_stem());
            !problem.is_warning() && changed.iter().any(|(name, _)| file.is_some_and(|file| file == *name))
        };
        Error::unless_empty(
            log.into_sorted().into_iter().filter(is_ours).map(|problem| problem.about("after this import")).collect(),
        )
    }
}

fn bond_tables(stores: &mut BTreeMap<Kind, Store>) -> Option<Tables<'_>> {
    let mut stores = stores.range_mut(Kind::Bonds..=Kind::Cashflows).map(|(_, store)| store);
    Some(Tables { bonds: stores.next()?, cashflows: stores.next()? })
}
