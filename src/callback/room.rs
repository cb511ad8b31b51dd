//! The memory that a reply takes, and how a caller bounds it.

/// Is told the size of a reply so far, each time that it has grown, and says whether it may grow further.
pub type Room<'a> = &'a (dyn Fn(ReplySize) -> bool + Sync);

/// For callers to whom the protocol's cap is bound enough.
pub const ANY_SIZE: Room<'static> = &|_| true;

/// A connection's buffers grow with a reply, up to about this size.
const BUFFER_BYTES: usize = 1 << 20;
/// About how many copies of a reply's text exist while it is parsed, packed and written to the database.
const COPIES: usize = 6;
/// What a JSON value such as a delay or an output may take once it is parsed, beside its text.
const VALUE_BYTES: usize = 128;

/// The size of a reply's body, or of its start.
#[derive(Clone, Copy, Debug, Default)]
pub struct ReplySize {
    bytes: usize,
    /// What has been set aside for the body.
    pub(super) capacity: usize,
    /// Nearly every value is followed by one.
    commas: usize,
}

impl ReplySize {
    pub(super) fn add(&mut self, part: &[u8]) {
        self.bytes += part.len();
        self.commas += part.iter().filter(|&&byte| byte == b',').count();
    }

    /// The memory that the body takes until it is parsed.
    pub fn waiting_bytes(self) -> usize {
        let body = self.bytes.max(self.capacity);
        body + body.min(BUFFER_BYTES)
    }

    /// The most further memory that it takes to parse the body and to store its answers.
    pub fn parsing_bytes(self) -> usize {
        COPIES * self.bytes + VALUE_BYTES * self.commas
    }
}
