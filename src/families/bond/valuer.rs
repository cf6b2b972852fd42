//! Values one bond from day to day.

use super::fields::QuoteField;
use super::mark::Mark;
use super::settings::{InterestInDefault, Pricing, Valuation};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::fast_paths;
use crate::basics::number::Fixed;
use crate::basics::revision::Correction;
use crate::language::Script;
use crate::language::spec::Spec;
use crate::market::bond::{CashFlow, Compounding, Flow, FlowKind, Period, Purchase, Schedule};
use crate::market::{Bond, BondId, Calendar, Figure, Market, Quote, Value};

#[derive(Clone)]
pub(super) struct Valuer<'a> {
    market: &'a Market,
    bond: &'a Bond,
    pricing: &'a Pricing,
    valuation: &'a Valuation,
    calendar: &'a Calendar,
    /// The holder has no claim to a coupon whose record date is this or earlier.
    bought_on: Date,
    schedule: &'a Schedule,
    /// That of the settlement date.
    period: Period<'a>,
    date: Date,
    settled: Date,
    last_price: Option<(Fixed, Date)>,
    /// How far the last face in the prices table was above the scheduled one.
    face_premium: Fixed,
    has_given_face: bool,
    /// Whether its price comes from a column, its face from its schedule, its interest is paid whatever happens, and the
    /// figures in the prices table are taken as they are.
    is_plain: bool,
}

impl<'a> Valuer<'a> {
    /// Ready to value `date` and later days, for one who has always held the bond. Payments up to `date` are past.
    pub fn new(market: &'a Market, id: BondId, spec: &'a Spec, date: Date) -> Result<Self, Diagnostic> {
        let bond = &market.bonds[id];
        let pricing = Pricing::of(spec);
        let valuation = Valuation::of(spec);
        let calendar = spec.trading_days(market);
        let settled = calendar.days_after(date, valuation.settlement_days);
        let (schedule, period) = period_of(bond, date, settled);
        let mut valuer = Self {
            market,
            bond,
            pricing,
            valuation,
            calendar,
            settled,
            bought_on: Date::MIN,
            schedule,
            period,
            date,
            last_price: None,
            face_premium: Fixed::ZERO,
            has_given_face: market.prices.gives_face_of(id),
            is_plain: fast_paths::are_on()
                && pricing.script.is_none()
                && !market.prices.gives_face_of(id)
                && valuation.settlement_days == 0
                && valuation.yield_compounding == Compounding::Effective
                && bond.schedules.iter().all(|(_, schedule)| schedule.linked_face.is_none())
                && (valuation.interest_in_default == InterestInDefault::AsData
                    || bond.history.iter().all(|(_, terms)| !terms.in_default)),
        };
        for quote in market.prices.back_from(id, date).filter(|quote| calendar.allows(quote.date())) {
            valuer.observe(quote)?;
            if valuer.last_price.is_some() {
                break;
            }
        }
        if market.prices.gives_face_of(id) {
            let premium = |quote: Quote<'_>| {
                let scheduled = bond.schedule(quote.date()).face_on(quote.date());
                quote.get(Figure::FaceValue).filter(|_| scheduled > Fixed::ZERO).map(|face| face - scheduled)
            };
            valuer.face_premium = market.prices.back_from(id, date).find_map(premium).unwrap_or_default();
        }
        Ok(valuer)
    }

    /// The latest price by the day that it has reached, with the day of that price.
    pub fn last_price(&self) -> Option<(Fixed, Date)> {
        self.last_price
    }

    /// The same for one whose purchase was settled on `date`.
    pub fn bought_on(self, date: Date) -> Self {
        Self { bought_on: date, ..self }
    }

    /// A bond's mark for one who buys it on `date`; `None` if it has had no price by then.
    pub fn once(market: &'a Market, id: BondId, spec: &'a Spec, date: Date) -> Result<Option<Mark>, Diagnostic> {
        let quote = market.prices.on(date).and_then(|day| day.quote(id));
        let valuer = Self::new(market, id, spec, date)?;
        let settled = valuer.settled;
        valuer.bought_on(settled).mark(date, quote, &mut Vec::new())
    }

    #[inline(always)]
    fn observe(&mut self, quote: Quote<'_>) -> Result<(), Diagnostic> {
        let price = match &self.pricing.script {
            Some(script) => self.scripted_price(script, quote)?,
            None => self.pricing.source().price(quote, self.market.format.limits, self.market.revision),
        };
        if let Some(price) = price {
            self.last_price = Some((price, quote.date()));
        }
        Ok(())
    }

    #[cold]
    fn scripted_price(&self, script: &Script, quote: Quote<'_>) -> Result<Option<Fixed>, Diagnostic> {
        let field = |field| match field {
            QuoteField::Id => self.bond.id_on(quote.date()).clone().into(),
            QuoteField::Date => quote.date().into(),
            QuoteField::Traded => quote.traded().into(),
            QuoteField::Price => quote.get(Figure::Price).into(),
            QuoteField::Close => quote.get(Figure::Close).into(),
            QuoteField::Bid => quote.get(Figure::Bid).into(),
            QuoteField::Ask => quote.get(Figure::Ask).into(),
        };
        let hook = script.hook()?;
        let price = hook.run_on(field).and_then(|value| match value {
            Value::Missing => Ok(None),
            value => (value.number().and_then(Fixed::from_decimal).filter(|price| *price > Fixed::ZERO).map(Some))
                .ok_or_else(|| hook.wrong_result(&value.described(), "a price above zero, or `()` for none")),
        });
        price.map_err(|diagnostic| diagnostic.about(format!("the price of {} on {}", self.bond.id, quote.date())))
    }

    #[inline]
    fn pays_interest(&self, date: Date) -> bool {
        self.valuation.interest_in_default == InterestInDefault::AsData || !self.bond.is_in_default(date)
    }

    /// Whether its face follows a series. A face in the prices table prevails over that.
    #[inline]
    fn follows_series(&self) -> bool {
        self.schedule.linked_face.is_some() && !self.has_given_face
    }

    /// The outstanding face, and its ratio to the scheduled one. `None` if the series that it follows lacks a month.
    #[inline]
    fn face(&self) -> Option<(Fixed, f64)> {
        let scheduled = self.period.face;
        if self.follows_series() && scheduled > Fixed::ZERO {
            let ratio = self.schedule.indexation(self.settled)?;
            return Some((Fixed::from_float(scheduled.float() * ratio)?, ratio));
        }
        if self.face_premium == Fixed::ZERO || scheduled == Fixed::ZERO {
            return Some((scheduled, 1.0));
        }
        let face = (scheduled + self.face_premium).max(Fixed(1));
        Some((face, face.float() / scheduled.float()))
    }

    /// Moves into the period of `date`, and returns the coupons and the principal received on the way.
    #[inline(never)]
    fn collect(&mut self, date: Date, settled: Date, given_face: Option<Fixed>) -> [Option<Fixed>; 2] {
        let old = self.schedule;
        let before = self.settled;
        let scheduled_before = self.period.face;
        (self.schedule, self.period) = period_of(self.bond, date, settled);
        let new = self.schedule;
        // On the day of redemption, a face in the prices table is the one that is redeemed.
        let scheduled = if self.period.face == Fixed::ZERO { scheduled_before } else { self.period.face };
        let face = given_face.unwrap_or(scheduled + self.face_premium);
        let linked = |money: Fixed| money.times_ratio(face.0, scheduled.0).unwrap_or(money);

        let is_ours = |flow: &&Flow| flow.record_date() > self.bought_on && self.pays_interest(flow.date.min(date));
        let paid = |flow: &Flow| if self.follows_series() { new.paid(flow) } else { flow.amount };
        let amount = |flow: &Flow| paid(flow).map(|amount| if flow.follows_face { linked(amount) } else { amount });
        let mut coupon = new
            .payments(FlowKind::Coupon, before, settled)
            .filter(is_ours)
            .try_fold(Fixed::ZERO, |sum, flow| sum.checked_add(amount(flow)?));
        let mut repaid = Fixed::ZERO;
        if !std::ptr::eq(old, new) {
            // A correction leaves the days before it as they were, and counts on the day it is known.
            let past = |schedule: &'a Schedule, kind| schedule.payments(kind, Date::MIN, before);
            repaid = total(past(new, FlowKind::Principal)) - total(past(old, FlowKind::Principal));
            if self.market.revision.has(Correction::CorrectedPayments) {
                let unset: Vec<Date> = past(old, FlowKind::Coupon)
                    .chain(past(new, FlowKind::Coupon))
                    .filter(|flow| flow.amount.is_none())
                    .map(|flow| flow.date)
                    .collect();
                let received = |schedule| {
                    total(past(schedule, FlowKind::Coupon).filter(is_ours).filter(|flow| !unset.contains(&flow.date)))
                };
                coupon = coupon.map(|coupon| coupon + received(new) - received(old));
            }
        }
        let principal = new
            .payments(FlowKind::Principal, before, settled)
            .try_fold(repaid, |sum, flow| sum.checked_add(paid(flow)?));
        // A coupon in kind is interest that is received, and at once lent again.
        // Where it is not received because of a default, the face that it adds is bought at the last price.
        let in_kind = new.payments(FlowKind::InKind, before, settled);
        let lent = |flow: &Flow| if is_ours(&flow) { paid(flow) } else { self.last_price?.0.percent_of(paid(flow)?) };
        let mut in_kind =
            in_kind.filter(|flow| flow.record_date() > self.bought_on && (is_ours(flow) || self.last_price.is_some()));
        let principal = principal.and_then(|repaid| in_kind.try_fold(repaid, |sum, flow| Some(sum - lent(flow)?)));
        [coupon, if self.period.face == Fixed::ZERO { principal.map(linked) } else { principal }]
    }

    /// Moves on to `date`, whose row is `quote`, and returns all that the holder receives on the way. `None` if an amount is not set.
    pub fn payments(&mut self, date: Date, quote: Option<Quote<'_>>) -> Option<Fixed> {
        let settled = self.calendar.days_after(date, self.valuation.settlement_days);
        let [coupon, principal] = self.collect(date, settled, quote.and_then(|quote| quote.get(Figure::FaceValue)));
        self.date = date;
        self.settled = settled;
        coupon?.checked_add(principal?)
    }

    /// What [`Self::mark`] gives on most days of a long history, with less work: nothing is paid or gone ex, and
    /// `quote` has all that would be calculated. `None` on any other day.
    #[inline(always)]
    pub fn quoted_mark(&mut self, date: Date, quote: Quote<'_>) -> Option<Mark> {
        let Period { until, face, ref ex_coupon, .. } = self.period;
        (self.is_plain && date < until && face > Fixed::ZERO && ex_coupon.is_none()).then_some(())?;
        let accrued = quote.get(Figure::Accrued)?;
        let yield_percent = quote.get(Figure::Yield)?;
        let duration_days = quote.get(Figure::Duration)?;
        let fresh = self.pricing.source().price(quote, self.market.format.limits, self.market.revision);
        let (price, priced_on) = fresh.map(|price| (price, date)).or(self.last_price)?;
        let clean = price.percent_of(face)?;
        self.date = date;
        self.settled = date;
        self.last_price = Some((price, priced_on));
        Some(Mark {
            price,
            priced_on,
            face,
            purchase: Purchase::on(date),
            clean,
            receivable: Fixed::ZERO,
            accrued: Some(accrued),
            coupon: Some(Fixed::ZERO),
            principal: Some(Fixed::ZERO),
            yield_percent: Some(yield_percent),
            duration_days: Some(duration_days),
        })
    }

    /// Moves on to `date`, whose row is `quote`. `flows` is working space. `None` if there has been no price.
    pub fn mark(
        &mut self,
        date: Date,
        quote: Option<Quote<'_>>,
        flows: &mut Vec<CashFlow>,
    ) -> Result<Option<Mark>, Diagnostic> {
        let given_face = quote.and_then(|quote| quote.get(Figure::FaceValue));
        let settled = self.calendar.days_after(date, self.valuation.settlement_days);
        let [coupon, principal] =
            if settled >= self.period.until { self.collect(date, settled, given_face) } else { [Some(Fixed::ZERO); 2] };
        self.date = date;
        self.settled = settled;
        let quote = quote.filter(|_| self.period.face > Fixed::ZERO);
        if let Some(quote) = quote {
            self.observe(quote)?;
            self.face_premium = given_face.map_or(self.face_premium, |face| face - self.period.face);
        }
        let Some((price, priced_on)) = self.last_price else { return Ok(None) };
        let given = |figure| quote.and_then(|quote| quote.get(figure));
        let known_face = self.face();
        let (face, indexation) = known_face.unwrap_or((self.period.face, 1.0));
        let (accrued, receivable) = self.interest(given(Figure::Accrued), face, indexation);
        let compounding = self.valuation.yield_compounding;
        let purchase = Purchase { traded: date, settled, indexation, compounding };
        // Figures in the prices table are of the usual conventions. Under others they only stand in.
        let is_usual = settled == date && compounding == Compounding::Effective;
        let mut mark = Mark {
            price,
            priced_on,
            face,
            purchase,
            clean: price.percent_of(face).ok_or_else(|| self.too_dear(price))?,
            receivable,
            // Without its face, nothing may be calculated from it.
            accrued: known_face.and(accrued),
            coupon,
            principal: known_face.and(principal),
            yield_percent: given(Figure::Yield).filter(|_| is_usual),
            duration_days: given(Figure::Duration).filter(|_| is_usual),
        };
        if mark.yield_percent.and(mark.duration_days).is_none() && self.schedule.cash_flows(purchase, flows) {
            mark.solve(flows, 0.0);
        }
        mark.yield_percent = mark.yield_percent.or_else(|| given(Figure::Yield));
        mark.duration_days = mark.duration_days.or_else(|| given(Figure::Duration));
        Ok(Some(mark))
    }

    /// The holder's accrued interest, and the part of it that is a coupon gone ex.
    #[inline]
    fn interest(&self, given: Option<Fixed>, face: Fixed, indexation: f64) -> (Option<Fixed>, Fixed) {
        if !self.pays_interest(self.date) {
            return (Some(Fixed::ZERO), Fixed::ZERO);
        }
        let period = &self.period;
        let linked = |money: Fixed| {
            if period.follows_face && face != period.face {
                money.times_ratio(face.0, period.face.0)
            } else {
                Some(money)
            }
        };
        let calculated = || match self.follows_series() && period.ex_coupon.is_none() {
            true => period.indexed_accrued(self.settled, indexation),
            false => linked(period.accrued(self.settled)?),
        };
        // Vendors differ on the day that their interest runs to.
        let quoted = if self.settled == self.date { given.or_else(calculated) } else { calculated().or(given) };
        let Some(flow) = period.ex_coupon else { return (quoted, Fixed::ZERO) };
        let Some((quoted, coupon)) = quoted.zip(flow.amount.and_then(linked)) else { return (None, Fixed::ZERO) };
        // Some vendors go on accruing through the ex-coupon period.
        let quoted = if quoted.0 > coupon.0 / 2 { quoted - coupon } else { quoted };
        let receivable = if flow.record_date() > self.bought_on { coupon } else { Fixed::ZERO };
        (Some(quoted + receivable), receivable)
    }

    #[cold]
    fn too_dear(&self, price: Fixed) -> Diagnostic {
        let message =
            format!("{} at {price}% of its face value is too large to calculate with", self.bond.id_on(self.date));
        Diagnostic::error(Code::CalculationFailed, message).fix("check the units of its price and face value")
    }
}

/// Of the amounts that are set.
fn total<'f>(flows: impl Iterator<Item = &'f Flow>) -> Fixed {
    flows.filter_map(|flow| flow.amount).fold(Fixed::ZERO, |sum, amount| sum + amount)
}

/// The schedule known on `date`, and its period of the day `settled`, cut short where a later schedule takes over.
fn period_of(bond: &Bond, date: Date, settled: Date) -> (&Schedule, Period<'_>) {
    let schedule = bond.schedule(date);
    let mut period = schedule.period(settled);
    if let Some((next, _)) = bond.schedules.iter().find(|(from, _)| *from > date) {
        period.until = period.until.min(*next);
    }
    (schedule, period)
}
