//! Parquet files. Those in `prices/` are the sample market's prices, as `benches/parquet_peers.py` writes them.

use std::fs;

use crate::sources::folder::{WAIVERS, market};
use crate::support::{Scratch, number, python, read_records, repository};

const WRITERS: [&str; 3] = ["pandas", "polars", "duckdb"];

fn values(scratch: &Scratch) -> String {
    scratch
        .run(&format!("run RGBI RGBI-tr RUABITR RUEURAIF RVI ZCYC --data data --decimals 10 --format csv {WAIVERS}"))
        .succeeds()
        .stdout
}

fn written_by(writer: &str) -> Vec<u8> {
    fs::read(repository(&format!("tests/tables/prices/{writer}.parquet"))).unwrap()
}

fn with_prices(bytes: &[u8]) -> Scratch {
    let scratch = market();
    scratch.remove("data/prices.csv").write("data/prices.parquet", bytes);
    scratch
}

#[test]
fn prices_give_the_same_bytes_as_from_csv_and_replay() {
    let expected = values(&market());
    for writer in WRITERS {
        let scratch = with_prices(&written_by(writer));
        assert_eq!(values(&scratch), expected, "{writer}");
        // A constant sends the rows through their text, rather than by their types.
        assert_eq!(
            values(scratch.write("data/format.yaml", "tables: { prices: { constants: { close: 100 } } }")),
            expected
        );
        scratch.run(&format!("publish RGBI --data data --ledger l {WAIVERS}")).succeeds();
        scratch.run("replay --ledger l").succeeds();
    }
}

#[test]
fn a_faulty_cell_is_named_by_its_row_and_column() {
    let scratch = with_prices(&written_by("polars"));
    scratch.write("data/format.yaml", "limits: { highest_price: 97 }");
    scratch.run("run RGBI --data data").fails().says("`97.364` in column `price`").says("prices.parquet:4:3");
}

#[test]
fn a_folder_that_had_a_parquet_copy_still_opens() {
    let scratch = market();
    scratch
        .write("data/prices.parquet", "anything")
        .run(&format!("run RGBI --data data {WAIVERS}"))
        .succeeds()
        .says("passed over");
}

#[test]
fn a_file_that_claims_more_than_it_holds_is_refused() {
    let sound = written_by("pandas");
    let end = sound.len();
    let refused = |bytes: &[u8], cause| drop(with_prices(bytes).run("run RGBI --data data").fails().says(cause));
    refused(&sound[..end / 2], "cut off");
    refused(&[&sound[..end - 8], b"\xff\xff\xff\x7fPAR1"].concat(), "claims more bytes");
    // The first page's header, with an unpacked size of 1 GiB.
    refused(&[b"PAR1\x15\x04\x15\xfe\xff\xff\xff\x07", &sound[12..]].concat(), "a page claims to hold 1023 MiB");
    // Each count of 147 rows in the footer becomes 8,191.
    let mut inflated = sound.clone();
    for at in (4..end - 3).filter(|at| sound[*at..].starts_with(b"\x16\xa6\x02")) {
        inflated[at + 1..at + 3].copy_from_slice(b"\xfe\x7f");
    }
    refused(&inflated, "claims more rows than it holds");
}

#[test]
fn our_own_file_is_read_back() {
    let scratch = market();
    scratch.run(&format!("run RGBI --data data --output values.parquet {WAIVERS}")).succeeds();
    let expected = scratch.csv(&format!("run RGBI --data data {WAIVERS}"));
    scratch.write("data/levels.bin", fs::read(scratch.path("values.parquet")).unwrap());
    scratch.write("data/format.yaml", "tables: { anchors: { file: levels.bin, columns: { date: time } } }");
    let last = expected.last().unwrap();
    assert_eq!(
        scratch.csv(&format!("run RGBI --data data --from {} {WAIVERS}", last["time"]))[0]["value"],
        last["value"]
    );
    scratch.run("stream RGBI --data data --output live.parquet").fails().says("write CSV or JSON");
}

#[test]
#[ignore = "needs the Python libraries that .ci/run installs"]
fn other_programs_write_every_table_and_read_our_results() {
    let expected = values(&market());
    for (writer, date, decimal) in
        [("pandas", "'date'", "'Decimal'"), ("polars", "Date", "scale=2"), ("duckdb", "DATE", "DECIMAL(38,2)")]
    {
        let scratch = market();
        let convert = |names: Vec<String>| {
            let paths = names.iter().map(|name| scratch.path(name).display().to_string());
            python("benches/parquet_peers.py", &[writer.to_owned()].into_iter().chain(paths).collect::<Vec<_>>())
        };
        let tables: Vec<String> = scratch.files().into_keys().map(|name| format!("data/{name}")).collect();
        convert(tables.iter().flat_map(|name| [name.clone(), name.replace("csv", "parquet")]).collect());
        tables.iter().for_each(|name| _ = scratch.remove(name));
        assert_eq!(values(scratch.write("data/format.yaml", "time_zone: Europe/Moscow")), expected, "{writer}");

        scratch.run(&format!("run RGBI --data data --output out.parquet {WAIVERS}")).succeeds();
        let types = convert(vec!["out.parquet".into(), "out.csv".into()]);
        assert!(types.contains(date) && types.contains(decimal), "{writer}: {types}");
        let figures = |rows: Vec<crate::support::Record>| {
            rows.iter().map(|row| (row["time"].clone(), number(row, "value"))).collect::<Vec<_>>()
        };
        assert_eq!(
            figures(read_records(scratch.path("out.csv"))),
            figures(scratch.csv(&format!("run RGBI --data data {WAIVERS}")))
        );
    }
}

#[test]
#[ignore = "needs the Python that .ci/run installs"]
fn less_usual_files_give_the_same_values_and_a_damaged_page_is_refused() {
    let scratch = Scratch::new();
    python("benches/parquet_variants.py", &[scratch.path("").display().to_string()]);
    let inception = "inception: { date: 2024-01-02, value: 100 }";
    scratch
        .write("indices/X.yaml", format!("code: X\nextends: decrement\n{inception}\nwith: {{ series: S, rate: 0 }}"));
    for folder in ["wide", "midnights", "int96", "partitioned"] {
        let values = scratch.csv(&format!("run X --data {folder}"));
        let values: Vec<_> = values.iter().map(|row| (&*row["time"], number(row, "value"))).collect();
        assert_eq!(values, [("2024-01-02", 100.0), ("2024-01-03", 101.5), ("2024-01-04", 103.25)], "{folder}");
    }
    scratch.run("run X --data damaged").fails().says("its values are damaged");
}
