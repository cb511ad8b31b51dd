//! A thousand sessions at once against a slow adapter, while their status is read.

use std::time::{Duration, Instant};

use futures_util::{StreamExt, stream};
use ticklearn::automata::Language;
use tokio::time::MissedTickBehavior;
use tokio_util::sync::CancellationToken;

use crate::report::percentile;
use crate::support::{Api, Service, example};
use crate::{Report, adapter};

const SESSIONS: usize = 1000;
const READ_EVERY: Duration = Duration::from_millis(5);

pub async fn run(report: &mut Report) {
    let (_adapter, settings) = adapter("watchdog", &["--latency-ms", "20"]).await;
    // They are queued first, or the early ones would have ended before the last was created.
    let queue = Service::start(&["--max-running", "0"]).await;
    let paths: Vec<_> =
        stream::iter(0..SESSIONS).map(|_| queue.create(&settings)).buffered(8).collect().await;
    let database = queue.database.clone();
    drop(queue);

    let began = Instant::now();
    let service =
        Service::start_on(database, &["--max-running", &SESSIONS.to_string(), "--log", "warn"]).await;
    let done = CancellationToken::new();
    let (mut reads, most_running) = tokio::join!(read_statuses(&service, &paths, &done), async {
        let _done = done.drop_guard_ref();
        await_all(&service).await
    });
    let seconds = began.elapsed().as_secs_f64();

    let fingerprint = Language::of(&example("watchdog")).unwrap().fingerprint();
    let (mut right, mut calls) = (0.0, 0.0);
    for path in &paths {
        let session = service.session(path).await;
        right += f64::from(session["result"]["fingerprint"] == fingerprint);
        calls +=
            ["calls", "rounds"].map(|count| session["progress"][count].as_f64().unwrap()).iter().sum::<f64>();
    }
    report.at_least("sessions running at once", most_running, SESSIONS as f64);
    report.at_least("sessions converged on the right language", right, SESSIONS as f64);
    report.note("callbacks made", calls);
    report.note("seconds for all", seconds);
    report.memory("the server's peak memory", service.process.megabytes("VmHWM"), 1000.0);
    report.note("status reads meanwhile", reads.len() as f64);
    report.note("status read, median, ms", percentile(&mut reads, 0.5));
    report.at_most("status read, 99th percentile, ms", percentile(&mut reads, 0.99), 25.0);
    report.note("status read, slowest, ms", percentile(&mut reads, 1.0));
}

/// Reads start on a timer, not when the last has ended, so a stall counts for as many as it delays.
async fn read_statuses(api: &Api, paths: &[String], done: &CancellationToken) -> Vec<Duration> {
    let mut timer = tokio::time::interval(READ_EVERY);
    timer.set_missed_tick_behavior(MissedTickBehavior::Skip);
    let ticks = tokio_stream::wrappers::IntervalStream::new(timer).take_until(done.cancelled());
    let read = async |(_, path): (_, &String)| {
        let began = Instant::now();
        api.get(path).await.expect(200);
        began.elapsed()
    };
    ticks.zip(stream::iter(paths.iter().cycle())).map(read).buffer_unordered(256).collect().await
}

/// Returns the most sessions that were seen running at once.
async fn await_all(api: &Api) -> f64 {
    let mut most = 0.0_f64;
    loop {
        let metrics = api.get("/metrics").await.expect(200).text();
        let gauge =
            |name| metrics.lines().find_map(|line| line.strip_prefix(name)?.parse::<f64>().ok()).unwrap();
        let running = gauge("ticklearn_sessions_running ");
        if most > 0.0 && running + gauge("ticklearn_sessions_queued ") == 0.0 {
            return most;
        }
        most = most.max(running);
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
}
