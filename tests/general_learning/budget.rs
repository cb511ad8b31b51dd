//! Whatever the model and the replies, a run stays within its budget. Time is counted in heartbeats here, and
//! `cargo bench --bench general -- budget` measures how far apart those are.

use std::cell::Cell;
use std::ops::Range;

use ticklearn::learn::general::Failure;

use crate::odd::{Case, System, model};
use crate::share::share_of;

/// Runs a case with 32 MiB, and cancels it after so many heartbeats.
fn ending(mut case: Case, heartbeats: u32) -> Result<(), Failure> {
    case.settings.limits.memory_bytes = 32 << 20;
    let beats = Cell::new(0);
    let ending = case.run(&|| beats.replace(beats.get() + 1) < heartbeats, &|_| {});
    if beats.get() > heartbeats {
        assert!(matches!(ending, Err(Failure::Interrupted(_))), "it was cancelled, and ended in {ending:?}");
        assert_eq!(beats.get(), heartbeats + 1, "it went on after it was cancelled");
    }
    ending
}

fn assert_odd_cases_end(seeds: Range<u64>, heartbeats: u32) {
    for seed in seeds {
        let ending = ending(Case::of(seed), heartbeats);
        assert!(
            !matches!(ending, Err(Failure::InvalidAnswer(_))),
            "seed {seed} blames the system: {ending:?}"
        );
    }
}

#[test]
fn odd_models_and_replies_end_or_are_refused() {
    assert_odd_cases_end(0..40, 60);
}

#[test]
#[ignore = "takes minutes"]
fn many_odd_models_and_replies_end_or_are_refused() {
    assert_odd_cases_end(share_of(40..240), 400);
}

#[test]
fn a_model_with_too_many_test_points_is_refused_for_its_memory() {
    let failure = ending(Case::verifying(model(15_000, 1000, 1, Vec::new())), 5).unwrap_err();
    assert_eq!(failure.to_string(), "the limit on memory (32 MB) was reached");
}

#[test]
fn unreachable_locations_do_not_take_memory_for_each_pair() {
    let ending = ending(Case::verifying(model(30_000, 1, 1, Vec::new())), 300);
    assert!(!matches!(ending, Err(Failure::LimitReached(_))), "{ending:?}");
}

#[test]
fn thousands_of_timeouts_at_one_instant_can_be_cancelled() {
    let system = System::Timeouts { count: 9000, gap: 0, output: "o".to_owned() };
    let ending = ending(Case::learning(1, system), 200);
    assert!(matches!(ending, Err(Failure::Interrupted(_))), "{ending:?}");
}
