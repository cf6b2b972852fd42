//! Some rows of a Parquet file, by column.
#![cfg_attr(not(feature = "parquet"), expect(dead_code))]

use chrono::{DateTime, NaiveTime, TimeZone};
use std::hint::select_unpredictable;

use crate::basics::date::{Date, rfc3339};
use crate::basics::number::{Fixed, from_scaled};
use crate::basics::yaml::Zone;
use crate::tables::CellBuffer;

/// A run of rows.
pub(crate) struct Batch {
    /// The header counts as line 1, as in the same table as CSV.
    pub first_line: usize,
    pub rows: usize,
    pub(super) columns: Vec<Values>,
}

/// What a whole number stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Meaning {
    Flag,
    /// With this many decimal places.
    Number(u32),
    /// Days since 1970.
    Day,
    /// Since 1970, in UTC or on a clock of no stated zone.
    Time {
        per_second: i64,
        is_utc: bool,
    },
}

/// One column's cells.
pub(super) enum Values {
    Whole(Vec<Option<i64>>, Meaning),
    /// With its decimal places.
    Long(Vec<Option<i128>>, u32),
    /// Not a number if missing.
    Float(Vec<f64>),
    /// The cells one after another, and where each ends.
    Text(Vec<u8>, Vec<usize>),
    /// A list, a map or another type that no table has.
    Other,
}

impl Batch {
    /// The cells of a row, as a CSV file would have them. Times in UTC are shown in `zone`.
    pub(in crate::tables) fn fill(&self, row: usize, zone: Option<Zone>, cells: &mut CellBuffer) {
        cells.clear();
        for (at, values) in self.columns.iter().enumerate() {
            let text = match values {
                Values::Other => Some("(a nested or binary value)".to_owned()),
                Values::Text(..) => {
                    cells.push(&String::from_utf8_lossy(self.text(at, row).unwrap_or_default()));
                    continue;
                }
                Values::Float(numbers) => {
                    Some(numbers[row]).filter(|number| !number.is_nan()).map(|number| number.to_string())
                }
                Values::Long(numbers, places) => numbers[row].map(|number| decimal(number, *places)),
                Values::Whole(numbers, meaning) => numbers[row].map(|number| written(number, *meaning, zone)),
            };
            cells.push(text.as_deref().unwrap_or(""));
        }
    }

    /// `None` unless the column holds text.
    #[inline]
    pub fn text(&self, column: usize, row: usize) -> Option<&[u8]> {
        let Values::Text(bytes, ends) = &self.columns[column] else { return None };
        Some(&bytes[row.checked_sub(1).map_or(0, |before| ends[before])..ends[row]])
    }

    /// `None` unless every cell is typed as a date, or as its midnight.
    pub fn dates(&self, column: usize) -> Option<Vec<Date>> {
        let (numbers, per_day) = match &self.columns[column] {
            Values::Whole(numbers, Meaning::Day) => (numbers, 1),
            Values::Whole(numbers, Meaning::Time { per_second, is_utc: false }) => (numbers, per_second * 86_400),
            _ => return None,
        };
        let (mut dates, mut last) = (Vec::with_capacity(numbers.len()), None);
        for number in numbers {
            if last.is_none_or(|(known, _)| Some(known) != *number) {
                let number = number.filter(|number| number % per_day == 0)?;
                // From 1900 to 9999, as in text.
                last = Some((
                    number,
                    Date::EPOCH + Some(number / per_day).filter(|days| (-25_567..=2_932_896).contains(days))? as i32,
                ));
            }
            dates.push(last?.1);
        }
        Some(dates)
    }

    /// Each row's number as its text would be read, or else `missing`, in the units of [`Fixed`]. `None` if a cell is not
    /// typed as a number in range.
    pub fn fixed(&self, column: usize, missing: Fixed) -> Option<Vec<i64>> {
        let mut is_right = true;
        let mut units = |number: Option<Fixed>| {
            is_right &= number.is_some();
            number.unwrap_or(missing).0
        };
        let cells = match &self.columns[column] {
            Values::Float(numbers) => numbers
                .iter()
                .map(|number| {
                    // Missing cells come at random, so a branch on them would often be mispredicted.
                    let given = units(from_shortest(select_unpredictable(number.is_nan(), 0.0, *number)));
                    select_unpredictable(number.is_nan(), missing.0, given)
                })
                .collect(),
            Values::Whole(numbers, Meaning::Number(places @ ..=Fixed::PLACES)) => {
                let unit = 10_i64.pow(Fixed::PLACES - places);
                numbers
                    .iter()
                    .map(|number| {
                        number.map_or(missing.0, |number| units(Fixed::from_raw(i128::from(number) * i128::from(unit))))
                    })
                    .collect()
            }
            Values::Long(numbers, places) => numbers
                .iter()
                .map(|number| {
                    number.map_or(missing.0, |number| units(from_scaled(number, *places).and_then(Fixed::from_decimal)))
                })
                .collect(),
            _ => return None,
        };
        is_right.then_some(cells)
    }
}

/// The number that the shortest spelling of `number` stands for.
#[inline(always)]
fn from_shortest(number: f64) -> Option<Fixed> {
    let guess = Fixed((number * Fixed::ONE.0 as f64 + 0.5_f64.copysign(number)) as i64);
    // No two decimals of up to 15 digits give the same float.
    if number.abs() < 1e6 && guess.float() == number { Some(guess) } else { from_spelling(number) }
}

#[cold]
fn from_spelling(number: f64) -> Option<Fixed> {
    Fixed::from_decimal(number.to_string().parse().ok()?)
}

fn decimal(digits: i128, places: u32) -> String {
    from_scaled(digits, places).map_or_else(|| format!("{digits}e-{places}"), |number| number.normalize().to_string())
}

fn written(number: i64, meaning: Meaning, zone: Option<Zone>) -> String {
    let since_1970 = |per_second: i64| {
        DateTime::from_timestamp(
            number.div_euclid(per_second),
            (number.rem_euclid(per_second) * (1_000_000_000 / per_second)) as u32,
        )
    };
    let text = match meaning {
        Meaning::Flag => Some((number != 0).to_string()),
        Meaning::Number(places) => Some(decimal(number.into(), places)),
        Meaning::Day => {
            DateTime::from_timestamp(number.saturating_mul(86_400), 0).map(|time| time.date_naive().to_string())
        }
        Meaning::Time { per_second, is_utc: false } => since_1970(per_second).map(|time| time.naive_utc().to_string()),
        Meaning::Time { per_second, is_utc: true } => since_1970(per_second).map(|time| {
            let local =
                zone.map_or(time.fixed_offset(), |zone| zone.0.from_utc_datetime(&time.naive_utc()).fixed_offset());
            // Without its offset, a midnight in the folder's zone serves as a date too.
            if zone.is_some() && local.time() == NaiveTime::MIN {
                local.naive_local().to_string()
            } else {
                rfc3339(local)
            }
        }),
    };
    text.unwrap_or_else(|| format!("(a time out of range: {number})"))
}
