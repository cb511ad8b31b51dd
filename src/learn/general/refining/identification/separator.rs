//! Separating words: continuations on which an edge's candidate labels predict different things.
//!
//! A word is drawn event by event, running all candidates side by side. It goes on after the candidates
//! have parted, because further events cost no query and test other edges.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::candidates::{Ranking, Statistics};
use crate::budget;
use crate::learn::general::observations::{Grid, NEVER, Output, Time, Word};
use crate::learn::general::refining::knowledge::{Evidence, Route};
use crate::learn::general::refining::tuning;
use crate::learn::general::registers::run::{Configuration, Runner};
use crate::learn::general::registers::{EdgeId, Hypothesis, LocationId};
use crate::time::Letter;

/// The most timeouts that are predicted in one delay, and the most next events that are compared.
const MOST_TIMEOUTS: usize = 40;
const MOST_CHOICES: usize = 12;

pub(crate) struct Separator {
    pub word: Word,
    /// How likely the word is to refute the best candidate.
    pub worth: f64,
    /// How likely it is to tell two candidates apart that are drawn by their weights.
    separation: f64,
}

/// One candidate on its way through the word.
#[derive(Clone)]
struct Contender<'a> {
    runner: Runner<'a>,
    weight: f64,
    at: Configuration,
    /// How likely an unknown location would have been to do all that this one has predicted.
    chance: f64,
    /// One bit for each contender that it has parted from.
    apart: u32,
}

/// An event, or with no letter a wait.
type Choice = (Time, Option<Letter>);

/// What a contender predicts for one choice. None if it does not know.
type Prediction = Option<u64>;

impl Contender<'_> {
    fn advance(&mut self, (time, letter): Choice, statistics: Option<&Statistics>) -> Prediction {
        budget::spend(2);
        let mut shown = 0_u64;
        let mut take = |at: &mut Configuration, edge: EdgeId, time: Time| {
            let (output, taken) = (self.runner.output(edge), &self.runner.hypothesis[edge]);
            if !taken.is_silent() {
                shown = (shown.rotate_left(23) ^ time as u64 ^ u64::from(output.0) << 1)
                    .wrapping_mul(0x9e37_79b9_7f4a_7c15);
                self.chance *= statistics.map_or(1.0, |statistics| statistics.chance(taken.letter(), output));
            }
            *at = at.after(self.runner.label(edge), time);
            (output != Output::UNKNOWN || taken.is_silent()).then_some(())
        };
        let mut timeouts = 0;
        while let Some((due, edge)) = self.runner.next_timeout(&self.at).filter(|&(due, _)| due <= time) {
            timeouts += 1;
            take(&mut self.at, edge, due)?;
            if timeouts > MOST_TIMEOUTS {
                self.at.location = LocationId::UNKNOWN;
            }
        }
        if self.at.location == LocationId::UNKNOWN {
            return None;
        } else if let Some(letter) = letter {
            let edge = self.runner.edge_for(&self.at, letter, time);
            take(&mut self.at, edge, time)?;
        }
        Some(shown)
    }
}

fn differ(one: Prediction, other: Prediction) -> bool {
    one.zip(other).is_some_and(|(one, other)| one != other)
}

pub(crate) struct Planner<'a> {
    pub hypothesis: &'a Hypothesis,
    pub evidence: &'a Evidence,
    pub statistics: &'a Statistics,
    pub grid: Grid,
    pub least_gap: Time,
    /// Whether the system shows something after each event, and not only after the last.
    pub shows_each_event: bool,
}

impl Planner<'_> {
    /// The best of several continuations of a route.
    pub fn separator(&self, route: &Route, ranking: &Ranking, rng: &mut ChaCha8Rng) -> Separator {
        let (last, before) = (route.last(), route.before());
        let candidates = &ranking.candidates[..ranking.candidates.len().min(tuning::CONTENDERS)];
        let plausible =
            candidates.iter().filter(|candidate| candidate.weight * 1000.0 >= candidates[0].weight);
        let mut contenders: Vec<Contender> = plausible
            .map(|candidate| Contender {
                runner: self.hypothesis.trying(last.edge, candidate.label),
                weight: candidate.weight,
                at: before.after(&candidate.label, last.time),
                chance: 1.0,
                apart: 0,
            })
            .collect();
        if self.shows_each_event && !self.hypothesis[last.edge].is_silent() {
            let verdicts = contenders.iter().map(|one| Some(u64::from(one.runner.output(last.edge).0)));
            let verdicts: Vec<Prediction> = verdicts.collect();
            part(&mut contenders, &verdicts);
        }
        let mut best = Separator { word: route.trace.word(), worth: 0.0, separation: -1.0 };
        // The candidates that the word is not planned for are as good as unknown locations.
        let unknown = ranking.new_location
            + ranking.candidates[candidates.len()..].iter().map(|other| other.weight).sum::<f64>();
        // Locations far down a counter differ only after as many events, all with one letter.
        let is_deep =
            route.moves.len() > tuning::SEPARATOR_EVENTS / 2 && self.hypothesis.letters <= MOST_CHOICES;
        let repeated =
            (0..self.hypothesis.letters).map(|letter| Some(Letter::at(letter))).filter(|_| is_deep);
        for letter in
            std::iter::repeat_n(None, tuning::DRAWS).chain(repeated).filter(|_| !contenders.is_empty())
        {
            let drawn = self.draw(route, contenders.clone(), unknown, letter, rng);
            best = if drawn.separation > best.separation { drawn } else { best };
        }
        best
    }

    /// Draws a word, which may be bound to repeat one letter.
    fn draw(
        &self,
        route: &Route,
        mut contenders: Vec<Contender>,
        new: f64,
        repeated: Option<Letter>,
        rng: &mut ChaCha8Rng,
    ) -> Separator {
        let mut word = Word { end: None, ..route.trace.word() };
        let mut best = Separator { word: route.trace.word(), worth: 0.0, separation: -1.0 };
        let (mut now, mut blind_events) = (route.last().time, 0);
        for _ in 0..if repeated.is_some() { route.moves.len() + 2 } else { tuning::SEPARATOR_EVENTS } {
            let choice = guide(&contenders, new, rng).and_then(|guide| match repeated {
                Some(_) => Some((now + self.gap(rng), repeated)),
                None => self.best_choice(&contenders, guide, now, new, rng),
            });
            let is_unknown = contenders.iter().any(|contender| contender.at.location == LocationId::UNKNOWN);
            let (time, letter) = match choice {
                Some(choice) => choice,
                // Past an unidentified edge, any events are evidence about it.
                None if is_unknown && self.hypothesis.has_outputs && blind_events < 6 => {
                    blind_events += 1;
                    (now + self.gap(rng), Some(Letter::at(rng.random_range(0..self.hypothesis.letters))))
                }
                None => break,
            };
            if !self.shows_each_event {
                contenders.iter_mut().for_each(|contender| (contender.apart, contender.chance) = (0, 1.0));
            }
            let predict =
                |contender: &mut Contender| contender.advance((time, letter), Some(self.statistics));
            let predictions: Vec<Prediction> = contenders.iter_mut().map(predict).collect();
            part(&mut contenders, &predictions);
            word.events.extend(letter.map(|letter| (time, letter)));
            (word.end, now) = (Some(time).filter(|_| letter.is_none() && self.hypothesis.has_outputs), time);
            let refuting = |contender: &Contender| {
                let others = contenders.iter().enumerate().filter(|(at, _)| contender.apart >> at & 1 == 1);
                others.map(|(_, other)| other.weight).sum::<f64>() + new * (1.0 - contender.chance)
            };
            let separation =
                contenders.iter().map(|one| one.weight * (refuting(one) + new * (1.0 - one.chance))).sum();
            if self.shows_each_event || separation > best.separation {
                best = Separator { word: word.clone(), worth: refuting(&contenders[0]), separation };
            }
        }
        best
    }

    /// A short delay that keeps two events in general position.
    fn gap(&self, rng: &mut ChaCha8Rng) -> Time {
        self.grid.nudge(rng.random_range(0..1 << 20)).max(self.least_gap)
    }

    /// Of the guide's next edges, the one on which it parts from the most weight.
    fn best_choice(
        &self,
        contenders: &[Contender],
        guide: usize,
        now: Time,
        new: f64,
        rng: &mut ChaCha8Rng,
    ) -> Option<Choice> {
        let leader = &contenders[guide];
        let mut edges: Vec<EdgeId> = self.hypothesis.leaving(leader.at.location).collect();
        edges.retain(|&edge| leader.runner.label(edge).target != LocationId::SINK);
        let (mut best, mut choices) = (None::<(f64, Choice)>, 0);
        while !edges.is_empty() && choices < MOST_CHOICES {
            let edge = edges.swap_remove(rng.random_range(0..edges.len()));
            let Some(choice) = self.choice(leader, edge, now, rng) else { continue };
            choices += 1;
            let mut moved = leader.clone();
            let own = moved.advance(choice, Some(self.statistics));
            let rivals =
                contenders.iter().enumerate().filter(|(at, _)| *at != guide && leader.apart >> at & 1 == 0);
            let parting = rivals.filter(|(_, rival)| differ(own, (*rival).clone().advance(choice, None)));
            let is_idle = *leader.runner.label(edge) == self.hypothesis.identity(leader.at.location);
            let value =
                parting.map(|(_, rival)| rival.weight).sum::<f64>() + new * (leader.chance - moved.chance);
            // Chance varies the draws, and an event that changes nothing shows nothing later.
            let value = (value + if is_idle { 0.002 } else { 0.01 }) * rng.random_range(0.3..1.0);
            best = best.filter(|best| best.0 >= value).or(Some((value, choice)));
        }
        best.map(|(_, choice)| choice)
    }

    /// A way to take an edge next, near one end of the clock values that it has been seen with.
    fn choice(&self, leader: &Contender, edge: EdgeId, now: Time, rng: &mut ChaCha8Rng) -> Option<Choice> {
        let timeout = leader.runner.next_timeout(&leader.at);
        let Some(letter) = self.hypothesis[edge].letter() else {
            return timeout.filter(|timeout| timeout.1 == edge).map(|(due, _)| (due.max(now), None));
        };
        let window = |ranges: &[(Time, Time)], within: (Time, Time)| {
            let bounds = self.hypothesis.held(&leader.at).iter().zip(ranges);
            Some(bounds.fold(within, |(low, high), (held, range)| {
                (low.max(held + range.0), high.min(held + range.1))
            }))
            .filter(|(low, high)| low <= high)
        };
        let allowed =
            window(&self.hypothesis[edge].guard.0, (now, timeout.map_or(NEVER, |(due, _)| due - 1)))?;
        let (low, high) = window(&self.evidence.tested(edge).0, allowed).unwrap_or((allowed.0, allowed.0));
        let margin = if self.grid.is_dense() || low == now { self.gap(rng) } else { 0 };
        let time = if high == allowed.1 && high < NEVER && rng.random_bool(0.4) {
            high - margin
        } else {
            low + margin
        };
        Some((time.clamp(allowed.0, allowed.1), Some(letter)))
    }
}

/// Notes which contenders have now predicted different things.
fn part(contenders: &mut [Contender], predictions: &[Prediction]) {
    for (contender, &own) in contenders.iter_mut().zip(predictions) {
        let parted = predictions.iter().enumerate().filter(|&(_, &other)| differ(own, other));
        contender.apart |= parted.fold(0, |bits, (at, _)| bits | 1 << at);
    }
}

/// The contender whose edges the word follows next, drawn by how much it has yet to be told from.
fn guide(contenders: &[Contender], new: f64, rng: &mut ChaCha8Rng) -> Option<usize> {
    let need = |(position, contender): (usize, &Contender)| {
        let rivals =
            contenders.iter().enumerate().filter(|(at, _)| *at != position && contender.apart >> at & 1 == 0);
        let unparted = rivals.map(|(_, rival)| rival.weight).sum::<f64>() + new * contender.chance + 1e-4;
        if contender.at.location.is_real() { contender.weight * unparted } else { 0.0 }
    };
    let needs: Vec<f64> = contenders.iter().enumerate().map(need).collect();
    let mut left = rng.random::<f64>() * needs.iter().sum::<f64>();
    needs.iter().position(|&need| {
        left -= need;
        need > 0.0 && left <= 0.0
    })
}
