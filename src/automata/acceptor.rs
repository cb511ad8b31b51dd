//! The canonical K-acceptor: the paper's minimal automaton, in its one fixed order.
//!
//! Its states are the reachable pairs of a [`Language`] state and a region. The language's automaton
//! is minimal, so no two pairs can be merged. Transitions are computed as they are read.

use super::graph::Numbering;
use super::{Language, Model, State, TooLarge, Transition, Witness};
use crate::time::{Alphabet, Letter, MAX_CONSTANT, Region, Step, Word};

/// The smallest complete, strict, deterministic automaton of a language in which each state has one
/// region. States are numbered breadth first from the initial state, 0.
#[derive(Clone, Debug)]
pub struct Acceptor {
    language: Language,
    k: u32,
    nodes: Vec<Node>,
    numbers: Numbering<(u32, u32)>,
    transition_count: usize,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    state: u32,
    clock: u32,
    reached: Option<(u32, Step)>,
}

/// A state of an [`Acceptor`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AcceptorState {
    /// Whether a word that ends here is accepted.
    pub accepting: bool,
    /// Where the clock is on arrival.
    pub region: Region,
    /// A word with the fewest events that ends here.
    pub access: Word,
}

/// A transition of an [`Acceptor`]. It resets the clock exactly when its guard is a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AcceptorTransition {
    /// The number of the state that it leaves.
    pub from: usize,
    /// The letter that it reads.
    pub letter: Letter,
    /// The clock values that it is for.
    pub guard: Region,
    /// The number of the state that it enters.
    pub to: usize,
}

/// Why there is no acceptor.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AcceptorError {
    /// The language needs a larger K.
    #[error("k is too small: the least that fits is {least_k}")]
    KTooSmall {
        /// The least K that fits.
        least_k: u32,
        /// Two words that every acceptor with the K asked for treats alike.
        witness: Witness,
    },
    /// Past [`Acceptor::MAX_TRANSITIONS`] or [`MAX_CONSTANT`].
    #[error(transparent)]
    TooLarge(#[from] TooLarge),
}

impl Language {
    /// The canonical acceptor for this `k`.
    pub fn acceptor(&self, k: u32) -> Result<Acceptor, AcceptorError> {
        TooLarge::check(k as usize, MAX_CONSTANT as usize, "as its constant K")?;
        if let Some(witness) = self.witness_against(k)? {
            return Err(AcceptorError::KTooSmall { least_k: self.least_k(), witness });
        }
        let start = Node { state: 0, clock: 0, reached: None };
        let size = |node: Node| self.alphabet().names().len() * (2 * k + 2 - node.clock) as usize;
        let mut nodes = vec![start];
        let mut numbers = Numbering::from((0, 0));
        let (mut transition_count, mut access_events) = (size(start), 0);
        let mut depths = vec![0];
        let mut at = 0;
        while let Some(&node) = nodes.get(at) {
            for (letter, guard, (state, clock)) in moves(self, k, node) {
                TooLarge::check(transition_count, Acceptor::MAX_TRANSITIONS, "transitions in the acceptor")?;
                if numbers.number((state, clock)) as usize == nodes.len() {
                    let reached = Some((at as u32, Step::new(guard.index() - node.clock, letter)));
                    nodes.push(Node { state, clock, reached });
                    depths.push(depths[at] + 1);
                    access_events += depths[at] + 1;
                    transition_count += size(nodes[nodes.len() - 1]);
                }
            }
            TooLarge::check(
                access_events,
                Acceptor::MAX_TRANSITIONS,
                "events in the acceptor's access words",
            )?;
            at += 1;
        }
        Ok(Acceptor { language: self.clone(), k, nodes, numbers, transition_count })
    }
}

/// A node's transitions in canonical order, each with the state and clock that it leads to.
fn moves(language: &Language, k: u32, node: Node) -> impl Iterator<Item = (Letter, Region, (u32, u32))> {
    language.alphabet().letters().flat_map(move |letter| {
        (node.clock..=2 * k + 1).scan(node.state, move |state, ticks| {
            let guard = Region::at(ticks, k);
            let next = language.read(*state, letter);
            *state = language.tick(*state);
            Some((letter, guard, (next, if guard.is_point() { 0 } else { ticks })))
        })
    })
}

impl Acceptor {
    /// The most transitions that an acceptor may have.
    pub const MAX_TRANSITIONS: usize = 10_000_000;

    /// The largest constant in its guards.
    pub fn k(&self) -> u32 {
        self.k
    }

    /// The letters.
    pub fn alphabet(&self) -> &Alphabet {
        self.language.alphabet()
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.nodes.len()
    }

    /// The number of transitions.
    pub fn transition_count(&self) -> usize {
        self.transition_count
    }

    /// The states, in order.
    pub fn states(&self) -> impl ExactSizeIterator<Item = AcceptorState> {
        self.nodes.iter().map(|node| {
            let back = std::iter::successors(node.reached, |(from, _)| self.nodes[*from as usize].reached);
            let mut access: Word = back.map(|(_, step)| step.event()).collect();
            access.reverse();
            let region = Region::at(node.clock, self.k);
            AcceptorState { accepting: self.language.is_accepting(node.state), region, access }
        })
    }

    /// The transitions: by state, then by letter, then by region from the state's own upward.
    pub fn transitions(&self) -> impl Iterator<Item = AcceptorTransition> {
        self.nodes.iter().enumerate().flat_map(move |(from, &node)| {
            moves(&self.language, self.k, node).map(move |(letter, guard, target)| AcceptorTransition {
                from,
                letter,
                guard,
                to: self.numbers.find(&target).expect("every target was numbered") as usize,
            })
        })
    }

    /// The acceptor as a model, with states `q0`, `q1`, ….
    pub fn to_model(&self) -> Model {
        let states = self.nodes.iter().enumerate().map(|(number, node)| State {
            name: format!("q{number}"),
            accepting: self.language.is_accepting(node.state),
        });
        let transitions =
            self.transitions().map(|AcceptorTransition { from, letter, guard, to }| Transition {
                from,
                letter,
                guard: vec![(0, guard.into())],
                reset: if guard.is_point() { vec![0] } else { Vec::new() },
                to,
            });
        Model::assemble(self.alphabet().clone(), vec!["x".into()], states.collect(), 0, transitions.collect())
    }
}
