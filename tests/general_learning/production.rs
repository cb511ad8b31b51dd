//! Systems at the sizes that people run: each is learned right, or ends soon with its true cause.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ticklearn::automata::general::{Automaton, Observe};
use ticklearn::learn::general::{
    Checking, Failure, History, Learned, Settings, Teacher, Testing, Verification, learn, verify,
};
use ticklearn::learn::{Interruption, Query};
use ticklearn::time::{Alphabet, Delay, InputWord, Reaction, Reply, TimedOutput};

use crate::policies::{Expiry, batcher, heartbeat, queue, quota_behind_a_rate, window};
use crate::targets::{Shape, example};
use crate::teacher::{ExactTeacher, Style, blind};
use crate::{assert_same, reactions};

fn learn_blind(target: &Automaton) -> (Result<Learned, Failure>, ExactTeacher) {
    let mut teacher = ExactTeacher::new(target, Style::Shortest, 0);
    (learn(&blind(target), History::default(), &mut teacher), teacher)
}

#[track_caller]
fn assert_learned_without_doubt(target: &Automaton, case: &str) -> Learned {
    let learned = learn_blind(target).0.unwrap_or_else(|failure| panic!("{case}: {failure}"));
    assert_same(target, &learned.model, case);
    assert_eq!(learned.warnings, [""; 0], "{case}");
    learned
}

/// The failure of a system with one letter and whole delays, which must come within 500 distinct words.
#[track_caller]
fn failure_of(letter: &str, mut system: impl FnMut(&InputWord) -> Vec<Reaction>) -> Failure {
    let mut settings = Settings::new(Alphabet::new([letter]).unwrap(), Observe::Outputs);
    (settings.whole_delays, settings.limits.queries) = (true, 500);
    learn(&settings, History::default(), &mut system).map(|learned| learned.model).unwrap_err()
}

#[track_caller]
fn assert_says(text: impl ToString, parts: &[&str]) {
    let text = text.to_string();
    assert!(parts.iter().all(|part| text.contains(part)), "{text}");
}

#[test]
fn an_expiry_behind_a_heartbeat_is_learned() {
    for expiry in [Expiry::Refusal, Expiry::RefusalAfterLogin, Expiry::Notice] {
        for only_when_idle in [false, true] {
            let case = format!("{expiry:?}, only when idle: {only_when_idle}");
            assert_learned_without_doubt(&heartbeat(10, only_when_idle, 3605, expiry), &case);
        }
    }
}

#[test]
fn a_queue_is_learned_to_its_end_or_named_with_its_length() {
    for (places, period) in [(12, 100), (40, 1000)] {
        let target = queue(places, period);
        match learn_blind(&target).0 {
            Ok(learned) => assert_same(&target, &learned.model, "a queue"),
            Err(failure) => assert_says(failure, &[&format!("full at about {places}"), "`counters`"]),
        }
    }
}

#[test]
fn a_large_count_is_named_with_the_event_that_shows_it() {
    let cases = [
        (window(200, 60_000), "changes at \"get\" number 201."),
        (window(5000, 60_000), "changes at \"get\" number 5,001."),
        (quota_behind_a_rate(2, 2000), "changes at \"get\" number 2,001."),
        (quota_behind_a_rate(10, 1000), "changes at \"get\" number 1,001."),
        (batcher(5000, 1000), "changes at \"add\" number 5,000."),
        (queue(300, 1000), "it is full at about 300"),
    ];
    for (target, finding) in cases {
        let (result, teacher) = learn_blind(&target);
        let Err(Failure::LargeCount(detail)) = result else { panic!("{finding}: {result:?}") };
        assert_says(detail, &[finding, "`counters`"]);
        assert!(teacher.words.len() <= 500, "{finding}: {} words", teacher.words.len());
    }
}

#[test]
fn a_backlog_without_a_cap_is_named() {
    let throttle = |word: &InputWord| {
        let (mut now, mut free, mut due) = (0, 0, std::collections::VecDeque::new());
        let react = |input: &ticklearn::time::Input| {
            let (start, mut reaction) = (now, Reaction::default());
            now += input.delay.to_f64() as u64;
            while let Some(time) = due.pop_front_if(|time: &mut u64| *time <= now) {
                reaction
                    .timeouts
                    .push(TimedOutput { after: Delay::whole(time - start), output: "run".into() });
            }
            if input.letter.is_some() {
                if free <= now {
                    reaction.output = Some("run".into())
                } else {
                    due.push_back(free)
                }
                free = free.max(now) + 1010;
            }
            reaction
        };
        word.iter().map(react).collect()
    };
    assert_says(failure_of("call", throttle), &["\"call\" adds to a backlog", "without bound", "Cap it"]);
}

#[test]
fn jitter_is_named_with_its_range() {
    let random = &mut ChaCha8Rng::seed_from_u64(0);
    let retrying = |word: &InputWord| {
        let (mut now, mut due) = (0, None);
        let react = |input: &ticklearn::time::Input| {
            let start = now;
            now += input.delay.to_f64() as u64;
            let fired = due.take_if(|time: &mut u64| *time <= now);
            let retry = |time| TimedOutput { after: Delay::whole(time - start), output: "retry".into() };
            due = due.or(input.letter.map(|_| now + random.random_range(500..600)));
            Reaction { timeouts: fired.map(retry).into_iter().collect(), output: None }
        };
        word.iter().map(react).collect()
    };
    let failure = failure_of("fail", retrying);
    assert!(matches!(failure, Failure::Nondeterministic { .. }), "{failure}");
    assert_says(failure, &["only the moment of a timeout varies", "\"retry\" came between 5", " and 5"]);
}

#[test]
fn rounding_at_a_boundary_is_named() {
    let lease = |word: &InputWord| {
        let mut since = None;
        reactions(word, |_, now| {
            let is_free = since.is_none_or(|since: f64| now / 1000.0 - since >= 0.3);
            since = if is_free { Some(now / 1000.0) } else { since };
            if is_free { "taken" } else { "busy" }.to_owned()
        })
    };
    assert_says(failure_of("take", lease), &["rounding errors at the boundary of 300"]);
}

#[test]
fn the_coverage_claims_only_what_words_did() {
    for target in [example("debounce"), heartbeat(10, false, 100_000_000, Expiry::Refusal)] {
        let (result, teacher) = learn_blind(&target);
        let coverage = result.unwrap().coverage.unwrap();
        let longest_wait = teacher.words.iter().flatten().map(|input| input.delay.to_f64() as u32).max();
        assert_eq!(Some(coverage.horizon), longest_wait);
        let longest_word = teacher.words.iter().map(Vec::len).max().unwrap() as u64;
        assert!((9900..=longest_word).contains(&coverage.count), "{coverage}");
        assert!(teacher.events <= 150_000 && teacher.most_timeouts <= 17_000, "{} events", teacher.events);
    }
}

#[test]
fn a_horizon_that_a_timer_keeps_the_tests_from_crossing_gives_a_warning() {
    let target = heartbeat(10, false, 900_000, Expiry::Refusal);
    let (mut settings, mut testing) = (blind(&target), Testing::default());
    testing.horizon = Some(1_000_000);
    settings.checking = Checking::Testing(testing);
    let learned = learn(&settings, History::default(), &mut ExactTeacher::new(&target, Style::Shortest, 0));
    assert_says(&learned.unwrap().warnings[0], &["A timer keeps firing", "only 159,99"]);
}

/// A system that cannot take long words.
struct Limited {
    system: ExactTeacher,
    refused: usize,
}

impl Teacher for Limited {
    fn run(&mut self, queries: &[Query<InputWord>]) -> Result<Vec<Reply>, Interruption> {
        assert!(queries.iter().all(|query| query.word.len() <= 3000), "a long word was not optional");
        self.system.run(queries)
    }

    fn try_run(&mut self, query: &Query<InputWord>) -> Result<Result<Reply, String>, Interruption> {
        self.refused += usize::from(query.word.len() > 3000);
        if query.word.len() > 3000 { Ok(Err("too large".into())) } else { self.system.try_run(query) }
    }
}

#[test]
fn a_word_that_is_too_much_for_the_system_is_shortened_with_a_warning() {
    let limited = |target| Limited { system: ExactTeacher::new(target, Style::Shortest, 0), refused: 0 };
    let (target, counting) = (example("breaker"), window(2000, 1000));
    let mut teacher = limited(&target);
    let learned = learn(&blind(&target), History::default(), &mut teacher).unwrap();
    assert_same(&target, &learned.model, "breaker");
    assert_eq!((learned.warnings.len(), teacher.refused), (1, 1));
    assert_says(&learned.warnings[0], &["Counts were looked for only up to 2,4", "too large"]);

    let failure = learn(&blind(&counting), History::default(), &mut limited(&counting)).unwrap_err();
    assert_says(failure, &["number 2,001"]);
}

#[test]
fn verifying_finds_what_lies_far_out() {
    let cases = [
        (window(2, 1000), quota_behind_a_rate(2, 1500), 1501),
        (heartbeat(10, false, 1_000_000, Expiry::Refusal), heartbeat(10, false, 3600, Expiry::Refusal), 1),
        (heartbeat(10, false, 90_000, Expiry::Refusal), heartbeat(10, false, 90_001, Expiry::Refusal), 1),
    ];
    for (model, system, events) in cases {
        let mut teacher = ExactTeacher::new(&system, Style::Shortest, 0);
        let verification = verify(&blind(&model), &model, History::default(), &mut teacher).unwrap();
        let Verification::Failed(mismatch) = verification else { panic!("{verification:?}") };
        assert_eq!(mismatch.word.len(), events);
    }
}

/// Each has a guard that shows only with clock values which the usual way to its location does not give.
#[test]
fn faults_in_the_corners_of_the_clock_values_are_found() {
    let two_clocks = Shape::outputs(6, 3, 10).with_clocks(2).at_most(11).random(11);
    for (seed, target) in [(11, two_clocks), (0, Shape::outputs(14, 4, 20).random(0))] {
        let (mut settings, mut teacher) = (blind(&target), ExactTeacher::new(&target, Style::Shortest, 0));
        settings.seed = seed;
        assert_same(&target, &learn(&settings, History::default(), &mut teacher).unwrap().model, "corners");
    }
}
