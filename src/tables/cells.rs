//! A row's cells, as stretches of one text.

/// One byte separates each cell from the next.
#[derive(Clone, Copy)]
pub(crate) struct Cells<'a> {
    pub(super) text: &'a str,
    /// Where each cell starts, and where one more would.
    pub(super) starts: &'a [usize],
}

impl<'a> Cells<'a> {
    pub const NONE: Self = Self { text: "", starts: &[0] };

    #[inline]
    pub fn len(self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    fn span(self, at: usize) -> (usize, usize) {
        match (self.starts.get(at), self.starts.get(at.wrapping_add(1))) {
            (Some(start), Some(next)) => (*start, next - 1),
            _ => (0, 0),
        }
    }

    /// Empty if there is no such cell.
    #[inline(always)]
    pub fn get(self, at: usize) -> &'a str {
        let (start, end) = self.span(at);
        self.text.get(start..end).unwrap_or("")
    }

    #[inline(always)]
    pub fn bytes(self, at: usize) -> &'a [u8] {
        let (start, end) = self.span(at);
        self.text.as_bytes().get(start..end).unwrap_or_default()
    }

    pub fn iter(self) -> impl Iterator<Item = &'a str> {
        (0..self.len()).map(move |at| self.get(at))
    }

    /// A cell of up to eight digits and at most one point, as its digits and decimal places. It is read as one
    /// word, since a loop over its characters would spend most of its time on mispredicted branches.
    #[inline(always)]
    pub(super) fn short_number(self, at: usize) -> Option<(i64, u32)> {
        const EACH_BYTE: u64 = u64::MAX / 255;
        let (start, end) = self.span(at);
        let length = Some(end - start).filter(|length| (1..=8).contains(length))?;
        let word = u64::from_le_bytes(*self.text.as_bytes().get(..end)?.last_chunk()?);
        // Digits become their values, and the bytes before the cell leading zeros.
        let mut digits = (word ^ (EACH_BYTE * u64::from(b'0'))) & (u64::MAX << (64 - 8 * length));
        let mut places = 0;
        let others = digits & (EACH_BYTE * 0x10);
        if others != 0 {
            let shift = others.trailing_zeros() & !7;
            if (digits >> shift) as u8 != b'.' ^ b'0' || length == 1 {
                return None;
            }
            digits = digits & (u64::MAX << shift << 8) | (digits & !(u64::MAX << shift)) << 8;
            places = 7 - shift / 8;
        }
        if (digits.wrapping_add(EACH_BYTE * (0x80 - 10)) | digits) & (EACH_BYTE * 0x80) != 0 {
            return None;
        }
        let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
        Some((i64::from((fours.wrapping_mul(10_000) + (fours >> 32)) as u32), places))
    }
}

/// Holds the cells of a row that is not plain text in a file.
pub(crate) struct CellBuffer {
    text: String,
    starts: Vec<usize>,
}

impl Default for CellBuffer {
    fn default() -> Self {
        Self { text: String::new(), starts: vec![0] }
    }
}

impl CellBuffer {
    pub fn clear(&mut self) {
        self.text.clear();
        self.starts.truncate(1);
    }

    pub fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.text.push('\0');
        self.starts.push(self.text.len());
    }

    /// Replaces its cells with `cells`.
    pub fn fill(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) -> Cells<'_> {
        self.clear();
        cells.into_iter().for_each(|cell| self.push(cell.as_ref()));
        self.cells()
    }

    pub fn cells(&self) -> Cells<'_> {
        Cells { text: &self.text, starts: &self.starts }
    }

    /// All the cells, each followed by a zero byte.
    pub fn joined(&self) -> &str {
        &self.text
    }
}

/// Text of 1 to 16 bytes, which compares and hashes as three numbers, with no call and no pointer to follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ShortText(u64, u64, u64);

impl ShortText {
    #[inline(always)]
    pub fn new(bytes: &[u8]) -> Option<Self> {
        let (head, tail) = match bytes.len() {
            1..8 => (bytes.iter().fold(0, |word, byte| word << 8 | u64::from(*byte)), 0),
            8..=16 => (u64::from_le_bytes(*bytes.first_chunk()?), u64::from_le_bytes(*bytes.last_chunk()?)),
            _ => return None,
        };
        Some(Self(head, tail, bytes.len() as u64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_number_is_what_its_characters_say() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut buffer = CellBuffer::default();
        let mut read = 0;
        for _ in 0..50_000 {
            let pick = |random: &mut fastrand::Rng| match random.u8(..12) {
                0 => '.',
                1 => random.char('\u{1}'..'\u{120}'),
                _ => random.digit(10),
            };
            let text: String = (0..random.usize(..11)).map(|_| pick(&mut random)).collect();
            let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
            let digits = Some(format!("{whole}{fraction}"))
                .filter(|digits| text.len() <= 8 && digits.bytes().all(|byte| byte.is_ascii_digit()));
            let expected = digits.and_then(|digits| Some((digits.parse().ok()?, fraction.len() as u32)));
            assert_eq!(buffer.fill(["99.9.9.99", &text, "9"]).short_number(1), expected, "{text:?}");
            read += usize::from(expected.is_some());
        }
        assert!(read > 10_000);
    }
}
