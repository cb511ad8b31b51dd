//! Replies that are documents: a streamed acceptor, an export, and their validators.

use std::io::{self, BufWriter, Write};
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::http::header::{self, CONTENT_TYPE};
use axum::http::{HeaderMap, HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use flate2::Compression;
use flate2::write::GzEncoder;
use futures_util::{StreamExt, stream};
use tokio::runtime::Handle;
use tokio::sync::{mpsc, oneshot};
use tokio_stream::wrappers::ReceiverStream;

use super::encoding::prefers_gzip;
use super::headers::listed;
use super::{AppState, Problem};
use crate::automata::general::Automaton;
use crate::automata::{Acceptor, Model};
use crate::formats::json::write_acceptor;
use crate::formats::{Format, export, export_narrow};

const CHUNK_BYTES: usize = 64 * 1024;
/// A client that stops reading must not keep its turn for good.
const STALL: Duration = Duration::from_secs(60);

/// Streams the acceptor as it is written, compressed if the request allows. Both happen off the
/// request threads, and no faster than the client reads.
pub async fn acceptor_body(
    state: &AppState,
    request: &HeaderMap,
    acceptor: Acceptor,
) -> Result<Response, Problem> {
    let turn = state.downloads.take().await?;
    let gzip = prefers_gzip(request);
    let (chunks, received) = mpsc::channel(4);
    let (finished, outcome) = oneshot::channel();
    tokio::task::spawn_blocking(move || {
        let _turn = turn;
        let _ = finished.send(write_out(&acceptor, gzip, ChunkSink { chunks, runtime: Handle::current() }));
    });
    // An error breaks the connection, so that a cut document cannot pass for a whole one.
    let ending = async { outcome.await.map_err(io::Error::other).flatten().map(|()| Bytes::new()) };
    let body = Body::from_stream(ReceiverStream::new(received).map(Ok).chain(stream::once(ending)));
    let encoding = gzip.then_some([(header::CONTENT_ENCODING, "gzip")]);
    Ok(([(CONTENT_TYPE, "application/json"), (header::VARY, "accept-encoding")], encoding, body)
        .into_response())
}

fn write_out(acceptor: &Acceptor, gzip: bool, sink: ChunkSink) -> io::Result<()> {
    if !gzip {
        return write_acceptor(acceptor, sink);
    }
    let mut encoder = GzEncoder::new(BufWriter::with_capacity(CHUNK_BYTES, sink), Compression::fast());
    write_acceptor(acceptor, &mut encoder)?;
    encoder.finish()?.flush()
}

struct ChunkSink {
    chunks: mpsc::Sender<Bytes>,
    runtime: Handle,
}

impl Write for ChunkSink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let sent = self.runtime.block_on(self.chunks.send_timeout(Bytes::copy_from_slice(bytes), STALL));
        sent.map(|()| bytes.len()).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The model in a format, with that format's media type. It computes, so call it off the request threads.
pub fn exported(model: &Model, format: Format) -> Result<Response, Problem> {
    Ok(document(export(model, format)?, format))
}

/// As [`exported`], for a model of either class.
pub fn exported_automaton(model: Automaton, format: Format) -> Result<Response, Problem> {
    Ok(document(export_narrow(&model, format, None)?, format))
}

/// A text in a format, with that format's media type.
pub fn document(text: String, format: Format) -> Response {
    // A picture opened by itself is a document of this origin, and must be able to do nothing.
    let policy = (header::CONTENT_SECURITY_POLICY, "default-src 'none'; sandbox");
    ([(CONTENT_TYPE, format.media_type()), policy], text).into_response()
}

/// Names a document that is fixed by what it is made from. Weak, since it may be compressed or not.
pub struct ETag(String);

impl ETag {
    /// The parts must be plain ASCII.
    pub fn new(parts: std::fmt::Arguments<'_>) -> Self {
        Self(format!("\"{parts}-{}\"", env!("CARGO_PKG_VERSION")))
    }

    /// Makes the document only if the client does not have it.
    pub async fn guard(
        self,
        request: &HeaderMap,
        document: impl Future<Output = Result<Response, Problem>>,
    ) -> Result<Response, Problem> {
        let known = listed(request, header::IF_NONE_MATCH)
            .any(|tag| tag == "*" || tag.trim_start_matches("W/") == self.0);
        let mut response = if known { StatusCode::NOT_MODIFIED.into_response() } else { document.await? };
        let headers = response.headers_mut();
        headers.insert(header::ETAG, format!("W/{}", self.0).try_into().map_err(Problem::internal)?);
        headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("private, no-cache"));
        Ok(response)
    }
}
