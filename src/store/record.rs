//! A row of `sessions`, and the conversions between columns and values.

use jiff::Timestamp;
use serde::Serialize;
use serde::de::DeserializeOwned;
use sqlx::Row;
use sqlx::any::AnyRow;
use uuid::Uuid;

use super::{Result, StoreError};
use crate::session::{Class, ErrorCode, Session, SessionError, Settings, Standing};

pub(super) const COLUMNS: &str =
    "id, status, epoch, version, created_at, updated_at, started_at, ended_at, progress, result, crashes,
    word_events, COALESCE(general_error, error) AS error, COALESCE(general_settings, settings) AS settings";

/// A session with its secrets.
#[derive(Clone, Debug)]
pub struct Record {
    pub id: Uuid,
    pub settings: Settings,
    pub standing: Standing,
    /// Rises with every change that a reader can see.
    pub version: i64,
    /// How many times in a row its server died while it was computing.
    pub crashes: u64,
    pub(super) epoch: i64,
}

impl Record {
    pub(super) fn read(row: &AnyRow) -> Result<Self> {
        let time = |column| row.try_get::<Option<i64>, _>(column)?.map(timestamp).transpose();
        let standing = Standing {
            status: parsed(row, "status")?,
            created_at: timestamp(row.try_get("created_at")?)?,
            updated_at: timestamp(row.try_get("updated_at")?)?,
            started_at: time("started_at")?,
            ended_at: time("ended_at")?,
            progress: from_json(row.try_get("progress")?)?,
            result: optional_json(row, "result")?,
            error: optional_json(row, "error")?,
        };
        let mut settings: Settings = from_json(row.try_get("settings")?)?;
        let word_events = row.try_get::<Option<i64>, _>("word_events")?;
        settings.limits.word_events = word_events.map(u32::try_from).transpose().map_err(corrupt)?;
        Ok(Self {
            id: parsed(row, "id")?,
            settings,
            standing,
            version: row.try_get("version")?,
            crashes: count(row, "crashes")?,
            epoch: row.try_get("epoch")?,
        })
    }

    /// The session as users see it.
    pub fn shown(self) -> Session {
        Session::new(self.id, self.settings, self.standing)
    }
}

/// The columns `settings`, `general_settings` and `word_events`. Each has only what the release that brought it
/// can read.
pub(super) fn settings_columns(settings: &Settings) -> (String, Option<String>, Option<i64>) {
    let mut settings = settings.clone();
    let word_events = settings.limits.word_events.take().map(i64::from);
    if settings.class == Class::IntegerReset {
        return (to_json(&settings), None, word_events);
    }
    let general = to_json(&settings);
    let mut stand_in = Settings { examples: Vec::new(), ..settings };
    stand_in.testing.words = Some(stand_in.testing.words_or_default());
    stand_in.limits.clocks = None;
    (to_json(&stand_in), Some(general), word_events)
}

/// A general session's error as the first release can read it, which knows fewer codes and words.
pub(super) fn error_stand_in(error: &SessionError) -> String {
    let detail = format!("{}: {}", error.code.as_str(), error.detail);
    to_json(&SessionError::new(ErrorCode::Internal, detail))
}

pub(super) fn corrupt(error: impl ToString) -> StoreError {
    StoreError::Corrupt(error.to_string())
}

pub(super) fn timestamp(millis: i64) -> Result<Timestamp> {
    Timestamp::from_millisecond(millis).map_err(corrupt)
}

pub(super) fn count(row: &AnyRow, column: &str) -> Result<u64> {
    row.try_get::<i64, _>(column)?.try_into().map_err(corrupt)
}

pub(super) fn parsed<T: std::str::FromStr<Err: ToString>>(row: &AnyRow, column: &str) -> Result<T> {
    row.try_get::<&str, _>(column)?.parse().map_err(corrupt)
}

pub(super) fn optional_json<T: DeserializeOwned>(row: &AnyRow, column: &str) -> Result<Option<T>> {
    row.try_get::<Option<&str>, _>(column)?.map(from_json).transpose()
}

/// The error gives only the place: serde would quote the text, which may be a secret.
pub(super) fn from_json<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|error| {
        corrupt(format_args!("no {} at byte {}", std::any::type_name::<T>(), error.column()))
    })
}

pub(super) fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("stored types have only string keys")
}
