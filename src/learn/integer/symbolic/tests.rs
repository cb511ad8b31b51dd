//! The ways in which the main loop gives up, which no ordinary system provokes.

use super::Symbolic;
use super::bounds::Exceeded;
use super::fixtures::with_oracle;
use super::ids::LocationId;
use crate::learn::driver::ROOT;

#[test]
fn the_learner_starts_again_three_times_at_most() {
    with_oracle(
        |_| true,
        |oracle| {
            let mut learner = Symbolic::new(oracle).ok().unwrap();
            let exceeded = [(); 4].map(|()| {
                learner.start_again(oracle).ok().unwrap();
                learner.exceeded_bound(oracle).ok().unwrap()
            });
            assert_eq!(exceeded, [None, None, None, Some(Exceeded::Restarts)]);
        },
    );
}

#[test]
fn a_contradicted_answer_without_a_step_to_mend_ends_the_attempt_at_once() {
    with_oracle(
        |_| true,
        |oracle| {
            let mut learner = Symbolic::new(oracle).ok().unwrap();
            learner.knowledge.hypothesis.location_mut(LocationId::INITIAL).is_accepting = false;
            learner.refine_by_answer(ROOT, oracle).ok().unwrap();
            assert_eq!(learner.exceeded_bound(oracle).ok(), Some(Some(Exceeded::Unexplained)));
        },
    );
}

#[test]
#[cfg(debug_assertions)]
#[should_panic(expected = "q0 has a wrong verdict")]
fn a_broken_invariant_stops_a_debug_build() {
    with_oracle(
        |_| true,
        |oracle| {
            let mut learner = Symbolic::new(oracle).ok().unwrap();
            learner.knowledge.hypothesis.location_mut(LocationId::INITIAL).is_accepting = false;
            _ = learner.step(oracle);
        },
    );
}
