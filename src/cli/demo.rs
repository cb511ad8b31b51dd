//! `ticklearn demo`: the service and some adapters in one process, learning bundled systems over real HTTP.

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::time::Duration;

use serde_json::json;

use super::remote::report::outcome;
use super::remote::{Api, Progress, follow};
use super::{Error, Exit, Outcome, print, signals};
use crate::adapter::{Adapter, Options, System};
use crate::api::{Config, Server};
use crate::automata::Language;
use crate::callback::check_url;
use crate::formats::{Format, export, read_model};
use crate::session::{ErrorCode, Session};
use crate::time::{Alphabet, Delay, Event};

const ANY_PORT: SocketAddr = SocketAddr::new(std::net::IpAddr::V4(Ipv4Addr::LOCALHOST), 0);
const USUAL_PORT: u16 = 8080;
/// Slows the systems enough for their learning to be watched on the dashboard.
const LATENCY: Duration = Duration::from_millis(60);

#[derive(clap::Args)]
pub(super) struct Args {
    /// Exit once the examples are done, with 0 if each ended as it should
    #[arg(long)]
    once: bool,
    /// The service's address [default: 127.0.0.1:8080, or a free port if that is taken or with --once]
    #[arg(long, value_name = "ADDRESS")]
    listen: Option<SocketAddr>,
    /// Keep the sessions here [default: a temporary file]
    #[arg(long, value_name = "URL")]
    database: Option<String>,
}

struct Example {
    name: &'static str,
    about: String,
    alphabet: Alphabet,
    system: System,
    /// Whether the adapter checks hypotheses. If not, the service tests them.
    equivalence: bool,
}

pub(super) async fn run(args: Args) -> Outcome {
    let stop = signals::stop_requested()?;
    let listen = args.listen.unwrap_or_else(|| if args.once { ANY_PORT } else { usual_address() });
    if !listen.ip().is_loopback() {
        return Err(Error::usage(
            "the demo has no API keys, so it listens on loopback only; see `ticklearn serve`",
        ));
    }
    let folder = tempfile::tempdir()
        .map_err(|error| Error::other(format!("cannot make a temporary folder: {error}")))?;
    let database =
        args.database.unwrap_or_else(|| format!("sqlite://{}", folder.path().join("demo.db").display()));
    let server = Server::start(Config::local(listen, &database)).await.map_err(Error::other)?;
    let outcome = tokio::select! {
        outcome = demonstrate(server.address(), args.once) => outcome,
        () = stop => Ok(if args.once { Exit::Interrupted } else { Exit::Success }),
    };
    server.shutdown().await;
    outcome
}

fn usual_address() -> SocketAddr {
    let usual = SocketAddr::new(ANY_PORT.ip(), USUAL_PORT);
    if TcpListener::bind(usual).is_ok() { usual } else { ANY_PORT }
}

async fn demonstrate(address: SocketAddr, once: bool) -> Outcome {
    let api = Api::new(check_url(&format!("http://{address}")).map_err(Error::other)?, None)?;
    print(format!("listening on http://{address}\n"))?;
    if !once {
        print("Open that address to watch the examples being learned.\n")?;
    }
    let mut running = Vec::new();
    for example in examples()? {
        let options = Options { latency: if once { Duration::ZERO } else { LATENCY }, ..Options::default() };
        let adapter = Adapter::start(ANY_PORT, example.system.clone(), options)
            .map_err(|error| Error::other(format!("cannot start an adapter: {error}")))?;
        let callback = json!({"url": format!("http://{}/", adapter.address())});
        let request = json!({
            "name": example.name,
            "alphabet": example.alphabet.names(),
            "membership": callback,
            "equivalence": example.equivalence.then_some(&callback),
        });
        running.push((api.create(&request).await?, example, adapter));
    }
    for (session, example, _) in &running {
        print(format!("\n── {} ──\n{}\n", example.name, example.about))?;
        let progress = Progress::new(false);
        let session = follow(&api, session.clone(), &progress).await;
        progress.clear();
        present(&api, example, &session?).await?;
    }
    if once {
        print("\nWithout --once the demo stays up, with a dashboard and the API to explore.\n")?;
        return Ok(Exit::Success);
    }
    print(further_steps(address, &running[0].0))?;
    std::future::pending().await
}

/// Prints how an example ended, and fails unless that is how it should have.
async fn present(api: &Api, example: &Example, session: &Session) -> Result<(), Error> {
    print(outcome(session) + "\n")?;
    let as_expected = match (&example.system, &session.error) {
        (System::Model { language, .. }, None) if session.result.is_some() => {
            let model = api.model(session.id).await?;
            print(format!("\n{}", export(&model, Format::Table).map_err(Error::other)?))?;
            Language::of(&model).map_err(Error::other)? == **language
        }
        (System::Function { .. }, Some(error)) => error.code == ErrorCode::NotIntegerReset,
        // Someone has cancelled it on the dashboard.
        (_, None) => session.result.is_none(),
        _ => false,
    };
    if as_expected { Ok(()) } else { Err(Error::other(format!("{} did not end as it should", example.name))) }
}

fn further_steps(address: SocketAddr, first: &Session) -> String {
    let session = format!("http://{address}/v1/sessions/{}", first.id);
    let request =
        json!({"name": "mine", "alphabet": first.alphabet, "membership": {"url": first.membership.url}});
    format!(
        "
── Look around ──
Dashboard: http://{address}/
API:       http://{address}/docs

  curl {session}
  curl {session}/model
  curl {session}/acceptor
  curl '{session}/model?format=svg' -o watchdog.svg

Learn the watchdog again, this time by testing alone:

  curl http://{address}/v1/sessions -H 'Content-Type: application/json' \\
    -d '{request}'

Ctrl-C ends the demo.
"
    )
}

fn examples() -> Result<Vec<Example>, Error> {
    let bundled = |name, file: &str, equivalence| {
        let model = read_model(file.as_bytes()).map_err(Error::other)?;
        let (about, alphabet) =
            (model.description().unwrap_or_default().to_owned(), model.alphabet().clone());
        let system = System::model(&model, true).map_err(Error::other)?;
        Ok::<_, Error>(Example { name, about, alphabet, system, equivalence })
    };
    let alphabet = Alphabet::new(["press", "light"]).map_err(Error::other)?;
    Ok(vec![
        bundled("watchdog", include_str!("../../examples/models/watchdog.json"), true)?,
        bundled("rate-limiter", include_str!("../../examples/models/rate-limiter.json"), false)?,
        bundled("crossing", include_str!("../../examples/models/crossing.json"), true)?,
        Example {
            name: "stair-light",
            about:
                "A light is on for 2 units after a press, whenever that comes. This one should be refused."
                    .to_owned(),
            system: System::Function { alphabet: alphabet.clone(), accepts: stair_light },
            alphabet,
            equivalence: false,
        },
    ])
}

/// A press restarts the timer at any moment, which no integer-reset automaton can follow.
fn stair_light(word: &[Event], alphabet: &Alphabet) -> bool {
    let mut since_press: Option<Delay> = None;
    word.iter().all(|event| {
        since_press = match alphabet.name(event.letter) {
            "press" => Some(Delay::ZERO),
            _ => since_press.as_ref().map(|since| since + &event.delay),
        };
        since_press.as_ref().is_some_and(|since| *since < Delay::whole(2))
    })
}
