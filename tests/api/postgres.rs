//! What only PostgreSQL can show. `.ci/postgres` runs these one at a time, since one stops the server.

use std::sync::Arc;
use std::time::Duration;

use sqlx::Connection;

use crate::support::{Database, Mock, Service, eventually};
use crate::{assert_door_learned, door, in_small_batches};

async fn control(action: &str) {
    let folder =
        std::env::var("TICKLEARN_TEST_POSTGRES_FOLDER").expect("this needs PostgreSQL: run .ci/postgres");
    let mut script =
        tokio::process::Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/support/postgres.sh"));
    assert!(script.args([action, &folder]).status().await.unwrap().success());
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_crash_of_the_database_that_outlasts_the_lease_costs_no_answer() {
    let first = Service::start_on(Arc::new(Database::postgres().await), &["--lease-seconds", "5"]).await;
    let (second, mock) = (first.replica().await, Mock::start(&door()).await);
    mock.hold(6);
    let path = first.create(&in_small_batches(&mock)).await;
    mock.await_held().await;
    let events = second.open(&format!("{path}/events")).await;

    control("stop").await;
    mock.release();
    let (ready, read, alive) = tokio::join!(first.get("/readyz"), second.get(&path), first.get("/healthz"));
    tokio::time::sleep(Duration::from_secs(6)).await;
    let calls_meanwhile = mock.count("membership");
    control("start").await;

    ready.problem(503, "database_unavailable");
    read.problem(503, "database_unavailable");
    assert_eq!((alive.status, calls_meanwhile), (200, 6));
    assert_door_learned(&second, &path, &mock, &[]).await;
    assert!(events.text().await.unwrap().ends_with("{\"status\":\"converged\"}\n\n"));
    eventually("it is ready", async || first.get("/readyz").await.status == 200).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_replica_frozen_in_mid_transaction_does_not_keep_its_session_locked() {
    let database = Arc::new(Database::postgres().await);
    let (sleeper, mock) =
        (Service::start_on(database.clone(), &["--lease-seconds", "3"]).await, Mock::start(&door()).await);
    mock.hold(6);
    let path = sleeper.create(&in_small_batches(&mock)).await;
    mock.await_held().await;
    let successor = sleeper.replica().await;

    let mut connection = database.connect().await;
    let mut obstacle = connection.begin().await.unwrap();
    sqlx::query("LOCK TABLE replies").execute(&mut *obstacle).await.unwrap();
    mock.release();
    let stuck = "pg_locks WHERE NOT granted AND relation = 'replies'::regclass";
    eventually("it has the session's row and waits for the table", async || database.count(stuck).await > 0)
        .await;
    sleeper.process.freeze();
    obstacle.rollback().await.unwrap();

    successor.converged(&path).await;
    sleeper.process.wake();
    eventually("it lets go", async || sleeper.process.log().contains("no longer running here")).await;
    assert_door_learned(&sleeper, &path, &mock, &[6]).await;
}
