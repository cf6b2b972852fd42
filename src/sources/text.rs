//! A download as text or XML, within limits that keep its parsed form in memory.

use std::io::Read;
use std::path::Path;

use crate::basics::diagnostic::{Code, Diagnostic, Log, Place};
use crate::basics::encoding::decode;
use crate::tables::{Block, Heading, Notation, Row, damaged, trim, unpacked};

/// In bytes. Parsed, a response takes some 25 times its size.
pub(super) const LARGEST: u64 = 32 << 20;
const MOST_VALUES: usize = 5_000_000;

pub(super) fn read_text(path: &Path, log: &Log) -> Result<String, Diagnostic> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(LARGEST + 1).read_to_end(&mut bytes));
    read.map_err(|cause| Diagnostic::io("read", path, cause))?;
    text_of(&path.display().to_string(), bytes, log)
}

/// The bytes may be gzipped, or a workbook.
pub(crate) fn text_of(file: &str, bytes: Vec<u8>, log: &Log) -> Result<String, Diagnostic> {
    let bytes = unpacked(file, bytes, LARGEST, log)?;
    if bytes.iter().filter(|byte| b",;\t\n<=[{".contains(byte)).count() > MOST_VALUES {
        let message = format!("this file has more values than the limit of {MOST_VALUES}");
        return Err(Diagnostic::error(Code::LimitExceeded, message)
            .at(Place::new(file, 0, 0))
            .fix("download it in pages, or split it"));
    }
    Ok(decode(&bytes).map_err(|line| damaged(file, line))?.into_owned())
}

pub(super) fn parse_xml<'t>(file: &str, text: &'t str) -> Result<roxmltree::Document<'t>, Diagnostic> {
    // The parser recurses, so depth is checked first.
    if is_too_deep(text) {
        let message = format!("this XML is nested deeper than the limit of {DEEPEST_XML}");
        return Err(Diagnostic::error(Code::LimitExceeded, message)
            .at(Place::new(file, 0, 0))
            .fix("check that it is the right file"));
    }
    roxmltree::Document::parse(text.trim_start()).map_err(|cause| {
        cut_off(
            format!("this is not valid XML: {cause}"),
            Place::new(file, cause.pos().row as usize, cause.pos().col as usize),
        )
    })
}

/// The line number, from 1, and the delimiter of the first of a file's top rows that has all of `names` in lower case.
pub(super) fn find_header(text: &str, names: &[&str]) -> Option<(usize, u8)> {
    text.lines().take(20).zip(1..).find_map(|(text, line)| {
        let has_all = |mark: &u8| {
            names.iter().all(|name| {
                text.split(char::from(*mark)).any(|cell| trim(cell).trim_matches('"').eq_ignore_ascii_case(name))
            })
        };
        Some((line, *b",;\t".iter().find(|mark| has_all(mark))?))
    })
}

/// Passes on the rows below the header that [`find_header`] has found, under its names in lower case.
pub(super) fn each_row(
    file: &str,
    text: &str,
    (header, delimiter): (usize, u8),
    notation: &Notation,
    mut visit: impl FnMut(&Row<'_>) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    let mut heading = None::<Heading>;
    let mut outcome = Ok(());
    let bytes = text.split_inclusive('\n').skip(header - 1).collect::<String>().into_bytes();
    Block { bytes, first_line: header }.each_row(file, delimiter, |line, cells| match &heading {
        None => {
            heading = Some(Heading::new(
                file.to_owned(),
                cells.iter().map(|name| trim(name).to_lowercase()).collect(),
                notation.clone(),
            ))
        }
        Some(_) if outcome.is_err() => {}
        Some(heading) if cells.len() != heading.names.len() => {
            outcome = Err(cut_off(
                format!("this row has {} cells, but the header has {}", cells.len(), heading.names.len()),
                Place::new(file, line, 0),
            ));
        }
        Some(heading) => outcome = visit(&Row { heading, cells, line }),
    })?;
    outcome
}

/// Downloads are three or four levels deep.
const DEEPEST_XML: usize = 32;

fn is_too_deep(mut xml: &str) -> bool {
    let mut depth = 0_usize;
    while let Some((_, tag)) = xml.split_once('<') {
        let aside = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")]
            .into_iter()
            .find_map(|(start, end)| Some(tag.strip_prefix(start)?.split_once(end).map_or("", |(_, rest)| rest)));
        if let Some(rest) = aside {
            xml = rest;
            continue;
        }
        let mut quote = None;
        let is_end = |byte: u8| {
            match quote {
                None if b"\"'".contains(&byte) => quote = Some(byte),
                Some(open) if open == byte => quote = None,
                _ => {}
            }
            quote.is_none() && byte == b'>'
        };
        let (tag, rest) = tag.split_at(tag.bytes().position(is_end).unwrap_or(tag.len()));
        depth = if tag.starts_with('/') { depth.saturating_sub(1) } else { depth + usize::from(!tag.ends_with('/')) };
        if depth > DEEPEST_XML {
            return true;
        }
        xml = rest;
    }
    false
}

pub(super) fn cut_off(message: String, place: Place) -> Diagnostic {
    Diagnostic::error(Code::InvalidResponse, message).at(place).fix("the download may have been cut off; get it again")
}
