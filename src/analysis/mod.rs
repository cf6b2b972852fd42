//! What a number is made of, what a change does, and whether definitions and data are right.

mod cases;
mod check;
mod contributions;
pub(crate) mod delivery;
pub(crate) mod diff;
mod effect;
mod explain;
mod git;
pub(crate) mod membership;
mod no_effect;
pub(crate) mod preview;
pub(crate) mod rebalancing;
mod reconcile;
mod schema;
mod show;
mod snapshot;
pub(crate) mod statistics;
mod summary;
pub(crate) mod sweep;

pub use self::cases::{TestOptions, TestOutcome, run_tests};
pub use self::check::{DataCheck, check};
pub use self::contributions::{Contribution, contributions};
pub use self::delivery::Delivery;
pub use self::diff::diff;
pub use self::explain::explain;
pub use self::rebalancing::{Proforma, ProformaBond, Rebalancing, proforma, rebalancings};
pub use self::reconcile::{Reconciliation, reconcile};
pub use self::schema::schema;
pub use self::show::show;
pub use self::sweep::Grid;
