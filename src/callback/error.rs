//! The ways in which a call can fail for good.

/// Why a call gave no answer. The text is fit to show to the session's owner.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CallbackError {
    /// The retries ran out, or the address may not be called.
    #[error("{0}")]
    Unreachable(String),
    /// As `Unreachable`, where the last attempt got no complete reply within the timeout.
    #[error("{0}")]
    TimedOut(String),
    /// A reply broke the protocol, or had a status that is not retried.
    #[error("{0}")]
    Invalid(String),
    /// The caller had no memory for the rest of the reply.
    #[error("the reply is too large for the free memory")]
    NoRoom,
}

/// Why a notification has not arrived, and what its receiver asks for.
#[derive(Debug, PartialEq, Eq)]
pub struct Undelivered {
    pub cause: String,
    /// The status was 410, with which a receiver asks for no further attempt.
    pub is_gone: bool,
    pub retry_after: Option<std::time::Duration>,
}
