//! What a review needs to know of the instruments that it chooses from. Each family brings its own.

use std::fmt::Display;
use std::sync::Arc;

use rust_decimal::Decimal;

use super::{Composition, Dates, History, Reviewer, Window};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::basics::number::Fixed;
use crate::language::Index;
use crate::language::fields::{Field, InstrumentKind};
use crate::language::spec::{Scheme, Spec, WindowField};
use crate::market::{Decision, InstrumentId, Market, Value};

/// All the instruments of one kind in a market.
pub(crate) trait Universe: Sync {
    fn kind(&self) -> &'static InstrumentKind;

    /// Instruments are numbered from zero, in order of id.
    fn count(&self) -> usize;

    fn find(&self, id: &str) -> Option<InstrumentId>;

    /// The id that it has on `date`.
    fn id(&self, instrument: InstrumentId, date: Date) -> &Arc<str>;

    /// The ids that it has had by `date`, the latest first.
    fn ids_by(&self, instrument: InstrumentId, date: Date) -> Vec<&Arc<str>> {
        vec![self.id(instrument, date)]
    }

    /// Whether its table has a row of it by `date`.
    fn is_known(&self, instrument: InstrumentId, date: Date) -> bool;

    /// As of `date`, or of its first row if that is later.
    fn issue(&self, instrument: InstrumentId, date: Date) -> Issue<'_>;

    /// What its table says of it beside that, as of the same row, by the names of the columns.
    fn terms(&self, instrument: InstrumentId, date: Date) -> Vec<(&str, Value)>;

    /// How many of its units `scheme` starts from on `date`.
    fn units(&self, instrument: InstrumentId, date: Date, _: Scheme) -> Result<Decimal, Diagnostic> {
        Ok(self.issue(instrument, date).units)
    }

    /// Whether a unit can turn into several, as a share does in a split.
    fn can_split(&self) -> bool {
        false
    }

    /// What `volume` units at the close of `from` are at the close of `to`, which may be the earlier.
    fn after_splits(&self, _: InstrumentId, volume: Decimal, _from: Date, _to: Date) -> Decimal {
        volume
    }

    /// What `list` has come to hold beside its constituents by the close of `date`, such as companies spun off.
    fn received(&self, _list: &Composition, _date: Date) -> Vec<(InstrumentId, Decimal)> {
        Vec::new()
    }

    /// Whether it has ceased to exist by `date`, and so is worth nothing.
    fn has_ended(&self, instrument: InstrumentId, date: Date) -> bool;

    /// Why it cannot be on a list from `effective`, if its end by then is known on `date`.
    fn ending(&self, instrument: InstrumentId, date: Date, effective: Date) -> Option<Arc<dyn FamilyReason>>;

    /// The day on which `spec` has a trade of `date` paid for.
    fn settlement(&self, _: &Market, _: &Spec, date: Date) -> Date {
        date
    }

    /// Whether a column of its table has any value.
    fn has_column(&self, name: &str) -> bool;

    /// The names of those columns, other than the ones that every such table has.
    fn columns(&self) -> Vec<&str>;

    /// Each text that `field` has in any row of the table.
    fn texts_of(&self, field: &Field) -> Vec<Arc<str>>;

    /// The administrator's decisions about the index `code`, in the order in which they apply.
    fn decisions<'m>(&'m self, market: &'m Market, code: &str) -> Vec<&'m Decision>;

    /// The first and last day with a price.
    fn price_span(&self, market: &Market) -> Option<(Date, Date)>;

    /// The latest price by `date` that `spec` would value it at, as its market quotes it, with the day of that price.
    fn last_price(&self, market: &Market, spec: &Spec, instrument: InstrumentId, date: Date) -> Option<(Fixed, Date)>;

    /// Those of `instruments`, which ascend, that are known and have not ended on `date`.
    fn candidates<'m>(
        &'m self,
        market: &'m Market,
        spec: &Spec,
        date: Date,
        window: Option<Window>,
        instruments: &[InstrumentId],
    ) -> Result<Box<dyn Candidates + 'm>, Diagnostic>;

    /// A text that is the same for two definitions only if [`Self::candidates`] gives the same for both.
    fn valuation_key(&self, spec: &Spec) -> String;

    /// Whether valuing runs a hook, which may then fail for an instrument that an index never holds.
    fn is_valued_by_hook(&self, _: &Spec) -> bool {
        false
    }

    /// What the data lack for a built-in field at a review, as the end of "the rule needs ...".
    fn lacks(&self, market: &Market, field: &Field, dates: Dates) -> Option<String>;

    /// The same for a field over a window that ends on `date`.
    fn lacks_for_window(&self, _: &Market, _: &Spec, _: WindowField, _: Date) -> Option<String> {
        None
    }

    /// Fails with the faults of its tables that were only warned of when they were read.
    fn ensure_sound(&self) -> Result<()> {
        Ok(())
    }

    /// What the data lack for valuing the instruments as `spec` says.
    fn lacks_for_pricing(&self, _: &Market, _: &Spec) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// Each date on which a fact that a watch may look at changes, with the instrument. Ratings are among them.
    fn changes(&self, market: &Market) -> Vec<(Date, InstrumentId)>;

    /// Whether a watch has something to tell even on a review's own day, when no rule can newly fail.
    fn has_open_event(&self, _: InstrumentId, _: Date) -> bool {
        false
    }

    /// If `spec` has volumes follow the units issued between reviews: the dates on which those of `instruments` change.
    fn volume_changes(&self, _: &Spec, _instruments: &[InstrumentId]) -> Option<Vec<Date>> {
        None
    }

    /// Notes in each list from the day `first` on what buying it has cost, and which payments it came too late for.
    fn buy(&self, _: &Reviewer<'_>, _: &Index, _: &mut History, _first: Date) -> Result<()> {
        Ok(())
    }

    /// Says that the prices of these spans of days will be needed.
    fn read_ahead(&self, _: &Market, _spans: &[(Date, Date)]) {}
}

/// What every instrument has.
#[derive(Clone, Copy)]
pub(crate) struct Issue<'a> {
    pub issuer: &'a str,
    pub currency: &'a str,
    /// How many units there are to hold.
    pub units: Decimal,
}

/// Some instruments on one day, each in a row.
pub(crate) trait Candidates: Send + Sync {
    /// Ascending.
    fn instruments(&self) -> &[InstrumentId];

    /// Of a built-in field or a column. Money is in the instrument's own currency.
    fn value(&self, row: usize, field: &Field) -> Value;

    /// Money is in the instrument's own currency.
    fn over_window(&self, _row: usize, _: WindowField) -> Option<Decimal> {
        None
    }

    /// Whether it has had a price by the day.
    fn is_priced(&self, row: usize) -> bool;

    /// What one unit is worth, in its own currency.
    fn unit_value(&self, row: usize) -> Result<Decimal, Diagnostic>;

    /// Whether, as far as is known on the day, it still exists after `date`.
    fn outlasts(&self, row: usize, date: Date) -> bool;

    /// The [`InstrumentKind::figures`], or none if it has had no price.
    fn figures(&self, row: usize) -> Vec<Option<Decimal>>;
}

/// A reason for being in or out that only one family has. It displays in full.
pub(crate) trait FamilyReason: Display + Send + Sync {
    /// If it keeps an instrument out: a few words that other instruments share.
    fn cause(&self) -> Option<&'static str>;
}
