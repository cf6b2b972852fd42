//! Amendments that break the definition's own rules for them, and hooks that readers could not follow.

use super::{Lint, lint_at};
use crate::basics::text::{cite, counted};
use crate::language::catalog::Catalog;
use crate::language::index::Index;
use crate::language::rule::note_of;
use crate::market::Calendar;

/// Each amendment goes by the rules before it. Holidays are not known here, so every weekday counts as a trading day.
pub(super) fn of_amendments(index: &Index) -> Vec<Lint> {
    let mut lints = Vec::new();
    for (at, pair) in index.versions.windows(2).enumerate() {
        let [before, version] = pair else { continue };
        let Some(place) = &version.amended_at else { continue };
        let from = version.from;
        let rules = &before.spec.publication;
        let mut add = |kind: &str, fault: String| {
            let message = format!("{}: the amendment of {from} {fault}", index.code());
            let lint = lint_at(format!("{kind}-{from}"), message, place.clone(), index);
            lints.push(Lint { is_advice: kind == "idle", ..lint });
        };
        // A template's amendment may well leave some of its indices as they are.
        if place.file == index.files[0] && before.tree.to_exact_json() == version.tree.to_exact_json() {
            add("idle", "changes nothing".to_owned());
        }
        let notice = rules.notice.amendment.as_ref();
        let due = notice.map_or(from, |notice| notice.last_day(&Calendar::default(), from));
        if let Some(announced) = version.announced.filter(|announced| *announced > due) {
            let clause = cite(notice.and_then(|notice| notice.clause.as_ref()));
            add("notice", format!("is announced on {announced}, but was due by {due}{clause}"));
        }
        let is_too_soon = |months: i32| at > 0 && from < before.from.add_months(months);
        if let Some(interval) = rules.amendment_interval.as_ref().filter(|interval| is_too_soon(interval.months)) {
            let months = counted(interval.months as usize, "month");
            add(
                "interval",
                format!("comes less than {months} after that of {}{}", before.from, cite(interval.clause.as_ref())),
            );
        }
    }
    lints
}

pub(super) fn of_hooks(catalog: &Catalog, index: &Index) -> Vec<Lint> {
    let mut lints = Vec::new();
    for version in &index.versions {
        version.tree.visit(&mut Vec::new(), &mut |path, node| {
            let Some(script) = node.get("script").filter(|script| script.text().is_some()) else { return };
            if node.get("note").is_none() && note_of(&catalog.one_line(script)).is_none() {
                let message = format!("{}: the hook of `{}` has no note for readers", index.code(), path.join("."));
                let mut lint = lint_at(format!("note-{}", path.last().unwrap_or(&"")), message, script.place(), index);
                let fix =
                    "say what it does in a comment, as in `script: 'x / y // The yield for each year of duration'`";
                lint.diagnostic = lint.diagnostic.fix(fix);
                lints.push(Lint { is_advice: true, ..lint });
            }
        });
    }
    lints
}
