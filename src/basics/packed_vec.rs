//! A finished column of numbers, in as few bytes as lose nothing.

use super::bits::{ones_of, word_of};
use super::fixed_vec::{EMPTY, FixedVec, SCALE, WIDE_EMPTY, bounds_of};
use super::number::Fixed;

const SHORT_EMPTY: u16 = u16::MAX;

#[derive(Debug)]
pub(crate) struct PackedVec {
    cells: Cells,
    /// What one step of a cell is worth.
    unit: i64,
    least: Fixed,
}

#[derive(Debug)]
enum Cells {
    Blank,
    /// Steps above the least number.
    Short(Box<[u16]>),
    Narrow(Box<[i32]>),
    Wide(Box<[i64]>),
}

impl PackedVec {
    pub fn new(numbers: &FixedVec) -> Self {
        let blank = Self { cells: Cells::Blank, unit: 1, least: Fixed::ZERO };
        match numbers {
            FixedVec::Blank(_) => blank,
            FixedVec::Narrow { places, cells } => {
                let Some((least, most)) = bounds_of(cells) else { return blank };
                let short = |cell: &i32| if *cell == EMPTY { SHORT_EMPTY } else { cell.wrapping_sub(least) as u16 };
                let cells = match most.abs_diff(least) < SHORT_EMPTY.into() {
                    true => Cells::Short(cells.iter().map(short).collect()),
                    false => Cells::Narrow(cells[..].into()),
                };
                let unit = SCALE[*places as usize];
                Self { cells, unit, least: Fixed(i64::from(least) * unit) }
            }
            FixedVec::Wide(cells) => numbers.bounds().map_or(blank, |(least, _)| Self {
                cells: Cells::Wide(cells[..].into()),
                unit: 1,
                least,
            }),
        }
    }

    /// `count` is how many cells it has.
    pub fn unpacked(&self, count: usize) -> FixedVec {
        let (places, least) = (Fixed::PLACES - self.unit.ilog10(), (self.least.0 / self.unit) as i32);
        let narrow = |cell: &u16| if *cell == SHORT_EMPTY { EMPTY } else { least.wrapping_add((*cell).into()) };
        match &self.cells {
            Cells::Blank => FixedVec::Blank(count),
            Cells::Short(cells) => FixedVec::Narrow { places, cells: cells.iter().map(narrow).collect() },
            Cells::Narrow(cells) => FixedVec::Narrow { places, cells: cells.to_vec() },
            Cells::Wide(cells) => FixedVec::Wide(cells.to_vec()),
        }
    }

    /// `None` if every cell is empty.
    pub fn least(&self) -> Option<Fixed> {
        (!matches!(self.cells, Cells::Blank)).then_some(self.least)
    }

    #[inline(always)]
    pub fn get(&self, at: usize) -> Option<Fixed> {
        match &self.cells {
            Cells::Blank => None,
            Cells::Short(cells) => {
                (cells[at] != SHORT_EMPTY).then(|| Fixed(self.least.0 + i64::from(cells[at]) * self.unit))
            }
            Cells::Narrow(cells) => (cells[at] != EMPTY).then(|| Fixed(i64::from(cells[at]) * self.unit)),
            Cells::Wide(cells) => (cells[at] != WIDE_EMPTY).then_some(Fixed(cells[at])),
        }
    }

    /// Passes on each number among `rows` with its row, without a branch on each cell that would be mispredicted.
    #[inline(always)]
    pub fn each_given(&self, rows: std::ops::Range<usize>, mut visit: impl FnMut(usize, Fixed)) {
        #[inline(always)]
        fn each<T: Copy + PartialEq>(cells: &[T], empty: T, mut visit: impl FnMut(usize, T)) {
            for (first, cells) in (0..).step_by(64).zip(cells.chunks(64)) {
                for at in ones_of(word_of(cells, |cell| *cell != empty)) {
                    visit(first + at, cells[at]);
                }
            }
        }
        let (first, unit, least) = (rows.start, self.unit, self.least.0);
        match &self.cells {
            Cells::Blank => {}
            Cells::Short(cells) => {
                each(&cells[rows], SHORT_EMPTY, |at, cell| visit(first + at, Fixed(least + i64::from(cell) * unit)));
            }
            Cells::Narrow(cells) => {
                each(&cells[rows], EMPTY, |at, cell| visit(first + at, Fixed(i64::from(cell) * unit)));
            }
            Cells::Wide(cells) => each(&cells[rows], WIDE_EMPTY, |at, cell| visit(first + at, Fixed(cell))),
        }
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
            let (unpacked, mut visited) = (packed.unpacked(numbers.len()), vec![None; numbers.len()]);
            packed.each_given(0..numbers.len(), |at, number| visited[at] = Some(number));
            assert_eq!((visited, packed.least()), (numbers.clone(), numbers.iter().flatten().copied().min()));
            for (at, number) in numbers.into_iter().enumerate() {
                assert_eq!([packed.get(at), unpacked.get(at)], [number; 2]);
            }
        }
    }
}
