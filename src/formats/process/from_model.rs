//! A model as a process that has the same timed behaviour.
//!
//! - A timeout at `x = 300` is an edge with the guard `x == 300`, forced by the invariant `x <= 300`.
//!   Events get `x < 300`, and later timeouts are barred where it is enabled, which keeps its priority.
//! - A timeout's constant can pass, if its guard fails or if the location is entered too late. The
//!   invariant must not hold then, so the location gets a copy for the time after that constant.
//! - An event with an output leads through a committed location, whose only edge is that output.
//! - An ignored event is a loop.
//! - A counter is a bounded integer. The model must have none with a window.
//!
//! A model with none of these keeps its locations and transitions, in their order.

use std::collections::{BTreeMap, BTreeSet};

use super::constraint::{Budget, Constraint, Span};
use super::graph::{Edge, Event, Location, Process, Urgency};
use crate::automata::TooLarge;
use crate::automata::general::{self, Automaton, Observe};

/// One of the process's copies of a model's location.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Phase {
    location: usize,
    /// For each clock that has timeouts in the location, how many of their constants have passed.
    passed: Vec<usize>,
    is_after_rejection: bool,
}

/// The constants of a location's timeouts, in order, for each clock that has any.
type Deadlines = BTreeMap<usize, BTreeSet<u32>>;

struct Translation<'a> {
    model: &'a Automaton,
    process: Process,
    budget: Budget,
    /// For each of the model's locations, the edges that leave it.
    leaving: Vec<Vec<&'a general::Edge>>,
    deadlines: Vec<Deadlines>,
    /// Each with its position among the process's locations, in the order in which they were found.
    phases: Vec<(Phase, usize)>,
    positions: BTreeMap<Phase, usize>,
    outputs: BTreeMap<&'a str, usize>,
    /// The committed locations, by their output and the location that follows.
    output_steps: BTreeMap<(usize, usize), usize>,
    names: BTreeSet<String>,
}

impl Process {
    pub fn of(model: &Automaton) -> Result<Self, TooLarge> {
        let mut translation = Translation::new(model);
        // The limits are for what is added. A model's own parts are bounded by the size of its export.
        for (location, state) in model.locations().iter().enumerate() {
            let passed = vec![0; translation.deadlines[location].len()];
            translation
                .add_phase(Phase { location, passed, is_after_rejection: false }, state.name.clone())?;
            translation.process.forget_size();
        }
        let is_plain = translation.deadlines.iter().all(Deadlines::is_empty);
        for edge in model.edges() {
            translation.add_edge(edge.from, edge)?;
            if is_plain {
                translation.process.forget_size();
            }
        }
        let mut next = 0;
        while let Some((phase, _)) = translation.phases.get(next) {
            if next >= model.locations().len() {
                let edges = translation.leaving[phase.location].clone();
                edges.into_iter().try_for_each(|edge| translation.add_edge(next, edge))?;
            }
            translation.let_constants_pass(next)?;
            if model.observe() == Observe::Outputs {
                translation.ignore_other_events(next)?;
            }
            next += 1;
        }
        Ok(translation.process)
    }
}

impl<'a> Translation<'a> {
    fn new(model: &'a Automaton) -> Self {
        let mut process = Process::default();
        (process.clocks, process.initial) = (model.clocks().to_vec(), model.initial());
        process.counters = model.counters().to_vec();
        let event = |name: &str, is_output| Event { name: name.to_owned(), line: 0, is_output };
        process.events.extend(model.alphabet().names().iter().map(|name| event(name, false)));
        let outputs: BTreeSet<&str> =
            model.edges().iter().filter_map(|edge| edge.output.as_deref()).collect();
        process.events.extend(outputs.iter().map(|name| event(name, true)));

        let mut leaving = vec![Vec::new(); model.locations().len()];
        let mut deadlines = vec![Deadlines::new(); model.locations().len()];
        for edge in model.edges() {
            leaving[edge.from].push(edge);
            if let Some((clock, at)) = edge.timeout() {
                deadlines[edge.from].entry(clock).or_default().insert(at);
            }
        }
        Self {
            model,
            process,
            budget: Budget::default(),
            leaving,
            deadlines,
            phases: Vec::new(),
            positions: BTreeMap::new(),
            outputs: outputs.into_iter().zip(model.alphabet().names().len()..).collect(),
            output_steps: BTreeMap::new(),
            names: model.locations().iter().map(|location| location.name.clone()).collect(),
        }
    }

    /// The next constant of each clock that still has one.
    fn pending(&self, phase: &Phase) -> Vec<(usize, u32)> {
        let clocks = self.deadlines[phase.location].iter().zip(&phase.passed);
        clocks
            .filter_map(|((&clock, constants), &passed)| Some((clock, *constants.iter().nth(passed)?)))
            .collect()
    }

    /// `None` where a strict bound is 0.
    fn up_to_pending(&self, phase: &Phase, sign: &str) -> Option<Constraint> {
        let mut pending = self.pending(phase).into_iter();
        pending.try_fold(Constraint::default(), |bounds, (clock, at)| {
            bounds.with(clock, Span::compared(sign, at))
        })
    }

    fn add_phase(&mut self, phase: Phase, name: String) -> Result<usize, TooLarge> {
        let position = self.process.add_location(Location {
            name,
            invariant: self.up_to_pending(&phase, "<=").unwrap_or_default(),
            accepting: self.model.locations()[phase.location].accepting,
            is_after_rejection: phase.is_after_rejection,
            ..Location::default()
        })?;
        self.positions.insert(phase.clone(), position);
        self.phases.push((phase, position));
        Ok(position)
    }

    fn position(&mut self, phase: Phase) -> Result<usize, TooLarge> {
        if let Some(&position) = self.positions.get(&phase) {
            return Ok(position);
        }
        let suffix = if phase.passed.iter().any(|&passed| passed > 0) { "late" } else { "by_timeout" };
        let name = self.new_name(&self.model.locations()[phase.location].name, suffix);
        self.add_phase(phase, name)
    }

    /// The start of `name` with a suffix, and with a number if that is taken.
    fn new_name(&mut self, name: &str, suffix: &str) -> String {
        let mut name = format!("{:.40}_{suffix:.40}", name);
        while !self.names.insert(name.clone()) {
            name = format!("{name}_{}", self.process.locations.len());
        }
        name
    }

    /// Where this timeout is due and enabled in a phase with these pending constants.
    fn due(edge: &general::Edge, pending: &[(usize, u32)]) -> Option<Constraint> {
        let (clock, at) = edge.timeout().filter(|timeout| pending.contains(timeout))?;
        Constraint::of(&edge.guard).with(clock, Span::compared("==", at))
    }

    /// Adds what a model's edge becomes in the phase with this number.
    fn add_edge(&mut self, source: usize, edge: &general::Edge) -> Result<(), TooLarge> {
        let (phase, from) = self.phases[source].clone();
        self.budget.spend(phase.passed.iter().sum::<usize>() + phase.passed.len())?;
        let output = edge.output.as_deref().map(|output| self.outputs[output]);
        let cases = if edge.letter().is_some() {
            let guard = Constraint::of(&edge.guard);
            Vec::from_iter(self.up_to_pending(&phase, "<").and_then(|early| guard.and(&early)))
        } else {
            let pending = self.pending(&phase);
            let earlier = self.leaving[edge.from].iter().take_while(|other| !std::ptr::eq(**other, edge));
            let earlier: Vec<_> = earlier.filter_map(|other| Self::due(other, &pending)).collect();
            self.budget.spend(self.leaving[edge.from].len())?;
            Constraint::without(Vec::from_iter(Self::due(edge, &pending)), &earlier, &self.budget)?
        };
        let is_after_rejection = edge.letter().is_none()
            && self.model.locations()[edge.to].accepting
            && !self.process.is_goal(from);
        for case in cases {
            for (guard, passed) in self.entries(case, from, edge)? {
                let mut to = self.position(Phase { location: edge.to, passed, is_after_rejection })?;
                if let (Some(_), Some(output)) = (edge.letter(), output) {
                    to = self.output_step(output, to)?;
                }
                let event = edge.letter().map(|letter| letter.index()).or(output);
                let added = Edge { reset: edge.reset.clone(), ..Edge::new(from, to, event, guard) };
                self.process.add_counting_edge(added, &edge.add)?;
            }
        }
        Ok(())
    }

    /// Splits a guard by how many of the target's constants have passed when the edge is taken.
    fn entries(
        &self,
        guard: Constraint,
        from: usize,
        edge: &general::Edge,
    ) -> Result<Vec<(Constraint, Vec<usize>)>, TooLarge> {
        let invariant = &self.process.locations[from].invariant;
        let mut entries = Vec::from_iter(guard.overlaps(invariant).then_some((guard, Vec::new())));
        for (&clock, constants) in &self.deadlines[edge.to] {
            if edge.reset.contains(&clock) {
                entries.iter_mut().for_each(|(_, passed)| passed.push(0));
                continue;
            }
            self.budget.spend(entries.len() * (1 + constants.len()))?;
            let after = [Span::ALL].into_iter().chain(constants.iter().map(|&at| Span::compared(">", at)));
            let until = constants.iter().map(|&at| Span::compared("<=", at)).chain([Span::ALL]);
            let spans: Vec<Span> = after.zip(until).map(|(after, until)| after.and(until)).collect();
            let mut split = Vec::new();
            for (guard, passed) in entries {
                let known = guard.span(clock).and(invariant.span(clock));
                for (count, &span) in spans.iter().enumerate().filter(|(_, span)| !span.and(known).is_empty())
                {
                    let is_implied = span.and(known) == known;
                    let guard =
                        if is_implied { Some(guard.clone()) } else { guard.clone().with(clock, span) };
                    split.extend(guard.map(|guard| (guard, [&passed[..], &[count]].concat())));
                }
                TooLarge::check(split.len(), Budget::MAX_CASES, "cases in one guard")?;
            }
            entries = split;
        }
        Ok(entries)
    }

    fn output_step(&mut self, output: usize, to: usize) -> Result<usize, TooLarge> {
        if let Some(&step) = self.output_steps.get(&(output, to)) {
            return Ok(step);
        }
        let target = format!("then_{:.40}", self.process.locations[to].name);
        let name = self.new_name(&format!("{:.40}", self.process.events[output].name), &target);
        let from = self.process.add_location(Location {
            name,
            urgency: Urgency::Committed,
            ..Location::default()
        })?;
        self.process.add_edge(Edge::new(from, to, Some(output), Constraint::default()))?;
        self.output_steps.insert((output, to), from);
        Ok(from)
    }

    /// Where a constant is reached and no timeout is enabled, a silent edge lets time go on.
    fn let_constants_pass(&mut self, source: usize) -> Result<(), TooLarge> {
        let (phase, from) = self.phases[source].clone();
        let pending = self.pending(&phase);
        let leaving = self.leaving[phase.location].iter();
        let mut taken: Vec<Constraint> = leaving.filter_map(|edge| Self::due(edge, &pending)).collect();
        for &(clock, at) in &pending {
            let reached = Vec::from_iter(Constraint::default().with(clock, Span::compared("==", at)));
            let mut cases = Constraint::without(reached.clone(), &taken, &self.budget)?;
            let invariant = &self.process.locations[from].invariant;
            cases.retain(|case| case.overlaps(invariant) && self.process.can_count_to(case));
            let mut next = phase.clone();
            next.passed[self.deadlines[phase.location].range(..clock).count()] += 1;
            for guard in cases {
                let to = self.position(next.clone())?;
                self.process.add_edge(Edge::new(from, to, None, guard))?;
            }
            taken.extend(reached);
        }
        Ok(())
    }

    fn ignore_other_events(&mut self, source: usize) -> Result<(), TooLarge> {
        let (phase, from) = self.phases[source].clone();
        let early = Vec::from_iter(self.up_to_pending(&phase, "<"));
        let mut guards = vec![Vec::new(); self.model.alphabet().names().len()];
        self.budget.spend(guards.len() + self.leaving[phase.location].len())?;
        for edge in &self.leaving[phase.location] {
            if let Some(letter) = edge.letter() {
                guards[letter.index()].push(Constraint::of(&edge.guard));
            }
        }
        for (letter, guards) in guards.iter().enumerate() {
            for guard in Constraint::without(early.clone(), guards, &self.budget)? {
                // A model of whole delays says nothing of the gap between `x <= 299` and `x >= 300`.
                if !self.model.whole_delays() || guard.spans().iter().all(|(_, span)| span.has_whole_value())
                {
                    self.process.add_counting_edge(Edge::new(from, from, Some(letter), guard), &[])?;
                }
            }
        }
        Ok(())
    }
}
