//! A session's life: created, queued, listed, followed, cancelled and deleted.

use futures_util::future::join_all;
use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Action, Mock, Service, eventually};
use crate::{BATCH, assert_door_learned, door, in_small_batches};

fn names(page: &Value) -> Vec<&str> {
    page["items"].as_array().unwrap().iter().map(|session| session["name"].as_str().unwrap()).collect()
}

#[tokio::test]
async fn a_new_session_shows_its_defaults() {
    let (service, mock) = (Service::start(&["--max-running", "0"]).await, Mock::start(&door()).await);
    let settings = json!({"alphabet": ["shut", "open"], "membership": {"url": mock.url}});
    let created = service.post("/v1/sessions", &settings).await.expect(201);
    let session = created.json();
    assert_eq!(created.header("location"), format!("/v1/sessions/{}", session["id"].as_str().unwrap()));
    assert_eq!(service.session(created.header("location")).await, session);
    assert_eq!(session["status"], "queued");
    assert_eq!(session["alphabet"], json!(["open", "shut"]));
    assert_eq!((&session["algorithm"], &session["k"]), (&json!("symbolic"), &Value::Null));
    let membership = json!({"url": mock.url, "batch_size": 256, "concurrency": 1, "timeout_seconds": 30.0, "retries": 8, "votes": 1});
    assert_eq!(session["membership"], membership);
    session["created_at"].as_str().unwrap().parse::<jiff::Timestamp>().unwrap();
}

#[tokio::test]
async fn calls_keep_to_the_batch_size_and_go_one_at_a_time() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    let path = service.create(&in_small_batches(&mock)).await;
    assert_door_learned(&service, &path, &mock, &[]).await;
    let calls = mock.calls("membership");
    assert_eq!(calls.iter().map(|call| call.words.len()).max(), Some(BATCH));
    assert_eq!(mock.most_in_flight(), 1);
    assert_eq!(service.session(&path).await["progress"]["calls"], calls.len());
}

#[tokio::test]
async fn concurrent_calls_may_be_answered_in_any_order() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    mock.script(|_, number| Action::Delay(std::time::Duration::from_millis(60 - 25 * (number as u64 % 3))));
    let mut settings = in_small_batches(&mock);
    settings["membership"]["concurrency"] = json!(3);
    assert_door_learned(&service, &service.create(&settings).await, &mock, &[]).await;
    assert_eq!(mock.most_in_flight(), 3);
}

#[tokio::test]
async fn sessions_past_the_limit_wait_their_turn() {
    let (service, mock) = (Service::start(&["--max-running", "1"]).await, Mock::start(&door()).await);
    mock.hold(1);
    let first = service.create(&in_small_batches(&mock)).await;
    let second = service.create(&in_small_batches(&mock)).await;
    mock.await_calls("membership", 1).await;
    assert_eq!(service.session(&format!("{second}?wait=0.5")).await["status"], "queued");
    assert_eq!(service.session(&first).await["status"], "running");
    mock.release();
    service.converged(&second).await;
    assert_eq!(service.session(&first).await["status"], "converged");
    assert_eq!(mock.most_in_flight(), 1);
}

#[tokio::test]
async fn lists_are_newest_first_in_pages_and_can_be_filtered() {
    let (service, mock) = (Service::start(&["--max-running", "0"]).await, Mock::start(&door()).await);
    let mut paths = Vec::new();
    for name in ["one", "Żółw 100%", "three", "it's_four", "five"] {
        paths.push(service.create(&mock.settings(json!({"name": name}))).await);
    }
    service.cancel(&paths[2]).await.expect(200);
    let list = async |query: &str| service.get(&format!("/v1/sessions?{query}")).await.expect(200).json();

    let first = list("status=&cursor=&limit=3").await;
    assert_eq!(names(&first), ["five", "it's_four", "three"]);
    let second = list(&format!("limit=2&cursor={}", first["next_cursor"].as_str().unwrap())).await;
    assert_eq!((names(&second), &second["next_cursor"]), (vec!["Żółw 100%", "one"], &Value::Null));
    assert_eq!(names(&list("status=cancelled").await), ["three"]);
    assert_eq!(names(&list("status=queued&search=E").await), ["five", "one"]);
    for (search, found) in
        [("żÓŁ", "Żółw 100%"), ("%25", "Żółw 100%"), ("_", "it's_four"), ("'", "it's_four")]
    {
        assert_eq!(names(&list(&format!("search={search}")).await), [found]);
    }
}

#[tokio::test]
async fn cancelling_drops_the_call_in_flight_and_resuming_goes_on() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    mock.hold(5);
    let path = service.create(&in_small_batches(&mock)).await;
    mock.await_calls("membership", 5).await;
    service.post(&format!("{path}/resume"), &json!({})).await.problem(409, "not_resumable");
    let (waited, cancelled) = tokio::join!(service.ended(&path), service.cancel(&path));
    assert_eq!([&waited["status"], &cancelled.expect(200).json()["status"]], ["cancelled"; 2]);
    eventually("the call is dropped", async || mock.in_flight() == 0).await;
    service.cancel(&path).await.expect(200);

    let resumed = service.send(Method::POST, &format!("{path}/resume")).await.expect(200).json();
    assert_eq!((&resumed["status"], &resumed["ended_at"]), (&json!("queued"), &Value::Null));
    assert_door_learned(&service, &path, &mock, &[5]).await;
    service.cancel(&path).await.problem(409, "already_ended");
    service.post(&format!("{path}/resume"), &json!({})).await.problem(409, "not_resumable");
}

#[tokio::test]
async fn cancelling_cuts_a_retrys_wait_short() {
    let (service, mock) = (Service::start(&["--max-running", "1"]).await, Mock::start(&door()).await);
    mock.script(
        |kind, number| {
            if (kind, number) == ("membership", 1) { Action::RetryAfter(3000) } else { Action::Answer }
        },
    );
    let waiting = service.create(&in_small_batches(&mock)).await;
    eventually("the retry shows", async || service.session(&waiting).await["progress"]["retries"] == 1).await;
    service.cancel(&waiting).await.expect(200);
    // It can only run if the first has given up its place.
    service.converged(&service.create(&in_small_batches(&mock)).await).await;
}

#[tokio::test]
async fn deleting_stops_a_session_and_removes_its_data() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    mock.script(
        |kind, number| if (kind, number) == ("equivalence", 2) { Action::Hold } else { Action::Answer },
    );
    let path = service.create(&in_small_batches(&mock)).await;
    mock.await_calls("equivalence", 2).await;
    let events = service.open(&format!("{path}/events")).await;
    service.send(Method::DELETE, &path).await.expect(204);
    eventually("the call is dropped", async || mock.in_flight() == 0).await;
    assert!(events.text().await.unwrap().ends_with("event: end\ndata: {\"status\":\"deleted\"}\n\n"));
    service.get(&path).await.problem(404, "not_found");
    service.send(Method::DELETE, &path).await.problem(404, "not_found");
    for table in ["sessions", "replies", "rounds"] {
        assert_eq!(service.database.count(table).await, 0, "{table}");
    }
}

#[tokio::test]
async fn events_follow_a_session_to_its_end() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    mock.hold(3);
    let path = service.create(&in_small_batches(&mock)).await;
    mock.await_calls("membership", 3).await;
    let stream = service.with("accept-encoding", "gzip").open(&format!("{path}/events")).await;
    assert_eq!(stream.headers()["content-type"], "text/event-stream");
    mock.release();
    let text = stream.text().await.unwrap();
    let sessions = text.split("\n\n").filter_map(|event| event.strip_prefix("event: session\ndata: "));
    let sessions: Vec<Value> = sessions.map(|data| serde_json::from_str(data).unwrap()).collect();
    assert_eq!((&sessions[0]["status"], &sessions[0]["progress"]["calls"]), (&json!("running"), &json!(2)));
    assert!(sessions.is_sorted_by_key(|session| session["progress"]["queries"].as_u64()));
    assert_eq!(sessions.last(), Some(&service.session(&path).await));
    assert!(text.ends_with("event: end\ndata: {\"status\":\"converged\"}\n\n"));
}

#[tokio::test]
async fn an_idempotency_key_makes_one_session() {
    let (service, mock) = (Service::start(&["--max-running", "0"]).await, Mock::start(&door()).await);
    let replica = service.replica().await;
    let apis = [&service, &replica].map(|server| server.with("idempotency-key", "build 7"));
    let settings = mock.settings(json!({"k": 2}));
    let paths = join_all(apis.iter().cycle().take(8).map(|api| api.create(&settings))).await;
    assert!(paths.iter().all(|path| *path == paths[0]));
    let respaced = apis[0].post_bytes("/v1/sessions", format!("{settings:#}")).await.expect(201);
    assert_eq!(respaced.header("location"), paths[0]);
    apis[0]
        .post("/v1/sessions", &mock.settings(json!({"k": 3})))
        .await
        .problem(422, "idempotency_key_reused");
    assert_eq!(service.database.count("sessions").await, 1);
    service
        .with("idempotency-key", &"k".repeat(256))
        .post("/v1/sessions", &settings)
        .await
        .problem(400, "malformed");
}

#[tokio::test]
async fn a_key_has_a_limit_on_unfinished_sessions() {
    let flags = ["--max-running", "0", "--max-sessions-per-key", "2", "--api-keys", "a:first,b:second"];
    let (service, mock) = (Service::start(&flags).await, Mock::start(&door()).await);
    let (api, settings) = (service.with_key("first"), mock.settings(json!({})));
    let replies = join_all((0..6).map(|_| api.post("/v1/sessions", &settings))).await;
    let (admitted, refused): (Vec<_>, Vec<_>) = replies.into_iter().partition(|reply| reply.status == 201);
    assert_eq!(admitted.len(), 2);
    refused.into_iter().for_each(|reply| drop(reply.problem(429, "too_many_sessions")));
    service.with_key("second").create(&settings).await;

    let path = admitted[0].header("location");
    api.cancel(path).await.expect(200);
    api.create(&settings).await;
    api.post(&format!("{path}/resume"), &json!({})).await.problem(429, "too_many_sessions");
}

#[tokio::test]
async fn only_ended_sessions_expire() {
    let (service, mock) =
        (Service::start(&["--max-running", "0", "--expire-after", "1s"]).await, Mock::start(&door()).await);
    let waiting = service.create(&mock.settings(json!({}))).await;
    let ended = service.create(&mock.settings(json!({}))).await;
    service.cancel(&ended).await.expect(200);
    eventually("it expires", async || service.get(&ended).await.status == 404).await;
    service.session(&waiting).await;
}
