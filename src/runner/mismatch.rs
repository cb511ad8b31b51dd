//! The error of a verification that found a difference.

use super::ending::about;
use crate::formats::json::WireReply;
use crate::learn::general::{Mismatch, Settings};
use crate::session::{ErrorCode, SessionError};
use crate::time::{Wording, describe_inputs};

pub(super) fn differs(mismatch: &Mismatch, round: u64, settings: &Settings) -> SessionError {
    let (Mismatch { word, expected, actual, .. }, alphabet) = (mismatch, &settings.alphabet);
    let wording = Wording { alphabet, unit: settings.unit.as_deref(), sides: ["the model", "the system"] };
    let how =
        wording.first_difference(word, [expected, actual]).map_or(String::new(), |how| format!(": {how}"));
    let detail = format!("the system differs from the model on {}{how}", describe_inputs(word, alphabet));
    SessionError {
        round: Some(round),
        expected: Some(WireReply::new(expected)),
        actual: Some(WireReply::new(actual)),
        ..about(word, ErrorCode::ModelDiffers, detail, alphabet)
    }
}
