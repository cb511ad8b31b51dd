//! Finding edges that could as well lead elsewhere, or reset other clocks.
//!
//! An edge can be redirected if, for all values with which it fires, the automaton behaves from the new
//! target as it does from the old. That is tested on the zone graph of the automaton with itself, but only
//! for a while, so each proposal must still be checked.

use rustc_hash::FxHashMap;

use super::allocation::{Registers, Sources, allocate, sources_of};
use super::boxes::{effect, union};
use super::reachable::Reachable;
use crate::automata::general::ceilings::Ceilings;
use crate::automata::general::compare::{Goal, Pair};
use crate::automata::general::outgoing::Outgoing;
use crate::automata::general::zones::{Constraint, Exploration, Node, Visit, Zone};
use crate::automata::general::{Automaton, AutomatonError, Observe};
use crate::automata::graph::live;

/// An edge is tested with at most this many of the zones in which it fires.
const MAX_ZONES_TESTED: usize = 12;
/// The most ways of filling a location's clocks that are tried for one edge.
const MAX_ASSIGNMENTS: usize = 256;

/// A location, and where its clocks get their values. The position after the last location rejects.
#[derive(Clone)]
struct Entry {
    location: usize,
    sources: Sources,
}

/// New targets for some edges, by position. No position stands for the start of every run.
#[derive(Clone)]
pub(super) struct Redirection(Vec<(Option<usize>, Entry)>);

/// The automaton after these changes. `None` if its clocks cannot be allocated.
pub(super) fn redirected(automaton: &Automaton, changes: &[&Redirection]) -> Option<Automaton> {
    let (mut changed, Registers(mut sources)) = (automaton.clone(), Registers::of(automaton));
    for (edge, entry) in changes.iter().flat_map(|change| &change.0) {
        match *edge {
            Some(at) => (changed.edges[at].to, sources[at]) = (entry.location, entry.sources.clone()),
            None => changed.initial = entry.location,
        }
    }
    // Edges that can no longer be reached must not tie clocks together.
    let is_initial = (0..=changed.locations.len()).map(|location| location == changed.initial);
    let is_reached = live(is_initial.collect(), changed.edges.iter().map(|edge| (edge.to, edge.from)));
    let edges = std::mem::take(&mut changed.edges).into_iter().zip(sources);
    (changed.edges, sources) =
        edges.filter(|(edge, _)| is_reached[edge.from] && edge.to < changed.locations.len()).unzip();
    allocate(&changed, Registers(sources))
}

/// Proposes redirections for one automaton.
pub(super) struct Proposer<'a> {
    automaton: &'a Automaton,
    pair: Pair<'a>,
    outgoing: Outgoing,
    ceilings: Ceilings,
    firing: Vec<Vec<Zone>>,
    /// The work after which a test that has found no difference passes.
    work_per_test: usize,
    /// The work after which all tests fail.
    work: usize,
}

impl<'a> Proposer<'a> {
    pub fn new(
        automaton: &'a Automaton,
        reachable: &Reachable,
        work_per_test: usize,
        work: usize,
    ) -> Result<Self, AutomatonError> {
        let firing = |at| reachable.firing(automaton, at).take(MAX_ZONES_TESTED).collect();
        Ok(Self {
            automaton,
            pair: Pair::new(automaton, automaton)?,
            outgoing: Outgoing::of(automaton),
            ceilings: Ceilings::of(automaton),
            firing: (0..automaton.edges.len()).map(firing).collect(),
            work_per_test,
            work,
        })
    }

    /// The work that it has done.
    pub fn work(&self) -> usize {
        self.pair.graph.work()
    }

    /// Redirections that each leave one location unreachable. With `reassign`, the location that stands
    /// in for it may get its clocks' values from other clocks.
    pub fn stand_ins(&self, reassign: bool) -> Vec<Redirection> {
        let (edges, count) = (&self.automaton.edges, self.automaton.locations.len());
        let mut entering = vec![Vec::new(); count];
        entering[self.automaton.initial].push(None);
        edges.iter().enumerate().for_each(|(at, edge)| entering[edge.to].push(Some(at)));
        let kinds = self.kinds();
        let (mut is_removed, mut is_needed, mut found) = (vec![false; count], vec![false; count], Vec::new());
        for location in (0..count).rev() {
            if is_needed[location] || self.work() > self.work {
                continue;
            }
            let stays = |at: usize| edges[at].from != location && !is_removed[edges[at].from];
            entering[location].retain(|edge| edge.is_none_or(stays));
            let may_be_alike = |other: usize| {
                let ((accepting, own), (other_accepting, other)) = (kinds[location], kinds[other]);
                accepting == other_accepting && own.zip(other).is_none_or(|(own, other)| own == other)
            };
            self.pair.graph.charge(count);
            let mut others =
                (0..count).filter(|&other| other != location && !is_removed[other] && may_be_alike(other));
            let stand_in = others.find_map(|other| {
                let entries =
                    entering[location].iter().map(|&edge| Some((edge, self.entry(edge, other, reassign)?)));
                Some((other, Redirection(entries.collect::<Option<_>>()?)))
            });
            if let Some((other, redirection)) = stand_in {
                (is_removed[location], is_needed[other]) = (true, true);
                found.push(redirection);
            }
        }
        found
    }

    /// For each location, its verdict and, unless it has timeouts, a number for how it answers each letter
    /// after a long wait. One location can stand in for another only if they agree in both.
    fn kinds(&self) -> Vec<(bool, Option<usize>)> {
        let Automaton { locations, edges, .. } = self.automaton;
        let mut numbers = FxHashMap::default();
        let kind = |location: usize| {
            let leaving = self.outgoing.from(location).iter().map(|&at| &edges[at]);
            let late = leaving.filter(|edge| edge.guard.iter().all(|(_, values)| values.high().is_none()));
            let shown = late.filter(|edge| edge.output.is_some() || locations[edge.to].accepting);
            let (answers, next): (Vec<_>, _) =
                (shown.map(|edge| (edge.trigger, &edge.output)).collect(), numbers.len());
            let number =
                self.outgoing.on(location, None).is_empty().then(|| *numbers.entry(answers).or_insert(next));
            (locations[location].accepting, number)
        };
        (0..locations.len()).map(kind).collect()
    }

    /// A way for the edge to enter `location` in place of its own target.
    fn entry(&self, edge: Option<usize>, location: usize, reassign: bool) -> Option<Entry> {
        let own = self.own_entry(edge).sources;
        let live_at =
            |location| (0..own.len()).filter(move |&clock| self.ceilings.at(location)[clock].is_some());
        let mut assignments = vec![own.clone()];
        if let Some(at) = edge.filter(|_| reassign) {
            let values: Vec<Option<usize>> =
                live_at(self.automaton.edges[at].from).map(Some).chain([None]).collect();
            for clock in live_at(location) {
                let changed = assignments.iter().flat_map(|sources| {
                    let others = values.iter().filter(|value| **value != own[clock]);
                    others.map(|value| [&sources[..clock], &[*value], &sources[clock + 1..]].concat())
                });
                assignments.extend(changed.take(MAX_ASSIGNMENTS - assignments.len()).collect::<Vec<_>>());
            }
            // A copy may cost a clock, so it comes last.
            let copies = |sources: &Sources| {
                let mut kept: Vec<usize> = live_at(location).filter_map(|clock| sources[clock]).collect();
                kept.sort_unstable();
                kept.array_windows().filter(|[a, b]| a == b).count()
            };
            assignments.sort_by_cached_key(copies);
        }
        assignments
            .into_iter()
            .map(|sources| Entry { location, sources })
            .find(|entry| self.passes(edge, entry))
    }

    /// Redirections that each save a reset, or an edge that can be left out or joined with a neighbour.
    pub fn simpler_effects(&self) -> Vec<Redirection> {
        let (edges, clocks) = (&self.automaton.edges, self.automaton.clocks.len());
        let (mut is_settled, mut found) = (vec![false; edges.len()], Vec::new());
        for (at, edge) in edges.iter().enumerate() {
            if is_settled[at] || self.work() > self.work {
                continue;
            }
            let accepts =
                |location: usize| self.automaton.locations.get(location).is_some_and(|at| at.accepting);
            let has_outputs = self.automaton.observe == Observe::Outputs;
            let mut options: Vec<(Entry, usize)> = Vec::new();
            if edge.letter().is_some() {
                let location = if has_outputs { edge.from } else { self.automaton.locations.len() };
                let left_out = Entry { location, sources: (0..clocks).map(Some).collect() };
                options.extend(edge.output.is_none().then_some((left_out, at)));
                let siblings = self.outgoing.on(edge.from, edge.letter());
                self.pair.graph.charge(10 * siblings.len());
                let neighbours = siblings.iter().copied().filter(|&other| {
                    let other = &edges[other];
                    other.output == edge.output
                        && effect(other) != effect(edge)
                        && union(&other.guard, &edge.guard).is_some()
                });
                options.extend(neighbours.map(|other| (self.own_entry(Some(other)), other)));
            }
            for &clock in &edge.reset {
                let mut entry = self.own_entry(Some(at));
                entry.sources[clock] = Some(clock);
                options.push((entry, at));
            }
            let fits =
                |entry: &Entry| accepts(entry.location) == accepts(edge.to) && self.passes(Some(at), entry);
            if let Some((entry, neighbour)) = options.into_iter().find(|(entry, _)| fits(entry)) {
                is_settled[neighbour] = true;
                found.push(Redirection(vec![(Some(at), entry)]));
            }
        }
        found
    }

    fn own_entry(&self, edge: Option<usize>) -> Entry {
        let clocks = self.automaton.clocks.len();
        match edge.map(|at| &self.automaton.edges[at]) {
            Some(edge) => Entry { location: edge.to, sources: sources_of(edge, clocks) },
            None => Entry { location: self.automaton.initial, sources: vec![None; clocks] },
        }
    }

    /// Whether a short search finds no difference between the edge's own entry and another.
    fn passes(&self, edge: Option<usize>, other: &Entry) -> bool {
        let (graph, own) = (&self.pair.graph, self.own_entry(edge));
        if self.work() > self.work {
            return false;
        }
        let start = [Zone::zero(own.sources.len())];
        let rows: Vec<usize> =
            own.sources.iter().chain(&other.sources).map(|from| from.map_or(0, |clock| clock + 1)).collect();
        graph.allow(Some(self.work_per_test));
        let first = edge.map_or(&start[..], |at| &self.firing[at]).iter();
        let first = first.map(|zone| graph.start_at([own.location, other.location], zone.copied(&rows)));
        let difference = first.collect::<Result<Vec<_>, _>>().and_then(|first| {
            Exploration::new(graph).run(first.concat(), |_, step| match self.pair.judge(Goal::Any, step) {
                Visit::Follow if self.is_one_configuration(&step.to) => Visit::Skip,
                visit => visit,
            })
        });
        matches!(difference, Ok(None) | Err(AutomatonError::TooLarge(_)))
    }

    /// Whether both sides are in one location, with clocks that no guard ahead tells apart.
    fn is_one_configuration(&self, Node { locations: [left, right], zone, .. }: &Node) -> bool {
        let clocks = self.automaton.clocks.len();
        let agree = |(row, ceiling): (usize, &Option<u32>)| {
            let is_beyond =
                |row| ceiling.is_none_or(|ceiling| !zone.admits(Constraint::at_most(row, ceiling)));
            zone.are_equal(row, row + clocks) || (is_beyond(row) && is_beyond(row + clocks))
        };
        left == right && (1..).zip(self.ceilings.at(*left)).all(agree)
    }
}
