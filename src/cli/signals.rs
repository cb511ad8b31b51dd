//! Ctrl-C and SIGTERM.

use super::Error;

/// Resolves when the process is asked to stop. The handlers are in place on return, before the future is first polled.
#[cfg(unix)]
pub(super) fn stop_requested() -> Result<impl Future<Output = ()>, Error> {
    use tokio::signal::unix::{SignalKind, signal};
    let listen =
        |kind| signal(kind).map_err(|error| Error::other(format!("cannot listen for signals: {error}")));
    let (mut interrupt, mut terminate) = (listen(SignalKind::interrupt())?, listen(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

/// Resolves when the process is asked to stop.
#[cfg(windows)]
pub(super) fn stop_requested() -> Result<impl Future<Output = ()>, Error> {
    let mut interrupt = tokio::signal::windows::ctrl_c()
        .map_err(|error| Error::other(format!("cannot listen for Ctrl-C: {error}")))?;
    Ok(async move {
        interrupt.recv().await;
    })
}
