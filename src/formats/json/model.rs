//! The model format.

use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use utoipa::ToSchema;

use super::{WireWord, string};
use crate::automata::{Draft, DraftTransition, Mistake, Model, State};

/// A timed automaton. It may have several clocks and be nondeterministic, but a transition that
/// resets a clock must pin some clock to a point.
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
    /// The letters: distinct, non-empty strings.
    alphabet: Vec<String>,
    /// The clocks' names.
    #[serde(default = "one_clock")]
    #[schema(default = json!(["x"]))]
    clocks: Vec<String>,
    /// In a canonical acceptor, its K. Ignored on input.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(format = Int64, maximum = 4294967295u32)]
    k: Option<u32>,
    /// The name of the state that runs start in, with every clock at 0.
    initial: String,
    states: Vec<WireState>,
    /// Where none is enabled, the word is rejected.
    transitions: Vec<WireTransition>,
}

fn one_clock() -> Vec<String> {
    vec!["x".to_owned()]
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = r#"a state such as {"name": "idle", "accepting": true}"#)]
#[schema(as = State)]
struct WireState {
    name: String,
    /// Whether a word that ends here is accepted.
    #[serde(default)]
    accepting: bool,
    /// In a canonical acceptor, where the clock is on arrival. Ignored on input.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    region: Option<String>,
    /// In a canonical acceptor, a word that ends here. Ignored on input.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    access: Option<WireWord>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = "a transition with `from`, `letter` and `to`")]
#[schema(as = Transition)]
struct WireTransition {
    from: String,
    letter: String,
    /// For each clock, an interval with integer ends: `[2,4)`, `[5,5]`, `(3,inf)`.
    #[serde(default)]
    #[schema(value_type = std::collections::BTreeMap<String, String>)]
    guard: Guard,
    /// The clocks that are set to 0.
    #[serde(default)]
    reset: Vec<String>,
    to: String,
}

/// Not a map, which would silently keep only the last interval of a clock that is named twice.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
struct Guard(Vec<(String, String)>);

impl Serialize for Guard {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(clock, interval)| (clock, interval)))
    }
}

impl<'de> Deserialize<'de> for Guard {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Guard {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(r#"a guard such as {"x": "[2,4)"}"#)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        self.0.reserve_exact(1);
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

impl WireModel {
    /// Checks that the parts fit together.
    ///
    /// # Errors
    ///
    /// All mistakes together, with pointers such as `/transitions/3/to`.
    pub fn to_model(&self) -> Result<Model, Vec<Mistake>> {
        let state = |state: &WireState| State { name: state.name.clone(), accepting: state.accepting };
        let transition = |transition: &WireTransition| {
            let WireTransition { from, letter, guard, reset, to } = transition.clone();
            DraftTransition { from, letter, guard: guard.0, reset, to }
        };
        Model::from_draft(&Draft {
            description: self.description.clone(),
            alphabet: self.alphabet.clone(),
            clocks: self.clocks.clone(),
            initial: self.initial.clone(),
            states: self.states.iter().map(state).collect(),
            transitions: self.transitions.iter().map(transition).collect(),
        })
    }
}

impl From<&Model> for WireModel {
    fn from(model: &Model) -> Self {
        let state = |at: usize| model.states()[at].name.clone();
        let clock = |at: usize| model.clocks()[at].clone();
        let states = model.states().iter().cloned().map(|State { name, accepting }| WireState {
            name,
            accepting,
            region: None,
            access: None,
        });
        let transitions = model.transitions().iter().map(|transition| WireTransition {
            from: state(transition.from),
            letter: model.alphabet().name(transition.letter).to_owned(),
            guard: Guard(
                transition.guard.iter().map(|&(at, allowed)| (clock(at), allowed.to_string())).collect(),
            ),
            reset: transition.reset.iter().copied().map(clock).collect(),
            to: state(transition.to),
        });
        Self {
            description: model.description().map(str::to_owned),
            alphabet: model.alphabet().names().to_vec(),
            clocks: model.clocks().to_vec(),
            k: None,
            initial: state(model.initial()),
            states: states.collect(),
            transitions: transitions.collect(),
        }
    }
}

/// The JSON of a [`WireModel`] with one state or transition a line, which reads and diffs well.
pub fn write_model(model: &Model, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    let letters: Vec<String> = model.alphabet().names().iter().map(|name| string(name)).collect();
    let clocks: Vec<String> = model.clocks().iter().map(|name| string(name)).collect();
    let states: Vec<String> = model.states().iter().map(|state| string(&state.name)).collect();
    let line_break = |at: usize| if at == 0 { "\n    " } else { ",\n    " };

    writeln!(out, "{{")?;
    if let Some(description) = model.description() {
        writeln!(out, r#"  "description": {},"#, string(description))?;
    }
    writeln!(out, r#"  "alphabet": [{}],"#, letters.join(", "))?;
    writeln!(out, r#"  "clocks": [{}],"#, clocks.join(", "))?;
    writeln!(out, r#"  "initial": {},"#, states[model.initial()])?;
    write!(out, r#"  "states": ["#)?;
    for (at, (state, name)) in model.states().iter().zip(&states).enumerate() {
        write!(out, r#"{}{{"name": {name}, "accepting": {}}}"#, line_break(at), state.accepting)?;
    }
    write!(out, "\n  ],\n  \"transitions\": [")?;
    for (at, transition) in model.transitions().iter().enumerate() {
        let bound = |(clock, allowed): &(usize, _)| format!(r#"{}: "{allowed}""#, clocks[*clock]);
        let guard: Vec<String> = transition.guard.iter().map(bound).collect();
        let reset: Vec<&str> = transition.reset.iter().map(|&clock| clocks[clock].as_str()).collect();
        write!(
            out,
            r#"{}{{"from": {}, "letter": {}, "guard": {{{}}}, "reset": [{}], "to": {}}}"#,
            line_break(at),
            states[transition.from],
            letters[transition.letter.index()],
            guard.join(", "),
            reset.join(", "),
            states[transition.to],
        )?;
    }
    writeln!(out, "\n  ]\n}}")
}
