//! One row of the bonds table.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::bond::{CouponDates, CouponRate, FloatingRate, Linkage};
use super::later_columns::LaterColumns;
use super::own_columns;
use super::value::{Type, Value};
use crate::basics::date::Date;
use crate::basics::day_count::DayCount;
use crate::basics::diagnostic::Diagnostic;
use crate::basics::number::Fixed;
use crate::basics::revision::Correction;
use crate::tables::{ColumnHandle, FromCell, Keyword, RateUnit, Row, VolumeUnit};

/// In trading days for a rate, and in months for a price index.
const LONGEST_LAG: u8 = 60;

/// The usual sectors, which may be written in any case. Any other text is a sector too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sector {
    Government,
    Corporate,
    Municipal,
    Eurobond,
}

impl Keyword for Sector {
    const WORDS: &'static [(&'static str, Self)] = &[
        ("government", Self::Government),
        ("corporate", Self::Corporate),
        ("municipal", Self::Municipal),
        ("eurobond", Self::Eurobond),
    ];
}

impl Keyword for DayCount {
    const WORDS: &'static [(&'static str, Self)] = &[
        ("ACT/ACT", Self::ActualActual),
        ("30/360", Self::Thirty360),
        ("30E/360", Self::ThirtyE360),
        ("ACT/365", Self::Actual365),
        ("ACT/360", Self::Actual360),
        ("ACTUAL/ACTUAL", Self::ActualActual),
        ("ACTUAL/365", Self::Actual365),
        ("ACT/365F", Self::Actual365),
        ("ACTUAL/360", Self::Actual360),
    ];
}

/// Coupons a year, in words.
#[derive(Clone, Copy, PartialEq)]
struct Frequency(i32);

impl Keyword for Frequency {
    const WORDS: &'static [(&'static str, Self)] = &[
        ("annually", Self(1)),
        ("annual", Self(1)),
        ("yearly", Self(1)),
        ("semi_annually", Self(2)),
        ("semiannually", Self(2)),
        ("semi_annual", Self(2)),
        ("semiannual", Self(2)),
        ("half_yearly", Self(2)),
        ("quarterly", Self(4)),
        ("monthly", Self(12)),
    ];
}

/// The line of a row, which does not make it differ from its duplicate.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct RowLine(pub usize);

impl PartialEq for RowLine {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Coupons {
    rate: CouponRate,
    /// Coupons a year; 0 if that is not given.
    frequency: i32,
    /// `None` if the terms do not settle them.
    dates: Option<CouponDates>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Terms {
    /// Its coupon rate is earned from this day, though it may be known earlier or later. All else counts from the later of
    /// the two.
    pub(super) from: Date,
    pub(super) known_from: Date,
    pub issuer: Arc<str>,
    pub sector: Arc<str>,
    pub currency: Arc<str>,
    /// At issue, in money.
    pub face_value: Fixed,
    /// In bonds.
    pub volume: Decimal,
    /// `None` for a perpetual bond.
    pub maturity_date: Option<Date>,
    pub issue_date: Option<Date>,
    pub in_default: bool,
    pub day_count: DayCount,
    coupons: Option<Coupons>,
    pub(super) pays_in_kind: bool,
    pub(super) linkage: Option<Box<Linkage>>,
    /// The id that the bond had before this row.
    pub(super) replaces: Option<Arc<str>>,
    /// The cells of the columns that have no field here.
    pub(super) others: Vec<Value>,
    pub(super) line: RowLine,
}

/// A currency code in capitals. The exchange writes the rouble as SUR.
pub(super) fn currency(row: &Row<'_>, column: &str) -> Result<Arc<str>, Diagnostic> {
    match row.name(column)?.to_uppercase().as_str() {
        "SUR" | "RUR" => Ok("RUB".into()),
        code if code.len() == 3 && code.bytes().all(|byte| byte.is_ascii_uppercase()) => Ok(code.into()),
        _ => Err(row.fault(column, "is not a currency code").fix("write three Latin letters, like RUB or USD")),
    }
}

impl Terms {
    pub(super) fn parse(
        row: &Row<'_>,
        other_columns: &[(ColumnHandle<'_>, Type)],
        later: &LaterColumns,
    ) -> Result<Self, Diagnostic> {
        let cells = CouponCells { row, later };
        let from = row.optional("from")?.unwrap_or(Date::MIN);
        let face_value: Fixed = row.positive("face_value")?;
        let volume: Decimal = row.unsigned("volume")?.ok_or_else(|| row.empty("volume"))?;
        let is_in_money = row.heading.units.volume == Some(VolumeUnit::Money);
        let maturity_date = row.optional("maturity_date")?;
        let issue_date = row.optional("issue_date")?;
        let coupons = cells.coupons(issue_date, maturity_date);
        let is_floating = matches!(coupons, Some(Coupons { rate: CouponRate::Floating(_), .. }));
        let other = |(column, kind): &(ColumnHandle<'_>, Type)| {
            let value = own_columns::cell(row, column, *kind)?;
            Ok(value.number().map_or(value, |number| (number * cells.unit_of(column.name)).into()))
        };
        Ok(Self {
            from,
            known_from: cells.optional("known_from").unwrap_or(from),
            issuer: row.get("issuer")?,
            sector: row.get::<Sector>("sector").map_or_else(|_| row.get("sector"), |usual| Ok(usual.word().into()))?,
            currency: currency(row, "currency")?,
            face_value,
            volume: if is_in_money { (volume / face_value.decimal()).normalize() } else { volume },
            maturity_date,
            issue_date,
            in_default: row.optional("in_default")?.unwrap_or(false),
            day_count: later.cell("day_count", || row.optional("day_count")).unwrap_or_default(),
            coupons,
            pays_in_kind: cells.pays_in_kind(is_floating),
            linkage: cells.linkage().map(Box::new),
            replaces: later.cell("replaces", || row.optional("replaces")),
            others: other_columns.iter().map(other).collect::<Result<_, Diagnostic>>()?,
            line: RowLine::default(),
        })
    }

    /// Among the rows of one bond. Two with the same must agree.
    pub(super) fn order(&self) -> (Date, Date) {
        (self.from.max(self.known_from), self.from)
    }

    pub(super) fn coupon_rate(&self) -> Option<&CouponRate> {
        self.coupons.as_ref().map(|coupons| &coupons.rate)
    }

    /// `None` if the terms do not give coupons.
    pub(super) fn coupon_dates(&self) -> Option<CouponDates> {
        self.coupons.as_ref()?.dates
    }

    /// Whether the terms say what the coupons are, if only that there are none.
    pub(super) fn states_coupons(&self) -> bool {
        self.coupon_dates().is_some() || self.coupon_rate() == Some(&CouponRate::Fixed(Fixed::ZERO))
    }

    /// The column that a rate lacks to give coupons.
    pub(super) fn lacks_for_coupons(&self) -> Option<&'static str> {
        let coupons = self.coupons.as_ref().filter(|_| !self.states_coupons())?;
        Some(if coupons.frequency == 0 { "coupon_frequency" } else { "issue_date" })
    }

    /// The ids in the series table that it depends on.
    pub(super) fn series(&self) -> impl Iterator<Item = &Arc<str>> {
        self.floating_rate().map(|rate| &rate.series).into_iter().chain(self.linkage.as_ref().map(|own| &own.series))
    }

    pub(super) fn floating_rate(&self) -> Option<&FloatingRate> {
        match self.coupon_rate()? {
            CouponRate::Fixed(_) => None,
            CouponRate::Floating(rate) => Some(rate),
        }
    }

    /// Whether both give the same schedule of payments.
    pub fn has_payments_of(&self, other: &Self) -> bool {
        let basis = |terms: &Self| {
            let Self { face_value, maturity_date, issue_date, in_default, day_count, pays_in_kind, .. } = *terms;
            (face_value, maturity_date, issue_date, in_default, day_count, pays_in_kind)
        };
        basis(self) == basis(other) && self.coupons == other.coupons && self.linkage == other.linkage
    }
}

/// The cells of a row that its coupons are generated from. One that makes no sense counts as empty: see [`LaterColumns`].
struct CouponCells<'a> {
    row: &'a Row<'a>,
    later: &'a LaterColumns,
}

impl CouponCells<'_> {
    /// Whether more is read than a rate and a frequency.
    fn are_all_read(&self) -> bool {
        self.later.revision.has(Correction::CouponColumns)
    }

    fn read<T>(&self, column: &'static str, read: impl FnOnce() -> Result<Option<T>, Diagnostic>) -> Option<T> {
        self.later.cell(column, || if self.are_all_read() { read() } else { Ok(None) })
    }

    fn optional<T: FromCell>(&self, column: &'static str) -> Option<T> {
        self.read(column, || self.row.optional(column))
    }

    /// What turns a number of `column` into the usual unit.
    fn unit_of(&self, column: &str) -> Decimal {
        let units = self.row.heading.units;
        RateUnit::in_percent(match column {
            "coupon_rate" | "floor" => units.coupon_rate,
            "spread" => units.spread,
            _ => None,
        })
    }

    fn in_percent(&self, column: &'static str, rate: Option<Decimal>) -> Result<Option<Fixed>, Diagnostic> {
        let too_large = || self.row.fault(column, "is too large").fix("check its units and its decimal mark");
        rate.map(|rate| Fixed::from_decimal(rate * self.unit_of(column)).ok_or_else(too_large)).transpose()
    }

    fn percent(&self, column: &'static str) -> Option<Fixed> {
        self.read(column, || self.in_percent(column, self.row.optional(column)?))
    }

    fn lag(&self, column: &'static str) -> Option<u8> {
        self.read(column, || {
            let Some(given) = self.row.optional::<Fixed>(column)? else { return Ok(None) };
            let lag = (0..=LONGEST_LAG).find(|lag| Fixed::whole((*lag).into()) == given);
            let odd = || self.row.fault(column, "is no lag").fix(format!("give a whole number up to {LONGEST_LAG}"));
            lag.map(Some).ok_or_else(odd)
        })
    }

    /// Where a floating rate has a `coupon_rate` too, that is only the current one.
    fn coupons(&self, issued: Option<Date>, maturity: Option<Date>) -> Option<Coupons> {
        let fixed =
            || self.later.cell("coupon_rate", || self.in_percent("coupon_rate", self.row.unsigned("coupon_rate")?));
        let floating = self.floating_rate().map(|rate| CouponRate::Floating(Box::new(rate)));
        let rate = floating.or_else(|| fixed().map(CouponRate::Fixed))?;
        let frequency = self.frequency().unwrap_or(0);
        let end_of_month = self.optional("end_of_month").unwrap_or(false);
        let first = self.first_coupon_date(issued, maturity);
        let has_dates = frequency > 0 && (maturity.is_some() || self.are_all_read());
        let dates = has_dates.then(|| CouponDates::new(frequency, end_of_month, issued, first, maturity)).flatten();
        Some(Coupons { rate, frequency, dates })
    }

    fn frequency(&self) -> Option<i32> {
        const COLUMN: &str = "coupon_frequency";
        if let Some(Frequency(count)) = self.row.optional(COLUMN).ok().flatten().filter(|_| self.are_all_read()) {
            return Some(count);
        }
        self.later.cell(COLUMN, || {
            let Some(given) = self.row.optional::<Fixed>(COLUMN)? else { return Ok(None) };
            let usual = [0, 1, 2, 3, 4, 6, 12].into_iter().find(|count| Fixed::whole((*count).into()) == given);
            let odd = || {
                self.row
                    .fault(COLUMN, "does not divide a year into whole months")
                    .fix("give 1, 2, 3, 4, 6 or 12 coupons a year")
            };
            usual.map(Some).ok_or_else(odd)
        })
    }

    fn first_coupon_date(&self, issued: Option<Date>, maturity: Option<Date>) -> Option<Date> {
        const COLUMN: &str = "first_coupon_date";
        self.read(COLUMN, || match self.row.optional::<Date>(COLUMN)? {
            Some(first) if Some(first) <= issued || maturity.is_some_and(|last| last < first) => {
                Err(self.row.fault(COLUMN, "is not between the issue and maturity").fix("correct the date"))
            }
            first => Ok(first),
        })
    }

    fn floating_rate(&self) -> Option<FloatingRate> {
        Some(FloatingRate {
            series: self.optional("reference_rate")?,
            spread: self.percent("spread").unwrap_or_default(),
            floor: self.percent("floor"),
            fixing: self.optional("fixing").unwrap_or_default(),
            lag: self.lag("fixing_lag").unwrap_or(0).into(),
        })
    }

    fn pays_in_kind(&self, is_floating: bool) -> bool {
        const COLUMN: &str = "pay_in_kind";
        let read = || match self.row.optional(COLUMN)? {
            Some(true) if is_floating => Err(self
                .row
                .fault(COLUMN, "cannot go with a floating rate")
                .fix("list the coupons in the cashflows table, and leave `reference_rate` empty")),
            flag => Ok(flag),
        };
        self.read(COLUMN, read).unwrap_or(false)
    }

    fn linkage(&self) -> Option<Linkage> {
        let series = self.optional("inflation_index")?;
        let base = self.read("inflation_base", || self.row.positive::<f64>("inflation_base").map(Some));
        let lag = self.lag("inflation_lag");
        if self.row.text("inflation_lag").is_empty() {
            self.later.note("inflation_lag", self.row.empty("inflation_lag").fix("give the lag in months, such as 3"));
        }
        Some(Linkage { series, lag: lag?.into(), base: base? })
    }
}
