//! The main loop: propose a hypothesis, have it checked, refine it.

use super::learner::Learner;
use super::oracle::{Oracle, Stop};
use super::rounds::{Rounds, Verdict};
use super::{Evidence, Failure, History, Learned, Settings, Teacher, counterexample, leaks, warnings, watch};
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
            Err(Stop::Failed(limit @ Failure::LimitReached(_))) => {
                return Err(watch::cause_of_growth(&mut oracle).unwrap_or(limit));
            }
            Err(Stop::Failed(failure)) => return Err(failure),
            Err(Stop::Restart) => {}
        }
    }
}

fn attempt(rounds: &mut Rounds, oracle: &mut Oracle) -> Result<Learned, Stop> {
    let settings = oracle.settings;
    let mut warnings = ask_examples(oracle)?;
    leaks::ask_growing_delays(oracle)?;
    let mut learner = Learner::new(oracle)?;
    loop {
        let hypothesis = learner.hypothesis(oracle)?;
        let (word, round) = match rounds.check(&hypothesis, oracle)? {
            Verdict::Refuted { counterexample, round } => (counterexample, round),
            Verdict::Passed { .. } if !watch::fits_k(&hypothesis, oracle)? => continue,
            Verdict::Passed { evidence, round } => match counterexample::among_answers(&hypothesis, oracle) {
                Some(word) => (word, round),
                None => {
                    let language = hypothesis.language(&settings.alphabet)?;
                    if evidence != Evidence::Confirmed {
                        leaks::rule_out(&language, oracle)?;
                    }
                    warnings.extend(warnings::about_language(&language));
                    warnings.extend(warnings::about_evidence(&evidence));
                    warnings.extend(warnings::about_slips(oracle.slips));
                    warnings.extend(rounds.doubt());
                    warnings.extend(learner.has_fallen_back().then(|| warnings::FELL_BACK.to_owned()));
                    let (model, k) = (language.compact()?, settings.k.unwrap_or_else(|| language.least_k()));
                    return Ok(Learned { model, language, k, evidence, warnings });
                }
            },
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
