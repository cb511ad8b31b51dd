//! One process of a model checker.

use super::constraint::Constraint;
use crate::automata::TooLarge;
use crate::automata::general::Counter;

/// In a process that was read, each part has the line that it came from.
#[derive(Default)]
pub struct Process {
    pub line: usize,
    pub clocks: Vec<String>,
    /// Bounded integers, which edges number after the clocks. Only a process that is written has any.
    pub counters: Vec<Counter>,
    pub events: Vec<Event>,
    pub locations: Vec<Location>,
    pub initial: usize,
    pub edges: Vec<Edge>,
    size: Size,
}

#[derive(Default)]
struct Size {
    locations: usize,
    name_bytes: usize,
    /// Each edge mentions two locations, an event and its clocks.
    mentions: usize,
}

pub struct Event {
    pub name: String,
    pub line: usize,
    pub is_output: bool,
}

#[derive(Default)]
pub struct Location {
    pub name: String,
    pub line: usize,
    pub invariant: Constraint,
    /// Its invariant never holds, so it cannot be entered.
    pub is_impossible: bool,
    pub urgency: Urgency,
    pub accepting: bool,
    /// It accepts, but timeouts lead to it from a location that does not. No accepted word shows in
    /// reaching it, since a verdict is given before those timeouts.
    pub is_after_rejection: bool,
}

/// Time does not pass in an urgent or a committed location.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Urgency {
    #[default]
    None,
    Urgent,
    /// No other process moves either, until this one has left the location.
    Committed,
}

#[derive(Clone)]
pub struct Edge {
    pub line: usize,
    pub from: usize,
    pub to: usize,
    /// An edge without an event is silent.
    pub event: Option<usize>,
    pub guard: Constraint,
    pub reset: Vec<usize>,
    /// What is added to counters after the resets. The guard keeps each sum within its bounds.
    pub add: Vec<(usize, i32)>,
}

impl Process {
    const MAX_LOCATIONS: usize = 1_000_000;
    const MAX_MENTIONS: usize = 4_000_000;
    pub(super) const MAX_NAME_BYTES: usize = 32_000_000;

    pub fn add_event(&mut self, event: Event) -> Result<(), TooLarge> {
        self.size.name_bytes += event.name.len();
        self.events.push(event);
        self.check_size()
    }

    pub fn add_location(&mut self, location: Location) -> Result<usize, TooLarge> {
        self.size.locations += 1;
        self.size.name_bytes += location.name.len();
        self.count(1 + location.invariant.spans().len())?;
        self.locations.push(location);
        Ok(self.locations.len() - 1)
    }

    pub fn add_edge(&mut self, edge: Edge) -> Result<(), TooLarge> {
        self.count(3 + edge.guard.spans().len() + edge.reset.len() + edge.add.len())?;
        self.edges.push(edge);
        Ok(())
    }

    /// Starts to count against the limits afresh.
    pub(super) fn forget_size(&mut self) {
        self.size = Size::default();
    }

    pub(super) fn count(&mut self, mentions: usize) -> Result<(), TooLarge> {
        self.size.mentions += mentions;
        self.check_size()
    }

    pub fn check_size(&self) -> Result<(), TooLarge> {
        TooLarge::check(self.size.locations, Self::MAX_LOCATIONS, "locations")?;
        TooLarge::check(
            self.size.name_bytes,
            Self::MAX_NAME_BYTES,
            "bytes in the names of locations and events",
        )?;
        TooLarge::check(self.size.mentions, Self::MAX_MENTIONS, "mentions of locations, events and clocks")
    }

    pub fn is_output(&self, edge: &Edge) -> bool {
        edge.event.is_some_and(|event| self.events[event].is_output)
    }

    pub fn is_letter(&self, edge: &Edge) -> bool {
        edge.event.is_some() && !self.is_output(edge)
    }

    /// Whether reaching a location shows that some word is accepted.
    pub fn is_goal(&self, location: usize) -> bool {
        self.locations[location].accepting && !self.locations[location].is_after_rejection
    }
}

impl Location {
    /// `x <= 300 && y <= 0`. UPPAAL wants upper bounds here, even where the clock can only be 0.
    pub fn invariant_code(&self, clocks: &[String]) -> String {
        self.invariant.code(clocks).replace("==", "<=")
    }
}

impl Edge {
    /// An edge that was not read from a file, and that changes no variable.
    pub fn new(from: usize, to: usize, event: Option<usize>, guard: Constraint) -> Self {
        Self { line: 0, from, to, event, guard, reset: Vec::new(), add: Vec::new() }
    }

    /// `x = 0` for each variable that is reset, and `n = n + 1` for each that is added to.
    pub fn update_code(&self, variables: &[String], separator: &str) -> String {
        let only_reset = self.reset.iter().filter(|&at| self.add.iter().all(|(added, _)| added != at));
        let additions = self.add.iter().map(|&(at, amount)| match &variables[at] {
            name if self.reset.contains(&at) => format!("{name} = {amount}"),
            name => format!("{name} = {name} {} {}", if amount < 0 { '-' } else { '+' }, amount.abs()),
        });
        let resets = only_reset.map(|&at| format!("{} = 0", variables[at]));
        resets.chain(additions).collect::<Vec<_>>().join(separator)
    }
}
