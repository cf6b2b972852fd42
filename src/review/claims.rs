//! Which unsettled coupons an index is owed: those of the bonds that it held over their record dates.

use std::collections::BTreeMap;

use super::Reviewer;
use super::history::History;
use crate::basics::date::Date;
use crate::language::Index;
use crate::market::BondId;

impl Reviewer<'_> {
    /// Notes in each list the bonds that were bought ex coupon, or between a coupon and its correction. `first` is the
    /// first day whose return is wanted.
    pub(super) fn mark_late_entries(&self, index: &Index, history: &mut History, first: Date) {
        let bonds = &self.market.bonds;
        let calendar = &self.market.calendar;
        let with_claims: Vec<BondId> = bonds.ids().filter(|bond| !bonds[*bond].claims.is_empty()).collect();
        let inception = index.latest().inception.as_ref().map(|inception| inception.date).filter(|date| *date < first);
        // Lists before the history's own are worked out too, so that a claim does not depend on where a run starts.
        let mut earlier = BTreeMap::new();
        for at in 0..history.compositions.len() {
            let list = &history.compositions[at];
            let mut late = Vec::new();
            for &bond in with_claims.iter().filter(|bond| list.contains(**bond)) {
                for claim in
                    bonds[bond].claims.iter().filter(|claim| claim.settled_on > calendar.on_or_before(list.from - 1))
                {
                    let day = calendar.on_or_after(claim.record_date);
                    let was_held = Some(day) > inception
                        && (day >= list.from
                            || match history.on(day) {
                                Some(then) => then.contains(bond),
                                None => {
                                    let before = earlier
                                        .entry(day)
                                        .or_insert_with(|| self.compositions(index, day, day).unwrap_or_default());
                                    before.on(day).is_some_and(|then| then.contains(bond))
                                }
                            });
                    late.extend((!was_held).then_some((bond, claim.record_date)));
                }
            }
            history.compositions[at].late_entries = late;
        }
    }
}
