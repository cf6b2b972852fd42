//! What an entry was asked to calculate.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::announcements::Announcements;
use super::digest::ValuesDigest;
use crate::basics::date::Date;
use crate::basics::number::Fixed;
use crate::basics::revision::Revision;
use crate::families::{Check, Request, Run};
use crate::language::Index;
use crate::language::spec::ApprovalNeeded;
use crate::market::PublishedLists;

/// What was asked for. Its JSON is part of the ledger's format.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct RecordedRequest {
    pub codes: Vec<String>,
    pub from: Option<Date>,
    pub to: Option<Date>,
    pub waived: Vec<String>,
    /// Whether the bond indices' start was given by hand.
    pub rebased: bool,
    /// Each bond index's first date and level.
    pub starts: BTreeMap<String, (Date, String)>,
    /// By code: the day of the latest rebase.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub first_days: BTreeMap<String, Date>,
    /// A stream's curve terms in years, and its thinning in milliseconds.
    pub terms: Vec<String>,
    pub every: Option<i64>,
    /// The first day of the earlier streams' events that this one takes up.
    pub since: Option<Date>,
    /// Whether the data folder has that day too, and so replaces the stream's own once it is over.
    pub covered: bool,
    /// Whether an entry's events have rates among them, which may be for days after its `to`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub rates: bool,
    /// The checks that would have held days back, and were accepted.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub accepted: Vec<Accepted>,
    /// Why, if the entry's own reason is that of a restatement.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accept_reason: Option<String>,
    /// Who made the entry, and the fingerprint of the key that signs it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub actor: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
    /// The git commit of each folder of definitions that is in a repository.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub commits: Vec<String>,
    /// The number of the proposal that it makes, approves or rejects.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proposal: Option<i64>,
    /// By code: what the definition asks a second person to approve.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub approval: BTreeMap<String, ApprovalNeeded>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub announcements: Option<Announcements>,
    /// By the table of the instruments: the first day with a price.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub first_prices: BTreeMap<String, Date>,
    /// These two only save the next publication work, and are checked before they are used.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values: Option<ValuesDigest>,
    /// The size in bytes of each large file.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub sizes: BTreeMap<String, u64>,
    /// Of the calculation method. Entries of the first release have none, which is 0.
    pub revision: Revision,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Accepted {
    pub check: Check,
    pub index: String,
    /// The first and last day that failed it.
    pub from: Date,
    pub to: Date,
}

impl RecordedRequest {
    pub fn new<'r>(request: &Request, indices: &[&Index], runs: impl Iterator<Item = (&'r Index, &'r Run)>) -> Self {
        let start = |(index, run): (&Index, &Run)| {
            run.start.map(|(date, level)| (index.code().to_owned(), (date, level.to_string())))
        };
        Self {
            codes: indices.iter().map(|index| index.code().to_owned()).collect(),
            from: request.from,
            to: request.to,
            waived: request.waived.clone(),
            rebased: request.rebase.is_some(),
            starts: runs.filter_map(start).collect(),
            first_days: request.first_days_of(indices.iter().copied()),
            terms: request.terms.iter().map(Fixed::to_string).collect(),
            revision: Revision::CURRENT,
            ..Self::default()
        }
    }

    pub fn has(&self, code: &str) -> bool {
        self.codes.iter().any(|own| own == code)
    }

    /// The request that gives the same values again.
    pub fn to_request(&self) -> Request {
        let level = |(code, (date, level)): (&String, &(Date, String))| {
            Some((code.clone(), vec![(*date, level.parse::<Decimal>().ok()?)]))
        };
        Request {
            from: self.from,
            from_start: true,
            to: self.to,
            rebase: None,
            first_days: self.first_days.clone(),
            levels: self.starts.iter().filter_map(level).collect(),
            waived: self.waived.clone(),
            published_lists: PublishedLists::default(),
            terms: self.terms.iter().filter_map(|term| Fixed::from_decimal(term.parse().ok()?)).collect(),
        }
    }
}
