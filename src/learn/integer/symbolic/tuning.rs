//! The learner's fitted constants. They decide which words it asks, and never whether a result is right.
//!
//! `cargo bench --bench learners -- refit` lowers and raises each of them in turn, learns seeded families of
//! targets, and prints the values that would save queries. Bounds that the termination argument needs are not
//! fitted, and stand in the files that enforce them.

use std::fmt;

/// A number between 0 and 1.
type Chance = f64;
/// A positive number.
type Weight = f64;
/// A whole number from 1.
type Count = usize;

/// Declares the constants as the fields of [`Tuning`], so that the benchmark can reach each by its name.
macro_rules! constants {
    ($($(#[$doc:meta])* $name:ident: $kind:ident = $value:expr,)*) => {
        #[derive(Clone)]
        pub(crate) struct Tuning {
            $($(#[$doc])* pub(super) $name: $kind,)*
        }

        impl Default for Tuning {
            fn default() -> Self {
                Self { $($name: $value,)* }
            }
        }

        impl Tuning {
            /// The name and value of each constant.
            pub fn values(&self) -> Vec<(&'static str, f64)> {
                vec![$((stringify!($name), self.$name as f64),)*]
            }

            /// Multiplies a constant by a positive factor, and keeps it within the range of its kind.
            pub fn scale(&mut self, name: &str, factor: f64) {
                match name {
                    $(stringify!($name) => constants!(@scale $kind, self.$name, factor),)*
                    _ => {}
                }
            }
        }
    };
    (@scale Weight, $value:expr, $factor:expr) => { $value *= $factor };
    (@scale Chance, $value:expr, $factor:expr) => { $value = scaled_chance($value, $factor) };
    (@scale Count, $value:expr, $factor:expr) => { $value = scaled_count($value, $factor) };
}

constants! {
    // ---- Predictions ----
    /// A hypothesis with more locations than this counts as large.
    large_hypothesis: Count = 20,
    /// The least chance that a sample's label is wrong.
    least_risk: Chance = 0.02,
    /// The risk that is added between two samples of one guard.
    risk_inside_guard: Chance = 0.05,
    /// The risk between two samples that both reject.
    risk_between_rejections: Chance = 0.14,
    /// The risk between two samples with different labels.
    risk_between_guards: Chance = 0.5,
    /// The risk before the first sample of a row, and after its last.
    risk_unexplored: Chance = 0.4,

    // ---- Priors of labels, beside the weight 1 of "some known location, with the clock kept" ----
    /// The weight of rejection.
    prior_rejection: Weight = 0.95,
    /// The weight of the label of a neighbouring sample.
    prior_neighbour: Weight = 12.0,
    /// The weight of all resets together.
    prior_reset: Weight = 0.55,
    /// The same at a clock value that a teacher's counterexample used.
    prior_reset_in_counterexample: Weight = 1.3,
    /// The weight of the shifts that other transitions from the same location have.
    prior_shift_of_source: Weight = 0.5,
    /// Above this many locations, that weight falls with their number.
    locations_for_shifts: Weight = 5.0,
    /// The weight of all the shifting labels that are in use.
    prior_shift_of_target: Weight = 0.27,
    /// The weight of a self-loop, which is multiplied by the odds of self-loops so far.
    prior_self_loop: Weight = 0.85,
    /// The share of self-loops that is expected before any guard has been seen.
    self_loop_rate: Chance = 0.15,
    /// The weight of leading where the same letter does in another location, multiplied likewise.
    prior_like_other_location: Weight = 3.0,
    /// The share of such guards that is expected at first.
    like_other_location_rate: Chance = 0.3,
    /// The weight of leading where another letter does in the same location, multiplied likewise.
    prior_like_other_letter: Weight = 1.5,
    /// The share of such guards that is expected at first.
    like_other_letter_rate: Chance = 0.2,
    /// The most other locations, or letters, that a row is compared with.
    compared_rows: Count = 24,

    // ---- Statistics ----
    /// The same number for counting how often rows are alike.
    counted_rows: Count = 4,
    /// How many trials an expected rate counts for.
    trials_of_prior: Weight = 1.5,
    /// A given K counts as this many guards that end on it.
    guards_for_k: Count = 4,
    /// The weight of all unseen constants together, for each constant that has been seen.
    weight_of_new_constants: Weight = 2.3,
    /// Resets count as rare while fewer than this percentage of the guards have one.
    rare_resets_percent: Count = 30,

    // ---- The likelihood of answers ----
    /// The most answered extensions of a word that are weighed.
    most_extensions: Count = 96,
    /// The most refuting words that are weighed besides.
    most_refutations: Count = 8,
    /// The chance that an unknown location accepts an event after one that it accepted.
    accepted_after_accepted: Chance = 0.55,
    /// The same chance after an event that it rejected.
    accepted_after_rejected: Chance = 0.22,
    /// The share of that chance which is left after each further rejection.
    acceptance_decay: Chance = 0.6,
    /// The least that it falls to.
    least_acceptance: Chance = 0.03,

    // ---- Identifying a sample ----
    /// A sample is isolated when its best label has less than this share of a new location's weight.
    isolated_below: Weight = 0.1,
    /// That share doubles with each refuted label past this many.
    tolerated_refutations: Count = 4,
    /// A label is no longer weighed once it has less than this share of the best label's weight.
    negligible_label: Chance = 0.01,
    /// A target is identified once the other candidates together are less likely than this.
    rivals_of_target: Chance = 0.25,
    /// The same for rejection.
    rivals_of_rejection: Chance = 0.3,
    /// Up to this chance, a target without rivals is still tested against a new location.
    confirm_below: Chance = 0.53,
    /// Above this chance, the first label of a row is taken without a query.
    assume_above: Chance = 0.75,
    /// The most queries for one sample with per-event verdicts. Without them it is twice as many.
    most_experiments: Count = 6,
    /// A label that replaces a refuted one is tested before all other work if it is riskier than this.
    urgent_risk: Chance = 0.58,

    // ---- Separating suffixes ----
    /// A candidate is left out if it has less than this share of the second candidate's weight.
    negligible_candidate: Chance = 0.02,
    /// A suffix is asked only if it is expected to remove this share of the ambiguity.
    worthwhile_share: Chance = 0.11,
    /// A suffix stops growing once the ambiguity that is left is this many times below that share.
    sufficient_factor: Weight = 5.0,
    /// With per-event verdicts, a suffix is joined from at most this many pieces.
    most_pieces: Count = 3,
    /// The pairs of candidates for which a shortest separating suffix is tried as a piece.
    separated_pairs: Count = 2,
    /// Such a suffix avoids steps that are riskier than this, if it can.
    safe_risk: Chance = 0.3,
    /// The most random walks that are tried as a piece.
    most_walks: Count = 12,
    /// The most such walks for each pair of candidates.
    walks_per_pair: Count = 6,
    /// The most events in such a walk.
    most_walk_events: Count = 5,
    /// The share of a piece's gain that each event costs, so that the shorter of two equal pieces wins.
    cost_of_event: Chance = 0.005,

    // ---- Random walks ----
    /// The most events of the walk that follows a suffix when verdicts come for each event.
    most_tail_events: Count = 5,
    /// The random steps among which the riskiest is chosen to end such a word.
    last_step_draws: Count = 4,
    /// How often a step is drawn in search of a transition that the walk has not taken.
    most_draws: Count = 8,
    /// The events that a walk may add to end in an accepting location.
    events_to_accept: Count = 3,
    /// How much a walk prefers steps that leave the clock low, since more guards then lie ahead.
    weight_of_low_clock: Weight = 3.0,
    /// How much it prefers steps into accepting locations.
    weight_of_accepting: Weight = 2.0,

    // ---- Counterexample analysis ----
    /// The chance that a merge is wrong.
    risk_of_merge: Chance = 0.11,
    /// How much likelier a step is to be at fault if it rejects.
    weight_of_rejecting_step: Weight = 2.0,
    /// The weight that every step has, which keeps the search logarithmic where the risks mislead.
    least_step_weight: Weight = 0.005,
    /// The search stops early at an unsampled step that has this share of the remaining risk.
    suspicious_share: Chance = 0.4,

    // ---- Guesses about resets ----
    /// A new location's guard is taken to be a point if rejection one tick later is less risky than this.
    sure_rejection_risk: Chance = 0.1,
    /// The chance that a guessed reset is wrong.
    doubt_of_reset: Chance = 0.2,
    /// The chance that keeping the clock is wrong on a guard of one clock value.
    doubt_of_keeping_on_point: Chance = 0.8,
    /// The same on a longer guard.
    doubt_of_keeping: Chance = 0.13,
    /// The share of the doubt that is left after each transition that agrees with the guess.
    doubt_after_agreement: Chance = 0.4,
    /// The doubt that always remains.
    least_doubt: Chance = 0.03,

    // ---- Merging locations ----
    /// The odds that a location is some other location, before any answer is weighed.
    prior_merge: Weight = 2.6,
    /// The odds at which a merge is made. They are low because a wrong merge is soon refuted.
    odds_to_merge: Weight = 1.3,
    /// The same for a merge that shifts the clock.
    odds_to_merge_with_shift: Weight = 6.0,
    /// A location is tested until all merges together have lower odds than this.
    odds_to_stop_merging: Weight = 0.01,
    /// A location that has samples is tested only against those that its answers favour by this factor.
    ratio_to_review: Weight = 3.2,
    /// A merge is dropped once its likelihood ratio falls below this.
    negligible_merge: Weight = 0.003,
    /// For a location that has samples, that threshold is raised by `ratio_to_review` divided by this.
    review_divisor: Weight = 50.0,
    /// The most tests of one merge with per-event verdicts.
    merge_tests_per_event: Count = 2,
    /// The same with one verdict for each word.
    merge_tests_per_word: Count = 6,
    /// All the merges of one location together get this many times as many tests.
    merges_tested: Count = 5,
    /// The events of the walk that ends such a test.
    merge_walk_events: Count = 6,
    /// How many of the latest guesses on a location's access word may have put its clock off.
    nearest_guesses: Count = 3,
    /// How many of the latest locations on that word may pass a shift on to it.
    nearest_ancestors: Count = 5,
    /// The chance of such a shift.
    inherited_shift: Chance = 0.15,

    // ---- Aligning clocks, with weights beside the weight 1 of a label that is sure ----
    /// The worth of a merge that keeps the clock.
    worth_of_merge: Weight = 3.0,
    /// The worth of the last transition of an access word, if it keeps or resets the clock.
    worth_of_access: Weight = 20.0,
    /// The chance that a guard with one sample and no known end holds at one clock value only.
    point_with_one_sample: Chance = 0.9,
    /// The same for a guard with more samples.
    point_with_more_samples: Chance = 0.1,
    /// The cost of moving one location's clock.
    cost_of_moving: Weight = 0.01,
    /// The least gain for which clocks are moved.
    least_alignment_gain: Weight = 0.5,

    // ---- Finding boundaries ----
    /// The expected share of counterexamples that lie on the lower boundary of a guard, as shortest ones do.
    /// That boundary is not searched for until the teacher's share has turned out lower.
    counterexample_on_boundary: Chance = 0.75,
    /// Of the guards that begin on a whole unit, the expected share that hold only there.
    point_guard_rate: Chance = 0.28,
    /// The expected share of rows whose last guard has no end.
    unbounded_guard_rate: Chance = 0.37,

    // ---- Exploring without a counterexample ----
    /// The expected share of probes at a location's arrival that find a guard.
    arrival_probe_rate: Chance = 0.6,
    /// The same for probes where most other locations have a guard.
    shared_probe_rate: Chance = 0.55,
    /// A kind of probe is used while at least this share of them find a guard.
    least_probe_rate: Chance = 0.38,
    /// The same in a large hypothesis.
    least_probe_rate_if_large: Chance = 0.15,
    /// A batch of probes has one more for each this many that have been tried.
    trials_per_batched_probe: Count = 8,
    /// A kind of probe or test is not given up before it has had one trial for each this many guards.
    guards_per_trial: Count = 8,
    /// The expected share of the tests before a promotion that find a fault.
    test_rate: Chance = 0.5,
    /// Those tests are used while at least this share of them find a fault.
    least_test_rate: Chance = 0.3,
    /// The tests in a row that the hypothesis must pass before a promotion.
    tests_to_pass: Count = 2,
    /// The events of the random walk in such a test.
    test_events: Count = 10,
    /// The weight that each step of that walk has besides its risk.
    least_test_step_weight: Weight = 0.1,

    // ---- Periodic work ----
    /// The statistics are counted again after this many changed labels for each hundred guards.
    recount_percent: Count = 4,
    /// Merges are reviewed after this many changed labels, plus the percentage below.
    review_gap: Count = 11,
    /// That percentage is of the labels that had changed by the previous review.
    review_percent: Count = 10,
    /// They are also reviewed before a hypothesis is proposed, if the guards have grown by this percentage.
    final_review_percent: Count = 15,
}

/// Scales the odds of a chance, so that the result is a chance too.
fn scaled_chance(chance: Chance, factor: f64) -> Chance {
    chance * factor / (chance * factor + 1.0 - chance)
}

/// Rounds away from the old value, so that small counts change too.
fn scaled_count(count: Count, factor: f64) -> Count {
    let scaled = count as f64 * factor;
    (if factor < 1.0 { scaled.floor() } else { scaled.ceil() } as Count).max(1)
}

/// A hundred constants would drown the other settings, so they are left out.
impl fmt::Debug for Tuning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Tuning").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scaling_changes_one_constant_and_keeps_it_in_range() {
        let mut tuning = Tuning::default();
        tuning.scale("assume_above", 3.0);
        tuning.scale("tests_to_pass", 0.1);
        tuning.scale("prior_neighbour", 0.5);
        assert_eq!((tuning.assume_above, tuning.tests_to_pass, tuning.prior_neighbour), (0.9, 1, 6.0));
        let pairs = tuning.values().into_iter().zip(Tuning::default().values());
        assert_eq!(pairs.filter(|(new, old)| new != old).count(), 3);
    }
}
