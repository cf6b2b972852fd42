//! Dates and times as people type them.

use chrono::{NaiveDate, NaiveTime, TimeZone};
use maud::{Markup, html};

use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::Diagnostic;
use crate::basics::text::quoted;
use crate::language::Index;
use crate::server::route::invalid;
use crate::tables::named_date;

/// The first and the last day of a day, a month or a year.
fn days(text: &str) -> Option<(Date, Date)> {
    let day = |date: Date| (date, date);
    let month = |first: Date| (first, first.add_months(1) - 1);
    let in_format = |format: &str| NaiveDate::parse_from_str(text, format).ok();
    let formats =
        ["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%m-%d-%Y"];
    let numbers: Vec<&str> = text.split(['-', '/', '.']).collect();
    match numbers[..] {
        [year] if year.len() == 4 => {
            let first = Date::new(year.parse().ok()?, 1, 1)?;
            Some((first, first.add_months(12) - 1))
        }
        [year, number] if year.len() == 4 && number.len() <= 2 => {
            Date::new(year.parse().ok()?, number.parse().ok()?, 1).map(month)
        }
        _ if let Some(date) = named_date(text) => Some(day(date)),
        _ if let Some(first) = named_date(&format!("1 {text}")) => Some(month(first)),
        _ => {
            let has_year = text.len() == 8 && numbers.len() == 1 || numbers.iter().any(|number| number.len() == 4);
            let readings = formats.into_iter().filter_map(in_format).filter(|_| has_year);
            let mut dates = readings.filter_map(|date| date.to_string().parse::<Date>().ok());
            // 03/04/2022 is March to some and April to others.
            dates.next().filter(|first| dates.all(|other| other == *first)).map(day)
        }
    }
}

fn period(text: &str) -> Result<Option<(Date, Date)>, Diagnostic> {
    let text = text.trim();
    let unreadable = || {
        invalid(format!("{} is not a date, or could be two", quoted(text)))
            .fix("write it like 2022-03-31 or 31 Mar 2022")
    };
    (!text.is_empty()).then(|| days(text).ok_or_else(unreadable)).transpose()
}

/// The day from whose close a period is measured, or `None` for no text. For a month or a year it is the day before, so
/// that the return of its first day counts.
pub(super) fn base_day(text: &str) -> Result<Option<Date>, Diagnostic> {
    Ok(period(text)?.map(|(first, last)| if first < last { first - 1 } else { first }))
}

/// `None` for no text. A month or a year stands for its last day.
pub(super) fn last_day(text: &str) -> Result<Option<Date>, Diagnostic> {
    Ok(period(text)?.map(|(_, last)| last))
}

/// A time without an offset is on the index's own clock.
pub(super) fn moment(text: &str, index: &Index) -> Result<Option<Moment>, Diagnostic> {
    let text = text.trim();
    // An address that was put together by hand has a space for the plus of an offset.
    if let Some(moment) = [text, &text.replace(' ', "+")].iter().find_map(|text| text.parse().ok()) {
        return Ok(Some(moment));
    }
    let clock =
        |text: &str| ["%H:%M:%S", "%H:%M"].iter().find_map(|format| NaiveTime::parse_from_str(text, format).ok());
    let timed = text.rsplit_once([' ', 'T']).and_then(|(date, time)| Some((date, clock(time)?)));
    let Some(date) = last_day(timed.map_or(text, |(date, _)| date))? else { return Ok(None) };
    let instant = timed
        .zip(index.at(date).hours.as_ref())
        .and_then(|((_, time), hours)| hours.time_zone.0.from_local_datetime(&date.civil().and_time(time)).earliest());
    Ok(Some(instant.map_or(Moment::Day(date), |instant| Moment::At(instant.fixed_offset()))))
}

/// A plain field, as a browser's own would hide what was mistyped.
pub(super) fn date_field(label: &str, name: &str, text: &str) -> Markup {
    html! { label { (label) input.day name=(name) value=(text) placeholder="YYYY-MM-DD"; } }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_spellings_are_read_and_doubtful_ones_refused() {
        for text in [
            "2022-3-31",
            "2022/03/31",
            "31.03.2022",
            "20220331",
            "31 Mar 2022",
            "March 31, 2022",
            "3/31/2022",
            "2022-03",
            "Mar 2022",
        ] {
            assert_eq!(last_day(text).unwrap(), Date::new(2022, 3, 31), "{text}");
        }
        assert_eq!(base_day(" 2022 ").unwrap(), Date::new(2021, 12, 31));
        assert_eq!(base_day("2022-03-01").unwrap(), Date::new(2022, 3, 1));
        for text in ["03/04/2022", "2022-02-30", "22-03-31", "soon"] {
            assert!(last_day(text).is_err(), "{text}");
        }
    }
}
