//! A zero-coupon curve: Nelson-Siegel with bell-shaped terms added, kept up to date from trades and orders.

mod book;
mod constituent;
mod filter;
mod fit;
mod session;
mod shape;

pub(crate) use self::constituent::{Constituent, Estimate, SettledBond};
pub(crate) use self::session::{Session, State};
pub(crate) use self::shape::{Shape, spot_percent};

/// Basis points in a whole.
const BP: f64 = 1e4;
