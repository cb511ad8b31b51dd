//! A small tree of XML elements that remember their lines.

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::Fault;

/// A UPPAAL file nests about six deep.
const MAX_DEPTH: usize = 32;
/// More than the largest export has.
const MAX_ELEMENTS: usize = 6_000_000;

#[derive(Debug, Default)]
pub struct Element {
    pub name: String,
    pub line: usize,
    /// The line on which `text` begins.
    pub text_line: usize,
    pub text: String,
    pub children: Vec<Element>,
    attributes: Vec<(String, String)>,
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Element> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn first(&self, name: &str) -> Option<&Element> {
        self.children.iter().find(|child| child.name == name)
    }
}

/// The root element. Entities that a document defines itself are refused, and none is fetched.
pub fn parse(document: &str) -> Result<Element, Fault> {
    let document = document.replace("\r\n", "\n").replace('\r', "\n");
    let breaks: Vec<u64> = document.match_indices('\n').map(|(at, _)| at as u64).collect();
    let line_at = |position: u64| 1 + breaks.partition_point(|&at| at < position);
    let malformed = |line, why: String| Fault::new(line, format!("not well-formed XML: {why}"));

    let mut reader = Reader::from_str(&document);
    reader.config_mut().expand_empty_elements = true;
    let mut current = Element::default();
    let (mut parents, mut elements) = (Vec::new(), 0);
    loop {
        let line = line_at(reader.buffer_position());
        let event = reader
            .read_event()
            .map_err(|error| malformed(line_at(reader.error_position()), error.to_string()))?;
        match event {
            Event::Start(_) if parents.len() == MAX_DEPTH => {
                return Err(Fault::new(line, format!("elements nest more than {MAX_DEPTH} deep")));
            }
            Event::Start(_) if elements == MAX_ELEMENTS => {
                return Err(Fault::new(line, format!("too large: more than {MAX_ELEMENTS} elements")));
            }
            Event::Start(tag) => {
                elements += 1;
                let opened = Element {
                    name: tag.name().0.to_owned(),
                    line,
                    text_line: line_at(reader.buffer_position()),
                    attributes: attributes(&tag).map_err(|why| malformed(line, why.to_string()))?,
                    ..Element::default()
                };
                parents.push(std::mem::replace(&mut current, opened));
            }
            Event::End(_) => {
                let parent = parents.pop().ok_or_else(|| malformed(line, "a stray end tag".into()))?;
                let closed = std::mem::replace(&mut current, parent);
                current.children.push(closed);
            }
            Event::Text(text) => current.text.push_str(&text.into_inner()),
            Event::CData(text) => current.text.push_str(&text.into_inner()),
            Event::GeneralRef(name) => {
                current.text.push_str(&resolve(&name).map_err(|why| malformed(line, why))?);
            }
            Event::Eof if !parents.is_empty() => {
                return Err(malformed(current.line, format!("<{}> is never closed", current.name)));
            }
            Event::Eof => {
                let mut roots = current.children.into_iter();
                return match (roots.next(), roots.next()) {
                    (Some(root), None) => Ok(root),
                    (_, Some(second)) => Err(malformed(second.line, "a second root element".into())),
                    (None, None) => Err(malformed(line, "there is no element".into())),
                };
            }
            _ => {}
        }
    }
}

fn attributes(tag: &BytesStart<'_>) -> Result<Vec<(String, String)>, quick_xml::Error> {
    tag.attributes()
        .map(|attribute| {
            let attribute = attribute?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
            Ok((attribute.key.0.to_owned(), value.into_owned()))
        })
        .collect()
}

fn resolve(reference: &BytesRef<'_>) -> Result<String, String> {
    match reference.resolve_char_ref().map_err(|error| error.to_string())? {
        Some(character) => Ok(character.into()),
        None => resolve_xml_entity(reference)
            .map(str::to_owned)
            .ok_or_else(|| format!("unknown entity &{};", &**reference)),
    }
}
