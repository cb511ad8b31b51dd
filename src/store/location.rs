//! Reading a database's URL. An option is honoured, or refused by name: none is dropped in silence.
//!
//! No message repeats a value, since any may be a password.

use std::net::IpAddr;
use std::path::PathBuf;
use std::time::Duration;

use sqlx::ConnectOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use url::Url;

use super::postgres_url;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(30);

/// The options of libpq that sqlx reads itself.
const PASSED_ON: &[&str] = &[
    "application_name",
    "dbname",
    "options",
    "password",
    "ssl-cert",
    "ssl-key",
    "sslcert",
    "sslkey",
    "statement-cache-capacity",
    "user",
];

/// The options of libpq that sqlx lacks: each with its variable, and the values that ask for no more
/// than what is done anyway.
const LACKING: &[(&str, &str, &[&str])] = &[
    ("channel_binding", "PGCHANNELBINDING", &["disable", "prefer"]),
    ("client_encoding", "", &["utf8", "utf-8", "auto"]),
    ("gssencmode", "PGGSSENCMODE", &["disable", "prefer"]),
    ("require_auth", "PGREQUIREAUTH", &[]),
    ("requirepeer", "PGREQUIREPEER", &[]),
    ("requiressl", "PGREQUIRESSL", &["0"]),
    ("service", "PGSERVICE", &[]),
    ("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION", &["tlsv1.3"]),
    ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION", &["tlsv1", "tlsv1.1", "tlsv1.2"]),
    ("sslcertmode", "PGSSLCERTMODE", &["allow"]),
    ("sslcompression", "", &["0"]),
    ("sslcrl", "PGSSLCRL", &[]),
    ("sslcrldir", "PGSSLCRLDIR", &[]),
    ("sslnegotiation", "PGSSLNEGOTIATION", &["postgres"]),
    ("sslpassword", "", &[]),
    ("sslsni", "PGSSLSNI", &["1"]),
    ("target_session_attrs", "PGTARGETSESSIONATTRS", &["any", "read-write", "primary"]),
];

/// These are ways to notice a dead connection, which the deadline on each statement does sooner.
const SUPERSEDED: &[&str] =
    &["keepalives", "keepalives_count", "keepalives_idle", "keepalives_interval", "tcp_user_timeout"];

pub(super) enum Location {
    Sqlite { path: PathBuf, create: bool },
    Postgres { options: Box<PgConnectOptions>, connect_timeout: Duration },
}

/// Why a URL names no database that can be used.
#[derive(Debug, thiserror::Error)]
pub enum LocationError {
    #[error(
        "the database must be sqlite://FILE or postgres://USER:PASSWORD@HOST/NAME. Percent-encode characters \
         such as / in a password, or give it in PGPASSWORD"
    )]
    Malformed,
    #[error("a database in memory would lose its answers; name a file, as in sqlite://ticklearn.db")]
    InMemory,
    #[error("the database option {0} is not known; check its spelling")]
    Unknown(String),
    #[error("the database option {0} asks for something that ticklearn cannot do; remove it")]
    Unsupported(String),
    #[error("the database option {name} must be {expected}")]
    Value { name: &'static str, expected: &'static str },
}

impl Location {
    /// `variable` looks up the environment's settings for PostgreSQL, which the URL overrides.
    pub fn read(text: &str, variable: impl Fn(&str) -> Option<String>) -> Result<Self, LocationError> {
        match text.split_once(':') {
            Some(("sqlite", rest)) => sqlite(rest),
            Some(("postgres" | "postgresql", rest)) => {
                postgres(postgres_url::options(rest).ok_or(LocationError::Malformed)?, variable)
            }
            _ => Err(LocationError::Malformed),
        }
    }
}

fn sqlite(rest: &str) -> Result<Location, LocationError> {
    let rest = rest.strip_prefix("//").unwrap_or(rest);
    let (path, query) = rest.split_once('?').unwrap_or((rest, ""));
    if path == ":memory:" {
        return Err(LocationError::InMemory);
    }
    let mut create = true;
    for (name, value) in url::form_urlencoded::parse(query.as_bytes()) {
        match (&*name, &*value) {
            ("mode", "memory") => return Err(LocationError::InMemory),
            ("mode", "rw") => create = false,
            ("mode", "rwc") | ("cache", "private") => {}
            ("mode" | "cache" | "immutable" | "vfs", _) => {
                return Err(LocationError::Unsupported(name.into()));
            }
            _ => return Err(unknown(&name)),
        }
    }
    Ok(Location::Sqlite { path: std::path::absolute(path).map_err(|_| LocationError::Malformed)?, create })
}

fn postgres(
    mut given: Vec<(String, String)>,
    variable: impl Fn(&str) -> Option<String>,
) -> Result<Location, LocationError> {
    let mut take = |names: &[&str], fallback: &str| {
        let last = given.extract_if(.., |(name, _)| names.contains(&name.as_str())).last();
        last.map(|(_, value)| value).or_else(|| variable(fallback)).filter(|value| !value.is_empty())
    };
    for (name, fallback, harmless) in LACKING {
        if take(&[name], fallback).is_some_and(|value| !harmless.contains(&value.to_lowercase().as_str())) {
            let also = if fallback.is_empty() { String::new() } else { format!(" (or {fallback})") };
            return Err(LocationError::Unsupported(format!("{name}{also}")));
        }
    }
    take(SUPERSEDED, "");
    let root = take(&["sslrootcert", "ssl-root-cert", "ssl-ca"], "PGSSLROOTCERT");
    let mode = ssl_mode(take(&["sslmode", "ssl-mode"], "PGSSLMODE").as_deref(), root.as_deref())?;
    let connect_timeout = match take(&["connect_timeout"], "PGCONNECT_TIMEOUT").map(|text| text.parse()) {
        None | Some(Ok(0)) => CONNECT_TIMEOUT,
        Some(Ok(seconds)) => Duration::from_secs(seconds),
        Some(Err(_)) => {
            return Err(LocationError::Value { name: "connect_timeout", expected: "a number of seconds" });
        }
    };
    let server =
        server(take(&["host"], "PGHOST"), take(&["hostaddr"], "PGHOSTADDR"), take(&["port"], "PGPORT"))?;
    let is_read =
        |name: &str| PASSED_ON.contains(&name) || name.starts_with("options[") && name.ends_with(']');
    if let Some((name, _)) = given.iter().find(|(name, _)| !is_read(name)) {
        return Err(unknown(name));
    }

    let url = Url::parse_with_params("postgres://", given.into_iter().chain(server));
    let url = url.map_err(|_| LocationError::Malformed)?;
    let options = PgConnectOptions::from_url(&url).map_err(|_| LocationError::Malformed)?;
    // As in libpq, a Unix socket never uses TLS.
    let is_socket = options.get_socket().is_some() || options.get_host().starts_with('/');
    let mode = if is_socket { PgSslMode::Disable } else { mode };
    // No column holds a float, and PgBouncer refuses a connection that sets their digits.
    let options = options.ssl_mode(mode).extra_float_digits(None).disable_statement_logging();
    let options = match root.as_deref() {
        None => options,
        // sqlx always trusts the system's certificates, and would take the word for a file's name.
        Some("system") => options.ssl_root_cert_from_pem(Vec::new()),
        Some(pem) if pem.trim_start().starts_with("-----BEGIN") => options.ssl_root_cert_from_pem(pem.into()),
        Some(file) => options.ssl_root_cert(file),
    };
    Ok(Location::Postgres { options: Box::new(options), connect_timeout })
}

/// The options that say where the server is. sqlx would drop a bad value in a variable, and go to its default.
fn server(
    host: Option<String>,
    address: Option<String>,
    port: Option<String>,
) -> Result<Vec<(String, String)>, LocationError> {
    let refuse = |name, expected| Err(LocationError::Value { name, expected });
    if host.as_ref().is_some_and(|host| host.contains(',') && !host.starts_with('/')) {
        return refuse("host (or PGHOST)", "one host; a list of them is not supported");
    }
    if address.as_ref().is_some_and(|address| address.parse::<IpAddr>().is_err()) {
        return refuse("hostaddr (or PGHOSTADDR)", "one IP address");
    }
    if port.as_ref().is_some_and(|port| port.parse::<u16>().is_err()) {
        return refuse("port (or PGPORT)", "a number up to 65535; percent-encode a / or a ? in a password");
    }
    // An address comes before a socket, also before the default one.
    let host = host.filter(|host| address.is_none() || !host.starts_with('/')).or(address.clone());
    let options = [("host", host), ("hostaddr", address), ("port", port)];
    Ok(options.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect())
}

/// As in libpq, a root certificate makes `require` check the server's certificate.
fn ssl_mode(given: Option<&str>, root: Option<&str>) -> Result<PgSslMode, LocationError> {
    let refuse = |expected| LocationError::Value { name: "sslmode (or PGSSLMODE)", expected };
    let mode = given.map(str::parse).transpose();
    match (mode.map_err(|_| refuse("disable, allow, prefer, require, verify-ca or verify-full"))?, root) {
        (None | Some(PgSslMode::VerifyFull), Some("system")) => Ok(PgSslMode::VerifyFull),
        (_, Some("system")) => Err(refuse("verify-full with sslrootcert=system")),
        (Some(PgSslMode::Require), Some(_)) => Ok(PgSslMode::VerifyCa),
        (mode, _) => Ok(mode.unwrap_or_default()),
    }
}

/// A `?` in a password that is not percent-encoded turns the rest of it into an option's name.
fn unknown(name: &str) -> LocationError {
    let plain =
        name.len() <= 40 && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    if plain { LocationError::Unknown(name.to_owned()) } else { LocationError::Malformed }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(url: &str, variables: &[(&str, &str)]) -> Result<Location, String> {
        let variable = |name: &str| Some(variables.iter().find(|(set, _)| *set == name)?.1.to_owned());
        Location::read(url, variable).map_err(|error| error.to_string())
    }

    #[test]
    fn an_option_that_would_be_dropped_is_refused_by_name_without_its_value() {
        for (query, variables, expected) in [
            ("ssl_mode=s3cret", &[][..], "ssl_mode is not known"),
            ("sslmode=s3cret", &[], "sslmode (or PGSSLMODE) must be"),
            ("", &[("PGSSLMODE", "s3cret")], "sslmode (or PGSSLMODE) must be"),
            ("channel_binding=require", &[], "channel_binding (or PGCHANNELBINDING) asks"),
            ("", &[("PGCHANNELBINDING", "require")], "PGCHANNELBINDING"),
            ("sslpassword=s3cret", &[], "sslpassword asks"),
            ("sslrootcert=system&sslmode=require", &[], "verify-full with sslrootcert=system"),
            ("connect_timeout=s3cret", &[], "a number of seconds"),
            ("service=s3cret", &[], "service (or PGSERVICE) asks"),
            ("", &[("PGSERVICE", "s3cret")], "PGSERVICE"),
            ("", &[("PGPORT", "s3cret")], "port (or PGPORT) must be"),
            ("host=one,s3cret", &[], "a list of them is not supported"),
            ("s3cret@db/name", &[], "Percent-encode"),
        ] {
            let error = read(&format!("postgres://ann@db/name?{query}"), variables).err().expect(query);
            assert!(error.contains(expected) && !error.contains("s3cret"), "{query}: {error}");
        }
        for (url, expected) in
            [("sqlite://a.db?mode=ro", "mode asks"), ("sqlite://a.db?mod=rw", "mod is not")]
        {
            assert!(read(url, &[]).err().expect(url).contains(expected), "{url}");
        }
    }

    #[test]
    fn a_url_means_what_it_does_in_libpq() {
        for (url, expected) in [
            ("postgres://ann@/shop?host=/run/pg&port=5", "ann - /run/pg 5 shop"),
            ("postgres://ann@%2Frun%2Fpg:5/shop", "ann - /run/pg 5 shop"),
            ("postgresql://db:5/shop?user=ann&password=a+b#c", "ann a%2Bb%23c db 5 shop"),
            ("postgres://ann:a%2Fb@c@[::1]:5/my%20shop", "ann a%2Fb%40c [::1] 5 my shop"),
            ("postgres://ann@:5/shop?host=/run/pg&hostaddr=127.0.0.1", "ann - 127.0.0.1 5 shop"),
            ("postgres://bob@%2Frun:4/other?user=ann&host=db&port=5&dbname=shop", "ann - db 5 shop"),
        ] {
            let Ok(Location::Postgres { options, .. }) = read(url, &[]) else { panic!("{url} is refused") };
            let host = options.get_socket().map_or(options.get_host(), |path| path.to_str().unwrap());
            let (user, port, name) =
                (options.get_username(), options.get_port(), options.get_database().unwrap());
            // The environment of the test may hold a password of its own.
            let shown = options.to_url_lossy();
            let password = shown.password().filter(|_| !expected.contains(" - ")).unwrap_or("-");
            assert_eq!(format!("{user} {password} {host} {port} {name}"), expected);
        }
        let several = read("postgres://one:5,two:6/shop", &[]).err().unwrap();
        assert!(several.contains("a list of them is not supported"), "{several}");
    }

    #[test]
    fn tls_is_as_strict_as_in_libpq() {
        for (query, variables, expected) in [
            ("keepalives=1&channel_binding=prefer&connect_timeout=5", &[][..], "Prefer"),
            ("sslmode=require", &[], "Require"),
            ("sslmode=require&sslrootcert=ca.pem", &[], "VerifyCa"),
            ("sslmode=require", &[("PGSSLROOTCERT", "ca.pem")], "VerifyCa"),
            ("sslmode=verify-full", &[("PGSSLMODE", "disable")], "VerifyFull"),
            ("sslrootcert=system", &[], "VerifyFull"),
            ("sslmode=verify-full&host=/run/postgresql", &[], "Disable"),
        ] {
            let location = read(&format!("postgres://ann@db/name?{query}"), variables);
            let Ok(Location::Postgres { options, .. }) = location else { panic!("{query} is refused") };
            assert_eq!(format!("{:?}", options.get_ssl_mode()), expected, "{query}");
        }
    }
}
