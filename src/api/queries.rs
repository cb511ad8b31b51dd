//! Every run of a session's system, as a stream of lines.

use axum::body::Body;
use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use futures_util::stream;
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::access::Owner;
use super::extract::SessionId;
use super::{AppState, Problem};
use crate::formats::json::{WireInputWord, WireReply};
use crate::store::{Run, StoreError};
use crate::time::{Alphabet, Reply};

pub fn routes() -> OpenApiRouter<AppState> {
    OpenApiRouter::new().routes(routes!(list_queries))
}

/// One run of the system: a line of `/queries`.
#[derive(Serialize, ToSchema)]
pub struct AnsweredQuery {
    word: WireInputWord,
    /// Whether the whole word was accepted. With outputs, it is a list with one entry for each event.
    answer: WireReply,
    /// The verdict after each event, where the system gave them.
    #[serde(skip_serializing_if = "Option::is_none")]
    verdicts: Option<Vec<bool>>,
    /// Present if the run took part in a contradiction, and is no longer used.
    #[serde(skip_serializing_if = "Option::is_none")]
    discarded: Option<bool>,
}

/// List every word asked, with its answer
///
/// Each line is one `AnsweredQuery`, in the order in which the answers were stored. A word that was run several
/// times, as with `votes`, has a line for each run.
#[utoipa::path(get, path = "/v1/sessions/{id}/queries", tag = "results", params(SessionId),
    responses((status = 200, description = "Newline-delimited JSON", content_type = "application/x-ndjson")),
)]
async fn list_queries(
    State(state): State<AppState>,
    owner: Owner,
    SessionId(id): SessionId,
) -> Result<Response, Problem> {
    let alphabet = state.session(&owner, id).await?.settings.alphabet;
    let reader = state.store.runs(id, &alphabet).await?;
    let lines = stream::try_unfold((reader, alphabet), async |(mut reader, alphabet)| {
        let Some(reply) = reader.next_reply().await? else { return Ok(None) };
        let write = move || (lines(reader.unpack(&reply), &alphabet), reader, alphabet);
        let (lines, reader, alphabet) = tokio::task::spawn_blocking(write)
            .await
            .map_err(|error| StoreError::Corrupt(error.to_string()))?;
        Ok::<_, StoreError>(Some((lines?, (reader, alphabet))))
    });
    Ok(([(CONTENT_TYPE, "application/x-ndjson")], Body::from_stream(lines)).into_response())
}

fn lines(
    runs: impl Iterator<Item = Result<Run, StoreError>>,
    alphabet: &Alphabet,
) -> Result<Vec<u8>, StoreError> {
    let mut lines = Vec::new();
    for run in runs {
        let Run { word, answer, trusted } = run?;
        let line = AnsweredQuery {
            word: WireInputWord::new(&word, alphabet),
            answer: WireReply::new(answer.verdict().map(Reply::Verdict).as_ref().unwrap_or(&answer)),
            verdicts: if let Reply::PerEvent(verdicts) = answer { Some(verdicts) } else { None },
            discarded: (!trusted).then_some(true),
        };
        serde_json::to_writer(&mut lines, &line).expect("a vector takes every write");
        lines.push(b'\n');
    }
    Ok(lines)
}
