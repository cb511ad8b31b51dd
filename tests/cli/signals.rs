//! However a command ends, the program that it ran ends too.

use rustix::process::Signal;

use crate::harness::{BINARY, Folder, Running, await_end_of, stop_ignoring_hangups};

/// Starts a child, notes both ids, and then neither reads nor answers.
const STUBBORN: &str = "trap '' HUP TERM; sleep 3600 & echo $$ $! > started; wait";

fn started(folder: &Folder, words: &str) -> Running {
    let mut running = folder.start(&format!("{words} --word-timeout 3600 -- sh -c"), &[STUBBORN]);
    running.until("the program's start", |_| folder.read("started").ends_with('\n'));
    running
}

#[test]
fn no_signal_leaves_a_program_or_its_children_running() {
    stop_ignoring_hangups();
    for (words, signal) in [
        ("learn -a a", Signal::HUP),
        ("learn -a a", Signal::KILL),
        ("adapter --listen 127.0.0.1:0", Signal::HUP),
        ("adapter check -a a", Signal::HUP),
    ] {
        let folder = Folder::new();
        let running = started(&folder, words);
        running.signal(signal);
        running.finish();
        folder.read("started").split(' ').for_each(await_end_of);
    }
}

#[test]
fn under_nohup_a_hangup_changes_nothing() {
    let folder = Folder::new();
    let script = "touch started; until [ -e go ]; do sleep 0.05; done; while read -r w; do echo true; done";
    let mut command = folder.command("nohup");
    command.arg(BINARY).args("learn -a a --test-words 20 --word-timeout 600 -- sh -c".split(' ')).arg(script);
    let mut running = Running::start(&mut command);
    running.until("the program's start", |_| folder.path("started").exists());
    running.signal(Signal::HUP);
    folder.write("go", "");
    running.finish().exits(0);
}
