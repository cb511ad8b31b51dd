//! Systems outside the class, and teachers that are wrong.

use ticklearn::automata::Witness;
use ticklearn::learn::{
    Answer, Checking, Failure, History, Interruption, Query, Round, Settings, Teacher, learn,
};
use ticklearn::time::{Alphabet, Delay, Event, MAX_CONSTANT, Word, half, small};

use crate::restarting::Restarting;
use crate::system::System;
use crate::{ALGORITHMS, duration, targets, tested, word};

/// The failure, and the number of runs that it took.
fn refusal(settings: &Settings, accepts: impl Fn(&[Event]) -> bool) -> (Failure, usize) {
    let mut runs = 0;
    let mut system = |word: &Word| {
        runs += 1;
        accepts(word)
    };
    let failure = learn(settings, History::default(), &mut system).unwrap_err();
    (failure, runs)
}

fn assert_sound(witness: &Witness, accepts: impl Fn(&[Event]) -> bool, form: impl Fn(&[Event]) -> Word) {
    assert!(accepts(&witness.accepted) && !accepts(&witness.rejected), "{witness:?}");
    assert_eq!(form(&witness.accepted), form(&witness.rejected));
}

fn light_and_press() -> Alphabet {
    Alphabet::new(["light", "press"]).unwrap()
}

/// One press, and the light less than 2 later.
fn once(word: &[Event]) -> bool {
    matches!(word, [press, light] if press.letter > light.letter && light.delay < Delay::whole(2))
}

/// Each event comes less than 2 after the last press, but the first is a press at any time.
fn idle_timer(word: &[Event]) -> bool {
    let since_press = |at: usize| {
        word[..at]
            .iter()
            .rposition(|event| event.letter.index() == 1)
            .map(|press| duration(&word[press + 1..=at]))
    };
    (0..word.len())
        .all(|at| since_press(at).map_or(word[at].letter.index() == 1, |time| time < Delay::whole(2)))
}

#[test]
fn a_timer_that_restarts_at_any_moment_is_named_soon() {
    for (accepts, k, seed) in
        (0..12).map(|case| ([once, idle_timer][case % 2], [None, Some(2), Some(4)][case % 3], case))
    {
        let mut settings = tested(&light_and_press(), k);
        settings.seed = seed as u64;
        let (failure, runs) = refusal(&settings, accepts);
        let Failure::NotIntegerReset { witness, detail } = failure else { panic!("case {seed}: {failure}") };
        assert_sound(&witness, accepts, half);
        assert!(witness.accepted.len() == 2 && runs < 2000, "case {seed}: {witness:?} after {runs} runs");
        assert!(detail.contains(r#"Event 1 ("press") seems to restart a timer"#), "{detail}");
        assert!(detail.contains(r#"Resume with `"class": "general"`"#), "{detail}");
    }
}

/// The runs that it takes to refuse a system with the default settings.
fn runs_to_refuse(alphabet: &Alphabet, answer: impl Fn(&[Event]) -> Answer) -> usize {
    let mut runs = 0;
    let outcome = learn(&Settings::new(alphabet.clone()), History::default(), &mut |word: &Word| {
        runs += 1;
        answer(word)
    });
    let Err(Failure::NotIntegerReset { witness, .. }) = outcome else { panic!("{outcome:?}") };
    assert_sound(&witness, |word| answer(word).accepted(), half);
    runs
}

#[test]
fn systems_whose_timers_all_restart_are_refused_within_2000_runs_with_either_kind_of_verdict() {
    let seeded = (0..12).map(|seed| Restarting::random([1, 1, 30][seed as usize % 3], seed));
    for (case, system) in seeded.enumerate() {
        for per_event in [false, true] {
            let runs = runs_to_refuse(&system.alphabet, |word| system.answer(word, per_event));
            assert!(runs < 2000, "case {case}: {runs} runs");
        }
    }
}

/// The verdict after each event of a trigger that must wait between its steps.
fn trigger(word: &[Event]) -> Vec<bool> {
    let (mut location, mut clock) = ("idle", 0.0);
    let mut step = |event: &Event| {
        clock += event.delay.to_f64();
        (location, clock) = match (location, ["arm", "fire", "stop"][event.letter.index()]) {
            ("idle", "arm") if clock > 4.0 => ("armed", 0.0),
            ("armed", "fire") if clock > 3.0 => ("fired", 0.0),
            ("fired", "arm") if clock >= 2.0 => ("armed", 0.0),
            ("fired", "stop") if clock > 2.0 => ("rest", clock),
            ("rest", "stop") if clock > 1.0 => ("idle", 0.0),
            _ => ("broken", 0.0),
        };
        ["idle", "fired", "rest"].contains(&location)
    };
    word.iter().map(&mut step).collect()
}

#[test]
fn timers_with_only_lower_bounds_are_refused_within_2000_runs_with_either_kind_of_verdict() {
    for per_event in [false, true] {
        let answer = |word: &[Event]| match per_event && !word.is_empty() {
            true => Answer::PerEvent(trigger(word)),
            false => trigger(word).last().copied().unwrap_or(true).into(),
        };
        let runs = runs_to_refuse(&Alphabet::new(["arm", "fire", "stop"]).unwrap(), answer);
        assert!(runs < 2000, "{runs} runs");
    }
}

#[test]
fn an_idle_timeout_of_a_day_is_refused_with_a_witness_and_not_for_its_size() {
    let stays_awake = |word: &[Event]| word.iter().all(|event| event.delay < Delay::whole(86_400)).into();
    assert!(runs_to_refuse(&Alphabet::new(["hit"]).unwrap(), stays_awake) < 500);
}

/// Has an equivalence check, which the learner never gets to.
struct StairLight(usize);

impl Teacher for StairLight {
    fn membership(&mut self, queries: &[Query]) -> Result<Vec<Answer>, Interruption> {
        self.0 += queries.len();
        let answer = |word: &Word| {
            let (mut since_press, mut is_right) = (f64::INFINITY, true);
            let verdicts = word.iter().map(|event| {
                since_press += event.delay.to_f64();
                match ["off", "on", "press"][event.letter.index()] {
                    "press" => since_press = 0.0,
                    seen => is_right &= (seen == "on") == (since_press < 7.0),
                }
                is_right
            });
            if word.is_empty() { true.into() } else { Answer::PerEvent(verdicts.collect()) }
        };
        Ok(queries.iter().map(|query| answer(&query.word)).collect())
    }
}

#[test]
fn a_restarting_timer_is_refused_soon_even_with_a_teacher_and_a_k() {
    let mut settings = Settings::new(Alphabet::new(["off", "on", "press"]).unwrap());
    (settings.k, settings.checking) = (Some(8), Checking::Teacher);
    let mut system = StairLight(0);
    let failure = learn(&settings, History::default(), &mut system).unwrap_err();
    assert!(
        matches!(failure, Failure::NotIntegerReset { .. }) && system.0 < 5000,
        "{} runs: {failure}",
        system.0
    );
}

#[test]
fn a_witness_is_looked_for_before_a_limit_is_blamed() {
    let mut settings = tested(&light_and_press(), None);
    settings.limits.rounds = 3;
    let (failure, _) = refusal(&settings, once);
    assert!(matches!(failure, Failure::NotIntegerReset { .. }), "{failure}");
}

#[test]
fn tests_go_past_k() {
    let accepts = |word: &[Event]| duration(word) <= Delay::whole(5);
    for algorithm in ALGORITHMS {
        let mut settings = tested(&Alphabet::new(["a"]).unwrap(), Some(3));
        settings.algorithm = algorithm;
        let (Failure::KTooSmall { k: 3, witness, .. }, _) = refusal(&settings, accepts) else {
            panic!("{algorithm:?}")
        };
        assert_sound(&witness, accepts, |word| small(word, 3));
    }
}

#[test]
fn a_window_on_the_wall_clock_fits_no_k_and_stops_soon() {
    for (period, open, every_event) in
        [(1, 1, false), (10, 10, false), (7, 6, true), (60, 30, true), (24, 16, false), (3600, 1200, true)]
    {
        let in_window = |word: &[Event]| (2.0 * duration(word).to_f64()).ceil() as u64 % (2 * period) < open;
        let accepts = |word: &[Event]| {
            if every_event {
                (1..=word.len()).all(|events| in_window(&word[..events]))
            } else {
                word.len() == 1 && in_window(word)
            }
        };
        // Rounding half units up would be no property of the time unit's regions.
        let accepts = |word: &[Event]| accepts(&half(word));
        let (failure, runs) = refusal(&tested(&Alphabet::new(["a"]).unwrap(), None), accepts);
        let Failure::KTooSmall { k: MAX_CONSTANT, witness, detail } = failure else {
            panic!("period {period}: {failure}")
        };
        assert_sound(&witness, accepts, |word| small(word, MAX_CONSTANT));
        assert!(detail.contains("wall clock") && runs < 5000, "period {period}: {runs} runs");
    }
}

#[test]
fn rounding_in_an_adapter_is_pointed_out() {
    let alphabet = Alphabet::new(["a"]).unwrap();
    let mut settings = tested(&alphabet, Some(1));
    settings.examples = vec![word(&"0.1 a,".repeat(10), &alphabet)];
    let (failure, _) =
        refusal(&settings, |word| word.iter().map(|event| event.delay.to_f64()).sum::<f64>() < 1.0);
    assert!(
        matches!(&failure, Failure::NotIntegerReset { detail, .. } if detail.contains("float")),
        "{failure}"
    );
}

/// Gives one word as its counterexample, whatever the hypothesis.
struct Stubborn(System, Word);

impl Teacher for Stubborn {
    fn membership(&mut self, queries: &[Query]) -> Result<Vec<Answer>, Interruption> {
        self.0.membership(queries)
    }

    fn equivalence(&mut self, _: &Round) -> Result<Option<Word>, Interruption> {
        Ok(Some(self.1.clone()))
    }
}

#[test]
fn a_false_counterexample_ends_the_run() {
    let model = targets::watchdog(1, 2, 3);
    for (algorithm, text) in ALGORITHMS
        .into_iter()
        .flat_map(|algorithm| ["", "4/3 kick, 5/3 tick", "1e9 bite"].map(|text| (algorithm, text)))
    {
        let mut teacher = Stubborn(System::new(&model), word(text, model.alphabet()));
        let failure =
            learn(&teacher.0.settings(algorithm, Some(3)), History::default(), &mut teacher).unwrap_err();
        assert!(
            matches!(&failure, Failure::FalseCounterexample { word, .. } if *word == teacher.1),
            "{failure}"
        );
    }
}

#[test]
fn a_list_of_the_wrong_length_is_no_answer() {
    let failure = learn(&tested(&light_and_press(), None), History::default(), &mut |_: &Word| {
        Answer::PerEvent(vec![true])
    })
    .unwrap_err();
    assert!(matches!(failure, Failure::InvalidAnswer(_)), "{failure}");
}
