//! Running a general automaton on a word, in exact time.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::cycles::Cycles;
use super::outgoing::Outgoing;
use super::{Automaton, AutomatonError, Edge, Observe};
use crate::automata::{Configuration, TooLarge};
use crate::budget::{self, Memory};
use crate::time::{Delay, Input, Letter, Reaction, Reply, TimedOutput};

/// The most timeouts that one word may take, apart from those that are skipped.
const MAX_TIMEOUTS: usize = 1_000_000;
const MAX_GUARDS_TRIED: usize = 50_000_000;
/// The most clock values in the configurations that a trace lists, or that nondeterminism adds.
const MAX_CLOCK_VALUES: usize = 1_000_000;
/// Looking for cycles pays only after this many silent timeouts in a row.
const SILENT_BEFORE_SKIPPING: usize = 8;

/// What an automaton does during one input's delay and at its letter.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceStep {
    /// The timeouts that were taken during the delay, silent ones included, in order.
    pub timeouts: Vec<Firing>,
    /// How many more there were, in whole turns of a silent cycle that were skipped.
    pub skipped_timeouts: u64,
    /// The positions of the edges that the letter took. There is none if it was ignored or rejected.
    pub edges: Vec<usize>,
    /// Where the automaton can be afterwards: at most one if it is deterministic, and none once it has
    /// rejected for good.
    pub configurations: Vec<Configuration>,
    /// With verdicts, whether the word up to here is accepted.
    pub accepting: bool,
    /// With outputs, what was put out.
    pub reaction: Reaction,
}

/// One timeout that was taken.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Firing {
    /// The time since the start of the delay.
    pub after: Delay,
    /// The position of its edge.
    pub edge: usize,
    /// Where it led, with the values after its resets and additions.
    pub configuration: Configuration,
}

/// An automaton that is prepared to run many words.
#[derive(Clone, Debug)]
pub struct Simulator<'a> {
    automaton: Cow<'a, Automaton>,
    outgoing: Outgoing,
    timeout_constants: OnceLock<Vec<Vec<u32>>>,
}

impl Automaton {
    /// Runs one word; see [`Simulator::run`]. For many words, make a [`Simulator`] once.
    pub fn run(&self, word: &[Input]) -> Result<Reply, AutomatonError> {
        self.simulator().run(word)
    }

    /// Prepares the automaton to run many words.
    pub fn simulator(&self) -> Simulator<'_> {
        Simulator::new(Cow::Borrowed(self))
    }

    /// As [`Automaton::simulator`], for a simulator that owns the automaton.
    pub fn into_simulator(self) -> Simulator<'static> {
        Simulator::new(Cow::Owned(self))
    }
}

impl<'a> Simulator<'a> {
    fn new(automaton: Cow<'a, Automaton>) -> Self {
        Self { outgoing: Outgoing::of(&automaton), automaton, timeout_constants: OnceLock::new() }
    }

    /// The automaton that it runs.
    pub fn automaton(&self) -> &Automaton {
        &self.automaton
    }

    /// The outputs, or the verdict after each event. The empty word gets a single verdict.
    ///
    /// Where several edges are enabled, an automaton with verdicts follows all of them and accepts if
    /// any run does. One with outputs takes the first in its list.
    pub fn run(&self, word: &[Input]) -> Result<Reply, AutomatonError> {
        let mut run = self.begin();
        let steps = word.iter().map(|input| run.step(input));
        Ok(match self.automaton.observe {
            Observe::Outputs => Reply::Outputs(steps.map(|step| Ok(step?.reaction)).collect::<Outcome<_>>()?),
            Observe::Verdicts if word.is_empty() => {
                Reply::Verdict(self.automaton.locations[self.automaton.initial].accepting)
            }
            Observe::Verdicts => {
                Reply::PerEvent(steps.map(|step| Ok(step?.accepting)).collect::<Outcome<_>>()?)
            }
        })
    }

    /// The run on the word, with one step for each input.
    pub fn trace(&self, word: &[Input]) -> Result<Vec<TraceStep>, AutomatonError> {
        Ok(self.trace_with_cost(word)?.0)
    }

    /// Where every run starts.
    pub fn start(&self) -> Configuration {
        Configuration::start(&self.automaton)
    }

    /// One input, from a configuration that [`Simulator::start`] or an earlier step gave.
    ///
    /// # Panics
    /// If the configuration belongs to another automaton, or if a counter has a window and the configuration
    /// comes from a [`Firing`] or from [`Simulator::trace`], which do not keep the times of its units.
    pub fn step(&self, from: &Configuration, input: &Input) -> Result<TraceStep, AutomatonError> {
        let windows = self.automaton.counters.iter().filter(|counter| counter.window.is_some());
        assert_eq!(from.windows.len(), windows.count(), "a run cannot go on from this configuration");
        let mut run = Run::new(self, from.clone(), true);
        let step = run.step(input)?;
        Ok(TraceStep { configurations: run.configurations, ..step })
    }

    /// A run that takes one input at a time. Its steps have only the reaction and the verdict.
    pub(crate) fn begin(&self) -> Run<'_> {
        Run::new(self, self.start(), false)
    }

    /// As [`Simulator::trace`], with the number of guards that were tried.
    pub(crate) fn trace_with_cost(&self, word: &[Input]) -> Outcome<(Vec<TraceStep>, usize)> {
        let mut run = Run::new(self, self.start(), true);
        let steps = word.iter().map(|input| run.step(input)).collect::<Outcome<_>>()?;
        Ok((steps, run.guards_tried))
    }
}

type Outcome<T> = Result<T, AutomatonError>;

/// One word's progress, and the work that it has taken.
#[derive(Clone)]
pub(crate) struct Run<'a> {
    simulator: &'a Simulator<'a>,
    automaton: &'a Automaton,
    /// Whether steps list their timeouts, edges and configurations.
    traced: bool,
    configurations: Vec<Configuration>,
    timeouts: usize,
    timed_outputs: usize,
    guards_tried: usize,
    clock_values: usize,
    memory: Memory,
}

impl<'a> Run<'a> {
    fn new(simulator: &'a Simulator<'a>, start: Configuration, traced: bool) -> Self {
        let automaton = simulator.automaton();
        let configurations = vec![start];
        Self {
            simulator,
            automaton,
            traced,
            configurations,
            timeouts: 0,
            timed_outputs: 0,
            guards_tried: 0,
            clock_values: 0,
            memory: Memory::default(),
        }
    }

    /// Where an automaton with outputs is, which has exactly one configuration.
    pub fn configuration(&self) -> &Configuration {
        &self.configurations[0]
    }

    /// The edges that leave that configuration's location.
    pub fn leaving(&self) -> impl ExactSizeIterator<Item = &'a Edge> + Clone + use<'a> {
        let edges = &self.automaton.edges;
        self.simulator.outgoing.from(self.configuration().state).iter().map(move |&at| &edges[at])
    }

    /// The position of the edge that a letter would take now.
    pub fn enabled(&self, letter: Letter) -> Option<usize> {
        let (configuration, edges) = (self.configuration(), &self.automaton.edges);
        let mut candidates = self.simulator.outgoing.on(configuration.state, Some(letter)).iter().copied();
        candidates.find(|&at| configuration.satisfies(&edges[at].guard, &Delay::ZERO))
    }

    /// A measure of the work so far.
    pub fn cost(&self) -> usize {
        self.guards_tried
    }

    /// After an error the run cannot go on.
    pub fn step(&mut self, input: &Input) -> Outcome<TraceStep> {
        let mut step = TraceStep::default();
        let mut configurations = std::mem::take(&mut self.configurations);
        let mut branches = Vec::new();
        let mut alive = 0;
        self.guards_tried += configurations.len();
        for at in 0..configurations.len() {
            let configuration = &mut configurations[at];
            self.wait(configuration, &input.delay, &mut step)?;
            if input
                .letter
                .map_or(Ok(true), |letter| self.read(configuration, letter, &mut branches, &mut step))?
            {
                configurations.swap(alive, at);
                alive += 1;
            }
        }
        configurations.truncate(alive);
        configurations.append(&mut branches);
        if configurations.len() > 1 {
            configurations.sort_unstable();
            configurations.dedup();
        }
        step.accepting = configurations.iter().any(|at| self.automaton.locations[at.state].accepting);
        if self.traced {
            self.keep(configurations.len())?;
            step.configurations = configurations.iter().map(Configuration::values).collect();
            step.timeouts.sort_by(|a, b| a.after.cmp(&b.after));
            step.edges.sort_unstable();
            step.edges.dedup();
        }
        self.configurations = configurations;
        Ok(step)
    }

    /// Takes the letter's first enabled edge, and adds the others to `branches`. False if the run ends.
    fn read(
        &mut self,
        configuration: &mut Configuration,
        letter: Letter,
        branches: &mut Vec<Configuration>,
        step: &mut TraceStep,
    ) -> Outcome<bool> {
        let has_outputs = self.automaton.observe == Observe::Outputs;
        let mut first = None;
        for &at in self.candidates(configuration.state, Some(letter))? {
            let edge = &self.automaton.edges[at];
            if !configuration.satisfies(&edge.guard, &Delay::ZERO) {
                continue;
            }
            if self.traced {
                step.edges.push(at);
            }
            if first.is_some() {
                self.keep(1)?;
                let mut branch = configuration.clone();
                branch.take(edge, self.automaton);
                branches.push(branch);
            } else {
                first = Some(edge);
            }
            if has_outputs {
                step.reaction.output = edge.output.clone();
                break;
            }
        }
        Ok(first.map(|edge| configuration.take(edge, self.automaton)).is_some() || has_outputs)
    }

    /// Lets the delay pass, and takes the timeouts that fall in it or at its end.
    fn wait(
        &mut self,
        configuration: &mut Configuration,
        delay: &Delay,
        step: &mut TraceStep,
    ) -> Outcome<()> {
        let (mut waited, mut at_once, mut silent, mut cycles) = (Delay::ZERO, 0, 0, None);
        loop {
            let rest = delay.checked_sub(&waited).unwrap_or(Delay::ZERO);
            let Some((wait, at)) = self.next_timeout(configuration, &rest)? else {
                configuration.advance(&rest);
                return Ok(());
            };
            at_once = if wait == Delay::ZERO { at_once + 1 } else { 1 };
            if at_once > self.automaton.most_timeouts_at_once() {
                let location = self.automaton.locations[configuration.state].name.clone();
                return Err(AutomatonError::EndlessTimeouts { location });
            }
            self.timeouts += 1;
            TooLarge::check(self.timeouts, MAX_TIMEOUTS, "timeouts in one run")?;
            let edge = &self.automaton.edges[at];
            waited = &waited + &wait;
            configuration.advance(&wait);
            configuration.take(edge, self.automaton);
            if self.traced {
                self.keep(1)?;
                step.timeouts.push(Firing {
                    after: waited.clone(),
                    edge: at,
                    configuration: configuration.values(),
                });
            }
            if let Some(output) = &edge.output {
                self.timed_outputs += 1;
                TooLarge::check(
                    self.timed_outputs,
                    Automaton::MAX_TIMED_OUTPUTS,
                    "outputs of timeouts in one run",
                )?;
                self.memory.add(2 * size_of::<TimedOutput>() + output.len());
                step.reaction.timeouts.push(TimedOutput { after: waited.clone(), output: output.clone() });
                (silent, cycles) = (0, None);
            } else if silent < SILENT_BEFORE_SKIPPING {
                silent += 1;
            } else {
                let constants = self
                    .simulator
                    .timeout_constants
                    .get_or_init(|| self.automaton.constants(|edge| edge.timeout().is_some()));
                let cycles = cycles.get_or_insert_with(|| Cycles::new(constants));
                let skipped = cycles.skip(at, edge, &mut waited, configuration, delay);
                step.skipped_timeouts = step.skipped_timeouts.saturating_add(skipped);
            }
        }
    }

    /// The first timeout that falls within `rest`, with the time until it does.
    fn next_timeout(
        &mut self,
        configuration: &Configuration,
        rest: &Delay,
    ) -> Outcome<Option<(Delay, usize)>> {
        let due = self.candidates(configuration.state, None)?.iter().filter_map(|&at| {
            let edge = &self.automaton.edges[at];
            let (variable, constant) = edge.timeout()?;
            let wait = configuration.time_until(variable, constant).filter(|wait| wait <= rest)?;
            configuration.satisfies(&edge.guard, &wait).then_some((wait, at))
        });
        Ok(due.min())
    }

    fn candidates(&mut self, location: usize, letter: Option<Letter>) -> Result<&'a [usize], TooLarge> {
        let edges = self.simulator.outgoing.on(location, letter);
        self.guards_tried += edges.len();
        budget::spend((1 + edges.len()) * (1 + self.automaton.clocks.len()));
        TooLarge::check(self.guards_tried, MAX_GUARDS_TRIED, "guards tried in one run").map(|()| edges)
    }

    fn keep(&mut self, configurations: usize) -> Result<(), TooLarge> {
        let variables = self.automaton.clocks.len() + self.automaton.counters.len();
        self.clock_values += configurations * variables.max(1);
        self.memory.add(configurations * (size_of::<Firing>() + variables * size_of::<Delay>()));
        TooLarge::check(self.clock_values, MAX_CLOCK_VALUES, "clock values in one run")
    }
}
