//! A response of the exchange's ISS service, in any of its forms, as named blocks of rows.

use serde_json::Value as Json;

use crate::basics::diagnostic::{Diagnostic, Place};
use crate::basics::yaml::Zone;
use crate::sources::text::{cut_off, each_row, find_header, parse_xml};
use crate::tables::{Block as Lines, CellBuffer, DataFormat, DecimalMark, Heading, Notation, Row, trim};

pub(crate) struct IssResponse {
    pub file: String,
    pub blocks: Vec<Block>,
}

pub(crate) struct Block {
    pub name: String,
    heading: Heading,
    /// Each with its line in a CSV file, or else its number in the block.
    rows: Vec<(usize, Vec<String>)>,
}

impl Block {
    pub fn has(&self, column: &str) -> bool {
        self.heading.column(column).position.is_some()
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Column names are in lower case.
    pub fn each(&self, mut visit: impl FnMut(&Row<'_>) -> Result<(), Diagnostic>) -> Result<(), Diagnostic> {
        let mut buffer = CellBuffer::default();
        self.rows.iter().try_for_each(|(line, cells)| {
            visit(&Row { heading: &self.heading, cells: buffer.fill(cells), line: *line })
        })
    }

    pub fn texts(&self, column: &str) -> impl Iterator<Item = &str> {
        let at = self.heading.column(column).position;
        self.rows.iter().filter_map(move |(_, cells)| Some(cells[at?].as_str()))
    }

    /// A block of `name` and `value` rows, turned into one row.
    pub fn transposed(&self) -> Self {
        let names = self.texts("name").map(str::to_lowercase).collect();
        let notation = Notation::stated(self.heading.notation.format.clone());
        let heading = Heading::new(self.heading.file.clone(), names, notation);
        Self { name: self.name.clone(), heading, rows: vec![(0, self.texts("value").map(str::to_owned).collect())] }
    }
}

struct RawBlock {
    name: String,
    columns: Vec<String>,
    rows: Vec<(usize, Vec<String>)>,
}

impl RawBlock {
    fn new(name: &str) -> Self {
        Self { name: name.to_lowercase(), columns: Vec::new(), rows: Vec::new() }
    }

    /// Adds a row that names its cells. One with a name that the first row lacks comes out too wide.
    fn push_named<'n>(&mut self, cells: impl Iterator<Item = (&'n str, String)>) {
        let mut cells: indexmap::IndexMap<&str, String> = cells.collect();
        if self.rows.is_empty() && self.columns.is_empty() {
            self.columns = cells.keys().map(|name| (*name).to_owned()).collect();
        }
        let row: Vec<_> =
            self.columns.iter().map(|name| cells.swap_remove(name.as_str()).unwrap_or_default()).collect();
        self.rows.push((self.rows.len() + 1, row.into_iter().chain(cells.into_values()).collect()));
    }
}

impl IssResponse {
    /// `None` if `text` is in none of the service's forms. `zone` is that of its times.
    pub fn parse(file: &str, text: &str, zone: Zone) -> Result<Option<Self>, Diagnostic> {
        let first = text.trim_start().chars().next();
        let is_csv = !matches!(first, Some('{' | '[' | '<'));
        let raw = match first {
            Some('<') => from_xml(file, text.trim_start())?,
            _ if is_csv => from_csv(file, text)?,
            _ => from_json(file, text)?,
        };
        let has_comma = |cell: &String| {
            cell.split_once(',').is_some_and(|(a, b)| a.parse::<i64>().is_ok() && b.parse::<u64>().is_ok())
        };
        let commas = is_csv && raw.iter().flat_map(|block| &block.rows).any(|(_, cells)| cells.iter().any(has_comma));
        let decimal_mark = Some(if commas { DecimalMark::Comma } else { DecimalMark::Point });
        let format = DataFormat { decimal_mark, time_zone: Some(zone), ..DataFormat::default() };

        let mut blocks = Vec::new();
        for RawBlock { name, columns, mut rows } in raw {
            let file = if is_csv { file.to_owned() } else { format!("{file}[{name}]") };
            if let Some((line, cells)) = rows.iter().find(|(_, cells)| cells.len() != columns.len()) {
                let message =
                    format!("this row has {} cells, but its block has {} columns", cells.len(), columns.len());
                return Err(cut_off(message, Place::new(&file, *line, 0)));
            }
            let no_dates = rows.iter_mut().flat_map(|(_, cells)| cells);
            no_dates.filter(|cell| matches!(cell.as_str(), "0000-00-00" | "00.00.0000")).for_each(String::clear);
            let names = columns.iter().map(|column| trim(column).to_lowercase()).collect();
            blocks.push(Block { name, heading: Heading::new(file, names, Notation::stated(format.clone())), rows });
        }
        Ok((!blocks.is_empty()).then(|| Self { file: file.to_owned(), blocks }))
    }

    pub fn block(&self, name: &str) -> Option<&Block> {
        self.blocks.iter().find(|block| block.name == name)
    }

    /// How many rows `block` has over all pages, if a cursor says.
    pub fn total(&self, block: &str) -> Option<usize> {
        self.block(&format!("{block}.cursor"))?.texts("total").next()?.parse().ok()
    }

    /// The block of that name, if it has all of `columns`.
    pub fn block_with(&self, name: &str, columns: &[&str]) -> Option<&Block> {
        self.block(name).filter(|block| columns.iter().all(|column| block.has(column)))
    }
}

fn from_json(file: &str, text: &str) -> Result<Vec<RawBlock>, Diagnostic> {
    let json: Json = serde_json::from_str(text).map_err(|cause| {
        cut_off(format!("this is not valid JSON: {cause}"), Place::new(file, cause.line(), cause.column()))
    })?;
    let text = |cell: &Json| match cell {
        Json::Null => String::new(),
        Json::String(text) => text.clone(),
        other => other.to_string(),
    };
    // The extended form is a list of objects, whose blocks are lists of rows that name their cells.
    let objects = json.as_array().map_or(std::slice::from_ref(&json), Vec::as_slice);
    let mut blocks = Vec::new();
    for (name, content) in objects.iter().filter_map(Json::as_object).flatten() {
        let mut block = RawBlock::new(name);
        if let (Some(columns), Some(rows)) = (content["columns"].as_array(), content["data"].as_array()) {
            block.columns = columns.iter().map(text).collect();
            block.rows =
                (1..).zip(rows.iter().map(|row| row.as_array().into_iter().flatten().map(text).collect())).collect();
        } else if let Some(items) = content.as_array().filter(|_| json.is_array()) {
            // With metadata, the rows are one list further in.
            let rows = items.iter().find_map(Json::as_array).unwrap_or(items);
            for row in rows.iter().filter_map(Json::as_object) {
                block.push_named(row.iter().map(|(name, cell)| (name.as_str(), text(cell))));
            }
        } else {
            continue;
        }
        blocks.push(block);
    }
    Ok(blocks)
}

fn from_xml(file: &str, text: &str) -> Result<Vec<RawBlock>, Diagnostic> {
    if !text.contains("<document") {
        return Ok(Vec::new());
    }
    let document = parse_xml(file, text)?;
    let mut blocks = Vec::new();
    for data in document.root_element().children().filter(|node| node.has_tag_name("data")) {
        let mut block = RawBlock::new(data.attribute("id").unwrap_or_default());
        let columns = data.descendants().filter(|node| node.has_tag_name("column"));
        block.columns = columns.filter_map(|column| column.attribute("name")).map(str::to_owned).collect();
        for row in data.descendants().filter(|node| node.has_tag_name("row")) {
            block.push_named(row.attributes().map(|cell| (cell.name(), cell.value().to_owned())));
        }
        blocks.push(block);
    }
    Ok(blocks)
}

/// A block is its name on a line of its own, a header, and rows.
fn from_csv(file: &str, text: &str) -> Result<Vec<RawBlock>, Diagnostic> {
    let is_name = |text: &str| text.bytes().all(|byte| byte.is_ascii_lowercase() || b"._".contains(&byte));
    let mut lines = text.lines().map(|line| trim(line).trim_end_matches([';', ','])).filter(|line| !line.is_empty());
    let Some(header) = lines.next().filter(|name| is_name(name)).and(lines.next()) else {
        return from_flat_csv(file, text);
    };
    let delimiter = *b";,\t".iter().find(|mark| header.as_bytes().contains(mark)).unwrap_or(&b';');
    let mut blocks: Vec<RawBlock> = Vec::new();
    Lines { bytes: text.as_bytes().to_vec(), first_line: 1 }.each_row(file, delimiter, |line, cells| {
        let owned = || cells.iter().map(str::to_owned).collect();
        let is_title = is_name(trim(cells.get(0))) && cells.iter().skip(1).all(str::is_empty);
        match blocks.last_mut() {
            Some(block) if block.columns.is_empty() => block.columns = owned(),
            Some(block) if !is_title => block.rows.push((line, owned())),
            _ => blocks.push(RawBlock::new(trim(cells.get(0)))),
        }
    })?;
    Ok(blocks)
}

/// A history as programs save it: one header and its rows, with no name of a block.
fn from_flat_csv(file: &str, text: &str) -> Result<Vec<RawBlock>, Diagnostic> {
    let Some(header) = find_header(text, &["secid", "tradedate"]) else { return Ok(Vec::new()) };
    let mut block = RawBlock::new("history");
    each_row(file, text, header, &Notation::default(), |row| {
        if block.rows.is_empty() {
            block.columns.clone_from(&row.heading.names);
        }
        block.rows.push((row.line, row.cells.iter().map(str::to_owned).collect()));
        Ok(())
    })?;
    Ok(vec![block])
}
