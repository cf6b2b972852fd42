//! Finds bonds by ids that mostly come in the same order every day.

use std::sync::{Mutex, PoisonError};

use crate::market::bonds::{BondId, Bonds};
use crate::tables::{Batch, ColumnHandle, ShortText};

/// Following the order of the day before is faster than the map of ids, which does not fit the processor's cache.
#[derive(Default)]
struct IdOrder {
    /// Ids as they first came, each with its bond and the place of the id that followed it last time.
    seen: Vec<(ShortText, BondId, u32)>,
    /// By bond: its place among those seen.
    places: Vec<Option<u32>>,
    expected: usize,
    last: usize,
}

/// One order for each thread at work, which outlasts the blocks of a file.
#[derive(Default)]
pub(super) struct IdOrders(Mutex<Vec<IdOrder>>);

impl IdOrders {
    /// The bond of each row; `None` if an id is unknown as it is written.
    pub fn bonds_of(&self, batch: &Batch<'_>, column: &ColumnHandle<'_>, bonds: &Bonds) -> Option<Vec<BondId>> {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut order = idle().pop().unwrap_or_default();
        let found = batch.looked_up(column, |id| order.find(id, bonds));
        idle().push(order);
        found
    }
}

impl IdOrder {
    #[inline(always)]
    fn find(&mut self, id: &[u8], bonds: &Bonds) -> Option<BondId> {
        match self.seen.get(self.expected) {
            Some(&(text, bond, next)) if Some(text) == ShortText::new(id) => {
                self.last = self.expected;
                self.expected = next as usize;
                Some(bond)
            }
            _ => self.find_unexpected(id, bonds),
        }
    }

    #[inline(never)]
    fn find_unexpected(&mut self, id: &[u8], bonds: &Bonds) -> Option<BondId> {
        let bond = bonds.find_bytes(id)?;
        let Some(text) = ShortText::new(id) else { return Some(bond) };
        self.places.resize(bonds.len(), None);
        let place = *self.places[bond as usize].get_or_insert_with(|| {
            self.seen.push((text, bond, 0));
            self.seen.len() as u32 - 1
        });
        self.seen[self.last].2 = place;
        self.last = place as usize;
        self.expected = self.seen[place as usize].2 as usize;
        Some(bond)
    }
}
