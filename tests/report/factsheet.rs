//! `report`: self-contained HTML.

use crate::analysis::office::{KINDS, TOTAL, edited, office, shipped};

#[track_caller]
fn assert_has(page: &str, texts: &[&str]) {
    texts.iter().for_each(|text| assert!(page.contains(text), "expected `{text}` in:\n{page}"));
}

#[test]
fn each_kind_has_a_factsheet_that_needs_no_other_file() {
    let contents: [&[&str]; 4] = [
        &["101.73", "Yield and duration", "Largest weights", "QUIET", "Review changes", "must be above 1"],
        &["101.76", "reinvests coupons", "57.84"], // MID is 3060 of 5290
        &["16.77", "Term structure", "2024-03-15", "19.70"],
        &["The curve", "9.36", "Parameters"],
    ];
    for ((code, data, _), contents) in KINDS.into_iter().zip(contents) {
        let scratch = office();
        scratch.run(&format!("report {code} --data {data} --out site")).succeeds().prints("index.html");
        let [overview, sheet] = ["index", code].map(|name| scratch.read(&format!("site/{name}.html")));
        assert_has(&overview, &[&format!("href=\"{code}.html\"")]);
        assert_has(&sheet, contents);
        assert_has(&sheet, &["<svg", "<h2>Rules</h2>", "href=\"index.html\""]);
        for stranger in ["<script", "<link", "src=", "url(", "@import", "href=\"http", "NaN"] {
            assert!(!overview.contains(stranger) && !sheet.contains(stranger), "{stranger} in {code}");
        }
    }
}

#[test]
fn with_no_code_the_overview_has_what_the_data_can_serve() {
    let scratch = office();
    scratch.run("report --data bonds --out site --waive duration").succeeds().says("skipped").says("VSMI");
    assert_has(&scratch.read("site/index.html"), &["PRICE.html", "TOTAL.html", "rules waived: duration"]);
    assert!(!scratch.path("site/VSMI.html").exists());
}

#[test]
fn markup_in_names_stays_text() {
    let scratch = office();
    let markup = "</title><script>alert(1)</script>";
    scratch.write("indices/TOTAL.yaml", edited(TOTAL, "Total return", &format!("'{markup}'\nnote: '{markup}'")));
    for table in ["bonds/bonds.csv", "bonds/prices.csv"] {
        scratch.write(table, edited(&scratch.read(table), "QUIET", "<i>Q</i>").replace("North", "<img src=x>"));
    }
    scratch.run("report TOTAL --data bonds --out site").succeeds();
    for page in ["index", "TOTAL"].map(|name| scratch.read(&format!("site/{name}.html"))) {
        assert_has(&page, &["&lt;/title&gt;&lt;script&gt;alert(1)"]);
        assert!(["<script", "<img", "<i>"].iter().all(|tag| !page.contains(tag)));
    }
    assert_has(&scratch.read("site/TOTAL.html"), &["&lt;img src=x&gt;", "&lt;i&gt;Q"]);
}

#[test]
fn an_index_named_index_does_not_replace_the_overview() {
    let scratch = office();
    scratch.write("indices/index.yaml", edited(&shipped("curves/ZCYC.yaml"), "code: ZCYC", "code: index"));
    scratch.run("report index --data curve --out site").succeeds();
    assert_has(&scratch.read("site/index.html"), &["Index overview", "index~.html"]);
    assert_has(&scratch.read("site/index~.html"), &["The curve"]);
}
