//! `ticklearn adapter check`.

use std::ffi::OsString;
use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use clap::{ArgGroup, ValueHint};

use super::flags::{Credentials, Letters, seconds, start_program};
use super::remote::terms::{WRAPPED, call_failure};
use super::system::{Purpose, SystemFlags};
use super::{Error, Exit, Outcome, print, signals, subject, warning};
use crate::adapter::check::{Candidate, Finding, Grade, check, check_rig};
use crate::adapter::{Pool, System};
use crate::automata::general::Observe;
use crate::callback::{self, AddressPolicy, Client, Endpoint, Target};
use crate::session::Clock;
use crate::time::Alphabet;

const EXAMPLES: &str = "\
Examples:
  ticklearn adapter check --outputs --alphabet type,blur -- python3 autosave.py
  ticklearn adapter check http://127.0.0.1:9000/ --alphabet send,sync";

/// A program's words are timed one by one, so its calls need no limit of their own.
const NO_TIMEOUT: Duration = Duration::from_secs(86_400);

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("candidate").arg("system_file").required(true))]
#[command(override_usage = "ticklearn adapter check [OPTIONS] --alphabet <A,B,…> -- <COMMAND>...
       ticklearn adapter check [OPTIONS] --alphabet <A,B,…> <URL>
       ticklearn adapter check [OPTIONS] --system <FILE>")]
pub(super) struct Args {
    /// The adapter's URL
    #[arg(group = "candidate")]
    url: Option<String>,
    #[command(flatten)]
    letters: Letters,
    /// The system gives outputs and timeouts, not verdicts
    #[arg(long)]
    outputs: bool,
    /// The system's clock counts whole units, so send only whole delays
    #[arg(long)]
    whole_delays: bool,
    /// Check the equivalence callback at the same URL too
    #[arg(long, conflicts_with = "command")]
    equivalence: bool,
    #[command(flatten)]
    credentials: Credentials,
    /// How many seconds one call to URL may take
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds, conflicts_with = "command")]
    timeout: Duration,
    /// How many seconds COMMAND may take to answer one word
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds, conflicts_with = "url")]
    word_timeout: Duration,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
    /// A program that reads one word, which is a JSON list of timed events, from each line, and prints its
    /// answer to each
    #[arg(last = true, group = "candidate", value_hint = ValueHint::CommandName)]
    command: Vec<OsString>,
    #[command(flatten)]
    described: SystemFlags,
}

pub(super) async fn run(args: Args) -> Outcome {
    let stop = signals::stop_requested()?;
    let findings = tokio::select! {
        findings = args.findings() => findings?,
        () = stop => return Ok(Exit::Interrupted),
    };
    let passed = findings.iter().all(|finding| finding.grade != Grade::Failed);
    if args.json {
        print(format!("{:#}\n", serde_json::json!({"passed": passed, "findings": findings})))?;
    } else {
        print(findings.iter().map(finding_line).collect::<String>())?;
    }
    Ok(if passed { Exit::Success } else { Exit::Different })
}

impl Args {
    async fn findings(&self) -> Result<Vec<Finding>, Error> {
        if let Some(file) = self.described.read()? {
            let rig = self.described.open(file, None, Purpose::default()).await?;
            let findings = check_rig(&rig).await;
            rig.close().await;
            return Ok(findings);
        } else if self.described.clock == Some(Clock::Real) {
            return Err(Error::usage(
                "these checks wait for up to 100,000,000 units, so on a real clock they need --system",
            ));
        }
        let (alphabet, headers) = (self.letters.required()?, &self.credentials.headers()?);
        let report = |failure: &str| warning(failure);
        let Some(program) = start_program(&self.command, 1, self.word_timeout, report)? else {
            let (url, secret) = (self.url.as_deref().unwrap_or_default(), self.credentials.secret.as_deref());
            let target = Target { url, headers, secret, timeout: self.timeout, retries: 0 };
            return self.check(target, &alphabet, None).await;
        };
        let any_port = SocketAddr::from((Ipv4Addr::LOCALHOST, 0));
        let (adapter, secret) = subject::host(any_port, System::Program(program.clone()), None)?;
        let url = &format!("http://{}{WRAPPED}check", adapter.address());
        let target = Target { url, headers, secret: Some(&secret), timeout: NO_TIMEOUT, retries: 0 };
        let findings = self.check(target, &alphabet, Some(&program)).await;
        adapter.shutdown().await;
        let reworded = |finding: Finding| Finding { detail: call_failure(&finding.detail, url), ..finding };
        Ok(findings?.into_iter().map(reworded).collect())
    }

    async fn check(
        &self,
        target: Target<'_>,
        alphabet: &Alphabet,
        program: Option<&Pool>,
    ) -> Result<Vec<Finding>, Error> {
        // The policy protects a server from its users. Here the user is calling from their own machine.
        let url = callback::check_url(target.url).map_err(Error::usage)?;
        let named = url.host_str().and_then(|host| host.parse().ok());
        let client =
            Client::new(AddressPolicy::new(true, named.into_iter().collect()), None).map_err(Error::usage)?;
        let candidate = Candidate {
            endpoint: &Endpoint::new(client, target).map_err(Error::usage)?,
            alphabet,
            observe: if self.outputs { Observe::Outputs } else { Observe::Verdicts },
            whole_delays: self.whole_delays,
            program,
        };
        Ok(check(&candidate, self.equivalence).await)
    }
}

fn finding_line(Finding { check, grade, detail }: &Finding) -> String {
    let grade = match grade {
        Grade::Ok => "ok",
        Grade::Warning => "warning",
        Grade::Failed => "FAILED",
    };
    format!("{grade:<8} {check:<12} {detail}\n")
}
