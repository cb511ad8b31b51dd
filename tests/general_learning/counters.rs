//! Learning and verifying models with counters.

use std::collections::HashSet;

use ticklearn::automata::general::{Automaton, Observe};
use ticklearn::formats::read_any_model;
use ticklearn::learn::general::{
    Checking, Failure, History, Learned, Settings, Testing, Verification, learn, verify,
};
use ticklearn::time::{Alphabet, Delay, InputWord, describe_inputs};

use crate::counter_targets::{self, Policy};
use crate::teacher::{ExactTeacher, Style, blind};
use crate::{reactions, targets};

/// The largest count that these tests look for.
const COUNT: u32 = 200;

fn automaton(policy: &Policy) -> Automaton {
    read_any_model(&policy.to_json()).unwrap().into_automaton()
}

/// An example with counts that keep its words short.
fn small(name: &str) -> Policy {
    let mut policy = counter_targets::example(name);
    policy.resize(&[12, 150][..policy.counters.len()]);
    policy
}

fn settings(target: &Automaton) -> Settings {
    blind(target).with_counters(COUNT)
}

fn teacher(target: &Automaton) -> ExactTeacher {
    ExactTeacher::new(target, Style::Shortest, 0)
}

#[track_caller]
fn assert_right(target: &Automaton, learned: &Learned, case: &str) {
    let word = learned.model.compare(target).unwrap().difference;
    assert_eq!(word.map(|word| describe_inputs(&word, target.alphabet())), None, "{case}");
    assert_eq!(learned.warnings, [""; 0], "{case}");
}

/// Gives the number of words.
#[track_caller]
fn learn_blind(policy: &Policy, count: u32) -> usize {
    let (target, case) = (automaton(policy), &policy.description);
    let mut teacher = teacher(&target);
    let learned = learn(&blind(&target).with_counters(count), History::default(), &mut teacher).expect(case);
    assert_right(&target, &learned, case);
    assert!(learned.model.edges().len() <= target.edges().len() + 2, "{case}: {:?}", learned.model);
    assert_eq!(learned.model.counters().len(), target.counters().len(), "{case}");
    teacher.words.len()
}

#[test]
fn limiters_are_learned_right_and_small() {
    for name in ["aligned-window", "fixed-window", "sliding-log", "token-bucket", "two-limits"] {
        assert!(learn_blind(&small(name), COUNT) < 500, "{name}");
    }
}

#[test]
fn systems_whose_timeouts_count_are_learned_right_and_small() {
    for name in ["batcher", "heartbeat", "keepalive", "queue", "throttle"] {
        assert!(learn_blind(&small(name), COUNT) < 500, "{name}");
    }
}

#[test]
fn systems_with_two_letters_are_learned_right_and_small() {
    for name in ["breaker", "lockout", "pool"] {
        assert!(learn_blind(&small(name), COUNT) < 500, "{name}");
    }
}

#[test]
fn policies_with_a_changed_structure_are_learned() {
    for seed in 1..5 {
        let policy = counter_targets::policy(seed, 60, 1);
        let target = automaton(&policy);
        let learned = learn(&settings(&target), History::default(), &mut teacher(&target)).unwrap();
        assert_right(&target, &learned, &policy.description);
    }
}

#[test]
fn the_words_do_not_grow_with_the_count() {
    let mut policy = counter_targets::example("fixed-window");
    let [few, many] = [9, 900].map(|count| (policy.resize(&[count]), learn_blind(&policy, 1000)).1);
    assert!(2 * many <= 3 * few, "{few} and {many}");
}

#[test]
fn a_system_without_a_count_gets_its_plain_model() {
    let target = targets::example("debounce").with_whole_delays(true);
    let [plain, counting] = [blind(&target), settings(&target)]
        .map(|settings| learn(&settings, History::default(), &mut teacher(&target)).unwrap());
    assert_eq!(counting.model, plain.model);
}

#[test]
fn a_run_that_has_met_a_large_count_goes_on_with_its_answers() {
    let mut policy = counter_targets::example("fixed-window");
    policy.resize(&[190]);
    let target = automaton(&policy);
    let mut first = teacher(&target);
    let failure = learn(&blind(&target), History::default(), &mut first).unwrap_err();
    assert!(matches!(failure, Failure::LargeCount(_)), "{failure}");
    let mut second = teacher(&target);
    assert_right(&target, &learn(&settings(&target), first.history(), &mut second).unwrap(), "across");
    assert!(first.words.is_disjoint(&second.words));
}

#[test]
fn an_interrupted_run_is_resumed_on_the_same_path() {
    let target = automaton(&small("lockout"));
    let (settings, mut unbroken) = (settings(&target), teacher(&target));
    let expected = learn(&settings, History::default(), &mut unbroken).unwrap();
    let mut broken = teacher(&target);
    broken.most_runs = unbroken.runs.len() / 2;
    assert!(matches!(learn(&settings, History::default(), &mut broken), Err(Failure::Interrupted(_))));
    broken.most_runs = usize::MAX;
    assert_eq!(learn(&settings, broken.history(), &mut broken).unwrap().model, expected.model);
    assert_eq!((broken.words, broken.runs.len()), (unbroken.words, unbroken.runs.len()));
}

#[test]
fn words_keep_to_the_bounds_and_the_result_says_how_far_they_looked() {
    let target = automaton(&small("fixed-window"));
    let (mut settings, mut testing, mut teacher) = (settings(&target), Testing::default(), teacher(&target));
    (testing.horizon, settings.limits.word_events) = (Some(100_000), 100);
    settings.checking = Checking::Testing(testing);
    let learned = learn(&settings, History::default(), &mut teacher).unwrap();
    assert_eq!(learned.model.compare(&target).unwrap().difference, None);
    assert!(teacher.words.iter().all(|word| word.len() <= 100));
    assert!(teacher.words.iter().flatten().all(|input| input.delay <= Delay::whole(100_000)));
    let letters = |word: &InputWord| word.iter().filter(|input| input.letter.is_some()).count() as u64;
    let coverage = learned.coverage.unwrap();
    assert_eq!((Some(coverage.count), coverage.horizon), (teacher.words.iter().map(letters).max(), 100_000));
    assert!(
        learned.warnings.iter().any(|warning| warning.contains("`limits.word_events`")),
        "{:?}",
        learned.warnings
    );
}

#[test]
fn a_backlog_without_a_cap_is_named_at_once() {
    let mut policy = counter_targets::example("queue");
    policy.resize(&[1_000_000]);
    let target = automaton(&policy);
    let mut teacher = teacher(&target);
    let failure = learn(&settings(&target), History::default(), &mut teacher).unwrap_err().to_string();
    assert!(failure.contains("backlog") && failure.contains("Cap it"), "{failure}");
    assert!(teacher.words.len() < 20);
}

#[test]
fn counters_need_outputs() {
    let settings = Settings::new(Alphabet::new(["a"]).unwrap(), Observe::Verdicts).with_counters(COUNT);
    let failure = learn(&settings, History::default(), &mut |_: &InputWord| true).unwrap_err();
    assert!(failure.to_string().contains("needs a system with outputs"), "{failure}");
}

#[test]
#[ignore = "searches for some seconds before it gives up"]
fn a_weighted_window_gets_no_model() {
    let mut limiter = |word: &InputWord| {
        let mut counts = std::collections::HashMap::<u64, u64>::new();
        reactions(word, |_, now| {
            let (period, into) = (now as u64 / 60_000, now as u64 % 60_000);
            let earlier = period.checked_sub(1).and_then(|period| counts.get(&period).copied()).unwrap_or(0);
            let count = counts.entry(period).or_default();
            let is_allowed = earlier * (60_000 - into) / 60_000 + *count < 100;
            *count += u64::from(is_allowed);
            if is_allowed { "allow" } else { "deny" }.to_owned()
        })
    };
    let settings = Settings::new(Alphabet::new(["get"]).unwrap(), Observe::Outputs).with_counters(COUNT);
    let failure = learn(&settings, History::default(), &mut limiter).unwrap_err();
    assert!(failure.to_string().contains("weighted window"), "{failure}");
}

fn verified(model: &Automaton, system: &Automaton) -> Verification {
    verify(&settings(model), model, History::default(), &mut teacher(system)).unwrap()
}

#[test]
fn a_model_passes_against_itself_with_every_point_tried() {
    for name in ["breaker", "throttle", "token-bucket", "two-limits"] {
        let model = automaton(&small(name));
        let Verification::Passed(coverage) = verified(&model, &model) else { panic!("{name} failed") };
        assert_eq!((coverage.points_tried, &coverage.warnings[..]), (coverage.points, &[][..]), "{name}");
    }
}

#[test]
fn verifying_catches_each_mutant_with_a_short_word() {
    for name in ["batcher", "lockout", "sliding-log"] {
        let (policy, mut kinds) = (small(name), HashSet::new());
        let model = automaton(&policy);
        for mutant in policy.mutants() {
            let (system, case) = (automaton(&mutant), format!("{name}: {}", mutant.description));
            match verified(&model, &system) {
                Verification::Failed(mismatch) => {
                    assert_ne!(
                        model.run(&mismatch.word).unwrap(),
                        system.run(&mismatch.word).unwrap(),
                        "{case}"
                    );
                    assert!(
                        mismatch.word.len() <= 30,
                        "{case}: {}",
                        describe_inputs(&mismatch.word, model.alphabet())
                    );
                    kinds.insert(mutant.description);
                }
                Verification::Passed(_) => {
                    assert_eq!(model.compare(&system).unwrap().difference, None, "{case}")
                }
            }
        }
        assert!(kinds.len() >= 5, "{name}: {kinds:?}");
    }
}

#[test]
fn verifying_finds_a_slower_limit_that_the_model_lacks() {
    let (mut fast, both) = (counter_targets::example("two-limits"), small("two-limits"));
    fast.resize(&[12, 1_000_000]);
    let Verification::Failed(mismatch) = verified(&automaton(&fast), &automaton(&both)) else {
        panic!("it passed")
    };
    assert!(mismatch.word.len() > 150);
}

#[test]
fn a_threshold_that_no_word_can_reach_is_warned_of() {
    let mut policy = counter_targets::example("pool");
    policy.resize(&[1_000_000]);
    let model = automaton(&policy);
    let Verification::Passed(coverage) = verified(&model, &model) else { panic!("it failed") };
    assert!(
        coverage.points_tried < coverage.points && coverage.warnings[0].contains("tried only"),
        "{coverage:?}"
    );
}
