//! Refining's fitted constants. They decide what it asks, never whether a result is right.
//!
//! `cargo bench --bench general` measures their effect on seeded families of targets.

/// The weights of three kinds of constant, beside the weight 1 of any constant at all.
pub(super) const KNOWN_CONSTANTS: f64 = 0.6;
pub(super) const ROUND_CONSTANTS: f64 = 0.15;
pub(super) const COMMON_MULTIPLES: f64 = 1.5;

/// The most parts that concurrent queries split an interval into. More would waste words.
pub(super) const MOST_BISECTION_WAYS: usize = 4;

/// A word is asked to confirm a label if it is at least this likely to refute it.
pub(super) const WORTH_ASKING: f64 = 0.15;
/// No further word is asked once one has left more than this share of the doubt.
pub(super) const LEAST_PROGRESS: f64 = 0.9;
/// The most words that are asked for one decision on a label.
pub(super) const MOST_QUESTIONS: u32 = 24;

/// How likely a new location is beside all known ones, before any evidence.
pub(super) const NEW_LOCATION: f64 = 0.12;
/// A new location is added without further checks once the best label is this much less likely.
pub(super) const HOPELESS: f64 = 0.01;

/// After this many refuted labels, an edge takes none that its traces contradict.
pub(super) const MOST_DOUBTFUL_LABELS: usize = 6;

/// How many edges on a counterexample's path are tried with other labels before anything is asked.
pub(super) const RELABELLED_EDGES: usize = 4;

/// How many earlier moments that no register holds are tried as sources of a label.
pub(super) const UNHELD_MOMENTS: usize = 3;

/// How likely an edge is to be wrong on clock values that it has been seen with.
pub(super) const TESTED_RISK: f64 = 0.004;
/// The least doubt about a label that is not a location's entry.
pub(super) const LEAST_DOUBT: f64 = 0.03;
/// How likely a trace that reached an edge by another path is to have been somewhere else in truth.
pub(super) const STRAY_RISK: f64 = 0.2;

/// The candidates that a separating word is planned for, the words that are drawn, and their length.
pub(super) const CONTENDERS: usize = 24;
pub(super) const DRAWS: usize = 6;
pub(super) const SEPARATOR_EVENTS: usize = 12;

/// After how many turns a loop of timeouts is taken to end by a second clock rather than by counting:
/// if it ends between two of its timeouts, and if it ends on one.
pub(super) const TURNS_OFF_BEAT: usize = 3;
pub(super) const TURNS_ON_BEAT: usize = 12;

/// How many counterexamples in a row may be put off before the learner guesses at a fault.
pub(super) const MOST_POSTPONEMENTS: usize = 8;
/// How often one trace may refute the hypothesis and first be tried with other labels, and how often before each
/// further refinement counts as a guess.
pub(super) const RELABELLING_ATTEMPTS: u32 = 3;
pub(super) const PLAIN_ATTEMPTS: u32 = 10;
/// After so many, its path gets locations of its own.
pub(super) const ATTEMPTS_BEFORE_UNROLLING: u32 = 20;

/// How often one analysis may go on with another counterexample that it has come across.
pub(super) const MOST_SWITCHES: usize = 6;
/// How many of a counterexample's suspect edges are tried with another timing.
pub(super) const RETIMED_SUSPECTS: usize = 24;

/// A hypothesis with more locations than this is simplified with less care, which would take quadratic time.
pub(super) const SMALL_HYPOTHESIS: usize = 32;

/// In a larger one, a label that does not fit stays in the running only with this share of the best one's weight.
pub(super) const SHORTLISTED: f64 = 0.01;
/// There, a location is compared only with those that get at most so many of so many of its traces wrong.
pub(super) const CLOSE_TRACES: (usize, usize) = (3, 16);

/// A period shows early. With this many constants and none that is a period, the learner stops looking for one.
pub(super) const CONSTANTS_WITHOUT_PERIOD: usize = 12;

/// Once one clock has served this many locations, a second one is avoided, at most so often for each of them.
pub(super) const LOCATIONS_WITH_ONE_CLOCK: usize = 5;
pub(super) const AVOIDED_CLOCKS_A_LOCATION: usize = 2;
