//! The folders of `ticklearn` that hold its parsers. They are included, not depended on, so that
//! fuzzing does not have to build and instrument a web server and two database drivers.

#![allow(dead_code, unused_imports)]

#[path = "../../src/automata/mod.rs"]
pub mod automata;
#[path = "../../src/budget.rs"]
mod budget;
#[path = "../../src/formats/mod.rs"]
pub mod formats;
#[path = "../../src/time/mod.rs"]
pub mod time;

use automata::general::AnyModel;
use formats::{Format, ReadError, export_general, read_any_model, read_template};

/// Reads a file, or its first few templates. What is read must be written, and read back, correctly.
pub fn check_file(bytes: &[u8]) {
    match read_any_model(bytes) {
        Err(ReadError::Template { available, .. }) => {
            available.iter().take(3).for_each(|name| check(read_template(bytes, Some(name))));
        }
        read => check(read),
    }
}

fn check(read: Result<AnyModel, ReadError>) {
    let model = match read {
        Ok(model) => model,
        Err(error) => return assert!(!error.to_string().starts_with("0 mistakes")),
    };
    let automaton = model.automaton();
    // A few bytes can ask for a large model, which would only make the fuzzer slow.
    if automaton.edges().len() > 100 {
        return;
    }
    for &format in Format::ALL {
        // Timeouts on many clocks can need more locations than an export may have.
        let Ok(text) = export_general(&automaton, format) else { continue };
        let has_integers =
            !automaton.counters().is_empty() && matches!(format, Format::Uppaal | Format::Tchecker);
        if matches!(format, Format::Svg | Format::Table) || has_integers {
            continue;
        }
        let again = read_any_model(text.as_bytes()).unwrap_or_else(|error| panic!("{error}\n{text}"));
        if format == Format::Json || (format != Format::Dot && matches!(model, AnyModel::IntegerReset(_))) {
            assert_eq!(again, model, "{text}");
        } else if !automaton.counters().is_empty() {
            assert_eq!(again.automaton().counters(), automaton.counters(), "{text}");
        } else if automaton.constant() < 1000 {
            // Models that are not deterministic cannot be compared.
            assert!(!matches!(automaton.difference(&again.automaton()), Ok(Some(_))), "{text}");
        }
    }
}
