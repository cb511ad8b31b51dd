//! A session's progress as server-sent events.

use std::convert::Infallible;

use axum::extract::State;
use axum::response::IntoResponse;
use axum::response::sse::{Event, KeepAlive, Sse};
use futures_util::{StreamExt, stream};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::access::Owner;
use super::extract::SessionId;
use super::{AppState, Problem};
use crate::runner::{Interest, Watcher};
use crate::store::{Record, StoreError};

const OUTAGE_PAUSE: std::time::Duration = std::time::Duration::from_secs(1);

pub fn routes() -> OpenApiRouter<AppState> {
    OpenApiRouter::new().routes(routes!(follow_session))
}

/// Follow a session
///
/// A `session` event holds the whole session. One is sent at once, and another when it has changed,
/// about five times a second at most. The last event is `end`, with `{"status": …}`: `converged`,
/// `failed`, `cancelled` or `deleted`. If the stream closes without it, connect again.
#[utoipa::path(get, path = "/v1/sessions/{id}/events", tag = "sessions", params(SessionId),
    responses((status = 200, description = "Server-sent events", content_type = "text/event-stream")),
)]
async fn follow_session(
    State(state): State<AppState>,
    owner: Owner,
    SessionId(id): SessionId,
) -> Result<impl IntoResponse, Problem> {
    let watcher = state.runner.changes().watch(id);
    let next = Next::Show(Box::new(state.session(&owner, id).await?));
    let stopping = state.stopping.clone().cancelled_owned();
    let events =
        stream::unfold((Follower { state, owner, id, watcher }, next), async |(mut follower, next)| {
            let (event, next) = follower.advance(next).await?;
            Some((Ok::<_, Infallible>(event), (follower, next)))
        });
    // The header keeps nginx from holding events back.
    Ok((
        [("x-accel-buffering", "no")],
        Sse::new(events.take_until(stopping)).keep_alive(KeepAlive::default()),
    ))
}

struct Follower {
    state: AppState,
    owner: Owner,
    id: Uuid,
    watcher: Watcher,
}

enum Next {
    Show(Box<Record>),
    AwaitChange { version: i64 },
    End(&'static str),
    Close,
}

impl Follower {
    async fn advance(&mut self, mut next: Next) -> Option<(Event, Next)> {
        loop {
            next = match next {
                Next::Show(record) => {
                    let (status, version) = (record.standing.status, record.version);
                    let then = if status.has_ended() {
                        Next::End(status.as_str())
                    } else {
                        Next::AwaitChange { version }
                    };
                    return Some((Event::default().event("session").json_data(record.shown()).ok()?, then));
                }
                Next::AwaitChange { version } => self.await_change(version).await,
                Next::End(status) => {
                    return Some((
                        Event::default().event("end").data(format!(r#"{{"status":"{status}"}}"#)),
                        Next::Close,
                    ));
                }
                Next::Close => return None,
            };
        }
    }

    async fn await_change(&mut self, version: i64) -> Next {
        self.watcher.changed(Interest::Any).await;
        loop {
            return match self.state.store.get(self.owner.name(), self.id).await {
                Ok(Some(record)) if record.version == version => Next::AwaitChange { version },
                Ok(Some(record)) => Next::Show(Box::new(record)),
                Ok(None) => Next::End("deleted"),
                Err(StoreError::Corrupt(_)) => Next::Close,
                Err(StoreError::Unavailable(_)) => {
                    tokio::time::sleep(OUTAGE_PAUSE).await;
                    continue;
                }
            };
        }
    }
}
