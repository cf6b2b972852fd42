//! Which unsettled coupons an index is owed: those of the bonds that it held over their record dates.

use std::collections::BTreeMap;

use super::settings::Valuation;
use crate::basics::date::Date;
use crate::language::Index;
use crate::market::BondId;
use crate::review::{History, Reviewer};

/// Notes in each list the bonds that were bought ex coupon, or between a coupon and its correction. `first` is the
/// first day whose return is wanted.
pub(super) fn mark_late_entries(reviewer: &Reviewer<'_>, index: &Index, history: &mut History, first: Date) {
    let bonds = &reviewer.market.bonds;
    let calendar = index.trading_days(reviewer.market);
    let with_claims: Vec<BondId> = bonds.ids().filter(|bond| !bonds[*bond].claims.is_empty()).collect();
    let inception = index.latest().inception.as_ref().map(|inception| inception.date).filter(|date| *date < first);
    // Lists before the history's own are worked out too, so that a claim does not depend on where a run starts.
    let mut earlier = BTreeMap::new();
    let mut holds = |history: &History, bond: BondId, day: Date| {
        let find = || reviewer.membership_on(index, day);
        history
            .on(day)
            .or_else(|| earlier.entry(day).or_insert_with(find).on(day))
            .is_some_and(|list| list.contains(bond))
    };
    for at in 0..history.compositions.len() {
        let list = &history.compositions[at];
        let eve = calendar.on_or_before(list.from - 1);
        let settlement_days = Valuation::of(index.at(list.from)).settlement_days;
        let mut late = Vec::new();
        for &bond in with_claims.iter().filter(|bond| list.contains(**bond)) {
            for claim in bonds[bond].claims.iter().filter(|claim| claim.settled_on > eve) {
                let day = calendar.days_before(calendar.on_or_after(claim.record_date), settlement_days);
                let was_held = Some(day) > inception && (day >= list.from || holds(history, bond, day));
                late.extend((!was_held).then_some((bond, claim.record_date)));
            }
        }
        history.compositions[at].late_entries = late;
    }
}
