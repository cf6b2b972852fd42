//! Where results go, and in what form.

use std::io;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use super::choices::{FORMATS, STYLES, chosen, one_of};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::files::write_atomically;
use crate::tables::{Document, Format, Style, Table};

#[derive(clap::Args, Default)]
pub(super) struct Output {
    /// How to write the result [default: table, or as the extension of --output says]
    #[arg(long, value_parser = one_of(FORMATS))]
    format: Option<Format>,
    /// Write the result to this file instead of standard output
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

pub(super) fn format_of(path: &Path) -> Option<Format> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "csv" => Some(Format::Csv),
        "json" | "jsonl" => Some(Format::Json),
        "parquet" => Some(Format::Parquet),
        "xlsx" => Some(Format::Xlsx),
        _ => None,
    }
}

impl Output {
    pub fn format(&self) -> Format {
        self.stated_format().unwrap_or(Format::Table)
    }

    pub fn stated_format(&self) -> Option<Format> {
        self.format.or_else(|| format_of(self.output.as_ref()?))
    }

    /// Fails if the result would be written over `file`.
    pub fn ensure_not_overwritten(&self, file: &Path, what: &str) -> Result<(), Diagnostic> {
        self.output.iter().try_for_each(|output| ensure_not_overwritten(output, file, what))
    }

    /// The decimal places of weights, of which fewer are easier to read in a terminal.
    pub fn weight_decimals(&self, stated: Option<u32>) -> Option<u32> {
        stated.or((self.format() == Format::Table).then_some(6))
    }

    pub fn write_table(&self, table: &Table) -> Result<()> {
        self.write(|out| table.write(self.format(), out))
    }

    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        if self.output.is_none() && is_binary(self.format()) && io::stdout().is_terminal() {
            return Err(Diagnostic::error(Code::InvalidOption, "this format cannot be shown in a terminal")
                .fix("name a file with --output")
                .into());
        }
        write_rows_to(self.output.as_deref(), self.format(), write)
    }
}

#[derive(clap::Args)]
pub(super) struct Prose {
    /// How to write the result [default: text, or as the extension of --output says]
    #[arg(long, value_parser = one_of(STYLES))]
    format: Option<Style>,
    /// Write the result to this file instead of standard output
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl Prose {
    pub fn style(&self) -> Style {
        let extension = self.output.as_deref().and_then(Path::extension).and_then(|extension| extension.to_str());
        self.format.or_else(|| chosen(STYLES, extension?)).unwrap_or(Style::Text)
    }

    pub fn write(&self, document: &Document) -> Result<()> {
        write_to(self.output.as_deref(), |out| document.write(self.style(), out))
    }
}

/// Writes to the file, or else to standard output. A reader that has closed the pipe has all it wants.
pub(super) fn write_to(file: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    write_rows_to(file, Format::Table, write)
}

pub(super) fn is_binary(format: Format) -> bool {
    matches!(format, Format::Parquet | Format::Xlsx)
}

/// The same for a result in `format`, which must be what the file's name promises.
pub(super) fn write_rows_to(
    file: Option<&Path>,
    format: Format,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    if let Some(path) = file {
        if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("xls")) {
            return Err(Diagnostic::io("write", path, "the old format of workbooks is not written")
                .fix("name an .xlsx or .csv file")
                .into());
        } else if format_of(path).is_some_and(|named| is_binary(named) && named != format) {
            return Err(Diagnostic::io("write", path, "this result is not in the format that the name promises")
                .fix("give the file another extension")
                .into());
        }
        ensure_not_a_table(path)?;
        return write_atomically(path, write);
    }
    let mut out = io::BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Diagnostic::io("write", "the result", cause).into())
        }
        _ => Ok(()),
    }
}

pub(super) fn ensure_not_overwritten(output: &Path, file: &Path, what: &str) -> Result<(), Diagnostic> {
    let resolved = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    match resolved(output) == resolved(file) {
        true => Err(Diagnostic::error(Code::InvalidOption, format!("the output {} is {what}", output.display()))
            .fix("give the result another file")),
        false => Ok(()),
    }
}

/// Fails if `output` is a table of the data folder that it lies in, whether or not the command reads that folder.
pub(super) fn ensure_not_a_table(output: &Path) -> Result<(), Diagnostic> {
    match crate::market::is_data_file(output) {
        true => Err(Diagnostic::error(
            Code::InvalidOption,
            format!("the output {} is a table of the data folder", output.display()),
        )
        .fix("give the result another file")),
        false => Ok(()),
    }
}
