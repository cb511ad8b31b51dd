//! Comparing and compacting models of either kind, each by the method that suits it.

use super::compare::{Goal, Pair};
use super::zones::Timing;
use super::{AnyModel, Automaton, AutomatonError, Comparison, Evidence, Observe, Policy};
use crate::automata::inclusion::Runs;
use crate::automata::{Language, Model, TooLarge};
use crate::time::{Alphabet, InputWord, Reply, Word, events_of};

/// Two integer-reset models are first searched for this long, before they are determinised as a whole.
const FIRST_SEARCH: usize = 100_000;

/// How two models differ. Its words are over the letters of both.
pub(crate) struct Contrast {
    pub alphabet: Alphabet,
    pub findings: Findings,
    pub evidence: Evidence,
    /// The well-known policy of each side, if they differ.
    pub policies: [Option<Policy>; 2],
}

impl Contrast {
    /// If both sides are one kind of policy, the numbers and names that differ.
    pub fn changes(&self) -> Vec<String> {
        let [Some(left), Some(right)] = &self.policies else { return Vec::new() };
        left.changes_to(right)
    }
}

pub(crate) enum Findings {
    /// For each side, a word that only it accepts. At most one is an error, and then the other is a word.
    Verdicts([Only; 2]),
    /// A word, and each side's reply to it.
    Outputs(Option<(InputWord, [Reply; 2])>),
}

type Only = Result<Option<Word>, TooLarge>;

impl AnyModel {
    /// Finds short words on which the two differ, if there are any.
    pub(crate) fn contrast(&self, other: &Self) -> Result<Contrast, AutomatonError> {
        let (left, right) = (self.automaton(), other.automaton());
        let [left, right] = left.comparable_with(&right)?;
        let (findings, evidence) = match left.observe() {
            Observe::Outputs => match left.compare(&right)? {
                Comparison { difference: Some(word), evidence } => {
                    let replies = [left.run(&word)?, right.run(&word)?];
                    (Findings::Outputs(Some((word, replies))), evidence)
                }
                Comparison { difference: None, evidence } => (Findings::Outputs(None), evidence),
            },
            Observe::Verdicts => match only_accepted(&left, &right)? {
                [Err(limit), Err(_) | Ok(None)] | [Ok(None), Err(limit)] => return Err(limit.into()),
                only => (Findings::Verdicts(only), Evidence::Proved),
            },
        };
        let differ = matches!(findings, Findings::Outputs(Some(_)));
        let policies = [&left, &right].map(|side| differ.then(|| side.policy()).flatten());
        Ok(Contrast { alphabet: left.alphabet().clone(), findings, evidence, policies })
    }

    /// Which side of [`AnyModel::contrast`] is nondeterministic, if that is the error: 0 is this one.
    pub(crate) fn side_at_fault(&self, error: &AutomatonError) -> Option<usize> {
        let is_own = || self.automaton().check_deterministic().as_ref() == Err(error);
        matches!(error, AutomatonError::Nondeterministic { .. }).then(|| usize::from(!is_own()))
    }

    /// An equivalent small model: [`Language::compact`] for an integer-reset one, and else
    /// [`Automaton::minimise`].
    pub(crate) fn compact(&self) -> Result<Automaton, AutomatonError> {
        let compact = |model: &Model| Ok(Automaton::from(&Language::of(model)?.compact()?));
        match self {
            Self::IntegerReset(model) => compact(model),
            Self::General(automaton) => match automaton.to_model() {
                Ok(model) => {
                    compact(&model).map(|compact| Automaton { unit: automaton.unit.clone(), ..compact })
                }
                Err(_) => automaton.minimise(),
            },
        }
    }
}

fn only_accepted(left: &Automaton, right: &Automaton) -> Result<[Only; 2], AutomatonError> {
    let (Ok(own), Ok(other)) = (left.to_model(), right.to_model()) else { return by_zones(left, right) };
    let search = |runs, work| [own.word_outside(&other, runs, work), other.word_outside(&own, runs, work)];
    if let quick @ [Ok(_), Ok(_)] = search(Runs::Together, FIRST_SEARCH) {
        return Ok(quick);
    }
    Ok(match Language::of(&own).and_then(|own| own.compare(&Language::of(&other)?)) {
        Ok(comparison) => [Ok(comparison.only_left), Ok(comparison.only_right)],
        Err(_) => by_zones(left, right).unwrap_or_else(|_| search(Runs::Apart, usize::MAX)),
    })
}

fn by_zones(left: &Automaton, right: &Automaton) -> Result<[Only; 2], AutomatonError> {
    let pair = Pair::new(left, right)?;
    let Some(first) = pair.search(Goal::Any, Timing::Earliest, None)? else {
        return Ok([Ok(None), Ok(None)]);
    };
    let other_side = usize::from(left.run(&first)?.verdict() == Some(true));
    let second = match pair.search(Goal::OnlyAcceptedBy(other_side), Timing::Earliest, None) {
        Err(AutomatonError::TooLarge(limit)) => Err(limit),
        found => Ok(found?.as_deref().map(events_of)),
    };
    let mut only = [second, Ok(Some(events_of(&first)))];
    only.swap(0, other_side);
    Ok(only)
}
