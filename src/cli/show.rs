use super::Verdict;
use super::common::{Definitions, Prose, write_to};
use crate::date::Date;
use crate::definition::to_yaml;
use crate::output::{Document, Grid, Style};
use crate::problem::Result;
use crate::text::cite;

/// Print a definition with everything it inherits, as YAML and in plain sentences
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook show RUCBITRBB3Y --at 2019-09-02")]
pub(super) struct Args {
    code: String,
    /// Show the rules in force on this date [default: after the last amendment]
    #[arg(long, value_name = "DATE")]
    at: Option<Date>,
    #[command(flatten)]
    output: Prose,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let catalog = definitions.load()?;
        let (index, date) = (catalog.get(&self.code)?, self.at.unwrap_or(Date::MAX));
        let (mut resolved, sentences) = (index.resolved(date), index.version_at(date).sentences());
        let amended = || index.versions.iter().skip(1).filter(|version| version.from <= date);
        let rows = sentences.iter().map(|line| {
            vec![
                line.setting.clone().into(),
                line.text.clone().into(),
                line.clause.clone().into(),
                line.file.clone().into(),
            ]
        });
        let rules = Grid::new(&["setting", "rule", "clause", "file"], rows);
        let amendments = Grid::new(
            &["effective", "reason"],
            amended().map(|version| vec![version.from.into(), version.reason.clone().into()]),
        );
        write_to(self.output.output.as_deref(), |out| match self.output.style() {
            Style::Json => {
                resolved["in_words"] =
                    serde_json::json!({ "file": index.file, "rules": rules.json(), "amendments": amendments.json() });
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
                writeln!(out, "{}\n# In words", to_yaml(&resolved))?;
                let mut comment = |text: String| writeln!(out, "# {}", text.replace(char::is_control, " "));
                for line in &sentences {
                    comment(format!("{}{}", line.text, cite(line.clause.as_ref())))?;
                    comment(format!(
                        "    {}, from {}",
                        line.setting,
                        if line.file.is_empty() { "the defaults" } else { &line.file }
                    ))?;
                }
                amended().try_for_each(|version| {
                    comment(format!("Amended from {}: {}", version.from, version.reason.as_deref().unwrap_or_default()))
                })
            }
        })?;
        Ok(Verdict::Passed)
    }
}
