//! The document that clients get, written from the definitions themselves.

mod contents;
mod html;
mod markdown;

use self::contents::Writer;
use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::language::{Catalog, Index};
use crate::market::Market;

pub(crate) struct Methodology {
    title: String,
    subtitle: String,
    sections: Vec<Section>,
    disclaimer: String,
}

struct Section {
    heading: &'static str,
    parts: Vec<Part>,
}

enum Part {
    /// A numbered sentence, with the clause of the rulebook that it comes from.
    Rule(String, Option<String>),
    Subheading(String),
    /// In LaTeX, as are the symbols.
    Formula(String),
    Symbols(Vec<(&'static str, &'static str)>),
    /// The names of the columns, and the rows.
    Table(Vec<String>, Vec<Vec<String>>),
}

impl Methodology {
    /// As of `date`, for the index `name`, or for all that extend the template `name`. `market` gives the holidays.
    pub fn new(catalog: &Catalog, name: &str, market: Option<&Market>, date: Date) -> Result<Self> {
        let children: Vec<&Index> =
            catalog.listed().filter(|index| index.parents.iter().any(|own| own == name)).collect();
        let indices = match catalog.get(name) {
            Ok(index) => vec![index],
            Err(_) if !children.is_empty() => children,
            Err(unknown) => return Err(unknown),
        };
        let title = match &indices[..] {
            [only] => format!("{} ({})", only.name(), only.code()),
            _ => format!("The {} indices", name.replace(['-', '_'], " ")),
        };
        let by = catalog.administrator.as_ref().map_or(String::new(), |own| format!("{}: ", own.name));
        Ok(Self {
            title,
            subtitle: format!("{by}Methodology as of {}", contents::in_words(date)),
            sections: Writer { indices: &indices, market, date }.sections(),
            disclaimer: super::disclaimer(
                catalog,
                "This document is written from the index's definition. It is not the administrator's official text.",
            ),
        })
    }
}
