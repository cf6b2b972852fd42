//! What corporate actions do to a share's price and to a holding of it.

use super::{ActionKind, CorporateAction, Equities, ShareId};
use crate::basics::date::Date;
use crate::market::Calendar;

/// One action, or the correction of one, on the day on which it counts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Event {
    pub date: Date,
    pub share: ShareId,
    pub effect: Effect,
    /// Whether it is only the difference from an earlier version that has been applied.
    pub is_correction: bool,
    /// Its place among the actions.
    action: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Effect {
    /// Money for one share, which only a return index gets.
    Dividend(f64),
    /// Money for one share, by which the price is lowered.
    SpecialDividend(f64),
    /// A holder pays `paid_in` for each share, or receives it if it is negative, and then has `growth` shares for it.
    Restructuring { paid_in: f64, growth: f64 },
    /// So many shares of another company for one.
    NewHolding { other: ShareId, ratio: f64 },
    /// At this price, or else at the last close.
    Delisting(Option<f64>),
}

impl Effect {
    const NONE: Self = Self::Restructuring { paid_in: 0.0, growth: 1.0 };

    #[inline]
    pub fn price_after(self, price: f64) -> f64 {
        match self {
            Self::SpecialDividend(amount) => price - amount,
            Self::Restructuring { paid_in, growth } => (price + paid_in) / growth,
            Self::Dividend(_) | Self::NewHolding { .. } | Self::Delisting(_) => price,
        }
    }

    /// Shares after it for one before.
    pub fn growth(self) -> f64 {
        if let Self::Restructuring { growth, .. } = self { growth } else { 1.0 }
    }

    /// `price` is the last close before its ex-date, if that is known.
    fn of(action: &CorporateAction, price: impl FnOnce() -> Option<f64>) -> Self {
        let ratio = action.ratio.unwrap_or(1.0);
        let amount = action.amount.unwrap_or(0.0);
        match (action.kind, action.other) {
            (ActionKind::Dividend, _) => Self::Dividend(amount),
            (ActionKind::SpecialDividend, _) => Self::SpecialDividend(amount),
            (ActionKind::Split, _) => Self::Restructuring { paid_in: 0.0, growth: ratio },
            (ActionKind::Rights, _) if price().is_some_and(|price| amount >= price) => Self::NONE,
            (ActionKind::Rights, _) => Self::Restructuring { paid_in: ratio * amount, growth: 1.0 + ratio },
            (ActionKind::SpinOff, Some(other)) => Self::NewHolding { other, ratio },
            (ActionKind::SpinOff, None) => Self::Restructuring { paid_in: -ratio * amount, growth: 1.0 },
            (ActionKind::Delisting, _) => Self::Delisting(action.amount),
        }
    }

    /// What is left to do once `applied` has been done in its place. A share that has left cannot be brought back.
    fn less(self, applied: Self) -> Self {
        match (self, applied) {
            (Self::Dividend(new), Self::Dividend(old)) => Self::Dividend(new - old),
            (Self::SpecialDividend(new), Self::SpecialDividend(old)) => Self::SpecialDividend(new - old),
            (Self::Restructuring { paid_in, growth }, Self::Restructuring { paid_in: old_paid, growth: old }) => {
                Self::Restructuring { paid_in: (paid_in - old_paid) / old, growth: growth / old }
            }
            (Self::NewHolding { other, ratio }, Self::NewHolding { ratio: old, .. }) => {
                Self::NewHolding { other, ratio: ratio - old }
            }
            _ => Self::NONE,
        }
    }

    /// For one share, after each has become `growth` shares.
    fn per_new_share(self, growth: f64) -> Self {
        match self {
            Self::Dividend(amount) => Self::Dividend(amount / growth),
            Self::SpecialDividend(amount) => Self::SpecialDividend(amount / growth),
            Self::Restructuring { paid_in, growth: own } => {
                Self::Restructuring { paid_in: paid_in / growth, growth: own }
            }
            Self::NewHolding { other, ratio } => Self::NewHolding { other, ratio: ratio / growth },
            Self::Delisting(_) => self,
        }
    }
}

impl Equities {
    /// Those of the days after `from` up to `to`, in the order in which they apply.
    pub fn events(&self, from: Date, to: Date) -> &[Event] {
        let through = &self.events[..self.events.partition_point(|event| event.date <= to)];
        &through[through.partition_point(|event| event.date <= from)..]
    }

    /// The same of one share.
    pub fn events_of(&self, share: ShareId, from: Date, to: Date) -> impl Iterator<Item = &Event> + Clone {
        let places = &self.events_of[share as usize];
        let first = places.partition_point(|(date, _)| *date <= from);
        places[first..].iter().take_while(move |(date, _)| *date <= to).map(|(_, at)| &self.events[*at as usize])
    }

    pub fn action_of(&self, event: &Event) -> &CorporateAction {
        &self.actions[event.action as usize]
    }

    /// Whether a rights issue is taken up depends on the closes, so this follows any change of them.
    pub(super) fn resolve_events(&mut self) {
        let is_superseded = |at: usize| {
            let [own, next] = [self.actions.get(at), self.actions.get(at + 1)];
            own.zip(next).is_some_and(|(own, next)| own.identity() == next.identity() && own.date() == next.date())
        };
        let mut order: Vec<usize> = (0..self.actions.len()).filter(|at| !is_superseded(*at)).collect();
        // A share that has left at its last close has no part in the day's other actions.
        let stays = |action: &CorporateAction| action.kind != ActionKind::Delisting || action.amount.is_some();
        order.sort_by_cached_key(|at| {
            (self.actions[*at].date(), stays(&self.actions[*at]), self.actions[*at].kind, *at)
        });
        self.events.clear();
        self.events_of = vec![Vec::new(); self.shares.len()];
        self.delistings = vec![None; self.shares.len()];
        for at in order {
            let event = self.event_for(at);
            if let Effect::Delisting(_) = event.effect {
                self.delistings[event.share as usize].get_or_insert(event);
            }
            self.events_of[event.share as usize].push((event.date, self.events.len() as u32));
            self.events.push(event);
        }
    }

    /// The events before it must have been resolved.
    fn event_for(&self, at: usize) -> Event {
        let action = &self.actions[at];
        let &CorporateAction { share, ex_date, .. } = action;
        let price = || {
            let close = self.quoted_close(share, ex_date - 1, &Calendar::default())?;
            let earlier = self
                .events_of(share, close.date, ex_date)
                .filter(|event| self.action_of(event).identity() != action.identity());
            Some(earlier.fold(close.price, |price, event| event.effect.price_after(price)))
        };
        let versions = self.actions[..at].iter().rev().take_while(|earlier| earlier.identity() == action.identity());
        let applied = versions.into_iter().find(|earlier| earlier.date() < action.date());
        let mut effect = Effect::of(action, price);
        if let Some(applied) = applied {
            effect = effect.less(Effect::of(applied, price));
        }
        let since =
            self.events_of(share, ex_date, action.date()).filter(|event| self.action_of(event).ex_date > ex_date);
        let effect = effect.per_new_share(since.map(|event| event.effect.growth()).product());
        Event { date: action.date(), share, effect, is_correction: applied.is_some(), action: at as u32 }
    }
}
