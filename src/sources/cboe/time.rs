//! When the quotes of a download are from. Its title gives only the time of the download, by the browser's clock.

use chrono::{Datelike, FixedOffset, NaiveTime, TimeZone};
use chrono_tz::America::New_York;

use crate::basics::date::{Date, Instant};
use crate::language::spec::Weekday;
use crate::tables::named_date;

/// The session of index options, in New York.
const OPEN: NaiveTime = NaiveTime::from_hms_opt(9, 30, 0).expect("a time of day");
const CLOSE: NaiveTime = NaiveTime::from_hms_opt(16, 15, 0).expect("a time of day");

/// The names that browsers give zones instead of an offset, each with its hours east of Greenwich.
const ZONES: [(&str, i32); 15] = [
    ("EST", -5),
    ("EDT", -4),
    ("CST", -6),
    ("CDT", -5),
    ("MST", -7),
    ("MDT", -6),
    ("PST", -8),
    ("PDT", -7),
    ("GMT", 0),
    ("UTC", 0),
    ("BST", 1),
    ("CET", 1),
    ("CEST", 2),
    ("EET", 2),
    ("EEST", 3),
];

pub(super) fn in_new_york(date: Date, time: NaiveTime) -> Option<Instant> {
    New_York.from_local_datetime(&date.civil().and_time(time)).single().map(|time| time.fixed_offset())
}

/// The time in a title such as `Date: August 28, 2026 at 3:19 PM EDT` or `Jul 21 2026 @ 16:00 ET`, by New York's clock.
pub(super) fn in_title(title: &str) -> Option<Instant> {
    let words: Vec<&str> = title.split([' ', ',', '"', ';', '\u{a0}', '\u{202f}']).collect();
    let words: Vec<&str> = words.into_iter().filter(|word| !["", "at", "@"].contains(word)).collect();
    (3..words.len()).find_map(|at| {
        let date = named_date(&words[at - 3..at].join(" "))?;
        let (clock, zone) = match words[at..] {
            [clock, half, zone, ..] if ["AM", "PM"].contains(&&*half.to_uppercase()) => {
                (NaiveTime::parse_from_str(&format!("{clock} {half}"), "%I:%M %p").ok()?, zone)
            }
            [clock, zone, ..] => (NaiveTime::parse_from_str(clock, "%H:%M").ok()?, zone),
            _ => return None,
        };
        if ["ET", "EST", "EDT"].contains(&zone) {
            return in_new_york(date, clock);
        }
        let time = offset(zone)?.from_local_datetime(&date.civil().and_time(clock)).single()?;
        Some(time.with_timezone(&New_York).fixed_offset())
    })
}

/// Of a zone such as `PDT`, `GMT-4` or `GMT+5:30`.
fn offset(zone: &str) -> Option<FixedOffset> {
    let (name, shift) = zone.split_at(zone.find(['+', '-']).unwrap_or(zone.len()));
    let (_, own_hours) = ZONES.iter().find(|(known, _)| *known == name)?;
    let (hours, minutes) = shift.split_once(':').unwrap_or((shift, "0"));
    let hours = if hours.is_empty() { 0 } else { i32::from(hours.parse::<i8>().ok()?) };
    let minutes = i32::from(minutes.parse::<u8>().ok()?) * if shift.starts_with('-') { -1 } else { 1 };
    FixedOffset::east_opt(3600 * (own_hours + hours) + 60 * minutes)
}

/// The close before `time`, if the market is closed then.
pub(super) fn last_close(time: Instant) -> Option<Instant> {
    let today = Date::of(time);
    if is_trading_day(today) && (OPEN..=CLOSE).contains(&time.time()) {
        return None;
    }
    let latest = if time.time() > CLOSE { today } else { today - 1 };
    in_new_york((latest - 7).through(latest).rfind(|day| is_trading_day(*day))?, CLOSE)
}

/// By the exchange's standing holidays.
fn is_trading_day(date: Date) -> bool {
    let civil = date.civil();
    let is_nth = |week, weekday: Weekday| weekday.in_month_of(date, week) == date;
    // One that falls on a weekend is kept on the nearest weekday.
    let is_kept_for = |day: u32| match civil.day().cmp(&day) {
        std::cmp::Ordering::Equal => true,
        std::cmp::Ordering::Less => civil.day() + 1 == day && date.days_from_monday() == Weekday::Friday as i32,
        std::cmp::Ordering::Greater => civil.day() == day + 1 && date.days_from_monday() == Weekday::Monday as i32,
    };
    let is_holiday = match date.month() {
        1 => is_kept_for(1) || is_nth(3, Weekday::Monday),
        2 => is_nth(3, Weekday::Monday),
        3 | 4 => easter(civil.year()) == Some(date + 2),
        5 => civil.day() > 24 && date.days_from_monday() == Weekday::Monday as i32,
        6 => civil.year() >= 2022 && is_kept_for(19),
        7 => is_kept_for(4),
        9 => is_nth(1, Weekday::Monday),
        11 => is_nth(4, Weekday::Thursday),
        12 => is_kept_for(25),
        _ => false,
    };
    !date.is_weekend() && !is_holiday
}

/// By Gauss's method, with the constants of the years 1900 to 2099.
fn easter(year: i32) -> Option<Date> {
    let to_full_moon = (19 * (year % 19) + 24) % 30;
    let to_sunday = (2 * (year % 4) + 4 * (year % 7) + 6 * to_full_moon + 5) % 7;
    let is_a_week_early = to_sunday == 6 && to_full_moon >= 28;
    Some(Date::new(year, 3, 22)? + to_full_moon + to_sunday - if is_a_week_early { 7 } else { 0 })
}
