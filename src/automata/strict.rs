//! An equivalent strict model: each guard is one region, and exactly the point guards reset.
//!
//! Start from a deterministic model with one clock. Where the strict model resets and that one does
//! not, the two clocks drift apart by a whole number of units, so a state is a location together
//! with this *offset*. That makes about `locations × K` states, where the canonical acceptor, which
//! also splits them by region, has about `locations × K²/2`.
//!
//! The least K is used. Past it, the source is read at K + ½: the language cannot tell.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::determinise::ceilings;
use super::graph::{Numbering, live};
use super::{Language, Model, State, TooLarge, Transition};
use crate::time::Region;

const MAX_TRANSITIONS: usize = 1_000_000;
/// Guards looked at, which bounds the time where few of them can be met.
const MAX_WORK: usize = 100_000_000;
/// A name is repeated for every offset, so a model with longer ones is renamed.
const MAX_KEPT_NAME_BYTES: usize = 100;

impl Model {
    /// An equivalent strict deterministic model with the one clock `x`, whose constant is the least
    /// possible and so no greater than this model's.
    ///
    /// A deterministic model with one clock keeps its states' names: `fed+2` is `fed` with the
    /// original clock 2 ahead of the new one.
    pub fn strict(&self) -> Result<Self, TooLarge> {
        let language = Language::of(self)?;
        let short_names = self.states().iter().all(|state| state.name.len() <= MAX_KEPT_NAME_BYTES);
        let strict = if short_names && self.is_deterministic_with_one_clock() {
            Unfolding::of(self, language.least_k())?.into_model()
        } else {
            Unfolding::of(&language.compact()?, language.least_k())?.into_model()
        };
        Ok(strict.with_description(self.description().map(str::to_owned)))
    }

    fn is_deterministic_with_one_clock(&self) -> bool {
        let key = |transition: &Transition| ((transition.from, transition.letter), ticks(transition));
        let mut keys: Vec<_> = self.transitions().iter().map(key).collect();
        keys.sort_unstable();
        let apart =
            |[(source, (_, last)), (next_source, (first, _))]: &[_; 2]| source != next_source || last < first;
        self.clocks().len() == 1 && keys.array_windows().all(apart)
    }
}

/// The first and last clock value, in ticks, at which a one-clock transition is enabled.
fn ticks(transition: &Transition) -> (u32, u32) {
    transition.guard.first().map_or((0, u32::MAX), |(_, allowed)| allowed.ticks().into_inner())
}

struct Node {
    location: usize,
    /// In ticks, and even.
    offset: u32,
    /// Its transitions have been made for the regions from this one upward.
    unfolded_from: u32,
}

struct Unfolding<'a> {
    source: &'a Model,
    nodes: Vec<Node>,
    transitions: Vec<Transition>,
}

impl<'a> Unfolding<'a> {
    fn of(source: &'a Model, k: u32) -> Result<Self, TooLarge> {
        let (ceilings, regions) = (ceilings(source), 2 * k + 2);
        let mut nodes = vec![Node { location: source.initial(), offset: 0, unfolded_from: regions }];
        let mut numbering = Numbering::from((source.initial(), 0));
        let (mut transitions, mut work) = (Vec::new(), 0);
        // Each entry is a node, and a region that the clock can be in on arrival there.
        let mut arrivals = VecDeque::from([(0, 0)]);
        while let Some((from, earliest)) = arrivals.pop_front() {
            let Node { location, offset, unfolded_from } = nodes[from];
            if earliest >= unfolded_from {
                continue;
            }
            nodes[from].unfolded_from = earliest;
            let leaving = source.alphabet().letters().flat_map(|letter| source.leaving(location, letter));
            work += source.alphabet().names().len();
            for original in leaving.map(|&at| &source.transitions()[at]) {
                work += 1;
                let (first, last) = ticks(original);
                let Some(last) = last.checked_sub(offset) else { continue };
                for index in first.saturating_sub(offset).max(earliest)..=last.min(unfolded_from - 1) {
                    let region = Region::at(index, k);
                    let (ahead, clock) =
                        if region.is_point() { (offset + index, 0) } else { (offset, index) };
                    // Offsets that no guard ahead tells apart are one.
                    let ceiling = ceilings[original.to].next_multiple_of(2);
                    let offset = if original.reset.is_empty() { ahead.min(ceiling) } else { 0 };
                    let to = numbering.number((original.to, offset)) as usize;
                    if to == nodes.len() {
                        nodes.push(Node { location: original.to, offset, unfolded_from: regions });
                    }
                    arrivals.push_back((to, clock));
                    let reset = if region.is_point() { vec![0] } else { Vec::new() };
                    let guard = vec![(0, region.into())];
                    transitions.push(Transition { from, letter: original.letter, guard, reset, to });
                }
                TooLarge::check(transitions.len(), MAX_TRANSITIONS, "transitions in the strict model")?;
            }
            TooLarge::check(work, MAX_WORK, "steps to make it strict")?;
        }
        Ok(Self { source, nodes, transitions })
    }

    /// Leaves out the states from which no path leads to an accepting one.
    fn into_model(mut self) -> Model {
        let alive = self.alive();
        let kept = (0..self.nodes.len()).filter(|&node| node == 0 || alive[node]);
        let mut numbers = vec![0; self.nodes.len()];
        let (mut states, mut names) = (Vec::new(), FxHashSet::default());
        for node in kept {
            let Node { location, offset, .. } = self.nodes[node];
            let State { mut name, accepting } = self.source.states()[location].clone();
            if offset > 0 {
                name = format!("{name}+{}", offset / 2);
            }
            while !names.insert(name.clone()) {
                name.push('\'');
            }
            numbers[node] = states.len();
            states.push(State { name, accepting });
        }
        self.transitions.retain(|transition| alive[transition.to]);
        for transition in &mut self.transitions {
            (transition.from, transition.to) = (numbers[transition.from], numbers[transition.to]);
        }
        self.transitions
            .sort_unstable_by_key(|transition| (transition.from, transition.letter, ticks(transition)));
        Model::assemble(self.source.alphabet().clone(), vec!["x".into()], states, 0, self.transitions)
    }

    fn alive(&self) -> Vec<bool> {
        let accepts = |node: &Node| self.source.states()[node.location].accepting;
        let arcs = self.transitions.iter().map(|transition| (transition.from, transition.to));
        live(self.nodes.iter().map(accepts).collect(), arcs)
    }
}
