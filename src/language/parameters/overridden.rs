//! A parameter that has no effect, because a nearer file writes out the settings that it stands in.

use super::{declared, within_text};
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::yaml::Node;
use crate::language::grammar::Grammar;

/// A setting that is written out where a parameter stood.
struct Override<'n> {
    key: String,
    value: &'n Node,
    /// The date of the amendment that does it.
    from: Option<&'n str>,
}

impl Override<'_> {
    fn warning(&self, name: &str) -> Diagnostic {
        let Self { key, value, from } = self;
        let period = from.map_or(String::new(), |from| format!(" from {from}"));
        let place = value.key_position.place();
        let message = format!("the parameter `{name}` has no effect{period}, because {place} replaces `{key}`");
        Diagnostic::warning(Code::SuspectDefinition, message).fix(format!("change `{key}` instead"))
    }
}

/// A warning if the parameter `name` never has an effect. `chain` is a file and all that it extends, nearest first.
pub(in crate::language) fn always(name: &str, chain: &[&Node], grammar: &Grammar) -> Option<Diagnostic> {
    let by_a_file = |(at, path): (usize, Vec<&str>)| chain[..at].iter().find_map(|file| find(file, &path, grammar));
    let overrides: Vec<Override<'_>> = uses(name, chain).into_iter().map(by_a_file).collect::<Option<_>>()?;
    Some(overrides.first()?.warning(name))
}

/// A warning if an amendment takes the place of the parameter `name`.
pub(in crate::language) fn by_amendment(name: &str, chain: &[&Node], grammar: &Grammar) -> Option<Diagnostic> {
    for (at, path) in uses(name, chain) {
        let amendments = chain[..=at].iter().filter_map(|file| file.get("amendments")).flat_map(Node::items);
        for amendment in amendments {
            if let Some(found) = find(amendment, &path, grammar).filter(|found| !mentions(found.value, name)) {
                let from = amendment.get("effective").and_then(Node::text);
                return Some(Override { from, ..found }.warning(name));
            }
        }
    }
    None
}

/// Where `$name` stands: the number of the file in `chain`, and the path in it.
fn uses<'n>(name: &str, chain: &[&'n Node]) -> Vec<(usize, Vec<&'n str>)> {
    let mut uses = Vec::new();
    for (at, file) in chain.iter().enumerate().filter(|(_, file)| declared(file).any(|(own, _)| own == name)) {
        file.visit(&mut Vec::new(), &mut |path, node| {
            if has_name(node, name) && path.first() != Some(&"parameters") {
                uses.push((at, path.to_vec()));
            }
        });
    }
    uses
}

fn has_name(node: &Node, name: &str) -> bool {
    node.text().is_some_and(|text| within_text::names(text).any(|own| own == name))
}

fn mentions(value: &Node, name: &str) -> bool {
    let mut is_found = false;
    value.visit(&mut Vec::new(), &mut |_, node| is_found |= has_name(node, name));
    is_found
}

/// What `layer` puts in the place of the setting at `path`.
fn find<'n>(layer: &'n Node, path: &[&str], grammar: &Grammar) -> Option<Override<'n>> {
    // The amendments of a parent hold beside those of its child.
    if path.first() == Some(&"amendments") {
        return None;
    }
    let mut value = layer;
    for (at, key) in path.iter().enumerate() {
        value = value.get(key)?;
        if !value.is_map() || grammar.is_replaced_whole(&path[..=at]) {
            return Some(Override { key: path[..=at].join("."), value, from: None });
        }
    }
    None
}
