//! Testing a system against a model, without learning anything.

use super::causes::explained_by_jitter;
use super::hypothesis::Hypothesis;
use super::oracle::{Oracle, Stop};
use super::testing::{Tester, shrink, with_fewest_turns};
use super::{Checking, Coverage, Failure, History, Settings, Teacher, Testing, counting};
use crate::automata::general::Automaton;
use crate::learn::driver::wording::counted;
use crate::learn::driver::{Node, PrefixTree};
use crate::time::{InputWord, Reply};

/// Whether a system behaves as a model says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verification {
    /// It did on every test, which is not a proof. See [`Coverage::warnings`] for the doubts that are left.
    Passed(Coverage),
    /// It does not.
    Failed(Mismatch),
}

/// A word on which a system and a model differ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// The word, shrunk. The replies differ at its last event.
    pub word: InputWord,
    /// The model's reply, in the form that the system's has.
    pub expected: Reply,
    /// The system's reply, which it gave again when asked a second time.
    pub actual: Reply,
}

/// Tests the teacher's system against a deterministic model, with the tests that check a hypothesis.
///
/// The alphabet and what is observed are the model's, and delays are whole if the model or the
/// settings say so. The teacher is asked no equivalence query and is told of no round. A model
/// with counters needs longer words than the default limit allows; [`Settings::with_counters`] makes room for them.
pub fn verify(
    settings: &Settings,
    model: &Automaton,
    history: History,
    teacher: &mut dyn Teacher,
) -> Result<Verification, Failure> {
    let testing = match &settings.checking {
        Checking::Testing(testing) => testing.clone(),
        Checking::Teacher => Testing::default(),
    };
    let settings = Settings {
        alphabet: model.alphabet().clone(),
        observe: model.observe(),
        whole_delays: settings.whole_delays || settings.real_clock || model.whole_delays(),
        unit: model.unit().map(str::to_owned).or_else(|| settings.unit.clone()),
        ..settings.clone()
    };
    let hypothesis = Hypothesis::new(model.clone());
    let mut counting = counting::Tester::new(&testing, &settings);
    let mut tester = Tester::new(testing, &settings);
    let mut attempt = |oracle: &mut Oracle| {
        if counting::real_clock::applies(oracle.settings) {
            return counting::real_clock::verify(model, oracle);
        }
        let examples = oracle.ask_examples()?;
        let outcome = match examples.into_iter().find_map(|node| hypothesis.first_difference(node, oracle)) {
            Some(node) => Err(node),
            None if model.counters().is_empty() => tester.test(&hypothesis, oracle)?,
            None => counting.verify(&hypothesis, oracle)?,
        };
        match outcome {
            Ok(mut coverage) => {
                coverage.warnings.extend(about_contradictions(oracle.slips + oracle.outvoted));
                Ok(Verification::Passed(coverage))
            }
            Err(node) => Ok(Verification::Failed(mismatch(node, &hypothesis, oracle)?)),
        }
    };
    Oracle::new(&settings, history.0, teacher).within_budget(|oracle| {
        model.check_deterministic().map_err(|error| Failure::LimitReached(error.to_string()))?;
        oracle.with_restarts(&mut attempt).map_err(|failure| explained_by_jitter(failure, oracle))
    })
}

fn about_contradictions(count: u32) -> Option<String> {
    (count > 0).then(|| {
        format!(
            "The system contradicted the model on {}, and agreed with it when it was asked again. So it does not always \
             behave as the model says. Look for a race, or for state that leaks from one word to the next.",
            counted(count.into(), "word")
        )
    })
}

fn mismatch(node: Node, hypothesis: &Hypothesis, oracle: &mut Oracle) -> Result<Mismatch, Stop> {
    // The word is asked again before and after shrinking, so that a slip is never reported.
    oracle.ask_again(&[node])?;
    let node = if hypothesis.model().counters().is_empty() {
        shrink(with_fewest_turns(node, hypothesis, oracle)?.node, hypothesis, oracle)?
    } else {
        counting::shrink(node, hypothesis, oracle)?
    };
    oracle.ask_again(&[node])?;
    let (word, actual) = (oracle.answers.words().word(node), oracle.reply(node));
    let expected = hypothesis.simulator().run(&word);
    let expected =
        expected.map_err(|error| Failure::LimitReached(format!("the model cannot be run: {error}")))?;
    let expected = match (&actual, expected.verdict()) {
        (Reply::Verdict(_), Some(verdict)) => Reply::Verdict(verdict),
        _ => expected,
    };
    Ok(Mismatch { word, expected, actual })
}
