//! Exact answers, from the zone graph of an automaton without counters.
//!
//! A first pass visits the whole graph, and starts a stopwatch at each step in which the first name happens. A second
//! pass goes on from those steps, until the span is over or the second name comes. It keeps only the bounds on the
//! stopwatch that can improve the answer, so that a better node includes a worse one. There is no bound if a path
//! returns to where it has been with a gain, since it can then do so again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::score::Score;
use super::{Answer, Extreme, Question};
use crate::automata::TooLarge;
use crate::automata::general::zones::{
    Constraint, Exploration, NodeId, Step, Timing, Visit, Zone, ZoneGraph,
};
use crate::automata::general::{Automaton, AutomatonError, Evidence};
use crate::budget::Memory;
use crate::time::MAX_INPUTS;

/// For both passes together. It takes a second or two.
const WORK: usize = 400_000_000;
/// What keeping a node costs, as work on zones.
const WORK_PER_NODE: usize = 500;
const MAX_BYTES: usize = 200_000_000;
/// How many of the latest nodes at a location a new one is checked for outdoing.
const RECENT: usize = 16;

type Outcome<T> = Result<T, AutomatonError>;

pub(super) fn answer(automaton: &Automaton, question: &Question, is_allowed: &[bool]) -> Outcome<Answer> {
    let graph = &ZoneGraph::of(automaton, true)?.with_stopwatch()?;
    graph.allow(Some(WORK));
    let mut timed = TimedPass {
        automaton,
        question,
        is_allowed,
        graph,
        nodes: Vec::new(),
        by_location: vec![Vec::new(); automaton.locations.len()],
        waiting: BinaryHeap::new(),
        best: None,
        first_happens: false,
        memory: Memory::default(),
    };
    let (mut untimed, start, mut failure) = (Exploration::new(graph), graph.before_stopwatch(), Ok(()));
    untimed.run(graph.start_at([automaton.initial, 0], start.clone())?, |from, step| {
        if !timed.allows(step) {
            return Visit::Skip;
        }
        graph.charge(WORK_PER_NODE);
        failure = timed.begin(from.map(|(id, _)| id), from.map_or(&start, |(_, node)| &node.zone), step);
        if failure.is_ok() && !timed.is_settled() { Visit::Follow } else { Visit::Stop }
    })?;
    failure?;
    timed.run()?;
    timed.answer(&untimed)
}

#[derive(Clone, Copy)]
enum Parent {
    Untimed(Option<NodeId>),
    Timed(usize),
}

/// A node in which the stopwatch runs.
struct Timed {
    parent: Parent,
    step: Step,
    /// How often the counted name has happened since the stopwatch was started.
    count: u64,
    depth: u64,
    /// The ancestor whose depth is the last power of two. A return is looked for only to that, by Brent's method.
    mark: usize,
    is_outdone: bool,
}

/// The best value so far, with the last step of a path that has it.
struct Best {
    value: Extreme,
    parent: Parent,
    step: Step,
}

struct TimedPass<'a> {
    automaton: &'a Automaton,
    question: &'a Question,
    is_allowed: &'a [bool],
    graph: &'a ZoneGraph<'a>,
    nodes: Vec<Timed>,
    /// Each list is in the order of the counts.
    by_location: Vec<Vec<usize>>,
    /// The most promising node comes first.
    waiting: BinaryHeap<(i64, u64, Reverse<usize>)>,
    best: Option<Best>,
    first_happens: bool,
    memory: Memory,
}

impl TimedPass<'_> {
    fn allows(&self, step: &Step) -> bool {
        step.letter.is_none_or(|letter| self.is_allowed[letter.index()])
    }

    /// The letter and the outputs of a step, in order.
    fn names(&self, step: &Step) -> impl Iterator<Item = &str> {
        let edges = step.edges[0].into_iter().chain(step.timeouts(0));
        let outputs = edges.filter_map(|at| self.automaton.edges[at].output.as_deref());
        step.letter.map(|letter| self.automaton.alphabet.name(letter)).into_iter().chain(outputs)
    }

    fn score(&self, step: &Step) -> Score<'_> {
        let mut score = Score::new(self.question);
        self.names(step).for_each(|name| score.note(name));
        score
    }

    fn best_value(&self) -> Option<u64> {
        match self.best.as_ref()?.value {
            Extreme::Reached(value) => Some(value),
            _ => None,
        }
    }

    /// Whether nothing can improve the answer.
    fn is_settled(&self) -> bool {
        match self.question {
            Question::Shortest(_) => self.best_value() == Some(0),
            _ => self.best.as_ref().is_some_and(|best| best.value == Extreme::Unbounded),
        }
    }

    fn offer(&mut self, value: u64, parent: Parent, step: &Step) {
        if !self.is_settled() && self.question.prefers(value, self.best_value()) {
            self.best = Some(Best { value: Extreme::Reached(value), parent, step: step.clone() });
        }
    }

    /// Starts the stopwatch at a step of the first pass, if the first name happens in it.
    fn begin(&mut self, from: Option<NodeId>, zone: &Zone, step: &Step) -> Outcome<()> {
        let Score { count, best, pending, .. } = self.score(step);
        if count == 0 {
            return Ok(());
        }
        self.first_happens = true;
        let (parent, step) = (Parent::Untimed(from), self.graph.starting_stopwatch(zone, step));
        best.into_iter().for_each(|value| self.offer(value, parent, &step));
        match self.question {
            Question::Most { .. } => self.follow(parent, step, count),
            _ if pending.is_some() => self.follow(parent, step, 0),
            _ => Ok(()),
        }
    }

    fn run(&mut self) -> Outcome<()> {
        while let Some((.., Reverse(id))) = self.waiting.pop().filter(|_| !self.is_settled()) {
            let Timed { ref step, count, is_outdone, .. } = self.nodes[id];
            let is_too_late = matches!(self.question, Question::Shortest(_))
                && !self.question.prefers(step.to.zone.least(self.graph.stopwatch()), self.best_value());
            if is_outdone || is_too_late {
                continue;
            }
            for next in self.graph.successors(&step.to)? {
                if self.allows(&next) && !self.is_settled() {
                    self.take(id, next, count)?;
                }
            }
        }
        Ok(())
    }

    fn take(&mut self, from: usize, step: Step, count: u64) -> Outcome<()> {
        let (parent, row) = (Parent::Timed(from), self.graph.stopwatch());
        let (Question::Longest([_, second]) | Question::Shortest([_, second])) = self.question else {
            let count = count + self.score(&step).count;
            self.offer(count, parent, &step);
            return self.follow(parent, step, count);
        };
        if !self.names(&step).any(|name| name == second) {
            return self.follow(parent, step, 0);
        }
        let instant = self.graph.replay(&step, self.nodes[from].step.to.zone.clone(), |_, _| {});
        let time = match self.question {
            Question::Longest(_) => instant.most(row),
            _ => Some(instant.least(row)),
        };
        time.into_iter().for_each(|time| self.offer(time, parent, &step));
        Ok(())
    }

    /// Keeps the step's node, unless an earlier one is as good.
    fn follow(&mut self, parent: Parent, mut step: Step, count: u64) -> Outcome<()> {
        let (row, zone) = (self.graph.stopwatch(), &mut step.to.zone);
        let promise = match self.question {
            Question::Longest(_) => {
                zone.forget_lower_bounds(row);
                zone.most(row).map(|most| most as i64)
            }
            Question::Most { within, .. } => {
                zone.forget_upper_bounds(row);
                _ = zone.constrain(Constraint::at_most(row, within - 1));
                Some(-(zone.least(row) as i64))
            }
            Question::Shortest(_) => {
                zone.forget_upper_bounds(row);
                Some(-(zone.least(row) as i64))
            }
        };
        let id = self.nodes.len();
        let (depth, mark) = match parent {
            Parent::Untimed(_) => (1, id),
            Parent::Timed(from) => (self.nodes[from].depth + 1, self.nodes[from].mark),
        };
        let returns = self.nodes.get(mark).is_some_and(|mark| self.gains(mark, &step, count));
        let Some(promise) = promise.filter(|_| !returns) else {
            self.best = Some(Best { value: Extreme::Unbounded, parent, step });
            return Ok(());
        };
        let (nodes, known, zone) =
            (&mut self.nodes, &mut self.by_location[step.to.locations[0]], &step.to.zone);
        let as_many = known.partition_point(|&other| nodes[other].count < count);
        let better =
            known[as_many..].iter().rev().position(|&other| nodes[other].step.to.zone.includes(zone));
        self.graph.spend(WORK_PER_NODE + better.unwrap_or(known.len() - as_many) * 2 * zone.rows())?;
        if better.is_some() {
            return Ok(());
        }
        let place = known.partition_point(|&other| nodes[other].count <= count);
        for &other in known[..place].iter().rev().take(RECENT) {
            nodes[other].is_outdone |= zone.includes(&nodes[other].step.to.zone);
        }
        known.insert(place, id);
        let bytes = (id + 1) * (8 * zone.rows().pow(2) + 500);
        self.memory.set(bytes);
        let mark = if depth.is_power_of_two() { id } else { mark };
        nodes.push(Timed { parent, step, count, depth, mark, is_outdone: false });
        self.waiting.push((promise, count, Reverse(id)));
        Ok(TooLarge::check(bytes, MAX_BYTES, "bytes for zones of clock values")?)
    }

    /// Whether a step has returned to all that an ancestor can do, with a higher count or a later time.
    fn gains(&self, ancestor: &Timed, step: &Step, count: u64) -> bool {
        let (earlier, row) = (&ancestor.step.to, self.graph.stopwatch());
        earlier.locations == step.to.locations
            && match self.question {
                Question::Most { .. } => count > ancestor.count && step.to.zone.includes(&earlier.zone),
                Question::Longest(_) => step.to.zone.includes(&earlier.zone.shifted(|at| at == row, 1)),
                Question::Shortest(_) => false,
            }
    }

    fn answer(self, untimed: &Exploration) -> Outcome<Answer> {
        let Some(Best { value, mut parent, mut step }) = self.best else {
            let value = self.question.without_a_value(self.first_happens);
            let word = (value == Extreme::Reached(0)).then(Vec::new);
            return Ok(Answer { value, word, evidence: Evidence::Proved });
        };
        match (self.question, value) {
            (Question::Most { within, .. }, _) => {
                self.graph.require_time(&mut step, 0..=u64::from(within - 1))
            }
            (_, Extreme::Reached(time)) => self.graph.require_time(&mut step, time..=time),
            _ => {}
        }
        let mut last_steps = vec![&step];
        let mut path = loop {
            match parent {
                Parent::Untimed(end) => break untimed.path(end),
                Parent::Timed(id) => {
                    last_steps.push(&self.nodes[id].step);
                    parent = self.nodes[id].parent;
                }
            }
        };
        path.extend(last_steps.into_iter().rev());
        let word = self.graph.word(&path, Timing::Earliest)?;
        TooLarge::check(word.len(), MAX_INPUTS, "events in a word")?;
        Ok(Answer { value, word: Some(word), evidence: Evidence::Proved })
    }
}
