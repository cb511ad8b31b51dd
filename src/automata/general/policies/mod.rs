//! Well-known policies, for describing a model in plain words. No learner may use them.
//!
//! Each policy is a function that fills in a [`Template`]: it chooses letters, times and variants, reads counts from
//! the model, and lists transitions and sentences. Every combination of choices is tried in turn. The first template
//! that is equivalent to the model gives the description.

mod failures;
mod fitting;
mod limiters;
mod template;
mod timers;

use std::fmt;

use super::{Automaton, Observe};
use fitting::Fitting;
use template::{Choices, Measures, Template};

/// Where two policies behave alike, as all limiters do with a limit of 1, the earlier one is named.
const POLICIES: [fn(&mut Template) -> Option<()>; 12] = [
    limiters::throttle,
    limiters::queue,
    limiters::fixed_window,
    limiters::sliding_window,
    limiters::token_bucket,
    limiters::pool,
    timers::debounce,
    timers::batcher,
    timers::time_to_live,
    timers::heartbeat,
    failures::circuit_breaker,
    failures::lockout,
];

/// A model with more transitions gets no description.
const MAX_EDGES: usize = 2000;

/// A well-known policy with its numbers and names. It displays as a few sentences.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Policy {
    /// The text before each value, and after the last. Two policies of one kind have the same.
    wording: Vec<String>,
    values: Vec<String>,
}

impl Policy {
    /// Sentences such as "900 s became 901 s". There are none if the later policy is of another kind.
    pub(crate) fn changes_to(&self, later: &Self) -> Vec<String> {
        let mut changes = Vec::new();
        for (old, new) in self.values.iter().zip(&later.values).filter(|_| self.wording == later.wording) {
            let change = format!("{old} became {new}");
            if old != new && !changes.contains(&change) {
                changes.push(change);
            }
        }
        changes
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values = self.values.iter().map(String::as_str).chain([""]);
        self.wording.iter().zip(values).try_for_each(|(text, value)| write!(out, "{text}{value}"))
    }
}

impl Automaton {
    /// The well-known policy, such as a token bucket or a debounce, that [`Automaton::compare`] finds it equivalent
    /// to. `None` if there is none, or if a few seconds of work do not find it.
    pub fn policy(&self) -> Option<Policy> {
        (self.observe == Observe::Outputs && self.edges.len() <= MAX_EDGES).then_some(())?;
        self.check_deterministic().ok()?;
        let simulator = self.simulator();
        let (measures, mut fitting) = (Measures::of(&simulator)?, Fitting::to(&simulator));
        for policy in POLICIES {
            let mut choices = Choices::default();
            loop {
                let mut template = Template::new(&measures, &mut choices);
                if policy(&mut template).is_some()
                    && let Some(found) = template.finish().and_then(|candidate| fitting.fit(candidate))
                {
                    return Some(found);
                }
                if !choices.advance() {
                    break;
                }
            }
        }
        None
    }
}
