//! `strict` is strict, deterministic and equivalent, and uses no greater constant.

use std::collections::BTreeSet;

use proptest::prelude::*;
use ticklearn::automata::Model;
use ticklearn::formats::{Format, export, read_model};

use crate::samples::language;
use crate::{random, samples};

fn checked_strict(model: &Model) -> Model {
    let strict = model.strict().unwrap();
    let k = language(model).least_k();
    assert!(strict.constant() <= k && k <= model.constant());
    assert_eq!(strict.clocks(), ["x"]);
    let mut seen = BTreeSet::new();
    for transition in strict.transitions() {
        let [(0, guard)] = transition.guard[..] else { panic!("no single guard in {transition:?}") };
        let is_region = match (guard.low(), guard.high()) {
            ((low, true), Some((high, true))) => low == high,
            ((low, false), Some((high, false))) => low + 1 == high,
            (low, high) => low == (k, false) && high.is_none(),
        };
        assert!(is_region, "{guard} is no region for K = {k}");
        assert_eq!(transition.reset == [0], guard.is_point());
        assert!(seen.insert((transition.from, transition.letter, guard)), "two ways on {transition:?}");
    }
    assert_eq!(language(&strict), language(model));
    assert_eq!(read_model(export(&strict, Format::Json).unwrap().as_bytes()).unwrap(), strict);
    strict
}

proptest! {
    #![proptest_config(random::seeded(100))]

    #[test]
    fn random_models_become_strict(model in random::model(), words in prop::collection::vec(random::word(5), 8)) {
        // The compact form takes the path that keeps a deterministic model's own states.
        for source in [language(&model).compact().unwrap(), model.clone()] {
            let strict = checked_strict(&source);
            for word in &words {
                prop_assert_eq!(strict.verdicts(word), model.verdicts(word));
            }
        }
    }
}

#[test]
fn the_examples_become_strict() {
    for (_, model) in samples::all().iter().filter(|(_, model)| model.constant() <= 20) {
        checked_strict(model);
    }
}

#[test]
fn states_keep_their_names_and_grow_only_with_k() {
    let strict = samples::example("watchdog-k20").strict().unwrap();
    assert!(strict.states().iter().any(|state| state.name == "fed+8"));
    assert!(strict.states().len() <= 3 * 21);
}

#[test]
fn a_name_with_an_offset_does_not_collide_with_a_given_one() {
    let text = r#"{"alphabet": ["a", "b"], "initial": "p",
        "states": [{"name": "p"}, {"name": "p+1", "accepting": true}],
        "transitions": [{"from": "p", "letter": "a", "guard": {"x": "[1,1]"}, "to": "p"},
                        {"from": "p", "letter": "b", "guard": {"x": "[2,2]"}, "to": "p+1"}]}"#;
    assert_eq!(checked_strict(&read_model(text.as_bytes()).unwrap()).states().len(), 3);
}

#[test]
fn a_result_past_the_limit_is_refused() {
    let text = r#"{"alphabet": ["a"], "initial": "p", "states": [{"name": "p", "accepting": true}],
        "transitions": [{"from": "p", "letter": "a", "guard": {"x": "[0,2000]"}, "to": "p"}]}"#;
    let refusal = read_model(text.as_bytes()).unwrap().strict().unwrap_err().to_string();
    assert!(refusal.contains("1000000 transitions"), "{refusal}");
}
