//! The `@…` comments that carry what UPPAAL, TChecker and DOT have no place for.

use std::collections::{BTreeMap, BTreeSet};

use super::Fault;
use super::escape::Quoted;
use crate::automata::general::{Counter, DraftCounter};

const MAX_NOTES: usize = 1_000_000;
const MAX_BYTES: usize = 48_000_000;
const ACCEPTING: &str = "@accepting";

pub fn description(text: &str) -> String {
    format!("@description {}", Quoted(text))
}

pub fn name(identifier: &str, name: &str) -> String {
    format!("@name {identifier} {}", Quoted(name))
}

pub fn on_time(unit: Option<&str>, whole_delays: bool) -> impl Iterator<Item = String> + use<> {
    let unit = unit.map(|unit| format!("@unit {}", Quoted(unit)));
    unit.into_iter().chain(whole_delays.then(|| "@whole_delays".to_owned()))
}

/// `@counter 200 "n"`, and with a window `@counter 200/60000 "n"`.
pub fn counter(counter: &Counter) -> String {
    let window = counter.window.map_or(String::new(), |window| format!("/{window}"));
    format!("@counter {}{window} {}", counter.max, Quoted(&counter.name))
}

/// A note such as `@accepting a, b`.
pub fn list<'a>(keyword: &str, identifiers: impl Iterator<Item = &'a String>) -> String {
    let identifiers: Vec<&str> = identifiers.map(String::as_str).collect();
    format!("{keyword} {}", identifiers.join(", ")).trim_end().to_owned()
}

/// The identifiers that follow a note's keyword.
pub struct List {
    text: String,
    pub line: usize,
    /// The keyword is in the middle of a comment, which may be prose about such notes.
    pub is_in_prose: bool,
}

impl List {
    pub fn identifiers(&self) -> impl Iterator<Item = &str> {
        let words = self.text.split(|c: char| c == ',' || c == ';' || c.is_whitespace());
        words.filter(|word| !word.is_empty())
    }
}

/// The identifiers in some lists, each of which must be of this `kind`.
pub fn listed<'n>(
    lists: &'n [List],
    kind: &str,
    is_known: impl Fn(&str) -> bool,
) -> Result<BTreeSet<&'n str>, Fault> {
    let mut listed = BTreeSet::new();
    for list in lists {
        for identifier in list.identifiers() {
            if !is_known(identifier) {
                return Err(Fault::new(
                    list.line,
                    format!("this note names `{identifier:.100}`, which is not {kind}"),
                ));
            }
            listed.insert(identifier);
        }
    }
    Ok(listed)
}

#[derive(Default)]
pub struct Notes {
    pub description: Option<String>,
    pub unit: Option<String>,
    pub whole_delays: bool,
    /// The template to read if none is chosen.
    pub template: Option<String>,
    pub accepting: Vec<List>,
    /// With one of these notes, even an empty one, the model has outputs.
    pub outputs: Vec<List>,
    /// The events of a TChecker file that nobody sees.
    pub silent: Vec<List>,
    /// What a Mealy machine has in place of no output.
    pub no_output: Option<String>,
    /// The letters that a graph does not show.
    pub letters: Vec<String>,
    /// The counters of a graph.
    pub counters: Vec<DraftCounter>,
    names: BTreeMap<String, String>,
    count: usize,
    bytes: usize,
}

impl Notes {
    /// Reads the text of a comment that begins on `line`. Whatever is no note is just a comment.
    pub fn read(&mut self, comment: &str, line: usize) -> Result<(), Fault> {
        self.read_about(comment, line, "")
    }

    /// As [`Notes::read`], for a comment on a location, to which `@accepting` alone refers.
    pub fn read_about(&mut self, comment: &str, line: usize, location: &str) -> Result<(), Fault> {
        let mut lines = comment.split('\n').zip(line..).filter(|(text, _)| text.contains('@'));
        lines.try_for_each(|(text, line)| self.read_line(text, line, location))
    }

    fn read_line(&mut self, text: &str, line: usize, location: &str) -> Result<(), Fault> {
        self.count += 1;
        Fault::check(line, self.count, MAX_NOTES, "comments with an `@`")?;
        self.bytes += text.len() + location.len();
        Fault::check(line, self.bytes, MAX_BYTES, "bytes in comments with an `@`")?;
        let text = text.trim_start_matches(|c: char| matches!(c, '*' | '/' | '#') || c.is_whitespace());
        let (keyword, rest) = first_word(text.trim_end());
        let string = || serde_json::from_str::<String>(rest).ok();
        let list = |text: &str, is_in_prose| List { text: text.to_owned(), line, is_in_prose };
        match keyword.strip_suffix(':').unwrap_or(keyword) {
            // People write these two in prose as well.
            "@description" => self.description = string().or(self.description.take()),
            "@name" if rest.contains('"') => {
                let (identifier, name) = first_word(rest);
                let name = serde_json::from_str(name)
                    .map_err(|_| Fault::new(line, r#"expected `@name identifier "a JSON string"`"#))?;
                self.names.insert(identifier.to_owned(), name);
            }
            "@unit" => self.unit = string().or_else(|| only_word(rest)),
            "@whole_delays" => self.whole_delays = true,
            "@template" => self.template = only_word(rest),
            "@no_output" => self.no_output = string(),
            "@letter" => self.letters.extend(string()),
            "@counter" => self.counters.extend(read_counter(rest)),
            "@outputs" => self.outputs.push(list(rest, false)),
            "@silent" => self.silent.push(list(rest, false)),
            ACCEPTING if rest.is_empty() => self.accepting.push(list(location, false)),
            ACCEPTING => self.accepting.push(list(rest, false)),
            _ => {
                let rest = text.split_once(ACCEPTING).map(|(_, rest)| rest.trim_start_matches(':'));
                self.accepting.extend(rest.map(|rest| list(rest.trim_end().trim_end_matches('.'), true)));
            }
        }
        Ok(())
    }

    /// The name that an identifier stands for.
    pub fn name<'n>(&'n self, identifier: &'n str) -> &'n str {
        self.names.get(identifier).map_or(identifier, String::as_str)
    }
}

fn read_counter(text: &str) -> Option<DraftCounter> {
    let (numbers, name) = first_word(text);
    let (max, window) = numbers.split_once('/').map_or((numbers, None), |(max, window)| (max, Some(window)));
    Some(DraftCounter {
        name: serde_json::from_str(name).ok()?,
        max: max.into(),
        window: window.map(Into::into),
    })
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

fn only_word(text: &str) -> Option<String> {
    (!text.is_empty() && !text.contains(char::is_whitespace)).then(|| text.to_owned())
}
