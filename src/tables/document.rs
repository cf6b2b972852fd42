//! An explanation or comparison, written as text, Markdown or JSON.

use std::io::{self, Write};

use serde_json::{Map, Value as Json};

use super::{Cell, Format, Table};
use crate::basics::diagnostic::{Diagnostic, Error};

/// How a [`Document`] is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// For a terminal
    Text,
    /// For a pull request
    Markdown,
    /// With every row of every table
    Json,
}

#[derive(Clone, Debug)]
pub(crate) enum Block {
    /// A sentence, and the faults that complete it.
    Note(String, Vec<Diagnostic>),
    /// Each key is a JSON key and, with spaces for underscores, a label.
    Facts(Vec<(&'static str, Cell<'static>)>),
    /// Facts for JSON alone, which the title or a note gives in words.
    Keys(Vec<(&'static str, Cell<'static>)>),
    /// Only `shown` rows are printed as text or Markdown.
    Table {
        key: &'static str,
        title: String,
        table: Table,
        shown: usize,
    },
    Parts(&'static str, Vec<Document>),
    /// YAML to copy, under its JSON key.
    Yaml(&'static str, String),
}

/// An explanation or a comparison: facts, notes and tables under a title.
#[derive(Clone, Debug)]
pub struct Document {
    pub(crate) title: String,
    pub(crate) blocks: Vec<Block>,
    pub(crate) warnings: Vec<Diagnostic>,
    /// What it tells that should stop a change: errors always, and warnings where that is asked for.
    pub(crate) objections: Vec<Diagnostic>,
}

pub(crate) fn sentence(lead: &str, faults: &[Diagnostic]) -> String {
    let told = faults.iter().map(|fault| match fault.help() {
        Some(help) => format!("{} ({help})", fault.message()),
        None => fault.message().to_owned(),
    });
    if faults.is_empty() { lead.to_owned() } else { format!("{lead}: {}.", told.collect::<Vec<_>>().join("; ")) }
}

/// Markdown shows such lines as they are.
fn indented(text: &str) -> String {
    text.lines().map(|line| format!("    {line}")).collect::<Vec<_>>().join("\n")
}

/// Text that Markdown shows as it is.
pub(crate) fn markdown_text(text: &str) -> String {
    let escape = |c: char| {
        if "\\`*_[]<>|&~$@#!".contains(c) {
            format!("\\{c}")
        } else if c.is_control() {
            " ".into()
        } else {
            c.to_string()
        }
    };
    text.chars().map(escape).collect()
}

/// The first `shown` rows. A long list of ids is folded.
fn markdown_table(table: &Table, shown: usize, out: &mut dyn Write) -> io::Result<()> {
    const IDS_SHOWN: usize = 8;
    let line = |cells: Vec<String>| format!("| {} |", cells.join(" | "));
    let text = |cell: Cell<'_>| match cell {
        Cell::List(ids) if ids.len() > IDS_SHOWN => {
            format!("<details><summary>{} ids</summary>{}</details>", ids.len(), markdown_text(&ids.join(", ")))
        }
        cell => markdown_text(&cell.plain()),
    };
    writeln!(out, "{}", line(table.columns().map(|(name, _)| markdown_text(&name.replace('_', " "))).collect()))?;
    writeln!(out, "{}", line(vec!["---".to_owned(); table.columns().count()]))?;
    (0..table.len().min(shown)).try_for_each(|row| writeln!(out, "{}", line(table.row(row).map(text).collect())))
}

impl Document {
    pub(crate) fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), blocks: Vec::new(), warnings: Vec::new(), objections: Vec::new() }
    }

    pub(crate) fn note(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Note(text.into(), Vec::new()));
    }

    /// A note that reads "`lead`: each fault (its help)."
    pub(crate) fn note_faults(&mut self, lead: impl Into<String>, error: &Error) {
        self.blocks.push(Block::Note(lead.into(), error.diagnostics().to_vec()));
    }

    /// Lets a front end add its hints to the faults in the notes.
    pub(crate) fn map_faults(&mut self, change: fn(&Diagnostic) -> Diagnostic) {
        for block in &mut self.blocks {
            match block {
                Block::Note(_, faults) => *faults = faults.iter().map(change).collect(),
                Block::Parts(_, parts) => parts.iter_mut().for_each(|part| part.map_faults(change)),
                _ => {}
            }
        }
    }

    pub(crate) fn facts(&mut self, facts: impl IntoIterator<Item = (&'static str, Cell<'static>)>) {
        self.blocks.push(Block::Facts(facts.into_iter().collect()));
    }

    pub(crate) fn keys(&mut self, keys: impl IntoIterator<Item = (&'static str, Cell<'static>)>) {
        self.blocks.push(Block::Keys(keys.into_iter().collect()));
    }

    pub(crate) fn table(&mut self, key: &'static str, title: impl Into<String>, table: Table) {
        self.excerpt(key, title, table, usize::MAX);
    }

    pub(crate) fn excerpt(&mut self, key: &'static str, title: impl Into<String>, table: Table, shown: usize) {
        self.blocks.push(Block::Table { key, title: title.into(), table, shown });
    }

    pub(crate) fn parts(&mut self, key: &'static str, parts: Vec<Self>) {
        self.blocks.push(Block::Parts(key, parts));
    }

    /// Empty if it has no such fact.
    pub(crate) fn fact(&self, key: &str) -> Cell<'static> {
        let facts = self.blocks.iter().flat_map(|block| if let Block::Facts(facts) = block { &facts[..] } else { &[] });
        facts.into_iter().find(|(own, _)| *own == key).map(|(_, cell)| cell.clone()).unwrap_or_default()
    }

    pub(crate) fn table_named(&self, name: &str) -> Option<&Table> {
        self.blocks.iter().find_map(|block| match block {
            Block::Table { key, table, .. } if *key == name => Some(table),
            _ => None,
        })
    }

    /// Its only table, with its warnings.
    pub(crate) fn into_table(self) -> Table {
        let table = self
            .blocks
            .into_iter()
            .find_map(|block| if let Block::Table { table, .. } = block { Some(table) } else { None });
        table.unwrap_or_default().with_warnings(self.warnings)
    }

    /// The warnings of the calculation behind it. They are not written with it.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The same with every row of each table, where text and Markdown would show only those that matter most.
    #[must_use]
    pub fn in_full(mut self) -> Self {
        for block in &mut self.blocks {
            match block {
                Block::Table { shown, .. } => *shown = usize::MAX,
                Block::Parts(_, parts) => *parts = parts.drain(..).map(Self::in_full).collect(),
                _ => {}
            }
        }
        self
    }

    /// Writes it in `style`.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write(&self, style: Style, out: &mut dyn Write) -> io::Result<()> {
        match style {
            Style::Json => writeln!(out, "{:#}", self.to_json()),
            Style::Text => self.text(out),
            Style::Markdown => self.markdown(2, out),
        }
    }

    /// Its facts and tables by their keys, as [`Style::Json`] writes them.
    pub fn to_json(&self) -> Json {
        let mut object = Map::from_iter([("title".to_owned(), self.title.as_str().into())]);
        let mut notes = Vec::new();
        for block in &self.blocks {
            match block {
                Block::Note(text, faults) => notes.push(sentence(text, faults)),
                Block::Facts(facts) | Block::Keys(facts) => {
                    object.extend(facts.iter().map(|(key, cell)| ((*key).to_owned(), cell.json())))
                }
                Block::Table { key, table, .. } => drop(object.insert((*key).to_owned(), table.json())),
                Block::Yaml(key, text) => drop(object.insert((*key).to_owned(), text.as_str().into())),
                Block::Parts(key, parts) => {
                    drop(object.insert((*key).to_owned(), parts.iter().map(Self::to_json).collect()))
                }
            }
        }
        object.insert("notes".to_owned(), notes.into());
        object.into()
    }

    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", self.title)?;
        for block in &self.blocks {
            match block {
                Block::Note(text, faults) => writeln!(out, "\n{}", sentence(text, faults))?,
                Block::Facts(facts) => {
                    let width = facts.iter().map(|(key, _)| key.len()).max().unwrap_or(0);
                    writeln!(out)?;
                    for (key, cell) in facts.iter().filter(|(_, cell)| !matches!(cell, Cell::Empty)) {
                        writeln!(out, "  {:width$}  {}", key.replace('_', " "), cell.plain())?;
                    }
                }
                Block::Keys(_) => {}
                Block::Table { table, shown, .. } if table.is_empty() || *shown == 0 => {}
                Block::Table { title, table, shown, .. } => {
                    writeln!(out, "\n{title}")?;
                    table.select(0..table.len().min(*shown)).write(Format::Table, out)?;
                    if table.len() > *shown {
                        writeln!(out, "and {} more", table.len() - shown)?;
                    }
                }
                Block::Yaml(_, text) => writeln!(out, "\n{}", indented(text))?,
                Block::Parts(_, parts) => {
                    parts.iter().try_for_each(|part| write!(out, "\n== ").and_then(|()| part.text(out)))?
                }
            }
        }
        Ok(())
    }

    fn markdown(&self, depth: usize, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{} {}\n", "#".repeat(depth), markdown_text(&self.title))?;
        for block in &self.blocks {
            match block {
                Block::Note(text, faults) => writeln!(out, "{}\n", markdown_text(&sentence(text, faults)))?,
                Block::Facts(facts) => {
                    for (key, cell) in facts.iter().filter(|(_, cell)| !matches!(cell, Cell::Empty)) {
                        writeln!(out, "- {}: {}", key.replace('_', " "), markdown_text(&cell.plain()))?;
                    }
                    writeln!(out)?;
                }
                Block::Keys(_) => {}
                Block::Table { table, shown, .. } if table.is_empty() || *shown == 0 => {}
                Block::Table { title, table, shown, .. } => {
                    writeln!(out, "**{}**\n", markdown_text(title))?;
                    markdown_table(table, *shown, out)?;
                    let rest = table.len().saturating_sub(*shown);
                    writeln!(out, "{}", if rest > 0 { format!("\nand {rest} more\n") } else { String::new() })?;
                }
                Block::Yaml(_, text) => writeln!(out, "{}\n", indented(text))?,
                Block::Parts(_, parts) => parts.iter().try_for_each(|part| part.markdown(depth + 1, out))?,
            }
        }
        Ok(())
    }
}
