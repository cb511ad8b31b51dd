//! Programs on the virtual clock. These need ptrace and a C compiler, and `.ci/real-servers` runs them.

use std::net::TcpListener;

use rustix::process::Signal;
use serde_json::json;

use crate::harness::{Folder, Running, await_end_of, in_project};

const REFUSED: [&str; 3] = ["recvmmsg", "connect", "daemon"];

fn compiled(flags: &[&str]) -> Folder {
    let folder = Folder::new();
    let mut compiler = folder.command("cc");
    compiler.args([
        "-O1",
        "-Wall",
        "-Wextra",
        "-Werror",
        "-pthread",
        "-o",
        "waits",
        &in_project("tests/cli/data/waits.c"),
    ]);
    Running::start(compiler.args(flags)).finish().exits(0);
    folder
}

fn start(folder: &Folder, program: &str, port: u16, word: &str) -> Running {
    let server = format!("[server]\ncommand = ['./waits', '{program}', '{port}']");
    folder.write(
        "system.toml",
        &format!(
            "unit = '1s'\nhorizon = '1min'\n{server}\n[letters]\ngo = {{ stdin = \"\\n\", reply = false }}"
        ),
    );
    folder.start("run --json --system system.toml", &[word])
}

#[test]
#[ignore = "needs ptrace and a C compiler"]
fn each_way_to_wait_takes_its_time_and_has_its_result() {
    let names =
        include_str!("data/waits.c").split("PROGRAM(\"").skip(1).map(|rest| rest.split('"').next().unwrap());
    let names: Vec<&str> = names.filter(|name| !REFUSED.contains(name)).collect();
    assert!(names.len() >= 30);
    let expected = json!([[null, {"timeouts": [{"after": 3, "output": "ok"}], "output": null}]]);
    for folder in [compiled(&[]), compiled(&["-static"])] {
        for name in &names {
            assert_eq!(
                start(&folder, name, 0, "5 go, 10").finish().exits(0).json()["answers"],
                expected,
                "{name}"
            );
        }
    }
}

#[test]
#[ignore = "needs ptrace and a C compiler"]
fn what_cannot_be_followed_is_refused_by_name() {
    let (folder, outside) = (compiled(&[]), TcpListener::bind("127.0.0.1:0").unwrap());
    let port = outside.local_addr().unwrap().port();
    for (program, what) in [
        ("recvmmsg", "gives recvmmsg a timeout".to_owned()),
        ("connect", format!("connects to 127.0.0.1:{port}")),
    ] {
        start(&folder, program, port, "0 go, 10").finish().exits(4).says(&what).says("--clock real");
    }
}

#[test]
#[ignore = "needs ptrace and a C compiler"]
fn not_even_a_process_that_has_left_its_group_outlives_a_killed_command() {
    let folder = compiled(&[]);
    let mut running = start(&folder, "daemon", 0, "0 go, 100000");
    running.until("the program's start", |_| folder.read("started").ends_with('\n'));
    running.signal(Signal::KILL);
    await_end_of(&folder.read("started"));
}

#[test]
#[ignore = "needs ptrace and nginx"]
fn the_default_timeouts_of_nginx_are_learned() {
    let folder = Folder::new();
    folder
        .run("learn -o learned.json --system", &[&in_project("examples/systems/nginx-keepalive.toml")])
        .exits(0);
    folder.assert_same_language("learned.json", &in_project("examples/systems/nginx-keepalive.json"));
}

#[test]
#[ignore = "needs ptrace and nginx"]
fn http_letters_give_the_model_of_the_real_clock() {
    let (folder, limit) = (Folder::new(), in_project("examples/systems/nginx-limit"));
    folder.write(
        "own.toml",
        &std::fs::read_to_string(format!("{limit}.toml")).unwrap().replace("shared = true", ""),
    );
    folder.run("verify --system own.toml", &[&format!("{limit}.json")]).exits(0);
}

#[test]
#[ignore = "needs ptrace and Redis"]
fn a_program_that_wakes_often_gets_short_words_and_a_warning() {
    let (folder, lease) = (Folder::new(), in_project("examples/systems/redis-lease"));
    let system = std::fs::read_to_string(format!("{lease}.toml")).unwrap();
    folder.write("own.toml", &system.replace("shared = true", ""));
    let verify = |flags: &str| {
        folder
            .run(
                &format!("verify --system own.toml --horizon 60 --test-words 20{flags}"),
                &[&format!("{lease}.json")],
            )
            .exits(0)
    };
    verify("").says("kept to 16 events");
    verify(" --max-word-events 20").never_says("kept to");
}

#[test]
fn a_system_that_is_not_in_the_clocks_care_is_refused() {
    let refused = Folder::new()
        .run("learn --clock virtual --system", &[&in_project("examples/systems/redis-lease.toml")]);
    refused.exits(2).says("the virtual clock needs a [server] that is not shared");
}
