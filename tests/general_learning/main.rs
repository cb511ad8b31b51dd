//! The general learner, its tests and `verify`, through the library's public interface.
//!
//! The tests that are marked `ignore` learn thousands of targets. Run them with
//! `cargo test --release --test general_learning -- --ignored`.

mod blind;
mod bounds;
mod budget;
#[allow(dead_code, reason = "shared with the benchmarks, which use the rest")]
mod counter_targets;
mod counters;
mod flaky;
mod generators;
mod late;
mod odd;
#[allow(dead_code, reason = "shared with the benchmarks, which use the rest")]
mod policies;
mod production;
mod real_clock;
mod refusals;
mod resuming;
#[path = "../learning/share.rs"]
mod share;
mod suite;
#[allow(dead_code, reason = "shared with the benchmarks, which use the rest")]
mod targets;
#[allow(dead_code, reason = "shared with the benchmarks, which use the rest")]
mod teacher;
mod verifying;

use ticklearn::automata::general::Automaton;
use ticklearn::learn::general::{Checking, Settings, Testing};
use ticklearn::time::{Alphabet, Input, InputWord, Reaction, describe_inputs};

#[track_caller]
fn assert_same(target: &Automaton, learned: &Automaton, case: &str) {
    let word = teacher::difference(target, learned);
    assert_eq!(word.map(|word| describe_inputs(&word, target.alphabet())), None, "{case}");
}

/// The same settings with few enough test words for a quick test.
fn with_words(mut settings: Settings, words: u64) -> Settings {
    let mut testing = Testing::default();
    testing.words = Some(words);
    settings.checking = Checking::Testing(testing);
    settings
}

/// Reads `0 call, 2.5 flush, 300`.
fn word(text: &str, alphabet: &Alphabet) -> InputWord {
    let input = |text: &str| {
        let (delay, letter) = text.split_once(' ').unwrap_or((text, ""));
        Input { delay: delay.parse().unwrap(), letter: alphabet.letter(letter) }
    };
    text.split(", ").map(input).collect()
}

/// The reactions of a system without timeouts, given its output for a letter at a time.
fn reactions(word: &[Input], mut output: impl FnMut(usize, f64) -> String) -> Vec<Reaction> {
    let mut now = 0.0;
    let react = |input: &Input| {
        now += input.delay.to_f64();
        Reaction { timeouts: Vec::new(), output: input.letter.map(|letter| output(letter.index(), now)) }
    };
    word.iter().map(react).collect()
}
