//! The example policies, and copies of them with other numbers.

use serde_json::{Value, json};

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

pub fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

/// Each number off by one, and each reset, addition and window left out.
pub fn mutants(policy: &Value) -> Vec<(String, Value)> {
    let mut policy = policy.clone();
    policy["description"] = Value::Null;
    let text = policy.to_string();
    let numbers = text.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok());
    let numbers: std::collections::BTreeSet<u32> = numbers.filter(|&number| number > 1).collect();
    let pairs = numbers.into_iter().flat_map(|old| [(old, old - 1), (old, old + 1)]);
    let mut mutants: Vec<_> =
        pairs.map(|(old, new)| (format!("{new} for {old}"), with_number(&policy, old, new))).collect();
    let mut change = |pointer: String, value: Value| {
        let mut mutant = policy.clone();
        mutant.pointer_mut(&pointer).into_iter().for_each(|field| *field = value.clone());
        mutants.push((format!("{value} at {pointer}"), mutant));
    };
    for (name, counter) in entries(&policy["counters"]).filter(|(_, counter)| counter["window"].is_number()) {
        change(format!("/counters/{name}"), json!({"max": counter["max"]}));
    }
    for (at, transition) in policy["transitions"].as_array().into_iter().flatten().enumerate() {
        let resets = transition["reset"].as_array().map_or(&[][..], Vec::as_slice);
        for dropped in resets {
            let rest = resets.iter().filter(|name| *name != dropped).cloned();
            change(format!("/transitions/{at}/reset"), rest.collect());
        }
        entries(&transition["add"])
            .for_each(|(name, _)| change(format!("/transitions/{at}/add/{name}"), json!(0)));
    }
    mutants
}
