//! How fast unmodified servers run on the virtual clock.
//!
//! `cargo bench --bench virtual_clock` needs `nginx` and `redis-server` on the `PATH`, and a machine that is otherwise idle.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

const REDIS: &str = "benches/virtual_clock/redis.toml";
const NGINX: &str = "examples/systems/nginx-keepalive.toml";
const IDLE_SECONDS: u32 = 3600;
const RUNS: usize = 5;

/// The real time that a command takes on a system file, with the server's start.
fn seconds(command: &str, file: &str, arguments: &[&str]) -> f64 {
    let folder = tempfile::tempdir().expect("a folder for the database");
    let mut ticklearn = Command::new(env!("CARGO_BIN_EXE_ticklearn"));
    ticklearn.args([command, "--system"]).arg(Path::new(env!("CARGO_MANIFEST_DIR")).join(file));
    let began = Instant::now();
    let output = ticklearn.args(arguments).current_dir(&folder).output().expect("ticklearn starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    began.elapsed().as_secs_f64()
}

fn main() {
    // `cargo test --all-targets` runs this program too, without that flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    let word = format!("0 lock, {IDLE_SECONDS} lock");
    let mut speeds = [(); RUNS].map(|()| f64::from(IDLE_SECONDS) / seconds("run", REDIS, &[&word]));
    speeds.sort_by(f64::total_cmp);
    let [least, median, most] = [speeds[0], speeds[RUNS / 2], speeds[RUNS - 1]];
    println!(
        "An idle Redis runs {median:.0} times as fast as real time ({least:.0} to {most:.0} in {RUNS} runs)."
    );
    for file in [NGINX, REDIS] {
        println!("Learning {file} takes {:.1} s.", seconds("learn", file, &[]));
    }
}
