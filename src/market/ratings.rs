//! Credit ratings through time.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::as_of;
use super::bonds::Bonds;
use super::scales::{LadderId, Rating, Scales};
use super::subjects::check_subjects;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Log};
use crate::basics::revision::{Correction, Revision};
use crate::basics::text::{counted, quoted};
use crate::tables::{InputTable, Layout, Row};

pub(super) const LAYOUT: Layout =
    Layout { name: "ratings", required: &["date", "subject", "agency", "rating"], optional: &[] };

const WITHDRAWN: [&str; 6] = ["wd", "wr", "nr", "withdrawn", "отозван", "отозвано"];
/// In bytes, with all its marks.
const LONGEST_GRADE: usize = 40;
const OUTLOOKS: [&str; 8] =
    ["stable", "positive", "negative", "developing", "стабильный", "позитивный", "негативный", "развивающийся"];

/// `BB+` of `BB+ (stable)` or `BB+/Negative`. Any other ending may mark another scale, and stays.
fn without_outlook(grade: &str) -> &str {
    let marks = [' ', '(', '/', ',', ';'];
    let parts = grade.trim_end_matches(')').rsplit_once(marks);
    let outlook = parts.filter(|(_, last)| OUTLOOKS.contains(&last.to_lowercase().as_str()));
    outlook.map_or(grade, |(grade, _)| grade.trim_end_matches(marks))
}

/// `Baa1` of `(P)Baa1`, and `AA+` of `AA+u`, `AA+ (sf)` or `AA+ *-`. The marks say that a rating is provisional, expected,
/// unsolicited, of a structured product or on watch, and leave it on its scale.
fn without_marks(grade: &str) -> &str {
    const BEFORE: [&str; 2] = ["(p)", "(exp)"];
    const AFTER: [&str; 15] =
        ["(exp)", "(sf)", ".sf", "sf", "(u)", "u", "(p)", "(prelim)", "prelim", "pi", "(hyb)", "*+", "*-", "*", "/"];
    let before = |mark: &&str| {
        grade.split_at_checked(mark.len()).filter(|(start, _)| start.eq_ignore_ascii_case(mark)).map(|(_, rest)| rest)
    };
    let after = |mark: &&str| {
        let (rest, end) = grade.split_at_checked(grade.len().checked_sub(mark.len())?)?;
        // The `u` of `Aa1.ru` is no mark.
        (end.eq_ignore_ascii_case(mark) && !is_national(grade) || end == *mark && mark.len() > 1).then_some(rest)
    };
    let shorter = BEFORE.iter().find_map(before).or_else(|| AFTER.iter().find_map(after));
    shorter.map_or(grade, |rest| without_marks(rest.trim()))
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

type Timeline = Vec<(Date, Option<Rating>)>;

/// By issuer or bond.
#[derive(Debug, Default)]
pub(crate) struct Ratings {
    subjects: FxHashMap<Arc<str>, Subject>,
    /// The ladders on which anybody is rated.
    ladders: BTreeSet<LadderId>,
}

#[derive(Debug, Default)]
struct Subject {
    /// The highest current rating across agencies, on the international ladder.
    best: Timeline,
    /// By ladder, and by the agency's key on it.
    by_agency: Vec<(LadderId, String, Timeline)>,
}

fn set(timeline: &mut Timeline, date: Date, rating: Option<Rating>) {
    timeline.pop_if(|(last, _)| *last == date);
    timeline.push((date, rating));
}

impl Subject {
    /// `entries` are in date order.
    fn new<'e>(entries: impl Iterator<Item = &'e Entry>, scales: &Scales) -> Self {
        let mut subject = Self::default();
        let mut current = BTreeMap::new();
        for entry in entries {
            let on = |ladder: LadderId| entry.ratings.iter().find(|rating| rating.ladder == ladder).cloned();
            // A withdrawal does not say which scale it is for. It is the national one if there is no other.
            let is_withdrawal = entry.ratings.is_empty() && entry.unknown.is_none();
            let has_international = current.get(&(&entry.agency, false)).is_some_and(Option::is_some);
            current.insert((&entry.agency, entry.is_national || is_withdrawal && !has_international), on(0));
            set(&mut subject.best, entry.date, current.values().max().cloned().flatten());
            let own = [false, true]
                .iter()
                .filter_map(|is_national| current.get(&(&entry.agency, *is_national)))
                .max()
                .cloned()
                .flatten();
            subject.record(0, entry.agency.clone(), entry.date, own);
            for (id, ladder) in scales.ladders().skip(1).filter(|(_, ladder)| ladder.covers(&entry.agency_name)) {
                if on(id).is_some()
                    || is_withdrawal && !has_international
                    || entry.is_national && entry.unknown.is_some()
                {
                    subject.record(id, ladder.agency_key(&entry.agency_name), entry.date, on(id));
                }
            }
        }
        subject
    }

    fn record(&mut self, ladder: LadderId, agency: String, date: Date, rating: Option<Rating>) {
        match self.by_agency.iter_mut().find(|(known, key, _)| *known == ladder && *key == agency) {
            Some((.., timeline)) => set(timeline, date, rating),
            None => self.by_agency.push((ladder, agency, vec![(date, rating)])),
        }
    }
}

struct Entry {
    subject: Arc<str>,
    date: Date,
    agency: String,
    /// As the table has it.
    agency_name: String,
    /// Whether it is on the agency's scale for one country, which it keeps beside its international one.
    is_national: bool,
    /// Whether the grade has one of the marks of [`without_marks`]. A plain grade of the same day prevails.
    is_marked: bool,
    /// One for each ladder that the grade is on.
    ratings: Vec<Rating>,
    /// The grade, if it is on no known scale.
    unknown: Option<String>,
}

/// Rows of one subject, date and agency agree however they spell the agency.
impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        (&self.ratings, &self.unknown) == (&other.ratings, &other.unknown)
    }
}

impl Ratings {
    pub(super) fn read(
        table: Option<InputTable>,
        bonds: &Bonds,
        scales: &Scales,
        revision: Revision,
        log: &Log,
    ) -> Self {
        let mut ratings = Self::default();
        let Some(table) = table else { return ratings };
        let parse = |row: &Row<'_>| {
            let agency = row.name("agency")?;
            let grade = row.name("rating")?;
            let rate = |grade: &str| -> Vec<Rating> {
                scales.ladders().filter_map(|(_, ladder)| ladder.rate(agency, grade)).cloned().collect()
            };
            let mut plain = without_outlook(grade);
            let mut ratings = rate(plain);
            let is_marked = ratings.is_empty()
                && revision.has(Correction::RatingMarks)
                && plain.len() < LONGEST_GRADE
                && !rate(without_marks(plain)).is_empty();
            if is_marked {
                plain = without_marks(plain);
                ratings = rate(plain);
            }
            let known = !ratings.is_empty() || WITHDRAWN.contains(&grade.to_lowercase().as_str());
            let unknown = (!known).then(|| format!("{} from {}", quoted(grade), quoted(agency)));
            Ok(Entry {
                subject: row.get("subject")?,
                date: row.get("date")?,
                agency: scales.international().agency_key(agency),
                agency_name: agency.to_owned(),
                is_national: revision.has(Correction::NationalRatings) && is_national(plain),
                is_marked,

                ratings,
                unknown,
            })
        };
        // An agency may rate on its national scale too, on the same day.
        let key = |entry: &Entry| {
            (
                entry.subject.clone(),
                entry.date,
                entry.agency.clone(),
                entry.is_national,
                entry.unknown.is_none(),
                !entry.is_marked,
                entry.ratings.first().map_or(0, |rating| rating.ladder),
            )
        };
        let rows = table.unique_rows(log, parse, key, &["date", "subject", "agency"]);

        for subject in rows.chunk_by(|(a, _), (b, _)| a.subject == b.subject) {
            ratings.ladders.extend(subject.iter().flat_map(|(entry, _)| &entry.ratings).map(|rating| rating.ladder));
            ratings
                .subjects
                .insert(subject[0].0.subject.clone(), Subject::new(subject.iter().map(|(entry, _)| entry), scales));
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
                    .fix("correct it, or add the agency's scale: see docs/reference/definitions.md"),
            );
        }
        ratings
    }

    pub fn is_empty(&self) -> bool {
        self.subjects.is_empty()
    }

    /// Whether there are ratings, but only on other ladders than this.
    pub fn are_all_beside(&self, ladder: LadderId) -> bool {
        !self.ladders.is_empty() && !self.ladders.contains(&ladder)
    }

    /// Each agency that has rated `subject` on `ladder` by `date`, by its key there, with its current rating if any.
    pub fn by_agency<'r>(
        &'r self,
        subject: &str,
        ladder: LadderId,
        date: Date,
    ) -> impl Iterator<Item = (&'r str, Option<&'r Rating>)> + use<'r> {
        let own = self
            .subjects
            .get(subject)
            .into_iter()
            .flat_map(|subject| &subject.by_agency)
            .filter(move |(known, ..)| *known == ladder);
        own.filter_map(move |(_, agency, timeline)| Some((agency.as_str(), as_of(timeline, date)?.1.as_ref())))
    }

    /// The current rating, or since when it has had none; `None` if the table has no row of it by `date`.
    pub fn latest(&self, subject: &str, date: Date) -> Option<Result<&Rating, Date>> {
        as_of(&self.subjects.get(subject)?.best, date).map(|(since, rating)| rating.as_ref().ok_or(*since))
    }

    pub fn of(&self, subject: &str, date: Date) -> Option<&Rating> {
        self.latest(subject, date)?.ok()
    }

    /// Each subject with each date on which its ratings changed.
    pub fn changes(&self) -> impl Iterator<Item = (&str, Date)> {
        self.subjects.iter().flat_map(|(subject, own)| own.best.iter().map(|(date, _)| (&**subject, *date)))
    }
}
