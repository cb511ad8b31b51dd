//! The example policies, and copies of them with other numbers.

use serde_json::Value;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/models/counters");

pub fn policy_path(name: &str) -> String {
    format!("{FOLDER}/{name}.json")
}

pub fn policy(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(policy_path(name)).unwrap()).unwrap()
}

pub fn policies() -> Vec<(String, Value)> {
    let paths = std::fs::read_dir(FOLDER).unwrap().map(|entry| entry.unwrap().path());
    let mut names: Vec<String> =
        paths.map(|path| path.file_stem().unwrap().to_str().unwrap().into()).collect();
    names.sort();
    assert!(names.len() >= 13);
    names.into_iter().map(|name| (name.clone(), policy(&name))).collect()
}

/// The model with one number replaced wherever it stands.
pub fn with_number(model: &Value, old: u32, new: u32) -> Value {
    let (text, old, new) = (model.to_string(), old.to_string(), new.to_string());
    let parts = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let parts: Vec<&[u8]> =
        parts.map(|part| if part == old.as_bytes() { new.as_bytes() } else { part }).collect();
    let changed = serde_json::from_slice(&parts.concat()).unwrap();
    assert_ne!(*model, changed);
    changed
}

/// As [`with_number`], but a timeout keeps its constant if that is the same number.
pub fn with_count(model: &Value, old: u32, new: u32) -> Value {
    let mut changed = with_number(model, old, new);
    for (at, transition) in model["transitions"].as_array().unwrap().iter().enumerate() {
        if let Some(timeout) = transition.get("timeout") {
            changed["transitions"][at]["timeout"] = timeout.clone();
        }
    }
    changed
}
