//! From a hypothesis to a machine, and back.

use super::action::{Action, MAX_CLOCKS, Update};
use super::decision_tree::DecisionTree;
use super::machine::{Location, MAX_LOCATIONS, Machine, Timer};
use crate::learn::general::observations::{NEVER, Output};
use crate::learn::general::registers::{Edge, EdgeId, Guard, Hypothesis, Label, LocationId, Source, Trigger};
use crate::time::Letter;

impl Machine {
    /// A machine with one clock that behaves roughly as a hypothesis with outputs does. It has the locations that
    /// are nearest to the start, and its clock plays the part of each one's first register.
    pub fn like(hypothesis: &Hypothesis) -> Self {
        let (mut kept, mut next) = (vec![hypothesis[EdgeId::START].label.target], 0);
        while let Some(&location) = kept.get(next) {
            for target in hypothesis.leaving(location).map(|edge| hypothesis[edge].label.target) {
                if target.is_real() && !kept.contains(&target) && kept.len() < MAX_LOCATIONS {
                    kept.push(target);
                }
            }
            next += 1;
        }
        let action = |edge: &Edge| Action {
            output: if edge.output == Output::UNKNOWN { Output::NONE } else { edge.output },
            target: kept.iter().position(|&location| location == edge.label.target).unwrap_or(0) as u8,
            update: Update((edge.label.sources[0] != Source::of(0)).into()),
        };
        let row = |edges: &Vec<EdgeId>| {
            let mut edges: Vec<&Edge> = edges.iter().map(|&edge| &hypothesis[edge]).collect();
            edges.sort_by_key(|edge| edge.guard.0[0]);
            edges.dedup_by_key(|edge| edge.guard.0[0].0);
            edges[1..].iter().fold(DecisionTree::leaf(action(edges[0])), |below, edge| {
                DecisionTree::test(0, edge.guard.0[0].0 - 1, &below, &DecisionTree::leaf(action(edge)))
                    .unwrap_or(below)
            })
        };
        let location = |&id: &LocationId| {
            let timeouts = hypothesis[id].timeouts.iter().map(|&edge| &hypothesis[edge]);
            let first = timeouts.filter(|edge| edge.reads(0)).min_by_key(|edge| edge.timer());
            let timer = first
                .and_then(|edge| Some(Timer { clock: 0, age: edge.timer()?.1, is_silent: edge.is_silent() }));
            let timeout = first.map_or(Action { output: Output::NONE, target: 0, update: Update(1) }, action);
            Location { rows: hypothesis[id].rows.iter().map(row).collect(), timer, timeout }
        };
        let mut machine = Self { clocks: 1, locations: kept.iter().map(location).collect() };
        if machine.has_endless_timeouts() {
            machine.locations.iter_mut().for_each(|location| location.timeout.update = Update(1));
        }
        machine
    }

    /// With verdicts, a location stands once for each verdict that it is entered with.
    pub fn to_hypothesis(&self, has_outputs: bool, empty_word: Output) -> Hypothesis {
        let (letters, live) = (self.letters(), self.liveness());
        let mut hypothesis = Hypothesis::new(letters, has_outputs);
        let mut known: Vec<((u8, Output), LocationId)> = Vec::new();
        let mut label = |action: Action, hypothesis: &mut Hypothesis, open: &mut Vec<(u8, LocationId)>| {
            let key = (action.target, if has_outputs { Output::NONE } else { action.output });
            let target =
                known.iter().find(|found| found.0 == key).map(|found| found.1).unwrap_or_else(|| {
                    let target = hypothesis.add_location(key.1, EdgeId::START);
                    hypothesis[target].registers = self.clocks;
                    hypothesis
                        .leaving(target)
                        .collect::<Vec<_>>()
                        .into_iter()
                        .for_each(|edge| hypothesis.remove_edge(edge));
                    known.push((key, target));
                    open.push((action.target, target));
                    target
                });
            let mut label = Label::resetting(target);
            for clock in (0..self.clocks).filter(|&clock| live[usize::from(action.target)][clock]) {
                label.sources[clock] =
                    if action.update.resets(clock) { Source::Now } else { Source::of(clock) };
            }
            label
        };
        let mut open = Vec::new();
        hypothesis[EdgeId::START].label = label(
            Action { output: empty_word, target: 0, update: Update(u8::MAX) },
            &mut hypothesis,
            &mut open,
        );
        while let Some((location, source)) = open.pop() {
            let location = self.location(location);
            let timeout = location.timer.map(|Timer { clock, age, is_silent }| {
                (
                    Trigger::Timeout { register: clock, age, is_silent },
                    [(0, NEVER); MAX_CLOCKS],
                    location.timeout,
                )
            });
            let rows = location.rows.iter().enumerate();
            let cells = rows.flat_map(|(letter, row)| {
                row.cells()
                    .into_iter()
                    .map(move |(ranges, action)| (Trigger::Letter(Letter::at(letter)), ranges, action))
            });
            for (trigger, ranges, action) in cells.chain(timeout) {
                let (mut guard, label) = (Guard::ALWAYS, label(action, &mut hypothesis, &mut open));
                guard.0[..MAX_CLOCKS].copy_from_slice(&ranges);
                hypothesis.add_edge(Edge {
                    guard,
                    output: action.output,
                    label,
                    ..Edge::new(source, trigger)
                });
            }
        }
        hypothesis
    }
}
