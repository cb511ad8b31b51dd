//! `ticklearn adapter` and `ticklearn adapter check`.

use std::net::SocketAddr;
use std::pin::pin;
use std::time::Duration;

use clap::{ArgGroup, Subcommand};
use serde_json::json;

use super::flags::LocalSystem;
use super::system::{self, Purpose};
use super::{Error, Exit, Outcome, check, note, print, signals, warning};
use crate::adapter::{Adapter, Options, System};
use crate::automata::general::Observe;
use crate::callback;

const EXAMPLES: &str = "\
Examples:
  ticklearn adapter --model watchdog.json
  ticklearn adapter --jobs 4 -- python3 radio.py
  ticklearn adapter check --outputs --alphabet type,blur -- python3 autosave.py
  ticklearn adapter check http://127.0.0.1:9000/ --alphabet send,sync";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
#[command(group = ArgGroup::new("system").required(true), disable_help_subcommand = true)]
#[command(override_usage = "ticklearn adapter [OPTIONS] --model <FILE>
       ticklearn adapter [OPTIONS] --system <FILE>
       ticklearn adapter [OPTIONS] -- <COMMAND>...
       ticklearn adapter check [OPTIONS] --system <FILE>
       ticklearn adapter check [OPTIONS] --alphabet <A,B,…> -- <COMMAND>...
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
    /// The system gives outputs and timeouts, so refuse calls for verdicts
    #[arg(long)]
    outputs: bool,
    #[command(flatten)]
    system: LocalSystem,
}

#[derive(Subcommand)]
enum Command {
    /// Find out what is wrong with a program or an adapter, by asking it a few hundred short words
    Check(check::Args),
}

pub(super) async fn run(args: Args) -> Outcome {
    match args.subcommand {
        Some(Command::Check(args)) => check::run(args).await,
        None => serve(args).await,
    }
}

async fn serve(args: Args) -> Outcome {
    let mut stop = pin!(signals::stop_requested()?);
    let verifier = args.secret.as_deref().map(callback::check_secret).transpose();
    let verifier = verifier.map_err(|error| Error::usage(format!("--secret: {error}")))?;
    if verifier.is_none() && !args.listen.ip().is_loopback() && args.system.model.is_none() {
        warning("without --secret, anyone who can reach this address can run words on the program");
    }
    let system = tokio::select! {
        system = args.system.open(Purpose::default(), |failure| warning(failure)) => system?,
        () = &mut stop => return Ok(Exit::Interrupted),
    };
    let system = system.ok_or_else(|| Error::usage("give --model FILE, --system FILE or -- COMMAND"))?;
    if args.outputs && matches!(&system, System::Model(model) if model.observe() != Observe::Outputs) {
        return Err(Error::usage("the model gives verdicts, so leave out --outputs"));
    }
    if let System::File(rig) = &system {
        let (alphabet, unit) = (rig.file.alphabet.names(), &rig.file.unit_label);
        let mut settings =
            json!({"alphabet": alphabet, "observe": "outputs", "clock": system::clock_of(rig), "unit": unit});
        system::add_settings(rig, &mut settings);
        note(format_args!(
            "Give a session these settings, and this adapter's URL as membership.url: {settings}"
        ));
    }
    let options = Options {
        verifier,
        latency: Duration::from_millis(args.latency_ms.into()),
        outputs_only: args.outputs,
    };
    let adapter = Adapter::start(args.listen, system, options)
        .map_err(|error| Error::other(format!("cannot listen on {}: {error}", args.listen)))?;
    print(format!("listening on http://{}\n", adapter.address()))?;
    stop.await;
    adapter.shutdown().await;
    Ok(Exit::Success)
}
