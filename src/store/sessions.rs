//! What users do to sessions. Whatever takes an `owner` sees only that owner's.

use std::time::Duration;

use sqlx::Row;
use uuid::Uuid;

use super::database::{Backend, Transaction};
use super::record::{COLUMNS, count, parsed, settings_columns, to_json};
use super::statement::{composed, millis, now, query, signed};
use super::{PackedModel, Record, Result, Store, outbox};
use crate::session::{Progress, Settings, Status};

/// Makes a create safe to repeat.
pub struct Idempotency {
    pub key: String,
    /// Of the request, to notice a key that is used for another.
    pub digest: String,
}

/// The outcome of putting a session in the queue.
pub enum Created {
    New(Record),
    /// The same key and request made this one earlier.
    Replayed(Record),
    /// The key was used for another request.
    KeyReused,
    /// The owner has as many unfinished sessions as allowed.
    OverQuota,
}

/// Which sessions to list.
pub struct Filter<'a> {
    pub status: Option<Status>,
    /// Part of the name, in any case. An unnamed session goes by "Session" and the last 8 characters of its id.
    pub search: Option<&'a str>,
    /// Only those older than this one.
    pub before: Option<Uuid>,
    pub limit: usize,
}

/// Enough of a session to tell that it has changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pulse {
    pub version: i64,
    pub status: Status,
}

impl Store {
    /// `model` is the one that the session is to verify.
    pub async fn create(
        &self,
        owner: &str,
        settings: &Settings,
        model: Option<&PackedModel>,
        idempotency: Option<&Idempotency>,
        quota: u64,
    ) -> Result<Created> {
        let mut transaction = self.begin_for(owner).await?;
        if let Some(Idempotency { key, digest }) = idempotency {
            let find = format!(
                "SELECT request_digest, {COLUMNS} FROM sessions WHERE owner = $1 AND idempotency_key = $2"
            );
            if let Some(row) = composed(find).bind(owner).bind(key).fetch_optional(&mut transaction).await? {
                let same = row.try_get::<&str, _>("request_digest")? == digest;
                return Ok(if same { Created::Replayed(Record::read(&row)?) } else { Created::KeyReused });
            }
        }
        if unfinished(&mut transaction, owner).await? >= quota {
            return Ok(Created::OverQuota);
        }
        let insert = format!(
            "INSERT INTO sessions (id, owner, status, created_at, updated_at, label, idempotency_key,
                 request_digest, progress, settings, general_settings, word_events)
             VALUES ($1, $2, 'queued', $3, $3, $4, $5, $6, $7, $8, $9, $10) RETURNING {COLUMNS}"
        );
        let id = Uuid::now_v7().to_string();
        let (settings_json, general_json, word_events) = settings_columns(settings);
        let row = composed(insert)
            .bind(&id)
            .bind(owner)
            .bind(now())
            .bind(settings.name.as_deref().unwrap_or_default().to_lowercase())
            .bind(idempotency.map(|given| given.key.clone()))
            .bind(idempotency.map(|given| given.digest.clone()))
            .bind(to_json(&Progress::default()))
            .bind(settings_json)
            .bind(general_json)
            .bind(word_events)
            .fetch_one(&mut transaction)
            .await?;
        if let Some(model) = model {
            let insert = query("INSERT INTO models (session, model) VALUES ($1, $2)");
            insert.bind(&id).bind(model.bytes()).execute(&mut transaction).await?;
        }
        transaction.commit().await?;
        Ok(Created::New(Record::read(&row)?))
    }

    pub async fn get(&self, owner: &str, id: Uuid) -> Result<Option<Record>> {
        let find = composed(format!("SELECT {COLUMNS} FROM sessions WHERE id = $1 AND owner = $2"));
        let row = find.bind(id.to_string()).bind(owner).fetch_optional(self.reads()).await?;
        row.as_ref().map(Record::read).transpose()
    }

    /// Newest first.
    pub async fn list(&self, owner: &str, filter: &Filter<'_>) -> Result<Vec<Record>> {
        let mut conditions = String::new();
        let mut values = Vec::new();
        let mut require = |before: &str, value: Option<String>, after: &str| {
            if let Some(value) = value {
                values.push(value);
                conditions += &format!(" AND {before} ${}{after}", values.len() + 2);
            }
        };
        require("status =", filter.status.map(|status| status.to_string()), "");
        require("id <", filter.before.map(|id| id.to_string()), "");
        let shown_name = "COALESCE(NULLIF(TRIM(label), ''), 'session ' || SUBSTR(id, 29)) LIKE";
        require(shown_name, filter.search.map(containing), " ESCAPE '!'");
        let list =
            format!("SELECT {COLUMNS} FROM sessions WHERE owner = $1{conditions} ORDER BY id DESC LIMIT $2");
        let list = composed(list).bind(owner).bind(signed(filter.limit));
        let rows =
            values.into_iter().fold(list, |list, value| list.bind(value)).fetch_all(self.reads()).await?;
        rows.iter().map(Record::read).collect()
    }

    /// Cancels the session if it is unfinished, and then returns it.
    ///
    /// The epoch stays, so a reply that has already arrived is still stored.
    pub async fn cancel(&self, owner: &str, id: Uuid) -> Result<Option<Record>> {
        let mut transaction = self.writes().begin().await?;
        let cancel = format!(
            "UPDATE sessions SET status = 'cancelled', holder = NULL, version = version + 1, updated_at = $3, ended_at = $3
             WHERE id = $1 AND owner = $2 AND status IN ('queued', 'running') RETURNING {COLUMNS}"
        );
        let cancel = composed(cancel).bind(id.to_string()).bind(owner).bind(now());
        let Some(row) = cancel.fetch_optional(&mut transaction).await? else { return Ok(None) };
        let record = Record::read(&row)?;
        outbox::enqueue(&mut transaction, &record).await?;
        transaction.commit().await?;
        Ok(Some(record))
    }

    /// Queues a failed or cancelled session again, unless someone has done so since `ended` was read.
    pub async fn resume(
        &self,
        owner: &str,
        ended: &Record,
        settings: &Settings,
        quota: u64,
    ) -> Result<Option<Created>> {
        let mut transaction = self.begin_for(owner).await?;
        if unfinished(&mut transaction, owner).await? >= quota {
            return Ok(Some(Created::OverQuota));
        }
        let resume = format!(
            "UPDATE sessions SET status = 'queued', epoch = epoch + 1, general_epoch = epoch + 1,
                 version = version + 1, updated_at = $3, ended_at = NULL, error = NULL, general_error = NULL,
                 settings = $4, general_settings = $5, word_events = $6,
                 word_events_epoch = epoch + 1, crashes = 0
             WHERE id = $1 AND epoch = $2 AND status IN ('failed', 'cancelled') RETURNING {COLUMNS}"
        );
        let (settings_json, general_json, word_events) = settings_columns(settings);
        let resume = composed(resume).bind(ended.id.to_string()).bind(ended.epoch).bind(now());
        let resume = resume.bind(settings_json).bind(general_json).bind(word_events);
        let Some(row) = resume.fetch_optional(&mut transaction).await? else { return Ok(None) };
        // A counterexample that proved false is taken back, so that the round is checked afresh.
        if let Some(round) = ended.standing.error.as_ref().and_then(|error| error.round) {
            query("UPDATE rounds SET counterexample = NULL WHERE session = $1 AND round = $2")
                .bind(ended.id.to_string())
                .bind(signed(round))
                .execute(&mut transaction)
                .await?;
        }
        transaction.commit().await?;
        Ok(Some(Created::New(Record::read(&row)?)))
    }

    /// Removes a session with all its data, and says whether there was one.
    pub async fn delete(&self, owner: &str, id: Uuid) -> Result<bool> {
        let delete =
            query("DELETE FROM sessions WHERE id = $1 AND owner = $2").bind(id.to_string()).bind(owner);
        Ok(self.writes().execute_long(delete).await? > 0)
    }

    /// Removes a few sessions that ended longer than `age` ago and owe no notification; returns how many.
    pub async fn expire(&self, age: Duration) -> Result<u64> {
        let expire = format!(
            "WITH old AS MATERIALIZED (
                 SELECT id FROM sessions
                 WHERE ended_at < $1 AND NOT EXISTS (SELECT 1 FROM notifications WHERE session = sessions.id)
                 LIMIT 20 {}
             )
             DELETE FROM sessions WHERE id IN (SELECT id FROM old)",
            self.database.backend.skip_locked()
        );
        let expire = composed(expire).bind(now().saturating_sub(millis(age)));
        self.writes().execute_long(expire).await
    }

    /// How many sessions have this status, whoever owns them.
    pub async fn count(&self, status: Status) -> Result<u64> {
        let total =
            query("SELECT COUNT(*) AS total FROM sessions WHERE status = $1").bind(status.to_string());
        count(&total.fetch_one(self.reads()).await?, "total")
    }

    /// The pulse of each of these sessions that exists.
    pub async fn pulses(&self, ids: &[Uuid]) -> Result<Vec<(Uuid, Pulse)>> {
        let mut pulses = Vec::with_capacity(ids.len());
        for ids in ids.chunks(256) {
            // Padding keeps the number of distinct statements, which are cached, small.
            let slots = ids.len().next_power_of_two();
            let places: Vec<_> = (1..=slots).map(|place| format!("${place}")).collect();
            let find = composed(format!(
                "SELECT id, version, status FROM sessions WHERE id IN ({})",
                places.join(",")
            ));
            let find = ids.iter().cycle().take(slots).fold(find, |find, id| find.bind(id.to_string()));
            for row in find.fetch_all(self.reads()).await? {
                let pulse = Pulse { version: row.try_get("version")?, status: parsed(&row, "status")? };
                pulses.push((parsed(&row, "id")?, pulse));
            }
        }
        Ok(pulses)
    }

    /// A transaction that excludes others of the same owner, which makes quotas and keys exact.
    async fn begin_for(&self, owner: &str) -> Result<Transaction> {
        let mut transaction = self.writes().begin().await?;
        if self.database.backend == Backend::Postgres {
            let lock = query("SELECT 1 FROM pg_advisory_xact_lock(hashtextextended($1, 0))");
            lock.bind(owner).execute(&mut transaction).await?;
        }
        Ok(transaction)
    }
}

async fn unfinished(transaction: &mut Transaction, owner: &str) -> Result<u64> {
    let total = "SELECT COUNT(*) AS total FROM sessions WHERE owner = $1 AND status IN ('queued', 'running')";
    count(&query(total).bind(owner).fetch_one(transaction).await?, "total")
}

/// A `LIKE` pattern in which the text stands only for itself.
fn containing(text: &str) -> String {
    let literal = text.to_lowercase().replace('!', "!!").replace('%', "!%").replace('_', "!_");
    format!("%{literal}%")
}
