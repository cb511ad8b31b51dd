//! The threads on which sessions compute and call. They are apart from those that serve requests
//! and share no queue with them, so that a thousand busy sessions do not slow the API.

use std::io;

use tokio::runtime::{Builder, Handle, Runtime};

const STACK_BYTES: usize = 8 << 20;

/// Holds a runtime until it is dropped.
pub(super) struct Background(Option<Runtime>);

impl Background {
    pub fn start() -> io::Result<Self> {
        let threads = std::thread::available_parallelism().map_or(1, |cores| cores.get().div_ceil(2).min(8));
        let mut builder = Builder::new_multi_thread();
        builder.worker_threads(threads).thread_name("callbacks").enable_all().build().map(Some).map(Self)
    }

    /// Gives the work a thread of its own, inside the runtime. If there is none to be had, the work is dropped.
    pub fn run(&self, work: impl FnOnce() + Send + 'static) {
        let Some(runtime) = &self.0 else { return };
        // Starting a thread blocks for a moment, which adds up when many start at once.
        runtime.spawn(async {
            let runtime = Handle::current();
            let thread = std::thread::Builder::new().name("session".to_owned()).stack_size(STACK_BYTES);
            let started = thread.spawn(move || {
                let _entered = runtime.enter();
                yield_to_requests();
                work();
            });
            if let Err(error) = started {
                tracing::error!(%error, "cannot start a session's thread; will try again");
            }
        });
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        // A plain drop would block, which is not allowed on another runtime's thread.
        if let Some(runtime) = self.0.take() {
            runtime.shutdown_background();
        }
    }
}

/// Lowers the calling thread's priority. Only on Linux does a thread have one of its own.
fn yield_to_requests() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(10);
}
