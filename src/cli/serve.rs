//! `ticklearn serve`.

use std::io::{self, IsTerminal};
use std::net::{SocketAddr, ToSocketAddrs};
use std::time::Duration;

use clap::builder::BoolishValueParser;
use clap::{ValueEnum, value_parser};
use tracing_subscriber::EnvFilter;

use super::{Error, Exit, Outcome, print, signals};
use crate::api::{Access, ApiKeys, Config, Origin, Server, StartError};
use crate::callback::{AddressPolicy, Allowed};
use crate::runner;
use crate::store::OpenError;

const EXAMPLES: &str = "\
Examples:
  ticklearn serve
  TICKLEARN_API_KEYS=ci:$(openssl rand -hex 24) ticklearn serve --listen 0.0.0.0:8080
  ticklearn serve --database postgres://ticklearn@db.internal/ticklearn";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The address to listen on; port 0 takes a free one
    #[arg(long, env = "TICKLEARN_LISTEN", default_value = "127.0.0.1:8080", value_name = "HOST:PORT", value_parser = address)]
    listen: SocketAddr,
    /// The database: sqlite://FILE, which is created if it is missing, or postgres://…, which several servers
    /// can share
    #[arg(
        long,
        env = "TICKLEARN_DATABASE",
        hide_env_values = true,
        default_value = "sqlite://ticklearn.db",
        value_name = "URL"
    )]
    database: String,

    /// Require one of these API keys. Prefer the variable to the flag, because other users of the machine can
    /// read a command line
    #[arg(
        long,
        env = "TICKLEARN_API_KEYS",
        hide_env_values = true,
        value_name = "NAME:KEY,…",
        help_heading = "Who gets in"
    )]
    api_keys: Option<String>,
    /// Listen beyond loopback although there are no keys
    #[arg(long, env = "TICKLEARN_ALLOW_UNAUTHENTICATED", value_parser = BoolishValueParser::new(), help_heading = "Who gets in")]
    allow_unauthenticated: bool,
    /// If there are no keys, also answer requests for these host names
    #[arg(
        long,
        env = "TICKLEARN_ALLOW_HOST",
        value_delimiter = ',',
        value_name = "NAME",
        help_heading = "Who gets in"
    )]
    allow_host: Vec<String>,
    /// Let web pages of these origins use the API
    #[arg(
        long,
        env = "TICKLEARN_CORS_ORIGIN",
        value_delimiter = ',',
        value_name = "ORIGIN",
        help_heading = "Who gets in"
    )]
    cors_origin: Vec<String>,

    /// Also call these networks, addresses or names, such as 10.0.0.0/8 or adapter:9000
    #[arg(
        long,
        env = "TICKLEARN_ALLOW_CALLBACK",
        value_delimiter = ',',
        value_name = "PLACE",
        help_heading = "Where it connects"
    )]
    allow_callback: Vec<String>,
    /// Call nothing but what --allow-callback lists, and look up no other name
    #[arg(long, env = "TICKLEARN_ONLY_ALLOWED_CALLBACKS", value_parser = BoolishValueParser::new(), help_heading = "Where it connects")]
    only_allowed_callbacks: bool,
    /// Make callbacks through this HTTP proxy. HTTP_PROXY and the like are ignored
    #[arg(
        long,
        env = "TICKLEARN_CALLBACK_PROXY",
        hide_env_values = true,
        value_name = "URL",
        help_heading = "Where it connects"
    )]
    callback_proxy: Option<String>,

    /// How many sessions this server runs at once, while the others wait. With 0 it only serves the API
    #[arg(long, env = "TICKLEARN_MAX_RUNNING", default_value_t = Config::MAX_RUNNING, value_name = "N", help_heading = "Limits")]
    max_running: u32,
    /// How many sessions one key may have queued or running
    #[arg(long, env = "TICKLEARN_MAX_SESSIONS_PER_KEY", default_value_t = Config::MAX_SESSIONS_PER_KEY, value_name = "N")]
    #[arg(value_parser = value_parser!(u64).range(1..), help_heading = "Limits")]
    max_sessions_per_key: u64,
    /// How much memory one session may use for its answers and its learner
    #[arg(long, env = "TICKLEARN_SESSION_MEMORY_MIB", default_value_t = Config::SESSION_MEMORY_MIB, value_name = "MIB")]
    #[arg(value_parser = value_parser!(u32).range(1..), help_heading = "Limits")]
    session_memory_mib: u32,
    /// The largest request body
    #[arg(long, env = "TICKLEARN_MAX_BODY_MIB", default_value_t = Config::MAX_BODY_MIB, value_name = "MIB")]
    #[arg(value_parser = value_parser!(u32).range(1..=2047), help_heading = "Limits")]
    max_body_mib: u32,

    /// How long a server that has stopped responding keeps its sessions before another server may take them
    #[arg(long, env = "TICKLEARN_LEASE_SECONDS", default_value_t = Config::LEASE_SECONDS, value_name = "SECONDS")]
    #[arg(value_parser = value_parser!(u32).range(1..=3600), help_heading = "Operation")]
    lease_seconds: u32,
    /// Delete a session this long after it ended, such as 30d or 12h [default: never]
    #[arg(long, env = "TICKLEARN_EXPIRE_AFTER", value_name = "DURATION", value_parser = duration, help_heading = "Operation")]
    expire_after: Option<Duration>,
    /// What to log on standard error: a level, or a filter such as info,ticklearn::api=debug
    #[arg(
        long,
        env = "TICKLEARN_LOG",
        default_value = "info,sqlx=error",
        value_name = "FILTER",
        help_heading = "Operation"
    )]
    log: String,
    /// How to write the log
    #[arg(
        long,
        env = "TICKLEARN_LOG_FORMAT",
        default_value = "text",
        value_name = "FORMAT",
        help_heading = "Operation"
    )]
    log_format: LogFormat,
}

#[derive(Clone, Copy, ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

pub async fn run(args: Args) -> Outcome {
    start_logging(&args.log, args.log_format)?;
    let config = args.into_config()?;
    raise_open_file_limit();
    let mut stop = std::pin::pin!(signals::stop_requested()?);
    let started = tokio::select! {
        started = Server::start(config) => started,
        () = &mut stop => return Ok(Exit::Success),
    };
    let server = started.map_err(|error| match error {
        StartError::Proxy(_) | StartError::Database(OpenError::Location(_)) => Error::usage(error),
        _ => Error::other(error),
    })?;
    print(format!("listening on http://{}\n", server.address()))?;
    stop.await;
    tracing::info!("stopping");
    server.shutdown().await;
    Ok(Exit::Success)
}

impl Args {
    fn into_config(self) -> Result<Config, Error> {
        // Parsed here, because clap would repeat a bad value in its message.
        let keys: ApiKeys = self
            .api_keys
            .unwrap_or_default()
            .parse()
            .map_err(|error| Error::usage(format!("in the API keys, {error}")))?;
        let origins: Vec<Origin> = entries("--cors-origin", &self.cors_origin)?;
        let allowed: Vec<Allowed> = entries("--allow-callback", &self.allow_callback)?;
        let on_loopback = self.listen.ip().to_canonical().is_loopback();
        if keys.is_empty() && !on_loopback && !self.allow_unauthenticated {
            return Err(Error::usage(format!(
                "anyone who can reach {} could use this server. Set TICKLEARN_API_KEYS=name:key, or pass --allow-unauthenticated",
                self.listen
            )));
        }
        if keys.is_empty() && origins.iter().any(Origin::is_any) {
            return Err(Error::usage(
                "--cors-origin '*' needs API keys, or any web page could use this server",
            ));
        }
        Ok(Config {
            listen: self.listen,
            database: self.database,
            access: Access { keys, origins, hosts: entries("--allow-host", &self.allow_host)? },
            callbacks: match self.only_allowed_callbacks {
                true => AddressPolicy::only(allowed),
                false => AddressPolicy::new(on_loopback, allowed),
            },
            callback_proxy: self.callback_proxy.filter(|proxy| !proxy.is_empty()),
            max_body_bytes: (self.max_body_mib as usize) << 20,
            max_sessions_per_key: self.max_sessions_per_key,
            runner: runner::Config {
                max_running: self.max_running as usize,
                lease: Duration::from_secs(self.lease_seconds.into()),
                session_memory: u64::from(self.session_memory_mib) << 20,
                expire_after: self.expire_after,
                only_own: false,
            },
        })
    }
}

/// Empty entries are skipped, since compose files and shells make them from unset variables.
fn entries<T: std::str::FromStr<Err: std::fmt::Display>>(
    flag: &str,
    given: &[String],
) -> Result<Vec<T>, Error> {
    let read = |entry: &str| entry.parse().map_err(|error| Error::usage(format!("{flag} {entry}: {error}")));
    given.iter().map(|entry| entry.trim()).filter(|entry| !entry.is_empty()).map(read).collect()
}

fn address(text: &str) -> Result<SocketAddr, String> {
    let found =
        text.to_socket_addrs().map_err(|error| format!("{error}; expected one such as 127.0.0.1:8080"))?;
    found
        .min_by_key(SocketAddr::is_ipv6)
        .ok_or_else(|| "the host name does not resolve to an address".to_owned())
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let units = [("s", 1), ("m", 60), ("h", 3600), ("d", 86_400)];
    let seconds = units
        .iter()
        .find_map(|(unit, size)| text.strip_suffix(unit)?.parse::<u64>().ok()?.checked_mul(*size));
    seconds
        .filter(|&seconds| seconds > 0)
        .map(Duration::from_secs)
        .ok_or("expected a whole number followed by s, m, h or d, such as 30d")
}

fn start_logging(filter: &str, format: LogFormat) -> Result<(), Error> {
    let filter = EnvFilter::try_new(filter).map_err(|error| Error::usage(format!("--log: {error}")))?;
    // A log that cannot be written, on a full disk say, must not take the service with it.
    let log =
        tracing_subscriber::fmt().log_internal_errors(false).with_env_filter(filter).with_writer(io::stderr);
    match format {
        LogFormat::Text => log.with_ansi(io::stderr().is_terminal()).with_target(false).try_init(),
        LogFormat::Json => log.json().flatten_event(true).with_span_list(false).try_init(),
    }
    .map_err(Error::other)
}

/// Each running session and each waiting client holds a socket, and the usual soft limit is 1024.
fn raise_open_file_limit() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let limit = getrlimit(Resource::Nofile);
        // Some systems have no hard limit, and yet refuse an unlimited soft one.
        let wanted = limit.maximum.unwrap_or(10_240);
        if limit.current.is_some_and(|current| current < wanted) {
            let _ = setrlimit(Resource::Nofile, Rlimit { current: Some(wanted), ..limit });
        }
    }
}
