//! Small hypotheses and systems over one letter, for the unit tests.

use super::hypothesis::Hypothesis;
use super::ids::{Label, LocationId, Ticks};
use super::location::{Location, Sample};
use super::tuning::Tuning;
use crate::learn::driver::{Node, ROOT};
use crate::learn::integer::oracle::Oracle;
use crate::learn::integer::{Checking, History, Settings};
use crate::time::{Alphabet, Letter, Step, Word, steps_of};

pub(super) const A: Letter = Letter::at(0);
pub(super) const Q0: LocationId = LocationId::INITIAL;
pub(super) const Q1: LocationId = LocationId::new(1);

/// Each location is given by its arrival and its verdict. The samples must be in the order of their clocks.
pub(super) fn hypothesis(
    locations: &[(Ticks, bool)],
    samples: &[(LocationId, Ticks, Option<Label>)],
) -> Hypothesis {
    let mut hypothesis = Hypothesis::new(1, Tuning::default());
    hypothesis.ceiling = 100;
    for &(arrival, is_accepting) in locations {
        hypothesis.add_location(Location::new(ROOT, arrival, is_accepting, None, 1));
    }
    for &(location, clock, label) in samples {
        hypothesis.samples_mut(location.row(A)).push(Sample {
            clock,
            word: Node::MAX,
            label,
            ..Sample::default()
        });
    }
    hypothesis
}

/// Runs a test with an oracle for a system over one letter. The system gives one verdict for each word.
pub(super) fn with_oracle(accepts: impl Fn(&[Step]) -> bool, test: impl FnOnce(&mut Oracle)) {
    let mut settings = Settings::new(Alphabet::new(["a"]).unwrap());
    settings.checking = Checking::Teacher;
    let mut system = |word: &Word| accepts(&steps_of(word).unwrap());
    test(&mut Oracle::new(&settings, History::default(), &mut system));
}
