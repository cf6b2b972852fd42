//! Lists that someone else has chosen, in place of the whole table of instruments.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::{Dates, Reviewer};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::text::{counted, quoted};
use crate::language::spec::Spec;
use crate::market::InstrumentId;

/// The members of a given list, each with its quantity if the list has those.
pub(super) type Given = BTreeMap<InstrumentId, Option<Decimal>>;

impl Reviewer<'_> {
    /// The list that `spec` follows from the effective day of `dates`. `None` if it follows none.
    pub(super) fn given(&self, spec: &Spec, dates: Dates) -> Result<Option<Given>> {
        let Some(name) = spec.given_list() else { return Ok(None) };
        let lists = self.market.lists.get(name)?;
        let members = lists.iter().rfind(|list| list.from <= dates.effective).map_or(&[][..], |list| &list.members);
        let mut unknown = members.iter().filter(|member| self.universe.find(&member.id).is_none());
        if let Some(first) = unknown.next() {
            let table = self.universe.kind().table;
            let message = format!(
                "{} is not in the {table} table ({} like it)",
                quoted(&first.id),
                counted(unknown.count() + 1, "row")
            );
            return Err(Diagnostic::error(Code::UNKNOWN_INSTRUMENT, message)
                .at(first.place.clone())
                .fix("add it, or correct the id")
                .into());
        }
        Ok(Some(members.iter().filter_map(|member| Some((self.universe.find(&member.id)?, member.quantity))).collect()))
    }
}
