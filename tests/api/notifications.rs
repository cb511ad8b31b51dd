//! `notify_url` is told of each end, at least once.

use serde_json::{Value, json};

use crate::door;
use crate::support::{Action, Call, Mock, Service, eventually};

fn body(call: &Call) -> Value {
    serde_json::from_slice(&call.body).unwrap()
}

async fn await_settled(service: &Service) {
    eventually("nothing is owed", async || service.database.count("notifications").await == 0).await;
}

#[tokio::test]
async fn each_end_is_told() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    mock.script(|kind, number| match (kind, number) {
        ("membership", 1) => Action::Reply(400, ""),
        ("membership", 2) => Action::Hold,
        _ => Action::Answer,
    });
    let path = service.create(&mock.settings(json!({"notify_url": mock.url}))).await;
    mock.await_calls("ended", 1).await;
    service.resume(&path, json!({})).await;
    mock.await_calls("membership", 2).await;
    service.cancel(&path).await.expect(200);
    mock.await_calls("ended", 2).await;
    service.resume(&path, json!({})).await;
    let session = service.converged(&path).await;
    await_settled(&service).await;

    let told: Vec<_> = mock.calls("ended").iter().map(body).collect();
    assert_eq!(
        told.iter().map(|told| &told["status"]).collect::<Vec<_>>(),
        ["failed", "cancelled", "converged"]
    );
    assert_eq!((&told[2]["session_id"], &told[2]["session"]), (&session["id"], &session));
}

#[tokio::test]
async fn a_notification_is_repeated_after_a_refusal_and_after_a_kill() {
    let (mut service, mock) = (Service::start(&["--lease-seconds", "2"]).await, Mock::start(&door()).await);
    mock.script(|kind, number| match (kind, number) {
        ("ended", 1) => Action::Reply(500, ""),
        ("ended", 2) => Action::Hold,
        _ => Action::Answer,
    });
    service.create(&mock.settings(json!({"notify_url": mock.url}))).await;
    mock.await_calls("ended", 2).await;
    service.restart().await;
    await_settled(&service).await;
    let calls = mock.calls("ended");
    assert!(calls.len() >= 3);
    for call in &calls {
        assert_eq!(
            (&call.headers["webhook-id"], &call.body),
            (&calls[0].headers["webhook-id"], &calls[0].body)
        );
    }
}

#[tokio::test]
async fn a_receiver_that_is_gone_is_not_told_again() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    mock.script(
        |kind, number| if (kind, number) == ("ended", 1) { Action::Reply(410, "") } else { Action::Answer },
    );
    service.create(&mock.settings(json!({"notify_url": mock.url}))).await;
    mock.await_calls("ended", 1).await;
    await_settled(&service).await;
    assert_eq!(mock.count("ended"), 1);
}

#[tokio::test]
async fn a_receiver_may_ask_for_a_longer_pause() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    mock.script(|kind, _| if kind == "ended" { Action::RetryAfter(3000) } else { Action::Answer });
    service.create(&mock.settings(json!({"notify_url": mock.url}))).await;
    eventually("it is postponed", async || {
        service.database.count("notifications WHERE attempts > 0").await == 1
    })
    .await;
    let late = "notifications JOIN sessions ON sessions.id = session WHERE due_at >= created_at + 3000000";
    assert_eq!(service.database.count(late).await, 1);
}
