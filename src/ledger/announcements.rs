//! The coming changes that a publication makes known, each with the day on which it was first made known.

use serde::{Deserialize, Serialize};

use super::comparison::Comparison;
use super::entry::Entry;
use super::request::RecordedRequest;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::text::cite;
use crate::families::{Calculator, Run};
use crate::language::Index;
use crate::market::{Calendar, Decision};
use crate::review::scheduled;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ChangeKind {
    Review,
    Decision,
    Amendment,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Announcement {
    pub index: String,
    pub kind: ChangeKind,
    pub effective: Date,
    /// The instrument that a decision is about.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub id: String,
    /// The last day of the publication that first had it. It is unknown if it was there when the record began.
    pub announced: Option<Date>,
}

/// Those of one publication.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Announcements {
    /// Its last day.
    pub through: Date,
    pub changes: Vec<Announcement>,
}

impl ChangeKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Review => "review",
            Self::Decision => "decision",
            Self::Amendment => "amendment",
        }
    }
}

impl Announcement {
    pub fn is_same_change(&self, other: &Self) -> bool {
        (&self.index, self.kind, self.effective, &self.id) == (&other.index, other.kind, other.effective, &other.id)
    }

    /// Why it is late, if the rules of `index` ask for more notice.
    pub fn lateness(&self, index: &Index, calendar: &Calendar) -> Option<String> {
        let announced = self.announced?;
        let periods = &index.at(announced).publication.notice;
        let notice = match self.kind {
            ChangeKind::Review => &periods.review,
            ChangeKind::Decision => &periods.decision,
            ChangeKind::Amendment => &periods.amendment,
        };
        let notice = notice.as_ref()?;
        let due = notice.last_day(calendar, self.effective);
        (announced > due).then(|| {
            let clause = cite(notice.clause.as_ref());
            let kind = self.kind.name();
            format!(
                "the {kind} that takes effect on {} is announced on {announced}, but was due by {due}{clause}",
                self.effective
            )
        })
    }
}

/// The changes to `index` that take effect after `after` and are known on `known_on`, each decision with its row.
pub(crate) fn coming_changes<'a>(
    calculator: &Calculator<'a>,
    index: &'a Index,
    after: Date,
    known_on: Date,
) -> Vec<(Announcement, Option<&'a Decision>)> {
    let calendar = index.trading_days(calculator.market);
    let change = |kind, effective, id: &str, announced| Announcement {
        index: index.code().to_owned(),
        kind,
        effective,
        id: id.to_owned(),
        announced,
    };
    let mut changes = Vec::new();
    if let Ok(reviewer) = calculator.reviewer_of(index) {
        for dates in scheduled(index, calculator.market, after, known_on) {
            changes.push((change(ChangeKind::Review, dates.effective, "", Some(dates.day)), None));
        }
        for decision in calculator.catalog.with_sources(&[index]).iter().flat_map(|own| reviewer.decisions(own.code()))
        {
            let id = reviewer.universe.id(decision.instrument, decision.date);
            changes.push((change(ChangeKind::Decision, calendar.on_or_after(decision.date), id, None), Some(decision)));
        }
    }
    changes.extend(
        index.versions[1..]
            .iter()
            .filter(|version| version.announced <= Some(known_on))
            .map(|version| (change(ChangeKind::Amendment, version.from, "", version.announced), None)),
    );
    changes.retain(|(change, _)| after < change.effective && change.effective <= index.last_day());
    changes.sort_by_key(|(change, _)| change.effective);
    changes
}

/// What a publication announces.
pub(super) struct Announcing {
    pub announcements: Option<Announcements>,
    /// The codes for which it differs from what is on record, which is worth an entry even without new values.
    pub news: Vec<String>,
    pub warnings: Vec<Diagnostic>,
}

pub(super) fn announce<'a>(
    calculator: &Calculator<'a>,
    runs: &[(&'a Index, Run)],
    comparison: &Comparison,
    publications: &[(Entry, RecordedRequest)],
) -> Announcing {
    let last_day = |run: &Run| Some(run.points.last()?.time.date());
    let through = runs.iter().filter_map(|(_, run)| last_day(run)).max();
    let mut all = Vec::new();
    let mut news = Vec::new();
    let mut warnings = Vec::new();
    for (index, run) in runs {
        let Some(last) = last_day(run) else { continue };
        let latest = publications.iter().rfind(|(_, request)| request.has(index.code()));
        let earlier = latest.and_then(|(_, request)| request.announcements.as_ref());
        let known: Vec<_> =
            earlier.iter().flat_map(|own| &own.changes).filter(|own| own.index == index.code()).collect();
        let first_new = comparison.news.get(index.code()).filter(|_| earlier.is_some());
        let published_to = first_new.and_then(|news| Some(run.points.get(news.first.checked_sub(1)?)?.time.date()));
        if published_to.is_none() {
            // The day's own changes stay with it when it is published again.
            all.extend(known.iter().filter(|change| change.effective == last).map(|change| (*change).clone()));
        }
        let mut changes = Vec::new();
        for (mut change, _) in coming_changes(calculator, index, published_to.unwrap_or(last), last) {
            if let Some(same) = known.iter().find(|known| known.is_same_change(&change)) {
                change.announced = same.announced;
            } else if earlier.is_some() {
                change.announced = Some(last);
                let late = change.lateness(index, index.trading_days(calculator.market));
                warnings.extend(late.map(|late| Diagnostic::warning(Code::LateNotice, late).about(index.code())));
            }
            changes.push(change);
        }
        let is_up_to_date = earlier.is_some_and(|earlier| Some(earlier.through) <= through);
        if is_up_to_date && !known.into_iter().filter(|change| change.effective > last).eq(&changes) {
            news.push(index.code().to_owned());
        }
        all.extend(changes);
    }
    warnings.dedup();
    Announcing { announcements: through.map(|through| Announcements { through, changes: all }), news, warnings }
}
