//! One bond's arithmetic: its life, payments, accrued interest, yield and duration.

mod accrual;
mod coupons;
mod flow;
mod life;
mod schedule;
mod yields;

pub(crate) use self::accrual::Conventions;
pub(crate) use self::coupons::FixedRate;
pub(crate) use self::flow::{Flow, FlowKind};
pub(crate) use self::life::{Claim, Life, ListedFlow};
pub(crate) use self::schedule::{Period, Schedule};
pub(crate) use self::yields::{CashFlow, Yield};
