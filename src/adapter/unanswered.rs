//! Why a query gets no answer.

pub(super) enum Unanswered {
    /// The query is at fault.
    Query(String),
    /// A word seems to be too much for the system, which may still answer a smaller one.
    TooLarge(String),
    /// The system is at fault.
    System(String),
}
