//! A SQLite database of the release, opened by today's server.
//!
//! `data/database.sql` is an exact dump, taken after the release's server was killed. It has six sessions,
//! named for how they ended, and all but "not integer reset" learn `data/door.json`. `data/replies.json` has
//! what the release itself answered at each path that reads them.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use serde_json::{Value, json};
use sqlx::{AssertSqlSafe, Connection};
use ticklearn::automata::Model;
use ticklearn::formats::read_model;

use crate::support::{Database, Mock, Service, canonical};

fn door() -> Model {
    read_model(include_bytes!("data/door.json")).unwrap()
}

fn released_replies() -> BTreeMap<String, Value> {
    serde_json::from_str(include_str!("data/replies.json")).unwrap()
}

fn path_of(name: &str) -> String {
    released_replies().into_iter().find(|(_, reply)| reply["name"] == name).unwrap().0
}

/// Loads the dump, with every callback URL replaced by the mock's, since the old adapters are gone.
async fn released_database(mock: &Mock) -> Arc<Database> {
    let database = Database::sqlite();
    let mut connection =
        sqlx::SqliteConnection::connect(&format!("{}?mode=rwc", database.url)).await.unwrap();
    // The dump lists its tables by name, so rows come before the sessions that they refer to.
    let dump = format!("PRAGMA foreign_keys = OFF; {}", at_mock(include_str!("data/database.sql"), mock));
    sqlx::raw_sql(AssertSqlSafe(dump)).execute(&mut connection).await.unwrap();
    connection.close().await.unwrap();
    Arc::new(database)
}

fn at_mock(text: &str, mock: &Mock) -> String {
    let mut pieces = text.split("http://127.0.0.1:");
    let start = pieces.next().unwrap().to_owned();
    pieces.fold(start, |text, piece| text + &mock.url + piece.split_once('/').unwrap().1)
}

/// Objects may have gained fields. Everything else is as it was.
#[track_caller]
fn assert_holds(today: &Value, released: &Value, place: &str) {
    match (today, released) {
        (Value::Object(today), Value::Object(released)) => {
            for (name, value) in released {
                let found = today.get(name).unwrap_or_else(|| panic!("{place} has lost {name}"));
                assert_holds(found, value, &format!("{place}.{name}"));
            }
        }
        (Value::Array(today), Value::Array(released)) if today.len() == released.len() => {
            for (at, (found, value)) in today.iter().zip(released).enumerate() {
                assert_holds(found, value, &format!("{place}[{at}]"));
            }
        }
        _ => assert_eq!(today, released, "{place}"),
    }
}

#[tokio::test]
async fn every_session_round_answer_and_model_reads_as_it_did() {
    let mock = Mock::start(&door()).await;
    let service = Service::start_on(released_database(&mock).await, &["--max-running", "0"]).await;
    for (path, released) in released_replies() {
        let mut released: Value = serde_json::from_str(&at_mock(&released.to_string(), &mock)).unwrap();
        if released["name"] == "interrupted" {
            // Opening the database puts this session back in the queue, which is a change.
            released.as_object_mut().unwrap().remove("updated_at");
        }
        let today = match path.ends_with("/queries") {
            true => service.queries(path.trim_end_matches("/queries")).await.into(),
            false => service.get(&path).await.expect(200).json(),
        };
        assert_holds(&today, &released, &path);
    }
    let listed = service.get("/v1/sessions").await.expect(200).json();
    assert_eq!(listed["items"].as_array().unwrap().len(), 6);
}

/// The session converges on the door, and keeps its old answers without asking for any of them again.
async fn assert_goes_on(service: &Service, mock: &Mock, name: &str) {
    let path = path_of(name);
    let session = service.converged(&path).await;
    let replies = released_replies();
    assert_eq!(session["result"]["fingerprint"], replies[&path_of("confirmed")]["result"]["fingerprint"]);
    assert_eq!(service.acceptor(&path).await, canonical(&door(), 2));

    let old = replies[&format!("{path}/queries")].as_array().unwrap();
    assert_holds(&json!(service.queries(&path).await[..old.len()]), &json!(old), name);
    let old: HashSet<String> = old.iter().map(|query| query["word"].to_string()).collect();
    let id = session["id"].as_str().unwrap();
    let calls = mock.calls("membership").into_iter();
    let own = calls.filter(|call| String::from_utf8_lossy(&call.body).contains(id));
    let asked: HashSet<String> = own.flat_map(|call| call.words).collect();
    assert!(old.is_disjoint(&asked), "{name}: a stored word was asked again");
    assert_eq!(service.stored_words(&path).await, &old | &asked, "{name}");
}

#[tokio::test]
async fn interrupted_failed_and_cancelled_sessions_go_on_with_their_answers() {
    let mock = Mock::start(&door()).await;
    let service = Service::start_on(released_database(&mock).await, &[]).await;
    assert_goes_on(&service, &mock, "interrupted").await;
    for (name, changes) in [("k too small", json!({"k": 2})), ("cancelled", json!({}))] {
        service.resume(&path_of(name), changes).await;
        assert_goes_on(&service, &mock, name).await;
    }
}
