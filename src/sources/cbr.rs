//! The Bank of Russia's official exchange rates, each of which is roubles for `Nominal` units.

use rust_decimal::Decimal;

use super::import::{ImportBatch, Kind, Record};
use super::text::{each_row, find_header, parse_xml};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Place};
use crate::tables::{CellBuffer, DataFormat, DecimalMark, Heading, Notation, Row};

/// A line for each currency: its code, then the bank's own code and names for it, which some of its files give instead.
const CURRENCIES: &str = include_str!("cbr_currencies.txt");
/// The columns of its sheet: the units, the date, the rate and the currency.
const COLUMNS: [&str; 4] = ["nominal", "data", "curs", "cdx"];

/// `None` if `text` is neither the bank's XML, for a day or for a currency, nor its sheet.
pub(super) fn read(file: &str, text: &str) -> Option<Result<ImportBatch, Diagnostic>> {
    let mut batch = ImportBatch { kind: "the Bank of Russia's exchange rates", ..ImportBatch::default() };
    // The bank never groups thousands, so a point or a comma is a decimal mark.
    let notation = Notation::stated(DataFormat { decimal_mark: Some(DecimalMark::Point), ..DataFormat::default() });
    let outcome = if text.trim_start().starts_with('<') && text.contains("<ValCurs") {
        from_xml(file, text, notation, &mut batch)
    } else {
        each_row(file, text, find_header(text, &COLUMNS)?, &notation, |row| add(&mut batch, row))
    };
    let empty = || {
        Diagnostic::error(Code::InvalidResponse, "this file of the Bank of Russia has no rates")
            .at(Place::new(file, 0, 0))
            .fix("download it for other dates")
    };
    Some(outcome.and_then(|()| if batch.rows.is_empty() { Err(empty()) } else { Ok(batch) }))
}

fn from_xml(file: &str, text: &str, notation: Notation, batch: &mut ImportBatch) -> Result<(), Diagnostic> {
    let document = parse_xml(file, text)?;
    let mut cells = CellBuffer::default();
    let root = document.root_element();
    let heading = Heading::new(format!("{file}[ValCurs]"), COLUMNS.map(str::to_owned).into(), notation);
    for (line, rate) in (1..).zip(root.children().filter(roxmltree::Node::is_element)) {
        let child = |name: &str| rate.children().find(|child| child.has_tag_name(name)).and_then(|child| child.text());
        let texts = [
            child("Nominal"),
            rate.attribute("Date").or(root.attribute("Date")),
            child("Value"),
            child("CharCode").or(rate.attribute("Id")),
        ];
        add(batch, &Row { heading: &heading, cells: cells.fill(texts.map(Option::unwrap_or_default)), line })?;
    }
    Ok(())
}

fn add(batch: &mut ImportBatch, row: &Row<'_>) -> Result<(), Diagnostic> {
    let name = row.name("cdx")?;
    let wanted = name.to_lowercase();
    let is_named = |line: &&str| line.split('|').any(|known| known.to_lowercase() == wanted);
    let known = CURRENCIES.lines().find(is_named).and_then(|line| line.split('|').next());
    let code =
        known.or(Some(name).filter(|name| name.len() == 3 && name.bytes().all(|byte| byte.is_ascii_uppercase())));
    let code = code.ok_or_else(|| {
        row.fault("cdx", "is not a currency that the import knows").fix("put its three-letter code in its place")
    })?;
    let roubles = row
        .text("curs")
        .replace([' ', '\u{a0}'], "")
        .replace(',', ".")
        .parse::<Decimal>()
        .ok()
        .filter(|rate| *rate > Decimal::ZERO);
    let nominal = row.positive::<Decimal>("nominal")?;
    let rate = roubles
        .and_then(|roubles| roubles.checked_div(nominal))
        .ok_or_else(|| row.fault("curs", "is not a rate").fix("download the file again"))?;
    batch.add(
        Kind::Fx,
        Record::default()
            .with("date", row.get::<Date>("data")?)
            .with("from", code)
            .with("to", "RUB")
            .with("rate", rate.normalize()),
        row,
    );
    Ok(())
}
