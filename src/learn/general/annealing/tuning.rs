//! The fitted constants of annealing. They decide how soon a machine is found, never whether it is right.
//!
//! The parts `clocks`, `clocks-with-verdicts` and `silent` of `cargo bench --bench general` measure their effect.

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
/// What each attempt of the two kinds adds to the work of the later ones, and the most that this comes to, as
/// multiples of the usual work.
pub(super) const MORE_WORK: [f64; 2] = [1.0, 0.25];
pub(super) const MOST_WORK_FACTOR: f64 = 5.0;
/// No attempt is begun after this many steps, which take about a minute.
pub(super) const MOST_WORK: u64 = 1_000_000_000;

// Cooling and mending

/// The temperature, in errors, at which cooling begins: for a machine like the hypothesis, for one that is nearly
/// right, and for any other.
pub(super) const MILD: f64 = 3.0;
pub(super) const WARM: f64 = 7.0;
pub(super) const HOT: f64 = 12.0;
/// These grow with the square root of a trivial machine's errors, from the first number on, and hold at the second.
pub(super) const TRIVIAL_ERRORS: (f64, f64) = (180.0, 1800.0);
/// The temperature at which it ends.
pub(super) const COLD: f64 = 1.0;
/// Its stages, the last so many of which use all the samples. The others use about [`SAMPLES_WHILE_HOT`].
pub(super) const STAGES: (i32, i32) = (8, 2);
pub(super) const SAMPLES_WHILE_HOT: usize = 7000;
/// A stage is repeated, at most so often, while it removes this share of the errors.
pub(super) const REPETITIONS: (usize, f64) = (4, 0.05);
/// The temperatures of a repair, each for an equal part of its work.
pub(super) const REPAIR: [f64; 8] = [1.5, 1.5, 1.5, 0.6, 0.6, 0.6, 0.6, 0.0];
/// The work, in steps, of one stage, of one pass of mending, and of the repair after shrinking.
pub(super) const WORK_A_STAGE: f64 = 400_000.0;
pub(super) const WORK_A_PASS: f64 = 500_000.0;
pub(super) const WORK_A_SHRINKING: f64 = 200_000.0;
/// Those hold for this product of samples, locations and letters, and grow with its square root.
pub(super) const USUAL_SIZE: f64 = 90_000.0;
/// The passes of mending that a machine is given in a row.
pub(super) const PASSES: usize = 7;
/// Mending may take so many times the work of the attempt before it, and multiply the cost by so much.
pub(super) const MENDING_TO_COOLING: u64 = 4;
pub(super) const GROWTH_BY_MENDING: f64 = 1.5;

// Prices, in errors

/// When two machines are compared, these are the prices of an edge and of a clock.
pub(super) const PRICE_OF_AN_EDGE: f64 = 2.5;
pub(super) const PRICE_OF_A_CLOCK: f64 = 10.0;

/// How many errors a test or a timer must save to be worth having.
pub(super) fn price_of_a_test(temperature: f64) -> f64 {
    2.0 + 1.1 * temperature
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
/// A copy may replace a location that has at most this share of the samples, since little is lost with it.
pub(super) const SPARE_VISITS: f64 = 0.01;
/// The shares of changes that concern a silent timeout: where nothing suggests one, and where something does.
pub(super) const SILENT_TIMEOUTS: [f64; 2] = [0.01, 0.1];
/// The shares of changes that concern the timer, at a timeout and at a letter.
pub(super) const TIMERS: [f64; 2] = [0.3, 0.02];
/// The chances, in turn, that a change to a tree adds, removes or moves a test. The others change an action, which
/// has the most values to try.
pub(super) const NEW_TESTS: f64 = 0.27;
pub(super) const REMOVED_TESTS: f64 = 0.125;
pub(super) const MOVED_TESTS: f64 = 0.29;
/// Most new tests go to a leaf, where they disturb the fewest samples.
pub(super) const TESTS_AT_LEAVES: f64 = 0.8;
/// A test that moves to another clock mostly keeps its bound, which was found while the two clocks agreed.
pub(super) const KEPT_BOUNDS: f64 = 0.8;
/// Systems use few constants, so this share of new bounds are known ones.
pub(super) const KNOWN_BOUNDS: f64 = 0.33;
/// An action with a wrong output takes the right one only this often, since the fault may lie before it.
pub(super) const SEEN_OUTPUTS: f64 = 0.3;
/// The chance of another target, and those of other resets with and without one. A target often fits only with both.
pub(super) const NEW_TARGETS: f64 = 0.625;
pub(super) const NEW_RESETS: [f64; 2] = [0.6, 0.67];
/// A silent timeout may be half right. These are the chances that a change leaves its age, that it then removes the
/// timer, and that it otherwise leaves the action.
pub(super) const SAME_AGES: f64 = 0.5;
pub(super) const REMOVED_TIMERS: f64 = 0.33;
pub(super) const SAME_ACTIONS: f64 = 0.33;
/// Many silent timeouts stay where they are, and most restart their clock.
pub(super) const SILENT_LOOPS: f64 = 0.25;
pub(super) const RESTARTED_TIMERS: f64 = 0.67;
/// The share of changes to a timeout for which the best action is searched.
pub(super) const SEARCHED_TIMEOUTS: f64 = 0.1;
/// The chances that a change is tried on all samples although it does nothing for its own, or harms it.
pub(super) const NEUTRAL_CHANGES: f64 = 0.7;
pub(super) const HARMFUL_CHANGES: f64 = 0.03;
/// The share of trees that are fitted although no error promises to go.
pub(super) const UNPROMISING_TREES: f64 = 0.15;
/// The new actions that a fitted tree may use.
pub(super) const NEW_ACTIONS: usize = 2;
/// The price of a test is multiplied by one of these, so that fitting does not always give the same tree.
pub(super) const FITTED_PRICES: std::ops::Range<f64> = 0.6..1.2;
/// A sample is near an error that comes at most so many samples after it.
pub(super) const NEAR_ERROR: usize = 3;
/// An action is judged by so many samples after it, or until it has made so many more errors.
pub(super) const HORIZON: (usize, i32) = (5, 2);

// Words

/// The random words of the first attempt and of each later one, and the share of those that start with a route.
pub(super) const RANDOM_WORDS: [usize; 2] = [170, 50];
pub(super) const ROUTED_WORDS: f64 = 0.3;
/// The words that are asked near errors before a later attempt: so many for each error, and at most so many.
pub(super) const WORDS_NEAR_ERRORS: (usize, usize) = (4, 6);
/// With more letters than this, there are more words in proportion.
pub(super) const USUAL_LETTERS: usize = 4;
/// The share of random words with outputs that begin as a known trace does, and the most steps that they follow it.
pub(super) const KNOWN_STARTS: f64 = 0.2;
pub(super) const KNOWN_STEPS: usize = 10;
/// The events of a random word, and those that are added to a word near a given one and to a separating word.
pub(super) const RANDOM_EVENTS: usize = 12;
pub(super) const FURTHER_EVENTS: [usize; 2] = [8, 4];
/// With verdicts at most so many are added, since most words are soon rejected for good and each prefix may be a query.
pub(super) const EVENTS_WITH_VERDICTS: usize = 4;
/// The shares of words whose delays are round, and of words whose events often come in bursts.
pub(super) const ROUND_WORDS: f64 = 0.4;
pub(super) const BURSTY_WORDS: f64 = 0.3;
/// The shares of events that follow at once in such a word, and that aim at a guard.
pub(super) const EVENTS_IN_BURSTS: f64 = 0.6;
pub(super) const EVENTS_AT_GUARDS: f64 = 0.4;
/// The share of delays that are the shortest of three. After long ones, all clocks are past their bounds.
pub(super) const SHORT_DELAYS: f64 = 0.7;
/// A word near a given one has fewer than so many delays changed.
pub(super) const RETIMED_DELAYS: u32 = 4;
/// Of a trace, so many steps are fitted and two more for each event.
pub(super) const FITTED_STEPS: usize = 14;
/// Only the longest so many prefixes of a word are asked, since all of them take the square of its length.
pub(super) const MOST_PREFIXES: usize = 64;
/// The traces that are added at once if the machine gets them wrong, and the words asked around each.
pub(super) const NEW_TRACES: usize = 4;
pub(super) const NEIGHBOURS: usize = 3;
/// The mutants that are tried at once. Each gets so many routes, with so many events after each, and every event
/// is the best of so many.
pub(super) const MUTANTS_AT_ONCE: usize = 24;
pub(super) const SEPARATING_ROUTES: usize = 24;
pub(super) const SEPARATING_EVENTS: usize = 6;
pub(super) const SEPARATING_DRAWS: usize = 6;
/// Where such an event is aimed at no bound, the chances that it comes at a timeout, and else at once. Two machines
/// often differ only there.
pub(super) const SEPARATING_AIMS: [f64; 2] = [0.33, 0.25];
