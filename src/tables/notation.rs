//! How a file writes numbers and dates, where the cell alone does not say.

use std::sync::{Arc, LazyLock};

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use super::description::{Description, Descriptions, Units};
use crate::basics::number::Fixed;
use crate::basics::yaml::Zone;

/// The optional `format.yaml` of a data folder.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Format")]
pub(crate) struct DataFormat {
    /// Whether `1,234` is a little over one (`comma`) or over a thousand (`point`).
    pub decimal_mark: Option<DecimalMark>,
    /// Whether `03/04/2019` is in April (`day_first`) or March (`month_first`).
    pub date_order: Option<DateOrder>,
    /// The zone of times written without an offset.
    pub time_zone: Option<Zone>,
    #[serde(default)]
    pub limits: Limits,
    /// By the name of a table: how to read a file that has its own name, headings, units or shape.
    #[serde(default)]
    pub tables: Arc<IndexMap<String, Descriptions>>,
}

impl DataFormat {
    pub fn descriptions(&self, table: &str) -> &[Description] {
        self.tables.get(table).map_or(&[], Descriptions::all)
    }

    /// The units of each described file of `table` that are not the usual ones.
    pub fn unusual_units(&self, table: &str) -> Vec<Units> {
        self.descriptions(table).iter().map(|own| own.units).filter(|units| *units != Units::default()).collect()
    }

    pub fn has_decimal_commas(&self) -> bool {
        self.decimal_mark == Some(DecimalMark::Comma)
    }
}

/// Where the checks of bond data draw their lines.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Limits {
    /// In percent of face. A higher price is refused as money instead of percent.
    pub highest_price: u32,
    /// In percent. A larger move from one price to the next is warned of.
    pub largest_jump: u32,
    /// In calendar days. A price that stands for longer is warned of.
    pub longest_stale: u16,
    /// In percent of the mid. A quote with a wider spread gives no mid price.
    pub widest_spread: u32,
    /// In percent. A constituent with a higher yield is warned of, because it distorts the index's.
    pub highest_yield: u32,
    /// In calendar days. Up to a put this far into a period whose coupon is not set, interest accrues at the last rate.
    pub longest_unset_accrual: u16,
}

impl Limits {
    #[inline]
    pub fn is_jump(self, before: Fixed, after: Fixed) -> bool {
        i128::from(after.0.abs_diff(before.0)) * 100 > i128::from(before.0) * i128::from(self.largest_jump)
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            highest_price: 400,
            largest_jump: 25,
            longest_stale: 30,
            widest_spread: 25,
            highest_yield: 100,
            longest_unset_accrual: 14,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// What a file's unambiguous cells show of its notation.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Evidence {
    points: bool,
    commas: bool,
    day_first: bool,
    month_first: bool,
}

impl Evidence {
    /// The points in a workbook's cells are no evidence: numbers are unpacked with them.
    pub fn observe(&mut self, cell: &str, is_workbook: bool) {
        match marks_of(cell) {
            Marks::Settled(DecimalMark::Point) => self.points |= !is_workbook,
            Marks::Settled(DecimalMark::Comma) => self.commas = true,
            Marks::None | Marks::Open(_) => {}
        }
        let mut parts = cell.split('/').map(str::parse::<u32>);
        if let (Some(Ok(first @ ..=31)), Some(Ok(second)), Some(_)) = (parts.next(), parts.next(), parts.next()) {
            self.day_first |= first > 12;
            self.month_first |= second > 12;
        }
    }
}

/// What the points and commas of one number say about its decimal mark.
pub(super) enum Marks {
    None,
    Settled(DecimalMark),
    /// One mark before exactly three digits, which may be either kind.
    Open(DecimalMark),
}

pub(super) fn is_digit_space(c: char) -> bool {
    matches!(c, ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '\u{2019}')
}

pub(super) fn marks_of(cell: &str) -> Marks {
    let digits = cell.trim_start_matches(['-', '+', '\u{2212}']);
    let numeric = digits.chars().all(|c| c.is_ascii_digit() || c == '.' || c == ',' || is_digit_space(c));
    let Some(last) = digits.rfind(['.', ',']).filter(|_| numeric) else { return Marks::None };
    let whole = &digits[..last];
    let fraction = &digits[last + 1..];
    let (sign, mark, other) = match digits.as_bytes()[last] {
        b'.' => ('.', DecimalMark::Point, DecimalMark::Comma),
        _ => (',', DecimalMark::Comma, DecimalMark::Point),
    };
    if whole.contains(sign) {
        // Repeated marks group thousands, unless this is a date.
        let grouped = digits.split(sign).skip(1).all(|group| group.len() == 3);
        return if grouped { Marks::Settled(other) } else { Marks::None };
    }
    let could_group = fraction.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0');
    if could_group { Marks::Open(mark) } else { Marks::Settled(mark) }
}

/// A folder's settings, with the evidence of one file, which is gathered only if some cell needs it.
#[derive(Clone)]
pub(crate) struct Notation {
    pub format: DataFormat,
    /// Whether `1.234` needs no evidence: a file separated by commas does not group thousands by points.
    pub(super) trusts_points: bool,
    is_comma_separated: bool,
    /// Whether its times are stored in UTC and only shown with an offset, so that a midnight in UTC may be a date.
    pub(super) stores_utc: bool,
    evidence: Arc<LazyLock<Evidence, Gather>>,
}

type Gather = Box<dyn FnOnce() -> Evidence + Send>;

impl Default for Notation {
    fn default() -> Self {
        Self::stated(DataFormat::default())
    }
}

impl Notation {
    pub(super) fn new(format: DataFormat, commas: bool, gather: Gather) -> Self {
        let trusts_points = format.decimal_mark.map_or(commas, |mark| mark == DecimalMark::Point);
        Self {
            format,
            trusts_points,
            is_comma_separated: commas,
            stores_utc: false,
            evidence: Arc::new(LazyLock::new(gather)),
        }
    }

    /// For cells that have no file to gather evidence from.
    pub fn stated(format: DataFormat) -> Self {
        Self::new(format, true, Box::new(Evidence::default))
    }

    /// A folder's settings, but for the decimal mark: JSON has points.
    pub fn for_json(format: &DataFormat) -> Self {
        Self::stated(DataFormat { decimal_mark: Some(DecimalMark::Point), ..format.clone() })
    }

    /// For typed columns.
    pub(super) fn typed(format: &DataFormat) -> Self {
        Self { stores_utc: true, ..Self::for_json(format) }
    }

    fn evidence(&self) -> Evidence {
        **self.evidence
    }

    /// The decimal mark of a number such as `1,234`, whose only mark is `written`.
    pub(super) fn decimal_mark(&self, written: DecimalMark) -> Option<DecimalMark> {
        if written == DecimalMark::Point && self.trusts_points {
            return Some(written);
        }
        // The setting is for the whole folder, whose files may differ, so what a file itself shows comes first.
        match (self.evidence().points, self.evidence().commas, written) {
            (true, false, _) => Some(DecimalMark::Point),
            (false, true, DecimalMark::Comma) => Some(DecimalMark::Comma),
            (false, false, DecimalMark::Point) => {
                self.format.decimal_mark.filter(|_| !self.is_comma_separated).or(Some(written))
            }
            // A point among decimal commas may be a thousands mark or a cell that was typed as text.
            _ => self.format.decimal_mark,
        }
    }

    pub(super) fn date_order(&self) -> Option<DateOrder> {
        self.format.date_order.or_else(|| match (self.evidence().day_first, self.evidence().month_first) {
            (true, false) => Some(DateOrder::DayFirst),
            (false, true) => Some(DateOrder::MonthFirst),
            _ => None,
        })
    }
}
