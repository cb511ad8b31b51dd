//! Answers from every state of a small model, visited one unit of time after another.

use std::collections::HashMap;

use serde_json::{Value, json};
use ticklearn::automata::Configuration;
use ticklearn::automata::general::{Extreme, Question};
use ticklearn::time::{Delay, Input};

use crate::samples::automaton;

/// No model has a constant or a window as large as this.
const BEYOND: u64 = 5;
/// No bounded answer is as large as this.
const ENDLESS: u64 = 400;

#[derive(PartialEq)]
enum Happening {
    Name(String),
    UnitPasses,
}

pub struct StateGraph {
    states: usize,
    /// In a step of the model several things can happen, so there are further states between them.
    edges: Vec<(usize, Option<Happening>, usize)>,
}

impl StateGraph {
    /// `None` if some word cannot be run.
    pub fn of(document: &Value, only: Option<&str>) -> Option<Self> {
        let mut without_edges = document.clone();
        without_edges["transitions"] = json!([]);
        let (model, idle) = (automaton(document), automaton(&without_edges).into_simulator());
        let wait = |units| Input { delay: Delay::whole(units), letter: None };
        let key = |at: &Configuration| {
            // How the counters would fall shows when the units of a window lapse.
            let counts = |units| idle.step(at, &wait(units)).unwrap().configurations.remove(0).counters;
            let clocks: Vec<u64> =
                at.clocks.iter().map(|value| (value.to_f64() as u64).min(BEYOND)).collect();
            (at.state, clocks, (0..BEYOND).map(counts).collect::<Vec<_>>())
        };
        let (simulator, alphabet) = (model.simulator(), model.alphabet());
        let letters =
            alphabet.letters().filter(|&letter| only.is_none_or(|only| alphabet.name(letter) == only));
        let events = letters.map(|letter| Input { delay: Delay::ZERO, letter: Some(letter) });
        let inputs: Vec<Input> = events.chain([wait(1)]).collect();

        let mut graph = Self { states: 1, edges: Vec::new() };
        let (mut numbers, mut waiting) =
            (HashMap::from([(key(&simulator.start()), 0)]), vec![(simulator.start(), 0)]);
        while let Some((configuration, from)) = waiting.pop() {
            for input in &inputs {
                let mut step = simulator.step(&configuration, input).ok()?;
                let (before, after): (Vec<_>, _) =
                    step.reaction.timeouts.into_iter().partition(|timeout| timeout.after == Delay::ZERO);
                let mut happenings: Vec<_> =
                    before.into_iter().map(|timeout| Happening::Name(timeout.output)).collect();
                happenings.push(input.letter.map_or(Happening::UnitPasses, |letter| {
                    Happening::Name(alphabet.name(letter).to_owned())
                }));
                let outputs = after.into_iter().map(|timeout| timeout.output).chain(step.reaction.output);
                let mut at = from;
                for happening in happenings.into_iter().chain(outputs.map(Happening::Name)) {
                    graph.edges.push((at, Some(happening), graph.states));
                    (at, graph.states) = (graph.states, graph.states + 1);
                }
                let next = step.configurations.remove(0);
                let to = *numbers.entry(key(&next)).or_insert_with(|| {
                    waiting.push((next, at));
                    at
                });
                graph.edges.push((at, None, to));
            }
        }
        Some(graph)
    }

    /// For each state, the best of what its edges offer, given the values of the states that they lead to.
    fn fixed_point(
        &self,
        start: u64,
        best: fn(u64, u64) -> u64,
        offer: impl Fn(Option<&Happening>, usize, &[u64]) -> u64,
    ) -> Vec<u64> {
        let mut values = vec![start; self.states];
        loop {
            let before = values.clone();
            for (from, happening, to) in self.edges.iter().rev() {
                values[*from] = best(values[*from], offer(happening.as_ref(), *to, &values).min(ENDLESS));
            }
            if values == before {
                return values;
            }
        }
    }

    pub fn answer(&self, question: &Question) -> Extreme {
        let is = |happening: Option<&Happening>, name: &String| matches!(happening, Some(Happening::Name(own)) if own == name);
        let passes = |happening: Option<&Happening>| happening == Some(&Happening::UnitPasses);
        let gap = |[first, second]: &[String; 2], start, best| {
            let until = self.fixed_point(start, best, |happening, to, values| match is(happening, second) {
                true => 0,
                false => values[to] + u64::from(passes(happening)),
            });
            let starts = self.edges.iter().filter(|(_, happening, _)| is(happening.as_ref(), first));
            starts.map(|(_, _, to)| until[*to]).reduce(best)
        };
        let (value, endless) = match question {
            Question::Most { name, within } => {
                let counts = (0..*within).fold(vec![0; self.states], |in_less_time, _| {
                    self.fixed_point(0, u64::max, |happening, to, values| match passes(happening) {
                        true => in_less_time[to],
                        false => values[to] + u64::from(is(happening, name)),
                    })
                });
                (counts.into_iter().max(), Extreme::Unbounded)
            }
            Question::Longest(names) => (gap(names, 0, u64::max), Extreme::Unbounded),
            Question::Shortest(names) => (gap(names, ENDLESS, u64::min), Extreme::NeverFollows),
            _ => panic!("a new kind of question"),
        };
        value.map_or(
            Extreme::NeverHappens,
            |value| if value < ENDLESS { Extreme::Reached(value) } else { endless },
        )
    }
}
