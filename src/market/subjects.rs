//! Ratings whose subject is nearly, but not exactly, an issuer or a bond.

use std::collections::{BTreeMap, BTreeSet};

use super::bonds::Bonds;
use crate::basics::diagnostic::{Code, Diagnostic, Log};
use crate::basics::text::{quoted, some_of};
use crate::tables::InputTable;

/// A name without what suppliers spell differently: case, punctuation, the legal form, and look-alike letters.
fn plain_name(name: &str) -> String {
    const FORMS: [&str; 14] =
        ["пао", "оао", "зао", "ооо", "ао", "pao", "oao", "ooo", "pjsc", "jsc", "llc", "ltd", "plc", "inc"];
    let latin = |letter: char| {
        "аеёкорсух".chars().zip("aeekopcyx".chars()).find(|(own, _)| *own == letter).map_or(letter, |(_, latin)| latin)
    };
    name.to_lowercase()
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !FORMS.contains(word))
        .flat_map(str::chars)
        .map(latin)
        .collect()
}

/// Warns of those `subjects`, each given with a line, that rate nothing as they are spelt.
pub(super) fn check_subjects(subjects: &BTreeMap<&str, usize>, bonds: &Bonds, table: &InputTable, log: &Log) {
    /// Looking for slips takes time in the product of both lists.
    const MOST_COMPARISONS: usize = 4_000_000;
    let strays: Vec<_> = subjects
        .iter()
        .filter(|(subject, _)| bonds.find(subject).is_none() && bonds.of_issuer(subject).is_empty())
        .collect();
    if strays.is_empty() {
        return;
    }
    let issuers: BTreeSet<&str> =
        bonds.all.iter().flat_map(|bond| &bond.history).map(|(_, terms)| &*terms.issuer).collect();
    let known: BTreeMap<String, &str> = bonds
        .all
        .iter()
        .map(|bond| &*bond.id)
        .chain(issuers.iter().copied())
        .map(|name| (plain_name(name), name))
        .collect();
    let unrated: Vec<(String, &str)> = issuers
        .iter()
        .filter(|issuer| !subjects.contains_key(*issuer))
        .map(|issuer| (plain_name(issuer), *issuer))
        .collect();
    let unrated = if unrated.len() * strays.len() <= MOST_COMPARISONS { &unrated[..] } else { &[] };
    // Names that differ in a number are different issuers.
    let is_slip = |a: &str, b: &str| {
        a.len().abs_diff(b.len()) <= 2
            && a.chars().count() >= 7
            && a.matches(char::is_numeric).eq(b.matches(char::is_numeric))
            && strsim::osa_distance(a, b) == 1
    };
    let near = |(subject, line): (&&str, &usize)| {
        let plain = plain_name(subject);
        let meant = known
            .get(&plain)
            .or_else(|| unrated.iter().find(|(other, _)| is_slip(&plain, other)).map(|(_, issuer)| issuer))?;
        Some((*line, format!("{} is not {}", quoted(subject), quoted(meant))))
    };
    let found: Vec<(usize, String)> = strays.into_iter().filter_map(near).collect();
    if let Some((line, _)) = found.first() {
        let message = format!(
            "some ratings are not used, as the bonds table spells their subject differently: {}",
            some_of(found.iter().map(|(_, text)| text), 3)
        );
        log.add(
            Diagnostic::warning(Code::SuspectData, message)
                .at(table.place(*line, "subject"))
                .fix("if they are the same, spell them alike in both tables"),
        );
    }
}
