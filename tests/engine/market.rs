//! Three made-up government bonds, as a data folder and as events, with a price index PX and a total return index TR.
//!
//! Both start at 100 on 26 February 2021 with A and B. A pays 40 on 10 March; B and C pay no coupons. C trades from
//! 15 March, and so joins on 1 June.

// The tests of the stream and of the ledger each use their own part of this.
#![allow(dead_code)]

use chrono::{Datelike, NaiveDate};

use crate::support::{Outcome, Record, Scratch, records};

pub const FIRST: &str = "2020-11-02";
pub const START: &str = "2021-02-26";

pub fn weekdays(from: &str, to: &str) -> Vec<NaiveDate> {
    let [from, to] = [from, to].map(|date| date.parse::<NaiveDate>().unwrap());
    from.iter_days().take_while(|day| *day <= to).filter(|day| day.weekday().number_from_monday() < 6).collect()
}

/// The day's weighted average price of each bond that trades.
pub fn quotes(day: NaiveDate) -> Vec<(&'static str, f64)> {
    let wobble = |step: u32| f64::from(day.ordinal() * step % 97) / 100.0;
    let all = [("A", 101.0 + wobble(13)), ("B", 80.0 + wobble(29)), ("C", 70.0 + wobble(41))];
    all.into_iter().filter(|(id, _)| *id != "C" || day.to_string().as_str() >= "2021-03-15").collect()
}

pub fn price(id: &str, day: &str) -> f64 {
    quotes(day.parse().unwrap()).into_iter().find(|quote| quote.0 == id).unwrap().1
}

pub fn prices(from: &str, to: &str) -> String {
    let rows = |day| quotes(day).into_iter().map(move |(id, price)| format!("{day},{id},{price:.2}\n"));
    "date,id,price\n".to_owned() + &weekdays(from, to).into_iter().flat_map(rows).collect::<String>()
}

pub fn define(scratch: &Scratch, code: &str, parent: &str, more: &str) {
    let own = "rounding: { value: 10 }\neligibility: { quote_presence: null }";
    let text = format!("code: {code}\nextends: {parent}\ninception: {{ date: {START}, value: 100 }}\n{own}\n{more}\n");
    scratch.write(&format!("indices/{code}.yaml"), text);
}

/// With prices up to `last`.
pub fn market(last: &str) -> Scratch {
    let scratch = Scratch::new();
    let bond = |(id, volume)| format!("{id},State,government,RUB,1000,{volume},2024-03-10,2020-01-10,false\n");
    let bonds = [("A", 2_000_000), ("B", 1_000_000), ("C", 3_000_000)].map(bond).concat();
    let header = "id,issuer,sector,currency,face_value,volume,maturity_date,issue_date,in_default";
    scratch.write("data/bonds.csv", format!("{header}\n{bonds}"));
    let coupon = |year: i32| format!("A,{year}-03-10,coupon,40,{}-03-10\n", year - 1);
    let coupons: String = (2021..=2024).map(coupon).collect();
    let principal = "B,2024-03-10,principal,1000,\nC,2024-03-10,principal,1000,\n";
    scratch.write("data/cashflows.csv", format!("id,date,type,amount,start\n{coupons}{principal}"));
    scratch.write("data/calendar.csv", "date,open\n2020-01-01,false\n");
    scratch.write("data/prices.csv", prices(FIRST, last));
    define(&scratch, "PX", "RGBI", "");
    define(&scratch, "TR", "RGBI-tr", "");
    scratch
}

/// `time` is in Moscow.
pub fn trade(time: &str, id: &str, price: f64, quantity: u32) -> String {
    format!(r#"{{"table":"trades","time":"{time}+03:00","id":"{id}","price":{price:.2},"quantity":{quantity}}}"#) + "\n"
}

pub fn clock(time: &str) -> String {
    format!(r#"{{"table":"clock","time":"{time}+03:00"}}"#) + "\n"
}

/// Two trades a day in each bond, whose weighted average is its price in [`prices`].
pub fn trades(from: &str, to: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for day in weekdays(from, to) {
        for (hour, shift, quantity) in [(10, -0.1, 20), (15, 0.2, 10)] {
            for (minute, (id, price)) in quotes(day).into_iter().enumerate() {
                lines.push(trade(&format!("{day}T{hour}:0{minute}:00"), id, price + shift, quantity));
            }
        }
    }
    lines
}

/// The rows of a table, as events.
pub fn events(table: &str, csv: &str) -> Vec<String> {
    let event = |mut row: Record| {
        row.retain(|_, cell| !cell.is_empty());
        row.insert("table".to_owned(), table.to_owned());
        serde_json::to_string(&row).unwrap() + "\n"
    };
    records(csv).into_iter().map(event).collect()
}

#[track_caller]
pub fn stream(scratch: &Scratch, arguments: &str, input: &str) -> Outcome {
    scratch.feed(&format!("stream {arguments} --data data"), input).succeeds()
}

#[track_caller]
pub fn streamed(scratch: &Scratch, arguments: &str, input: &str) -> Vec<Record> {
    records(&stream(scratch, arguments, input).stdout)
}

pub fn is_close(row: &Record) -> bool {
    !row["time"].contains('T')
}

/// The columns that `run`, `stream` and `history` share, as sorted lines.
pub fn lines<'r>(rows: impl IntoIterator<Item = &'r Record>) -> Vec<String> {
    let columns = ["index", "time", "series", "value", "status", "yield", "duration", "constituents"];
    let mut lines: Vec<_> = rows.into_iter().map(|row| columns.map(|column| &*row[column]).join(",")).collect();
    lines.sort();
    lines
}

pub fn closes(rows: &[Record]) -> Vec<String> {
    lines(rows.iter().filter(|row| is_close(row)))
}

pub fn intraday(rows: &[Record]) -> Vec<String> {
    lines(rows.iter().filter(|row| !is_close(row)))
}

pub fn column<'r>(rows: &'r [Record], name: &str) -> Vec<&'r str> {
    rows.iter().map(|row| &*row[name]).collect()
}

/// Adds UX, which is TR in dollars, and a rate for each day from the start to `last`.
pub fn in_dollars(scratch: &Scratch, last: &str) {
    define(scratch, "UX", "RGBI-tr", "currency: USD");
    scratch.write("data/fx.csv", fx("2021-02-01", last));
}

pub fn fx(from: &str, to: &str) -> String {
    let row = |day: NaiveDate| format!("{day},USD,RUB,{}\n", 70 + day.ordinal() % 7);
    "date,from,to,rate\n".to_owned() + &weekdays(from, to).into_iter().map(row).collect::<String>()
}
