//! Two servers on one database.

use std::sync::Arc;

use futures_util::future::join_all;

use crate::support::{Database, Mock, Service, eventually};
use crate::{assert_door_learned, door, in_small_batches};

const SHORT_LEASE: [&str; 2] = ["--lease-seconds", "3"];

#[tokio::test]
async fn servers_that_start_together_run_each_session_once() {
    let database = Arc::new(Database::fresh().await);
    let flags = ["--max-running", "2", "--lease-seconds", "600"];
    let servers = join_all((0..3).map(|_| Service::start_on(database.clone(), &flags))).await;
    let mocks = join_all((0..6).map(async |_| Mock::start(&door()).await)).await;
    let mut paths = Vec::new();
    for mock in &mocks {
        mock.hold(1);
        paths.push(servers[0].create(&in_small_batches(mock)).await);
    }
    // No one server has room for them all.
    join_all(mocks.iter().map(Mock::await_held)).await;
    mocks.iter().for_each(Mock::release);
    for (path, mock) in paths.iter().zip(&mocks) {
        assert_door_learned(&servers[1], path, mock, &[]).await;
    }
}

#[tokio::test]
async fn any_server_waits_follows_cancels_and_resumes() {
    let (worker, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    let front = Service::start_on(worker.database.clone(), &["--max-running", "0"]).await;
    mock.hold(4);
    let path = front.create(&in_small_batches(&mock)).await;
    mock.await_held().await;
    let events = worker.open(&format!("{path}/events")).await;
    front.cancel(&path).await.expect(200);
    eventually("the other server drops its call", async || mock.in_flight() == 0).await;
    assert!(events.text().await.unwrap().ends_with("{\"status\":\"cancelled\"}\n\n"));

    front.resume(&path, serde_json::json!({})).await;
    assert_eq!(front.session(&format!("{path}?wait=3600")).await["status"], "converged");
    assert_door_learned(&front, &path, &mock, &[4]).await;
}

#[tokio::test]
async fn a_killed_servers_session_is_taken_over() {
    let (mut victim, mock) = (Service::start(&SHORT_LEASE).await, Mock::start(&door()).await);
    mock.hold(6);
    let path = victim.create(&in_small_batches(&mock)).await;
    mock.await_held().await;
    let survivor = victim.replica().await;
    victim.process.kill();
    assert_door_learned(&survivor, &path, &mock, &[6]).await;
}

#[cfg(unix)]
#[tokio::test]
async fn a_server_that_wakes_after_its_lease_neither_writes_nor_asks() {
    use sqlx::Connection;

    let (sleeper, mock) = (Service::start(&SHORT_LEASE).await, Mock::start(&door()).await);
    mock.hold(6);
    let path = sleeper.create(&in_small_batches(&mock)).await;
    mock.await_held().await;
    let successor = Service::start_on(sleeper.database.clone(), &["--lease-seconds", "20"]).await;

    // Frozen in mid-write, it would keep SQLite's one lock. Holding that meanwhile rules it out.
    let mut connection = sleeper.database.connect().await;
    let lock = connection
        .begin_with(if sleeper.database.is_sqlite() { "BEGIN IMMEDIATE" } else { "BEGIN" })
        .await
        .unwrap();
    sleeper.process.freeze();
    lock.rollback().await.unwrap();

    // It will wake to a reply, which it would store under the number that the successor is about to use.
    mock.hold(7);
    mock.release();
    mock.await_calls("membership", 7).await;
    let before = successor.queries(&path).await;
    sleeper.process.wake();
    eventually("it lets go", async || sleeper.process.log().contains("no longer runs the session")).await;
    assert_eq!((successor.queries(&path).await, mock.count("membership")), (before, 7));

    mock.release();
    assert_door_learned(&sleeper, &path, &mock, &[6]).await;
}
