//! The learner's fitted constants. They decide what it asks, never whether a result is right.
//!
//! `cargo bench --bench general` measures their effect on seeded families of targets.

/// The weights of three kinds of constant, beside the weight 1 of any constant at all.
pub(crate) const KNOWN_CONSTANTS: f64 = 0.6;
pub(crate) const ROUND_CONSTANTS: f64 = 0.15;
pub(crate) const COMMON_MULTIPLES: f64 = 1.5;

/// The most parts that concurrent queries split an interval into. More would waste words.
pub(crate) const MOST_BISECTION_WAYS: usize = 4;

/// A word is asked to confirm a label if it is at least this likely to refute it.
pub(crate) const WORTH_ASKING: f64 = 0.15;
/// No further word is asked once one has left more than this share of the doubt.
pub(crate) const LEAST_PROGRESS: f64 = 0.9;
/// The most words that are asked for one decision on a label.
pub(crate) const MOST_QUESTIONS: u32 = 24;

/// How likely a new location is beside all known ones, before any evidence.
pub(crate) const NEW_LOCATION: f64 = 0.12;
/// A new location is added without further checks once the best label is this much less likely.
pub(crate) const HOPELESS: f64 = 0.01;

/// After this many refuted labels, an edge takes none that its traces contradict.
pub(crate) const MOST_DOUBTFUL_LABELS: usize = 6;

/// How many edges on a counterexample's path are tried with other labels before anything is asked.
pub(crate) const RELABELLED_EDGES: usize = 4;

/// How many earlier moments that no register holds are tried as sources of a label.
pub(crate) const UNHELD_MOMENTS: usize = 3;

/// How likely an edge is to be wrong on clock values that it has been seen with.
pub(crate) const TESTED_RISK: f64 = 0.004;
/// The least doubt about a label that is not a location's entry.
pub(crate) const LEAST_DOUBT: f64 = 0.03;
/// How likely a trace that reached an edge by another path is to have been somewhere else in truth.
pub(crate) const STRAY_RISK: f64 = 0.2;

/// The candidates that a separating word is planned for, the words that are drawn, and their length.
pub(crate) const CONTENDERS: usize = 24;
pub(crate) const DRAWS: usize = 6;
pub(crate) const SEPARATOR_EVENTS: usize = 12;

/// After how many turns a loop of timeouts is taken to end by a second clock rather than by counting:
/// if it ends between two of its timeouts, and if it ends on one.
pub(crate) const TURNS_OFF_BEAT: usize = 3;
pub(crate) const TURNS_ON_BEAT: usize = 12;

/// How many counterexamples in a row may be put off before the learner guesses at a fault.
pub(crate) const MOST_POSTPONEMENTS: usize = 8;
/// After this many guesses the learner starts again, and each further start is allowed as many more.
pub(crate) const GUESSES_BEFORE_RESTART: usize = 30;
/// After this many analyses that locate no fault, a system with several clocks is annealed. The second number holds
/// with verdicts, and with more than a few letters.
pub(crate) const UNLOCATED_BEFORE_ANNEALING: usize = 25;
pub(crate) const UNLOCATED_BEFORE_DEAR_ANNEALING: usize = 60;
pub(crate) const FEW_LETTERS: usize = 6;
pub(crate) const MOST_ANNEALED_LETTERS: usize = 24;
/// Neither counts while it happens in fewer than one of this many refinements, as in any large system.
pub(crate) const RARE_AMONG_REFINEMENTS: usize = 12;

/// How often one analysis may go on with another counterexample that it has come across.
pub(crate) const MOST_SWITCHES: usize = 6;
/// How many of a counterexample's suspect edges are tried with another timing.
pub(crate) const RETIMED_SUSPECTS: usize = 24;

/// A hypothesis with more locations than this is simplified with less care, which would take quadratic time.
pub(crate) const SMALL_HYPOTHESIS: usize = 32;

/// In a larger one, a label that does not fit stays in the running only with this share of the best one's weight.
pub(crate) const SHORTLISTED: f64 = 0.01;
/// There, a location is compared only with those that get at most so many of so many of its traces wrong.
pub(crate) const CLOSE_TRACES: (usize, usize) = (3, 16);

/// A period shows early. With this many constants and none that is a period, the learner stops looking for one.
pub(crate) const CONSTANTS_WITHOUT_PERIOD: usize = 12;

/// Once one clock has served this many locations, a second one is avoided, at most so often for each of them.
pub(crate) const LOCATIONS_WITH_ONE_CLOCK: usize = 5;
pub(crate) const AVOIDED_CLOCKS_A_LOCATION: usize = 2;

/// Silent timeouts that have been missed show as ever more guards, locations and constants. Annealing begins
/// past this many guards for one letter. With one clock, it is tried at so many locations and constants.
pub(crate) const GUARDS_BEFORE_ANNEALING: usize = 8;
pub(crate) const LOCATIONS_BEFORE_ANNEALING: usize = 20;
pub(crate) const CONSTANTS_BEFORE_ANNEALING: usize = 8;
