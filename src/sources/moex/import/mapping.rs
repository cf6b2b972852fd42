//! Which of the exchange's columns fill which of ours.

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::basics::date::Date;
use crate::basics::diagnostic::Result;
use crate::basics::yaml::{Source, Zone, read_settings_over};
use crate::tables::{Row, is_missing};

pub(crate) const DEFAULT_MAPPING: &str = include_str!("mapping.yaml");
const MAPPING_FILE: &str = "mapping.yaml";

/// How the exchange's responses are read. `rulebook import --print-mapping` prints the default, with comments.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(transform = all_optional)]
pub(crate) struct Mapping {
    pub time_zone: Zone,
    pub bond_boards: Vec<String>,
    pub share_boards: Vec<String>,
    pub share_close: Columns,
    pub price: Columns,
    pub previous_price: Columns,
    pub previous_close: Columns,
    pub history_price: Columns,
    pub thin_day: ThinDay,
    pub history_sessions: Vec<String>,
    pub price_columns: IndexMap<String, Columns>,
    pub history_columns: IndexMap<String, Columns>,
    pub volume: Columns,
    pub bond_columns: IndexMap<String, Columns>,
    pub left_out: Vec<Match>,
    pub sectors: Vec<SectorMatch>,
    pub plain_coupons: Vec<Match>,
    pub index_codes: IndexMap<String, String>,
    pub curve_code: String,
    pub underlyings: IndexMap<String, String>,
    #[cfg_attr(not(feature = "network"), expect(dead_code))]
    pub sector_boards: IndexMap<String, Vec<String>>,
    #[cfg_attr(not(feature = "network"), expect(dead_code))]
    pub closed_boards: IndexMap<String, Date>,
}

/// A day with fewer trades or less turnover than these, on which a `lagging` price gives way to `price`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ThinDay {
    pub trades: u32,
    pub turnover: u32,
    pub turnover_columns: Columns,
    pub lagging: Columns,
    pub price: Columns,
}

/// A user's file gives only the keys that differ from the default.
fn all_optional(schema: &mut schemars::Schema) {
    schema.remove("required");
}

/// The exchange's columns, in order of preference.
#[derive(Debug, Deserialize, JsonSchema)]
pub(crate) struct Columns(Vec<Name>);

/// Held in lower case, as the columns of a response are.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(from = "String")]
pub(crate) struct Name(String);

impl From<String> for Name {
    fn from(name: String) -> Self {
        Self(name.to_lowercase())
    }
}

impl Columns {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|name| name.0.as_str())
    }

    /// The first that has a value in `row`. The exchange often writes zero for none.
    pub fn filled(&self, row: &Row<'_>) -> Option<&str> {
        self.names().find(|name| !is_missing(row.text(*name).trim_matches(['0', '.', ','])))
    }
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Match {
    column: Name,
    starts_with: Vec<String>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SectorMatch {
    column: Name,
    starts_with: Vec<String>,
    #[schemars(extend("enum" = ["government", "corporate", "municipal", "eurobond"]))]
    pub sector: String,
    /// Without it, the issuer's code within the registration number, or else the bond's id.
    pub issuer: Option<String>,
}

fn begins(row: &Row<'_>, column: &Name, starts: &[String]) -> bool {
    let text = row.text(column.0.as_str());
    !text.is_empty() && starts.iter().any(|start| text.starts_with(start))
}

impl Mapping {
    /// `file`, or else the data folder's own, laid over the default.
    pub fn load(file: Option<&Path>, data: Option<&Path>) -> Result<Self> {
        let default = Arc::new(Source { name: "(shipped)/mapping.yaml".to_owned(), text: DEFAULT_MAPPING.to_owned() });
        let in_folder = data.map(|data| data.join(MAPPING_FILE)).filter(|path| path.is_file());
        match file.or(in_folder.as_deref()) {
            Some(path) => read_settings_over(&Source::read(path)?, Some(&default)),
            None => read_settings_over(&default, None),
        }
    }

    pub fn sector(&self, row: &Row<'_>) -> Option<&SectorMatch> {
        self.sectors.iter().find(|rule| begins(row, &rule.column, &rule.starts_with)).filter(|_| !self.leaves_out(row))
    }

    pub fn leaves_out(&self, row: &Row<'_>) -> bool {
        self.left_out.iter().any(|rule| begins(row, &rule.column, &rule.starts_with))
    }

    /// Lower is better; `None` for a session that is passed over. A table of floats writes the number with a fraction.
    pub fn session_rank(&self, row: &Row<'_>) -> Option<usize> {
        self.history_sessions.iter().position(|known| known == row.text("tradingsession").trim_end_matches(".0"))
    }

    pub fn has_plain_coupon(&self, row: &Row<'_>) -> bool {
        let deciding = self.plain_coupons.iter().find(|rule| !row.text(rule.column.0.as_str()).is_empty());
        deciding.is_some_and(|rule| begins(row, &rule.column, &rule.starts_with))
    }

    /// Lower is better; `None` for a board that is passed over. A response for one board may not name it.
    pub fn board_rank(&self, row: &Row<'_>) -> Option<usize> {
        let board = row.text("boardid");
        if board.is_empty() { Some(0) } else { self.bond_boards.iter().position(|known| known == board) }
    }

    pub fn index_code<'a>(&'a self, theirs: &'a str) -> &'a str {
        self.index_codes.get(theirs).map_or(theirs, String::as_str)
    }

    #[cfg(feature = "network")]
    pub fn exchange_code<'a>(&'a self, ours: &'a str) -> &'a str {
        self.index_codes.iter().find(|(_, code)| code.eq_ignore_ascii_case(ours)).map_or(ours, |(theirs, _)| theirs)
    }
}
