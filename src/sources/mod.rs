//! Data in the layouts of outside providers, turned into our tables.

mod cboe;
mod cbr;
mod files;
mod import;
pub(crate) mod moex;
mod text;

pub use self::files::{ImportOptions, import};
pub use self::import::ImportSummary;
#[cfg(test)]
pub(crate) use self::{files::recognise, import::Importer, text::text_of};
