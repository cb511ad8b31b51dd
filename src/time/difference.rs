//! The first event at which two replies to one word differ, in words.

use super::{Alphabet, Delay, Input, Reaction, Reply};

/// Puts the first difference between two replies into words.
pub(crate) struct Wording<'a> {
    pub alphabet: &'a Alphabet,
    /// The label of the time unit.
    pub unit: Option<&'a str>,
    /// Who gave each reply, such as "the model".
    pub sides: [&'a str; 2],
}

impl Wording<'_> {
    /// A clause with the event's number, its time and both answers. `None` if the replies agree.
    pub fn first_difference(&self, word: &[Input], replies: [&Reply; 2]) -> Option<String> {
        match replies {
            [Reply::Outputs(one), Reply::Outputs(other)] => {
                let at = one.iter().zip(other).take(word.len()).position(|(one, other)| one != other)?;
                let reactions = [&one[at], &other[at]];
                self.of_timeouts(&word[..=at], reactions).or_else(|| self.of_outputs(&word[..=at], reactions))
            }
            [Reply::PerEvent(one), Reply::PerEvent(other)] => {
                let at = one.iter().zip(other).take(word.len()).position(|(one, other)| one != other)?;
                Some(self.of_verdicts(&word[..=at], one[at]))
            }
            [one, other] => {
                let accepts = one.verdict()?;
                (accepts != other.verdict()?).then(|| self.of_verdicts(word, accepts))
            }
        }
    }

    fn of_verdicts(&self, word: &[Input], first_accepts: bool) -> String {
        let [one, other] = self.sides;
        let [first, second] = if first_accepts { ["accepts", "rejects"] } else { ["rejects", "accepts"] };
        if word.is_empty() {
            return format!("{one} {first} the empty word, but {other} {second} it");
        }
        let event = self.last_event(word, &duration(word));
        format!("after {event}, {one} {first} the word, but {other} {second} it")
    }

    fn of_outputs(&self, word: &[Input], reactions: [&Reaction; 2]) -> Option<String> {
        let [one, other] = self.sides;
        let [first, second] = reactions.map(|reaction| {
            reaction.output.as_ref().map_or("nothing".to_owned(), |text| format!("{text:?}"))
        });
        let (event, letter) =
            (self.last_event(word, &duration(word)), self.alphabet.name(word.last()?.letter?));
        Some(format!("at {event}, {one} answers {letter:?} with {first}, but {other} answers with {second}"))
    }

    /// `None` if the timeouts agree.
    fn of_timeouts(&self, word: &[Input], reactions: [&Reaction; 2]) -> Option<String> {
        let [own, others] = reactions.map(|reaction| &reaction.timeouts);
        let shared = own.iter().zip(others).take_while(|(own, other)| own == other).count();
        let next = [own.get(shared), others.get(shared)];
        let after = next.iter().flatten().map(|timeout| &timeout.after).min()?;
        let follows_another = own[..shared].last().is_some_and(|last| last.after == *after);
        let [first, second] = next.map(|timeout| match timeout.filter(|timeout| timeout.after == *after) {
            Some(timeout) => format!("{:?}", timeout.output),
            None if follows_another => "nothing more".to_owned(),
            None => "nothing".to_owned(),
        });
        let ([one, other], time) = (self.sides, &duration(&word[..word.len() - 1]) + after);
        let event = self.last_event(word, &time);
        Some(format!("in the delay of {event}, {one} puts out {first}, but {other} puts out {second}"))
    }

    fn last_event(&self, word: &[Input], time: &Delay) -> String {
        let time = match self.unit {
            Some(unit) if time.is_whole() => super::in_unit(time.floor(), unit),
            Some(unit) => format!("{time} {unit}"),
            None => time.to_string(),
        };
        format!("event {} (time {time})", word.len())
    }
}

/// The time from a word's start to its last event.
fn duration(word: &[Input]) -> Delay {
    word.iter().fold(Delay::ZERO, |time, input| &time + &input.delay)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::TimedOutput;

    /// Of two replies to `(10 go)(10 go)`.
    fn difference(one: Reply, other: Reply) -> Option<String> {
        let alphabet = Alphabet::new(["go"]).unwrap();
        let word = vec![Input { delay: Delay::whole(10), letter: alphabet.letter("go") }; 2];
        let wording = Wording { alphabet: &alphabet, unit: Some("ms"), sides: ["A", "B"] };
        wording.first_difference(&word, [&one, &other])
    }

    fn ending_in(ticks: &[u64], output: Option<&str>) -> Reply {
        let tick = |&after: &u64| TimedOutput { after: Delay::whole(after), output: "tick".to_owned() };
        let last = Reaction { timeouts: ticks.iter().map(tick).collect(), output: output.map(str::to_owned) };
        Reply::Outputs(vec![Reaction::default(), last])
    }

    #[test]
    fn an_output_is_named_with_its_event_and_time() {
        assert_eq!(difference(ending_in(&[1], Some("ok")), ending_in(&[1], Some("ok"))), None);
        assert_eq!(
            difference(ending_in(&[1], Some("ok")), ending_in(&[1], None)).unwrap(),
            r#"at event 2 (time 20 ms), A answers "go" with "ok", but B answers with nothing"#
        );
    }

    #[test]
    fn the_earliest_timeout_that_differs_is_named_however_many_come_before_it() {
        assert_eq!(
            difference(ending_in(&[1, 2, 3, 4, 5, 7], None), ending_in(&[1, 2, 3, 4, 5, 6], Some("ok")))
                .unwrap(),
            r#"in the delay of event 2 (time 16 ms), A puts out nothing, but B puts out "tick""#
        );
        let twice = difference(ending_in(&[3, 3], None), ending_in(&[3], None)).unwrap();
        assert!(twice.ends_with(r#"A puts out "tick", but B puts out nothing more"#), "{twice}");
    }

    #[test]
    fn verdicts_differ_as_early_as_both_replies_tell() {
        let list = |verdicts: [bool; 2]| Reply::PerEvent(verdicts.to_vec());
        assert_eq!(
            difference(list([false, true]), list([true, false])).unwrap(),
            "after event 1 (time 10 ms), A rejects the word, but B accepts it"
        );
        assert!(difference(list([false, true]), false.into()).unwrap().starts_with("after event 2 "));
        assert_eq!(difference(list([false, true]), true.into()), None);
    }
}
