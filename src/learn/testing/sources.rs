//! The kinds of test word, and whose turn it is.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::orders::{ShortWords, Sweep};
use super::terrain::{Point, Terrain};
use super::walks::Walker;
use crate::automata::Language;
use crate::learn::diagnosis::scatter;
use crate::learn::oracle::Oracle;
use crate::time::{MAX_CONSTANT, Step, Word, small, steps_of, word_of};

#[derive(Clone, Copy)]
enum Kind {
    /// Each letter in each location on and beside every guard's edges.
    Edges,
    /// The same at each clock value up to the largest constant.
    Near,
    /// The same up to the horizon, until each point has been tried.
    Far,
    /// A transition, then what its target would not do and another location would.
    Transition,
    /// A live walk, perhaps changed in a place or two.
    Walk,
    /// Steps that the hypothesis does not expect, for a location that it does not know.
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
    /// For each location, the state of the language and the clock on first arriving there.
    arrivals: Vec<(u32, u32)>,
    rivals_tried: FxHashMap<Point, usize>,
}

impl<'a> Sources<'a> {
    pub fn new(terrain: &Terrain, language: &'a Language, oracle: &Oracle) -> Self {
        let on_grid = oracle.settings.examples.iter().filter_map(|word| steps_of(&small(word, MAX_CONSTANT)));
        let examples: Vec<_> = on_grid.collect();
        let blind = language.is_constant();
        let shares = [
            (Kind::Edges, 14),
            (Kind::Transition, 18),
            (Kind::Near, 24),
            (Kind::Far, 20),
            (Kind::Walk, 14),
            (Kind::Detour, 14),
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
            arrivals: terrain
                .entrances
                .values()
                .map(|(arrival, word)| (language.follow(0, word), *arrival))
                .collect(),
            rivals_tried: FxHashMap::default(),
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
            Kind::Transition => transition(walker),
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
            _ if walker.rng.random_bool(0.75) => self.against_next_rival(point, &word),
            Some(place) if walker.rng.random_bool(0.5) => {
                walker.walk(place, if self.per_event { 6 } else { 2 })
            }
            _ => walker.guess(clock),
        };
        word.extend(suffix);
        if let Some(place) = walker.follow((0, 0), &word).filter(|_| self.per_event) {
            word.extend(walker.walk(place, 2));
        }
        word
    }

    /// A suffix that tells where a point should lead from the next of the places where it might: each
    /// location in turn, with the clock kept and, on an integer, reset.
    fn against_next_rival(&mut self, point @ (.., clock): Point, word: &[Step]) -> Vec<Step> {
        let (language, expected) = (self.language, self.language.follow(0, word));
        let ways = if clock > 0 && clock.is_multiple_of(2) { 2 } else { 1 };
        let turn = self.rivals_tried.entry(point).or_insert(clock as usize);
        for _ in 0..(ways * self.arrivals.len()).min(32) {
            *turn += 1;
            let (state, arrival) = self.arrivals[*turn / ways % self.arrivals.len()];
            let now = if turn.is_multiple_of(ways) { clock } else { 0 };
            // Nothing is known of a location before its arrival, so the suffix waits for that.
            let wait = arrival.saturating_sub(now);
            let rival = language.wait(state, now.saturating_sub(arrival).into());
            let found = language.separate(language.wait(expected, wait.into()), rival).ok().flatten();
            if let Some(mut suffix) = found.filter(|suffix| !suffix.is_empty()) {
                suffix[0].ticks += wait;
                return suffix;
            }
        }
        Vec::new()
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

fn transition(walker: &mut Walker) -> Vec<Step> {
    let (start, mut word) = walker.entrance();
    let events = walker.rng.random_range(1..=2);
    let steps: Vec<Step> = walker.walk(start, events).into_iter().take(events).collect();
    let clock = walker.follow(start, &steps).map_or(0, |(_, clock)| clock);
    // The hypothesis may have kept the clock where the system reset it, or the other way round.
    let read_at = if clock == 0 { start.1 + steps.iter().map(|step| step.ticks).sum::<u32>() } else { clock };
    word.extend(steps);
    if walker.rng.random_bool(0.4) {
        let now = if read_at.is_multiple_of(2) && walker.rng.random_bool(0.7) { 0 } else { read_at };
        let step = walker.wild_step(now);
        word.push(step);
        if walker.rng.random_bool(0.7) {
            word.extend(walker.guess(now + step.ticks));
        }
    } else {
        word.extend(walker.guess(read_at));
    }
    word
}

fn detour(walker: &mut Walker) -> Vec<Step> {
    let ((_, mut clock), mut word) = walker.entrance();
    for _ in 0..*[2, 2, 3, 3, 5, 8].choose(walker.rng).unwrap_or(&2) {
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
