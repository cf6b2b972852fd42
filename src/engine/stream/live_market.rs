//! Every streamed index at once: passes each event, and the passing of time, to each family.

use crate::basics::date::{Date, Instant};
use crate::basics::diagnostic::Result;
use crate::families::{Event, LiveFamily, LiveStart, Outbox, Plan, Run, by_family};
use crate::language::Index;
use crate::market::{EarlierEvents, Market};

pub(super) struct LiveMarket<'a> {
    plan: &'a Plan<'a>,
    families: Vec<(Box<dyn LiveFamily<'a> + 'a>, Vec<&'a Index>)>,
    now: Option<Instant>,
}

impl<'a> LiveMarket<'a> {
    /// Cuts `market` off where the stream begins, on `date` and if known at `time`, and takes up from there.
    pub fn open(
        plan: &'a Plan<'a>,
        market: &mut Market,
        runs: &[(&'a Index, Run)],
        (date, time): (Date, Option<Instant>),
        out: &mut Outbox<'a>,
    ) -> Result<Self> {
        let time = time.unwrap_or_else(|| date.civil().and_time(chrono::NaiveTime::MIN).and_utc().fixed_offset());
        let EarlierEvents { bond_trades, share_trades, orders } = market.cut_off(date, time);
        let start = LiveStart { plan, market, date, time, runs };
        let mut families = by_family(&plan.indices);
        // A day's intraday values come before its closes. Ledgers hold a stream's values in this order.
        families.sort_by_key(|(family, _)| !family.is_intraday());
        let mut live = Self { plan, families: Vec::new(), now: None };
        for (family, mut own) in families {
            own.retain(|index| out.is_going(index));
            let mut opened = family.open_live(&start, own.clone());
            if opened.is_err() {
                for index in &own {
                    family.open_live(&start, vec![index]).map(drop).or_else(|error| out.stop(plan, &[index], error))?;
                }
                own.retain(|index| out.is_going(index));
                opened = family.open_live(&start, own.clone());
            }
            if !own.is_empty() {
                live.families.push((opened?, own));
            }
        }
        // The folder's earlier trades and orders of the first day count, but their values are past.
        let mut earlier: Vec<Event> = bond_trades.into_iter().map(Event::Trade).collect();
        earlier.extend(share_trades.into_iter().map(Event::ShareTrade));
        earlier.extend(orders.into_iter().map(Event::Order));
        earlier.sort_by_key(Event::time);
        for event in earlier {
            live.take(market, &event, out)?;
            out.values.retain(|(_, point)| point.time.date() < date);
        }
        Ok(live)
    }

    pub fn take(&mut self, market: &mut Market, event: &Event, out: &mut Outbox<'a>) -> Result<()> {
        if let Some(time) = event.time().filter(|time| self.now < Some(*time)) {
            self.now = Some(time);
            self.each(out, |family, out| family.advance(market, time, out))?;
        }
        self.each(out, |family, out| family.take(market, event, out))
    }

    /// A family that fails is dropped with its indices.
    #[inline]
    fn each(
        &mut self,
        out: &mut Outbox<'a>,
        mut work: impl FnMut(&mut dyn LiveFamily<'a>, &mut Outbox<'a>) -> Result<()>,
    ) -> Result<()> {
        let mut at = 0;
        while let Some((family, _)) = self.families.get_mut(at) {
            match work(&mut **family, out) {
                Ok(()) => at += 1,
                Err(error) => out.stop(self.plan, &self.families.remove(at).1, error)?,
            }
        }
        Ok(())
    }

    pub fn is_waiting(&self, time: Instant) -> bool {
        self.families.iter().any(|(family, _)| family.is_waiting(time))
    }

    pub fn pause(&mut self, market: &Market, out: &mut Outbox<'a>) -> Result<()> {
        let now = self.now;
        self.each(out, |family, out| family.pause(market, now, out))
    }

    pub fn close(&mut self, market: &mut Market, out: &mut Outbox<'a>) -> Result<()> {
        self.each(out, |family, out| family.close(market, out))
    }
}
