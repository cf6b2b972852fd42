//! The licensees' files.

use std::collections::BTreeMap;

use sha2::{Digest, Sha256};

use crate::engine::market::*;
use crate::families::bond::case::Case;
use crate::ledger::operator::Operator;
use crate::support::{Record, Scratch, assert_near, number, read_records};

const DECISIONS: &str = "date,index,action,id,value,until,reason,author\n";

/// The rows of each file, by its name without the extension.
fn delivered(scratch: &Scratch, arguments: &str) -> BTreeMap<&'static str, Vec<Record>> {
    scratch.run(&format!("deliver {arguments} --ledger L --out out")).succeeds();
    let names = ["levels", "close", "open", "proforma", "notices"];
    names.map(|name| (name, read_records(scratch.path(&format!("out/{name}.csv"))))).into()
}

#[test]
fn the_files_come_from_the_ledger_alone_and_stay_the_same() {
    let scratch = market("2021-05-31");
    scratch.publish("PX TR").succeeds();
    let levels = scratch.values("PX TR --from 2021-05-31");
    let files = delivered(&scratch, "--date 2021-05-31");
    assert_eq!(files["levels"], levels);
    assert_eq!([column(&files["close"], "id").concat(), column(&files["open"], "id").concat()], ["ABAB", "ABCABC"]);
    assert_eq!(column(&files["proforma"], "quantity")[..3], ["2000000", "1000000", "3000000"]);
    assert_eq!(column(&files["notices"], "text"), ["The review of 2021-05-17 adds C, and drops nothing"; 2]);
    let sums = scratch.read("out/SHA256SUMS");
    for (digest, name) in sums.lines().map(|line| line.split_once("  ").unwrap()) {
        let own: String =
            Sha256::digest(scratch.read(&format!("out/{name}"))).iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(own, digest);
    }

    scratch.prices_to("2021-06-30").publish("PX TR").succeeds();
    for folder in ["data", "indices", "out"] {
        std::fs::remove_dir_all(scratch.path(folder)).unwrap();
    }
    delivered(&scratch, "--date 2021-05-31");
    assert_eq!(scratch.read("out/SHA256SUMS"), sums);
    scratch.run("deliver TR --date 2021-07-01 --ledger L --out none").fails().says("no published value of TR");
    assert!(!scratch.path("none").exists());
}

/// The tracker knows the coupons and repayments from the issuers, not from the files.
#[test]
fn a_tracker_who_holds_the_opening_file_earns_the_next_days_return() {
    let mut random = fastrand::Rng::with_seed(24);
    for settings in [
        "formula: { kind: price }",
        "weighting: { caps: { one: { per: issue, max: 0.3 } } }",
        "valuation: { cash: held }\npricing: { source: bid, entrants: ask }\ncurrency: USD",
    ] {
        let days = weekdays("2021-05-25", "2021-06-04");
        let day = |random: &mut fastrand::Rng| days[random.usize(1..days.len())].to_string();
        // By the day and the bond: the coupon and the principal.
        let mut payments = BTreeMap::<(String, &str), (f64, f64)>::new();
        let mut case = Case::of("A B C D E", "").bond("F", "volume=1").bond("F", "from=2021-04-01 volume=5000000");
        for id in ["A", "B", "C", "D", "E", "F"] {
            let coupon_day = day(&mut random);
            case = case
                .flow(&format!("{id},{coupon_day},coupon,40,2020-11-30"))
                .flow(&format!("{id},2025-02-14,coupon,300"));
            payments.entry((coupon_day, id)).or_default().0 = 40.0;
            case = case.always(id, "bid=99.9 ask=100.2");
            for date in &days {
                let price = 98.0 + f64::from(random.u32(..400)) / 100.0;
                case = case.quote(id, &date.to_string(), &format!("price={price} bid={price} ask={}", price + 0.25));
            }
        }
        let repaid_on = day(&mut random);
        case =
            case.flow(&format!("A,{repaid_on},principal,250")).decision(&format!("{},X,exclude,B", day(&mut random)));
        payments.entry((repaid_on, "A")).or_default().1 = 250.0;
        let inception = "inception: { date: 2021-05-25, value: 100 }\nrounding: { value: 12 }";
        let scratch = case.until("2021-06-04").index("RGBI-tr", &format!("{inception}\n{settings}")).build().0;
        scratch.write("data/fx.csv", fx("2021-02-01", "2021-06-04")).publish("X").succeeds();

        let files: Vec<_> = days.iter().map(|day| delivered(&scratch, &format!("--date {day}"))).collect();
        for [today, next] in files.array_windows() {
            let unit = |row: &Record| match &*row["id"] {
                "(cash)" => 1.0,
                _ => number(row, "price") / 100.0 * number(row, "face_value") + number(row, "accrued"),
            };
            let mut cost = 0.0;
            let mut worth = 0.0;
            for bought in &today["open"] {
                assert_near(
                    number(bought, "quantity") * unit(bought) * number(bought, "fx") / number(bought, "value"),
                    1.0,
                    1e-11,
                );
                let later = next["close"].iter().find(|row| row["id"] == bought["id"]).unwrap();
                let (coupon, principal) =
                    payments.get(&(later["date"].clone(), &*bought["id"])).copied().unwrap_or_default();
                let paid = principal + if settings.contains("price }") { 0.0 } else { coupon };
                cost += number(bought, "value");
                worth += number(bought, "quantity") * (unit(later) + paid) * number(later, "fx");
            }
            let growth = number(&next["levels"][0], "value") / number(&today["levels"][0], "value");
            assert_near(worth / cost, growth, 1e-11);
        }
    }
}

#[test]
fn cash_is_shown_wherever_constituents_are() {
    let settings = "inception: { date: 2021-02-26, value: 100 }\nvaluation: { cash: held }";
    let case =
        Case::of("A", "").bond("B", "volume=18000000 maturity_date=2021-03-03").flow("B,2021-03-03,principal,1000");
    let market =
        case.until("2021-03-05").index("RGBI-tr", &format!("{settings}\neligibility: {{ duration: null }}")).build();
    let values = market.run_with("X");
    assert_eq!(["A", "(cash)"].map(|id| values.constituent("2021-03-05", id, "weight")), [0.1, 0.9]);
    market.command("explain X --at 2021-03-05").succeeds().prints("Cash held at the close").prints("0.900000");
    let coming = market.0.csv("proforma X --date 2021-03-05 --data data");
    assert_eq!(column(&coming, "weight_before"), ["0.10000000000000", "0.90000000000000"]);
    market.command("report X --out report").succeeds();
    assert!(market.0.read("report/X.html").contains("(cash)"));
    market.0.publish("X").succeeds();
    let cash = delivered(&market.0, "--date 2021-03-05").remove("close").unwrap().pop().unwrap();
    assert_eq!([&cash["id"], &cash["value"], &cash["weight"]], ["(cash)", "18000000000", "0.90000000000000"]);
}

#[test]
fn a_decision_that_comes_after_the_evenings_publication_is_announced_too() {
    let scratch = market("2021-06-02");
    scratch.publish("TR").succeeds();
    scratch.write("data/decisions.csv", format!("{DECISIONS}2021-06-03,TR,exclude,B,,,=Fraud,Committee\n"));
    scratch.publish("TR").succeeds().says("deliver the day again");
    scratch.publish("TR").succeeds().says("nothing new");
    let files = delivered(&scratch, "--date 2021-06-02");
    assert_eq!(column(&files["open"], "id"), ["A", "C"]);
    assert_eq!(column(&files["proforma"], "change"), ["keep", "drop", "keep"]);
    let notice =
        ["kind", "effective", "announced", "id", "warning"].map(|name| column(&files["notices"], name).concat());
    assert_eq!(notice, ["decision", "2021-06-03", "2021-06-02", "B", ""]);
    let first = &scratch.history("--entries")[0]["recorded_at"];
    assert_eq!(delivered(&scratch, &format!("--date 2021-06-02 --as-of {first}"))["open"].len(), 3);
    scratch.replay().succeeds();
}

#[test]
fn a_change_that_is_announced_too_late_is_marked() {
    let scratch = market("2021-05-14");
    scratch.publish("TR").succeeds();
    // The review of 17 May is first published three days later, which leaves 12 days.
    scratch
        .prices_to("2021-05-20")
        .publish("TR")
        .succeeds()
        .says("announced on 2021-05-20, but was due by 2021-05-18 (clause 6.3)");
    scratch.prices_to("2021-06-01").publish("TR").succeeds();

    scratch.write("data/decisions.csv", format!("{DECISIONS}2021-06-02,TR,exclude,B,,,Fraud,Committee\n"));
    define(
        &scratch,
        "TR",
        "RGBI-tr",
        "amendments: [{ effective: 2021-07-01, reason: Monthly reviews, review: { day: 10 } }]",
    );
    scratch.prices_to("2021-06-02").publish("TR").succeeds().says("(clause 6.4)");
    let notices = delivered(&scratch, "--date 2021-06-02").remove("notices").unwrap();
    assert_eq!(column(&notices, "kind"), ["decision", "amendment"]);
    assert!(notices[0]["warning"].starts_with("late") && notices[1]["warning"].is_empty());

    scratch.prices_to("2021-06-03").correct("2021-05-25").publish("TR --restate Mistyped").succeeds();
    let notices = delivered(&scratch, "--date 2021-06-03").remove("notices").unwrap();
    assert_eq!(
        [column(&notices, "effective"), column(&notices, "announced")],
        [["2021-07-01", "2021-05-25"], ["2021-06-02", ""]]
    );
    assert!(notices[1]["text"].ends_with("Mistyped"));
}

#[test]
fn every_family_is_delivered() {
    let scratch = super::office::office();
    for (code, data, ..) in super::office::KINDS {
        scratch.run(&format!("publish {code} --data {data} --ledger L")).succeeds();
        let mut values = scratch.csv(&format!("run {code} --data {data}"));
        let day = values[values.len() - 1]["time"][..10].to_owned();
        values.retain(|row| row["time"].starts_with(&day));
        assert_eq!(lines(&delivered(&scratch, &format!("{code} --date {day}"))["levels"]), lines(&values));
    }
}
