//! The fitted constants of annealing. They decide how soon a machine is found, never whether it is right.
//!
//! The parts `clocks`, `silent` and `outputs` of `cargo bench --bench general` measure their effect.

/// The random words of the first attempt and of each later one.
pub(super) const RANDOM_WORDS: [usize; 2] = [300, 50];
/// The events of a random word, and the events that are added to a word near a given one.
pub(super) const RANDOM_EVENTS: usize = 12;
pub(super) const FURTHER_EVENTS: usize = 8;
/// The shares of words whose delays are round, and of words whose events often come in bursts.
pub(super) const ROUND_WORDS: f64 = 0.4;
pub(super) const BURSTY_WORDS: f64 = 0.3;
/// The shares of events that follow at once in such a word, that aim at a guard, and that aim at a timeout.
pub(super) const EVENTS_IN_BURSTS: f64 = 0.6;
pub(super) const EVENTS_AT_GUARDS: f64 = 0.4;
pub(super) const EVENTS_AT_TIMEOUTS: f64 = 0.2;
/// Of a word with fewer events than this, so many steps are fitted all the same, for the sake of its timeouts.
pub(super) const FITTED_STEPS: usize = 14;
/// The most words that are taken over from refining.
pub(super) const MOST_WITNESSES: usize = 100;

/// The traces that are added at once if the machine gets them wrong, and the words asked around each.
pub(super) const NEW_TRACES: usize = 4;
pub(super) const NEIGHBOURS: usize = 8;
/// An edge with fewer samples than this is rare, and so many rare edges get a word at once.
pub(super) const RARE_SAMPLES: usize = 12;
pub(super) const RARE_EDGES: usize = 24;

/// The temperature, in errors, at which cooling begins: for a machine like the hypothesis, for one that has been
/// right before, and for any other. It always ends at the last.
pub(super) const MILD: f64 = 3.0;
pub(super) const WARM: f64 = 5.0;
pub(super) const HOT: f64 = 9.0;
pub(super) const COLD: f64 = 0.6;
/// The first three hold where a machine with one location makes this many errors, and grow with their square root.
pub(super) const USUAL_TRIVIAL_ERRORS: f64 = 1800.0;
pub(super) const STAGES: i32 = 8;
/// The work, in steps, of one stage of cooling and of one pass of mending.
pub(super) const WORK_A_STAGE: f64 = 1_500_000.0;
pub(super) const WORK_A_PASS: f64 = 120_000.0;
/// Those hold for this product of samples, locations and letters, and grow with its square root.
pub(super) const USUAL_SIZE: f64 = 90_000.0;

/// The share of steps that may be wrong after cooling, for the rest to be worth mending one by one. With two
/// clocks it is half as much, since a third may be missing.
pub(super) const MENDABLE: f64 = 0.006;
/// If a large machine with one clock gets this share wrong, no other with one clock is tried.
pub(super) const HOPELESS: f64 = 0.1;
/// The passes of mending that a machine is given in a row, and in all.
pub(super) const PASSES: (usize, usize) = (20, 200);
/// How often a machine that has been right may fail to be mended, and go on with two more locations.
pub(super) const ENLARGEMENTS: u32 = 4;
/// A machine is cooled again when the samples have grown by this factor.
pub(super) const GROWTH_BEFORE_REHEATING: f64 = 1.5;
/// How many errors an edge is worth when two cooled machines are compared.
pub(super) const PRICE_OF_AN_EDGE: usize = 3;

/// How many errors a test or a timer must save to be worth having.
pub(super) fn price_of_a_test(temperature: f64) -> f64 {
    2.0 + 0.9 * temperature
}

/// How many errors each edge of a location must save, for the location not to be merged with another.
pub(super) fn price_of_a_merged_edge(temperature: f64) -> f64 {
    2.0 + 2.0 * temperature
}

/// The share of changes that are drawn at or just before an error.
pub(super) const FOCUS: f64 = 0.5;
/// The shares of changes that copy a location, that concern a silent timeout, and that fit a decision tree anew.
pub(super) const COPIES: f64 = 0.003;
pub(super) const SILENT_TIMEOUTS: f64 = 0.1;
pub(super) const FITTED_TREES: f64 = 0.06;
/// The shares of changes that concern the timer, at a timeout and at a letter.
pub(super) const TIMERS: [f64; 2] = [0.3, 0.02];
/// The new actions that a fitted tree may use, and the further samples near an error that they are chosen by.
pub(super) const NEW_ACTIONS: usize = 2;
pub(super) const SUSPECTS: usize = 3;
/// An action is judged by so many samples after it, or until it has made so many more errors.
pub(super) const HORIZON: (usize, i32) = (6, 2);
