//! An operator's commands, on the folder `data` and the ledger `L`.

use crate::engine::market::{FIRST, price, prices};
use crate::support::{Outcome, Record, Scratch};

pub trait Operator {
    fn publish(&self, arguments: &str) -> Outcome;
    fn history(&self, arguments: &str) -> Vec<Record>;
    fn replay(&self) -> Outcome;
    fn values(&self, arguments: &str) -> Vec<Record>;
    fn ledger(&self) -> Vec<u8>;
    fn database(&self) -> rusqlite::Connection;
    fn prices_to(&self, last: &str) -> &Self;
    /// Makes A's price 99 on `day`.
    fn correct(&self, day: &str) -> &Self;
}

impl Operator for Scratch {
    fn publish(&self, arguments: &str) -> Outcome {
        self.run(&format!("publish {arguments} --data data --ledger L --format csv"))
    }

    #[track_caller]
    fn history(&self, arguments: &str) -> Vec<Record> {
        self.csv(&format!("history {arguments} --ledger L"))
    }

    fn replay(&self) -> Outcome {
        self.run("replay --ledger L")
    }

    #[track_caller]
    fn values(&self, arguments: &str) -> Vec<Record> {
        self.csv(&format!("run {arguments} --data data"))
    }

    fn ledger(&self) -> Vec<u8> {
        std::fs::read(self.path("L")).unwrap()
    }

    fn database(&self) -> rusqlite::Connection {
        rusqlite::Connection::open(self.path("L")).unwrap()
    }

    fn prices_to(&self, last: &str) -> &Self {
        self.write("data/prices.csv", prices(FIRST, last))
    }

    fn correct(&self, day: &str) -> &Self {
        let table = self.read("data/prices.csv");
        self.write("data/prices.csv", table.replace(&format!("{day},A,{:.2}", price("A", day)), &format!("{day},A,99")))
    }
}
