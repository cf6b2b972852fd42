//! What is valid but probably not meant: rules that can never pass, and gaps and overlaps between sibling buckets.

mod governance;
mod settings;

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rust_decimal::Decimal;

use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Place};
use crate::basics::text::some_of;
use crate::basics::yaml::Source;
use crate::language::catalog::Catalog;
use crate::language::fields::{Domain, Field};
use crate::language::index::{Acknowledgement, Index, Version};
use crate::language::rule::Rule;
use crate::market::{Scales, Type, Value};

/// Something in a definition that is valid but probably not meant.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lint {
    /// The key under `acknowledge` that accepts it.
    pub id: String,
    /// What is suspect, and where.
    pub diagnostic: Diagnostic,
    /// The reason that a definition gives for accepting it.
    pub acknowledged: Option<String>,
    /// Whether it bears on no value, so that even a strict check lets it pass.
    pub(crate) is_advice: bool,
}

/// A cut between values: just below its value, or just above. Ranges between cuts compare without special cases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Cut(Decimal, bool);

#[derive(Clone, Copy, PartialEq)]
struct Range(Cut, Cut);

const EVERYTHING: Range = Range(Cut(Decimal::MIN, false), Cut(Decimal::MAX, true));

impl Range {
    /// The numbers or rating notches that a rule's limits allow; `None` if it has no such limits.
    fn of(rule: &Rule, scales: &Scales) -> Option<Self> {
        let equality = rule.equals.iter().flat_map(|limit| [(limit, true, true), (limit, false, true)]);
        let mut limits =
            rule.bounds().map(|bound| (bound.limit, bound.side.is_gt(), bound.inclusive)).chain(equality).peekable();
        limits.peek()?;
        limits.try_fold(EVERYTHING, |range, (limit, is_lower, inclusive)| {
            let above = is_lower != inclusive;
            let cut = match limit.readings().first()? {
                Value::Number(number) => Cut(*number, above),
                // Nothing lies between notches, so just above one is just below the next.
                Value::Rating(rating) => {
                    Cut((rating.notches_above(&scales.shifted(rating, i64::MIN)) + i64::from(above)).into(), false)
                }
                _ => return None,
            };
            Some(range.meet(if is_lower { Self(cut, EVERYTHING.1) } else { Self(EVERYTHING.0, cut) }))
        })
    }

    fn meet(self, other: Self) -> Self {
        Self(self.0.max(other.0), self.1.min(other.1))
    }

    fn is_empty(self) -> bool {
        self.0 >= self.1
    }

    fn in_words(self, field: &Field, scales: &Scales) -> String {
        let Self(Cut(low, above_low), Cut(high, above_high)) = self;
        if field.kind() == Some(Type::Rating) {
            return some_of(
                scales
                    .international()
                    .notches()
                    .filter(|(height, _)| (low..high).contains(&(*height).into()))
                    .map(|(_, rating)| rating),
                22,
            );
        }
        let sides = [
            (low != Decimal::MIN).then(|| format!("{} {low}", if above_low { "above" } else { "at least" })),
            (high != Decimal::MAX).then(|| format!("{} {high}", if above_high { "at most" } else { "below" })),
        ];
        if low == high {
            format!("exactly {low}")
        } else {
            sides.into_iter().flatten().collect::<Vec<_>>().join(" and ")
        }
    }
}

/// The values that a field can have at all.
fn domain(field: &Field, version: &Version, scales: &Scales) -> Range {
    let zero = Cut(Decimal::ZERO, false);
    let up_to = |most: i64| Range(zero, Cut(most.into(), true));
    let look_back_months = version.spec.review.as_ref().and_then(|review| review.look_back_months);
    match field.domain() {
        Domain::Fraction => up_to(1),
        Domain::LookBackDays => up_to(look_back_months.map_or(i64::MAX, |months| 31 * i64::from(months))),
        Domain::AboveZero => Range(Cut(Decimal::ZERO, true), EVERYTHING.1),
        Domain::FromZero => Range(zero, EVERYTHING.1),
        _ if field.kind() == Some(Type::Rating) => {
            Range(zero, Cut(scales.international().notches().count().into(), false))
        }
        _ => EVERYTHING,
    }
}

fn lint(id: String, message: String, (version, path): (&Version, &[&str]), index: &Index) -> Lint {
    lint_at(id, message, version.tree.nearest(path).place(), index)
}

/// It can be acknowledged by the index, or for all that extend it, by the file that it points into.
fn lint_at(id: String, message: String, place: Place, index: &Index) -> Lint {
    let applies = |own: &&Acknowledgement| own.id == id && (own.file == place.file || own.file == index.files[0]);
    let acknowledged = index.acknowledged.iter().find(applies).map(|own| own.reason.clone());
    let is_shipped = place.file.starts_with(Source::SHIPPED_FOLDER);
    let file = if is_shipped || place.file == index.files[0] { index.code() } else { "that file" };
    let fix = format!("correct it, or accept it with `acknowledge: {{ {id}: your reason }}` in {file}");
    let diagnostic = Diagnostic::warning(Code::SuspectDefinition, message).at(place).fix(fix);
    Lint { diagnostic, id, acknowledged, is_advice: false }
}

fn never_passes(index: &Index, version: &Version, scales: &Scales, lints: &mut Vec<Lint>) {
    let spec = &version.spec;
    let code = index.code();
    for (path, rules) in spec.rule_sets() {
        for (at, (id, rule)) in rules.iter().enumerate() {
            let Some(field) = &rule.field else { continue };
            let range = |rule: &Rule| Range::of(rule, scales).unwrap_or(EVERYTHING);
            let shuts_out = |chooser: &Rule, other: &Rule| {
                let choices = chooser.equals.iter().chain(chooser.among.iter().flatten());
                let mut values = choices.filter_map(|choice| choice.readings().first()).peekable();
                values.peek().is_some() && values.all(|value| other.admits(value, false) == Ok(false))
            };
            let clashes = |(_, other): &(&String, &Rule)| {
                other.field == rule.field
                    && (range(rule).meet(range(other)).is_empty() || shuts_out(rule, other) || shuts_out(other, rule))
            };
            let clash = rules.iter().take(at).find(clashes);
            let cause = match clash {
                Some((other, rival)) => format!("rule `{other}` wants {field} to be {}", rival.condition()),
                None if range(rule).meet(domain(field, version, scales)).is_empty() || shuts_out(rule, rule) => {
                    format!("{field} is never {}", rule.condition())
                }
                None => continue,
            };
            let message = format!("{code}: rule `{id}` can never pass: {cause}");
            // Of two rules that clash, the one in the nearer file has brought the clash about.
            let places = [id]
                .into_iter()
                .chain(clash.map(|(other, _)| other))
                .map(|id| version.tree.nearest(&[path, &[id]].concat()).place());
            let place = places.min_by_key(|place| index.files.iter().position(|file| *file == place.file));
            lints.push(lint_at(format!("never-{id}"), message, place.unwrap_or_default(), index));
        }
    }
    if let Some(top) = &spec.selection.top {
        let too_few =
            spec.minimum.as_ref().filter(|minimum| minimum.count > top.count).map(|_| "the minimum count".to_owned());
        let mut caps = spec
            .weighting
            .caps
            .iter()
            .filter(|(_, cap)| cap.except.is_empty() && cap.max.0 * Decimal::from(top.count) < Decimal::ONE);
        if let Some(what) = too_few.or_else(|| caps.next().map(|(id, _)| format!("the cap `{id}`"))) {
            let message = format!("{code}: a list of the top {} can never meet {what}", top.count);
            lints.push(lint("never-top".to_owned(), message, (version, &["selection", "top"]), index));
        }
    }
}

/// Siblings extend the same parent, have the same formula kind, and differ only in one rule's range.
fn buckets(catalog: &Catalog, lints: &mut Vec<Lint>) {
    let mut siblings = IndexMap::<_, Vec<(Range, &Index, &str)>>::new();
    for index in catalog.listed() {
        let rules = &index.latest().eligibility;
        for (id, rule) in rules.iter().filter(|(_, rule)| rule.bounds().next().is_some()) {
            let mut others: Vec<_> =
                rules.iter().filter(|(other, _)| *other != id).map(|(_, rule)| rule.key()).collect();
            others.sort();
            if let (Some(parent), Some(field), Some(range)) =
                (index.parents.first(), &rule.field, Range::of(rule, &catalog.scales))
            {
                siblings.entry((parent, index.kind(), field, others)).or_default().push((range, index, id));
            }
        }
    }
    for ((_, _, field, _), all) in &siblings {
        // One that spans another is an umbrella over the buckets, not one of them.
        let is_bucket = |range: Range| all.iter().all(|(other, ..)| *other == range || range.meet(*other) != *other);
        let mut buckets: Vec<_> = all.iter().filter(|(range, ..)| is_bucket(*range)).collect();
        buckets.sort_by_key(|(range, ..)| range.0);
        for pair in buckets.windows(2).filter(|pair| pair[0].0 != pair[1].0 && pair[0].0.1 != pair[1].0.0) {
            let (lower, below, _) = pair[0];
            let (upper, above, id) = pair[1];
            let (kind, range, outcome) = if lower.1 > upper.0 {
                ("overlap", lower.meet(*upper), "both")
            } else {
                ("gap", Range(lower.1, upper.0), "neither")
            };
            let one = below.code();
            let other = above.code();
            let words = range.in_words(field, &catalog.scales);
            let message = format!("{kind} between {one} and {other}: a {field} of {words} is in {outcome}");
            let mut found =
                lint(format!("{kind}-{one}"), message, (above.version_at(Date::MAX), &["eligibility", id]), above);
            found.acknowledged =
                found.acknowledged.or_else(|| below.latest().acknowledge.get(&format!("{kind}-{other}")).cloned());
            lints.push(found);
        }
    }
}

impl Catalog {
    /// Rules that can never pass, and gaps and overlaps between indices that divide a range between them.
    pub fn lints(&self) -> Vec<Lint> {
        let mut lints = Vec::new();
        for index in self.listed() {
            let first = lints.len();
            index.versions.iter().for_each(|version| never_passes(index, version, &self.scales, &mut lints));
            lints.extend(settings::find(index));
            lints.extend(governance::of_amendments(index));
            lints.extend(governance::of_hooks(self, index));
            let mut own = lints.split_off(first);
            own.sort_by(|a, b| a.diagnostic.message().cmp(b.diagnostic.message()));
            own.dedup_by(|a, b| a.diagnostic == b.diagnostic);
            lints.extend(own);
        }
        // What a template brings about is told once, and not for each index that extends it.
        let mut told = BTreeSet::new();
        lints.retain(|lint| {
            told.insert((lint.id.clone(), lint.diagnostic.place().cloned(), lint.acknowledged.is_some()))
        });
        buckets(self, &mut lints);
        lints
    }
}
