//! What a build without the `parquet` feature has instead.

use std::io::{self, Write};
use std::ops::Range;

use super::ColumnSummary;
use crate::basics::diagnostic::Diagnostic;
use crate::tables::content::Content;
use crate::tables::header::Header;
use crate::tables::typed_batch::TypedBatch;
use crate::tables::{Table, left_out};

pub(crate) enum ParquetFile {}

impl ParquetFile {
    pub(in crate::tables) fn open(file: &str, _: Content) -> Result<(Header, Self), Diagnostic> {
        Err(Diagnostic::io("read", file, left_out("parquet")))
    }

    pub fn summaries(&self, _: usize) -> Vec<ColumnSummary> {
        match *self {}
    }

    pub fn groups(&self) -> Vec<Range<usize>> {
        match *self {}
    }

    pub fn last_line(&self) -> usize {
        match *self {}
    }

    pub fn each_batch(
        &self,
        _: Range<usize>,
        _: &dyn Fn(usize) -> bool,
        _: &mut dyn FnMut(&TypedBatch, usize),
    ) -> Result<(), Diagnostic> {
        match *self {}
    }
}

pub(crate) fn write(_: &Table, _: &mut dyn Write) -> io::Result<()> {
    Err(left_out("parquet"))
}
