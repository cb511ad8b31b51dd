//! The mathematics and the learners, through the library's public interface.

mod automata;
mod deadlines;
mod diagnosis;
mod distant;
mod flaky;
mod leaks;
mod limits;
mod paper;
mod restarting;
mod resuming;
mod share;
mod suite;
mod system;
mod targets;
mod testing;
mod untimed;

use ticklearn::learn::{Algorithm, Checking, Settings, Testing};
use ticklearn::time::{Alphabet, Delay, Event};

use targets::word;

const ALGORITHMS: [Algorithm; 2] = [Algorithm::Symbolic, Algorithm::Lstar];

fn duration(word: &[Event]) -> Delay {
    word.iter().fold(Delay::ZERO, |sum, event| &sum + &event.delay)
}

/// Settings with built-in testing, and few enough words for a quick test.
fn tested(alphabet: &Alphabet, k: Option<u32>) -> Settings {
    let (mut settings, mut testing) = (Settings::new(alphabet.clone()), Testing::default());
    testing.words = 1500;
    (settings.k, settings.checking) = (k, Checking::Testing(testing));
    settings
}
