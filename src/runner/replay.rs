//! What a session has stored, loaded into its learner's history.

use tokio::runtime::Handle;

use super::allowance::Allowance;
use super::control::Halt;
use super::ledger::Ledger;
use super::shared::Shared;
use super::teacher::RemoteTeacher;
use crate::automata::general::Automaton;
use crate::budget::Memory;
use crate::store::{self, PastRound, Record, Run, StoreError};
use crate::time::Input;

/// About how many copies of a page of replies exist on its way from the database.
const PAGE_COPIES: usize = 4;

/// The history of either class's learner.
pub(super) trait Replay: Default {
    fn add_run(&mut self, run: Run);
    fn add_round(&mut self, round: PastRound);
    /// The learner's own estimate of the memory that the runs take.
    fn run_bytes(&self) -> usize;
}

/// A session that this server has claimed.
pub(super) struct Job<'a> {
    pub shared: &'a Shared,
    pub allowance: Allowance<'a>,
    pub record: &'a Record,
    pub ledger: &'a mut Ledger,
}

impl<'a> Job<'a> {
    /// Everything that is stored, and a teacher that goes on from there.
    pub fn begin<History: Replay>(self) -> Result<(History, RemoteTeacher<'a>), Halt> {
        let (history, next_entry) = self.allowance.within("loading the stored answers", || self.load())??;
        let Self { shared, allowance, record, ledger } = self;
        ledger.next_entry = next_entry;
        Ok((history, RemoteTeacher::new(shared, allowance, record, ledger)?))
    }

    /// The history, and the number of the next entry.
    fn load<History: Replay>(&self) -> Result<(History, u64), Halt> {
        let (store, id, alphabet) =
            (self.shared.store.for_replays(), self.record.id, &self.record.settings.alphabet);
        let (mut history, mut memory) = (History::default(), Memory::default());
        let mut reader = self.read(async || store.runs(id, alphabet).await)?;
        loop {
            let _page =
                Memory::of(PAGE_COPIES.saturating_mul(self.read(async || reader.page_bytes().await)?));
            let Some(mut reply) = self.read(async || reader.next_reply().await)? else { break };
            for run in reader.unpack(&mut reply) {
                history.add_run(run.map_err(damaged)?);
                memory.set(history.run_bytes());
            }
        }
        let mut after = 0;
        loop {
            let rounds = self.read(async || store.past_rounds(id, after, alphabet).await)?;
            let Some(last) = rounds.last() else { return Ok((history, reader.next_entry())) };
            after = last.round;
            for round in rounds {
                let events = round.counterexample.iter().flatten();
                memory.add(events.map(|input| size_of::<Input>() + input.delay.heap_bytes()).sum());
                history.add_round(round);
            }
        }
    }

    fn read<T>(&self, operation: impl AsyncFnMut() -> store::Result<T>) -> Result<T, Halt> {
        self.allowance.check()?;
        Handle::current().block_on(self.allowance.control.persist(operation))
    }

    /// The model that the session is to verify.
    pub fn model(&self) -> Result<Automaton, Halt> {
        let store = self.shared.store.for_replays();
        // It is missing only if the session has been deleted.
        let packed = self.read(async || store.model(self.record.id).await)?.ok_or(Halt::Dismissed)?;
        self.allowance.within("loading the model", || packed.unpack())?.map_err(damaged)
    }
}

fn damaged(error: StoreError) -> Halt {
    Halt::Internal(error.to_string())
}

pub(super) fn damaged_settings() -> Halt {
    Halt::Internal("the stored settings are not valid".to_owned())
}
