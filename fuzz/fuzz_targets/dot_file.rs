//! Any text as a DOT file.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let text = text.strip_prefix("digraph").unwrap_or(text);
    ticklearn_fuzz::check_file(format!("digraph {text}").as_bytes());
});
