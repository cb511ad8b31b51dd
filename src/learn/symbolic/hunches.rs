//! Looking for guards unasked. A hit saves a round, so each kind of look goes on for as long as it pays.

use std::collections::BTreeMap;

use rand::seq::IteratorRandom;

use super::Symbolic;
use super::graph::{Line, Place};
use super::habits::Tally;
use super::priors::PEERS;
use crate::learn::oracle::{Oracle, Stop};
use crate::time::Step;

/// The share of hits from which a hunch, or an audit, is worth its query.
const WORTH_A_HUNCH: f64 = 0.38;
const WORTH_A_HUNCH_AMONG_MANY: f64 = 0.15;
const WORTH_AN_AUDIT: f64 = 0.3;
const AUDITS_TO_PASS: u32 = 2;
const AUDIT_EVENTS: usize = 10;

/// A reason to try a clock value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Hunch {
    /// The location is entered at it.
    Arrival,
    /// Most other locations have a guard for the letter that begins here.
    Shared { point: bool },
}

impl Hunch {
    fn prior(self) -> f64 {
        if self == Self::Arrival { 0.6 } else { 0.55 }
    }
}

#[derive(Default)]
pub(super) struct Hunches {
    hits: BTreeMap<Hunch, Tally>,
    /// Those being followed, each with where the hypothesis led before.
    followed: Vec<(Hunch, Line, u32, Place)>,
    audit_hits: Tally,
    /// Since the last fault or new location.
    pub audits_passed: u32,
}

impl Hunches {
    pub fn forget_followed(&mut self) {
        self.followed.clear();
    }
}

impl Symbolic {
    /// Samples some lines, below a clock value, where a guard is likely. False if there is no such place.
    pub(super) fn follow_hunches(&mut self, limit: u32, oracle: &mut Oracle) -> bool {
        for (hunch, line, clock, expected) in std::mem::take(&mut self.hunches.followed) {
            let hit = self.graph.is_novel(line, clock) || self.graph.target(line, clock) != expected;
            self.hunches.hits.entry(hunch).or_default().note(hit);
        }
        // Few at first, so that a kind that does not pay is dropped early.
        let most = 1 + self.hunches.hits.values().map(|tally| tally.trials as usize).sum::<usize>() / 8;
        let early = self.agenda.unexplored.iter().filter(|line| self.graph.at(line.0).arrival < limit);
        for line in early.copied().collect::<Vec<Line>>() {
            match self.best_hunch(line, oracle) {
                Some((hunch, clock)) if clock < limit => {
                    self.hunches.followed.push((hunch, line, clock, self.graph.target(line, clock)));
                    self.add_sample(line, clock, oracle);
                }
                Some(_) => {}
                None => _ = self.agenda.unexplored.remove(&line),
            }
            if self.hunches.followed.len() == most {
                break;
            }
        }
        !self.hunches.followed.is_empty()
    }

    fn best_hunch(&mut self, line: Line, oracle: &Oracle) -> Option<(Hunch, u32)> {
        let uses = self.fold.uses(line, &self.graph, &oracle.answers).into_iter();
        let answered =
            uses.filter(|&(_, node)| oracle.answers.verdict(node).is_some()).map(|(clock, _)| clock);
        let tried: Vec<u32> =
            answered.chain(self.graph.samples(line).iter().map(|sample| sample.clock)).collect();
        let arrival = self.graph.at(line.0).arrival;
        let shared = self
            .shared_guards(line)
            .into_iter()
            .map(|(first, last)| (Hunch::Shared { point: first == last }, first, last));
        let open =
            [(Hunch::Arrival, arrival, arrival + 1)].into_iter().chain(shared).filter(|&(_, first, last)| {
                self.graph.is_active(line.0, first)
                    && !self.graph.is_novel(line, first)
                    && !tried.iter().any(|clock| (first..=last).contains(clock))
            });
        let mut worthwhile = open.filter(|(hunch, ..)| {
            self.hunches.hits.get(hunch).copied().unwrap_or_default().hope(hunch.prior(), self.habits.guards)
                >= if self.graph.is_large() { WORTH_A_HUNCH_AMONG_MANY } else { WORTH_A_HUNCH }
        });
        worthwhile.next().map(|(hunch, clock, _)| (hunch, clock))
    }

    /// The first and last clock values of the guards that at least half of the other locations have.
    fn shared_guards(&self, (location, letter): Line) -> Vec<(u32, u32)> {
        let graph = &self.graph;
        let peers: Vec<u32> = graph.ids().filter(|&at| at != location).take(PEERS).collect();
        let mut guards: BTreeMap<(u32, u32), usize> = BTreeMap::new();
        for &peer in &peers {
            let start = graph.at(peer).arrival.max(graph.at(location).arrival);
            let target = |wait| {
                graph
                    .step(Some((peer, start)), Step::new(wait, letter))
                    .map(|(to, after)| (to, after.wrapping_sub(wait)))
            };
            let mut stretches: Vec<_> = graph
                .waits((peer, start), letter)
                .into_iter()
                .map(|wait| (start + wait, target(wait)))
                .collect();
            stretches.dedup_by_key(|(_, target)| *target);
            for (at, &(first, _)) in stretches.iter().enumerate().filter(|(_, (_, target))| target.is_some())
            {
                *guards
                    .entry((first, stretches.get(at + 1).map_or(u32::MAX, |next| next.0 - 1)))
                    .or_default() += 1;
            }
        }
        guards.into_iter().filter(|(_, sharing)| 2 * sharing >= peers.len()).map(|(guard, _)| guard).collect()
    }

    /// Tests the hypothesis below the clock value at which a location is about to start, in case that
    /// location can be met earlier. False once it has passed often enough.
    pub(super) fn audit(&mut self, limit: u32, oracle: &mut Oracle) -> Result<bool, Stop> {
        let hunches = &self.hunches;
        if hunches.audits_passed >= AUDITS_TO_PASS
            || hunches.audit_hits.hope(0.5, self.habits.guards) < WORTH_AN_AUDIT
        {
            return Ok(false);
        }
        let starts = self.graph.ids().map(|at| (at, self.graph.at(at).arrival));
        let early = starts.filter(|&(at, arrival)| arrival < limit && self.graph.is_active(at, arrival));
        let Some(start) = early.choose(&mut self.rng) else { return Ok(false) };
        let mut designer = self.designer(oracle);
        designer.top = limit - 1;
        let suffix = designer.roam(start, AUDIT_EVENTS);
        let node = self.graph.node_from(&mut oracle.answers, start, &suffix);
        oracle.ask_node(node)?;
        let hit = self.fold.conflict(limit, &self.graph, &oracle.answers).is_some();
        self.hunches.audit_hits.note(hit);
        self.hunches.audits_passed = if hit { 0 } else { self.hunches.audits_passed + 1 };
        Ok(true)
    }
}
