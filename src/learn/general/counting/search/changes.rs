//! Random changes to one part of a machine.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::parts::{Action, Test};
use super::tidy::{remove_counter, remove_rule, remove_timers, tidy};
use crate::learn::general::counting::constants::{Constants, MAX_CONSTANT};
use crate::learn::general::counting::machine::{Effect, Guard, Machine, Rule, Trigger, members};
use crate::learn::general::counting::trace::{Count, Output, SILENT, Time};

/// Stands for whichever output a timeout turns out to have.
pub const SOME_OUTPUT: Output = 1;

/// A set of rules, with one bit for each position.
pub type Rules = u64;
/// A machine has no more rules than this when a change begins, which leaves room for the change in a set.
pub const MOST_RULES: usize = 40;

/// A change that does not apply to the machine gives `None`, and may have done a part of its work.
pub struct Editor<'a> {
    pub machine: &'a mut Machine,
    pub constants: &'a Constants,
    pub random: &'a mut ChaCha8Rng,
}

impl Editor<'_> {
    /// Makes one to three changes. False if the machine has become too large.
    pub fn mutate(&mut self) -> bool {
        for _ in 0..self.pick(&[1, 1, 1, 1, 2, 2, 2, 3]) {
            while self.machine.rules.len() <= MOST_RULES && self.change().is_none() {}
        }
        tidy(self.machine);
        self.machine.rules.len() <= MOST_RULES
    }

    fn change(&mut self) -> Option<()> {
        match self.below(40) {
            0..=11 => self.change_effects(),
            12..=17 => self.add_test(),
            18..=19 => {
                let rule = self.rule();
                remove_rule(self.machine, rule);
                Some(())
            }
            20..=21 => self.change_guard(),
            22 => self.swap_rules(),
            23..=24 => self.change_threshold(),
            25..=26 => self.change_time(),
            27..=28 => self.add_expiry(),
            29 if self.one_in(3) => self.replace_by_location(),
            29 => self.remove_variable(),
            30..=32 => self.add_counter(),
            33..=35 => self.counter().and_then(|counter| self.add_decrease(counter)),
            36..=38 => self.add_timer(),
            _ => self.add_location(),
        }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.random.random_range(0..bound as u32) as usize
    }

    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn member(&mut self, set: u64) -> Option<usize> {
        let nth = self.below(set.count_ones().max(1) as usize);
        members(set).nth(nth)
    }

    pub fn rule(&mut self) -> usize {
        self.below(self.machine.rules.len())
    }

    pub fn timer(&mut self) -> Option<usize> {
        self.member(self.machine.used_timers())
    }

    pub fn counter(&mut self) -> Option<usize> {
        self.member(self.machine.used_counters())
    }

    pub fn rules_where(&self, holds: impl Fn(&Rule) -> bool) -> Rules {
        let rules = self.machine.rules.iter().take(Rules::BITS as usize).enumerate();
        rules.map(|(at, rule)| Rules::from(holds(rule)) << at).sum()
    }

    /// One rule, or several that have something in common with it.
    pub fn rules_like(&mut self, at: usize) -> Rules {
        let one = self.machine.rules[at];
        match self.below(12) {
            0 | 1 => self.rules_where(|rule| rule.trigger == one.trigger),
            2 => self.rules_where(Rule::reads_letter),
            3 => self.rules_where(|rule| rule.effect == one.effect),
            4 => self.rules_where(|rule| rule.output == one.output),
            _ => 1 << (at % Rules::BITS as usize),
        }
    }

    pub fn apply(&mut self, action: Action, rules: Rules) {
        members(rules).for_each(|at| action.apply(&mut self.machine.rules[at].effect));
    }

    /// A count that was measured, or one next to it.
    pub fn count(&mut self) -> Count {
        let count = self.constants.count(self.random);
        count.saturating_add_signed(self.pick(&[0, 0, 0, 0, -1, -1, 1])).max(1)
    }

    fn threshold(&mut self, counter: usize) -> Count {
        let max = self.machine.counters[counter].max;
        match self.below(10) {
            0..=2 => 1,
            3 => 2,
            4 | 5 => max.saturating_add_signed(self.pick(&[0, 0, 0, -1, 1])).max(1),
            // A counter that goes down from full is read at what is left of it.
            6 => (max + self.pick(&[0, 1, 2])).saturating_sub(self.count()).max(1),
            _ => self.count(),
        }
    }

    /// A time that was measured. Now and then it is taken to be several periods, or one timer after another.
    pub fn time(&mut self) -> Time {
        let measured = self.constants.times.draw(self.random).unwrap_or(1);
        let other = self.timer().map_or(0, |timer| self.machine.durations[timer]);
        let time = match self.below(24) {
            0 => measured.abs_diff(other),
            1 => measured / Time::from(self.count()),
            2 => measured / self.pick(&[2, 3]),
            3 if other > 0 => other,
            _ => measured,
        };
        time.clamp(1, MAX_CONSTANT)
    }

    /// By how much a counter changes: mostly by 1, or else by a measured count or a share of its largest value.
    pub fn amount(&mut self, counter: usize) -> i32 {
        let amount = match self.below(16) {
            0 => self.count(),
            1 => self.machine.counters[counter].max / self.count(),
            2 => self.pick(&[2, 2, 3, 4, 5, 10]),
            _ => 1,
        };
        amount.max(1).cast_signed()
    }

    /// One of the machine's timers, counters or locations, each as likely as the others.
    fn variable(&mut self) -> Option<Variable> {
        let (timers, counters) = (self.machine.used_timers(), self.machine.used_counters());
        let locations = self.machine.locations();
        match self.member(timers | counters << 8 | u64::from(locations > 1) << 16)? {
            timer @ ..8 => Some(Variable::Timer(timer)),
            counter @ ..16 => Some(Variable::Counter(counter - 8)),
            _ => Some(Variable::Location(self.below(locations as usize) as u32)),
        }
    }

    pub fn action(&mut self) -> Option<Action> {
        Some(match self.variable()? {
            Variable::Timer(timer) => self.pick(&[
                Action::Start,
                Action::Restart,
                Action::Restart,
                Action::Stop,
                Action::LeaveTimer,
            ])(timer),
            Variable::Counter(counter) => match self.below(12) {
                0..=2 => Action::Reset(counter),
                3..=5 => Action::Add(counter, self.amount(counter)),
                6..=7 => Action::Add(counter, -self.amount(counter)),
                8 => Action::ResetAndAdd(counter),
                _ => Action::Add(counter, 0),
            },
            Variable::Location(location) => Action::Go((!self.one_in(4)).then_some(location)),
        })
    }

    pub fn test(&mut self) -> Option<Test> {
        Some(match self.variable()? {
            Variable::Timer(timer) => self.pick(&[Test::Running, Test::Idle])(timer),
            Variable::Counter(counter) => {
                self.pick(&[Test::AtLeast, Test::Below])(counter, self.threshold(counter))
            }
            Variable::Location(location) => Test::At(location),
        })
    }

    fn change_effects(&mut self) -> Option<()> {
        let rule = self.rule();
        if self.one_in(12) {
            let other = self.rule();
            self.machine.rules[rule].effect = self.machine.rules[other].effect;
        } else if !self.machine.rules[rule].reads_letter() && self.constants.has_timeouts && self.one_in(5) {
            let output = &mut self.machine.rules[rule].output;
            *output = if *output == SILENT { SOME_OUTPUT } else { SILENT };
        } else {
            let (action, rules) = (self.action()?, self.rules_like(rule));
            self.apply(action, rules);
        }
        Some(())
    }

    fn add_test(&mut self) -> Option<()> {
        let (test, rule) = (self.test()?, self.rule());
        self.branch(rule, test);
        Some(())
    }

    /// Makes a rule, or else every letter, do something else where a test holds. Gives one of the new rules.
    pub fn branch(&mut self, at: usize, test: Test) -> usize {
        let old = self.machine.rules[at];
        if (2..=12).contains(&self.machine.letters) && self.one_in(5) {
            let guard = test.added_to(Guard::ALWAYS);
            let letters =
                (0..self.machine.letters).map(|letter| Rule { guard, ..Rule::on(Trigger::Letter(letter)) });
            return letters.fold(0, |_, rule| self.machine.insert_first(rule));
        }
        let mut new = Rule { guard: test.added_to(old.guard), ..old };
        let changed = match self.below(6) {
            0 => &mut self.machine.rules[at],
            _ => &mut new,
        };
        if self.random.random_bool(0.4) {
            changed.effect = Effect::default();
        }
        if !old.reads_letter() && self.constants.has_timeouts && self.one_in(3) {
            new.output = self.pick(&[SILENT, SOME_OUTPUT]);
        }
        let added = if self.one_in(3) {
            self.machine.insert_first(Rule { guard: test.added_to(Guard::ALWAYS), ..new })
        } else {
            self.machine.rules.insert(at, new);
            at
        };
        for _ in 0..self.pick(&[0, 0, 1, 1, 1, 2]) {
            let (action, changed) = (self.action(), self.pick(&[added, added, at + 1]));
            action.inspect(|action| action.apply(&mut self.machine.rules[changed].effect));
        }
        added
    }

    fn change_guard(&mut self) -> Option<()> {
        let (at, test) = (self.rule(), self.test()?);
        let guard = self.machine.rules[at].guard;
        let kept = if self.one_in(2) { guard } else { Guard::ALWAYS };
        let guard = match self.below(3) {
            0 => self.without_a_test(guard)?,
            _ => test.added_to(kept),
        };
        self.machine.rules[at].guard = guard;
        Some(())
    }

    fn without_a_test(&mut self, mut guard: Guard) -> Option<Guard> {
        match self.variable()? {
            Variable::Timer(timer) => guard.ignore_timers(1 << timer),
            Variable::Counter(counter) => guard.ignore_counter(counter),
            Variable::Location(_) => guard.location = None,
        }
        Some(guard)
    }

    fn swap_rules(&mut self) -> Option<()> {
        let at = self.rule();
        let [first, second] = self.machine.rules.get_disjoint_mut([at, at + 1]).ok()?;
        if first.trigger != second.trigger {
            return None;
        }
        std::mem::swap(first, second);
        if first.guard == Guard::ALWAYS {
            // The rule that took whatever was left now needs a test of its own.
            let test = self.test()?;
            self.machine.rules[at].guard = test.added_to(Guard::ALWAYS);
        }
        Some(())
    }

    fn change_threshold(&mut self) -> Option<()> {
        let counter = self.counter()?;
        let nth = self.below(self.machine.thresholds(counter).count().max(1));
        let old = self.machine.thresholds(counter).nth(nth)?;
        let new = match self.below(5) {
            0 => old + 1,
            1 => old - 1,
            2 => old.saturating_add_signed(self.pick(&[-1, 1]) * (1 << self.below(old.ilog2() as usize + 1))),
            _ => self.count(),
        };
        self.machine.move_threshold(counter, old, new.clamp(1, MAX_CONSTANT as Count));
        Some(())
    }

    fn change_time(&mut self) -> Option<()> {
        let (variable, time, step) = (self.variable()?, self.time(), self.pick(&[0, 0, 0, 0, -1, 1]));
        let changed =
            |old: Time| if step == 0 { time } else { old.saturating_add_signed(step).clamp(1, MAX_CONSTANT) };
        match variable {
            Variable::Timer(timer) => match self.below(6) {
                0 => self.machine.running_at_first ^= 1 << timer,
                1 => self.swap_timers(timer)?,
                _ => self.machine.durations[timer] = changed(self.machine.durations[timer]),
            },
            Variable::Counter(counter) => {
                let is_kept = !self.one_in(4);
                let window = &mut self.machine.counters[counter].window;
                *window = is_kept.then(|| changed(window.unwrap_or(time)));
            }
            Variable::Location(_) => return None,
        }
        Some(())
    }

    /// Changes which of two timers goes first when they expire together.
    fn swap_timers(&mut self, one: usize) -> Option<()> {
        let other = self.member(self.machine.used_timers() & !(1 << one))?;
        let swap = |set: &mut u64| *set ^= ((*set >> one ^ *set >> other) & 1) * (1 << one | 1 << other);
        self.machine.durations.swap(one, other);
        swap(&mut self.machine.running_at_first);
        for Rule { trigger, guard, effect, .. } in &mut self.machine.rules {
            let sets = [
                &mut guard.running,
                &mut guard.idle,
                &mut effect.start,
                &mut effect.restart,
                &mut effect.stop,
            ];
            sets.into_iter().for_each(swap);
            match trigger {
                Trigger::Expiry(timer) if *timer == one || *timer == other => *timer = one + other - *timer,
                _ => {}
            }
        }
        self.machine.rules.sort_by_key(|rule| rule.trigger);
        Some(())
    }

    pub fn remove_variable(&mut self) -> Option<()> {
        match self.variable()? {
            Variable::Timer(timer) => remove_timers(self.machine, 1 << timer),
            Variable::Counter(counter) => remove_counter(self.machine, counter),
            Variable::Location(location) => {
                for at in (0..self.machine.rules.len()).rev() {
                    let rule = &mut self.machine.rules[at];
                    rule.effect.to.take_if(|to| *to == location);
                    if rule.guard.location == Some(location) {
                        remove_rule(self.machine, at);
                    }
                }
            }
        }
        Some(())
    }
}

#[derive(Clone, Copy)]
enum Variable {
    Timer(usize),
    Counter(usize),
    Location(u32),
}
