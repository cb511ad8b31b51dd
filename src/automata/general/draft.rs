//! A general automaton as it was written, and the checks that turn it into an [`Automaton`].

use super::{Automaton, Counter, Edge, Observe, Trigger};
use crate::automata::interval::constant;
use crate::automata::review::Review;
use crate::automata::{Mistake, Model, State, pointer_key, quoted};

/// All of an automaton but its edges, in names and texts that are not yet checked.
#[derive(Clone, Debug, Default)]
pub(crate) struct AutomatonDraft {
    pub description: Option<String>,
    pub observe: Observe,
    pub unit: Option<String>,
    pub whole_delays: bool,
    pub alphabet: Vec<String>,
    pub clocks: Vec<String>,
    pub counters: Vec<DraftCounter>,
    pub initial: String,
    pub locations: Vec<State>,
}

/// A counter, with the texts of its numbers.
#[derive(Clone, Debug)]
pub(crate) struct DraftCounter {
    pub name: String,
    pub max: String,
    pub window: Option<String>,
}

/// An edge in names and texts. It needs either a letter or a timeout.
#[derive(Clone, Debug, Default)]
pub(crate) struct DraftEdge {
    pub from: String,
    pub letter: Option<String>,
    /// Names of variables, each with the text of a constant. There must be exactly one.
    pub timeout: Option<Vec<(String, String)>>,
    /// Names of variables, each with the text of an interval.
    pub guard: Vec<(String, String)>,
    pub reset: Vec<String>,
    /// Names of counters, each with the text of an amount.
    pub add: Vec<(String, String)>,
    pub output: Option<String>,
    pub to: String,
}

impl AutomatonDraft {
    /// Checks the draft with these edges, and reports all of the mistakes together (the first 100).
    pub fn check(self, edges: impl IntoIterator<Item = DraftEdge>) -> Result<Automaton, Vec<Mistake>> {
        let mut review = Review::new(&self.alphabet, &self.clocks, &self.locations, Automaton::MAX_CONSTANT);
        if self.unit.as_ref().is_some_and(|unit| unit.is_empty() || unit.len() > Automaton::MAX_UNIT_BYTES) {
            let detail =
                format!("a unit is a label of 1 to {} bytes, such as \"ms\"", Automaton::MAX_UNIT_BYTES);
            review.report("/unit".into(), detail);
        }
        let counters = self.check_counters(&mut review);
        let declared = Declared { observe: self.observe, clocks: self.clocks.len(), counters: &counters };
        let initial = review.location(&self.initial, || "/initial".into());
        let edges = edges.into_iter().enumerate();
        let edges = edges.map(|(at, edge)| edge.check(at, &declared, &mut review)).collect();
        let alphabet = review.finish()?;

        let Self { description, observe, unit, whole_delays, clocks, mut locations, .. } = self;
        if observe == Observe::Outputs {
            locations.iter_mut().for_each(|location| location.accepting = false);
        }
        let automaton = Automaton::assemble(alphabet, observe, clocks, locations, initial, edges);
        Ok(Automaton { whole_delays, unit, description, ..automaton }.with_counters(counters))
    }

    fn check_counters<'a>(&'a self, review: &mut Review<'a>) -> Vec<Counter> {
        if self.counters.is_empty() {
            return Vec::new();
        }
        if self.observe != Observe::Outputs || !self.whole_delays {
            let detail = r#"a model with counters needs "observe": "outputs" and "whole_delays": true"#;
            review.report("/counters".into(), detail.into());
        }
        if self.clocks.len() + self.counters.len() > Model::MAX_CLOCKS {
            let detail = format!("a model has at most {} clocks and counters together", Model::MAX_CLOCKS);
            review.report("/counters".into(), detail);
        }
        let check = |(DraftCounter { name, max, window }, position): (&'a DraftCounter, usize)| {
            let pointer = format!("/counters/{}", pointer_key(name));
            review.declare_counter(name, position, pointer.clone());
            let mut number = |field: &str, text: &str, least: u32| {
                bounded(text).filter(|number| *number >= least).unwrap_or_else(|| {
                    let (text, most) = (quoted(text), Automaton::MAX_CONSTANT);
                    let detail = format!("{text}: `{field}` must be a whole number from {least} to {most}");
                    review.report(format!("{pointer}/{field}"), detail);
                    least
                })
            };
            let max = number("max", max, 0);
            Counter { name: name.clone(), max, window: window.as_ref().map(|text| number("window", text, 1)) }
        };
        self.counters.iter().zip(self.clocks.len()..).map(check).collect()
    }
}

fn bounded(text: &str) -> Option<u32> {
    constant(text).ok().filter(|number| *number <= Automaton::MAX_CONSTANT)
}

/// What an edge is checked against, beside the names.
struct Declared<'a> {
    observe: Observe,
    clocks: usize,
    counters: &'a [Counter],
}

impl Declared<'_> {
    /// The counter with this name, and its position among the variables.
    fn counter(&self, name: &str, review: &Review) -> Option<(usize, &Counter)> {
        let variable = review.variable(name)?;
        Some((variable, self.counters.get(variable.checked_sub(self.clocks)?)?))
    }
}

impl DraftEdge {
    fn check(self, at: usize, declared: &Declared, review: &mut Review) -> Edge {
        let field = |name: &str| format!("/transitions/{at}/{name}");
        let from = review.location(&self.from, || field("from"));
        let trigger = self.trigger(at, declared, review).unwrap_or(Trigger::Timeout { clock: 0, at: 0 });
        let guard = review.guard(&self.guard, field).unwrap_or_default();
        let reset = review.reset(&self.reset, field);
        let add = self.additions(declared, review, field);
        match &self.output {
            Some(_) if declared.observe == Observe::Verdicts => {
                let detail = r#"a transition can have an output only in a model with "observe": "outputs""#;
                review.report(field("output"), detail.into());
            }
            Some(output) if output.len() > Automaton::MAX_OUTPUT_BYTES => {
                let detail = format!("an output has at most {} bytes", Automaton::MAX_OUTPUT_BYTES);
                review.report(field("output"), detail);
            }
            _ => {}
        }
        let to = review.location(&self.to, || field("to"));
        Edge { from, trigger, guard, reset, add, output: self.output, to }
    }

    /// In order, and without those of 0.
    fn additions(
        &self,
        declared: &Declared,
        review: &mut Review,
        field: impl Fn(&str) -> String,
    ) -> Vec<(usize, i32)> {
        let mut add: Vec<(usize, i32)> = Vec::new();
        for (name, text) in &self.add {
            let (sign, size) = text.strip_prefix('-').map_or((1, text.as_str()), |size| (-1, size));
            let detail = match (declared.counter(name, review), bounded(size).map(|size| sign * size as i32))
            {
                (None, _) if review.variable(name).is_some() => {
                    format!("{} is a clock, and only a counter can be added to", quoted(name))
                }
                (None, _) => format!("unknown counter {}", quoted(name)),
                (_, None) => format!(
                    "{}: an amount must be a whole number within ±{}",
                    quoted(text),
                    Automaton::MAX_CONSTANT
                ),
                (Some((_, counter)), Some(..0)) if counter.window.is_some() => {
                    "nothing can be subtracted from a counter with a `window`".to_owned()
                }
                (Some((variable, _)), _) if add.iter().any(|(other, _)| *other == variable) => {
                    "`add` names this counter twice".to_owned()
                }
                (Some((variable, _)), Some(amount)) => {
                    add.push((variable, amount));
                    continue;
                }
            };
            review.report(field(&format!("add/{}", pointer_key(name))), detail);
        }
        add.retain(|(_, amount)| *amount != 0);
        add.sort_unstable();
        add
    }

    /// `None` after a mistake.
    fn trigger(&self, at: usize, declared: &Declared, review: &mut Review) -> Option<Trigger> {
        let place = |rest: &str| format!("/transitions/{at}{rest}");
        let (pointer, detail) = match (&self.letter, self.timeout.as_deref()) {
            (Some(letter), None) => return Some(Trigger::Letter(review.letter(letter, || place("/letter")))),
            (None, Some([(name, _)]))
                if declared.counter(name, review).is_some_and(|(_, counter)| counter.window.is_none()) =>
            {
                let detail = "a timeout can name a counter only if that has a `window`";
                (place(&format!("/timeout/{}", pointer_key(name))), detail.into())
            }
            (None, Some([(name, text)])) => {
                let pointer = || place(&format!("/timeout/{}", pointer_key(name)));
                let clock = review.clock(name, pointer);
                if let Some(at) = bounded(text) {
                    return Some(Trigger::Timeout { clock, at });
                }
                let detail = format!(
                    "{}: a timeout's constant must be a whole number from 0 to {}; if you need a fraction, \
                     choose a smaller time unit",
                    quoted(text),
                    Automaton::MAX_CONSTANT
                );
                (pointer(), detail)
            }
            (None, Some(_)) => {
                (place("/timeout"), r#"a timeout names exactly one clock, as in {"x": 300}"#.into())
            }
            (None, None) => {
                (place(""), "missing field `letter`: a transition needs a `letter` or a `timeout`".into())
            }
            (Some(_), Some(_)) => (place(""), "a transition has a `letter` or a `timeout`, not both".into()),
        };
        review.report(pointer, detail);
        None
    }
}
