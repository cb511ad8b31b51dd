//! A server that is killed at random moments, as seen from the system that it learns.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use crate::Report;
use crate::support::{Mock, Service, canonical, eventually, example};

const KILLS: usize = 100;
const BATCH: usize = 16;

#[derive(Default)]
struct Tally {
    kills: usize,
    sessions: usize,
    words: usize,
    lost: usize,
    asked_again: usize,
    asked_again_needlessly: usize,
}

pub async fn run(report: &mut Report) {
    let mut service = Service::start(&["--lease-seconds", "1"]).await;
    let (mut random, mut tally) = (ChaCha8Rng::seed_from_u64(1), Tally::default());
    while tally.kills < KILLS {
        learn_under_fire(&mut service, &mut random, &mut tally).await;
    }
    report.note("kills", tally.kills as f64);
    report.note("sessions, each ending with the right acceptor", tally.sessions as f64);
    report.note("distinct words asked", tally.words as f64);
    report.at_most("answers lost or miscounted", tally.lost as f64, 0.0);
    report.at_most("words asked again", tally.asked_again as f64, (KILLS * BATCH) as f64);
    report.at_most("of those, not in flight at a kill", tally.asked_again_needlessly as f64, 0.0);
}

async fn learn_under_fire(service: &mut Service, random: &mut ChaCha8Rng, tally: &mut Tally) {
    let model = example("lease-two-clocks");
    let mock = Mock::start(&model).await;
    let settings = json!({"algorithm": "lstar", "k": model.constant(), "membership": {"batch_size": BATCH}});
    let path = service.create(&mock.settings(settings)).await;
    // Calls go one at a time, so only the last before a kill can have been in flight.
    let mut last_calls = HashSet::new();
    while tally.kills < KILLS {
        // One kill in four comes during start-up and replay; the others once words flow again.
        let calls = mock.count("membership");
        if random.random_ratio(3, 4) {
            let ended = async || service.session(&path).await["ended_at"].is_string();
            eventually("it goes on", async || mock.count("membership") > calls || ended().await).await;
        }
        tokio::time::sleep(Duration::from_micros(random.random_range(0..40_000))).await;
        if service.session(&path).await["ended_at"].is_string() {
            break;
        }
        service.process.kill();
        tally.kills += 1;
        // A call that had been sent may still be in the adapter's socket.
        tokio::time::sleep(Duration::from_millis(20)).await;
        last_calls.insert(mock.count("membership"));
        service.restart().await;
    }

    let counted = service.converged(&path).await["progress"]["queries"].as_u64().unwrap() as usize;
    assert!(service.acceptor(&path).await == canonical(&model, model.constant()), "the acceptor is wrong");
    let asked = mock.distinct_words();
    tally.sessions += 1;
    tally.words += asked.len();
    tally.lost += asked.symmetric_difference(&service.stored_words(&path).await).count()
        + asked.len().abs_diff(counted);
    let mut asked_in = HashMap::new();
    for call in mock.calls("membership") {
        for earlier in call.words.into_iter().filter_map(|word| asked_in.insert(word, call.number)) {
            tally.asked_again += 1;
            tally.asked_again_needlessly += usize::from(!last_calls.contains(&earlier));
        }
    }
}
