//! A server of an earlier release that is still running on the same database. These are the first release's
//! statements.

use serde_json::{Value, json};
use sqlx::{AssertSqlSafe, Row};

use crate::support::{Action, Mock, Service, automaton};
use crate::{debounce, door};

const CLAIM: &str = "
    WITH picked AS MATERIALIZED (SELECT id FROM sessions WHERE status = 'queued' ORDER BY id LIMIT 10)
    UPDATE sessions SET status = 'running', holder = 'old', epoch = epoch + 1, version = version + 1,
        updated_at = 1, started_at = COALESCE(started_at, 1)
    WHERE id IN (SELECT id FROM picked) RETURNING id, epoch";
const RESUME: &str = "
    UPDATE sessions SET status = 'queued', epoch = epoch + 1, version = version + 1, updated_at = 1,
        ended_at = NULL, error = NULL, settings = settings
    WHERE status IN ('failed', 'cancelled') RETURNING id";
const REQUEUE: &str = "
    UPDATE sessions SET status = 'queued', holder = NULL, epoch = epoch + 1, version = version + 1, updated_at = 1
    WHERE status = 'running' RETURNING id";

/// The paths of the sessions that the statement changes.
async fn changed_by(statement: &str, service: &Service) -> Vec<String> {
    let rows =
        sqlx::query(AssertSqlSafe(statement)).fetch_all(&mut service.database.connect().await).await.unwrap();
    rows.iter().map(|row| format!("/v1/sessions/{}", row.get::<&str, _>("id"))).collect()
}

#[tokio::test]
async fn it_claims_and_resumes_no_general_session() {
    let (service, mock) = (Service::start(&["--max-running", "0"]).await, Mock::start(&door()).await);
    let general = service.create(&mock.settings(json!({"class": "general"}))).await;
    let crossing = service.create(&mock.settings(json!({}))).await;
    service.cancel(&crossing).await.expect(200);
    service.resume(&crossing, json!({"class": "general"})).await;
    let released = service.create(&mock.settings(json!({}))).await;
    assert_eq!(changed_by(CLAIM, &service).await, [released.as_str()]);

    for path in [&general, &released] {
        service.cancel(path).await.expect(200);
    }
    assert_eq!(changed_by(RESUME, &service).await, [released.as_str()]);
}

#[tokio::test]
async fn it_requeues_a_general_session_for_a_new_server_and_can_read_its_row() {
    let (mut service, mock) = (Service::start(&[]).await, Mock::general(&automaton(&debounce(3))).await);
    mock.script(|_, number| if number == 1 { Action::Hold } else { Action::Answer });
    let example = json!([{"delay": 1, "letter": null}]);
    let settings = json!({"verify": debounce(4), "examples": [example], "membership": {"url": mock.url}});
    let path = service.create(&settings).await;
    mock.await_held().await;
    service.process.kill();
    assert_eq!(changed_by(REQUEUE, &service).await, [path.as_str()]);
    assert!(changed_by(CLAIM, &service).await.is_empty());
    service.restart().await;
    service.failed(&path, "model_differs").await;

    // It refuses unknown fields in `limits`, a null for `testing.words` or a letter, and unknown codes.
    let row = sqlx::query("SELECT settings, error FROM sessions");
    let row = row.fetch_one(&mut service.database.connect().await).await.unwrap();
    let [settings, error] = [0, 1].map(|column| serde_json::from_str::<Value>(row.get(column)).unwrap());
    assert!(settings["limits"].get("clocks").is_none() && settings["testing"]["words"].is_u64());
    assert_eq!(
        (&settings["examples"], &error["code"], error.get("word")),
        (&json!([]), &json!("internal"), None)
    );
}

#[tokio::test]
async fn no_release_runs_a_session_with_a_limit_on_events_and_each_can_read_its_row() {
    let (service, mock) = (Service::start(&["--max-running", "0"]).await, Mock::start(&door()).await);
    let mut paths = Vec::new();
    for class in ["integer_reset", "general"] {
        paths.push(
            service.create(&mock.settings(json!({"class": class, "limits": {"word_events": 50}}))).await,
        );
    }
    let unlimited = service.create(&mock.settings(json!({"class": "general"}))).await;
    // The release that brought general sessions differs in this.
    let knowing_general =
        |statement: &str| statement.replace("epoch + 1,", "epoch + 1, general_epoch = epoch + 1,");
    assert!(changed_by(CLAIM, &service).await.is_empty());
    assert_eq!(changed_by(&knowing_general(CLAIM), &service).await, [unlimited.as_str()]);
    for path in paths.iter().chain([&unlimited]) {
        service.cancel(path).await.expect(200);
    }
    assert_eq!(changed_by(&knowing_general(RESUME), &service).await, [unlimited.as_str()]);
    let unreadable = "sessions WHERE settings LIKE '%word_events%' OR general_settings LIKE '%word_events%'";
    assert_eq!(service.database.count(unreadable).await, 0);
}
