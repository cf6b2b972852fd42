//! Files in a layout of their own, which `format.yaml` describes.

use std::collections::BTreeMap;

use crate::sources::folder::{WAIVERS, market};
use crate::support::{Outcome, Record, Scratch, read_records};

fn run(scratch: &Scratch) -> Outcome {
    scratch.run(&format!("run RGBI RGBI-tr RVI --data data --decimals 9 --format csv {WAIVERS}"))
}

/// The sample market without `table`, whose rows come with it.
fn without(table: &str, description: &str) -> (Scratch, Vec<Record>) {
    let scratch = market();
    let name = format!("data/{table}.csv");
    let rows = read_records(scratch.path(&name));
    scratch.remove(&name).write("data/format.yaml", format!("tables:\n  {table}: {{ {description} }}\n"));
    (scratch, rows)
}

fn grouped<'r>(rows: &'r [Record], key: &[&str]) -> BTreeMap<Vec<&'r str>, Vec<&'r Record>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    rows.iter()
        .for_each(|row| groups.entry(key.iter().map(|column| row[*column].as_str()).collect()).or_default().push(row));
    groups
}

fn one_file_a_bond() -> Scratch {
    let (scratch, rows) =
        without("prices", "file: export/*.TXT, columns: { date: <DATE>, id: <TICKER>, price: <CLOSE> }");
    for (id, rows) in grouped(&rows, &["id"]) {
        // One file has its columns in another order, and one more.
        let (header, order) = if id == ["G2"] {
            ("<CLOSE>;<DATE>;<TICKER>;<OPEN>", &["price", "date", "id", "bid"][..])
        } else {
            ("<TICKER>;<DATE>;<CLOSE>", &["id", "date", "price"][..])
        };
        let lines: String = rows
            .iter()
            .map(|row| order.iter().map(|column| row[*column].as_str()).collect::<Vec<_>>().join(";") + "\n")
            .collect();
        scratch.write(&format!("data/export/{}.txt", id[0]), format!("{header}\n{lines}"));
    }
    scratch
}

#[test]
fn many_files_with_their_own_headings_are_one_table_and_replay() {
    let scratch = one_file_a_bond();
    assert_eq!(run(&scratch).succeeds().stdout, run(&market()).stdout);
    scratch.run(&format!("publish RGBI --data data --ledger l {WAIVERS}")).succeeds();
    std::fs::remove_dir_all(scratch.path("data")).unwrap();
    scratch.run("replay --ledger l").succeeds().prints("of 1 run recalculate");
}

#[test]
fn a_fault_is_placed_in_the_file_that_has_it() {
    let scratch = one_file_a_bond();
    scratch.write("data/export/G2.txt", scratch.read("data/export/G2.txt").replacen("96.837", "ninety", 1));
    scratch.write("data/export/late.txt", "<TICKER>;<DATE>;<CLOSE>\nG1;2024-02-12;95\n");
    run(&scratch).fails().says("G2.txt:2:1").says("late.txt:2:1").says("conflicts with line 2 of data/export/G1.txt");
}

#[test]
fn a_matrix_has_a_column_for_each_id_or_for_each_date() {
    for (down, across) in [("date", "id"), ("id", "date")] {
        let (scratch, rows) = without("prices", &format!("wide: {{ across: {across}, value: price }}"));
        let headings: Vec<&str> = grouped(&rows, &[across]).into_keys().flatten().collect();
        let line = |(key, rows): (Vec<&str>, Vec<&Record>)| {
            let cell =
                |heading: &&str| rows.iter().find(|row| row[across] == *heading).map_or("#N/A", |row| &row["price"]);
            format!("{},{}\n", key[0], headings.iter().map(cell).collect::<Vec<_>>().join(","))
        };
        scratch.write(
            "data/prices.csv",
            format!(
                "{down},{}\n{}",
                headings.join(","),
                grouped(&rows, &[down]).into_iter().map(line).collect::<String>()
            ),
        );
        assert_eq!(run(&scratch).succeeds().stdout, run(&market()).stdout, "{across}");
    }
}

#[test]
fn calls_and_puts_may_stand_side_by_side() {
    let side = "{ bid: Bid, ask: Ask, theoretical: Model }";
    let constants = "{ time: '2024-03-05T15:00:00+03:00', underlying: RTS }";
    let (scratch, rows) =
        without("options", &format!("constants: {constants}, side_by_side: {{ call: {side}, put: {side} }}"));
    let line = |(key, pair): (Vec<&str>, Vec<&Record>)| {
        let prices = |row: &Record| format!("{},{},{}", row["bid"], row["ask"], row["theoretical"]);
        format!("{},{},{}\n", prices(pair[0]), key.join(","), prices(pair[1]))
    };
    let lines: String = grouped(&rows, &["strike", "expiry", "future", "cycle"]).into_iter().map(line).collect();
    scratch.write("data/options.csv", format!("Bid,Ask,Model,Strike,Expiry,Future,Cycle,Bid,Ask,Model\n{lines}"));
    assert_eq!(run(&scratch).succeeds().stdout, run(&market()).stdout);
}

#[test]
fn a_missing_column_shows_the_headings_and_a_description_that_works() {
    let scratch = market();
    scratch.edit("prices", "date,id", "TRADEDATE,id");
    let said = run(&scratch).fails().says("the headings are `TRADEDATE`, `id`, `price`").stderr;
    let yaml: Vec<&str> = said.lines().skip_while(|line| line.trim() != "tables:").take(3).collect();
    assert_eq!(run(scratch.write("data/format.yaml", yaml.join("\n"))).succeeds().stdout, run(&market()).stdout);
}

#[test]
fn a_faulty_description_is_refused_at_its_line() {
    for (description, cause) in [
        ("price: {}", "did you mean `prices`"),
        ("prices: { file: ../prices.csv }", "no file of the data folder matches"),
        ("prices: { columns: { CLOSE: price, last: bid } }", "has no column `last`"),
        ("fx: { units: { price: money } }", "do not apply"),
    ] {
        run(market().write("data/format.yaml", format!("tables:\n  {description}")))
            .fails()
            .says(cause)
            .says("format.yaml:2:");
    }
    run(market().write("data/format.yaml", "tables: { prices: { columns: { price: LAST } } }"))
        .fails()
        .says("no column `LAST`");
    run(market().write("data/format.yaml", "tables: { prices: { constants: { price: 1 } } }"))
        .fails()
        .says("the file has that column");
}

#[test]
fn an_import_does_not_rewrite_a_described_file() {
    let scratch = one_file_a_bond();
    scratch.import(&[crate::sources::folder::response("history")], "").fails().says("import into another folder");
}

#[test]
fn words_for_no_value_are_missing_numbers_but_ordinary_names() {
    let expected = run(market().edit("prices", "2024-03-04,G1,", "2024-03-04,G1,,,,,\n2024-02-11,G1,")).stdout;
    for word in ["NA", "N/A", "#N/A", "#Н/Д", "NaN", "nan", "null", "-"] {
        let scratch = market();
        scratch.edit("prices", "2024-03-04,G1,", &format!("2024-03-04,G1,{word},{word},,,\n2024-02-11,G1,"));
        assert_eq!(run(&scratch).succeeds().stdout, expected, "{word}");
    }
    let scratch = market();
    scratch.append("bonds", "NA,null,government,RUB,1000,1,\"Feb 01, 2046\",-,,,,,\n");
    assert!(
        scratch
            .csv(&format!("review RGBI --date 2024-02-15 --data data {WAIVERS}"))
            .iter()
            .any(|row| row["id"] == "NA")
    );
    run(scratch.edit("bonds", "6250000", "NA")).fails().says("`volume` has no value, only `NA`");
}

#[test]
fn a_month_may_be_named() {
    for date in ["Mar 04, 2024", "4-Mar-2024", "4 March 2024", "Mon Mar 04 2024"] {
        let scratch = market();
        scratch.write("data/anchors.csv", format!("index;date;value\nRGBI;{date};100\n"));
        assert_eq!(scratch.csv(&format!("run RGBI --data data {WAIVERS}"))[0]["time"], "2024-03-04");
    }
}

#[test]
fn the_count_of_further_errors_comes_after_those_shown() {
    let said = run(market().append("prices", &"2024-03-04,G1,x,,,,\n".repeat(60))).fails().stderr;
    assert!(said.rfind("is not a number") < said.find("10 more rows have errors"), "{said}");
}

#[test]
fn a_quoted_number_and_a_no_break_space_are_explained() {
    for (yaml, fix) in [
        ("rounding: { value: '4' }", "write 4 without them"),
        ("rounding:\n\u{a0}\u{a0}value: 4", "no-break space"),
        ("name:\u{a0}Mine\nrounding: { value: 4 }", "no-break space"),
    ] {
        Scratch::new()
            .write("indices/X.yaml", format!("code: X\nextends: RGBI\n{yaml}\n"))
            .run("validate")
            .fails()
            .says(fix);
    }
}
