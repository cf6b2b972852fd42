//! A seeded market, which can be written as it stood on any of its days.

use std::collections::BTreeMap;
use std::ops::Range;

use chrono::{Datelike, NaiveDate};

use super::bonds;
use super::dice::Dice;
use crate::support::Scratch;

/// A table's header, and each row with the day on which it arrives.
type ArrivingRows = (&'static str, Vec<(NaiveDate, String)>);

/// A market of more instruments than this has fewer days.
const LARGE: usize = 500;

pub struct Market {
    /// The trading days.
    pub days: Vec<NaiveDate>,
    tables: BTreeMap<&'static str, ArrivingRows>,
    /// The bonds that trade from the first day to the last, which decisions may name.
    pub lasting_bonds: Vec<String>,
    /// The day on which each bond is repaid, by its number.
    pub ends: Vec<NaiveDate>,
}

pub fn day(text: &str) -> NaiveDate {
    text.parse().unwrap()
}

/// The close at which most indices start.
pub const INCEPTION: &str = "2021-01-29";

impl Market {
    pub fn new(dice: &mut Dice, size: Range<usize>) -> Self {
        let size = dice.whole(size);
        let (first, last) = if size > LARGE { ("2020-12-14", "2021-03-05") } else { ("2020-10-01", "2021-06-04") };
        let mut market =
            Self { days: Vec::new(), tables: BTreeMap::new(), lasting_bonds: Vec::new(), ends: Vec::new() };
        let weekdays = day(first).iter_days().filter(|date| date.weekday().number_from_monday() < 6);
        for date in weekdays.take_while(|date| *date <= day(last)) {
            if date != day(INCEPTION) && dice.one_in(25) {
                market.known("calendar", "date,open", format!("{date},false"));
                market.known("calendars", "calendar,date,open", format!("OTHER,{date},false"));
            } else {
                market.days.push(date);
            }
        }
        market.known("calendar", "date,open", "2020-01-01,false".into());
        // The other calendar also closes one Wednesday.
        if market.days.contains(&day("2021-02-10")) {
            market.known("calendars", "calendar,date,open", "OTHER,2021-02-10,false".into());
        }
        market.add_rates(dice);
        for number in 0..size {
            bonds::add(&mut market, dice, number, size);
        }
        market
    }

    pub fn last_day(&self) -> NaiveDate {
        self.days[self.days.len() - 1]
    }

    pub fn is_outstanding(&self, number: &str, date: NaiveDate) -> bool {
        date < self.ends[number.parse::<usize>().unwrap()]
    }

    /// A trading day after the inception.
    pub fn some_day(&self, dice: &mut Dice) -> NaiveDate {
        dice.pick(&self.days[self.days.partition_point(|date| *date <= day(INCEPTION))..])
    }

    /// Adds a row that arrives on `date`.
    pub fn dated(&mut self, date: NaiveDate, table: &'static str, header: &'static str, row: String) {
        self.tables.entry(table).or_insert((header, Vec::new())).1.push((date, row));
    }

    /// Adds a row that is there from the start.
    pub fn known(&mut self, table: &'static str, header: &'static str, row: String) {
        self.dated(NaiveDate::MIN, table, header, row);
    }

    fn add_rates(&mut self, dice: &mut Dice) {
        let mut euro = 1.2;
        let mut rouble = 75.0;
        let mut shares = 3000.0;
        for date in day("2018-09-01").iter_days().take_while(|date| *date < day("2021-07-01")) {
            if date.day() == 1 {
                self.dated(date, "series", "date,id,value", format!("{date},CPI,{:.3}", dice.number(100.0..102.0)));
            }
            if date < self.days[0] && date.weekday().number_from_monday() < 6 {
                self.known("series", "date,id,value", format!("{date},RATE,2"));
            }
        }
        for date in self.days.clone() {
            euro *= dice.number(0.994..1.006);
            rouble *= dice.number(0.99..1.01);
            shares *= dice.number(0.98..1.021);
            for row in [format!("EUR,USD,{euro:.5}"), format!("USD,RUB,{rouble:.4}")] {
                self.dated(date, "fx", "date,from,to,rate", format!("{date},{row}"));
            }
            let rate = dice.number(1.9..2.1);
            for row in [format!("SHARES,{shares:.2}"), format!("RATE,{rate:.3}"), format!("USDEUR,{:.5}", 0.999 / euro)]
            {
                self.dated(date, "series", "date,id,value", format!("{date},{row}"));
            }
        }
    }

    /// Writes the rows that have arrived by `last`.
    pub fn write(&self, scratch: &Scratch, folder: &str, last: NaiveDate) {
        for (name, (header, rows)) in &self.tables {
            let mut rows: Vec<_> = rows.iter().filter(|(date, _)| *date <= last).collect();
            rows.sort_by_key(|(date, _)| *date);
            let lines: String = rows.iter().map(|(_, row)| format!("{row}\n")).collect();
            scratch.write(&format!("{folder}/{name}.csv"), format!("{header}\n{lines}"));
        }
    }
}
