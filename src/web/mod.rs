//! The dashboard and the API's reference page: static files inside the binary.
//!
//! The files hold no data, so they need no key. Their scripts are ordinary clients of the API.

use std::borrow::Cow;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::LazyLock;

use axum::Router;
use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, ETAG, IF_NONE_MATCH, REFERRER_POLICY,
};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::get;
use rust_embed::Embed;

/// Nothing inline and nothing from elsewhere. Only `figures/picture.js` may turn text into elements.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types picture";

const PAGES: [(&str, &str); 2] =
    [("/", include_str!("dashboard.html")), ("/docs", include_str!("reference.html"))];

/// The crate's `debug-embed` feature keeps these inside a debug build too.
#[derive(Embed)]
#[folder = "src/web/assets"]
struct Assets;

#[derive(Hash)]
struct File {
    route: String,
    media_type: &'static str,
    content: Cow<'static, [u8]>,
}

static FILES: LazyLock<Vec<File>> = LazyLock::new(|| {
    let pages = PAGES.map(|(route, text)| File {
        route: route.to_owned(),
        media_type: "text/html; charset=utf-8",
        content: text.as_bytes().into(),
    });
    let assets = Assets::iter().filter_map(|name| {
        let (media_type, content) = (media_type(&name)?, Assets::get(&name)?.data);
        Some(File { route: format!("/assets/{name}"), media_type, content })
    });
    pages.into_iter().chain(assets).collect()
});

/// One tag for all files, so that a browser never mixes two versions. It is weak because replies may
/// be compressed.
static VERSION: LazyLock<String> = LazyLock::new(|| {
    let mut hasher = DefaultHasher::new();
    (POLICY, &*FILES).hash(&mut hasher);
    format!("W/\"{:016x}\"", hasher.finish())
});

pub fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    // The pages' links are relative, so that a proxy can put them under any path.
    let routes = Router::new().route("/docs/", get(async || Redirect::permanent("../docs")));
    FILES.iter().fold(routes, |routes, file| {
        routes.route(&file.route, get(move |request: HeaderMap| async move { file.reply(&request) }))
    })
}

/// Other files in the folder, such as an editor's backups, are not served.
fn media_type(name: &str) -> Option<&'static str> {
    match name.rsplit_once('.')?.1 {
        "css" => Some("text/css; charset=utf-8"),
        "js" => Some("text/javascript; charset=utf-8"),
        "svg" => Some("image/svg+xml"),
        _ => None,
    }
}

impl File {
    fn reply(&'static self, request: &HeaderMap) -> Response {
        let headers = [
            (CONTENT_SECURITY_POLICY, POLICY),
            (REFERRER_POLICY, "same-origin"),
            (CACHE_CONTROL, "no-cache"),
            (ETAG, VERSION.as_str()),
        ];
        let known = request.get(IF_NONE_MATCH).and_then(|tags| tags.to_str().ok());
        if known.is_some_and(|tags| tags.split(',').any(|tag| tag.trim() == *VERSION)) {
            return (StatusCode::NOT_MODIFIED, headers).into_response();
        }
        (headers, [(CONTENT_TYPE, self.media_type)], self.content.as_ref()).into_response()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_asset_that_a_page_names_is_served_from_the_binary() {
        let quoted = PAGES.iter().flat_map(|(_, page)| page.split('"'));
        let named: Vec<&str> = quoted.filter(|text| text.starts_with("assets/")).collect();
        assert!(!named.is_empty());
        for name in named {
            let file = FILES.iter().find(|file| file.route == format!("/{name}")).expect(name);
            assert!(matches!(file.content, Cow::Borrowed(_)), "{name} was read from the disk");
        }
    }
}
