//! The folders of `ticklearn` that hold its parsers. They are included, not depended on, so that
//! fuzzing does not have to build and instrument a web server and two database drivers.

#![allow(dead_code, unused_imports)]

#[path = "../../src/automata/mod.rs"]
pub mod automata;
#[path = "../../src/formats/mod.rs"]
pub mod formats;
#[path = "../../src/time/mod.rs"]
pub mod time;

use formats::{Format, export, read_model};

/// Whatever was read can be written in both formats, and reads back the same.
pub fn assert_round_trips(model: &automata::Model) {
    for format in [Format::Json, Format::Uppaal] {
        let text = export(model, format).expect("a small model fits");
        assert_eq!(read_model(text.as_bytes()).as_ref(), Ok(model), "{text}");
    }
}
