//! Connects the hypotheses and tests of integer resets to the driver's rounds.

use sha2::{Digest, Sha256};

use super::class::IntegerReset;
use super::oracle::{Oracle, Stop};
use super::testing::Tester;
use super::{Checking, Coverage, History, Settings, counterexample};
use crate::automata::{Model, Timelines};
use crate::learn::driver::{self, Check};
use crate::time::{Event, Word};

/// The number of a round, with either a counterexample or the coverage of the tests. The teacher gives no coverage.
type Verdict = driver::Verdict<Coverage, IntegerReset>;

pub(super) struct Rounds {
    numbers: driver::Rounds,
    tester: Option<Tester>,
}

impl Rounds {
    pub fn after(history: &History, settings: &Settings) -> Self {
        let tester = match &settings.checking {
            Checking::Teacher => None,
            Checking::Testing(testing) => Some(Tester::new(testing.clone(), settings.seed)),
        };
        Self { numbers: driver::Rounds::after(&history.0), tester }
    }

    /// A warning if the tests may well have missed a fault.
    pub fn warning(&self) -> Option<String> {
        self.tester.as_ref()?.warning()
    }

    pub fn check(&mut self, hypothesis: &Timelines, oracle: &mut Oracle) -> Result<Verdict, Stop> {
        self.numbers.check(&mut Trial { hypothesis, tester: self.tester.as_mut() }, oracle)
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

/// Stored rounds are recognised by this hash, so it must stay the same from one release to the next.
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
