//! One bond's value on one day.

use crate::basics::date::Date;
use crate::basics::number::Fixed;
use crate::market::bond::{CashFlow, Purchase, Yield};

/// A bond at one day's close. Money is for one bond, in its own currency.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    /// Clean, in percent of the outstanding face.
    pub price: Fixed,
    /// Earlier than the day if the price is carried.
    pub priced_on: Date,
    pub face: Fixed,
    /// What its yield is for.
    pub purchase: Purchase,
    pub clean: Fixed,
    /// The coupon that the holder is owed while the bond is ex coupon.
    pub receivable: Fixed,
    /// The holder's, so with the receivable. `None`, here and below, if the data do not settle it.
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

    /// Accrued interest as the market quotes it, which is negative ex coupon.
    pub fn quoted_accrued(&self) -> Option<Fixed> {
        Some(self.accrued? - self.receivable)
    }

    /// What a buyer pays.
    pub fn invoice_price(&self) -> Option<Fixed> {
        Some(self.clean + self.quoted_accrued()?)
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
    pub(super) fn solve(&mut self, flows: &[CashFlow], guess: f64) -> Option<f64> {
        let found = Yield::near(guess, flows, self.invoice_price()?.float())?;
        self.yield_percent =
            self.yield_percent.or_else(|| Fixed::from_float(found.compounded_percent(self.purchase.compounding)));
        self.duration_days = self.duration_days.or_else(|| Fixed::from_float(found.days()));
        Some(found.rate)
    }
}
