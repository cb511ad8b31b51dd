//! Adapters that carry state over from one word to the next.

use ticklearn::automata::Language;
use ticklearn::learn::{Failure, History, Settings, learn};
use ticklearn::time::{Alphabet, Event, Word};

use crate::{targets, tested};

/// Each seed and both kinds of K give the learner another order of words.
fn assert_leak_is_named<System: FnMut(&Word) -> bool>(
    alphabet: &Alphabet,
    k: u32,
    fresh: impl Fn() -> System,
) {
    for seed in 0..8 {
        let mut settings: Settings = tested(alphabet, (seed % 2 == 1).then_some(k));
        settings.seed = seed;
        match learn(&settings, History::default(), &mut fresh()) {
            Err(Failure::Nondeterministic { detail, .. }) => {
                assert!(detail.contains("leaks between words"), "{detail}")
            }
            Err(failure) => panic!("seed {seed}: {failure}"),
            Ok(learned) => panic!("seed {seed}: {:?} {:?}", learned.model, learned.warnings),
        }
    }
}

#[test]
fn a_clock_that_is_never_restarted() {
    assert_leak_is_named(&Alphabet::new(["a"]).unwrap(), 3, || {
        let mut now = 0.0;
        move |word: &Word| {
            let late_or_early = word.iter().filter(|event| {
                now += event.delay.to_f64();
                !(1.0..3.0).contains(&now)
            });
            late_or_early.count() == 0
        }
    });
}

#[test]
fn a_location_that_is_never_left() {
    assert_leak_is_named(&Alphabet::new(["lock", "unlock"]).unwrap(), 1, || {
        let mut is_locked = false;
        move |word: &Word| {
            let locks = word.iter().map(|event| event.letter.index() == 0);
            locks.filter(|&locks| std::mem::replace(&mut is_locked, locks) == locks).count() == 0
        }
    });
}

#[test]
fn a_flag_that_stays_set() {
    assert_leak_is_named(&Alphabet::new(["read", "register"]).unwrap(), 2, || {
        let mut is_registered = false;
        move |word: &Word| {
            let mut now = 0.0;
            let mut is_allowed = |event: &Event| {
                now += event.delay.to_f64();
                if event.letter.index() == 0 {
                    now < 2.0
                } else {
                    !std::mem::replace(&mut is_registered, true)
                }
            };
            word.iter().all(&mut is_allowed)
        }
    });
}

#[test]
fn a_quota_that_all_words_share() {
    let language = Language::of(&targets::watchdog(1, 2, 3)).unwrap();
    assert_leak_is_named(language.alphabet(), 3, || {
        let (language, mut events) = (&language, 0);
        move |word: &Word| {
            events += word.len();
            word.is_empty() || (events < 100 && language.contains(word))
        }
    });
}
