//! Narrows the eligible instruments: one of each group, then the top few.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use indexmap::IndexMap;

use super::context::ReviewContext;
use super::schedule::Dates;
use super::{Membership, Reason, Reviewer};
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::language::Script;
use crate::language::fields::Field;
use crate::language::spec::{Keep, OnePer, Spec, Tie, Top};
use crate::market::{InstrumentId, Value};

/// Why selection dropped an instrument, or kept it.
pub(super) type Remarks = Vec<(InstrumentId, Reason<'static>)>;

impl Reviewer<'_> {
    /// The instruments that eligibility and selection give, out of `union` or else out of all.
    pub(super) fn choose(
        &self,
        spec: &Spec,
        dates: Dates,
        previous: &Membership,
        union: Option<&BTreeSet<InstrumentId>>,
        remarks: &mut Remarks,
    ) -> Result<Vec<InstrumentId>, Diagnostic> {
        let facts = self.facts(spec, dates)?;
        let context = ReviewContext::new(self, &facts, spec, dates.effective, previous);
        let mut listable = facts.listable(dates.effective);
        if let Some(union) = union {
            listable.intersect(&facts.instruments().iter().map(|instrument| union.contains(instrument)).collect());
        }
        let eligible = context.eligible(self, listable)?;
        let mut chosen: Vec<InstrumentId> =
            select(&context, eligible, remarks)?.into_iter().map(|row| facts.instruments()[row]).collect();
        // An instrument that a decision has brought into a source since the review could not be tested at it.
        let untested = |instrument: &&InstrumentId| match facts.row_of(**instrument) {
            Some(_) => !facts.has_price_of(**instrument),
            None => !self.universe.is_known(**instrument, dates.day),
        };
        chosen.extend(union.into_iter().flatten().filter(untested));
        chosen.sort_unstable();
        Ok(chosen)
    }
}

struct Ranking<'r> {
    setting: &'static str,
    by: Option<&'r Field>,
    script: Option<&'r Script>,
    keep: Keep,
    ties: &'r [Tie],
}

impl Ranking<'_> {
    /// `rows` with their scores, best first. Rows are in order of id, which a stable sort makes the last tie-break.
    fn rank(&self, context: &ReviewContext<'_>, rows: &[usize]) -> Result<Vec<(usize, Value)>, Diagnostic> {
        let mut scored: Vec<(usize, Vec<Value>)> = Vec::with_capacity(rows.len());
        for &row in rows {
            let keys = self.keys(context, row).and_then(|keys| {
                let first = scored.first().map_or(&keys, |(_, first)| first);
                match keys.iter().zip(first).find(|(key, first)| key.compare(first).is_none()) {
                    Some((Value::Missing, _)) => {
                        Err(Diagnostic::error(Code::ReviewFailed, "a value to rank by is missing")
                            .fix(format!("add an eligibility rule that leaves out {}s without it", context.noun())))
                    }
                    Some((key, first)) => Err(Diagnostic::error(
                        Code::ReviewFailed,
                        format!("{} cannot be ranked with {}", key.described(), first.described()),
                    )),
                    None => Ok(keys),
                }
            });
            scored.push((
                row,
                keys.map_err(|diagnostic| context.blame(&format!("selection `{}`", self.setting), row, diagnostic))?,
            ));
        }
        let keeps: Vec<Keep> = std::iter::once(self.keep).chain(self.ties.iter().map(|tie| tie.keep)).collect();
        scored.sort_by(|(_, a), (_, b)| {
            let orders = a
                .iter()
                .zip(b)
                .zip(&keeps)
                .map(|((a, b), keep)| if *keep == Keep::Highest { b.compare(a) } else { a.compare(b) });
            orders.flatten().fold(Ordering::Equal, Ordering::then)
        });
        Ok(scored.into_iter().map(|(row, mut keys)| (row, keys.swap_remove(0))).collect())
    }

    fn keys(&self, context: &ReviewContext<'_>, row: usize) -> Result<Vec<Value>, Diagnostic> {
        let score = match self.script {
            Some(script) => context.run(script, row),
            None => self.by.map_or(Ok(Value::Missing), |field| context.value(row, field)),
        };
        std::iter::once(score).chain(self.ties.iter().map(|tie| context.value(row, &tie.by))).collect()
    }
}

/// The value of `field` that puts an instrument in a group.
pub(super) fn group_of(
    context: &ReviewContext<'_>,
    row: usize,
    field: &Field,
    setting: &str,
) -> Result<Value, Diagnostic> {
    let group = context.value(row, field).and_then(|group| match group {
        Value::Missing => Err(Diagnostic::error(Code::ReviewFailed, format!("`{field}` is missing"))
            .fix(format!("fill it in, or add a rule that leaves the {} out", context.noun()))),
        group => Ok(group),
    });
    group.map_err(|diagnostic| context.blame(setting, row, diagnostic))
}

/// The selected ones of `rows`, in order of id.
pub(super) fn select(
    context: &ReviewContext<'_>,
    mut rows: Vec<usize>,
    remarks: &mut Remarks,
) -> Result<Vec<usize>, Diagnostic> {
    let selection = &context.spec.selection;
    rows.retain(|row| {
        let instrument = context.facts.instruments()[*row];
        let locked_out =
            context.membership.lists_since_exit(instrument).filter(|lists| Some(*lists) < selection.lockout);
        remarks.extend(locked_out.map(|lists| (instrument, Reason::LockedOut(lists))));
        remarks.extend(short_run(context, *row).map(|lists| (instrument, Reason::WithinMinimumRun(lists))));
        locked_out.is_none()
    });
    if let Some(one) = &selection.one_per {
        rows = one_per(context, one, &rows, remarks)?;
        rows.sort_unstable();
    }
    if let Some(top) = &context.spec.selection.top {
        rows = best(context, top, &rows, remarks)?;
        rows.sort_unstable();
    }
    Ok(rows)
}

/// How many lists in a row a constituent has been on, if that is less than the minimum run.
fn short_run(context: &ReviewContext<'_>, row: usize) -> Option<usize> {
    let lists = context.membership.lists_in_a_row(context.facts.instruments()[row]);
    (lists > 0 && Some(lists) < context.spec.selection.minimum_run).then_some(lists)
}

fn one_per(
    context: &ReviewContext<'_>,
    one: &OnePer,
    rows: &[usize],
    remarks: &mut Remarks,
) -> Result<Vec<usize>, Diagnostic> {
    let ranking = Ranking {
        setting: "one_per",
        by: one.by.as_ref(),
        script: one.script.as_ref(),
        keep: one.keep,
        ties: &one.ties,
    };
    let mut groups = IndexMap::<Value, Vec<(usize, Value)>>::new();
    for (row, score) in ranking.rank(context, rows)? {
        groups.entry(group_of(context, row, &one.group, "selection `one_per`")?).or_default().push((row, score));
    }
    let mut kept = Vec::new();
    for (group, ranked) in &groups {
        let count = one.count.unwrap_or(1).min(ranked.len());
        let within_buffer = |place: usize| {
            let (row, score) = &ranked[place];
            let lead = ranked[count - 1].1.number().zip(score.number()).and_then(|(last, own)| last.checked_sub(own));
            context.is_member(*row)
                && lead.zip(one.buffer).is_some_and(|(lead, buffer)| place < count || lead.abs() <= buffer.0)
        };
        let mut places: Vec<usize> = (0..ranked.len()).collect();
        places.sort_by_key(|place| (short_run(context, ranked[*place].0).is_none(), !within_buffer(*place)));
        let (winners, losers) = places.split_at(count);
        let last = winners.iter().copied().max().unwrap_or_default();
        for (row, score) in losers.iter().map(|place| &ranked[*place]) {
            let reason = Reason::Outranked {
                group: group.clone(),
                score: score.clone(),
                winner: context.facts.instruments()[ranked[last].0],
                winning_score: ranked[last].1.clone(),
                is_by_buffer: last >= count && within_buffer(last),
            };
            remarks.push((context.facts.instruments()[*row], reason));
        }
        kept.extend(winners.iter().map(|place| ranked[*place].0));
    }
    Ok(kept)
}

fn best(
    context: &ReviewContext<'_>,
    top: &Top,
    rows: &[usize],
    remarks: &mut Remarks,
) -> Result<Vec<usize>, Diagnostic> {
    let ranking =
        Ranking { setting: "top", by: top.by.as_ref(), script: top.script.as_ref(), keep: top.keep, ties: &top.ties };
    let ranked = ranking.rank(context, rows)?;
    let is_protected =
        |place: usize| top.protected_ranks().is_some_and(|rank| place < rank) && context.is_member(ranked[place].0);
    // First come the constituents within their minimum run, then those whose rank lets them in outright, then the protected
    // constituents, and then the rest by rank.
    let mut places: Vec<usize> = (0..ranked.len()).collect();
    let is_bound = |place: usize| short_run(context, ranked[place].0).is_some();
    let must_queue = |place: usize| top.entry_rank <= Some(place);
    places.sort_by_key(|place| (!is_bound(*place), must_queue(*place), must_queue(*place) && !is_protected(*place)));
    let mut kept = Vec::new();
    let mut taken = IndexMap::<Value, usize>::new();
    for place in places {
        let (row, score) = &ranked[place];
        let mut is_kept = kept.len() < top.count;
        let mut full_group = None;
        if let Some(limit) = top.at_most.as_ref().filter(|_| is_kept) {
            let group = group_of(context, *row, &limit.per, "selection `top`")?;
            let count = taken.entry(group.clone()).or_default();
            is_kept = *count < limit.count || is_bound(place);
            *count += usize::from(is_kept);
            full_group = (!is_kept).then_some(group);
        }
        let reason = Reason::Ranked { rank: place + 1, of: ranked.len(), score: score.clone(), is_kept, full_group };
        remarks.push((context.facts.instruments()[*row], reason));
        kept.extend(is_kept.then_some(*row));
    }
    Ok(kept)
}
