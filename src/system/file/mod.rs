//! Reading a system file, and checking it.

mod checking;
#[cfg(test)]
mod tests;
mod written;

use std::path::{Path, PathBuf};
use std::time::Duration;

use regex::Regex;
use reqwest::Method;
use reqwest::header::HeaderName;
use url::{Host, Url};

use super::template::{Context, Template, Values};
use crate::formats::decode_text;
use crate::time::Alphabet;

/// The clock that a system runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Clock {
    Virtual,
    Real,
}

/// A system file without mistakes.
pub struct SystemFile {
    /// As it is written, such as `250ms`.
    pub unit_label: String,
    pub unit: Duration,
    /// In units.
    pub horizon: u32,
    pub clock: Clock,
    pub counters: Option<u32>,
    pub alphabet: Alphabet,
    /// Commands run in this folder.
    pub(super) folder: PathBuf,
    pub(super) address: Template,
    pub(super) server: Option<ServerPlan>,
    /// In the order of the alphabet.
    pub(super) letters: Vec<LetterPlan>,
    /// The first pattern that matches a reply names it.
    pub(super) outputs: Vec<(String, Regex)>,
    /// The variables of the environment that it uses.
    pub(super) environment: Values,
}

pub(super) struct ServerPlan {
    pub command: Vec<Template>,
    pub env: Vec<(String, Template)>,
    pub files: Vec<(PathBuf, Template)>,
    pub ready: Option<Regex>,
    pub is_shared: bool,
}

pub(super) struct LetterPlan {
    pub action: Action,
    pub expects_reply: bool,
    /// The names of placeholders, each with the pattern that finds its value in the reply.
    pub captures: Vec<(String, Regex)>,
}

pub(super) enum Action {
    Http(Request),
    Send(Template),
    Stdin(Template),
    Command(Vec<Template>),
}

pub(super) struct Request {
    pub method: Method,
    pub target: Template,
    pub headers: Vec<(HeaderName, Template)>,
    pub body: Option<(Template, Context)>,
}

impl SystemFile {
    pub const MAX_BYTES: usize = 1 << 20;

    /// `variable` looks a name up in the environment. A mistake is given with its line.
    pub fn parse(
        bytes: &[u8],
        folder: &Path,
        variable: &dyn Fn(&str) -> Option<String>,
    ) -> Result<Self, String> {
        if bytes.len() > Self::MAX_BYTES {
            return Err("a system file has at most 1 MiB".to_owned());
        }
        let text = decode_text(bytes).map_err(|error| error.to_string())?;
        // An old Mac's line ends are no TOML, and no string may hold a bare one.
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let located = |(at, detail): (usize, String)| {
            format!("line {}: {detail}", 1 + text.bytes().take(at).filter(|&byte| byte == b'\n').count())
        };
        let written = toml::from_str(&text).map_err(|error| {
            let at = error.span().map_or(0, |span| span.start);
            located((at, error.message().trim().replace('\n', ", ") + look_alike_on_line(&text, at)))
        })?;
        checking::check(written, folder, variable).map_err(located)
    }

    /// Refuses the virtual clock where the system is not wholly in its care.
    pub fn check_clock(&self) -> Result<(), String> {
        let mut values = self.environment.clone();
        values.set("port", 1);
        let why = match self.clock {
            Clock::Real => return Ok(()),
            _ if !cfg!(all(target_os = "linux", target_arch = "x86_64")) => "needs Linux on x86-64",
            _ if !self.starts_servers() => "needs a [server] that is not shared",
            _ if self.remote_host().is_some() => "needs an address on this machine",
            _ if self.url(&values).is_ok_and(|url| url.scheme() == "https") => "does not speak https",
            _ => return Ok(()),
        };
        Err(format!("the virtual clock {why}. Use the real clock, with clock = \"real\" or --clock real"))
    }

    /// Whether each word gets a server of its own.
    pub fn starts_servers(&self) -> bool {
        self.server.as_ref().is_some_and(|server| !server.is_shared)
    }

    pub(super) fn uses_network(&self) -> bool {
        self.letters.iter().any(|letter| matches!(letter.action, Action::Http(_) | Action::Send(_)))
    }

    pub(super) fn uses_stdin(&self) -> bool {
        self.letters.iter().any(|letter| matches!(letter.action, Action::Stdin(_)))
    }

    /// The address with these values. A bare `host:port` is taken as HTTP.
    pub(super) fn url(&self, values: &Values) -> Result<Url, String> {
        let text = self.address.fill(values, Context::Line)?;
        let url = Url::parse(&if text.contains("://") { text } else { format!("http://{text}") });
        let is_plain = |url: &Url| {
            ["http", "https"].contains(&url.scheme()) && url.query().is_none() && url.fragment().is_none()
        };
        url.ok()
            .filter(is_plain)
            .ok_or_else(|| "`address` must be host:port, or an http or https URL without a query".to_owned())
    }

    /// The host that the letters go to, unless it is this machine. A value from the environment is not shown.
    pub fn remote_host(&self) -> Option<String> {
        let mut values = self.environment.clone();
        values.set("port", 1);
        let url = self.url(&values).ok().filter(|_| self.uses_network())?;
        let is_local = match url.host()? {
            Host::Domain(name) => name == "localhost",
            Host::Ipv4(address) => address.is_loopback(),
            Host::Ipv6(address) => address.to_canonical().is_loopback(),
        };
        let variable = self.address.placeholders().find(|name| name.starts_with("env."));
        let shown = variable.map_or_else(
            || url.host_str().unwrap_or_default().to_owned(),
            |name| format!("the host in {{{{{name}}}}}"),
        );
        (!is_local).then_some(shown)
    }

    /// The files beside this one that its commands name. If one changes, so may the system.
    pub fn named_files(&self) -> Vec<PathBuf> {
        let commands = self.letters.iter().filter_map(|letter| match &letter.action {
            Action::Command(command) => Some(command),
            _ => None,
        });
        let parts = commands.chain(self.server.iter().map(|server| &server.command)).flatten();
        let texts = parts.filter_map(|part| part.fill(&Values::default(), Context::Plain).ok());
        texts.map(|text| self.folder.join(text)).filter(|path| path.is_file()).collect()
    }
}

/// Names a character that text pasted from a web page often has, and that looks like one which TOML accepts.
fn look_alike_on_line(text: &str, at: usize) -> &'static str {
    let line = text.split('\n').nth(text.bytes().take(at).filter(|&byte| byte == b'\n').count());
    match line.unwrap_or_default() {
        line if line.contains('\u{a0}') => {
            ". The line has a no-break space (U+00A0), where a plain one may be meant"
        }
        line if line.contains(['“', '”', '‘', '’']) => {
            ". The line has curly quotes, where straight ones may be meant"
        }
        _ => "",
    }
}
