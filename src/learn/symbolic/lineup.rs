//! The places that a word may have led to, as an experiment on it grows.

use super::graph::{Graph, Place};
use super::outlook::Outlook;
use crate::time::Step;

/// The likeliest places that an experiment tries to tell apart.
const MOST_SUSPECTS: usize = 20;
/// A place is left out below this share of the second likeliest.
const NEGLIGIBLE: f64 = 0.02;

/// Suspects, one bit for each.
type Group = u32;

#[derive(Clone, Copy, Default)]
struct Suspect {
    place: Place,
    weight: f64,
    /// The chance that the hypothesis has followed it correctly so far.
    trust: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Lineup {
    suspects: [Suspect; MOST_SUSPECTS],
    /// The groups of two or more that no verdict has parted yet, then empty ones.
    groups: [Group; MOST_SUSPECTS / 2],
}

impl Lineup {
    /// Of weighted places, heaviest first.
    pub fn new(places: &[(Place, f64)]) -> Self {
        let mut lineup = Self { suspects: Default::default(), groups: Default::default() };
        let least = places.get(1).map_or(0.0, |(_, weight)| weight * NEGLIGIBLE);
        let likeliest = places.iter().take(MOST_SUSPECTS).take_while(|(_, weight)| *weight >= least);
        for (at, &(place, weight)) in likeliest.enumerate() {
            lineup.suspects[at] = Suspect { place, weight, trust: 1.0 };
            lineup.groups[0] |= 1 << at;
        }
        lineup
    }

    /// The pairs of suspects that no verdict has parted yet, each with its weight.
    pub fn pairs(&self) -> impl Iterator<Item = ([Place; 2], f64)> {
        self.groups.iter().flat_map(move |&group| {
            members(group).flat_map(move |later| {
                members(group & ((1 << later) - 1)).map(move |earlier| {
                    let [one, other] = [earlier, later].map(|at| self.suspects[at]);
                    ([one.place, other.place], one.weight * other.weight)
                })
            })
        })
    }

    /// The most that further verdicts can gain.
    pub fn confusion(&self) -> f64 {
        let within = |&group: &Group| {
            let (mut sum, mut pairs) = (0.0, 0.0);
            for suspect in members(group).map(|at| &self.suspects[at]) {
                pairs += sum * suspect.weight * suspect.trust;
                sum += suspect.weight * suspect.trust;
            }
            pairs
        };
        self.groups.iter().map(within).sum()
    }

    fn unparted(&self) -> Group {
        self.groups.iter().fold(0, |all, group| all | group)
    }

    pub fn read(&mut self, step: Step, graph: &Graph) {
        for at in members(self.unparted()) {
            let suspect = &mut self.suspects[at];
            if let Some((line, clock)) = graph.locate(suspect.place, step) {
                let Outlook { label, risk, .. } = graph.outlook(line, clock);
                suspect.trust *= 1.0 - risk;
                suspect.place = graph.enter(label, clock);
            }
        }
    }

    /// Takes in the verdict at this point, and gives the trusted weight of the pairs that it parts.
    pub fn observe(&mut self, graph: &Graph) -> f64 {
        let accepted = members(self.unparted())
            .fold(0, |accepted, at| accepted | Group::from(graph.accepts(self.suspects[at].place)) << at);
        let trusted =
            |group| members(group).map(|at| self.suspects[at].weight * self.suspects[at].trust).sum::<f64>();
        let (mut gain, mut groups, mut count) = (0.0, [0; MOST_SUSPECTS / 2], 0);
        for &group in self.groups.iter().take_while(|&&group| group != 0) {
            let halves = [group & accepted, group & !accepted];
            if !halves.contains(&0) {
                gain += trusted(halves[0]) * trusted(halves[1]);
            }
            for half in halves.into_iter().filter(|half| half.count_ones() > 1) {
                groups[count] = half;
                count += 1;
            }
        }
        self.groups = groups;
        gain
    }
}

fn members(mut group: Group) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (group != 0).then(|| group.trailing_zeros() as usize);
        group &= group.wrapping_sub(1);
        first
    })
}
