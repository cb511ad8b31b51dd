//! What a session has found: its model, acceptor, rounds and queries. Reading sends no query.

use axum::body::Body;
use axum::extract::State;
use axum::http::HeaderMap;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use futures_util::stream;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::access::Owner;
use super::download::{ETag, acceptor_body, exported};
use super::extract::{Json, RoundNumber, SessionId};
use super::query::{Query, page_size, unless_empty};
use super::{AppState, Problem};
use crate::automata::{AcceptorError, Language};
use crate::formats::Format;
use crate::formats::json::{WireModel, WireWord};
use crate::learn::Answer;
use crate::session::{Page, Round, SessionResult, Status};
use crate::store::{PackedModel, Run, StoreError};
use crate::time::Alphabet;

pub fn routes() -> OpenApiRouter<AppState> {
    OpenApiRouter::new()
        .routes(routes!(get_model))
        .routes(routes!(get_acceptor))
        .routes(routes!(list_rounds))
        .routes(routes!(get_round))
        .routes(routes!(list_queries))
}

async fn result_of(state: &AppState, owner: &Owner, id: Uuid) -> Result<SessionResult, Problem> {
    let standing = state.session(owner, id).await?.standing;
    standing.result.ok_or_else(|| {
        let mut detail = match standing.status {
            Status::Queued | Status::Running => format!("the session is still {}", standing.status),
            status => format!("the session has no result: its status is {status}"),
        };
        if standing.progress.rounds > 0 {
            detail += &format!(
                "; its latest hypothesis is at /v1/sessions/{id}/rounds/{}",
                standing.progress.rounds
            );
        }
        Problem::conflict("not_converged", detail)
    })
}

async fn model_of(state: &AppState, id: Uuid) -> Result<PackedModel, Problem> {
    state.store.model(id).await?.ok_or_else(Problem::no_such_session)
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct FormatQuery {
    #[serde(default, deserialize_with = "unless_empty")]
    format: Option<Format>,
}

/// Get the learned model
///
/// Small, deterministic and with one clock; as JSON unless `format` says otherwise.
#[utoipa::path(get, path = "/v1/sessions/{id}/model", tag = "results", params(SessionId, FormatQuery), responses(
    (status = 200, description = "The model", headers(("ETag" = String)), content(
        (WireModel = "application/json"), ("text/vnd.graphviz"), ("image/svg+xml"), ("application/xml"), ("text/plain"),
    )),
    (status = 304, description = "`If-None-Match` names this document"),
    (status = 409, description = "The session has not converged"),
    (status = 422, description = "The model is too large for this format"),
))]
async fn get_model(
    State(state): State<AppState>,
    owner: Owner,
    SessionId(id): SessionId,
    Query(query): Query<FormatQuery>,
    request: HeaderMap,
) -> Result<Response, Problem> {
    let (result, format) = (result_of(&state, &owner, id).await?, query.format.unwrap_or_default());
    let document = async {
        let packed = model_of(&state, id).await?;
        state.compute(move || exported(&packed.unpack()?, format)).await?
    };
    let tag = ETag::new(format_args!("{}-{format}", result.fingerprint));
    tag.guard(&request, document).await
}

/// Get the canonical K-acceptor
///
/// One language and one K give one document, whichever algorithm learned it. It is streamed, and
/// compressed if the request has `Accept-Encoding: gzip`.
#[utoipa::path(get, path = "/v1/sessions/{id}/acceptor", tag = "results", params(SessionId), responses(
    (status = 200, description = "The acceptor", body = WireModel, headers(("ETag" = String))),
    (status = 304, description = "`If-None-Match` names this document"),
    (status = 409, description = "The session has not converged"),
    (status = 422, description = "It would have more than 10,000,000 transitions; `/model` has the same language"),
))]
async fn get_acceptor(
    State(state): State<AppState>,
    owner: Owner,
    SessionId(id): SessionId,
    request: HeaderMap,
) -> Result<Response, Problem> {
    let SessionResult { k, fingerprint, .. } = result_of(&state, &owner, id).await?;
    let document = async {
        let packed = model_of(&state, id).await?;
        let expand = move || {
            let language = Language::of(&packed.unpack()?).map_err(AcceptorError::from);
            language.and_then(|language| language.acceptor(k)).map_err(|error| match error {
                AcceptorError::TooLarge(error) => {
                    let detail = format!(
                        "the acceptor is {error}. The same language, compactly, is at /v1/sessions/{id}/model"
                    );
                    Problem::unprocessable("too_large", detail)
                }
                error => Problem::internal(error),
            })
        };
        acceptor_body(&state, &request, state.compute(expand).await??).await
    };
    let tag = ETag::new(format_args!("{fingerprint}-k{k}"));
    tag.guard(&request, document).await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct RoundsQuery {
    #[serde(default, deserialize_with = "unless_empty")]
    #[param(default = 100, minimum = 1, maximum = 1000)]
    limit: Option<usize>,
    /// The `next_cursor` of the page before, which is the number of its last round.
    #[serde(default, deserialize_with = "unless_empty")]
    #[param(value_type = Option<String>)]
    cursor: Option<u64>,
}

/// List a session's rounds
///
/// Oldest first. A round appears when its hypothesis is proposed.
#[utoipa::path(get, path = "/v1/sessions/{id}/rounds", tag = "results", params(SessionId, RoundsQuery),
    responses((status = 200, description = "One page", body = Page<Round>)),
)]
async fn list_rounds(
    State(state): State<AppState>,
    owner: Owner,
    SessionId(id): SessionId,
    Query(query): Query<RoundsQuery>,
) -> Result<Json<Page<Round>>, Problem> {
    let limit = page_size(query.limit, 100, 1000)?;
    state.session(&owner, id).await?;
    let rounds = state.store.rounds(id, query.cursor.unwrap_or(0), limit + 1).await?;
    Ok(Json(Page::new(rounds, limit, |round| round.round.to_string())))
}

/// A round, with the model that it checked.
#[derive(Serialize, ToSchema)]
struct RoundWithHypothesis {
    #[serde(flatten)]
    round: Round,
    hypothesis: WireModel,
}

/// A round; or with `format=json`, its hypothesis alone.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "it only describes the route's JSON")]
enum RoundOrHypothesis {
    Round(RoundWithHypothesis),
    Hypothesis(WireModel),
}

/// Get a round
///
/// With `format`, the reply is the round's hypothesis alone, in that format.
#[utoipa::path(get, path = "/v1/sessions/{id}/rounds/{round}", tag = "results",
    params(SessionId, ("round" = u64, Path, minimum = 1, description = "The round's number"), FormatQuery),
    responses(
        (status = 200, description = "The round, or its hypothesis", content(
            (RoundOrHypothesis = "application/json"), ("text/vnd.graphviz"), ("image/svg+xml"), ("application/xml"), ("text/plain"),
        )),
        (status = 304, description = "`If-None-Match` names this hypothesis"),
        (status = 422, description = "The hypothesis is too large for this format"),
    ),
)]
async fn get_round(
    State(state): State<AppState>,
    owner: Owner,
    SessionId(id): SessionId,
    RoundNumber(number): RoundNumber,
    Query(query): Query<FormatQuery>,
    request: HeaderMap,
) -> Result<Response, Problem> {
    let rounds = state.session(&owner, id).await?.standing.progress.rounds;
    let missing = || Problem::not_found(format!("there is no round {number}: the session has had {rounds}"));
    let (round, packed) = state.store.round(id, number).await?.ok_or_else(missing)?;
    let Some(format) = query.format else {
        let describe = move || {
            Ok(Json(RoundWithHypothesis { round, hypothesis: WireModel::from(&packed.unpack()?) })
                .into_response())
        };
        return state.compute(describe).await?;
    };
    let document = async { state.compute(move || exported(&packed.unpack()?, format)).await? };
    let tag = ETag::new(format_args!("{id}-{number}-{format}"));
    tag.guard(&request, document).await
}

/// One run of the system: a line of `/queries`.
#[derive(Serialize, ToSchema)]
pub struct AnsweredQuery {
    word: WireWord,
    /// Whether the whole word was accepted.
    answer: bool,
    /// The verdict after each event, where the system gave them.
    #[serde(skip_serializing_if = "Option::is_none")]
    verdicts: Option<Vec<bool>>,
    /// Present if the run took part in a contradiction, and is no longer used.
    #[serde(skip_serializing_if = "Option::is_none")]
    discarded: Option<bool>,
}

/// List every word asked, with its answer
///
/// One `AnsweredQuery` a line, in the order in which they were stored. A word that was run several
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
        let Some(runs) = reader.next_reply().await? else { return Ok(None) };
        let write = move || (lines(runs, &alphabet), alphabet);
        let (lines, alphabet) = tokio::task::spawn_blocking(write)
            .await
            .map_err(|error| StoreError::Corrupt(error.to_string()))?;
        Ok::<_, StoreError>(Some((lines, (reader, alphabet))))
    });
    Ok(([(CONTENT_TYPE, "application/x-ndjson")], Body::from_stream(lines)).into_response())
}

fn lines(runs: Vec<Run>, alphabet: &Alphabet) -> Vec<u8> {
    let mut lines = Vec::new();
    for Run { word, answer, trusted } in runs {
        let line = AnsweredQuery {
            word: WireWord::new(&word, alphabet),
            answer: answer.accepted(),
            verdicts: if let Answer::PerEvent(verdicts) = answer { Some(verdicts) } else { None },
            discarded: (!trusted).then_some(true),
        };
        serde_json::to_writer(&mut lines, &line).expect("a vector takes every write");
        lines.push(b'\n');
    }
    lines
}
