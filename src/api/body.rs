//! Reading a request's body within limits.

use std::pin::Pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll};
use std::time::Duration;

use axum::body::{Body, BodyDataStream, Bytes, HttpBody};
use axum::extract::Request;
use axum::http::StatusCode;
use axum::http::header::{CONTENT_LENGTH, EXPECT};
use axum::middleware::Next;
use axum::response::Response;
use futures_util::{Stream, StreamExt};
use tokio::sync::OwnedSemaphorePermit;
use tokio::time::timeout;

use super::{AppState, Problem};

/// Past here, a body takes its memory from the budget of large requests.
pub const LARGE_BODY: usize = 2 << 20;
/// A smaller body takes less memory than its connection does.
const TRIFLING_BODY: usize = 16 << 10;
/// A body with all that is made of it takes at most so many times its size, unless it passes [`MOST_PARSED_BYTES`].
const GROWTH: usize = 32;
/// The budgets of all large requests in progress, and of all others, which so never wait behind a large one.
pub const LARGE_REQUESTS_MIB: usize = 1200;
pub const OTHER_REQUESTS_MIB: usize = 200;
/// What is parsed from one body. The rest of its budget is for the body, and for the model that is built.
pub const MOST_PARSED_BYTES: usize = 640 << 20;
const BODY_TIMEOUT: Duration = Duration::from_secs(120);
const LINGER: Duration = Duration::from_secs(10);

/// Put on a route, it lowers the server's limit on a body's size.
#[derive(Clone, Copy)]
pub struct BodyLimit(pub usize);

/// Where a request keeps its share of a budget.
#[derive(Clone, Default)]
pub struct Share(Arc<Mutex<Option<OwnedSemaphorePermit>>>);

tokio::task_local! {
    /// Work that goes on after the client has left keeps a copy, and so keeps the share.
    pub static SHARE: Share;
}

impl Share {
    fn replace(&self, permit: Option<OwnedSemaphorePermit>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = permit;
    }
}

/// Looks after the body for as long as the request lasts.
pub async fn attend(mut request: Request, next: Next) -> Response {
    // A client that expects leave to send has sent nothing if it is refused.
    if !request.body().is_end_stream() && !request.headers().contains_key(EXPECT) {
        request = request.map(|body| Body::from_stream(Lingering(Some(body.into_data_stream()))));
    }
    SHARE.scope(Share::default(), next.run(request)).await
}

/// A body that, if it is dropped unread, is read and discarded for a while. Closing the connection
/// instead would show a client that is still sending a broken pipe, and not the refusal.
struct Lingering(Option<BodyDataStream>);

impl Stream for Lingering {
    type Item = Result<Bytes, axum::Error>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let next = self.0.as_mut().map_or(Poll::Ready(None), |rest| rest.poll_next_unpin(context));
        if matches!(next, Poll::Ready(None | Some(Err(_)))) {
            self.0 = None;
        }
        next
    }
}

impl Drop for Lingering {
    fn drop(&mut self) {
        if let (Some(mut rest), Ok(runtime)) = (self.0.take(), tokio::runtime::Handle::try_current()) {
            runtime.spawn(async move {
                timeout(LINGER, async { while let Some(Ok(_)) = rest.next().await {} }).await
            });
        }
    }
}

pub async fn read(request: Request, state: &AppState) -> Result<Vec<u8>, Problem> {
    let late = |_| {
        Problem::new(StatusCode::REQUEST_TIMEOUT, "too_slow", "the body did not arrive within two minutes")
    };
    timeout(BODY_TIMEOUT, collect(request, state)).await.map_err(late)?
}

async fn collect(request: Request, state: &AppState) -> Result<Vec<u8>, Problem> {
    let limit =
        request.extensions().get().map_or(usize::MAX, |BodyLimit(bytes)| *bytes).min(state.max_body_bytes);
    let too_large = || {
        let detail = format!("the body of this request may have at most {limit} bytes");
        Problem::new(StatusCode::PAYLOAD_TOO_LARGE, "body_too_large", detail)
    };
    let announced =
        request.headers().get(CONTENT_LENGTH).and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    if announced.is_some_and(|length| length > limit as u64) {
        return Err(too_large());
    }
    let (share, expected) =
        (SHARE.try_with(Share::clone).unwrap_or_default(), announced.map_or(limit, |length| length as usize));
    let mut chunks = request.into_body().into_data_stream();
    let mut body = Vec::new();
    while let Some(chunk) = chunks.next().await {
        let chunk = chunk.map_err(|error| Problem::bad_request(format!("the body broke off: {error}")))?;
        if body.len() + chunk.len() > limit {
            return Err(too_large());
        }
        // A share is taken only once so much has come, so that announcing a length holds nothing up.
        let passes = |size: usize| (body.len()..body.len() + chunk.len()).contains(&size);
        if passes(LARGE_BODY) {
            share.replace(None);
            share.replace(Some(
                state
                    .large_requests
                    .take_many((expected.saturating_mul(GROWTH) >> 20).min(LARGE_REQUESTS_MIB))
                    .await?,
            ));
            body.reserve_exact(expected.saturating_sub(body.len()));
        } else if passes(TRIFLING_BODY) {
            share.replace(Some(
                state.other_requests.take_many((expected.min(LARGE_BODY) * GROWTH).div_ceil(1 << 20)).await?,
            ));
        }
        body.extend_from_slice(&chunk);
    }
    Ok(body)
}
