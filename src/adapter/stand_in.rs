//! A model that stands in for a system, and so can also check hypotheses.

use super::unanswered::Unanswered;
use crate::automata::general::{AnyModel, Automaton, AutomatonError, Observe, Simulator};
use crate::automata::{Language, TooLarge};
use crate::time::{Alphabet, Input, InputWord, Reply, events_of};

pub struct StandIn {
    kind: Kind,
    /// Whether a verdict is given after each event.
    per_event: bool,
}

enum Kind {
    IntegerReset(Language),
    General(Box<Simulator<'static>>),
}

impl StandIn {
    pub fn new(model: AnyModel, per_event: bool) -> Result<Self, TooLarge> {
        let kind = match model {
            AnyModel::IntegerReset(model) => Kind::IntegerReset(Language::of(&model)?),
            AnyModel::General(automaton) => Kind::General(Box::new(automaton.into_simulator())),
        };
        Ok(Self { kind, per_event })
    }

    pub fn alphabet(&self) -> &Alphabet {
        match &self.kind {
            Kind::IntegerReset(language) => language.alphabet(),
            Kind::General(simulator) => simulator.automaton().alphabet(),
        }
    }

    /// The model, unless it is an integer-reset one.
    pub fn general(&self) -> Option<&Automaton> {
        match &self.kind {
            Kind::IntegerReset(_) => None,
            Kind::General(simulator) => Some(simulator.automaton()),
        }
    }

    pub fn observe(&self) -> Observe {
        self.general().map_or(Observe::Verdicts, Automaton::observe)
    }

    /// Hexadecimal digits that change when the model's behaviour does.
    pub fn fingerprint(&self) -> String {
        match &self.kind {
            Kind::IntegerReset(language) => language.fingerprint(),
            Kind::General(simulator) => simulator.automaton().fingerprint(),
        }
    }

    pub(super) fn run(&self, word: &[Input]) -> Result<Reply, Unanswered> {
        let reply = match &self.kind {
            Kind::General(simulator) => simulator.run(word).map_err(|error| match error {
                AutomatonError::TooLarge(_) => Unanswered::TooLarge(error.to_string()),
                _ => Unanswered::System(error.to_string()),
            })?,
            Kind::IntegerReset(language) if word.is_empty() => Reply::Verdict(language.contains(&[])),
            Kind::IntegerReset(language) => Reply::PerEvent(language.verdicts(&events_of(word))),
        };
        Ok(reply.verdict().filter(|_| !self.per_event).map_or(reply, Reply::Verdict))
    }

    /// A short word on which the hypothesis is wrong.
    pub(super) fn counterexample(&self, hypothesis: &AnyModel) -> Result<Option<InputWord>, String> {
        if hypothesis.alphabet() != self.alphabet() {
            return Err(format!(
                "the alphabet must be the same as the model's: {:?}",
                self.alphabet().names()
            ));
        }
        let compare = |model: &Automaton| {
            let comparison = model.compare(&hypothesis.automaton());
            comparison.map(|comparison| comparison.difference).map_err(|error| error.to_string())
        };
        match (&self.kind, hypothesis) {
            (Kind::General(simulator), _) => compare(simulator.automaton()),
            // The compact model is deterministic, which the file need not be.
            (Kind::IntegerReset(language), AnyModel::General(_)) => compare(&Automaton::from(
                &language.compact().map_err(|error| format!("the model is {error}"))?,
            )),
            (Kind::IntegerReset(language), AnyModel::IntegerReset(hypothesis)) => {
                let word = Language::of(hypothesis).and_then(|hypothesis| language.difference(&hypothesis));
                let word = word.map_err(|error| format!("the hypothesis is {error}"))?;
                Ok(word.map(|word| word.into_iter().map(Input::from).collect()))
            }
        }
    }
}
