//! `ticklearn demo`: the service and some adapters in one process, learning bundled systems over real HTTP.

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

use serde_json::json;

use super::remote::report::{outcome, warn};
use super::remote::{Api, Progress, follow};
use super::{Error, Exit, Outcome, print, signals};
use crate::adapter::{Adapter, Options, StandIn, System};
use crate::api::{Config, Server};
use crate::automata::Language;
use crate::automata::general::{AnyModel, Automaton, Observe};
use crate::callback::check_url;
use crate::formats::{Format, export, export_general, read_any_model};
use crate::session::Session;

const ANY_PORT: SocketAddr = SocketAddr::new(std::net::IpAddr::V4(Ipv4Addr::LOCALHOST), 0);
const USUAL_PORT: u16 = 8080;
/// Slows the systems enough for their learning to be watched on the dashboard.
const LATENCY: Duration = Duration::from_millis(30);
/// Lower than the default, which keeps the example with a counter quick.
const LARGEST_COUNT: u32 = 1000;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Exit once the examples are done. The exit code is 0 if each ended as it should
    #[arg(long)]
    once: bool,
    /// The service's address [default: 127.0.0.1:8080, or a free port if that is taken or with --once]
    #[arg(long, value_name = "ADDRESS")]
    listen: Option<SocketAddr>,
    /// The database in which to keep the sessions [default: a temporary file]
    #[arg(long, value_name = "URL")]
    database: Option<String>,
}

/// A bundled model that stands in for a system.
struct Example {
    name: &'static str,
    file: &'static str,
    course: Course,
}

/// How an example is learned, and how that should end.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Course {
    /// In the model's own class, by testing alone.
    Tested,
    /// With an equivalence callback.
    Confirmed,
    /// As `Confirmed`, and its canonical acceptor is shown too.
    WithAcceptor,
    /// In the class `integer_reset`, to which it does not belong.
    Refused,
}

const EXAMPLES: [Example; 7] = [
    Example {
        name: "autosave",
        file: include_str!("../../examples/tutorial/autosave.json"),
        course: Course::Tested,
    },
    Example {
        name: "circuit-breaker",
        file: include_str!("../../examples/pybreaker/breaker.json"),
        course: Course::Tested,
    },
    Example {
        name: "rate-limit",
        file: include_str!("../../examples/express/rate-limit.json"),
        course: Course::Tested,
    },
    Example {
        name: "max-wait",
        file: include_str!("../../examples/lodash/max-wait.json"),
        course: Course::Confirmed,
    },
    Example {
        name: "watchdog",
        file: include_str!("../../examples/models/watchdog.json"),
        course: Course::Confirmed,
    },
    Example {
        name: "paper",
        file: include_str!("../../examples/models/paper-sum-one.json"),
        course: Course::WithAcceptor,
    },
    Example {
        name: "stair-light",
        file: include_str!("../../examples/models/general/stair-light.json"),
        course: Course::Refused,
    },
];

/// An example whose session has started.
struct Running {
    example: &'static Example,
    model: AnyModel,
    session: Session,
    _adapter: Adapter,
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
    for example in &EXAMPLES {
        running.push(start(&api, example, if once { Duration::ZERO } else { LATENCY }).await?);
    }
    for Running { example, model, session, .. } in &running {
        print(format!(
            "\n── {} ──\n{}\n",
            example.name,
            model.automaton().description().unwrap_or_default()
        ))?;
        if example.course == Course::Refused {
            print("Its timer restarts at any moment, so the class integer_reset should refuse it.\n")?;
        }
        let progress = Progress::new(false);
        let session = follow(&api, session.clone(), &progress).await;
        progress.clear();
        present(&api, example, model, &session?).await?;
    }
    if once {
        print("\nWithout --once the demo stays up, with a dashboard and the API to explore.\n")?;
        return Ok(Exit::Success);
    }
    let session_of =
        |course| running.iter().find(|each| each.example.course == course).map(|each| &each.session);
    if let Some((first, paper)) = session_of(Course::Tested).zip(session_of(Course::WithAcceptor)) {
        print(further_steps(address, first, paper))?;
    }
    std::future::pending().await
}

async fn start(api: &Api, example: &'static Example, latency: Duration) -> Result<Running, Error> {
    let model = read_any_model(example.file.as_bytes()).map_err(Error::other)?;
    let system = System::Model(Arc::new(StandIn::new(model.clone(), true).map_err(Error::other)?));
    let adapter = Adapter::start(ANY_PORT, system, Options { latency, ..Options::default() })
        .map_err(|error| Error::other(format!("cannot start an adapter: {error}")))?;
    let callback = json!({"url": format!("http://{}/", adapter.address())});
    let mut request =
        json!({"name": example.name, "alphabet": model.alphabet().names(), "membership": callback});
    if matches!(example.course, Course::Confirmed | Course::WithAcceptor) {
        request["equivalence"] = callback;
    }
    if let AnyModel::General(automaton) = &model
        && automaton.observe() == Observe::Outputs
    {
        request["observe"] = json!("outputs");
        request["whole_delays"] = json!(automaton.whole_delays());
        request["unit"] = json!(automaton.unit());
        request["counters"] = json!((!automaton.counters().is_empty()).then_some(LARGEST_COUNT));
    }
    Ok(Running { example, model, session: api.create(&request).await?, _adapter: adapter })
}

/// Prints how an example ended, and fails unless that is how it should have.
async fn present(api: &Api, example: &Example, system: &AnyModel, session: &Session) -> Result<(), Error> {
    print(outcome(session) + "\n")?;
    warn(session);
    let as_expected = match (&session.result, &session.error) {
        // Someone may have moved the refused example to the general class on the dashboard, so it can end here too.
        (Some(result), _) => {
            let learned = api.model(session.id).await?;
            print(format!("\n{}", export_general(&learned, Format::Table).map_err(Error::other)?))?;
            if example.course == Course::WithAcceptor {
                print(acceptor_table(&learned, result.k)?)?;
            }
            learned.compare(&system.automaton()).map_err(Error::other)?.difference.is_none()
        }
        (_, Some(error)) => example.course == Course::Refused && error.no_k_fits,
        // Someone has cancelled it on the dashboard.
        (None, None) => true,
    };
    if as_expected { Ok(()) } else { Err(Error::other(format!("{} did not end as it should", example.name))) }
}

fn acceptor_table(learned: &Automaton, k: u32) -> Result<String, Error> {
    let language = Language::of(&learned.to_model().map_err(Error::other)?).map_err(Error::other)?;
    let acceptor = language.acceptor(k).map_err(Error::other)?;
    let table = export(&acceptor.to_model(), Format::Table).map_err(Error::other)?;
    Ok(format!(
        "\nThis is the canonical acceptor, the normal form of the same language, with constants up to K = \
         {k}:\n\n{table}"
    ))
}

fn further_steps(address: SocketAddr, first: &Session, paper: &Session) -> String {
    let [session, paper] =
        [first, paper].map(|session| format!("http://{address}/v1/sessions/{}", session.id));
    let request = json!({
        "name": "mine",
        "alphabet": first.alphabet,
        "observe": first.observe,
        "unit": first.unit,
        "membership": {"url": first.membership.url},
    });
    format!(
        "
── Look around ──
Dashboard: http://{address}/
API:       http://{address}/docs

  curl {session}
  curl {session}/model
  curl '{session}/model?format=svg' -o autosave.svg
  curl {paper}/acceptor

Learn the first system again, in a session of your own:

  curl http://{address}/v1/sessions -H 'Content-Type: application/json' \\
    -d '{request}'

Ctrl-C ends the demo.
"
    )
}
