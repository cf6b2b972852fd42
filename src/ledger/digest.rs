//! One hash of all the daily values of a publication. If the next calculation gives the same up to there, they need not
//! be read back and compared one by one.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::basics::date::{Date, Moment};
use crate::basics::text::hex;
use crate::families::{Point, Run, Series};
use crate::language::spec::Spec;
use crate::language::{Index, Version};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ValuesDigest {
    /// The last day of any index, and that of each which ends earlier.
    through: Date,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    earlier: BTreeMap<String, Date>,
    hash: String,
}

/// The runs that it is about. A stream can add final values to the others.
fn daily<'r>(runs: &'r [(&'r Index, Run)]) -> impl Iterator<Item = &'r (&'r Index, Run)> {
    runs.iter().filter(|(index, _)| !index.family().is_intraday())
}

impl ValuesDigest {
    pub fn of(runs: &[(&Index, Run)]) -> Option<Self> {
        let ends =
            || daily(runs).filter_map(|(index, run)| Some((index.code().to_owned(), run.points.last()?.time.date())));
        let through = ends().map(|(_, end)| end).max()?;
        let digest = Self { through, earlier: ends().filter(|(_, end)| *end < through).collect(), hash: String::new() };
        Some(Self { hash: digest.hash(runs), ..digest })
    }

    /// The last day of the index `code` that it covers.
    pub fn last_day(&self, code: &str) -> Date {
        self.earlier.get(code).copied().unwrap_or(self.through)
    }

    pub fn holds_for(&self, runs: &[(&Index, Run)]) -> bool {
        self.hash(runs) == self.hash
    }

    fn hash(&self, runs: &[(&Index, Run)]) -> String {
        let of_run = |(index, run): &&(&Index, Run)| {
            let last = self.last_day(index.code());
            let mut hash = Sha256::new_with_prefix(index.code());
            for Version { from, spec: Spec { rounding, .. }, .. } in
                index.versions.iter().filter(|version| version.from <= last)
            {
                hash.update(format!(" {from} {} {} {}", rounding.value, rounding.yield_percent, rounding.duration));
            }
            for &Point { time, series, value, status, yield_percent, duration_days, constituents, .. } in
                run.points.iter().take_while(|point| point.time.date() <= last)
            {
                let microseconds = match time {
                    Moment::Day(date) => i64::from(date - Date::EPOCH) * 86_400_000_000,
                    Moment::At(time) => time.timestamp_micros(),
                };
                let series = match series {
                    Series::Main => -1,
                    Series::Expiry(date) => (date - Date::MIN).into(),
                    Series::Term(years) => years.0,
                };
                let figures = [yield_percent, duration_days].map(|figure| figure.map_or(i64::MIN, |figure| figure.0));
                let numbers = [
                    microseconds,
                    series,
                    figures[0],
                    figures[1],
                    constituents.map_or(-1, i64::from) * 8 + status as i64,
                ];
                hash.update(numbers.map(i64::to_le_bytes).as_flattened());
                hash.update(Decimal::serialize(&value));
            }
            hash.finalize()
        };
        hex(&Sha256::digest(daily(runs).collect::<Vec<_>>().par_iter().map(of_run).collect::<Vec<_>>().concat()))
    }
}
