//! An empty database: a SQLite file, or one on the PostgreSQL server that `TICKLEARN_TEST_POSTGRES` names.

use std::path::Path;

use sqlx::{AnyConnection, AssertSqlSafe, Connection};
use tempfile::TempDir;

pub struct Database {
    pub url: String,
    folder: TempDir,
}

impl Database {
    /// On the back end that the suite is run for.
    pub async fn fresh() -> Self {
        if std::env::var_os("TICKLEARN_TEST_POSTGRES").is_some() {
            Self::postgres().await
        } else {
            Self::sqlite()
        }
    }

    pub fn sqlite() -> Self {
        // Not the system's folder for temporary files, which may be in memory and have no flush to wait for.
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        Self { url: format!("sqlite://{}", folder.path().join("test.db").display()), folder }
    }

    pub async fn postgres() -> Self {
        Self::postgres_with("").await
    }

    /// `options` follow the name in `CREATE DATABASE`.
    pub async fn postgres_with(options: &str) -> Self {
        let server =
            std::env::var("TICKLEARN_TEST_POSTGRES").expect("this needs PostgreSQL: run .ci/postgres");
        let name = format!("test_{}", uuid::Uuid::new_v4().simple());
        let mut connection = connect(&server).await;
        sqlx::raw_sql(AssertSqlSafe(format!("CREATE DATABASE {name} {options}")))
            .execute(&mut connection)
            .await
            .unwrap();
        let mut url: url::Url = server.parse().unwrap();
        url.set_path(&name);
        Self { url: url.into(), ..Self::sqlite() }
    }

    /// The same PostgreSQL database, reached at another port of loopback and with this query.
    pub fn via(&self, port: Option<u16>, query: &str) -> Self {
        let mut url: url::Url = self.url.parse().unwrap();
        url.set_port(port.or(url.port())).unwrap();
        url.set_query(Some(query));
        Self { url: url.into(), ..Self::sqlite() }
    }

    /// Of a PostgreSQL database.
    pub fn port(&self) -> u16 {
        self.url.parse::<url::Url>().unwrap().port().unwrap()
    }

    /// Of a PostgreSQL database.
    pub fn name(&self) -> &str {
        self.url.rsplit('/').next().unwrap()
    }

    pub async fn execute(&self, statements: &str) {
        sqlx::raw_sql(AssertSqlSafe(statements)).execute(&mut self.connect().await).await.unwrap();
    }

    pub fn is_sqlite(&self) -> bool {
        self.url.starts_with("sqlite")
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub async fn connect(&self) -> AnyConnection {
        connect(&self.url).await
    }

    pub async fn count(&self, rows: &str) -> i64 {
        let count = sqlx::query_scalar(AssertSqlSafe(format!("SELECT COUNT(*) FROM {rows}")));
        count.fetch_one(&mut self.connect().await).await.unwrap()
    }
}

async fn connect(url: &str) -> AnyConnection {
    sqlx::any::install_default_drivers();
    AnyConnection::connect(url).await.unwrap()
}
