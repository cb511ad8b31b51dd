//! Giving clocks to the values that locations remember, as a compiler gives registers to variables.
//!
//! Each location has numbered *registers*, and each edge says where its target's registers get their
//! values. A *web* is a set of registers that pass one value on, so they must be one clock. Two webs can
//! share a clock unless some location needs both.

use std::collections::BTreeSet;

use petgraph::unionfind::UnionFind;

use crate::automata::Model;
use crate::automata::general::{Automaton, Edge};
use crate::automata::graph::live;

/// For each register of an edge's target, the register of its source that it continues, or none for 0.
pub(super) type Sources = Vec<Option<usize>>;

/// The sources of each edge. They take the place of its resets.
#[derive(Clone)]
pub(super) struct Registers(pub Vec<Sources>);

impl Registers {
    /// Each clock is a register.
    pub fn of(automaton: &Automaton) -> Self {
        Self(automaton.edges.iter().map(|edge| sources_of(edge, automaton.clocks.len())).collect())
    }
}

pub(super) fn sources_of(edge: &Edge, clocks: usize) -> Sources {
    (0..clocks).map(|clock| (!edge.reset.contains(&clock)).then_some(clock)).collect()
}

/// The automaton with few clocks, and with only the resets that matter. `None` if some location would
/// need one clock for two values. Every location with an edge should be reachable.
pub(super) fn allocate(automaton: &Automaton, registers: Registers) -> Option<Automaton> {
    let mut flow = Flow::new(automaton, registers);
    flow.separate_copies()?;
    let (webs, web_of) = flow.webs()?;
    let colours = colour(&webs, automaton.locations.len())?;
    let clock = |location: usize, register: usize| colours[web_of[flow.slot(location, register)]];
    let edges = automaton.edges.iter().zip(&flow.sources).map(|(edge, sources)| {
        let zeroed = flow.live_registers(edge.to).filter(|&register| sources[register].is_none());
        let mut reset: Vec<usize> = zeroed.map(|register| clock(edge.to, register)).collect();
        reset.sort_unstable();
        let unreset = Edge { reset: Vec::new(), ..edge.clone() };
        Edge { reset, ..unreset.with_clocks(|register| clock(edge.from, register)) }
    });
    let clocks = (0..count(&colours)).map(clock_name).collect();
    Some(automaton.with_parts(clocks, edges.collect()))
}

fn clock_name(clock: usize) -> String {
    ["x", "y", "z", "u", "v", "w"]
        .get(clock)
        .map_or_else(|| format!("c{}", clock + 1), |name| (*name).to_owned())
}

/// Which registers are live, and how their values flow.
struct Flow<'a> {
    automaton: &'a Automaton,
    /// Registers for each location: the clocks, and as many again for copies.
    width: usize,
    sources: Vec<Sources>,
    is_live: Vec<bool>,
}

struct Web {
    locations: Vec<usize>,
    /// Its register in the first of its locations.
    register: usize,
    /// The constants that it is compared with, which stand for its meaning.
    constants: BTreeSet<u32>,
}

/// The registers that an edge compares with a constant, each with that constant.
fn uses(edge: &Edge) -> impl Iterator<Item = (usize, u32)> {
    edge.guard.iter().map(|(clock, values)| (*clock, values.constant())).chain(edge.timeout())
}

impl<'a> Flow<'a> {
    fn new(automaton: &'a Automaton, Registers(mut sources): Registers) -> Self {
        let width = 2 * automaton.clocks.len();
        sources.iter_mut().for_each(|sources| sources.resize(width, None));
        let mut flow = Self { automaton, width, sources, is_live: Vec::new() };
        let mut is_used = vec![false; automaton.locations.len() * width];
        for edge in &automaton.edges {
            uses(edge).for_each(|(register, _)| is_used[flow.slot(edge.from, register)] = true);
        }
        flow.is_live = live(is_used, flow.arcs());
        flow
    }

    fn slot(&self, location: usize, register: usize) -> usize {
        location * self.width + register
    }

    /// Each pair of slots of which the first passes its value to the second.
    fn arcs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.automaton.edges.iter().zip(&self.sources).flat_map(move |(edge, sources)| {
            let kept = sources.iter().enumerate();
            kept.filter_map(move |(target, source)| {
                Some((self.slot(edge.from, (*source)?), self.slot(edge.to, target)))
            })
        })
    }

    fn live_registers(&self, location: usize) -> impl Iterator<Item = usize> {
        (0..self.width).filter(move |&register| self.is_live[self.slot(location, register)])
    }

    /// No edge can copy a clock. Where one register feeds two, its location gets a twin of it instead,
    /// and so on backwards to the edges that reset both.
    fn separate_copies(&mut self) -> Option<()> {
        let edges = &self.automaton.edges;
        let mut twins: Vec<(usize, usize, usize)> = Vec::new();
        let mut pending: Vec<usize> = (0..edges.len()).collect();
        while let Some(at) = pending.pop() {
            let (from, mut taken) = (edges[at].from, Vec::new());
            for target in self.live_registers(edges[at].to).collect::<Vec<_>>() {
                let Some(source) = self.sources[at][target] else { continue };
                let own = twins.iter().filter(|twin| (twin.0, twin.1) == (from, source)).map(|twin| twin.2);
                let register =
                    match std::iter::once(source).chain(own).find(|register| !taken.contains(register)) {
                        Some(register) => register,
                        None => {
                            let twin = (0..self.width).find(|&free| !self.is_live[self.slot(from, free)])?;
                            self.is_live[from * self.width + twin] = true;
                            twins.push((from, source, twin));
                            for entering in (0..edges.len()).filter(|&entering| edges[entering].to == from) {
                                self.sources[entering][twin] = self.sources[entering][source];
                                pending.push(entering);
                            }
                            twin
                        }
                    };
                self.sources[at][target] = Some(register);
                taken.push(register);
            }
        }
        Some(())
    }

    /// The webs in the order in which they first appear, and the web of each live slot.
    fn webs(&self) -> Option<(Vec<Web>, Vec<usize>)> {
        let mut joined = UnionFind::new(self.is_live.len());
        self.arcs()
            .filter(|&(_, target)| self.is_live[target])
            .for_each(|(source, target)| _ = joined.union(source, target));
        let roots: Vec<usize> = joined.into_labeling();
        let mut webs: Vec<(usize, Web)> = Vec::new();
        let mut positions = vec![usize::MAX; roots.len()];
        for slot in (0..roots.len()).filter(|&slot| self.is_live[slot]) {
            let (location, register) = (slot / self.width, slot % self.width);
            if positions[roots[slot]] == usize::MAX {
                positions[roots[slot]] = webs.len();
                webs.push((roots[slot], Web { locations: Vec::new(), register, constants: BTreeSet::new() }));
            }
            let locations = &mut webs[positions[roots[slot]]].1.locations;
            (locations.last() != Some(&location)).then(|| locations.push(location))?;
        }
        for edge in &self.automaton.edges {
            for (register, constant) in uses(edge) {
                webs[positions[roots[self.slot(edge.from, register)]]].1.constants.insert(constant);
            }
        }
        webs.sort_by_key(|(_, web)| (web.locations[0], web.constants.last().copied()));
        webs.iter().enumerate().for_each(|(position, (root, _))| positions[*root] = position);
        Some((
            webs.into_iter().map(|(_, web)| web).collect(),
            roots.iter().map(|&root| positions[root]).collect(),
        ))
    }
}

fn count(colours: &[usize]) -> usize {
    colours.iter().max().map_or(0, |last| last + 1)
}

/// A clock for each web: as few as can be found, and of those ways one that keeps meanings apart.
fn colour(webs: &[Web], locations: usize) -> Option<Vec<usize>> {
    let kept = greedy(webs, locations, |web, clock, _| u8::from(clock != web.register));
    let lowest = greedy(webs, locations, |_, _, _| 0);
    let fewest = [kept, lowest].into_iter().flatten().min_by_key(|colours| count(colours))?;
    let by_meaning = greedy(webs, locations, |web, clock, meaning| match clock < count(&fewest) {
        true if !meaning.is_disjoint(&web.constants) => 0,
        true if meaning.is_empty() => 1,
        true => 2,
        false => 3,
    });
    Some(by_meaning.filter(|colours| count(colours) <= count(&fewest)).unwrap_or(fewest))
}

/// Gives each web the free clock of the least `rank`, which is also shown the constants that the clock
/// has met so far. Clocks are then numbered in the order of their first use.
fn greedy(
    webs: &[Web],
    locations: usize,
    rank: impl Fn(&Web, usize, &BTreeSet<u32>) -> u8,
) -> Option<Vec<usize>> {
    let mut in_use = vec![0_u64; locations];
    let mut meanings = vec![BTreeSet::new(); Model::MAX_CLOCKS];
    let mut order = Vec::new();
    let colours = webs.iter().map(|web| {
        let taken = web.locations.iter().fold(0, |taken, &location| taken | in_use[location]);
        let free = (0..Model::MAX_CLOCKS).filter(|clock| taken & (1 << clock) == 0);
        let clock = free.min_by_key(|&clock| rank(web, clock, &meanings[clock]))?;
        web.locations.iter().for_each(|&location| in_use[location] |= 1 << clock);
        meanings[clock].extend(&web.constants);
        if !order.contains(&clock) {
            order.push(clock);
        }
        order.iter().position(|&used| used == clock)
    });
    colours.collect()
}
