//! Ctrl-C, SIGTERM and SIGHUP.

use super::Error;

/// Resolves when the process is asked to stop. The handlers are in place on return, before the future is first polled.
#[cfg(unix)]
pub(super) fn stop_requested() -> Result<impl Future<Output = ()>, Error> {
    use futures_util::future::select_all;
    use tokio::signal::unix::{SignalKind, signal};
    let hangup = is_stopped_by_hangup().then(SignalKind::hangup);
    let kinds = [SignalKind::interrupt(), SignalKind::terminate()].into_iter().chain(hangup);
    let mut signals = kinds
        .map(signal)
        .collect::<Result<Vec<_>, _>>()
        .map_err(|error| Error::other(format!("cannot listen for signals: {error}")))?;
    Ok(async move {
        select_all(signals.iter_mut().map(|signal| Box::pin(signal.recv()))).await;
    })
}

/// Under `nohup` SIGHUP is ignored, and a handler would undo that. Where the system does not tell, the signal is left
/// as it is: a program that is being learned ends with this process in any case.
#[cfg(unix)]
fn is_stopped_by_hangup() -> bool {
    const SIGHUP_BIT: u128 = 1;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored =
        status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    ignored.is_some_and(|signals| signals & SIGHUP_BIT == 0)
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
