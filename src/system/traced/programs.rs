//! A program on the virtual clock, with what it has printed.

use std::process::{Child, ChildStderr, ChildStdin, ChildStdout};

use super::channels::{Activity, drain, unblocked};
use crate::clock::VirtualClock;
use crate::system::server::LONGEST_LINE;

pub struct Program {
    pub child: Child,
    pub input: Option<ChildStdin>,
    pipes: (Option<ChildStdout>, Option<ChildStderr>),
    /// From its standard output, and from its standard error.
    pub printed: [Vec<u8>; 2],
}

impl Program {
    pub fn start(command: tokio::process::Command, clock: &mut VirtualClock) -> Result<Self, String> {
        let mut child = clock.spawn(command.into_std())?;
        let (input, pipes) =
            (unblocked(child.stdin.take()), (unblocked(child.stdout.take()), unblocked(child.stderr.take())));
        Ok(Self { child, input, pipes, printed: Default::default() })
    }

    pub fn read(&mut self, activity: &Activity) {
        self.pipes.0.take_if(|pipe| !drain(pipe, &mut self.printed[0], activity));
        self.pipes.1.take_if(|pipe| !drain(pipe, &mut self.printed[1], activity));
    }

    /// Takes the whole lines from one of the two, and the rest too if the program has ended.
    pub fn take_lines(&mut self, stream: usize, has_ended: bool) -> Vec<String> {
        let printed = &mut self.printed[stream];
        let whole = printed.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
        let end =
            if has_ended || (printed.len() - whole) as u64 > LONGEST_LINE { printed.len() } else { whole };
        String::from_utf8_lossy(printed.drain(..end).as_slice()).lines().map(str::to_owned).collect()
    }
}
