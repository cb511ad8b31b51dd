//! A general automaton as it was written, and the checks that turn it into an [`Automaton`].

use super::{Automaton, Edge, Observe, Trigger};
use crate::automata::interval::constant;
use crate::automata::review::Review;
use crate::automata::{Mistake, State, pointer_key, quoted};

/// All of an automaton but its edges, in names and texts that are not yet checked.
#[derive(Clone, Debug, Default)]
pub(crate) struct AutomatonDraft {
    pub description: Option<String>,
    pub observe: Observe,
    pub unit: Option<String>,
    pub whole_delays: bool,
    pub alphabet: Vec<String>,
    pub clocks: Vec<String>,
    pub initial: String,
    pub locations: Vec<State>,
}

/// An edge in names and texts. It needs either a letter or a timeout.
#[derive(Clone, Debug, Default)]
pub(crate) struct DraftEdge {
    pub from: String,
    pub letter: Option<String>,
    /// Clock names, each with the text of a constant. There must be exactly one.
    pub timeout: Option<Vec<(String, String)>>,
    /// Clock names, each with the text of an interval.
    pub guard: Vec<(String, String)>,
    pub reset: Vec<String>,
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
        let initial = review.location(&self.initial, || "/initial".into());
        let edges = edges.into_iter().enumerate();
        let edges = edges.map(|(at, edge)| edge.check(at, self.observe, &mut review)).collect();
        let alphabet = review.finish()?;

        let Self { description, observe, unit, whole_delays, clocks, mut locations, .. } = self;
        if observe == Observe::Outputs {
            locations.iter_mut().for_each(|location| location.accepting = false);
        }
        Ok(Automaton {
            alphabet,
            observe,
            whole_delays,
            unit,
            description,
            clocks,
            locations,
            initial,
            edges,
        })
    }
}

impl DraftEdge {
    fn check(self, at: usize, observe: Observe, review: &mut Review) -> Edge {
        let field = |name: &str| format!("/transitions/{at}/{name}");
        let from = review.location(&self.from, || field("from"));
        let trigger = self.trigger(at, review).unwrap_or(Trigger::Timeout { clock: 0, at: 0 });
        let guard = review.guard(&self.guard, field).unwrap_or_default();
        let reset = review.reset(&self.reset, field);
        match &self.output {
            Some(_) if observe == Observe::Verdicts => {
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
        Edge { from, trigger, guard, reset, output: self.output, to }
    }

    /// `None` after a mistake.
    fn trigger(&self, at: usize, review: &mut Review) -> Option<Trigger> {
        let place = |rest: &str| format!("/transitions/{at}{rest}");
        let (pointer, detail) = match (&self.letter, self.timeout.as_deref()) {
            (Some(letter), None) => return Some(Trigger::Letter(review.letter(letter, || place("/letter")))),
            (None, Some([(name, text)])) => {
                let pointer = || place(&format!("/timeout/{}", pointer_key(name)));
                let clock = review.clock(name, pointer);
                if let Some(at) = constant(text).ok().filter(|at| *at <= Automaton::MAX_CONSTANT) {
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
