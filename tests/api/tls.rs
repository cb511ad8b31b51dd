//! Certificates of adapters and of PostgreSQL. They are made with `openssl`, so `.ci/postgres` runs these.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use serde_json::{Value, json};
use sqlx::Connection;

use crate::detail;
use crate::support::{Database, Process, Service, eventually};

const FOR_A_SERVER: &str = "basicConstraints=CA:FALSE";

/// Makes a self-signed certificate for 127.0.0.1, with its key beside it.
fn certificate(folder: &Path, name: &str, constraints: &str) -> PathBuf {
    let file = folder.join(name).with_extension("crt");
    let mut openssl = std::process::Command::new("openssl");
    openssl.args("req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes".split(' '));
    openssl.args([
        "-subj",
        &format!("/CN={name}"),
        "-addext",
        constraints,
        "-addext",
        "subjectAltName=IP:127.0.0.1",
    ]);
    let made =
        openssl.arg("-keyout").arg(file.with_extension("key")).arg("-out").arg(&file).output().unwrap();
    assert!(made.status.success(), "{}", String::from_utf8_lossy(&made.stderr));
    file
}

/// Serves https until the tests end, and refuses each call with a text that shows that it got through.
fn adapter(certificate: &Path) -> String {
    let chain = vec![CertificateDer::from_pem_file(certificate).unwrap()];
    let key = PrivateKeyDer::from_pem_file(certificate.with_extension("key")).unwrap();
    let provider = rustls::crypto::CryptoProvider::get_default().expect("the API's client installs one");
    let builder =
        rustls::ServerConfig::builder_with_provider(provider.clone()).with_safe_default_protocol_versions();
    let config = Arc::new(builder.unwrap().with_no_client_auth().with_single_cert(chain, key).unwrap());
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("https://{}/", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for socket in listener.incoming() {
            let connection = rustls::ServerConnection::new(config.clone()).unwrap();
            let mut stream = BufReader::new(rustls::StreamOwned::new(connection, socket.unwrap()));
            if stream.read_line(&mut String::new()).is_ok() {
                let _ = stream
                    .get_mut()
                    .write_all(b"HTTP/1.1 400 No\r\nConnection: close\r\nContent-Length: 7\r\n\r\nreached");
                let _ = stream.read_to_end(&mut Vec::new());
            }
        }
    });
    url
}

#[tokio::test]
#[ignore = "needs openssl"]
async fn an_adapters_certificate_is_trusted_by_ssl_cert_file_or_refused_in_plain_words() {
    let database = Arc::new(Database::sqlite());
    let [trusted, unknown, authority] =
        [("trusted", FOR_A_SERVER), ("unknown", FOR_A_SERVER), ("authority", "basicConstraints=CA:TRUE")]
            .map(|(name, constraints)| certificate(database.folder(), name, constraints));
    let mut command = Process::command();
    command.env("SSL_CERT_FILE", &trusted);
    let service = Service::start_as(command, database, &[]).await;
    let failure = async |url: String, code| -> Value {
        let path = service.create(&json!({"alphabet": ["a"], "membership": {"url": url}})).await;
        service.failed(&path, code).await
    };
    assert!(detail(&failure(adapter(&trusted), "callback_invalid").await).ends_with("reached"));
    for (url, expected) in [
        (adapter(&unknown), "not signed by a trusted CA"),
        (adapter(&authority), "basicConstraints=CA:FALSE"),
        (adapter(&trusted).replace("127.0.0.1", "localhost"), "is for another host"),
        (service.process.url.replace("http", "https"), "does not speak TLS"),
    ] {
        let error = failure(url, "callback_unreachable").await;
        assert!(detail(&error).contains(expected), "{error}");
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn the_databases_certificate_is_checked_where_psql_would_check_it() {
    let database = Database::postgres().await;
    let own = format!("{}/data/server.crt", std::env::var("TICKLEARN_TEST_POSTGRES_FOLDER").unwrap());
    let other = certificate(database.folder(), "other", FOR_A_SERVER);
    for query in ["sslmode=require".to_owned(), format!("sslmode=require&sslrootcert={own}")] {
        Service::start_on(database.via(None, &query).into(), &[]).await.get("/readyz").await.expect(200);
    }
    for (query, expected) in [
        (format!("sslmode=require&sslrootcert={}", other.display()), "not signed by a trusted CA"),
        (format!("sslmode=verify-full&sslrootcert={own}"), "is for another host"),
        ("ssl_mode=verify-full".to_owned(), "ssl_mode is not known"),
        ("channel_binding=require".to_owned(), "channel_binding"),
        ("sslpassword=s3cret".to_owned(), "sslpassword"),
    ] {
        let refusal = Service::refusal(&database.via(None, &query).url).await;
        assert!(refusal.contains(expected) && !refusal.contains("s3cret"), "{query}: {refusal}");
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn allow_and_prefer_try_the_other_way_and_a_socket_needs_no_tls() {
    let folder = std::env::var("TICKLEARN_TEST_POSTGRES_FOLDER").unwrap();
    for (refused, strict, lenient) in [("hostnossl", "disable", "allow"), ("hostssl", "require", "prefer")] {
        let (database, file) = (Database::postgres().await, format!("{folder}/data/pg_hba.conf"));
        let rules = format!(
            "{refused} {} all all reject\n{}",
            database.name(),
            std::fs::read_to_string(&file).unwrap()
        );
        std::fs::write(&file, rules).unwrap();
        database.execute("SELECT pg_reload_conf()").await;
        let with_mode = |mode: &str| database.via(None, &format!("sslmode={mode}"));
        let is_refused = async || sqlx::AnyConnection::connect(&with_mode(strict).url).await.is_err();
        eventually("the rule applies", is_refused).await;
        assert!(Service::refusal(&with_mode(strict).url).await.contains("pg_hba.conf"));
        Service::start_on(with_mode(lenient).into(), &[]).await.get("/readyz").await.expect(200);
    }
    let mut database = Database::postgres().await;
    database.url = format!(
        "postgres://test@/{}?host={folder}&port={}&sslmode=require",
        database.name(),
        database.port()
    );
    Service::start_on(database.into(), &[]).await.get("/readyz").await.expect(200);
}
