//! The paper's figures and non-examples. Its example run is tested beside the observation table.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ticklearn::automata::{Language, Model};
use ticklearn::learn::{
    Answer, Checking, Failure, History, Interruption, Query, Round, Settings, Teacher, learn,
};
use ticklearn::time::{Alphabet, Delay, Event, Word, clock_after, half, small};

use crate::system::random_word;
use crate::{ALGORITHMS, duration, word};

fn example(name: &str) -> Model {
    let path = format!("{}/examples/models/{name}.json", env!("CARGO_MANIFEST_DIR"));
    ticklearn::formats::read_model(&std::fs::read(path).unwrap()).unwrap()
}

fn is_between(value: &Delay, low: u64) -> bool {
    Delay::whole(low) < *value && *value < Delay::whole(low + 1)
}

fn assert_language(name: &str, states: usize, definition: impl Fn(&[Event]) -> bool) {
    let model = example(name);
    let acceptor = Language::of(&model).unwrap().acceptor(model.constant()).unwrap();
    assert_eq!(acceptor.state_count(), states);
    let (acceptor, rng) = (acceptor.to_model(), &mut ChaCha8Rng::seed_from_u64(0));
    let words: Vec<Word> =
        (0..8000).map(|_| random_word(model.alphabet(), 0, rng.random_range(0..4), rng)).collect();
    assert!(words.iter().any(|word| definition(word)));
    for word in words {
        assert_eq!(acceptor.accepts(&word), Ok(definition(&word)), "{word:?}");
    }
}

#[test]
fn delays_that_add_up_to_one() {
    assert_language("paper-sum-one", 6, |word| duration(word) == Delay::whole(1));
}

#[test]
fn words_that_end_on_an_integral_position() {
    assert_language("paper-integral", 3, |word| clock_after(word, 1) == Delay::ZERO);
}

#[test]
fn two_windows_with_one_residual() {
    assert_language("paper-two-windows", 8, |word| match word {
        [a, b] if (a.letter.index(), b.letter.index()) == (0, 1) => {
            (0..2).any(|low| is_between(&a.delay, low) && duration(word) == Delay::whole(low + 1))
        }
        _ => false,
    });
}

/// A system outside the class, whose teacher tries a fixed list of words on each hypothesis.
struct Outsider {
    accepts: fn(&[Event]) -> bool,
    trials: Vec<Word>,
}

impl Teacher for Outsider {
    fn membership(&mut self, queries: &[Query]) -> Result<Vec<Answer>, Interruption> {
        Ok(queries.iter().map(|query| (self.accepts)(&query.word).into()).collect())
    }

    fn equivalence(&mut self, round: &Round) -> Result<Option<Word>, Interruption> {
        Ok(self
            .trials
            .iter()
            .find(|word| round.hypothesis.accepts(word) != Ok((self.accepts)(word)))
            .cloned())
    }
}

fn failures(letters: &[&str], k: u32, accepts: fn(&[Event]) -> bool, trials: &[String]) -> [Failure; 2] {
    let alphabet = Alphabet::new(letters.iter().copied()).unwrap();
    ALGORITHMS.map(|algorithm| {
        let mut settings = Settings::new(alphabet.clone());
        (settings.algorithm, settings.k, settings.checking) = (algorithm, Some(k), Checking::Teacher);
        settings.limits.rounds = 8;
        settings.limits.queries = 3000;
        let trials = trials.iter().map(|text| word(text, &alphabet)).collect();
        learn(&settings, History::default(), &mut Outsider { accepts, trials }).unwrap_err()
    })
}

#[test]
fn an_event_at_any_integer_fits_no_k() {
    let accepts = |word: &[Event]| word.len() == 1 && word[0].delay.is_whole();
    let trials: Vec<String> =
        (0..20).map(|halves| format!("{halves}/2 a")).chain(["0 a, 0 a".into()]).collect();
    for failure in failures(&["a"], 3, accepts, &trials) {
        let Failure::KTooSmall { witness, .. } = failure else { panic!("{failure}") };
        assert!(accepts(&witness.accepted) && !accepts(&witness.rejected));
        assert_eq!(small(&witness.accepted, 3), small(&witness.rejected, 3));
    }
}

#[test]
fn a_timer_started_between_integers_is_no_integer_reset() {
    let accepts = |word: &[Event]| matches!(word, [a, b] if (a.letter.index(), b.letter.index()) == (0, 1) && is_between(&a.delay, 0) && b.delay == Delay::whole(1));
    for failure in failures(&["a", "b"], 2, accepts, &["0.2 a, 1 b".into(), "0.2 a, 1.1 b".into()]) {
        let Failure::NotIntegerReset { witness, detail } = failure else { panic!("{failure}") };
        assert!(accepts(&witness.accepted) && !accepts(&witness.rejected));
        assert_eq!(half(&witness.accepted), half(&witness.rejected));
        assert!(detail.contains(r#"Event 1 ("a") seems to restart a timer"#), "{detail}");
    }
}

#[test]
fn counting_at_time_zero_ends_at_a_limit() {
    let accepts = |word: &[Event]| {
        let letters: Vec<usize> = word.iter().map(|event| event.letter.index()).collect();
        duration(word) == Delay::ZERO
            && letters.is_sorted()
            && 2 * letters.iter().sum::<usize>() == word.len()
    };
    let counts = (0..40).flat_map(|a| [(a, a), (a + 1, a), (a, a + 1)]);
    let trials: Vec<String> = counts.map(|(a, b)| "0 a,".repeat(a) + &"0 b,".repeat(b)).collect();
    for failure in failures(&["a", "b"], 0, accepts, &trials) {
        assert!(matches!(failure, Failure::LimitReached(_)), "{failure}");
    }
}
