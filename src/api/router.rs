//! All routes, inside the layers that every request passes.

use axum::Router;
use axum::middleware::{from_fn, from_fn_with_state};
use tower_http::CompressionLevel;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::CompressionLayer;

use super::routes::guarded_routes;
use super::{AppState, Problem, access, body, encoding, observe, openapi, problem, query};

pub fn router(state: AppState) -> Router {
    let routes = Router::from(guarded_routes())
        .route_layer(from_fn_with_state(state.access.clone(), access::authenticate))
        .merge(openapi::open_routes())
        .route_layer(from_fn(query::report_ignored))
        .merge(crate::web::routes())
        .fallback(async || Problem::not_found("there is no such route; /openapi.yaml lists all routes"))
        .method_not_allowed_fallback(async || Problem::method_not_allowed())
        .layer(CatchPanicLayer::custom(problem::from_panic))
        .layer(CompressionLayer::new().quality(CompressionLevel::Fastest))
        .layer(from_fn(encoding::negotiate))
        .with_state(state.clone());
    state
        .access
        .allow_origins(routes)
        .layer(from_fn_with_state(state.access.clone(), access::refuse_foreign_pages))
        .layer(from_fn(body::attend))
        .layer(from_fn_with_state(state.metrics.clone(), observe::request))
}
