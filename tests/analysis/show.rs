//! `show`: the rules in plain sentences.

use super::office::{TOTAL, json, office, row, rows};

#[test]
fn each_kind_has_sentences_with_clauses_and_files() {
    let scratch = office();
    for (code, setting, words, clause, file) in [
        ("PRICE", "eligibility.duration", "duration in years must be above 1", "7.1", "house.yaml:5"),
        ("TOTAL", "formula", "reinvests coupons", "2.2", "moex-bonds.yaml"),
        ("VSMI", "variance.blend", "30 days", "2.4", "VSMI.yaml"),
        ("ZCYC", "curve.corrections", "30% of its size", "6.1, 6.4 and 7.5", "ZCYC.yaml"),
    ] {
        let shown = json(&scratch, &format!("show {code}"));
        let rule = row(&shown["in_words"]["rules"], "setting", setting);
        assert!(rule["rule"].as_str().unwrap().contains(words), "{rule}");
        assert!(rule["file"].as_str().unwrap().contains(file), "{rule}");
        assert_eq!(rule["clause"], clause);
        scratch.run(&format!("show {code}")).succeeds().prints(words).prints(clause).prints(file);
        scratch.run(&format!("show {code} --format markdown")).succeeds().prints(words).prints("| clause |");
    }
}

#[test]
fn the_widest_gap_is_told_only_where_it_is_set() {
    let scratch = office();
    scratch.run("show VSMI").succeeds().prints("both 3 strike steps and 2.5 times the price at K0");
    assert!(!scratch.run("show RVI").succeeds().stdout.contains("strike steps"));
}

#[test]
fn the_text_is_still_a_definition() {
    let scratch = office();
    for code in ["PRICE", "TOTAL", "VSMI", "ZCYC"] {
        let sentences = |flags: &str| {
            let shown = json(&scratch, &format!("show {code} {flags}"));
            rows(&shown["in_words"]["rules"]).iter().map(|rule| rule["rule"].clone()).collect::<Vec<_>>()
        };
        scratch.write(&format!("{code}/copy.yaml"), scratch.run(&format!("show {code}")).succeeds().stdout);
        assert_eq!(sentences(&format!("--indices {code}")), sentences(""));
    }
}

#[test]
fn an_amendment_shows_from_its_date() {
    let scratch = office();
    let amendment =
        "{ effective: 2022-01-01, reason: Longer, eligibility: { duration: { field: duration, above: 2 } } }";
    scratch.write("indices/TOTAL.yaml", format!("{TOTAL}amendments: [{amendment}]\n"));
    let before = scratch.run("show TOTAL --at 2021-12-31").succeeds().prints("must be above 1");
    assert!(!before.stdout.contains("Amended"));
    scratch.run("show TOTAL").succeeds().prints("must be above 2").prints("Amended from 2022-01-01: Longer");
}
