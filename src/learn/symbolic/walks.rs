//! Random steps that the hypothesis survives.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rustc_hash::FxHashMap;

use super::experiment::Designer;
use super::graph::{Graph, Line, Place};
use crate::time::{Letter, Step};

const MOST_TAIL_EVENTS: usize = 5;
const MOST_DRAWS: usize = 8;
const MENUS_FOR_A_LOCATION: usize = 32;

/// A step that is survived, with its line and clock value and the place that it leads to.
type LiveStep = (Step, Line, u32, (u32, u32));

/// For places that walks have passed, the live steps and their appeal. A menu is made again when its location
/// has changed. One that other changes have outdated only makes for a poorer walk.
#[derive(Default)]
pub(super) struct Menus(FxHashMap<(u32, u32), Menu>);

impl Menus {
    /// An estimate, with a few live steps for each letter.
    pub fn bytes(&self, letters: usize) -> usize {
        self.0.len() * (size_of::<Menu>() + 4 * letters * size_of::<(Step, f32)>())
    }
}

#[derive(Default)]
struct Menu {
    /// The location's revision, and the top.
    stamp: Option<(u32, u32)>,
    /// Each with the appeal of the steps up to it.
    steps: Vec<(Step, f32)>,
}

impl Graph {
    /// The live steps at the present clock value and at those that have been sampled.
    fn live_steps(&self, place: (u32, u32)) -> impl Iterator<Item = LiveStep> {
        let steps = self.letters().flat_map(move |letter| {
            self.waits(place, letter).into_iter().map(move |wait| Step::new(wait, letter))
        });
        steps.filter_map(move |step| {
            let (line, clock) = self.locate(Some(place), step)?;
            Some((step, line, clock, self.target(line, clock)?))
        })
    }

    fn appeal(&self, (_, line, clock, (to, after)): LiveStep, top: u32) -> f32 {
        let trust = 1.0 - self.risk(line, clock);
        // The more of the time line is left, the more there is to go on with.
        let room = 1.0 + 3.0 * f64::from(top.saturating_sub(after)) / f64::from(top.max(1));
        let shows = if self.at(to).accepting { 2.0 } else { 1.0 };
        (trust * trust * room * shows) as f32
    }
}

impl Designer<'_> {
    /// Draws a live step by its appeal, and seldom one on a transition that has been taken.
    fn appealing_step(
        &mut self,
        place: (u32, u32),
        taken: &[(Line, u32)],
    ) -> Option<(Step, Line, (u32, u32))> {
        let (graph, top) = (self.graph, self.top);
        let stamp = (graph.revision(place.0), top);
        if self.menus.0.len() > MENUS_FOR_A_LOCATION * graph.locations.len() {
            self.menus.0.clear();
        }
        let Menu { stamp: made, steps } = self.menus.0.entry(place).or_default();
        if made.replace(stamp) != Some(stamp) {
            let mut total = 0.0;
            steps.clear();
            graph.live_steps(place).for_each(|step| {
                total += graph.appeal(step, top);
                steps.push((step.0, total));
            });
        }
        let mut drawn = None;
        for _ in 0..MOST_DRAWS {
            let point = steps.last()?.1 * self.rng.random::<f32>();
            let (step, _) = steps[steps.partition_point(|(_, total)| *total < point)];
            let (line, clock) = self.graph.locate(Some(place), step)?;
            let Some(next) = self.graph.target(line, clock) else { continue };
            drawn = Some((step, line, next));
            if !taken.contains(&(line, next.0)) {
                break;
            }
        }
        drawn
    }

    /// About this many steps that are sure to be predicted well, on transitions of their own, and ending
    /// in acceptance if they can.
    pub fn walk(&mut self, mut place: Place, length: usize) -> Vec<Step> {
        let (mut steps, mut taken, mut accepted) =
            (Vec::with_capacity(length + 3), Vec::with_capacity(length + 3), 0);
        while let Some(now) =
            place.filter(|_| steps.len() < length + if accepted < steps.len() { 3 } else { 0 })
        {
            let Some((step, line, next)) = self.appealing_step(now, &taken) else { break };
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
                self.graph.live_steps(place).filter(|(step, ..)| place.1 + step.ticks <= self.top).collect();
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
