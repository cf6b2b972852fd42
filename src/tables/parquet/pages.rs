//! The pages of one column, checked and mended before the `parquet` crate decodes them.

use parquet::basic::Encoding;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::Result;
use parquet::file::serialized_reader::SerializedPageReader;

use super::guard::{Chunk, cut_short, fault};

pub(super) struct CheckedPages {
    pub pages: SerializedPageReader<Chunk>,
    /// The definition level of a cell that has a value.
    pub full_level: i16,
}

impl CheckedPages {
    fn checked(&self, mut page: Page) -> Result<Page> {
        match &mut page {
            // The crate would allocate them on trust.
            Page::DictionaryPage { buf, num_values, .. } if *num_values as usize > buf.len().max(2) => {
                return Err(fault("a dictionary claims more entries than it holds"));
            }
            // The format packs these levels from each byte's highest bit, but the crate reads from the lowest.
            #[expect(deprecated, reason = "old files have this encoding")]
            Page::DataPage { buf, num_values, def_level_encoding: Encoding::BIT_PACKED, .. } if self.full_level > 0 => {
                if self.full_level > 1 {
                    return Err(fault("a nested column has the obsolete encoding BIT_PACKED"));
                }
                let mut bytes = buf.to_vec();
                for byte in bytes.get_mut(..(*num_values as usize).div_ceil(8)).ok_or_else(cut_short)? {
                    *byte = byte.reverse_bits();
                }
                *buf = bytes.into();
            }
            _ => {}
        }
        Ok(page)
    }
}

impl Iterator for CheckedPages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

impl PageReader for CheckedPages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        self.pages.get_next_page()?.map(|page| self.checked(page)).transpose()
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.pages.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.pages.skip_next_page()
    }
}
