//! One bond's arithmetic: payments, accrued interest, yield and duration.

mod schedule;
mod yields;

pub(crate) use self::schedule::{Flow, FlowKind, Period, Schedule};
pub(crate) use self::yields::{CashFlow, Yield};
