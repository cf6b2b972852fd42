//! The ledger. Expected values come from `run`, or from a stream that was never interrupted.

mod crashes;
mod damage;
mod fixture;
mod growth;
mod history;
mod operator;
mod publish;
mod replay;
mod restart;
mod restatement;
