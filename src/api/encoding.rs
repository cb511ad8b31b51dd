//! Whether a reply is compressed.

use axum::extract::Request;
use axum::http::header::{ACCEPT_ENCODING, VARY};
use axum::http::{HeaderMap, HeaderValue, StatusCode};
use axum::middleware::Next;
use axum::response::Response;

use super::headers::listed;

/// Leaves the layers inside one choice, gzip or nothing. A request that accepts neither gets a plain
/// reply: the compressing layer would refuse it only after the route has done its work.
pub async fn negotiate(mut request: Request, next: Next) -> Response {
    if prefers_gzip(request.headers()) {
        request.headers_mut().insert(ACCEPT_ENCODING, HeaderValue::from_static("gzip"));
    } else {
        request.headers_mut().remove(ACCEPT_ENCODING);
    }
    let mut response = next.run(request).await;
    // A cache replaces the stored reply's headers with those of a 304.
    let says_so = listed(response.headers(), VARY).any(|name| name.eq_ignore_ascii_case("accept-encoding"));
    if !says_so && (response.status() == StatusCode::NOT_MODIFIED || response.headers().contains_key("etag"))
    {
        response.headers_mut().append(VARY, HeaderValue::from_static("accept-encoding"));
    }
    response
}

pub fn prefers_gzip(request: &HeaderMap) -> bool {
    let weight = |wanted: &str| {
        listed(request, ACCEPT_ENCODING).find_map(|entry| {
            let (coding, weight) = entry.split_once(';').unwrap_or((entry, "q=1"));
            let weight = weight.split_once('=')?.1.trim().parse::<f32>().ok();
            weight.filter(|_| coding.trim().eq_ignore_ascii_case(wanted))
        })
    };
    let gzip = weight("gzip").or_else(|| weight("x-gzip")).or_else(|| weight("*")).unwrap_or(0.0);
    gzip > 0.0 && gzip >= weight("identity").unwrap_or(0.0)
}
