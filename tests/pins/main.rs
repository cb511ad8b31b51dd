//! Pins the words that each learner asks, and the model that it ends with, for a spread of seeds.
//!
//! A change that only moves code must leave the pins as they are. After a change that is meant to alter the
//! words, `UPDATE_EXPECT=1 cargo test --test pins` rewrites them, and the diff shows what each target now costs.

mod general;
mod integer;

#[allow(dead_code, reason = "shared with other tests, which use the rest")]
#[path = "../learning/system.rs"]
mod integer_system;
#[allow(dead_code, reason = "shared with other tests, which use the rest")]
#[path = "../learning/targets.rs"]
mod integer_targets;
#[allow(dead_code, reason = "shared with other tests, which use the rest")]
#[path = "../general_learning/targets.rs"]
mod targets;
#[allow(dead_code, reason = "shared with other tests, which use the rest")]
#[path = "../general_learning/teacher.rs"]
mod teacher;

use sha2::{Digest, Sha256};

/// One line of a pin file: the case, what it cost, a hash of its words in order, and its result.
fn pin(case: &str, words: impl ExactSizeIterator<Item = String>, rounds: usize, result: &str) -> String {
    let runs = words.len();
    format!("{case}: {runs} runs {}, {rounds} rounds, {result}\n", hash(words))
}

fn hash(lines: impl IntoIterator<Item = String>) -> String {
    let hash = lines.into_iter().fold(Sha256::new(), |hash, line| hash.chain_update(line + "\n"));
    hex::encode(&hash.finalize()[..6])
}
