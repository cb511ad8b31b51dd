//! How a session ends.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::formats::json::{WireInputWord, WireReply, WireWitness};
use crate::learn::{self, general};

/// What a session that has converged found.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct SessionResult {
    /// If the model is equivalent to a well-known policy, such as a token bucket, that policy in plain words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub policy: Option<String>,
    /// The `k` that was given, or else the least that fits. In a general session, the largest constant.
    pub k: u32,
    pub evidence: Evidence,
    /// A hash of the model. Models with equal fingerprints behave alike. With integer resets, models that
    /// behave alike also have equal fingerprints.
    pub fingerprint: String,
    /// The number of locations in the model.
    pub locations: u64,
    /// The number of transitions in the model.
    pub transitions: u64,
    // The defaults are for the results of the first release.
    /// The number of clocks in the model.
    #[serde(default = "one_clock")]
    #[schema(required)]
    pub clocks: u32,
    /// Whether the model has integer resets, and so a canonical acceptor.
    #[serde(default = "has_acceptor")]
    #[schema(required)]
    pub acceptor: bool,
    /// What the tests covered, if the evidence is `tested`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coverage: Option<Coverage>,
    /// What to know before relying on the model.
    pub warnings: Vec<String>,
}

fn one_clock() -> u32 {
    1
}

fn has_acceptor() -> bool {
    true
}

/// Why the model is believed: `confirmed` by the equivalence callback, or `tested` by the service.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Evidence {
    Confirmed,
    Tested,
}

/// What the last round of testing covered.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
pub struct Coverage {
    /// What was searched and why testing stopped, in plain words.
    pub summary: Option<String>,
    /// The number of test words that the model passed.
    pub words: u64,
    /// The tests tried every clock value up to this many time units.
    pub horizon: u32,
    /// The number of cases that the tests aim to try. With integer resets, a case is a location, a letter and a
    /// clock value up to the horizon. In a general session, it is a transition, a letter that a location
    /// ignores, or one side of a guard's boundary.
    pub points: u64,
    /// How many of the `points` were tried.
    pub points_tried: u64,
    /// Beyond the horizon, the tests tried a few growing delays, up to this many time units.
    pub sparse_horizon: Option<u32>,
    /// With integer resets, the combinations of a location, a letter and one of those delays.
    #[serde(default)]
    pub sparse_points: u64,
    /// How many of the `sparse_points` were tried.
    #[serde(default)]
    pub sparse_points_tried: u64,
    /// With integer resets, the number of test words that had a delay which is not a multiple of half a unit.
    pub off_grid: u64,
    /// The number of earlier words that were asked again, and got the same answer.
    pub spot_checks: u64,
    /// The value of `testing.extra_states`, if the complete mode ran. No system with at most that many more
    /// states than the model can differ from it.
    pub extra_states: Option<u32>,
}

impl From<&learn::Coverage> for Coverage {
    fn from(coverage: &learn::Coverage) -> Self {
        Self {
            summary: Some(coverage.to_string()),
            words: coverage.words,
            horizon: coverage.horizon,
            points: coverage.points,
            points_tried: coverage.points_tried,
            sparse_horizon: coverage.sparse_horizon,
            sparse_points: coverage.sparse_points,
            sparse_points_tried: coverage.sparse_points_tried,
            off_grid: coverage.off_grid,
            spot_checks: coverage.spot_checks,
            extra_states: coverage.extra_states,
        }
    }
}

impl From<&general::Coverage> for Coverage {
    fn from(coverage: &general::Coverage) -> Self {
        Self {
            summary: Some(coverage.to_string()),
            words: coverage.words,
            horizon: coverage.close_horizon,
            points: coverage.points,
            points_tried: coverage.points_tried,
            sparse_horizon: Some(coverage.horizon),
            spot_checks: coverage.spot_checks,
            ..Self::default()
        }
    }
}

/// Why a session failed.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct SessionError {
    pub code: ErrorCode,
    /// What happened and what can be done, in plain words.
    pub detail: String,
    /// With `k_too_small` and `not_integer_reset`, two words that show why no such model fits the system.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<WireWitness>,
    /// With `nondeterministic`, `false_counterexample`, `unit_too_large` and `model_differs`, the word
    /// in question.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub word: Option<WireInputWord>,
    /// With `false_counterexample` and `model_differs`, the round in which `word` was the counterexample.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub round: Option<u64>,
    /// With `model_differs`, the model's answer to `word`, in the form of a callback's answer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expected: Option<WireReply>,
    /// With `model_differs`, the system's answer to `word`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub actual: Option<WireReply>,
    /// Present if no model with integer resets fits, whatever its K. Resume with the class `general`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub no_k_fits: bool,
    /// Present with `limit_reached` if the system counts further than a model without counters can. Resume with
    /// `counters`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub large_count: bool,
}

impl SessionError {
    pub fn new(code: ErrorCode, detail: String) -> Self {
        Self {
            code,
            detail,
            witness: None,
            word: None,
            round: None,
            expected: None,
            actual: None,
            no_k_fits: false,
            large_count: false,
        }
    }
}

/// The kind of a session's failure. `internal` is a fault of the service itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ErrorCode {
    CallbackUnreachable,
    CallbackInvalid,
    Nondeterministic,
    FalseCounterexample,
    KTooSmall,
    NotIntegerReset,
    UnitTooLarge,
    ModelDiffers,
    LimitReached,
    Internal,
}

impl ErrorCode {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::CallbackUnreachable => "callback_unreachable",
            Self::CallbackInvalid => "callback_invalid",
            Self::Nondeterministic => "nondeterministic",
            Self::FalseCounterexample => "false_counterexample",
            Self::KTooSmall => "k_too_small",
            Self::NotIntegerReset => "not_integer_reset",
            Self::UnitTooLarge => "unit_too_large",
            Self::ModelDiffers => "model_differs",
            Self::LimitReached => "limit_reached",
            Self::Internal => "internal",
        }
    }
}
