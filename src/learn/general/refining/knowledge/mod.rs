//! What every step of refining works on.

mod agenda;
pub(super) mod constants;
mod evidence;
mod tracked;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

pub(super) use self::agenda::{Agenda, Question};
pub(super) use self::constants::Constants;
pub(super) use self::evidence::{Evidence, Route};
pub(super) use self::tracked::TrackedHypothesis;
use crate::learn::general::causes::Clues;

/// Each part keeps its own invariants, and none depends on another's state.
pub(super) struct Knowledge {
    pub hypothesis: TrackedHypothesis,
    pub constants: Constants,
    pub agenda: Agenda,
    pub clues: Clues,
    pub rng: ChaCha8Rng,
}

impl Knowledge {
    pub fn new(letters: usize, has_outputs: bool, constants: Constants, seed: u64) -> Self {
        let (hypothesis, agenda) = (TrackedHypothesis::new(letters, has_outputs), Agenda::default());
        Self { hypothesis, constants, agenda, clues: Clues::default(), rng: ChaCha8Rng::seed_from_u64(seed) }
    }
}
