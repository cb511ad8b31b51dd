//! Having a hypothesis checked: by the history, the teacher or the tests.

use sha2::{Digest, Sha256};

use super::oracle::{Oracle, Stop};
use super::testing::Tester;
use super::{Checking, Evidence, Failure, History, Round, Settings, counterexample};
use crate::automata::Timelines;
use crate::time::Word;

pub(super) enum Verdict {
    Passed { evidence: Evidence, round: u64 },
    Refuted { counterexample: Word, round: u64 },
}

pub(super) struct Rounds {
    last: u64,
    tester: Option<Tester>,
}

impl Rounds {
    pub fn after(history: &History, settings: &Settings) -> Self {
        let tester = match &settings.checking {
            Checking::Teacher => None,
            Checking::Testing(testing) => Some(Tester::new(testing.clone(), settings.seed)),
        };
        Self { last: history.last_round(), tester }
    }

    pub fn doubt(&self) -> Option<String> {
        self.tester.as_ref()?.doubt()
    }

    pub fn check(&mut self, hypothesis: &Timelines, oracle: &mut Oracle) -> Result<Verdict, Stop> {
        let digest = digest(hypothesis);
        // Stored rounds are used up in order, so that every replay takes the same turns. They stop
        // matching when settings have changed, and then their counterexamples may still be of use.
        let mut known = None;
        while let Some(past) = oracle.history.next_round() {
            let same = past.digest == digest;
            match past.counterexample {
                // Tests are run again, on stored answers, because the learner goes on to use them all.
                counterexample if same && (self.tester.is_some() || counterexample.is_none()) => {
                    known = Some((past.number, counterexample.is_some()));
                    break;
                }
                Some(word) if same || counterexample::refutes(&word, hypothesis, oracle)? => {
                    return Ok(Verdict::Refuted { counterexample: word, round: past.number });
                }
                _ => {}
            }
        }

        let limit = oracle.settings.limits.rounds;
        if known.is_none() && self.last >= limit {
            return Err(Failure::LimitReached(format!("the limit on rounds ({limit}) was reached")).into());
        }
        let (number, has_counterexample) = known.unwrap_or((self.last + 1, false));
        let model = hypothesis.to_model(&oracle.settings.alphabet);
        let round = Round { number, queries: oracle.queries, hypothesis: model, digest };
        if known.is_none() {
            self.last = number;
            oracle.teacher.proposed(&round)?;
        }
        let outcome = match &mut self.tester {
            Some(tester) => tester.test(hypothesis, oracle)?.map(Evidence::Tested),
            None => oracle.teacher.equivalence(&round)?.map_or(Ok(Evidence::Confirmed), Err),
        };
        match outcome {
            Ok(evidence) => Ok(Verdict::Passed { evidence, round: number }),
            Err(counterexample) => {
                if !has_counterexample {
                    oracle.teacher.refuted(number, &counterexample)?;
                }
                Ok(Verdict::Refuted { counterexample, round: number })
            }
        }
    }
}

fn digest(hypothesis: &Timelines) -> String {
    let mut hash = Sha256::new();
    for (lines, &accepting) in hypothesis.lines.iter().zip(&hypothesis.accepting) {
        hash.update([u8::from(accepting)]);
        for line in lines {
            hash.update((line.len() as u32).to_le_bytes());
            for &(from, found) in line {
                let label = found.map_or(0, |found| 2 + 2 * found.to + u32::from(found.reset));
                hash.update((u64::from(from) << 32 | u64::from(label)).to_le_bytes());
            }
        }
    }
    hex::encode(&hash.finalize()[..16])
}
