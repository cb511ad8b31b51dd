//! The names and strings of a graph, read and written.

use std::borrow::Cow;
use std::fmt::{self, Write};

/// Graphviz refuses a string past 16 kB, unless a backslash breaks its line.
const PIECE_CHARACTERS: usize = 1000;
const LONGEST_ENTITY: usize = 10;

/// A word, a quoted string or an HTML string, as it stands in the file. The default is an empty one.
#[derive(Clone, Copy, Default)]
pub struct Id<'a>(pub &'a str);

impl<'a> Id<'a> {
    pub fn html(self) -> Option<&'a str> {
        self.0.strip_prefix('<')?.strip_suffix('>')
    }

    /// Its first few hundred bytes, unless it is HTML.
    pub fn start(self) -> &'a str {
        if self.html().is_some() { "" } else { &self.0[..self.0.floor_char_boundary(256)] }
    }

    /// Its text without the quotes, if it is short and has no escapes.
    pub fn keyword(self) -> &'a str {
        self.start().trim_matches('"')
    }

    pub fn is_empty(self) -> bool {
        matches!(self.0, "" | "\"\"")
    }

    /// What it shows as a label, with `\n` between its lines.
    pub fn text(self) -> Cow<'a, str> {
        self.with_breaks('\n')
    }

    /// As [`Id::text`], with this character for each line break that is written as an escape.
    pub fn with_breaks(self, line_break: char) -> Cow<'a, str> {
        let Some(inner) = self.0.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) else {
            return self.0.into();
        };
        if !inner.contains(['"', '\\']) {
            return inner.into();
        }
        let (mut text, mut characters) = (String::new(), inner.chars());
        while let Some(character) = characters.next() {
            match character {
                // Up to the next of several strings that are joined with `+`.
                '"' => _ = characters.find(|&next| next == '"'),
                '\\' => match characters.next() {
                    Some('n' | 'l' | 'r') => text.push(line_break),
                    Some(escaped @ ('"' | '\\')) => text.push(escaped),
                    Some('\n') | None => {}
                    Some(other) => text.extend(['\\', other]),
                },
                _ => text.push(character),
            }
        }
        text.into()
    }
}

/// The text with XML's entities, such as `&lt;` and `&#47;`, as the characters that Graphviz draws for them.
pub fn without_entities(text: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some(start) = rest.find('&') {
        plain += &rest[..start];
        rest = &rest[start..];
        let end = rest.bytes().take(LONGEST_ENTITY).position(|byte| byte == b';');
        let entity = end.and_then(|end| Some((quick_xml::escape::unescape(&rest[..=end]).ok()?, end + 1)));
        let (character, length) = entity.unwrap_or(("&".into(), 1));
        plain += &character;
        rest = &rest[length..];
    }
    plain + rest
}

/// Displays as a quoted string that Graphviz shows letter for letter.
pub struct QuotedId<'a>(pub &'a str);

impl fmt::Display for QuotedId<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_char('"')?;
        for (at, character) in self.0.chars().enumerate() {
            if at > 0 && at % PIECE_CHARACTERS == 0 {
                out.write_str("\\\n")?;
            }
            match character {
                '"' | '\\' => write!(out, "\\{character}")?,
                '\n' => out.write_str("\\n")?,
                '&' => out.write_str("&amp;")?,
                _ => out.write_char(character)?,
            }
        }
        out.write_char('"')
    }
}

/// The statement that keeps a note. Graphviz drops comments when it rewrites a graph, but keeps attributes.
pub fn note(number: usize, text: &str) -> String {
    format!("note{number}={};", QuotedId(text))
}

pub fn is_note(key: &str) -> bool {
    key.strip_prefix("note").is_some_and(|number| number.parse::<usize>().is_ok())
}
