//! The main loop: propose a hypothesis, have it checked, refine it.

use rustc_hash::FxHashMap;

use super::causes::explained_by_jitter;
use super::check::HypothesisCheck;
use super::class::Phase;
use super::counterexamples::{askable, not_a_counterexample};
use super::counting::{Counting, real_clock};
use super::hypothesis::Hypothesis;
use super::known::{KnownAnswers, stored_counterexample};
use super::learner::Learner;
use super::oracle::{Oracle, Stop};
use super::testing::Tester;
use super::{Checking, Coverage, Failure, History, Learned, Settings, Teacher, rechecks, relearn, warnings};
use crate::learn::driver::{Node, PrefixTree, Rounds};
use crate::time::{Input, InputWord, describe_inputs};

/// How many older words each hypothesis is compared with. A round of tests costs many queries, and
/// so is worth more computing than a teacher's.
const OLDER_WORDS_UNDER_TESTS: usize = 20_000;
const OLDER_WORDS_UNDER_TEACHER: usize = 2000;

/// A learner that comes back to one hypothesis this often is making no progress.
const MOST_RETURNS: u32 = 50;

/// Learns a model of the teacher's system. Blocks until there is a model or a reason why not.
pub fn learn(settings: &Settings, history: History, teacher: &mut dyn Teacher) -> Result<Learned, Failure> {
    let settings = &Settings { whole_delays: settings.has_whole_delays(), ..settings.clone() };
    let tester = match &settings.checking {
        Checking::Teacher => None,
        Checking::Testing(testing) => Some(Tester::new(testing.clone(), settings)),
    };
    let (mut run, mut rounds) = (Run { tester }, Rounds::after(&history.0));
    let mut counting = settings.counters.map(|_| Counting::new(settings));
    let attempt = |oracle: &mut Oracle| match &mut counting {
        _ if real_clock::applies(settings) => real_clock::learn(&mut rounds, oracle),
        Some(counting) => {
            counting.attempt(&mut |rounds, oracle| run.attempt(rounds, oracle), &mut rounds, oracle)
        }
        None => run.attempt(&mut rounds, oracle),
    };
    Oracle::new(settings, history.0, teacher).within_budget(|oracle| {
        oracle.with_restarts(attempt).map_err(|failure| explained_by_jitter(failure, oracle))
    })
}

/// What outlasts a restart.
struct Run {
    tester: Option<Tester>,
}

/// What came of checking a hypothesis.
enum Finding {
    Passed(Option<Coverage>),
    /// An answer that was known already refutes it.
    Known(Node),
    /// A round gave a counterexample.
    Refuted {
        round: u64,
        word: InputWord,
    },
}

impl Run {
    fn attempt(&mut self, rounds: &mut Rounds, oracle: &mut Oracle) -> Result<Learned, Stop> {
        oracle.ask_examples()?;
        let mut learner = learner_step(oracle, Learner::new)?;
        let (mut known, mut returns) = (KnownAnswers::default(), FxHashMap::default());
        loop {
            let hypothesis = Hypothesis::new(learner_step(oracle, |oracle| learner.hypothesis(oracle))?);
            let times = returns.entry(hypothesis.digest().to_owned()).or_insert(0);
            *times += 1;
            if *times > MOST_RETURNS {
                return Err(rechecks::confirm_failure(Failure::LimitReached(NO_PROGRESS.to_owned()), oracle));
            }
            match self.check(&hypothesis, &mut known, rounds, oracle)? {
                Finding::Passed(coverage) => {
                    oracle.rule_out_drift()?;
                    let model = relearn::smallest(hypothesis.model(), learner.origin(), oracle)?;
                    let warnings = warnings::about(&model, coverage.as_ref(), oracle);
                    return Ok(Learned { model, coverage, warnings });
                }
                Finding::Known(node) => {
                    let word = oracle.answers.words().word(node);
                    oracle.admit(&word);
                    if !learner_step(oracle, |oracle| learner.refine(&word, oracle))? {
                        if hypothesis.simulator().run(&word).is_ok() {
                            return Err(unexplained(&word, oracle));
                        }
                        known.ignore(node);
                    }
                }
                Finding::Refuted { round, word } => {
                    let askable = askable(&word, round, oracle)?;
                    if !learner_step(oracle, |oracle| learner.refine(&askable, oracle))? {
                        if hypothesis.difference_on(&askable, oracle)?.is_some() {
                            return Err(unexplained(&askable, oracle));
                        }
                        return Err(not_a_counterexample(round, word, askable, oracle));
                    }
                }
            }
        }
    }

    fn check(
        &mut self,
        hypothesis: &Hypothesis,
        known: &mut KnownAnswers,
        rounds: &mut Rounds,
        oracle: &mut Oracle,
    ) -> Result<Finding, Stop> {
        let older = if self.tester.is_some() { OLDER_WORDS_UNDER_TESTS } else { OLDER_WORDS_UNDER_TEACHER };
        let mut free = known.counterexample(hypothesis, older, oracle);
        // While stored rounds are being replayed, the history holds answers that the first run did not
        // have at this point.
        if free.is_none() && !oracle.history.has_round(hypothesis.digest()) {
            free = stored_counterexample(hypothesis, oracle)?;
        }
        if let Some(node) = free {
            return Ok(Finding::Known(node));
        }
        let verdict =
            rounds.check(&mut HypothesisCheck { hypothesis, tester: self.tester.as_mut() }, oracle)?;
        let coverage = match verdict.outcome {
            Ok(coverage) => coverage,
            Err(word) => return Ok(Finding::Refuted { round: verdict.round, word }),
        };
        let overlooked = match known.counterexample(hypothesis, usize::MAX, oracle) {
            None => stored_counterexample(hypothesis, oracle)?,
            found => found,
        };
        let Some(node) = overlooked else { return Ok(Finding::Passed(coverage)) };
        // The check and this answer cannot both be right.
        oracle.ask_again(&[node])?;
        Ok(Finding::Known(node))
    }
}

/// Runs one step of the learner, and confirms a failure before it is reported.
fn learner_step<T>(
    oracle: &mut Oracle,
    step: impl FnOnce(&mut Oracle) -> Result<T, Stop>,
) -> Result<T, Stop> {
    oracle.class.phase = Phase::beginning_at(oracle.answers.asked().len());
    step(oracle).map_err(|stop| match stop {
        Stop::Failed(failure) => rechecks::confirm_failure(failure, oracle),
        Stop::Restart => Stop::Restart,
    })
}

/// The learner sees no fault in a word on which its hypothesis is wrong. It must have had another answer
/// to a word that no model can tell from this one.
fn unexplained(word: &[Input], oracle: &mut Oracle) -> Stop {
    let detail = format!(
        "no model was found that agrees both with the system's answer to {} and with its other answers. Check that \
         each word starts from a fresh system, and that only the word's delays move the system's clock",
        describe_inputs(word, &oracle.settings.alphabet)
    );
    rechecks::confirm_failure(Failure::LimitReached(detail), oracle)
}

const NO_PROGRESS: &str = "the learner keeps coming back to a hypothesis that the system's answers refute. The \
    system may do something that a timed automaton cannot, such as computing a timeout from a delay that it measured";
