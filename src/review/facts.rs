//! What is known of each instrument on one day, whichever index asks.

use std::ops::Range;
use std::sync::Arc;

use rust_decimal::Decimal;

use super::column::Column;
use super::subset::Subset;
use super::{Candidates, Issue, Universe, Window};
use crate::basics::bits::Bits;
use crate::basics::date::Date;
use crate::basics::deadline;
use crate::basics::diagnostic::Diagnostic;
use crate::basics::memo::Memo;
use crate::language::fields::Field;
use crate::language::spec::{Spec, WindowField};
use crate::language::{Rule, RuleKey};
use crate::market::{InstrumentId, Market, Value};

/// The rows that pass as newcomers, and those that pass as constituents; or why some instrument cannot be tested.
pub(super) type Passes = Result<Arc<[Bits; 2]>, String>;

/// It has a row for each instrument that exists on the day, in order of id.
pub(crate) struct Facts<'a> {
    pub market: &'a Market,
    pub universe: &'a dyn Universe,
    pub date: Date,
    window: Option<Window>,
    pub(super) candidates: Box<dyn Candidates + 'a>,
    /// Whether it is of all instruments.
    pub is_whole: bool,
    columns: Memo<Field, Arc<Column>>,
    passes: Memo<Arc<RuleKey>, Passes>,
    listable: Memo<Date, Bits>,
}

impl<'a> Facts<'a> {
    pub(super) fn new(
        market: &'a Market,
        universe: &'a dyn Universe,
        spec: &Spec,
        date: Date,
        window: Option<Window>,
        instruments: &[InstrumentId],
    ) -> Result<Self, Diagnostic> {
        deadline::check()?;
        Ok(Self {
            market,
            universe,
            date,
            window,
            candidates: universe.candidates(market, spec, date, window, instruments)?,
            is_whole: instruments.len() == universe.count(),
            columns: Memo::default(),
            passes: Memo::default(),
            listable: Memo::default(),
        })
    }

    pub fn of_all(
        market: &'a Market,
        universe: &'a dyn Universe,
        spec: &Spec,
        date: Date,
        window: Option<Window>,
    ) -> Result<Self, Diagnostic> {
        Self::new(market, universe, spec, date, window, &Vec::from_iter(0..universe.count() as InstrumentId))
    }

    /// The same as [`Self::new`] gives for `instruments`, from these facts of all.
    pub(super) fn subset(self: Arc<Self>, instruments: &[InstrumentId]) -> Self {
        Self {
            candidates: Box::new(Subset::new(self.clone(), instruments)),
            is_whole: instruments.len() == self.universe.count(),
            columns: Memo::default(),
            passes: Memo::default(),
            listable: Memo::default(),
            ..*self
        }
    }

    /// The same day's facts of all instruments.
    pub(super) fn whole(&self, spec: &Spec) -> Result<Self, Diagnostic> {
        Self::of_all(self.market, self.universe, spec, self.date, self.window)
    }

    pub fn instruments(&self) -> &[InstrumentId] {
        self.candidates.instruments()
    }

    pub fn rows(&self) -> Range<usize> {
        0..self.instruments().len()
    }

    pub fn row_of(&self, instrument: InstrumentId) -> Option<usize> {
        self.instruments().binary_search(&instrument).ok()
    }

    pub fn id(&self, row: usize) -> &'a Arc<str> {
        self.universe.id(self.instruments()[row], self.date)
    }

    pub fn issue(&self, row: usize) -> Issue<'a> {
        self.universe.issue(self.instruments()[row], self.date)
    }

    /// Of a built-in field or a column.
    pub fn value(&self, row: usize, field: &Field) -> Value {
        self.candidates.value(row, field)
    }

    pub(super) fn over_window(&self, row: usize, window: WindowField) -> Option<Decimal> {
        self.candidates.over_window(row, window)
    }

    /// What one unit is worth, in its own currency.
    pub fn unit_value(&self, row: usize) -> Result<Decimal, Diagnostic> {
        self.candidates.unit_value(row)
    }

    pub(super) fn figures(&self, row: usize) -> Vec<Option<Decimal>> {
        self.candidates.figures(row)
    }

    /// Whether `instrument` has a row, and has had a price.
    pub fn has_price_of(&self, instrument: InstrumentId) -> bool {
        self.row_of(instrument).is_some_and(|row| self.candidates.is_priced(row))
    }

    /// Judges `rule` ahead of need, if its verdicts are shared.
    pub(super) fn prepare(&self, rule: &Rule) {
        if let Some(field) = rule.field.as_ref().filter(|field| field.is_shared()) {
            _ = self.passes(rule, field);
        }
    }

    /// The verdicts of a rule on a built-in field or column, shared by every index that has the same rule.
    pub(super) fn passes(&self, rule: &Rule, field: &Field) -> Passes {
        self.passes.get(rule.key(), || {
            let column = || Arc::new(Column::new(self.rows().map(|row| self.value(row, field))));
            let passes = self.columns.get(field.clone(), column).passes(rule);
            let noun = self.universe.kind().noun;
            passes.map(Arc::new).map_err(|(row, cause)| format!("{noun} {}: {cause}", self.id(row)))
        })
    }

    /// The rows that have a price, and do not end by `effective`.
    pub(super) fn listable(&self, effective: Date) -> Bits {
        let is_listable = |row: usize| self.candidates.is_priced(row) && self.candidates.outlasts(row, effective);
        self.listable.get(effective, || self.rows().map(is_listable).collect())
    }
}
