//! One field's values for all instruments on one day, and a rule's verdicts on them.

use std::cmp::Ordering;
use std::sync::OnceLock;

use rust_decimal::Decimal;

use crate::basics::bits::Bits;
use crate::basics::fast_paths;
use crate::language::Rule;
use crate::market::Value;

/// How many distinct values are searched for an equal one. Flags, sectors and ratings have fewer.
const FEW_VALUES: usize = 24;
const STRIDE: usize = 64;

pub(super) struct Column {
    /// In order of their first rows. Each comes once if there are few.
    values: Vec<Value>,
    /// Each row's place among the values.
    keys: Vec<u32>,
    /// `None` if the field is not a number.
    sorted: OnceLock<Option<Sorted>>,
}

struct Sorted {
    /// In order of value.
    rows: Vec<u32>,
    /// The first none of the rows, [`STRIDE`], twice as many, and so on.
    firsts: Vec<Bits>,
}

/// A whole number that grows with `number`, but may be one off. Decimals are much slower to compare.
fn rough_rank(number: Decimal) -> i64 {
    let digits = number.mantissa().unsigned_abs();
    let size = ((digits >> 48) as i64 as f64 * 2_f64.powi(48) + (digits as i64 & ((1 << 48) - 1)) as f64)
        / 10_f64.powi(number.scale() as i32);
    (size.to_bits() >> 20) as i64 * if number.is_sign_negative() { -1 } else { 1 }
}

impl Column {
    pub fn new(cells: impl Iterator<Item = Value>) -> Self {
        let mut values = Vec::new();
        let key = |value: Value| {
            let known = values
                .iter()
                .take(if values.len() <= FEW_VALUES { FEW_VALUES } else { 0 })
                .position(|known| *known == value);
            known.unwrap_or_else(|| {
                values.push(value);
                values.len() - 1
            }) as u32
        };
        Self { keys: cells.map(key).collect(), values, sorted: OnceLock::new() }
    }

    fn value(&self, row: u32) -> &Value {
        &self.values[self.keys[row as usize] as usize]
    }

    /// The rows that pass as newcomers, and those that pass as constituents; or the first that cannot be tested, and why.
    pub fn passes(&self, rule: &Rule) -> Result<[Bits; 2], (usize, String)> {
        if let Some(rows) = self.search(rule) {
            return Ok([rows.clone(), rows]);
        }
        let verdict = |(key, value): (u32, &Value)| {
            let first_row = || self.keys.iter().position(|own| *own == key).unwrap_or(0);
            let admits = |constituent| rule.admits(value, constituent).map_err(|cause| (first_row(), cause));
            let newcomer = admits(false)?;
            Ok([newcomer, newcomer || rule.for_members.is_some() && admits(true)?])
        };
        let verdicts: Vec<[bool; 2]> = (0..).zip(&self.values).map(verdict).collect::<Result<_, _>>()?;
        Ok([0, 1].map(|kind| self.keys.iter().map(|key| verdicts[*key as usize][kind]).collect()))
    }

    fn sort(&self) -> Option<Sorted> {
        let present = (0..self.keys.len() as u32).filter(|row| !self.value(*row).is_missing());
        let mut ranked =
            present.map(|row| Some((rough_rank(self.value(row).number()?), row))).collect::<Option<Vec<_>>>()?;
        ranked.sort_unstable_by_key(|(rank, _)| *rank);
        for near in ranked.chunk_by_mut(|a, b| b.0 - a.0 <= 1) {
            near.sort_unstable_by_key(|(_, row)| self.value(*row).number());
        }
        let rows = ranked.into_iter().map(|(_, row)| row).collect();
        let mut sorted = Sorted { rows, firsts: vec![Bits::none(self.keys.len())] };
        for stride in 0..sorted.rows.len() / STRIDE {
            sorted.firsts.push(sorted.rows_from(stride, (stride + 1) * STRIDE));
        }
        Some(sorted)
    }

    /// The rows within a range of numbers, without testing each: many indices differ only in such limits.
    /// `None` if the values should be tested one by one, which gives the same.
    fn search(&self, rule: &Rule) -> Option<Bits> {
        if !rule.is_plain_range() || self.values.len() <= FEW_VALUES || !fast_paths::are_on() {
            return None;
        }
        let sorted = self.sorted.get_or_init(|| self.sort()).as_ref()?;
        let mut start = 0;
        let mut end = sorted.rows.len();
        for bound in rule.bounds() {
            // A limit that is no number is for the ordinary test to report.
            bound.limit.order_of(&Decimal::ZERO.into())?;
            let passes = |row: &u32| bound.limit.order_of(self.value(*row)).is_some_and(|order| bound.allows(order));
            match bound.side {
                Ordering::Less => end = end.min(sorted.rows.partition_point(passes)),
                _ => start = start.max(sorted.rows.partition_point(|row| !passes(row))),
            }
        }
        Some(sorted.rows_from(end / STRIDE, end).without(&sorted.rows_from(start / STRIDE, start)))
    }
}

impl Sorted {
    /// The first `count` rows, from those of the first so many strides.
    fn rows_from(&self, strides: usize, count: usize) -> Bits {
        let mut rows = self.firsts[strides].clone();
        self.rows[strides * STRIDE..count].iter().for_each(|row| rows.set(*row as usize, true));
        rows
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_that_differ_only_in_their_last_digits_are_sorted_exactly() {
        let mut random = fastrand::Rng::with_seed(4);
        let number = |_| {
            let whole = Decimal::from(random.i32(-3..=3));
            let scale = [0, 1, 9, 10, 15, 27][random.usize(..6)];
            whole + Decimal::new(random.i64(-9..=9), scale)
        };
        let mut numbers: Vec<Decimal> = (0..3000).map(number).collect();
        let column = Column::new(numbers.iter().map(|number| (*number).into()));
        numbers.sort();
        let sorted: Vec<_> = column.sort().unwrap().rows.iter().filter_map(|row| column.value(*row).number()).collect();
        assert_eq!(sorted, numbers);
    }
}
