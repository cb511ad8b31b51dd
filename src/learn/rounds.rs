//! Having a hypothesis checked: by the history, the teacher or the tests.

use sha2::{Digest, Sha256};

use super::class::IntegerReset;
use super::driver::{self, Check};
use super::oracle::{Oracle, Stop};
use super::testing::Tester;
use super::{Checking, Coverage, Evidence, History, Settings, counterexample};
use crate::automata::{Model, Timelines};
use crate::time::{Event, Word};

pub(super) enum Verdict {
    Passed { evidence: Evidence, round: u64 },
    Refuted { counterexample: Word, round: u64 },
}

pub(super) struct Rounds {
    log: driver::Rounds,
    tester: Option<Tester>,
}

impl Rounds {
    pub fn after(history: &History, settings: &Settings) -> Self {
        let tester = match &settings.checking {
            Checking::Teacher => None,
            Checking::Testing(testing) => Some(Tester::new(testing.clone(), settings.seed)),
        };
        Self { log: driver::Rounds::after(&history.0), tester }
    }

    pub fn doubt(&self) -> Option<String> {
        self.tester.as_ref()?.doubt()
    }

    pub fn check(&mut self, hypothesis: &Timelines, oracle: &mut Oracle) -> Result<Verdict, Stop> {
        let verdict = self.log.check(&mut Trial { hypothesis, tester: self.tester.as_mut() }, oracle)?;
        let round = verdict.round;
        Ok(match verdict.outcome {
            Ok(coverage) => {
                Verdict::Passed { evidence: coverage.map_or(Evidence::Confirmed, Evidence::Tested), round }
            }
            Err(counterexample) => Verdict::Refuted { counterexample, round },
        })
    }
}

/// A hypothesis with the tests that may check it.
struct Trial<'a> {
    hypothesis: &'a Timelines,
    tester: Option<&'a mut Tester>,
}

impl Check<IntegerReset> for Trial<'_> {
    type Coverage = Coverage;

    fn digest(&self) -> String {
        digest(self.hypothesis)
    }

    fn model(&self, settings: &Settings) -> Model {
        self.hypothesis.to_model(&settings.alphabet)
    }

    fn is_refuted_by(&self, word: &[Event], oracle: &mut Oracle) -> Result<bool, Stop> {
        counterexample::refutes(word, self.hypothesis, oracle)
    }

    fn is_tested(&self) -> bool {
        self.tester.is_some()
    }

    fn test(&mut self, oracle: &mut Oracle) -> Result<Result<Option<Coverage>, Word>, Stop> {
        let Some(tester) = &mut self.tester else { return Ok(Ok(None)) };
        Ok(tester.test(self.hypothesis, oracle)?.map(Some))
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
