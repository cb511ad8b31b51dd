//! Every export in a format that is read gives a model that behaves the same.

use proptest::prelude::*;
use ticklearn::automata::general::Automaton;
use ticklearn::formats::{Format, export, export_general, read_model};

use crate::samples::{assert_equivalent, automaton, language, refusal};
use crate::{random, samples};

const READ: [Format; 4] = [Format::Json, Format::Uppaal, Format::Tchecker, Format::Dot];

fn assert_round_trips(model: &Automaton) {
    for format in READ {
        let text = export_general(model, format).unwrap();
        let read = automaton(&text);
        assert_eq!(read.difference(model), Ok(None), "{text}");
        let settings =
            |model: &Automaton| (model.observe(), model.whole_delays(), model.unit().map(str::to_owned));
        assert_eq!(settings(&read), settings(model), "{text}");
    }
}

#[test]
fn the_general_examples_do() {
    samples::general().iter().for_each(assert_round_trips);
}

#[test]
fn the_integer_reset_examples_do() {
    for (name, model) in samples::all() {
        let read = |format| read_model(export(&model, format).unwrap().as_bytes()).unwrap();
        assert_eq!(read(Format::Tchecker), model, "{name}");
        let drawn = read(Format::Dot).widened(model.alphabet()).unwrap();
        assert_eq!(language(&drawn), language(&model), "{name}");
    }
}

proptest! {
    #![proptest_config(random::seeded(60))]

    #[test]
    fn random_general_models_do(model in random::automaton()) {
        assert_round_trips(&model);
    }

    #[test]
    fn a_model_without_timeouts_or_outputs_is_the_same_in_tchecker(model in random::model_with_any_names(5, 8)) {
        prop_assert_eq!(read_model(export(&model, Format::Tchecker).unwrap().as_bytes()), Ok(model));
    }
}

#[test]
fn what_the_model_checkers_needed_is_gone_again() {
    let model = automaton(&samples::text(&samples::example_path("general/debounce-max-wait")));
    for format in [Format::Uppaal, Format::Tchecker] {
        assert_eq!(automaton(&export_general(&model, format).unwrap()), model, "{format}");
    }
}

#[test]
fn an_edit_to_an_export_is_read() {
    let model = automaton(&samples::text(&samples::example_path("general/debounce")));
    let slower = automaton(&export_general(&model, Format::Json).unwrap().replace("300", "400"));
    for format in READ {
        assert_equivalent(
            &automaton(&export_general(&model, format).unwrap().replace(" 300", " 400")),
            &slower,
        );
    }
}

#[test]
fn formats_that_are_not_read_are_named() {
    let exported = |format| export_general(&samples::debouncer(), format).unwrap();
    let xta = "// A door.\nchan open;\nprocess Door() { state shut; init shut; }\nsystem Door;";
    for (text, name) in [
        (exported(Format::Svg), "an SVG picture"),
        (exported(Format::Table), "a model's table"),
        (xta.to_owned(), "UPPAAL's text format (.xta"),
        ("/* Safety */\nA[] not deadlock".to_owned(), "UPPAAL queries"),
        ("a,b\n1,2".to_owned(), "expected a JSON model"),
    ] {
        assert!(refusal(&text, None).contains(name), "{name}");
    }
}
