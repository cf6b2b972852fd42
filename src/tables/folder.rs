//! A data folder: which file holds which table.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use indexmap::IndexSet;
use wildmatch::WildMatch;

use super::Table;
use super::content::Content;
use super::description::{Description, Descriptions};
#[cfg(all(feature = "cli", feature = "parquet"))]
use super::in_memory::Columns;
use super::input::{InputTable, Layout};
use super::notation::DataFormat;
use super::part::TableFile;
use super::partitions::{self, whole_name};
use super::snapshot::Snapshot;
use crate::basics::diagnostic::{Code, Diagnostic, Log, Result};
use crate::basics::revision::Revision;
use crate::basics::text::{quoted, some_of};
use crate::basics::yaml::{Node, Source, read_settings};

const FORMAT_FILE: &str = "format.yaml";
const PARQUET: &str = ".parquet";
const EXTENSIONS: [&str; 9] = [".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".txt.gz", ".gz", ".xlsx", ".xls"];

/// The tables of a market, not yet read: files in a folder, or rows in memory. `docs/reference/data.md` describes the tables.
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
    /// About what it holds and does not read, such as a file that is named nearly as `format.yaml` is.
    pub(crate) warnings: Vec<Diagnostic>,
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
        let mut files: BTreeMap<String, Content> = entries.into_iter().map(named).collect();
        partitions::replace_folders(path, &mut files);
        let mut folder = Self::new(path, files)?;
        let descriptions = folder.format.tables.values().flat_map(Descriptions::all);
        let patterns: Vec<String> = descriptions.filter_map(|table| table.file.clone()).collect();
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

    /// A folder of tables in memory, by their names. `format` is the text of its `format.yaml`.
    #[cfg(all(feature = "cli", feature = "parquet"))]
    pub(crate) fn of_columns(tables: Vec<(String, Arc<dyn Columns>)>, format: Option<&str>) -> Result<Self> {
        let files = tables.into_iter().map(|(name, columns)| (format!("{name}{PARQUET}"), Content::Columns(columns)));
        let format = format.map(|text| (FORMAT_FILE.to_owned(), Content::Memory(Arc::new(text.into()))));
        Self::new(Path::new(""), files.chain(format).collect())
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
        let mut folder = Self { path: path.to_owned(), files, ..Self::default() };
        let names: Vec<String> = folder.format_files().into_iter().map(str::to_owned).collect();
        let Some((name, others)) = names.split_first() else { return Ok(folder) };
        let passed_over = |folder: &Self, name: &str, cause: &str| {
            Diagnostic::warning(Code::InvalidTable, format!("{} is passed over: {cause}", folder.display(name)))
        };
        for other in others {
            let warning = passed_over(&folder, other, &format!("the folder is described by {name}"));
            folder.warnings.push(warning.fix("keep one of the files"));
        }
        match folder.read_format(name) {
            // The first release read no other spelling, so such a file may be something else.
            Err(error) if name != FORMAT_FILE => {
                let cause = error.diagnostics().first().map_or("", Diagnostic::message);
                let warning = passed_over(&folder, name, cause);
                folder.warnings.push(warning.fix(format!("to see all its faults, rename it to {FORMAT_FILE}")));
            }
            outcome => outcome?,
        }
        Ok(folder)
    }

    /// `format.yaml` in any case and with either ending. The first is read.
    pub(crate) fn format_files(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.names().filter(|name| is_format_file(name)).collect();
        names.sort_by_key(|name| *name != FORMAT_FILE);
        names
    }

    fn read_format(&mut self, name: &str) -> Result<()> {
        let source = Source::decode(self.display(name), &self.read(name, Source::LARGEST + 1)?)?;
        self.format = read_settings(&source)?;
        self.settings = Node::parse(&source, &Log::default());
        Ok(())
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
    pub(crate) fn snapshot<'t>(
        &self,
        tables: impl Iterator<Item = &'t str>,
        named: &[&str],
    ) -> Result<Vec<(String, Snapshot)>> {
        let names =
            tables.flat_map(|table| self.files_of(table)).chain(self.format_files()).chain(named.iter().copied());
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

    /// The same folder without what it holds of `tables` in memory.
    pub(crate) fn without<'t>(&self, tables: impl Iterator<Item = &'t str>) -> Self {
        let mut rest = self.clone();
        let is_own = |table: &&str| self.format.descriptions(table).iter().all(|own| own.file.is_none());
        tables.filter(is_own).for_each(|table| rest.remove(table));
        rest
    }

    /// Whether `name` is that of a file which could hold some table.
    pub(crate) fn is_table_file(name: &str) -> bool {
        EXTENSIONS.iter().chain([&PARQUET]).any(|extension| name.to_lowercase().ends_with(extension))
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }

    pub(crate) fn has_file(&self, name: &str) -> bool {
        self.files.contains_key(name)
    }

    /// The names of the files that could hold `table`.
    pub(crate) fn files_of(&self, table: &str) -> Vec<&str> {
        let usual = [Description::default()];
        let described = self.format.descriptions(table);
        let descriptions = if described.is_empty() { &usual } else { described };
        let names: IndexSet<&str> = descriptions.iter().flat_map(|own| self.described_files(table, own)).collect();
        names.into_iter().collect()
    }

    fn described_files(&self, table: &str, description: &Description) -> Vec<&str> {
        if let Some(pattern) = &description.file {
            let matcher = WildMatch::new_case_insensitive(pattern);
            let depth = pattern.matches('/').count();
            let matches = |name: &str| matcher.matches(name) && name.matches('/').count() == depth;
            // An editor's lock and temporary files are never meant.
            let is_meant =
                |name: &str| !is_format_file(name) && !name.rsplit('/').take(1).any(|own| own.starts_with(['.', '~']));
            return self
                .names()
                .filter(|name| (matches(name) || matches(whole_name(name))) && is_meant(name))
                .collect();
        }
        // The first release passed over Parquet files, so one that lies beside another file of the table still is.
        Some(self.named_as(table, &EXTENSIONS))
            .filter(|names| !names.is_empty())
            .unwrap_or_else(|| self.named_as(table, &[PARQUET]))
    }

    fn named_as(&self, table: &str, extensions: &[&str]) -> Vec<&str> {
        let is_named = |name: &&str| {
            whole_name(name).to_lowercase().strip_prefix(table).is_some_and(|rest| extensions.contains(&rest))
        };
        self.names().filter(is_named).collect()
    }

    /// An error at the key of `format.yaml` that `path` leads to.
    pub(crate) fn setting_fault(&self, path: &[&str], message: String) -> Diagnostic {
        let place = self.settings.as_ref().map(|settings| settings.nearest(path).key_position.place());
        Diagnostic::error(Code::InvalidTable, message).at(place.unwrap_or_default())
    }

    /// The table, or `None` if the folder has none or it cannot be opened, which is noted in `log`.
    pub(crate) fn table(&self, layout: &Layout, revision: Revision, log: &Log) -> Option<InputTable> {
        self.table_named(layout.name, layout, revision, log)
    }

    /// The same for a table whose name the user chooses.
    pub(crate) fn table_named(
        &self,
        table: &str,
        layout: &Layout,
        revision: Revision,
        log: &Log,
    ) -> Option<InputTable> {
        let usual = [Description::default()];
        let described = self.format.descriptions(table);
        let mut files = Vec::new();
        for (at, description) in if described.is_empty() { &usual } else { described }.iter().enumerate() {
            let names = self.described_files(table, description);
            log.keep(self.check_files(table, at, description, &names, log))?;
            files.extend(names.into_iter().map(|name| TableFile {
                name: self.display(name),
                content: self.files[name].clone(),
                description,
                partition: partitions::columns(name).into_iter().chain(description.column_from_name(name)).collect(),
            }));
        }
        if files.is_empty() {
            return None;
        }
        log.keep(InputTable::open(files, layout, &self.format, revision, log))
    }

    /// `names` are the files of the description in place `at` of `table`.
    fn check_files(
        &self,
        table: &str,
        at: usize,
        description: &Description,
        names: &[&str],
        log: &Log,
    ) -> Result<(), Diagnostic> {
        let place = self.format.tables.get(table).and_then(|own| own.path_to(at));
        let path: Vec<&str> = ["tables", table].into_iter().chain(place.as_deref()).chain(["file"]).collect();
        let wholes: IndexSet<&str> = names.iter().map(|name| whole_name(name)).collect();
        let within = format!("name a file within the folder, which has {}", some_of(self.names(), 10));
        match (&description.file, wholes.first()) {
            (Some(pattern), None) => {
                let message = format!("no file of the data folder matches {}", quoted(pattern));
                Err(self.setting_fault(&path, message).fix(within))
            }
            (None, None) if place.is_some() => {
                Err(self.setting_fault(&path, "this description names no `file`".to_owned()).fix(within))
            }
            (None, Some(_)) if wholes.len() > 1 => {
                let message = format!("{} holds the {table} table twice: {}", self.path.display(), names.join(", "));
                Err(Diagnostic::error(Code::InvalidTable, message).fix("keep one of the files"))
            }
            (None, Some(read)) => {
                let others: IndexSet<&str> = self.named_as(table, &[PARQUET]).into_iter().map(whole_name).collect();
                for other in others.into_iter().filter(|other| other != read) {
                    let message = format!("the {table} table is read from {read}, and {other} is passed over");
                    log.add(Diagnostic::warning(Code::InvalidTable, message).fix("keep one of the files"));
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }
}

fn is_format_file(name: &str) -> bool {
    [FORMAT_FILE, "format.yml"].iter().any(|own| own.eq_ignore_ascii_case(name))
}
