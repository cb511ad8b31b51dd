//! The error of a verification that found a difference.

use super::ending::about;
use crate::formats::json::WireReply;
use crate::learn::general::Mismatch;
use crate::session::{ErrorCode, SessionError};
use crate::time::{Alphabet, describe_inputs};

pub(super) fn differs(mismatch: &Mismatch, round: u64, alphabet: &Alphabet) -> SessionError {
    let Mismatch { word, expected, actual, .. } = mismatch;
    let detail = format!(
        "the system differs from the model on {}: the model's answer is {expected}, and the system's is {actual}",
        describe_inputs(word, alphabet)
    );
    SessionError {
        round: Some(round),
        expected: Some(WireReply::new(expected)),
        actual: Some(WireReply::new(actual)),
        ..about(word, ErrorCode::ModelDiffers, detail, alphabet)
    }
}
