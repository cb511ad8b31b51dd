//! The model that a session is to verify, and the settings that follow from it.

use super::bounds::COUNTERS;
use super::{Class, Clock, NewSession, Observe};
use crate::automata::general::{self, Automaton};
use crate::automata::{Language, Mistake};
use crate::formats::json::under;
use crate::learn::general::Settings;
use crate::time::Alphabet;

impl NewSession {
    /// Checks the model under `verify`, if there is one, and gives it in a form that can be tested.
    /// The alphabet, `observe`, `whole_delays` and `unit` of the request are then the model's.
    pub fn adopt_model(&mut self) -> Result<Option<Automaton>, Vec<Mistake>> {
        let Some(given) = &self.verify else { return Ok(None) };
        let mut model = given.to_automaton().map_err(|mistakes| under("/verify", mistakes))?;
        if let Some(largest) = model.counters().iter().map(|counter| counter.max).max() {
            let least =
                if self.clock == Some(Clock::Real) { *COUNTERS.start() } else { Settings::DEFAULT_COUNTERS };
            self.counters.get_or_insert(largest.clamp(least, *COUNTERS.end()));
        }
        // Further letters are tested too: the system must reject or ignore them, as the model does.
        if let Some(alphabet) = self.alphabet.as_ref().and_then(|letters| Alphabet::new(letters).ok()) {
            let widened = model.widened(&alphabet).ok().filter(|widened| *widened.alphabet() == alphabet);
            model = widened
                .ok_or_else(|| mistake("/alphabet", "the alphabet must have every letter of the model"))?;
        }
        if self.class == Some(Class::IntegerReset) {
            return Err(mistake("/class", "a session that verifies a model always has the class `general`"));
        }
        let has_outputs = model.observe() == general::Observe::Outputs;
        let observe = if has_outputs { Observe::Outputs } else { Observe::Verdicts };
        if *self.observe.get_or_insert(observe) != observe {
            return Err(mistake("/observe", "this setting differs from the model's; leave it out"));
        }
        if model.unit().zip(self.unit.as_deref()).is_some_and(|(its, given)| its != given) {
            return Err(mistake("/unit", "this setting differs from the model's; leave it out"));
        }
        self.unit = self.unit.take().or_else(|| model.unit().map(str::to_owned));
        self.whole_delays = Some(
            model.whole_delays()
                || self.whole_delays.unwrap_or(self.counters.is_some() || self.clock == Some(Clock::Real)),
        );
        self.alphabet.get_or_insert_with(|| model.alphabet().names().to_vec());
        deterministic(model).map(Some).map_err(|why| mistake("/verify", &why))
    }
}

/// Only a model with integer resets can always be made deterministic.
fn deterministic(model: Automaton) -> Result<Automaton, String> {
    let Err(overlap) = model.check_deterministic() else { return Ok(model) };
    let model = model.to_model().map_err(|_| overlap.to_string())?;
    let compact = Language::of(&model).and_then(|language| language.compact());
    compact
        .map(|model| Automaton::from(&model))
        .map_err(|error| format!("the model must be made deterministic first, and that is {error}"))
}

fn mistake(pointer: &str, detail: &str) -> Vec<Mistake> {
    vec![Mistake { pointer: pointer.to_owned(), detail: detail.to_owned() }]
}
