//! A hypothesis with the tests that may check it, as the shared rounds see them.

use super::class::General;
use super::hypothesis::Hypothesis;
use super::oracle::{Oracle, Stop};
use super::testing::Tester;
use super::{Coverage, Settings};
use crate::automata::general::Automaton;
use crate::learn::driver::{Check, PrefixTree};
use crate::time::{Input, InputWord};

pub(super) struct HypothesisCheck<'a> {
    pub hypothesis: &'a Hypothesis,
    /// None if the teacher checks hypotheses.
    pub tester: Option<&'a mut Tester>,
}

impl Check<General> for HypothesisCheck<'_> {
    type Coverage = Coverage;

    fn digest(&self) -> String {
        self.hypothesis.digest().to_owned()
    }

    fn model(&self, _: &Settings) -> Automaton {
        self.hypothesis.model().clone()
    }

    fn is_refuted_by(&self, word: &[Input], oracle: &mut Oracle) -> Result<bool, Stop> {
        Ok(oracle.can_ask(word)
            && oracle.is_within_bounds(word)
            && self.hypothesis.difference_on(word, oracle)?.is_some())
    }

    fn is_tested(&self) -> bool {
        self.tester.is_some()
    }

    fn test(&mut self, oracle: &mut Oracle) -> Result<Result<Option<Coverage>, InputWord>, Stop> {
        let Some(tester) = &mut self.tester else { return Ok(Ok(None)) };
        Ok(tester
            .test_next(self.hypothesis, oracle)?
            .map(Some)
            .map_err(|node| oracle.answers.words().word(node)))
    }
}
