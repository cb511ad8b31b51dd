//! The connection pools that all sessions share, and the resolver that holds them to the address policy.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use tokio::sync::OnceCell;
use url::{Host, Url};

use super::error::CallbackError;
use super::policy::{AddressPolicy, Refusal};
use super::target::{SetupError, check_url};

/// Below the five seconds after which common servers close an idle connection, so that a call does not race with that.
const IDLE_CONNECTION: Duration = Duration::from_secs(4);

/// Makes callbacks under one address policy. Clones share their connections.
#[derive(Clone)]
pub struct Client(Arc<Shared>);

struct Shared {
    policy: Arc<AddressPolicy>,
    proxy: Option<Url>,
    /// Built on first use, by whether TLS is needed and whether the host is a listed name.
    pools: [[OnceCell<reqwest::Client>; 2]; 2],
}

impl Client {
    /// The environment's proxy settings are ignored: only `proxy` is used.
    pub fn new(policy: AddressPolicy, proxy: Option<&str>) -> Result<Self, SetupError> {
        let proxy = proxy.map(check_url).transpose()?;
        Ok(Self(Arc::new(Shared { policy: Arc::new(policy), proxy, pools: Default::default() })))
    }

    /// The pool through which `url` may be called. This is the only way to a connection, so no call skips the policy.
    pub(super) async fn pool_for(&self, url: &Url) -> Result<&reqwest::Client, CallbackError> {
        let Shared { policy, proxy, pools } = &*self.0;
        let refused = |refusal: Refusal| CallbackError::Unreachable(refusal.to_string());
        policy.check_url(url).map_err(refused)?;
        let name_is_listed = policy.lists_name(url);
        // A proxy looks names up itself, so this is a precaution only, and a name that only it knows is left to it.
        if let (Some(_), Some(Host::Domain(name))) = (proxy, url.host())
            && let Ok(found) = look_up(name).await
        {
            policy.filter_resolved(name, name_is_listed, found).map_err(refused)?;
        }
        let tls = url.scheme() == "https" || proxy.as_ref().is_some_and(|proxy| proxy.scheme() == "https");
        let build = || async move {
            let builder = http_builder(tls).redirect(reqwest::redirect::Policy::none()).no_gzip();
            let builder = match proxy {
                Some(proxy) => builder.proxy(reqwest::Proxy::all(proxy.clone()).map_err(cannot_build)?),
                None => builder.dns_resolver(GuardedResolver { policy: policy.clone(), name_is_listed }),
            };
            // Building reads the system's certificates from disk.
            tokio::task::spawn_blocking(move || builder.build())
                .await
                .map_err(|error| CallbackError::Unreachable(error.to_string()))?
                .map_err(cannot_build)
        };
        pools[usize::from(tls)][usize::from(name_is_listed)].get_or_try_init(build).await
    }
}

/// The settings common to every HTTP client of the program. Without `tls` it needs no CA certificates on the machine.
pub fn http_builder(tls: bool) -> reqwest::ClientBuilder {
    // This fails only when a provider is installed already, which serves as well.
    #[allow(
        deprecated,
        reason = "ring has no post-quantum key exchange, but builds quickly and sqlx uses it too"
    )]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let builder = reqwest::Client::builder()
        .user_agent(concat!("ticklearn/", env!("CARGO_PKG_VERSION")))
        .no_proxy()
        .pool_idle_timeout(IDLE_CONNECTION);
    if tls { builder } else { builder.tls_certs_only([]) }
}

/// The innermost cause of a failure. The outer layers say little, and may quote the URL with its credentials.
pub fn root_cause(error: reqwest::Error) -> String {
    let error = error.without_url();
    causes(&error).last().map(ToString::to_string).unwrap_or_default()
}

pub(super) fn causes(error: &reqwest::Error) -> impl Iterator<Item = &(dyn std::error::Error + 'static)> {
    std::iter::successors(Some(error as &dyn std::error::Error), |error| {
        match error.downcast_ref::<std::io::Error>() {
            // An I/O error's `source` skips the error that it wraps.
            Some(error) => error.get_ref().map(|inner| inner as _),
            None => error.source(),
        }
    })
}

fn cannot_build(error: reqwest::Error) -> CallbackError {
    CallbackError::Unreachable(format!("this server cannot make https calls: {}", root_cause(error)))
}

async fn look_up(name: &str) -> std::io::Result<Vec<SocketAddr>> {
    Ok(tokio::net::lookup_host((name, 0)).await?.collect())
}

/// Hands the connector only addresses that it has judged, so a name cannot change between the check and the call.
struct GuardedResolver {
    policy: Arc<AddressPolicy>,
    name_is_listed: bool,
}

impl Resolve for GuardedResolver {
    fn resolve(&self, name: Name) -> Resolving {
        let (policy, name_is_listed) = (self.policy.clone(), self.name_is_listed);
        Box::pin(async move {
            let found = look_up(name.as_str()).await?;
            let kept = policy.filter_resolved(name.as_str(), name_is_listed, found)?;
            Ok(Box::new(kept.into_iter()) as Addrs)
        })
    }
}
