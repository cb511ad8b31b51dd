//! The models that are kept as files.

use std::path::{Path, PathBuf};

use ticklearn::automata::general::Automaton;
use ticklearn::automata::{Language, Model};
use ticklearn::formats::{Format, export_general, read_any_model, read_model, read_template};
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

/// A model of either kind, from a text in any format.
pub fn automaton(text: &str) -> Automaton {
    read_any_model(text.as_bytes()).unwrap_or_else(|error| panic!("{error}\n{text}")).into_automaton()
}

/// The message with which a text is refused.
pub fn refusal(text: &str, template: Option<&str>) -> String {
    read_template(text.as_bytes(), template).expect_err(text).to_string()
}

/// The rows of its table, without the spaces that line them up.
pub fn rows(model: &Automaton) -> Vec<String> {
    let table = export_general(model, Format::Table).unwrap();
    let rows = table.lines().skip(1).take_while(|row| !row.is_empty());
    rows.map(|row| row.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

pub fn data(file: &str) -> String {
    text(&data_path(file))
}

/// `text` with each of the first strings replaced once.
pub fn edited(text: &str, edits: &[(&str, &str)]) -> String {
    edits.iter().fold(text.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replacen(old, new, 1)
    })
}

/// It has a unit, two clocks, outputs, a silent timeout and a loop that only ignores an event.
pub fn debouncer() -> Automaton {
    automaton(&data("debouncer.json"))
}

/// The general examples, and [`debouncer`].
pub fn general() -> Vec<Automaton> {
    let folder = example_path("any").with_file_name("general").read_dir().unwrap();
    let models: Vec<_> = folder.map(|entry| automaton(&text(&entry.unwrap().path()))).collect();
    assert!(models.len() > 10);
    [models, vec![debouncer()]].concat()
}

#[track_caller]
pub fn assert_equivalent(left: &Automaton, right: &Automaton) {
    assert_eq!(left.difference(right), Ok(None), "{left:?}\n{right:?}");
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
