//! Metrics, logs and the API's description.

use serde_json::Value;

use crate::support::{Database, Mock, Service, eventually};
use crate::{assert_door_learned, door, in_small_batches};

#[tokio::test]
async fn the_committed_specification_is_current() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/openapi.yaml");
    let served = Service::start(&[]).await.get("/openapi.yaml").await.expect(200).text();
    if std::env::var_os("UPDATE_OPENAPI").is_some() {
        std::fs::write(file, &served).unwrap();
    }
    let committed = std::fs::read_to_string(file).unwrap().replace("\r\n", "\n");
    assert!(
        committed == served,
        "openapi.yaml is stale: run UPDATE_OPENAPI=1 cargo test --test api specification"
    );
    for callback in ["membership/url", "equivalence/url", "notify_url"] {
        assert!(served.contains(&format!("{{$request.body#/{callback}}}")));
    }
    for reference in served.split("#/components/schemas/").skip(1) {
        let name = reference.split('\'').next().unwrap();
        assert!(served.contains(&format!("\n    {name}:\n")), "{name} is not defined");
    }
}

#[tokio::test]
async fn metrics_count_what_happened() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    let path = service.create(&in_small_batches(&mock)).await;
    service.converged(&path).await;
    let metrics = async || service.get("/metrics").await.expect(200).text();
    eventually("its thread is gone", async || metrics().await.contains("ticklearn_sessions_running 0\n"))
        .await;
    let text = metrics().await;
    let calls = mock.count("membership");
    for line in [
        &format!("ticklearn_queries_total {}", mock.distinct_words().len()),
        &format!(
            r#"ticklearn_callback_duration_seconds_count{{type="membership",outcome="answered"}} {calls}"#
        ),
        r#"ticklearn_sessions_ended_total{outcome="converged"} 1"#,
        r#"ticklearn_http_requests_total{method="POST",route="/v1/sessions",status="201"} 1"#,
        "ticklearn_database_up 1",
    ] {
        assert!(text.lines().any(|found| found == line), "{line} is not in\n{text}");
    }
    assert!(
        text.lines().all(|line| line.starts_with('#') || line.starts_with("ticklearn_"))
            && !text.contains(&path)
    );
}

#[tokio::test]
async fn log_lines_carry_request_and_session_ids() {
    let (service, mock) = (Service::start(&["--log-format", "json"]).await, Mock::start(&door()).await);
    let created =
        service.with("x-request-id", "deploy-7").post("/v1/sessions", &in_small_batches(&mock)).await;
    assert_eq!(created.header("x-request-id"), "deploy-7");
    assert_eq!(
        service.with("x-request-id", "a \"b\"").get("/healthz").await.header("x-request-id").len(),
        36
    );
    eventually("the end is logged", async || service.process.log().contains("converged")).await;
    let lines: Vec<Value> =
        service.process.log().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let request = lines.iter().find(|line| line["span"]["request_id"] == "deploy-7").unwrap();
    let end = lines.iter().find(|line| line["message"] == "converged").unwrap();
    assert_eq!([&request["span"]["session_id"], &end["span"]["session_id"]], [&created.json()["id"]; 2]);
}

#[tokio::test]
async fn a_database_from_a_newer_version_is_left_alone() {
    let mut service = Service::start(&[]).await;
    service.process.kill();
    let newer = "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
                 SELECT 9999, description, success, checksum, 0 FROM _sqlx_migrations WHERE version = 1";
    sqlx::query(newer).execute(&mut service.database.connect().await).await.unwrap();
    assert!(Service::refusal(&service.database.url).await.contains("newer ticklearn"));
}

#[cfg(unix)]
#[tokio::test]
async fn a_new_sqlite_file_may_have_any_name_and_is_private() {
    use std::os::unix::fs::PermissionsExt;

    let mut database = Database::sqlite();
    let file = database.folder().join("my 100% żółć#1.db");
    database.url = format!("sqlite://{}", file.display());
    let service = Service::start_on(database.into(), &[]).await;
    service.get("/readyz").await.expect(200);
    let metadata = file.metadata().unwrap();
    assert!(metadata.len() > 0 && metadata.permissions().mode() & 0o077 == 0);
}

#[tokio::test]
async fn a_backup_taken_while_a_session_runs_can_be_restored() {
    let (mut service, mock) =
        (Service::start_on(Database::sqlite().into(), &[]).await, Mock::start(&door()).await);
    mock.hold(9);
    let path = service.create(&in_small_batches(&mock)).await;
    mock.await_held().await;
    let backup = Database::sqlite();
    let copy = sqlx::query("VACUUM INTO $1").bind(backup.url.trim_start_matches("sqlite://"));
    copy.execute(&mut service.database.connect().await).await.unwrap();
    service.process.kill();
    let restored = Service::start_on(backup.into(), &[]).await;
    assert_door_learned(&restored, &path, &mock, &[9]).await;
}
