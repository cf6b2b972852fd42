//! Closes, actions and counts of shares that do not fit together.

use rayon::prelude::*;

use super::{ActionKind, CorporateAction, Effect, Equities, Event, LastClose, ShareId};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::{brief, from_float};
use crate::market::{Calendar, Figure};

/// A price that moves by this factor or more, either way, looks split.
const SURE_JUMP: f64 = 1.8;
/// So does one that moves by three for two, give or take [`NEAR`].
const SMALLEST_SPLIT: f64 = 1.5;
/// How close two ratios must be to count as the same, as a fraction.
const NEAR: f64 = 0.04;
/// An action that moves the price by less than this factor is lost among ordinary days.
const PLAIN_TO_SEE: f64 = 1.15;
/// The price has not followed an action if it has made less than this part of the move.
const FOLLOWED: f64 = 1.0 / 3.0;
/// Two like actions within so many calendar days are probably one.
const REPEAT_DAYS: i32 = 7;
/// A count of shares that is dated so many calendar days before a split may have been meant for after it.
const EARLY_COUNT_DAYS: i32 = 100;

/// Something suspect about a share on one day.
pub(crate) struct Doubt {
    pub share: ShareId,
    pub date: Date,
    /// Whether a close and the actions contradict each other, so that a level of that day is surely wrong if either is.
    pub is_contradiction: bool,
    pub warning: Diagnostic,
}

/// Whether a move is large enough to be worth a closer look. It is quick, for use on every close.
#[inline]
pub(crate) fn is_far(before: f64, after: f64) -> bool {
    const LEAST: f64 = SMALLEST_SPLIT * (1.0 - NEAR);
    after > before * LEAST || before > after * LEAST
}

fn is_near(one: f64, other: f64) -> bool {
    (one / other - 1.0).abs() <= NEAR
}

fn shown(number: f64) -> String {
    from_float(number).map_or_else(|| number.to_string(), |number| brief(number, 6).to_string())
}

impl Equities {
    /// What is suspect in the step to a share's close of `date`.
    pub fn doubt_of_close(&self, share: ShareId, date: Date, calendar: &Calendar) -> Option<Doubt> {
        let quote = self.prices.on(date)?.quote(share).filter(|_| !self.is_delisted(share, date))?;
        let close = quote.get(Figure::Close)?.float();
        let last = self.quoted_close(share, date - 1, calendar)?;
        let events: Vec<&Event> = self.events_of(share, last.date, date).collect();
        // The price has moved already for an action that is learnt late, and by an unknown amount for a new holding.
        let hides_move = |event: &&Event| {
            self.action_of(event).ex_date <= last.date || matches!(event.effect, Effect::NewHolding { .. })
        };
        if events.iter().any(hides_move) {
            return None;
        }
        let adjusted = self.adjusted(share, last.price, last.date, date);
        let doubt = |is_contradiction, warning| Doubt { share, date, is_contradiction, warning };
        if let Some(warning) = self.unfollowed_action(&events, last, adjusted, close) {
            return Some(doubt(true, warning));
        }
        let mut expected = adjusted;
        for event in &events {
            let Effect::Dividend(amount) = event.effect else { continue };
            if let Some(warning) = self.overstated_dividend(event, expected, close) {
                return Some(doubt(false, warning));
            }
            expected -= amount;
        }
        let factor = (close / expected).max(expected / close);
        (expected > 0.0 && (factor >= SURE_JUMP || is_near(factor, SMALLEST_SPLIT))).then(|| {
            let is_late = |event: &Event| (last.date + 1..=date).contains(&self.action_of(event).ex_date);
            let why = match &events[..] {
                _ if self.events_of(share, date, Date::MAX).any(is_late) => "before its action is known",
                [] => "with no corporate action",
                _ => "which its actions do not explain",
            };
            let message = format!(
                "the close of {} jumps from {} to {} on {date}, as in a split with a ratio of {}, {why}",
                self.shares.id(share),
                shown(last.price),
                shown(close),
                shown((expected / close * 100.0).round().max(0.01) / 100.0),
            );
            let fix = "add a `split` of new shares for one old to the corporate_actions table, or correct the close";
            let place = self.prices.place(quote.line(), Figure::Close);
            doubt(true, Diagnostic::warning(Code::SuspectData, message).at(place).fix(fix))
        })
    }

    fn unfollowed_action(&self, events: &[&Event], last: LastClose, adjusted: f64, close: f64) -> Option<Diagnostic> {
        let event = events.iter().find(|event| event.effect.price_after(last.price) != last.price)?;
        let due = (adjusted / last.price).ln();
        let made = (close / last.price).ln();
        let is_unfollowed = due.abs() > PLAIN_TO_SEE.ln() && made.abs() < FOLLOWED * due.abs();
        let action = self.action_of(event);
        let fix = match action.kind {
            ActionKind::Split => "give closes that are not adjusted, so not `Adj Close`, or correct the ex-date",
            _ => "give closes that are not adjusted, so not `Adj Close`, or correct the ex-date or the amount's unit",
        };
        is_unfollowed.then(|| {
            let [before, due, after] = [last.price, adjusted, close].map(shown);
            let seen = format!("should take the price from {before} to about {due}, but it closes at {after}");
            self.about(action, &seen, fix)
        })
    }

    fn overstated_dividend(&self, event: &Event, price: f64, close: f64) -> Option<Diagnostic> {
        let Effect::Dividend(amount) = event.effect else { return None };
        let seen = if amount >= price {
            format!("is {}, which is more than the price of {}", shown(amount), shown(price))
        } else if amount > price * (1.0 - PLAIN_TO_SEE.recip()) && price - close < FOLLOWED * amount {
            format!("is {}, yet the price only goes from {} to {}", shown(amount), shown(price), shown(close))
        } else {
            return None;
        };
        Some(self.about(self.action_of(event), &seen, "give the amount in the share's currency, not in cents"))
    }

    /// A warning that begins with the name of `action`.
    pub fn about(&self, action: &CorporateAction, seen: &str, fix: &str) -> Diagnostic {
        let message = format!("the {} of {} on {} {seen}", action.kind, self.shares.id(action.share), action.ex_date);
        Diagnostic::warning(Code::SuspectData, message).at(action.place.clone()).fix(fix)
    }

    /// What is suspect about the actions and the counts of shares, whatever the closes.
    pub fn doubts_of_actions(&self) -> Vec<Doubt> {
        let doubt = |action: &CorporateAction, warning| Doubt {
            share: action.share,
            date: action.date(),
            is_contradiction: false,
            warning,
        };
        let mut doubts = Vec::new();
        for (first, later) in self.actions.iter().zip(self.actions.iter().skip(1)) {
            let is_alike = (first.share, first.kind, first.other) == (later.share, later.kind, later.other);
            if is_alike && later.has_figures_of(first) && (1..=REPEAT_DAYS).contains(&(later.ex_date - first.ex_date)) {
                let seen = format!("is the same as that of {}, so it may be given twice", first.ex_date);
                doubts.push(doubt(later, self.about(later, &seen, "keep the row with the true ex-date")));
            }
        }
        for event in self.events(Date::MIN, Date::MAX) {
            let warnings = [
                self.miscount(event),
                self.late_adjustment(event),
                self.blind_rights(event),
                self.unpriced_spin_off(event),
            ];
            doubts.extend(warnings.into_iter().flatten().map(|warning| doubt(self.action_of(event), warning)));
        }
        doubts
    }

    /// Only for a dividend is the day on which it counts of little weight.
    fn late_adjustment(&self, event: &Event) -> Option<Diagnostic> {
        let action = self.action_of(event);
        let has_closed_since = || {
            self.quoted_close(event.share, event.date - 1, &self.calendar)
                .is_some_and(|close| close.date >= action.ex_date)
        };
        (event.date > action.ex_date && action.kind != ActionKind::Dividend && has_closed_since()).then(|| {
            let seen = format!("counts only on {}, which may not make up for the days between", event.date);
            self.about(action, &seen, "to restate those days instead, empty its `known_from`")
        })
    }

    /// A rights issue that bears on a count of shares, though no close says whether it was taken up.
    fn blind_rights(&self, event: &Event) -> Option<Diagnostic> {
        let action = Some(self.action_of(event)).filter(|action| action.kind == ActionKind::Rights)?;
        let (first_close, _) = self.prices.span_of(event.share);
        let row = self.shares.nearest_row(event.share, first_close);
        (action.ex_date <= first_close && row.from < action.ex_date && row.shares.is_some()).then(|| {
            let fix = "keep the closes from before it, or give the count of shares as of a later day";
            self.about(action, "has no close before it, so it is assumed to have been taken up", fix)
        })
    }

    fn unpriced_spin_off(&self, event: &Event) -> Option<Diagnostic> {
        let Effect::NewHolding { other, .. } = event.effect else { return None };
        let day = self.prices.on(self.calendar.on_or_after(event.date))?;
        let has_close = |share: ShareId| day.quote(share).is_some_and(|quote| quote.get(Figure::Close).is_some());
        (has_close(event.share) != has_close(other)).then(|| {
            let seen = "finds only one of the two companies with a close, so the level is off until the other has one";
            self.about(self.action_of(event), seen, "give an estimated close, or the new share's worth as `amount`")
        })
    }

    /// A count from before a split that has it already, or the next count after it that lacks it.
    fn miscount(&self, event: &Event) -> Option<Diagnostic> {
        let growth = Some(event.effect.growth()).filter(|growth| growth.max(growth.recip()) > PLAIN_TO_SEE)?;
        let action = Some(self.action_of(event)).filter(|_| !event.is_correction)?;
        let rows = self.shares.rows(event.share).filter(|row| row.shares.is_some());
        let earlier: Vec<_> = rows.clone().take_while(|row| row.from < action.ex_date).collect();
        let last = earlier.last()?;
        let before = earlier.iter().rev().nth(1).and_then(|row| row.shares);
        let next = rows.clone().nth(earlier.len());
        let has_grown = before.zip(last.shares).is_some_and(|(before, count)| is_near(count, before * growth));
        let stays =
            next.and_then(|next| next.shares).zip(last.shares).is_some_and(|(next, count)| is_near(next, count));
        let fix = "give each count as it was on the row's `from`; later splits and rights issues multiply it";
        let seen = if has_grown && (stays || action.ex_date - last.from <= EARLY_COUNT_DAYS) {
            format!("has the {} of {} in it already, so that counts twice", action.kind, action.ex_date)
        } else if stays && self.growth(event.share, last.from, next?.from) == growth {
            format!(
                "is the same after the {} of {}, so it has that in it already, or the next row lacks it",
                action.kind, action.ex_date
            )
        } else {
            return None;
        };
        let message = format!("the count of {} shares of {} {seen}", shown(last.shares?), self.shares.id(event.share));
        Some(
            Diagnostic::warning(Code::SuspectData, message)
                .at(self.shares.place(event.share, last.from, "shares"))
                .fix(fix),
        )
    }

    /// Everything that is suspect, about any share.
    pub fn doubts(&self) -> Vec<Doubt> {
        let of_share = |share: ShareId| {
            let (first, last) = self.prices.span_of(share);
            let mut doubts = Vec::new();
            let mut before = None::<LastClose>;
            for quote in self.prices.between(first, last).iter().filter_map(|day| day.quote(share)) {
                let Some(price) = quote.get(Figure::Close).map(|close| close.float()) else { continue };
                let date = quote.date();
                let Some(last) = before.replace(LastClose { price, date }) else { continue };
                if is_far(last.price, price) || self.events_of(share, last.date, date).next().is_some() {
                    doubts.extend(self.doubt_of_close(share, date, &self.calendar));
                }
            }
            doubts
        };
        let mut doubts: Vec<Doubt> = self.shares.all().into_par_iter().flat_map_iter(of_share).collect();
        doubts.extend(self.doubts_of_actions());
        doubts
    }
}
