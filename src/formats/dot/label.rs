//! One line of an arrow's label in a graph of a timed model: `call / fire, x < 3 ms, x := 0, n += 1`.

use crate::automata::Model;
use crate::automata::general::{Automaton, Edge};
use crate::formats::escape::Quoted;
use crate::formats::notation::{self, Notation, SILENT};
use crate::formats::visible;

/// What may follow a letter or an output.
const SEPARATORS: [&str; 2] = [", ", " / "];
/// What else may stand next to a clock or a counter.
const SIGNS: [&str; 9] = [" < ", " ≤ ", " = ", " ≥ ", " > ", " := ", " += ", " -= ", " ∧ "];
const AFTER: &str = "after ";

pub fn notation(model: &Automaton) -> Notation<'_> {
    Notation::new(model, |name| spelled(name, &[])).with_variables(|name| spelled(name, &SIGNS)).unscaled()
}

/// A name that could be taken for a part of the notation is put in quotes, as a JSON string.
fn spelled(name: &str, signs: &[&str]) -> String {
    let padded = format!(" {name} ");
    let is_ambiguous = name.is_empty()
        || name.starts_with('"')
        || padded[1..].starts_with(AFTER)
        || visible(name) != name
        || SEPARATORS.iter().chain(signs).any(|sign| padded.contains(sign));
    if is_ambiguous { Quoted(name).to_string() } else { name.to_owned() }
}

pub fn write(notation: &Notation, edge: &Edge) -> String {
    notation::joined([notation.event(edge), notation.guard(edge), notation.updates(edge)], ", ")
}

#[derive(Default)]
pub struct Label {
    pub letter: Option<String>,
    pub timeout: Option<(String, u32)>,
    pub output: Option<String>,
    /// Clocks and counters, each with the text of an interval.
    pub guard: Vec<(String, String)>,
    pub reset: Vec<String>,
    /// Counters, each with the text of an amount.
    pub add: Vec<(String, String)>,
    /// The word after its constants, where no unit was known.
    pub unit: Option<String>,
}

/// `None` if the line is not in the notation.
pub fn read(line: &str, unit: Option<&str>) -> Option<Label> {
    let known = unit.map(|unit| format!(" {}", spelled(unit, &[])));
    let (mut cursor, mut label) = (Cursor { rest: line, unit: known.as_deref() }, Label::default());
    if cursor.take(AFTER) {
        let clock = cursor.name(&SIGNS)?;
        (cursor.take(" = ") || cursor.take(" ≤ ")).then_some(())?;
        label.timeout = Some((clock, cursor.number()?));
        cursor.take_unit();
        cursor.take(&format!(" {SILENT}"));
    } else {
        label.letter = Some(cursor.name(&[])?);
    }
    if cursor.take(" / ") {
        label.output = Some(cursor.name(&[])?);
    }
    while cursor.take(", ") || cursor.take(" ∧ ") {
        let parts = label.guard.len() + label.reset.len() + label.add.len();
        let name = cursor.name(&SIGNS).filter(|_| parts < 3 * Model::MAX_CLOCKS)?;
        if cursor.take(" := 0") {
            label.reset.push(name);
        } else if cursor.take(" += ") {
            label.add.push((name, cursor.number()?.to_string()));
        } else if cursor.take(" -= ") {
            label.add.push((name, format!("-{}", cursor.number()?)));
        } else {
            label.guard.push(cursor.bounds(name)?);
        }
    }
    label.unit = cursor.unit.filter(|_| unit.is_none()).map(|found| found.trim_start().to_owned());
    cursor.rest.is_empty().then_some(label)
}

struct Cursor<'a> {
    rest: &'a str,
    /// With the space before it.
    unit: Option<&'a str>,
}

impl Cursor<'_> {
    fn take(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    /// Where no unit is known, the first word that follows a constant is taken for it.
    fn take_unit(&mut self) {
        let word = self
            .rest
            .strip_prefix(' ')
            .map_or(0, |rest| rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()));
        self.unit = self.unit.or((word > 0).then(|| &self.rest[..1 + word]));
        if let Some(unit) = self.unit {
            self.take(unit);
        }
    }

    fn name(&mut self, signs: &[&str]) -> Option<String> {
        if self.rest.starts_with('"') {
            let mut strings = serde_json::Deserializer::from_str(self.rest).into_iter();
            let name = strings.next()?.ok()?;
            self.rest = &self.rest[strings.byte_offset()..];
            return Some(name);
        }
        let ends_here =
            |at: &usize| SEPARATORS.iter().chain(signs).any(|sign| self.rest[*at..].starts_with(sign));
        let end = self.rest.match_indices([',', ' ']).map(|(at, _)| at).find(ends_here);
        let (name, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest;
        (!name.is_empty()).then(|| name.to_owned())
    }

    fn number(&mut self) -> Option<u32> {
        let end = self.rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(self.rest.len());
        let (digits, rest) = self.rest.split_at(end);
        self.rest = rest;
        digits.parse().ok()
    }

    /// Takes ` < ` or ` ≤ `, and tells whether the bound is included.
    fn below(&mut self) -> Option<bool> {
        if self.take(" ≤ ") { Some(true) } else { self.take(" < ").then_some(false) }
    }

    /// The rest of `x < 4`, `x ≥ 2`, `x = 3` or `2 ≤ x < 4`, whose first name or number is `first`.
    fn bounds(&mut self, first: String) -> Option<(String, String)> {
        let bounds = if let Some(closed) = self.below() {
            let start = self.rest;
            self.between(&first, closed).or_else(|| {
                self.rest = start;
                Some((first, format!("[0,{}{}", self.number()?, if closed { ']' } else { ')' })))
            })?
        } else if self.take(" = ") {
            (first, format!("[{0},{0}]", self.number()?))
        } else {
            let opening = if self.take(" ≥ ") { '[' } else { self.take(" > ").then_some('(')? };
            (first, format!("{opening}{},inf)", self.number()?))
        };
        self.take_unit();
        Some(bounds)
    }

    fn between(&mut self, low: &str, from: bool) -> Option<(String, String)> {
        let (low, clock, to) = (low.parse::<u32>().ok()?, self.name(&SIGNS)?, self.below()?);
        let (opening, closing) = (if from { '[' } else { '(' }, if to { ']' } else { ')' });
        Some((clock, format!("{opening}{low},{}{closing}", self.number()?)))
    }
}
