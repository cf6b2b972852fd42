//! Values one bond from day to day.

use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::Fixed;
use crate::language::Script;
use crate::language::fields::QuoteField;
use crate::language::spec::{PriceSource, Pricing};
use crate::market::bond::{CashFlow, FlowKind, Period, Schedule, Yield};
use crate::market::{Bond, BondId, Figure, Market, Quote, Value};

/// A bond at one day's close. Money is for one bond, in its own currency.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    /// Clean, in percent of the outstanding face.
    pub price: Fixed,
    /// Earlier than the day if the price is carried.
    pub priced_on: Date,
    pub face: Fixed,
    pub clean: Fixed,
    /// `None`, here and below, if the data do not settle it.
    pub accrued: Option<Fixed>,
    /// Paid since the previous day valued.
    pub coupon: Option<Fixed>,
    pub principal: Option<Fixed>,
    pub yield_percent: Option<Fixed>,
    pub duration_days: Option<Fixed>,
}

impl Mark {
    pub fn is_redeemed(&self) -> bool {
        self.face == Fixed::ZERO
    }

    pub fn dirty(&self) -> Option<Fixed> {
        Some(self.clean + self.accrued?)
    }

    /// The same bond at a new price of `date`. `None` if it is redeemed, or too dear to calculate with.
    pub fn at_price(&self, price: Fixed, date: Date, flows: Option<&[CashFlow]>) -> Option<Self> {
        let clean = price.percent_of(self.face).filter(|_| !self.is_redeemed())?;
        let mut mark = Self { price, priced_on: date, clean, yield_percent: None, duration_days: None, ..*self };
        let guess = self.yield_percent.map_or(0.0, |percent| (percent.float() / 100.0).ln_1p());
        flows.into_iter().for_each(|flows| _ = mark.solve(flows, guess));
        Some(mark)
    }

    /// Fills in the yield and duration where they are not given. `guess` and the result are continuous rates.
    #[inline]
    fn solve(&mut self, flows: &[CashFlow], guess: f64) -> Option<f64> {
        let found = Yield::near(guess, flows, self.dirty()?.float())?;
        self.yield_percent = self.yield_percent.or_else(|| Fixed::from_float(found.percent()));
        self.duration_days = self.duration_days.or_else(|| Fixed::from_float(found.days()));
        Some(found.rate)
    }
}

#[derive(Clone)]
pub(crate) struct Valuer<'a> {
    bond: &'a Bond,
    pricing: &'a Pricing,
    schedule: &'a Schedule,
    period: Period,
    date: Date,
    last_price: Option<(Fixed, Date)>,
}

impl<'a> Valuer<'a> {
    /// Ready to value `date` and later days. Payments up to `date` are in the past.
    pub fn new(market: &'a Market, id: BondId, pricing: &'a Pricing, date: Date) -> Result<Self, Diagnostic> {
        let bond = &market.bonds[id];
        let (schedule, period) = period_of(bond, date);
        let mut valuer = Self { bond, pricing, schedule, period, date, last_price: None };
        for quote in market.prices.back_from(id, date) {
            valuer.observe(quote)?;
            if valuer.last_price.is_some() {
                break;
            }
        }
        Ok(valuer)
    }

    /// A bond's mark on one day; `None` if it has had no price by then.
    pub fn once(market: &'a Market, id: BondId, pricing: &'a Pricing, date: Date) -> Result<Option<Mark>, Diagnostic> {
        let quote = market.prices.on(date).and_then(|day| day.quote(id));
        Self::new(market, id, pricing, date)?.mark(date, quote, &mut Vec::new())
    }

    #[inline]
    fn observe(&mut self, quote: Quote<'_>) -> Result<(), Diagnostic> {
        let price = match (&self.pricing.script, self.pricing.source) {
            (Some(script), _) => self.scripted_price(script, quote)?,
            (None, Some(PriceSource::Mid)) => {
                quote.get(Figure::Bid).zip(quote.get(Figure::Ask)).map(|(bid, ask)| Fixed((bid + ask).0 / 2))
            }
            (None, _) => quote.get(Figure::Price),
        };
        if let Some(price) = price {
            self.last_price = Some((price, quote.date()));
        }
        Ok(())
    }

    #[cold]
    fn scripted_price(&self, script: &Script, quote: Quote<'_>) -> Result<Option<Fixed>, Diagnostic> {
        let field = |field| match field {
            QuoteField::Id => self.bond.id.clone().into(),
            QuoteField::Date => quote.date().into(),
            QuoteField::Traded => quote.traded().into(),
            QuoteField::Price => quote.get(Figure::Price).into(),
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

    /// Moves on to `date`, whose row is `quote`. `flows` is working space. `None` if there has been no price.
    #[inline]
    pub fn mark(
        &mut self,
        date: Date,
        quote: Option<Quote<'_>>,
        flows: &mut Vec<CashFlow>,
    ) -> Result<Option<Mark>, Diagnostic> {
        let (mut coupon, mut principal) = (Some(Fixed::ZERO), Some(Fixed::ZERO));
        if date >= self.period.until {
            let repaid = self.schedule.repaid_by(self.date);
            (self.schedule, self.period) = period_of(self.bond, date);
            coupon = self.schedule.paid(FlowKind::Coupon, self.date, date);
            // As a difference, a repayment that became known only after its date still counts once.
            principal = self
                .schedule
                .paid(FlowKind::Principal, self.date, date)
                .map(|_| self.schedule.repaid_by(date) - repaid);
        }
        self.date = date;
        let face = self.period.face;
        let quote = quote.filter(|_| face > Fixed::ZERO);
        if let Some(quote) = quote {
            self.observe(quote)?;
        }
        let Some((price, priced_on)) = self.last_price else { return Ok(None) };
        let given = |figure| quote.and_then(|quote| quote.get(figure));
        let mut mark = Mark {
            price,
            priced_on,
            face,
            clean: self.clean(price)?,
            accrued: given(Figure::Accrued).or_else(|| self.period.accrued(date)),
            coupon,
            principal,
            yield_percent: given(Figure::Yield),
            duration_days: given(Figure::Duration),
        };
        if mark.yield_percent.and(mark.duration_days).is_none() && self.schedule.cash_flows(date, flows) {
            mark.solve(flows, 0.0);
        }
        Ok(Some(mark))
    }

    /// The money that `price` percent of the outstanding face comes to.
    #[inline]
    pub fn clean(&self, price: Fixed) -> Result<Fixed, Diagnostic> {
        price.percent_of(self.period.face).ok_or_else(|| {
            Diagnostic::error(
                Code::CalculationFailed,
                format!("{} at {price}% of its face value is too large to calculate with", self.bond.id),
            )
            .fix("check the units of its price and face value")
        })
    }
}

/// The schedule known on `date`, and its period, cut short where a later schedule takes over.
fn period_of(bond: &Bond, date: Date) -> (&Schedule, Period) {
    let schedule = bond.schedule(date);
    let mut period = schedule.period(date);
    if let Some((next, _)) = bond.schedules.iter().find(|(from, _)| *from > date) {
        period.until = period.until.min(*next);
    }
    (schedule, period)
}
