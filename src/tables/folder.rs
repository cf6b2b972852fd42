//! A data folder: which file holds which table.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use indexmap::IndexSet;
use wildmatch::WildMatch;

use super::Table;
use super::content::Content;
use super::input::{InputTable, Layout};
use super::notation::DataFormat;
use super::snapshot::Snapshot;
use crate::basics::diagnostic::{Code, Diagnostic, Log, Result};
use crate::basics::revision::Revision;
use crate::basics::text::{quoted, some_of};
use crate::basics::yaml::{Node, Source, read_settings};

const FORMAT_FILE: &str = "format.yaml";
const PARQUET: &str = ".parquet";
const EXTENSIONS: [&str; 9] = [".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".txt.gz", ".gz", ".xlsx", ".xls"];

/// The tables of a market, not yet read: files in a folder, or rows in memory. `docs/data.md` describes the tables.
///
/// ```
/// let mut data = rulebook::DataFolder::default();
/// data.insert("fx", &["date", "from", "to", "rate"], [["2021-03-01", "USD", "RUB", "74.5"]]);
/// let market = rulebook::Market::new(&data, &rulebook::Catalog::shipped()?)?;
/// # Ok::<(), rulebook::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct DataFolder {
    path: PathBuf,
    files: BTreeMap<String, Content>,
    pub(crate) format: DataFormat,
    /// `format.yaml`, for pointing into it.
    settings: Option<Node>,
}

impl DataFolder {
    /// Lists the files of a folder, and reads its `format.yaml`.
    ///
    /// # Errors
    /// If the folder cannot be listed, or `format.yaml` is faulty.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let unreadable = |cause| Diagnostic::io("read the data folder", path, cause);
        let entries = fs::read_dir(path).and_then(Iterator::collect::<io::Result<Vec<_>>>).map_err(unreadable)?;
        let named =
            |entry: fs::DirEntry| (entry.file_name().to_string_lossy().into_owned(), Content::Disk(entry.path()));
        let mut folder = Self::new(path, entries.into_iter().map(named).collect())?;
        let patterns: Vec<String> = folder.format.tables.values().filter_map(|table| table.file.clone()).collect();
        for (below, _) in patterns.iter().filter_map(|pattern| pattern.rsplit_once('/')) {
            // A ledger keeps each file under its name, so none may lie outside the folder.
            if below.split('/').all(|part| !["", ".", ".."].contains(&part) && !part.contains(['\\', ':'])) {
                let entries = fs::read_dir(path.join(below)).into_iter().flatten().flatten().map(named);
                folder.files.extend(entries.map(|(name, content)| (format!("{below}/{name}"), content)));
            }
        }
        Ok(folder)
    }

    /// Sets a table from rows in memory, in place of any file that holds it. Nothing is written to disk.
    ///
    /// A cell is read from its text as it would be from a CSV file, so an empty one is a missing value. Faults are
    /// reported when a [`Market`](crate::Market) is made, with the header as line 1.
    pub fn insert<Cells>(&mut self, table: &str, columns: &[&str], rows: impl IntoIterator<Item = Cells>) -> &mut Self
    where
        Cells: IntoIterator<Item: ToString>,
    {
        let mut csv = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
        // Writing to memory cannot fail.
        _ = csv.write_record(columns);
        rows.into_iter().for_each(|row| _ = csv.write_record(row.into_iter().map(|cell| cell.to_string())));
        self.replace(table, csv.into_inner().unwrap_or_default());
        self
    }

    /// Sets the table `name` from typed columns in memory, in place of any file that holds it.
    ///
    /// The columns get the same checks as a file's. Faults are reported when a [`Market`](crate::Market) is made, with the
    /// first row as line 2.
    pub fn insert_table(&mut self, name: &str, table: Table) -> &mut Self {
        self.remove(name);
        self.files.insert(format!("{name}{PARQUET}"), Content::Columns(Arc::new(table)));
        self
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// A folder of files that are not on disk. `label` stands for its path in messages.
    pub(crate) fn in_memory(label: &str, files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Result<Self> {
        Self::shared(label, files.into_iter().map(|(name, bytes)| (name, bytes.into())))
    }

    /// The same, of files that are held elsewhere too.
    pub(crate) fn shared(label: &str, files: impl IntoIterator<Item = (String, Snapshot)>) -> Result<Self> {
        let files = files.into_iter().map(|(name, file)| (name, file.content));
        Self::new(Path::new(label), files.collect())
    }

    /// One file of any name, as the only table of its folder.
    pub(crate) fn of_file(path: &Path, table: &str) -> Result<Self> {
        let format = Some(path.with_file_name(FORMAT_FILE)).filter(|format| format.is_file());
        let files = [(format!("{table}.csv"), path.to_owned())]
            .into_iter()
            .chain(format.map(|format| (FORMAT_FILE.to_owned(), format)));
        let mut folder = Self::new(path, files.map(|(name, path)| (name, Content::Disk(path))).collect())?;
        folder.format.tables = Arc::default();
        Ok(folder)
    }

    fn new(path: &Path, files: BTreeMap<String, Content>) -> Result<Self> {
        let mut folder = Self { path: path.to_owned(), files, format: DataFormat::default(), settings: None };
        if let Some(content) = folder.files.get(FORMAT_FILE) {
            let file = folder.display(FORMAT_FILE);
            let bytes = content.read(&file, Source::LARGEST + 1)?;
            let source = Source::decode(file, &bytes)?;
            folder.format = read_settings(&source)?;
            folder.settings = Node::parse(&source, &Log::default());
        }
        Ok(folder)
    }

    fn display(&self, name: &str) -> String {
        match self.files.get(name) {
            Some(Content::Disk(path)) => path.display().to_string(),
            Some(Content::Columns(_)) => name.trim_end_matches(PARQUET).to_owned(),
            _ => self.path.join(name).display().to_string(),
        }
    }

    /// The first `limit` bytes of one of its files.
    pub(crate) fn read(&self, name: &str, limit: u64) -> Result<Vec<u8>, Diagnostic> {
        self.files.get(name).map_or(Ok(Vec::new()), |content| content.read(&self.display(name), limit))
    }

    /// The files that hold `tables`, and those `named`, as they are now.
    pub(crate) fn snapshot(
        &self,
        tables: impl Iterator<Item = &'static str>,
        named: &[&str],
    ) -> Result<Vec<(String, Snapshot)>> {
        let names = tables.flat_map(|table| self.files_of(table)).chain([FORMAT_FILE]).chain(named.iter().copied());
        let read = |name: &str| Ok((name.to_owned(), Snapshot::of(&self.display(name), &self.files[name])?));
        names.filter(|name| self.has_file(name)).collect::<IndexSet<_>>().into_iter().map(read).collect()
    }

    /// Takes `csv` for `table`, in memory only.
    pub(crate) fn replace(&mut self, table: &str, csv: Vec<u8>) {
        self.remove(table);
        self.files.insert(format!("{table}.csv"), Content::Memory(Arc::new(csv)));
    }

    fn remove(&mut self, table: &str) {
        Arc::make_mut(&mut self.format.tables).shift_remove(table);
        let old: Vec<String> =
            self.named_as(table, &[&EXTENSIONS[..], &[PARQUET]].concat()).into_iter().map(str::to_owned).collect();
        self.files.retain(|name, _| !old.contains(name));
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }

    pub(crate) fn has_file(&self, name: &str) -> bool {
        self.files.contains_key(name)
    }

    /// The names of the files that could hold `table`.
    pub(crate) fn files_of(&self, table: &str) -> Vec<&str> {
        if let Some(pattern) = self.pattern_of(table) {
            let matcher = WildMatch::new_case_insensitive(pattern);
            let depth = pattern.matches('/').count();
            // An editor's lock and temporary files are never meant.
            let is_meant =
                |name: &str| name != FORMAT_FILE && !name.rsplit('/').take(1).any(|own| own.starts_with(['.', '~']));
            return self
                .names()
                .filter(|name| matcher.matches(name) && name.matches('/').count() == depth && is_meant(name))
                .collect();
        }
        // The first release passed over Parquet files, so one that lies beside another file of the table still is.
        Some(self.named_as(table, &EXTENSIONS))
            .filter(|names| !names.is_empty())
            .unwrap_or_else(|| self.named_as(table, &[PARQUET]))
    }

    fn named_as(&self, table: &str, extensions: &[&str]) -> Vec<&str> {
        self.names()
            .filter(|name| name.to_lowercase().strip_prefix(table).is_some_and(|rest| extensions.contains(&rest)))
            .collect()
    }

    fn pattern_of(&self, table: &str) -> Option<&str> {
        self.format.tables.get(table)?.file.as_deref()
    }

    /// An error at the key of `format.yaml` that `path` leads to.
    pub(crate) fn setting_fault(&self, path: &[&str], message: String) -> Diagnostic {
        let place = self.settings.as_ref().map(|settings| settings.nearest(path).key_position.place());
        Diagnostic::error(Code::InvalidTable, message).at(place.unwrap_or_default())
    }

    /// The table, or `None` if the folder has none or it cannot be opened, which is noted in `log`.
    pub(crate) fn table(&self, layout: &Layout, revision: Revision, log: &Log) -> Option<InputTable> {
        let name = layout.name;
        let names = self.files_of(layout.name);
        match (self.pattern_of(name), &names[..]) {
            (None, []) => return None,
            (Some(pattern), []) => {
                let fault = self.setting_fault(
                    &["tables", name, "file"],
                    format!("no file of the data folder matches {}", quoted(pattern)),
                );
                log.add(fault.fix(format!("name a file within the folder, which has {}", some_of(self.names(), 10))));
                return None;
            }
            (None, [_, _, ..]) => {
                let message = format!("{} holds the {name} table twice: {}", self.path.display(), names.join(", "));
                log.add(Diagnostic::error(Code::InvalidTable, message).fix("keep one of the files"));
                return None;
            }
            (None, [read]) => {
                for other in self.named_as(name, &[PARQUET]).into_iter().filter(|other| other != read) {
                    let message = format!("the {name} table is read from {read}, and {other} is passed over");
                    log.add(Diagnostic::warning(Code::InvalidTable, message).fix("keep one of the files"));
                }
            }
            (Some(_), _) => {}
        }
        let files = names.into_iter().map(|name| (self.display(name), self.files[name].clone())).collect();
        log.keep(InputTable::open(files, layout, &self.format, revision, log))
    }
}
