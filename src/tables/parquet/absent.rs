//! What a build without the `parquet` feature has instead.

use std::io::{self, Write};

use super::Batch;
use crate::basics::diagnostic::Diagnostic;
use crate::tables::content::Content;
use crate::tables::header::Header;
use crate::tables::{Cell, left_out};

pub(crate) enum ParquetFile {}

impl ParquetFile {
    pub(in crate::tables) fn open(file: &str, _: Content) -> Result<(Header, Self), Diagnostic> {
        Err(Diagnostic::io("read", file, left_out("parquet")))
    }

    pub fn groups(&self) -> usize {
        match *self {}
    }

    pub fn last_line(&self) -> usize {
        match *self {}
    }

    pub fn each_batch(&self, _: usize, _: &mut dyn FnMut(&Batch)) -> Result<(), Diagnostic> {
        match *self {}
    }
}

pub(crate) fn write(_: &[&str], _: &[Vec<Cell<'_>>], _: &mut dyn Write) -> io::Result<()> {
    Err(left_out("parquet"))
}
