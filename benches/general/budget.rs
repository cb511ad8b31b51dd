//! How long a run on odd input goes without a heartbeat, which is how long a cancellation may take.

use std::cell::Cell;

use crate::Options;
use crate::measure::{Stopwatch, quantile};
use crate::odd::Case;

const SECONDS_A_CASE: f64 = 2.0;
const MEMORY_BYTES: u64 = 64 << 20;

pub fn heartbeats(options: &Options) {
    let longest_gap = |seed: u64| {
        let mut case = Case::of(seed);
        case.settings.limits.memory_bytes = MEMORY_BYTES;
        let (stopwatch, last, longest) = (Stopwatch::start(), Cell::new(0.0), Cell::new(0.0_f64));
        let end_gap =
            || longest.set(longest.get().max(stopwatch.seconds() - last.replace(stopwatch.seconds())));
        let heartbeat = || (end_gap(), last.get() < SECONDS_A_CASE).1;
        // The system's own time is not the learner's.
        let on_call = |begins: bool| if begins { end_gap() } else { last.set(stopwatch.seconds()) };
        let _ = case.run(&heartbeat, &on_call);
        end_gap();
        longest.get()
    };
    let gaps: Vec<f64> = options.seeds(100).map(longest_gap).collect();
    println!("| cases | longest time without a heartbeat, median | most |\n|--:|--:|--:|");
    println!(
        "| {} | {:.3} s | {:.3} s |",
        gaps.len(),
        quantile(gaps.clone(), 0.5),
        quantile(gaps.clone(), 1.0)
    );
}
