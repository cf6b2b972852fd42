//! Every shipped bond index on a small made-up market.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use serde_json::Value;

use super::case::{date, days};
use super::shipped::{BOND_INDICES, plain};
use crate::support::{Record, Scratch, assert_near, number, records};

const DEMO: &str = "demo market --bonds 200 --years 1";
const REVIEWS: [&str; 3] = ["2021-02-15", "2021-05-17", "2021-08-16"];

/// The files of a demo market, with every index's values and constituents.
struct Demo {
    files: Vec<(String, String)>,
    values: Vec<Record>,
    /// By index and date.
    lists: BTreeMap<(String, String), Vec<String>>,
}

static MARKET: LazyLock<Demo> = LazyLock::new(|| {
    let scratch = Scratch::new();
    scratch.run(DEMO).succeeds();
    let codes = BOND_INDICES.keys().cloned().collect::<Vec<_>>().join(" ");
    let values = scratch.csv(&format!("run {codes} --data market --constituents constituents.csv"));
    let mut lists = BTreeMap::<_, Vec<String>>::new();
    for line in scratch.read("constituents.csv").lines().skip(1) {
        let [code, day, id] = line.splitn(4, ',').take(3).map(str::to_owned).collect::<Vec<_>>().try_into().unwrap();
        lists.entry((code, day)).or_default().push(id);
    }
    let tables = ["bonds", "cashflows", "prices", "ratings", "calendar", "fx"];
    Demo {
        files: tables.map(|name| (name.to_owned(), scratch.read(&format!("market/{name}.csv")))).into(),
        values,
        lists,
    }
});

impl Demo {
    fn table(&self, name: &str) -> Vec<Record> {
        records(&self.files.iter().find(|(known, _)| known == name).unwrap().1)
    }

    fn values_of(&self, code: &str) -> Vec<&Record> {
        self.values.iter().filter(|row| row["index"] == code).collect()
    }

    /// The first day of each list, with its constituents.
    fn lists_of(&self, code: &str) -> [(&'static str, &Vec<String>); 3] {
        ["2021-03-01", "2021-06-01", "2021-09-01"].map(|day| (day, &self.lists[&(code.to_owned(), day.to_owned())]))
    }

    fn written(&self) -> Scratch {
        let scratch = Scratch::new();
        for (name, text) in &self.files {
            scratch.write(&format!("market/{name}.csv"), text);
        }
        scratch
    }
}

fn inline(value: &Value) -> String {
    match value {
        Value::Object(map) => {
            format!(
                "{{ {} }}",
                map.iter().map(|(key, value)| format!("{key}: {}", inline(value))).collect::<Vec<_>>().join(", ")
            )
        }
        Value::Array(items) => format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", ")),
        other => plain(other),
    }
}

/// One line a setting, or one a rule where a setting holds rules.
fn outline(settings: &Value, indent: &str) -> String {
    let line = |(key, value): (&String, &Value)| match key.as_str() {
        "eligibility" | "selection" | "decisions" | "watch" => {
            format!("{indent}{key}:\n{}", outline(value, &format!("{indent}  ")))
        }
        _ => format!("{indent}{key}: {}\n", inline(value)),
    };
    settings.as_object().unwrap().iter().map(line).collect()
}

fn page(code: &str, rules: &Value) -> String {
    let mut page = format!(
        "RULES\n{}\nLISTS on the made-up market of `rulebook {DEMO}`; 27G is DEMO000027G\n",
        outline(rules, "")
    );
    for (reviewed, (from, ids)) in REVIEWS.iter().zip(MARKET.lists_of(code)) {
        page += &format!("review of {reviewed}, in force from {from}: {} bonds\n", ids.len());
        let short: Vec<&str> = ids.iter().map(|id| id.trim_start_matches("DEMO").trim_start_matches('0')).collect();
        page.extend(short.chunks(20).map(|line| format!("  {}\n", line.join(" "))));
    }
    page += "\nMONTH ENDS\ndate          value  yield  duration  bonds  status\n";
    for month in MARKET.values_of(code).chunk_by(|a, b| a["time"][..7] == b["time"][..7]) {
        let [time, value, percent, duration, count, status] =
            ["time", "value", "yield", "duration", "constituents", "status"]
                .map(|column| &month[month.len() - 1][column]);
        page += &format!("{time} {value:>8} {percent:>6} {duration:>9} {count:>6}  {status}\n");
    }
    page
}

#[test]
fn each_index_matches_its_snapshot() {
    insta::with_settings!({ snapshot_path => "../../../snapshots", prepend_module_to_snapshot => false, omit_expression => true }, {
        for (code, rules) in &*BOND_INDICES {
            insta::assert_snapshot!(code.as_str(), page(code, rules));
        }
    });
}

#[test]
fn every_index_moves() {
    for code in BOND_INDICES.keys() {
        let values = MARKET.values_of(code);
        assert!(values.iter().all(|row| row["status"] != "frozen"), "{code}");
        assert!(values.iter().map(|row| &row["value"]).collect::<BTreeSet<_>>().len() > 20, "{code}");
    }
}

#[test]
fn every_rule_admits_some_bond_and_rejects_another() {
    let scratch = MARKET.written();
    let mut rejecting = BTreeSet::new();
    for (code, index) in &*BOND_INDICES {
        // A constituent has passed every rule.
        assert!(MARKET.lists_of(code).iter().all(|(_, ids)| !ids.is_empty()));
        let rules: Vec<_> =
            index["eligibility"].as_object().unwrap().iter().map(|(id, rule)| (id, rule.to_string())).collect();
        for day in REVIEWS {
            if rules.iter().any(|rule| !rejecting.contains(rule)) {
                let review = scratch.run(&format!("review {code} --date {day} --data market --all")).succeeds().stdout;
                rejecting.extend(rules.iter().filter(|(id, _)| review.contains(&format!("fails {id} ("))).cloned());
            }
        }
        assert_eq!(rules.iter().find(|rule| !rejecting.contains(rule)), None, "{code}");
    }
}

/// A bond's clean value, accrued interest, and coupons and principal paid so far, worked out from the tables.
fn worth(flows: &[Record], prices: &[Record], day: &str) -> [f64; 4] {
    let of = |kind: &'static str| flows.iter().filter(move |flow| flow["type"] == kind);
    let paid = |kind| of(kind).filter(|flow| *flow["date"] <= *day).map(|flow| number(flow, "amount")).sum::<f64>();
    let price = number(prices.iter().rfind(|row| *row["date"] <= *day && !row["price"].is_empty()).unwrap(), "price");
    let accrued = of("coupon").find(|flow| *flow["date"] > *day).map_or(0.0, |next| {
        let cents = (number(next, "amount") * 100.0).round();
        (cents * days(&next["start"], day) / days(&next["start"], &next["date"])).round() / 100.0
    });
    [price / 100.0 * (1000.0 - paid("principal")), accrued, paid("coupon"), paid("principal")]
}

#[test]
fn a_plain_calculation_from_the_tables_gives_the_same_levels() {
    let [bonds, flows, prices] = ["bonds", "cashflows", "prices"].map(|name| {
        let mut by_id = BTreeMap::<String, Vec<Record>>::new();
        MARKET.table(name).into_iter().for_each(|row| by_id.entry(row["id"].clone()).or_default().push(row));
        by_id
    });
    for code in ["RGBI", "RUGBITR1Y", "RUCBITR1Y", "RUMBICP3Y", "RUCBITRBB"] {
        let values = MARKET.values_of(code);
        let mut level = 100.0;
        let income = if BOND_INDICES[code]["formula"]["kind"] == "price" { 0.0 } else { 1.0 };
        for pair in values.windows(2) {
            let (_, ids) =
                MARKET.lists_of(code).into_iter().rfind(|(from, _)| date(from) <= date(&pair[1]["time"])).unwrap();
            let mut before = 0.0;
            let mut after = 0.0;
            for id in ids {
                let [old, new] = [pair[0], pair[1]].map(|row| worth(&flows[id], &prices[id], &row["time"]));
                let volume = number(&bonds[id][0], "volume");
                before += volume * (old[0] + income * old[1]);
                after += volume * (new[0] + new[3] - old[3] + income * (new[1] + new[2] - old[2]));
            }
            level *= after / before;
            assert_near(number(pair[1], "value"), level, 0.005 + 1e-9);
        }
    }
}
