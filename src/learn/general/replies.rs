//! Checking that a reply fits its word, and taking the rounding errors out of its times.

use super::{Failure, Settings};
use crate::automata::general::Observe;
use crate::learn::driver::wording::counted;
use crate::time::{Input, Moments, Reaction, Reply, describe_inputs};

/// The reply as the learner should see it, or the reason why it does not fit this word.
pub(super) fn checked(settings: &Settings, word: &[Input], reply: Reply) -> Result<Reply, Failure> {
    let invalid = |what: String| {
        Failure::InvalidAnswer(format!("the answer to {} {what}", describe_inputs(word, &settings.alphabet)))
    };
    match (settings.observe, reply) {
        (Observe::Verdicts, Reply::Outputs(_)) => {
            Err(invalid("has outputs, but a verdict was asked for".into()))
        }
        (Observe::Verdicts, Reply::PerEvent(verdicts)) if verdicts.len() != word.len() || word.is_empty() => {
            Err(invalid(format!(
                "is a list of {}, but the word has {}. Give one verdict for the whole word or, unless the word is \
                 empty, one for each event",
                counted(verdicts.len() as u64, "verdict"),
                counted(word.len() as u64, "event")
            )))
        }
        (Observe::Verdicts, reply) => Ok(reply),
        (Observe::Outputs, Reply::Outputs(reactions)) if reactions.len() != word.len() => {
            Err(invalid(format!(
                "has {} entries, but needs one for each event, and the word has {}",
                reactions.len(),
                word.len()
            )))
        }
        (Observe::Outputs, Reply::Outputs(mut reactions)) => {
            snap(word, &mut reactions);
            word.iter().zip(&reactions).enumerate().try_for_each(|(at, (input, reaction))| {
                misplaced(input, reaction).map_or(Ok(()), |how| {
                    Err(invalid(format!("is not valid at event {}, where it has {how}", at + 1)))
                })
            })?;
            Ok(Reply::Outputs(reactions))
        }
        (Observe::Outputs, _) => Err(invalid("is a verdict, but outputs were asked for".into())),
    }
}

fn misplaced(input: &Input, reaction: &Reaction) -> Option<String> {
    if let Some(late) = reaction.timeouts.iter().find(|timeout| timeout.after > input.delay) {
        return Some(format!(
            "a timeout whose `after` is {}, although the event's delay is only {}. \
             `after` counts from the start of that delay",
            late.after.to_f64(),
            input.delay.to_f64()
        ));
    }
    if !reaction.timeouts.is_sorted_by(|first, second| first.after <= second.after) {
        return Some("timeouts that are not in the order of their times".to_owned());
    }
    let output = reaction.output.as_ref().filter(|_| input.letter.is_none())?;
    Some(format!(
        "the output {output:?}, although that event has no letter and only lets time pass. List what the system \
         puts out by itself under `timeouts`"
    ))
}

/// Moves each timeout to the nearest moment that is a whole number of units after the start or an
/// input, if one lies within the tolerance. Adapters compute with floats, and so are slightly off.
fn snap(word: &[Input], reactions: &mut [Reaction]) {
    // Binary delays are too coarse to differ by less than the tolerance.
    let times_are_binary =
        |reaction: &Reaction| reaction.timeouts.iter().all(|timeout| timeout.after.is_binary());
    if reactions.iter().all(times_are_binary) && word.iter().all(|input| input.delay.is_binary()) {
        return;
    }
    let mut moments = Moments::new();
    for (input, reaction) in word.iter().zip(reactions) {
        for timeout in &mut reaction.timeouts {
            timeout.after = moments.snap(timeout.after.clone(), &input.delay);
        }
        moments.pass(&input.delay);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::{Alphabet, TimedOutput};

    /// The time of the one timeout, which is reported during the last of these delays.
    fn read(delays: &[&str], after: &str) -> Result<String, String> {
        let settings = Settings::new(Alphabet::new(["a"]).unwrap(), Observe::Outputs);
        let input = |delay: &&str| Input { delay: delay.parse().unwrap(), letter: None };
        let word: Vec<Input> = delays.iter().map(input).collect();
        let mut reactions = vec![Reaction::default(); word.len()];
        reactions[word.len() - 1]
            .timeouts
            .push(TimedOutput { after: after.parse().unwrap(), output: "o".into() });
        match checked(&settings, &word, reactions.into()).map_err(|failure| failure.to_string())? {
            Reply::Outputs(reactions) => Ok(reactions[word.len() - 1].timeouts[0].after.to_string()),
            other => Err(other.to_string()),
        }
    }

    #[test]
    fn times_move_only_to_a_possible_moment_nearby() {
        assert_eq!(read(&["0.1", "5"], "2.9000000000000004").unwrap(), "29/10");
        assert_eq!(read(&["1/3", "5"], "2.6666666666666665").unwrap(), "8/3");
        assert_eq!(read(&["0.5", "5"], "2.9999999").unwrap(), "3");
        assert_eq!(read(&["3"], "3.0000001").unwrap(), "3");
        assert_eq!(read(&["0.5", "5"], "2.3").unwrap(), "23/10");
    }

    #[test]
    fn a_timeout_past_its_delay_is_refused() {
        assert!(read(&["1", "2"], "3").unwrap_err().contains("counts from the start of that delay"));
    }
}
