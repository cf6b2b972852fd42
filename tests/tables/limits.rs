//! Oversized files and extreme values get a refusal, never a crash.

use super::spelling::{gzip, repacked, workbook};
use crate::sources::folder::{WAIVERS, market, response};
use crate::support::Scratch;

const OVER_THE_LIMIT: usize = 65;

#[test]
fn definitions_are_limited_in_size_nesting_and_aliases() {
    let aliases: String = (1..9).map(|n| format!("k{n}: &a{n} [{}]\n", format!("*a{},", n - 1).repeat(9))).collect();
    for (text, limit) in [
        (format!("note: {}", "a".repeat(1 << 20)), "limit of 1 MiB"),
        (format!("note: {}{}", "[".repeat(100), "]".repeat(100)), "limit of 32"),
        (format!("k0: &a0 x\n{aliases}"), "limit of 50000 values"),
    ] {
        Scratch::new()
            .write("indices/BIG.yaml", format!("code: BIG\n{text}"))
            .run("validate")
            .fails()
            .says(limit)
            .says("BIG.yaml");
    }
}

#[test]
fn a_line_is_limited() {
    for row in ["a".repeat(70_000), format!("\"{}", "a\n".repeat(1 << 20))] {
        let scratch = Scratch::new();
        scratch.write("data/anchors.csv", format!("index,date,value\n{row}"));
        scratch.run("run RGBI --data data").fails().says("limit of 64 KiB").says("anchors.csv:2");
    }
}

#[test]
fn gzip_expansion_is_limited() {
    let scratch = Scratch::new();
    scratch.write("data/prices.csv.gz", gzip(&vec![b' '; 1 << 20]).repeat(OVER_THE_LIMIT));
    scratch.run("run RGBI --data data").fails().says("limit of 64 MiB").says("prices.csv.gz");
    scratch.run("import data/prices.csv.gz --data other").fails().says("limit of 32 MiB");
}

#[test]
fn workbook_expansion_is_limited() {
    let padded = repacked(&workbook("date,open"), "sheet1.xml", |_| vec![b' '; OVER_THE_LIMIT << 20]);
    let repeated = repacked(&workbook(&"text\n".repeat(OVER_THE_LIMIT)), "sharedStrings.xml", |xml| {
        String::from_utf8(xml).unwrap().replace(">text<", &format!(">{}<", "a".repeat(1 << 20))).into()
    });
    for bytes in [padded, repeated] {
        Scratch::new().write("data/calendar.xlsx", bytes).run("run RGBI --data data").fails().says("limit of 64 MiB");
    }
}

#[test]
fn damaged_archives_are_named() {
    let packed = gzip(b"date,open\n2024-02-23,false\n");
    let book = workbook("date,open");
    for (name, bytes, cause) in [
        ("calendar.csv.gz", &packed[..packed.len() - 6], "damaged or cut off"),
        ("calendar.xlsx", &book[..book.len() / 2], "cannot be read as an .xlsx workbook"),
        ("calendar.xls", b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
    ] {
        Scratch::new().write(&format!("data/{name}"), bytes).run("run RGBI --data data").fails().says(name).says(cause);
    }
}

#[test]
fn deep_responses_are_refused() {
    let scratch = Scratch::new();
    for level in ["<a>", "<a>/>", "<a b='/>'>", "<a><!-- </ -->", "<a><![CDATA[</a>]]>"] {
        scratch.write("deep", format!("<document>{}", level.repeat(100_000)));
        scratch.run("import deep --data data").fails().says("nested deeper than the limit of 32");
    }
    scratch.write("deep", "[".repeat(100_000)).run("import deep --data data").fails().says("recursion limit");
}

#[test]
fn huge_numbers_are_refused_with_their_place() {
    for huge in ["1e16", "1e999", "79228162514264337593543950336"] {
        let scratch = market();
        scratch.edit("bonds", "6250000", huge).edit("anchors", "1234.56", huge).edit("curve", "1050.5", huge);
        let outcome = scratch.run("run RGBI --data data").fails().says("is too large");
        outcome.says("bonds.csv:2:6").says("anchors.csv:2:3").says("curve.csv:2:2");
    }
}

#[test]
fn a_trade_number_of_any_length_is_kept() {
    let scratch = Scratch::new();
    let long = "9".repeat(28);
    scratch
        .write("trades.csv", response("trades").replace("999", &long))
        .run("import trades.csv --data data")
        .succeeds();
    assert_eq!(scratch.rows("trades", "", "number"), ["1000", &long]);
}

#[test]
fn a_price_in_the_year_9999_does_not_start_a_run_of_millennia() {
    let scratch = market();
    scratch.append("prices", "9999-12-31,G1,96,,,1,1\n");
    scratch.run(&format!("check --data data {WAIVERS}")).fails().prints("correct the year").prints("can serve 7");
}

#[test]
fn a_stream_line_without_an_end_is_reported_while_it_lasts() {
    use std::io::{BufRead, BufReader, Write};
    use std::process::Stdio;
    let scratch = market();
    let mut stream = scratch
        .command("stream RVI --data data")
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    stream.stdin.as_mut().unwrap().write_all(&vec![b'a'; 200_000]).unwrap();
    let said = BufReader::new(stream.stderr.take().unwrap())
        .lines()
        .map(Result::unwrap)
        .any(|line| line.contains("limit of 64 KiB"));
    stream.kill().unwrap();
    assert!(said && stream.wait().is_ok());
}
