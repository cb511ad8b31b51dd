//! Random changes that give a machine a new variable.
//!
//! A variable explains nothing until something sets it and something reads it, so each change adds both.

use super::MOST_LOCATIONS;
use super::changes::{Editor, Rules, SOME_OUTPUT};
use super::parts::{Action, Test};
use super::tidy::{remove_counter, remove_timers};
use crate::learn::general::counting::machine::{Guard, Rule, Trigger};
use crate::learn::general::counting::trace::{Output, SILENT};

impl Editor<'_> {
    pub fn add_counter(&mut self) -> Option<()> {
        let free = (0..self.machine.counters.len()).find(|&counter| self.machine.counters[counter].max == 0);
        let counter = free.filter(|_| !self.one_in(5)).or_else(|| self.counter()).or(free)?;
        remove_counter(self.machine, counter);
        let (counted, threshold) = (self.rule(), self.count());
        let rules = self.rules_like(counted);
        self.machine.counters[counter].max = threshold;
        self.apply(Action::Add(counter, 1), rules);
        let reader = if self.one_in(4) { self.rule() } else { counted };
        let full = self.branch(reader, Test::AtLeast(counter, threshold));
        let action = self.pick(&[Action::Add(counter, 0), Action::Add(counter, 0), Action::Reset(counter)]);
        action.apply(&mut self.machine.rules[full].effect);
        match self.below(8) {
            0..=3 => self.add_decrease(counter),
            4 => self.add_timer_from(1 << (full % 64)),
            _ => Some(()),
        }
    }

    /// Adds a way for a counter to go down, often in place of those that it has.
    pub fn add_decrease(&mut self, counter: usize) -> Option<()> {
        if self.one_in(2) {
            self.machine.counters[counter].window = None;
            for rule in self.machine.rules.iter_mut().filter(|rule| !rule.reads_letter()) {
                if rule.effect.add[counter] <= 0 {
                    rule.effect.ignore_counter(counter);
                }
            }
        }
        let down = Action::Add(counter, -self.amount(counter));
        match self.below(10) {
            0 | 1 => self.machine.counters[counter].window = Some(self.time()),
            2 | 4 if self.constants.has_timeouts && self.machine.used_counters().count_ones() > 1 => {
                self.add_release(counter)?;
            }
            2 | 3 => {
                let (rule, action) = (self.rule(), self.pick(&[down, Action::Reset(counter)]));
                action.apply(&mut self.machine.rules[rule].effect);
            }
            4..=6 => {
                let timer = self.timer_for(counter)?;
                let expiry = self.expiry_rules(timer);
                self.apply(Action::Reset(counter), expiry);
            }
            _ => {
                // The timer goes on for as long as there is something to take off.
                let (timer, least) = (self.timer_for(counter)?, self.pick(&[1, 2]));
                if least == 2 {
                    let expiry = self.expiry_rules(timer);
                    self.apply(down, expiry);
                }
                let guard = Test::AtLeast(counter, least).added_to(Guard::ALWAYS);
                let mut rule =
                    Rule { guard, output: self.timeout_output(), ..Rule::on(Trigger::Expiry(timer)) };
                down.apply(&mut rule.effect);
                Action::Restart(timer).apply(&mut rule.effect);
                self.machine.insert_first(rule);
            }
        }
        Some(())
    }

    /// Adds an urgent rule: what a counter has put off happens as soon as another counter has room for it.
    fn add_release(&mut self, waiting: usize) -> Option<()> {
        let limit = self.member(self.machine.used_counters() & !(1 << waiting))?;
        let copied = self.member(self.rules_where(|rule| rule.effect.add[limit] > 0))?;
        let has_room = Test::Below(limit, self.machine.counters[limit].max).added_to(Guard::ALWAYS);
        let (guard, mut effect) =
            (Test::AtLeast(waiting, 1).added_to(has_room), self.machine.rules[copied].effect);
        Action::Add(waiting, -1).apply(&mut effect);
        self.machine.insert_first(Rule { trigger: Trigger::Urgent, guard, effect, output: SOME_OUTPUT });
        if self.one_in(2) {
            // The timers may have stood in for this rule.
            remove_timers(self.machine, self.machine.used_timers());
            self.add_decrease(limit)?;
        }
        Some(())
    }

    fn timeout_output(&mut self) -> Output {
        if self.constants.has_timeouts && !self.one_in(3) { SOME_OUTPUT } else { SILENT }
    }

    /// The rules for a timer's expiry, of which there is at least one afterwards.
    fn expiry_rules(&mut self, timer: usize) -> Rules {
        let trigger = Trigger::Expiry(timer);
        if self.machine.rules.iter().all(|rule| rule.trigger != trigger) {
            let output = self.timeout_output();
            self.machine.insert_first(Rule { output, ..Rule::on(trigger) });
        }
        self.rules_where(|rule| rule.trigger == trigger)
    }

    /// One of the machine's timers, or a new one that counting starts.
    fn timer_for(&mut self, counter: usize) -> Option<usize> {
        if let Some(timer) = self.timer().filter(|_| self.one_in(3)) {
            return Some(timer);
        }
        let timer = self.free_timer()?;
        let counting = self.member(self.rules_where(|rule| rule.effect.add[counter] > 0))?;
        let starters = match self.one_in(2) {
            true => self.rules_where(|rule| rule.effect.add[counter] > 0),
            false => self.rules_like(counting),
        };
        self.start_timer(timer, starters);
        Some(timer)
    }

    /// A timer that nothing uses. Now and then one is freed for the purpose.
    fn free_timer(&mut self) -> Option<usize> {
        let used = self.machine.used_timers();
        let free = (0..self.machine.durations.len()).find(|timer| used >> timer & 1 == 0);
        let timer = free.filter(|_| !self.one_in(4)).or_else(|| self.timer()).or(free)?;
        remove_timers(self.machine, 1 << timer);
        Some(timer)
    }

    /// Lets some rules start a timer, or lets it run from the start. It may start itself again.
    fn start_timer(&mut self, timer: usize, starters: Rules) {
        self.machine.durations[timer] = self.time();
        let kind = self.below(8);
        match kind {
            0 | 1 => self.machine.running_at_first |= 1 << timer,
            2..=5 => self.apply(Action::Start(timer), starters),
            _ => self.apply(Action::Restart(timer), starters),
        }
        if kind <= 2 && !self.one_in(8) {
            let expiry = self.expiry_rules(timer);
            self.apply(Action::Restart(timer), expiry);
        }
    }

    pub fn add_timer(&mut self) -> Option<()> {
        let timer = self.free_timer()?;
        let starter = self.rule();
        let starters = self.rules_like(starter);
        self.start_timer(timer, starters);
        self.read_timer(timer);
        Some(())
    }

    fn add_timer_from(&mut self, starters: Rules) -> Option<()> {
        let used = self.machine.used_timers();
        let timer = (0..self.machine.durations.len()).find(|timer| used >> timer & 1 == 0)?;
        self.start_timer(timer, starters);
        self.read_timer(timer);
        Some(())
    }

    fn read_timer(&mut self, timer: usize) {
        if self.one_in(2) {
            let (rule, test) = (self.rule(), self.pick(&[Test::Running, Test::Running, Test::Idle])(timer));
            self.branch(rule, test);
        } else {
            let expiry = self.expiry_rules(timer);
            for _ in 0..self.pick(&[0, 1, 1, 2]) {
                self.action().inspect(|&action| self.apply(action, expiry));
            }
        }
    }

    /// Adds a rule for the expiry of one of the machine's timers.
    pub fn add_expiry(&mut self) -> Option<()> {
        let trigger = Trigger::Expiry(self.timer()?);
        let mut rule = Rule { output: self.timeout_output(), ..Rule::on(trigger) };
        if self.one_in(2) || self.machine.rules.iter().any(|other| other.trigger == trigger) {
            rule.guard = self.test()?.added_to(rule.guard);
        }
        for _ in 0..self.pick(&[0, 1, 1, 2]) {
            self.action()?.apply(&mut rule.effect);
        }
        self.machine.insert_first(rule);
        Some(())
    }

    /// The search often finds a timer or a counter where all it takes is one bit.
    pub fn replace_by_location(&mut self) -> Option<()> {
        let (timer, counter) =
            (self.timer(), self.counter().filter(|&counter| self.machine.counters[counter].max == 1));
        let timers = timer.filter(|_| counter.is_none()).map_or(0, |timer| 1 << timer);
        (self.machine.locations() == 1).then_some(())?;
        let at_first = self.machine.running_at_first & timers != 0;
        let location =
            |is_set: bool, is_clear: bool| (is_set || is_clear).then_some(u32::from(is_set != at_first));
        for Rule { guard, effect, .. } in &mut self.machine.rules {
            (guard.location, effect.to) = match counter {
                Some(at) => (
                    location(guard.least[at] > 0, guard.below[at] == 1),
                    location(effect.add[at] > 0, effect.add[at] < 0 || effect.resets(at)),
                ),
                None => (
                    location(guard.running & timers != 0, guard.idle & timers != 0),
                    location((effect.start | effect.restart) & timers != 0, effect.stop & timers != 0),
                ),
            };
            guard.running &= !timers;
            counter.inspect(|&counter| guard.ignore_counter(counter));
        }
        remove_timers(self.machine, timers);
        Some(())
    }

    pub fn add_location(&mut self) -> Option<()> {
        let is_free =
            |&location: &u32| self.machine.rules.iter().all(|rule| rule.effect.to != Some(location));
        let location = (1..MOST_LOCATIONS).find(is_free)?;
        let (entry, reader) = (self.rule(), self.rule());
        if self.one_in(2) {
            let exit = self.rule();
            self.machine.rules[exit].effect.to = Some(0);
        }
        let entries = self.rules_like(entry);
        self.apply(Action::Go(Some(location)), entries);
        let tested = self.pick(&[location, location, 0]);
        let added = self.branch(reader, Test::At(tested));
        if self.one_in(4) {
            self.machine.rules[added].effect.to = Some(0);
        }
        Some(())
    }
}
