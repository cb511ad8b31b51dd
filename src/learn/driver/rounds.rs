//! Having a hypothesis checked: by the history, the teacher or the tests.

use super::class::{Class, Fault, Stop};
use super::history::Stored;
use super::oracle::Oracle;
use super::teacher::Round;

/// A hypothesis, with the tests that may check it.
pub(crate) trait Check<C: Class> {
    /// What the tests report when they pass.
    type Coverage;

    /// Identifies the hypothesis in a history.
    fn digest(&self) -> String;
    fn model(&self, settings: &C::Settings) -> C::Model;

    /// Whether the system and the hypothesis differ on a word.
    fn is_refuted_by(&self, word: &[C::Event], oracle: &mut Oracle<C>) -> Result<bool, Stop<C::Failure>>;

    /// Whether the tests check it, rather than the teacher.
    fn is_tested(&self) -> bool;
    fn test(&mut self, oracle: &mut Oracle<C>) -> Result<Outcome<Self::Coverage, C>, Stop<C::Failure>>;
}

/// The coverage, which the teacher does not give, or a counterexample.
type Outcome<Coverage, C> = Result<Option<Coverage>, Vec<<C as Class>::Event>>;

pub(crate) struct Verdict<Coverage, C: Class> {
    pub round: u64,
    pub outcome: Outcome<Coverage, C>,
}

pub(crate) struct Rounds {
    last: u64,
}

impl Rounds {
    pub fn after<C: Class>(history: &Stored<C>) -> Self {
        Self { last: history.last_round() }
    }

    pub fn check<C: Class, H: Check<C>>(
        &mut self,
        hypothesis: &mut H,
        oracle: &mut Oracle<C>,
    ) -> Result<Verdict<H::Coverage, C>, Stop<C::Failure>> {
        oracle.check_budget()?;
        let digest = hypothesis.digest();
        // Stored rounds are used up in order, so that every replay takes the same turns. They stop
        // matching when settings have changed, and then their counterexamples may still be of use.
        let mut known = None;
        while let Some(past) = oracle.history.next_round() {
            let same = past.digest == digest;
            match past.counterexample {
                // Tests are run again, on stored answers, because the learner goes on to use them all.
                counterexample if same && (hypothesis.is_tested() || counterexample.is_none()) => {
                    known = Some((past.number, counterexample.is_some()));
                    break;
                }
                Some(word) if same || hypothesis.is_refuted_by(&word, oracle)? => {
                    return Ok(Verdict { round: past.number, outcome: Err(word) });
                }
                _ => {}
            }
        }

        let limit = C::limits(oracle.settings).rounds;
        if known.is_none() && self.last >= limit {
            return Err(Fault::LimitReached(format!("the limit on rounds ({limit}) was reached")).stop::<C>());
        }
        let interrupted = |why| Fault::Interrupted(why).stop::<C>();
        let (number, has_counterexample) = known.unwrap_or((self.last + 1, false));
        let round =
            Round { number, queries: oracle.queries, hypothesis: hypothesis.model(oracle.settings), digest };
        if known.is_none() {
            self.last = number;
            oracle.call(|teacher| C::proposed(teacher, &round)).map_err(interrupted)?;
        }
        let outcome = match hypothesis.is_tested() {
            true => hypothesis.test(oracle)?,
            false => oracle
                .call(|teacher| C::equivalence(teacher, &round))
                .map_err(interrupted)?
                .map_or(Ok(None), Err),
        };
        if let Err(counterexample) = &outcome
            && !has_counterexample
        {
            oracle.call(|teacher| C::refuted(teacher, number, counterexample)).map_err(interrupted)?;
        }
        Ok(Verdict { round: number, outcome })
    }
}
