//! Writing one test word, step by step, while following it on the hypothesis.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::delays::{Delays, of_any_magnitude};
use super::machine::{Machine, Span, State, Step, Ticks, Transition, UNIT};
use super::routes::{Effort, Goal, NO_WAY, Routes};
use super::separation::separate;
use crate::time::{Delay, Input, InputWord, Letter, MAX_EVENTS};

/// A word with outputs is ended once it has this many events, or has taken this many timeouts.
const USUAL_EVENTS: usize = 26;
const USUAL_TIMEOUTS: u32 = 1500;
/// A wait that is chosen at random ends after this many timeouts.
const TIMEOUTS_IN_A_WAIT: u32 = 12;
/// The most separating sequences that follow one step.
const SEPARATIONS: usize = 2;

/// What all the tests of one round know of the hypothesis.
pub(super) struct Ground<'a> {
    pub machine: &'a Machine,
    pub routes: Routes<'a>,
    pub delays: Delays,
    /// Whether the system shows something after each event, and not only after the last.
    pub sees_each_event: bool,
}

/// How a walk chooses the delays that its goals leave open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pace {
    /// As early as can be.
    Early,
    /// As late as can be, where there is a latest.
    Late,
    /// Short and long, and often a constant after an earlier event.
    Varied,
    /// This delay, or the nearest that will do.
    Steady(Ticks),
}

/// A state that the system might be in instead of the hypothesis's.
struct Rival {
    state: Option<State>,
    /// Whether the word so far shows the difference.
    is_exposed: bool,
}

pub(super) struct Walk<'a> {
    pub ground: &'a Ground<'a>,
    pub machine: &'a Machine,
    pub random: ChaCha8Rng,
    pub pace: Pace,
    /// Whether free delays get fractions, which puts the word in general position. Without them,
    /// events fall whole units apart, and so can hit a point guard on a clock that is not known.
    has_fractions: bool,
    /// The longest delay that is chosen at random.
    reach: Ticks,
    state: State,
    /// The time of each event, and its letter.
    events: Vec<(Ticks, Letter)>,
    now: Ticks,
    timeouts: u32,
    rivals: Vec<Rival>,
}

impl<'a> Walk<'a> {
    pub fn new(ground: &'a Ground<'a>, mut random: ChaCha8Rng, reach: Ticks) -> Self {
        let machine = ground.machine;
        let has_fractions =
            machine.grain < UNIT && random.random_bool(if machine.has_outputs { 0.7 } else { 0.3 });
        let pace = if random.random_bool(if ground.delays.is_timed() { 0.75 } else { 0.4 }) {
            Pace::Varied
        } else {
            Pace::Early
        };
        let (state, events, rivals) = (machine.start(), Vec::new(), Vec::new());
        Self {
            ground,
            machine,
            random,
            pace,
            has_fractions,
            reach,
            state,
            events,
            now: 0,
            timeouts: 0,
            rivals,
        }
    }

    /// Begins again with other random numbers. The same numbers give the same steps.
    pub fn restart(&mut self, random: ChaCha8Rng, pace: Pace) {
        *self = Self { pace, ..Self::new(self.ground, random, self.reach) };
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn events(&self) -> usize {
        self.events.len()
    }

    pub fn is_at_start(&self) -> bool {
        self.events.is_empty() && self.now == 0
    }

    pub fn has_rejected(&self) -> bool {
        self.state.location == self.machine.rejected
    }

    /// Whether another goal fits into the word. If only the last event is seen, a word has one goal.
    pub fn has_room(&self) -> bool {
        self.is_at_start()
            || (self.ground.sees_each_event && self.events.len() < USUAL_EVENTS && self.can_go_on())
    }

    pub fn can_go_on(&self) -> bool {
        !self.has_rejected() && self.timeouts < USUAL_TIMEOUTS && self.events.len() < MAX_EVENTS / 4
    }

    pub fn any_letter(&mut self) -> Letter {
        Letter::at(self.random.random_range(0..self.machine.letters))
    }

    /// Takes a step on the hypothesis and on each rival. A step with too many timeouts is left out.
    pub fn take(&mut self, step: Step) {
        let mut next = self.state.clone();
        let Some(effect) = self.machine.take(&mut next, step) else { return };
        (self.state, self.now, self.timeouts) =
            (next, self.now + step.delay, self.timeouts + effect.timeouts);
        self.events.extend(step.letter.map(|letter| (self.now, letter)));
        for rival in &mut self.rivals {
            let Some(state) = &mut rival.state else { continue };
            let shown = self.machine.take(state, step).map(|effect| effect.shown);
            if self.machine.has_outputs || step.letter.is_some() {
                rival.is_exposed = shown.is_some_and(|shown| shown != effect.shown);
            }
            if shown.is_none() || (rival.is_exposed && self.ground.sees_each_event) {
                rival.state = None;
            }
        }
    }

    /// Waits this long, or until the hypothesis has taken so many timeouts.
    pub fn wait(&mut self, mut delay: Ticks, most_timeouts: u32) {
        delay -= delay % self.machine.grain;
        for _ in 0..most_timeouts {
            let timeout =
                self.machine.next_timeout(&self.state).map(|(wait, _)| wait).filter(|&wait| wait <= delay);
            self.take(Step { delay: timeout.unwrap_or(delay), letter: None });
            let Some(waited) = timeout else { return };
            delay -= waited;
        }
    }

    /// A letter after a delay of the walk's pace, which may pass timeouts.
    pub fn send(&mut self, letter: Letter) {
        let delay = self.delay_within(Span::ALL);
        self.wait(delay, TIMEOUTS_IN_A_WAIT);
        self.take(Step { delay: 0, letter: Some(letter) });
    }

    /// Takes one of the transitions that can be taken and that `allows`. False if there is none.
    pub fn take_any(&mut self, allows: impl Fn(&Transition) -> bool) -> bool {
        let leaving =
            self.machine.leaving(self.state.location).iter().filter(|transition| allows(transition));
        let open = |transition: &Transition| {
            Some((self.machine.window(&self.state, &transition.guard, transition.letter)?, transition.letter))
        };
        let options: Vec<_> = leaving.filter_map(open).collect();
        let Some(&(window, letter)) = options.choose(&mut self.random) else { return false };
        let delay = self.delay_within(window);
        self.take(Step { delay, letter });
        true
    }

    /// Goes to where only a delay is missing to the goal, and gives the step that would meet it. If no
    /// way is found, the walk stays as it was.
    pub fn approach(&mut self, goal: &Goal, effort: Effort) -> Option<Step> {
        let distances = self.ground.routes.distances_to(goal.location);
        if distances[self.state.location] == NO_WAY {
            return None;
        }
        self.rivals.clear();
        // A shortest way at the walk's own pace is cheap to find, and varies more than a search's.
        let before = (self.state.clone(), self.events.len(), self.now, self.timeouts);
        for distance in (0..distances[self.state.location]).rev() {
            if !self.take_any(|transition| distances[transition.to] == distance) {
                break;
            }
        }
        if self.window_for(goal).is_none() {
            (self.state, self.now, self.timeouts) = (before.0, before.2, before.3);
            self.events.truncate(before.1);
            self.ground
                .routes
                .search(&self.state, goal, effort)?
                .into_iter()
                .for_each(|step| self.take(step));
        }
        let window = self.window_for(goal)?;
        Some(Step { delay: self.delay_within(window), letter: goal.letter })
    }

    fn window_for(&self, goal: &Goal) -> Option<Span> {
        self.machine
            .window(&self.state, &goal.bounds, goal.letter)
            .filter(|_| self.state.location == goal.location)
    }

    /// A delay in the window, at the walk's pace.
    fn delay_within(&mut self, window: Span) -> Ticks {
        let wanted = match self.pace {
            Pace::Early if self.has_fractions => window.low + self.random.random_range(1..4),
            Pace::Early => self.soon(window),
            Pace::Late if window.is_endless() => window.low,
            Pace::Late => window.high,
            Pace::Steady(delay) => delay,
            Pace::Varied => self.varied(window),
        };
        (wanted - wanted % self.machine.grain).clamp(window.low, window.high)
    }

    /// The first whole delay in the window, or else its middle.
    fn soon(&self, window: Span) -> Ticks {
        Some(window.low.next_multiple_of(UNIT))
            .filter(|&delay| delay <= window.high)
            .unwrap_or(window.low.midpoint(window.high))
    }

    fn varied(&mut self, window: Span) -> Ticks {
        let delays = &self.ground.delays;
        let near = Span { low: window.low, high: window.high.min(window.low + self.reach) };
        let scale = delays.scale(&mut self.random);
        let free = match self.random.random_range(0..10) {
            0..2 => return self.soon(window),
            2 if !window.is_endless() => return window.high,
            2..4 => {
                let value = scale + self.random.random_range(0..3) * self.machine.grain - self.machine.grain;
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
        let ages = latest.chain(self.state.clocks.iter().copied()).chain([self.now]);
        let delays: Vec<Ticks> =
            ages.filter_map(|age| time.checked_sub(age)).filter(|&delay| window.contains(delay)).collect();
        delays.choose(&mut self.random).copied()
    }

    /// Goes on so that the word shows whether the system is in the hypothesis's state, or in one of
    /// these. Each comes with whether the last step has shown that already. Says which are exposed.
    pub fn expose(&mut self, rivals: impl IntoIterator<Item = (State, bool)>) -> Vec<bool> {
        let follows = |is_exposed: bool| !is_exposed || !self.ground.sees_each_event;
        self.rivals = rivals
            .into_iter()
            .map(|(state, is_exposed)| Rival { state: follows(is_exposed).then_some(state), is_exposed })
            .collect();
        let mut separations = 0;
        for at in 0..self.rivals.len() {
            if !self.ground.sees_each_event && self.rivals[at].is_exposed {
                break;
            }
            let Some(rival) = self.rivals[at].state.clone() else { continue };
            let first_letter = self.any_letter().index();
            let Some(sequence) = separate(self.machine, &self.state, &rival, first_letter) else { continue };
            sequence.into_iter().for_each(|step| self.take(step));
            separations += 1;
            if separations == SEPARATIONS || !self.ground.sees_each_event {
                break;
            }
        }
        self.rivals.drain(..).map(|rival| rival.is_exposed).collect()
    }

    /// The hypothesis's state, moved to another location. Says too whether its verdict differs.
    pub fn elsewhere(&self, location: usize) -> (State, bool) {
        let is_exposed = !self.machine.has_outputs
            && self.machine.is_accepting(location) != self.machine.is_accepting(self.state.location);
        (State { location, clocks: self.state.clocks.clone() }, is_exposed)
    }

    /// Tells the hypothesis's location from one other, which is chosen at random. With verdicts a fault
    /// most often leads to rejection, so that is the usual rival of a live location.
    pub fn identify(&mut self) {
        let is_against_rejection =
            !self.machine.has_outputs && !self.has_rejected() && self.random.random_bool(0.7);
        let others = self.machine.locations() - usize::from(!self.has_rejected());
        let location = match self.random.random_range(0..others.max(1)) {
            _ if is_against_rejection || others == 0 => self.machine.rejected,
            location => location + usize::from(location >= self.state.location),
        };
        if self.machine.has_outputs && location == self.machine.rejected {
            return;
        }
        let (mut rival, is_exposed) = self.elsewhere(location);
        if self.random.random_bool(0.4) {
            rival.clocks.fill(0);
        }
        // An exposed rival says little of the location, so half of the time the walk goes on.
        let is_exposed = is_exposed && self.random.random_bool(0.5);
        self.expose([(rival, is_exposed)]);
    }

    /// The word. With outputs it ends in a wait, during which the last event's timers can show.
    pub fn finish(mut self) -> InputWord {
        if self.machine.has_outputs {
            let delay = self.random.random_range(self.reach / 2..=self.reach);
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
