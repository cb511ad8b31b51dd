//! The main loop: propose a hypothesis, have it checked, refine it.

use super::learner::Learner;
use super::oracle::{Oracle, Stop};
use super::rounds::{Rounds, Verdict};
use super::{Evidence, Failure, History, Learned, Settings, Teacher, counterexample, leaks, watch};
use crate::automata::Language;
use crate::time::{MAX_CONSTANT, describe};

/// Learns the language of the teacher's system. Blocks until there is a model or a reason why not.
pub fn learn(settings: &Settings, history: History, teacher: &mut dyn Teacher) -> Result<Learned, Failure> {
    if settings.k > Some(MAX_CONSTANT) {
        return Err(Failure::LimitReached(format!("k is at most {MAX_CONSTANT}")));
    }
    let mut rounds = Rounds::after(&history, settings);
    let mut oracle = Oracle::new(settings, history, teacher);
    loop {
        match attempt(&mut rounds, &mut oracle) {
            Ok(learned) => return Ok(learned),
            Err(Stop::Failed(failure)) => return Err(failure),
            Err(Stop::Restart) => {}
        }
    }
}

fn attempt(rounds: &mut Rounds, oracle: &mut Oracle) -> Result<Learned, Stop> {
    let settings = oracle.settings;
    let mut warnings = ask_examples(oracle)?;
    let mut learner = Learner::new(oracle)?;
    loop {
        let hypothesis = learner.hypothesis(oracle)?;
        let (word, round) = match rounds.check(&hypothesis, oracle)? {
            Verdict::Refuted { counterexample, round } => (counterexample, round),
            Verdict::Passed { .. } if !watch::fits_k(&hypothesis, oracle)? => continue,
            Verdict::Passed { evidence, round } => {
                let language = hypothesis.language(&settings.alphabet)?;
                match counterexample::among_answers(&language, oracle) {
                    Some(word) => (word, round),
                    None => {
                        if evidence != Evidence::Confirmed {
                            leaks::rule_out(&language, oracle)?;
                        }
                        warnings
                            .extend(doubts(&language, &evidence, oracle).into_iter().chain(rounds.doubt()));
                        let (model, k) =
                            (language.compact()?, settings.k.unwrap_or_else(|| language.least_k()));
                        return Ok(Learned { model, language, k, evidence, warnings });
                    }
                }
            }
        };
        learner.refine(&word, round, &hypothesis, oracle)?;
    }
}

/// Asks each example and its normal form, and gives a warning for each that the system rejects.
fn ask_examples(oracle: &mut Oracle) -> Result<Vec<String>, Stop> {
    let settings = oracle.settings;
    let nodes: Vec<_> = settings.examples.iter().map(|word| oracle.answers.insert(word)).collect();
    let mut warnings = Vec::new();
    for (at, (word, accepted)) in settings.examples.iter().zip(oracle.ask_nodes(&nodes)?).enumerate() {
        counterexample::check_forms(word, oracle)?;
        if !accepted {
            warnings.push(format!(
                "The system rejected example {}, {}, and so does the model. Check its delays and the time unit.",
                at + 1,
                describe(word, &settings.alphabet)
            ));
        }
    }
    Ok(warnings)
}

fn doubts(language: &Language, evidence: &Evidence, oracle: &Oracle) -> Vec<String> {
    let mut doubts = Vec::new();
    if language.is_constant() {
        let (kind, other) = match (language.is_empty(), language.is_full(), language.contains(&[])) {
            (true, ..) => ("nothing", "accept"),
            (_, true, _) => ("everything", "reject"),
            (.., true) => ("nothing but the empty word", "accept"),
            (.., false) => ("everything but the empty word", "reject"),
        };
        doubts.push(format!(
            "The model accepts {kind}. If the system does {other} some words, they are too rare to be found blind: \
             give typical runs as `examples`, and check the adapter and the time unit."
        ));
    }
    if let Evidence::Tested(coverage) = evidence
        && coverage.points_tried < coverage.points
    {
        doubts.push(format!(
            "The tests tried {} of {} combinations of a location, a letter and a clock value, so a narrow guard \
             may be missing. Raise `testing.words` or lower `testing.horizon`.",
            coverage.points_tried, coverage.points
        ));
    }
    if oracle.slips > 0 {
        doubts.push(format!(
            "Asking again showed {} of the system's answers to be wrong. Others may have gone unnoticed: raise `votes`.",
            oracle.slips
        ));
    }
    doubts
}
