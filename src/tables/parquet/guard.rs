//! Keeps a damaged Parquet file from exhausting memory or ending the program.

use bytes::{Buf, Bytes};
use parquet::errors::{ParquetError, Result};
use parquet::file::reader::{ChunkReader, Length};

use crate::basics::panics;

pub(super) fn fault(message: impl Into<String>) -> ParquetError {
    ParquetError::General(message.into())
}

pub(super) fn cut_short() -> ParquetError {
    fault("it claims more rows than it holds")
}

/// The decoders panic on some damage, which becomes an error.
pub(super) fn without_panic<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    panics::caught(decode).unwrap_or_else(|| Err(fault("its values are damaged")))
}

/// One column of one row group, at its place in the file.
pub(super) struct Chunk {
    pub start: u64,
    pub bytes: Bytes,
    /// What one page may unpack to.
    pub largest_page: u64,
}

impl Chunk {
    fn from(&self, start: u64) -> Result<Bytes> {
        let offset = start.checked_sub(self.start).filter(|offset| *offset <= self.bytes.len() as u64);
        Ok(self.bytes.slice(offset.ok_or_else(|| fault("a page lies outside its column"))? as usize..))
    }
}

impl Length for Chunk {
    fn len(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }
}

impl ChunkReader for Chunk {
    type T = bytes::buf::Reader<Bytes>;

    /// This is where a page's header is read. Its second field is the unpacked size, which is then allocated on trust.
    fn get_read(&self, start: u64) -> Result<Self::T> {
        let bytes = self.from(start)?;
        if let [0x15, _, 0x15, size @ ..] = &bytes[..] {
            let size = varint(size).map_or(u32::MAX.into(), |zigzag| zigzag / 2);
            if size > self.largest_page {
                return Err(fault(format!(
                    "a page claims to hold {} MiB, which is more than the limit of {}",
                    size >> 20,
                    self.largest_page >> 20
                )));
            }
        }
        Ok(bytes.reader())
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        let bytes = self.from(start)?;
        if length > bytes.len() { Err(fault("a page is cut short")) } else { Ok(bytes.slice(..length)) }
    }
}

/// The number of up to 35 bits that `bytes` start with.
fn varint(bytes: &[u8]) -> Option<u64> {
    let length = bytes.iter().take(5).position(|byte| *byte < 0x80)? + 1;
    Some(bytes[..length].iter().rev().fold(0, |number, byte| number << 7 | u64::from(byte & 0x7f)))
}
