//! A server's settings.

use std::net::SocketAddr;
use std::time::Duration;

use super::Access;
use crate::callback::AddressPolicy;
use crate::runner;

/// Everything that the operator decides. Not `Debug`, since URLs here may hold passwords.
#[derive(Clone)]
pub struct Config {
    pub listen: SocketAddr,
    pub database: String,
    pub access: Access,
    /// Where callbacks may go.
    pub callbacks: AddressPolicy,
    pub callback_proxy: Option<String>,
    pub max_body_bytes: usize,
    /// Of those that are queued or running.
    pub max_sessions_per_key: u64,
    pub runner: runner::Config,
}

impl Config {
    pub const MAX_BODY_MIB: u32 = 128;
    pub const MAX_SESSIONS_PER_KEY: u64 = 10_000;
    pub const MAX_RUNNING: u32 = 64;
    pub const LEASE_SECONDS: u32 = 15;
    pub const SESSION_MEMORY_MIB: u32 = 1024;

    /// The defaults, without keys.
    pub fn local(listen: SocketAddr, database: &str) -> Self {
        Self {
            listen,
            database: database.to_owned(),
            access: Access::default(),
            callbacks: AddressPolicy::new(listen.ip().to_canonical().is_loopback(), Vec::new()),
            callback_proxy: None,
            max_body_bytes: (Self::MAX_BODY_MIB as usize) << 20,
            max_sessions_per_key: Self::MAX_SESSIONS_PER_KEY,
            runner: runner::Config {
                max_running: Self::MAX_RUNNING as usize,
                lease: Duration::from_secs(Self::LEASE_SECONDS.into()),
                session_memory: u64::from(Self::SESSION_MEMORY_MIB) << 20,
                expire_after: None,
                only_own: false,
            },
        }
    }
}
