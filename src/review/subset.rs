//! Some of a day's instruments, from the facts of all, so that many lists need not each value them again.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::{Candidates, Facts};
use crate::basics::date::Date;
use crate::basics::diagnostic::Diagnostic;
use crate::language::fields::Field;
use crate::language::spec::WindowField;
use crate::market::{InstrumentId, Value};

pub(super) struct Subset<'a> {
    whole: Arc<Facts<'a>>,
    instruments: Vec<InstrumentId>,
    /// Each one's row in the whole.
    rows: Vec<usize>,
}

impl<'a> Subset<'a> {
    /// Those of `instruments`, which ascend, that `whole` has.
    pub fn new(whole: Arc<Facts<'a>>, instruments: &[InstrumentId]) -> Self {
        let with_row = |instrument: &InstrumentId| Some((*instrument, whole.row_of(*instrument)?));
        let (instruments, rows) = instruments.iter().filter_map(with_row).unzip();
        Self { whole, instruments, rows }
    }
}

impl Candidates for Subset<'_> {
    fn instruments(&self) -> &[InstrumentId] {
        &self.instruments
    }

    fn value(&self, row: usize, field: &Field) -> Value {
        self.whole.candidates.value(self.rows[row], field)
    }

    fn over_window(&self, row: usize, window: WindowField) -> Option<Decimal> {
        self.whole.candidates.over_window(self.rows[row], window)
    }

    fn is_priced(&self, row: usize) -> bool {
        self.whole.candidates.is_priced(self.rows[row])
    }

    fn unit_value(&self, row: usize) -> Result<Decimal, Diagnostic> {
        self.whole.candidates.unit_value(self.rows[row])
    }

    fn outlasts(&self, row: usize, date: Date) -> bool {
        self.whole.candidates.outlasts(self.rows[row], date)
    }

    fn figures(&self, row: usize) -> Vec<Option<Decimal>> {
        self.whole.candidates.figures(self.rows[row])
    }
}
