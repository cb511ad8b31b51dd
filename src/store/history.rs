//! Reading back what a session was told: its runs, its rounds and its model.

use std::collections::HashMap;

use sqlx::Row;
use sqlx::any::AnyRow;
use uuid::Uuid;

use super::packing::{unpack_runs, unpack_words};
use super::record::{corrupt, count, optional_json, timestamp};
use super::statement::{query, signed};
use super::{PackedModel, Result, Store};
use crate::formats::json::WireBursts;
use crate::session::Round;
use crate::time::{Alphabet, InputWord, Reply};

const REPLIES_PER_PAGE: i64 = 64;
const PAGE_BYTES: usize = 1 << 20;
/// Each may have a long counterexample.
const ROUNDS_PER_PAGE: i64 = 16;

/// One run of the system.
pub struct Run {
    pub word: InputWord,
    pub answer: Reply,
    /// False once it has taken part in a contradiction.
    pub trusted: bool,
}

/// Reads a session's runs in the order in which they were stored, a page at a time.
pub struct RunReader {
    store: Store,
    session: Uuid,
    alphabet: Alphabet,
    /// For each distrusted word, the entry before which its runs do not count.
    distrusted: HashMap<InputWord, u64>,
    page: std::vec::IntoIter<AnyRow>,
    page_bytes: usize,
    /// How many replies the next page has, once it has been measured.
    unfetched: i64,
    next_entry: u64,
}

/// One reply of the system, still packed.
pub struct StoredReply {
    number: u64,
    packed: Vec<u8>,
}

/// A round, as a learner needs it for a replay.
pub struct PastRound {
    pub round: u64,
    pub digest: String,
    pub counterexample: Option<InputWord>,
}

impl RunReader {
    /// The size of the page that the next reply is in. A page is small, unless it has only one reply.
    pub async fn page_bytes(&mut self) -> Result<usize> {
        if self.page.len() == 0 && self.unfetched == 0 {
            let sizes = "SELECT CAST(length(packed) AS BIGINT) AS bytes FROM replies
                         WHERE session = $1 AND number >= $2 ORDER BY number LIMIT $3";
            let rows = self.next_rows(sizes, REPLIES_PER_PAGE).await?;
            self.page_bytes = 0;
            for row in rows {
                let bytes = self.page_bytes + count(&row, "bytes")? as usize;
                if bytes > PAGE_BYTES && self.unfetched > 0 {
                    break;
                }
                (self.page_bytes, self.unfetched) = (bytes, self.unfetched + 1);
            }
        }
        Ok(self.page_bytes)
    }

    /// After an error, a further call goes on from the same place.
    pub async fn next_reply(&mut self) -> Result<Option<StoredReply>> {
        self.page_bytes().await?;
        if self.unfetched > 0 {
            let page = "SELECT number, kind, packed FROM replies WHERE session = $1 AND number >= $2
                        ORDER BY number LIMIT $3";
            self.page = self.next_rows(page, self.unfetched).await?.into_iter();
            self.unfetched = 0;
        }
        let Some(row) = self.page.next() else { return Ok(None) };
        let number = count(&row, "number")?;
        self.next_entry = number + 1;
        let has_runs = row.try_get::<&str, _>("kind")? == "runs";
        Ok(Some(StoredReply { number, packed: if has_runs { row.try_get("packed")? } else { Vec::new() } }))
    }

    async fn next_rows(&self, statement: &'static str, rows: i64) -> Result<Vec<AnyRow>> {
        let statement = query(statement).bind(self.session.to_string()).bind(signed(self.next_entry));
        statement.bind(rows).fetch_all(self.store.reads()).await
    }

    /// The reply's runs. Unpacking each is charged to the budget.
    pub fn unpack<'a>(&'a self, reply: &'a mut StoredReply) -> impl Iterator<Item = Result<Run>> {
        let number = reply.number;
        unpack_runs(&mut reply.packed, &self.alphabet).map(move |run| {
            let (word, answer) = run?;
            let trusted = self.distrusted.get(&word).is_none_or(|&until| number > until);
            Ok(Run { word, answer, trusted })
        })
    }

    /// Once all has been read, the number that the next entry is to be written under.
    pub fn next_entry(&self) -> u64 {
        self.next_entry
    }
}

impl Store {
    pub async fn runs(&self, session: Uuid, alphabet: &Alphabet) -> Result<RunReader> {
        let find = "SELECT number, packed FROM replies WHERE session = $1 AND kind = 'distrust'";
        let mut distrusted = HashMap::new();
        for row in query(find).bind(session.to_string()).fetch_all(self.reads()).await? {
            let number = count(&row, "number")?;
            for word in unpack_words(row.try_get("packed")?, alphabet)? {
                let until = distrusted.entry(word).or_insert(number);
                *until = number.max(*until);
            }
        }
        let (store, alphabet) = (self.clone(), alphabet.clone());
        Ok(RunReader {
            store,
            session,
            alphabet,
            distrusted,
            page: Default::default(),
            page_bytes: 0,
            unfetched: 0,
            next_entry: 0,
        })
    }

    /// A few rounds, from the one after `after`.
    pub async fn past_rounds(
        &self,
        session: Uuid,
        after: u64,
        alphabet: &Alphabet,
    ) -> Result<Vec<PastRound>> {
        let page = "SELECT round, digest, counterexample FROM rounds WHERE session = $1 AND round > $2
                    ORDER BY round LIMIT $3";
        let page = query(page).bind(session.to_string()).bind(signed(after)).bind(ROUNDS_PER_PAGE);
        let read = |row: &AnyRow| {
            let counterexample =
                optional_json::<WireBursts>(row, "counterexample")?.map(|word| word.to_word(alphabet));
            Ok(PastRound {
                round: count(row, "round")?,
                digest: row.try_get("digest")?,
                counterexample: counterexample
                    .map(|word| word.ok_or_else(|| corrupt("a counterexample is not valid")))
                    .transpose()?,
            })
        };
        page.fetch_all(self.reads()).await?.iter().map(read).collect()
    }

    /// Up to `limit` rounds, from the one after `after`. Their counterexamples have counts if they were stored so.
    pub async fn rounds(&self, session: Uuid, after: u64, limit: usize) -> Result<Vec<Round>> {
        let page = "SELECT round, queries, locations, proposed_at, counterexample FROM rounds
                    WHERE session = $1 AND round > $2 ORDER BY round LIMIT $3";
        let page = query(page).bind(session.to_string()).bind(signed(after)).bind(signed(limit));
        page.fetch_all(self.reads()).await?.iter().map(read_round).collect()
    }

    pub async fn round(&self, session: Uuid, round: u64) -> Result<Option<(Round, PackedModel)>> {
        let find = "SELECT round, queries, locations, proposed_at, counterexample, hypothesis FROM rounds
                    WHERE session = $1 AND round = $2";
        let row =
            query(find).bind(session.to_string()).bind(signed(round)).fetch_optional(self.reads()).await?;
        row.map(|row| Ok((read_round(&row)?, PackedModel(row.try_get("hypothesis")?)))).transpose()
    }

    /// The result of a session that has converged, or the model that a session verifies.
    pub async fn model(&self, session: Uuid) -> Result<Option<PackedModel>> {
        let find = query("SELECT model FROM models WHERE session = $1").bind(session.to_string());
        find.fetch_optional(self.reads()).await?.map(|row| Ok(PackedModel(row.try_get("model")?))).transpose()
    }
}

fn read_round(row: &AnyRow) -> Result<Round> {
    Ok(Round {
        round: count(row, "round")?,
        queries: count(row, "queries")?,
        locations: count(row, "locations")?,
        proposed_at: timestamp(row.try_get("proposed_at")?)?,
        counterexample: optional_json(row, "counterexample")?.map(WireBursts::respelled),
    })
}
