//! Any bytes as a model file: encodings, JSON, XML, and then every export.

#![no_main]

use ticklearn_fuzz::assert_round_trips;
use ticklearn_fuzz::formats::{Format, export, read_model};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match read_model(bytes) {
        Ok(model) => {
            assert_round_trips(&model);
            for format in [Format::Dot, Format::Svg, Format::Tchecker, Format::Table] {
                export(&model, format).expect("a small model fits");
            }
        }
        Err(error) => assert!(!error.to_string().starts_with("0 mistakes")),
    }
});
