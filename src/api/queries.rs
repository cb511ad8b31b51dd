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
use uuid::Uuid;

use super::access::Owner;
use super::extract::SessionId;
use super::{AppState, Problem};
use crate::formats::json::{WireBursts, WireReply};
use crate::store::{Run, StoreError};
use crate::time::{Alphabet, Reply};

pub fn routes() -> OpenApiRouter<AppState> {
    OpenApiRouter::new().routes(routes!(list_queries)).routes(routes!(list_bursts))
}

/// One run of the system: a line of `/queries`.
#[derive(Serialize, ToSchema)]
pub struct AnsweredQuery {
    word: WireBursts,
    /// Whether the whole word was accepted. With outputs, it is a list with one entry for each entry of
    /// `word`.
    answer: WireReply,
    /// The verdict after each entry of `word`, where the system gave them.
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
    stream_lines(&state, &owner, id, false).await
}

/// List every word asked, in bursts
///
/// The lines are those of `/queries`, but equal events in a row that got equal answers are given once, with their
/// `count`. For words of thousands of events, that is far shorter.
#[utoipa::path(get, path = "/v1/sessions/{id}/queries/bursts", tag = "results", params(SessionId),
    responses((status = 200, description = "Newline-delimited JSON", content_type = "application/x-ndjson")),
)]
async fn list_bursts(
    State(state): State<AppState>,
    owner: Owner,
    SessionId(id): SessionId,
) -> Result<Response, Problem> {
    stream_lines(&state, &owner, id, true).await
}

async fn stream_lines(
    state: &AppState,
    owner: &Owner,
    id: Uuid,
    in_bursts: bool,
) -> Result<Response, Problem> {
    let alphabet = state.session(owner, id).await?.settings.alphabet;
    let reader = state.store.runs(id, &alphabet).await?;
    let lines = stream::try_unfold((reader, alphabet), move |(mut reader, alphabet)| async move {
        let Some(mut reply) = reader.next_reply().await? else { return Ok(None) };
        let write = move || (lines(reader.unpack(&mut reply), &alphabet, in_bursts), reader, alphabet);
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
    in_bursts: bool,
) -> Result<Vec<u8>, StoreError> {
    let mut lines = Vec::new();
    for run in runs {
        let Run { word, answer, trusted } = run?;
        let goes_on = |at: usize| in_bursts && at > 0 && word[at] == word[at - 1] && repeats(&answer, at);
        let starts: Vec<usize> = (0..word.len()).filter(|&at| !goes_on(at)).collect();
        let ends = starts.iter().copied().skip(1).chain([word.len()]);
        let bursts = starts.iter().zip(ends).map(|(&start, end)| (&word[start], end - start));
        let answer = match answer {
            Reply::PerEvent(verdicts) => Reply::PerEvent(picked(verdicts, &starts)),
            Reply::Outputs(reactions) => Reply::Outputs(picked(reactions, &starts)),
            whole => whole,
        };
        let line = AnsweredQuery {
            word: WireBursts::new(bursts, alphabet),
            answer: WireReply::new(answer.verdict().map(Reply::Verdict).as_ref().unwrap_or(&answer)),
            verdicts: if let Reply::PerEvent(verdicts) = answer { Some(verdicts) } else { None },
            discarded: (!trusted).then_some(true),
        };
        serde_json::to_writer(&mut lines, &line).expect("a vector takes every write");
        lines.push(b'\n');
    }
    Ok(lines)
}

/// Whether an answer says the same of this event as of the one before.
fn repeats(answer: &Reply, at: usize) -> bool {
    match answer {
        Reply::Verdict(_) => true,
        Reply::PerEvent(verdicts) => verdicts[at] == verdicts[at - 1],
        Reply::Outputs(reactions) => reactions[at] == reactions[at - 1],
    }
}

fn picked<T: Default>(mut entries: Vec<T>, positions: &[usize]) -> Vec<T> {
    positions.iter().map(|&at| std::mem::take(&mut entries[at])).collect()
}
