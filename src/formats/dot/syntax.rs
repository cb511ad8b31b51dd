//! The nodes and arrows of a directed graph, with the few attributes that say something about a model.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::id::{self, Id};
use crate::formats::Fault;
use crate::formats::code::tokens::Token;
use crate::formats::notes::Notes;

const MAX_NODES: usize = 400_000;
pub const MAX_ARROWS: usize = 400_000;
const MAX_STRING_BYTES: usize = 32_000_000;

/// The attributes of a statement that say something about a model.
type Attributes<'a> = BTreeMap<&'a str, Id<'a>>;
const MEANINGFUL: [&str; 7] = ["label", "order", "peripheries", "resets", "shape", "style", "timers"];

#[derive(Clone, Copy, Default)]
pub struct Node<'a> {
    pub id: Id<'a>,
    pub line: usize,
    pub label: Id<'a>,
    pub timers: Id<'a>,
    pub is_point: bool,
    has_double_shape: bool,
    has_two_peripheries: bool,
}

impl<'a> Node<'a> {
    /// Its label, in which Graphviz writes `\N` for the node's own name.
    pub fn shown(&self) -> Id<'a> {
        if self.label.keyword() == r"\N" { self.id } else { self.label }
    }

    pub fn has_two_rings(&self) -> bool {
        self.has_double_shape || self.has_two_peripheries
    }
}

#[derive(Clone, Copy, Default)]
pub struct Arrow<'a> {
    pub line: usize,
    pub from: usize,
    pub to: usize,
    pub label: Id<'a>,
    pub order: Id<'a>,
    pub resets: Id<'a>,
}

#[derive(Default)]
pub struct Graph<'a> {
    pub name: Id<'a>,
    pub line: usize,
    pub tooltip: Option<Id<'a>>,
    /// Whether nodes are rounded by default, as they are in an export.
    pub is_rounded: bool,
    pub nodes: Vec<Node<'a>>,
    pub arrows: Vec<Arrow<'a>>,
    pub notes: Notes,
}

pub fn parse(source: &str) -> Result<Graph<'_>, Fault> {
    let mut parser = Parser { rest: source, line: 1, ..Parser::default() };
    parser.advance()?;
    parser.is_strict = parser.take("strict")?;
    parser.graph.line = parser.next_line;
    parser.expect("digraph")?;
    if parser.next != "{" {
        parser.graph.name = parser.id()?;
    }
    parser.expect("{")?;
    while !parser.take("}")? {
        parser.statement()?;
    }
    parser.take(";")?;
    if parser.next.is_empty() { Ok(parser.graph) } else { Err(parser.unexpected("nothing after the graph")) }
}

#[derive(Default)]
struct Parser<'a> {
    /// The next token, which is empty at the end, and its line.
    next: &'a str,
    next_line: usize,
    /// What follows that token, and the line on which it begins.
    rest: &'a str,
    line: usize,
    graph: Graph<'a>,
    positions: BTreeMap<Cow<'a, str>, usize>,
    default_node: Node<'a>,
    default_arrow: Arrow<'a>,
    /// A strict graph has one arrow from a node to another, which a later statement only changes.
    is_strict: bool,
    arrow_positions: BTreeMap<(usize, usize), usize>,
    /// Those that were merged into another count too.
    arrows_read: usize,
}

impl<'a> Parser<'a> {
    fn split_off(&mut self, length: usize) -> &'a str {
        let (text, rest) = self.rest.split_at(length);
        self.line += text.bytes().filter(|&byte| byte == b'\n').count();
        self.rest = rest;
        text
    }

    fn advance(&mut self) -> Result<&'a str, Fault> {
        loop {
            self.split_off(self.rest.len() - self.rest.trim_start().len());
            let line = self.line;
            let length = token_length(self.rest)
                .ok_or_else(|| Fault::new(line, "a string or a comment is never closed"))?;
            Fault::check(line, length, MAX_STRING_BYTES, "bytes in one string")?;
            let text = self.split_off(length);
            match text.strip_prefix("/*").map(|comment| comment.trim_end_matches("*/")) {
                Some(comment) => self.graph.notes.read(comment, line)?,
                None if text.starts_with("//") || text.starts_with('#') => {
                    self.graph.notes.read(text, line)?
                }
                None => {
                    self.next_line = line;
                    return Ok(std::mem::replace(&mut self.next, text));
                }
            }
        }
    }

    fn take(&mut self, text: &str) -> Result<bool, Fault> {
        if self.next.eq_ignore_ascii_case(text) { self.advance().map(|_| true) } else { Ok(false) }
    }

    fn unexpected(&self, wanted: &str) -> Fault {
        Token { text: self.next, line: self.next_line }.unexpected(wanted)
    }

    fn expect(&mut self, text: &str) -> Result<(), Fault> {
        if self.take(text)? { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    fn id(&mut self) -> Result<Id<'a>, Fault> {
        let is_id = self.next.starts_with(|c| is_in_word(c) || matches!(c, '"' | '<' | '-'))
            && !matches!(self.next, "->" | "--");
        if is_id { self.advance().map(Id) } else { Err(self.unexpected("a name or a string")) }
    }

    fn statement(&mut self) -> Result<(), Fault> {
        let line = self.next_line;
        if self.take(";")? || self.take(",")? {
            Ok(())
        } else if self.take("subgraph")? || self.next == "{" {
            Err(Fault::new(line, "subgraphs are not supported"))
        } else if self.take("graph")? {
            self.attributes(|parser, key, value| parser.describe_graph(key, value, line))
        } else if self.take("node")? {
            let attributes = self.meaningful_attributes()?;
            self.graph.is_rounded |=
                attributes.get("style").is_some_and(|style| style.keyword() == "rounded");
            describe_node(&mut self.default_node, &attributes);
            Ok(())
        } else if self.take("edge")? {
            self.meaningful_attributes()
                .map(|attributes| describe_arrow(&mut self.default_arrow, &attributes))
        } else {
            let first = self.id()?;
            if !self.take("=")? {
                return self.nodes_or_arrows(first, line);
            }
            self.id().and_then(|value| self.describe_graph(first.keyword(), value, line))
        }
    }

    fn describe_graph(&mut self, key: &str, value: Id<'a>, line: usize) -> Result<(), Fault> {
        if key == "tooltip" {
            self.graph.tooltip = Some(value);
        }
        if id::is_note(key) {
            self.graph.notes.read(&id::without_entities(&value.text()), line)
        } else {
            Ok(())
        }
    }

    fn nodes_or_arrows(&mut self, first: Id<'a>, line: usize) -> Result<(), Fault> {
        let (mut nodes, mut arrows) = (self.node_list(first, line)?, Vec::new());
        while self.take("->")? {
            let targets = self.id().and_then(|id| self.node_list(id, line))?;
            for (&from, &to) in nodes.iter().flat_map(|from| targets.iter().map(move |to| (from, to))) {
                arrows.push(self.arrow(from, to, line)?);
            }
            nodes = targets;
        }
        let attributes = self.meaningful_attributes()?;
        if arrows.is_empty() {
            nodes.iter().for_each(|&at| describe_node(&mut self.graph.nodes[at], &attributes));
        }
        arrows.iter().for_each(|&at| describe_arrow(&mut self.graph.arrows[at], &attributes));
        Ok(())
    }

    /// The positions of nodes that have commas between them.
    fn node_list(&mut self, first: Id<'a>, line: usize) -> Result<Vec<usize>, Fault> {
        let mut nodes = vec![self.node(first, line)?];
        while self.take(",")? {
            nodes.push(self.id().and_then(|id| self.node(id, line))?);
            Fault::check(line, nodes.len(), MAX_NODES, "nodes")?;
        }
        Ok(nodes)
    }

    /// The position of an arrow, which is new unless the graph is strict and has it already.
    fn arrow(&mut self, from: usize, to: usize, line: usize) -> Result<usize, Fault> {
        self.arrows_read += 1;
        Fault::check(line, self.arrows_read, MAX_ARROWS, "arrows")?;
        let next = self.graph.arrows.len();
        let position =
            if self.is_strict { *self.arrow_positions.entry((from, to)).or_insert(next) } else { next };
        if position == next {
            self.graph.arrows.push(Arrow { line, from, to, ..self.default_arrow });
        }
        Ok(position)
    }

    /// The position of a node, which is new if this is its first mention. Its ports are skipped.
    fn node(&mut self, id: Id<'a>, line: usize) -> Result<usize, Fault> {
        while self.take(":")? {
            self.id()?;
        }
        let position = *self.positions.entry(id.text()).or_insert(self.graph.nodes.len());
        if position == self.graph.nodes.len() {
            Fault::check(line, position + 1, MAX_NODES, "nodes")?;
            self.graph.nodes.push(Node { id, line, ..self.default_node });
        }
        Ok(position)
    }

    fn attributes(
        &mut self,
        mut set: impl FnMut(&mut Self, &'a str, Id<'a>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        while self.take("[")? {
            while !self.take("]")? {
                let key = self.id()?;
                let value = if self.take("=")? { self.id()? } else { Id::default() };
                set(self, key.keyword(), value)?;
                _ = self.take(",")? || self.take(";")?;
            }
        }
        Ok(())
    }

    fn meaningful_attributes(&mut self) -> Result<Attributes<'a>, Fault> {
        let mut attributes = Attributes::new();
        self.attributes(|_, key, value| {
            attributes.extend(MEANINGFUL.contains(&key).then_some((key, value)));
            Ok(())
        })?;
        Ok(attributes)
    }
}

fn describe_node<'a>(node: &mut Node<'a>, attributes: &Attributes<'a>) {
    for (&key, &value) in attributes {
        match key {
            "label" => node.label = value,
            "timers" => node.timers = value,
            "shape" => {
                (node.is_point, node.has_double_shape) =
                    (value.keyword() == "point", value.keyword().starts_with("double"))
            }
            "peripheries" => node.has_two_peripheries = value.keyword() == "2",
            _ => {}
        }
    }
}

fn describe_arrow<'a>(arrow: &mut Arrow<'a>, attributes: &Attributes<'a>) {
    for (&key, &value) in attributes {
        match key {
            "label" => arrow.label = value,
            "order" => arrow.order = value,
            "resets" => arrow.resets = value,
            _ => {}
        }
    }
}

fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || matches!(character, '_' | '.')
        || !(character.is_ascii() || character.is_whitespace())
}

/// The length of the token or comment that `text` begins with. `None` if it has no end.
fn token_length(text: &str) -> Option<usize> {
    Some(match text.as_bytes() {
        [] => 0,
        [b'/', b'/', ..] | [b'#', ..] => text.find('\n').unwrap_or(text.len()),
        [b'/', b'*', ..] => 4 + text[2..].find("*/")?,
        [b'-', b'>' | b'-', ..] => 2,
        [b'"', ..] => strings_length(text)?,
        [b'<', ..] => {
            let mut depths = text.bytes().scan(0, |depth, byte| {
                *depth += isize::from(byte == b'<') - isize::from(byte == b'>');
                Some(*depth)
            });
            1 + depths.position(|depth| depth == 0)?
        }
        [first, ..] => {
            let sign = usize::from(*first == b'-');
            (sign + text[sign..].find(|c| !is_in_word(c)).unwrap_or(text.len() - sign)).max(1)
        }
    })
}

/// The length of a quoted string, together with any that are joined to it by `+`.
fn strings_length(text: &str) -> Option<usize> {
    let mut rest = text;
    loop {
        let mut is_escaped = false;
        let end = rest[1..].bytes().position(|byte| {
            let ends = byte == b'"' && !is_escaped;
            is_escaped = byte == b'\\' && !is_escaped;
            ends
        });
        rest = &rest[end? + 2..];
        match rest.trim_start().strip_prefix('+').map(str::trim_start).filter(|next| next.starts_with('"')) {
            Some(next) => rest = next,
            None => return Some(text.len() - rest.len()),
        }
    }
}
