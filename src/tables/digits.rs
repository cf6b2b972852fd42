//! Numbers and times as text, without the formatting machinery, which would take most of the time of a long output.

use chrono::{Datelike, Timelike};
use rust_decimal::Decimal;

use crate::basics::date::Moment;

#[inline]
pub(crate) fn push_decimal(number: Decimal, out: &mut Vec<u8>) {
    let mut buffer = itoa::Buffer::new();
    let size = number.mantissa().unsigned_abs();
    let places = number.scale() as usize;
    let digits = match u64::try_from(size) {
        Ok(small) => buffer.format(small),
        Err(_) => buffer.format(size),
    };
    let (whole, fraction) = digits.as_bytes().split_at(digits.len().saturating_sub(places));
    if number.is_sign_negative() && size > 0 {
        out.push(b'-');
    }
    out.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
    if places > 0 {
        out.push(b'.');
        out.resize(out.len() + places - fraction.len(), b'0');
        out.extend_from_slice(fraction);
    }
}

fn two(number: u32) -> [u8; 2] {
    [b'0' + (number / 10 % 10) as u8, b'0' + (number % 10) as u8]
}

#[inline]
pub(crate) fn push_moment(moment: Moment, out: &mut Vec<u8>) {
    let date = moment.date().civil();
    let [c, e] = two(date.year() as u32 / 100);
    let [y, r] = two(date.year() as u32);
    let [m, n] = two(date.month());
    let [d, a] = two(date.day());
    let Moment::At(instant) = moment else { return out.extend_from_slice(&[c, e, y, r, b'-', m, n, b'-', d, a]) };
    let time = instant.time();
    let offset = instant.offset().local_minus_utc();
    if time.nanosecond() >= 1_000_000_000 || offset % 60 != 0 {
        return out.extend_from_slice(moment.to_string().as_bytes());
    }
    let [h, o] = two(time.hour());
    let [i, u] = two(time.minute());
    let [s, k] = two(time.second());
    out.extend_from_slice(&[c, e, y, r, b'-', m, n, b'-', d, a, b'T', h, o, b':', i, u, b':', s, k]);
    let mut nanoseconds = time.nanosecond();
    out.extend((nanoseconds > 0).then_some(b'.'));
    while nanoseconds > 0 {
        let group = nanoseconds / 1_000_000;
        let [tens, ones] = two(nanoseconds / 1_000_000);
        out.extend_from_slice(&[b'0' + (group / 100) as u8, tens, ones]);
        nanoseconds = nanoseconds % 1_000_000 * 1000;
    }
    let [h, o] = two(offset.unsigned_abs() / 3600);
    let [i, u] = two(offset.unsigned_abs() / 60 % 60);
    out.extend_from_slice(&[if offset < 0 { b'-' } else { b'+' }, h, o, b':', i, u]);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(push: impl Fn(&mut Vec<u8>)) -> String {
        let mut bytes = Vec::new();
        push(&mut bytes);
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn numbers_are_written_as_they_are_read() {
        for number in ["0", "0.00", "-0.05", "100.10", "1234", "0.0000000001", "-79228162514264337593543950.335"] {
            assert_eq!(text(|out| push_decimal(number.parse().unwrap(), out)), number);
        }
    }

    #[test]
    fn times_are_written_as_they_are_read() {
        let times = [
            "2019-03-04",
            "2019-12-31T23:05:09+03:00",
            "1999-01-01T00:00:00.120-05:30",
            "2026-07-01T10:00:00.000001+00:00",
            "2016-12-31T23:59:60+00:00",
        ];
        for time in times {
            assert_eq!(text(|out| push_moment(time.parse().unwrap(), out)), time);
        }
    }
}
