//! A methodology as Markdown, with its formulas in LaTeX.

use std::io::{self, Write};

use super::{Methodology, Part};
use crate::tables::markdown_text;

impl Methodology {
    pub fn write_markdown(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "# {}\n\n{}\n", markdown_text(&self.title), markdown_text(&self.subtitle))?;
        for (number, section) in (1..).zip(&self.sections) {
            writeln!(out, "## {number}. {}\n", section.heading)?;
            let mut count = 0;
            for part in &section.parts {
                match part {
                    Part::Rule(text, clause) => {
                        count += 1;
                        let clause = clause.as_ref().map_or(String::new(), |clause| format!(" (clause {clause})"));
                        writeln!(out, "**{number}.{count}** {}", markdown_text(&format!("{text}{clause}")))?;
                    }
                    Part::Subheading(text) => writeln!(out, "### {}", markdown_text(text))?,
                    Part::Formula(latex) => writeln!(out, "$$\n{latex}\n$$")?,
                    Part::Symbols(symbols) => {
                        writeln!(out, "| symbol | meaning |\n| --- | --- |")?;
                        symbols.iter().try_for_each(|(symbol, meaning)| writeln!(out, "| ${symbol}$ | {meaning} |"))?;
                    }
                    Part::Table(names, rows) => {
                        let rule = vec!["---".to_owned(); names.len()];
                        for row in [names, &rule].into_iter().chain(rows) {
                            writeln!(
                                out,
                                "| {} |",
                                row.iter().map(|cell| markdown_text(cell)).collect::<Vec<_>>().join(" | ")
                            )?;
                        }
                    }
                }
                writeln!(out)?;
            }
        }
        writeln!(out, "---\n\n{}", markdown_text(&self.disclaimer))
    }
}
