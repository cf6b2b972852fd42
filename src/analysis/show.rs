//! A definition with everything it inherits.

use std::io;
use std::io::Write;

use chrono::NaiveDate;

use crate::basics::date::Date;
use crate::basics::text::cite;
use crate::basics::yaml::to_yaml;
use crate::families::GRAMMAR;
use crate::language::Index;
use crate::tables::{Document, Style, Table};

/// Writes the rules of `index` on `date`, or after its last amendment, as YAML and in plain sentences. Without a date,
/// the YAML has the first rules with their amendments.
///
/// # Errors
/// Those of `out`.
pub fn show(index: &Index, date: Option<NaiveDate>, style: Style, out: &mut dyn Write) -> io::Result<()> {
    let date = date.map_or(Date::MAX, Date::from);
    let mut resolved = index.resolved(&GRAMMAR, date);
    let sentences = index.version_at(date).sentences();
    let amended = || index.versions.iter().skip(1).filter(|version| version.from <= date);
    let rows = sentences.iter().map(|line| {
        vec![
            line.setting.clone().into(),
            line.text.clone().into(),
            line.clause.clone().into(),
            line.file.clone().into(),
        ]
    });
    let rules = Table::from_rows(&["setting", "rule", "clause", "file"], rows);
    let amendments = Table::from_rows(
        &["effective", "reason"],
        amended().map(|version| vec![version.from.into(), version.reason.clone().into()]),
    );
    match style {
        Style::Json => {
            resolved["in_words"] =
                serde_json::json!({ "file": index.files[0], "rules": rules.json(), "amendments": amendments.json() });
            writeln!(out, "{resolved:#}")
        }
        Style::Markdown => {
            let mut document = Document::new(format!("{}: {}", index.code(), index.name()));
            document.table("rules", "Rules", rules);
            document.table("amendments", "Amendments", amendments);
            document.write(Style::Markdown, out)
        }
        // The sentences are comments, so that the whole is still a definition.
        Style::Text => {
            writeln!(
                out,
                "{}\n# In words",
                to_yaml(&if date == Date::MAX { index.with_amendments(&GRAMMAR) } else { resolved })
            )?;
            let mut comment = |text: String| writeln!(out, "# {}", text.replace(char::is_control, " "));
            for line in &sentences {
                comment(format!("{}{}", line.text, cite(line.clause.as_ref())))?;
                comment(format!(
                    "    {}, from {}",
                    line.setting,
                    if line.file.is_empty() { "the defaults" } else { &line.file }
                ))?;
            }
            if let Some(review) = index.awaited_review(date).filter(|review| date < *review) {
                comment(format!("The latest amendment changes the list only from the next review, around {review}."))?;
            }
            amended().try_for_each(|version| {
                comment(format!("Amended from {}: {}", version.from, version.reason.as_deref().unwrap_or_default()))
            })
        }
    }
}
