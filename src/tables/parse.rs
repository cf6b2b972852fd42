//! One cell's text to a typed value.

use std::borrow::Cow;
use std::sync::Arc;

use chrono::{DateTime, NaiveTime, TimeZone};
use rust_decimal::Decimal;

use super::cells::Cells;
use super::notation::{DateOrder, DecimalMark, Marks, Notation, is_digit_space, marks_of};
use super::row::trim;
use crate::basics::date::{Date, Instant, Moment};
use crate::basics::fixed_vec::SCALE;
use crate::basics::number::Fixed;
use crate::basics::text::suggest;

/// Why a cell cannot be read, as the end of a sentence about it, and the fix.
pub(crate) struct Unreadable {
    pub cause: &'static str,
    pub fix: Cow<'static, str>,
}

impl Unreadable {
    /// Whether a setting would make the cell readable.
    pub fn is_ambiguous(&self) -> bool {
        self.cause.starts_with("is ambiguous")
    }
}

fn unreadable(cause: &'static str, fix: impl Into<Cow<'static, str>>) -> Unreadable {
    Unreadable { cause, fix: fix.into() }
}

/// Whether trimmed `text` is empty, or is what some program writes for a missing number or date.
pub(crate) fn is_missing(text: &str) -> bool {
    const WORDS: [&str; 12] = ["", ".", "NA", "N/A", "#N/A", "#Н/Д", "NaN", "NaT", "null", "-", "\u{2013}", "\u{2014}"];
    WORDS.iter().any(|word| word.eq_ignore_ascii_case(text))
}

pub(crate) trait FromCell: Sized {
    /// Whether a word such as `NA` stands for no value. In an id or a name it is itself.
    const HAS_MISSING_WORDS: bool = false;

    /// `text` is trimmed and not empty.
    fn from_cell(text: &str, notation: &Notation) -> Result<Self, Unreadable>;

    /// The value of a cell as it is written; `None` if it has none.
    #[inline(never)]
    fn from_written(cell: &str, notation: &Notation) -> Result<Option<Self>, Unreadable> {
        match trim(cell) {
            "" => Ok(None),
            text => match Self::from_cell(text, notation) {
                Err(_) if Self::HAS_MISSING_WORDS && is_missing(text) => Ok(None),
                read => read.map(Some),
            },
        }
    }

    /// A short cut for the usual spelling, for types that fill long tables.
    #[inline(always)]
    fn from_plain(_: Cells<'_>, _at: usize, _: &Notation) -> Option<Self> {
        None
    }
}

/// One of a few words, in any letter case.
pub(crate) trait Keyword: Copy + PartialEq + 'static {
    const WORDS: &'static [(&'static str, Self)];

    fn words() -> Vec<&'static str> {
        Self::WORDS.iter().map(|(word, _)| *word).collect()
    }

    fn word(self) -> &'static str {
        Self::WORDS.iter().find(|(_, keyword)| *keyword == self).map_or("", |(word, _)| word)
    }
}

impl<K: Keyword> FromCell for K {
    #[inline(always)]
    fn from_plain(cells: Cells<'_>, at: usize, _: &Notation) -> Option<Self> {
        let cell = cells.bytes(at);
        K::WORDS.iter().find(|(word, _)| word.as_bytes() == cell).map(|(_, keyword)| *keyword)
    }

    fn from_cell(text: &str, _: &Notation) -> Result<Self, Unreadable> {
        let found = K::WORDS.iter().find(|(word, _)| word.eq_ignore_ascii_case(text)).or_else(|| {
            let text = text.replace([' ', '-'], "_");
            K::WORDS.iter().find(|(word, _)| word.eq_ignore_ascii_case(&text))
        });
        let words = K::WORDS.iter().map(|(word, _)| *word);
        found.map(|(_, keyword)| *keyword).ok_or_else(|| unreadable("is unknown", suggest(text, words)))
    }
}

impl FromCell for Arc<str> {
    fn from_cell(text: &str, _: &Notation) -> Result<Self, Unreadable> {
        Ok(text.into())
    }
}

impl FromCell for bool {
    #[inline]
    fn from_plain(cells: Cells<'_>, at: usize, _: &Notation) -> Option<Self> {
        cells.get(at).parse().ok()
    }

    fn from_cell(text: &str, _: &Notation) -> Result<Self, Unreadable> {
        match text.to_lowercase().as_str() {
            "true" | "yes" | "y" | "1" | "1.0" | "истина" | "да" => Ok(true),
            "false" | "no" | "n" | "0" | "0.0" | "ложь" | "нет" => Ok(false),
            _ => Err(unreadable("is neither true nor false", "write true or false")),
        }
    }
}

fn not_a_number() -> Unreadable {
    unreadable("is not a number", "write digits alone, like 99.5, or leave the cell empty if there is no value")
}

fn too_large() -> Unreadable {
    unreadable("is too large", "check its units and its decimal mark")
}

/// The usual spelling of a number, unsigned digits with at most one point, as its digits and decimal places.
#[inline]
fn plain_number(text: &str, notation: &Notation) -> Option<(i64, u32)> {
    if text.len() > 18 || text == "." {
        return None;
    }
    let mut digits = 0_i64;
    let mut point = usize::MAX;
    for (at, byte) in text.bytes().enumerate() {
        match byte.wrapping_sub(b'0') {
            digit @ ..=9 => digits = digits * 10 + i64::from(digit),
            _ if byte == b'.' && point == usize::MAX => point = at,
            _ => return None,
        }
    }
    let places = text.len().saturating_sub(point).saturating_sub(1) as u32;
    (notation.trusts_points || places != 3).then_some((digits, places))
}

/// Any other spelling, rewritten with a decimal point and no grouping.
fn respell_number(text: &str, notation: &Notation) -> Result<String, Unreadable> {
    let (mantissa, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
    let mark = match marks_of(mantissa) {
        Marks::None => DecimalMark::Point,
        Marks::Settled(mark) => mark,
        Marks::Open(mark) if !exponent.is_empty() => mark,
        Marks::Open(mark) => notation.decimal_mark(mark).ok_or_else(|| {
            unreadable(
                "is ambiguous: its mark may separate decimals or thousands",
                "put `decimal_mark: comma` or `decimal_mark: point` in format.yaml in the data folder",
            )
        })?,
    };
    let (point, grouping) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let unsigned = mantissa.strip_prefix(['-', '\u{2212}', '+']).unwrap_or(mantissa);
    let sign = if mantissa.starts_with(['-', '\u{2212}']) { "-" } else { "" };
    let (whole, fraction) = unsigned.split_once(point).unwrap_or((unsigned, ""));
    let groups: Vec<&str> = whole.split(|c| c == grouping || is_digit_space(c)).collect();
    let whole = groups.concat();
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let grouped = groups.len() == 1 || (1..=3).contains(&groups[0].len()) && groups[1..].iter().all(|g| g.len() == 3);
    let power = exponent.get(1..).is_none_or(|power| power.parse::<i32>().is_ok());
    if !(grouped && power && digits(&whole) && digits(fraction)) || whole.len() + fraction.len() == 0 {
        return Err(not_a_number());
    }
    Ok(format!("{sign}0{whole}.{fraction}{}{exponent}", if fraction.is_empty() { "0" } else { "" }))
}

/// No count, price or amount is larger, and products of such numbers stay within a decimal.
const LARGEST: f64 = 1e15;

impl FromCell for Decimal {
    const HAS_MISSING_WORDS: bool = true;

    fn from_cell(text: &str, notation: &Notation) -> Result<Self, Unreadable> {
        if let Some((digits, places)) = plain_number(text, notation).filter(|(digits, _)| *digits <= LARGEST as i64) {
            return Ok(Decimal::new(digits, places));
        }
        let text = respell_number(text, notation)?;
        let size = text.parse::<f64>().map_err(|_| not_a_number())?.abs();
        if size > LARGEST {
            return Err(too_large());
        }
        let exact = if text.contains(['e', 'E']) { Decimal::from_scientific(&text) } else { text.parse() };
        exact.map(|number| number.normalize()).or(if size < 1e-12 { Ok(Decimal::ZERO) } else { Err(not_a_number()) })
    }
}

impl FromCell for f64 {
    const HAS_MISSING_WORDS: bool = true;

    fn from_cell(text: &str, notation: &Notation) -> Result<Self, Unreadable> {
        let number = match plain_number(text, notation) {
            Some(_) => text.parse::<f64>(),
            None => respell_number(text, notation)?.parse(),
        };
        number.map_err(|_| not_a_number()).and_then(|n| if n.abs() <= LARGEST { Ok(n) } else { Err(too_large()) })
    }
}

impl FromCell for Fixed {
    const HAS_MISSING_WORDS: bool = true;

    fn from_cell(text: &str, notation: &Notation) -> Result<Self, Unreadable> {
        let fixed = match plain_number(text, notation) {
            Some((digits, places @ ..=Fixed::PLACES)) => {
                Fixed::from_raw(i128::from(digits) * i128::from(SCALE[places as usize]))
            }
            _ => Fixed::from_decimal(Decimal::from_cell(text, notation)?),
        };
        fixed.ok_or_else(too_large)
    }

    #[inline(always)]
    fn from_plain(cells: Cells<'_>, at: usize, notation: &Notation) -> Option<Self> {
        let (digits, places) = cells.short_number(at).filter(|(_, places)| notation.trusts_points || *places != 3)?;
        Some(Fixed(digits * SCALE[places as usize]))
    }
}

fn parse_date(text: &str, notation: &Notation) -> Result<Date, Unreadable> {
    let invalid = || unreadable("is not a date", "write it like 2019-12-31 or 31.12.2019, with a four-digit year");
    let parts: Vec<&str> = match text.len() {
        8 if text.bytes().all(|byte| byte.is_ascii_digit()) => vec![&text[..4], &text[4..6], &text[6..]],
        _ => text.split(['-', '.', '/']).collect(),
    };
    let numbers: Option<Vec<u16>> = parts.iter().map(|part| part.parse().ok()).collect();
    let Some(&[first, second, third]) = numbers.as_deref() else { return Err(invalid()) };
    let (year, month, day) = if parts[0].len() == 4 {
        (first, second, third)
    } else if parts[2].len() != 4 {
        return Err(invalid());
    } else {
        let order = match (first, second) {
            _ if text.contains('.') => Some(DateOrder::DayFirst),
            _ if first == second => Some(DateOrder::DayFirst),
            (13.., _) => notation.format.date_order.or(Some(DateOrder::DayFirst)),
            (_, 13..) => notation.format.date_order.or(Some(DateOrder::MonthFirst)),
            _ => notation.date_order(),
        };
        match order {
            Some(DateOrder::DayFirst) => (third, second, first),
            Some(DateOrder::MonthFirst) => (third, first, second),
            None => {
                return Err(unreadable(
                    "is ambiguous: the day or the month may come first",
                    "put `date_order: day_first` or `date_order: month_first` in format.yaml in the data folder",
                ));
            }
        }
    };
    Date::new(year.into(), month.into(), day.into()).ok_or_else(invalid)
}

/// A date with the month in words, such as `Feb 01, 2046`, `01-Feb-2046` or `Thu 1 February 2046`.
pub(crate) fn named_date(text: &str) -> Option<Date> {
    let mut month = None;
    let mut numbers = Vec::new();
    for word in text.split([' ', ',', '-', '/', '.', '\u{a0}']).filter(|word| !word.is_empty()) {
        match (word.parse::<u16>(), word.parse::<chrono::Month>()) {
            (Ok(number), _) => numbers.push((number, word.len())),
            (_, Ok(named)) if month.is_none() => month = Some(named),
            _ if word.parse::<chrono::Weekday>().is_ok() => {}
            _ => return None,
        }
    }
    match numbers[..] {
        [(day, ..=2), (year, 4)] | [(year, 4), (day, ..=2)] => {
            Date::new(year.into(), month?.number_from_month(), day.into())
        }
        _ => None,
    }
}

/// The date and the time of day, leaving out a midnight that a spreadsheet has added to a date.
fn split_time(text: &str) -> (&str, Option<&str>) {
    match text.split_once(['T', 't', ' ']) {
        Some((date, time)) if time.chars().all(|c| matches!(c, '0' | ':' | '.' | ' ')) => (date, None),
        Some((date, time)) => (date, Some(time.trim())),
        None => (text, None),
    }
}

impl FromCell for Date {
    const HAS_MISSING_WORDS: bool = true;

    fn from_plain(cells: Cells<'_>, at: usize, _: &Notation) -> Option<Self> {
        let [a, b, c, d, b'-', e, f, b'-', g, h] = *cells.bytes(at) else { return None };
        let number = |digits: &[u8]| {
            digits.iter().try_fold(0, |number, digit| Some(number * 10 + char::from(*digit).to_digit(10)?))
        };
        Date::new(number(&[a, b, c, d])? as i32, number(&[e, f])?, number(&[g, h])?)
    }

    fn from_cell(text: &str, notation: &Notation) -> Result<Self, Unreadable> {
        // Any time of day but midnight is not dropped: depending on its zone, it may belong to another date.
        let (date, time) = split_time(text);
        parse_date(if time.is_none() { date } else { text }, notation)
            .or_else(|why| named_date(text).or_else(|| date_of_midnight(text, notation)).ok_or(why))
    }
}

/// The date that a midnight with an offset shows.
fn date_of_midnight(text: &str, notation: &Notation) -> Option<Date> {
    let time = Instant::from_cell(text, notation).ok()?;
    let in_utc = notation.stores_utc.then(|| time.to_utc().fixed_offset());
    [Some(time), in_utc].into_iter().flatten().find(|time| time.time() == NaiveTime::MIN).map(Date::of)
}

impl FromCell for Instant {
    const HAS_MISSING_WORDS: bool = true;

    fn from_cell(text: &str, notation: &Notation) -> Result<Self, Unreadable> {
        let invalid = || unreadable("is not a time", "write it like 2019-12-31T18:45:00+03:00");
        if let Ok(time) = DateTime::parse_from_rfc3339(text) {
            return if text.starts_with("19") || text >= "2" { Ok(time) } else { Err(invalid()) };
        }
        let (date, time) = text.split_once(['T', 't', ' ']).ok_or_else(invalid)?;
        let date = parse_date(date, notation)?;
        let time = time.trim();
        for layout in ["%H:%M:%S%.f", "%H:%M"] {
            if let Ok(time) = DateTime::parse_from_str(&format!("{date} {time}"), &format!("%F {layout} %#z")) {
                return Ok(time);
            }
            if let Ok(time) = NaiveTime::parse_from_str(time, layout) {
                let zone = notation.format.time_zone.ok_or_else(|| {
                    unreadable(
                        "has no offset from UTC",
                        "add one, like +03:00, or put `time_zone: Europe/Moscow` in format.yaml in the data folder",
                    )
                })?;
                let local = zone.0.from_local_datetime(&date.civil().and_time(time)).single();
                let unclear = || unreadable("falls in a change of the clocks", "add its offset from UTC, like +01:00");
                return local.map(|time| time.fixed_offset()).ok_or_else(unclear);
            }
        }
        Err(invalid())
    }
}

impl FromCell for Moment {
    const HAS_MISSING_WORDS: bool = true;

    fn from_cell(text: &str, notation: &Notation) -> Result<Self, Unreadable> {
        match split_time(text) {
            (date, None) => parse_date(date, notation).map(Self::Day),
            _ => Instant::from_cell(text, notation).map(Self::At),
        }
        .or_else(|why| named_date(text).map(Self::Day).ok_or(why))
    }
}
