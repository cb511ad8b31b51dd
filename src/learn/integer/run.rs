//! The loop that both learners of integer resets share: it proposes a hypothesis, has it checked, and refines it.

use super::learner::Learner;
use super::oracle::{Oracle, Stop};
use super::outside::checks;
use super::rounds::Rounds;
use super::{Evidence, Failure, History, Learned, Settings, Teacher, counterexample, testing, warnings};
use crate::learn::driver::Verdict;
use crate::learn::driver::wording::about_slips;
use crate::time::{MAX_CONSTANT, describe};

/// Learns the language of the teacher's system. Blocks until there is a model or a reason why not.
pub fn learn(settings: &Settings, history: History, teacher: &mut dyn Teacher) -> Result<Learned, Failure> {
    if settings.k > Some(MAX_CONSTANT) {
        return Err(Failure::LimitReached(format!("k must be at most {MAX_CONSTANT}")));
    }
    let mut rounds = Rounds::after(&history, settings);
    Oracle::new(settings, history, teacher).within_budget(|oracle| {
        match oracle.with_restarts(|oracle| attempt(&mut rounds, oracle)) {
            Err(limit @ Failure::LimitReached(_)) => Err(checks::cause_of_growth(oracle).unwrap_or(limit)),
            result => result,
        }
    })
}

/// Learns from the answers so far, until a hypothesis passes its check or one of those answers is overturned.
fn attempt(rounds: &mut Rounds, oracle: &mut Oracle) -> Result<Learned, Stop> {
    let settings = oracle.settings;
    let mut warnings = ask_examples(oracle)?;
    testing::ask_growing_delays(oracle)?;
    let mut learner = Learner::new(oracle)?;
    let (hypothesis, coverage) = loop {
        let hypothesis = learner.hypothesis(oracle)?;
        let Verdict { round, outcome } = rounds.check(&hypothesis, oracle)?;
        let word = match outcome {
            Err(counterexample) => counterexample,
            Ok(coverage) => {
                if !checks::fits_k(&hypothesis, oracle)? {
                    continue;
                }
                let Some(word) = counterexample::among_answers(&hypothesis, oracle) else {
                    break (hypothesis, coverage);
                };
                word
            }
        };
        tracing::debug!("the counterexample of round {round} is {}", describe(&word, &settings.alphabet));
        learner.refine(&word, round, &hypothesis, oracle)?;
    };

    let language = hypothesis.language(&settings.alphabet)?;
    let evidence = coverage.map_or(Evidence::Confirmed, Evidence::Tested);
    if evidence != Evidence::Confirmed {
        oracle.rule_out_drift()?;
        // A system whose leaked state has settled often gives every word the same verdict.
        if language.is_constant() {
            oracle.refuse_if_overturned()?;
        }
    }
    warnings.extend(warnings::about_language(&language));
    warnings.extend(warnings::about_evidence(&evidence));
    warnings.extend(about_slips(oracle.slips));
    warnings.extend(rounds.warning());
    warnings.extend(learner.has_fallen_back().then(|| warnings::FELL_BACK.to_owned()));
    let (model, k) = (language.compact()?, settings.k.unwrap_or_else(|| language.least_k()));
    Ok(Learned { model, language, k, evidence, warnings })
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
