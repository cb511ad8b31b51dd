//! `ticklearn adapter` and `ticklearn adapter check`.

use std::net::SocketAddr;
use std::time::Duration;

use clap::{ArgGroup, Subcommand};

use super::flags::{Credentials, Letters, LocalSystem, seconds};
use super::{Error, Exit, Outcome, note, print, signals};
use crate::adapter::check::{Finding, Grade, check};
use crate::adapter::{Adapter, Options};
use crate::callback::{self, AddressPolicy, Client, Target};

const EXAMPLES: &str = "\
Examples:
  ticklearn adapter --model watchdog.json
  ticklearn adapter --jobs 4 -- python3 radio.py
  ticklearn adapter check http://127.0.0.1:9000/ --alphabet send,sync";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
#[command(group = ArgGroup::new("system").required(true), disable_help_subcommand = true)]
#[command(override_usage = "ticklearn adapter [OPTIONS] --model <FILE>
       ticklearn adapter [OPTIONS] -- <COMMAND>...
       ticklearn adapter check [OPTIONS] --alphabet <A,B,…> <URL>")]
pub(super) struct Args {
    #[command(subcommand)]
    subcommand: Option<Command>,
    /// The address to listen on; port 0 picks a free one
    #[arg(long, value_name = "ADDRESS", env = "TICKLEARN_ADAPTER_LISTEN", default_value = "127.0.0.1:9000")]
    listen: SocketAddr,
    /// Answer only calls signed with this Standard Webhooks secret (whsec_…)
    #[arg(long, env = "TICKLEARN_SECRET", hide_env_values = true)]
    secret: Option<String>,
    /// Delay each reply, to stand in for a slow system
    #[arg(long, value_name = "MILLISECONDS", default_value_t = 0)]
    latency_ms: u32,
    #[command(flatten)]
    system: LocalSystem,
}

#[derive(Subcommand)]
enum Command {
    /// Find out what is wrong with an adapter, by asking it a few hundred short words
    #[command(after_help = "Example:\n  ticklearn adapter check http://127.0.0.1:9000/ --alphabet send,sync")]
    Check(CheckArgs),
}

#[derive(clap::Args)]
struct CheckArgs {
    /// The adapter's URL
    url: String,
    #[command(flatten)]
    letters: Letters,
    /// Check the equivalence callback at the same URL too
    #[arg(long)]
    equivalence: bool,
    #[command(flatten)]
    credentials: Credentials,
    /// Seconds that one call may take
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    timeout: Duration,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
}

pub(super) async fn run(args: Args) -> Outcome {
    match args.subcommand {
        Some(Command::Check(args)) => run_check(args).await,
        None => serve(args).await,
    }
}

async fn serve(args: Args) -> Outcome {
    let stop = signals::stop_requested()?;
    let verifier = args.secret.as_deref().map(callback::check_secret).transpose();
    let verifier = verifier.map_err(|error| Error::usage(format!("--secret: {error}")))?;
    if verifier.is_none() && !args.listen.ip().is_loopback() && args.system.model.is_none() {
        note("warning: without --secret, anyone who can reach this address can run words on the program");
    }
    let system = args.system.open(|failure| note(format_args!("warning: {failure}")))?;
    let system = system.ok_or_else(|| Error::usage("give --model FILE or -- COMMAND"))?;
    let options = Options { verifier, latency: Duration::from_millis(args.latency_ms.into()) };
    let adapter = Adapter::start(args.listen, system, options)
        .map_err(|error| Error::other(format!("cannot listen on {}: {error}", args.listen)))?;
    print(format!("listening on http://{}\n", adapter.address()))?;
    stop.await;
    adapter.shutdown().await;
    Ok(Exit::Success)
}

async fn run_check(args: CheckArgs) -> Outcome {
    let url = callback::check_url(&args.url).map_err(Error::usage)?;
    let alphabet = args.letters.required()?;
    // The policy protects a server from its users. Here the user is calling from their own machine.
    let named = url.host_str().and_then(|host| host.parse().ok());
    let client =
        Client::new(AddressPolicy::new(true, named.into_iter().collect()), None).map_err(Error::usage)?;
    let (headers, secret) = (&args.credentials.headers()?, args.credentials.secret.as_deref());
    let target = Target { url: &args.url, headers, secret, timeout: args.timeout, retries: 0 };
    let findings = check(&client.endpoint(target).map_err(Error::usage)?, &alphabet, args.equivalence).await;
    let passed = findings.iter().all(|finding| finding.grade != Grade::Failed);
    if args.json {
        print(format!("{:#}\n", serde_json::json!({"passed": passed, "findings": findings})))?;
    } else {
        print(findings.iter().map(finding_line).collect::<String>())?;
    }
    Ok(if passed { Exit::Success } else { Exit::Different })
}

fn finding_line(Finding { check, grade, detail }: &Finding) -> String {
    let grade = match grade {
        Grade::Ok => "ok",
        Grade::Warning => "warning",
        Grade::Failed => "FAILED",
    };
    format!("{grade:<8} {check:<12} {detail}\n")
}
