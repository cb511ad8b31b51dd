//! Where sessions live: on a server, or in a database with the service running in this process.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;

use url::{Host, Url};
use uuid::Uuid;

use super::Api;
use crate::api::{Config, Server};
use crate::callback::check_url;
use crate::cli::Error;

const DEFAULT_DATABASE: &str = "sqlite://ticklearn.db";

// The variables are read by hand, because clap would let one conflict with the other's flag.
#[derive(clap::Args)]
#[command(next_help_heading = "Service")]
pub(in crate::cli) struct Place {
    /// Use the service at this address [env: TICKLEARN_SERVER]
    #[arg(long, global = true, value_name = "URL", conflicts_with = "database")]
    server: Option<String>,
    /// The API key for --server
    #[arg(long, global = true, value_name = "KEY", env = "TICKLEARN_API_KEY", hide_env_values = true)]
    api_key: Option<String>,
    /// The database in which sessions are kept if there is no --server [env: TICKLEARN_DATABASE] [default:
    /// sqlite://ticklearn.db]
    #[arg(long, global = true, value_name = "URL")]
    database: Option<String>,
}

impl Place {
    pub fn server(&self) -> Result<Option<Url>, Error> {
        let given =
            self.server.clone().or_else(|| variable("TICKLEARN_SERVER").filter(|_| self.database.is_none()));
        given
            .map(|url| check_url(&url).map_err(|error| Error::usage(format!("--server: {error}"))))
            .transpose()
    }

    /// Whether the service shares this machine's loopback interface, as far as its address shows.
    pub fn is_near(&self) -> Result<bool, Error> {
        Ok(self.server()?.is_none_or(|url| match url.host() {
            Some(Host::Ipv4(address)) => address.is_loopback(),
            Some(Host::Ipv6(address)) => address.is_loopback(),
            _ => url.host_str() == Some("localhost"),
        }))
    }

    /// Connects to the server, or starts the service on the database, which is created if need be.
    pub async fn open(&self) -> Result<Service, Error> {
        match self.server()? {
            Some(url) => Ok(Service { api: Api::new(url, self.api_key.clone())?, local: None }),
            None => Service::start(self.database()).await,
        }
    }

    /// Refuses a database file that is not there, for commands that should not leave an empty one behind.
    pub fn require_existing(&self) -> Result<(), Error> {
        let database = self.database();
        let file = database.strip_prefix("sqlite://").filter(|file| !file.contains(['?', '%']));
        if let (None, Some(file)) = (self.server()?, file.filter(|file| !Path::new(file).exists())) {
            return Err(Error::usage(format!(
                "there is no database {file} here. Start a session with `ticklearn learn`, or give --server or --database"
            )));
        }
        Ok(())
    }

    fn database(&self) -> String {
        let given = self.database.clone().or_else(|| variable("TICKLEARN_DATABASE"));
        given.unwrap_or_else(|| DEFAULT_DATABASE.to_owned())
    }
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

/// A service, open for requests.
pub(in crate::cli) struct Service {
    pub api: Api,
    local: Option<Local>,
}

struct Local {
    server: Server,
    database: String,
}

impl Service {
    async fn start(database: String) -> Result<Self, Error> {
        let mut config = Config::local(SocketAddr::from((Ipv4Addr::LOCALHOST, 0)), &database);
        // The database may hold older sessions whose adapters have gone.
        config.runner.only_own = true;
        let server = Server::start(config).await.map_err(Error::other)?;
        let api = Api::new(check_url(&format!("http://{}", server.address())).map_err(Error::other)?, None)?;
        Ok(Self { api, local: Some(Local { server, database }) })
    }

    pub fn is_local(&self) -> bool {
        self.local.is_some()
    }

    pub async fn close(self) {
        if let Some(local) = self.local {
            local.server.shutdown().await;
        }
    }

    /// Closes, leaving the session cancelled, so that nothing runs it until it is resumed.
    pub async fn cancel_and_close(self, id: Uuid) -> Result<(), Error> {
        let service = match self.local {
            // Stopping first lets the reply in flight be stored, which cancelling would drop.
            Some(Local { server, database }) => {
                server.shutdown().await;
                Self::start(database).await?
            }
            None => self,
        };
        let cancelled = service.api.cancel(id).await;
        service.close().await;
        match cancelled {
            Err(failure) if !failure.is_conflict() => Err(failure.into()),
            _ => Ok(()),
        }
    }
}
