//! Rating scales: one ladder of notches, and each agency's grades placed on it.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::basics::diagnostic::{Code, Diagnostic, Log};
use crate::basics::text::suggest;
use crate::basics::yaml::Node;

/// A rating scale.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ScaleSpec {
    /// The scale's name. A scale of the same name in your folder replaces a shipped one.
    #[serde(rename = "scale")]
    _name: String,
    /// The agency as the ratings table names it. Case, spaces and punctuation do not matter.
    agencies: Vec<String>,
    /// The name of a separate ladder that this scale is on, such as a national one. Its ratings are never compared with
    /// those of another ladder.
    on_ladder: Option<String>,
    /// The notches, best first. Exactly one scale on each ladder has them.
    #[serde(default)]
    #[schemars(length(max = 200))]
    ladder: Vec<String>,
    /// Each of the agency's grades, with the notch of the ladder that it equals.
    #[serde(default)]
    grades: IndexMap<String, String>,
}

/// A ladder's number. The international one is the first.
pub(crate) type LadderId = u8;

/// A notch of a ladder. A better rating is the greater.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Rating {
    pub ladder: LadderId,
    height: u8,
    name: Arc<String>,
}

impl fmt::Display for Rating {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

impl Rating {
    pub fn notches_above(&self, other: &Self) -> i64 {
        i64::from(self.height) - i64::from(other.height)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Scales(Vec<Ladder>);

/// A ladder, with the scales that are on it.
#[derive(Debug, Default)]
pub(crate) struct Ladder {
    /// `None` for the international one.
    name: Option<String>,
    /// Worst first.
    ladder: Vec<Rating>,
    /// Grades by agency, both in their plain spelling.
    agencies: HashMap<String, Arc<HashMap<String, Rating>>>,
    /// Every grade in its plain spelling.
    plain_grades: HashMap<String, Rating>,
    /// Every grade as its scale writes it, the ladder's first.
    grades: IndexMap<String, Rating>,
}

/// A grade without what typing adds: case, spaces, long dashes, and Cyrillic letters that look like Latin ones.
fn plain_grade(grade: &str) -> String {
    let latin = |c: char| match c {
        'А' => 'A',
        'В' => 'B',
        'С' => 'C',
        'Д' => 'D',
        '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        _ => c,
    };
    grade.to_uppercase().chars().filter(|c| !c.is_whitespace()).map(latin).collect()
}

fn plain_agency(agency: &str) -> String {
    agency.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

impl Scales {
    pub fn new(specs: &[(ScaleSpec, Node)], log: &Log) -> Self {
        let names: IndexSet<Option<&String>> =
            [None].into_iter().chain(specs.iter().map(|(spec, _)| spec.on_ladder.as_ref())).collect();
        let ladder = |(id, name): (LadderId, Option<&String>)| {
            let own: Vec<_> = specs.iter().filter(|(spec, _)| spec.on_ladder.as_ref() == name).collect();
            Ladder::new(id, name.cloned(), &own, log)
        };
        Self((0..=LadderId::MAX).zip(names).map(ladder).collect())
    }

    pub fn ladders(&self) -> impl Iterator<Item = (LadderId, &Ladder)> {
        (0..=LadderId::MAX).zip(&self.0)
    }

    pub fn international(&self) -> &Ladder {
        &self.0[0]
    }

    pub fn ladder(&self, id: LadderId) -> &Ladder {
        &self.0[usize::from(id)]
    }

    /// What a grade of any scale is, on each ladder that has it.
    pub fn named(&self, grade: &str) -> impl Iterator<Item = &Rating> {
        self.0.iter().filter_map(move |ladder| ladder.named(grade))
    }

    /// `rating` moved up by `notches`, stopping at either end of its ladder.
    pub fn shifted(&self, rating: &Rating, notches: i64) -> Rating {
        let ladder = &self.ladder(rating.ladder).ladder;
        let height = i64::from(rating.height).saturating_add(notches).clamp(0, ladder.len().saturating_sub(1) as i64);
        ladder.get(height as usize).unwrap_or(rating).clone()
    }
}

impl Ladder {
    fn new(id: LadderId, name: Option<String>, specs: &[&(ScaleSpec, Node)], log: &Log) -> Self {
        let mut scales = Self { name, ..Self::default() };
        for (spec, node) in specs.iter().filter(|(spec, _)| !spec.ladder.is_empty()) {
            if !scales.ladder.is_empty() {
                let diagnostic = Diagnostic::error(Code::InvalidDefinition, "another scale already has the ladder")
                    .at(node.nearest(&["ladder"]).place());
                log.add(diagnostic.fix("place this scale's grades on that ladder, under `grades`, or name a ladder of its own with `on_ladder`"));
                continue;
            }
            let notches = (0..).zip(spec.ladder.iter().rev());
            scales.ladder =
                notches.map(|(height, name)| Rating { ladder: id, height, name: Arc::new(name.clone()) }).collect();
            scales.grades = scales.ladder.iter().rev().map(|rating| (rating.to_string(), rating.clone())).collect();
        }
        for (spec, node) in specs {
            let mut grades = HashMap::new();
            for (grade, notch) in spec.ladder.iter().map(|notch| (notch, notch)).chain(&spec.grades) {
                if let Some(rating) = scales.ladder.iter().find(|rating| *rating.name == *notch) {
                    grades.insert(plain_grade(grade), rating.clone());
                    scales.grades.entry(grade.clone()).or_insert_with(|| rating.clone());
                } else {
                    let place = node.nearest(&["grades", grade]).place();
                    log.add(
                        Diagnostic::error(Code::InvalidDefinition, format!("unknown rating `{notch}`"))
                            .at(place)
                            .fix(scales.suggest(notch)),
                    );
                }
            }
            let grades = Arc::new(grades);
            for agency in &spec.agencies {
                let earlier = scales.agencies.insert(plain_agency(agency), grades.clone());
                if earlier.is_some_and(|earlier| !Arc::ptr_eq(&earlier, &grades)) {
                    let diagnostic = Diagnostic::error(
                        Code::InvalidDefinition,
                        format!("another scale already covers the agency `{agency}`"),
                    );
                    log.add(
                        diagnostic
                            .at(node.nearest(&["agencies"]).place())
                            .fix("give this scale that one's name to replace it"),
                    );
                }
            }
        }
        // Of grades with one plain spelling, the first counts.
        scales.plain_grades =
            scales.grades.iter().rev().map(|(grade, rating)| (plain_grade(grade), rating.clone())).collect();
        scales
    }

    /// What `grade` from `agency` is worth, if both are on a known scale.
    pub fn rate(&self, agency: &str, grade: &str) -> Option<&Rating> {
        self.agencies.get(&plain_agency(agency))?.get(&plain_grade(grade))
    }

    /// One key for all the names of an agency, so that its later rating replaces its earlier one.
    pub fn agency_key(&self, agency: &str) -> String {
        let agency = plain_agency(agency);
        let Some(grades) = self.agencies.get(&agency) else { return agency };
        let names = self.agencies.iter().filter(|(_, other)| Arc::ptr_eq(grades, other)).map(|(name, _)| name);
        names.min().cloned().unwrap_or(agency)
    }

    /// A grade of any scale, as a definition or hook writes it.
    pub fn named(&self, grade: &str) -> Option<&Rating> {
        self.grades.get(grade).or_else(|| self.plain_grades.get(&plain_grade(grade)))
    }

    /// The notches with their heights, worst first.
    pub fn notches(&self) -> impl Iterator<Item = (usize, &Rating)> {
        self.ladder.iter().enumerate()
    }

    pub fn suggest(&self, grade: &str) -> String {
        suggest(grade, self.ladder.iter().rev().map(|rating| rating.name.as_str()))
    }

    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    pub fn covers(&self, agency: &str) -> bool {
        self.agencies.contains_key(&plain_agency(agency))
    }
}
