//! The model format.

use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Number;
use utoipa::ToSchema;

use super::bounded::any_number;
use super::variables::{Amount, ByName, WireCounter};
use super::{WireWord, at_most};
use crate::automata::general::{AnyModel, Automaton, AutomatonDraft, DraftCounter, DraftEdge, Observe};
use crate::automata::{Draft, DraftTransition, Mistake, Model, State};
use crate::time::Alphabet;

/// A timed automaton. It may have several clocks, outputs, timeouts and counters. It is an integer-reset model if
/// it has verdicts and no timeouts, and if each transition that resets a clock has a guard that allows only one
/// value of some clock.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = "a model")]
#[schema(as = Model, examples(json!({
    "alphabet": ["kick", "tick"], "clocks": ["x"], "initial": "armed",
    "states": [{"name": "armed", "accepting": true}, {"name": "fed", "accepting": true}],
    "transitions": [
        {"from": "armed", "letter": "kick", "guard": {"x": "[2,4)"}, "to": "fed"},
        {"from": "fed", "letter": "tick", "guard": {"x": "[5,5]"}, "reset": ["x"], "to": "armed"}
    ]
})))]
pub struct WireModel {
    /// Free text.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    description: Option<String>,
    // A doc comment here would make the inlined schema an object, which no string fits.
    #[serde(default, skip_serializing_if = "WireObserve::is_verdicts")]
    #[schema(inline)]
    observe: WireObserve,
    /// A label for the time unit, such as `ms`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    unit: Option<String>,
    /// Whether the model describes only words whose delays are whole units.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    whole_delays: bool,
    /// The letters: distinct, non-empty strings.
    #[serde(deserialize_with = "letters")]
    alphabet: Vec<String>,
    /// The clocks' names.
    #[serde(default = "one_clock", deserialize_with = "clocks")]
    #[schema(default = json!(["x"]))]
    clocks: Vec<String>,
    /// The counters, by name. A model with counters needs outputs and `whole_delays`.
    #[serde(default, skip_serializing_if = "ByName::is_empty")]
    #[schema(value_type = std::collections::BTreeMap<String, WireCounter>)]
    counters: ByName<WireCounter>,
    /// In a canonical acceptor, the largest constant that a guard may use, called K. It is ignored on input.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(format = Int64, maximum = 4294967295u32)]
    k: Option<u32>,
    /// The name of the location in which every run starts, with every clock and counter at 0.
    initial: String,
    #[serde(deserialize_with = "any_number")]
    states: Vec<WireState>,
    /// The transitions. If none is enabled for an event, a model with verdicts rejects the word, and a model
    /// with outputs ignores the event.
    #[serde(deserialize_with = "any_number")]
    transitions: Vec<WireTransition>,
}

/// `verdicts`, the default, if it accepts or rejects words; `outputs` if its transitions put out strings.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum WireObserve {
    #[default]
    Verdicts,
    Outputs,
}

impl WireObserve {
    fn is_verdicts(&self) -> bool {
        *self == Self::Verdicts
    }
}

fn one_clock() -> Vec<String> {
    vec!["x".to_owned()]
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = r#"a location such as {"name": "idle", "accepting": true}"#)]
#[schema(as = State)]
struct WireState {
    name: String,
    /// Whether a word that ends here is accepted.
    #[serde(default)]
    accepting: bool,
    /// In a canonical acceptor, the interval in which the clock lies on arrival here. It is ignored on input.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    region: Option<String>,
    /// In a canonical acceptor, a word that ends here. It is ignored on input.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    access: Option<WireWord>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = "a transition with `from`, `letter` and `to`")]
#[schema(as = Transition)]
struct WireTransition {
    from: String,
    /// The letter that it reads. A transition has either this or a `timeout`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    letter: Option<String>,
    /// One clock and a constant, such as `{"x": 300}`. The transition is taken by itself at the instant
    /// when the clock equals the constant, if its guard holds then. It may name a counter with a `window`
    /// instead, and is then taken as soon as that counter is at most the constant.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<std::collections::BTreeMap<String, u32>>)]
    timeout: Option<ByName<Number>>,
    /// For each clock or counter, an interval with integer ends: `[2,4)`, `[5,5]`, `(3,inf)`.
    #[serde(default)]
    #[schema(value_type = std::collections::BTreeMap<String, String>)]
    guard: ByName<String>,
    /// What it puts out, in a model with outputs. A timeout without an output is silent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    output: Option<String>,
    /// The clocks and counters that are set to 0.
    #[serde(default, deserialize_with = "resets")]
    reset: Vec<String>,
    /// What is added to each counter, after any reset. An amount may be negative, and a counter stops at 0 and at
    /// its `max`.
    #[serde(default, skip_serializing_if = "ByName::is_empty")]
    #[schema(value_type = std::collections::BTreeMap<String, i32>)]
    add: ByName<Amount>,
    to: String,
}

fn letters<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    at_most(deserializer, Alphabet::MAX_LETTERS, "an alphabet", "letters")
}

fn clocks<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    at_most(deserializer, Model::MAX_CLOCKS, "a model", "clocks")
}

/// A clock may be listed more than once, so this list may be longer than that of the clocks.
fn resets<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    at_most(deserializer, 1024, "a transition", "resets")
}

impl WireModel {
    /// Checks that the parts fit together, and that they make an integer-reset model.
    ///
    /// # Errors
    ///
    /// All mistakes together, with pointers such as `/transitions/3/to`.
    pub fn to_model(&self) -> Result<Model, Vec<Mistake>> {
        let transition = |transition: &WireTransition| match transition.clone() {
            WireTransition {
                from,
                letter: Some(letter),
                timeout: None,
                guard,
                output: None,
                reset,
                add,
                to,
            } if add.is_empty() => Some(DraftTransition { from, letter, guard: guard.0, reset, to }),
            _ => None,
        };
        let is_plain = self.observe.is_verdicts() && !self.whole_delays && self.counters.is_empty();
        match self.transitions.iter().map(transition).collect::<Option<_>>().filter(|_| is_plain) {
            Some(transitions) => Model::from_draft(&Draft {
                description: self.description.clone(),
                alphabet: self.alphabet.clone(),
                clocks: self.clocks.clone(),
                initial: self.initial.clone(),
                states: self.locations(),
                transitions,
            }),
            None => self.to_automaton()?.to_model().map_err(|error| vec![error.into()]),
        }
    }

    /// Checks that the parts fit together. Any model can be read as a general one.
    ///
    /// # Errors
    ///
    /// All mistakes together, with pointers such as `/transitions/3/to`.
    pub fn to_automaton(&self) -> Result<Automaton, Vec<Mistake>> {
        let edge = |transition: &WireTransition| {
            let WireTransition { from, letter, timeout, guard, output, reset, add, to } = transition.clone();
            let constant = |(clock, at): (String, Number)| (clock, at.to_string());
            let timeout = timeout.map(|timeout| timeout.0.into_iter().map(constant).collect());
            let add = add.0.into_iter().map(|(counter, amount)| (counter, amount.0.to_string())).collect();
            DraftEdge { from, letter, timeout, guard: guard.0, reset, add, output, to }
        };
        let counter = |(name, WireCounter { max, window }): &(String, WireCounter)| DraftCounter {
            name: name.clone(),
            max: max.to_string(),
            window: window.as_ref().map(Number::to_string),
        };
        let draft = AutomatonDraft {
            description: self.description.clone(),
            observe: if self.observe.is_verdicts() { Observe::Verdicts } else { Observe::Outputs },
            unit: self.unit.clone(),
            whole_delays: self.whole_delays,
            alphabet: self.alphabet.clone(),
            clocks: self.clocks.clone(),
            counters: self.counters.0.iter().map(counter).collect(),
            initial: self.initial.clone(),
            locations: self.locations(),
        };
        draft.check(self.transitions.iter().map(edge))
    }

    /// Checks that the parts fit together, and gives an integer-reset model where they make one.
    ///
    /// # Errors
    ///
    /// As [`WireModel::to_automaton`].
    pub fn to_any(&self) -> Result<AnyModel, Vec<Mistake>> {
        self.to_automaton().map(AnyModel::from)
    }

    fn locations(&self) -> Vec<State> {
        let location = |state: &WireState| State { name: state.name.clone(), accepting: state.accepting };
        self.states.iter().map(location).collect()
    }
}

impl From<&Model> for WireModel {
    fn from(model: &Model) -> Self {
        Self::from(&Automaton::from(model))
    }
}

impl From<&AnyModel> for WireModel {
    fn from(model: &AnyModel) -> Self {
        Self::from(&*model.automaton())
    }
}

impl From<&Automaton> for WireModel {
    fn from(automaton: &Automaton) -> Self {
        let location = |at: usize| automaton.locations()[at].name.clone();
        let variable = |at: usize| automaton.variable(at).to_owned();
        let counters = automaton.counters().iter().map(|counter| {
            let (max, window) = (counter.max.into(), counter.window.map(Number::from));
            (counter.name.clone(), WireCounter { max, window })
        });
        let states = automaton.locations().iter().cloned().map(|State { name, accepting }| WireState {
            name,
            accepting,
            region: None,
            access: None,
        });
        let transitions = automaton.edges().iter().map(|edge| WireTransition {
            from: location(edge.from),
            letter: edge.letter().map(|letter| automaton.alphabet().name(letter).to_owned()),
            timeout: edge.timeout().map(|(at, constant)| ByName(vec![(variable(at), constant.into())])),
            guard: ByName(
                edge.guard.iter().map(|&(at, allowed)| (variable(at), allowed.to_string())).collect(),
            ),
            output: edge.output.clone(),
            reset: edge.reset.iter().copied().map(variable).collect(),
            add: ByName(edge.add.iter().map(|&(at, amount)| (variable(at), Amount(amount.into()))).collect()),
            to: location(edge.to),
        });
        Self {
            description: automaton.description().map(str::to_owned),
            observe: match automaton.observe() {
                Observe::Verdicts => WireObserve::Verdicts,
                Observe::Outputs => WireObserve::Outputs,
            },
            unit: automaton.unit().map(str::to_owned),
            whole_delays: automaton.whole_delays(),
            alphabet: automaton.alphabet().names().to_vec(),
            clocks: automaton.clocks().to_vec(),
            counters: ByName(counters.collect()),
            k: None,
            initial: location(automaton.initial()),
            states: states.collect(),
            transitions: transitions.collect(),
        }
    }
}
