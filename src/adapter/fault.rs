//! What can go wrong when a program is given a word, and how to say it.

use std::process::ExitStatus;
use std::time::Duration;

use super::size::Size;
use crate::formats::visible;

/// In bytes.
pub(super) const LONGEST_ANSWER: usize = 4 << 20;

pub(super) enum Fault {
    Ended,
    /// It printed nothing in the time allowed.
    Silent,
    /// It printed only this much of an answer in the time allowed.
    Unfinished(String),
    /// It printed more than [`LONGEST_ANSWER`].
    TooLong,
    /// It printed this unasked, so its lines can no longer be matched with words.
    Surplus(String),
    /// What it printed is no answer.
    Malformed {
        printed: String,
        how: String,
    },
    /// The operating system has stopped it for using the terminal.
    WantsTerminal,
}

impl Fault {
    pub fn is_hang(&self) -> bool {
        matches!(self, Self::Silent | Self::Unfinished(_))
    }

    /// Whether the size of the word is the likely cause, in a program that has answered words up to `answered`.
    pub fn is_due_to_size(&self, word: Size, answered: Size) -> bool {
        match self {
            Self::Silent | Self::TooLong => true,
            Self::WantsTerminal => false,
            _ => word.far_exceeds(answered),
        }
    }

    /// What the program did. It has a `status` unless it had to be killed.
    pub fn describe(&self, status: Option<ExitStatus>, patience: Duration, has_answered: bool) -> String {
        let seconds = patience.as_secs_f64();
        match (self, status) {
            (Self::Ended, None) => "ended without an answer (it closed its output)".to_owned(),
            (Self::Ended, Some(status)) => format!("ended without an answer ({status})"),
            (Self::Silent, _) if has_answered => {
                format!("printed no answer within {seconds} s (--word-timeout allows longer)")
            }
            (Self::Silent, Some(status)) => format!(
                "ended without an answer ({status}), and no process that it started gave one within {seconds} s"
            ),
            (Self::Silent, None) => format!(
                "printed no answer within {seconds} s (it must flush after each line, and not wait for the end of \
                 its input; --word-timeout allows longer)"
            ),
            (Self::Unfinished(begun), _) => format!(
                "printed `{}` and nothing more within {seconds} s (an answer must close its brackets and end in a \
                 line break)",
                shortened(begun)
            ),
            (Self::TooLong, _) => format!("printed more than {} MiB for one word", LONGEST_ANSWER >> 20),
            (Self::Surplus(text), _) => format!(
                "printed `{}` although no word was waiting (it must print one answer per word, and anything else on \
                 stderr)",
                shortened(text)
            ),
            (Self::Malformed { printed, how }, _) => format!("printed `{}` as its answer ({how})", shortened(printed)),
            (Self::WantsTerminal, _) => "tried to prompt on the terminal, as for a password, which a program in the \
                 background cannot do (give it what it asks for in another way, such as an environment variable, a \
                 file or ssh-agent)"
                .to_owned(),
        }
    }
}

pub(super) fn shortened(text: &str) -> String {
    const SHOWN: usize = 200;
    let ellipsis = if text.chars().nth(SHOWN).is_some() { "…" } else { "" };
    format!("{}{ellipsis}", visible(&format!("{text:.SHOWN$}")))
}
