//! What a check says.

use serde::Serialize;

use crate::callback::CallbackError;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Grade {
    Ok,
    /// Learning would work, but probably not as its user hopes.
    Warning,
    Failed,
}

#[derive(Debug, Serialize)]
pub struct Finding {
    pub check: &'static str,
    pub grade: Grade,
    pub detail: String,
}

/// The grade and detail of one check, or the call that it could not do without.
pub(super) type Graded = Result<(Grade, String), CallbackError>;
