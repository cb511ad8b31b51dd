//! A machine as an automaton has it: a location for each set of running timers, and guards that do not overlap.

use super::machine::{Counts, Guard, MAX_COUNTERS, Machine, Rule, Timers, Trigger, UNBOUNDED};
use super::trace::{Count, Output, SILENT};

/// A location's ranges grow this often before they are taken to grow all the way.
const GROWTHS_BEFORE_WIDENING: u32 = 3;

/// For each counter, the values from `least` up to `below`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ranges {
    pub least: Counts,
    pub below: Counts,
}

impl Ranges {
    fn within(mut self, guard: &Guard) -> Option<Self> {
        for at in 0..MAX_COUNTERS {
            self.least[at] = self.least[at].max(guard.least[at]);
            self.below[at] = self.below[at].min(guard.below[at]);
        }
        (0..MAX_COUNTERS).all(|at| self.least[at] < self.below[at]).then_some(self)
    }

    /// Adds disjoint ranges for what lies outside of a part of it.
    fn subtract(mut self, part: &Self, rest: &mut Vec<Self>) {
        for at in 0..MAX_COUNTERS {
            for (least, below) in [(self.least[at], part.least[at]), (part.below[at], self.below[at])] {
                (self.least[at], self.below[at]) = (least, below);
                rest.extend((least < below).then_some(self));
            }
            (self.least[at], self.below[at]) = (part.least[at], part.below[at]);
        }
    }

    /// The values after a rule, and after any wait that follows it.
    fn after(mut self, rule: &Rule, machine: &Machine) -> Self {
        for (at, counter) in machine.counters.iter().enumerate() {
            let moved = |value: Count| {
                let kept = if rule.effect.resets(at) { 0 } else { value };
                kept.saturating_add_signed(rule.effect.add[at]).min(counter.max)
            };
            self.least[at] = if counter.window.is_some() { 0 } else { moved(self.least[at]) };
            self.below[at] = moved(self.below[at] - 1) + 1;
        }
        self
    }
}

pub struct Location {
    own: u32,
    pub running: Timers,
    /// No counter leaves these while the machine is here.
    ranges: Ranges,
    growths: u32,
}

#[derive(PartialEq, Eq, Hash)]
pub struct Transition {
    pub from: usize,
    pub trigger: Trigger,
    /// Without the bounds that always hold in its location.
    pub guard: Ranges,
    /// The timers that it starts.
    pub started: Timers,
    pub reset: u8,
    pub add: [i32; MAX_COUNTERS],
    pub output: Output,
    pub to: usize,
}

/// It starts in location 0.
pub struct Unfolded {
    pub locations: Vec<Location>,
    pub transitions: Vec<Transition>,
}

pub fn unfold(machine: &Machine) -> Unfolded {
    let ranges = Ranges { least: [0; MAX_COUNTERS], below: [1; MAX_COUNTERS] };
    let start = Location { own: 0, running: machine.running_at_first, ranges, growths: 0 };
    let mut unfolding =
        Unfolding { machine, locations: vec![start], transitions: Vec::new(), has_grown: true };
    while std::mem::take(&mut unfolding.has_grown) {
        unfolding.transitions.clear();
        let mut from = 0;
        while from < unfolding.locations.len() {
            let expiries = (0..machine.durations.len()).map(Trigger::Expiry);
            for trigger in (0..machine.letters).map(Trigger::Letter).chain(expiries).chain([Trigger::Urgent])
            {
                unfolding.add_transitions(from, trigger);
            }
            from += 1;
        }
    }
    Unfolded { locations: unfolding.locations, transitions: unfolding.transitions }
}

struct Unfolding<'a> {
    machine: &'a Machine,
    locations: Vec<Location>,
    transitions: Vec<Transition>,
    has_grown: bool,
}

impl Unfolding<'_> {
    fn add_transitions(&mut self, from: usize, trigger: Trigger) {
        let Location { own, mut running, ranges, .. } = self.locations[from];
        if let Trigger::Expiry(timer) = trigger {
            if running >> timer & 1 == 0 {
                return;
            }
            running &= !(1 << timer);
        }
        // A timer stops even where no rule reads its expiry.
        let otherwise = matches!(trigger, Trigger::Expiry(_)).then(|| Rule::on(trigger));
        let rules = self.machine.rules.iter().filter(|rule| rule.trigger == trigger).chain(&otherwise);
        let mut open = vec![ranges];
        for rule in rules.filter(|rule| rule.guard.allows_control(own, running)) {
            for left in std::mem::take(&mut open) {
                let Some(part) = left.within(&rule.guard) else {
                    open.push(left);
                    continue;
                };
                // Urgent rules wait for their guards, so each keeps the whole of its own.
                if trigger == Trigger::Urgent {
                    open.push(left)
                } else {
                    left.subtract(&part, &mut open)
                }
                let effect = &rule.effect;
                let target = (effect.to.unwrap_or(own), effect.running_after(running));
                let to = self.enter(target, part.after(rule, self.machine));
                let started = (effect.restart | effect.start & !running) & !effect.stop;
                let (mut guard, mut reset, mut add) = (part, effect.reset, effect.add);
                for (at, counter) in self.machine.counters.iter().enumerate() {
                    let is_zero = part.below[at] == 1;
                    let is_full =
                        part.least[at] == counter.max && counter.window.is_none() && !effect.resets(at);
                    reset &= !(u8::from(is_zero) << at);
                    add[at] = if (is_zero && add[at] < 0) || (is_full && add[at] > 0) { 0 } else { add[at] };
                }
                for at in 0..MAX_COUNTERS {
                    guard.least[at] = if part.least[at] == ranges.least[at] { 0 } else { part.least[at] };
                    guard.below[at] =
                        if part.below[at] == ranges.below[at] { UNBOUNDED } else { part.below[at] };
                }
                let is_idle =
                    (to, started, reset, add, rule.output) == (from, 0, 0, [0; MAX_COUNTERS], SILENT);
                let transition =
                    Transition { from, trigger, guard, started, reset, add, output: rule.output, to };
                self.transitions.extend((!is_idle).then_some(transition));
            }
        }
    }

    /// The location for a machine's own one with these timers running. Its ranges grow to hold `ranges`.
    fn enter(&mut self, (own, running): (u32, Timers), ranges: Ranges) -> usize {
        let Some(at) = self.locations.iter().position(|known| (known.own, known.running) == (own, running))
        else {
            self.locations.push(Location { own, running, ranges, growths: 0 });
            return self.locations.len() - 1;
        };
        let location = &mut self.locations[at];
        let (before, is_widened) = (location.ranges, location.growths >= GROWTHS_BEFORE_WIDENING);
        for (at, counter) in self.machine.counters.iter().enumerate() {
            if ranges.least[at] < before.least[at] {
                location.ranges.least[at] =
                    if is_widened { ranges.least[at].min(1) } else { ranges.least[at] };
            }
            if ranges.below[at] > before.below[at] {
                location.ranges.below[at] = if is_widened { counter.max + 1 } else { ranges.below[at] };
            }
        }
        location.growths += u32::from(location.ranges != before);
        self.has_grown |= location.ranges != before;
        at
    }
}
