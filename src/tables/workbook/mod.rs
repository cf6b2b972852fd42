//! Excel workbooks, in and out.

#[cfg(feature = "workbooks")]
mod read;
#[cfg(feature = "workbooks")]
mod write;

#[cfg(feature = "workbooks")]
pub(super) use self::{read::sheet_as_csv, write::write};
#[cfg(not(feature = "workbooks"))]
use crate::basics::diagnostic::{Diagnostic, Log};

/// A sheet has no more rows.
pub(super) const LONGEST_SHEET: u32 = 1 << 20;

/// Which sheet to read: the one of this name, or else the first that is shown.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "workbooks"), expect(dead_code))]
pub(crate) struct SheetChoice<'a> {
    pub name: &'a str,
    pub is_required: bool,
    pub takes_hidden: bool,
}

#[cfg(not(feature = "workbooks"))]
pub(super) fn sheet_as_csv(file: &str, _: &[u8], _: SheetChoice<'_>, _: &Log) -> Result<Vec<u8>, Diagnostic> {
    Err(Diagnostic::io("read", file, super::left_out("workbooks")))
}

#[cfg(not(feature = "workbooks"))]
pub(super) fn write(_: &super::Table, _: &mut dyn std::io::Write) -> std::io::Result<()> {
    Err(super::left_out("workbooks"))
}
