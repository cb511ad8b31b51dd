//! The paper's Myhill-Nerode equivalence on timed words.
//!
//! Two words are equivalent when they leave a strict clock in one region and the rescaling τ maps
//! what may follow the one onto what may follow the other. That is so exactly when they reach the
//! same state of the canonical K-acceptor.

use super::{AcceptorError, Language, TooLarge};
use crate::time::{Delay, Event, MAX_CONSTANT, Region, Word, clock_after, rescale, word_of};

/// Whether two words `u` and `v` are equivalent, and if not, why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Nerode {
    /// No continuation tells them apart.
    Equivalent,
    /// They leave the clock in different regions.
    Regions {
        /// The region after `u`.
        u: Region,
        /// The region after `v`.
        v: Region,
    },
    /// Exactly one of them is accepted when followed by its suffix.
    Suffixes {
        /// A continuation of `u`.
        u: Word,
        /// Its rescaling, which continues `v`.
        v: Word,
        /// Whether `u` is the one that is then accepted.
        accepts_u: bool,
    },
}

impl Language {
    /// Decides the equivalence for this `k`, without building the acceptor.
    ///
    /// # Errors
    /// If no K-acceptor has this language, or the search for a suffix passes its limit.
    pub fn nerode(&self, k: u32, u: &[Event], v: &[Event]) -> Result<Nerode, AcceptorError> {
        TooLarge::check(k as usize, MAX_CONSTANT as usize, "as its constant K")?;
        if let Some(witness) = self.witness_against(k)? {
            return Err(AcceptorError::KTooSmall { least_k: self.least_k(), witness });
        }
        let (u_clock, v_clock) = (clock_after(u, k), clock_after(v, k));
        let (region, v_region) = (Region::of(&u_clock, k), Region::of(&v_clock, k));
        if region != v_region {
            return Ok(Nerode::Regions { u: region, v: v_region });
        }
        let [u_state, v_state] = [u, v].map(|word| self.states_along(word).last().unwrap_or(0));
        let Some(steps) = self.separate(u_state, v_state)? else {
            return Ok(Nerode::Equivalent);
        };
        // The steps continue the half forms of the words, whose clock is in the region's middle.
        let middle = Delay::halves(region.index().into());
        let moved = |word: &[Event], from, to| rescale(word, from, to, k).expect("the clocks share a region");
        let after_u = moved(&word_of(&steps), &middle, &u_clock);
        let after_v = moved(&after_u, &u_clock, &v_clock);
        let accepts_u = self.is_accepting(self.follow(u_state, &steps));
        Ok(Nerode::Suffixes { u: after_u, v: after_v, accepts_u })
    }
}
