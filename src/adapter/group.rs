//! A child process together with everything that it starts.

use std::io;

use tokio::process::{Child, Command};

/// On Unix, the whole group is killed when this is dropped, and also when ticklearn dies without dropping it.
pub(super) struct Group {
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
}

#[cfg(unix)]
mod unix {
    use std::process::Stdio;

    use rustix::process::{Pid, Signal, kill_process_group};
    use tokio::process::{Child, Command};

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
