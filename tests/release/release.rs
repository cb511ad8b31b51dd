//! A SQLite database of a release, opened by today's server.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use serde_json::{Value, json};
use sqlx::{AssertSqlSafe, Connection};

use crate::support::{Database, Mock, Service};

/// What a release wrote and answered, with mocks in place of its adapters, which are gone.
pub struct Release<'a> {
    dump: String,
    replies: BTreeMap<String, Value>,
    mocks: Vec<&'a Mock>,
}

impl<'a> Release<'a> {
    /// `dump` is an exact dump, taken after the release's server was killed. `replies` has what the release
    /// itself answered at each path that reads a session. Each mock comes with the path of its callback URLs.
    pub fn new(dump: &str, replies: &str, mocks: &[(&str, &'a Mock)]) -> Self {
        let at_mocks = |text: &str| {
            let mut pieces = text.split("http://127.0.0.1:");
            let start = pieces.next().unwrap().to_owned();
            pieces.fold(start, |text, piece| {
                let rest = piece.split_once('/').unwrap().1;
                let (_, mock) = mocks.iter().find(|(path, _)| rest.starts_with(path)).unwrap();
                text + &mock.url + rest
            })
        };
        Self {
            dump: at_mocks(dump),
            replies: serde_json::from_str(&at_mocks(replies)).unwrap(),
            mocks: mocks.iter().map(|(_, mock)| *mock).collect(),
        }
    }

    pub async fn serve(&self, flags: &[&str]) -> Service {
        let database = Database::sqlite();
        let mut connection =
            sqlx::SqliteConnection::connect(&format!("{}?mode=rwc", database.url)).await.unwrap();
        // The dump lists its tables by name, so rows come before the sessions that they refer to.
        let dump = format!("PRAGMA foreign_keys = OFF; {}", self.dump);
        sqlx::raw_sql(AssertSqlSafe(dump)).execute(&mut connection).await.unwrap();
        connection.close().await.unwrap();
        Service::start_on(Arc::new(database), flags).await
    }

    pub fn path_of(&self, name: &str) -> &str {
        self.replies.iter().find(|(_, reply)| reply["name"] == name).unwrap().0
    }

    /// As the release showed it.
    pub fn session(&self, name: &str) -> &Value {
        &self.replies[self.path_of(name)]
    }

    pub async fn assert_reads_as_it_did(&self, sessions: usize) {
        let service = self.serve(&["--max-running", "0"]).await;
        for (path, mut released) in self.replies.clone() {
            if released["name"].as_str().is_some_and(|name| name.starts_with("interrupted")) {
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
        assert_eq!(listed["items"].as_array().unwrap().len(), sessions);
    }

    /// The session has kept its old answers and added the new ones. Gives how many old words it asked again.
    pub async fn words_asked_again(&self, service: &Service, name: &str) -> usize {
        let path = self.path_of(name);
        let old = self.replies[&format!("{path}/queries")].as_array().unwrap();
        assert!(!old.is_empty(), "{name}");
        assert_holds(&json!(service.queries(path).await[..old.len()]), &json!(old), name);
        let old: HashSet<String> = old.iter().map(|query| query["word"].to_string()).collect();
        let id = self.session(name)["id"].as_str().unwrap();
        let calls =
            self.mocks.iter().flat_map(|mock| [mock.calls("membership"), mock.calls("outputs")].concat());
        let own = calls.filter(|call| String::from_utf8_lossy(&call.body).contains(id));
        let asked: HashSet<String> = own.flat_map(|call| call.words).collect();
        let all = &old | &asked;
        assert_eq!(service.stored_words(path).await, all, "{name}");
        assert_eq!(service.session(path).await["progress"]["queries"], all.len(), "{name}");
        old.intersection(&asked).count()
    }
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
