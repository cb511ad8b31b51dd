//! Running a session of the class `integer_reset`. The teacher and the store speak of general words
//! and models, of which these are a special case.

use super::ending::{Ending, Stop, Success};
use super::replay::{Job, Replay, damaged_settings};
use super::teacher::RemoteTeacher;
use crate::automata::Witness;
use crate::automata::general::Automaton;
use crate::formats::json::WireWitness;
use crate::learn::general::Teacher as _;
use crate::learn::{self, Answer, Evidence, Failure, History, Interruption, Learned, Query, Round};
use crate::session::{ErrorCode, SessionError};
use crate::store::{PastRound, Run};
use crate::time::{Alphabet, Event, InputWord, MAX_CONSTANT, Reply, Word, events_of};

pub(super) fn learn(job: Job<'_>) -> Ending {
    let settings =
        job.record.settings.for_learner(job.shared.config.session_memory).ok_or_else(damaged_settings)?;
    let (history, teacher) = job.begin()?;
    let learned = learn::learn(&settings, history, &mut Teacher(teacher));
    let Learned { model, language, k, evidence, warnings } =
        learned.map_err(|failure| stop(failure, &settings.alphabet))?;
    let coverage = match &evidence {
        Evidence::Confirmed => None,
        Evidence::Tested(coverage) => Some(coverage.into()),
    };
    Ok(Success { model: Automaton::from(&model), coverage, warnings, integer_reset: Some((language, k)) })
}

fn stop(failure: Failure, alphabet: &Alphabet) -> Stop {
    let refuse = |code, detail, witness: Witness, no_k_fits| {
        let witness = Some(WireWitness::new(&witness, alphabet));
        SessionError { witness, no_k_fits, ..SessionError::new(code, detail) }.into()
    };
    match failure {
        Failure::Interrupted(reason) => reason.into(),
        Failure::InvalidAnswer(detail) => SessionError::new(ErrorCode::CallbackInvalid, detail).into(),
        Failure::LimitReached(detail) => SessionError::new(ErrorCode::LimitReached, detail).into(),
        Failure::Nondeterministic { word, suspects, detail } => {
            let suspects = suspects.iter().map(|word| inputs(word)).collect();
            Stop::nondeterministic(detail, &inputs(&word), suspects, alphabet)
        }
        Failure::FalseCounterexample { round, word, detail } => {
            Stop::false_counterexample(detail, &inputs(&word), round, alphabet)
        }
        Failure::KTooSmall { k, witness, detail } => {
            refuse(ErrorCode::KTooSmall, detail, witness, k >= MAX_CONSTANT)
        }
        Failure::NotIntegerReset { witness, detail } => {
            refuse(ErrorCode::NotIntegerReset, detail, witness, true)
        }
    }
}

fn inputs(word: &[Event]) -> InputWord {
    word.iter().cloned().map(Into::into).collect()
}

/// None for outputs, which no session of this class has.
fn answer(reply: Reply) -> Option<Answer> {
    match reply {
        Reply::Verdict(verdict) => Some(Answer::Verdict(verdict)),
        Reply::PerEvent(verdicts) => Some(Answer::PerEvent(verdicts)),
        Reply::Outputs(_) => None,
    }
}

fn general(round: &Round) -> Round<Automaton> {
    let Round { number, queries, hypothesis, digest } = round;
    Round { number: *number, queries: *queries, hypothesis: hypothesis.into(), digest: digest.clone() }
}

impl Replay for History {
    fn add_run(&mut self, run: Run) {
        self.push_run(&events_of(&run.word), answer(run.answer).filter(|_| run.trusted));
    }

    fn add_round(&mut self, past: PastRound) {
        self.push_round(past.round, past.digest, past.counterexample.as_deref().map(events_of));
    }

    fn run_bytes(&self) -> usize {
        self.bytes()
    }
}

struct Teacher<'a>(RemoteTeacher<'a>);

impl learn::Teacher for Teacher<'_> {
    fn membership(&mut self, queries: &[Query]) -> Result<Vec<Answer>, Interruption> {
        let general = |query: &Query| Query { word: inputs(&query.word), repeat: query.repeat };
        let replies = self.0.run(&queries.iter().map(general).collect::<Vec<_>>())?;
        Ok(replies.into_iter().filter_map(answer).collect())
    }

    fn equivalence(&mut self, round: &Round) -> Result<Option<Word>, Interruption> {
        Ok(self.0.equivalence(&general(round))?.as_deref().map(events_of))
    }

    fn proposed(&mut self, round: &Round) -> Result<(), Interruption> {
        self.0.proposed(&general(round))
    }

    fn refuted(&mut self, round: u64, counterexample: &Word) -> Result<(), Interruption> {
        self.0.refuted(round, &inputs(counterexample))
    }

    fn tested(&mut self, passed: u64, planned: u64) {
        self.0.tested(passed, planned);
    }

    fn heartbeat(&mut self, cache_hits: u64) -> Result<(), Interruption> {
        self.0.heartbeat(cache_hits)
    }
}
