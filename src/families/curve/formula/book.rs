//! One bond's resting orders of the day.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::basics::number::Fixed;
use crate::market::{OrderChange, Side};

struct Level {
    /// In milliseconds: since when the price has had an order without a break.
    since: i64,
    quantity: f64,
    orders: usize,
}

#[derive(Default)]
pub(super) struct Book {
    orders: FxHashMap<Box<str>, (Side, Fixed, f64)>,
    /// By side, best first: bids are keyed by their negated price.
    levels: [BTreeMap<i64, Level>; 2],
}

fn key(side: Side, price: Fixed) -> i64 {
    if side == Side::Buy { -price.0 } else { price.0 }
}

impl Book {
    /// The error says why the change does not fit the book, which it then leaves as it was.
    pub fn apply(&mut self, number: &str, change: OrderChange, now: i64) -> Result<(), &'static str> {
        if let OrderChange::Add { side, price, quantity } = change {
            if self.orders.contains_key(number) {
                return Err("is already in the book");
            }
            self.orders.insert(number.into(), (side, price, quantity));
            let level = self.levels[side as usize].entry(key(side, price)).or_insert(Level {
                since: now,
                quantity: 0.0,
                orders: 0,
            });
            level.quantity += quantity;
            level.orders += 1;
            return Ok(());
        }
        let (side, price, left) = self.orders.get_mut(number).ok_or("is not in the book")?;
        let taken = if let OrderChange::Fill(Some(quantity)) = change { quantity.min(*left) } else { *left };
        *left -= taken;
        let levels = &mut self.levels[*side as usize];
        let key = key(*side, *price);
        let is_gone = *left <= 0.0;
        if let Some(level) = levels.get_mut(&key) {
            level.quantity -= taken;
            level.orders -= usize::from(is_gone);
            if level.orders == 0 {
                levels.remove(&key);
            }
        }
        if is_gone {
            self.orders.remove(number);
        }
        Ok(())
    }

    /// The best price that is old and large enough, and when a better one will be if nothing else changes.
    pub fn best(&self, side: Side, now: i64, least_age: i64, least_quantity: f64) -> (Option<Fixed>, i64) {
        let mut matures = i64::MAX;
        for (key, level) in self.levels[side as usize].iter().filter(|(_, level)| level.quantity >= least_quantity) {
            if level.since + least_age <= now {
                return (Some(Fixed(key.abs())), matures);
            }
            matures = matures.min(level.since + least_age);
        }
        (None, matures)
    }
}
