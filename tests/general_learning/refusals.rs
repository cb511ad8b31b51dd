//! Systems outside the class, bad teachers and limits end soon, with the cause.

use ticklearn::automata::general::{Automaton, Observe};
use ticklearn::learn::general::{Failure, History, Settings, Teacher, learn};
use ticklearn::learn::{Interruption, Query, Round};
use ticklearn::time::{Alphabet, InputWord, Reaction, Reply};

use crate::targets::{Shape, example, sliding_window};
use crate::teacher::{ExactTeacher, Style, blind, with_teacher};
use crate::{reactions, word};

/// Why a system with outputs is refused, which must take no more than so many runs.
#[track_caller]
fn refusal<Answer: Into<Reply>>(
    letters: &[&str],
    most_runs: usize,
    mut system: impl FnMut(&InputWord) -> Answer,
) -> Failure {
    let settings = Settings::new(Alphabet::new(letters.iter().copied()).unwrap(), Observe::Outputs);
    let mut runs = 0;
    let mut counted = |word: &InputWord| {
        runs += 1;
        assert!(runs <= most_runs, "the system was not refused in time");
        system(word)
    };
    learn(&settings, History::default(), &mut counted).map(|learned| learned.warnings).unwrap_err()
}

#[track_caller]
fn assert_says(failure: &Failure, part: &str) {
    assert!(failure.to_string().contains(part), "{failure}");
}

#[test]
fn a_fresh_id_in_each_output() {
    let mut id = 0;
    let failure = refusal(&["create"], 200, |word| {
        reactions(word, |_, _| {
            id += 1;
            format!("created {id}")
        })
    });
    assert_says(&failure, "leave that part out");
}

#[test]
fn a_timestamp_in_each_output() {
    let failure = refusal(&["log"], 1000, |word| reactions(word, |_, now| format!("logged at {now}")));
    assert_says(&failure, "leave that part out");
}

#[test]
fn a_running_count_in_each_output() {
    let counter = |word: &InputWord| {
        let mut count = 0;
        reactions(word, |_, _| {
            count += 1;
            format!("request {count}")
        })
    };
    assert_says(&refusal(&["request"], 3000, counter), "leave that part out");
}

#[test]
fn an_unbounded_counter() {
    let queue = |word: &InputWord| {
        let mut length = 0_u32;
        reactions(word, |letter, _| {
            let output = if letter == 0 && length == 0 { "empty" } else { "ok" };
            length = if letter == 0 { length.saturating_sub(1) } else { length + 1 };
            output.to_owned()
        })
    };
    let failure = refusal(&["pop", "push"], 1000, queue);
    assert!(matches!(failure, Failure::LimitReached(_)));
    assert_says(&failure, "each \"push\" adds to a backlog, which \"pop\" works off");
}

#[test]
fn a_boundary_between_two_units() {
    let failure = refusal(&["get"], 1000, |word| reactions(word, |_, now| (now < 2.5).to_string()));
    assert!(matches!(failure, Failure::UnitTooLarge { .. }), "{failure}");
}

#[test]
fn more_clocks_than_the_limit() {
    let target = sliding_window(3, 10);
    let mut settings = with_teacher(&target);
    settings.max_clocks = 2;
    let failure = learn(&settings, History::default(), &mut ExactTeacher::new(&target, Style::Shortest, 0))
        .unwrap_err();
    assert!(matches!(failure, Failure::LimitReached(_)));
    assert_says(&failure, "clocks");
}

#[test]
#[ignore = "takes a minute"]
fn too_many_clocks_that_interact_freely() {
    let target = Shape::outputs(5, 3, 10).with_clocks(5).random(0);
    let mut teacher = ExactTeacher::new(&target, Style::Shortest, 0);
    teacher.most_runs = 30_000;
    let failure = learn(&with_teacher(&target), History::default(), &mut teacher).unwrap_err();
    assert!(matches!(failure, Failure::LimitReached(_)), "{failure}");
    assert_says(&failure, "several timers");
}

#[test]
fn replies_that_do_not_fit_their_words() {
    let said = |_| Reaction { timeouts: Vec::new(), output: Some("hello".to_owned()) };
    let cases = [
        (refusal(&["a"], 10, |_| true), "is a verdict, but outputs were asked for"),
        (refusal(&["a"], 10, |_| Vec::<Reaction>::new()), "has 0 entries"),
        (refusal(&["a"], 10, |word| (0..word.len()).map(said).collect::<Vec<_>>()), "only lets time pass"),
    ];
    for (failure, part) in cases {
        assert!(matches!(failure, Failure::InvalidAnswer(_)), "{failure}");
        assert_says(&failure, part);
    }
}

#[test]
fn each_limit_is_named() {
    let target = example("retry");
    for name in ["queries", "rounds", "memory"] {
        let (mut settings, mut teacher) = (blind(&target), ExactTeacher::new(&target, Style::Shortest, 0));
        match name {
            "queries" => settings.limits.queries = 20,
            "rounds" => settings.limits.rounds = 0,
            _ => settings.limits.memory_bytes = 10_000,
        }
        assert_says(
            &learn(&settings, History::default(), &mut teacher).unwrap_err(),
            &format!("the limit on {name}"),
        );
        assert!(teacher.words.len() as u64 <= settings.limits.queries);
    }
}

/// Gives the same counterexample to every hypothesis.
struct Stubborn(ExactTeacher, InputWord);

impl Teacher for Stubborn {
    fn run(&mut self, queries: &[Query<InputWord>]) -> Result<Vec<Reply>, Interruption> {
        self.0.run(queries)
    }

    fn equivalence(&mut self, _: &Round<Automaton>) -> Result<Option<InputWord>, Interruption> {
        Ok(Some(self.1.clone()))
    }
}

#[test]
fn counterexamples_that_are_none() {
    let target = example("debounce").with_whole_delays(true);
    for (text, part) in [("0 call, 1 flush", "agrees with the hypothesis"), ("0.5 call", "not whole")] {
        let given = word(text, target.alphabet());
        let mut teacher = Stubborn(ExactTeacher::new(&target, Style::Shortest, 0), given.clone());
        let failure = learn(&with_teacher(&target), History::default(), &mut teacher).unwrap_err();
        assert!(matches!(&failure, Failure::FalseCounterexample { word, .. } if *word == given), "{failure}");
        assert_says(&failure, part);
    }
}
