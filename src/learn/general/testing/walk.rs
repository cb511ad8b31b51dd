//! Writing one test word, step by step, while following it on the hypothesis.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::access::{Effort, Goal, UNREACHABLE};
use super::context::Context;
use super::delays::of_any_magnitude;
use super::machine::{Configuration, MOST_TIMEOUTS, Machine, Span, Step, Ticks, Transition, UNBOUNDED, UNIT};
use super::separation::separate;
use crate::time::{Delay, Input, InputWord, Letter};

/// A word with outputs is ended once it has this many events, or has taken this many timeouts.
const USUAL_EVENTS: usize = 26;
const USUAL_TIMEOUTS: u32 = 1500;
/// Repeats stop at this many events.
const MOST_EVENTS: usize = 2500;
/// A wait that is chosen at random ends after this many timeouts.
const TIMEOUTS_IN_A_WAIT: u32 = 12;
/// The most separating sequences that follow one step.
const SEPARATIONS: usize = 2;

/// How a walk chooses the delays that its goals leave open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Timing {
    /// As early as can be.
    Early,
    /// As late as can be, where there is a latest.
    Late,
    /// Short or long at random, and often so that the event comes a known constant after an earlier one.
    Varied,
    /// This delay, or the nearest that will do.
    Steady(Ticks),
}

/// The configuration of a variant of the hypothesis that has one fault. A test should tell the two apart.
#[derive(Clone)]
struct Mutant {
    configuration: Option<Configuration>,
    /// Whether the word so far shows the difference.
    is_distinguished: bool,
}

#[derive(Clone)]
pub(super) struct Walk<'a> {
    pub context: &'a Context<'a>,
    pub machine: &'a Machine,
    pub random: ChaCha8Rng,
    pub timing: Timing,
    /// Whether delays that are chosen freely get fractional parts. Without them, events fall whole units
    /// apart, and so can hit a point guard on a clock that the hypothesis lacks.
    has_fractions: bool,
    /// The longest delay that is chosen at random.
    delay_limit: Ticks,
    configuration: Configuration,
    /// The time of each event, and its letter.
    events: Vec<(Ticks, Letter)>,
    /// The events so far, with the waits that are split off their delays.
    length: usize,
    now: Ticks,
    timeouts: u32,
    mutants: Vec<Mutant>,
}

impl<'a> Walk<'a> {
    pub fn new(context: &'a Context<'a>, mut random: ChaCha8Rng, delay_limit: Ticks) -> Self {
        let machine = context.machine;
        let has_fractions =
            machine.resolution < UNIT && random.random_bool(if machine.has_outputs { 0.7 } else { 0.3 });
        let timing = if random.random_bool(if context.delays.is_timed() { 0.75 } else { 0.4 }) {
            Timing::Varied
        } else {
            Timing::Early
        };
        let (configuration, events, mutants) = (machine.start(), Vec::new(), Vec::new());
        Self {
            context,
            machine,
            random,
            timing,
            has_fractions,
            delay_limit,
            configuration,
            events,
            length: 0,
            now: 0,
            timeouts: 0,
            mutants,
        }
    }

    /// Begins again with other random numbers. The same numbers give the same steps.
    pub fn restart(&mut self, random: ChaCha8Rng, timing: Timing) {
        *self = Self { timing, ..Self::new(self.context, random, self.delay_limit) };
    }

    pub fn configuration(&self) -> &Configuration {
        &self.configuration
    }

    pub fn events(&self) -> usize {
        self.events.len()
    }

    /// The events, with the waits that are split off long delays.
    pub fn length(&self) -> usize {
        self.length
    }

    pub fn now(&self) -> Ticks {
        self.now
    }

    pub fn timeouts(&self) -> u32 {
        self.timeouts
    }

    /// The events after the first so many, of which there is at least one.
    pub fn steps_since(&self, events: usize) -> Vec<Step> {
        let step = |pair: &[(Ticks, Letter)]| Step { delay: pair[1].0 - pair[0].0, letter: Some(pair[1].1) };
        self.events[events - 1..].windows(2).map(step).collect()
    }

    pub fn is_at_start(&self) -> bool {
        self.events.is_empty() && self.now == 0
    }

    pub fn has_rejected(&self) -> bool {
        self.configuration.location == self.machine.rejected
    }

    /// Whether another goal fits into the word. If only the last event is seen, a word has one goal.
    pub fn has_room(&self) -> bool {
        self.is_at_start() || (self.context.per_event && self.events.len() < USUAL_EVENTS && self.can_go_on())
    }

    pub fn can_go_on(&self) -> bool {
        !self.has_rejected()
            && self.timeouts < USUAL_TIMEOUTS
            && self.events.len() < MOST_EVENTS
            && self.length < self.most_length()
    }

    /// With outputs, room is left for the wait at the end, which the learner may make as two.
    fn most_length(&self) -> usize {
        self.context.bounds.events().saturating_sub(if self.machine.has_outputs { 2 } else { 0 })
    }

    fn since_last_event(&self) -> Ticks {
        self.now - self.events.last().map_or(0, |&(moment, _)| moment)
    }

    /// The longest delay that the next step may have. With outputs, a new wait begins at each timeout.
    fn longest_delay(&self) -> Ticks {
        let waited = match self.machine.has_outputs {
            true => self.configuration.clocks[self.machine.idle_clock],
            false => self.since_last_event(),
        };
        self.context
            .bounds
            .wait()
            .map_or(UNBOUNDED, |_| self.context.delays.longest_wait.saturating_sub(waited))
    }

    /// The length of the word after a step, if that is within the bound.
    fn length_after(&self, step: Step) -> Option<usize> {
        let longest = self.context.bounds.wait().map_or(UNBOUNDED, |_| self.context.delays.longest_wait);
        let waits = ((self.since_last_event() + step.delay).saturating_sub(1) / longest) as usize;
        let length = self.length + waits + usize::from(step.letter.is_some());
        (length <= self.most_length()).then_some(length)
    }

    pub fn any_letter(&mut self) -> Letter {
        Letter::at(self.random.random_range(0..self.machine.letters))
    }

    /// Takes a step on the hypothesis and on each mutant. A delay past the bound is cut short. A step is left out if it
    /// has too many timeouts, or if the word has no room for it.
    pub fn take(&mut self, step: Step) {
        let step = Step { delay: step.delay.min(self.longest_delay()), ..step };
        let Some(length) = self.length_after(step) else { return };
        let mut next = self.configuration.clone();
        let Some(effect) = self.machine.take(&mut next, step) else { return };
        (self.configuration, self.now, self.timeouts) =
            (next, self.now + step.delay, self.timeouts + effect.timeouts);
        if let Some(letter) = step.letter {
            self.events.push((self.now, letter));
            self.length = length;
        }
        for mutant in &mut self.mutants {
            let Some(configuration) = &mut mutant.configuration else { continue };
            let shown = self.machine.take(configuration, step).map(|effect| effect.shown);
            if self.machine.has_outputs || step.letter.is_some() {
                mutant.is_distinguished = shown.is_some_and(|shown| shown != effect.shown);
            }
            if shown.is_none() || (mutant.is_distinguished && self.context.per_event) {
                mutant.configuration = None;
            }
        }
    }

    /// Waits this long, or until the hypothesis has taken so many timeouts.
    pub fn wait(&mut self, mut delay: Ticks, most_timeouts: u32) {
        delay -= delay % self.machine.resolution;
        for _ in 0..most_timeouts {
            let timeout = self
                .machine
                .next_timeout(&self.configuration)
                .map(|(wait, _)| wait)
                .filter(|&wait| wait <= delay);
            self.take(Step { delay: timeout.unwrap_or(delay), letter: None });
            let Some(waited) = timeout else { return };
            delay -= waited;
        }
    }

    /// A letter after a delay that the walk's timing chooses, during which timeouts may fire.
    pub fn send(&mut self, letter: Letter) {
        let delay = self.delay_within(Span::ALL);
        self.wait(delay, TIMEOUTS_IN_A_WAIT);
        self.take(Step { delay: 0, letter: Some(letter) });
    }

    /// Takes one of the transitions that are enabled and that `allows` accepts, and says whether there was one.
    pub fn take_any(&mut self, allows: impl Fn(&Transition) -> bool) -> bool {
        let leaving =
            self.machine.leaving(self.configuration.location).iter().filter(|transition| allows(transition));
        let open = |transition: &Transition| {
            Some((
                self.machine.window(&self.configuration, &transition.guard, transition.letter)?,
                transition.letter,
            ))
        };
        let options: Vec<_> = leaving.filter_map(open).collect();
        let Some(&(window, letter)) = options.choose(&mut self.random) else { return false };
        let delay = self.delay_within(window);
        self.take(Step { delay, letter });
        true
    }

    /// Walks to a configuration from which one step meets the goal, and gives that step without taking it.
    /// If no path is found, the walk stays as it was.
    pub fn approach(&mut self, goal: &Goal, effort: Effort) -> Option<Step> {
        let distances = self.context.access.distances_to(goal.location);
        if distances[self.configuration.location] == UNREACHABLE {
            return None;
        }
        self.mutants.clear();
        let before = (self.configuration.clone(), self.events.len(), self.length, self.now, self.timeouts);
        let go_back = |walk: &mut Self| {
            (walk.configuration, _, walk.length, walk.now, walk.timeouts) = before.clone();
            walk.events.truncate(before.1);
        };
        // A shortest path with the walk's own timing is cheap to find, and varies more than a searched one.
        for distance in (0..distances[self.configuration.location]).rev() {
            if !self.take_any(|transition| distances[transition.to] == distance) {
                break;
            }
        }
        if self.window_for(goal).is_none() {
            go_back(self);
            let path = self.context.access.search(&self.configuration, goal, effort)?;
            for step in path {
                let leaps =
                    self.machine.next_timeout(&self.configuration).is_some_and(|(wait, _)| wait < step.delay);
                if leaps { self.wait(step.delay, MOST_TIMEOUTS) } else { self.take(step) }
            }
        }
        let step = self
            .window_for(goal)
            .map(|window| Step { delay: self.delay_within(window), letter: goal.letter });
        let step = step.filter(|&step| self.length_after(step).is_some());
        if step.is_none() {
            go_back(self);
        }
        step
    }

    fn window_for(&self, goal: &Goal) -> Option<Span> {
        self.machine.window(&self.configuration, &goal.bounds, goal.letter).filter(|window| {
            self.configuration.location == goal.location && window.low <= self.longest_delay()
        })
    }

    /// A delay in the window, chosen by the walk's timing.
    fn delay_within(&mut self, window: Span) -> Ticks {
        let wanted = match self.timing {
            Timing::Early if self.has_fractions => window.low + self.random.random_range(1..4),
            Timing::Early => self.soon(window),
            Timing::Late if window.is_unbounded() => window.low,
            Timing::Late => window.high,
            Timing::Steady(delay) => delay,
            Timing::Varied => self.varied(window),
        };
        (wanted - wanted % self.machine.resolution).clamp(window.low, window.high)
    }

    /// The first whole delay in the window, or else its middle.
    fn soon(&self, window: Span) -> Ticks {
        Some(window.low.next_multiple_of(UNIT))
            .filter(|&delay| delay <= window.high)
            .unwrap_or(window.low.midpoint(window.high))
    }

    fn varied(&mut self, window: Span) -> Ticks {
        let delays = &self.context.delays;
        let near = Span { low: window.low, high: window.high.min(window.low + self.delay_limit) };
        let scale = delays.scale(&mut self.random);
        let free = match self.random.random_range(0..10) {
            0..2 => return self.soon(window),
            2 if !window.is_unbounded() => return window.high,
            2..4 => {
                let value = scale + self.random.random_range(0..3) * self.machine.resolution
                    - self.machine.resolution;
                return self.after_an_event(value, near).unwrap_or_else(|| self.soon(window));
            }
            4..6 => {
                let value =
                    delays.values.choose(&mut self.random).map_or(0, |span| span.low.midpoint(span.high));
                return self.after_an_event(value, near).unwrap_or_else(|| self.soon(window));
            }
            6..9 => self.random.random_range(near.low..=near.high.min(near.low + scale + scale / 4)),
            _ => of_any_magnitude(
                Span { low: near.low.max(UNIT / 4).min(near.high), ..near },
                &mut self.random,
            ),
        };
        if self.has_fractions { free } else { self.soon(Span { low: free, ..window }) }
    }

    /// A delay in the window that ends this long after one of the latest events, or after the start.
    fn after_an_event(&mut self, time: Ticks, window: Span) -> Option<Ticks> {
        let latest = self.events.iter().rev().take(4).map(|&(moment, _)| self.now - moment);
        let ages = latest.chain(self.configuration.clocks.iter().copied()).chain([self.now]);
        let delays: Vec<Ticks> =
            ages.filter_map(|age| time.checked_sub(age)).filter(|&delay| window.contains(delay)).collect();
        delays.choose(&mut self.random).copied()
    }

    /// Appends separating sequences that tell the hypothesis's configuration from these. Each comes with
    /// whether the last step has told it apart already. The result says which ones the word tells apart.
    pub fn distinguish(&mut self, mutants: impl IntoIterator<Item = (Configuration, bool)>) -> Vec<bool> {
        let follows = |is_distinguished: bool| !is_distinguished || !self.context.per_event;
        self.mutants = mutants
            .into_iter()
            .map(|(configuration, is_distinguished)| Mutant {
                configuration: follows(is_distinguished).then_some(configuration),
                is_distinguished,
            })
            .collect();
        let mut separations = 0;
        for at in 0..self.mutants.len() {
            if !self.context.per_event && self.mutants[at].is_distinguished {
                break;
            }
            let Some(mutant) = self.mutants[at].configuration.clone() else { continue };
            let first_letter = self.any_letter().index();
            let Some(sequence) = separate(self.machine, &self.configuration, &mutant, first_letter) else {
                continue;
            };
            sequence.into_iter().for_each(|step| self.take(step));
            separations += 1;
            if separations == SEPARATIONS || !self.context.per_event {
                break;
            }
        }
        self.mutants.drain(..).map(|mutant| mutant.is_distinguished).collect()
    }

    /// The hypothesis's configuration with another location, and whether that changes the verdict.
    pub fn with_location(&self, location: usize) -> (Configuration, bool) {
        let is_distinguished = !self.machine.has_outputs
            && self.machine.is_accepting(location) != self.machine.is_accepting(self.configuration.location);
        (Configuration { location, clocks: self.configuration.clocks.clone() }, is_distinguished)
    }

    /// Tells the hypothesis's location from one other, which is chosen at random. With verdicts a fault
    /// most often leads to rejection, so a live location is usually told from rejection.
    pub fn identify(&mut self) {
        let is_against_rejection =
            !self.machine.has_outputs && !self.has_rejected() && self.random.random_bool(0.7);
        let others = self.machine.locations() - usize::from(!self.has_rejected());
        let location = match self.random.random_range(0..others.max(1)) {
            _ if is_against_rejection || others == 0 => self.machine.rejected,
            location => location + usize::from(location >= self.configuration.location),
        };
        if self.machine.has_outputs && location == self.machine.rejected {
            return;
        }
        let (mut mutant, is_distinguished) = self.with_location(location);
        if self.random.random_bool(0.4) {
            mutant.clocks.fill(0);
        }
        // A differing verdict says little about the location, so half of the time the walk goes on.
        let is_distinguished = is_distinguished && self.random.random_bool(0.5);
        self.distinguish([(mutant, is_distinguished)]);
    }

    /// The word. With outputs it ends in a wait, during which the last event's timers can show.
    pub fn finish(mut self) -> InputWord {
        if self.machine.has_outputs {
            let delay = self.random.random_range(self.delay_limit / 2..=self.delay_limit);
            self.wait(delay, 3);
        }
        let end = self.machine.has_outputs.then_some((self.now, None));
        let mut before = 0;
        let input = |(moment, letter): (Ticks, Option<Letter>)| Input {
            delay: Delay::fraction(moment - std::mem::replace(&mut before, moment), UNIT),
            letter,
        };
        self.events.iter().map(|&(moment, letter)| (moment, Some(letter))).chain(end).map(input).collect()
    }
}
