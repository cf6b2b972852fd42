//! A small market written in a few lines.
//!
//! Prices run on weekdays from 2 November 2020 to 30 June 2021. The reviews are on 15 February and 17 May, and their
//! lists take effect on 1 March and 1 June. Unless a test says otherwise, a bond is a liquid government zero-coupon
//! bond at par that passes every rule, with a face value of 1000 and two million issued.

use std::collections::BTreeMap;

use chrono::{Datelike, NaiveDate};

use crate::support::{Outcome, Record, Scratch, assert_near, number, read_records};

/// Starts a run at 100 on the eve of the first list.
pub const START: &str = "--from 2021-02-26 --rebase 100";

const BOND: &str = "id= from= issuer= sector=government currency=RUB face_value=1000 volume=2000000 \
    maturity_date=2025-02-14 issue_date=2020-01-10 listing_level=1 in_default=false subordinated=false callable=false \
    policy_approved=true industry=bank score=1";
const QUOTE: &str = "price=100 bid= ask= accrued= yield= duration= trades=5 quote_presence=1";

pub fn date(text: &str) -> NaiveDate {
    text.parse().unwrap()
}

pub fn days(from: &str, to: &str) -> f64 {
    (date(to) - date(from)).num_days() as f64
}

/// Cells written as `name=value`; a later one replaces an earlier one.
fn cells(text: &str) -> BTreeMap<&str, &str> {
    text.split_whitespace().map(|cell| cell.split_once('=').unwrap()).collect()
}

/// The cells of `usual`, and an empty one for each other column that `rows` name.
fn with_columns_of<'a>(usual: &'a str, rows: impl Iterator<Item = &'a String>) -> BTreeMap<&'a str, &'a str> {
    rows.flat_map(|row| cells(row).into_keys()).map(|name| (name, "")).chain(cells(usual)).collect()
}

fn joined<'a>(cells: impl Iterator<Item = &'a str>) -> String {
    cells.collect::<Vec<_>>().join(",")
}

#[derive(Clone, Debug, Default)]
pub struct Case {
    bonds: Vec<(String, String)>,
    quotes: Vec<(String, NaiveDate, String)>,
    rows: Vec<(&'static str, String)>,
    files: Vec<(String, String)>,
    last_day: Option<NaiveDate>,
}

impl Case {
    /// Bonds with these ids, each of an issuer named like it in lower case.
    pub fn of(ids: &str, terms: &str) -> Self {
        ids.split_whitespace().fold(Self::default(), |case, id| case.bond(id, terms))
    }

    /// A row of the bonds table. A second row of a bond starts from its first.
    pub fn bond(mut self, id: &str, terms: &str) -> Self {
        let earlier = self.bonds.iter().rfind(|(known, _)| known == id).map(|(_, terms)| terms.clone());
        let base = earlier.unwrap_or_else(|| format!("{BOND} id={id} issuer={}", id.to_lowercase()));
        self.bonds.push((id.to_owned(), format!("{base} {terms}")));
        self
    }

    /// Cells of the prices table that hold from a date on.
    pub fn quote(mut self, id: &str, from: &str, cells: &str) -> Self {
        self.quotes.push((id.to_owned(), date(from), cells.to_owned()));
        self
    }

    pub fn always(self, id: &str, cells: &str) -> Self {
        self.quote(id, "2020-01-01", cells)
    }

    fn row(mut self, table: &'static str, row: &str) -> Self {
        self.rows.push((table, row.to_owned()));
        self
    }

    /// `id,date,type,amount[,start[,known_from[,ex_date]]]`
    pub fn flow(self, row: &str) -> Self {
        self.row("cashflows", &format!("{row}{}", ",".repeat(6 - row.matches(',').count())))
    }

    /// `date,subject,agency,rating`
    pub fn rating(self, row: &str) -> Self {
        self.row("ratings", row)
    }

    pub fn rated(self, subjects: &str, grade: &str) -> Self {
        subjects
            .split_whitespace()
            .fold(self, |case, subject| case.rating(&format!("2020-01-01,{subject},S&P,{grade}")))
    }

    /// `date,index,action,id[,value[,until]]`
    pub fn decision(self, row: &str) -> Self {
        self.row("decisions", &format!("{row}{},Expert advice,Committee", ",".repeat(5 - row.matches(',').count())))
    }

    /// `date,from,to,rate`
    pub fn fx(self, row: &str) -> Self {
        self.row("fx", row)
    }

    /// `index,date,value`
    pub fn anchor(self, row: &str) -> Self {
        self.row("anchors", row)
    }

    pub fn holiday(self, day: &str) -> Self {
        self.row("calendar", &format!("{day},false"))
    }

    pub fn until(self, last_day: &str) -> Self {
        Self { last_day: Some(date(last_day)), ..self }
    }

    pub fn file(mut self, path: &str, text: &str) -> Self {
        self.files.push((path.to_owned(), text.to_owned()));
        self
    }

    /// Defines the index `X`.
    pub fn index(self, parent: &str, settings: &str) -> Self {
        self.file("indices/X.yaml", &format!("code: X\nextends: {parent}\n{settings}\n"))
    }

    fn prices(&self) -> String {
        let mut ids: Vec<&str> = self.bonds.iter().map(|(id, _)| id.as_str()).collect();
        ids.sort_unstable();
        ids.dedup();
        let last = self.last_day.unwrap_or(date("2021-06-30"));
        let is_open = |day: &NaiveDate| {
            day.weekday().number_from_monday() < 6 && !self.rows.contains(&("calendar", format!("{day},false")))
        };
        let usual = with_columns_of(QUOTE, self.quotes.iter().map(|(.., cells)| cells));
        let mut table = format!("date,id,{}\n", joined(usual.keys().copied()));
        for id in ids {
            let mut quote = usual.clone();
            let mut changes: Vec<_> = self.quotes.iter().filter(|(of, ..)| of == id).collect();
            changes.sort_by_key(|(_, from, _)| *from);
            let mut changes = changes.into_iter().peekable();
            for day in date("2020-11-02").iter_days().take_while(|day| *day <= last).filter(is_open) {
                while let Some((.., change)) = changes.next_if(|(_, from, _)| *from <= day) {
                    quote.extend(cells(change));
                }
                table += &format!("{day},{id},{}\n", joined(quote.values().copied()));
            }
        }
        table
    }

    /// Writes the tables below `data/`.
    pub fn build(&self) -> Built {
        let scratch = Scratch::new();
        let usual = with_columns_of(BOND, self.bonds.iter().map(|(_, terms)| terms));
        let row = |terms| {
            joined(usual.clone().into_iter().chain(cells(terms)).collect::<BTreeMap<_, _>>().into_values()) + "\n"
        };
        let bonds: String = self.bonds.iter().map(|(_, terms)| row(terms)).collect();
        scratch.write("data/bonds.csv", format!("{}\n{bonds}", joined(usual.keys().copied())));
        scratch.write("data/prices.csv", self.prices());
        for (table, header) in [
            ("cashflows", "id,date,type,amount,start,known_from,ex_date"),
            ("ratings", "date,subject,agency,rating"),
            ("decisions", "date,index,action,id,value,until,reason,author"),
            ("fx", "date,from,to,rate"),
            ("anchors", "index,date,value"),
            ("calendar", "date,open"),
        ] {
            let rows: String =
                self.rows.iter().filter(|(of, _)| *of == table).map(|(_, row)| format!("{row}\n")).collect();
            scratch.write(&format!("data/{table}.csv"), format!("{header}\n{rows}"));
        }
        for (path, text) in &self.files {
            scratch.write(path, text);
        }
        Built(scratch)
    }
}

pub struct Built(pub Scratch);

impl Built {
    pub fn command(&self, arguments: &str) -> Outcome {
        self.0.run(&format!("{arguments} --data data"))
    }

    /// A run from [`START`], however it ends.
    pub fn attempt(&self, code: &str) -> Outcome {
        self.command(&format!("run {code} {START}"))
    }

    #[track_caller]
    pub fn run(&self, code: &str) -> Values {
        self.run_with(&format!("{code} {START}"))
    }

    #[track_caller]
    pub fn run_with(&self, arguments: &str) -> Values {
        let rows = self.0.csv(&format!("run {arguments} --data data --decimals 12 --constituents constituents.csv"));
        Values { rows, constituents: read_records(self.0.path("constituents.csv")) }
    }

    #[track_caller]
    pub fn review_on(&self, code: &str, day: &str) -> Review {
        Review(self.0.csv(&format!("review {code} --date {day} --data data")))
    }

    #[track_caller]
    pub fn review(&self, code: &str) -> Review {
        self.review_on(code, "2021-02-15")
    }
}

pub struct Values {
    pub rows: Vec<Record>,
    pub constituents: Vec<Record>,
}

impl Values {
    #[track_caller]
    pub fn on(&self, day: &str) -> &Record {
        self.rows.iter().find(|row| row["time"] == day).unwrap_or_else(|| panic!("no value on {day}"))
    }

    #[track_caller]
    pub fn level(&self, day: &str) -> f64 {
        number(self.on(day), "value")
    }

    #[track_caller]
    pub fn is(&self, day: &str, level: f64) -> &Self {
        assert_near(self.level(day), level, 1e-8);
        self
    }

    /// The constituents' ids, with spaces between.
    pub fn list(&self, day: &str) -> String {
        self.constituents.iter().filter(|row| row["date"] == day).map(|row| &*row["id"]).collect::<Vec<_>>().join(" ")
    }

    #[track_caller]
    pub fn constituent(&self, day: &str, id: &str, column: &str) -> f64 {
        number(
            self.constituents.iter().find(|row| row["date"] == day && row["id"] == id).expect("not a constituent"),
            column,
        )
    }
}

pub struct Review(pub Vec<Record>);

impl Review {
    /// The constituents' ids, with spaces between.
    pub fn list(&self) -> String {
        self.0.iter().filter(|row| row["included"] == "true").map(|row| &*row["id"]).collect::<Vec<_>>().join(" ")
    }

    pub fn of(&self, id: &str) -> &Record {
        self.0.iter().find(|row| row["id"] == id).unwrap()
    }

    pub fn weight(&self, id: &str) -> f64 {
        number(self.of(id), "weight")
    }

    #[track_caller]
    pub fn weighs(&self, id: &str, weight: f64) -> &Self {
        assert_near(self.weight(id), weight, 1e-12);
        self
    }

    #[track_caller]
    pub fn explains(&self, id: &str, text: &str) -> &Self {
        assert!(self.of(id)["reason"].contains(text), "expected `{text}` in {:?}", self.of(id));
        self
    }
}
