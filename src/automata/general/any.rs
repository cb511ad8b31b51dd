//! Either kind of model, and the way from one kind to the other.

use std::borrow::Cow;

use super::{Automaton, Edge, Observe, Trigger};
use crate::automata::draft::is_integer_reset;
use crate::automata::{Mistake, Model, Transition};
use crate::time::{Alphabet, MAX_CONSTANT};

/// A model of either kind, as files and requests hold them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AnyModel {
    /// One to which the theory of integer resets applies.
    IntegerReset(Model),
    /// Any other.
    General(Automaton),
}

/// Why a general automaton is no integer-reset model.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this is not an integer-reset model: {reason}")]
#[non_exhaustive]
pub struct NotIntegerReset {
    /// The part at fault, as a JSON pointer such as `/transitions/3/reset`.
    pub pointer: String,
    reason: String,
}

impl From<NotIntegerReset> for Mistake {
    fn from(error: NotIntegerReset) -> Self {
        Self { detail: error.to_string(), pointer: error.pointer }
    }
}

impl AnyModel {
    /// The letters that it reads.
    pub fn alphabet(&self) -> &Alphabet {
        match self {
            Self::IntegerReset(model) => model.alphabet(),
            Self::General(automaton) => automaton.alphabet(),
        }
    }

    /// Whether it gives verdicts or outputs.
    pub fn observe(&self) -> Observe {
        match self {
            Self::IntegerReset(_) => Observe::Verdicts,
            Self::General(automaton) => automaton.observe(),
        }
    }

    /// The model as a general automaton, which every model is.
    pub fn automaton(&self) -> Cow<'_, Automaton> {
        match self {
            Self::IntegerReset(model) => Cow::Owned(model.into()),
            Self::General(automaton) => Cow::Borrowed(automaton),
        }
    }

    /// As [`AnyModel::automaton`], by value.
    pub fn into_automaton(self) -> Automaton {
        match self {
            Self::IntegerReset(model) => Automaton::from(&model),
            Self::General(automaton) => automaton,
        }
    }

    /// The integer-reset model, if it is one. See [`Automaton::to_model`].
    pub fn into_model(self) -> Result<Model, NotIntegerReset> {
        match self {
            Self::IntegerReset(model) => Ok(model),
            Self::General(automaton) => automaton.to_model(),
        }
    }
}

impl From<Model> for AnyModel {
    fn from(model: Model) -> Self {
        Self::IntegerReset(model)
    }
}

/// Gives an integer-reset model where that loses nothing, not even the label of the unit.
impl From<Automaton> for AnyModel {
    fn from(automaton: Automaton) -> Self {
        if automaton.unit.is_none() && automaton.check_integer_reset().is_ok() {
            Self::IntegerReset(automaton.into_unchecked_model())
        } else {
            Self::General(automaton)
        }
    }
}

impl From<&Model> for Automaton {
    fn from(model: &Model) -> Self {
        let edge = |transition: &Transition| {
            let Transition { from, letter, guard, reset, to } = transition.clone();
            Edge { from, trigger: Trigger::Letter(letter), guard, reset, add: Vec::new(), output: None, to }
        };
        let (clocks, locations) = (model.clocks().to_vec(), model.states().to_vec());
        let edges = model.transitions().iter().map(edge).collect();
        let alphabet = model.alphabet().clone();
        let automaton =
            Self::assemble(alphabet, Observe::Verdicts, clocks, locations, model.initial(), edges);
        Self { description: model.description().map(str::to_owned), ..automaton }
    }
}

impl Automaton {
    /// The same automaton as an integer-reset model, which has no label for its unit.
    ///
    /// # Errors
    ///
    /// Names the first transition that such a model cannot have, or else the setting.
    pub fn to_model(&self) -> Result<Model, NotIntegerReset> {
        self.check_integer_reset().map(|()| self.clone().into_unchecked_model())
    }

    fn check_integer_reset(&self) -> Result<(), NotIntegerReset> {
        if !self.counters.is_empty() {
            return Err(NotIntegerReset { pointer: "/counters".into(), reason: "it has a counter".into() });
        }
        for (at, edge) in self.edges.iter().enumerate() {
            let (field, fault) = if edge.timeout().is_some() {
                ("timeout", "is a timeout".to_owned())
            } else if !is_integer_reset(&edge.guard, &edge.reset) {
                (
                    "reset",
                    "resets a clock, and its guard does not limit any clock to one value, as [2,2] would"
                        .to_owned(),
                )
            } else if edge.output.is_some() {
                ("output", "has an output".to_owned())
            } else if edge.constant() > MAX_CONSTANT {
                ("guard", format!("has a constant above {MAX_CONSTANT}"))
            } else {
                continue;
            };
            let reason = format!("{} {fault}", self.describe_edge(edge));
            return Err(NotIntegerReset { pointer: format!("/transitions/{at}/{field}"), reason });
        }
        let (pointer, reason) = match (self.observe, self.whole_delays) {
            (Observe::Outputs, _) => ("/observe", "it has outputs in place of verdicts"),
            (Observe::Verdicts, true) => ("/whole_delays", "it describes only words with whole delays"),
            (Observe::Verdicts, false) => return Ok(()),
        };
        Err(NotIntegerReset { pointer: pointer.to_owned(), reason: reason.to_owned() })
    }

    fn into_unchecked_model(self) -> Model {
        let transition = |edge: Edge| {
            let letter = edge.letter()?;
            Some(Transition { from: edge.from, letter, guard: edge.guard, reset: edge.reset, to: edge.to })
        };
        let transitions = self.edges.into_iter().filter_map(transition).collect();
        Model::assemble(self.alphabet, self.clocks, self.locations, self.initial, transitions)
            .with_description(self.description)
    }
}
