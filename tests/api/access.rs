//! Who gets in, where the server connects, and what it keeps to itself.

use std::sync::Arc;

use reqwest::Method;
use serde_json::json;

use crate::support::{Action, Database, Mock, Process, Service, eventually};
use crate::{detail, door, in_small_batches};

const KEYS: [&str; 2] = ["--api-keys", "ci:old-key,ci:new-key,lab:lab-key"];

#[tokio::test]
async fn everything_with_data_needs_a_key_and_shows_only_that_keys_sessions() {
    let (service, mock) = (Service::start(&KEYS).await, Mock::start(&door()).await);
    let (owner, other) = (service.with_key("old-key"), service.with_key("lab-key"));
    let path = owner.with("idempotency-key", "1").create(&in_small_batches(&mock)).await;
    owner.converged(&path).await;

    let reads = ["", "?wait=1", "/model", "/acceptor", "/rounds", "/rounds/1", "/queries", "/events"];
    let writes = [(Method::POST, "/cancel"), (Method::POST, "/resume"), (Method::DELETE, "")];
    for (method, tail) in reads.map(|tail| (Method::GET, tail)).into_iter().chain(writes) {
        let route = format!("{path}{tail}");
        service.send(method.clone(), &route).await.problem(401, "unauthorized");
        other.with("if-none-match", "*").send(method, &route).await.problem(404, "not_found");
    }
    for (method, route) in [
        (Method::GET, "/v1/sessions"),
        (Method::POST, "/v1/sessions"),
        (Method::GET, "/metrics"),
        (Method::POST, "/v1/models/compact"),
    ] {
        let refusal = service.with_key("old-ke").send(method, route).await;
        assert_eq!(refusal.header("www-authenticate"), "Bearer");
        refusal.problem(401, "unauthorized");
    }
    for route in ["/healthz", "/readyz", "/openapi.yaml"] {
        service.get(route).await.expect(200);
    }
    assert_eq!(other.get("/v1/sessions").await.json()["items"], json!([]));
    assert_ne!(other.with("idempotency-key", "1").create(&in_small_batches(&mock)).await, path);
    service.with_key("new-key").session(&path).await;
}

#[test]
fn unsafe_or_unusable_settings_are_refused_at_the_start() {
    let database = Database::sqlite();
    let cases = [
        (&["--listen", "0.0.0.0:0"][..], "--allow-unauthenticated"),
        (&["--cors-origin", "*"], "needs API keys"),
        (&["--api-keys", "s3cret"], "name:key"),
        (&["--allow-callback", "10.0.0.0/99"], "--allow-callback"),
        (&["--database", "mysql://ann:s3cret@127.0.0.1/x"], "postgres://"),
        (&["--database", "sqlite::memory:"], "name a file"),
    ];
    for (flags, hint) in cases {
        let output = Process::command()
            .current_dir(database.folder())
            .env("TICKLEARN_LISTEN", "127.0.0.1:0")
            .arg("serve")
            .args(flags)
            .output()
            .unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(2) && message.contains(hint) && !message.contains("s3cret"),
            "{message}"
        );
    }
}

#[tokio::test]
async fn without_keys_a_foreign_page_cannot_drive_the_server() {
    let service = Service::start(&["--max-running", "0", "--allow-host", "learner"]).await;
    let settings = Mock::start(&door()).await.settings(json!({}));
    let path = service.with("origin", &service.process.url).create(&settings).await;
    let foreign = [
        ("origin", "https://elsewhere.example"),
        ("origin", "null"),
        ("origin", "http://127.0.0.1:1"),
        ("sec-fetch-site", "cross-site"),
    ];
    for (header, value) in foreign {
        service.with(header, value).post("/v1/sessions", &settings).await.problem(403, "forbidden");
        service.with(header, value).cancel(&path).await.problem(403, "forbidden");
    }
    let rebound = service.with("host", "rebound.example").with("origin", "http://rebound.example");
    rebound.get("/v1/sessions").await.problem(403, "forbidden");
    for (header, value) in [("host", "localhost:8080"), ("host", "learner"), ("sec-fetch-site", "cross-site")]
    {
        assert_eq!(service.with(header, value).session(&path).await["status"], "queued");
    }
}

#[tokio::test]
async fn listed_origins_get_cors_headers() {
    const BOARD: &str = "https://board.example";
    for keys in [&[][..], &KEYS] {
        let service = Service::start(&[keys, &["--cors-origin", BOARD]].concat()).await;
        let page = service.with("origin", BOARD);
        let preflight =
            page.with("access-control-request-method", "POST").send(Method::OPTIONS, "/v1/sessions").await;
        assert!(preflight.header("access-control-allow-headers").contains("authorization"));
        assert_eq!(preflight.expect(200).header("access-control-allow-origin"), BOARD);
        assert_eq!(page.get("/v1/sessions").await.header("access-control-allow-origin"), BOARD);
        let other =
            service.with("origin", "https://elsewhere.example").with_key("lab-key").get("/v1/sessions").await;
        assert!(!other.headers.contains_key("access-control-allow-origin"));
    }
}

#[tokio::test]
async fn a_server_beyond_loopback_calls_loopback_only_where_listed() {
    let (listed, unlisted) = (Mock::start(&door()).await, Mock::start(&door()).await);
    let place = listed.url.trim_start_matches("http://").trim_end_matches('/');
    let service =
        Service::start(&[&KEYS[..], &["--listen", "0.0.0.0:0", "--allow-callback", place]].concat()).await;
    let api = service.with_key("lab-key");
    let refused = api.post("/v1/sessions", &unlisted.settings(json!({"notify_url": unlisted.url}))).await;
    assert_eq!(refused.pointers(), ["/membership/url", "/equivalence/url", "/notify_url"]);

    let by_name = json!({"membership": {"url": unlisted.url.replace("127.0.0.1", "localhost")}});
    let path = api.create(&listed.settings(by_name)).await;
    assert!(detail(&api.failed(&path, "callback_unreachable").await).contains("--allow-callback"));
    let redirected = api.post(&format!("{path}/resume"), &json!({"membership": {"url": unlisted.url}})).await;
    assert_eq!(redirected.pointers(), ["/membership/url"]);
    api.resume(&path, json!({"membership": {"url": listed.url}})).await;
    api.converged(&path).await;
    assert_eq!(unlisted.count("membership"), 0);
}

#[tokio::test]
async fn the_environments_proxy_is_ignored_and_a_configured_one_is_used() {
    let (mock, proxy) = (Mock::start(&door()).await, Mock::start(&door()).await);
    let mut command = Process::command();
    command
        .env_remove("NO_PROXY")
        .env_remove("no_proxy")
        .env("HTTP_PROXY", &proxy.url)
        .env("http_proxy", &proxy.url);
    let direct = Service::start_as(command, Arc::new(Database::fresh().await), &[]).await;
    direct.converged(&direct.create(&mock.settings(json!({}))).await).await;
    assert_eq!(proxy.count("membership"), 0);

    let proxied = Service::start(&["--callback-proxy", &proxy.url]).await;
    proxied.converged(&proxied.create(&mock.settings(json!({}))).await).await;
    assert_eq!(proxy.calls("membership")[0].uri.to_string(), mock.url);
}

#[tokio::test]
async fn secrets_reach_the_adapter_and_nothing_else() {
    const SECRET: &str = "whsec_aGlkZGVuLXNpZ25pbmcta2V5";
    let service = Service::start(&["--log", "debug", "--api-keys", "ci:hidden-key"]).await;
    let (api, mock) = (service.with_key("hidden-key"), Mock::start(&door()).await);
    let echo = "refused Bearer hidden-header for ann:hidden-password and token=hidden-query";
    mock.script(move |_, number| Action::Reply(if number == 1 { 500 } else { 403 }, echo));
    let url = mock.url.replace("//", "//ann:hidden-password@") + "?token=hidden-query";
    let headers = json!({"X-Rig": "Bearer hidden-header"});
    let callback = json!({"url": url});
    let settings = json!({"membership": callback, "equivalence": callback, "notify_url": url, "headers": headers, "secret": SECRET});
    let created = api.post("/v1/sessions", &mock.settings(settings)).await.expect(201);
    let path = created.header("location");
    api.failed(path, "callback_invalid").await;
    eventually("the notification fails", async || service.process.log().contains("a notification failed"))
        .await;

    for call in [&mock.calls("membership")[0], &mock.calls("ended")[0]] {
        assert_eq!(
            (call.headers["x-rig"].to_str().unwrap(), call.uri.query()),
            ("Bearer hidden-header", Some("token=hidden-query"))
        );
        assert!(call.headers["authorization"].to_str().unwrap().starts_with("Basic "));
        standardwebhooks::Webhook::new(SECRET).unwrap().verify(&call.body, &call.headers).unwrap();
    }
    let mut shown = vec![created.text(), String::from_utf8_lossy(&mock.calls("ended")[0].body).into_owned()];
    for route in [path, "/v1/sessions", &format!("{path}/events"), "/metrics"] {
        shown.push(api.get(route).await.expect(200).text());
    }
    for misplaced in [
        json!({"headers": "Bearer hidden-header"}),
        json!({"membership": url}),
        json!({"notify_url": format!("x{url}")}),
    ] {
        shown.push(api.post("/v1/sessions", &mock.settings(misplaced)).await.expect(422).text());
    }
    shown.push(service.process.log());
    for text in shown {
        assert!(!text.contains("hidden") && !text.contains(&SECRET[6..]), "{text}");
    }
}
