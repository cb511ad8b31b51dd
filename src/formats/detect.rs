//! Tells a file's format from its content, since a request has no file name.

use super::Format;

/// How much of a file is searched for the marks of a format that is not read.
const SEARCHED_BYTES: usize = 1_000_000;

pub enum Content {
    Empty,
    /// A format that is read: JSON, UPPAAL's XML, TChecker's or DOT.
    Readable(Format),
    /// What it is, and what to do instead.
    Unread(&'static str),
    Unknown,
}

pub fn detect(text: &str) -> Content {
    let code = without_leading_comments(text);
    let (word, rest) = code.split_at(code.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(code.len()));
    let start = &text[..text.floor_char_boundary(SEARCHED_BYTES)];
    let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
    let is_table = || {
        start.lines().any(|line| {
            let mut words = line.split_whitespace();
            matches!((words.next(), words.next()), (Some("LOCATION" | "STATE"), Some("LETTER" | "EVENT")))
        })
    };
    match text.trim_start().chars().next() {
        None => Content::Empty,
        Some('{') => Content::Readable(Format::Json),
        Some('<') if start.contains("<svg") && !start.contains("<nta") => {
            Content::Unread("an SVG picture, which is not read; use the model's JSON file")
        }
        Some('<') => Content::Readable(Format::Uppaal),
        _ if is_table() && !is("digraph") => {
            Content::Unread("a model's table, which is not read; use the model's JSON file")
        }
        _ if ["system", "process", "event", "clock"].contains(&word)
            && rest.trim_start().starts_with(':') =>
        {
            Content::Readable(Format::Tchecker)
        }
        _ if is("digraph") || is("strict") || is("graph") => Content::Readable(Format::Dot),
        _ if start.contains("process")
            && start.contains("state")
            && start.contains("init")
            && start.contains(';') =>
        {
            Content::Unread(
                "UPPAAL's text format (.xta or .ta), which is not read; open it in UPPAAL and save it as .xml",
            )
        }
        _ if ["E<>", "A[]", "A<>", "E[]"].iter().any(|query| code.starts_with(query)) => {
            Content::Unread("a file of UPPAAL queries (.q), which holds no model; use the .xml file")
        }
        _ => Content::Unknown,
    }
}

fn without_leading_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let end = match text.as_bytes() {
            [b'#', ..] | [b'/', b'/', ..] => text.find(['\n', '\r']),
            [b'/', b'*', ..] => text[2..].find("*/").map(|end| end + 4),
            _ => return text,
        };
        text = &text[end.unwrap_or(text.len())..];
    }
}
