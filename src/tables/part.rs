//! One file of a table, whose rows it gives under the table's columns.

use std::sync::Arc;

use super::cells::{CellBuffer, Cells};
use super::content::Content;
use super::delimited::Delimited;
use super::description::{Description, Units};
use super::header::{self, Header, RowShape, Slot};
use super::in_memory::{self, Columns};
use super::input::Layout;
use super::notation::{DataFormat, Notation};
use super::parquet::{self, ParquetFile};
use super::parse::is_missing;
use super::row::{Heading, Row, trim};
use super::workbook::SheetChoice;
use crate::basics::diagnostic::{Code, Diagnostic, Log, Place, Result};
use crate::basics::revision::{Correction, Revision};

pub(super) enum Body {
    Text(Delimited),
    Parquet(Box<ParquetFile>),
    Columns(Arc<dyn Columns>),
}

/// A file that is to be read as part of a table.
pub(super) struct TableFile<'a> {
    /// As messages show it.
    pub name: String,
    pub content: Content,
    pub description: &'a Description,
    /// The columns that the names of its folders give, as in `year=2021`.
    pub partition: Vec<(String, String)>,
}

pub(super) struct Part {
    pub header: Header,
    pub body: Body,
    notation: Notation,
    units: Units,
    pub shapes: Vec<RowShape>,
    /// One for each shape, once the table's columns are known.
    pub headings: Vec<Heading>,
    /// Whether the file's cells are the table's, as they stand.
    pub is_plain: bool,
}

impl Part {
    pub fn open(
        TableFile { name: file, content, description, partition }: TableFile<'_>,
        layout: &Layout,
        format: &DataFormat,
        revision: Revision,
        log: &Log,
    ) -> Result<Self> {
        let (header, body, notation) = if let Content::Columns(table) = content {
            let header = Header::new(table.names(), Place::new(&file, 1, 0));
            (header, Body::Columns(table), Notation::typed(format))
        } else if content.read(&file, 4)? == parquet::MAGIC {
            let (header, body) = ParquetFile::open(&file, content)?;
            (header, Body::Parquet(Box::new(body)), Notation::typed(format))
        } else {
            let sheet = SheetChoice {
                name: description.sheet.as_ref().map_or(layout.name, |sheet| &sheet.0),
                is_required: description.sheet.is_some(),
                takes_hidden: !revision.has(Correction::HiddenSheets),
            };
            let (header, mut body) =
                Delimited::open(&file, content.into_plain(&file, sheet, log)?, &header::expected(layout, description))?;
            if description.footer {
                body.cut_off_footer(&header)?;
            }
            let notation = body.notation(format);
            (header, Body::Text(body), notation)
        };
        let shapes = header.shapes(layout, &header.with_partition(description, partition), log)?;
        Ok(Self { header, body, notation, units: description.units, shapes, headings: Vec::new(), is_plain: false })
    }

    /// Gives each shape the columns `names`, and numbers its lines on from `lines_before`.
    pub fn align(&mut self, names: &[String], lines_before: usize) {
        for shape in &mut self.shapes {
            if !shape.columns.iter().map(|(name, _)| name).eq(names) {
                let slot = |name: &String| {
                    shape.columns.iter().find(|(own, _)| own == name && !name.is_empty()).map(|(_, slot)| slot.clone())
                };
                shape.columns = names
                    .iter()
                    .map(|name| (name.clone(), slot(name).unwrap_or(Slot::Constant(String::new()))))
                    .collect();
            }
            let cell = |(_, slot): &(String, Slot)| if let Slot::Cell(at) = slot { at + 1 } else { 0 };
            let heading = Heading::new(self.header.place.file.clone(), names.to_vec(), self.notation.clone());
            self.headings.push(Heading {
                lines_before,
                units: self.units,
                cell_numbers: shape.columns.iter().map(cell).collect(),
                ..heading
            });
        }
        self.is_plain = self.shapes[0].needs.is_empty()
            && self.headings[0].cell_numbers.iter().copied().eq(1..=self.header.names.len());
    }

    pub fn last_line(&self) -> usize {
        match &self.body {
            Body::Text(body) => body.last_line(),
            Body::Parquet(body) => body.last_line(),
            Body::Columns(table) => in_memory::last_line(&**table),
        }
    }

    /// Passes on the table's rows that a line of the file gives, or the fault of that line.
    #[inline(always)]
    pub fn each_row(
        &self,
        line: usize,
        cells: Cells<'_>,
        buffer: &mut CellBuffer,
        mut visit: impl FnMut(Result<&Row<'_>, Diagnostic>),
    ) {
        if cells.len() != self.header.names.len()
            && let Err(fault) = self.check_width(line, cells)
        {
            return visit(Err(fault));
        }
        for (shape, heading) in self.shapes.iter().zip(&self.headings) {
            let cells = match self.is_plain {
                true => cells,
                false if !shape.needs.is_empty() && shape.needs.iter().all(|at| is_missing(trim(cells.get(*at)))) => {
                    continue;
                }
                false => buffer.fill(shape.columns.iter().map(|(_, slot)| match slot {
                    Slot::Cell(at) => cells.get(*at),
                    Slot::Constant(text) => text,
                })),
            };
            visit(Ok(&Row { heading, cells, line: heading.lines_before + line }));
        }
    }

    /// A short row may be a cut-off file and a long one an unquoted decimal comma; either would misread silently.
    #[cold]
    fn check_width(&self, line: usize, cells: Cells<'_>) -> Result<(), Diagnostic> {
        let names = &self.header.names;
        let fix = if cells.len() < names.len() && names[cells.len()..].iter().any(|name| !name.is_empty()) {
            "give every column a cell, even an empty one, and check that the file is not cut off"
        } else if cells.iter().skip(names.len()).any(|cell| !trim(cell).is_empty()) {
            "put quotation marks around a cell that contains the delimiter"
        } else {
            return Ok(());
        };
        Err(Diagnostic::error(
            Code::InvalidTable,
            format!("this row has {} cells, but the header has {}", cells.len(), names.len()),
        )
        .at(Place::new(&self.header.place.file, line, cells.len().min(names.len() + 1)))
        .fix(fix))
    }
}
