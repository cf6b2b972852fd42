//! Reads cells of up to eight digits and at most one point, four at a time and without a branch.

use bytemuck::cast;
use wide::{i16x8, i32x4, u8x16, u16x8, u64x2};

use crate::basics::fixed_vec::{EMPTY, FixedVec};

const EACH_BYTE: u64 = u64::MAX / 255;

/// By a cell's length: what to keep of the eight bytes that end with it, and what to set so that it is no number.
const MASKS: [(u64, u64); 10] = {
    let mut masks = [(0, 0); 10];
    let mut length = 1;
    while length <= 8 {
        masks[length].0 = u64::MAX << (64 - 8 * length);
        length += 1;
    }
    masks[9].1 = 0xff;
    masks
};

/// The last `length` of `bytes`, with each digit as its value and zeros before them.
#[inline(always)]
pub(super) fn word(bytes: [u8; 8], length: usize) -> u64 {
    let (kept, added) = MASKS[length.min(9)];
    (u64::from_le_bytes(bytes) ^ (EACH_BYTE * u64::from(b'0'))) & kept | added
}

/// For each of two words: its two groups of four digits, and for each half the digits after the point.
#[inline(always)]
fn read_two(words: [u64; 2], faults: &mut u64x2) -> [i32x4; 2] {
    let ones = u64x2::splat(EACH_BYTE);
    let one = u64x2::splat(1);
    let all = u64x2::splat(u64::MAX);
    let is_point: u64x2 = cast(cast::<_, u8x16>(words).cmp_eq(u8x16::splat(b'.' ^ b'0')));
    let digits = u64x2::new(words) & (is_point ^ all);
    let point = is_point & ones;
    // Without a point, the subtraction sets the top bit.
    let below = point - one;
    let before = below & ((below >> 63) - one);
    *faults |= cast::<_, u64x2>(cast::<_, u8x16>(digits).saturating_sub(u8x16::splat(9))) | point & before;
    // A point may not come last, as alone it would pass for zero.
    *faults |= point & u64x2::splat(1 << 56);
    let digits = digits ^ (digits & before) | (digits & before) << 8;
    let pairs: u16x8 = (cast::<_, u16x8>(digits) * u16x8::splat(1 + (10 << 8))) >> 8;
    let after: i16x8 = (cast::<_, i16x8>(((below | point) ^ all) & ones) * i16x8::splat(1 + (1 << 8))) >> 8;
    [cast::<_, i16x8>(pairs).dot(cast([[100_i16, 1]; 4])), after.dot(i16x8::splat(1))]
}

/// The numbers of some [`word`]s, whose cells have these `lengths`. There are unused words up to a multiple of four. `None`
/// unless each is such a number or empty, `allows` takes its decimal places, and together they fit a narrow column.
pub(super) fn read(words: &[u64], lengths: &[u16], allows: impl Fn(i32) -> bool) -> Option<FixedVec> {
    const FACTORS: [u64; 8] = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000];
    cfg!(target_endian = "little").then_some(())?;
    let mut cells = vec![0; words.len()];
    let mut places_of = vec![0; words.len()];
    let mut faults = u64x2::ZERO;
    let fours = words.as_chunks::<4>().0.iter().zip(cells.as_chunks_mut().0).zip(places_of.as_chunks_mut().0);
    for ((&[a, b, c, d], cells), places) in fours {
        let first = read_two([a, b], &mut faults);
        let second = read_two([c, d], &mut faults);
        let both = |at: usize| i16x8::from_i32x8_saturate(cast([first[at], second[at]]));
        *cells = both(0).dot(cast([[10_000_i16, 1]; 4])).to_array();
        *places = both(1).dot(i16x8::splat(1)).to_array();
    }

    cells.truncate(lengths.len());
    cells.iter_mut().zip(lengths).for_each(|(cell, length)| *cell |= if *length == 0 { EMPTY } else { 0 });
    let places = places_of.iter().fold(0, |most, places| most.max(*places as i16)).into();
    let is_full = |(cell, own): (&i32, &i32)| (*own == places) | (*cell == EMPTY);
    let are_full = cells.iter().zip(&places_of).fold(true, |all, cell| all & is_full(cell));
    let mut largest = 0;
    (faults == u64x2::ZERO && allows(places) && (are_full || places_of.iter().all(|own| allows(*own)))).then_some(())?;
    if !are_full {
        for (cell, own) in cells.iter_mut().zip(places_of) {
            let digits = (*cell & i32::MAX) as u64 * FACTORS[(places - own) as usize % 8];
            *cell = *cell & EMPTY | digits as i32;
            largest |= digits;
        }
    }
    (largest <= i32::MAX as u64).then_some(FixedVec::Narrow { places: places as u32, cells })
}
