//! One response or table in each of the forms that it may come in. The fuzzer in `src` uses this too.
//!
//! A response is written as blocks, parted by empty lines: a name, a header and rows, with semicolons between cells.

use std::io::Write;

use serde_json::{Map, Value, json};

type Block<'a> = (&'a str, Vec<&'a str>, Vec<Vec<&'a str>>);

fn blocks(response: &str) -> impl Iterator<Item = Block<'_>> {
    response.split("\n\n").map(|block| {
        let mut lines = block.lines().map(|line| line.split(';').collect::<Vec<_>>());
        (
            lines.next().unwrap_or_default().first().copied().unwrap_or(""),
            lines.next().unwrap_or_default(),
            lines.collect(),
        )
    })
}

fn typed(cell: &str) -> Value {
    if cell.is_empty() { Value::Null } else { cell.parse().map_or(cell.into(), Value::Number) }
}

pub fn json(response: &str) -> Vec<u8> {
    let block = |(name, columns, rows): Block<'_>| {
        let data: Vec<Vec<Value>> = rows.iter().map(|row| row.iter().copied().map(typed).collect()).collect();
        (name.to_owned(), json!({ "columns": columns, "data": data }))
    };
    Value::Object(blocks(response).map(block).collect()).to_string().into_bytes()
}

pub fn extended_json(response: &str) -> Vec<u8> {
    let block = |(name, columns, rows): Block<'_>| {
        let named = |row: &Vec<&str>| {
            Value::Object(columns.iter().zip(row).map(|(name, cell)| ((*name).to_owned(), typed(cell))).collect())
        };
        (name.to_owned(), rows.iter().map(named).collect())
    };
    json!([{ "charsetinfo": { "name": "utf-8" } }, blocks(response).map(block).collect::<Map<_, _>>()])
        .to_string()
        .into()
}

pub fn xml(response: &str) -> Vec<u8> {
    let mut text = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<document>\n".to_owned();
    for (name, columns, rows) in blocks(response) {
        text += &format!("<data id=\"{name}\"><rows>\n");
        for row in rows {
            let cells: String = columns.iter().zip(row).map(|(name, cell)| format!("{name}=\"{cell}\" ")).collect();
            text += &format!("<row {cells}/>\n");
        }
        text += "</rows></data>\n";
    }
    (text + "</document>").into_bytes()
}

/// With decimal commas, and dates like 31.12.2019.
pub fn russian_csv(response: &str) -> Vec<u8> {
    let lines = response.lines().map(|line| line.split(';').map(russian).collect::<Vec<_>>().join(";"));
    windows_1251(
        &lines.map(|line| if line.contains(';') { line + "\r\n" } else { line + "\r\n\r\n" }).collect::<String>(),
    )
}

pub fn gzipped_json(response: &str) -> Vec<u8> {
    gzip(&json(response))
}

pub const RESPONSE_FORMS: [fn(&str) -> Vec<u8>; 5] = [json, extended_json, xml, russian_csv, gzipped_json];

pub fn date_of(cell: &str) -> Option<chrono::NaiveDate> {
    cell.parse().ok()
}

/// A date or number as a Russian spreadsheet writes it.
pub fn russian(cell: &str) -> String {
    match date_of(cell) {
        Some(date) => date.format("%d.%m.%Y").to_string(),
        None if cell.parse::<f64>().is_ok() => cell.replace('.', ","),
        None => cell.to_owned(),
    }
}

pub fn windows_1251(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1251.encode(text).0.into_owned()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A table without quoted cells as a workbook, below a title. Numbers, dates and flags get their own types.
pub fn workbook(csv: &str) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    let day = rust_xlsxwriter::Format::new().set_num_format("dd.mm.yyyy");
    let sheet = book.add_worksheet();
    sheet.write(0, 0, "Выгрузка").unwrap();
    for (row, line) in (2..).zip(csv.lines()) {
        for (column, cell) in (0..).zip(line.split(',')) {
            // A cell that a workbook cannot hold is left empty.
            let _ = match (date_of(cell), cell.parse::<f64>(), cell.parse::<bool>()) {
                (Some(date), ..) => sheet.write_with_format(row, column, date.to_epoch_days() + 25_569, &day),
                (_, Ok(number), _) => sheet.write(row, column, number),
                (.., Ok(flag)) => sheet.write(row, column, flag),
                _ => sheet.write(row, column, cell),
            };
        }
    }
    book.save_to_buffer().unwrap()
}

/// A workbook with one of its parts rewritten.
pub fn repacked(workbook: &[u8], part: &str, mut rewrite: impl FnMut(Vec<u8>) -> Vec<u8>) -> Vec<u8> {
    let mut old = zip::ZipArchive::new(std::io::Cursor::new(workbook)).unwrap();
    let mut new = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for at in 0..old.len() {
        let mut file = old.by_index(at).unwrap();
        let mut bytes = Vec::new();
        let name = String::from_utf8_lossy(file.name_raw()).into_owned();
        std::io::copy(&mut file, &mut bytes).unwrap();
        new.start_file(&name, zip::write::SimpleFileOptions::default()).unwrap();
        new.write_all(&if name.ends_with(part) { rewrite(bytes) } else { bytes }).unwrap();
    }
    new.finish().unwrap().into_inner()
}
