//! The checks that every kind of written model goes through: names, guards and resets.

use rustc_hash::FxHashMap;

use super::{Interval, IntervalError, Model, State};
use crate::time::{Alphabet, Letter};

const MAX_MISTAKES: usize = 100;

/// One thing that is wrong with a document.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{pointer}: {detail}")]
pub struct Mistake {
    /// Where, as a JSON pointer such as `/transitions/3/guard/x`.
    pub pointer: String,
    /// What, in plain words.
    pub detail: String,
}

/// Turns names into positions, and collects the mistakes that it meets. An unknown name is reported
/// and stands as position 0, so that checking goes on.
pub(super) struct Review<'a> {
    alphabet: &'a [String],
    max_constant: u32,
    letters: Positions<'a>,
    /// The clocks, and after them any counters.
    clocks: Positions<'a>,
    /// What a name in `clocks` is called.
    variable: &'static str,
    locations: Positions<'a>,
    mistakes: Vec<Mistake>,
}

type Positions<'a> = FxHashMap<&'a str, usize>;

impl<'a> Review<'a> {
    /// Checks what a model declares.
    pub fn new(
        alphabet: &'a [String],
        clocks: &'a [String],
        locations: &'a [State],
        max_constant: u32,
    ) -> Self {
        let mut sorted: Vec<&str> = alphabet.iter().take(Alphabet::MAX_LETTERS).map(String::as_str).collect();
        sorted.sort_unstable();
        let mut letters: Positions = alphabet.iter().map(|name| (name.as_str(), 0)).collect();
        letters.extend(sorted.into_iter().zip(0..));
        let (none, mistakes) = (Positions::default, Vec::new());
        let mut review = Self {
            alphabet,
            max_constant,
            letters,
            clocks: none(),
            variable: "clock",
            locations: none(),
            mistakes,
        };
        for error in Alphabet::mistakes(alphabet) {
            let place = error.position.map_or(String::new(), |at| format!("/{at}"));
            review.report(format!("/alphabet{place}"), error.to_string());
        }
        if clocks.len() > Model::MAX_CLOCKS {
            review.report("/clocks".into(), format!("a model has at most {} clocks", Model::MAX_CLOCKS));
        }
        review.clocks = review.declare("clock", clocks, |at| format!("/clocks/{at}"));
        let names = locations.iter().map(|location| &location.name);
        review.locations = review.declare("location", names, |at| format!("/states/{at}/name"));
        review
    }

    /// Lets guards and resets name a counter, which is the variable at this position.
    pub fn declare_counter(&mut self, name: &'a str, position: usize, pointer: String) {
        self.variable = "clock or counter";
        if name.is_empty() {
            self.report(pointer, "a counter's name cannot be empty".into());
        } else if self.clocks.insert(name, position).is_some() {
            self.report(pointer, format!("another clock or counter has the name {}", quoted(name)));
        }
    }

    pub fn variable(&self, name: &str) -> Option<usize> {
        self.clocks.get(name).copied()
    }

    pub fn report(&mut self, pointer: String, detail: String) {
        if self.mistakes.len() < MAX_MISTAKES {
            self.mistakes.push(Mistake { pointer, detail });
        }
    }

    /// The alphabet, if nothing was wrong.
    pub fn finish(self) -> Result<Alphabet, Vec<Mistake>> {
        Alphabet::new(self.alphabet).ok().filter(|_| self.mistakes.is_empty()).ok_or(self.mistakes)
    }

    fn declare(
        &mut self,
        kind: &str,
        names: impl IntoIterator<Item = &'a String>,
        pointer: impl Fn(usize) -> String,
    ) -> Positions<'a> {
        let mut known = Positions::default();
        for (at, name) in names.into_iter().enumerate() {
            if name.is_empty() {
                self.report(pointer(at), format!("a {kind}'s name cannot be empty"));
            } else if known.insert(name.as_str(), at).is_some() {
                self.report(pointer(at), format!("the {kind} {} is listed twice", quoted(name)));
            }
        }
        known
    }

    fn or_unknown(
        &mut self,
        found: Option<usize>,
        kind: &str,
        name: &str,
        pointer: impl Fn() -> String,
    ) -> usize {
        found.unwrap_or_else(|| {
            self.report(pointer(), format!("unknown {kind} {}", quoted(name)));
            0
        })
    }

    pub fn location(&mut self, name: &str, pointer: impl Fn() -> String) -> usize {
        self.or_unknown(self.locations.get(name).copied(), "location", name, pointer)
    }

    pub fn letter(&mut self, name: &str, pointer: impl Fn() -> String) -> Letter {
        Letter::at(self.or_unknown(self.letters.get(name).copied(), "letter", name, pointer))
    }

    pub fn clock(&mut self, name: &str, pointer: impl Fn() -> String) -> usize {
        self.or_unknown(self.variable(name), self.variable, name, pointer)
    }

    /// The guard in the order of the clocks, or `None` if a part of it cannot be read.
    pub fn guard(
        &mut self,
        written: &[(String, String)],
        field: impl Fn(&str) -> String,
    ) -> Option<Vec<(usize, Interval)>> {
        let mut guard: Vec<(usize, Interval)> = Vec::with_capacity(written.len());
        let mut readable = true;
        for (name, text) in written {
            let pointer = || field(&format!("guard/{}", pointer_key(name)));
            let clock = self.clock(name, pointer);
            let repeated = guard.iter().any(|(other, _)| *other == clock);
            match Interval::parse_within(text, self.max_constant) {
                Ok(_) if !self.clocks.contains_key(name.as_str()) => readable = false,
                Ok(_) if repeated => {
                    self.report(pointer(), format!("the guard names this {} twice", self.variable))
                }
                Ok(interval) => guard.push((clock, interval)),
                Err(error) => {
                    readable = false;
                    let detail = match error {
                        IntervalError::TooLarge => {
                            format!("an interval's ends are at most {}", self.max_constant)
                        }
                        _ => error.to_string(),
                    };
                    self.report(pointer(), format!("{}: {detail}", quoted(text)));
                }
            }
        }
        guard.sort_unstable();
        readable.then_some(guard)
    }

    /// The clocks in order, each once.
    pub fn reset(&mut self, names: &[String], field: impl Fn(&str) -> String) -> Vec<usize> {
        let names = names.iter().enumerate();
        let mut reset: Vec<usize> =
            names.map(|(at, name)| self.clock(name, || field(&format!("reset/{at}")))).collect();
        reset.sort_unstable();
        reset.dedup();
        reset
    }
}

/// A key as it is written in a JSON pointer.
pub(crate) fn pointer_key(key: &str) -> String {
    key.replace('~', "~0").replace('/', "~1")
}

/// A user's text in a message, cut short so that a huge name makes no huge error.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
