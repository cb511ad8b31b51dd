//! The observation tree: what the system did, for each class of words that no automaton tells apart.

use rustc_hash::FxHashMap;

use super::grid::{Grid, Time};
use super::trace::{Output, Step, Trace, TraceId, Word};
use crate::budget;
use crate::time::Letter;

pub(crate) struct Tree {
    grid: Grid,
    nodes: Vec<Node>,
    children: FxHashMap<(u32, Branch), u32>,
    timeouts: usize,
}

/// An event, as far as an automaton can see it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Branch {
    letter: Letter,
    whole_time: Time,
    /// Twice the number of earlier inputs with a smaller fractional part, plus one for a tie.
    rank: u32,
}

/// The fractional parts of the times of a word's inputs so far, in order.
struct Fractions {
    grid: Grid,
    sorted: Vec<Time>,
}

impl Fractions {
    fn new(grid: Grid) -> Self {
        Self { grid, sorted: vec![0] }
    }

    /// Adds the next event.
    fn branch(&mut self, time: Time, letter: Letter) -> Branch {
        let fraction = self.grid.fraction(time);
        let smaller = self.sorted.partition_point(|&other| other < fraction);
        let not_larger = self.sorted.partition_point(|&other| other <= fraction);
        budget::spend(2 + (self.sorted.len() - not_larger) / 32);
        self.sorted.insert(not_larger, fraction);
        let rank = 2 * smaller as u32 + u32::from(smaller < not_larger);
        Branch { letter, whole_time: self.grid.floor(time), rank }
    }
}

struct Node {
    output: Output,
    /// What followed this event while no other came.
    timeouts: Vec<Timeout>,
    /// `timeouts` is complete for the times before this whole unit.
    watched: Time,
    /// A trace that has shown what is stored here.
    source: TraceId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Timeout {
    /// An input that lies a whole number of units before it.
    input: usize,
    after: Time,
    output: Output,
}

/// Why no timed automaton with whole constants has this trace as well as the earlier ones.
pub(crate) enum Misfit {
    /// A timeout is tied with no input.
    Timeout,
    /// An earlier trace has an equivalent start of this many events, and another outcome: at the last of
    /// them, or in the timeouts after it up to a time.
    Conflict { earlier: TraceId, events: usize, until: Option<Time> },
}

impl Tree {
    pub fn new(grid: Grid) -> Self {
        let root = Node { output: Output::UNKNOWN, timeouts: Vec::new(), watched: 0, source: TraceId(0) };
        Self { grid, nodes: vec![root], children: FxHashMap::default(), timeouts: 0 }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..])
            + budget::map_bytes(&self.children)
            + 2 * self.timeouts * size_of::<Timeout>()
    }

    /// The trace of a word, at the word's own times, if the tree knows it.
    pub fn find(&self, word: &Word) -> Option<Trace> {
        let times = word.times();
        let timeouts_until = |node: &Node, until: Time| -> Vec<Step> {
            let step = |timeout: &Timeout| Step {
                time: times[timeout.input] + timeout.after,
                letter: None,
                output: timeout.output,
            };
            node.timeouts.iter().map(step).take_while(|step| step.time <= until).collect()
        };
        let (mut at, mut fractions) = (0, Fractions::new(self.grid));
        let mut steps = vec![Step { time: 0, letter: None, output: self.nodes[0].output }];
        for &(time, letter) in &word.events {
            steps.extend(timeouts_until(&self.nodes[at as usize], time));
            at = *self.children.get(&(at, fractions.branch(time, letter)))?;
            steps.push(Step { time, letter: Some(letter), output: self.nodes[at as usize].output });
        }
        let last = &self.nodes[at as usize];
        if let Some(end) = word.end {
            steps.extend(timeouts_until(last, end));
        }
        let is_watched = word.end.is_none_or(|end| self.grid.floor(end) < last.watched);
        (last.output != Output::UNKNOWN && is_watched).then_some(Trace { steps, quiet: word.end })
    }

    pub fn insert(&mut self, trace: &Trace, id: TraceId) -> Result<(), Misfit> {
        let (mut at, mut times, mut timeouts) = (0, vec![0], Vec::new());
        let mut fractions = Fractions::new(self.grid);
        self.note_output(at, 0, trace.steps[0].output, id)?;
        for step in &trace.steps[1..] {
            let Some(letter) = step.letter else {
                budget::spend(1 + times.len() / 8);
                let input = times.iter().rposition(|&time| self.grid.are_tied(time, step.time));
                let input = input.ok_or(Misfit::Timeout)?;
                timeouts.push(Timeout { input, after: step.time - times[input], output: step.output });
                continue;
            };
            self.note_timeouts(at, std::mem::take(&mut timeouts), &times, step.time, id)?;
            let (branch, next) = (fractions.branch(step.time, letter), self.nodes.len() as u32);
            at = *self.children.entry((at, branch)).or_insert(next);
            if at == next {
                self.nodes.push(Node { output: step.output, timeouts: Vec::new(), watched: 0, source: id });
            }
            self.note_output(at, times.len(), step.output, id)?;
            times.push(step.time);
        }
        trace.quiet.map_or(Ok(()), |until| self.note_timeouts(at, timeouts, &times, until, id))
    }

    fn note_output(&mut self, at: u32, events: usize, output: Output, id: TraceId) -> Result<(), Misfit> {
        let node = &mut self.nodes[at as usize];
        if node.output.contradicts(output) {
            return Err(Misfit::Conflict { earlier: node.source, events, until: None });
        } else if node.output == Output::UNKNOWN {
            (node.output, node.source) = (output, id);
        }
        Ok(())
    }

    fn note_timeouts(
        &mut self,
        at: u32,
        seen: Vec<Timeout>,
        times: &[Time],
        until: Time,
        id: TraceId,
    ) -> Result<(), Misfit> {
        let node = &mut self.nodes[at as usize];
        let time = |timeout: &Timeout| times[timeout.input] + timeout.after;
        let differs = node.timeouts.iter().zip(&seen).any(|(known, new)| known != new);
        let is_missing = node.timeouts.get(seen.len()).is_some_and(|known| time(known) <= until);
        let is_extra =
            seen.get(node.timeouts.len()).is_some_and(|new| self.grid.floor(time(new)) < node.watched);
        if differs || is_missing || is_extra {
            return Err(Misfit::Conflict {
                earlier: node.source,
                events: times.len() - 1,
                until: Some(until),
            });
        }
        let watched = self.grid.floor(until + 1);
        if watched > node.watched || seen.len() > node.timeouts.len() {
            (node.watched, node.source) = (watched.max(node.watched), id);
        }
        if seen.len() > node.timeouts.len() {
            self.timeouts += seen.len() - node.timeouts.len();
            node.timeouts = seen;
        }
        Ok(())
    }
}
