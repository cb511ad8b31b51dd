//! Creating, reading, stopping and resuming sessions.

use std::time::Duration;

use axum::extract::State;
use axum::http::header::LOCATION;
use axum::http::{HeaderMap, StatusCode};
use axum::response::IntoResponse;
use serde::Deserialize;
use sha2::{Digest, Sha256};
use utoipa::IntoParams;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::access::Owner;
use super::extract::{Json, SessionId};
use super::headers::IDEMPOTENCY_KEY;
use super::query::{Query, page_size, unless_empty};
use super::{AppState, Problem};
use crate::automata::Mistake;
use crate::callback::{self, AddressPolicy};
use crate::runner::Interest;
use crate::session::{Callbacks, NewSession, Page, Resume, Session, Status};
use crate::store::{Created, Filter, Idempotency, PackedModel, Record};

const LONGEST_WAIT: f64 = 3600.0;

pub fn routes() -> OpenApiRouter<AppState> {
    OpenApiRouter::new()
        .routes(routes!(create_session, list_sessions))
        .routes(routes!(get_session, delete_session))
        .routes(routes!(cancel_session))
        .routes(routes!(resume_session))
}

/// Start a session
///
/// The session is queued, and runs in the background.
#[utoipa::path(post, path = "/v1/sessions", tag = "sessions", request_body = NewSession,
    params(("Idempotency-Key" = Option<String>, Header, nullable = false, pattern = "^[ -~]{1,255}$",
        description = "Repeating a request with the same key gives the session that the first request made, for \
            as long as that session exists")),
    responses(
        (status = 201, description = "The session", body = Session, headers(("Location" = String, description = "The session's path"))),
        (status = 422, description = "A setting is wrong, a URL may not be called, or the `Idempotency-Key` was used for another request"),
        (status = 429, description = "The key has too many unfinished sessions"),
    ),
)]
async fn create_session(
    State(state): State<AppState>,
    owner: Owner,
    headers: HeaderMap,
    Json(mut request): Json<NewSession>,
) -> Result<impl IntoResponse, Problem> {
    let idempotency = idempotency(&headers, &request)?;
    let check = callback_check(state.policy.clone());
    // Checking delays or a model can take a while.
    let is_slow = request.examples.is_some() || request.verify.is_some();
    let prepare = move || {
        let model = request.adopt_model()?;
        Ok::<_, Problem>((request.into_settings(check)?, model.as_ref().map(PackedModel::new)))
    };
    let (settings, model) = if is_slow { state.compute_for_session(prepare).await? } else { prepare() }?;
    let quota = state.max_sessions_per_key;
    let created =
        state.store.create(owner.name(), &settings, model.as_ref(), idempotency.as_ref(), quota).await?;
    let session = admitted(&state, created)?.shown();
    tracing::Span::current().record("session_id", tracing::field::display(session.id));
    Ok((StatusCode::CREATED, [(LOCATION, format!("/v1/sessions/{}", session.id))], Json(session)))
}

/// The digest is of the parsed request, so spacing and the order of fields make no difference.
fn idempotency(headers: &HeaderMap, request: &NewSession) -> Result<Option<Idempotency>, Problem> {
    let Some(key) = headers.get(IDEMPOTENCY_KEY) else { return Ok(None) };
    let key = key.to_str().ok().filter(|key| (1..=255).contains(&key.len()) && !key.contains('\t'));
    let key = key
        .ok_or_else(|| Problem::bad_request("an Idempotency-Key has 1 to 255 printable ASCII characters"))?;
    let digest = Sha256::digest(serde_json::to_vec(&request.for_digest()).map_err(Problem::internal)?);
    Ok(Some(Idempotency { key: key.to_owned(), digest: hex::encode(digest) }))
}

/// Refuses now what could never be called. A name is judged when it is resolved, at each connection.
fn callback_check(policy: AddressPolicy) -> impl Fn(&Callbacks) -> Vec<Mistake> {
    move |callbacks| {
        let urls = callbacks.urls().filter_map(|(pointer, url)| match callback::check_url(url.expose()) {
            Ok(url) => Some((pointer, policy.check_url(&url).err()?.to_string())),
            Err(error) => Some((pointer, error.to_string())),
        });
        let headers = callbacks.headers.iter().filter_map(|(name, value)| {
            Some(("/headers", callback::check_header(name, value.expose()).err()?.to_string()))
        });
        let secret = callbacks.secret.iter().filter_map(|secret| {
            Some(("/secret", callback::check_secret(secret.expose()).err()?.to_string()))
        });
        let found = urls.chain(headers).chain(secret);
        found.map(|(pointer, detail)| Mistake { pointer: pointer.to_owned(), detail }).collect()
    }
}

fn admitted(state: &AppState, created: Created) -> Result<Record, Problem> {
    match created {
        Created::New(record) | Created::Replayed(record) => {
            state.runner.queued(record.id);
            Ok(record)
        }
        Created::KeyReused => Err(Problem::unprocessable(
            "idempotency_key_reused",
            "this Idempotency-Key was used for a different request",
        )),
        Created::OverQuota => {
            let most = state.max_sessions_per_key;
            let detail =
                format!("at most {most} sessions may be queued or running for one key; wait, or cancel some");
            Err(Problem::new(StatusCode::TOO_MANY_REQUESTS, "too_many_sessions", detail))
        }
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ListQuery {
    /// List only sessions with this status.
    #[serde(default, deserialize_with = "unless_empty")]
    status: Option<Status>,
    /// List only sessions whose name contains this text, in upper or lower case. An unnamed session goes by
    /// `Session` and the last 8 characters of its id.
    #[param(max_length = 200)]
    search: Option<String>,
    #[serde(default, deserialize_with = "unless_empty")]
    #[param(default = 50, minimum = 1, maximum = 200)]
    limit: Option<usize>,
    /// The `next_cursor` of the page before.
    #[serde(default, deserialize_with = "unless_empty")]
    #[param(value_type = Option<String>)]
    cursor: Option<Uuid>,
}

/// List sessions
///
/// The newest session comes first. An API key sees only its own sessions.
#[utoipa::path(get, path = "/v1/sessions", tag = "sessions", params(ListQuery),
    responses((status = 200, description = "One page", body = Page<Session>)),
)]
async fn list_sessions(
    State(state): State<AppState>,
    owner: Owner,
    Query(query): Query<ListQuery>,
) -> Result<Json<Page<Session>>, Problem> {
    let limit = page_size(query.limit, 50, 200)?;
    let search = query.search.as_deref().filter(|search| !search.is_empty());
    if search.is_some_and(|search| search.chars().count() > 200 || search.contains(char::is_control)) {
        return Err(Problem::bad_request("search has at most 200 characters, and no control characters"));
    }
    let filter = Filter { status: query.status, search, before: query.cursor, limit: limit + 1 };
    let sessions = state.store.list(owner.name(), &filter).await?.into_iter().map(Record::shown).collect();
    Ok(Json(Page::new(sessions, limit, |session| session.id.to_string())))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct WaitQuery {
    /// Hold the reply until the session has ended, for at most this many seconds.
    #[serde(default, deserialize_with = "unless_empty")]
    #[param(minimum = 0, maximum = 3600)]
    wait: Option<f64>,
}

/// Get a session
#[utoipa::path(get, path = "/v1/sessions/{id}", tag = "sessions", params(SessionId, WaitQuery),
    responses((status = 200, description = "The session", body = Session)),
)]
async fn get_session(
    State(state): State<AppState>,
    owner: Owner,
    SessionId(id): SessionId,
    Query(query): Query<WaitQuery>,
) -> Result<Json<Session>, Problem> {
    let wait = Some(query.wait.unwrap_or(0.0)).filter(|wait| (0.0..=LONGEST_WAIT).contains(wait));
    let wait =
        wait.ok_or_else(|| Problem::bad_request(format!("wait must be from 0 to {LONGEST_WAIT} seconds")))?;
    if wait > 0.0 {
        let ended = tokio::time::timeout(Duration::from_secs_f64(wait), await_end(&state, &owner, id));
        if let Some(Ok(ended)) = state.stopping.run_until_cancelled(ended).await {
            return Ok(Json(ended?.shown()));
        }
    }
    Ok(Json(state.session(&owner, id).await?.shown()))
}

async fn await_end(state: &AppState, owner: &Owner, id: Uuid) -> Result<Record, Problem> {
    let mut watcher = state.runner.changes().watch(id);
    loop {
        let record = state.session(owner, id).await?;
        if record.standing.status.has_ended() {
            return Ok(record);
        }
        watcher.changed(Interest::End).await;
    }
}

/// Cancel a session
///
/// The session stops at once, even in the middle of a call. Its answers are kept, and it can be resumed.
#[utoipa::path(post, path = "/v1/sessions/{id}/cancel", tag = "sessions", params(SessionId), responses(
    (status = 200, description = "The session, cancelled now or earlier", body = Session),
    (status = 409, description = "The session has already converged or failed"),
))]
async fn cancel_session(
    State(state): State<AppState>,
    owner: Owner,
    SessionId(id): SessionId,
) -> Result<Json<Session>, Problem> {
    loop {
        if let Some(cancelled) = state.store.cancel(owner.name(), id).await? {
            state.runner.stopped(id);
            state.metrics.runner.ended("cancelled");
            return Ok(Json(cancelled.shown()));
        }
        let record = state.session(&owner, id).await?;
        match record.standing.status {
            Status::Cancelled => return Ok(Json(record.shown())),
            status @ (Status::Converged | Status::Failed) => {
                return Err(Problem::conflict("already_ended", format!("the session has already {status}")));
            }
            // Someone resumed it in between.
            Status::Queued | Status::Running => {}
        }
    }
}

/// Resume a session
///
/// Continues a failed or cancelled session, with changed settings if any are given. No stored answer
/// is asked for again, except those that contradicted each other.
#[utoipa::path(post, path = "/v1/sessions/{id}/resume", tag = "sessions", params(SessionId), request_body = Option<Resume>,
    responses(
        (status = 200, description = "The session, queued again", body = Session),
        (status = 409, description = "The session has neither failed nor been cancelled"),
        (status = 422, description = "A setting is wrong, or a URL may not be called"),
        (status = 429, description = "The key has too many unfinished sessions"),
    ),
)]
async fn resume_session(
    State(state): State<AppState>,
    owner: Owner,
    SessionId(id): SessionId,
    Json(changes): Json<Resume>,
) -> Result<Json<Session>, Problem> {
    let refuse = |why: &str| {
        Problem::conflict(
            "not_resumable",
            format!("only a failed or cancelled session can be resumed, and {why}"),
        )
    };
    let ended = state.session(&owner, id).await?;
    if !matches!(ended.standing.status, Status::Failed | Status::Cancelled) {
        return Err(refuse(&format!("this one's status is {}", ended.standing.status)));
    }
    let (settings, check) = (ended.settings.clone(), callback_check(state.policy.clone()));
    let settings = match settings.examples.is_empty() && !changes.has_examples() {
        true => changes.apply(settings, check)?,
        false => state.compute_for_session(move || changes.apply(settings, check)).await??,
    };
    let resumed = state.store.resume(owner.name(), &ended, &settings, state.max_sessions_per_key).await?;
    let resumed = resumed.ok_or_else(|| refuse("another request has just changed this one"))?;
    Ok(Json(admitted(&state, resumed)?.shown()))
}

/// Delete a session
///
/// This stops the session, and removes its answers, rounds and result.
#[utoipa::path(delete, path = "/v1/sessions/{id}", tag = "sessions", params(SessionId),
    responses((status = 204, description = "The session has been deleted")),
)]
async fn delete_session(
    State(state): State<AppState>,
    owner: Owner,
    SessionId(id): SessionId,
) -> Result<StatusCode, Problem> {
    if !state.store.delete(owner.name(), id).await? {
        return Err(Problem::no_such_session());
    }
    state.runner.stopped(id);
    Ok(StatusCode::NO_CONTENT)
}
