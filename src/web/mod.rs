//! The dashboard and the API's reference page: static files inside the binary.
//!
//! The files hold no data, so they need no key. Their scripts are ordinary clients of the API.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::LazyLock;

use axum::Router;
use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, ETAG, IF_NONE_MATCH, REFERRER_POLICY,
};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::get;

/// Nothing inline and nothing from elsewhere. Only `figures/picture.js` may turn text into elements.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types picture";

#[derive(Hash)]
struct File {
    route: &'static str,
    name: &'static str,
    text: &'static str,
}

macro_rules! files {
    (pages: { $($route:literal => $page:literal,)* } assets: [ $($asset:literal,)* ]) => {
        &[
            $(File { route: $route, name: $page, text: include_str!($page) },)*
            $(File { route: concat!("/assets/", $asset), name: $asset, text: include_str!($asset) },)*
        ]
    };
}

static FILES: &[File] = files! {
    pages: {
        "/" => "dashboard.html",
        "/docs" => "reference.html",
    }
    assets: [
        "dashboard.js",
        "icon.svg",
        "reference.js",
        "common/api.js",
        "common/controls.js",
        "common/dom.js",
        "common/fraction.js",
        "common/frame.js",
        "common/guards.js",
        "common/icons.js",
        "common/json.js",
        "common/key.js",
        "common/live.js",
        "common/notices.js",
        "common/status.js",
        "common/storage.js",
        "common/text.js",
        "common/theme.js",
        "common/types.js",
        "common/words.js",
        "figures/axis.js",
        "figures/gestures.js",
        "figures/picture.js",
        "figures/plot.js",
        "figures/timeline.js",
        "figures/viewer.js",
        "pages/create.js",
        "pages/list.js",
        "pages/sign-in.js",
        "pages/welcome.js",
        "reference/operation.js",
        "reference/schema.js",
        "reference/specification.js",
        "session/check.js",
        "session/downloads.js",
        "session/facts.js",
        "session/failures.js",
        "session/growth.js",
        "session/header.js",
        "session/model.js",
        "session/outcome.js",
        "session/page.js",
        "session/resume.js",
        "session/rounds.js",
        "session/sample.js",
        "session/transitions.js",
        "session/trial.js",
        "settings/fields.js",
        "settings/form.js",
        "settings/values.js",
        "styles/base.css",
        "styles/controls.css",
        "styles/fields.css",
        "styles/figures.css",
        "styles/overlays.css",
        "styles/pages.css",
        "styles/reference.css",
        "styles/session.css",
    ]
};

/// One tag for all files, so that a browser never mixes two versions. It is weak because replies may
/// be compressed.
static VERSION: LazyLock<String> = LazyLock::new(|| {
    let mut hasher = DefaultHasher::new();
    (POLICY, FILES).hash(&mut hasher);
    format!("W/\"{:016x}\"", hasher.finish())
});

pub fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    // The pages' links are relative, so that a proxy can put them under any path.
    let routes = Router::new().route("/docs/", get(async || Redirect::permanent("../docs")));
    FILES.iter().fold(routes, |routes, file| {
        routes.route(file.route, get(move |request: HeaderMap| async move { file.reply(&request) }))
    })
}

impl File {
    fn reply(&self, request: &HeaderMap) -> Response {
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
        (headers, [(CONTENT_TYPE, self.media_type())], self.text).into_response()
    }

    fn media_type(&self) -> &'static str {
        match self.name.rsplit('.').next() {
            Some("html") => "text/html; charset=utf-8",
            Some("css") => "text/css; charset=utf-8",
            Some("svg") => "image/svg+xml",
            _ => "text/javascript; charset=utf-8",
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::path::{Path, PathBuf};

    use super::*;

    fn web_files(folder: &Path) -> BTreeSet<PathBuf> {
        let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
        let all = paths.flat_map(|path| if path.is_dir() { web_files(&path) } else { [path].into() });
        all.filter(|path| {
            ["html", "css", "js", "svg"].iter().any(|end| path.extension() == Some(end.as_ref()))
        })
        .collect()
    }

    #[test]
    fn every_file_in_the_folder_is_served() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/web");
        let served: BTreeSet<_> = FILES.iter().map(|file| folder.join(file.name)).collect();
        assert_eq!(served, web_files(&folder));
    }
}
