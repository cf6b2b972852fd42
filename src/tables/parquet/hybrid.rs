//! The mix of repeated and bit-packed runs in which Parquet writes which cells have values, and dictionary keys.
//!
//! The `parquet` crate decodes these only together with the values, and then copies a dictionary's entry for each row.

use bytes::Bytes;
use parquet::errors::Result;

use super::guard::{cut_short, fault};

#[derive(Clone)]
pub(super) struct Hybrid {
    bytes: Bytes,
    /// Bits for each number.
    width: usize,
    /// Where the next run starts.
    next: usize,
    /// How many numbers the current run has left.
    left: usize,
    run: Run,
}

#[derive(Clone, Copy)]
enum Run {
    Repeated(u32),
    /// With the place of its next number, in bits.
    Packed(usize),
}

impl Hybrid {
    pub fn new(bytes: Bytes, width: usize) -> Result<Self> {
        let hybrid = Self { bytes, width, next: 0, left: 0, run: Run::Repeated(0) };
        if width <= 32 { Ok(hybrid) } else { Err(fault("its keys are wider than 32 bits")) }
    }

    /// One packed run without a header, which is how the oldest writers give levels.
    pub fn packed(bytes: Bytes, width: usize, count: usize) -> Result<Self> {
        Ok(Self { next: bytes.len(), left: count, run: Run::Packed(0), ..Self::new(bytes, width)? })
    }

    fn start_run(&mut self) -> Result<()> {
        let (header, length) = varint(self.bytes.get(self.next..).ok_or_else(cut_short)?).ok_or_else(cut_short)?;
        let start = self.next + length;
        let count = (header >> 1) as usize;
        if header & 1 == 1 {
            // Some writers leave out the unused bytes of the last eight numbers.
            let held = ((self.bytes.len() - start) * 8).checked_div(self.width).unwrap_or(usize::MAX);
            self.run = Run::Packed(start * 8);
            self.left = held.min(count * 8);
            self.next = start + count * self.width;
        } else {
            let bytes = self.bytes.get(start..start + self.width.div_ceil(8)).ok_or_else(cut_short)?;
            let number = bytes.iter().rev().fold(0, |number, byte| number << 8 | u32::from(*byte));
            self.run = Run::Repeated(number);
            self.left = count;
            self.next = start + bytes.len();
        }
        Ok(())
    }

    /// Passes over the next `count` numbers if they are plainly all `number`.
    pub fn skip_repeats(&mut self, number: u32, count: usize) -> Result<bool> {
        if self.left == 0 {
            self.start_run()?;
        }
        let are_repeats = matches!(self.run, Run::Repeated(own) if own == number) && self.left >= count;
        self.left -= if are_repeats { count } else { 0 };
        Ok(are_repeats)
    }

    pub fn take(&mut self, count: usize) -> Result<Vec<u32>> {
        let mut numbers = Vec::with_capacity(count);
        while numbers.len() < count {
            if self.left == 0 {
                self.start_run()?;
            }
            let taken = self.left.min(count - numbers.len());
            match &mut self.run {
                Run::Repeated(number) => numbers.resize(numbers.len() + taken, *number),
                Run::Packed(bit) => {
                    unpack(&self.bytes, *bit, self.width, taken, &mut numbers);
                    *bit += taken * self.width;
                }
            }
            self.left -= taken;
        }
        Ok(numbers)
    }
}

/// The number of up to 35 bits that `bytes` start with, and its length.
pub(super) fn varint(bytes: &[u8]) -> Option<(u64, usize)> {
    let length = bytes.iter().take(5).position(|byte| *byte < 0x80)? + 1;
    Some((bytes[..length].iter().rev().fold(0, |number, byte| number << 7 | u64::from(byte & 0x7f)), length))
}

/// Adds `count` numbers of `width` bits, from `bit` on.
fn unpack(bytes: &[u8], mut bit: usize, width: usize, mut count: usize, numbers: &mut Vec<u32>) {
    /// Eight numbers take `WIDTH` bytes, and with the width known, each is a load, a shift and a mask.
    fn eights<const WIDTH: usize>(bytes: &[u8], most: usize, numbers: &mut Vec<u32>) -> usize {
        let start = numbers.len();
        let groups = bytes.windows(WIDTH + 4).step_by(WIDTH).take(most / 8);
        numbers.resize(start + 8 * groups.len(), 0);
        for (group, eight) in groups.zip(numbers[start..].as_chunks_mut::<8>().0) {
            let word = |at: usize| group[at..].first_chunk().map_or(0, |word| u32::from_le_bytes(*word));
            *eight = std::array::from_fn(|at| word(at * WIDTH / 8) >> (at * WIDTH % 8) & ((1 << WIDTH) - 1));
        }
        numbers.len() - start
    }
    macro_rules! by_width {
        ($($width:literal)*) => { [$(eights::<$width> as fn(&[u8], usize, &mut Vec<u32>) -> usize),*] };
    }
    let eights = by_width!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17).get(width.wrapping_sub(1)).copied();
    while count > 0 {
        let rest = bytes.get(bit / 8..).unwrap_or_default();
        let mut taken = eights.filter(|_| bit.is_multiple_of(8)).map_or(0, |eights| eights(rest, count, numbers));
        if taken == 0 {
            let word = rest.iter().take(5).rev().fold(0, |word, byte| word << 8 | u64::from(*byte));
            numbers.push((word >> (bit % 8) & ((1 << width) - 1)) as u32);
            taken = 1;
        }
        bit = bit + taken * width;
        count = count - taken;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_example_of_the_specification_is_read() {
        // One group of eight packed numbers, then five repeats of 6.
        let bytes = Bytes::from_static(&[0b11, 0b1000_1000, 0b1100_0110, 0b1111_1010, 10, 6]);
        let mut runs = Hybrid::new(bytes, 3).unwrap();
        assert_eq!(runs.take(10).unwrap(), [0, 1, 2, 3, 4, 5, 6, 7, 6, 6]);
        assert!(!runs.skip_repeats(6, 4).unwrap() && runs.skip_repeats(6, 3).unwrap());
        assert!(runs.take(1).is_err());
    }

    #[test]
    fn numbers_of_every_width_are_unpacked_from_any_place() {
        let mut random = fastrand::Rng::with_seed(8);
        for width in 0..=32 {
            let numbers: Vec<u32> = (0..200).map(|_| random.u64(..1 << width) as u32).collect();
            let mut bytes = vec![0; 25 * width];
            for bit in 0..200 * width {
                bytes[bit / 8] |= ((numbers[bit / width] >> (bit % width) & 1) as u8) << (bit % 8);
            }
            let mut run = Hybrid::packed(bytes.into(), width, 200).unwrap();
            assert_eq!([3, 90, 107].map(|count| run.take(count).unwrap()).concat(), numbers, "{width}");
        }
    }
}
