//! Reads one column of one row group, a page at a time.

use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Encoding, Type};
use parquet::column::page::{Page, PageReader};
use parquet::errors::Result;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::ColumnDescPtr;

use super::guard::{Chunk, cut_short, fault};
use super::hybrid::Hybrid;
use super::values::ValueReader;
use crate::basics::bits::Bits;
use crate::tables::typed_batch::{Dictionary, TypedColumn};

/// In bytes, for the cells of one batch.
const LONGEST_TEXT: usize = 1 << 26;

/// How many rows are decoded at once only to be passed over.
const SKIPPED_ROWS: usize = 4096;

pub(super) struct ColumnPages {
    pages: SerializedPageReader<Chunk>,
    column: ColumnDescPtr,
    dictionary: Option<Arc<Dictionary>>,
    page: Option<OpenPage>,
    /// How many rows the page has left.
    left: usize,
}

struct OpenPage {
    /// Which cells have a value; `None` if all must.
    levels: Option<Hybrid>,
    values: PageValues,
}

enum PageValues {
    Keys(Hybrid, Arc<Dictionary>),
    Own(Box<ValueReader>),
}

impl ColumnPages {
    /// Ready to give the rows after the first `skipped`.
    pub fn new(pages: SerializedPageReader<Chunk>, chunk: &ColumnChunkMetaData, mut skipped: usize) -> Result<Self> {
        let mut column = Self { pages, column: chunk.column_descr_ptr(), dictionary: None, page: None, left: 0 };
        while skipped > 0 {
            if column.left > 0 {
                let rows = column.left.min(skipped).min(SKIPPED_ROWS);
                skipped -= column.take(rows).map(|_| rows)?;
                continue;
            }
            match column.pages.peek_next_page()?.and_then(|page| page.num_levels.filter(|_| !page.is_dict)) {
                Some(rows) if rows <= skipped => skipped -= column.pages.skip_next_page().map(|()| rows)?,
                _ => column.turn_page()?,
            }
        }
        Ok(column)
    }

    /// How many rows, up to `most`, can be taken at once. It is never zero.
    pub fn rows_at_hand(&mut self, most: usize) -> Result<usize> {
        while self.left == 0 {
            self.turn_page()?;
        }
        Ok(self.left.min(most))
    }

    fn turn_page(&mut self) -> Result<()> {
        // The last page's memory can then serve for the next.
        self.page = None;
        let width = (i16::BITS - self.column.max_def_level().leading_zeros()) as usize;
        let (levels, bytes, encoding, rows) = match self.pages.get_next_page()?.ok_or_else(cut_short)? {
            Page::DictionaryPage { buf, num_values, .. } => return self.read_dictionary(buf, num_values),
            Page::DataPage { buf, encoding, num_values, .. } if width == 0 => (None, buf, encoding, num_values),
            Page::DataPage { buf, encoding, num_values, def_level_encoding: Encoding::RLE, .. } => {
                let end = 4 + u32::from_le_bytes(*buf.first_chunk().ok_or_else(cut_short)?) as usize;
                (Some(Hybrid::new(buf.slice(4..end), width)?), buf.slice(end..), encoding, num_values)
            }
            Page::DataPage { buf, encoding, num_values, .. } => {
                let end = (num_values as usize * width).div_ceil(8);
                let levels = Hybrid::packed(buf.slice(..end), width, num_values as usize)?;
                (Some(levels), buf.slice(end..), encoding, num_values)
            }
            Page::DataPageV2 { buf, encoding, num_values, rep_levels_byte_len, def_levels_byte_len, .. } => {
                let start = rep_levels_byte_len as usize;
                let end = rep_levels_byte_len as usize + def_levels_byte_len as usize;
                let levels = (width > 0).then(|| Hybrid::new(buf.slice(start..end), width)).transpose()?;
                (levels, buf.slice(end..), encoding, num_values)
            }
        };
        let values = if matches!(encoding, Encoding::RLE_DICTIONARY | Encoding::PLAIN_DICTIONARY) {
            let dictionary = self.dictionary.clone().ok_or_else(|| fault("a page has no dictionary"))?;
            let width = bytes.first().copied().unwrap_or(0);
            PageValues::Keys(Hybrid::new(bytes.slice(bytes.len().min(1)..), width.into())?, dictionary)
        } else {
            let count = self.count_values(levels.clone(), rows)?;
            PageValues::Own(Box::new(ValueReader::new(&self.column, bytes, encoding, count)))
        };
        self.page = Some(OpenPage { levels, values });
        self.left = rows as usize;
        Ok(())
    }

    fn read_dictionary(&mut self, bytes: Bytes, count: u32) -> Result<()> {
        if count as usize > bytes.len().max(2) {
            return Err(fault("a dictionary claims more entries than it holds"));
        }
        let values = ValueReader::new(&self.column, bytes, Encoding::PLAIN, count).take(count as usize)?;
        self.dictionary = Some(Arc::new(Dictionary::new(values, count as usize)));
        Ok(())
    }

    /// At most how many of a page's `rows` have a value. Only the decoder of fixed-length values needs the exact count.
    fn count_values(&self, levels: Option<Hybrid>, rows: u32) -> Result<u32> {
        let Some(mut levels) = levels.filter(|_| self.column.physical_type() == Type::FIXED_LEN_BYTE_ARRAY) else {
            return Ok(rows);
        };
        (0..rows as usize).step_by(SKIPPED_ROWS).try_fold(0, |count, first| {
            let levels = levels.take(SKIPPED_ROWS.min(rows as usize - first))?;
            Ok(count + levels.iter().filter(|level| **level == self.column.max_def_level() as u32).count() as u32)
        })
    }

    /// The next `rows` cells, which are at hand.
    pub fn take(&mut self, rows: usize) -> Result<TypedColumn> {
        let OpenPage { levels, values } = self.page.as_mut().ok_or_else(cut_short)?;
        self.left -= rows;
        let level = self.column.max_def_level() as u32;
        let mut present = None;
        if let Some(levels) = levels
            && !levels.skip_repeats(level, rows)?
        {
            present = Some(Bits::passing(&levels.take(rows)?, |own| *own == level));
        }
        let count = present.as_ref().map_or(rows, Bits::count);
        match values {
            PageValues::Own(reader) => Ok(TypedColumn {
                dictionary: Arc::new(Dictionary::new(reader.take(count)?, count)),
                keys: None,
                present,
            }),
            PageValues::Keys(keys, dictionary) => {
                let keys = keys.take(count)?;
                let entries = dictionary.len as u32;
                if keys.iter().fold(false, |any, key| any | (*key >= entries)) {
                    return Err(fault("its values are damaged"));
                }
                // One long entry of a dictionary can fill any number of cells.
                if dictionary.is_text_over(LONGEST_TEXT, &keys) {
                    return Err(fault("its cells are far longer than any table's"));
                }
                Ok(TypedColumn { dictionary: dictionary.clone(), keys: Some(keys), present })
            }
        }
    }
}
