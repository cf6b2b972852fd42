//! A table reads the same however it was saved, and what is ambiguous is refused.

use super::spelling::{date_of, gzip, russian, windows_1251, workbook};
use crate::sources::folder::{WAIVERS, market};
use crate::support::Scratch;

/// What it is, the file's extension, and the bytes of a plain table saved that way.
type Form = (&'static str, &'static str, fn(&str) -> Vec<u8>);

fn respelt(csv: &str, delimiter: &str, cell: impl Fn(&str) -> String) -> String {
    csv.lines().map(|line| line.split(',').map(&cell).collect::<Vec<_>>().join(delimiter) + "\r\n").collect()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// As `russian`, with no-break spaces between thousands.
fn grouped(cell: &str) -> String {
    let mut text = russian(cell);
    let whole =
        if cell.parse::<f64>().is_ok_and(|number| number > 0.0) { cell.find('.').unwrap_or(cell.len()) } else { 0 };
    (1..whole).rev().filter(|at| (whole - at) % 3 == 0).for_each(|at| text.insert(at, '\u{a0}'));
    text
}

/// Ids and names keep their case; it is part of them.
fn shouted(csv: &str) -> Vec<u8> {
    let (header, rows) = csv.split_once('\n').unwrap();
    let is_keyword = |cell: &str| cell.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_');
    let cell = |cell: &str| format!(" {} ", if is_keyword(cell) { cell.to_uppercase() } else { cell.to_owned() });
    (respelt(&header.to_uppercase().replace('_', " "), ",", cell) + &respelt(rows, ",", cell)).into()
}

fn shuffled(csv: &str) -> Vec<u8> {
    let mut lines: Vec<&str> = csv.lines().collect();
    fastrand::Rng::with_seed(1).shuffle(&mut lines[1..]);
    lines.join("\n").into()
}

const FORMS: [Form; 14] = [
    ("UTF-8 with a mark", "csv", |csv| format!("\u{feff}{csv}").into()),
    ("UTF-16, tabs", "txt", |csv| utf16(&format!("\u{feff}{}", csv.replace(',', "\t")), u16::to_le_bytes)),
    ("big-endian UTF-16 without a mark", "csv", |csv| utf16(csv, u16::to_be_bytes)),
    ("windows-1251", "csv", windows_1251),
    ("semicolons", "CSV", |csv| csv.replace(',', ";").into()),
    ("Russian Excel", "csv", |csv| windows_1251(&respelt(csv, ";", grouped))),
    ("quoted decimal commas", "csv", |csv| respelt(csv, ",", |cell| format!("\"{}\"", russian(cell))).into()),
    ("dates at midnight", "tsv", |csv| {
        respelt(csv, "\t", |cell| date_of(cell).map_or(cell.to_owned(), |date| format!("{date} 00:00:00"))).into()
    }),
    ("case and spaces", "csv", shouted),
    ("title and empty rows", "csv", |csv| format!("Выгрузка, март\n\n{}", csv.replace('\n', "\n,,\n\n")).into()),
    ("any order", "csv", shuffled),
    ("carriage returns", "csv", |csv| csv.replace('\n', "\r").into()),
    ("a workbook", "xlsx", workbook),
    ("gzip", "csv.gz", |csv| gzip(csv.as_bytes())),
];

/// Saves the tables of `plain` in each form, and compares what `codes` come to.
pub fn assert_all_forms_agree(plain: &Scratch, codes: &str) {
    let run = format!("run {codes} --data data --decimals 10 --format csv {WAIVERS}");
    let expected = plain.run(&run).succeeds();
    assert!(expected.stdout.lines().count() > 40);
    for (form, extension, save) in FORMS {
        let scratch = Scratch::new();
        for (name, csv) in plain.files() {
            scratch.write(&format!("data/{}", name.replace("csv", extension)), save(&csv));
        }
        let outcome = scratch.run(&run);
        assert_eq!((&outcome.stderr, &outcome.stdout), (&expected.stderr, &expected.stdout), "{form}");
    }
}

#[test]
fn every_form_gives_the_same_output() {
    assert_all_forms_agree(&market(), "RGBI RGBI-tr MCXCBITR RUABITR RUEURAIF RVI ZCYC");
}

#[test]
fn names_match_across_files_in_different_encodings() {
    let scratch = market();
    let run = format!("run MCXCBITR --data data {WAIVERS}");
    scratch.write("data/ratings.csv", windows_1251(&scratch.read("data/ratings.csv")));
    assert_eq!(scratch.csv(&run)[0]["constituents"], "2");
}

fn first_level(scratch: &Scratch) -> String {
    let first = &scratch.csv(&format!("run RGBI --data data --decimals 3 {WAIVERS}"))[0];
    format!("{} {}", first["time"], first["value"])
}

#[test]
fn an_ambiguous_cell_names_the_setting_that_settles_it() {
    for (row, place, setting, read) in [
        ("2024-03-04;1,234", "2:3", "decimal_mark: comma", "2024-03-04 1.234"),
        ("2024-03-04;1,234", "2:3", "decimal_mark: point", "2024-03-04 1234.000"),
        ("03/04/2024;100", "2:2", "date_order: month_first", "2024-03-04 100.000"),
        ("04/03/2024;100", "2:2", "date_order: day_first", "2024-03-04 100.000"),
    ] {
        let scratch = market();
        scratch.write("data/anchors.csv", format!("index;date;value\nRGBI;{row}\n"));
        scratch
            .run("run RGBI --data data")
            .fails()
            .says("is ambiguous")
            .says(setting)
            .says(&format!("anchors.csv:{place}"));
        assert_eq!(first_level(scratch.write("data/format.yaml", setting)), read);
    }
}

#[test]
fn other_cells_of_the_file_settle_an_ambiguous_one() {
    let scratch = market();
    scratch.write("data/anchors.csv", "index;date;value\nRGBI;04/03/2024;1,234\nRGBI-tr;29/02/2024;1,5\n");
    assert_eq!(first_level(&scratch), "2024-03-04 1.234");
}

#[test]
fn each_spelling_of_a_number_and_a_date_is_read() {
    let scratch = market();
    let numbers = ["1 234,5", "1,234.5", "1.234,5", "1'234.5", "1.2345E+03"];
    let dates = ["20240304", "4.3.2024", "2024/03/04", "04.03.2024 0:00", "2024-03-04T00:00:00"];
    for (number, date) in numbers.into_iter().zip(dates) {
        scratch.write("data/anchors.csv", format!("index|date|value\nRGBI|{date}|{number}\n"));
        assert_eq!(first_level(&scratch), "2024-03-04 1234.500", "{number} on {date}");
    }
}

#[test]
fn a_setting_made_for_one_file_does_not_spoil_the_others() {
    for (mark, anchors) in [
        ("comma", "index,date,value\nRGBI,2024-03-04,118.125\n"),
        ("comma", "index;date;value\nRGBI;2024-03-04;118.125\nRGBI-tr;2024-03-04;700.5\n"),
        ("point", "index;date;value\nRGBI;2024-03-04;118,125\nRGBI-tr;2024-03-04;700,5\n"),
    ] {
        let scratch = market();
        scratch.write("data/format.yaml", format!("decimal_mark: {mark}")).write("data/anchors.csv", anchors);
        assert_eq!(first_level(&scratch), "2024-03-04 118.125", "{anchors}");
    }
}

#[test]
fn a_point_among_decimal_commas_needs_the_setting() {
    let scratch = market();
    scratch.write("data/anchors.csv", "index;date;value\nRGBI;2024-03-04;1.234\nRGBI-tr;2024-03-04;700,5\n");
    scratch.run("run RGBI --data data").fails().says("is ambiguous");
    assert_eq!(first_level(scratch.write("data/format.yaml", "decimal_mark: comma")), "2024-03-04 1234.000");
}

#[test]
fn a_time_without_an_offset_needs_a_zone() {
    let scratch = market();
    let expected = scratch.csv("run RVI --data data");
    scratch.edit("futures", "2024-03-05T15:00:00+03:00", "05.03.2024 15:00");
    scratch.run("run RVI --data data").fails().says("futures.csv:2:1").says("time_zone");
    assert_eq!(scratch.write("data/format.yaml", "time_zone: Europe/Moscow").csv("run RVI --data data"), expected);
}

#[test]
fn ratings_read_as_people_type_them() {
    let scratch = market();
    scratch.write(
        "indices/BB.yaml",
        "code: BB\nextends: MCXCBITR\neligibility: { rating: { field: rating, equals: BB- } }",
    );
    let review = |typed: &str| {
        scratch.write("data/ratings.csv", format!("date,subject,agency,rating\n2023-01-16,C1,{typed}\n"));
        scratch.run(&format!("review BB --date 2024-02-15 --data data --format csv {WAIVERS}")).succeeds()
    };
    for typed in ["s&p,bb-", "S & P,ВВ–", "FITCH,BB -", "Moody’s,Ва3", "Fitch,BB- (Stable)", "S&P,BB-/негативный"]
    {
        assert!(!review(typed).prints("BB,C1,true").stderr.contains("scale"), "{typed}");
    }
    review("Fitch,BB-(rus)").prints("BB,C1,false").says("on no known scale").says("ratings.csv:2:4");
    assert!(!review("Fitch,Отозван").prints("BB,C1,false").stderr.contains("scale"));
}

#[test]
fn definitions_read_in_any_encoding() {
    let text = "code: OWN\r\nname: Индекс «Ёлка»\r\nextends: RGBI\r\n";
    let marked = format!("\u{feff}{text}");
    for bytes in [windows_1251(text), utf16(&marked, u16::to_le_bytes), utf16(text, u16::to_be_bytes), marked.into()] {
        Scratch::new().write("indices/OWN.yaml", bytes).run("show OWN").succeeds().prints("Индекс «Ёлка»");
    }
}

#[test]
fn text_in_results_cannot_become_a_formula() {
    let scratch = market();
    scratch.append("bonds", "=1+1,Russia,government,RUB,1000,1,2030-01-01,,,,,,\n");
    let rows = scratch.csv(&format!("review RGBI --date 2024-02-15 --data data {WAIVERS}"));
    assert!(rows.iter().any(|row| row["id"] == "'=1+1"), "{rows:?}");
}
