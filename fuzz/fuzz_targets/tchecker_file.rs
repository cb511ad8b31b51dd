//! Any text as the declarations of a TChecker file.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| ticklearn_fuzz::check_file(format!("system:s\n{text}").as_bytes()));
