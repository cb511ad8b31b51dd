//! Reading a reply's body: up to a cap, decompressed, and known to be whole.

use std::io::{ErrorKind, Read};

use flate2::read::{MultiGzDecoder, ZlibDecoder};
use reqwest::header::{CONTENT_ENCODING, CONTENT_LENGTH, TRANSFER_ENCODING};
use reqwest::{Response, StatusCode};
use serde::de::IgnoredAny;

use super::room::{ReplySize, Room};
use crate::formats::decode_text;

const DECOMPRESSED_AT_ONCE: u64 = 64 * 1024;

/// Why there is no body to read an answer from.
pub(super) enum BodyError {
    Transport(reqwest::Error),
    /// Nothing but the end of the connection marked the body's end, and that came too soon.
    CutOff,
    TooLong,
    NoRoom,
    /// It cannot be decompressed, for this reason.
    Encoding(&'static str),
}

/// The whole body of a reply that should be JSON. `cap` bounds it before and after decompressing.
pub(super) async fn read_json(response: Response, cap: usize, room: Room<'_>) -> Result<Vec<u8>, BodyError> {
    let has_length = response.status() == StatusCode::NO_CONTENT
        || [CONTENT_LENGTH, TRANSFER_ENCODING].iter().any(|name| response.headers().contains_key(name));
    match read_past(response, cap, room).await {
        Ok(body) if body.len() > cap => Err(BodyError::TooLong),
        Ok(body) if !has_length && ends_early(&body) => Err(BodyError::CutOff),
        Err(BodyError::CutOff) if has_length => Err(BodyError::Encoding("its compressed data ends early")),
        outcome => outcome,
    }
}

/// Reads and decompresses the body, stopping as soon as it is longer than `cap` or has no room.
pub(super) async fn read_past(
    mut response: Response,
    cap: usize,
    room: Room<'_>,
) -> Result<Vec<u8>, BodyError> {
    let (mut body, mut size, length) = (Vec::new(), ReplySize::default(), response.content_length());
    while body.len() <= cap
        && let Some(chunk) = response.chunk().await.map_err(BodyError::Transport)?
    {
        let received = body.len() + chunk.len();
        // A declared length counts at once, so that many large replies are not all read halfway.
        let declared =
            length.map(|length| length.min(cap as u64) as usize).filter(|&length| length >= received);
        size.capacity = declared.unwrap_or(received.next_power_of_two());
        size.add(&chunk);
        // A reply that has come whole is kept.
        if !room(size) && length != Some(received as u64) {
            return Err(BodyError::NoRoom);
        }
        body.reserve_exact(size.capacity - body.len());
        body.extend_from_slice(&chunk);
    }
    let encoding = response.headers().get(CONTENT_ENCODING).map(|name| name.as_bytes().to_ascii_lowercase());
    let decoder: Box<dyn Read> = match encoding.as_deref() {
        _ if body.len() > cap => return Ok(body),
        Some(b"gzip" | b"x-gzip") => Box::new(MultiGzDecoder::new(&body[..])),
        Some(b"deflate") => Box::new(ZlibDecoder::new(&body[..])),
        Some(b"br" | b"zstd" | b"compress") => {
            return Err(BodyError::Encoding("its Content-Encoding is neither gzip nor deflate"));
        }
        // Some servers put a character set into this header.
        _ => return Ok(body),
    };
    decompress(decoder.take(cap as u64 + 1), size, room)
}

/// `size` is that of the compressed body, which is still held.
fn decompress(mut decoder: impl Read, mut size: ReplySize, room: Room<'_>) -> Result<Vec<u8>, BodyError> {
    let mut plain = Vec::new();
    loop {
        let start = plain.len();
        let read = decoder.by_ref().take(DECOMPRESSED_AT_ONCE).read_to_end(&mut plain);
        let count = read.map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => BodyError::CutOff,
            _ => BodyError::Encoding("it is not compressed as its Content-Encoding says"),
        })?;
        size.add(&plain[start..]);
        let has_room = room(size);
        if (count as u64) < DECOMPRESSED_AT_ONCE {
            return Ok(plain);
        } else if !has_room {
            return Err(BodyError::NoRoom);
        }
    }
}

fn ends_early(body: &[u8]) -> bool {
    // A cut in the middle of a character leaves no valid text.
    let text = decode_text(body).unwrap_or_else(|_| String::from_utf8_lossy(body));
    serde_json::from_str::<IgnoredAny>(&text).is_err_and(|error| error.is_eof())
}
