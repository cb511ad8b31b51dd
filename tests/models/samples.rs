//! The models that are kept as files.

use std::path::{Path, PathBuf};

use ticklearn::automata::{Language, Model};
use ticklearn::formats::read_model;
use ticklearn::time::{Event, Word};

pub fn example_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("examples/models/{name}.json"))
}

pub fn data_path(file: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/models/data").join(file)
}

pub fn text(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap().replace("\r\n", "\n")
}

pub fn load(path: &Path) -> Model {
    read_model(text(path).as_bytes()).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

pub fn example(name: &str) -> Model {
    load(&example_path(name))
}

pub fn awkward() -> Model {
    load(&data_path("awkward-names.json"))
}

/// Every example, the empty language, and the model with awkward names.
pub fn all() -> Vec<(String, Model)> {
    let folder = example_path("any").parent().unwrap().read_dir().unwrap();
    let mut paths: Vec<PathBuf> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
    assert!(paths.len() > 10);
    paths.extend(["awkward-names.json", "empty-language.json"].map(data_path));
    paths.iter().map(|path| (path.file_stem().unwrap().display().to_string(), load(path))).collect()
}

pub fn language(model: &Model) -> Language {
    Language::of(model).unwrap()
}

pub fn word(model: &Model, events: &[(&str, &str)]) -> Word {
    let event = |(delay, letter): &(&str, &str)| Event {
        delay: delay.parse().unwrap(),
        letter: model.alphabet().letter(letter).unwrap(),
    };
    events.iter().map(event).collect()
}

/// As Windows PowerShell's `>` writes it: UTF-16 with a byte-order mark, and CRLF.
pub fn from_powershell(text: &str) -> Vec<u8> {
    format!("\u{FEFF}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// A model whose deterministic form has to remember which of its last 40 letters were `a`.
pub fn explosive() -> serde_json::Value {
    use serde_json::json;
    let states = (0..=40).map(|at| json!({"name": at.to_string(), "accepting": at == 40}));
    let edge = |from: u32, letter, to: u32| json!({"from": from.to_string(), "letter": letter, "to": to.to_string()});
    let mut transitions = vec![edge(0, "a", 0), edge(0, "b", 0), edge(0, "a", 1)];
    transitions.extend((1..40).flat_map(|at| ["a", "b"].map(|letter| edge(at, letter, at + 1))));
    // Clocks that no guard reads make each state of the subset construction costly, and the test short.
    let clocks: Vec<String> = (0..Model::MAX_CLOCKS).map(|at| format!("x{at}")).collect();
    json!({
        "alphabet": ["a", "b"], "clocks": clocks, "initial": "0",
        "states": states.collect::<Vec<_>>(), "transitions": transitions,
    })
}
