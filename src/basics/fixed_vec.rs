//! A column of numbers with gaps, kept as small whole numbers so that vector instructions can work on it.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::bits::Bits;
use super::number::Fixed;

/// Marks an empty narrow cell.
pub(crate) const EMPTY: i32 = i32::MIN;
pub(super) const WIDE_EMPTY: i64 = i64::MIN;

/// What turns digits with so many decimal places into a [`Fixed`].
pub(crate) const SCALE: [i64; 10] =
    [1_000_000_000, 100_000_000, 10_000_000, 1_000_000, 100_000, 10_000, 1000, 100, 10, 1];

/// The same as a `Vec<Option<Fixed>>`.
#[derive(Clone, Debug)]
pub(crate) enum FixedVec {
    /// So many empty cells.
    Blank(usize),
    /// The digits of numbers with this many decimal places, which are nine at most.
    Narrow {
        places: u32,
        cells: Vec<i32>,
    },
    Wide(Vec<i64>),
}

impl Default for FixedVec {
    fn default() -> Self {
        Self::Blank(0)
    }
}

impl FromIterator<Option<Fixed>> for FixedVec {
    fn from_iter<I: IntoIterator<Item = Option<Fixed>>>(numbers: I) -> Self {
        fn narrow<const PLACES: usize>(cells: &[i64]) -> Option<FixedVec> {
            let digits = |cell: i64| (cell / SCALE[PLACES]) as i32;
            let is_exact = |cell: i64| (i64::from(digits(cell)) * SCALE[PLACES] == cell) & (digits(cell) != EMPTY);
            let narrowed = cells.iter().map(|cell| select_unpredictable(*cell == WIDE_EMPTY, EMPTY, digits(*cell)));
            let fits = cells.iter().all(|cell| (*cell == WIDE_EMPTY) | is_exact(*cell));
            fits.then(|| FixedVec::Narrow { places: PLACES as u32, cells: narrowed.collect() })
        }
        let cells: Vec<i64> = numbers.into_iter().map(|number| number.map_or(WIDE_EMPTY, |number| number.0)).collect();
        if cells.iter().all(|cell| *cell == WIDE_EMPTY) {
            return Self::Blank(cells.len());
        }
        let forms = [narrow::<0>, narrow::<2>, narrow::<3>, narrow::<4>, narrow::<6>];
        forms.iter().find_map(|narrow| narrow(&cells)).unwrap_or(Self::Wide(cells))
    }
}

/// `cells` with `more` decimal places; `None` if one grows too large.
fn with_more_places(cells: &[i32], more: u32) -> Option<Vec<i32>> {
    let factor = 10_i32.pow(more);
    let (least, most) = bounds_of(cells).unwrap_or_default();
    least.checked_mul(factor).and(most.checked_mul(factor))?;
    Some(cells.iter().map(|cell| select_unpredictable(*cell == EMPTY, EMPTY, cell.wrapping_mul(factor))).collect())
}

/// The least and the greatest of the cells that are not empty.
pub(super) fn bounds_of(cells: &[i32]) -> Option<(i32, i32)> {
    // Less one, the mark of an empty cell wraps round to the largest number.
    let widen = |(least, most): (i32, i32), cell: &i32| (least.min(cell.wrapping_sub(1)), most.max(*cell));
    let (least, most) = cells.iter().fold((i32::MAX, EMPTY), widen);
    (most != EMPTY).then(|| (least + 1, most))
}

/// The cell of each of `keys`, which must be among them.
pub(crate) fn gather<T: Copy>(cells: &[T], keys: &[u32]) -> Vec<T> {
    keys.iter().map(|key| cells[*key as usize]).collect()
}

impl FixedVec {
    pub fn len(&self) -> usize {
        match self {
            Self::Blank(count) => *count,
            Self::Narrow { cells, .. } => cells.len(),
            Self::Wide(cells) => cells.len(),
        }
    }

    #[inline]
    pub fn get(&self, at: usize) -> Option<Fixed> {
        match self {
            Self::Blank(_) => None,
            Self::Narrow { places, cells } => {
                (cells[at] != EMPTY).then(|| Fixed(i64::from(cells[at]) * SCALE[*places as usize]))
            }
            Self::Wide(cells) => (cells[at] != WIDE_EMPTY).then_some(Fixed(cells[at])),
        }
    }

    /// The least and the greatest number.
    pub fn bounds(&self) -> Option<(Fixed, Fixed)> {
        match self {
            Self::Blank(_) => None,
            Self::Narrow { places, cells } => {
                let number = |digits: i32| Fixed(i64::from(digits) * SCALE[*places as usize]);
                bounds_of(cells).map(|(least, most)| (number(least), number(most)))
            }
            Self::Wide(cells) => {
                let numbers = cells.iter().filter(|cell| **cell != WIDE_EMPTY).map(|cell| Fixed(*cell));
                numbers.clone().min().zip(numbers.max())
            }
        }
    }

    pub fn are_given(&self) -> Vec<bool> {
        match self {
            Self::Narrow { cells, .. } => cells.iter().map(|cell| *cell != EMPTY).collect(),
            _ => (0..self.len()).map(|at| self.get(at).is_some()).collect(),
        }
    }

    pub fn are_zero(&self) -> Vec<bool> {
        match self {
            Self::Narrow { cells, .. } => cells.iter().map(|cell| *cell == 0).collect(),
            _ => (0..self.len()).map(|at| self.get(at) == Some(Fixed::ZERO)).collect(),
        }
    }

    pub fn empty_zeros(&mut self) {
        match self {
            Self::Blank(_) => {}
            Self::Narrow { cells, .. } => {
                cells.iter_mut().for_each(|cell| *cell = if *cell == 0 { EMPTY } else { *cell });
            }
            Self::Wide(cells) => cells.iter_mut().filter(|cell| **cell == 0).for_each(|cell| *cell = WIDE_EMPTY),
        }
    }

    /// The cell of each of `keys`, which must be among them.
    pub fn gathered(&self, keys: &[u32]) -> Self {
        match self {
            Self::Blank(_) => Self::Blank(keys.len()),
            Self::Narrow { places, cells } => Self::Narrow { places: *places, cells: gather(cells, keys) },
            Self::Wide(cells) => Self::Wide(gather(cells, keys)),
        }
    }

    /// Its cells at the places in `present`, among `count` cells of which the others are empty.
    pub fn spread(&self, present: &Bits, count: usize) -> Self {
        match self {
            Self::Blank(_) => Self::Blank(count),
            Self::Narrow { places, cells } => {
                Self::Narrow { places: *places, cells: present.spread(cells, count, EMPTY) }
            }
            Self::Wide(cells) => Self::Wide(present.spread(cells, count, WIDE_EMPTY)),
        }
    }

    /// Keeps the room that the cells took.
    pub fn clear(&mut self) {
        match self {
            Self::Narrow { cells, .. } => cells.clear(),
            _ => *self = Self::Blank(0),
        }
    }

    pub fn extend(&mut self, other: &Self, rows: Range<usize>) {
        match (&mut *self, other) {
            (Self::Blank(count), Self::Blank(_)) => return *count += rows.len(),
            (Self::Narrow { cells, .. }, Self::Blank(_)) => return cells.resize(cells.len() + rows.len(), EMPTY),
            (Self::Blank(count), Self::Narrow { places, .. }) => {
                *self = Self::Narrow { places: *places, cells: vec![EMPTY; *count] };
            }
            _ => {}
        }
        if self.extend_narrow(other, rows.clone()).is_some() {
            return;
        }
        let wide = |from: &Self, at: usize| from.get(at).map_or(WIDE_EMPTY, |number| number.0);
        let mut cells = match std::mem::take(self) {
            Self::Wide(cells) => cells,
            own => (0..own.len()).map(|at| wide(&own, at)).collect(),
        };
        cells.extend(rows.map(|at| wide(other, at)));
        *self = Self::Wide(cells);
    }

    /// `None`, with no number added, unless both are narrow and stay so.
    fn extend_narrow(&mut self, other: &Self, rows: Range<usize>) -> Option<()> {
        let (Self::Narrow { places, cells }, Self::Narrow { places: their_places, cells: theirs }) = (self, other)
        else {
            return None;
        };
        if cells.is_empty() {
            *places = *their_places;
        } else if *places < *their_places {
            *cells = with_more_places(cells, their_places - *places)?;
            *places = *their_places;
        }
        match *places - their_places {
            0 => cells.extend_from_slice(&theirs[rows]),
            more => cells.extend(with_more_places(&theirs[rows], more)?),
        }
        Some(())
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// Numbers of one size and precision, with gaps.
    pub(in crate::basics) fn some_numbers(random: &mut fastrand::Rng) -> Vec<Option<Fixed>> {
        let unit = SCALE[random.usize(..10)];
        let gaps = random.u8(..5);
        let middle = [0, 0, 1 << 16, i64::from(i32::MIN), i64::from(i32::MAX)][random.usize(..5)];
        let reach = [1, 100, 32_767, 32_768, 1 << 24][random.usize(..5)];
        let count = random.usize(..150);
        let number = |_| (random.u8(..4) >= gaps).then(|| Fixed((middle + random.i64(-reach..=reach)) * unit));
        (0..count).map(number).collect()
    }

    #[test]
    fn joined_columns_keep_every_number_whatever_their_forms() {
        let mut random = fastrand::Rng::with_seed(11);
        for _ in 0..2000 {
            let mut column = FixedVec::default();
            let mut expected = Vec::new();
            for _ in 0..3 {
                let numbers = some_numbers(&mut random);
                let rows = random.usize(..=numbers.len())..numbers.len();
                column.extend(&numbers.iter().copied().collect(), rows.clone());
                expected.extend(&numbers[rows]);
            }
            let cells = |column: &FixedVec| (0..column.len()).map(|at| column.get(at)).collect::<Vec<_>>();
            assert_eq!(cells(&column), expected);
            let given = expected.iter().flatten().copied();
            assert_eq!(column.bounds(), given.clone().min().zip(given.max()));
            let are_given = Bits::from(&column.are_given()[..]);
            let dense = column.gathered(&are_given.ones().map(|at| at as u32).collect::<Vec<_>>());
            assert_eq!(cells(&dense.spread(&are_given, expected.len())), expected);
        }
    }
}
