//! The checks of a system file. Waiting is real there, so they all fit into one call.

use super::finding::{Finding, Findings, Grade};
use crate::formats::visible;
use crate::system::Rig;
use crate::time::{Delay, Input, InputWord, Reply, describe_inputs};

const MOST_LETTERS: usize = 10;
const BURST: usize = 6;

pub async fn check_rig(rig: &Rig) -> Vec<Finding> {
    let (alphabet, mut findings) = (&rig.file.alphabet, Findings::default());
    let mut record =
        |check, grade, detail: String| _ = findings.record(check, Ok((grade, visible(&detail).into_owned())));
    let crate::system::Calibration { latency, margin, word_events } = rig.calibration;
    let pace = format!(
        "a reply takes {latency:.1?}, so the margin is {margin:.1?} and a word has up to {word_events} events"
    );
    record("latency", Grade::Ok, pace);

    // For each letter: a burst and one more event, at once and after the horizon. Each word is run twice.
    let word = |letter, wait: u32| -> InputWord {
        let delays = [0; BURST].into_iter().chain([wait]);
        delays.map(|units| Input { delay: Delay::whole(units.into()), letter: Some(letter) }).collect()
    };
    let letters = || alphabet.letters().take(MOST_LETTERS);
    let words: Vec<InputWord> = letters()
        .flat_map(|letter| [0, 0, rig.file.horizon, rig.file.horizon].map(|wait| word(letter, wait)))
        .collect();
    let answers = match rig.run_all(&words).await {
        Ok(answers) => answers,
        Err(why) => {
            record("words", Grade::Failed, why);
            return findings.0;
        }
    };
    let shown = |at: usize| Reply::Outputs(answers[at].clone()).to_string();
    for (letter, at) in letters().zip((2..).step_by(4)) {
        let is_silent =
            answers[at].iter().all(|reaction| reaction.output.is_none() && reaction.timeouts.is_empty());
        let detail = format!("{} is answered {}", describe_inputs(&words[at], alphabet), shown(at));
        let advice = if is_silent {
            format!(". Check that {:?} reaches the system", alphabet.name(letter))
        } else {
            String::new()
        };
        record("letter", if is_silent { Grade::Warning } else { Grade::Ok }, detail + &advice);
    }
    match (0..words.len()).step_by(2).find(|&at| answers[at] != answers[at + 1]) {
        Some(at) => {
            let (word, first, second) = (describe_inputs(&words[at], alphabet), shown(at), shown(at + 1));
            let advice = "Words run side by side, so each needs a key of its own, such as {{run}}. An output that has an id or a \
                          time needs a name in [outputs]";
            record(
                "determinism",
                Grade::Failed,
                format!("{word} is answered {first}, and also {second}. {advice}"),
            );
        }
        None => {
            record("determinism", Grade::Ok, "words that ran side by side had the same answers".to_owned())
        }
    }
    match answers.chunks(4).any(|four| four[0] != four[2]) {
        true => record("clock", Grade::Ok, "a wait as long as the horizon changes an answer".to_owned()),
        false => {
            let doubt = "a wait as long as the horizon changed no answer after a short burst of one letter. The system may need \
                         other letters first, more of them, or a longer horizon";
            record("clock", Grade::Warning, doubt.to_owned());
        }
    }
    findings.0
}
