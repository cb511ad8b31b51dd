//! Learning models with counters.
//!
//! Words are made of bursts, and machines take a burst in a few steps, so neither the number of words nor the work grows
//! with the counts. [`exploration`] measures thresholds and times, [`search`] finds a small [`machine`] that fits the
//! answers, and [`testing`] tries to refute it. Where no machine fits, the [`learner`] measures more.
//!
//! A system in which no count shows is left to the other methods.

mod boundaries;
mod constants;
mod diagnosis;
mod exploration;
mod export;
mod import;
mod learner;
mod machine;
pub(super) mod real_clock;
mod replay;
mod run;
mod search;
mod shrinking;
mod system;
mod tester;
mod testing;
mod trace;
mod unfolding;

use self::exploration::{Exploration, LEAST_COUNT};
use self::learner::Learner;
use self::replay::first_mistake;
use self::run::Run;
use self::system::{Traces, bursts};
use self::tester::Subject;
pub(super) use self::tester::{Tester, shrink};
use super::check::HypothesisCheck;
use super::class::General;
use super::counterexamples::{askable, not_a_counterexample};
use super::hypothesis::Hypothesis;
use super::known::stored_counterexample;
use super::oracle::{Oracle, Stop};
use super::{Checking, Coverage, Failure, Learned, Settings, rechecks, warnings};
use crate::automata::general::{Automaton, Observe};
use crate::learn::driver::{Check, Node, PrefixTree, Rounds};
use crate::time::{Input, InputWord};

/// Learns a model without counters.
type Plain<'a> = dyn FnMut(&mut Rounds, &mut Oracle) -> Result<Learned, Stop> + 'a;

/// What outlasts a restart.
pub(super) struct Counting {
    /// None if the teacher checks hypotheses.
    tester: Option<Tester>,
}

impl Counting {
    pub fn new(settings: &Settings) -> Self {
        match &settings.checking {
            Checking::Testing(testing) => Self { tester: Some(Tester::new(testing, settings)) },
            Checking::Teacher => Self { tester: None },
        }
    }

    /// Learns a model with counters if the system counts, and else lets `plain` learn one without.
    pub fn attempt(
        &mut self,
        plain: &mut Plain,
        rounds: &mut Rounds,
        oracle: &mut Oracle,
    ) -> Result<Learned, Stop> {
        if oracle.settings.observe != Observe::Outputs {
            return Err(diagnosis::no_outputs().into());
        }
        oracle.ask_examples()?;
        let traces = &mut Traces::new(oracle);
        let exploration = Exploration::of(&mut traces.with(oracle)?)?;
        if let Some((word, timeouts)) = &exploration.backlog {
            return Err(diagnosis::backlog(word, *timeouts, oracle.settings).into());
        }
        let first = exploration.has_count().then(|| self.search(&exploration, traces, rounds, oracle));
        let first = match first.transpose()? {
            Some(Ok(learned)) if needs_counters(&learned.model) => return Ok(learned),
            Some(Err(failure)) if exploration.has_large_count() => {
                return Err(rechecks::confirm_failure(failure, oracle));
            }
            first => first,
        };
        let plain_failure = match plain(rounds, oracle) {
            Err(Stop::Failed(failure @ (Failure::LargeCount(_) | Failure::LimitReached(_))))
                if !oracle.has_reached_a_limit =>
            {
                failure
            }
            result => return result,
        };
        // A count can lie deeper than the first words look. The answers that the other methods got then show it.
        let last = match first {
            Some(Err(failure)) => Err(failure),
            _ => self.search(&exploration, traces, rounds, oracle)?,
        };
        last.map_err(|own| {
            if matches!(plain_failure, Failure::LargeCount(_)) { own } else { plain_failure }.into()
        })
    }

    /// Proposes machines until one passes its check. The inner error says why none was found.
    fn search(
        &mut self,
        exploration: &Exploration,
        traces: &mut Traces,
        rounds: &mut Rounds,
        oracle: &mut Oracle,
    ) -> Result<Result<Learned, Failure>, Stop> {
        let settings = oracle.settings;
        if traces.scope.letters > search::MOST_LETTERS {
            return Ok(Err(diagnosis::too_many_letters()));
        }
        let mut learner =
            Learner::new(exploration.clone(), settings.max_clocks, settings.seed, &mut traces.with(oracle)?)?;
        loop {
            let machine = &match learner.hypothesis(&mut traces.with(oracle)?)? {
                Ok(machine) => machine,
                Err(word) => return Ok(Err(diagnosis::no_fit(&word, settings))),
            };
            let hypothesis = &Hypothesis::new(export::automaton(machine, traces, settings));
            let subject = Subject { hypothesis, machine, search: Some(learner.search()), traces };
            let verdict =
                rounds.check(&mut CountingCheck { subject, tester: self.tester.as_mut() }, oracle)?;
            let node = match verdict.outcome {
                Ok(coverage) => match overlooked(hypothesis, oracle)? {
                    Some(node) => node,
                    None => return result(hypothesis.model().clone(), coverage, oracle),
                },
                Err(word) => {
                    let askable = askable(&word, verdict.round, oracle)?;
                    let found = hypothesis.difference_on(&askable, oracle)?;
                    found.ok_or_else(|| not_a_counterexample(verdict.round, word, askable, oracle))?
                }
            };
            // A slip would otherwise become part of the model.
            oracle.ask_again(&[node])?;
            if first_mistake(&mut Run::of(machine), &traces.trace(node, oracle)?).is_none() {
                // The machine gives this answer, so it is the automaton that is too slow to run.
                return Ok(Err(diagnosis::too_many_timeouts(
                    &bursts(&oracle.answers.words().word(node)),
                    settings,
                )));
            }
        }
    }
}

fn needs_counters(model: &Automaton) -> bool {
    model.counters().iter().any(|counter| counter.max + 1 >= LEAST_COUNT)
}

/// A word whose known answer refutes a hypothesis that has passed its check.
fn overlooked(hypothesis: &Hypothesis, oracle: &mut Oracle) -> Result<Option<Node>, Stop> {
    let is_whole = |node: &&Node| oracle.can_ask(&oracle.answers.words().word(**node));
    match oracle
        .answers
        .asked()
        .iter()
        .filter(is_whole)
        .find_map(|&node| hypothesis.first_difference(node, oracle))
    {
        None => stored_counterexample(hypothesis, oracle),
        found => Ok(found),
    }
}

fn result(
    model: Automaton,
    coverage: Option<Coverage>,
    oracle: &Oracle,
) -> Result<Result<Learned, Failure>, Stop> {
    oracle.rule_out_drift()?;
    if model.clocks().len() > oracle.settings.max_clocks.max(1) {
        return Ok(Err(diagnosis::too_many_clocks()));
    }
    let warnings = warnings::about(&model, coverage.as_ref(), oracle);
    Ok(Ok(Learned { model, coverage, warnings }))
}

/// A hypothesis with the tests that may check it, as the shared rounds see them.
struct CountingCheck<'a> {
    subject: Subject<'a>,
    tester: Option<&'a mut Tester>,
}

impl CountingCheck<'_> {
    fn untested(&self) -> HypothesisCheck<'_> {
        HypothesisCheck { hypothesis: self.subject.hypothesis, tester: None }
    }
}

impl Check<General> for CountingCheck<'_> {
    type Coverage = Coverage;

    fn digest(&self) -> String {
        self.untested().digest()
    }

    fn model(&self, settings: &Settings) -> Automaton {
        self.untested().model(settings)
    }

    fn is_refuted_by(&self, word: &[Input], oracle: &mut Oracle) -> Result<bool, Stop> {
        self.untested().is_refuted_by(word, oracle)
    }

    fn is_tested(&self) -> bool {
        self.tester.is_some()
    }

    fn test(&mut self, oracle: &mut Oracle) -> Result<Result<Option<Coverage>, InputWord>, Stop> {
        let Some(tester) = &mut self.tester else { return Ok(Ok(None)) };
        Ok(tester
            .test(&mut self.subject, oracle)?
            .map(Some)
            .map_err(|node| oracle.answers.words().word(node)))
    }
}
