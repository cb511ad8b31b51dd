//! Seeded generators for the property tests.

use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Map, json};
use ticklearn::automata::general::Automaton;
use ticklearn::automata::{Draft, DraftTransition, Model, State};
use ticklearn::time::{Alphabet, Delay, Event, Word};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() }
}

/// Up to 4 units, with denominators that make sums land on integers often.
pub fn delay() -> impl Strategy<Value = Delay> {
    let fraction = |per_unit: u32| (0..=4 * per_unit).prop_map(move |count| format!("{count}/{per_unit}"));
    select(&[1, 2, 2, 3, 6, 10][..]).prop_flat_map(fraction).prop_map(|text| text.parse().unwrap())
}

/// Over the letters of [`model`].
pub fn word(longest: usize) -> impl Strategy<Value = Word> {
    let letters: Vec<_> = Alphabet::new(["a", "b"]).unwrap().letters().collect();
    vec((delay(), select(letters)).prop_map(|(delay, letter)| Event { delay, letter }), 0..=longest)
}

/// A small model over `a` and `b`, often nondeterministic, with one or two clocks.
pub fn model() -> impl Strategy<Value = Model> {
    let numbered = |prefix: &str, count: usize| (0..count).map(|at| format!("{prefix}{at}")).collect();
    (1..=4_usize, 1..=2_usize).prop_flat_map(move |(states, clocks)| {
        named(vec!["a".into(), "b".into()], numbered("s", states), numbered("x", clocks), 12)
    })
}

fn any_name() -> impl Strategy<Value = String> + Clone {
    let known = [
        "x", "x_1", "x?", "0", "sync", "clock", "Model", "M", "letter", "state_1", "<C-v>", "a\\", "]]>",
        "\r", "a, b", "after x", "/", "-", "5", "x <", "label->",
    ];
    prop_oneof![
        select(known.to_vec()).prop_map(str::to_owned),
        vec(any::<char>(), 1..6).prop_map(String::from_iter),
        "[a-z ]{1,60}",
    ]
}

/// A model whose names are keywords, markup, near-duplicates or any Unicode at all.
pub fn model_with_any_names(most_states: usize, most_transitions: usize) -> impl Strategy<Value = Model> {
    let name = any_name();
    let names = |counts| btree_set(name.clone(), counts).prop_map(Vec::from_iter);
    let parts = (names(1..=4), names(1..=most_states), names(0..=3), proptest::option::of(name.clone()));
    parts.prop_flat_map(move |(letters, states, clocks, description)| {
        named(letters, states, clocks, most_transitions)
            .prop_map(move |model| model.with_description(description.clone()))
    })
}

/// Its text, and whether it is a point.
fn interval() -> impl Strategy<Value = (String, bool)> {
    let (opening, closing) = (select(&['[', '('][..]), select(&[']', ')'][..]));
    prop_oneof![
        (0..=3).prop_map(|at| (format!("[{at},{at}]"), true)),
        (opening.clone(), 0..=3).prop_map(|(opening, low)| (format!("{opening}{low},inf)"), false)),
        (opening, 0..=2, 1..=3, closing).prop_map(|(opening, low, length, closing)| (
            format!("{opening}{low},{}{closing}", low + length),
            false
        )),
    ]
}

fn named(
    letters: Vec<String>,
    states: Vec<String>,
    clocks: Vec<String>,
    most: usize,
) -> impl Strategy<Value = Model> {
    let clock_use = vec((proptest::option::weighted(0.7, interval()), any::<bool>()), clocks.len());
    let transitions = vec((any::<[Index; 3]>(), clock_use), 0..=most);
    (vec(any::<bool>(), states.len()), any::<Index>(), transitions).prop_map(
        move |(accepting, initial, transitions)| {
            let transitions = transitions.into_iter().map(|([from, letter, to], uses)| {
                let pinned =
                    uses.iter().any(|(interval, _)| interval.as_ref().is_some_and(|(_, point)| *point));
                let uses = clocks.iter().zip(&uses);
                DraftTransition {
                    from: from.get(&states).clone(),
                    letter: letter.get(&letters).clone(),
                    guard: uses
                        .clone()
                        .filter_map(|(clock, (interval, _))| Some((clock.clone(), interval.clone()?.0)))
                        .collect(),
                    reset: uses
                        .filter(|(_, (_, reset))| pinned && *reset)
                        .map(|(clock, _)| clock.clone())
                        .collect(),
                    to: to.get(&states).clone(),
                }
            });
            let draft = Draft {
                description: None,
                alphabet: letters.clone(),
                clocks: clocks.clone(),
                initial: initial.get(&states).clone(),
                states: states
                    .iter()
                    .cloned()
                    .zip(accepting)
                    .map(|(name, accepting)| State { name, accepting })
                    .collect(),
                transitions: transitions.collect(),
            };
            Model::from_draft(&draft).unwrap()
        },
    )
}

/// A deterministic general model with any names. Its timeouts have guards, tie with each other, and
/// are often passed. They cannot follow each other without end, since each one at 0 leads to a later
/// location, and each other one that does not resets all clocks.
pub fn automaton() -> impl Strategy<Value = Automaton> {
    let names = |counts| btree_set(any_name(), counts).prop_map(Vec::from_iter);
    let edge = (any::<[Index; 6]>(), vec((any::<Index>(), interval()), 0..=2), vec(any::<Index>(), 0..=1));
    let parts =
        (names(1..=2), names(1..=4), names(1..=2), names(2..=2), any::<[bool; 7]>(), vec(edge, 0..=14));
    parts.prop_map(|(letters, locations, clocks, outputs, flags, edges)| {
        let [has_outputs, whole, has_unit, accepting @ ..] = flags;
        let states = locations
            .iter()
            .zip(accepting)
            .map(|(name, flag)| json!({"name": name, "accepting": flag && !has_outputs}));
        let mut model = json!({
            "observe": if has_outputs { "outputs" } else { "verdicts" }, "whole_delays": whole,
            "unit": has_unit.then_some("ms"), "alphabet": letters, "clocks": clocks,
            "initial": locations[0], "states": states.collect::<Vec<_>>(), "transitions": [],
        });
        for ([from, to, kind, trigger, at, output], guard, reset) in edges {
            let (from, to) = (from.index(locations.len()), to.index(locations.len()));
            let guard: Map<_, _> = guard
                .into_iter()
                .map(|(clock, (text, _))| (clock.get(&clocks).clone(), text.into()))
                .collect();
            let reset: Vec<_> = reset.iter().map(|clock| clock.get(&clocks)).collect();
            let mut edge =
                json!({"from": locations[from], "to": locations[to], "guard": guard, "reset": reset});
            if kind.index(2) == 0 {
                edge["letter"] = json!(trigger.get(&letters));
            } else if to > from {
                edge["timeout"] = json!({trigger.get(&clocks): at.index(4)});
            } else {
                (edge["timeout"], edge["reset"]) =
                    (json!({trigger.get(&clocks): 1 + at.index(3)}), json!(clocks));
            }
            if let Some(output) = outputs.get(output.index(3)).filter(|_| has_outputs) {
                edge["output"] = json!(output);
            }
            let mut larger = model.clone();
            larger["transitions"].as_array_mut().unwrap().push(edge);
            if crate::samples::automaton(&larger.to_string())
                .with_whole_delays(false)
                .check_deterministic()
                .is_ok()
            {
                model = larger;
            }
        }
        crate::samples::automaton(&model.to_string())
    })
}
