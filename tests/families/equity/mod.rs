//! Indices of shares. Expected values are worked out by hand, unless a test says otherwise.

mod actions;
mod doubts;
mod examples;
mod reviews;
mod using;

use crate::support::{Outcome, Record, Scratch, assert_near, number};

/// Weekdays, from a Friday.
pub const DAYS: [&str; 10] = [
    "2024-03-01",
    "2024-03-04",
    "2024-03-05",
    "2024-03-06",
    "2024-03-07",
    "2024-03-08",
    "2024-03-11",
    "2024-03-12",
    "2024-03-13",
    "2024-03-14",
];

/// Ten shares each of A and B, held from the close of the first day at a level of 100.
pub struct Case(pub Scratch);

impl Case {
    /// `closes` has each share's, day by day, with `-` for none.
    pub fn new(closes: &[(&str, &str)]) -> Self {
        let case = Self(Scratch::new());
        let mut prices = "date,id,close,turnover\n".to_owned();
        let mut equities = "id,from,issuer,currency,shares,free_float,country\n".to_owned();
        for (id, own) in closes {
            equities += &format!("{id},2024-01-01,{id} plc,USD,10,0.5,{}\n", if *id == "A" { "CH" } else { "US" });
            for (day, close) in DAYS.iter().zip(own.split(' ')).filter(|(_, close)| *close != "-") {
                prices += &format!("{day},{id},{close},1000\n");
            }
        }
        case.0.write("data/equities.csv", equities).write("data/equity_prices.csv", prices);
        case.0.write("data/lists.csv", "list,from,id\nL,2024-03-04,A\nL,2024-03-04,B\n");
        case.0.write("indices/TR.yaml", "code: TR\nextends: X\nformula: { kind: equity_gross_return }");
        let tax = "withholding_tax: { rate: 0.1, by: country, except: { CH: 0.35 } }";
        case.0.write("indices/NR.yaml", format!("code: NR\nextends: X\nformula: {{ kind: equity_net_return }}\n{tax}"));
        case.actions("").defined("universe: { list: L }")
    }

    /// Each row is `id,ex_date,type,ratio,amount,other,known_from`, with the day of March for a date.
    pub fn actions(self, rows: &str) -> Self {
        let row = |row: &str| {
            let mut cells: Vec<String> = row.split(',').map(str::to_owned).collect();
            cells.resize(7, String::new());
            for cell in cells.iter_mut().skip(1).step_by(5).filter(|cell| !cell.is_empty()) {
                *cell = format!("2024-03-{cell:0>2}");
            }
            cells.join(",") + "\n"
        };
        let rows: String = rows.split_whitespace().map(row).collect();
        self.0.write("data/corporate_actions.csv", format!("id,ex_date,type,ratio,amount,other,known_from\n{rows}"));
        self
    }

    pub fn defined(self, settings: &str) -> Self {
        let head = "code: X\ninception: { date: 2024-03-01, value: 100 }\nformula: { kind: equity_price }";
        self.0.write("indices/X.yaml", format!("{head}\n{settings}\n"));
        self
    }

    pub fn with(self, table: &str, text: &str) -> Self {
        self.0.write(&format!("data/{table}.csv"), text);
        self
    }

    pub fn run(&self, command: &str) -> Outcome {
        self.0.run(&format!("{command} --data data"))
    }

    pub fn csv(&self, command: &str) -> Vec<Record> {
        self.0.csv(&format!("{command} --data data"))
    }

    pub fn levels(&self, code: &str) -> Vec<f64> {
        self.csv(&format!("run {code} --decimals 10")).iter().map(|row| number(row, "value")).collect()
    }

    #[track_caller]
    pub fn has_levels(&self, code: &str, expected: &[f64]) -> &Self {
        let levels = self.levels(code);
        assert_eq!(levels.len(), expected.len(), "{levels:?}");
        levels.iter().zip(expected).for_each(|(level, expected)| assert_near(*level, *expected, 1e-8));
        self
    }
}
