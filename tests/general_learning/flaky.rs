//! Systems that lie now and then, or whose state leaks from one word to the next.

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ticklearn::automata::general::{Automaton, Observe};
use ticklearn::learn::general::{Failure, History, Learned, Settings, learn};
use ticklearn::time::{Alphabet, InputWord, Reply};

use crate::targets::{Shape, example};
use crate::teacher::blind;
use crate::{assert_same, reactions, with_words};

/// Learns a system that lies in one run of so many: about its verdict, or about one event's outputs.
fn learn_from_liar(settings: &Settings, target: &Automaton, one_in: u32) -> (Result<Learned, Failure>, u32) {
    let (simulator, mut random, mut lies) = (target.simulator(), ChaCha8Rng::seed_from_u64(settings.seed), 0);
    println!("seed {}", settings.seed);
    let mut liar = |word: &InputWord| {
        let is_lie = random.random_ratio(1, one_in);
        lies += u32::from(is_lie);
        match simulator.run(word).unwrap() {
            Reply::Outputs(mut reactions) if is_lie => {
                let at = random.random_range(0..word.len());
                if reactions[at].timeouts.pop().is_none() && reactions[at].output.take().is_none() {
                    reactions[at].output = word[at].letter.map(|_| "oops".to_owned());
                }
                Reply::Outputs(reactions)
            }
            reply => reply.verdict().map_or(reply, |verdict| Reply::Verdict(verdict != is_lie)),
        }
    };
    let result = learn(settings, History::default(), &mut liar);
    (result, lies)
}

fn target_and_settings(seed: u64, votes: u32) -> (Automaton, Settings) {
    let target = match seed % 4 {
        0 => example("breaker"),
        1 => example("button"),
        2 => Shape::outputs(3, 2, 6).random(seed),
        _ => Shape::verdicts(2, 2, 4).random(seed),
    };
    let mut settings = blind(&target);
    (settings.seed, settings.votes) = (seed, votes);
    (target, settings)
}

fn assert_right_with_votes(seeds: Range<u64>) {
    let (mut lies, mut refused, most_refused) = (0, 0, (seeds.end - seeds.start) / 50);
    for seed in seeds {
        let (target, settings) = target_and_settings(seed, 3);
        let (result, told) = learn_from_liar(&settings, &target, 200);
        match result {
            Ok(learned) => assert_same(&target, &learned.model, &format!("seed {seed}")),
            // Among thousands of verdicts, two lies in three votes can happen more often than is forgiven.
            Err(Failure::Nondeterministic { .. }) if target.observe() == Observe::Verdicts => refused += 1,
            Err(failure) => panic!("seed {seed}: {failure}"),
        }
        lies += told;
    }
    assert!(lies > 0 && refused <= most_refused, "{refused} were refused");
}

fn assert_never_wrong_with_one_vote(seeds: Range<u64>, one_in: u32) {
    let mut caught = 0;
    for seed in seeds {
        let (target, settings) = target_and_settings(seed, 1);
        match learn_from_liar(&settings, &target, one_in).0 {
            Ok(learned) => {
                assert_same(&target, &learned.model, &format!("seed {seed}"));
                caught += learned.warnings.iter().filter(|warning| warning.contains("`votes`")).count();
            }
            Err(Failure::Nondeterministic { .. }) => caught += 1,
            Err(failure) => panic!("seed {seed}: {failure}"),
        }
    }
    assert!(caught > 0);
}

#[test]
fn rare_lies_are_outvoted() {
    assert_right_with_votes(0..4);
}

#[test]
fn with_one_vote_a_liar_is_learned_right_or_refused() {
    assert_never_wrong_with_one_vote(0..7, 200);
}

#[test]
#[ignore = "takes minutes"]
fn many_liars_are_learned_right_or_refused() {
    assert_right_with_votes(0..200);
    assert_never_wrong_with_one_vote(0..400, 200);
    assert_never_wrong_with_one_vote(0..200, 30);
}

#[test]
fn votes_are_counted_for_each_event() {
    // No two runs of a long word agree throughout, since each has a lie in another place.
    let mut settings = with_words(Settings::new(Alphabet::new(["ping"]).unwrap(), Observe::Outputs), 30);
    settings.votes = 3;
    let mut runs = std::collections::HashMap::new();
    let mut system = |word: &InputWord| {
        let mut reactions = reactions(word, |_, _| "pong".to_owned());
        let run: &mut usize = runs.entry(word.clone()).or_default();
        if word.len() > 10 {
            reactions[*run % 10].output = None;
        }
        *run += 1;
        reactions
    };
    let learned = learn(&settings, History::default(), &mut system).unwrap();
    assert_eq!(learned.model.locations().len(), 1);
    assert!(runs.iter().any(|(word, &runs)| word.len() > 10 && runs == 3));
}

#[test]
fn leaked_state_is_named() {
    let settings = with_words(Settings::new(Alphabet::new(["get", "put"]).unwrap(), Observe::Outputs), 100);
    let mut is_stored = false;
    let mut cache = |word: &InputWord| {
        reactions(word, |letter, _| {
            is_stored |= letter == 1;
            if is_stored { "hit" } else { "miss" }.to_owned()
        })
    };
    let failure = learn(&settings, History::default(), &mut cache).unwrap_err();
    assert!(matches!(failure, Failure::Nondeterministic { .. }), "{failure}");
    assert!(failure.to_string().contains("state that leaks"), "{failure}");
}
