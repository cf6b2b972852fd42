//! The ledger. Expected values come from `run`, or from a stream that was never interrupted.

mod checks;
mod consent;
mod crashes;
mod daily_use;
mod damage;
mod fixture;
mod growth;
mod history;
pub mod operator;
mod proposals;
mod publish;
mod replay;
mod restart;
mod restatement;

#[cfg(feature = "signatures")]
mod signatures;
