//! Text in UTF-8, UTF-16 or windows-1251.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1251};

/// UTF-16 by its mark, or by the zero byte that each ASCII character has in it.
pub(crate) fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(head) {
        return (encoding != UTF_8).then_some(encoding);
    }
    let head = &head[..head.len().min(4096)];
    let zeros = |offset: usize| head.iter().skip(offset).step_by(2).filter(|byte| **byte == 0).count();
    let even = zeros(0);
    let odd = zeros(1);
    (even.abs_diff(odd) * 10 > head.len()).then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}

/// The text of `bytes` without its byte-order mark, or the line (from 1) on which it is damaged.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, usize> {
    if let Some(encoding) = utf16(bytes) {
        let (text, damaged) = encoding.decode_with_bom_removal(bytes);
        let line = || text.split('\u{fffd}').next().map_or(1, |sound| sound.matches('\n').count() + 1);
        return if damaged { Err(line()) } else { Ok(text) };
    }
    decode_bytewise(bytes)
}

/// UTF-8 if it is valid, else windows-1251.
pub(crate) fn decode_bytewise(bytes: &[u8]) -> Result<Cow<'_, str>, usize> {
    let unmarked = bytes.strip_prefix(b"\xef\xbb\xbf");
    let bytes = unmarked.unwrap_or(bytes);
    let sound = match std::str::from_utf8(bytes) {
        Ok(text) => return Ok(text.into()),
        Err(error) => error.valid_up_to(),
    };
    // Windows-1251 rarely forms a UTF-8 letter by chance, so many sound letters mean damaged UTF-8.
    let (letters, faults) = bytes.utf8_chunks().fold((0, 0), |(letters, faults), chunk| {
        (letters + chunk.valid().chars().filter(|c| !c.is_ascii()).count(), faults + chunk.invalid().len())
    });
    if unmarked.is_some() || letters > faults {
        return Err(memchr::memchr_iter(b'\n', &bytes[..sound]).count() + 1);
    }
    Ok(WINDOWS_1251.decode_without_bom_handling(bytes).0)
}
