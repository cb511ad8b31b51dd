//! Tells a system that has drifted, or whose state leaks between words, from one that has given a rare wrong answer.
//!
//! Leaked state often settles: a clock that is never restarted soon passes every guard, and a flag stays set. From
//! then on the system is consistent, so its first few answers look like slips, and outvoting them would give a model
//! of the system as it is after it has settled.

use super::class::{Class, Conflict, Node, Stop};
use super::oracle::Oracle;
use super::tables::NodeList;

/// Leaked state has usually settled after this many words, or after the first of this many parts of all answers.
const EARLY_WORDS: usize = 30;
const PARTS: usize = 100;

impl<C: Class> Oracle<'_, C> {
    /// Ends the run if answers were overturned and all of them were early. A slip is as likely at any other time.
    pub fn rule_out_drift(&self) -> Result<(), Stop<C::Failure>> {
        let (asked, decided) = (self.answers.asked(), self.answers.decided());
        // Words are numbered in the order in which they first came up.
        let latest_early = asked.iter().take(EARLY_WORDS).max();
        let first_part = || decided.nodes().take(decided.count().div_ceil(PARTS));
        let is_early = |node: &Node| Some(node) <= latest_early || first_part().any(|early| early == *node);
        if self.answers.overturned().iter().all(is_early) { self.refuse_if_overturned() } else { Ok(()) }
    }

    /// Puts any overturned answer down to drift. This is for a caller that has another sign of it.
    pub fn refuse_if_overturned(&self) -> Result<(), Stop<C::Failure>> {
        if self.answers.overturned().is_empty() { Ok(()) } else { self.refuse_if_slipped(Conflict::Drifted) }
    }
}
