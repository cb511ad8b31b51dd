//! `ticklearn sessions`, on a local database and against a server.

use crate::harness::{Folder, mock, model};

/// Takes a session from a limit to its removal. `place` holds the flags that say where.
fn life_of_a_session(folder: &Folder, place: &str) {
    let run = |words: &str| folder.run(&format!("{words} {place}"), &[]);
    let (old_adapter, url) = folder.adapter("--model", &[&model("watchdog")]);
    let learn =
        format!("learn --name dog -a kick,tick,bite --url {url} --equivalence --max-queries 5 --json");
    let id = run(&learn).exits(6).json()["id"].as_str().unwrap().to_owned();
    drop(old_adapter);

    run("sessions").exits(0).prints(&id).prints("failed: limit_reached").prints("dog");
    assert_eq!(run("sessions list --status converged --json").exits(0).stdout, "[]\n");
    run("sessions show dog").exits(0).prints(&url).prints("limit_reached");
    run("sessions show dog -o learned.json").exits(2).says("no model");

    let (_adapter, url) = folder.adapter("--model", &[&model("watchdog")]);
    run(&format!("sessions resume dog --max-queries 1000000 --url {url}")).exits(0).prints("2 ≤ x < 4");
    run(&format!("sessions show {id}")).exits(0).prints("fingerprint").prints("2 ≤ x < 4");
    folder.write("learned.json", &run("sessions show dog --format json").exits(0).stdout);
    folder.assert_same_language("learned.json", &model("watchdog"));
    run("sessions resume dog").exits(2).says("converged");

    run(&format!("sessions delete {id}")).exits(0);
    run(&format!("sessions show {id}")).exits(2);
    run("sessions show dog").exits(2).says("no session");
}

#[test]
fn on_a_local_database() {
    life_of_a_session(&Folder::new(), "");
}

#[test]
fn on_a_server() {
    let folder = Folder::new();
    let (_server, url) = folder.server();
    life_of_a_session(&folder, &format!("--server {url}"));
}

#[test]
fn a_list_goes_on_past_one_page() {
    let folder = Folder::new();
    let (_server, server) = folder.server();
    let url = mock(|_| axum::http::StatusCode::GONE);
    for number in 0..103 {
        let body = format!(r#"{{"name": "{number}", "alphabet": ["a"], "membership": {{"url": "{url}"}}}}"#);
        assert_eq!(crate::harness::request(&format!("{server}/v1/sessions"), &[], Some(&body)).0, 201);
    }
    let listed =
        folder.run(&format!("sessions list --limit 102 --json --server {server}"), &[]).exits(0).json();
    let names: Vec<_> =
        listed.as_array().unwrap().iter().map(|session| session["name"].as_str().unwrap()).collect();
    assert_eq!(names, (1..103).rev().map(|number| number.to_string()).collect::<Vec<_>>());
}

#[test]
fn a_session_whose_adapter_was_inside_learn_points_back_to_learn() {
    let folder = Folder::new();
    folder.run("learn --equivalence --max-queries 5 --model", &[&model("watchdog")]).exits(6);
    folder.run("sessions resume watchdog", &[]).exits(2).says("Run that command again");
}

#[test]
fn listing_leaves_no_database_behind() {
    let folder = Folder::new();
    folder.run("sessions", &[]).exits(2).says("no database");
    assert!(!folder.path("ticklearn.db").exists());
}

#[test]
fn something_other_than_a_server_is_named_as_such() {
    let folder = Folder::new();
    let (_adapter, url) = folder.adapter("--model", &[&model("watchdog")]);
    folder.run("sessions --server", &[&url]).exits(3).says("does not reply like a ticklearn server");
}
