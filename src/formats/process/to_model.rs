//! A process as a model with the same timed behaviour, or the reasons why there is none.
//!
//! Only events are seen in a word, so an invariant matters at two moments: on leaving a location and
//! on entering it. In between it holds as well, because it is convex.

use std::collections::{BTreeMap, BTreeSet};

use super::constraint::{Budget, Constraint, Span};
use super::graph::{Edge, Process, Urgency};
use super::timeouts::{Search, Transition};
use crate::automata::State;
use crate::automata::general::{Automaton, AutomatonDraft, DraftEdge, Observe};
use crate::formats::fault::{Fault, Faults, Refusal};
use crate::formats::notes::Notes;
use crate::formats::placed::{self, Lines};

impl Process {
    /// Lets the `@accepting` notes choose the accepting locations.
    ///
    /// A note may say `NAME.location`, with one of this process's `names`. It may also name what
    /// `is_elsewhere`, which is in another process of the file.
    pub fn follow_accepting(
        &mut self,
        notes: &Notes,
        names: &[&str],
        is_elsewhere: impl Fn(&str) -> bool,
        faults: &mut Faults,
    ) {
        let known: BTreeMap<&str, usize> =
            self.locations.iter().map(|location| &*location.name).zip(0..).collect();
        let find = |listed: &str| {
            known
                .get(listed)
                .or_else(|| {
                    known.get(names.iter().find_map(|name| listed.strip_prefix(name)?.strip_prefix('.'))?)
                })
                .copied()
        };
        let mut chosen: Option<Vec<bool>> = None;
        for list in &notes.accepting {
            let unknown = list.identifiers().find(|listed| find(listed).is_none() && !is_elsewhere(listed));
            let mut own = list.identifiers().filter_map(find).peekable();
            let says_none = !list.is_in_prose && list.identifiers().next().is_none();
            match unknown {
                Some(_) if list.is_in_prose => {}
                Some(unknown) => {
                    faults.add(Fault::new(
                        list.line,
                        format!("@accepting names `{unknown}`, which is not a location"),
                    ));
                }
                None if own.peek().is_some() || says_none => {
                    let chosen = chosen.get_or_insert_with(|| vec![false; self.locations.len()]);
                    own.for_each(|location| chosen[location] = true);
                }
                None => {}
            }
        }
        let marks = self.locations.iter_mut().zip(chosen.iter().flatten());
        marks.for_each(|(location, &accepting)| location.accepting = accepting);
    }

    /// Clocks and locations still have their identifiers, and get their names from the notes.
    pub fn into_model(mut self, notes: &Notes, budget: &Budget) -> Result<Automaton, Refusal> {
        let mut faults = Faults::default();
        let has_outputs = !notes.outputs.is_empty();
        let start = &self.locations[self.initial];
        if start.is_impossible || !start.invariant.holds_at_zero() {
            faults.add(Fault::new(start.line, "the initial location's invariant does not hold at time 0"));
        }
        let steps = self.output_steps(&mut faults);
        let urgent_clock = self.bound_urgent_locations(&steps, notes)?;
        let mut transitions = self.take_transitions(&steps, urgent_clock)?;

        let search = Search { process: &self, has_outputs, budget };
        let mut sorted: Vec<&mut Transition> = transitions.iter_mut().collect();
        sorted.sort_by_key(|transition| transition.from);
        let mut groups = sorted.chunk_by_mut(|one, next| one.from == next.from).peekable();
        for (at, location) in self.locations.iter().enumerate().filter(|(at, _)| !steps.contains_key(at)) {
            let leaving = groups.next_if(|group| group[0].from == at).unwrap_or_default();
            faults.note(search.mark_timeouts(location, leaving));
        }
        if !faults.is_empty() {
            return Err(faults.into());
        }
        self.check(&transitions, &steps, notes)
    }

    /// The committed locations that only put out the output of the letter before, each with its edge.
    fn output_steps(&self, faults: &mut Faults) -> BTreeMap<usize, Edge> {
        let is_committed = |location: usize| self.locations[location].urgency == Urgency::Committed;
        let outputs = self.edges.iter().filter(|edge| is_committed(edge.from) && self.is_output(edge));
        let steps: BTreeMap<usize, Edge> = outputs.map(|edge| (edge.from, edge.clone())).collect();
        let mut left = BTreeSet::new();
        let mut refuse = |step: usize| {
            let detail = "a committed location with an output is supported only between a letter and that \
                          output: letters alone must enter it, and one edge without a guard must leave it";
            faults.add(Fault::new(self.locations[step].line, detail));
        };
        for edge in &self.edges {
            if steps.contains_key(&edge.from) {
                let is_plain = edge.guard.is_true()
                    && self.locations[edge.from].invariant.is_true()
                    && !self.locations[edge.from].is_impossible;
                if !left.insert(edge.from) || !is_plain || edge.from == self.initial {
                    refuse(edge.from);
                }
            }
            if steps.contains_key(&edge.to) && !self.is_letter(edge) {
                refuse(edge.to);
            }
        }
        steps
    }

    /// Keeps time from passing in urgent locations with a new clock, which is reset on entering them.
    fn bound_urgent_locations(
        &mut self,
        steps: &BTreeMap<usize, Edge>,
        notes: &Notes,
    ) -> Result<usize, Fault> {
        let clock = self.clocks.len();
        let mut is_needed = false;
        for (at, location) in self.locations.iter_mut().enumerate() {
            if location.urgency != Urgency::None && !steps.contains_key(&at) {
                let bounded = location.invariant.clone().with(clock, Span::compared("<=", 0));
                location.invariant = bounded.unwrap_or_default();
                is_needed = true;
            }
        }
        if is_needed {
            let mut name = "urgency".to_owned();
            while notes.name(&name) != name || self.clocks.iter().any(|taken| notes.name(taken) == name) {
                name.push('_');
            }
            self.clocks.push(name);
            placed::check_clocks(self.line, self.clocks.len())?;
        }
        Ok(clock)
    }

    /// Joins each letter with its output and folds the invariants in. Edges that cannot be taken go.
    fn take_transitions(
        &mut self,
        steps: &BTreeMap<usize, Edge>,
        urgent_clock: usize,
    ) -> Result<Vec<Transition>, Fault> {
        let mut transitions = Vec::with_capacity(self.edges.len());
        for edge in std::mem::take(&mut self.edges).into_iter().filter(|edge| !steps.contains_key(&edge.from))
        {
            let (letter, mut output) =
                if self.is_output(&edge) { (None, edge.event) } else { (edge.event, None) };
            let Edge { line, from, mut to, guard, mut reset, .. } = edge;
            if let Some(step) = steps.get(&to) {
                (to, output) = (step.to, step.event);
                reset.extend(&step.reset);
            }
            reset.extend((self.locations[to].urgency != Urgency::None).then_some(urgent_clock));
            let own_bounds = guard.spans().len();
            let on_entry = self.locations[to].invariant.before_resetting(&reset);
            let on_entry =
                on_entry.filter(|_| !self.locations[from].is_impossible && !self.locations[to].is_impossible);
            let guard =
                on_entry.and_then(|on_entry| guard.and(&self.locations[from].invariant)?.and(&on_entry));
            if let Some(guard) = guard {
                self.count(guard.spans().len() - own_bounds).map_err(Fault::at(line))?;
                transitions.push(Transition { line, from, to, letter, output, timeout: None, guard, reset });
            }
        }
        Ok(transitions)
    }

    fn check(
        &self,
        transitions: &[Transition],
        steps: &BTreeMap<usize, Edge>,
        notes: &Notes,
    ) -> Result<Automaton, Refusal> {
        let location = |at: usize| notes.name(&self.locations[at].name).to_owned();
        let clock = |at: usize| notes.name(&self.clocks[at]).to_owned();
        let event = |at: usize| self.events[at].name.clone();
        let bounds = |guard: &Constraint| {
            guard.spans().iter().map(|(at, span)| (clock(*at), span.to_string())).collect()
        };
        let edges = transitions.iter().map(|transition| DraftEdge {
            from: location(transition.from),
            letter: transition.letter.map(event),
            timeout: transition.timeout.map(|(at, constant)| vec![(clock(at), constant.to_string())]),
            guard: bounds(&transition.guard),
            reset: transition.reset.iter().copied().map(clock).collect(),
            add: Vec::new(),
            output: transition.output.map(event),
            to: location(transition.to),
        });
        let name_bytes = self.locations.iter().map(|location| notes.name(&location.name).len()).sum();
        Fault::check(self.line, name_bytes, Self::MAX_NAME_BYTES, "bytes in the names of locations")?;
        let kept = || (0..self.locations.len()).filter(|at| !steps.contains_key(at));
        let letters = || self.events.iter().filter(|event| !event.is_output);
        let draft = AutomatonDraft {
            description: notes.description.clone(),
            observe: if notes.outputs.is_empty() { Observe::Verdicts } else { Observe::Outputs },
            unit: notes.unit.clone(),
            whole_delays: notes.whole_delays,
            alphabet: letters().map(|letter| letter.name.clone()).collect(),
            clocks: (0..self.clocks.len()).map(clock).collect(),
            counters: Vec::new(),
            initial: location(self.initial),
            locations: kept()
                .map(|at| State { name: location(at), accepting: self.locations[at].accepting })
                .collect(),
        };
        let lines = Lines {
            model: self.line,
            alphabet: letters().map(|letter| letter.line).collect(),
            locations: kept().map(|at| self.locations[at].line).collect(),
            transitions: transitions.iter().map(|transition| transition.line).collect(),
        };
        placed::check(draft, edges, &lines)
    }
}
