//! A general timed automaton whose parts are known to fit together.

use crate::automata::{Interval, State, quoted};
use crate::time::{Alphabet, AlphabetError, Input, Letter, in_unit, scale_of};

/// What a system shows of a word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Observe {
    /// Whether it accepts the word. An event with no enabled edge rejects for good.
    #[default]
    Verdicts,
    /// What each event and each timeout puts out. An event with no enabled edge is ignored.
    Outputs,
}

/// A timed automaton whose edges may reset any clocks at any moment.
///
/// Locations and variables are referred to by position. The *variables* are the clocks and then the counters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Automaton {
    pub(crate) alphabet: Alphabet,
    pub(crate) observe: Observe,
    pub(crate) whole_delays: bool,
    pub(crate) unit: Option<String>,
    pub(crate) description: Option<String>,
    pub(crate) clocks: Vec<String>,
    pub(crate) counters: Vec<Counter>,
    pub(crate) locations: Vec<State>,
    pub(crate) initial: usize,
    pub(crate) edges: Vec<Edge>,
}

/// A whole number that starts at 0, and that edges test, reset and add to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counter {
    /// Unique among the clocks and counters of its automaton.
    pub name: String,
    /// Adding stops at this value.
    pub max: u32,
    /// If there is one, each unit lapses this long after it was added, before any event at that instant. Past
    /// `max` the oldest unit is dropped, and nothing can be subtracted.
    pub window: Option<u32>,
}

/// What makes an automaton take an [`Edge`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Trigger {
    /// An event with this letter.
    Letter(Letter),
    /// The instant at which a clock equals a constant, or from which a counter with a window is at most a
    /// constant. It comes before an event at that instant.
    Timeout {
        /// The variable: a clock, or a counter with a window.
        clock: usize,
        /// The constant.
        at: u32,
    },
}

/// A transition of an [`Automaton`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Edge {
    /// The location that it leaves.
    pub from: usize,
    /// What makes the automaton take it.
    pub trigger: Trigger,
    /// Variables, each at most once and in order, with the values that they must have.
    pub guard: Vec<(usize, Interval)>,
    /// The variables that it sets to 0, in order.
    pub reset: Vec<usize>,
    /// Variables that are counters, each at most once and in order, with what it adds to them after its resets.
    pub add: Vec<(usize, i32)>,
    /// What it puts out. A timeout without an output is silent.
    pub output: Option<String>,
    /// The location that it enters.
    pub to: usize,
}

impl Edge {
    /// The letter that it reads, unless it is a timeout.
    pub fn letter(&self) -> Option<Letter> {
        match self.trigger {
            Trigger::Letter(letter) => Some(letter),
            Trigger::Timeout { .. } => None,
        }
    }

    /// The variable and the constant of a timeout.
    pub fn timeout(&self) -> Option<(usize, u32)> {
        match self.trigger {
            Trigger::Letter(_) => None,
            Trigger::Timeout { clock, at } => Some((clock, at)),
        }
    }

    /// The values that its guard allows a variable to have.
    pub fn allowed(&self, clock: usize) -> Interval {
        self.guard
            .iter()
            .find(|(guarded, _)| *guarded == clock)
            .map_or(Interval::ALL, |(_, allowed)| *allowed)
    }

    /// The same edge with each variable at a new position. No two that it tests or adds to may get the same.
    pub(super) fn with_clocks(&self, renamed: impl Fn(usize) -> usize) -> Self {
        let mut guard: Vec<_> =
            self.guard.iter().map(|&(clock, allowed)| (renamed(clock), allowed)).collect();
        guard.sort_unstable();
        let mut reset: Vec<usize> = self.reset.iter().map(|&clock| renamed(clock)).collect();
        reset.sort_unstable();
        reset.dedup();
        let mut add: Vec<_> = self.add.iter().map(|&(counter, amount)| (renamed(counter), amount)).collect();
        add.sort_unstable();
        let trigger =
            self.timeout().map_or(self.trigger, |(clock, at)| Trigger::Timeout { clock: renamed(clock), at });
        Self { from: self.from, trigger, guard, reset, add, output: self.output.clone(), to: self.to }
    }

    /// The largest constant in its guard or its timeout.
    pub fn constant(&self) -> u32 {
        let timeout = self.timeout().map_or(0, |(_, at)| at);
        self.guard.iter().map(|(_, interval)| interval.constant()).fold(timeout, u32::max)
    }
}

impl Automaton {
    /// The largest constant in a guard or a timeout.
    pub const MAX_CONSTANT: u32 = 2_000_000_000;

    /// The most outputs that timeouts may give during one word.
    pub const MAX_TIMED_OUTPUTS: usize = 100_000;
    /// The longest output, in bytes of UTF-8.
    pub const MAX_OUTPUT_BYTES: usize = 4096;
    /// The longest label of a time unit, in bytes of UTF-8.
    pub const MAX_UNIT_BYTES: usize = 64;

    /// The caller vouches that every position exists, and that guards and resets are in order.
    pub(crate) fn assemble(
        alphabet: Alphabet,
        observe: Observe,
        clocks: Vec<String>,
        locations: Vec<State>,
        initial: usize,
        edges: Vec<Edge>,
    ) -> Self {
        let (whole_delays, unit, description) = (false, None, None);
        let counters = Vec::new();
        Self {
            alphabet,
            observe,
            whole_delays,
            unit,
            description,
            clocks,
            counters,
            locations,
            initial,
            edges,
        }
    }

    /// The same automaton, speaking only of whole delays or of all. One with counters keeps its whole delays.
    pub fn with_whole_delays(self, whole_delays: bool) -> Self {
        Self { whole_delays: whole_delays || !self.counters.is_empty(), ..self }
    }

    /// The same automaton over its own letters and those of `other`. It has no edges for the new ones.
    pub fn widened(&self, other: &Alphabet) -> Result<Self, AlphabetError> {
        let mut wide = Self { alphabet: self.alphabet.union(other)?, ..self.clone() };
        for edge in &mut wide.edges {
            if let Trigger::Letter(letter) = &mut edge.trigger {
                let found = wide.alphabet.letter(self.alphabet.name(*letter));
                *letter = found.expect("a union has the letters of both sides");
            }
        }
        Ok(wide)
    }

    /// The position of the first input whose delay the automaton does not speak of, and why.
    pub(crate) fn unknown_delay(&self, word: &[Input]) -> Option<(usize, &'static str)> {
        let at = word.iter().position(|input| self.whole_delays && !input.delay.is_whole())?;
        Some((at, "the model has `whole_delays`, so every delay must be a whole number of units"))
    }

    /// The same automaton with other clocks and edges, and with no counters.
    pub(super) fn with_parts(&self, clocks: Vec<String>, edges: Vec<Edge>) -> Self {
        let (alphabet, locations) = (self.alphabet.clone(), self.locations.clone());
        let (unit, description) = (self.unit.clone(), self.description.clone());
        Self { alphabet, unit, description, clocks, counters: Vec::new(), locations, edges, ..*self }
    }

    /// At one instant clocks only turn to 0, so a longer series of timeouts is in one configuration twice.
    /// Counters can make a long series that does end, so with them the bound is one that no reply can pass.
    pub(super) fn most_timeouts_at_once(&self) -> usize {
        let without_counters = self.locations.len() * (self.clocks.len() + 1);
        without_counters.max(if self.counters.is_empty() { 0 } else { Self::MAX_TIMED_OUTPUTS })
    }

    /// An edge as a message names it: `the transition from "idle" on "call" to "pending"`.
    pub(crate) fn describe_edge(&self, edge: &Edge) -> String {
        let [from, to] = [edge.from, edge.to].map(|location| quoted(&self.locations[location].name));
        match edge.trigger {
            Trigger::Letter(letter) => {
                format!("the transition from {from} on {} to {to}", quoted(self.alphabet.name(letter)))
            }
            Trigger::Timeout { clock, at } => {
                let name =
                    self.clocks.get(clock).unwrap_or_else(|| &self.counters[clock - self.clocks.len()].name);
                format!("the transition from {from} when {} is {at} to {to}", quoted(name))
            }
        }
    }

    /// The letters that it reads.
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// Whether it gives verdicts or outputs.
    pub fn observe(&self) -> Observe {
        self.observe
    }

    /// Whether it describes only words whose delays are whole units.
    pub fn whole_delays(&self) -> bool {
        self.whole_delays
    }

    /// The label of its time unit, such as `ms`.
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }

    /// A time with its unit: `60 s` for 60,000 `ms`, and `300 ms` for 3 of `100 ms`.
    pub(crate) fn time_in_words(&self, units: u64) -> String {
        let milliseconds = self
            .unit()
            .map(scale_of)
            .filter(|(_, name)| *name == "ms")
            .and_then(|(factor, _)| units.checked_mul(factor));
        if let Some(time) = milliseconds.filter(|&time| time > 0 && time.is_multiple_of(1000)) {
            return format!("{} s", time / 1000);
        }
        match self.unit() {
            Some(unit) => in_unit(units, unit),
            None => format!("{units} unit{}", if units == 1 { "" } else { "s" }),
        }
    }

    /// Free text about the automaton.
    pub fn description(&self) -> Option<&str> {
        self.description.as_deref()
    }

    /// The clocks' names.
    pub fn clocks(&self) -> &[String] {
        &self.clocks
    }

    /// The locations.
    pub fn locations(&self) -> &[State] {
        &self.locations
    }

    /// The location that every run starts in, with all clocks and counters at 0.
    pub fn initial(&self) -> usize {
        self.initial
    }

    /// The edges. Of several timeouts that are due together, the first in this list is taken.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// For each variable, the constants that the chosen edges compare it with, in order.
    pub(super) fn constants(&self, is_chosen: impl Fn(&Edge) -> bool) -> Vec<Vec<u32>> {
        let mut constants = vec![Vec::new(); self.clocks.len() + self.counters.len()];
        for edge in self.edges.iter().filter(|edge| is_chosen(edge)) {
            edge.timeout().into_iter().for_each(|(clock, at)| constants[clock].push(at));
            for (clock, allowed) in &edge.guard {
                constants[*clock].extend([allowed.low().0, allowed.constant()]);
            }
        }
        constants.iter_mut().for_each(|list| list.sort_unstable());
        constants
    }

    /// The largest time in any guard, timeout or window.
    pub fn constant(&self) -> u32 {
        let compared = self.edges.iter().flat_map(|edge| {
            edge.guard.iter().map(|(variable, allowed)| (*variable, allowed.constant())).chain(edge.timeout())
        });
        let times = compared.filter(|(variable, _)| *variable < self.clocks.len()).map(|(_, time)| time);
        times.chain(self.counters.iter().filter_map(|counter| counter.window)).max().unwrap_or(0)
    }
}
