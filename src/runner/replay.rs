//! What a session has stored, loaded into its learner's history.

use tokio::runtime::Handle;

use super::control::{Control, Halt};
use super::ledger::Ledger;
use super::shared::Shared;
use super::teacher::RemoteTeacher;
use crate::store::{PackedModel, PastRound, Record, Run};

/// The history of either class's learner.
pub(super) trait Replay: Default {
    fn add_run(&mut self, run: Run);
    fn add_round(&mut self, round: PastRound);
}

/// A session that this server has claimed.
pub(super) struct Job<'a> {
    pub shared: &'a Shared,
    pub control: &'a Control,
    pub record: &'a Record,
    pub ledger: &'a mut Ledger,
}

impl<'a> Job<'a> {
    /// Everything that is stored, and a teacher that goes on from there.
    pub fn begin<History: Replay>(self) -> Result<(History, RemoteTeacher<'a>), Halt> {
        let Self { shared, control, record, ledger } = self;
        let (store, alphabet) = (shared.store.for_replays(), &record.settings.alphabet);
        let mut history = History::default();
        Handle::current().block_on(async {
            let mut reader = control.persist(async || store.runs(record.id, alphabet).await).await?;
            while let Some(runs) = control.persist(async || reader.next_reply().await).await? {
                control.check()?;
                runs.into_iter().for_each(|run| history.add_run(run));
            }
            ledger.next_entry = reader.next_entry();
            let rounds = control.persist(async || store.past_rounds(record.id, alphabet).await).await?;
            rounds.into_iter().for_each(|round| history.add_round(round));
            Ok::<_, Halt>(())
        })?;
        Ok((history, RemoteTeacher::new(shared, control, record, ledger)?))
    }

    /// The model that the session is to verify.
    pub fn model(&self) -> Result<PackedModel, Halt> {
        let store = self.shared.store.for_replays();
        let find = self.control.persist(async || store.model(self.record.id).await);
        // It is missing only if the session has been deleted.
        Handle::current().block_on(find)?.ok_or(Halt::Dismissed)
    }
}

pub(super) fn damaged_settings() -> Halt {
    Halt::Internal("the stored settings are not valid".to_owned())
}
