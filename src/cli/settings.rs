//! The flag that changes a setting for one command.

use super::common::say;
use crate::basics::diagnostic::Result;
use crate::language::{Catalog, Setting};

#[derive(clap::Args, Default)]
pub(super) struct Settings {
    /// Change one setting or parameter, as in weighting.caps.issuer.max=0.05 or with.cap=0.05; repeatable
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    set: Vec<(String, String)>,
}

pub(super) fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("write KEY=VALUE, as in weighting.caps.issuer.max=0.05")?;
    Ok((key.to_owned(), value.to_owned()))
}

impl Settings {
    /// `catalog` with these settings in the indices `codes`, or with none, in every index.
    pub fn apply(&self, catalog: Catalog, codes: &[impl AsRef<str>]) -> Result<Catalog> {
        if self.set.is_empty() {
            return Ok(catalog);
        }
        let settings = self.set.iter().map(|(key, value)| Setting::new(key, value)).collect::<Result<Vec<_>>>()?;
        let changed = catalog.with_settings(&Vec::from_iter(codes.iter().map(AsRef::as_ref)), &settings)?;
        settings.iter().for_each(|setting| say(format!("note: this is a variant, with {setting}")));
        Ok(changed)
    }
}
