//! Two words are equivalent exactly when they reach one state of the canonical acceptor.

use proptest::prelude::*;
use ticklearn::automata::{AcceptorError, Nerode};
use ticklearn::time::{Event, Region, clock_after, rescale};

use crate::random;
use crate::samples::{example, language, word};

proptest! {
    #![proptest_config(random::seeded(200))]

    #[test]
    fn every_verdict_is_borne_out(
        model in random::model(),
        spare in 0..3_u32,
        words in prop::collection::vec(random::word(2), 7),
    ) {
        let language = language(&model);
        let k = language.least_k() + spare;
        let acceptor = language.acceptor(k).unwrap().to_model();
        let state = |word: &[Event]| acceptor.run(word).unwrap().last().map_or(0, |step| step.configurations[0].state);
        for (u, v) in words.iter().flat_map(|u| words.iter().map(move |v| (u, v))) {
            let verdict = language.nerode(k, u, v).unwrap();
            prop_assert_eq!(verdict == Nerode::Equivalent, state(u) == state(v));
            let (u_clock, v_clock) = (clock_after(u, k), clock_after(v, k));
            match verdict {
                Nerode::Equivalent => {}
                Nerode::Regions { u, v } => {
                    prop_assert_ne!(u, v);
                    prop_assert_eq!((u, v), (Region::of(&u_clock, k), Region::of(&v_clock, k)));
                }
                Nerode::Suffixes { u: after_u, v: after_v, accepts_u } => {
                    prop_assert_eq!(model.accepts(&[&u[..], &after_u].concat()), Ok(accepts_u));
                    prop_assert_eq!(model.accepts(&[&v[..], &after_v].concat()), Ok(!accepts_u));
                    prop_assert_eq!(rescale(&after_u, &u_clock, &v_clock, k), Some(after_v));
                }
            }
        }
    }
}

#[test]
fn words_with_different_residuals_can_be_equivalent() {
    let model = example("paper-three-steps");
    let (u, v) = (word(&model, &[("0.2", "a")]), word(&model, &[("0.6", "a")]));
    assert_eq!(language(&model).nerode(1, &u, &v), Ok(Nerode::Equivalent));
}

#[test]
fn a_suffix_is_rescaled_to_land_on_the_same_integer() {
    let model = example("watchdog");
    let (u, v) = (word(&model, &[("2.2", "kick")]), word(&model, &[("1", "kick"), ("1/3", "kick")]));
    assert!(matches!(language(&model).nerode(5, &u, &v), Ok(Nerode::Regions { .. })));

    let model = example("paper-three-steps");
    let (u, v) = (word(&model, &[("0.2", "a")]), word(&model, &[("1/3", "b")]));
    let Ok(Nerode::Suffixes { u, v, accepts_u: true }) = language(&model).nerode(1, &u, &v) else { panic!() };
    assert_eq!([&u[0], &v[0]], [&word(&model, &[("0.8", "b")])[0], &word(&model, &[("2/3", "b")])[0]]);
}

#[test]
fn too_small_a_k_is_refused() {
    let refusal = language(&example("watchdog")).nerode(2, &[], &[]);
    assert!(matches!(refusal, Err(AcceptorError::KTooSmall { least_k: 5, .. })));
}
