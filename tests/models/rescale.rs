//! The paper's lemma on τ: it keeps regions, inverts and composes.

use proptest::prelude::*;
use ticklearn::time::{Alphabet, Delay, Event, Region, Word, rescale};

use crate::random;

/// K, and three clock values in one of its regions.
fn alike_clocks() -> impl Strategy<Value = (u32, [Delay; 3])> {
    (0..=12_u32, 0..=4_u32, [1..30_u32, 1..30, 1..30], prop::bool::weighted(0.1)).prop_map(
        |(k, whole, parts, on_integer)| {
            let value = |part: u32| match (whole < k, on_integer) {
                (true, true) => 30 * whole,
                (true, false) => 30 * whole + part,
                (false, _) => 30 * k + 5 * part,
            };
            (k, parts.map(|part| format!("{}/30", value(part)).parse().unwrap()))
        },
    )
}

/// The guards that a strict automaton passes on the word.
fn regions(word: &[Event], mut clock: Delay, k: u32) -> Vec<Region> {
    let passed = word.iter().map(|event| {
        clock = &clock + &event.delay;
        let region = Region::of(&clock, k);
        if region.is_point() {
            clock = Delay::ZERO;
        }
        region
    });
    passed.collect()
}

proptest! {
    #![proptest_config(random::seeded(500))]

    #[test]
    fn it_keeps_regions_and_letters((k, [x, y, _]) in alike_clocks(), word in random::word(6)) {
        let rescaled = rescale(&word, &x, &y, k).unwrap();
        prop_assert_eq!(regions(&rescaled, y, k), regions(&word, x, k));
        prop_assert!(rescaled.iter().map(|event| event.letter).eq(word.iter().map(|event| event.letter)));
    }

    #[test]
    fn it_inverts((k, [x, y, _]) in alike_clocks(), word in random::word(6)) {
        let there = rescale(&word, &x, &y, k).unwrap();
        prop_assert_eq!(rescale(&there, &y, &x, k), Some(word));
    }

    #[test]
    fn it_composes((k, [x, y, z]) in alike_clocks(), word in random::word(6)) {
        let by_way_of_y = rescale(&rescale(&word, &x, &y, k).unwrap(), &y, &z, k);
        prop_assert_eq!(by_way_of_y, rescale(&word, &x, &z, k));
    }
}

fn word(delays: &[&str]) -> Word {
    let letter = Alphabet::new(["a"]).unwrap().letter("a").unwrap();
    delays.iter().map(|delay| Event { delay: delay.parse().unwrap(), letter }).collect()
}

fn rescaled(delays: &[&str], from: &str, to: &str, k: u32) -> Option<Word> {
    rescale(&word(delays), &from.parse().unwrap(), &to.parse().unwrap(), k)
}

#[test]
fn both_linear_pieces_have_the_papers_values() {
    assert_eq!(rescaled(&["0.8", "0.3"], "0.2", "0.6", 1), Some(word(&["0.4", "0.3"])));
    assert_eq!(rescaled(&["0.4", "0.2", "0.2"], "0.2", "0.6", 1), Some(word(&["0.2", "0.1", "0.1"])));
    assert_eq!(rescaled(&["1.9"], "0.2", "0.6", 3), Some(word(&["1.7"])));
    assert_eq!(rescaled(&["2", "0"], "0.2", "0.6", 3), Some(word(&["2", "0"])));
}

#[test]
fn past_k_nothing_changes() {
    assert_eq!(rescaled(&["0.8"], "1.2", "7", 1), Some(word(&["0.8"])));
    assert_eq!(rescaled(&["0.9", "0.9"], "0.2", "0.6", 1), Some(word(&["0.7", "0.9"])));
}

#[test]
fn it_is_undefined_across_regions() {
    assert_eq!(rescaled(&["1"], "0.5", "1.5", 2), None);
}
