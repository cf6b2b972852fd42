//! A zero-coupon curve: Nelson-Siegel with bell-shaped terms added, kept up to date from trades and orders.

mod book;
mod filter;
mod fit;
mod member;
mod session;
mod shape;

pub(crate) use member::{Dealt, Estimate, Member};
pub(crate) use session::{Session, State};
pub(crate) use shape::{Shape, spot_percent};

/// Basis points in a whole.
const BP: f64 = 1e4;
