//! The least K whose acceptors can hold a language.
//!
//! A K-acceptor stops watching the time once K units pass without an event on an integer. So K fits
//! exactly when every such stretch ends in a state from which time never matters again, and the
//! least K is half the longest stretch of ticks that avoids those states.

use petgraph::visit::EdgeFiltered;

use super::{Language, Search, TooLarge, Witness};
use crate::budget::{self, Memory};
use crate::time::{Step, small, word_of};

/// What a node and an arc take in the graph of a language and in the search for its components.
const NODE_BYTES: usize = 96;
const ARC_BYTES: usize = 32;

impl Language {
    /// The least K for which a K-acceptor has this language.
    pub fn least_k(&self) -> u32 {
        Stretches::of(self).longest.map_or(0, |(ticks, _)| ticks.div_ceil(2))
    }

    /// Two words that every acceptor with this `k` treats alike and the language does not; none if
    /// `k` is large enough.
    pub fn witness_against(&self, k: u32) -> Result<Option<Witness>, TooLarge> {
        let stretches = Stretches::of(self);
        let Some((_, start)) = stretches.longest.filter(|(ticks, _)| ticks.div_ceil(2) > k) else {
            return Ok(None);
        };
        let mut path = Path { language: self, steps: stretches.search.steps_to(start), waited: 0, state: 0 };
        path.state = self.follow(0, &path.steps);
        for ticks in (1..=2 * k + 1).rev() {
            // Letters come only between integers, where they reset nothing.
            let odd = ticks.is_multiple_of(2);
            let lasts = |state| stretches.remaining(self.tick(state), !odd) >= Some(ticks - 1);
            if odd {
                path.read_until(lasts);
            }
            path.tick();
        }
        path.read_until(|state| self.tick(state) != state);

        // Both words have one small form, and exactly one of them is accepted.
        let suffix = self.separate(path.state, self.tick(path.state))?.unwrap_or_default();
        let [early, late] = [0, 1].map(|extra| {
            let mut suffix = suffix.clone();
            suffix.iter_mut().take(1).for_each(|first| first.ticks += path.waited + extra);
            word_of(&[&path.steps[..], &suffix].concat())
        });
        debug_assert_eq!(small(&early, k), small(&late, k));
        let accepted = self.contains(&early);
        Ok(Some(Witness::of(early, accepted, late)))
    }
}

/// A word under construction, and the state that it leads to.
struct Path<'a> {
    language: &'a Language,
    steps: Vec<Step>,
    waited: u32,
    state: u32,
}

impl Path<'_> {
    fn tick(&mut self) {
        self.waited += 1;
        self.state = self.language.tick(self.state);
    }

    /// Reads the fewest letters, with no time between them, that lead to a wanted state.
    fn read_until(&mut self, wanted: impl Fn(u32) -> bool) {
        let mut search = Search::from(self.state);
        let mut at = 0;
        while let Some(state) = search.get(at) {
            if wanted(state) {
                let letters = search.steps_to(at).into_iter();
                self.steps
                    .extend(letters.map(|step| Step::new(std::mem::take(&mut self.waited), step.letter)));
                self.state = state;
                return;
            }
            for letter in self.language.alphabet().letters() {
                search.reach(self.language.read(state, letter), at, Some(letter));
            }
            at += 1;
        }
    }
}

struct Stretches {
    /// For each state, on an integer and then between two: the most ticks after which time can still
    /// matter, with no letter read on an integer on the way.
    remaining: Vec<Option<u32>>,
    /// The longest stretch that starts with a strict clock at 0, and where in `search` it starts.
    longest: Option<(u32, usize)>,
    search: Search<(u32, bool)>,
    _memory: Memory,
}

impl Stretches {
    fn remaining(&self, state: u32, odd: bool) -> Option<u32> {
        self.remaining[2 * state as usize + usize::from(odd)]
    }

    fn of(language: &Language) -> Self {
        let _memory = Memory::of(language.bytes() + 2 * language.states().len() * size_of::<Option<u32>>());
        let (remaining, search) = (remaining_ticks(language), Search::from((0, false)));
        let mut stretches = Self { remaining, longest: None, search, _memory };
        // Waiting only shortens a stretch, so the longest starts right after an event.
        let mut at = 0;
        while let Some((state, odd)) = stretches.search.get(at) {
            let ticks = stretches.remaining(state, false).filter(|_| !odd);
            if ticks > stretches.longest.map(|(ticks, _)| ticks) {
                stretches.longest = ticks.map(|ticks| (ticks, at));
            }
            for letter in language.alphabet().letters() {
                stretches.search.reach((language.read(state, letter), odd), at, Some(letter));
            }
            stretches.search.reach((language.tick(state), !odd), at, None);
            at += 1;
        }
        stretches
    }
}

/// Longest paths over the pairs of a state and a parity. A path that can take a cycle with a tick has no
/// end, and counts as `u32::MAX`: no model has one, but a learner's guess can.
fn remaining_ticks(language: &Language) -> Vec<Option<u32>> {
    let node = |state: u32, odd: bool| 2 * state + u32::from(odd);
    let nodes = 2 * language.states().len();
    let mut memory = Memory::of(nodes * NODE_BYTES);
    let mut graph = petgraph::Graph::<(), ()>::with_capacity(nodes, nodes);
    (0..nodes).for_each(|_| _ = graph.add_node(()));
    let mut successors = Vec::new();
    for state in language.states() {
        successors.clear();
        successors.extend(language.alphabet().letters().map(|letter| language.read(state, letter)));
        successors.sort_unstable();
        successors.dedup();
        memory.add((successors.len() + 2) * ARC_BYTES);
        graph.extend_with_edges(successors.iter().map(|&next| (node(state, true), node(next, true))));
        graph
            .extend_with_edges([false, true].map(|odd| (node(state, odd), node(language.tick(state), !odd))));
    }
    let mut remaining = vec![None; graph.node_count()];
    // Components come successors first.
    let charged = EdgeFiltered::from_fn(&graph, |_| {
        budget::spend(1);
        true
    });
    for component in petgraph::algo::kosaraju_scc(&charged) {
        let from = |at: petgraph::graph::NodeIndex| {
            let state = (at.index() / 2) as u32;
            let onward = graph.neighbors(at).filter_map(|next| {
                let ticked = next.index() % 2 != at.index() % 2;
                remaining[next.index()].map(|ticks: u32| ticks.saturating_add(ticked.into()))
            });
            onward.max().or((language.tick(state) != state).then_some(0))
        };
        let has_tick = component.iter().any(|at| at.index() % 2 != component[0].index() % 2);
        let longest = component.iter().filter_map(|&at| from(at)).max();
        let longest = longest.map(|ticks| if has_tick { u32::MAX } else { ticks });
        component.iter().for_each(|at| remaining[at.index()] = longest);
    }
    remaining
}
