//! Bringing a changed machine into the form that the search keeps: valid, and without parts that nothing reads.

use crate::learn::general::counting::machine::{
    Counter, Effect, Guard, Machine, Rule, Timers, Trigger, UNBOUNDED, members,
};
use crate::learn::general::counting::trace::SILENT;

pub fn tidy(machine: &mut Machine) {
    let running = machine.used_timers();
    machine.rules.retain(|rule| match rule.trigger {
        Trigger::Letter(_) => true,
        Trigger::Expiry(timer) => running >> timer & 1 == 1,
        Trigger::Urgent => rule.effect != Effect::default() && rule.guard != Guard::ALWAYS,
    });
    // Each letter's last rule takes whatever is left. A timer needs no such rule.
    for at in (0..machine.rules.len()).rev() {
        let rule = machine.rules[at];
        if machine.rules.get(at + 1).is_some_and(|next| next.trigger == rule.trigger) {
            continue;
        } else if rule.reads_letter() {
            machine.rules[at].guard = Guard::ALWAYS;
        } else if rule.effect == Effect::default() && rule.output == SILENT {
            machine.rules.remove(at);
        }
    }
    tidy_counters(machine);
    let read = machine.rules.iter().fold(0, |read, rule| {
        let expiring = if let Trigger::Expiry(timer) = rule.trigger { 1 << timer } else { 0 };
        read | expiring | rule.guard.running | rule.guard.idle
    });
    let unused = !(read & running) & ((1 << machine.durations.len()) - 1);
    remove_timers(machine, unused);
    if machine.rules.iter().all(|rule| rule.guard.location.is_none()) {
        machine.rules.iter_mut().for_each(|rule| rule.effect.to = None);
    }
}

/// A counter goes up to its largest threshold, since nothing can tell greater values apart.
fn tidy_counters(machine: &mut Machine) {
    for counter in 0..machine.counters.len() {
        if machine.counters[counter].window.is_some() {
            for rule in &mut machine.rules {
                rule.effect.add[counter] = rule.effect.add[counter].max(0);
                if rule.trigger == Trigger::Urgent {
                    rule.guard.least[counter] = 0;
                }
            }
        }
        match machine.thresholds(counter).max() {
            Some(max) => machine.counters[counter].max = max,
            None => {
                machine.rules.iter_mut().for_each(|rule| rule.effect.ignore_counter(counter));
                machine.counters[counter] = Counter::default();
            }
        }
    }
}

/// Makes a machine behave as if these timers never ran.
pub fn remove_timers(machine: &mut Machine, timers: Timers) {
    machine.running_at_first &= !timers;
    members(timers).for_each(|timer| machine.durations[timer] = 0);
    for at in (0..machine.rules.len()).rev() {
        let rule = &mut machine.rules[at];
        let expires = matches!(rule.trigger, Trigger::Expiry(timer) if timers >> timer & 1 == 1);
        rule.effect.ignore_timers(timers);
        rule.guard.idle &= !timers;
        if expires || rule.guard.running & timers != 0 {
            remove_rule(machine, at);
        }
    }
}

/// Makes a machine behave as if a counter stayed at 0.
pub fn remove_counter(machine: &mut Machine, counter: usize) {
    machine.counters[counter] = Counter::default();
    for at in (0..machine.rules.len()).rev() {
        let rule = &mut machine.rules[at];
        let is_possible = rule.guard.least[counter] == 0;
        rule.effect.ignore_counter(counter);
        rule.guard.ignore_counter(counter);
        if !is_possible {
            remove_rule(machine, at);
        }
    }
}

/// The machines that lack one rule, one test or one action of this one.
pub fn reductions(machine: &Machine) -> Vec<Machine> {
    let mut reductions = Vec::new();
    for (at, &rule) in machine.rules.iter().enumerate() {
        let mut reduce = |change: &dyn Fn(&mut Rule)| {
            let mut reduced = machine.clone();
            change(&mut reduced.rules[at]);
            reductions.extend((reduced.rules[at] != rule).then_some(reduced));
        };
        reduce(&|rule| rule.guard.location = None);
        reduce(&|rule| rule.effect.to = None);
        for timer in members(machine.used_timers()) {
            reduce(&|rule| rule.guard.ignore_timers(1 << timer));
            reduce(&|rule| rule.effect.ignore_timers(1 << timer));
        }
        for counter in members(machine.used_counters()) {
            reduce(&|rule| rule.guard.least[counter] = 0);
            reduce(&|rule| rule.guard.below[counter] = UNBOUNDED);
            reduce(&|rule| rule.effect.add[counter] = 0);
            reduce(&|rule| rule.effect.reset &= !(1 << counter));
        }
        let mut without = machine.clone();
        remove_rule(&mut without, at);
        reductions.push(without);
    }
    reductions.iter_mut().for_each(tidy);
    reductions
}

/// Removes the rules that are not in the set `taken`, apart from a letter's only one.
pub fn remove_untaken(machine: &mut Machine, taken: u64) {
    for at in (0..machine.rules.len()).rev().filter(|at| taken >> at & 1 == 0) {
        remove_rule(machine, at);
    }
    tidy(machine);
}

/// A letter's only rule stays.
pub fn remove_rule(machine: &mut Machine, at: usize) {
    let rule = machine.rules[at];
    if !rule.reads_letter() || machine.rules.iter().filter(|other| other.trigger == rule.trigger).count() > 1
    {
        machine.rules.remove(at);
    }
}
