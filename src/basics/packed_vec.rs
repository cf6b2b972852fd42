//! A finished column of numbers, in as few bytes as lose nothing.

use std::ops::Range;

use super::bits::{ones_of, word_of};
use super::fixed_vec::{EMPTY, FixedVec, SCALE, WIDE_EMPTY, bounds_of};
use super::number::Fixed;

const SHORT_EMPTY: u16 = u16::MAX;

/// At most one of its three forms has cells, and none if all are empty. An enum would cost an indirect jump for each cell.
#[derive(Debug, Default)]
pub(crate) struct PackedVec {
    /// Steps above the least number.
    short: Box<[u16]>,
    least: Fixed,
    /// What one step of a short or narrow cell is worth.
    unit: i64,
    narrow: Box<[i32]>,
    wide: Box<[i64]>,
}

impl PackedVec {
    pub fn new(numbers: &FixedVec) -> Self {
        let packed = match numbers {
            FixedVec::Blank(_) => None,
            FixedVec::Narrow { places, cells } => bounds_of(cells).map(|(least, most)| {
                let unit = SCALE[*places as usize];
                let bare = Self { unit, least: Fixed(i64::from(least) * unit), ..Self::default() };
                let short = |cell: &i32| if *cell == EMPTY { SHORT_EMPTY } else { cell.wrapping_sub(least) as u16 };
                match most.abs_diff(least) < SHORT_EMPTY.into() {
                    true => Self { short: cells.iter().map(short).collect(), ..bare },
                    false => Self { narrow: cells[..].into(), ..bare },
                }
            }),
            FixedVec::Wide(cells) => {
                numbers.bounds().map(|(least, _)| Self { wide: cells[..].into(), unit: 1, least, ..Self::default() })
            }
        };
        packed.unwrap_or_default()
    }

    /// `count` is how many cells it has.
    pub fn unpacked(&self, count: usize) -> FixedVec {
        let Some(least) = self.least() else { return FixedVec::Blank(count) };
        if !self.wide.is_empty() {
            return FixedVec::Wide(self.wide.to_vec());
        }
        let least = (least.0 / self.unit) as i32;
        let narrow = |cell: &u16| if *cell == SHORT_EMPTY { EMPTY } else { least.wrapping_add((*cell).into()) };
        let cells = if self.short.is_empty() { self.narrow.to_vec() } else { self.short.iter().map(narrow).collect() };
        FixedVec::Narrow { places: Fixed::PLACES - self.unit.ilog10(), cells }
    }

    /// `None` if every cell is empty.
    pub fn least(&self) -> Option<Fixed> {
        (self.unit != 0).then_some(self.least)
    }

    #[inline(always)]
    pub fn get(&self, at: usize) -> Option<Fixed> {
        if let Some(cell) = self.short.get(at) {
            (*cell != SHORT_EMPTY).then(|| Fixed(self.least.0 + i64::from(*cell) * self.unit))
        } else if let Some(cell) = self.narrow.get(at) {
            (*cell != EMPTY).then(|| Fixed(i64::from(*cell) * self.unit))
        } else {
            self.wide.get(at).filter(|cell| **cell != WIDE_EMPTY).map(|cell| Fixed(*cell))
        }
    }

    /// Passes on each number among `rows` with its row, without a branch on each cell that would be mispredicted.
    #[inline(always)]
    pub fn each_given(&self, rows: Range<usize>, mut visit: impl FnMut(usize, Fixed)) {
        #[inline(always)]
        fn each<T: Copy + PartialEq>(cells: &[T], rows: Range<usize>, empty: T, mut visit: impl FnMut(usize, T)) {
            for (first, cells) in (rows.start..).step_by(64).zip(cells.get(rows).unwrap_or_default().chunks(64)) {
                for at in ones_of(word_of(cells, |cell| *cell != empty)) {
                    visit(first + at, cells[at]);
                }
            }
        }
        let unit = self.unit;
        let least = self.least.0;
        each(
            &self.short,
            rows.clone(),
            SHORT_EMPTY,
            #[inline(always)]
            |row, cell| visit(row, Fixed(least + i64::from(cell) * unit)),
        );
        each(
            &self.narrow,
            rows.clone(),
            EMPTY,
            #[inline(always)]
            |row, cell| visit(row, Fixed(i64::from(cell) * unit)),
        );
        each(&self.wide, rows, WIDE_EMPTY, |row, cell| visit(row, Fixed(cell)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::basics::fixed_vec::tests::some_numbers;

    #[test]
    fn packing_loses_nothing() {
        let mut random = fastrand::Rng::with_seed(12);
        let edges = [65_534, 65_535].map(|most| vec![Some(Fixed::ZERO), None, Some(Fixed::whole(most))]);
        for numbers in (0..3000).map(|_| some_numbers(&mut random)).chain(edges) {
            let packed = PackedVec::new(&numbers.iter().copied().collect());
            let unpacked = packed.unpacked(numbers.len());
            let mut visited = vec![None; numbers.len()];
            packed.each_given(0..numbers.len(), |at, number| visited[at] = Some(number));
            assert_eq!((visited, packed.least()), (numbers.clone(), numbers.iter().flatten().copied().min()));
            for (at, number) in numbers.into_iter().enumerate() {
                assert_eq!([packed.get(at), unpacked.get(at)], [number; 2]);
            }
        }
    }
}
