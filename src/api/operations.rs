//! Probes and metrics.

use std::time::Duration;

use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::extract::Json;
use super::{AppState, Problem};
use crate::session::Status;
use crate::store::{self, StoreError};

const PROBE_TIMEOUT: Duration = Duration::from_secs(3);

pub fn probes() -> OpenApiRouter<AppState> {
    OpenApiRouter::new().routes(routes!(healthz)).routes(routes!(readyz))
}

pub fn guarded_routes() -> OpenApiRouter<AppState> {
    OpenApiRouter::new().routes(routes!(metrics))
}

#[derive(Serialize, ToSchema)]
struct Health {
    /// Always `ok`.
    status: &'static str,
    version: &'static str,
}

const HEALTHY: Json<Health> = Json(Health { status: "ok", version: env!("CARGO_PKG_VERSION") });

/// Check that the server is alive
///
/// This check does not use the database.
#[utoipa::path(get, path = "/healthz", tag = "operations", responses(
    (status = 200, description = "The server is alive", body = Health),
))]
async fn healthz() -> Json<Health> {
    HEALTHY
}

/// Check that the server can work
#[utoipa::path(get, path = "/readyz", tag = "operations", responses(
    (status = 200, description = "The database can be read and written, and the server has its lease", body = Health),
    (status = 503, description = "The database cannot be used, the lease has run out, or the server is stopping"),
))]
async fn readyz(State(state): State<AppState>) -> Result<Json<Health>, Problem> {
    if state.stopping.is_cancelled() {
        return Err(Problem::unavailable("stopping", "the server is stopping"));
    }
    // This route needs no key, so the database's own words go to the log only.
    let can_work = async {
        state.store.check().await?;
        state.runner.leased().await;
        Ok(())
    };
    probe(can_work).await.map(|()| HEALTHY).map_err(|error| {
        tracing::warn!(%error, "not ready");
        Problem::unavailable(
            "database_unavailable",
            "the database cannot be read or written, or the lease has run out",
        )
    })
}

/// Get this server's metrics
#[utoipa::path(get, path = "/metrics", tag = "operations", responses(
    (status = 200, description = "The metrics, in the text format of Prometheus", body = String,
        content_type = "application/openmetrics-text"),
))]
async fn metrics(State(state): State<AppState>) -> Result<impl IntoResponse, Problem> {
    let (up, queued) = tokio::join!(probe(state.store.check()), probe(state.store.count(Status::Queued)));
    state.metrics.database_up.set(up.is_ok().into());
    if let Ok(queued) = queued {
        state.metrics.queued.set(queued.cast_signed());
    }
    let mut text = String::new();
    prometheus_client::encoding::text::encode(&mut text, &state.metrics.registry)
        .map_err(Problem::internal)?;
    Ok(([(CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], text))
}

async fn probe<T>(check: impl Future<Output = store::Result<T>>) -> store::Result<T> {
    let silent = |_| Err(StoreError::Unavailable("it does not answer".to_owned()));
    tokio::time::timeout(PROBE_TIMEOUT, check).await.unwrap_or_else(silent)
}
