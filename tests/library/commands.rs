//! What the commands do, a program does without them.

use std::fs;

use rulebook::*;

use crate::support::{Scratch, repository};

/// Two bonds without coupons and of one size. A gains 2 on 1 March and B 4 on the 2nd, so the mean gains 1, then 2.
fn data(last_price: &str) -> DataFolder {
    let mut data = DataFolder::default();
    let bond = |id| [id, "State, \"The\"", "government", "RUB", "1000", "1000", "2030-01-01"];
    data.insert(
        "bonds",
        &["id", "issuer", "sector", "currency", "face_value", "volume", "maturity_date"],
        ["A", "B"].map(bond),
    );
    let days = [
        ("2021-02-15", "100", "100"),
        ("2021-02-26", "100", "100"),
        ("2021-03-01", "102", "100"),
        ("2021-03-02", "102", last_price),
    ];
    data.insert(
        "prices",
        &["date", "id", "price"],
        days.iter().flat_map(|(date, a, b)| [[date, &"A", a], [date, &"B", b]]),
    );
    data
}

fn catalog(scratch: &Scratch, more: &str) -> Catalog {
    let rules = "code: X\nformula: { kind: price }\nfrequency: real_time\ninception: { date: 2021-02-26, value: 100 }\n\
                 review: { months: [2], day: 15, effective: { months_later: 1, day: 1 } }\n";
    Catalog::load(&[scratch.write("indices/X.yaml", format!("{rules}{more}")).path("indices")]).unwrap()
}

fn values(rows: &[Row]) -> Vec<String> {
    rows.iter().map(|row| row.value.to_string()).collect()
}

#[test]
fn rows_in_memory_are_calculated_reviewed_explained_and_reconciled() {
    let scratch = Scratch::new();
    let options = Options::default();
    let catalog = catalog(&scratch, "");
    let index = catalog.get("X").unwrap();
    let market = Market::new(&data("104"), &catalog).unwrap();

    let all = calculate_all(&[], &catalog, &market, &options).unwrap();
    all.ensure_complete().unwrap();
    assert_eq!(
        Vec::from_iter(all.iter().map(|(index, rows)| (index.code(), values(&rows)))),
        [("X", ["100.00", "101.00", "103.00"].map(String::from).to_vec())]
    );
    assert!(all.skipped().iter().any(|skipped| skipped.message().contains("RGBI")));
    let named = calculate_all(&[index, catalog.get("RVI").unwrap()], &catalog, &market, &options).unwrap();
    assert_eq!(named.ensure_complete().unwrap_err().diagnostics()[0].severity(), Severity::MissingData);

    let review = review(index, "2021-02-15".parse().unwrap(), &catalog, &market, &options).unwrap();
    assert_eq!(Vec::from_iter(review.bonds.iter().map(|bond| bond.weight)), ["0.5".parse().ok(); 2]);
    let explanation = explain(index, "2021-03-02", None, &catalog, &market, &options).unwrap().to_json();
    assert_eq!((explanation["contributors"][0]["id"].as_str(), explanation["price"].as_f64()), (Some("B"), Some(2.0)));

    let published = scratch.write("published.csv", "index,date,value\nX,2021-03-02,103.1\n").path("published.csv");
    let passes = |tolerance: &str| {
        reconcile(index, &published, tolerance.parse().ok(), &catalog, &market, &options).unwrap().passed
    };
    assert_eq!([passes("0.11"), passes("0.09")], [true, false]);
    assert!(fs::read_to_string(write_report(&all, scratch.path("report")).unwrap()).unwrap().contains("103.00"));

    let changed = self::catalog(&scratch, "eligibility: { one: { field: id, equals: A } }");
    let change = diff(&catalog, &changed, Some(&data("104")), &options).unwrap().to_json();
    assert_eq!(change["indices"][0]["lists"][0]["leave"][0], "B");
}

#[test]
fn a_fault_has_a_code_a_file_and_a_span_and_names_no_flag() {
    let scratch = Scratch::new();
    let error = Catalog::load(&[scratch.write("bad/Y.yaml", "code: Y\nextends: RGBI\ncurency: USD\n").path("bad")])
        .unwrap_err();
    let [fault] = error.diagnostics() else { panic!("{error}") };
    let span = fault.span().unwrap();
    assert_eq!(
        (fault.code().as_str(), fault.severity(), span.line, span.column, span.width),
        ("schema-violation", Severity::Error, 3, 1, 7)
    );
    assert!(fault.file().unwrap().ends_with("Y.yaml") && fault.help() == Some("did you mean `currency`?"));

    let catalog = catalog(&scratch, "eligibility: { rated: { field: rating, at_least: B } }");
    let found = check(&data("dear"), &catalog, &Options::default()).unwrap();
    assert_eq!(
        Vec::from_iter(found.errors.iter().map(|error| (error.code(), error.span().unwrap().line))),
        [(Code::InvalidCell, 9)]
    );

    let market = Market::new(&data("104"), &catalog).unwrap();
    let error = calculate(catalog.get("X").unwrap(), &catalog, &market, &Options::default()).unwrap_err();
    assert_eq!((error.diagnostics()[0].code(), error.diagnostics()[0].subject()), (Code::RuleNeedsData, Some("rated")));
    assert!(!error.to_string().contains("--"), "{error}");
}

#[test]
fn values_are_published_restated_streamed_and_replayed() {
    let scratch = Scratch::new();
    let options = Options::default();
    let catalog = catalog(&scratch, "");
    let ledger = Ledger::create(scratch.path("L")).unwrap();
    let indices = [catalog.get("X").unwrap()];
    let inputs = |price| Inputs::read(&catalog, &data(price)).unwrap();
    let publish = |price, reason: Option<&str>| {
        let mut approval = rulebook::Approval::default();
        approval.reason = reason.map(String::from);
        ledger.publish(&indices, &inputs(price), &options, &approval).unwrap().outcome
    };
    assert!(matches!(publish("104", None), PublishOutcome::Recorded(entry) if entry.id == 1));
    assert!(matches!(publish("104", None), PublishOutcome::NothingNew));
    assert!(
        matches!(publish("106", Some(" ")), PublishOutcome::Refused(error) if error.diagnostics()[0].code() == Code::ReasonRequired)
    );
    assert!(matches!(publish("106", Some("Typo")), PublishOutcome::Recorded(_)));
    let history = ledger.history(&HistoryQuery::default()).unwrap();
    assert_eq!(
        Vec::from_iter(history.iter().map(|row| (&*row.record.value, row.entry.id))),
        [("100.00", 1), ("101.00", 1), ("104.00", 2)]
    );

    let feed = || {
        Feed::new(
            "feed",
            &br#"{"table":"trades","time":"2021-03-03T10:00:00+03:00","id":"A","price":104,"quantity":1}"#[..],
        )
    };
    let mut rows = Vec::new();
    let mut receive = |update: Update<'_>| {
        rows.extend(update.rows().map(|(_, row)| row));
        Ok(())
    };
    stream(&indices, &catalog, Market::new(&data("106"), &catalog).unwrap(), &options, feed(), &mut receive).unwrap();
    ledger.stream(&indices, inputs("106"), &options, feed(), &mut receive).unwrap();
    assert_eq!(values(&rows), ["105.00"; 4], "the trade and the close, without a ledger and with one");
    let replay = ledger.replay(&[]).unwrap();
    assert_eq!((replay.runs, replay.values, replay.corrected.len()), (3, 6, 0));
}

#[test]
fn responses_are_imported_and_test_cases_run() {
    let scratch = Scratch::new();
    let catalog = Catalog::shipped().unwrap();
    let response = "history\nSECID;TRADEDATE;CLOSE\nRGBI;2026-03-02;120.5\n";
    let summary = import(
        &[scratch.write("index.csv", response).path("index.csv")],
        scratch.path("data"),
        &catalog,
        &ImportOptions::default(),
    );
    assert!(summary.unwrap().tables.contains(&("anchors", 0, 1)));
    assert!(scratch.read("data/anchors.csv").contains("RGBI,2026-03-02,120.5"));

    let mut options = rulebook::TestOptions::default();
    options.cases.push(repository("indices/volatility").into());
    let outcomes = run_tests(&options).unwrap();
    assert!(!outcomes.is_empty() && outcomes.iter().all(|outcome| outcome.failures.is_empty()));
}
