//! What a session has found: its model, acceptor and rounds. Reading sends no query.

use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::access::Owner;
use super::download::{ETag, acceptor_body, exported_automaton};
use super::extract::{Json, RoundNumber, SessionId};
use super::query::{Query, page_size, unless_empty};
use super::{AppState, Problem};
use crate::automata::general::Automaton;
use crate::automata::{AcceptorError, Language};
use crate::formats::Format;
use crate::formats::json::{WireBursts, WireModel};
use crate::session::{Page, Round, SessionResult, Status, Task};
use crate::store::{PackedModel, Record};
use crate::time::MAX_INPUTS;

pub fn routes() -> OpenApiRouter<AppState> {
    OpenApiRouter::new()
        .routes(routes!(get_model))
        .routes(routes!(get_acceptor))
        .routes(routes!(list_rounds))
        .routes(routes!(get_round))
}

fn result_of(Record { id, standing, .. }: &Record) -> Result<&SessionResult, Problem> {
    standing.result.as_ref().ok_or_else(|| {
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

/// A stored model, with the session's label for the unit if it has none of its own.
fn labelled(packed: &PackedModel, unit: Option<String>) -> Result<Automaton, Problem> {
    let mut model = packed.unpack()?;
    model.unit = model.unit.or(unit);
    Ok(model)
}

/// A stored model never changes, but a resume can change the label.
fn tag(session: &Record, round: Option<u64>, format: Format) -> ETag {
    let unit = hex::encode(session.settings.unit.as_deref().unwrap_or_default());
    ETag::new(format_args!("{}-{}-{format}{unit}", session.id, round.unwrap_or(0)))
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
/// It is small and deterministic, and comes as JSON unless `format` says otherwise. A session that
/// verifies a model gives that model, whatever its status.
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
    let (session, format) = (state.session(&owner, id).await?, query.format.unwrap_or_default());
    if session.settings.task == Task::Learn {
        result_of(&session)?;
    }
    let unit = session.settings.unit.clone();
    let document = async {
        let packed = model_of(&state, id).await?;
        state.compute(move || exported_automaton(labelled(&packed, unit)?, format)).await?
    };
    tag(&session, None, format).guard(&request, document).await
}

/// Get the canonical K-acceptor
///
/// The acceptor is the normal form of an integer-reset model. The same language and the same K give the same
/// document, whichever algorithm learned it. It is streamed, and compressed if the request has
/// `Accept-Encoding: gzip`.
#[utoipa::path(get, path = "/v1/sessions/{id}/acceptor", tag = "results", params(SessionId), responses(
    (status = 200, description = "The acceptor", body = WireModel, headers(("ETag" = String))),
    (status = 304, description = "`If-None-Match` names this document"),
    (status = 409, description = "The session has not converged"),
    (status = 422, description = "The model is not an integer-reset one, or the acceptor would have more than 10,000,000 transitions; `/model` has the same behaviour"),
))]
async fn get_acceptor(
    State(state): State<AppState>,
    owner: Owner,
    SessionId(id): SessionId,
    request: HeaderMap,
) -> Result<Response, Problem> {
    let SessionResult { k, fingerprint, .. } = result_of(&state.session(&owner, id).await?)?.clone();
    let document = async {
        let packed = model_of(&state, id).await?;
        let expand = move || {
            let model = packed.unpack()?.to_model().map_err(|error| {
                let detail =
                    format!("there is no acceptor, since {error}. The model is at /v1/sessions/{id}/model");
                Problem::unprocessable("not_integer_reset", detail)
            })?;
            let language = Language::of(&model).map_err(AcceptorError::from);
            // With several clocks, the least K can lie above the largest constant.
            language.and_then(|language| language.acceptor(k.max(language.least_k()))).map_err(|error| match error {
                AcceptorError::TooLarge(error) => {
                    let detail = format!(
                        "the acceptor is {error}. A smaller model of the same language is at /v1/sessions/{id}/model"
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
    /// Whether equal events in a row of a counterexample are given once, with their `count`.
    #[serde(default, deserialize_with = "unless_empty")]
    #[param(default = false)]
    bursts: Option<bool>,
}

/// List a session's rounds
///
/// In each round, the learner proposes a model, called a hypothesis, and has it checked. The oldest round comes
/// first, and a round appears as soon as its hypothesis is proposed. Without `bursts`, a page of very long
/// counterexamples may have fewer rounds than `limit`.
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
    let in_bursts = query.bursts == Some(true);
    let mut room = if in_bursts { usize::MAX } else { MAX_INPUTS };
    let fitting = rounds.iter().map_while(|round| {
        room = room.checked_sub(round.counterexample.as_ref().map_or(0, WireBursts::folded_events))?;
        Some(())
    });
    let limit = fitting.count().clamp(1, limit);
    let mut page = Page::new(rounds, limit, |round| round.round.to_string());
    page.items = page.items.into_iter().map(|round| listed(round, in_bursts)).collect();
    Ok(Json(page))
}

fn listed(round: Round, in_bursts: bool) -> Round {
    let form = if in_bursts { WireBursts::folded } else { WireBursts::unfolded };
    Round { counterexample: round.counterexample.map(form), ..round }
}

/// A round, with the model that it checked.
#[derive(Serialize, ToSchema)]
struct RoundWithHypothesis {
    #[serde(flatten)]
    round: Round,
    hypothesis: WireModel,
}

/// A round or, with `format=json`, only its hypothesis.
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
    let session = state.session(&owner, id).await?;
    let (rounds, unit) = (session.standing.progress.rounds, session.settings.unit.clone());
    let missing = || Problem::not_found(format!("there is no round {number}: the session has had {rounds}"));
    let (round, packed) = state.store.round(id, number).await?.ok_or_else(missing)?;
    let Some(format) = query.format else {
        let describe = move || {
            let round = listed(round, false);
            Ok(Json(RoundWithHypothesis { round, hypothesis: WireModel::from(&labelled(&packed, unit)?) })
                .into_response())
        };
        return state.compute(describe).await?;
    };
    let document =
        async { state.compute(move || exported_automaton(labelled(&packed, unit)?, format)).await? };
    tag(&session, Some(number), format).guard(&request, document).await
}
