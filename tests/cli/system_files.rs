//! System files. The unit is long and no word waits, so that nothing here depends on the machine's speed.

use axum::extract::Request;
use axum::http::StatusCode;
use axum::http::header::{AUTHORIZATION, COOKIE, LOCATION, SET_COOKIE};
use axum::response::IntoResponse;
use rustix::process::Signal;
use serde_json::json;

use crate::harness::{BINARY, Folder, Running, await_end_of, serve, until};

const START: &str = "unit = '60s'\nhorizon = '10min'\nclock = 'real'\n";
const TOKEN: &str = "hunter2 & more";

fn folder_with(rest: &str) -> Folder {
    let folder = Folder::new();
    folder.write("system.toml", &format!("{START}{rest}"));
    folder
}

fn start(folder: &Folder, command: &str, rest: &[&str]) -> Running {
    let mut binary = folder.command(BINARY);
    Running::start(
        binary.args(command.split(' ')).args(["--system", "system.toml"]).args(rest).env("TOKEN", TOKEN),
    )
}

#[test]
fn http_letters_keep_cookies_and_captured_values_for_one_word_and_follow_no_redirect() {
    let site = serve(axum::Router::new().fallback(async |request: Request| {
        let has = |name, value: &str| request.headers().get(name).is_some_and(|given| given == value);
        match request.uri().to_string().as_str() {
            "/api/login?key=hunter2%20%26%20more" => (
                StatusCode::FOUND,
                [(SET_COOKIE, "sid=7; Path=/"), (LOCATION, "/api/me")],
                r#"{"token": "t0k"}"#,
            )
                .into_response(),
            "/api/me" if has(COOKIE, "sid=7") && has(AUTHORIZATION, "Bearer t0k") => {
                "Welcome back".into_response()
            }
            _ => StatusCode::UNAUTHORIZED.into_response(),
        }
    }));
    let folder = folder_with(&format!(
        r#"address = '{site}api'
        [letters]
        login = {{ http = 'POST /login?key={{{{env.TOKEN}}}}', capture = {{ token = '"token": "(\w+)"' }} }}
        me = {{ http = 'GET /me', headers = {{ Authorization = 'Bearer {{{{token}}}}' }} }}
        [outputs]
        known = '(?s)^HTTP/1.1 200 OK.*Welcome'"#
    ));
    let answers = start(&folder, "run --json", &["0 me, 0 login, 0 me", "0 me"]).finish().exits(0).json();
    assert_eq!(answers, json!({"answers": [["401", "302", "known"], ["401"]]}));
}

#[test]
fn a_programs_lines_and_its_exit_are_outputs_and_a_secret_is_not_shown() {
    let folder = folder_with(
        r#"[server]
        command = ['sh', '-c', 'echo ready; while read -r line; do [ "$line" = quit ] && exit 3; echo "got $line"; done']
        ready = '^ready$'
        [letters]
        say = { stdin = "{{env.TOKEN}} {{run}}\n" }
        quit = { stdin = "quit\n", reply = false }
        mark = { command = ['sh', '-c', 'mkdir "$0/mark"', '{{dir}}'] }"#,
    );
    let answers = start(&folder, "run --json", &["0 say, 0 mark, 0 mark, 0 quit, 0", "0 mark"])
        .finish()
        .exits(0)
        .json();
    let exit = json!({"timeouts": [{"after": 0, "output": "exit 3"}], "output": null});
    assert_eq!(answers["answers"], json!([["got {{env.TOKEN}} {{run}}", "0", "1", null, exit], ["0"]]));
}

#[test]
fn a_reply_on_a_connection_is_named_by_its_first_line() {
    let site = serve(axum::Router::new().fallback("body"));
    let folder = folder_with(&format!(
        "address = '{site}'\n[letters]\nget.send = \"GET / HTTP/1.1\\r\\nHost: a\\r\\n\\r\\n\""
    ));
    start(&folder, "run", &["0 get x3"]).finish().exits(0).prints("(0 get)×3\n  (\"HTTP/1.1 200 OK\")×3\n");
}

#[test]
fn a_mistake_has_its_line_and_a_server_that_fails_has_its_last_output() {
    let folder = folder_with("[letters]\na = { command = ['{{nothing}}'] }");
    for command in ["learn", "run 0", "adapter", "adapter check"] {
        start(&folder, command, &[])
            .finish()
            .exits(2)
            .says("system.toml: line 5: unknown placeholder {{nothing}}");
    }
    let folder = folder_with(
        "[server]\ncommand = ['sh', '-c', 'echo \"bad key $KEY\" >&2; exit 7']\nenv.KEY = '{{env.TOKEN}}'\n[letters]\na.send = 'a'",
    );
    let failed = start(&folder, "learn", &[]).finish().exits(4).never_says("hunter2");
    failed
        .says("the server ended before it was ready (exit 7)")
        .says("Its last output: bad key {{env.TOKEN}}");
}

#[test]
fn a_model_of_another_system_is_refused_before_anything_is_started() {
    let folder =
        folder_with("[letters]\nlock.command = ['touch', 'started']\nrenew.command = ['touch', 'started']");
    let model = crate::harness::in_project("examples/systems/redis-lease.json");
    start(&folder, "verify", &[&model])
        .finish()
        .exits(2)
        .says("the model counts in 500ms, and the system file in 60s");
    assert!(!folder.path("started").exists());
}

#[test]
fn no_signal_leaves_a_server_or_its_folder() {
    for signal in [Signal::INT, Signal::KILL] {
        let folder = folder_with(
            r#"[server]
            command = ['sh', '-c', 'sleep 3600 & echo $$ $! $0 > started; wait', '{{dir}}']
            shared = true
            [letters]
            a.command = ['true']"#,
        );
        let mut running = start(&folder, "learn", &[]);
        running.until("the session's start", |running| running.stderr().contains("this sends about"));
        let started = folder.read("started");
        let [shell, child, dir] = started.trim().splitn(3, ' ').collect::<Vec<_>>()[..] else {
            panic!("{started}")
        };
        assert!(std::path::Path::new(dir).is_dir());
        running.signal(signal);
        running.finish();
        [shell, child].into_iter().for_each(await_end_of);
        until("the folder to go", || (!std::path::Path::new(dir).exists()).then_some(()));
        let mut again = start(&folder, "learn", &[]);
        again.until("the same session", |running| running.stderr().contains("Continuing session"));
    }
}
