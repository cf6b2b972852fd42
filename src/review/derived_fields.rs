//! The values of the fields that a definition derives.

use std::sync::Arc;

use rust_decimal::Decimal;
use rustc_hash::{FxHashMap, FxHashSet};

use super::context::ReviewContext;
use super::facts::Facts;
use super::weighting::too_large;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::memo::Memo;
use crate::language::fields::{Binding, Field};
use crate::language::spec::{Combine, DerivedField, GroupField, Measure, RatingField, RatingSubject};
use crate::market::{Rating, Value};

/// By the value that makes a group.
#[derive(Default)]
pub(super) struct Groups {
    totals: FxHashMap<Value, Decimal>,
    all: Decimal,
    /// Those that have a constituent.
    held: FxHashSet<Value>,
}

impl ReviewContext<'_> {
    pub(super) fn derived(&self, at: usize, row: usize) -> Result<Value, Diagnostic> {
        match &self.spec.fields[at] {
            DerivedField { script: Some(script), .. } => self.run(script, row),
            DerivedField { rating: Some(rating), .. } => self.rating(rating, row).map(Value::from),
            DerivedField { joined: Some(column), .. } => self.joined(*column, row),
            DerivedField { window: Some(window), .. } => {
                let rate = if window.converted { self.fx(row)? } else { Decimal::ONE };
                Ok(self.facts.over_window(row, *window).and_then(|own| own.checked_mul(rate)).into())
            }
            DerivedField { group: Some(group), .. } => {
                let groups = self.groups(at, group)?;
                let key = self.value(row, &group.per)?;
                let total = (!key.is_missing()).then(|| groups.totals.get(&key).copied().unwrap_or_default());
                Ok(if group.measure == Measure::Share {
                    total.and_then(|total| total.checked_div(groups.all))
                } else {
                    total
                }
                .into())
            }
            _ => Ok(Value::Missing),
        }
    }

    /// Whether the instrument is a constituent, or for a field of its group, whether any instrument of that group is.
    pub(super) fn holds(&self, row: usize, field: Option<&Field>) -> Result<bool, Diagnostic> {
        if let Some(Binding::Derived(at)) = field.map(|field| field.binding)
            && let Some(group) = &self.spec.fields[at].group
        {
            return Ok(self.groups(at, group)?.held.contains(&self.value(row, &group.per)?));
        }
        Ok(self.is_member(row))
    }

    fn groups(&self, at: usize, group: &GroupField) -> Result<Arc<Groups>, Diagnostic> {
        self.groups.get(at, || {
            if self.facts.is_whole {
                return self.add_up(group).map(Arc::new);
            }
            // A group is over all instruments, also where only the constituents are looked at.
            let facts = &self.facts.whole(self.spec)?;
            let groups = Memo::default();
            ReviewContext { facts, groups, tables: Memo::default(), ..*self }.add_up(group).map(Arc::new)
        })
    }

    fn add_up(&self, group: &GroupField) -> Result<Groups, Diagnostic> {
        let rules: Vec<_> = group
            .passing
            .iter()
            .filter(|id| !self.waived.contains(id))
            .filter_map(|id| self.spec.eligibility.get_key_value(id))
            .collect();
        let mut groups = Groups::default();
        for row in self.facts.rows().filter(|row| self.is_member(*row)) {
            groups.held.insert(self.value(row, &group.per)?);
        }
        for row in self.facts.listable(self.effective).ones() {
            if !rules
                .iter()
                .try_fold(true, |passes, (id, rule)| Ok::<_, Diagnostic>(passes && self.test(id, rule, row)?))?
            {
                continue;
            }
            let amount = group.of.as_ref().map_or(Ok(Decimal::ONE.into()), |of| self.value(row, of))?;
            let sums = amount.number().and_then(|amount| Some((amount, groups.all.checked_add(amount)?)));
            let (amount, all) = sums.ok_or_else(|| {
                let message = format!(
                    "{} {} has {}, which cannot be added up",
                    self.noun(),
                    self.facts.id(row),
                    amount.described()
                );
                Diagnostic::error(Code::ReviewFailed, message)
                    .fix(format!("name a rule under `passing` that leaves such {}s out", self.noun()))
            })?;
            let total = groups.totals.entry(self.value(row, &group.per)?).or_default();
            *total = total.checked_add(amount).ok_or_else(too_large)?;
            groups.all = all;
        }
        Ok(groups)
    }

    fn rating(&self, field: &RatingField, row: usize) -> Result<Option<Rating>, Diagnostic> {
        let Facts { market, universe, date: today, .. } = self.facts;
        let (ladder, agencies) = &field.resolved;
        let date = match field.on.as_ref().map(|on| self.value(row, on)).transpose()? {
            None => *today,
            // What comes after the review is not known at it.
            Some(Value::Date(date)) => date.min(*today),
            Some(Value::Missing) => return Ok(None),
            Some(other) => {
                return Err(Diagnostic::error(
                    Code::ReviewFailed,
                    format!("`on` gives {}, not a date", other.described()),
                ));
            }
        };
        let of = |subject: &str| {
            market
                .ratings
                .by_agency(subject, *ladder, date)
                .filter(|(agency, _)| agencies.is_empty() || agencies.iter().any(|own| own == agency))
        };
        // An agency's word on the latest id of the instrument replaces that on earlier ones.
        let mut given: Vec<(&str, Option<&Rating>)> = Vec::new();
        for found in universe
            .ids_by(self.facts.instruments()[row], *today)
            .into_iter()
            .filter(|_| field.of != RatingSubject::Issuer)
            .flat_map(|id| of(id))
        {
            given.extend(given.iter().all(|(agency, _)| *agency != found.0).then_some(found));
        }
        for found in of(self.facts.issue(row).issuer).filter(|_| field.of != RatingSubject::Issue) {
            let has_rated_issue = given.iter().any(|(agency, rating)| *agency == found.0 && rating.is_some());
            given.extend((field.of == RatingSubject::Both || !has_rated_issue).then_some(found));
        }
        let mut ratings: Vec<&Rating> = given.into_iter().filter_map(|(_, rating)| rating).collect();
        ratings.sort_unstable();
        Ok(ratings.first().map(|worst| match field.combine {
            Combine::Worst => (*worst).clone(),
            Combine::Best => ratings[ratings.len() - 1].clone(),
            Combine::Middle => ratings[(ratings.len() - 1) / 2].clone(),
            Combine::Mean => {
                let notches = ratings.iter().map(|rating| rating.notches_above(worst)).sum::<i64>();
                let count = ratings.len() as i64;
                market.scales.shifted(worst, (2 * notches + count - 1) / (2 * count))
            }
        }))
    }
}
