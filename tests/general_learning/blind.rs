//! Learning with the built-in tests, given nothing but the alphabet.

use serde_json::json;
use ticklearn::automata::general::{Automaton, Observe};
use ticklearn::formats::read_any_model;
use ticklearn::learn::general::{Checking, History, Learned, Settings, Stopped, Teacher, Testing, learn};
use ticklearn::learn::{Interruption, Query};
use ticklearn::time::{Alphabet, Delay, InputWord, Reply};

use crate::targets::{Shape, example, scaled};
use crate::teacher::{ExactTeacher, Style, blind};
use crate::{assert_same, reactions, with_words, word};

fn learn_with(settings: &Settings, target: &Automaton) -> (Learned, ExactTeacher) {
    let mut teacher = ExactTeacher::new(target, Style::Shortest, 0);
    (learn(settings, History::default(), &mut teacher).unwrap(), teacher)
}

fn assert_learned_with_defaults(name: &str) {
    let target = example(name);
    let (learned, teacher) = learn_with(&blind(&target), &target);
    assert_same(&target, &learned.model, name);
    assert_eq!(learned.warnings, [""; 0], "{name}");
    assert!(teacher.words.len() <= 2000, "{name} took {} words", teacher.words.len());
    let coverage = learned.coverage.unwrap();
    assert_eq!(coverage.points_tried, coverage.points, "{name}");
    // A timer that fires for ever ends a wait after 100,000 turns.
    let horizon = if coverage.periodic_horizon.is_some() { 99_000 } else { 1_000_000_000 };
    assert!(coverage.horizon >= horizon && coverage.spot_checks > 0, "{name}: {coverage:?}");
}

#[test]
fn timeouts_and_guards_are_found() {
    ["debounce", "breaker", "keepalive"].into_iter().for_each(assert_learned_with_defaults);
}

#[test]
fn a_second_clock_is_found() {
    ["debounce-max-wait", "session"].into_iter().for_each(assert_learned_with_defaults);
}

#[test]
fn a_silent_period_is_found() {
    ["fixed-window", "token-bucket"].into_iter().for_each(assert_learned_with_defaults);
}

#[test]
fn two_timers_that_repeat_side_by_side_do_not_pass_for_a_count() {
    let model = json!({
        "observe": "outputs",
        "alphabet": ["a", "b", "c"],
        "clocks": ["x", "y"],
        "initial": "idle",
        "states": [{"name": "idle"}, {"name": "one"}, {"name": "two"}],
        "transitions": [
            {"from": "idle", "letter": "a", "reset": ["x"], "to": "one"},
            {"from": "one", "timeout": {"x": 3}, "output": "ping", "reset": ["x"], "to": "one"},
            {"from": "one", "letter": "b", "reset": ["y"], "to": "two"},
            {"from": "two", "timeout": {"x": 3}, "output": "ping", "reset": ["x"], "to": "two"},
            {"from": "two", "timeout": {"y": 3}, "output": "flush", "reset": ["y"], "to": "two"},
        ],
    });
    let target = read_any_model(model.to_string().as_bytes()).unwrap().into_automaton();
    assert_same(&target, &learn_with(&blind(&target), &target).0.model, "two timers");
}

#[test]
fn a_timeout_of_a_thousand_million_units_is_found() {
    let target = scaled(&example("debounce"), 3_333_333).with_whole_delays(true);
    assert_same(&target, &learn_with(&blind(&target), &target).0.model, "debounce");
}

#[test]
fn systems_with_verdicts_are_learned() {
    for seed in 0..3 {
        let target = Shape::verdicts(3, 2, 6).random(seed);
        let (learned, _) = learn_with(&with_words(blind(&target), 1500), &target);
        assert_same(&target, &learned.model, &format!("seed {seed}"));
    }
}

#[test]
fn a_location_that_is_left_only_at_an_exact_time_is_found() {
    // Only words of two events are accepted, and only if the second comes exactly 7 units after the first.
    let mut system = |word: &InputWord| matches!(&word[..], [_, second] if second.delay == Delay::whole(7));
    let settings = Settings::new(Alphabet::new(["a"]).unwrap(), Observe::Verdicts);
    let model = learn(&settings, History::default(), &mut system).unwrap().model;
    assert_eq!((model.locations().len(), model.constant()), (3, 7));
}

#[test]
fn a_periodic_timer_fires_no_more_often_than_the_manual_says() {
    for seed in 0..4 {
        let target = Shape { timeouts: 1.0, ..Shape::outputs(2, 2, 2) }.random(seed);
        let (_, teacher) = learn_with(&with_words(blind(&target), 100), &target);
        assert!((1..=17_000).contains(&teacher.most_timeouts), "seed {seed}: {}", teacher.most_timeouts);
    }
}

#[test]
fn a_given_number_of_words_is_asked_in_the_last_round() {
    let target = example("button");
    let (learned, teacher) = learn_with(&with_words(blind(&target), 150), &target);
    let coverage = learned.coverage.unwrap();
    assert_eq!((coverage.words, coverage.stopped), (150, Stopped::WordLimit));
    assert_eq!(teacher.words.len() - teacher.words_until_last_round, 150);
}

#[test]
fn too_few_words_give_a_warning() {
    let target = Shape::outputs(6, 3, 0).random(1);
    let (learned, _) = learn_with(&with_words(blind(&target), 0), &target);
    assert!(
        learned.warnings.iter().any(|warning| warning.contains("The tests tried only 0 of")),
        "{:?}",
        learned.warnings
    );
}

#[test]
fn a_given_horizon_bounds_the_search() {
    let target = example("breaker");
    let (mut settings, mut testing) = (blind(&target), Testing::default());
    (testing.horizon, testing.words) = (Some(20), Some(100));
    settings.checking = Checking::Testing(testing);
    let (learned, _) = learn_with(&settings, &target);
    assert_eq!((learned.model.constant(), learned.coverage.unwrap().horizon), (0, 20));
}

#[test]
fn idle_letters_and_the_lack_of_timing_give_warnings() {
    let settings =
        with_words(Settings::new(Alphabet::new(["ping", "unplugged"]).unwrap(), Observe::Outputs), 60);
    let mut system = |word: &InputWord| {
        let mut reactions = reactions(word, |letter, _| letter.to_string());
        reactions.iter_mut().for_each(|reaction| _ = reaction.output.take_if(|output| output == "1"));
        reactions
    };
    let warnings = learn(&settings, History::default(), &mut system).unwrap().warnings;
    assert!(warnings[0].starts_with("The letter \"unplugged\" never does anything."), "{warnings:?}");
    assert!(warnings[1].starts_with("No timing was found"), "{warnings:?}");
}

#[test]
fn an_example_leads_to_what_cannot_be_found_blind() {
    const CODE: [usize; 12] = [2, 0, 1, 1, 2, 0, 0, 2, 1, 0, 2, 2];
    let mut lock = |word: &InputWord| word.iter().filter_map(|input| Some(input.letter?.index())).eq(CODE);
    let mut settings =
        with_words(Settings::new(Alphabet::new(["0", "1", "2"]).unwrap(), Observe::Verdicts), 200);
    let warnings = learn(&settings, History::default(), &mut lock).unwrap().warnings;
    assert!(warnings[0].contains("are in no accepted word"), "{warnings:?}");

    settings.examples = vec![word(&CODE.map(|digit| format!("1 {digit}")).join(", "), &settings.alphabet)];
    assert_eq!(
        learn(&settings, History::default(), &mut lock).unwrap().model.locations().len(),
        CODE.len() + 1
    );
}

struct Watched {
    system: ExactTeacher,
    progress: Vec<(u64, u64)>,
}

impl Teacher for Watched {
    fn run(&mut self, queries: &[Query<InputWord>]) -> Result<Vec<Reply>, Interruption> {
        self.system.run(queries)
    }

    fn tested(&mut self, passed: u64, planned: u64) {
        self.progress.push((passed, planned));
    }
}

#[test]
fn tests_fill_the_rigs_and_report_their_progress() {
    let target = example("debounce");
    let mut settings = with_words(blind(&target), 160);
    settings.concurrency = 16;
    let mut teacher =
        Watched { system: ExactTeacher::new(&target, Style::Shortest, 0), progress: Vec::new() };
    learn(&settings, History::default(), &mut teacher).unwrap();
    let last_round = teacher.progress.iter().rposition(|&(passed, _)| passed == 0).unwrap();
    let steps = &teacher.progress[last_round..];
    // The probes come one at a time, and the batches on either side of them are cut to fit.
    assert!(steps.windows(2).filter(|pair| pair[1].0 < pair[0].0 + 16).count() <= 3, "{steps:?}");
    assert_eq!(steps.last(), Some(&(160, 160)));
}
