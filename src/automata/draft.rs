//! A model as it was written, and the checks that turn it into a [`Model`].

use super::review::{Mistake, Review, quoted};
use super::{Interval, Model, State, Transition};
use crate::time::MAX_CONSTANT;

/// A model in names and texts, not yet checked.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Draft {
    /// Free text.
    pub description: Option<String>,
    /// The letters, in any order.
    pub alphabet: Vec<String>,
    /// The clocks' names.
    pub clocks: Vec<String>,
    /// The name of the initial location.
    pub initial: String,
    /// The locations.
    pub states: Vec<State>,
    /// The transitions.
    pub transitions: Vec<DraftTransition>,
}

/// A transition of a [`Draft`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DraftTransition {
    /// The name of the location that it leaves.
    pub from: String,
    /// The letter that it reads.
    pub letter: String,
    /// Clock names, each with the text of an [`Interval`].
    pub guard: Vec<(String, String)>,
    /// The names of the clocks that it resets.
    pub reset: Vec<String>,
    /// The name of the location that it enters.
    pub to: String,
}

impl Model {
    /// Checks a draft, and reports all of its mistakes together (the first 100).
    pub fn from_draft(draft: &Draft) -> Result<Self, Vec<Mistake>> {
        let mut review = Review::new(&draft.alphabet, &draft.clocks, &draft.states, MAX_CONSTANT);
        let initial = review.location(&draft.initial, || "/initial".into());
        let mut transitions = Vec::with_capacity(draft.transitions.len());
        for (at, transition) in draft.transitions.iter().enumerate() {
            let field = |name: &str| format!("/transitions/{at}/{name}");
            let from = review.location(&transition.from, || field("from"));
            let letter = review.letter(&transition.letter, || field("letter"));
            let guard = review.guard(&transition.guard, field);
            let reset = review.reset(&transition.reset, field);
            if guard.as_ref().is_some_and(|guard| !is_integer_reset(guard, &reset)) {
                let [from, letter, to] =
                    [&transition.from, &transition.letter, &transition.to].map(|name| quoted(name));
                let detail = format!(
                    "the transition from {from} on {letter} to {to} resets a clock, \
                     so its guard must allow only one value of some clock, as [2,2] does"
                );
                review.report(field("reset"), detail);
            }
            let to = review.location(&transition.to, || field("to"));
            transitions.push(Transition { from, letter, guard: guard.unwrap_or_default(), reset, to });
        }
        let (clocks, states) = (draft.clocks.clone(), draft.states.clone());
        let model = Self::assemble(review.finish()?, clocks, states, initial, transitions);
        Ok(model.with_description(draft.description.clone()))
    }
}

/// Whether a transition resets clocks only at whole times, which a point in its guard ensures.
pub(super) fn is_integer_reset(guard: &[(usize, Interval)], reset: &[usize]) -> bool {
    reset.is_empty() || guard.iter().any(|(_, interval)| interval.is_point())
}
