//! What a methodology says, section by section.

use indexmap::{IndexMap, IndexSet};

use super::{Part, Section};
use crate::basics::date::Date;
use crate::language::describe::Sentence;
use crate::language::{Index, Version};
use crate::market::{Calendar, Market};
use crate::review::by_rule;

const PURPOSE: &str = "Purpose";
const REVIEWS: &str = "Reviews";
const CALCULATION: &str = "Calculation";
const EVENTS: &str = "Events";
const CHECKS: &str = "Checks and corrections";

/// Each heading with the settings under it. Any other setting belongs to the calculation.
const SECTIONS: [(&str, &[&str]); 9] = [
    (PURPOSE, &["formula", "inception", "last_day", "calendar", "frequency", "hours", "rounding"]),
    ("Universe", &["universe", "tables", "fields"]),
    ("Eligibility", &["eligibility"]),
    ("Selection", &["selection", "minimum"]),
    ("Weighting", &["weighting"]),
    (CALCULATION, &[]),
    (EVENTS, &["decisions"]),
    (REVIEWS, &["review"]),
    (CHECKS, &["publication"]),
];
const SPREAD_OF_CAPS: &str =
    "What a cap takes off one weight goes to the others in proportion, until every limit holds.";
const COMING_REVIEWS: usize = 4;
const CORRECTIONS: &str =
    "A published value is corrected only by a restatement, which records its reason and keeps the earlier value.";

pub(super) fn in_words(date: Date) -> String {
    date.civil().format("%-d %B %Y").to_string()
}

fn heading_of(setting: &str) -> &'static str {
    let key = setting.split('.').next().filter(|_| setting != "formula.step").unwrap_or_default();
    SECTIONS.iter().find(|(_, keys)| keys.contains(&key)).map_or(CALCULATION, |(heading, _)| heading)
}

fn rule(sentence: &Sentence) -> Part {
    Part::Rule(sentence.text.clone(), sentence.clause.clone())
}

fn plain(text: impl Into<String>) -> Part {
    Part::Rule(text.into(), None)
}

/// When an amendment of this sentence begins to count.
fn applies_from(sentence: &Sentence) -> &'static str {
    let is_of_reviews =
        ["Universe", "Eligibility", "Selection", "Weighting", REVIEWS].contains(&heading_of(&sentence.setting));
    if is_of_reviews { "From the first review on or after that day" } else { "From then on" }
}

fn has(sentences: &[Sentence], wanted: &Sentence) -> bool {
    sentences.iter().any(|own| (&own.setting, &own.text) == (&wanted.setting, &wanted.text))
}

pub(super) struct Writer<'a> {
    /// Never empty.
    pub indices: &'a [&'a Index],
    pub market: Option<&'a Market>,
    pub date: Date,
}

impl Writer<'_> {
    pub fn sections(&self) -> Vec<Section> {
        let all: Vec<Vec<Sentence>> =
            self.indices.iter().map(|index| index.version_at(self.date).sentences()).collect();
        let is_common = |sentence: &Sentence| all.iter().all(|own| has(own, sentence));
        let mut sections = Vec::new();
        for (heading, _) in SECTIONS {
            let mut parts = self.opening(heading);
            parts.extend(all[0].iter().filter(|own| heading_of(&own.setting) == heading && is_common(own)).map(rule));
            parts.extend(self.coming_reviews().filter(|_| heading == REVIEWS).into_iter().flatten());
            sections.push(Section { heading, parts });
        }
        sections.push(Section { heading: "Amendments", parts: self.amendments() });
        if self.indices.len() > 1 {
            sections.push(Section { heading: "The indices", parts: vec![self.overview(&all, is_common)] });
        }
        sections.retain(|section| !section.parts.is_empty());
        sections
    }

    /// What a section says before the sentences of its settings.
    fn opening(&self, heading: &str) -> Vec<Part> {
        let first = self.indices[0];
        let spec = first.at(self.date);
        let of_all = |texts: &dyn Fn(&Index) -> Vec<String>| {
            let all: IndexSet<String> = self.indices.iter().flat_map(|index| texts(index)).collect();
            all.into_iter().map(plain).collect()
        };
        match heading {
            PURPOSE => {
                let note = spec
                    .note
                    .iter()
                    .filter(|_| self.indices.len() == 1)
                    .map(|note| format!("{}.", note.trim_end_matches('.')));
                let source = spec.methodology.iter().map(|name| format!("The clauses cited are those of the {name}."));
                let several =
                    "These rules are common to all the indices. The last section gives those in which they differ.";
                note.chain((self.indices.len() > 1).then(|| several.to_owned())).chain(source).map(plain).collect()
            }
            "Universe" if spec.universe.is_none() && first.family().constituents().is_some() => {
                vec![plain(format!("The candidates are all the {} on record at a review.", first.plural()))]
            }
            REVIEWS if spec.given_list().is_some() => vec![plain("Each change of the given list counts as a review.")],
            "Selection" if spec.selection.one_per.is_some() && spec.selection.top.is_some() => {
                vec![plain(format!("These steps apply in turn to the eligible {}.", first.plural()))]
            }
            "Weighting" if !spec.weighting.caps.is_empty() => vec![plain(SPREAD_OF_CAPS)],
            CALCULATION => self.formulas(),
            EVENTS => of_all(&|index| {
                index.family().method(index.at(self.date)).events.into_iter().map(str::to_owned).collect()
            }),
            CHECKS => {
                of_all(&|index| index.checks_in_words(self.date).into_iter().chain([CORRECTIONS.to_owned()]).collect())
            }
            _ => Vec::new(),
        }
    }

    fn formulas(&self) -> Vec<Part> {
        let mut by_formulas = IndexMap::<Vec<String>, Vec<&str>>::new();
        let mut symbols = IndexSet::new();
        for index in self.indices {
            let method = index.family().method(index.at(self.date));
            by_formulas.entry(method.formulas).or_default().push(index.code());
            symbols.extend(method.symbols);
        }
        let mut parts = Vec::new();
        for (formulas, codes) in &by_formulas {
            parts.extend((by_formulas.len() > 1).then(|| plain(format!("For {}:", codes.join(", ")))));
            parts.extend(formulas.iter().cloned().map(Part::Formula));
        }
        parts.push(Part::Symbols(symbols.into_iter().collect()));
        parts
    }

    /// `None` unless all the indices have the same ones.
    fn coming_reviews(&self) -> Option<Vec<Part>> {
        let weekdays = Calendar::default();
        let coming = |index: &&Index| {
            let calendar = self.market.map_or(&weekdays, |market| index.trading_days(market));
            let secret_from = index.versions.iter().find(|own| !self.is_public(own)).map_or(Date::MAX, |own| own.from);
            let reviews = by_rule(index, calendar, self.date, self.date.add_months(12 * COMING_REVIEWS as i32));
            let coming = reviews.into_iter().filter(|dates| {
                self.date < dates.effective && dates.effective <= index.last_day() && dates.day < secret_from
            });
            coming.take(COMING_REVIEWS).map(|dates| (dates.day, dates.effective)).collect::<Vec<_>>()
        };
        let all: IndexSet<_> = self.indices.iter().map(coming).collect();
        let dates = all.first().filter(|dates| all.len() == 1 && !dates.is_empty())?;
        let rows = dates.iter().map(|(day, effective)| vec![in_words(*day), in_words(*effective)]);
        let holidays =
            if self.market.is_some() { "as far as the holidays are known" } else { "before allowing for holidays" };
        let table = Part::Table(["by the facts of", "in effect from"].map(str::to_owned).into(), rows.collect());
        Some(vec![plain(format!("The coming reviews are these, {holidays}.")), table])
    }

    fn is_public(&self, version: &Version) -> bool {
        version.announced.is_none_or(|announced| announced.min(version.from) <= self.date)
    }

    /// Those that are announced or in force, each with the sentences that it has changed.
    fn amendments(&self) -> Vec<Part> {
        // By the date and the opening words: each change, with the indices that have it.
        let mut all = IndexMap::<(Date, String), IndexMap<String, Vec<&str>>>::new();
        for index in self.indices {
            // What a later amendment changes would give an unannounced one away.
            let public = index.versions.windows(2).take_while(|pair| self.is_public(&pair[1]));
            for pair in public.filter(|pair| pair[0].tree.to_exact_json() != pair[1].tree.to_exact_json()) {
                let [old, new] = [&pair[0], &pair[1]].map(Version::sentences);
                let announced =
                    pair[1].announced.map_or(String::new(), |date| format!(", announced on {}", in_words(date)));
                let reason = pair[1].reason.as_deref().unwrap_or_default();
                let changes = all
                    .entry((pair[1].from, format!("From {}{announced}: {reason}", in_words(pair[1].from))))
                    .or_default();
                let removed = old.iter().filter(|own| !has(&new, own)).map(|own| format!("No longer: {}", own.text));
                let added =
                    new.iter().filter(|own| !has(&old, own)).map(|own| format!("{}: {}", applies_from(own), own.text));
                removed.chain(added).for_each(|change| changes.entry(change).or_default().push(index.code()));
            }
        }
        all.sort_keys();
        let mut parts = Vec::new();
        for ((_, opening), changes) in all {
            parts.push(Part::Subheading(opening));
            for (change, codes) in changes {
                let only =
                    if codes.len() < self.indices.len() { format!(" ({})", codes.join(", ")) } else { String::new() };
                parts.push(plain(format!("{change}{only}")));
            }
        }
        parts
    }

    /// A row for each index, and a column for each setting in which they differ.
    fn overview(&self, all: &[Vec<Sentence>], is_common: impl Fn(&Sentence) -> bool) -> Part {
        let differing: IndexSet<&str> =
            all.iter().flatten().filter(|own| !is_common(own)).map(|own| &*own.setting).collect();
        let heading = |setting: &&str| {
            let short = all.iter().flatten().filter(|own| own.setting == *setting).find_map(|own| own.gist.clone());
            short.map_or_else(
                || setting.trim_start_matches("eligibility.").replace(['_', '.'], " "),
                |(heading, _)| heading,
            )
        };
        let names = ["code", "name"].map(str::to_owned).into_iter().chain(differing.iter().map(heading)).collect();
        let row = |(index, sentences): (&&Index, &Vec<Sentence>)| {
            let cell = |setting: &&str| {
                let own = sentences
                    .iter()
                    .filter(|own| own.setting == *setting)
                    .map(|own| own.gist.as_ref().map_or(&*own.text, |(_, cell)| cell));
                own.collect::<Vec<_>>().join(" ")
            };
            [index.code().to_owned(), index.name().to_owned()].into_iter().chain(differing.iter().map(cell)).collect()
        };
        Part::Table(names, self.indices.iter().zip(all).map(row).collect())
    }
}
