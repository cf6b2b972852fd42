//! A file's bytes, on disk or in memory.

use std::fs;
use std::io::{self, Read, Seek};
use std::path::PathBuf;
use std::sync::Arc;

use super::blocks::damaged;
use super::in_memory::Columns;
use super::packed::{Packing, gunzip, unreadable_workbook};
use super::workbook::{SheetChoice, sheet_as_csv};
use crate::basics::diagnostic::{Code, Diagnostic, Log, Place};
use crate::basics::encoding::{decode, utf16};

/// A file's bytes. One on disk is read in blocks, so that it never has to fit in memory.
#[derive(Clone)]
pub(crate) enum Content {
    Disk(PathBuf),
    Memory(Arc<Vec<u8>>),
    /// Not bytes at all. Whatever needs bytes, as a ledger does, gets it as Parquet.
    Columns(Arc<dyn Columns>),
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
            Self::Columns(table) => {
                let mut bytes = io::Cursor::new(Vec::new());
                table.write_parquet(bytes.get_mut())?;
                bytes.set_position(offset);
                Box::new(bytes)
            }
        })
    }

    pub(super) fn size(&self) -> u64 {
        match self {
            Self::Disk(path) => fs::metadata(path).map_or(0, |metadata| metadata.len()),
            Self::Memory(bytes) => bytes.len() as u64,
            Self::Columns(_) => 0,
        }
    }

    pub(super) fn read(&self, file: &str, limit: u64) -> Result<Vec<u8>, Diagnostic> {
        let mut bytes = Vec::new();
        let read = self.open_at(0).and_then(|source| source.take(limit).read_to_end(&mut bytes));
        read.map(|_| bytes).map_err(|cause| Diagnostic::io("read", file, cause))
    }

    /// The content as delimited text, and whether it was a workbook.
    pub(super) fn into_plain(self, file: &str, sheet: SheetChoice<'_>, log: &Log) -> Result<(Self, bool), Diagnostic> {
        let packing = Packing::of(&self.read(file, 4)?);
        let bytes = match packing {
            None => return Ok((self.into_bytewise(file)?, false)),
            Some(Packing::Gzip) => gunzip(file, &self.read(file, u64::MAX)?, u64::MAX)?,
            Some(Packing::Workbook) => sheet_as_csv(file, &self.read(file, u64::MAX)?, sheet, log)?,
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

/// The bytes of a file that may be gzipped, or a workbook, whose first sheet becomes CSV. They are at most `largest`.
pub(crate) fn unpacked(file: &str, bytes: Vec<u8>, largest: u64, log: &Log) -> Result<Vec<u8>, Diagnostic> {
    let sheet = SheetChoice { name: "", is_required: false, takes_hidden: false };
    let bytes = match Packing::of(&bytes).filter(|_| bytes.len() as u64 <= largest) {
        Some(Packing::Gzip) => gunzip(file, &bytes, largest)?,
        Some(Packing::Workbook) => sheet_as_csv(file, &bytes, sheet, log)?,
        Some(Packing::OldWorkbook) | None => bytes,
    };
    if bytes.len() as u64 > largest {
        let message = format!("this file is larger than the limit of {} MiB", largest >> 20);
        return Err(Diagnostic::error(Code::LimitExceeded, message)
            .at(Place::new(file, 0, 0))
            .fix("download it in pages, or split it"));
    }
    Ok(bytes)
}
