//! Any bytes as a model file: encodings, JSON, XML, and then every export.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| ticklearn_fuzz::check_file(bytes));
