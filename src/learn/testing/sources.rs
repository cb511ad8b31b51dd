//! The kinds of test word, and whose turn it is.

use num_integer::Integer;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::terrain::{Point, Terrain};
use super::walks::Walker;
use crate::automata::Language;
use crate::learn::diagnosis::scatter;
use crate::learn::oracle::Oracle;
use crate::time::{Letter, MAX_CONSTANT, Step, Word, small, steps_of, word_of};

#[derive(Clone, Copy)]
enum Kind {
    /// Each letter in each location on and beside every guard's edges.
    Edges,
    /// The same at each clock value up to the largest constant.
    Near,
    /// The same up to the horizon, until each point has been tried.
    Far,
    /// A live walk, perhaps changed in a place or two.
    Walk,
    /// Two steps that the hypothesis does not expect, for a location that it does not know.
    Detour,
    Example,
    /// Every short word with small delays, in order of how few there are.
    Short,
    /// A walk with its events moved off the half units.
    OffGrid,
    /// A walk with one delay far past the horizon.
    Late,
}

pub(super) struct Sources<'a> {
    language: &'a Language,
    per_event: bool,
    examples: Vec<Vec<Step>>,
    /// Each kind with its share of the turns, and the turns that it is owed.
    turns: Vec<(Kind, i32, i32)>,
    sweeps: [Sweep; 3],
    short: ShortWords,
}

impl<'a> Sources<'a> {
    pub fn new(terrain: &Terrain, language: &'a Language, oracle: &Oracle) -> Self {
        let on_grid = oracle.settings.examples.iter().filter_map(|word| steps_of(&small(word, MAX_CONSTANT)));
        let examples: Vec<_> = on_grid.collect();
        let blind = language.is_empty() || language.is_full();
        let shares = [
            (Kind::Edges, 16),
            (Kind::Near, 18),
            (Kind::Far, 16),
            (Kind::Walk, 16),
            (Kind::Detour, 16),
            (Kind::Example, if examples.is_empty() { 0 } else { 14 }),
            (Kind::Short, if blind { 100 } else { 8 }),
            (Kind::OffGrid, 8),
            (Kind::Late, 2),
        ];
        let clocks = [terrain.landmarks.clone(), (0..=terrain.near).collect(), (0..=terrain.far).collect()];
        Self {
            language,
            per_event: oracle.per_event,
            examples,
            turns: shares
                .into_iter()
                .filter(|(_, share)| *share > 0)
                .map(|(kind, share)| (kind, share, 0))
                .collect(),
            sweeps: clocks.map(|clocks| Sweep::new(terrain, clocks)),
            short: ShortWords::default(),
        }
    }

    fn next_kind(&mut self) -> Kind {
        self.turns.iter_mut().for_each(|(_, share, owed)| *owed += *share);
        let total: i32 = self.turns.iter().map(|(_, share, _)| share).sum();
        let Some((kind, _, owed)) = self.turns.iter_mut().min_by_key(|(.., owed)| -*owed) else {
            return Kind::Walk;
        };
        *owed -= total;
        *kind
    }

    pub fn next(&mut self, terrain: &Terrain, rng: &mut ChaCha8Rng) -> Word {
        let walker = &mut Walker { terrain, rng };
        let steps = match self.next_kind() {
            Kind::Edges => self.sweep(0, walker),
            Kind::Near => self.sweep(1, walker),
            Kind::Far => self.sweep(2, walker),
            Kind::Walk => {
                let mut word = walk(walker);
                (0..walker.rng.random_range(0..=2)).for_each(|_| walker.mutate(&mut word));
                word
            }
            Kind::Detour => detour(walker),
            Kind::Example => {
                let mut word = self.examples.choose(walker.rng).cloned().unwrap_or_default();
                (0..walker.rng.random_range(1..=2)).for_each(|_| walker.mutate(&mut word));
                word
            }
            Kind::Short => self.short.next(terrain),
            Kind::OffGrid => {
                let mut word = walk(walker);
                (0..walker.rng.random_range(0..=1)).for_each(|_| walker.mutate(&mut word));
                return scatter(&word_of(&word), |_| walker.rng.random_range(1..8));
            }
            Kind::Late => {
                let mut word = walk(walker);
                let at = walker.rng.random_range(0..word.len().max(1));
                word.get_mut(at)
                    .into_iter()
                    .for_each(|step| step.ticks += walker.rng.random_range(1..=4 * terrain.far.max(32)));
                word
            }
        };
        word_of(&steps)
    }

    /// The next point of a sweep, with a suffix that shows where it leads.
    fn sweep(&mut self, which: usize, walker: &mut Walker) -> Vec<Step> {
        let terrain = walker.terrain;
        // Until every point up to the horizon has been tried, the other sweeps give up half their turns.
        let helps = self.sweeps[2].pass == 0 && self.sweeps[which].pass > 1 && walker.rng.random_bool(0.5);
        let Some(point @ (location, letter, clock)) =
            self.sweeps[if helps { 2 } else { which }].next(terrain)
        else {
            return walk(walker);
        };
        let (mut now, mut word) = terrain.entrances[&location].clone();
        // Another way there may lead to another location than the hypothesis thinks.
        if terrain.tries(point) > 0 && walker.rng.random_bool(0.5) {
            let route = walk(walker);
            let places = route.iter().scan((0, 0), |place, &step| {
                *place = terrain.model.step(*place, step)?;
                Some(*place)
            });
            let arrivals = places.enumerate().filter(|&(_, (at, then))| at == location && then <= clock);
            if let Some((last, (_, then))) = arrivals.last() {
                (now, word) = (then, route[..=last].to_vec());
            }
        }
        word.push(Step::new(clock - now, letter));
        if !self.per_event && terrain.tries(point) == 0 {
            return word;
        }
        let suffix = match terrain.model.read((location, clock), letter) {
            Some(place) if walker.rng.random_bool(0.4) => {
                walker.walk(place, if self.per_event { 6 } else { 2 })
            }
            Some(_) if walker.rng.random_bool(0.7) => {
                let ((_, arrival), other) = walker.entrance();
                let kept = if walker.rng.random_bool(0.7) { clock.saturating_sub(arrival) } else { 0 };
                let rival = self.language.wait(self.language.follow(0, &other), kept.into());
                self.language
                    .separate(self.language.follow(0, &word), rival)
                    .ok()
                    .flatten()
                    .unwrap_or_default()
            }
            _ => walker.guess(clock),
        };
        word.extend(suffix);
        if let Some(place) = walker.follow((0, 0), &word).filter(|_| self.per_event) {
            word.extend(walker.walk(place, 2));
        }
        word
    }
}

/// Mostly short, and now and then long enough to run a counter out.
fn walk(walker: &mut Walker) -> Vec<Step> {
    let (place, mut word) =
        if walker.rng.random_bool(0.5) { walker.entrance() } else { ((0, 0), Vec::new()) };
    let most = *[3, 3, 6, 6, 12, 12, 40].choose(walker.rng).unwrap_or(&3);
    let length = walker.rng.random_range(1..=most);
    word.extend(walker.walk(place, length));
    word
}

fn detour(walker: &mut Walker) -> Vec<Step> {
    let ((_, mut clock), mut word) = walker.entrance();
    for _ in 0..walker.rng.random_range(2..=3) {
        let step = walker.wild_step(clock);
        word.push(step);
        clock += step.ticks;
        if clock.is_multiple_of(2) && walker.rng.random_bool(0.5) {
            clock = 0;
        }
    }
    if walker.rng.random_bool(0.6) {
        word.extend(walker.guess(clock));
    }
    word
}

/// Goes through locations × letters × clock values again and again, in a scattered order. The first
/// pass leaves out the points that have been tried.
struct Sweep {
    locations: Vec<(u32, u32)>,
    clocks: Vec<u32>,
    size: u64,
    stride: u64,
    position: u64,
    pass: u32,
}

impl Sweep {
    fn new(terrain: &Terrain, clocks: Vec<u32>) -> Self {
        let locations: Vec<_> =
            terrain.entrances.iter().map(|(&location, (arrival, _))| (location, *arrival)).collect();
        let size = (locations.len() * terrain.letters) as u64 * clocks.len() as u64;
        let stride = (size * 618 / 1000..).find(|stride| stride.gcd(&size) == 1).unwrap_or(1);
        Self { locations, clocks, size, stride, position: 0, pass: 0 }
    }

    fn next(&mut self, terrain: &Terrain) -> Option<Point> {
        for _ in 0..self.size.min(10_000) {
            let (rest, letter) = self.position.div_rem(&(terrain.letters as u64));
            let (clock, location) = rest.div_rem(&(self.locations.len() as u64));
            let ((location, arrival), clock) =
                (self.locations[location as usize], self.clocks[clock as usize]);
            let point = (location, Letter::at(letter as usize), clock);
            let wanted = clock >= arrival && (self.pass > 0 || terrain.tries(point) == 0);
            self.position = (self.position + self.stride) % self.size;
            self.pass += u32::from(self.position == 0);
            if wanted {
                return Some(point);
            }
        }
        None
    }
}

/// Level by level, where a level is all words of one length with delays up to one bound.
#[derive(Default)]
struct ShortWords {
    /// For each length from 1, the next bound.
    bounds: [u32; 10],
    level: (usize, u32),
    remaining: u64,
}

impl ShortWords {
    fn next(&mut self, terrain: &Terrain) -> Vec<Step> {
        let choices = |bound: u32| terrain.letters as u64 * u64::from(bound + 1);
        loop {
            if self.remaining == 0 {
                let open = (1..).zip(self.bounds).filter(|&(_, bound)| bound <= terrain.far);
                let sizes = open
                    .map(|(length, bound)| (choices(bound).saturating_pow(length), length as usize, bound));
                let Some((size, length, bound)) = sizes.min() else { return Vec::new() };
                (self.remaining, self.level) = (size, (length, bound));
                self.bounds[length - 1] += 1;
            }
            self.remaining -= 1;
            let ((length, bound), mut number) = (self.level, self.remaining);
            let mut step = || {
                let (ticks, letter) = (number % choices(bound)).div_rem(&(terrain.letters as u64));
                number /= choices(bound);
                Step::new(ticks as u32, Letter::at(letter as usize))
            };
            let word: Vec<Step> = (0..length).map(|_| step()).collect();
            // The others belong to a lower level.
            if word.iter().any(|step| step.ticks == bound) {
                return word;
            }
        }
    }
}
