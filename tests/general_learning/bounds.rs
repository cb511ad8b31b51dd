//! No word waits longer than the horizon, or has more events than the limit.

use ticklearn::automata::general::Automaton;
use ticklearn::learn::general::{Checking, Failure, History, Settings, Testing, Verification, learn, verify};
use ticklearn::time::Delay;

use crate::odd::chain;
use crate::targets::{Shape, example, examples};
use crate::teacher::{ExactTeacher, Style, blind, with_teacher};
use crate::{assert_same, word};

fn with_horizon(mut settings: Settings, horizon: u32) -> Settings {
    let mut testing = Testing::default();
    testing.horizon = Some(horizon);
    settings.checking = Checking::Testing(testing);
    settings
}

fn longest_delay(teacher: &ExactTeacher) -> Delay {
    teacher.words.iter().flatten().map(|input| input.delay.clone()).max().unwrap()
}

/// Learns a target right, and checks every word's length and the waits of the last tests. It says whether an earlier
/// word waited past the horizon although the target has no period.
fn learn_within(target: &Automaton, horizon: u32, events: usize, case: &str) -> bool {
    let mut settings = with_horizon(blind(target), horizon);
    settings.limits.word_events = events;
    let mut teacher = ExactTeacher::new(target, Style::Shortest, 0);
    teacher.per_event = true;
    let learned =
        learn(&settings, History::default(), &mut teacher).unwrap_or_else(|why| panic!("{case}: {why}"));
    assert_same(target, &learned.model, case);
    let horizon = Delay::whole(horizon.into());
    let last_tests = teacher.runs.iter().rev().take(200);
    assert!(last_tests.flat_map(|(word, _)| word).all(|input| input.delay <= horizon), "{case}");
    assert!(teacher.words.iter().all(|word| word.len() <= events), "{case}");
    // A hypothesis may have a multiple of a period as its constant until the period is found.
    let is_periodic = target.edges().iter().any(|edge| edge.timeout().is_some() && edge.output.is_none());
    !is_periodic && longest_delay(&teacher) > horizon
}

#[test]
fn the_examples_are_learned_within_tight_bounds() {
    for (name, target) in examples() {
        let horizon = 2 * target.constant() + 4;
        let has_waited_longer = learn_within(&target.with_whole_delays(horizon > 20), horizon, 40, &name);
        assert!(!has_waited_longer, "{name}");
    }
}

#[test]
fn random_targets_are_learned_within_tight_bounds() {
    let mut longer_waits = Vec::new();
    for seed in 0..24 {
        let shape = if seed % 3 == 0 { Shape::verdicts(3, 2, 8) } else { Shape::outputs(5, 3, 8) };
        let target = shape.at_most(seed).random(seed).with_whole_delays(seed % 2 == 0);
        longer_waits.extend(learn_within(&target, 10, 16, &format!("seed {seed}")).then_some(seed));
    }
    // A mistaken constant lengthens the waits for as long as a hypothesis has it, which must be rare.
    assert!(longer_waits.len() <= 2, "seeds {longer_waits:?}");
}

#[test]
fn an_example_that_waits_longer_extends_the_horizon() {
    let target = example("debounce");
    let mut settings = with_horizon(blind(&target), 40);
    settings.examples = vec![word("0 call, 400", target.alphabet())];
    let mut teacher = ExactTeacher::new(&target, Style::Shortest, 0);
    assert_same(&target, &learn(&settings, History::default(), &mut teacher).unwrap().model, "debounce");
    assert!(longest_delay(&teacher) <= Delay::whole(402));
}

#[test]
fn a_counterexample_past_the_limit_on_events_is_not_sent() {
    let target = chain(30);
    let (mut settings, mut teacher) = (with_teacher(&target), ExactTeacher::new(&target, Style::Shortest, 0));
    settings.limits.word_events = 20;
    let failure = learn(&settings, History::default(), &mut teacher).unwrap_err();
    assert!(
        matches!(&failure, Failure::LimitReached(why) if why.contains("`limits.word_events`")),
        "{failure}"
    );
    assert!(teacher.words.iter().all(|word| word.len() <= 20));
}

#[test]
fn verifying_counts_the_points_that_no_word_can_reach() {
    let model = chain(60);
    let (mut settings, mut teacher) = (blind(&model), ExactTeacher::new(&model, Style::Shortest, 0));
    settings.limits.word_events = 42;
    let verification = verify(&settings, &model, History::default(), &mut teacher).unwrap();
    let Verification::Passed(coverage) = verification else { panic!("{verification:?}") };
    assert_eq!((coverage.points_tried, coverage.points), (40, 60));
    assert!(teacher.words.iter().all(|word| word.len() <= 42));
}
