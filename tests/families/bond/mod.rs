//! Bond indices.

pub mod case;
mod eurobonds;
mod levels;
mod properties;
mod real_data;
mod shipped;
mod snapshots;
mod start;
mod terms;

mod conventions;
mod coupons;
mod ends;
mod prices;
