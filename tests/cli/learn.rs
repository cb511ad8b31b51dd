//! `ticklearn learn`, in process and against a server.

use serde_json::json;

use crate::harness::{BINARY, Folder, Running, SECRET, mock, mock_system, model};

#[test]
fn it_prints_a_table_and_keeps_the_summary_apart() {
    let run = Folder::new().run("learn --equivalence --model", &[&model("watchdog")]).exits(0);
    let run = run.prints("2 ≤ x < 4").says("3 locations, largest constant K = 5; confirmed");
    assert!(!run.stdout.contains("Converged"));
}

#[test]
fn it_writes_any_format() {
    let folder = Folder::new();
    let learn = |flags: &str| {
        folder.run(&format!("learn -q --equivalence {flags} --model"), &[&model("watchdog")]).exits(0)
    };
    let quiet = learn("-o learned.xml");
    assert_eq!((quiet.stdout.as_str(), quiet.stderr.as_str()), ("", ""));
    assert!(folder.read("learned.xml").contains("<nta>"));
    folder.assert_same_language("learned.xml", &model("watchdog"));
    learn("--format dot").prints("digraph");
    let session = learn("--json -o learned.svg").json();
    assert!(folder.read("learned.svg").contains("<svg"));
    assert_eq!((&session["status"], &session["result"]["k"]), (&json!("converged"), &json!(5)));
    folder.write("learned.json", &session["model"].to_string());
    folder.assert_same_language("learned.json", &model("watchdog"));
}

#[test]
fn a_limit_and_a_small_k_have_their_exit_codes_and_a_second_run_goes_on() {
    let folder = Folder::new();
    let learn = |flags: &str| {
        folder.run(&format!("learn --equivalence --json {flags} --model"), &[&model("watchdog")])
    };
    let limited = learn("--max-queries 5").exits(6).says("limit_reached").json();
    let too_small = learn("-k 2").exits(5).says("accepted: (").says("rejected: (").json();
    let converged = learn("").exits(0).json();
    assert_eq!([&too_small["id"], &converged["id"]], [&limited["id"]; 2]);
    assert_ne!(
        learn("").exits(0).json()["id"],
        converged["id"],
        "a finished session says nothing of the system today"
    );
}

#[test]
fn a_second_run_without_the_limit_on_events_lifts_it() {
    let folder = Folder::new();
    let learn = |flags: &str| {
        folder.run(&format!("learn --equivalence --json {flags} --model"), &[&model("watchdog")]).json()
    };
    let (limited, lifted) = (learn("--max-queries 5 --max-word-events 50"), learn(""));
    assert_eq!(limited["limits"]["word_events"], 50);
    assert_eq!((&lifted["id"], lifted["limits"].get("word_events")), (&limited["id"], None));
}

#[test]
fn fresh_leaves_an_unfinished_session_alone() {
    let folder = Folder::new();
    let learn = |flags: &str| {
        folder.run(&format!("learn --equivalence --json {flags} --model"), &[&model("watchdog")]).json()
    };
    assert_ne!(learn("--max-queries 5")["id"], learn("--fresh")["id"]);
}

#[test]
fn a_system_outside_the_class_is_refused_with_its_witness() {
    let url = mock_system(|words| words.iter().map(|word| word.len() == 2 && word[1] < 1.0).collect());
    let run = Folder::new().run(&format!("learn -a a -k 3 --url {url}"), &[]).exits(5);
    assert_eq!(run.says("not_integer_reset").says("accepted: (").stdout, "");
}

#[test]
fn a_failing_adapter_is_explained_without_its_credentials() {
    let url = mock(|_| (axum::http::StatusCode::SERVICE_UNAVAILABLE, "the rig is off"))
        .replace("//", "//ann:hunter2@");
    let run = Folder::new()
        .run(&format!("learn -a a --retries 1 --json --url {url}?key=hunter3"), &["-H", "X-Key: hunter4"]);
    let run = run.exits(4).says("callback_unreachable").says("the rig is off");
    assert!(!(run.stdout + &run.stderr).contains("hunter"));
}

#[test]
fn examples_and_awkward_letters_reach_the_session_exactly() {
    let url =
        mock(|call| axum::Json(json!({"answers": vec![true; call["words"].as_array().unwrap().len()]})));
    let rest = ["--letter", " x,y", "--example", "(0.1000000000000000001 a)"];
    let session =
        Folder::new().run(&format!("learn -a a --test-words 50 --json --url {url}"), &rest).exits(0).json();
    assert_eq!(session["alphabet"], json!([" x,y", "a"]));
    assert_eq!(session["examples"][0][0]["delay"], "1000000000000000001/10000000000000000000");
}

#[test]
fn plain_http_needs_no_certificates_and_ignores_the_environments_proxy() {
    let folder = Folder::new();
    let proxy = mock(|_| axum::http::StatusCode::IM_A_TEAPOT);
    folder.write("none.pem", "");
    let mut command = folder.command(BINARY);
    command.args(["learn", "--equivalence", "--model", &model("watchdog")]);
    command
        .env("SSL_CERT_FILE", "none.pem")
        .env_remove("SSL_CERT_DIR")
        .env_remove("NO_PROXY")
        .env_remove("no_proxy");
    command.envs(["HTTP_PROXY", "http_proxy", "ALL_PROXY"].map(|name| (name, &proxy)));
    Running::start(&mut command).finish().exits(0);
}

#[test]
fn it_works_against_a_server_with_keys() {
    let folder = Folder::new();
    let mut serve = folder.command(BINARY);
    serve.args(["serve", "--listen", "127.0.0.1:0", "--database", "sqlite://server.db"]);
    let (_server, server) =
        Running::start(serve.env("TICKLEARN_API_KEYS", "ann:a-long-enough-key-for-ann")).listening();
    let (_adapter, url) = folder.adapter(&format!("--secret {SECRET} --model"), &[&model("rate-limiter")]);
    let learn = format!("learn --server {server} --equivalence -o learned.json");
    let remote = format!("{learn} -a grant,deny,refill --url {url} --secret {SECRET}");
    folder.run(&remote, &[]).exits(3).says("TICKLEARN_API_KEY");
    folder.run(&remote, &["--api-key", "a-long-enough-key-for-ann"]).exits(0);
    folder.assert_same_language("learned.json", &model("rate-limiter"));
    folder.run(&learn, &["--api-key", "a-long-enough-key-for-ann", "--model", &model("watchdog")]).exits(0);
    folder.assert_same_language("learned.json", &model("watchdog"));
    assert!(!folder.path("ticklearn.db").exists());
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_a_servers_session_running_and_a_second_run_rejoins_it() {
    let folder = Folder::new();
    let (_server, server) = folder.server();
    let (_adapter, url) = folder.adapter("--latency-ms 3600000 --model", &[&model("watchdog")]);
    let learn = format!("learn --server {server} -a kick,tick,bite --timeout 3600 --url {url}");
    let mut first = folder.start(&learn, &[]);
    first.until("the start", |running| running.stderr().contains("Started session"));
    first.interrupt().exits(130).says("sessions cancel");
    let id = folder.run(&learn, &["--detach"]).exits(0).says("still running").stdout;
    folder.run(&format!("sessions cancel {id} --server {server}"), &[]).exits(0).prints("Cancelled");
}

#[test]
fn mistakes_in_the_flags_are_named() {
    let folder = Folder::new();
    let url = mock(|_| axum::http::StatusCode::IM_A_TEAPOT);
    for (flags, expected) in [
        ("-a a".to_owned(), "--url"),
        (format!("--url {url}"), "--alphabet"),
        (format!("-a a,a --url {url}"), "listed twice"),
        ("-a a --url localhost:9000".to_owned(), "http://"),
        (format!("-a a --url {url} -o missing/model.svg"), "no folder missing"),
        (format!("-a a --url {url} --json --format dot"), "--output"),
        (format!("-a a --url {url} --example (1"), "example 1"),
        (format!("-a a --url {url} --header nonsense"), "Name: value"),
        (format!("-a a --url {url} --detach"), "--server"),
        (format!("-a a --url {url} --batch-size 0"), "--batch-size: must be"),
        (format!("-a a --url {url} --whole-delays"), "needs --class general"),
        (format!("-a a --url {url} --outputs --class integer_reset"), "needs --class general"),
        (format!("-a a --url {url} --outputs --max-clocks 0"), "--max-clocks: must be"),
        (format!("-a a --url {url} --max-word-events 7"), "--max-word-events: must be"),
        (format!("-a a --url {url} --jobs 2"), "cannot be used with"),
        ("-a a --equivalence -- true".to_owned(), "no equivalence queries"),
    ] {
        folder.run(&format!("learn {flags}"), &[]).exits(2).says(expected);
    }
}

#[test]
fn completions_cover_the_commands() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        Folder::new().run("completions", &[shell]).exits(0).prints("word-timeout").prints("sessions");
    }
}
