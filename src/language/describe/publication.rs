//! What it takes to publish a value, and to announce a change.

use super::Describer;
use crate::basics::text::counted;
use crate::language::spec::{ApprovalNeeded, Notice, Spec};

impl Notice {
    pub fn in_words(&self) -> String {
        let days = (self.days > 0).then(|| counted(self.days as usize, "day"));
        let trading_days = (self.trading_days > 0).then(|| counted(self.trading_days, "trading day"));
        match Vec::from_iter(days.into_iter().chain(trading_days)).join(" and ") {
            periods if periods.is_empty() => "by the day on which it takes effect".to_owned(),
            periods => format!("at least {periods} before it takes effect"),
        }
    }
}

impl Describer<'_> {
    pub(super) fn publication(&mut self, spec: &Spec) {
        let limits = &spec.publication;
        let approval = match limits.approval {
            ApprovalNeeded::None => None,
            ApprovalNeeded::Restatements => Some("A second person approves each correction of a published value."),
            ApprovalNeeded::All => Some("A second person approves every value before it is published."),
        };
        approval.into_iter().for_each(|text| self.say(&["publication", "approval"], &limits.clause, text));
        for (key, subject, notice) in [
            ("review", "The list of a review", &limits.notice.review),
            ("decision", "A change of the list by a decision", &limits.notice.decision),
            ("amendment", "An amendment to these rules", &limits.notice.amendment),
        ] {
            if let Some(notice) = notice {
                let text = format!("{subject} is announced {}.", notice.in_words());
                self.say(&["publication", "notice", key], &notice.clause, text);
            }
        }
        if let Some(interval) = &limits.amendment_interval {
            let text = format!("Amendments take effect at least {} apart.", counted(interval.months as usize, "month"));
            self.say(&["publication", "amendment_interval"], &interval.clause, text);
        }
    }
}
