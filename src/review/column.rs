//! One field's values for all bonds on one day.

use std::cmp::Ordering;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rust_decimal::Decimal;

use crate::definition::Rule;
use crate::value::Value;

/// Sorting costs about as much as testing every row against this many rules.
const RULES_BEFORE_SORTING: usize = 3;

pub(super) struct Column {
    pub values: Vec<Value>,
    searches: AtomicUsize,
    /// The numbers in order, each with its row; `None` if the field is not a number.
    sorted: OnceLock<Option<Vec<(Decimal, u32)>>>,
}

impl Column {
    pub fn new(values: Vec<Value>) -> Self {
        Self { values, searches: AtomicUsize::new(0), sorted: OnceLock::new() }
    }

    /// The rows within a range of numbers, without testing each: many variants differ only in such limits.
    /// `None` if the rows should be tested one by one, which gives the same.
    pub fn search(&self, rule: &Rule) -> Option<impl Iterator<Item = usize>> {
        if !rule.is_plain_range() || self.searches.fetch_add(1, Relaxed) < RULES_BEFORE_SORTING {
            return None;
        }
        let sort = || {
            let present = self.values.iter().zip(0..).filter(|(value, _)| !value.is_missing());
            let mut numbers = present.map(|(value, row)| Some((value.number()?, row))).collect::<Option<Vec<_>>>()?;
            numbers.sort_unstable();
            Some(numbers)
        };
        let mut within = self.sorted.get_or_init(sort).as_deref()?;
        for bound in rule.bounds() {
            // A limit that is no number is for the ordinary test to report.
            bound.limit.order_of(&Decimal::ZERO.into())?;
            let passes = |(number, _): &(Decimal, u32)| {
                bound
                    .limit
                    .order_of(&(*number).into())
                    .is_some_and(|order| order == bound.side || bound.inclusive && order.is_eq())
            };
            within = match bound.side {
                Ordering::Less => &within[..within.partition_point(passes)],
                _ => &within[within.partition_point(|entry| !passes(entry))..],
            };
        }
        Some(within.iter().map(|(_, row)| *row as usize))
    }
}
