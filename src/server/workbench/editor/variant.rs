//! The first text of a new variant.

use crate::language::Index;
use crate::server::route::Call;

/// The line that starts a variant where `parent` starts on these data. A variant has no anchors of its own, so it would
/// otherwise have no level once it is saved.
pub(super) fn start_like(call: &Call<'_>, parent: &Index) -> Option<String> {
    let (date, level) = call.loaded.run_of(parent).ok()?.start?;
    let is_inherited = parent.inception() == Some((date.civil(), level));
    (!is_inherited).then(|| format!("inception: {{ date: {date}, value: {} }}", level.normalize()))
}

pub(super) fn starter(call: &Call<'_>, parent: &Index, code: &str) -> String {
    let start = start_like(call, parent).map_or(String::new(), |line| line + "\n");
    let parent = parent.code();
    format!("code: {code}\nname: A variant of {parent}\nextends: {parent}\n{start}# Write below only what differs.\n")
}
