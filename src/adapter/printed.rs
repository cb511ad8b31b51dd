//! Reading what a program prints as its answer to a word.

use std::sync::LazyLock;

use serde_json::Value;

use crate::automata::general::Observe;
use crate::formats::json::{WireInput, WireInputWord, WireReply, describe};
use crate::time::{Alphabet, Input, InputWord, Letter, Reply};

/// Follows the brackets of a JSON value, so that one which is printed over several lines can be read whole.
#[derive(Default)]
pub(super) struct Nesting {
    depth: usize,
}

impl Nesting {
    /// Whether the value goes on after this line.
    pub fn is_open_after(&mut self, line: &[u8]) -> bool {
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
        if self.depth == 0 && !line.trim_ascii_start().starts_with(b"[") {
            return false;
        }
        // No JSON string spans lines.
        let (mut in_string, mut escaped) = (false, false);
        for byte in line {
            match byte {
                _ if escaped => escaped = false,
                b'\\' => escaped = in_string,
                b'"' => in_string = !in_string,
                b'[' | b'{' if !in_string => self.depth += 1,
                b']' | b'}' if !in_string => self.depth = self.depth.saturating_sub(1),
                _ => {}
            }
        }
        self.depth > 0
    }
}

/// JSON, but in any case and with 1 and 0, so that Python's `[True, False]` and C's `%d` do too.
pub(super) fn verdict(text: &str, word: &WireInputWord) -> Result<WireReply, String> {
    const EXPECTED: &str = "expected true, false, 1, 0 or a list of them";
    let truth =
        |value: &Value| value.as_bool().or(value.as_u64().filter(|&bit| bit <= 1).map(|bit| bit == 1));
    let events = word.0.len();
    let reply = match serde_json::from_str(&text.to_ascii_lowercase()).unwrap_or_default() {
        Value::Array(_) if events == 0 => {
            return Err(
                "the empty word has no events to give verdicts for: print true for it, or false if it is \
                 not accepted. A program that prints outputs needs --outputs"
                    .to_owned(),
            );
        }
        Value::Array(list) => match list.iter().map(truth).collect::<Option<Vec<_>>>() {
            Some(verdicts) if verdicts.len() == events => Reply::PerEvent(verdicts),
            Some(_) => {
                return Err(format!(
                    "a list needs one verdict per event: expected {events}, got {}",
                    list.len()
                ));
            }
            None => return Err(format!("{EXPECTED}; a program that prints outputs needs --outputs")),
        },
        single => Reply::Verdict(
            truth(&single).ok_or_else(|| format!("{EXPECTED}; anything else belongs on stderr"))?,
        ),
    };
    Ok(WireReply::new(&reply))
}

/// An answer in the form of the `outputs` callback. It is checked here, so that a fault is shown with its word.
pub(super) fn outputs(text: &str, word: &WireInputWord) -> Result<WireReply, String> {
    const EXPECTED: &str = "expected a JSON list with one entry per event";
    if verdict(text, &WireInputWord::default()).is_ok() {
        return Err(format!("{EXPECTED}; a program that prints verdicts is learned without --outputs"));
    }
    let printed: WireReply = serde_json::from_str(text).map_err(|_| {
        format!("{EXPECTED}, as json.dumps or JSON.stringify writes it; anything else belongs on stderr")
    })?;
    let word = timing_of(word)?;
    let reply = printed.to_reply(&word, Observe::Outputs).map_err(|mistake| {
        let may_round =
            mistake.pointer.ends_with("/after") && word.iter().any(|input| !input.delay.is_whole());
        let advice = if may_round { ". A clock that counts whole units needs --whole-delays" } else { "" };
        format!("{}{advice}", describe(&mistake))
    })?;
    Ok(WireReply::new(&reply))
}

/// The word with all its letters made the same. An adapter for a program is not told the alphabet, and needs none.
fn timing_of(word: &WireInputWord) -> Result<InputWord, String> {
    static ANY: LazyLock<Option<Letter>> = LazyLock::new(|| Alphabet::new(["any"]).ok()?.letters().next());
    let input = |input: &WireInput| {
        let delay = input.delay.to_delay().map_err(|error| error.to_string())?;
        Ok(Input { delay, letter: input.letter.as_ref().and(*ANY) })
    };
    word.0.iter().map(input).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_ends_where_its_brackets_close() {
        let open = |text: &str| {
            let mut nesting = Nesting::default();
            text.lines().map(|line| nesting.is_open_after(line.as_bytes())).collect::<Vec<_>>()
        };
        assert_eq!(open("[\n  \"]\\\"]\", {\"timeouts\": [\n]}\n]"), [true, true, true, false]);
        assert_eq!(open("[\"[\"]"), [false]);
        assert_eq!(open("loading ["), [false]);
    }
}
