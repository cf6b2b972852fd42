//! One field's values for all bonds on one day.

use std::cmp::Ordering;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use rust_decimal::Decimal;

use crate::basics::bits::Bits;
use crate::language::Rule;
use crate::market::Value;

/// Sorting costs about as much as testing every row against this many rules.
const RULES_BEFORE_SORTING: usize = 3;
const STRIDE: usize = 64;

pub(super) struct Column {
    pub values: Vec<Value>,
    searches: AtomicUsize,
    /// `None` if the field is not a number.
    sorted: OnceLock<Option<Sorted>>,
}

struct Sorted {
    /// In order, each with its row.
    numbers: Vec<(Decimal, usize)>,
    /// The rows of the first none, [`STRIDE`], twice as many, and so on.
    firsts: Vec<Bits>,
}

impl Sorted {
    fn new(values: &[Value]) -> Option<Self> {
        let present = values.iter().zip(0..).filter(|(value, _)| !value.is_missing());
        let mut numbers = present.map(|(value, row)| Some((value.number()?, row))).collect::<Option<Vec<_>>>()?;
        numbers.sort_unstable();
        let mut sorted = Self { numbers, firsts: vec![Bits::none(values.len())] };
        for stride in 0..sorted.numbers.len() / STRIDE {
            sorted.firsts.push(sorted.rows_from(stride, (stride + 1) * STRIDE));
        }
        Some(sorted)
    }

    /// The rows of the first `count` numbers, from those of the first so many strides.
    fn rows_from(&self, strides: usize, count: usize) -> Bits {
        let mut rows = self.firsts[strides].clone();
        self.numbers[strides * STRIDE..count].iter().for_each(|(_, row)| rows.set(*row, true));
        rows
    }
}

impl Column {
    pub fn new(values: Vec<Value>) -> Self {
        Self { values, searches: AtomicUsize::new(0), sorted: OnceLock::new() }
    }

    /// The rows within a range of numbers, without testing each: many variants differ only in such limits.
    /// `None` if the rows should be tested one by one, which gives the same.
    pub fn search(&self, rule: &Rule) -> Option<Bits> {
        if !rule.is_plain_range() || self.searches.fetch_add(1, Relaxed) < RULES_BEFORE_SORTING {
            return None;
        }
        let sorted = self.sorted.get_or_init(|| Sorted::new(&self.values)).as_ref()?;
        let (mut start, mut end) = (0, sorted.numbers.len());
        for bound in rule.bounds() {
            // A limit that is no number is for the ordinary test to report.
            bound.limit.order_of(&Decimal::ZERO.into())?;
            let passes = |(number, _): &(Decimal, usize)| {
                bound.limit.order_of(&(*number).into()).is_some_and(|order| bound.allows(order))
            };
            match bound.side {
                Ordering::Less => end = end.min(sorted.numbers.partition_point(passes)),
                _ => start = start.max(sorted.numbers.partition_point(|entry| !passes(entry))),
            }
        }
        Some(sorted.rows_from(end / STRIDE, end).without(&sorted.rows_from(start / STRIDE, start)))
    }
}
