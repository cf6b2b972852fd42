//! The list of indices and a review as rows, the same for every front end.

use std::io::{self, Write};

use super::Review;
use crate::basics::date::Date;
use crate::basics::number::{brief, round};
use crate::language::{Catalog, Index};
use crate::tables::{Cell, Format, Sheet};

pub(crate) fn write_indices(catalog: &Catalog, format: Format, out: &mut dyn Write) -> io::Result<()> {
    let rows = catalog.indices().map(|index| -> [Cell<'_>; 6] {
        [
            index.code().into(),
            index.kind().into(),
            if index.is_real_time() { "real_time" } else { "end_of_day" }.into(),
            index.inception().map(|(date, _)| Date::from(date)).into(),
            index.inception().map(|(_, level)| level).into(),
            index.name().into(),
        ]
    });
    Sheet::write(format, &["code", "kind", "frequency", "inception_date", "inception_value", "name"], rows, out)
}

pub(crate) fn write_review(
    index: &Index,
    review: &Review,
    decimals: u32,
    format: Format,
    out: &mut dyn Write,
) -> io::Result<()> {
    let rows = review.bonds.iter().map(|bond| -> [Cell<'_>; 6] {
        [
            index.code().into(),
            bond.id.as_str().into(),
            bond.included.into(),
            bond.weight.map(|weight| round(weight, decimals)).into(),
            bond.volume.map(|volume| brief(volume, decimals.max(6))).into(),
            bond.reason.as_str().into(),
        ]
    });
    Sheet::write(format, &["index", "id", "included", "weight", "volume", "reason"], rows, out)
}
