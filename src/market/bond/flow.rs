//! One row of a bond's payments.

use crate::basics::date::Date;
use crate::basics::number::Fixed;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FlowKind {
    Coupon,
    /// What the day's coupon adds to the face, instead of being paid in cash.
    InKind,
    Principal,
    /// A call that the issuer has exercised.
    Call,
    Put,
    /// A day on which the issuer may call.
    CallOption,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Flow {
    pub date: Date,
    pub kind: FlowKind,
    /// Money for one bond; for a put or a call, percent of the outstanding face. `None` if it is not set yet.
    pub amount: Option<Fixed>,
    /// A coupon's first day of accrual. It is the coupon's own date for a payment of arrears, which does not accrue.
    pub start: Option<Date>,
    /// The first day on which a buyer no longer gets this coupon.
    pub ex_date: Option<Date>,
    /// For a coupon that is generated from one fixed rate: a year's interest.
    pub yearly: Option<Fixed>,
    /// Whether it is a coupon from the bond's terms, and so grows with a linked bond's face.
    pub follows_face: bool,
    /// How many days after the end of its period a coupon is paid.
    pub days_late: u8,
    /// Whether this amount replaces a larger one, and so is meant even if it does not repay the bond in full.
    pub is_reduced: bool,
}

impl Flow {
    pub fn new(date: Date, kind: FlowKind, amount: Option<Fixed>, start: Option<Date>) -> Self {
        Self {
            date,
            kind,
            amount,
            start,
            ex_date: None,
            yearly: None,
            follows_face: false,
            days_late: 0,
            is_reduced: false,
        }
    }

    /// Whoever holds the bond over this day is paid.
    pub fn record_date(&self) -> Date {
        self.ex_date.unwrap_or(self.date)
    }

    /// Whether it is a coupon that is earned over a period.
    pub(super) fn accrues(&self) -> bool {
        self.kind == FlowKind::Coupon && self.start != Some(self.date)
    }
}
