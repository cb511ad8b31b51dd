//! Telling jitter from other causes of a contradiction: the system does the same in every run, but at other moments.

use crate::automata::general::Observe;
use crate::learn::general::Failure;
use crate::learn::general::oracle::Oracle;
use crate::time::{Delay, Input, InputWord, Reaction, describe_inputs};

/// How often a word is run to see what varies, and over what range.
const RUNS: usize = 16;

/// The same failure, with jitter as its cause if further runs show that.
pub(in crate::learn::general) fn explained_by_jitter(failure: Failure, oracle: &mut Oracle) -> Failure {
    let Failure::Nondeterministic { word, mut suspects, detail } = failure else { return failure };
    let timed = oracle.settings.observe == Observe::Outputs && oracle.class.reactions.have_timeouts();
    // Later events may fall on either side of a timeout that moves, so the first event alone shows it best.
    let lengths = if word.len() > 2 { vec![1, word.len() - 1] } else { vec![word.len().saturating_sub(1)] };
    let mut found = None;
    for length in lengths.into_iter().filter(|_| timed) {
        let rest = word[length..].iter().fold(Delay::whole(1), |sum, input| &sum + &input.delay);
        let wait = Input { delay: Delay::whole(4 * rest.floor().min(u32::MAX.into())), letter: None };
        let trial: InputWord = word[..length].iter().cloned().chain([wait]).collect();
        // The contradiction is the failure to report, whatever becomes of these runs.
        let Ok((sent, runs)) = oracle.run_repeatedly(&trial, RUNS) else { break };
        found = varying_timeout(&sent, &runs).map(|(output, earliest, latest)| {
            format!(
                "only the moment of a timeout varies from run to run. In {RUNS} runs of {}, the timeout {output:?} came \
                 between {earliest} and {latest} after the start. The system seems to add random jitter to a delay, \
                 which no deterministic model can have. Switch the jitter off, or have the adapter replace the system's \
                 random numbers with a constant",
                describe_inputs(&trial, &oracle.settings.alphabet)
            )
        });
        suspects.push(sent);
        if found.is_some() {
            break;
        }
    }
    Failure::Nondeterministic { word, suspects, detail: found.unwrap_or(detail) }
}

/// The first output whose time varies, with its earliest and latest time, if the runs agree up to there.
fn varying_timeout(word: &[Input], runs: &[Vec<Reaction>]) -> Option<(String, Delay, Delay)> {
    let timelines: Vec<_> = runs.iter().map(|reactions| timeline(word, reactions)).collect();
    for (at, (time, output)) in timelines.first()?.iter().enumerate() {
        let same = |timeline: &'_ Vec<(Delay, Option<&String>)>| {
            timeline.get(at).filter(|other| other.1 == *output).map(|other| other.0.clone())
        };
        let mut times: Vec<Delay> = timelines.iter().map(same).collect::<Option<_>>()?;
        if times.iter().any(|other| other != time) {
            // One late run is a slip, and times that only move one way come from state that leaks.
            let is_drifting = times.is_sorted() || times.iter().rev().is_sorted();
            times.sort();
            times.dedup();
            let range = (output.cloned()?, times.first()?.clone(), times.last()?.clone());
            return (times.len() > 2 && !is_drifting).then_some(range);
        }
    }
    None
}

/// What each timeout and each letter put out, with its time.
fn timeline<'a>(word: &[Input], reactions: &'a [Reaction]) -> Vec<(Delay, Option<&'a String>)> {
    let (mut now, mut timeline) = (Delay::ZERO, Vec::new());
    for (input, reaction) in word.iter().zip(reactions) {
        timeline
            .extend(reaction.timeouts.iter().map(|timeout| (&now + &timeout.after, Some(&timeout.output))));
        now = &now + &input.delay;
        timeline.extend(input.letter.map(|_| (now.clone(), reaction.output.as_ref())));
    }
    timeline
}
