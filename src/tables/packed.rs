//! Telling packed files from plain ones, and how far they may unpack.

use std::io::{self, Read};

use crate::basics::diagnostic::{Code, Diagnostic, Place};

/// A file may unpack to this many times its size, or to `ALWAYS_ALLOWED`. Tables come to about ten times.
const LARGEST_RATIO: u64 = 100;
const ALWAYS_ALLOWED: u64 = 64 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Packing {
    Gzip,
    Workbook,
    /// The binary format of Excel 2003, which is also the wrapping of any workbook with a password.
    OldWorkbook,
}

impl Packing {
    pub fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [b'P', b'K', 3, 4, ..] => Some(Self::Workbook),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Some(Self::OldWorkbook),
            _ => None,
        }
    }
}

pub(super) fn allowance(packed_size: u64) -> u64 {
    ALWAYS_ALLOWED.max(packed_size * LARGEST_RATIO)
}

pub(super) fn too_large(file: &str, allowed: u64) -> Diagnostic {
    Diagnostic::error(Code::LimitExceeded, format!("this file unpacks to more than the limit of {} MiB", allowed >> 20))
        .at(Place::new(file, 0, 0))
        .fix("if it is a table, unpack it yourself or save it as CSV")
}

/// Beyond a modest size it counts before it allocates, so that a refusal takes no memory.
pub(super) fn gunzip(file: &str, packed: &[u8], largest: u64) -> Result<Vec<u8>, Diagnostic> {
    let allowed = allowance(packed.len() as u64).min(largest);
    let damaged = |cause| {
        Diagnostic::error(Code::InvalidTable, format!("this gzip file is damaged or cut off: {cause}"))
            .at(Place::new(file, 0, 0))
            .fix("get the file again")
    };
    let open = || flate2::bufread::MultiGzDecoder::new(packed).take(allowed + 1);
    let mut bytes = Vec::new();
    let mut source = open();
    source.by_ref().take(ALWAYS_ALLOWED).read_to_end(&mut bytes).map_err(damaged)?;
    let size = bytes.len() as u64 + io::copy(&mut source, &mut io::sink()).map_err(damaged)?;
    if size > allowed {
        return Err(too_large(file, allowed));
    } else if size > bytes.len() as u64 {
        bytes.clear();
        bytes.try_reserve_exact(size as usize).map_err(|_| {
            let message = format!("this file unpacks to {} MiB, which is more than the memory at hand", size >> 20);
            Diagnostic::error(Code::LimitExceeded, message)
                .at(Place::new(file, 0, 0))
                .fix("unpack it yourself; a plain file is read in pieces")
        })?;
        open().read_to_end(&mut bytes).map_err(damaged)?;
    }
    Ok(bytes)
}

pub(super) fn unreadable_workbook(file: &str, cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(Code::InvalidTable, format!("this cannot be read as an .xlsx workbook: {cause}"))
        .at(Place::new(file, 0, 0))
        .fix("save it as .xlsx without a password, or as CSV")
}
