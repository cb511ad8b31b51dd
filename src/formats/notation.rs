//! Transitions as people write them: `call / fire`, `after x = 300 ms`, `2 ≤ x < 4`, `x := 0`, `n += 1`.

use std::collections::BTreeMap;

use crate::automata::Interval;
use crate::automata::general::{Automaton, Edge, Observe, Trigger};
use crate::time::scale_of;

/// What stands in place of the output of a timeout that has none.
pub const SILENT: &str = "(silent)";

/// Writes the parts of one model's transitions.
pub struct Notation<'a> {
    model: &'a Automaton,
    /// How a user's name is shown, which differs between formats.
    show: fn(&str) -> String,
    variables: Vec<String>,
    /// With the space before it, or empty.
    unit: String,
    /// How many of that unit one of the model's is.
    scale: u64,
}

impl<'a> Notation<'a> {
    pub fn new(model: &'a Automaton, show: fn(&str) -> String) -> Self {
        let variables = model.variables().map(show).collect();
        let (scale, unit) = model
            .unit()
            .map(scale_of)
            .map_or((1, String::new()), |(scale, name)| (scale, format!(" {}", show(name))));
        Self { model, show, variables, unit, scale }
    }

    /// Shows times as numbers of the model's own unit, for a text that is to be read back.
    pub fn unscaled(self) -> Self {
        let unit = self.model.unit().map_or(String::new(), |unit| format!(" {}", (self.show)(unit)));
        Self { unit, scale: 1, ..self }
    }

    /// Shows the names of clocks and counters in a way of their own.
    pub fn with_variables(self, show: fn(&str) -> String) -> Self {
        Self { variables: self.model.variables().map(show).collect(), ..self }
    }

    /// `call`, `after x = 300 ms`, or for a counter `after n ≤ 9`.
    pub fn trigger(&self, edge: &Edge) -> String {
        match edge.trigger {
            Trigger::Letter(letter) => (self.show)(self.model.alphabet().name(letter)),
            Trigger::Timeout { clock, at } => {
                let sign = if self.model.counter(clock).is_some() { '≤' } else { '=' };
                let (scale, unit) = self.unit_of(clock);
                format!("after {} {sign} {}{unit}", self.variables[clock], u64::from(at) * scale)
            }
        }
    }

    /// `/ fire`, the mark of a silent timeout, or nothing.
    pub fn output(&self, edge: &Edge) -> String {
        match &edge.output {
            Some(output) => format!("/ {}", (self.show)(output)),
            None if is_timeout(edge) => SILENT.to_owned(),
            None => String::new(),
        }
    }

    /// The trigger and the output together.
    pub fn event(&self, edge: &Edge) -> String {
        joined([self.trigger(edge), self.output(edge)], " ")
    }

    /// `2 ≤ x < 4 ∧ y = 7`, and nothing for a guard that always holds.
    pub fn guard(&self, edge: &Edge) -> String {
        let bounded = edge.guard.iter().filter(|(_, allowed)| *allowed != Interval::ALL);
        let parts = bounded.map(|&(clock, allowed)| {
            let (scale, unit) = self.unit_of(clock);
            bounds(&self.variables[clock], allowed, scale) + unit
        });
        joined(parts, " ∧ ")
    }

    /// `x := 0, n += 1, m -= 1`.
    pub fn updates(&self, edge: &Edge) -> String {
        let resets = edge.reset.iter().map(|&variable| format!("{} := 0", self.variables[variable]));
        let additions = edge.add.iter().map(|&(counter, amount)| {
            format!("{} {}= {}", self.variables[counter], if amount < 0 { '-' } else { '+' }, amount.abs())
        });
        joined(resets.chain(additions), ", ")
    }

    /// A sentence for each counter, with what no transition shows of it.
    pub fn counters(&self) -> Vec<String> {
        let counters = self.model.counters().iter().zip(&self.variables[self.model.clocks().len()..]);
        let unit = if self.unit.is_empty() { " units" } else { &self.unit };
        let sentences = counters.map(|(counter, name)| match counter.window {
            Some(window) => format!(
                "{name} counts up to {} in the last {}{unit}.",
                counter.max,
                u64::from(window) * self.scale
            ),
            None => format!("{name} counts up to {}.", counter.max),
        });
        sentences.collect()
    }

    fn unit_of(&self, variable: usize) -> (u64, &str) {
        if self.model.counter(variable).is_some() { (1, "") } else { (self.scale, &self.unit) }
    }
}

fn bounds(clock: &str, allowed: Interval, scale: u64) -> String {
    let scaled = |(end, closed): (u32, bool)| (u64::from(end) * scale, closed);
    let below = |closed| if closed { '≤' } else { '<' };
    match (scaled(allowed.low()), allowed.high().map(scaled)) {
        ((at, _), _) if allowed.is_point() => format!("{clock} = {at}"),
        ((low, closed), None) => format!("{clock} {} {low}", if closed { '≥' } else { '>' }),
        ((0, true), Some((high, closed))) => format!("{clock} {} {high}", below(closed)),
        ((low, from), Some((high, to))) => format!("{low} {} {clock} {} {high}", below(from), below(to)),
    }
}

/// The parts that are not empty, with a separator between them.
pub fn joined(parts: impl IntoIterator<Item = String>, separator: &str) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(separator)
}

pub fn is_timeout(edge: &Edge) -> bool {
    matches!(edge.trigger, Trigger::Timeout { .. })
}

pub fn has_updates(edge: &Edge) -> bool {
    !edge.reset.is_empty() || !edge.add.is_empty()
}

/// Whether a location gets the mark of an accepting one, which means nothing in a model with outputs.
pub fn is_accepting(model: &Automaton, location: usize) -> bool {
    model.observe() == Observe::Verdicts && model.locations()[location].accepting
}

/// The transitions to show, with their positions: all but the loops that only ignore an event.
pub fn shown(model: &Automaton) -> impl Iterator<Item = (usize, &Edge)> {
    let only_ignores = |edge: &Edge| {
        edge.from == edge.to && edge.output.is_none() && !has_updates(edge) && !is_timeout(edge)
    };
    // Where guards overlap, such a loop is one of several choices, and so says something.
    let hides = model.observe() == Observe::Outputs
        && model.edges().iter().any(only_ignores)
        && model.check_deterministic().is_ok();
    model.edges().iter().enumerate().filter(move |(_, edge)| !(hides && only_ignores(edge)))
}

/// Groups what leads from one location to another, and so shares an arrow in a drawing.
pub fn bundles<T>(parts: impl Iterator<Item = ((usize, usize), T)>) -> BTreeMap<(usize, usize), Vec<T>> {
    let mut bundles: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (ends, part) in parts {
        bundles.entry(ends).or_default().push(part);
    }
    bundles
}
