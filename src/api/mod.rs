//! The HTTP service: its routes, who may use them, and the server that joins them to a runner.

mod access;
mod body;
mod download;
mod events;
mod extract;
mod models;
mod observe;
mod openapi;
mod operations;
mod problem;
mod results;
mod server;
mod sessions;
mod state;

use axum::Router;
use axum::extract::Extension;
use axum::middleware::{from_fn, from_fn_with_state};
use tower_http::CompressionLevel;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::CompressionLayer;
use utoipa_axum::router::OpenApiRouter;

pub use access::{Access, ApiKeys, Origin};
pub use server::{Config, Server, StartError, listen};

use body::BodyLimit;
use problem::Problem;
use state::AppState;

/// Settings are shown in every list of sessions, so they get less room than models do.
const SESSION_BODY_BYTES: usize = 1 << 20;

/// The routes that show or change data, and so need a key where the server has keys.
fn guarded_routes() -> OpenApiRouter<AppState> {
    OpenApiRouter::new()
        .merge(sessions::routes().layer(Extension(BodyLimit(SESSION_BODY_BYTES))))
        .merge(results::routes())
        .merge(events::routes())
        .merge(models::routes())
        .merge(operations::guarded_routes())
}

fn router(state: AppState) -> Router {
    let guarded =
        Router::from(guarded_routes()).route_layer(from_fn_with_state(state.clone(), access::authenticate));
    let routes = guarded
        .merge(operations::open_routes())
        .merge(crate::web::routes())
        .fallback(async || Problem::not_found("there is no such route; /openapi.yaml lists them"))
        .method_not_allowed_fallback(async || Problem::method_not_allowed())
        .layer(CatchPanicLayer::custom(problem::from_panic))
        .layer(CompressionLayer::new().quality(CompressionLevel::Fastest));
    state
        .access
        .allow_origins(routes)
        .layer(from_fn_with_state(state.clone(), access::refuse_foreign_pages))
        .layer(from_fn(body::attend))
        .layer(from_fn_with_state(state.clone(), observe::request))
        .with_state(state)
}
