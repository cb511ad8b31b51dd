//! Random steps that the hypothesis survives.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::experiment::Designer;
use super::graph::{Line, Place};
use crate::time::{Letter, Step};

const MOST_TAIL_EVENTS: usize = 5;

/// A step that is survived, with its line and clock value and the place that it leads to.
type LiveStep = (Step, Line, u32, (u32, u32));

impl Designer<'_> {
    /// The live steps at the present clock value and at those that have been sampled.
    fn live_steps(&self, place: (u32, u32)) -> impl Iterator<Item = LiveStep> {
        let graph = self.graph;
        let steps = graph.letters().flat_map(move |letter| {
            graph.waits(place, letter).into_iter().map(move |wait| Step::new(wait, letter))
        });
        steps.filter_map(move |step| {
            let (line, clock) = graph.locate(Some(place), step)?;
            Some((step, line, clock, graph.target(line, clock)?))
        })
    }

    /// About this many steps that are sure to be predicted well, on transitions of their own, and ending
    /// in acceptance if they can.
    pub fn walk(&mut self, mut place: Place, length: usize) -> Vec<Step> {
        let (mut steps, mut taken, mut accepted) = (Vec::new(), Vec::new(), 0);
        while let Some(now) =
            place.filter(|_| steps.len() < length + if accepted < steps.len() { 3 } else { 0 })
        {
            let appeal = |(step, line, clock, (to, after)): LiveStep| {
                let trust = 1.0 - self.graph.risk(line, clock);
                // The more of the time line is left, the more there is to go on with.
                let room = 1.0 + 3.0 * f64::from(self.top.saturating_sub(after)) / f64::from(self.top.max(1));
                let fresh = if taken.contains(&(line, to)) { 0.05 } else { 1.0 };
                let shows = if self.graph.at(to).accepting { 2.0 } else { 1.0 };
                (step, line, (to, after), trust * trust * room * fresh * shows)
            };
            let choices: Vec<_> = self.live_steps(now).map(appeal).collect();
            let Ok(&(step, line, next, _)) = choices.choose_weighted(self.rng, |(.., appeal)| *appeal) else {
                break;
            };
            steps.push(step);
            taken.push((line, next.0));
            place = Some(next);
            if self.graph.accepts(place) {
                accepted = steps.len();
            }
        }
        steps.truncate(if accepted > 0 { accepted } else { usize::MAX });
        steps
    }

    /// Steps with the clock at most at `top`, those that are least sure first.
    pub fn roam(&mut self, start: (u32, u32), length: usize) -> Vec<Step> {
        let (mut place, mut steps) = (start, Vec::new());
        for _ in 0..length {
            let choices: Vec<_> =
                self.live_steps(place).filter(|(step, ..)| place.1 + step.ticks <= self.top).collect();
            let doubt = |&(_, line, clock, _): &LiveStep| self.graph.risk(line, clock) + 0.1;
            let Ok(&(step, .., next)) = choices.choose_weighted(self.rng, doubt) else { break };
            steps.push(step);
            place = next;
        }
        self.with_tail(steps, &[(Some(start), 1.0)])
    }

    /// Where a suffix takes the likeliest of these places that survives it.
    pub fn survivor(&self, places: &[(Place, f64)], suffix: &[Step]) -> Place {
        places.iter().find_map(|&(place, _)| self.graph.follow(place, suffix))
    }

    /// The suffix and more steps, where their verdicts come free: a walk, then a try at an unexplored
    /// clock value.
    pub fn with_tail(&mut self, mut suffix: Vec<Step>, places: &[(Place, f64)]) -> Vec<Step> {
        let Some(start) = self.survivor(places, &suffix).filter(|_| self.per_event) else { return suffix };
        let length = self.rng.random_range(1..=MOST_TAIL_EVENTS);
        let walk = self.walk(Some(start), length);
        let end = self.graph.follow(Some(start), &walk);
        let room = end.map_or(0, |(_, now)| self.top.saturating_sub(now));
        let tries = (0..4).map(|_| {
            let letter = Letter::at(self.rng.random_range(0..self.graph.letters().len()));
            let step = Step::new(self.rng.random_range(0..=room), letter);
            (step, self.graph.locate(end, step).map_or(0.0, |(line, clock)| self.graph.risk(line, clock)))
        });
        let riskiest = tries.max_by(|one, other| one.1.total_cmp(&other.1)).map(|(step, _)| step);
        suffix.extend(walk.into_iter().chain(riskiest));
        suffix
    }
}
