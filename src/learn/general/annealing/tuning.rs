//! The fitted constants of annealing. They decide how soon a machine is found, never whether it is right.
//!
//! The parts `clocks`, `silent` and `outputs` of `cargo bench --bench general` measure their effect.

// Attempts

/// A system seems to have several clocks if this share of a hypothesis's locations with a register have a second.
pub(super) const SHARE_WITH_SEVERAL_CLOCKS: f64 = 0.15;
/// Unused locations help the search, so each attempt adds some.
pub(super) const SPARE_LOCATIONS: usize = 2;
/// The shares of wrong samples at which a machine is worth mending, in the opening and after it, at which it is
/// near to being right, and at which it is hopeless.
pub(super) const MENDABLE: f64 = 0.008;
pub(super) const MENDABLE_LATER: f64 = 0.015;
pub(super) const NEAR: f64 = 0.03;
pub(super) const HOPELESS: f64 = 0.1;
/// The attempts after the opening: while no machine is near, with brief and with full effort, and once one is.
pub(super) const MOST_FAR_ATTEMPTS: [usize; 2] = [2, 10];
pub(super) const MOST_NEAR_ATTEMPTS: usize = 30;
/// What each attempt of the two kinds adds to the diligence of the later ones.
pub(super) const MORE_DILIGENCE: [f64; 2] = [1.0, 0.25];
pub(super) const MOST_DILIGENCE: f64 = 5.0;
/// No attempt is begun after this many steps, which take about a minute.
pub(super) const MOST_WORK: u64 = 1_000_000_000;

// Cooling and mending

/// The temperature, in errors, at which cooling begins: for a machine like the hypothesis, for one that is nearly
/// right, and for any other. They hold where a machine with one location makes [`USUAL_TRIVIAL_ERRORS`], and
/// grow with the square root of those.
pub(super) const MILD: f64 = 3.0;
pub(super) const WARM: f64 = 7.0;
pub(super) const HOT: f64 = 12.0;
pub(super) const USUAL_TRIVIAL_ERRORS: f64 = 1800.0;
/// The temperature at which it ends.
pub(super) const COLD: f64 = 1.0;
/// Its stages, the last so many of which use all the samples. The others use about [`SAMPLES_WHILE_HOT`].
pub(super) const STAGES: (i32, i32) = (8, 2);
pub(super) const SAMPLES_WHILE_HOT: usize = 7000;
/// A stage is repeated, at most so often, while it removes this share of the errors.
pub(super) const REPETITIONS: (usize, f64) = (4, 0.05);
/// The temperatures of a repair, each for an equal part of its work.
pub(super) const REPAIR: [f64; 8] = [1.5, 1.5, 1.5, 0.6, 0.6, 0.6, 0.6, 0.0];
/// The work, in steps, of one stage, of one pass of mending, and of the repair after a change in size.
pub(super) const WORK_A_STAGE: f64 = 400_000.0;
pub(super) const WORK_A_PASS: f64 = 500_000.0;
pub(super) const WORK_A_RESIZING: f64 = 200_000.0;
/// Those hold for this product of samples, locations and letters, and grow with its square root.
pub(super) const USUAL_SIZE: f64 = 90_000.0;
/// The passes of mending that a machine is given in a row.
pub(super) const PASSES: usize = 7;
/// Mending may take so many times the work of the attempt before it, and multiply the cost by so much.
pub(super) const MENDING_TO_COOLING: u64 = 4;
pub(super) const GROWTH_BY_MENDING: f64 = 1.5;

// Prices, in errors

/// When two machines are compared, these are the prices of an edge, of a clock, and of having any transfer. A
/// model has no transfers, so a single one may multiply its locations.
pub(super) const PRICE_OF_AN_EDGE: f64 = 2.5;
pub(super) const PRICE_OF_A_CLOCK: f64 = 10.0;
pub(super) const PRICE_OF_TRANSFERS: f64 = 12.0;
/// Each transfer also counts as this share of a test or an edge.
pub(super) const SIZE_OF_A_TRANSFER: f64 = 0.6;

/// How many errors a test or a timer must save to be worth having.
pub(super) fn price_of_a_test(temperature: f64) -> f64 {
    2.0 + 1.1 * temperature
}

/// How many errors each edge of a location must save, for the location not to be merged with another at once.
pub(super) fn price_of_a_merged_edge(temperature: f64) -> f64 {
    1.2 + 1.2 * temperature
}

/// A merger is worth a repair if it makes so many samples wrong, and this share of the location's.
pub(super) const ALIKE: (i32, f64) = (10, 0.3);
/// So many such repairs may fail after one attempt.
pub(super) const FAILED_MERGERS: usize = 6;
/// The loss of a clock is worth a repair if it makes this share of the samples wrong.
pub(super) const DISPENSABLE_CLOCK: f64 = 0.05;

// Changes

/// The share of changes that are drawn near an error, and the chance of each further step back from it.
pub(super) const FOCUS: f64 = 0.7;
pub(super) const STEP_BACK: f64 = 0.7;
/// The shares of changes that copy a location, and that fit a decision tree anew.
pub(super) const COPIES: f64 = 0.0005;
pub(super) const FITTED_TREES: f64 = 0.04;
/// The shares of changes that concern a silent timeout: where nothing suggests one, and where something does.
pub(super) const SILENT_TIMEOUTS: [f64; 2] = [0.01, 0.1];
/// The shares of changes that concern the timer, at a timeout and at a letter.
pub(super) const TIMERS: [f64; 2] = [0.3, 0.02];
/// The share of changes to an action that may bring a transfer.
pub(super) const TRANSFERS: f64 = 0.35;
/// The share of changes to a timeout for which the best action is searched.
pub(super) const SEARCHED_TIMEOUTS: f64 = 0.1;
/// The chances that a change is tried on all samples although it does nothing for its own, or harms it.
pub(super) const NEUTRAL_CHANGES: f64 = 0.7;
pub(super) const HARMFUL_CHANGES: f64 = 0.03;
/// The share of trees that are fitted although no error promises to go.
pub(super) const UNPROMISING_TREES: f64 = 0.15;
/// The new actions that a fitted tree may use, and the further samples near an error that they are chosen by.
pub(super) const NEW_ACTIONS: usize = 2;
pub(super) const SUSPECTS: usize = 3;
/// A sample is near an error that comes at most so many samples after it.
pub(super) const NEAR_ERROR: usize = 3;
/// An action is judged by so many samples after it, or until it has made so many more errors.
pub(super) const HORIZON: (usize, i32) = (5, 2);

// Words

/// The random words of the first attempt and of each later one, and the share of those that start with a route.
pub(super) const RANDOM_WORDS: [usize; 2] = [170, 50];
pub(super) const ROUTED_WORDS: f64 = 0.3;
/// With more letters than this, there are more words in proportion.
pub(super) const USUAL_LETTERS: usize = 4;
/// The events of a random word, and those that are added to a word near a given one and to a separating word.
pub(super) const RANDOM_EVENTS: usize = 12;
pub(super) const FURTHER_EVENTS: [usize; 2] = [8, 4];
/// Each event is the most novel of so many. That its edge is rare counts so many times as much as a circumstance.
pub(super) const DRAWS_AN_EVENT: usize = 10;
pub(super) const NOVELTY_OF_AN_EDGE: f64 = 20.0;
/// A word may end at an edge that has been taken so many times as often as the median edge.
pub(super) const COMMON_EDGE: f64 = 3.0;
/// The shares of words whose delays are round, and of words whose events often come in bursts.
pub(super) const ROUND_WORDS: f64 = 0.4;
pub(super) const BURSTY_WORDS: f64 = 0.3;
/// The shares of events that follow at once in such a word, that aim at a guard, and that aim at a timeout.
pub(super) const EVENTS_IN_BURSTS: f64 = 0.6;
pub(super) const EVENTS_AT_GUARDS: f64 = 0.4;
pub(super) const EVENTS_AT_TIMEOUTS: f64 = 0.2;
/// The share of delays that are the shortest of three. After long ones, all clocks are past their bounds.
pub(super) const SHORT_DELAYS: f64 = 0.7;
/// A word near a given one has fewer than so many delays changed, and so many tries to end in the same way.
pub(super) const RETIMING: (u32, usize) = (4, 8);
/// Of a trace, so many steps are fitted and two more for each event, and so many timeouts after the last event.
pub(super) const FITTED_STEPS: usize = 14;
pub(super) const FINAL_TIMEOUTS: usize = 2;
/// The most words that are taken over from refining.
pub(super) const MOST_WITNESSES: usize = 100;
/// The traces that are added at once if the machine gets them wrong, and the words asked around each.
pub(super) const NEW_TRACES: usize = 4;
pub(super) const NEIGHBOURS: usize = 3;
/// The words that are asked near errors in a pass of mending.
pub(super) const WORDS_NEAR_ERRORS: usize = 6;
/// An edge with fewer samples than this is rare, and so many rare edges get a word at once.
pub(super) const RARE_SAMPLES: usize = 12;
pub(super) const RARE_EDGES: usize = 10;
/// The mutants that are tried at once. Each gets so many routes, with so many events after each, and every event
/// is the best of so many.
pub(super) const MUTANTS_AT_ONCE: usize = 24;
pub(super) const SEPARATING_ROUTES: usize = 24;
pub(super) const SEPARATING_EVENTS: usize = 6;
pub(super) const SEPARATING_DRAWS: usize = 6;
