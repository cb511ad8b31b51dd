//! A model as it was written, and the checks that turn it into a [`Model`].

use rustc_hash::FxHashMap;

use super::{Interval, Model, State, Transition};
use crate::time::Alphabet;

/// A model in names and texts, not yet checked.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Draft {
    /// Free text.
    pub description: Option<String>,
    /// The letters, in any order.
    pub alphabet: Vec<String>,
    /// The clocks' names.
    pub clocks: Vec<String>,
    /// The name of the first state.
    pub initial: String,
    /// The states.
    pub states: Vec<State>,
    /// The transitions.
    pub transitions: Vec<DraftTransition>,
}

/// A transition of a [`Draft`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DraftTransition {
    /// The name of the state that it leaves.
    pub from: String,
    /// The letter that it reads.
    pub letter: String,
    /// Clock names, each with the text of an [`Interval`].
    pub guard: Vec<(String, String)>,
    /// The names of the clocks that it resets.
    pub reset: Vec<String>,
    /// The name of the state that it enters.
    pub to: String,
}

/// One thing that is wrong with a document.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{pointer}: {detail}")]
pub struct Mistake {
    /// Where, as a JSON pointer such as `/transitions/3/guard/x`.
    pub pointer: String,
    /// What, in plain words.
    pub detail: String,
}

impl Model {
    /// The most clocks that a model may have.
    pub const MAX_CLOCKS: usize = 32;

    /// Checks a draft, and reports all of its mistakes together (the first 100).
    pub fn from_draft(draft: &Draft) -> Result<Self, Vec<Mistake>> {
        let mut review = Review::default();
        for error in Alphabet::mistakes(&draft.alphabet) {
            let place = error.position.map_or(String::new(), |at| format!("/{at}"));
            review.report(format!("/alphabet{place}"), error.to_string());
        }
        if draft.clocks.len() > Self::MAX_CLOCKS {
            review.report("/clocks".into(), format!("a model has at most {} clocks", Self::MAX_CLOCKS));
        }
        let mut sorted: Vec<&str> = draft.alphabet.iter().map(String::as_str).collect();
        sorted.sort_unstable();
        let letters = Names { kind: "letter", known: sorted.into_iter().zip(0..).collect() };
        let clocks = review.declare("clock", &draft.clocks, |at| format!("/clocks/{at}"));
        let state_names = draft.states.iter().map(|state| &state.name);
        let states = review.declare("state", state_names, |at| format!("/states/{at}/name"));
        let initial = review.find(&states, &draft.initial, || "/initial".into());

        let mut parts = Vec::with_capacity(draft.transitions.len());
        for (at, transition) in draft.transitions.iter().enumerate() {
            let field = |name: &str| format!("/transitions/{at}/{name}");
            let from = review.find(&states, &transition.from, || field("from"));
            let letter = review.find(&letters, &transition.letter, || field("letter"));
            let (guard, reset) = review.clock_use(transition, &clocks, field);
            let to = review.find(&states, &transition.to, || field("to"));
            parts.push((from, letter, guard, reset, to));
        }

        let alphabet = Alphabet::new(&draft.alphabet).ok().filter(|_| review.mistakes.is_empty());
        let alphabet = alphabet.ok_or(review.mistakes)?;
        let transitions = parts.into_iter().map(|(from, letter, guard, reset, to)| Transition {
            from,
            letter: crate::time::Letter::at(letter),
            guard,
            reset,
            to,
        });
        let (clocks, states) = (draft.clocks.clone(), draft.states.clone());
        let model = Self::assemble(alphabet, clocks, states, initial, transitions.collect());
        Ok(model.with_description(draft.description.clone()))
    }
}

struct Names<'a> {
    kind: &'static str,
    known: FxHashMap<&'a str, usize>,
}

#[derive(Default)]
struct Review {
    mistakes: Vec<Mistake>,
}

impl Review {
    fn report(&mut self, pointer: String, detail: String) {
        if self.mistakes.len() < 100 {
            self.mistakes.push(Mistake { pointer, detail });
        }
    }

    fn declare<'a>(
        &mut self,
        kind: &'static str,
        names: impl IntoIterator<Item = &'a String>,
        pointer: impl Fn(usize) -> String,
    ) -> Names<'a> {
        let mut known = FxHashMap::default();
        for (at, name) in names.into_iter().enumerate() {
            if name.is_empty() {
                self.report(pointer(at), format!("a {kind}'s name cannot be empty"));
            } else if known.insert(name.as_str(), at).is_some() {
                self.report(pointer(at), format!("the {kind} {} is listed twice", quoted(name)));
            }
        }
        Names { kind, known }
    }

    /// An unknown name is reported and stands as 0, so that checking goes on.
    fn find(&mut self, names: &Names, name: &str, pointer: impl Fn() -> String) -> usize {
        names.known.get(name).copied().unwrap_or_else(|| {
            self.report(pointer(), format!("unknown {} {}", names.kind, quoted(name)));
            0
        })
    }

    fn clock_use(
        &mut self,
        transition: &DraftTransition,
        clocks: &Names,
        field: impl Fn(&str) -> String,
    ) -> (Vec<(usize, Interval)>, Vec<usize>) {
        let mut guard: Vec<(usize, Interval)> = Vec::new();
        let mut readable = true;
        for (name, text) in &transition.guard {
            let pointer = || field(&format!("guard/{}", name.replace('~', "~0").replace('/', "~1")));
            let reported = self.mistakes.len();
            let clock = self.find(clocks, name, pointer);
            let repeated = guard.iter().any(|(other, _)| *other == clock);
            match text.parse::<Interval>() {
                Ok(_) if self.mistakes.len() > reported => readable = false,
                Ok(_) if repeated => self.report(pointer(), "the guard names this clock twice".into()),
                Ok(interval) => guard.push((clock, interval)),
                Err(error) => {
                    readable = false;
                    self.report(pointer(), format!("{}: {error}", quoted(text)));
                }
            }
        }
        guard.sort_unstable();
        let names = transition.reset.iter().enumerate();
        let mut reset: Vec<usize> =
            names.map(|(at, name)| self.find(clocks, name, || field(&format!("reset/{at}")))).collect();
        reset.sort_unstable();
        reset.dedup();
        if readable && !reset.is_empty() && !guard.iter().any(|(_, interval)| interval.is_point()) {
            let [from, letter, to] =
                [&transition.from, &transition.letter, &transition.to].map(|name| quoted(name));
            let detail = format!(
                "the transition from {from} on {letter} to {to} resets a clock, \
                 so its guard must pin some clock to a point such as [2,2]"
            );
            self.report(field("reset"), detail);
        }
        (guard, reset)
    }
}

/// A user's text in a message, cut short so that a huge name makes no huge error.
fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
