//! A data file as it was when it was read, for keeping a record of it.

use std::io::{self, Read};
use std::sync::Arc;
use std::time::SystemTime;

use super::content::Content;
use super::packed::{Packing, gunzip};
use crate::basics::diagnostic::Diagnostic;

/// In bytes. A larger file stays on disk, and is only watched for changes.
const LARGEST_IN_MEMORY: u64 = 4 << 20;

#[derive(Clone)]
pub(crate) struct Snapshot {
    pub(super) content: Content,
    /// The size and time of a file that stays on disk.
    stamp: Option<(u64, SystemTime)>,
}

fn stamp(content: &Content) -> Option<(u64, SystemTime)> {
    let Content::Disk(path) = content else { return None };
    std::fs::metadata(path).ok().and_then(|file| Some((file.len(), file.modified().ok()?)))
}

impl From<Vec<u8>> for Snapshot {
    fn from(bytes: Vec<u8>) -> Self {
        Self { content: Content::Memory(Arc::new(bytes)), stamp: None }
    }
}

impl Snapshot {
    /// Gzip is unpacked.
    pub(super) fn of(file: &str, content: &Content) -> Result<Self, Diagnostic> {
        if let Content::Columns(_) = content {
            return content.read(file, u64::MAX).map(Self::from);
        }
        match (stamp(content), Packing::of(&content.read(file, 4)?)) {
            (_, Some(Packing::Gzip)) => gunzip(file, &content.read(file, u64::MAX)?, u64::MAX).map(Self::from),
            (Some(stamp), _) if stamp.0 > LARGEST_IN_MEMORY => {
                Ok(Self { content: content.clone(), stamp: Some(stamp) })
            }
            _ => content.read(file, u64::MAX).map(Self::from),
        }
    }

    pub fn size(&self) -> u64 {
        self.stamp.map_or_else(|| self.content.size(), |(size, _)| size)
    }

    pub fn is_large(&self) -> bool {
        self.size() > LARGEST_IN_MEMORY
    }

    /// The bytes, unless they stay on disk.
    pub fn in_memory(&self) -> Option<&[u8]> {
        if let Content::Memory(bytes) = &self.content { Some(bytes) } else { None }
    }

    pub fn open_at(&self, offset: u64) -> io::Result<impl Read> {
        self.content.open_at(offset)
    }

    pub fn is_unchanged(&self) -> bool {
        stamp(&self.content) == self.stamp
    }

    /// To be called after the last reading. Fails if the file is no longer what it was.
    pub fn ensure_unchanged(&self, name: &str) -> Result<(), Diagnostic> {
        if self.is_unchanged() {
            return Ok(());
        }
        Err(Diagnostic::io("record", name, "it changed while it was being read").fix("try again once it is complete"))
    }

    /// The last line of a delimited file, if it has no line end.
    pub fn unended_line(&self) -> Option<String> {
        let mut head = [0; 4];
        let mut tail = Vec::new();
        self.open_at(0)
            .ok()?
            .read_exact(&mut head)
            .ok()
            .filter(|()| Packing::of(&head).is_none() && head != super::parquet::MAGIC)?;
        self.open_at(self.size().saturating_sub(4096)).ok()?.read_to_end(&mut tail).ok()?;
        let line = String::from_utf8_lossy(tail.rsplit(|byte| b"\r\n".contains(byte)).next()?).replace('\0', "");
        (!line.trim().is_empty()).then_some(line)
    }
}
