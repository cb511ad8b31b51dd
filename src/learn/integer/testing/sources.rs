//! The kinds of test word, and whose turn it is.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::access::Access;
use super::context::{Context, Point};
use super::enumerations::{LetterSequences, ShortWords};
use super::sweep::Sweep;
use super::walks::Walker;
use super::words::{cycling, distant, transition, unexpected_steps, walk, whole_units};
use crate::learn::integer::configurations::{Configuration, INITIAL, wait};
use crate::learn::integer::oracle::Oracle;
use crate::learn::integer::outside::diagnosis::move_off_grid;
use crate::learn::integer::separation::{FEW_PAIRS, separating_suffix};
use crate::time::{MAX_CONSTANT, Step, Word, small, steps_of, word_of};

/// Most counterexamples come within this many words of a round. After that, the sweeps get more of the turns.
const DRAWS_BEFORE_COVERING: u64 = 300;

/// The clock values at which a sweep tries each letter in each location.
#[derive(Clone, Copy, PartialEq)]
enum Clocks {
    /// On and beside every guard's boundaries.
    Boundaries,
    /// Every half unit up to the largest constant.
    ToConstants,
    /// Every half unit up to the horizon.
    ToHorizon,
    /// The three lists of the sparse search.
    Coarse,
    Likely,
    PastLargestK,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Sweep(Clocks),
    Transition,
    /// A live walk, perhaps changed in a place or two.
    Walk,
    UnexpectedSteps,
    Example,
    /// Every short word with small delays.
    Short,
    /// A walk with its events moved off the half units.
    OffGrid,
    /// A walk with one delay far past the horizon.
    Late,
    Distant,
    Cycling,
    WholeUnits,
    /// Every short sequence of letters from each location, for as long as time has not mattered.
    Sequences,
}

/// The entry of one kind in a weighted round robin. With each word, every kind's credit grows by its share, and the
/// kind with the most credit has its turn and pays the sum of all shares.
struct Turn {
    kind: Kind,
    share: i32,
    credit: i32,
}

pub(super) struct Sources {
    per_event: bool,
    examples: Vec<Vec<Step>>,
    turns: Vec<Turn>,
    drawn: u64,
    /// In the order of `Clocks`.
    sweeps: [Sweep; 6],
    short: ShortWords,
    sequences: LetterSequences,
    /// Each location, with the clock on first arriving there.
    arrivals: Vec<Configuration>,
    /// For each point, how far the tests have got through the targets that it is to be separated from.
    targets_tried: FxHashMap<Point, usize>,
}

impl Sources {
    pub fn new(context: &Context, oracle: &Oracle) -> Self {
        let on_grid = oracle.settings.examples.iter().filter_map(|word| steps_of(&small(word, MAX_CONSTANT)));
        let examples: Vec<_> = on_grid.collect();
        let (is_constant, sparse) = (context.is_constant(), &context.sparse);
        let is_untimed = context.model.ceiling() == 0 && !is_constant;
        let given = |clocks: &[u32], share| if clocks.is_empty() { 0 } else { share };
        let shares = [
            // Each boundary is to be tried against every other location, so that work grows faster than the rest.
            (Kind::Sweep(Clocks::Boundaries), 4 * context.access.len().clamp(3, 20) as i32),
            (Kind::Transition, 18),
            (Kind::Sweep(Clocks::ToConstants), 24),
            (Kind::Sweep(Clocks::ToHorizon), 20),
            (Kind::Walk, 14),
            (Kind::UnexpectedSteps, 14),
            (Kind::Example, if examples.is_empty() { 0 } else { 14 }),
            (Kind::Short, if is_constant { 60 } else { 6 }),
            (Kind::OffGrid, 8),
            (Kind::Late, 2),
            (Kind::Sweep(Clocks::Coarse), given(&sparse.coarse, 6)),
            (Kind::Sweep(Clocks::Likely), given(&sparse.likely, 18)),
            (Kind::Sweep(Clocks::PastLargestK), given(&sparse.past_largest_k, 3)),
            (Kind::Distant, given(&sparse.likely, 3)),
            (Kind::Sequences, if is_untimed { 50 } else { 0 }),
            (Kind::Cycling, if is_untimed { 80 } else { 10 }),
            (Kind::WholeUnits, if is_constant { 150 } else { 24 }),
        ];
        Self {
            per_event: oracle.per_event,
            examples,
            turns: shares
                .into_iter()
                .filter(|(_, share)| *share > 0)
                .map(|(kind, share)| Turn { kind, share, credit: 0 })
                .collect(),
            drawn: 0,
            sweeps: [
                Sweep::at(context, context.boundaries.clone()),
                Sweep::up_to(context, context.past_constants),
                Sweep::up_to(context, context.past_horizon),
                Sweep::at(context, sparse.coarse.clone()),
                Sweep::at(context, sparse.likely.clone()),
                Sweep::at(context, sparse.past_largest_k.clone()),
            ],
            short: ShortWords::default(),
            sequences: LetterSequences::default(),
            arrivals: context.access.iter().map(|(&location, access)| (location, access.arrival)).collect(),
            targets_tried: FxHashMap::default(),
        }
    }

    /// Adjusts a sweep's share of the turns as the round goes on.
    fn adjust_share(&mut self, clocks: Clocks) {
        let share = match (clocks, self.sweeps[clocks as usize].pass) {
            // The other kinds have had their chance, and the coverage depends on these first passes.
            (Clocks::ToHorizon | Clocks::Likely, 0) if self.drawn > DRAWS_BEFORE_COVERING => 60,
            (Clocks::ToHorizon, 1) => 20,
            (Clocks::ToHorizon, 2..) => 10,
            (Clocks::Likely, 1..) => 3,
            (Clocks::Coarse, 4..) => 2,
            // Very long delays can be slow to simulate.
            (Clocks::PastLargestK, 3..) => {
                return self.turns.retain(|turn| turn.kind != Kind::Sweep(clocks));
            }
            _ => return,
        };
        self.turns
            .iter_mut()
            .filter(|turn| turn.kind == Kind::Sweep(clocks))
            .for_each(|turn| turn.share = share);
    }

    fn next_kind(&mut self) -> Kind {
        self.turns.iter_mut().for_each(|turn| turn.credit += turn.share);
        let total: i32 = self.turns.iter().map(|turn| turn.share).sum();
        let Some(turn) = self.turns.iter_mut().min_by_key(|turn| -turn.credit) else {
            return Kind::Walk;
        };
        turn.credit -= total;
        turn.kind
    }

    pub fn next(&mut self, context: &Context, rng: &mut ChaCha8Rng) -> Word {
        self.drawn += 1;
        let walker = &mut Walker { context, rng };
        let steps = match self.next_kind() {
            Kind::Sweep(clocks) => {
                self.adjust_share(clocks);
                self.sweep(clocks, walker)
            }
            Kind::Distant => distant(walker),
            Kind::Sequences => self.sequences.next(context).unwrap_or_else(|| cycling(walker)),
            Kind::Cycling => cycling(walker),
            Kind::WholeUnits => whole_units(walker, self.per_event),
            Kind::Walk => {
                let mut word = walk(walker);
                (0..walker.rng.random_range(0..=2)).for_each(|_| walker.mutate(&mut word));
                word
            }
            Kind::Transition => transition(walker),
            Kind::UnexpectedSteps => unexpected_steps(walker),
            Kind::Example => {
                let mut word = self.examples.choose(walker.rng).cloned().unwrap_or_default();
                (0..walker.rng.random_range(1..=2)).for_each(|_| walker.mutate(&mut word));
                word
            }
            Kind::Short => self.short.next(context),
            Kind::OffGrid => {
                let mut word = walk(walker);
                (0..walker.rng.random_range(0..=1)).for_each(|_| walker.mutate(&mut word));
                return move_off_grid(&word_of(&word), |_| walker.rng.random_range(1..8));
            }
            Kind::Late => {
                let mut word = walk(walker);
                let at = walker.rng.random_range(0..word.len().max(1));
                word.get_mut(at).into_iter().for_each(|step| {
                    step.ticks += walker.rng.random_range(1..=4 * context.past_horizon.max(32))
                });
                word
            }
        };
        word_of(&steps)
    }

    /// The next point of a sweep, with a suffix that shows where it leads.
    fn sweep(&mut self, clocks: Clocks, walker: &mut Walker) -> Vec<Step> {
        let context = walker.context;
        // Until every point up to the horizon has been tried, the other sweeps give up half their turns.
        let pass = |clocks: Clocks| self.sweeps[clocks as usize].pass;
        let helps = pass(Clocks::ToHorizon) == 0 && pass(clocks) > 1 && walker.rng.random_bool(0.5);
        let Some(point @ Point { location, letter, clock }) =
            self.sweeps[if helps { Clocks::ToHorizon } else { clocks } as usize].next(context)
        else {
            return walk(walker);
        };
        let Access { arrival: mut now, mut word, .. } = context.access[&location].clone();
        // Another way there may lead to another location than the hypothesis thinks.
        if context.tries(point) > 0 && walker.rng.random_bool(0.5) {
            let route = walk(walker);
            let configurations = route.iter().scan(INITIAL, |configuration, &step| {
                *configuration = context.model.step(*configuration, step)?;
                Some(*configuration)
            });
            let arrivals =
                configurations.enumerate().filter(|&(_, (at, then))| at == location && then <= clock);
            if let Some((last, (_, then))) = arrivals.last() {
                (now, word) = (then, route[..=last].to_vec());
            }
        }
        word.push(Step::new(clock - now, letter));
        if !self.per_event && context.tries(point) == 0 {
            return word;
        }
        let suffix = match context.model.read((location, clock), letter) {
            _ if walker.rng.random_bool(0.75) => self.separate_from_next_target(point, context),
            Some(configuration) if walker.rng.random_bool(0.5) => {
                walker.walk(configuration, if self.per_event { 6 } else { 2 })
            }
            _ => walker.suffix_of_some_location(clock),
        };
        word.extend(suffix);
        if let Some(configuration) = walker.follow(INITIAL, &word).filter(|_| self.per_event) {
            word.extend(walker.walk(configuration, 2));
        }
        word
    }

    /// A suffix that separates a point's expected target from the next of its possible targets. Those are all the
    /// locations in turn, with the clock kept and, on a whole unit, also reset.
    fn separate_from_next_target(
        &mut self,
        point @ Point { location, letter, clock }: Point,
        context: &Context,
    ) -> Vec<Step> {
        let expected = context.model.read((location, clock), letter);
        let ways = if clock > 0 && clock.is_multiple_of(2) { 2 } else { 1 };
        let turn = self.targets_tried.entry(point).or_insert(clock as usize);
        for _ in 0..(ways * self.arrivals.len()).min(32) {
            *turn += 1;
            let (other, arrival) = self.arrivals[*turn / ways % self.arrivals.len()];
            let now = if turn.is_multiple_of(ways) { clock } else { 0 };
            // Nothing is known of a location before its arrival, so the suffix waits for that.
            let ticks = arrival.saturating_sub(now);
            let pair = [expected, Some((other, now))].map(|configuration| wait(configuration, ticks));
            let found = separating_suffix(context.model, pair, FEW_PAIRS);
            if let Some(mut suffix) = found.filter(|suffix| !suffix.is_empty()) {
                suffix[0].ticks += ticks;
                return suffix;
            }
        }
        Vec::new()
    }
}
