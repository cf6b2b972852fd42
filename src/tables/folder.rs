//! A data folder: which file holds which table.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::blocks::damaged;
use super::notation::DataFormat;
use super::packed::{Packing, gunzip, sheet_as_csv, unreadable_workbook};
use super::table::{Layout, Table};
use crate::basics::diagnostic::{Code, Diagnostic, Log, Result};
use crate::basics::encoding::{decode, utf16};
use crate::basics::yaml::{Source, read_settings};

const FORMAT_FILE: &str = "format.yaml";
const EXTENSIONS: [&str; 9] = [".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".txt.gz", ".gz", ".xlsx", ".xls"];

/// A file's bytes. One on disk is read in blocks, so that it never has to fit in memory.
#[derive(Clone)]
pub(crate) enum Content {
    Disk(PathBuf),
    Memory(Arc<Vec<u8>>),
}

impl Content {
    pub(super) fn open_at(&self, offset: u64) -> io::Result<Box<dyn Read + Send + '_>> {
        Ok(match self {
            Self::Disk(path) => {
                let mut file = fs::File::open(path)?;
                file.seek(io::SeekFrom::Start(offset))?;
                Box::new(file)
            }
            Self::Memory(bytes) => Box::new(bytes.get(offset as usize..).unwrap_or_default()),
        })
    }

    pub(super) fn size(&self) -> u64 {
        match self {
            Self::Disk(path) => fs::metadata(path).map_or(0, |metadata| metadata.len()),
            Self::Memory(bytes) => bytes.len() as u64,
        }
    }

    fn read(&self, file: &str, limit: u64) -> Result<Vec<u8>, Diagnostic> {
        let mut bytes = Vec::new();
        let read = self.open_at(0).and_then(|source| source.take(limit).read_to_end(&mut bytes));
        read.map(|_| bytes).map_err(|cause| Diagnostic::io("read", file, cause))
    }

    /// The content as delimited text, and whether it was a workbook.
    pub(super) fn into_plain(self, file: &str, table: &str) -> Result<(Self, bool), Diagnostic> {
        let packing = Packing::of(&self.read(file, 4)?);
        let bytes = match packing {
            None => return Ok((self.into_bytewise(file)?, false)),
            Some(Packing::Gzip) => gunzip(file, &self.read(file, u64::MAX)?)?,
            Some(Packing::Workbook) => sheet_as_csv(file, &self.read(file, u64::MAX)?, table)?,
            Some(Packing::OldWorkbook) => {
                return Err(unreadable_workbook(file, "it is an .xls file, or has a password"));
            }
        };
        Ok((Self::Memory(Arc::new(bytes)).into_bytewise(file)?, packing == Some(Packing::Workbook)))
    }

    /// The content as text in which an ASCII character is one byte and a line ends in a line feed.
    fn into_bytewise(self, file: &str) -> Result<Self, Diagnostic> {
        let head = self.read(file, 4096)?;
        if utf16(&head).is_none() && (head.contains(&b'\n') || !head.contains(&b'\r')) {
            return Ok(self);
        }
        let bytes = self.read(file, u64::MAX)?;
        let text = decode(&bytes).map_err(|line| damaged(file, line))?;
        let text = if text.contains('\n') { text.into_owned() } else { text.replace('\r', "\n") };
        Ok(Self::Memory(Arc::new(text.into_bytes())))
    }
}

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
        Self::new(path, entries.into_iter().map(named).collect())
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

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// A folder of files that are not on disk. `label` stands for its path in messages.
    pub(crate) fn in_memory(label: &str, files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Result<Self> {
        Self::shared(label, files.into_iter().map(|(name, bytes)| (name, Arc::new(bytes))))
    }

    /// The same, of bytes that are held elsewhere too.
    pub(crate) fn shared(label: &str, files: impl IntoIterator<Item = (String, Arc<Vec<u8>>)>) -> Result<Self> {
        let files = files.into_iter().map(|(name, bytes)| (name, Content::Memory(bytes)));
        Self::new(Path::new(label), files.collect())
    }

    /// One file of any name, as the only table of its folder.
    pub(crate) fn of_file(path: &Path, table: &str) -> Result<Self> {
        let format = Some(path.with_file_name(FORMAT_FILE)).filter(|format| format.is_file());
        let files = [(format!("{table}.csv"), path.to_owned())]
            .into_iter()
            .chain(format.map(|format| (FORMAT_FILE.to_owned(), format)));
        Self::new(path, files.map(|(name, path)| (name, Content::Disk(path))).collect())
    }

    fn new(path: &Path, files: BTreeMap<String, Content>) -> Result<Self> {
        let mut folder = Self { path: path.to_owned(), files, format: DataFormat::default() };
        if let Some(content) = folder.files.get(FORMAT_FILE) {
            let file = folder.display(FORMAT_FILE);
            let bytes = content.read(&file, Source::LARGEST + 1)?;
            folder.format = read_settings(&Source::decode(file, &bytes)?)?;
        }
        Ok(folder)
    }

    fn display(&self, name: &str) -> String {
        match self.files.get(name) {
            Some(Content::Disk(path)) => path.display().to_string(),
            _ => self.path.join(name).display().to_string(),
        }
    }

    /// The first `limit` bytes of one of its files.
    pub(crate) fn read(&self, name: &str, limit: u64) -> Result<Vec<u8>, Diagnostic> {
        self.files.get(name).map_or(Ok(Vec::new()), |content| content.read(&self.display(name), limit))
    }

    /// The files that hold `tables`, and those `named`, read into memory. Gzip is unpacked.
    pub(crate) fn snapshot(
        &self,
        tables: impl Iterator<Item = &'static str>,
        named: &[&str],
    ) -> Result<Vec<(String, Arc<Vec<u8>>)>> {
        let names = tables.flat_map(|table| self.files_of(table)).chain([FORMAT_FILE]).chain(named.iter().copied());
        let read = |name: &str| {
            let bytes = self.read(name, u64::MAX)?;
            let is_gzip = Packing::of(&bytes) == Some(Packing::Gzip);
            Ok((name.to_owned(), Arc::new(if is_gzip { gunzip(&self.display(name), &bytes)? } else { bytes })))
        };
        names.filter(|name| self.has_file(name)).map(read).collect()
    }

    /// Takes `csv` for `table`, in memory only.
    pub(crate) fn replace(&mut self, table: &str, csv: Vec<u8>) {
        let old: Vec<String> = self.files_of(table).into_iter().map(str::to_owned).collect();
        self.files.retain(|name, _| !old.contains(name));
        self.files.insert(format!("{table}.csv"), Content::Memory(Arc::new(csv)));
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }

    pub(crate) fn has_file(&self, name: &str) -> bool {
        self.files.contains_key(name)
    }

    /// The names of the files that could hold `table`.
    pub(crate) fn files_of(&self, table: &str) -> Vec<&str> {
        let holds =
            |name: &&str| name.to_lowercase().strip_prefix(table).is_some_and(|rest| EXTENSIONS.contains(&rest));
        self.files.keys().map(String::as_str).filter(holds).collect()
    }

    /// The table, or `None` if the folder has none or it cannot be opened, which is noted in `log`.
    pub(crate) fn table(&self, layout: &Layout, log: &Log) -> Option<Table> {
        match self.files_of(layout.name)[..] {
            [] => None,
            [name] => log.keep(Table::open(self.display(name), self.files[name].clone(), layout, &self.format, log)),
            ref names => {
                let message =
                    format!("{} holds the {} table twice: {}", self.path.display(), layout.name, names.join(", "));
                log.add(Diagnostic::error(Code::InvalidTable, message).fix("keep one of the files"));
                None
            }
        }
    }
}
