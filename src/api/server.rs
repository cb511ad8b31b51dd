//! Starting and stopping the whole service.

use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use axum::serve::ListenerExt;
use tokio::net::{TcpListener, TcpSocket};
use tokio::task::JoinHandle;

use super::observe::Metrics;
use super::router::router;
use super::{AppState, Config};
use crate::callback::{self, SetupError};
use crate::runner::Runner;
use crate::store::{OpenError, Store};

/// How long a stopping server lets requests finish.
const REQUEST_GRACE: Duration = Duration::from_secs(3);
const BACKLOG: u32 = 4096;

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error("cannot listen on {address}: {source}")]
    Listen { address: SocketAddr, source: io::Error },
    #[error("the callback proxy cannot be used: {0}")]
    Proxy(#[from] SetupError),
    #[error("cannot start threads: {0}")]
    Threads(io::Error),
    #[error(transparent)]
    Database(#[from] OpenError),
}

/// The running service. It goes on until [`Server::shutdown`], or the end of the runtime.
pub struct Server {
    address: SocketAddr,
    state: AppState,
    serving: JoinHandle<io::Result<()>>,
}

impl Server {
    /// On return the server takes requests, and has begun on the sessions that were left unfinished.
    pub async fn start(config: Config) -> Result<Self, StartError> {
        let client = callback::Client::new(config.callbacks.clone(), config.callback_proxy.as_deref())?;
        let cannot_listen = |source| StartError::Listen { address: config.listen, source };
        let listener = listen(config.listen).map_err(cannot_listen)?;
        let address = listener.local_addr().map_err(cannot_listen)?;
        let store = Store::open(&config.database, config.runner.lease).await?;
        let metrics = Metrics::new();
        let runner = Runner::start(config.runner.clone(), store.clone(), client, metrics.runner.clone())
            .map_err(StartError::Threads)?;
        let state = AppState::new(config, store, runner, metrics);

        let listener = listener.tap_io(|connection| drop(connection.set_nodelay(true)));
        let serve = axum::serve(listener, router(state.clone()).into_make_service());
        let serving = tokio::spawn(
            serve.with_graceful_shutdown(state.stopping.clone().cancelled_owned()).into_future(),
        );
        Ok(Self { address, state, serving })
    }

    /// With the real port, where the configuration had 0.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Stops taking requests and hands the running sessions back, within a few seconds.
    pub async fn shutdown(mut self) {
        self.state.stopping.cancel();
        let _ = tokio::join!(
            self.state.runner.shutdown(),
            tokio::time::timeout(REQUEST_GRACE, &mut self.serving)
        );
        self.serving.abort();
        let _ = tokio::time::timeout(Duration::from_secs(1), self.state.store.close()).await;
    }
}

/// With room for a thousand clients that connect in the same instant.
pub fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // On Unix this lets a restart have the port at once. On Windows it would let two servers share it.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}
