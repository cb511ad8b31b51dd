//! Why an open database could not be read or written.

#[derive(Clone, Debug, thiserror::Error)]
pub enum StoreError {
    /// Trying again later may help.
    #[error("the database is unavailable: {0}")]
    Unavailable(String),
    #[error("the database holds a record that cannot be read: {0}")]
    Corrupt(String),
}

pub type Result<T> = std::result::Result<T, StoreError>;

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        match error {
            sqlx::Error::Database(error) => Self::Unavailable(error.message().to_owned()),
            sqlx::Error::ColumnDecode { .. } | sqlx::Error::Decode(_) => Self::Corrupt(error.to_string()),
            error => Self::Unavailable(error.to_string()),
        }
    }
}
