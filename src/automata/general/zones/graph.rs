//! The zone graph of one deterministic automaton, or of two that read the same word.

use std::cell::{Cell, OnceCell};

use super::step::{Action, Node, Step};
use super::zone::{Constraint, Zone};
use crate::automata::TooLarge;
use crate::automata::general::ceilings::Ceilings;
use crate::automata::general::guard::{Guard, subtract};
use crate::automata::general::outgoing::Outgoing;
use crate::automata::general::{Automaton, AutomatonError, Observe};
use crate::time::Letter;

/// Work is counted in bounds that are read or written, roughly. This much takes some ten seconds.
const MAX_WORK: usize = 4_000_000_000;
/// What making a zone costs beside its bounds.
const WORK_PER_ZONE: usize = 100;
/// The most bounds in the steps from one node.
const MAX_BOUNDS_AT_ONCE: usize = 32_000_000;

/// Computes the steps from any node, within a budget of work.
pub(crate) struct ZoneGraph<'a> {
    pub(super) sides: Vec<Side<'a>>,
    pub(super) whole: bool,
    pub(super) clocks: usize,
    work: Cell<usize>,
    limit: Cell<usize>,
}

pub(super) struct Side<'a> {
    pub automaton: &'a Automaton,
    /// The row of its clock 0.
    pub first_row: usize,
    /// For each clock, all constants that it is compared with, in order.
    pub constants: OnceCell<Vec<Vec<u32>>>,
    outgoing: Outgoing,
    ceilings: Ceilings,
    /// For each location, the letters that have edges, each with the guards under which it has none.
    gaps: Vec<OnceCell<Vec<(Letter, Guard)>>>,
}

impl Side<'_> {
    fn edges(&self, location: usize, letter: Option<Letter>) -> &[usize] {
        if location < self.automaton.locations.len() { self.outgoing.on(location, letter) } else { &[] }
    }

    fn constraints(&self, guard: &Guard) -> impl Iterator<Item = Constraint> {
        guard.iter().flat_map(|&(clock, allowed)| Constraint::within(self.first_row + clock, allowed))
    }
}

type Outcome<T> = Result<T, AutomatonError>;

impl<'a> ZoneGraph<'a> {
    /// The graph of one automaton. With `whole`, only whole delays count.
    pub fn of(automaton: &'a Automaton, whole: bool) -> Outcome<Self> {
        Self::new(&[automaton], whole)
    }

    /// The graph of two automata with one alphabet.
    pub fn product(left: &'a Automaton, right: &'a Automaton, whole: bool) -> Outcome<Self> {
        debug_assert_eq!(left.alphabet, right.alphabet);
        Self::new(&[left, right], whole)
    }

    fn new(automata: &[&'a Automaton], whole: bool) -> Outcome<Self> {
        let (mut sides, mut clocks) = (Vec::new(), 0);
        for &automaton in automata {
            automaton.refuse_counters("an exact comparison")?;
            let outgoing = Outgoing::of(automaton);
            automaton.check_overlaps(&outgoing, whole)?;
            let gaps = vec![OnceCell::new(); automaton.locations.len()];
            sides.push(Side {
                automaton,
                first_row: clocks + 1,
                constants: OnceCell::new(),
                outgoing,
                ceilings: Ceilings::of(automaton),
                gaps,
            });
            clocks += automaton.clocks.len();
        }
        TooLarge::check(clocks, u64::BITS as usize, "clocks in one zone")?;
        Ok(Self { sides, whole, clocks, work: Cell::new(0), limit: Cell::new(MAX_WORK) })
    }

    /// Allows this much more work from now on, or else the default. A million is about two milliseconds.
    pub fn allow(&self, work: Option<usize>) {
        self.limit.set(self.work.get().saturating_add(work.unwrap_or(MAX_WORK)));
    }

    /// The work that has been done.
    pub fn work(&self) -> usize {
        self.work.get()
    }

    /// Counts work that was done for the graph's sake.
    pub fn charge(&self, work: usize) {
        crate::budget::spend(work / 8);
        self.work.set(self.work.get() + work);
    }

    /// As [`ZoneGraph::charge`], with an error once the work has passed what is allowed.
    pub fn spend(&self, work: usize) -> Result<(), TooLarge> {
        self.charge(work);
        match self.work.get() > self.limit.get() {
            true => TooLarge::check(usize::MAX, MAX_WORK, "operations on zones of clock values"),
            false => Ok(()),
        }
    }

    /// The step that every path starts with: the timeouts that are due at time 0.
    pub fn start(&self) -> Outcome<Vec<Step>> {
        let initial = |side: usize| self.sides.get(side).map_or(0, |side| side.automaton.initial);
        self.start_at([initial(0), initial(1)], Zone::zero(self.clocks))
    }

    /// The first steps of the paths that start in these locations with any of these clock values.
    pub fn start_at(&self, locations: [usize; 2], zone: Zone) -> Outcome<Vec<Step>> {
        let to = Node { locations, zone, deadlines: Vec::new() };
        let mut steps = Vec::new();
        self.settle(Step { letter: None, edges: [None; 2], to, trail: Vec::new() }, &mut steps)?;
        Ok(steps)
    }

    /// Every way in which the next event can go, by letter, and then every way in which a deadline can.
    pub fn successors(&self, node: &Node) -> Outcome<Vec<Step>> {
        let (before, at_deadlines) = self.split_at_deadlines(node);
        let mut steps = Vec::new();
        if let Some(before) = before {
            for letter in self.sides[0].automaton.alphabet.letters() {
                let mut read = self.read(0, letter, &before)?;
                if self.sides.len() > 1 {
                    for first in std::mem::take(&mut read) {
                        read.append(&mut self.read(1, letter, &first)?);
                    }
                }
                read.into_iter().try_for_each(|step| self.settle(step, &mut steps))?;
            }
        }
        at_deadlines.into_iter().try_for_each(|step| self.settle(step, &mut steps))?;
        Ok(steps)
    }

    /// The node's clock values at which an event can come, since no deadline is reached.
    pub fn event_zone(&self, node: &Node) -> Option<Zone> {
        self.split_at_deadlines(node).0.map(|step| step.to.zone)
    }

    /// Calls `taken` with each edge of the first automaton that the step takes, and the clock values
    /// that it can have then. `zone` is that of the node which the step leaves. Gives the values at the step's instant.
    pub fn replay(&self, step: &Step, mut zone: Zone, mut taken: impl FnMut(usize, &Zone)) -> Zone {
        for action in &step.trail {
            match *action {
                Action::Leap { .. } => {}
                Action::StartStopwatch => zone.reset(self.stopwatch()),
                Action::Require(constraint) => _ = zone.constrain(self.rounded(constraint)),
                Action::Take { side, edge } => {
                    if side == 0 {
                        taken(edge, &zone);
                    }
                    self.reset_rows(side, edge).for_each(|row| zone.reset(row));
                }
            }
        }
        zone
    }

    pub(super) fn reset_rows(&self, side: usize, edge: usize) -> impl Iterator<Item = usize> {
        let side = &self.sides[side];
        side.automaton.edges[edge].reset.iter().map(|clock| side.first_row + clock)
    }

    fn rounded(&self, constraint: Constraint) -> Constraint {
        if self.whole { constraint.on_grid(1) } else { constraint }
    }

    /// Narrows a step, unless nothing would be left of it.
    fn require(&self, step: &mut Step, constraint: Constraint) -> bool {
        let rounded = self.rounded(constraint);
        if step.to.zone.implies(rounded) {
            return true;
        }
        let is_left = step.to.zone.constrain(rounded);
        step.trail.extend(is_left.then_some(Action::Require(constraint)));
        is_left
    }

    /// Keeps the part of a step in which the constraint holds, and adds the other part to `others`.
    fn split(&self, mut step: Step, constraint: Constraint, others: &mut Vec<Step>) -> Option<Step> {
        if !step.to.zone.admits(self.rounded(constraint)) {
            others.push(step);
            return None;
        }
        if !step.to.zone.implies(self.rounded(constraint)) {
            let mut other = step.clone();
            others.extend(self.require(&mut other, constraint.negated()).then_some(other));
        }
        self.require(&mut step, constraint).then_some(step)
    }

    /// The part of a node before all of its deadlines, and the parts at one of them.
    fn split_at_deadlines(&self, node: &Node) -> (Option<Step>, Vec<Step>) {
        let limits = node.deadlines.iter().map(|&(row, at)| Action::Require(Constraint::at_most(row, at)));
        let to = Node { locations: node.locations, zone: node.zone.clone(), deadlines: Vec::new() };
        let mut before = Some(Step { letter: None, edges: [None; 2], to, trail: limits.collect() });
        let mut reached = Vec::new();
        for &(row, at) in &node.deadlines {
            before = before
                .and_then(|step| self.split(step, Constraint::at_least(row, at).negated(), &mut reached));
        }
        (before, reached)
    }

    /// Every way in which one automaton reads the letter.
    fn read(&self, index: usize, letter: Letter, from: &Step) -> Outcome<Vec<Step>> {
        let (side, location) = (&self.sides[index], from.to.locations[index]);
        let edges = side.edges(location, Some(letter));
        let anything = [(letter, Guard::new())];
        let gaps = if edges.is_empty() { &anything[..] } else { self.gaps(side, location, letter)? };
        let cases = edges.iter().map(|&edge| (Some(edge), &side.automaton.edges[edge].guard));
        let mut steps = Vec::new();
        for (edge, guard) in cases.chain(gaps.iter().map(|(_, guard)| (None, guard))) {
            self.spend(10)?;
            if !side.constraints(guard).all(|constraint| from.to.zone.admits(self.rounded(constraint))) {
                continue;
            }
            self.check_room(&steps)?;
            let mut step = Step { letter: Some(letter), ..from.clone() };
            if !side.constraints(guard).all(|constraint| self.require(&mut step, constraint)) {
                continue;
            }
            step.edges[index] = edge;
            match edge {
                Some(edge) => self.take(index, edge, &mut step),
                None if side.automaton.observe == Observe::Outputs => {}
                None => step.to.locations[index] = side.automaton.locations.len(),
            }
            steps.push(step);
        }
        Ok(steps)
    }

    fn gaps<'s>(
        &self,
        side: &'s Side,
        location: usize,
        letter: Letter,
    ) -> Result<&'s [(Letter, Guard)], TooLarge> {
        if side.gaps[location].get().is_none() {
            let mut all = Vec::new();
            for letter in side.automaton.alphabet.letters() {
                let edges = side.edges(location, Some(letter));
                let mut gaps = if edges.is_empty() { Vec::new() } else { vec![Guard::new()] };
                for &edge in edges {
                    self.spend(gaps.len() * WORK_PER_ZONE)?;
                    TooLarge::check(
                        all.len() + gaps.len(),
                        1_000_000,
                        "cases in which no transition is enabled",
                    )?;
                    gaps = gaps
                        .into_iter()
                        .flat_map(|gap| subtract(gap, &side.automaton.edges[edge].guard))
                        .collect();
                }
                all.extend(gaps.into_iter().map(|gap| (letter, gap)));
            }
            _ = side.gaps[location].set(all);
        }
        let all = side.gaps[location].get().map_or(&[][..], Vec::as_slice);
        Ok(&all[all.partition_point(|gap| gap.0 < letter)..all.partition_point(|gap| gap.0 <= letter)])
    }

    fn take(&self, side: usize, edge: usize, step: &mut Step) {
        step.to.locations[side] = self.sides[side].automaton.edges[edge].to;
        self.reset_rows(side, edge).for_each(|row| step.to.zone.reset(row));
        step.trail.push(Action::Take { side, edge });
    }

    /// Pays for one more step beside these.
    fn check_room(&self, steps: &[Step]) -> Result<(), TooLarge> {
        let size = (self.clocks + 1).pow(2) + WORK_PER_ZONE;
        self.spend(size)?;
        TooLarge::check(steps.len() * size, MAX_BOUNDS_AT_ONCE, "bounds in the zones after one event")
    }

    /// Takes the timeouts that are due at this instant in every way, lets time pass, and adds the steps.
    fn settle(&self, step: Step, done: &mut Vec<Step>) -> Outcome<()> {
        // Each entry is a step, whose turn it is, that one's next timeout to look at, and how many it took.
        let (mut first, mut pending) = (Some((step, 0, 0, 0)), Vec::new());
        while let Some((mut step, index, next, taken)) = first.take().or_else(|| pending.pop()) {
            let Some(side) = self.sides.get(index) else {
                self.check_room(done)?;
                self.let_time_pass(&mut step.to);
                done.push(step);
                continue;
            };
            let location = step.to.locations[index];
            let timeout = side.edges(location, None).get(next);
            let Some((&at, (clock, constant))) =
                timeout.and_then(|at| Some((at, side.automaton.edges[*at].timeout()?)))
            else {
                first = Some((step, index + 1, 0, 0));
                continue;
            };
            self.spend(step.trail.len() + pending.len())?;
            self.check_room(done)?;
            let (row, mut idle) = (side.first_row + clock, Vec::new());
            let mut due = self.split(step, Constraint::at_least(row, constant), &mut idle);
            idle.iter_mut().for_each(|early| early.to.deadlines.push((row, constant)));
            let guard = side.constraints(&side.automaton.edges[at].guard);
            for constraint in [Constraint::at_most(row, constant)].into_iter().chain(guard) {
                due = due.and_then(|step| self.split(step, constraint, &mut idle));
            }
            pending.extend(idle.into_iter().map(|step| (step, index, next + 1, taken)));
            if let Some(mut step) = due {
                if taken >= side.automaton.most_timeouts_at_once() {
                    let location = side.automaton.locations[location].name.clone();
                    return Err(AutomatonError::EndlessTimeouts { location });
                }
                step.to.deadlines.retain(|(row, _)| *row < side.first_row);
                self.take(index, at, &mut step);
                first = Some((step, index, 0, taken + 1));
            }
        }
        Ok(())
    }

    pub(super) fn let_time_pass(&self, node: &mut Node) {
        node.deadlines.sort_unstable();
        node.deadlines.dedup_by_key(|(row, _)| *row);
        node.zone.elapse();
        node.keep_deadlines();
        let ceilings = self.sides.iter().zip(node.locations).flat_map(|(side, at)| side.ceilings.at(at));
        node.zone.extrapolate(ceilings.copied(), self.whole);
        self.charge((self.clocks + 1).pow(3));
    }
}
