//! Seeded indices of shares on the demo market, which has every kind of corporate action.

use super::dice::Dice;
use crate::support::{Record, Scratch, assert_near, number, read_records};

const CODES: &str = "A B UNION BLEND";

const KINDS: [&str; 3] = [
    "formula: { kind: equity_price }",
    "formula: { kind: equity_gross_return }",
    "formula: { kind: equity_net_return }\nwithholding_tax: { rate: 0.15, by: grade, except: { '1': 0.3 } }",
];
const SCHEDULES: [&str; 3] = [
    "months: [3, 6, 9, 12], weekday: friday, week: 3, cut_off: 5, effective: { trading_days_later: 1 }",
    "months: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12], day: 4, effective: { trading_days_later: 6 }",
    "months: [2, 6, 8, 12], day: 10, cut_off: 2, effective: { trading_days_later: 2 }",
];
const CHOICES: [&str; 4] = [
    "eligibility: { liquid: { field: traded, at_least: 15 } }",
    "eligibility: { scored: { field: grade, above: 0 } }",
    "selection: { top: { count: 25, by: converted_market_value, buffer: 3, entry_rank: 20 } }",
    "selection: { minimum_run: 2, one_per: { group: sector, count: 7, by: converted_free_float_value } }",
];
const WEIGHTINGS: [&str; 5] = [
    "scheme: market_value",
    "scheme: free_float_value, caps: { issuer: { per: issuer, max: 0.07, between_reviews: { max: 0.075 } } }",
    "scheme: equal",
    "scheme: price",
    "scheme: script, script: 'sqrt(share.converted_market_value)', caps: { country: { per: country, max: 0.35 } }",
];
const AMENDMENTS: [&str; 3] =
    ["currency: EUR", "weighting: { caps: { one: { per: issue, max: 0.09 } } }", "note: Reworded"];

pub struct Scenario(Scratch);

impl Scenario {
    pub fn new(seed: u64) -> Self {
        let scratch = Scratch::new();
        let dice = &mut Dice::new(seed);
        scratch.run(&format!("demo data --bonds 5 --years 1 --events 0 --seed {seed}")).succeeds();
        let grades: String = (0..40).map(|company| format!("Company {company},{}\n", company % 7)).collect();
        scratch.write("data/scores.csv", format!("issuer,grade\n{grades}"));
        let decisions = "2021-06-15,A,exclude,SHARE13,,Seeded,Desk\n2021-04-06,B,include,SHARE14,,Seeded,Desk\n";
        scratch.write("data/decisions.csv", format!("date,index,action,id,value,reason,author\n{decisions}"));
        let start = "inception: { date: 2021-02-26, value: 100 }";
        for (code, universe) in [("A", ""), ("B", ""), ("UNION", "universe: { union_of: [A, B] }")] {
            let lines = [
                format!("code: {code}\n{start}\n{universe}\n{}", dice.pick(&KINDS)),
                format!("currency: {}\nreview: {{ {} }}", dice.pick(&["USD", "RUB"]), dice.pick(&SCHEDULES)),
                "tables: { scores: { key: issuer, columns: [grade] } }".to_owned(),
                "fields: { traded: { window: { measure: days_traded, days: 20 } } }".to_owned(),
                format!("{}\nweighting: {{ {} }}", dice.pick(&CHOICES), dice.pick(&WEIGHTINGS)),
                format!("amendments: [{{ effective: 2021-08-05, reason: Seeded, {} }}]", dice.pick(&AMENDMENTS)),
            ];
            scratch.write(&format!("indices/{code}.yaml"), lines.join("\n"));
        }
        let parts = "[{ index: A, weight: 0.5 }, { index: UNION, weight: 0.5 }]";
        let blend = format!(
            "code: BLEND\n{start}\nextends: blend\ncurrency: USD\nwith: {{ components: {parts}, reset: monthly }}"
        );
        scratch.write("indices/BLEND.yaml", blend);
        Self(scratch)
    }

    fn run(&self, codes: &str, flags: &str) -> Vec<Record> {
        self.0.csv(&format!("run {codes} --data data {flags}"))
    }

    pub fn contributions_add_up_and_no_start_changes_a_return(&self) {
        for code in ["A", "B", "UNION"] {
            let levels = self.run(code, "--decimals 12");
            let parts = self.0.csv(&format!("contributions {code} --by sector --data data --decimals 10"));
            let last = number(&levels[levels.len() - 1], "value");
            assert_near(parts.iter().map(|part| number(part, "total")).sum(), last - 100.0, 1e-7);
            // A company has been spun off, and another is suspended after its split.
            let then = number(levels.iter().find(|row| row["time"] == "2021-08-12").unwrap(), "value");
            let later = self.run(code, "--decimals 12 --from 2021-08-12 --rebase 100");
            assert_near(number(&later[later.len() - 1], "value"), 100.0 * last / then, 1e-9);
        }
    }

    pub fn publishing_in_parts_equals_one_run_and_the_files_lead_on(&self) {
        for day in ["2021-06-14", "2021-06-15", "2021-08-02", "2021-08-03", "2021-10-29"] {
            self.0.run(&format!("publish {CODES} --data data --ledger l --to {day}")).succeeds();
        }
        self.0.run("replay --ledger l").succeeds();
        let values = |rows: Vec<Record>| {
            let mut values =
                Vec::from_iter(rows.iter().map(|row| ["index", "time", "value"].map(|key| row[key].clone())));
            values.sort();
            values
        };
        assert_eq!(values(self.0.csv("history --ledger l")), values(self.run(CODES, "")));
        for (eve, day) in [("2021-06-14", "2021-06-15"), ("2021-08-02", "2021-08-03")] {
            let [open, close] = [(eve, "open"), (day, "close")].map(|(date, side)| {
                self.0.run(&format!("deliver --ledger l --date {date} --out {date}")).succeeds();
                let files = std::fs::read_dir(self.0.path(date)).unwrap().map(|file| file.unwrap().path());
                let file = files.into_iter().find(|path| path.file_name().unwrap().to_string_lossy().contains(side));
                let holding = |row: &Record| ["index", "id", "quantity"].map(|key| row[key].clone());
                Vec::from_iter(read_records(file.unwrap()).iter().map(holding))
            });
            assert!(open.len() > 30);
            assert_eq!(open, close);
        }
    }

    pub fn a_stream_of_closes_equals_the_run(&self) {
        let closes = read_records(self.0.path("data/equity_prices.csv"));
        let event = |row: &Record| {
            let [date, id, close, turnover] = ["date", "id", "close", "turnover"].map(|key| &row[key]);
            format!(r#"{{"table":"equity_prices","date":"{date}","id":"{id}","close":{close},"turnover":{turnover}}}"#)
                + "\n"
        };
        let events: String =
            closes.iter().filter(|row| ("2021-06-09".."2021-06-24").contains(&&*row["date"])).map(event).collect();
        let streamed = self.0.feed("stream A B UNION --data data --decimals 10", &events).succeeds().stdout;
        let run = self.run("A B UNION", "--decimals 10 --from 2021-06-09 --to 2021-06-23");
        assert_eq!(streamed.lines().count(), run.len() + 1);
        for row in run {
            assert!(streamed.contains(&format!("{},{},,{},", row["index"], row["time"], row["value"])), "{row:?}");
        }
    }
}
