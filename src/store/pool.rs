//! Connections that are used again only if all went well on them.
//!
//! A failover behind a proxy can leave open connections silent while new ones work. sqlx's pool pings
//! each released connection without a deadline, so it loses a slot for good to each silent one. Here
//! every wait for PostgreSQL has a deadline, and one missed deadline closes all connections so far.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use sqlx::any::AnyRow;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;
use tokio_util::sync::{CancellationToken, DropGuard};

use super::driver::{Driver, Target};
use super::statement::{Statement, composed, query};
use super::{Result, StoreError};

const CONNECTION_WAIT: Duration = Duration::from_secs(5);
/// A connection that has lain idle for longer may have been closed. One in steady use is spared the ping.
const PING_AFTER: Duration = Duration::from_millis(100);
/// The deadline of a statement that may remove millions of rows.
const LONG_STATEMENT: Duration = Duration::from_secs(600);

/// What all pools of one database share.
pub(super) struct Source {
    target: Target,
    /// Cancelled and replaced when a connection has gone silent.
    generation: Mutex<CancellationToken>,
}

#[derive(Clone)]
pub(super) struct Pool {
    source: Arc<Source>,
    slots: Arc<Semaphore>,
    idle: Arc<Mutex<Vec<Idle>>>,
    /// Each is cancelled when its statement ends.
    under_way: Arc<Mutex<Vec<CancellationToken>>>,
}

struct Idle {
    driver: Driver,
    generation: CancellationToken,
    since: Instant,
}

/// A connection in use. Dropping it rolls an open transaction back and returns it to its pool.
pub(super) struct Connection {
    pool: Pool,
    /// Absent during a statement, so that one which fails or is given up takes the connection with it.
    driver: Option<Driver>,
    generation: CancellationToken,
    deadline: Option<Duration>,
    in_transaction: bool,
    slot: Arc<OwnedSemaphorePermit>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn unavailable(why: &str) -> StoreError {
    StoreError::Unavailable(why.to_owned())
}

impl Source {
    pub fn new(target: Target) -> Arc<Self> {
        Arc::new(Self { target, generation: Mutex::default() })
    }

    fn abandon(&self, generation: &CancellationToken) {
        let mut current = lock(&self.generation);
        if !generation.is_cancelled() {
            tracing::warn!("a connection to the database has gone silent; replacing all of them");
            std::mem::take(&mut *current).cancel();
        }
    }
}

impl Pool {
    pub fn new(source: &Arc<Source>, size: usize) -> Self {
        Self {
            source: source.clone(),
            slots: Arc::new(Semaphore::new(size)),
            idle: Arc::default(),
            under_way: Arc::default(),
        }
    }

    async fn acquire(&self) -> Result<Connection> {
        let slot = timeout(CONNECTION_WAIT, self.slots.clone().acquire_owned()).await;
        let slot = slot.map_err(|_| unavailable("no connection became free in time"))?;
        let slot = Arc::new(slot.map_err(|_| unavailable("it has been closed"))?);
        let deadline = self.source.target.deadlines().map(|deadlines| deadlines.silence);
        let connection = |driver, generation| Connection {
            pool: self.clone(),
            driver: Some(driver),
            generation,
            deadline,
            in_transaction: false,
            slot: slot.clone(),
        };
        while let Some(Idle { driver, generation, since }) = self.take_idle() {
            let mut connection = connection(driver, generation);
            if deadline.is_none() || since.elapsed() < PING_AFTER || connection.ping().await.is_ok() {
                return Ok(connection);
            }
        }
        let generation = lock(&self.source.generation).clone();
        let connecting = timeout(deadline.unwrap_or(Duration::MAX), self.source.target.connect());
        let Some(Ok(driver)) = generation.run_until_cancelled(connecting).await else {
            return Err(unavailable("it does not answer"));
        };
        Ok(connection(driver?, generation))
    }

    fn take_idle(&self) -> Option<Idle> {
        let mut idle = lock(&self.idle);
        idle.retain(|connection| !connection.generation.is_cancelled());
        idle.pop()
    }

    pub async fn begin(&self) -> Result<Connection> {
        let mut connection = self.acquire().await?;
        let begin = match self.source.target {
            // SQLite does not wait for the lock when a transaction that has read goes on to write.
            Target::Sqlite(_) => "BEGIN IMMEDIATE",
            Target::Postgres { .. } => "BEGIN",
        };
        query(begin).execute(&mut connection).await?;
        connection.in_transaction = true;
        Ok(connection)
    }

    /// Runs a statement that may take minutes, and returns how many rows it changed.
    pub async fn execute_long(&self, statement: Statement) -> Result<u64> {
        let mut transaction = self.begin().await?;
        if let Some(usual) = transaction.deadline {
            let lengthen = format!("SET LOCAL statement_timeout = {}", LONG_STATEMENT.as_millis());
            composed(lengthen).execute(&mut transaction).await?;
            transaction.deadline = Some(LONG_STATEMENT + usual);
        }
        let changed = statement.execute(&mut transaction).await?;
        transaction.commit().await?;
        Ok(changed)
    }

    /// Waits for the statements that are under way now. Those that may take minutes, and all of SQLite's, do not count.
    pub async fn settled(&self) {
        let under_way = lock(&self.under_way).clone();
        for statement in under_way {
            statement.cancelled().await;
        }
    }

    /// Notes a statement as under way until the guard is dropped.
    fn track(&self) -> DropGuard {
        let (mut under_way, statement) = (lock(&self.under_way), CancellationToken::new());
        under_way.retain(|earlier| !earlier.is_cancelled());
        under_way.push(statement.clone());
        statement.drop_guard()
    }

    pub async fn close(&self) {
        self.slots.close();
        while let Some(idle) = self.take_idle() {
            let _ = idle.driver.close().await;
        }
    }
}

impl Connection {
    pub async fn commit(mut self) -> Result<()> {
        self.in_transaction = false;
        query("COMMIT").execute(&mut self).await.map(drop)
    }

    async fn ping(&mut self) -> Result<()> {
        self.run(|mut driver| async { driver.ping().await.map(|()| (driver, ())) }).await
    }

    /// Lends the driver to `work`, which hands it back if all has gone well.
    async fn run<T, Work>(&mut self, work: impl FnOnce(Driver) -> Work) -> Result<T>
    where
        Work: Future<Output = sqlx::Result<(Driver, T)>>,
    {
        let driver = self.driver.take().ok_or_else(|| unavailable("the connection was lost"))?;
        let _tracked =
            self.deadline.is_some_and(|deadline| deadline < LONG_STATEMENT).then(|| self.pool.track());
        let timed = timeout(self.deadline.unwrap_or(Duration::MAX), work(driver));
        let Some(Ok(outcome)) = self.generation.run_until_cancelled(timed).await else {
            self.pool.source.abandon(&self.generation);
            return Err(unavailable("it does not answer"));
        };
        let (driver, value) = outcome?;
        self.driver = Some(driver);
        Ok(value)
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let (Some(driver), generation) = (self.driver.take(), self.generation.clone()) else { return };
        if !self.in_transaction {
            lock(&self.pool.idle).push(Idle { driver, generation, since: Instant::now() });
        } else if let Ok(runtime) = tokio::runtime::Handle::try_current() {
            let (pool, slot, deadline) = (self.pool.clone(), self.slot.clone(), self.deadline);
            // It is put together inside the task, so that a task which never runs cannot return it.
            runtime.spawn(async move {
                let driver = Some(driver);
                let mut connection = Self { pool, driver, generation, deadline, in_transaction: false, slot };
                let _ = query("ROLLBACK").execute(&mut connection).await;
            });
        }
    }
}

/// What a statement runs on: any connection of a pool, or that of a transaction.
pub(super) enum Via<'a> {
    Pool(&'a Pool),
    Transaction(&'a mut Connection),
}

impl<'a> From<&'a Pool> for Via<'a> {
    fn from(pool: &'a Pool) -> Self {
        Self::Pool(pool)
    }
}

impl<'a> From<&'a mut Connection> for Via<'a> {
    fn from(connection: &'a mut Connection) -> Self {
        Self::Transaction(connection)
    }
}

impl Via<'_> {
    async fn run<T, Work>(self, work: impl FnOnce(Driver) -> Work) -> Result<T>
    where
        Work: Future<Output = sqlx::Result<(Driver, T)>>,
    {
        match self {
            Self::Pool(pool) => pool.acquire().await?.run(work).await,
            Self::Transaction(connection) => connection.run(work).await,
        }
    }
}

impl Statement {
    /// Returns how many rows it changed.
    pub async fn execute(self, via: impl Into<Via<'_>>) -> Result<u64> {
        via.into().run(|mut driver| async { driver.execute(self).await.map(|rows| (driver, rows)) }).await
    }

    pub async fn fetch_all(self, via: impl Into<Via<'_>>) -> Result<Vec<AnyRow>> {
        via.into().run(|mut driver| async { driver.fetch_all(self).await.map(|rows| (driver, rows)) }).await
    }

    /// For a statement that gives at most one row.
    pub async fn fetch_optional(self, via: impl Into<Via<'_>>) -> Result<Option<AnyRow>> {
        Ok(self.fetch_all(via).await?.pop())
    }

    pub async fn fetch_one(self, via: impl Into<Via<'_>>) -> Result<AnyRow> {
        Ok(self.fetch_optional(via).await?.ok_or(sqlx::Error::RowNotFound)?)
    }
}
