//! Some rows of a Parquet file or of a table in memory, by column.
#![cfg_attr(not(feature = "parquet"), expect(dead_code))]

use std::collections::HashSet;
use std::sync::{Arc, OnceLock};

use chrono::{DateTime, NaiveTime, TimeZone, Utc};

use crate::basics::bits::{Bits, word_of};
use crate::basics::date::{Date, rfc3339};
use crate::basics::fixed_vec::{EMPTY, FixedVec, gather};
use crate::basics::number::{Fixed, from_scaled};
use crate::basics::yaml::Zone;
use crate::tables::{CellBuffer, FromCell, Notation};

/// Few enough to stay in the processor's cache.
pub(super) const BATCH_ROWS: usize = 2048;
/// Stands for a text that a look-up does not know.
const UNKNOWN: u32 = u32::MAX;
/// The text of every cell in a column whose type no table has.
pub(crate) const NESTED_VALUE: &str = "(a nested or binary value)";

pub(crate) struct TypedBatch {
    pub rows: usize,
    /// `None` for a list, a map, or a column that was not asked for.
    pub(super) columns: Vec<Option<TypedColumn>>,
}

pub(super) struct TypedColumn {
    pub dictionary: Arc<Dictionary>,
    /// Each value's place in the dictionary; `None` if that is simply the values in order.
    pub keys: Option<Vec<u32>>,
    /// The rows that have a value; `None` if all do.
    pub present: Option<Bits>,
}

/// Values that many batches may share, and which are then converted only once.
pub(super) struct Dictionary {
    values: Values,
    pub len: usize,
    numbers: OnceLock<Option<FixedVec>>,
    looked_up: OnceLock<Vec<u32>>,
    /// The length of its longest text.
    longest: OnceLock<Option<usize>>,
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

pub(super) enum Values {
    Whole(Vec<i64>, Meaning),
    /// With its decimal places.
    Long(Vec<i128>, u32),
    /// Not a number stands for none.
    Float(Vec<f64>),
    /// The values one after another, and where each ends.
    Text(Vec<u8>, Vec<usize>),
    /// A type that no table has.
    Other,
}

impl Values {
    pub fn texts<'t>(texts: impl Iterator<Item = &'t [u8]>) -> Self {
        let mut bytes = Vec::new();
        let mut ends = Vec::new();
        for text in texts {
            bytes.extend_from_slice(text);
            ends.push(bytes.len());
        }
        Self::Text(bytes, ends)
    }
}

impl Dictionary {
    pub fn new(values: Values, len: usize) -> Self {
        Self { values, len, numbers: OnceLock::new(), looked_up: OnceLock::new(), longest: OnceLock::new() }
    }

    /// `None` unless it holds text.
    #[inline]
    fn text(&self, key: usize) -> Option<&[u8]> {
        let Values::Text(bytes, ends) = &self.values else { return None };
        Some(&bytes[key.checked_sub(1).map_or(0, |before| ends[before])..ends[key]])
    }

    /// Whether the texts of `keys` come to `limit` bytes.
    pub fn is_text_over(&self, limit: usize, keys: &[u32]) -> bool {
        let Values::Text(_, ends) = &self.values else { return false };
        let longest =
            self.longest.get_or_init(|| (0..ends.len()).filter_map(|key| self.text(key)).map(<[u8]>::len).max());
        longest.unwrap_or(0) * keys.len() >= limit
            && keys.iter().filter_map(|key| self.text(*key as usize)).map(<[u8]>::len).sum::<usize>() >= limit
    }

    fn date(&self, key: usize, notation: &Notation) -> Option<Date> {
        let (number, per_day) = match &self.values {
            Values::Whole(numbers, Meaning::Day) => (numbers.get(key)?, 1),
            Values::Whole(numbers, Meaning::Time { per_second, is_utc: false }) => {
                (numbers.get(key)?, per_second * 86_400)
            }
            Values::Text(..) => {
                return Date::from_written(str::from_utf8(self.text(key)?).ok()?, notation).ok()?;
            }
            _ => return None,
        };
        // From 1900 to 9999, as in text.
        let days = Some(number / per_day).filter(|days| number % per_day == 0 && (-25_567..=2_932_896).contains(days));
        Some(Date::EPOCH + days? as i32)
    }

    /// Each value as its text would be read. `None` if one is not typed as a number in range.
    fn to_numbers(&self) -> Option<FixedVec> {
        let exact = |digits: i128, places: u32| from_scaled(digits, places).and_then(Fixed::from_decimal).map(Some);
        match &self.values {
            Values::Float(numbers) => {
                let likely = |places: &u32| narrow_floats(&numbers[..numbers.len().min(16)], *places).is_some();
                let general =
                    |number: &f64| if number.is_nan() { Some(None) } else { from_shortest(*number).map(Some) };
                let narrow = (0..=6).filter(likely).find_map(|places| narrow_floats(numbers, places));
                narrow.or_else(|| numbers.iter().map(general).collect())
            }
            Values::Whole(numbers, Meaning::Number(places)) => narrow_digits(numbers, *places)
                .or_else(|| numbers.iter().map(|number| exact((*number).into(), *places)).collect()),
            Values::Long(numbers, places) => narrow_digits(numbers, *places)
                .or_else(|| numbers.iter().map(|number| exact(*number, *places)).collect()),
            _ => None,
        }
    }
}

impl TypedColumn {
    fn key(&self, row: usize) -> Option<usize> {
        let value = self.present.as_ref().map_or(Some(row), |present| present.rank(row))?;
        Some(self.keys.as_ref().map_or(value, |keys| keys[value] as usize))
    }
}

impl TypedBatch {
    /// The cells of a row, as a CSV file would have them. Times in UTC are shown in `zone`.
    pub(super) fn fill(&self, row: usize, zone: Option<Zone>, cells: &mut CellBuffer) {
        cells.clear();
        for column in &self.columns {
            let (values, key) =
                column.as_ref().map_or((&Values::Other, None), |own| (&own.dictionary.values, own.key(row)));
            let text = match (values, key) {
                (Values::Other, _) => NESTED_VALUE.into(),
                (_, None) => "".into(),
                (Values::Text(..), Some(key)) => String::from_utf8_lossy(
                    column.as_ref().and_then(|own| own.dictionary.text(key)).unwrap_or_default(),
                ),
                (Values::Float(numbers), Some(key)) if numbers[key].is_nan() => "".into(),
                (Values::Float(numbers), Some(key)) => numbers[key].to_string().into(),
                (Values::Long(numbers, places), Some(key)) => decimal(numbers[key], *places).into(),
                (Values::Whole(numbers, meaning), Some(key)) => written(numbers[key], *meaning, zone).into(),
            };
            cells.push(&text);
        }
    }

    /// Whether fewer than half of its rows are distinct.
    pub(super) fn mostly_repeats(&self) -> bool {
        let mut cells = CellBuffer::default();
        let text_of = |row| {
            self.fill(row, None, &mut cells);
            cells.joined().to_owned()
        };
        2 * (0..self.rows).map(text_of).collect::<HashSet<_>>().len() < self.rows
    }

    /// `None` unless every row has a value.
    fn full(&self, column: usize) -> Option<&TypedColumn> {
        let is_full = |own: &&TypedColumn| own.keys.as_ref().map_or(own.dictionary.len, Vec::len) == self.rows;
        self.columns[column].as_ref().filter(is_full)
    }

    /// Each date with the number of rows that repeat it. `None` unless every cell is a date, or its midnight.
    pub(super) fn dates(&self, column: usize, notation: &Notation) -> Option<Vec<(Date, usize)>> {
        let TypedColumn { dictionary, keys, .. } = self.full(column)?;
        let mut runs = Vec::<(Date, usize)>::new();
        let mut last = None;
        let mut add = |key: usize, count: usize| {
            let known = last.filter(|(known, _)| *known == key);
            let (_, date) = *last.insert(known.or_else(|| Some((key, dictionary.date(key, notation)?)))?);
            match runs.last_mut().filter(|(last, _)| *last == date) {
                Some((_, rows)) => *rows += count,
                None => runs.push((date, count)),
            }
            Some(())
        };
        match keys {
            Some(keys) => keys.chunks(64).try_for_each(|keys| match word_of(keys, |key| *key != keys[0]) {
                0 => add(keys[0] as usize, keys.len()),
                _ => keys.chunk_by(|a, b| a == b).try_for_each(|run| add(run[0] as usize, run.len())),
            }),
            None => (0..self.rows).try_for_each(|row| add(row, 1)),
        }?;
        Some(runs)
    }

    /// Each row's number as its text would be read. `None` if a cell is not typed as a number in range.
    pub(super) fn numbers(&self, column: usize) -> Option<FixedVec> {
        let TypedColumn { dictionary, keys, present } = self.columns[column].as_ref()?;
        let values = match keys {
            // Some writers type a column without values as text.
            _ if dictionary.len == 0 && !matches!(dictionary.values, Values::Other) => FixedVec::Blank(0),
            None => dictionary.to_numbers()?,
            Some(keys) => dictionary.numbers.get_or_init(|| dictionary.to_numbers()).as_ref()?.gathered(keys),
        };
        Some(present.as_ref().map(|present| values.spread(present, self.rows)).unwrap_or(values))
    }

    /// `None` unless the column is text, and `find` knows each row's.
    pub(super) fn looked_up(&self, column: usize, find: &mut dyn FnMut(&[u8]) -> Option<u32>) -> Option<Vec<u32>> {
        let TypedColumn { dictionary, keys, .. } = self.full(column)?;
        let mut each =
            || (0..dictionary.len).map(|key| dictionary.text(key).and_then(&mut *find).unwrap_or(UNKNOWN)).collect();
        let found = match keys {
            Some(keys) => gather(dictionary.looked_up.get_or_init(each), keys),
            None => each(),
        };
        (!found.contains(&UNKNOWN)).then_some(found)
    }
}

/// The digits of numbers that fit a narrow column.
fn narrow_digits<T: Copy + Into<i128>>(numbers: &[T], places: u32) -> Option<FixedVec> {
    let fits = |number: &T| (*number).into().unsigned_abs() <= (Fixed::LIMIT.0 / Fixed::ONE.0) as u128;
    let cells = numbers.iter().map(|number| (*number).into() as i32);
    (places <= Fixed::PLACES && numbers.iter().all(fits)).then(|| FixedVec::Narrow { places, cells: cells.collect() })
}

/// `None` unless each number, rounded to a [`Fixed`], has at most `places` decimal places and nine digits.
fn narrow_floats(numbers: &[f64], places: u32) -> Option<FixedVec> {
    /// Adding this rounds a number, and leaves its digits in the lowest bits.
    const ROUNDER: f64 = (3_u64 << 51) as f64;
    let scale = f64::from(10_u32.pow(places));
    let mut faults = 0;
    // Half of what would round otherwise. Below 100,000, the errors of a float are ten times smaller still.
    let tolerance = 0.25 * scale / Fixed::ONE.0 as f64;
    let limit = (1e5 * scale).min(1e9);
    let mut cells = vec![0; numbers.len()];
    for (cell, number) in cells.iter_mut().zip(numbers) {
        let scaled = number * scale;
        let rounded = number * scale + ROUNDER;
        faults |= u64::from(((rounded - ROUNDER - scaled).abs() > tolerance) | (scaled.abs() > limit));
        *cell = if number.is_nan() { EMPTY } else { rounded.to_bits() as i32 };
    }
    (faults == 0).then_some(FixedVec::Narrow { places, cells })
}

/// The number that the shortest spelling of `number` stands for.
#[inline(always)]
fn from_shortest(number: f64) -> Option<Fixed> {
    let scaled = number * Fixed::ONE.0 as f64;
    let guess = Fixed((scaled + 0.5_f64.copysign(number)) as i64);
    // The spelling and the product are each within half a float's last place, which matters only near a tie.
    let is_clear = (scaled - guess.0 as f64).abs() < 0.5 - 2.0 * f64::EPSILON * scaled.abs();
    // No two decimals of up to 15 digits give the same float.
    if is_clear || number.abs() < 1e6 && guess.float() == number { Some(guess) } else { from_spelling(number) }
}

#[cold]
fn from_spelling(number: f64) -> Option<Fixed> {
    Fixed::from_decimal(number.to_string().parse().ok()?)
}

fn decimal(digits: i128, places: u32) -> String {
    from_scaled(digits, places).map_or_else(|| format!("{digits}e-{places}"), |number| number.normalize().to_string())
}

pub(super) fn since_1970(ticks: i64, per_second: i64) -> Option<DateTime<Utc>> {
    let nanoseconds = ticks.rem_euclid(per_second) * (1_000_000_000 / per_second);
    DateTime::from_timestamp(ticks.div_euclid(per_second), nanoseconds as u32)
}

fn written(number: i64, meaning: Meaning, zone: Option<Zone>) -> String {
    let text = match meaning {
        Meaning::Flag => Some((number != 0).to_string()),
        Meaning::Number(places) => Some(decimal(number.into(), places)),
        Meaning::Day => {
            DateTime::from_timestamp(number.saturating_mul(86_400), 0).map(|time| time.date_naive().to_string())
        }
        Meaning::Time { per_second, is_utc: false } => {
            since_1970(number, per_second).map(|time| time.naive_utc().to_string())
        }
        Meaning::Time { per_second, is_utc: true } => since_1970(number, per_second).map(|time| {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_are_read_as_their_spelling_would_be() {
        let mut random = fastrand::Rng::with_seed(6);
        let mut narrow = 0;
        for _ in 0..50_000 {
            let reach = 10_i64.pow(random.u32(1..11));
            let round = random.i64(-reach..reach) as f64 / 10_f64.powi(random.i32(0..8));
            let number = match random.u8(..5) {
                0 => round,
                2 => round / 7.0,
                3 => round + 5e-10,
                1 => round.next_up(),
                _ => round + f64::from(random.i8(..)) * 1e-11,
            };
            narrow += usize::from((0..=6).any(|places| narrow_floats(&[number], places).is_some()));
            let cells = Dictionary::new(Values::Float(vec![number, f64::NAN]), 2).to_numbers();
            let expected = from_spelling(number).map(|number| [Some(number), None]);
            assert_eq!(cells.map(|cells| [cells.get(0), cells.get(1)]), expected, "{number}");
        }
        assert!(narrow > 10_000);
    }
}
