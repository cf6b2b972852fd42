//! One bond's arithmetic: payments, accrued interest, yield and duration.

mod schedule;
mod valuer;
mod yields;

pub(crate) use schedule::{Flow, FlowKind, Schedule};
pub(crate) use valuer::{Mark, Valuer};
pub(crate) use yields::{CashFlow, Yield};
