//! YAML as a tree that remembers where each key and value was written.
//!
//! The tree is built from parser events rather than by serde, which would lose positions, let a repeated key win,
//! expand aliases without limit and pass decimals through floating point.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;
use rust_decimal::Decimal;
use saphyr_parser::{Event, Parser, ScalarStyle, Span, StrInput};
use serde_json::Value as Json;

use super::source::{NO_BREAK_FIX, Source};
use crate::basics::diagnostic::{Code, Diagnostic, Log, Place};
use crate::basics::text::quoted;

const DEEPEST: usize = 32;
/// Counted with aliases expanded.
const MOST_NODES: usize = 50_000;
const MOST_TEXT: usize = 4 << 20;

#[derive(Clone, Debug)]
pub(crate) struct Position {
    pub source: Arc<Source>,
    pub line: usize,
    pub column: usize,
    pub width: usize,
}

impl Position {
    pub fn place(&self) -> Place {
        self.source.place(self.line, self.column, self.width)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub content: Content,
    pub position: Position,
    /// Where the key of this value is; the value's own position if it has no key.
    pub key_position: Position,
    /// Whether a faulty entry was removed from it, so that further complaints about it would be echoes.
    pub pruned: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Content {
    Null,
    Flag(bool),
    Number(Arc<str>),
    Text(Arc<str>),
    List(Arc<Vec<Node>>),
    Map(Arc<IndexMap<Arc<str>, Node>>),
}

impl Node {
    /// `None` if the text is not YAML. Every diagnostic goes to `log`.
    pub fn parse(source: &Arc<Source>, log: &Log) -> Option<Self> {
        let parser = Parser::new_from_str(&source.text);
        log.keep(Builder { source, parser, anchors: HashMap::new(), size: Size::default(), log }.document())
    }

    pub fn entries(&self) -> impl Iterator<Item = (&str, &Node)> {
        let map = if let Content::Map(map) = &self.content { Some(map.iter()) } else { None };
        map.into_iter().flatten().map(|(key, node)| (&**key, node))
    }

    pub fn entries_mut(&mut self) -> Option<&mut IndexMap<Arc<str>, Node>> {
        if let Content::Map(map) = &mut self.content { Some(Arc::make_mut(map)) } else { None }
    }

    pub fn items(&self) -> &[Node] {
        if let Content::List(items) = &self.content { items } else { &[] }
    }

    /// The entry of a map, or the item of a list by its number.
    pub fn get(&self, key: &str) -> Option<&Node> {
        match &self.content {
            Content::Map(map) => map.get(key),
            Content::List(items) => items.get(key.parse::<usize>().ok()?),
            _ => None,
        }
    }

    /// The node at `path`, or the deepest one on the way to it.
    pub fn nearest(&self, path: &[impl AsRef<str>]) -> &Node {
        match path.split_first().and_then(|(key, rest)| Some((self.get(key.as_ref())?, rest))) {
            Some((child, rest)) => child.nearest(rest),
            None => self,
        }
    }

    pub fn text(&self) -> Option<&str> {
        if let Content::Text(text) | Content::Number(text) = &self.content { Some(text) } else { None }
    }

    /// Calls `look` with it and each value below it, and the keys that lead there from `path`.
    pub fn visit<'n>(&'n self, path: &mut Vec<&'n str>, look: &mut impl FnMut(&[&'n str], &'n Node)) {
        look(path, self);
        self.items().iter().for_each(|item| item.visit(path, look));
        for (key, child) in self.entries() {
            path.push(key);
            child.visit(path, look);
            path.pop();
        }
    }

    pub fn size(&self) -> Size {
        let mut size = Size::default();
        self.visit(&mut Vec::new(), &mut |path, node| {
            let text = if let Content::Text(text) | Content::Number(text) = &node.content { text.len() } else { 0 };
            size.add(Size { nodes: 1, text: text + path.last().map_or(0, |key| key.len()), depth: 0 });
        });
        size
    }

    /// An empty map at this node's position.
    pub fn emptied(&self) -> Self {
        Self { content: Content::Map(Default::default()), pruned: false, ..self.clone() }
    }

    pub fn is_null(&self) -> bool {
        matches!(self.content, Content::Null)
    }

    pub fn is_map(&self) -> bool {
        matches!(self.content, Content::Map(_))
    }

    /// Where to point at this node: a scalar itself, or the key of a list or map.
    pub fn place(&self) -> Place {
        match self.content {
            Content::List(_) | Content::Map(_) | Content::Null => self.key_position.place(),
            _ => self.position.place(),
        }
    }

    /// Removes the faulty entry at `path`. A faulty item takes its whole list with it.
    pub fn prune(&mut self, path: &[String]) {
        let Some((key, rest)) = path.split_first() else { return };
        match &mut self.content {
            Content::Map(map) => {
                let map = Arc::make_mut(map);
                match map.get_mut(key.as_str()) {
                    Some(child) if rest.len() > usize::from(!child.is_map()) => child.prune(rest),
                    _ => {
                        map.shift_remove(key.as_str());
                        self.pruned = true;
                    }
                }
            }
            Content::List(items) => {
                if let Some(item) = key.parse().ok().and_then(|at: usize| Arc::make_mut(items).get_mut(at)) {
                    item.prune(rest);
                }
            }
            _ => {}
        }
    }

    /// As JSON, for the schema. A number too long for floating point is approximated.
    pub fn to_json(&self) -> Json {
        self.convert(false)
    }

    /// As JSON, with a number too long for floating point left as text.
    pub fn to_exact_json(&self) -> Json {
        self.convert(true)
    }

    fn convert(&self, exact: bool) -> Json {
        match &self.content {
            Content::Null => Json::Null,
            Content::Flag(flag) => (*flag).into(),
            Content::Text(text) => (**text).into(),
            Content::Number(text) => match (text.parse::<i64>(), text.parse::<f64>()) {
                (Ok(whole), _) => whole.into(),
                (_, Ok(float)) if float.fract() == 0.0 && text.len() <= 15 && float.abs() < 1e15 => {
                    (float as i64).into()
                }
                (_, Ok(float)) if !exact || parse_decimal(text) == parse_decimal(&float.to_string()) => float.into(),
                _ => (**text).into(),
            },
            Content::List(items) => items.iter().map(|item| item.convert(exact)).collect(),
            Content::Map(map) => {
                Json::Object(map.iter().map(|(k, node)| (k.to_string(), node.convert(exact))).collect())
            }
        }
    }
}

pub(crate) fn parse_decimal(text: &str) -> Option<Decimal> {
    if text.contains(['e', 'E']) { Decimal::from_scientific(text).ok() } else { text.parse().ok() }
}

pub(crate) fn to_yaml(value: &Json) -> String {
    // Any JSON value can be written as YAML.
    serde_yaml::to_string(value).unwrap_or_default()
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Size {
    nodes: usize,
    text: usize,
    depth: usize,
}

impl Size {
    pub fn add(&mut self, other: Self) {
        self.nodes += other.nodes;
        self.text += other.text;
    }

    /// The limit in words, if this is beyond what a file may come to.
    pub fn excess(self) -> Option<String> {
        (self.nodes > MOST_NODES || self.text > MOST_TEXT).then(|| format!("the limit of {MOST_NODES} values or 4 MiB"))
    }
}

struct Builder<'a> {
    source: &'a Arc<Source>,
    parser: Parser<'a, StrInput<'a>>,
    anchors: HashMap<usize, (Node, Size)>,
    size: Size,
    log: &'a Log,
}

impl<'a> Builder<'a> {
    fn next(&mut self) -> Result<(Event<'a>, Span), Diagnostic> {
        self.parser.next_event().unwrap_or(Ok((Event::StreamEnd, Span::default()))).map_err(|error| {
            let last_line = self.source.text.lines().count().max(1);
            if let Some(place) = self.source.misplaced_no_break_space() {
                return Diagnostic::error(Code::InvalidYaml, "this is not valid YAML").at(place).fix(NO_BREAK_FIX);
            }
            let line = error.marker().line().min(last_line);
            let (cause, fix) = super::syntax::in_plain_words(error.info(), &self.source.text, line);
            Diagnostic::error(Code::InvalidYaml, format!("this is not valid YAML: {cause}"))
                .at(self.source.place(line, error.marker().col() + 1, 1))
                .fix(fix)
        })
    }

    fn position(&self, span: Span) -> Position {
        let width =
            if span.end.line() == span.start.line() { span.end.col().saturating_sub(span.start.col()) } else { 1 };
        Position { source: self.source.clone(), line: span.start.line(), column: span.start.col() + 1, width }
    }

    fn document(mut self) -> Result<Node, Diagnostic> {
        let mut root = None;
        loop {
            match self.next()? {
                (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
                (Event::StreamEnd, _) => break,
                (event, span) => match (&root, self.node(event, span, 0)?) {
                    (_, node) if node.is_null() => {}
                    (None, node) => root = Some(node),
                    (Some(_), node) => {
                        let second = Diagnostic::error(Code::InvalidYaml, "a second YAML document starts here")
                            .at(node.position.place());
                        return Err(second.fix("give it a file of its own"));
                    }
                },
            }
        }
        let empty = || {
            Diagnostic::error(Code::InvalidYaml, "this file is empty")
                .at(self.source.place(1, 1, 1))
                .fix("remove the file")
        };
        root.ok_or_else(empty)
    }

    fn node(&mut self, event: Event<'a>, span: Span, depth: usize) -> Result<Node, Diagnostic> {
        let position = self.position(span);
        let before = self.size;
        self.size = Size { nodes: before.nodes + 1, text: before.text, depth };
        self.check_size(&position)?;
        let (content, anchor) = match event {
            Event::Scalar(text, style, anchor, tag) => {
                self.size.text += text.len();
                (scalar(&text, style == ScalarStyle::Plain && tag.is_none()), anchor)
            }
            Event::SequenceStart(anchor, _) => (self.list(depth)?, anchor),
            Event::MappingStart(anchor, _) => (self.map(depth)?, anchor),
            Event::Alias(anchor) => {
                let unfinished = || {
                    Diagnostic::error(Code::InvalidYaml, "this alias is inside the value it names").at(position.place())
                };
                let (node, size) = self.anchors.get(&anchor).ok_or_else(unfinished)?;
                self.size =
                    Size { nodes: before.nodes + size.nodes, text: before.text + size.text, depth: depth + size.depth };
                self.check_size(&position)?;
                (node.content.clone(), 0)
            }
            _ => (Content::Null, 0),
        };
        let node = Node { content, key_position: position.clone(), position, pruned: false };
        if anchor != 0 {
            let Size { nodes, text, depth: deepest } = self.size;
            let size = Size { nodes: nodes - before.nodes, text: text - before.text, depth: deepest - depth };
            self.anchors.insert(anchor, (node.clone(), size));
        }
        self.size.depth = self.size.depth.max(before.depth);
        Ok(node)
    }

    fn check_size(&self, position: &Position) -> Result<(), Diagnostic> {
        let message = match self.size {
            Size { depth, .. } if depth > DEEPEST => format!("values are nested deeper than the limit of {DEEPEST}"),
            size if let Some(limit) = size.excess() => format!("with its aliases expanded, this file is over {limit}"),
            _ => return Ok(()),
        };
        Err(Diagnostic::error(Code::LimitExceeded, message)
            .at(position.place())
            .fix("write it more simply; share rules through `extends`"))
    }

    fn list(&mut self, depth: usize) -> Result<Content, Diagnostic> {
        let mut items = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd | Event::StreamEnd, _) => return Ok(Content::List(Arc::new(items))),
                (event, span) => items.push(self.node(event, span, depth + 1)?),
            }
        }
    }

    fn map(&mut self, depth: usize) -> Result<Content, Diagnostic> {
        let mut map = IndexMap::<Arc<str>, Node>::new();
        loop {
            let key = match self.next()? {
                (Event::MappingEnd | Event::StreamEnd, _) => return Ok(Content::Map(Arc::new(map))),
                (event, span) => self.node(event, span, depth + 1)?,
            };
            let (event, span) = self.next()?;
            let mut value = self.node(event, span, depth + 1)?;
            value.key_position = key.position.clone();
            let name = key.text().ok_or_else(|| {
                Diagnostic::error(Code::InvalidYaml, "a key must be a plain name")
                    .at(key.position.place())
                    .fix("write `name: value`")
            })?;
            // Clause 3.10 is not clause 3.1.
            if let ("clause", Content::Number(text)) = (name, &value.content) {
                value.content = Content::Text(text.clone());
            }
            if let Some(first) = map.get(name) {
                let message =
                    format!("the key {} is repeated; it is first on line {}", quoted(name), first.key_position.line);
                self.log.add(
                    Diagnostic::error(Code::InvalidYaml, message).at(key.place()).fix("keep one, or rename the other"),
                );
            } else {
                map.insert(name.into(), value);
            }
        }
    }
}

/// Types a scalar as the YAML 1.2 core schema does, but with decimal numbers only.
fn scalar(text: &str, plain: bool) -> Content {
    let numeric = || text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
    match text {
        _ if !plain => Content::Text(text.into()),
        "" | "~" | "null" | "Null" | "NULL" => Content::Null,
        "true" | "True" | "TRUE" => Content::Flag(true),
        "false" | "False" | "FALSE" => Content::Flag(false),
        _ if numeric() && text.parse::<f64>().is_ok_and(f64::is_finite) => Content::Number(text.into()),
        _ => Content::Text(text.into()),
    }
}
