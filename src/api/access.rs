//! Who gets in: API keys, and on a server without them, which web pages.

use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::{FromRequestParts, Request, State};
use axum::http::header::{self, HeaderName};
use axum::http::request::Parts;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode};
use axum::middleware::Next;
use axum::response::Response;
use sha2::{Digest, Sha256};
use subtle::{ConditionallySelectable, ConstantTimeEq};
use tower_http::cors::{AllowOrigin, CorsLayer};
use url::{Host, Url};

use super::Problem;
use super::headers::{IDEMPOTENCY_KEY, IGNORED_PARAMETERS, KEY_NAME, REQUEST_ID};

/// What the operator decides about who gets in.
#[derive(Clone, Default)]
pub struct Access {
    pub keys: ApiKeys,
    /// Web pages that may use the API.
    pub origins: Vec<Origin>,
    /// Names besides `localhost` under which a server without keys may be addressed.
    pub hosts: Vec<String>,
}

/// Named keys, of which only digests are kept. Keys with one name share their sessions, so that a
/// key can be replaced.
#[derive(Clone, Default)]
pub struct ApiKeys(Vec<(Owner, [u8; 32])>);

/// The name of the request's key; empty on a server without keys.
#[derive(Clone, Default)]
pub struct Owner(Arc<str>);

/// A web origin as browsers spell it, or `*`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin(HeaderValue);

impl Owner {
    pub fn name(&self) -> &str {
        &self.0
    }
}

impl<S: Sync> FromRequestParts<S> for Owner {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        parts
            .extensions
            .get()
            .cloned()
            .ok_or_else(|| Problem::internal("the route is not behind authentication"))
    }
}

impl ApiKeys {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The time taken depends neither on which key matches nor on how much of it does.
    fn owner(&self, presented: &str) -> Option<&Owner> {
        let digest: [u8; 32] = Sha256::digest(presented).into();
        let mut found = u64::MAX;
        for (at, (_, key)) in (0..).zip(&self.0) {
            found.conditional_assign(&at, key.ct_eq(&digest));
        }
        Some(&self.0.get(usize::try_from(found).ok()?)?.0)
    }
}

/// Reads `name:key,name:key`. An error gives an entry's position, and nothing of its text.
impl FromStr for ApiKeys {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut keys = Self::default();
        for (position, entry) in
            (1..).zip(text.split(',').map(str::trim)).filter(|(_, entry)| !entry.is_empty())
        {
            let plain = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_graphic());
            let Some((name, key)) = entry.split_once(':').filter(|(name, key)| plain(name) && plain(key))
            else {
                return Err(format!("entry {position} is not name:key, in ASCII and without spaces"));
            };
            if keys.owner(key).is_some() {
                return Err(format!("entry {position} repeats an earlier key"));
            }
            keys.0.push((Owner(name.into()), Sha256::digest(key).into()));
        }
        Ok(keys)
    }
}

impl Origin {
    pub fn is_any(&self) -> bool {
        self.0 == "*"
    }
}

impl FromStr for Origin {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let spelled = match Url::parse(text) {
            Ok(url) if url.origin().is_tuple() && url.path() == "/" => {
                Some(url.origin().ascii_serialization())
            }
            _ => (text.trim() == "*").then(|| "*".to_owned()),
        };
        let origin = spelled.and_then(|spelled| spelled.try_into().ok());
        origin.map(Self).ok_or("expected an origin such as https://dashboard.example.com, or *")
    }
}

impl Access {
    /// Adds the CORS headers that let the listed origins read replies.
    pub(super) fn allow_origins(&self, routes: Router) -> Router {
        if self.origins.is_empty() {
            return routes;
        }
        let origins = match self.origins.iter().any(Origin::is_any) {
            true => AllowOrigin::any(),
            false => AllowOrigin::list(self.origins.iter().map(|origin| origin.0.clone())),
        };
        let sent =
            [header::AUTHORIZATION, header::CONTENT_TYPE, header::IF_NONE_MATCH, IDEMPOTENCY_KEY, REQUEST_ID];
        let shown =
            [header::LOCATION, header::ETAG, header::RETRY_AFTER, REQUEST_ID, IGNORED_PARAMETERS, KEY_NAME];
        let cors =
            CorsLayer::new().allow_origin(origins).allow_methods([Method::GET, Method::POST, Method::DELETE]);
        routes.layer(cors.allow_headers(sent).expose_headers(shown).max_age(Duration::from_secs(600)))
    }

    /// Why the request may come from a page that the operator has not let in.
    fn foreign(&self, method: &Method, headers: &HeaderMap) -> Option<&'static str> {
        let host = headers.get(header::HOST).map(|host| host.to_str().unwrap_or_default());
        if host.is_some_and(|host| !self.answers_to(host)) {
            return Some(
                "without API keys this server answers only to localhost, IP addresses and --allow-host names",
            );
        }
        let refusal = "pages of other origins may not use this server, unless listed with --cors-origin";
        if let Some(origin) = headers.get(header::ORIGIN) {
            let authority =
                origin.to_str().ok().and_then(|origin| origin.split_once("://")).map(|(_, rest)| rest);
            let own =
                authority.zip(host).is_some_and(|(authority, host)| authority.eq_ignore_ascii_case(host));
            return (!own && !self.origins.iter().any(|listed| listed.0 == origin)).then_some(refusal);
        }
        let site = headers.get(HeaderName::from_static("sec-fetch-site"));
        (!method.is_safe() && site.is_some_and(|site| site != "same-origin" && site != "none"))
            .then_some(refusal)
    }

    /// DNS rebinding needs a name that the attacker controls, so an address is always safe.
    fn answers_to(&self, host: &str) -> bool {
        match host.parse::<Authority>().ok().and_then(|authority| Host::parse(authority.host()).ok()) {
            Some(Host::Domain(name)) => {
                let name = name.trim_end_matches('.');
                let listed = self.hosts.iter().any(|listed| listed.eq_ignore_ascii_case(name));
                listed || name == "localhost" || name.ends_with(".localhost")
            }
            Some(Host::Ipv4(_) | Host::Ipv6(_)) => true,
            None => false,
        }
    }
}

/// With keys there is nothing to guard here, since a browser never adds a key by itself.
pub async fn refuse_foreign_pages(
    State(access): State<Arc<Access>>,
    request: Request,
    next: Next,
) -> Result<Response, Problem> {
    if access.keys.is_empty()
        && let Some(reason) = access.foreign(request.method(), request.headers())
    {
        return Err(Problem::new(StatusCode::FORBIDDEN, "forbidden", reason));
    }
    Ok(next.run(request).await)
}

pub async fn authenticate(
    State(access): State<Arc<Access>>,
    mut request: Request,
    next: Next,
) -> Result<Response, Problem> {
    let keys = &access.keys;
    let owner = if keys.is_empty() {
        Owner::default()
    } else {
        let refuse = |detail| Problem::new(StatusCode::UNAUTHORIZED, "unauthorized", detail);
        let key = bearer(request.headers())
            .ok_or_else(|| refuse("send an API key, as Authorization: Bearer KEY"))?;
        let owner = keys.owner(key).ok_or_else(|| refuse("this API key is not known"))?;
        tracing::Span::current().record("key", owner.name());
        owner.clone()
    };
    let name = HeaderValue::from_str(owner.name()).ok().filter(|name| !name.is_empty());
    request.extensions_mut().insert(owner);
    let mut response = next.run(request).await;
    if let Some(name) = name {
        response.headers_mut().insert(KEY_NAME, name);
    }
    Ok(response)
}

fn bearer(headers: &HeaderMap) -> Option<&str> {
    let (scheme, key) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| key.trim())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_gives_its_name() {
        let keys: ApiKeys = "ci:one, ci:two:2 ,lab:three,".parse().unwrap();
        let names =
            ["one", "two:2", "three", "thre", "", "ci:one"].map(|key| keys.owner(key).map(Owner::name));
        assert_eq!(names, [Some("ci"), Some("ci"), Some("lab"), None, None, None]);
    }

    #[test]
    fn a_bad_list_of_keys_is_refused_without_being_repeated() {
        for text in ["s3cret", ":s3cret", "ci:", "a:s3cret,b:s3cret", "ci:s3cret x"] {
            let error = text.parse::<ApiKeys>().err().expect(text);
            assert!(!error.contains("s3cret"), "{error}");
        }
    }

    #[test]
    fn only_names_that_nobody_else_controls_are_answered_to() {
        let access = Access { hosts: vec!["Learner".to_owned()], ..Access::default() };
        for host in ["localhost:8080", "LOCALHOST.", "app.localhost", "127.0.0.1:1", "[::1]:80", "learner:80"]
        {
            assert!(access.answers_to(host), "{host}");
        }
        for host in ["rebound.example", "localhost.example", "127.0.0.1.example:80", "notlocalhost", ""] {
            assert!(!access.answers_to(host), "{host}");
        }
    }

    #[test]
    fn origins_are_spelled_as_browsers_do() {
        assert_eq!("HTTPS://Board.example:443/".parse::<Origin>().unwrap().0, "https://board.example");
        for text in ["board.example", "https://board.example/app", "null", "file:///"] {
            assert!(text.parse::<Origin>().is_err(), "{text}");
        }
    }
}
