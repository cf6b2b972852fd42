//! A methodology as one page, made for printing. The formulas are MathML, which browsers set themselves.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use pulldown_latex::config::DisplayMode;
use pulldown_latex::{Parser, RenderConfig, Storage, push_mathml};

use super::{Methodology, Part};

/// Only the families' own formulas come here, and no text of a user's.
fn mathematics(latex: &str, display_mode: DisplayMode) -> Markup {
    let storage = Storage::new();
    let mut mathml = String::new();
    match push_mathml(
        &mut mathml,
        Parser::new(latex, &storage),
        RenderConfig { display_mode, ..RenderConfig::default() },
    ) {
        Ok(()) => PreEscaped(mathml),
        Err(_) => html! { code { (latex) } },
    }
}

fn part(part: &Part) -> Markup {
    html! { @match part {
        Part::Rule(text, clause) => p.rule { (text) @if let Some(clause) = clause { " " cite { "[" (clause) "]" } } },
        Part::Subheading(text) => h3 { (text) },
        Part::Formula(latex) => (mathematics(latex, DisplayMode::Block)),
        Part::Symbols(symbols) => table.symbols { @for (symbol, meaning) in symbols {
            tr { td { (mathematics(symbol, DisplayMode::Inline)) } td { (meaning) } }
        } },
        Part::Table(names, rows) => div.scroll { table {
            thead { tr { @for name in names { th { (name) } } } }
            tbody { @for row in rows { tr { @for cell in row { td { (cell) } } } } }
        } },
    } }
}

impl Methodology {
    pub fn to_html(&self) -> String {
        let is_wide = |part: &Part| matches!(part, Part::Table(names, _) if names.len() > 5);
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (self.title) }
                    style { (PreEscaped(include_str!("style.css"))) }
                }
                body {
                    header { h1 { (self.title) } p { (self.subtitle) } }
                    @for section in &self.sections {
                        section.wide[section.parts.iter().any(is_wide)] {
                            h2 { (section.heading) }
                            @for own in &section.parts { (part(own)) }
                        }
                    }
                    footer { (self.disclaimer) }
                }
            }
        };
        page.into_string()
    }
}
