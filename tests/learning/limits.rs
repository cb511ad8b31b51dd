//! The limits on a word's length, on time and on memory.

use ticklearn::learn::{Algorithm, Answer, Failure, History, Interruption, Query, Settings, Teacher, learn};
use ticklearn::time::{Alphabet, MAX_CONSTANT, Word};

use crate::system::System;
use crate::targets::{self, Shape};
use crate::tested;
use crate::testing::change_testing;

#[test]
fn small_systems_are_learned_with_words_of_ten_events() {
    for seed in 0..24 {
        let model = targets::random(Shape::new(3, 2, 3), seed);
        let mut system = System { per_event: seed % 4 != 0, ..System::new(&model) };
        let mut settings = match seed % 3 {
            0 => system.settings(Algorithm::Symbolic, None),
            _ => tested(model.alphabet(), Some(3)),
        };
        settings.limits.word_events = 10;
        let learned = learn(&settings, History::default(), &mut system)
            .unwrap_or_else(|failure| panic!("seed {seed}: {failure}"));
        assert!(learned.language == system.language, "seed {seed}");
        assert!(system.runs.iter().all(|(word, _)| word.len() <= 10), "seed {seed}");
    }
}

#[test]
fn the_complete_mode_names_the_limit_and_does_not_shorten_its_words() {
    let mut settings = tested(&Alphabet::new(["a"]).unwrap(), Some(0));
    change_testing(&mut settings, |testing| testing.extra_states = Some(4));
    settings.limits.word_events = 3;
    let failure = learn(&settings, History::default(), &mut |_: &Word| true).unwrap_err();
    assert!(failure.to_string().contains("`limits.word_events`"), "{failure}");
}

/// Accepts everything, and cancels the run after this many heartbeats.
struct Cancelling(u32);

impl Teacher for Cancelling {
    fn membership(&mut self, queries: &[Query]) -> Result<Vec<Answer>, Interruption> {
        Ok(vec![true.into(); queries.len()])
    }

    fn heartbeat(&mut self, _: u64) -> Result<(), Interruption> {
        self.0 = self.0.checked_sub(1).ok_or("cancelled")?;
        Ok(())
    }
}

#[test]
fn a_table_that_is_too_large_is_refused_before_it_is_built() {
    let mut settings = Settings::new(Alphabet::new((0..1000).map(|letter| format!("l{letter}"))).unwrap());
    (settings.algorithm, settings.k) = (Algorithm::Lstar, Some(MAX_CONSTANT));
    // Building the table would take thousands of heartbeats.
    let failure = learn(&settings, History::default(), &mut Cancelling(50)).unwrap_err();
    assert!(matches!(&failure, Failure::LimitReached(detail) if detail.contains("memory")), "{failure}");
}
