//! An index of the elements of an XML document, with their lines.
//!
//! It takes 12 bytes for an element, and texts and attributes are decoded only when they are asked
//! for. The tree of `roxmltree` 0.21 takes about 72 bytes for an element, which is 430 MB at the limit on
//! elements, and the limits on depth, attributes and text could be checked only after it was built.

use std::borrow::Cow;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::formats::Fault;
use crate::formats::code::tokens::Tokens;
use crate::formats::text::with_newlines;

/// A UPPAAL file nests about six deep.
const MAX_DEPTH: usize = 32;
/// More than the largest export has.
const MAX_ELEMENTS: usize = 6_000_000;
const MAX_TEXT_BYTES: usize = 32_000_000;
const MAX_TAG_BYTES: usize = 65_536;
const MAX_ATTRIBUTES: usize = 64;
/// The name under which a comment is an element. Only those with an `@` are kept.
pub const COMMENT: &str = "!--";

pub struct Document<'a> {
    source: &'a str,
    /// In the order of their start tags.
    nodes: Vec<Node>,
    root: usize,
}

struct Node {
    /// Where its start tag begins in the source.
    start: u32,
    line: u32,
    /// The position of the first node that is not within it.
    end: u32,
}

#[derive(Clone, Copy)]
pub struct Element<'a> {
    document: &'a Document<'a>,
    position: usize,
}

/// An element's text, and the line on which that begins.
pub struct Text<'a> {
    pub text: Cow<'a, str>,
    pub line: usize,
}

impl<'a> Document<'a> {
    /// Entities that a document defines itself are refused, and none is fetched.
    pub fn parse(source: &'a str) -> Result<Self, Fault> {
        Fault::check(1, source.len(), u32::MAX as usize, "bytes")?;
        let malformed =
            |line, why: &dyn std::fmt::Display| Fault::new(line, format!("not well-formed XML: {why}"));
        let mut document = Self { source, nodes: Vec::new(), root: 0 };
        let mut reader = Reader::from_str(source);
        reader.config_mut().expand_empty_elements = true;
        // The open elements, each with the bytes of its text so far.
        let mut open: Vec<(usize, usize)> = Vec::new();
        let (mut line, mut root) = (1, None);
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|error| {
                malformed(line + breaks(source, start, reader.error_position() as usize), &error)
            })?;
            let length = reader.buffer_position() as usize - start;
            let position = document.nodes.len();
            let node = Node { start: start as u32, line: line as u32, end: position as u32 + 1 };
            match &event {
                Event::Start(_) if open.len() == MAX_DEPTH => {
                    return Err(Fault::new(line, format!("elements nest more than {MAX_DEPTH} deep")));
                }
                Event::Start(_) if open.is_empty() && root.replace(position).is_some() => {
                    return Err(malformed(line, &"a second root element"));
                }
                Event::Start(tag) => {
                    Fault::check(line, length, MAX_TAG_BYTES, "bytes in one tag")?;
                    let attributes = check_attributes(tag).map_err(|why| malformed(line, &why))?;
                    Fault::check(line, attributes, MAX_ATTRIBUTES, "attributes in one tag")?;
                    document.nodes.push(node);
                    open.push((position, 0));
                }
                Event::End(_) => {
                    let (closed, _) = open.pop().ok_or_else(|| malformed(line, &"a stray end tag"))?;
                    document.nodes[closed].end = position as u32;
                }
                Event::Comment(text) if text.contains('@') => {
                    Fault::check(line, length, MAX_TEXT_BYTES, "bytes in one comment")?;
                    document.nodes.push(node);
                }
                Event::GeneralRef(name) => _ = resolve(name).map_err(|why| malformed(line, &why))?,
                Event::Eof => break,
                _ => {}
            }
            Fault::check(line, document.nodes.len(), MAX_ELEMENTS, "elements")?;
            // White space between elements is no text that anyone asks for.
            let is_blank = matches!(&event, Event::Text(text) if text.trim_ascii().is_empty());
            let is_text = matches!(event, Event::Text(_) | Event::CData(_) | Event::GeneralRef(_));
            if let Some((_, bytes)) = open.last_mut().filter(|_| is_text && !is_blank) {
                *bytes += length;
                Fault::check(line, *bytes, MAX_TEXT_BYTES, "bytes of text in one element")?;
            }
            line += breaks(source, start, start + length);
        }
        if let Some(&(position, _)) = open.last() {
            let element = Element { document: &document, position };
            return Err(malformed(element.line(), &format_args!("<{}> is never closed", element.name())));
        }
        document.root = root.ok_or_else(|| malformed(line, &"there is no element"))?;
        Ok(document)
    }

    pub fn root(&self) -> Element<'_> {
        Element { document: self, position: self.root }
    }

    /// The comments before and after the root element.
    pub fn outer_comments(&self) -> impl Iterator<Item = Element<'_>> {
        let positions = (0..self.root).chain(self.nodes[self.root].end as usize..self.nodes.len());
        positions.map(|position| Element { document: self, position })
    }
}

/// The line ends from `start` up to `end`, be they `\n`, `\r\n` or `\r`.
fn breaks(source: &str, start: usize, end: usize) -> usize {
    let bytes = source.as_bytes();
    let ends_line =
        |&at: &usize| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
    (start..end.min(bytes.len())).filter(ends_line).count()
}

/// Counts them, up to one past the limit.
fn check_attributes(tag: &BytesStart<'_>) -> Result<usize, quick_xml::Error> {
    let mut attributes = tag.attributes().take(MAX_ATTRIBUTES + 1);
    attributes.try_fold(0, |count, attribute| {
        attribute?.normalized_value(XmlVersion::Implicit1_0).map(|_| count + 1)
    })
}

fn resolve(reference: &BytesRef<'_>) -> Result<Cow<'static, str>, String> {
    match reference.resolve_char_ref().map_err(|error| error.to_string())? {
        Some(character) => Ok(character.to_string().into()),
        None => resolve_xml_entity(reference)
            .map(Cow::from)
            .ok_or_else(|| format!("unknown entity &{:.100};", &**reference)),
    }
}

impl<'a> Element<'a> {
    fn node(self) -> &'a Node {
        &self.document.nodes[self.position]
    }

    /// The source from its start tag on.
    fn source(self) -> &'a str {
        &self.document.source[self.node().start as usize..]
    }

    pub fn line(self) -> usize {
        self.node().line as usize
    }

    pub fn name(self) -> &'a str {
        let tag = &self.source()[1..];
        let mut words = tag.split(|c: char| c.is_ascii_whitespace() || c == '/' || c == '>');
        if tag.starts_with(COMMENT) { COMMENT } else { words.next().unwrap_or_default() }
    }

    /// Empty if there is no such attribute.
    pub fn attribute(self, name: &str) -> String {
        let Ok(Event::Start(tag) | Event::Empty(tag)) = Reader::from_str(self.source()).read_event() else {
            return String::new();
        };
        let found = tag.attributes().flatten().find(|attribute| attribute.key.0 == name);
        found
            .and_then(|found| Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned()))
            .unwrap_or_default()
    }

    /// Its own text, without that of its children, and with `\n` for every line end.
    pub fn text(self) -> Text<'a> {
        let mut reader = Reader::from_str(self.source());
        let (mut text, mut depth) = match reader.read_event() {
            Ok(Event::Start(_)) => (Cow::default(), 1),
            Ok(Event::Comment(text)) => (text.into_inner(), 0),
            _ => (Cow::default(), 0),
        };
        let line = self.line() + depth * breaks(self.source(), 0, reader.buffer_position() as usize);
        while depth > 0 {
            match reader.read_event() {
                Ok(Event::Start(_)) => depth += 1,
                Ok(Event::End(_)) => depth -= 1,
                Ok(Event::Text(more)) if depth == 1 => text += more.into_inner(),
                Ok(Event::CData(more)) if depth == 1 => text += more.into_inner(),
                Ok(Event::GeneralRef(name)) if depth == 1 => text += resolve(&name).unwrap_or_default(),
                Ok(Event::Eof) | Err(_) => break,
                Ok(_) => {}
            }
        }
        Text { text: with_newlines(text), line }
    }

    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        let within =
            move |position: usize| (position < self.node().end as usize).then_some(Self { position, ..self });
        std::iter::successors(within(self.position + 1), move |child| within(child.node().end as usize))
    }

    /// The element itself and everything within it.
    pub fn subtree(self) -> impl Iterator<Item = Self> {
        (self.position..self.node().end as usize).map(move |position| Self { position, ..self })
    }

    pub fn all(self, name: &'a str) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(move |child| child.name() == name)
    }

    pub fn first(self, name: &'a str) -> Option<Self> {
        self.all(name).next()
    }

    /// The trimmed text of its `<name>`, if that is not empty.
    pub fn given_name(self) -> Option<String> {
        Some(self.first("name")?.text().text.trim().to_owned()).filter(|name| !name.is_empty())
    }
}

impl Text<'_> {
    pub fn tokens(&self) -> Result<Tokens<'_>, Fault> {
        Tokens::of(&self.text, self.line)
    }
}
