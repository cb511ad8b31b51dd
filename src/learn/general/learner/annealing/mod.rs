//! The second method: fitting a small automaton to random words by simulated annealing.
//!
//! Where several clocks interact freely, each route reaches a location with clock values that no other
//! route can give it. Counterexample analysis then cannot compare the routes, and makes a copy of the location
//! for each. Annealing compares nothing: it looks for one small machine that predicts all the traces. That
//! suits systems with few locations whose every event shows something, which is where the copies multiply.
//!
//! A machine is proposed only when it agrees with every trace. Nothing guarantees that one is found, so the
//! effort is bounded, and the first method carries on if it is spent.

mod machine;
mod score;
mod search;
mod words;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use self::machine::Machine;
use self::score::Score;
use self::search::Search;
use self::words::Words;
use super::hypothesis::Hypothesis;
use super::system::{Halt, System};
use super::trace::{Trace, Word};

/// The locations and clocks that are tried, in this order.
const SIZES: [(usize, usize); 6] = [(8, 2), (8, 3), (10, 3), (9, 3), (12, 3), (12, 3)];

/// The random words that each size adds, and the steps of each that are fitted.
const RANDOM_WORDS: usize = 300;
const FITTED_STEPS: usize = 14;

/// Cooling goes from the first temperature to the second, in so many stages of so many changes.
const TEMPERATURES: (f64, f64) = (4.0, 0.6);
const STAGES: i32 = 8;
const CHANGES_A_STAGE: usize = 15_000;

/// The share of steps that may be wrong after cooling, for the rest to be worth mending one by one.
const MENDABLE: f64 = 0.025;
/// The changes in one pass of mending, and the passes that one size is given in a row and in all.
const CHANGES_A_PASS: usize = 1500;
const PASSES: (usize, usize) = (30, 200);

/// The traces that are added at once if the machine gets them wrong, and the words asked around each.
const NEW_TRACES: usize = 4;
const NEIGHBOURS: usize = 8;

pub(super) struct Annealing {
    machine: Machine,
    score: Score,
    rng: ChaCha8Rng,
    constants: Vec<i64>,
    /// The sizes that have been tried, and the passes of mending at the present one.
    sizes: usize,
    passes: usize,
    is_cooled: bool,
    /// The last machine that was proposed.
    pub hypothesis: Hypothesis,
}

impl Annealing {
    pub fn new(hypothesis: Hypothesis, constants: Vec<i64>, seed: u64) -> Self {
        let (machine, score) = (Machine { clocks: 0, locations: Vec::new() }, Score::new(hypothesis.letters));
        let rng = ChaCha8Rng::seed_from_u64(seed);
        Self { machine, score, rng, constants, sizes: 0, passes: 0, is_cooled: false, hypothesis }
    }

    /// Makes `hypothesis` agree with every trace. False if the effort for that is spent.
    pub fn fit(&mut self, system: &mut System) -> Result<bool, Halt> {
        loop {
            while !self.is_cooled {
                let Some(&(locations, clocks)) = SIZES.get(self.sizes) else { return Ok(false) };
                self.is_cooled =
                    self.cool(locations, clocks.min(system.oracle.settings.max_clocks), system)?;
                (self.sizes, self.passes) = (self.sizes + 1, 0);
            }
            self.is_cooled = self.mend(system)?;
            if self.is_cooled {
                let empty_word = system.ask(&Word::default())?.last().output;
                self.hypothesis = self.machine.to_hypothesis(system.has_outputs(), empty_word);
                let differences = system
                    .traces()
                    .iter()
                    .rev()
                    .filter_map(|trace| self.hypothesis.runner().first_difference(trace));
                let wrong: Vec<Trace> = differences.map(|(trace, _)| trace).take(NEW_TRACES).collect();
                if wrong.is_empty() {
                    return Ok(true);
                }
                self.add_with_neighbours(&wrong, system)?;
            }
        }
    }

    fn search(&mut self, system: &System) -> Search<'_> {
        let Self { machine, score, rng, constants, .. } = self;
        Search { machine, score, rng, grid: system.grid(), constants }
    }

    fn words(&mut self, system: &System) -> Words<'_> {
        Words {
            rng: &mut self.rng,
            grid: system.grid(),
            letters: self.hypothesis.letters,
            constants: &self.constants,
        }
    }

    fn add_words(&mut self, words: &[Word], system: &mut System) -> Result<(), Halt> {
        for (trace, word) in system.ask_all(words)?.iter().zip(words) {
            self.score.add(trace, word.events.len().max(FITTED_STEPS) + 4);
        }
        self.score.recount(&self.machine);
        Ok(())
    }

    /// Anneals a machine of a new size. False if it is still far from right.
    fn cool(&mut self, locations: usize, clocks: usize, system: &mut System) -> Result<bool, Halt> {
        self.machine.resize(locations, self.hypothesis.letters, clocks, &mut self.rng);
        self.score.samples.iter_mut().for_each(|sample| sample.weight = 1);
        let count = if self.sizes == 0 { RANDOM_WORDS } else { RANDOM_WORDS / 4 };
        let words: Vec<Word> = (0..count).map(|_| self.words(system).random(system)).collect();
        self.add_words(&words, system)?;
        // The more samples there are, the more each change matters.
        let (hot, cold) =
            (TEMPERATURES.0 * (self.score.samples.len() as f64 / 3000.0).max(1.0).sqrt(), TEMPERATURES.1);
        for stage in 0..STAGES {
            system.oracle.heartbeat()?;
            if self.score.errors == 0 && stage < STAGES - 1 {
                continue;
            }
            self.search(system)
                .run(CHANGES_A_STAGE, hot * (cold / hot).powf(f64::from(stage) / f64::from(STAGES - 1)));
        }
        let errors = self.score.errors;
        tracing::debug!(locations, clocks, errors, samples = self.score.samples.len(), "annealed a machine");
        Ok(f64::from(errors) <= MENDABLE * self.score.samples.len() as f64)
    }

    /// Gives the samples that stay wrong more and more weight, until none is. False if that takes too long.
    fn mend(&mut self, system: &mut System) -> Result<bool, Halt> {
        for pass in 0..PASSES.0 {
            if self.score.errors == 0 {
                self.search(system).simplify();
                return Ok(true);
            } else if self.passes >= PASSES.1 {
                break;
            }
            system.oracle.heartbeat()?;
            self.passes += 1;
            self.search(system).run(CHANGES_A_PASS * (1 + pass / 8), TEMPERATURES.1);
            self.search(system).run(CHANGES_A_PASS / 4, 0.0);
            self.score.weigh_errors();
        }
        tracing::debug!(passes = self.passes, errors = self.score.errors, "gave up mending a machine");
        Ok(false)
    }

    /// One wrong trace is too easily explained by an exception. Similar words show what is really at fault.
    fn add_with_neighbours(&mut self, wrong: &[Trace], system: &mut System) -> Result<(), Halt> {
        let mut words = Vec::new();
        for trace in wrong {
            self.score.add(trace, usize::MAX);
            let word = trace.word();

            words.extend((0..NEIGHBOURS).map(|_| self.words(system).neighbour(&word)));
        }
        self.add_words(&words, system)
    }
}
