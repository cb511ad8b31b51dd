//! The routes that need a key, which both the router and the API's description are made from.

use axum::extract::Extension;
use utoipa_axum::router::OpenApiRouter;

use super::body::BodyLimit;
use super::{AppState, events, models, operations, queries, results, sessions};

/// Settings are shown in every list of sessions, so they get less room than models do.
const SESSION_BODY_BYTES: usize = 1 << 20;

/// The routes that show or change data, and so need a key where the server has keys.
pub fn guarded_routes() -> OpenApiRouter<AppState> {
    OpenApiRouter::new()
        .merge(sessions::routes().layer(Extension(BodyLimit(SESSION_BODY_BYTES))))
        .merge(results::routes())
        .merge(queries::routes())
        .merge(events::routes())
        .merge(models::routes())
        .merge(operations::guarded_routes())
}
