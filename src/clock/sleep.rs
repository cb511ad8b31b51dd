//! Telling whether a thread is asleep, from three of its files in `/proc`.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

use super::Id;

pub struct Watch {
    /// Its state. It shows a thread as asleep a moment before that has left the processor.
    state: File,
    /// The call that it is blocked in, or `running`. It shows a thread as blocked while that is being woken.
    call: File,
    /// How long and how often it has run.
    activity: File,
    /// That activity, when the thread was last found asleep.
    asleep_with: Vec<u8>,
}

#[derive(PartialEq, Eq)]
pub enum Look {
    Awake,
    /// It has run since it was last found asleep.
    AsleepAgain,
    StillAsleep,
}

fn read<'a>(file: &File, buffer: &'a mut [u8]) -> io::Result<&'a [u8]> {
    file.read_at(buffer, 0).map(|length| &buffer[..length])
}

impl Watch {
    pub fn of(thread: Id) -> io::Result<Self> {
        let open = |name: &str| File::open(format!("/proc/{thread}/task/{thread}/{name}"));
        Ok(Self {
            state: open("stat")?,
            call: open("syscall")?,
            activity: open("schedstat")?,
            asleep_with: Vec::new(),
        })
    }

    /// It is an error if the thread has gone.
    pub fn look(&mut self) -> io::Result<Look> {
        let (mut buffer, mut activity) = ([0; 128], [0; 80]);
        // The state follows the name, which may hold any character.
        let text = read(&self.state, &mut buffer)?;
        let state = text.iter().rposition(|&byte| byte == b')').and_then(|end| text.get(end + 2));
        if !matches!(state, Some(b'S' | b'Z')) {
            return Ok(Look::Awake);
        }
        let activity = read(&self.activity, &mut activity)?;
        if activity == self.asleep_with {
            return Ok(Look::StillAsleep);
        } else if read(&self.call, &mut buffer[..1])? == b"r" {
            return Ok(Look::Awake);
        }
        self.asleep_with = activity.to_vec();
        Ok(Look::AsleepAgain)
    }

    /// The number and the first argument of the call that it is blocked in.
    pub fn blocked_in(&self) -> Option<(i64, u64)> {
        let mut buffer = [0; 64];
        let mut parts = str::from_utf8(read(&self.call, &mut buffer).ok()?).ok()?.split(' ');
        Some((parts.next()?.parse().ok()?, u64::from_str_radix(parts.next()?.strip_prefix("0x")?, 16).ok()?))
    }
}
