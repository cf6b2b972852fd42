//! Credit ratings through time.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::as_of;
use super::bonds::Bonds;
use super::scales::{Rating, Scales};
use super::subjects::check_subjects;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Log};
use crate::basics::revision::{Correction, Revision};
use crate::basics::text::{counted, quoted};
use crate::tables::{Layout, Row, Table};

pub(super) const LAYOUT: Layout =
    Layout { name: "ratings", required: &["date", "subject", "agency", "rating"], optional: &[] };

const WITHDRAWN: [&str; 6] = ["wd", "wr", "nr", "withdrawn", "отозван", "отозвано"];
const OUTLOOKS: [&str; 8] =
    ["stable", "positive", "negative", "developing", "стабильный", "позитивный", "негативный", "развивающийся"];

/// `BB+` of `BB+ (stable)` or `BB+/Negative`. Any other ending may mark another scale, and stays.
fn without_outlook(grade: &str) -> &str {
    let marks = [' ', '(', '/', ',', ';'];
    let parts = grade.trim_end_matches(')').rsplit_once(marks);
    let outlook = parts.filter(|(_, last)| OUTLOOKS.contains(&last.to_lowercase().as_str()));
    outlook.map_or(grade, |(grade, _)| grade.trim_end_matches(marks))
}

/// Whether a grade carries the mark of a country, as do `AA(rus)`, `ruAA`, `Aa1.ru` and `AA|ru|`.
fn is_national(grade: &str) -> bool {
    /// Structured finance, and an expected rating.
    const OTHER_MARKS: [&str; 2] = ["sf", "exp"];
    let is_country = |mark: &str| {
        (2..=3).contains(&mark.len())
            && mark.bytes().all(|byte| byte.is_ascii_alphabetic())
            && !OTHER_MARKS.contains(&mark.to_lowercase().as_str())
    };
    let suffix = grade.trim_end_matches([')', '|']).rsplit_once(['(', '|', '.']).map(|(_, mark)| mark.trim());
    let prefix = grade.split_at_checked(2).filter(|(mark, rest)| {
        let has_grade = rest.trim_start().starts_with(|letter: char| "ABCDSWАВСД".contains(letter));
        has_grade && (mark.eq_ignore_ascii_case("ru") || mark.bytes().all(|byte| byte.is_ascii_lowercase()))
    });
    suffix.into_iter().chain(prefix.map(|(mark, _)| mark)).any(is_country)
}

/// For each issuer or bond, its highest current rating across agencies from each date.
#[derive(Debug, Default)]
pub(crate) struct Ratings(FxHashMap<Arc<str>, Vec<(Date, Option<Rating>)>>);

#[derive(PartialEq)]
struct Entry {
    subject: Arc<str>,
    date: Date,
    agency: String,
    /// Whether it is on the agency's scale for one country, which it keeps beside its international one.
    is_national: bool,
    rating: Option<Rating>,
    /// The grade, if it is on no known scale.
    unknown: Option<String>,
}

impl Ratings {
    pub(super) fn read(table: Option<Table>, bonds: &Bonds, scales: &Scales, revision: Revision, log: &Log) -> Self {
        let mut ratings = Self::default();
        let Some(table) = table else { return ratings };
        let parse = |row: &Row<'_>| {
            let (agency, grade) = (row.name("agency")?, row.name("rating")?);
            let rating = scales.rate(agency, without_outlook(grade)).cloned();
            let known = rating.is_some() || WITHDRAWN.contains(&grade.to_lowercase().as_str());
            let unknown = (!known).then(|| format!("{} from {}", quoted(grade), quoted(agency)));
            Ok(Entry {
                subject: row.get("subject")?,
                date: row.get("date")?,
                agency: scales.agency_key(agency),
                is_national: revision.has(Correction::NationalRatings) && is_national(without_outlook(grade)),
                rating,
                unknown,
            })
        };
        // An agency may rate on its national scale too, on the same day.
        let key = |entry: &Entry| {
            (entry.subject.clone(), entry.date, entry.agency.clone(), entry.is_national, entry.unknown.is_none())
        };
        let rows = table.unique_rows(log, parse, key, &["date", "subject", "agency"]);

        for subject in rows.chunk_by(|(a, _), (b, _)| a.subject == b.subject) {
            let (mut current, mut history) = (BTreeMap::new(), Vec::<(Date, Option<Rating>)>::new());
            for (entry, _) in subject {
                current.insert((&entry.agency, entry.is_national), &entry.rating);
                history.pop_if(|(date, _)| *date == entry.date);
                history.push((entry.date, current.values().copied().max().cloned().flatten()));
            }
            ratings.0.insert(subject[0].0.subject.clone(), history);
        }

        let subjects =
            rows.chunk_by(|(a, _), (b, _)| a.subject == b.subject).map(|rows| (&*rows[0].0.subject, rows[0].1));
        check_subjects(&subjects.collect(), bonds, &table, log);
        let mut unknown = BTreeMap::<&str, Vec<usize>>::new();
        rows.iter().for_each(|(entry, line)| {
            entry.unknown.iter().for_each(|grade| unknown.entry(grade).or_default().push(*line))
        });
        for (grade, lines) in unknown {
            let message =
                format!("{grade} is on no known scale and counts as no rating ({})", counted(lines.len(), "row"));
            let place = table.place(lines.into_iter().min().unwrap_or(0), "rating");
            log.add(
                Diagnostic::warning(Code::SuspectData, message)
                    .at(place)
                    .fix("correct it, or add the agency's scale: see docs/definitions.md"),
            );
        }
        ratings
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The current rating, or since when it has had none; `None` if the table has no row of it by `date`.
    pub fn latest(&self, subject: &str, date: Date) -> Option<Result<&Rating, Date>> {
        as_of(self.0.get(subject)?, date).map(|(since, rating)| rating.as_ref().ok_or(*since))
    }

    pub fn of(&self, subject: &str, date: Date) -> Option<&Rating> {
        self.latest(subject, date)?.ok()
    }

    /// Each subject with each date on which its ratings changed.
    pub fn changes(&self) -> impl Iterator<Item = (&str, Date)> {
        self.0.iter().flat_map(|(subject, history)| history.iter().map(|(date, _)| (&**subject, *date)))
    }
}
