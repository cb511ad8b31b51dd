//! Exact comparison of two deterministic automata, by a search of the zone graph of both.

use std::borrow::Cow;

use super::zones::{Exploration, Step, Timing, Visit, ZoneGraph, over_approximate};
use super::{Automaton, AutomatonError, Observe};
use crate::automata::graph::live;
use crate::automata::quoted;
use crate::time::InputWord;

/// The work after which the search pauses to try for a quick proof of equivalence.
const FIRST_SEARCH: usize = 2_000_000;
const FIRST_SEARCH_PER_EDGE: usize = 20_000;

/// Which differences count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    Any,
    /// With verdicts, a word that only this side accepts: 0 is the left one.
    OnlyAcceptedBy(usize),
}

impl Automaton {
    /// A short word on which the two behave differently, or `None` if there is none. With verdicts, every
    /// input of the word has a letter. With outputs, the last one may only let time pass.
    ///
    /// The word's delays are as coarse as will do. If either side has whole delays, only those count. If
    /// the alphabets differ, the word is over their union, and each side has no edges for the new letters.
    ///
    /// # Errors
    ///
    /// If one is not deterministic or has endless timeouts, if they differ in what is observed or in their
    /// unit, or if the work would pass its limit. Also if one has counters, which [`Automaton::compare`] takes.
    pub fn difference(&self, other: &Self) -> Result<Option<InputWord>, AutomatonError> {
        let [left, right] = self.comparable_with(other)?;
        Pair::new(&left, &right)?.search(Goal::Any, Timing::Earliest, None)
    }

    /// As [`Automaton::difference`], with delays that the seed picks among those which show the difference.
    ///
    /// # Errors
    ///
    /// As [`Automaton::difference`].
    pub fn random_difference(&self, other: &Self, seed: u64) -> Result<Option<InputWord>, AutomatonError> {
        let [left, right] = self.comparable_with(other)?;
        let rng = &mut <rand_chacha::ChaCha8Rng as rand::SeedableRng>::seed_from_u64(seed);
        Pair::new(&left, &right)?.search(Goal::Any, Timing::Random { rng, slack: 3 }, None)
    }

    /// As [`Automaton::difference`] for two with one alphabet, but gives up after this much work.
    pub(crate) fn quick_difference(&self, other: &Self, work: usize) -> Option<InputWord> {
        Pair::new(self, other).ok()?.search(Goal::Any, Timing::Earliest, Some(work)).ok()?
    }

    /// Both automata over one alphabet.
    pub(crate) fn comparable_with<'a>(
        &'a self,
        other: &'a Self,
    ) -> Result<[Cow<'a, Self>; 2], AutomatonError> {
        let refuse = |reason: String| Err(AutomatonError::Incomparable(reason));
        if self.observe != other.observe {
            return refuse("one has outputs and the other has verdicts".to_owned());
        }
        if let Some((own, other)) = self.unit().zip(other.unit()).filter(|(own, other)| own != other) {
            return refuse(format!("one has the unit {} and the other {}", quoted(own), quoted(other)));
        }
        if self.alphabet == other.alphabet {
            return Ok([self, other].map(Cow::Borrowed));
        }
        let widen = |one: &Self, by: &Self| one.widened(&by.alphabet).map_err(AutomatonError::TooManyLetters);
        Ok([widen(self, other)?, widen(other, self)?].map(Cow::Owned))
    }

    /// For each location, whether some word may still be accepted from it, as far as the edges alone tell.
    pub(super) fn live_locations(&self) -> Vec<bool> {
        let is_goal = self.locations.iter().map(|at| at.accepting || self.observe == Observe::Outputs);
        live(is_goal.collect(), self.edges.iter().map(|edge| (edge.from, edge.to)))
    }
}

/// Two automata with one alphabet that observe the same.
pub(crate) struct Pair<'a> {
    automata: [&'a Automaton; 2],
    live: [Vec<bool>; 2],
    pub graph: ZoneGraph<'a>,
}

impl<'a> Pair<'a> {
    pub fn new(left: &'a Automaton, right: &'a Automaton) -> Result<Self, AutomatonError> {
        let graph = ZoneGraph::product(left, right, left.whole_delays || right.whole_delays)?;
        Ok(Self { automata: [left, right], live: [left, right].map(Automaton::live_locations), graph })
    }

    /// A short word that meets the goal. Each of its three stages may take `work`, or else the default.
    pub fn search(
        &self,
        goal: Goal,
        timing: Timing,
        work: Option<usize>,
    ) -> Result<Option<InputWord>, AutomatonError> {
        let at_start = self.automata.map(|automaton| automaton.locations[automaton.initial].accepting);
        if self.automata[0].observe == Observe::Verdicts && goal.is_met(at_start) {
            return Ok(Some(InputWord::new()));
        }
        let Some(path) = self.find_path(goal, work)? else { return Ok(None) };
        let mut word = self.graph.word(&path.iter().collect::<Vec<_>>(), timing)?;
        if path.last().is_some_and(|last| self.event_differs(goal, last)) {
            word.pop_if(|last| last.letter.is_none());
        }
        Ok(Some(word))
    }

    /// Most searches end soon. One that does not is often counting the turns of a periodic timer, which
    /// the over-approximation need not do to prove that there is no difference.
    pub fn find_path(&self, goal: Goal, work: Option<usize>) -> Result<Option<Vec<Step>>, AutomatonError> {
        let graph = &self.graph;
        let explore = || Exploration::new(graph).run(graph.start()?, |_, step| self.judge(goal, step));
        let edges: usize = self.automata.iter().map(|automaton| automaton.edges.len()).sum();
        let first = (FIRST_SEARCH + FIRST_SEARCH_PER_EDGE * edges).min(work.unwrap_or(usize::MAX));
        graph.allow(Some(first.min(200 * FIRST_SEARCH)));
        match explore() {
            Err(AutomatonError::TooLarge(_)) => {}
            finished => return finished,
        }
        graph.allow(work.or(Some(200 * FIRST_SEARCH)));
        if over_approximate(graph, graph.start()?, |_, step| self.judge(goal, step)) == Ok(false) {
            return Ok(None);
        }
        graph.allow(work);
        explore()
    }

    /// Stops at a step that meets the goal, and skips one after which none can.
    pub fn judge(&self, goal: Goal, step: &Step) -> Visit {
        let outputs = |side: usize| {
            step.timeouts(side).filter_map(move |at| self.automata[side].edges[at].output.as_ref())
        };
        if self.event_differs(goal, step) || !outputs(0).eq(outputs(1)) {
            return Visit::Stop;
        }
        let is_live = |side: usize| self.live[side].get(step.to.locations[side]) == Some(&true);
        let goes_on = match goal {
            Goal::Any => is_live(0) || is_live(1),
            Goal::OnlyAcceptedBy(side) => is_live(side),
        };
        if goes_on { Visit::Follow } else { Visit::Skip }
    }

    fn event_differs(&self, goal: Goal, step: &Step) -> bool {
        let edge = |side: usize| step.edges[side].map(|at| &self.automata[side].edges[at]);
        let output = |side| edge(side).and_then(|edge| edge.output.as_ref());
        let accepts = |side| edge(side).is_some_and(|edge| self.automata[side].locations[edge.to].accepting);
        match self.automata[0].observe {
            Observe::Outputs => output(0) != output(1),
            Observe::Verdicts => goal.is_met([accepts(0), accepts(1)]),
        }
    }
}

impl Goal {
    fn is_met(self, verdicts: [bool; 2]) -> bool {
        match self {
            Self::Any => verdicts[0] != verdicts[1],
            Self::OnlyAcceptedBy(side) => verdicts[side] && !verdicts[1 - side],
        }
    }
}
