//! Opening a database and bringing its schema up to date.

use std::fs::{File, OpenOptions, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use sqlx::any::{AnyConnectOptions, AnyPoolOptions};
use sqlx::migrate::{MigrateError, Migrator};
use sqlx::{AnyConnection, AnyPool, AssertSqlSafe, ConnectOptions, Connection};
use url::Url;

use super::{Backend, Database, Store, journal};

static SQLITE_MIGRATIONS: Migrator = sqlx::migrate!("migrations/sqlite");
static POSTGRES_MIGRATIONS: Migrator = sqlx::migrate!("migrations/postgres");

const CONNECTION_WAIT: Duration = Duration::from_secs(5);
const READ_CONNECTIONS: u32 = 5;
const REPLAY_CONNECTIONS: u32 = 2;

/// Why a database cannot be used. No message repeats its URL, which may hold a password.
#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error("the database must be sqlite://FILE or postgres://USER:PASSWORD@HOST/NAME")]
    Location,
    #[error("a database in memory would lose its answers; name a file, as in sqlite://ticklearn.db")]
    InMemory,
    #[error("cannot open {}: {source}", path.display())]
    File { path: PathBuf, source: io::Error },
    #[error("cannot open the database: {0}")]
    Connect(#[from] sqlx::Error),
    #[error("cannot open the database: it did not answer in time")]
    Silent,
    #[error("the database was last used by a newer ticklearn (schema {0}); upgrade this one")]
    Newer(i64),
    #[error("cannot bring the database's schema up to date: {0}")]
    Migrate(MigrateError),
}

impl From<MigrateError> for OpenError {
    fn from(error: MigrateError) -> Self {
        match error {
            MigrateError::VersionMissing(version) => Self::Newer(version),
            error => Self::Migrate(error),
        }
    }
}

impl Store {
    /// A SQLite file is created if it is missing. `lease` bounds how long PostgreSQL lets a frozen
    /// server keep its locks.
    pub async fn open(location: &str, lease: Duration) -> Result<Self, OpenError> {
        sqlx::any::install_default_drivers();
        let database = Arc::new(match location.split_once(':') {
            Some(("sqlite", rest)) => open_sqlite(&sqlite_path(rest)?).await?,
            Some(("postgres" | "postgresql", _)) => open_postgres(location, lease).await?,
            _ => return Err(OpenError::Location),
        });
        Ok(Self { journal: journal::start(database.clone()), reads: database.reads.clone(), database })
    }
}

fn sqlite_path(rest: &str) -> Result<PathBuf, OpenError> {
    let rest = rest.strip_prefix("//").unwrap_or(rest);
    let (path, query) = rest.split_once('?').unwrap_or((rest, ""));
    if path == ":memory:" || query.contains("mode=memory") {
        return Err(OpenError::InMemory);
    }
    std::path::absolute(path).map_err(|_| OpenError::Location)
}

async fn open_sqlite(path: &Path) -> Result<Database, OpenError> {
    let file_error = |source| OpenError::File { path: path.to_owned(), source };
    create_private(path).map_err(file_error)?;
    let real_path = path.canonicalize().map_err(file_error)?;
    let (presence, alone) = tokio::task::spawn_blocking(move || announce_presence(real_path))
        .await
        .map_err(io::Error::other)
        .flatten()
        .map_err(file_error)?;

    let file_url = Url::from_file_path(path).map_err(|()| OpenError::Location)?;
    let options = connect_options(&format!("sqlite://{}", file_url.path()))?;
    // FULL makes a commit survive a power cut too, and not only a crash of this process.
    let setup = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 67108864";
    let mut first = connect(&options).await?;
    sqlx::raw_sql(setup).execute(&mut first).await?;
    SQLITE_MIGRATIONS.run_direct(None, &mut first, false).await?;
    if alone {
        // Whoever held these leases is gone, so their sessions need not wait for them to run out.
        sqlx::query("DELETE FROM replicas").execute(&mut first).await?;
        presence.unlock().and_then(|()| presence.lock_shared()).map_err(file_error)?;
    }
    first.close().await?;

    let pool = |size| pool(AnyPoolOptions::new().test_before_acquire(false), size, &options, setup);
    Ok(Database {
        backend: Backend::Sqlite,
        reads: pool(READ_CONNECTIONS),
        replays: pool(REPLAY_CONNECTIONS),
        writes: pool(1),
        last_failed_write: Default::default(),
        _presence: Some(presence),
    })
}

/// The file will hold users' secrets. An existing one is not opened, since closing any descriptor of
/// it would drop the locks that SQLite holds in this process.
fn create_private(path: &Path) -> io::Result<()> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    match options.write(true).create_new(true).open(path) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error),
        _ if path.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        _ => Ok(()),
    }
}

/// Locks a file beside the database: exclusively, and says so, if no other server has it.
fn announce_presence(database: PathBuf) -> io::Result<(File, bool)> {
    let mut path = database.into_os_string();
    path.push("-lock");
    let file = OpenOptions::new().read(true).write(true).create(true).truncate(false).open(path)?;
    match file.try_lock() {
        Ok(()) => Ok((file, true)),
        Err(TryLockError::WouldBlock) => file.lock_shared().map(|()| (file, false)),
        Err(TryLockError::Error(error)) => Err(error),
    }
}

async fn open_postgres(url: &str, lease: Duration) -> Result<Database, OpenError> {
    let options = connect_options(url)?;
    let setup = format!("SET idle_in_transaction_session_timeout = {}", lease.as_millis());
    let mut first = connect(&options).await?;
    POSTGRES_MIGRATIONS.run_direct(None, &mut first, false).await?;
    first.close().await?;
    Ok(Database {
        backend: Backend::Postgres,
        reads: pool(pinging_when_idle(), READ_CONNECTIONS, &options, &setup),
        replays: pool(pinging_when_idle(), REPLAY_CONNECTIONS, &options, &setup),
        writes: pool(pinging_when_idle(), 3, &options, &setup),
        last_failed_write: Default::default(),
        _presence: None,
    })
}

/// A connection that has lain idle may have been dropped. One in steady use is spared the round trip.
fn pinging_when_idle() -> AnyPoolOptions {
    AnyPoolOptions::new().test_before_acquire(false).before_acquire(|connection, about| {
        Box::pin(async move {
            if about.idle_for > Duration::from_millis(100) {
                connection.ping().await?;
            }
            Ok(true)
        })
    })
}

fn connect_options(url: &str) -> Result<AnyConnectOptions, OpenError> {
    let options: AnyConnectOptions = url.parse().map_err(|_| OpenError::Location)?;
    Ok(options.disable_statement_logging())
}

/// Unlike a pool, which keeps trying, this reports why a connection failed.
async fn connect(options: &AnyConnectOptions) -> Result<AnyConnection, OpenError> {
    let connecting = tokio::time::timeout(Duration::from_secs(30), options.connect());
    Ok(connecting.await.map_err(|_| OpenError::Silent)??)
}

fn pool(pool: AnyPoolOptions, size: u32, options: &AnyConnectOptions, setup: &str) -> AnyPool {
    let setup: Arc<str> = setup.into();
    pool.max_connections(size)
        .acquire_timeout(CONNECTION_WAIT)
        .after_connect(move |connection, _| {
            let setup = AssertSqlSafe(setup.clone());
            Box::pin(async move { sqlx::Executor::execute(connection, sqlx::raw_sql(setup)).await.map(drop) })
        })
        .connect_lazy_with(options.clone())
}
