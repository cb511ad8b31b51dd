//! Systems with integer resets, as the shared driver sees them.

use super::trie::Trie;
use super::{Answer, Failure, Settings, Teacher};
use crate::automata::Model;
use crate::learn::driver::{
    Bounds, Class, Conflict, Contradiction, Fault, Interruption, Limits, Query, Round,
};
use crate::time::{Delay, Event, Word, describe};

#[derive(Default)]
pub(crate) struct IntegerReset;

impl Class for IntegerReset {
    type Event = Event;
    type Words = Trie;
    type Answer = Answer;
    type Packed = Answer;
    type Seen = bool;
    type Model = Model;
    type Settings = Settings;
    type Teacher<'a> = dyn Teacher + 'a;
    type Failure = Failure;

    fn limits(settings: &Settings) -> &Limits {
        &settings.limits
    }

    fn votes(settings: &Settings) -> u32 {
        settings.votes
    }

    fn bounds(settings: &Settings) -> Bounds {
        Bounds::new(&settings.limits, None)
    }

    fn delay(event: &Event) -> &Delay {
        &event.delay
    }

    fn needs_every_event(_: &Settings) -> bool {
        false
    }

    fn pack(answer: Answer) -> Answer {
        answer
    }

    fn unpack(answer: &Answer) -> Answer {
        answer.clone()
    }

    fn packed_bytes(answer: &Answer) -> usize {
        Self::answer_bytes(answer)
    }

    fn answer_bytes(answer: &Answer) -> usize {
        match answer {
            Answer::Verdict(_) => 32,
            Answer::PerEvent(verdicts) => 48 + verdicts.len(),
        }
    }

    fn read(&mut self, _: &Settings, word: &[Event], answer: Answer) -> Result<Vec<bool>, Failure> {
        match answer {
            Answer::Verdict(verdict) => Ok(vec![verdict]),
            Answer::PerEvent(verdicts) if verdicts.len() != word.len() || word.is_empty() => {
                Err(Failure::InvalidAnswer(format!(
                    "a word of {} events got a list of {} verdicts",
                    word.len(),
                    verdicts.len()
                )))
            }
            Answer::PerEvent(verdicts) => Ok(verdicts.into_iter().rev().collect()),
        }
    }

    fn is_per_event(answer: &Answer) -> bool {
        matches!(answer, Answer::PerEvent(_))
    }

    fn failure(fault: Fault) -> Failure {
        match fault {
            Fault::Interrupted(reason) => Failure::Interrupted(reason),
            Fault::InvalidAnswer(detail) => Failure::InvalidAnswer(detail),
            Fault::LimitReached(detail) => Failure::LimitReached(detail),
        }
    }

    fn nondeterministic(&self, settings: &Settings, found: Contradiction<Self>) -> Failure {
        let Contradiction { word, suspects, conflict, .. } = found;
        let how = match conflict {
            Conflict::Stood => {
                "as the beginning of two different words, and gave the same answers when both were asked again"
            }
            Conflict::Drifted => {
                "and has kept to the later answer, so it may have changed since learning began"
            }
            Conflict::TooOften | Conflict::NeverRepeats => {
                "and it has contradicted itself several times before"
            }
        };
        let detail = format!(
            "the system both accepted and rejected {}, {how}. The likely cause is state that leaks between \
             words: check that each word starts from a fresh system, with its clock at 0, and start a new session \
             once it does. If the system only errs now and then, resume with more votes",
            describe(&word, &settings.alphabet)
        );
        Failure::Nondeterministic { word, suspects, detail }
    }

    fn run(teacher: &mut (dyn Teacher + '_), queries: &[Query]) -> Result<Vec<Answer>, Interruption> {
        teacher.membership(queries)
    }

    fn equivalence(teacher: &mut (dyn Teacher + '_), round: &Round) -> Result<Option<Word>, Interruption> {
        teacher.equivalence(round)
    }

    fn proposed(teacher: &mut (dyn Teacher + '_), round: &Round) -> Result<(), Interruption> {
        teacher.proposed(round)
    }

    fn refuted(teacher: &mut (dyn Teacher + '_), round: u64, word: &[Event]) -> Result<(), Interruption> {
        teacher.refuted(round, &word.to_vec())
    }

    fn tested(teacher: &mut (dyn Teacher + '_), passed: u64, planned: u64) {
        teacher.tested(passed, planned);
    }

    fn heartbeat(teacher: &mut (dyn Teacher + '_), cache_hits: u64) -> Result<(), Interruption> {
        teacher.heartbeat(cache_hits)
    }
}
