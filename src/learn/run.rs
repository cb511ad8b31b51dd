//! The main loop: propose a hypothesis, have it checked, refine it.

use sha2::{Digest, Sha256};

use super::oracle::{Oracle, Stop};
use super::{Evidence, Failure, History, Learned, Round, Settings, Teacher, counterexample, lstar};
use crate::automata::Timelines;
use crate::time::{MAX_CONSTANT, Step, Word, small, steps_of, word_of};

/// Learns the language of the teacher's system. Blocks until there is a model or a reason why not.
pub fn learn(settings: &Settings, history: History, teacher: &mut dyn Teacher) -> Result<Learned, Failure> {
    let rounds = history.last_round();
    let mut oracle = Oracle::new(settings, history, teacher);
    let mut run = Run { rounds };
    loop {
        match run.attempt(&mut oracle) {
            Ok(learned) => return Ok(learned),
            Err(Stop::Failed(failure)) => return Err(failure),
            Err(Stop::Restart) => {}
        }
    }
}

struct Run {
    rounds: u64,
}

impl Run {
    fn attempt(&mut self, oracle: &mut Oracle) -> Result<Learned, Stop> {
        let settings = oracle.settings;
        let mut table = lstar::Table::new(settings.k.unwrap_or(0), oracle)?;
        loop {
            let language = table.hypothesis(oracle)?.language(&settings.alphabet)?;
            let hypothesis = language.timelines()?;
            let Some(steps) = self.check(&hypothesis, oracle)? else {
                let (model, k) = (language.compact()?, settings.k.unwrap_or(language.least_k()));
                return Ok(Learned {
                    model,
                    language,
                    k,
                    evidence: Evidence::Confirmed,
                    warnings: Vec::new(),
                });
            };
            let k = counterexample::fitting_k(&word_of(&steps), table.k(), oracle)?;
            if k > table.k() {
                table = lstar::Table::new(k, oracle)?;
            }
            table.refine(&steps, oracle)?;
        }
    }

    fn check(&mut self, hypothesis: &Timelines, oracle: &mut Oracle) -> Result<Option<Vec<Step>>, Stop> {
        let digest: String =
            Sha256::digest(format!("{hypothesis:?}")).iter().map(|byte| format!("{byte:02x}")).collect();
        let mut number = None;
        while let Some(past) = oracle.history.next_round() {
            match past.counterexample {
                Some(word) if past.digest == digest || refutes(&word, hypothesis, oracle)? => {
                    return counterexample::usable(&word, past.number, hypothesis, oracle).map(Some);
                }
                None if past.digest == digest => {
                    number = Some(past.number);
                    break;
                }
                _ => {}
            }
        }
        let limit = oracle.settings.limits.rounds;
        if number.is_none() && self.rounds >= limit {
            return Err(Failure::LimitReached(format!("the limit on rounds ({limit}) was reached")).into());
        }
        let model = hypothesis.to_model(&oracle.settings.alphabet);
        let round = Round {
            number: number.unwrap_or(self.rounds + 1),
            queries: oracle.queries,
            hypothesis: model,
            digest,
        };
        if number.is_none() {
            self.rounds += 1;
            oracle.teacher.proposed(&round)?;
        }
        let Some(word) = oracle.teacher.equivalence(&round)? else { return Ok(None) };
        oracle.teacher.refuted(round.number, &word)?;
        counterexample::usable(&word, round.number, hypothesis, oracle).map(Some)
    }
}

fn refutes(word: &Word, hypothesis: &Timelines, oracle: &mut Oracle) -> Result<bool, Stop> {
    let form = steps_of(&small(word, oracle.settings.k.unwrap_or(MAX_CONSTANT))).unwrap_or_default();
    Ok(oracle.ask(&form)? != hypothesis.accepts(&form))
}
