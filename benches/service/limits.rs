//! How soon a session stops when it is cancelled, and how much memory it takes, in every phase of its work.

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::support::{Mock, Service, automaton, demanding, eventually, example, example_path};
use crate::{Report, adapter};

const CASES: [&str; 10] = [
    "wide-model",
    "unreachable-locations",
    "chain",
    "simultaneous-timeouts",
    "large-replies",
    "concurrent-large-replies",
    "annealing",
    "large-k",
    "large-table",
    "replay",
];
const MEMORY_MIB: u32 = 64;
/// A session is cancelled after each of these times and then resumed, so the cancels fall into different phases.
const MILLISECONDS: [u64; 7] = [10, 30, 100, 300, 1000, 3000, 10_000];

pub async fn run(report: &mut Report, chosen: &[String]) {
    let cases: Vec<&str> = chosen.iter().filter_map(|name| name.strip_prefix("limits/")).collect();
    assert!(cases.iter().all(|case| CASES.contains(case)), "the cases of `limits` are {CASES:?}");
    // A system that is busy on this thread would delay the measuring.
    let systems = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap();
    for case in CASES.into_iter().filter(|case| cases.is_empty() || cases.contains(case)) {
        println!("  {case}");
        let service = Service::start(&["--session-memory-mib", &MEMORY_MIB.to_string()]).await;
        let idle = idle_megabytes(&service).await;
        let mut cancels = match case {
            "large-table" => cancel_lstar(&service, "watchdog-k100", None).await,
            "replay" => cancel_lstar(&service, "watchdog-k20", Some(200_000)).await,
            _ => {
                let (_system, settings) = systems.spawn(system_for(case)).await.unwrap();
                cancel_repeatedly(&service, &service.create(&settings).await).await
            }
        };
        cancels.sort_unstable();
        report.note("  cancels while it ran", cancels.len() as f64);
        if let Some(slowest) = cancels.last() {
            report.at_most("  the slowest of them, ms", slowest.as_secs_f64() * 1000.0, 1000.0);
        }
        let above_idle = service.process.megabytes("VmHWM").zip(idle).map(|(peak, idle)| peak - idle);
        let allowed = 1.25 * f64::from(MEMORY_MIB << 20) / 1e6;
        report.memory("  peak memory above idle", above_idle, allowed.round());
    }
    systems.shutdown_background();
}

/// After one small session, so that the program's own pages and its connections count as idle.
async fn idle_megabytes(service: &Service) -> Option<f64> {
    let mock = Mock::start(&example("watchdog")).await;
    service.converged(&service.create(&mock.settings(json!({}))).await).await;
    service.await_no_threads().await;
    service.process.megabytes("VmRSS")
}

async fn system_for(case: &str) -> (Mock, Value) {
    match case {
        "wide-model" => demanding::wide_model().await,
        "unreachable-locations" => demanding::unreachable_locations().await,
        "chain" => demanding::chain().await,
        "simultaneous-timeouts" => demanding::simultaneous_timeouts().await,
        "large-replies" => demanding::large_replies().await,
        "concurrent-large-replies" => {
            let (system, mut settings) = demanding::large_replies().await;
            settings["membership"]["concurrency"] = json!(64);
            (system, settings)
        }
        "annealing" => tested(&interacting_clocks(), json!({})).await,
        _ => {
            let watchdog = std::fs::read_to_string(example_path("watchdog-k100")).unwrap();
            let changes = json!({"class": "integer_reset", "k": 100_000, "testing": {"words": 1_000_000}});
            tested(&serde_json::from_str(&watchdog).unwrap(), changes).await
        }
    }
}

async fn tested(model: &Value, mut changes: Value) -> (Mock, Value) {
    let mock = Mock::general(&automaton(model)).await;
    changes["equivalence"] = Value::Null;
    let settings = mock.settings(changes);
    (mock, settings)
}

/// Eight locations whose guards and resets mix three clocks, which is more than refining alone can learn.
fn interacting_clocks() -> Value {
    let clocks = ["x", "y", "z"];
    let edge = |number: usize| {
        let (from, letter, constant) = (number / 4, number / 2 % 2, 2 + number / 2 * 5 % 7);
        let guard =
            if number.is_multiple_of(2) { format!("[0,{constant})") } else { format!("[{constant},inf)") };
        json!({
            "from": format!("s{from}"), "letter": (["a", "b"][letter]), "guard": {clocks[number / 2 % 3]: guard},
            "reset": [clocks[number * number / 3 % 3]], "to": format!("s{}", (from + 1 + number % 4 * number / 5) % 8),
        })
    };
    let state = |at: usize| json!({"name": format!("s{at}"), "accepting": at.is_multiple_of(3)});
    json!({
        "alphabet": ["a", "b"], "clocks": clocks, "initial": "s0",
        "states": (0..8).map(state).collect::<Value>(), "transitions": (0..32).map(edge).collect::<Value>(),
    })
}

/// With `stored`, the session first gets that many answers and is allowed no more, so it only replays.
async fn cancel_lstar(service: &Service, model: &str, stored: Option<u64>) -> Vec<Duration> {
    let (_adapter, mut settings) = adapter(model, &[]).await;
    settings["algorithm"] = json!("lstar");
    if let Some(queries) = stored {
        settings["limits"] = json!({"queries": queries});
    }
    let path = service.create(&settings).await;
    if stored.is_some() {
        service.failed(&path, "limit_reached").await;
        service.resume(&path, json!({})).await;
    }
    cancel_repeatedly(service, &path).await
}

/// The time from each cancel until the session's thread had ended, to within the 20 ms between two looks.
async fn cancel_repeatedly(service: &Service, path: &str) -> Vec<Duration> {
    let mut times = Vec::new();
    for (turn, milliseconds) in MILLISECONDS.into_iter().enumerate() {
        if turn > 0 {
            service.resume(path, json!({})).await;
        }
        eventually("it starts", async || service.session(path).await["status"] != "queued").await;
        service.session(&format!("{path}?wait={}", milliseconds as f64 / 1000.0)).await;
        let began = Instant::now();
        let was_running = service.cancel(path).await.status == 200;
        service.await_no_threads().await;
        if !was_running {
            break;
        }
        times.push(began.elapsed());
    }
    let session = service.session(path).await;
    let detail = session["error"]["detail"].as_str().unwrap_or_default();
    println!("    its status at the end: {}. {detail:.110}", session["status"].as_str().unwrap());
    times
}
