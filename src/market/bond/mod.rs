//! One bond's arithmetic: its life, payments, accrued interest, yield and duration.

mod accrual;
mod coupon_dates;
mod coupons;
mod earning;
mod floating;
mod flow;
mod in_kind;
mod inflation;
mod life;
mod receipts;
mod schedule;
mod yields;

pub(crate) use self::coupon_dates::CouponDates;
pub(crate) use self::coupons::{CouponRate, References};
pub(crate) use self::floating::{FloatingRate, Observations};
pub(crate) use self::flow::{Flow, FlowKind};
pub(crate) use self::inflation::Linkage;
pub(crate) use self::life::{Claim, Life, ListedFlow};
pub(crate) use self::receipts::Purchase;
pub(crate) use self::schedule::{Period, Promise, Schedule};
pub(crate) use self::yields::{CashFlow, Compounding, Yield};
