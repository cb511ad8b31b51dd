//! What only PostgreSQL can show. `.ci/postgres` runs these one at a time, since one stops the server.

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join_all;
use sqlx::Connection;

use crate::support::{Database, Mock, Proxy, Service, eventually};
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
    eventually("it lets go", async || sleeper.process.log().contains("no longer runs the session")).await;
    assert_door_learned(&sleeper, &path, &mock, &[6]).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_server_recovers_each_time_that_its_connections_go_silent() {
    let database = Database::postgres().await;
    let (proxy, mock) = (Proxy::start(database.port()).await, Mock::start(&door()).await);
    let service =
        Service::start_on(database.via(Some(proxy.port), "").into(), &["--lease-seconds", "3"]).await;
    mock.hold(1);
    let path = service.create(&in_small_batches(&mock)).await;
    mock.await_held().await;
    // More outages than any pool has connections, so that one slot lost in each would show.
    for outage in 1..=6 {
        // Many reads at once fill the pool, and some are under way when it goes silent.
        let reads = join_all((0..20).map(|_| service.get(&path)));
        let mute = async {
            tokio::time::sleep(Duration::from_millis(2 * outage)).await;
            proxy.mute();
            mock.hold(mock.count("membership") + 3);
            mock.release();
            mock.await_held().await;
        };
        tokio::join!(reads, mute);
        eventually("it is ready", async || service.get("/readyz").await.status == 200).await;
    }
    mock.release();
    assert_door_learned(&service, &path, &mock, &[]).await;
    assert!(service.process.log().matches("has gone silent; replacing").count() >= 6);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_server_is_not_ready_while_a_write_hangs() {
    let database = Database::postgres().await;
    let (proxy, mock) = (Proxy::start(database.port()).await, Mock::start(&door()).await);
    let service =
        Service::start_on(database.via(Some(proxy.port), "").into(), &["--lease-seconds", "60"]).await;
    mock.hold(2);
    service.create(&in_small_batches(&mock)).await;
    mock.await_held().await;
    proxy.mute();
    mock.release();
    // These use up the silent connections for reading, so that the next probe gets a new one.
    join_all((0..6).map(|_| service.get("/readyz"))).await;
    service.get("/readyz").await.problem(503, "database_unavailable");
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_server_without_its_lease_is_not_ready() {
    let database = Arc::new(Database::postgres().await);
    let service = Service::start_on(database.clone(), &["--lease-seconds", "2"]).await;
    service.get("/readyz").await.expect(200);
    // The database answers and takes each renewal, but the server cannot find out which sessions it holds.
    let mut connection = database.connect().await;
    let mut obstacle = connection.begin().await.unwrap();
    sqlx::query("LOCK TABLE sessions").execute(&mut *obstacle).await.unwrap();
    eventually("it is not ready", async || service.get("/readyz").await.status == 503).await;
    obstacle.rollback().await.unwrap();
    eventually("it is ready", async || service.get("/readyz").await.status == 200).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn the_databases_own_settings_cost_neither_durability_nor_a_quota() {
    let database = Arc::new(Database::postgres().await);
    for setting in ["synchronous_commit = off", "default_transaction_isolation = 'repeatable read'"] {
        database.execute(&format!("ALTER DATABASE {} SET {setting}", database.name())).await;
    }
    let service =
        Service::start_on(database.clone(), &["--max-running", "0", "--max-sessions-per-key", "5"]).await;
    // This column records the setting under which each session is inserted.
    database
        .execute("ALTER TABLE sessions ADD flush TEXT DEFAULT current_setting('synchronous_commit')")
        .await;
    let settings = in_small_batches(&Mock::start(&door()).await);
    let replies = join_all((0..30).map(|_| service.post("/v1/sessions", &settings))).await;
    assert_eq!(replies.iter().filter(|reply| reply.status == 201).count(), 5);
    assert_eq!(database.count("sessions WHERE flush = 'on'").await, 5);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_database_that_cannot_hold_sessions_is_refused_at_the_start() {
    let latin = Database::postgres_with("ENCODING 'LATIN1' TEMPLATE template0").await;
    assert!(Service::refusal(&latin.url).await.contains("its encoding is LATIN1"));
    let read_only = Database::postgres().await.via(None, "options=-c%20default_transaction_read_only%3Don");
    assert!(Service::refusal(&read_only.url).await.contains("it is read-only"));
}

#[tokio::test]
#[ignore = "needs PostgreSQL and PgBouncer"]
async fn a_session_runs_through_pgbouncer_in_session_mode() {
    let (database, folder) = (Database::postgres().await, tempfile::tempdir().unwrap());
    let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let configuration = format!(
        "[databases]\n* = host=127.0.0.1 port={} user=test\n\
         [pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n",
        database.port()
    );
    let file = folder.path().join("pgbouncer.ini");
    std::fs::write(&file, configuration).unwrap();
    let mut pooler = tokio::process::Command::new("pgbouncer");
    // PgBouncer refuses to run as root.
    pooler.args(rustix::process::geteuid().is_root().then_some("--user=nobody"));
    let _pooler = pooler.arg("--quiet").arg(file).kill_on_drop(true).spawn().unwrap();
    eventually("it listens", async || std::net::TcpStream::connect(("127.0.0.1", port)).is_ok()).await;

    let (service, mock) =
        (Service::start_on(database.via(Some(port), "").into(), &[]).await, Mock::start(&door()).await);
    let path = service.create(&in_small_batches(&mock)).await;
    assert_door_learned(&service, &path, &mock, &[]).await;
}
