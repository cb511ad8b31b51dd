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

#[derive(Default)]
pub(super) struct Findings(pub Vec<Finding>);

impl Findings {
    pub fn record(&mut self, check: &'static str, graded: Graded) -> Grade {
        let (grade, detail) = graded.unwrap_or_else(|error| (Grade::Failed, error.to_string()));
        self.0.push(Finding { check, grade, detail });
        grade
    }

    /// Records a check, and says whether those that rely on it can follow.
    pub fn passes(&mut self, check: &'static str, graded: Graded) -> bool {
        self.record(check, graded) != Grade::Failed
    }
}
