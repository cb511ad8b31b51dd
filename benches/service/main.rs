//! The service end to end: real processes on loopback, with every answer stored.
//!
//! `cargo bench --bench service -- [NAME…]` runs the named benchmarks, or all, and fails if a figure
//! misses its target. `.ci/postgres cargo bench --bench service` does the same on PostgreSQL. Memory
//! is read from `/proc`, so those figures need Linux. `limits/CASE` runs one case of `limits`.

#[path = "../../tests/support/mod.rs"]
mod support;

mod kills;
mod limits;
mod listing;
mod load;
mod report;
mod requests;
mod single;

use std::process::ExitCode;

use serde_json::{Value, json};

use report::Report;
use support::{Process, example, example_path};

const NAMES: [&str; 8] = ["idle", "throughput", "acceptor", "kills", "load", "listing", "limits", "requests"];

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let (flags, chosen): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|argument| argument.starts_with('-'));
    // `cargo test --all-targets` runs this program too, without that flag.
    if !flags.iter().any(|flag| flag == "--bench") {
        return ExitCode::SUCCESS;
    }
    let mut report = Report::default();
    let is_chosen =
        |name: &&str| chosen.is_empty() || chosen.iter().any(|chosen| chosen.split('/').next() == Some(name));
    for name in NAMES.into_iter().filter(is_chosen) {
        println!("{name}");
        match name {
            "idle" => single::idle(&mut report).await,
            "throughput" => single::throughput(&mut report).await,
            "acceptor" => single::acceptor(&mut report).await,
            "kills" => kills::run(&mut report).await,
            "requests" => requests::run(&mut report).await,
            "load" => load::run(&mut report).await,
            "limits" => limits::run(&mut report, &chosen).await,
            _ => listing::run(&mut report).await,
        }
    }
    report.exit_code()
}

/// The built-in adapter for an example model, and the settings of a session against it.
async fn adapter(name: &str, flags: &[&str]) -> (Process, Value) {
    let arguments = ["adapter", "--listen", "127.0.0.1:0", "--model", &example_path(name)];
    let adapter = Process::start(Process::command().args(arguments).args(flags)).await;
    let (model, callback) = (example(name), json!({"url": adapter.url}));
    let alphabet = model.alphabet().names();
    (
        adapter,
        json!({"alphabet": alphabet, "k": model.constant(), "membership": callback, "equivalence": callback}),
    )
}
