//! One server that is killed, stopped, or runs out of disk.

use crate::support::{Action, Mock, Service};
use crate::{assert_door_learned, door, in_small_batches};

#[tokio::test]
async fn after_a_kill_only_the_call_in_flight_is_asked_again() {
    let (mut service, mock) = (Service::start(&["--lease-seconds", "3"]).await, Mock::start(&door()).await);
    mock.script(|kind, number| match (kind, number) {
        ("membership", 3 | 9) | ("equivalence", 2) => Action::Hold,
        _ => Action::Answer,
    });
    let path = service.create(&in_small_batches(&mock)).await;
    for _ in 0..3 {
        mock.await_held().await;
        service.restart().await;
    }
    assert_door_learned(&service, &path, &mock, &[3, 9]).await;
    assert_eq!(service.session(&path).await["progress"]["rounds"], mock.count("equivalence") - 1);
}

#[tokio::test]
async fn a_server_alone_on_its_file_does_not_wait_for_the_old_lease() {
    let database = std::sync::Arc::new(crate::support::Database::sqlite());
    let (mut service, mock) =
        (Service::start_on(database, &["--lease-seconds", "3600"]).await, Mock::start(&door()).await);
    mock.hold(4);
    let path = service.create(&in_small_batches(&mock)).await;
    mock.await_held().await;
    service.restart().await;
    assert_door_learned(&service, &path, &mock, &[4]).await;
}

#[cfg(unix)]
#[tokio::test]
async fn sigterm_hands_a_session_back_without_waiting_for_a_stuck_call() {
    let (mut service, mock) =
        (Service::start(&["--lease-seconds", "3600"]).await, Mock::start(&door()).await);
    mock.hold(4);
    let path = service.create(&in_small_batches(&mock)).await;
    mock.await_held().await;
    let events = service.open(&format!("{path}/events")).await;
    let successor = service.replica().await;
    service.process.terminate();
    assert!(!events.text().await.unwrap().contains("event: end"));
    assert!(service.process.exit_status().await.success());
    assert_door_learned(&successor, &path, &mock, &[4]).await;
}

#[cfg(unix)]
#[tokio::test]
async fn sigterm_keeps_a_reply_that_is_on_its_way() {
    let (mut service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    mock.hold(4);
    let path = service.create(&in_small_batches(&mock)).await;
    mock.await_held().await;
    let events = service.open(&format!("{path}/events")).await;
    service.process.terminate();
    // The stream closes when the shutdown has begun.
    events.text().await.unwrap();
    mock.release();
    assert!(service.process.exit_status().await.success());
    assert_eq!(service.database.count("sessions WHERE status = 'queued'").await, 1);
    service.restart().await;
    assert_door_learned(&service, &path, &mock, &[]).await;
}

/// A limit on the size of files makes writes fail as a full disk does, and needs no privileges.
#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_full_disk_pauses_sessions_and_loses_no_answer() {
    use rustix::process::{Resource, Rlimit, getrlimit, prlimit};

    use crate::support::{Database, Process, eventually};

    let database = std::sync::Arc::new(Database::sqlite());
    let service = Service::start_as(Process::command_that_survives_a_size_limit(), database, &[]).await;
    let (mock, unlimited) = (Mock::start(&door()).await, getrlimit(Resource::Fsize));
    mock.hold(4);
    let path = service.create(&in_small_batches(&mock)).await;
    mock.await_held().await;

    prlimit(Some(service.process.pid()), Resource::Fsize, Rlimit { current: Some(1), ..unlimited }).unwrap();
    mock.release();
    eventually("it is not ready", async || service.get("/readyz").await.status == 503).await;
    service.post("/v1/sessions", &in_small_batches(&mock)).await.problem(503, "database_unavailable");
    service.get("/healthz").await.expect(200);
    assert_eq!(service.session(&format!("{path}?wait=0.5")).await["status"], "running");
    assert_eq!(mock.count("membership"), 4);

    prlimit(Some(service.process.pid()), Resource::Fsize, unlimited).unwrap();
    assert_door_learned(&service, &path, &mock, &[]).await;
    eventually("it is ready", async || service.get("/readyz").await.status == 200).await;
}
