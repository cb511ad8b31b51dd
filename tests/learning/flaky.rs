//! Systems that sometimes lie, or change.

use std::collections::HashMap;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ticklearn::automata::Language;
use ticklearn::learn::{Answer, Failure, History, learn};
use ticklearn::time::Word;

use crate::{targets, tested, word};

fn watchdog(close: u32) -> Language {
    Language::of(&targets::watchdog(1, close, 3)).unwrap()
}

/// Gets each verdict wrong with this chance.
fn noisy(language: &Language, word: &Word, chance: f64, per_event: bool, rng: &mut ChaCha8Rng) -> Answer {
    match per_event && !word.is_empty() {
        true => Answer::PerEvent(
            language.verdicts(word).into_iter().map(|verdict| verdict != rng.random_bool(chance)).collect(),
        ),
        false => (language.contains(word) != rng.random_bool(chance)).into(),
    }
}

#[test]
fn votes_stop_once_there_is_a_majority() {
    let (language, rng) = (watchdog(2), &mut ChaCha8Rng::seed_from_u64(0));
    let mut settings = tested(language.alphabet(), Some(3));
    settings.votes = 7;
    let mut runs: HashMap<Word, u32> = HashMap::new();
    let mut system = |word: &Word| {
        *runs.entry(word.clone()).or_default() += 1;
        noisy(&language, word, 0.01, false, rng)
    };
    assert!(learn(&settings, History::default(), &mut system).unwrap().language == language);
    assert!(runs.values().filter(|&&count| count == 4).count() > runs.len() * 9 / 10);
    assert!(runs.values().all(|&count| count >= 4));
}

#[test]
fn one_vote_never_gives_a_wrong_model_and_more_votes_recover() {
    let mut refusals = 0;
    for seed in 0..12 {
        let (language, rng) = (watchdog(2), &mut ChaCha8Rng::seed_from_u64(seed));
        let mut settings = tested(language.alphabet(), Some(3));
        let mut runs = Vec::new();
        let mut system = |word: &Word| {
            runs.push((word.clone(), noisy(&language, word, 0.005, seed % 2 == 0, rng)));
            runs[runs.len() - 1].1.clone()
        };
        let suspects = match learn(&settings, History::default(), &mut system) {
            Ok(learned) => {
                assert!(learned.language == language, "seed {seed}");
                continue;
            }
            Err(Failure::Nondeterministic { suspects, .. }) => suspects,
            Err(failure) => panic!("seed {seed}: {failure}"),
        };
        refusals += 1;
        let mut history = History::default();
        runs.into_iter().for_each(|(word, answer)| {
            history.push_run(&word, Some(answer).filter(|_| !suspects.contains(&word)))
        });
        settings.votes = 7;
        let learned =
            learn(&settings, history, &mut |word: &Word| noisy(&language, word, 0.005, seed % 2 == 0, rng))
                .unwrap();
        assert!(learned.language == language, "seed {seed}");
    }
    assert!(refusals > 6);
}

#[test]
fn a_single_slip_is_found_and_outvoted() {
    let language = watchdog(2);
    let slips: Vec<usize> = (1..400).step_by(23).collect();
    let outvoted = slips.iter().filter(|&&slip| {
        let mut runs = 0;
        let mut system = |word: &Word| {
            runs += 1;
            language.contains(word) != (runs == slip)
        };
        match learn(&tested(language.alphabet(), Some(3)), History::default(), &mut system) {
            Ok(learned) => {
                assert!(
                    learned.language == language && learned.warnings[0].contains("`votes`"),
                    "run {slip}: {:?}",
                    learned.warnings
                );
                true
            }
            // A slip that only a spot check finds looks like a system that has changed.
            Err(Failure::Nondeterministic { .. }) => false,
            Err(failure) => panic!("run {slip}: {failure}"),
        }
    });
    assert!(3 * outvoted.count() >= slips.len(), "too few slips were outvoted");
}

#[test]
fn verdicts_on_one_prefix_that_keep_differing_end_the_run() {
    let language = watchdog(2);
    let kick = word("0 kick", language.alphabet());
    let mut system = |word: &Word| {
        let mut verdicts = language.verdicts(word);
        if word.starts_with(&kick) {
            verdicts[0] = word.len().is_multiple_of(2);
        }
        if word.is_empty() { true.into() } else { Answer::PerEvent(verdicts) }
    };
    let failure = learn(&tested(language.alphabet(), Some(3)), History::default(), &mut system).unwrap_err();
    assert!(matches!(&failure, Failure::Nondeterministic { word, .. } if *word == kick), "{failure}");
}

#[test]
fn a_system_that_changes_while_it_is_learned_is_noticed() {
    let (before, after) = (watchdog(2), watchdog(3));
    for change in [200, 600, 1000] {
        let mut runs = 0;
        let mut system = |word: &Word| {
            runs += 1;
            if runs < change { &before } else { &after }.contains(word)
        };
        let outcome = learn(&tested(before.alphabet(), Some(3)), History::default(), &mut system);
        assert!(
            matches!(outcome, Err(Failure::Nondeterministic { .. })),
            "after {change} runs: {:?}",
            outcome.map(|learned| learned.model)
        );
    }
}
