//! Telling a timeout that comes at a random moment from other answers that vary.

use super::candidate::Candidate;
use crate::time::{Delay, Input, Reply};

/// How often a word is asked to see whether its answer varies.
pub(super) const RUNS: usize = 24;
/// The word is followed by ever longer waits, each this many times its own length, until all runs reach the timeout.
const WAITS: [u64; 3] = [4, 32, 256];

/// An output, and its time since the start of the word.
#[derive(PartialEq)]
struct Shown<'a> {
    time: Delay,
    output: &'a str,
    is_timeout: bool,
}

/// The finding, if runs of this word first differ in nothing but the moment of one timeout.
pub(super) async fn explain(candidate: &Candidate<'_>, word: &[Input]) -> Option<String> {
    if !candidate.has_outputs() {
        return None;
    }
    let length = 1 + word.iter().map(|input| input.delay.floor()).sum::<u64>();
    for wait in WAITS {
        let word = [word, &[Input { delay: Delay::whole(wait * length), letter: None }]].concat();
        let replies = candidate.ask(&vec![word.clone(); RUNS]).await.ok()?;
        let runs: Vec<_> = replies.iter().map(|reply| outputs(&word, reply)).collect();
        let longest = runs.iter().max_by_key(|run| run.len())?;
        let at = (0..longest.len()).find(|&at| runs.iter().any(|run| run.get(at) != longest.get(at)))?;
        let differing: Vec<&Shown> = runs.iter().filter_map(|run| run.get(at)).collect();
        let output = longest[at].output;
        if !differing.iter().all(|shown| shown.is_timeout && shown.output == output) {
            return None;
        }
        if differing.len() == RUNS {
            let times = || differing.iter().map(|shown| shown.time.to_f64());
            let (first, last) = (times().reduce(f64::min)?, times().reduce(f64::max)?);
            return Some(format!(
                "only the moment of a timeout varies: in {RUNS} runs of {}, {output:?} came at times from {first} to \
                 {last}. Turn the system's jitter off, or fix its random numbers. If it has no jitter, check that its \
                 clock starts at 0 for each word",
                candidate.show(&word)
            ));
        }
    }
    None
}

fn outputs<'a>(word: &[Input], reply: &'a Reply) -> Vec<Shown<'a>> {
    let (mut shown, mut now) = (Vec::new(), Delay::ZERO);
    let Reply::Outputs(reactions) = reply else { return shown };
    for (input, reaction) in word.iter().zip(reactions) {
        for timeout in &reaction.timeouts {
            shown.push(Shown { time: &now + &timeout.after, output: &timeout.output, is_timeout: true });
        }
        now = &now + &input.delay;
        shown.extend(reaction.output.iter().map(|output| Shown {
            time: now.clone(),
            output,
            is_timeout: false,
        }));
    }
    shown
}
