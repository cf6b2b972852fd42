//! The table of corporate actions, row by row.

use std::fmt;

use super::{ShareId, Shares};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Log, Place};
use crate::tables::{InputTable, Keyword, Layout, Row};

pub(in crate::market) const LAYOUT: Layout = Layout {
    name: "corporate_actions",
    required: &["id", "ex_date", "type"],
    optional: &["ratio", "amount", "other", "known_from"],
};

/// No ratio or amount is beyond this, nor any ratio below its inverse.
const LARGEST_FIGURE: f64 = 1e9;

/// In the order in which those of one day apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ActionKind {
    SpecialDividend,
    Split,
    Rights,
    SpinOff,
    Dividend,
    Delisting,
}

impl Keyword for ActionKind {
    const WORDS: &'static [(&'static str, Self)] = &[
        ("special_dividend", Self::SpecialDividend),
        ("split", Self::Split),
        ("rights", Self::Rights),
        ("spin_off", Self::SpinOff),
        ("dividend", Self::Dividend),
        ("delisting", Self::Delisting),
    ];
}

impl ActionKind {
    /// As the table spells it.
    pub fn name(self) -> &'static str {
        Self::WORDS[self as usize].0
    }
}

impl fmt::Display for ActionKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::SpecialDividend => "special dividend",
            Self::Rights => "rights issue",
            Self::SpinOff => "spin-off",
            Self::Split | Self::Dividend | Self::Delisting => self.name(),
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct CorporateAction {
    pub share: ShareId,
    pub kind: ActionKind,
    pub ex_date: Date,
    pub known_from: Option<Date>,
    /// New shares for one old.
    pub ratio: Option<f64>,
    /// In the share's currency.
    pub amount: Option<f64>,
    /// The company that is spun off, if it is to be held.
    pub other: Option<ShareId>,
    pub place: Place,
}

impl CorporateAction {
    /// The day on which it counts.
    pub fn date(&self) -> Date {
        self.known_from.map_or(self.ex_date, |known| known.max(self.ex_date))
    }

    /// Equal for the versions of one action, of which a later one corrects an earlier.
    pub(super) fn identity(&self) -> (ShareId, ActionKind, Date, Option<ShareId>) {
        (self.share, self.kind, self.ex_date, self.other)
    }

    pub(super) fn has_figures_of(&self, other: &Self) -> bool {
        self.ratio == other.ratio && self.amount == other.amount
    }
}

fn parse(row: &Row<'_>, shares: &Shares) -> Result<Option<CorporateAction>, Diagnostic> {
    let kind: ActionKind = row.get("type")?;
    let ratio = row.unsigned::<f64>("ratio")?;
    let amount = row.unsigned::<f64>("amount")?;
    let names_other = !row.text("other").is_empty();
    let needs_ratio = matches!(kind, ActionKind::Split | ActionKind::Rights | ActionKind::SpinOff);
    let needs_amount = match kind {
        ActionKind::Dividend | ActionKind::SpecialDividend | ActionKind::Rights => true,
        ActionKind::SpinOff => !names_other,
        ActionKind::Split | ActionKind::Delisting => false,
    };
    let unused = |column: &str| row.fault(column, &format!("does not go with a {kind}")).fix("leave it empty");
    if needs_ratio && !ratio.is_some_and(|ratio| (LARGEST_FIGURE.recip()..=LARGEST_FIGURE).contains(&ratio)) {
        return Err(row.fault("type", "needs a `ratio` above zero").fix("give new shares for one old, like 2 or 0.25"));
    } else if needs_amount && amount.is_none() {
        let fix = match kind {
            ActionKind::SpinOff => "give the worth of one new share, or its id as `other` if it is to be held",
            _ => "give the money for one share, in the share's currency",
        };
        return Err(row.fault("type", "needs an `amount`").fix(fix));
    } else if amount > Some(LARGEST_FIGURE) {
        return Err(row.fault("amount", "is too large").fix("give the money for one share"));
    } else if names_other && kind != ActionKind::SpinOff {
        return Err(unused("other"));
    } else if !needs_ratio && ratio.is_some_and(|ratio| ratio != 0.0 && ratio != 1.0) {
        // Vendors fill the cells that do not apply with 0 or 1.
        return Err(unused("ratio"));
    } else if kind == ActionKind::Split && amount.is_some_and(|amount| amount != 0.0) {
        return Err(unused("amount"));
    } else if names_other && row.text("other") == row.text("id") {
        return Err(row.fault("other", "is the share itself").fix("give the id of the new company"));
    }
    let is_held = names_other && amount.is_none();
    let other = if is_held { shares.ids.named_in(row, "other")? } else { None };
    let ex_date = row.get("ex_date")?;
    let known_from = row.optional("known_from")?;
    let share = shares.ids.named_in(row, "id")?.filter(|_| is_held == other.is_some());
    Ok(share.map(|share| CorporateAction {
        share,
        kind,
        ex_date,
        known_from,
        ratio: ratio.filter(|_| needs_ratio),
        amount: amount.filter(|_| kind != ActionKind::Split),
        other,
        place: row.place("type"),
    }))
}

/// In order of [`CorporateAction::identity`], and then of the day from which they are known.
pub(super) fn read(table: Option<InputTable>, shares: &Shares, log: &Log) -> Vec<CorporateAction> {
    let rows = table.into_iter().flat_map(|table| table.rows(log, |row| parse(row, shares)));
    let mut actions: Vec<CorporateAction> = rows.filter_map(|(action, _)| action).collect();
    actions.sort_by_key(|action| (action.identity(), action.known_from));
    actions.dedup_by(|later, first| {
        let is_repeated = (later.identity(), later.known_from) == (first.identity(), first.known_from);
        if is_repeated {
            log.add(repetition(first, later, shares));
        }
        is_repeated
    });
    actions
}

fn repetition(first: &CorporateAction, later: &CorporateAction, shares: &Shares) -> Diagnostic {
    let action = format!("the {} of {} on {}", later.kind, shares.id(later.share), later.ex_date);
    let line = first.place.line;
    let diagnostic = if later.has_figures_of(first) {
        Diagnostic::warning(Code::SuspectData, format!("{action} is given twice, also in line {line}, and counts once"))
            .fix("remove one row; if there are two payments, give their sum")
    } else {
        Diagnostic::error(Code::ConflictingRows, format!("{action} is given twice, with other figures in line {line}"))
            .fix("give two payments as their sum; to correct a row, give the new one a later `known_from`")
    };
    diagnostic.at(later.place.clone())
}
