//! The hypothesis: an automaton whose clocks are registers that hold earlier moments.
//!
//! Each location has registers of its own. An edge's [`Label`] names its target and fills each of the
//! target's registers, either from a register of the source or with the present moment. A register's
//! *age* is what a clock would show. The guards of one location and letter partition all ages.

use std::ops::{Index, IndexMut};

use super::edge::{Edge, EdgeId, Label, LocationId, MAX_REGISTERS, Source, Trigger};
use crate::budget::{self, Memory};
use crate::learn::general::observations::{NEVER, Output, Time};
use crate::time::Letter;

/// An estimate of what an edge takes, with its sample and the evidence about it.
const EDGE_BYTES: usize = size_of::<Edge>() + 400;

#[derive(Clone)]
pub(crate) struct Location {
    pub registers: usize,
    pub verdict: Output,
    /// The edges of each letter.
    pub rows: Vec<Vec<EdgeId>>,
    /// In order of priority.
    pub timeouts: Vec<EdgeId>,
    /// The edge whose sample is the location's *access* trace.
    pub entry: EdgeId,
    pub is_removed: bool,
}

#[derive(Clone)]
pub(crate) struct Hypothesis {
    pub has_outputs: bool,
    pub letters: usize,
    locations: Vec<Location>,
    edges: Vec<Edge>,
    memory: Memory,
}

impl Index<LocationId> for Hypothesis {
    type Output = Location;

    fn index(&self, id: LocationId) -> &Location {
        &self.locations[id.index()]
    }
}

impl IndexMut<LocationId> for Hypothesis {
    fn index_mut(&mut self, id: LocationId) -> &mut Location {
        &mut self.locations[id.index()]
    }
}

impl Index<EdgeId> for Hypothesis {
    type Output = Edge;

    fn index(&self, id: EdgeId) -> &Edge {
        &self.edges[id.index()]
    }
}

impl IndexMut<EdgeId> for Hypothesis {
    fn index_mut(&mut self, id: EdgeId) -> &mut Edge {
        &mut self.edges[id.index()]
    }
}

impl Hypothesis {
    /// A hypothesis with no real location yet.
    pub fn new(letters: usize, has_outputs: bool) -> Self {
        let start = Edge::new(LocationId::UNKNOWN, Trigger::Start);
        let mut hypothesis = Self {
            has_outputs,
            letters,
            locations: Vec::new(),
            edges: vec![start],
            memory: Memory::default(),
        };
        hypothesis.add_location(Output::UNKNOWN, EdgeId::START);
        let sink = hypothesis.add_location(Output::REJECT, EdgeId::START);
        for edge in hypothesis.leaving(sink).collect::<Vec<_>>() {
            hypothesis[edge].label = Label::resetting(sink);
        }
        hypothesis
    }

    /// The real locations.
    pub fn locations(&self) -> impl Iterator<Item = LocationId> {
        budget::spend(self.locations.len() / 8);
        (0..self.locations.len() as u32).map(LocationId).filter(|&id| id.is_real() && !self[id].is_removed)
    }

    /// The start edge and the edges of the real locations.
    pub fn edges(&self) -> impl Iterator<Item = EdgeId> {
        budget::spend(self.edges.len() / 4);
        let is_real =
            |id: &EdgeId| *id == EdgeId::START || (self[*id].source.is_real() && !self[*id].is_removed);
        (0..self.edges.len() as u32).map(EdgeId).filter(is_real)
    }

    /// More than the index of any location.
    pub fn location_slots(&self) -> usize {
        self.locations.len()
    }

    /// More than the index of any edge.
    pub fn edge_slots(&self) -> usize {
        self.edges.len()
    }

    pub fn leaving(&self, location: LocationId) -> impl Iterator<Item = EdgeId> {
        self[location].timeouts.iter().chain(self[location].rows.iter().flatten()).copied()
    }

    pub fn entering(&self, location: LocationId) -> Vec<EdgeId> {
        self.edges().filter(|&edge| self[edge].label.target == location).collect()
    }

    pub fn is_entry(&self, edge: EdgeId) -> bool {
        let target = self[edge].label.target;
        target.is_real() && self[target].entry == edge
    }

    /// The most registers that the edges of one location read. The system has at least so many clocks.
    pub fn most_read(&self) -> usize {
        let is_read = |location, register| self.leaving(location).any(|edge| self[edge].reads(register));
        let read = |location: LocationId| {
            (0..self[location].registers).filter(|&register| is_read(location, register)).count()
        };
        self.locations().map(read).max().unwrap_or(0)
    }

    /// The most edges that one location has for one letter.
    pub fn most_guards(&self) -> usize {
        self.locations().flat_map(|location| &self[location].rows).map(Vec::len).max().unwrap_or(0)
    }

    /// The largest age at which a guard begins or a timeout fires.
    pub fn largest_age(&self) -> Time {
        let ages = |edge: &Edge| {
            edge.guard.0.map(|range| range.0).into_iter().chain(edge.timer().map(|timer| timer.1))
        };
        self.edges().flat_map(|edge| ages(&self[edge])).max().unwrap_or(0)
    }

    pub fn most_registers(&self) -> usize {
        self.locations().map(|location| self[location].registers).max().unwrap_or(0)
    }

    /// The label of an edge that changes nothing.
    pub fn identity(&self, location: LocationId) -> Label {
        let mut label = Label::resetting(location);
        (0..self[location].registers).for_each(|register| label.sources[register] = Source::of(register));
        label
    }

    /// What an exported model does on an event for which it has no transition.
    pub fn default_label(&self, location: LocationId) -> Label {
        if self.has_outputs { self.identity(location) } else { Label::resetting(LocationId::SINK) }
    }

    /// What the system is expected to show when it takes this edge with this label.
    pub fn output(&self, edge: EdgeId, label: &Label) -> Output {
        if self.has_outputs { self[edge].output } else { self[label.target].verdict }
    }

    /// Adds a location with no registers and one unidentified edge for each letter.
    pub fn add_location(&mut self, verdict: Output, entry: EdgeId) -> LocationId {
        let id = LocationId(self.locations.len() as u32);
        let (rows, timeouts) = (vec![Vec::new(); self.letters], Vec::new());
        self.locations.push(Location { registers: 0, verdict, rows, timeouts, entry, is_removed: false });
        for letter in (0..self.letters).map(Letter::at) {
            self.add_edge(Edge::new(id, Trigger::Letter(letter)));
        }
        id
    }

    /// A timeout gets the lowest priority.
    pub fn add_edge(&mut self, edge: Edge) -> EdgeId {
        let id = EdgeId(self.edges.len() as u32);
        self.siblings_mut(&edge).push(id);
        self.memory.add(EDGE_BYTES);
        self.edges.push(edge);
        id
    }

    pub fn remove_edge(&mut self, id: EdgeId) {
        let edge = Edge::new(self[id].source, self[id].trigger);
        self.siblings_mut(&edge).retain(|&other| other != id);
        self[id] = Edge { is_removed: true, ..edge };
    }

    fn siblings_mut(&mut self, edge: &Edge) -> &mut Vec<EdgeId> {
        let location = &mut self[edge.source];
        match edge.letter() {
            Some(letter) => &mut location.rows[letter.index()],
            None => &mut location.timeouts,
        }
    }

    pub fn remove_location(&mut self, location: LocationId) {
        self.leaving(location).collect::<Vec<_>>().into_iter().for_each(|edge| self.remove_edge(edge));
        self[location].is_removed = true;
    }

    /// Gives a location one more register, which its loops keep and every other edge resets.
    pub fn add_register(&mut self, location: LocationId) -> usize {
        let register = self[location].registers;
        self[location].registers += 1;
        for edge in &mut self.edges {
            // A refutation compared two words without regard to this register.
            edge.refuted.retain(|(label, _)| label.target != location);
            if edge.source == location && edge.label.target == location {
                edge.label.sources[register] = Source::of(register);
            }
        }
        register
    }

    /// Gives every location one more register, which every edge keeps but the start and `reset`.
    pub fn add_lasting_register(&mut self, reset: EdgeId) {
        for id in self.edges().collect::<Vec<_>>() {
            let (source, target) = (self[id].source, self[id].label.target);
            self[id].refuted.clear();
            if source.is_real() && target.is_real() && id != reset {
                let (from, to) = (self[source].registers, self[target].registers);
                self[id].label.sources[to] = Source::of(from);
            }
        }
        self.locations().collect::<Vec<_>>().into_iter().for_each(|location| self[location].registers += 1);
    }

    /// Removes a register that no edge of its location reads. Edges that copied it reset instead.
    pub fn remove_register(&mut self, location: LocationId, register: usize) {
        let renumbered = |other: usize| other - usize::from(other > register);
        let replaced = |source: Source| {
            source
                .register()
                .filter(|&other| other != register)
                .map_or(Source::Now, |other| Source::of(renumbered(other)))
        };
        self[location].registers -= 1;
        for edge in &mut self.edges {
            edge.refuted.retain(|(label, _)| label.target != location && edge.source != location);
            if edge.label.target == location {
                edge.label.sources[register..].rotate_left(1);
                edge.label.sources[MAX_REGISTERS - 1] = Source::Now;
            }
            if edge.source == location {
                edge.label.sources = edge.label.sources.map(replaced);
                edge.guard.0[register..].rotate_left(1);
                edge.guard.0[MAX_REGISTERS - 1] = (0, NEVER);
                if let Trigger::Timeout { register, .. } = &mut edge.trigger {
                    *register = renumbered(*register);
                }
            }
        }
    }

    /// Panics unless labels name real registers of real locations and no two guards of a row overlap.
    pub fn assert_invariants(&self) {
        for id in self.edges() {
            let Edge { source, label, guard, .. } = &self[id];
            assert!(!self[label.target].is_removed, "an edge enters a removed location");
            let (used, unused) = label.sources.split_at(self[label.target].registers);
            assert!(unused.iter().all(|&source| source == Source::Now));
            assert!(
                used.iter().filter_map(|from| from.register()).all(|from| from < self[*source].registers)
            );
            let overlaps = |other: &EdgeId| {
                guard.0.iter().zip(&self[*other].guard.0).all(|(a, b)| a.0.max(b.0) <= a.1.min(b.1))
            };
            if let Some(letter) = self[id].letter() {
                assert_eq!(
                    self[*source].rows[letter.index()].iter().filter(|&edge| overlaps(edge)).count(),
                    1
                );
            }
        }
    }
}
