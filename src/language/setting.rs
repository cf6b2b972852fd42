//! One setting of an index changed for a calculation, without a change to any file.

use std::fmt;
use std::sync::Arc;

use super::grammar::Grammar;
use super::index::Index;
use super::merge::FILE_KEYS;
use super::parameters::overridden;
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Log, Result};
use crate::basics::text::quoted;
use crate::basics::yaml::{Content, Node, Source};

/// Stands for the file in messages.
const SOURCE_NAME: &str = "(setting)";

/// A key of a definition, such as `weighting.caps.issuer.max` or `with.cap`, with a value to try.
#[derive(Clone, Debug)]
pub struct Setting {
    key: String,
    /// As it was given.
    text: String,
    value: Node,
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.key, self.text)
    }
}

impl Setting {
    /// `key` has a dot between its parts, and counts the items of a list from 0. `value` is YAML on one line.
    ///
    /// # Errors
    /// If the key is none that could be set, or the value is not YAML.
    pub fn new(key: &str, value: &str) -> Result<Self> {
        let key = key.trim();
        let text = value.trim();
        let invalid = |message: String, fix: &str| Diagnostic::error(Code::InvalidOption, message).fix(fix).into();
        let parts: Vec<&str> = key.split('.').collect();
        let is_parameter = parts[0] == "with" && parts.len() > 1;
        if parts.contains(&"") || key.contains(char::is_control) {
            return Err(invalid(format!("{} is not a key", quoted(key)), "write one like weighting.caps.issuer.max"));
        } else if FILE_KEYS.contains(&parts[0]) && !is_parameter {
            let fix = "set a rule, or a parameter as with.NAME; for more, write a definition that extends this one";
            return Err(invalid(format!("{} cannot be set", quoted(key)), fix));
        } else if text.is_empty() || text.contains(['\n', '\r']) {
            return Err(invalid(format!("{} needs a value on one line", quoted(key)), "`null` removes a setting"));
        }
        let source = Source::decode(SOURCE_NAME.to_owned(), format!("{key}: {text}").as_bytes())?;
        let log = Log::default();
        let line = Node::parse(&source, &log);
        log.finish()?;
        match line.as_ref().and_then(|line| line.get(key)) {
            Some(value) => Ok(Self { key: key.to_owned(), text: text.to_owned(), value: value.clone() }),
            None => Err(invalid(format!("{} is not a key", quoted(key)), "write one like weighting.caps.issuer.max")),
        }
    }

    pub(crate) fn key(&self) -> &str {
        &self.key
    }

    pub(crate) fn value(&self) -> &Node {
        &self.value
    }

    /// The value as it was given.
    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    fn path(&self) -> Vec<&str> {
        self.key.split('.').collect()
    }

    pub(super) fn is_parameter(&self) -> bool {
        self.key.starts_with("with.")
    }

    /// How many parts its key has.
    pub(super) fn depth(&self) -> usize {
        self.path().len()
    }

    /// Whether `index` can have this setting. `chain` is its file and all that it extends, nearest first.
    pub(super) fn applies_to(&self, index: &Index, chain: &[&Node], grammar: &Grammar) -> bool {
        let path = self.path();
        if !self.is_parameter() {
            return index.versions[0].syntax.allows(path[0]);
        }
        let is_declared = chain.iter().any(|file| find(file, &["parameters", path[1]]).is_some());
        is_declared && overridden::always(path[1], chain, grammar).is_none()
    }

    /// Reports a parameter that would change nothing as an error, and one that an amendment displaces as a warning.
    pub(super) fn check_parameter(&self, chain: &[&Node], grammar: &Grammar, log: &Log) -> Result<(), Diagnostic> {
        let name = self.path()[1];
        if let Some(idle) = overridden::always(name, chain, grammar) {
            return Err(self.fault(idle.message().to_owned()).fix("set that key instead"));
        }
        if let Some(warning) = overridden::by_amendment(name, chain, grammar) {
            log.add(warning);
        }
        Ok(())
    }

    /// Writes a parameter's value into the index's own `file`. A part of a value can be set only where the file has it.
    pub(super) fn set_parameter(&self, file: &mut Node) -> Result<(), Diagnostic> {
        let path = self.path();
        if path.len() > 2 && file.get("with").and_then(|with| with.get(path[1])).is_none() {
            let message = format!("this index gives no value of its own to `{}`", path[1]);
            return Err(self.fault(message).fix(format!("set the whole of with.{}", path[1])));
        }
        self.write(file, &path)
    }

    /// Changes `trees`, which are the rules of an index from each of `dates`. A part of a rule or a cap is set only while
    /// the index has that rule or cap.
    pub(super) fn apply(&self, trees: &mut [Node], dates: &[Date], grammar: &Grammar, log: &Log) {
        let path = self.path();
        let is_whole = |tree: &Node, length: usize| {
            let is_list = find(tree, &path[..length]).is_some_and(|node| matches!(node.content, Content::List(_)));
            is_list || grammar.is_replaced_whole(&path[..length])
        };
        // What is replaced whole when it is laid over the rules must be copied from them first.
        let whole = (1..=path.len()).find(|length| trees.iter().any(|tree| is_whole(tree, *length)));
        let whole = &path[..whole.unwrap_or(path.len())];
        let is_part = whole.len() < path.len() || self.value.is_null();
        let needs_whole = is_part && trees.iter().any(|tree| find(tree, whole).is_some());
        if needs_whole && !self.value.is_null() {
            let has_whole: Vec<bool> = trees.iter().map(|tree| find(tree, whole).is_some()).collect();
            self.report_gaps(&whole.join("."), &has_whole, dates, log);
        }
        for tree in trees {
            let current = find(tree, whole).cloned();
            if needs_whole && current.is_none() {
                continue;
            }
            let Some(mut layer) = log.keep(self.layer(whole, current)) else { return };
            if !grammar.file_validator().check(&mut layer, log) {
                return;
            }
            grammar.lay_over(tree, &layer, false, log);
        }
    }

    /// Warns of the periods in which the index lacks the rule or cap `whole`. `has_whole` has a flag for each of `dates`.
    fn report_gaps(&self, whole: &str, has_whole: &[bool], dates: &[Date], log: &Log) {
        let mut changes: Vec<(bool, Date)> = has_whole.iter().copied().zip(dates.iter().copied()).collect();
        changes.dedup_by_key(|(has_whole, _)| *has_whole);
        for (at, (_, from)) in changes.iter().enumerate().filter(|(_, (has_whole, _))| !has_whole) {
            let start = (at > 0).then(|| format!("from {from}"));
            let end = changes.get(at + 1).map(|(_, until)| format!("before {until}"));
            let period = Vec::from_iter(start.into_iter().chain(end)).join(" and ");
            let message = format!("`{}` has no effect {period}, when the index has no `{whole}`", self.key);
            let fix = format!("to have it throughout, set the whole of `{whole}`");
            log.add(Diagnostic::warning(Code::SuspectDefinition, message).fix(fix));
        }
    }

    /// A definition that says only this setting, within the `current` value at the path `whole`.
    fn layer(&self, whole: &[&str], current: Option<Node>) -> Result<Node, Diagnostic> {
        let mut layer = self.value.emptied();
        if let Some(current) = current {
            *self.entry(&mut layer, whole)? = current;
        }
        self.write(&mut layer, &self.path())?;
        let path = self.path();
        // Nothing removes a `null` from within a value that is replaced whole.
        if let Some((last, parent)) = path.split_last().filter(|_| self.value.is_null() && whole.len() < path.len()) {
            self.entry(&mut layer, parent)?.entries_mut().map(|map| map.shift_remove(*last));
        }
        Ok(layer)
    }

    fn write(&self, root: &mut Node, path: &[&str]) -> Result<(), Diagnostic> {
        *self.entry(root, path)? = self.value.clone();
        Ok(())
    }

    /// The value at `path`, with empty maps made on the way to it.
    fn entry<'n>(&self, node: &'n mut Node, path: &[&str]) -> Result<&'n mut Node, Diagnostic> {
        let Some((key, rest)) = path.split_first() else { return Ok(node) };
        let child = match &mut node.content {
            Content::Map(map) => Arc::make_mut(map).entry((*key).into()).or_insert_with(|| self.value.emptied()),
            Content::List(items) => {
                let fix = format!("give a number from 0 to {}", items.len().saturating_sub(1));
                let item = key.parse().ok().and_then(|at: usize| Arc::make_mut(items).get_mut(at));
                item.ok_or_else(|| self.fault(format!("this list has no item {}", quoted(key))).fix(fix))?
            }
            _ => return Err(self.fault(format!("there is no {} within a single value", quoted(key)))),
        };
        self.entry(child, rest)
    }

    fn fault(&self, message: String) -> Diagnostic {
        Diagnostic::error(Code::InvalidDefinition, message).at(self.value.key_position.place())
    }
}

fn find<'n>(node: &'n Node, path: &[&str]) -> Option<&'n Node> {
    path.iter().try_fold(node, |node, key| node.get(key))
}
