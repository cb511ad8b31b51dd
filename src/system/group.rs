//! A child process together with everything that it starts.

use std::io;
use std::path::Path;
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use tokio::process::{Child, Command};
use tokio::time::timeout;

/// Nothing wakes a task when a child is stopped, so that is looked for this often.
const POLL: Duration = Duration::from_millis(200);

/// Why a child no longer runs.
pub enum Halt {
    Exited(ExitStatus),
    /// The group is in the background, so it is stopped if any of its processes reads or sets up the terminal.
    WantsTerminal,
}

/// Removes a folder if ticklearn dies without doing so: a shell waits for its input to close, as for a [`Group`].
pub(super) struct Sweeper {
    _shell: Option<Child>,
}

impl Sweeper {
    pub fn of(folder: &Path) -> Self {
        let mut shell = Command::new("/bin/sh");
        // The pause lets the processes that use the folder be killed first.
        shell.args(["-c", "read -r _; sleep 1; rm -rf -- \"$0\""]).arg(folder).kill_on_drop(true);
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        #[cfg(unix)]
        shell.process_group(0);
        Self { _shell: shell.spawn().ok() }
    }
}

/// The environment of a user's program.
pub fn set_environment(command: &mut Command) {
    // Several of our variables hold keys or passwords, and none of them is the program's business.
    for (name, _) in std::env::vars_os() {
        if name.to_string_lossy().to_ascii_uppercase().starts_with("TICKLEARN_") {
            command.env_remove(name);
        }
    }
    // A forgotten flush is the commonest mistake, and this is the commonest language.
    command.env("PYTHONUNBUFFERED", "1");
    // Python would use the code page on Windows, and elsewhere the locale's encoding.
    command.env("PYTHONIOENCODING", "utf-8");
}

/// On Unix, the whole group is killed when this is dropped, and also when ticklearn dies without dropping it.
pub struct Group {
    pub child: Child,
    #[cfg(unix)]
    _cleanup: Option<unix::Cleanup>,
}

impl Group {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        // A group of its own can be killed whole, and does not get the terminal's Ctrl-C.
        #[cfg(unix)]
        command.process_group(0);
        let child = command.kill_on_drop(true).spawn()?;
        Ok(Self {
            #[cfg(unix)]
            _cleanup: child.id().and_then(unix::Cleanup::of),
            child,
        })
    }

    /// Resolves once the child no longer runs, whatever the processes that it started do.
    pub async fn halted(&mut self) -> io::Result<Halt> {
        loop {
            if let Ok(status) = timeout(POLL, self.child.wait()).await {
                return status.map(Halt::Exited);
            }
            if self.wants_terminal() {
                return Ok(Halt::WantsTerminal);
            }
        }
    }

    #[cfg(unix)]
    fn wants_terminal(&self) -> bool {
        let signal = self.child.id().and_then(unix::stopping_signal);
        signal.is_some_and(|signal| unix::TERMINAL_SIGNALS.iter().any(|known| known.as_raw() == signal))
    }

    #[cfg(not(unix))]
    fn wants_terminal(&self) -> bool {
        false
    }
}

#[cfg(unix)]
mod unix {
    use std::process::Stdio;

    use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};
    use tokio::process::{Child, Command};

    pub const TERMINAL_SIGNALS: [Signal; 2] = [Signal::TTIN, Signal::TTOU];

    /// The signal that has stopped this child, if it is stopped.
    pub fn stopping_signal(child: u32) -> Option<i32> {
        let options = WaitIdOptions::STOPPED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        waitid(WaitId::Pid(Pid::from_raw(child.try_into().ok()?)?), options).ok()??.stopping_signal()
    }

    pub struct Cleanup {
        leader: Pid,
        /// A shell in the group, which waits for its input to close and then kills the group. Only this process
        /// holds that input open, so it closes however this process ends. None where there is no shell.
        _shell: Option<Child>,
    }

    impl Cleanup {
        pub fn of(leader: u32) -> Option<Self> {
            let leader = Pid::from_raw(leader.try_into().ok()?)?;
            let mut shell = Command::new("/bin/sh");
            shell.args(["-c", "read -r _; kill -s KILL 0"]).env_clear();
            shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
            Some(Self { leader, _shell: shell.process_group(leader.as_raw_pid()).spawn().ok() })
        }
    }

    impl Drop for Cleanup {
        fn drop(&mut self) {
            // This fails only if the whole group has gone already.
            let _ = kill_process_group(self.leader, Signal::KILL);
        }
    }
}
