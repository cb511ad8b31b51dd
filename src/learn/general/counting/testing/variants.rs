//! The machines that differ from a given one by one small mistake. Tests are chosen to tell it from each of them.

use crate::learn::general::counting::machine::{Effect, Guard, MAX_TIMERS, Machine, Rule, Trigger, members};
use crate::learn::general::counting::trace::{Output, Time};

const FEW_RULES: usize = 12;
const MANY_RULES: usize = 100;

/// `horizon` is the longest time that is looked for.
pub fn variants(machine: &Machine, horizon: Time) -> Vec<Machine> {
    let mut variants = Variants { machine, all: Vec::new(), offered: 0 };
    for step in [-1, 1] {
        variants.with_other_times(step.into());
        variants.with_other_counts(step);
    }
    for timer in members(machine.used_timers()) {
        variants.add(|variant| variant.running_at_first ^= 1 << timer);
    }
    (0..machine.rules.len()).for_each(|at| variants.with_other_effects(at));
    variants.with_a_slow_timer(horizon);
    variants.all
}

struct Variants<'a> {
    machine: &'a Machine,
    all: Vec<Machine>,
    offered: usize,
}

impl Variants<'_> {
    fn add(&mut self, change: impl FnOnce(&mut Machine)) {
        // A large machine has many variants and each is large, so only an even sample of them is made.
        self.offered += 1;
        if !self.offered.is_multiple_of(1 + (self.machine.rules.len() / MANY_RULES).pow(2)) {
            return;
        }
        crate::budget::spend(self.machine.rules.len());
        let mut variant = self.machine.clone();
        change(&mut variant);
        if variant != *self.machine {
            self.all.push(variant);
        }
    }

    fn with_other_times(&mut self, step: i64) {
        let machine = self.machine;
        for timer in members(machine.used_timers()) {
            let duration = machine.durations[timer].saturating_add_signed(step);
            self.add(|variant| variant.durations[timer] = duration);
            // One place that reads the timer may have another constant than the others.
            let reads = |rule: &&Rule| {
                (rule.guard.running | rule.guard.idle) >> timer & 1 == 1
                    || rule.trigger == Trigger::Expiry(timer)
            };
            let mut places: Vec<_> =
                machine.rules.iter().filter(reads).map(|rule| (rule.trigger, rule.guard.location)).collect();
            places.dedup();
            for &place in places.iter().filter(|_| places.len() > 1 && machine.durations.len() < MAX_TIMERS) {
                self.add(|variant| copy_timer(variant, timer, duration, place));
            }
        }
        for (at, window) in
            machine.counters.iter().enumerate().filter_map(|(at, counter)| Some((at, counter.window?)))
        {
            self.add(|variant| variant.counters[at].window = Some(window.saturating_add_signed(step).max(1)));
        }
    }

    fn with_other_counts(&mut self, step: i32) {
        let machine = self.machine;
        for counter in members(machine.used_counters()) {
            let max = machine.counters[counter].max;
            self.add(|variant| variant.counters[counter].max = max.saturating_add_signed(step).max(1));
            let mut places = Vec::new();
            for rule in &machine.rules {
                places.extend(
                    rule.guard.thresholds(counter).map(|old| (old, rule.trigger, rule.guard.location)),
                );
            }
            places.sort_unstable();
            places.dedup();
            for (at, &(old, trigger, location)) in places.iter().enumerate() {
                let new = old.saturating_add_signed(step);
                let moved = |variant: &mut Machine| {
                    variant.move_threshold(counter, old, new);
                    variant.counters[counter].max = max.max(new);
                };
                if at == 0 || places[at - 1].0 != old {
                    self.add(moved);
                }
                if places.iter().filter(|place| place.0 == old).count() > 1 {
                    self.add(|variant| {
                        moved(variant);
                        let rules = variant.rules.iter_mut().zip(&machine.rules);
                        rules
                            .filter(|(_, own)| (own.trigger, own.guard.location) != (trigger, location))
                            .for_each(|(rule, own)| *rule = *own);
                    });
                }
            }
        }
    }

    fn with_other_effects(&mut self, at: usize) {
        for effect in other_effects(self.machine, self.machine.rules[at].effect) {
            self.add(|variant| variant.rules[at].effect = effect);
        }
    }

    /// Something may happen after a longer silence than the machine knows of.
    fn with_a_slow_timer(&mut self, horizon: Time) {
        let (machine, timer) = (self.machine, self.machine.durations.len());
        let silent = Rule::on(Trigger::Expiry(timer));
        let returning = Rule { effect: Effect { to: Some(0), ..silent.effect }, ..silent };
        let mut expiries = vec![Rule { output: Output::MAX, ..silent }, returning];
        for counter in members(machine.used_counters()) {
            expiries.push(Rule { effect: Effect { reset: 1 << counter, ..silent.effect }, ..silent });
        }
        for location in (0..machine.locations()).filter(|_| timer < MAX_TIMERS) {
            for mut rule in expiries.iter().copied() {
                rule.guard.location = Some(location);
                self.add(|variant| {
                    variant.durations.push(horizon);
                    variant.running_at_first |= 1 << timer;
                    let letters = variant.rules.iter_mut().filter(|rule| rule.reads_letter());
                    letters.for_each(|rule| rule.effect.restart |= 1 << timer);
                    variant.insert_first(rule);
                });
            }
        }
    }
}

/// Adds a timer that starts and stops with another, and lets the rules of one trigger and location read it instead.
fn copy_timer(machine: &mut Machine, timer: usize, duration: Time, place: (Trigger, Option<u32>)) {
    let copy = machine.durations.len();
    let copied = |set: u64| (set >> timer & 1) << copy;
    machine.durations.push(duration);
    machine.running_at_first |= copied(machine.running_at_first);
    for Rule { trigger, guard, effect, .. } in &mut machine.rules {
        for set in [&mut effect.start, &mut effect.restart, &mut effect.stop] {
            *set |= copied(*set);
        }
        if (*trigger, guard.location) == place {
            for set in [&mut guard.running, &mut guard.idle] {
                *set = *set & !(1 << timer) | copied(*set);
            }
            *trigger = if *trigger == Trigger::Expiry(timer) { Trigger::Expiry(copy) } else { *trigger };
        }
    }
    machine.rules.sort_by_key(|rule| rule.trigger);
}

/// The effects that differ from `own` in one action.
fn other_effects(machine: &Machine, own: Effect) -> Vec<Effect> {
    let mut effects = Vec::new();
    for counter in members(machine.used_counters()) {
        effects.push(Effect { reset: own.reset ^ 1 << counter, ..own });
        for amount in [own.add[counter] - 1, own.add[counter] + 1] {
            let mut effect = own;
            effect.add[counter] = amount;
            effects.extend((amount >= 0 || machine.counters[counter].window.is_none()).then_some(effect));
        }
    }
    for timer in members(machine.used_timers()).map(|timer| 1 << timer) {
        let mut without = own;
        without.ignore_timers(timer);
        effects.extend([
            without,
            Effect { start: without.start | timer, ..without },
            Effect { restart: without.restart | timer, ..without },
            Effect { stop: without.stop | timer, ..without },
        ]);
    }
    // A clock that is compared with several constants is several timers, which are restarted together.
    effects.push(Effect { restart: 0, ..own });
    let next = (own.to.unwrap_or(0) + 1) % machine.locations();
    for to in [None, Some(0), Some(next)].into_iter().filter(|_| machine.locations() > 1) {
        effects.push(Effect { to, ..own });
    }
    effects.retain(|&effect| effect != own);
    effects
}

/// The machines in which one rule has another effect only while a counter is empty, or a timer is running or idle.
pub fn exceptions(machine: &Machine) -> Vec<Machine> {
    let mut exceptions = Vec::new();
    for (at, &rule) in machine.rules.iter().enumerate().filter(|_| machine.rules.len() <= FEW_RULES) {
        let mut guards = Vec::new();
        for counter in members(machine.used_counters()).filter(|&counter| rule.guard.least[counter] == 0) {
            let mut guard = rule.guard;
            guard.below[counter] = 1;
            guards.push(guard);
        }
        let untested = machine.used_timers() & !(rule.guard.running | rule.guard.idle);
        for timer in members(untested).take(4).filter(|&timer| rule.trigger != Trigger::Expiry(timer)) {
            guards.push(Guard { running: rule.guard.running | 1 << timer, ..rule.guard });
            guards.push(Guard { idle: rule.guard.idle | 1 << timer, ..rule.guard });
        }
        for guard in guards {
            for effect in other_effects(machine, rule.effect) {
                let mut exception = machine.clone();
                exception.rules.insert(at, Rule { guard, effect, ..rule });
                exceptions.push(exception);
            }
        }
    }
    exceptions
}
