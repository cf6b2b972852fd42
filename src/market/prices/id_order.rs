//! Finds instruments by ids that mostly come in the same order every day.

use std::sync::{Mutex, PoisonError};

use crate::market::InstrumentId;
use crate::market::ids::Ids;
use crate::tables::{Batch, ColumnHandle, ShortText};

/// Following the order of the day before is faster than the map of ids, which does not fit the processor's cache.
#[derive(Default)]
struct IdOrder {
    /// Ids as they first came, each with its instrument and the place of the id that followed it last time.
    seen: Vec<(ShortText, InstrumentId, u32)>,
    /// By instrument: its place among those seen.
    places: Vec<Option<u32>>,
    expected: usize,
    last: usize,
}

/// One order for each thread at work, which outlasts the blocks of a file.
#[derive(Default)]
pub(super) struct IdOrders(Mutex<Vec<IdOrder>>);

impl IdOrders {
    /// The instrument of each row; `None` if an id is unknown as it is written.
    pub fn instruments_of(&self, batch: &Batch<'_>, column: &ColumnHandle<'_>, ids: &Ids) -> Option<Vec<InstrumentId>> {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut order = idle().pop().unwrap_or_default();
        let found = batch.looked_up(column, |id| order.find(id, ids));
        idle().push(order);
        found
    }
}

impl IdOrder {
    #[inline(always)]
    fn find(&mut self, id: &[u8], ids: &Ids) -> Option<InstrumentId> {
        match self.seen.get(self.expected) {
            Some(&(text, instrument, next)) if Some(text) == ShortText::new(id) => {
                self.last = self.expected;
                self.expected = next as usize;
                Some(instrument)
            }
            _ => self.find_unexpected(id, ids),
        }
    }

    #[inline(never)]
    fn find_unexpected(&mut self, id: &[u8], ids: &Ids) -> Option<InstrumentId> {
        let instrument = ids.find_bytes(id)?;
        let Some(text) = ShortText::new(id) else { return Some(instrument) };
        self.places.resize(ids.len(), None);
        let place = *self.places[instrument as usize].get_or_insert_with(|| {
            self.seen.push((text, instrument, 0));
            self.seen.len() as u32 - 1
        });
        self.seen[self.last].2 = place;
        self.last = place as usize;
        self.expected = self.seen[place as usize].2 as usize;
        Some(instrument)
    }
}
