//! From a file as it is written to one without mistakes.

use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use regex::Regex;
use reqwest::Method;
use reqwest::header::{CONTENT_TYPE, HeaderName};
use toml::Spanned;

use super::written::{self, Table, Text};
use super::{Action, Clock, LetterPlan, Request, ServerPlan, SystemFile};
use crate::automata::general::Automaton;
use crate::automata::quoted;
use crate::system::template::{Context, Template, Values};
use crate::time::{Alphabet, parse_duration};

const LONGEST_TIME: Duration = Duration::from_secs(366 * 86_400);
const BUILT_IN: [&str; 3] = ["port", "dir", "run"];

/// The error has the position of the mistake in the text.
type Checked<T> = Result<T, (usize, String)>;

fn mistake<T>(place: &Spanned<T>, detail: impl ToString) -> (usize, String) {
    (place.span().start, detail.to_string())
}

struct Checker<'a> {
    variable: &'a dyn Fn(&str) -> Option<String>,
    environment: Values,
    has_server: bool,
    /// The names that letters capture. Only letters may use them.
    captured: Vec<String>,
}

pub fn check(
    file: written::File,
    folder: &Path,
    variable: &dyn Fn(&str) -> Option<String>,
) -> Checked<SystemFile> {
    let has_server = file.server.is_some();
    let mut checker = Checker { variable, environment: Values::default(), has_server, captured: Vec::new() };
    let (unit, longest) = (duration(&file.unit)?, duration(&file.horizon)?);
    if file.unit.get_ref().trim().len() > Automaton::MAX_UNIT_BYTES {
        return Err(mistake(&file.unit, "write the unit as one number and its name, such as \"250ms\""));
    }
    let horizon = u32::try_from(longest.as_nanos() / unit.as_nanos()).ok();
    let horizon = horizon.filter(|units| (1..=Automaton::MAX_CONSTANT).contains(units)).ok_or_else(|| {
        mistake(&file.horizon, format!("the horizon must be from 1 to {} units", Automaton::MAX_CONSTANT))
    })?;
    if let Some(counters) =
        file.counters.as_ref().filter(|counters| !(4..=50_000).contains(counters.get_ref()))
    {
        return Err(mistake(counters, "`counters` is the largest count to look for, from 4 to 50000"));
    }
    let server = file.server.as_ref().map(|server| checker.server(server.get_ref())).transpose()?;
    let address = file.address.as_ref().map(|address| checker.template(address)).transpose()?;

    let written = file.letters.get_ref();
    let names: Vec<&Text> = written.keys().collect();
    let alphabet = Alphabet::new(names.iter().map(|name| name.get_ref())).map_err(|error| {
        error.position.map_or_else(|| mistake(&file.letters, &error), |at| mistake(names[at], &error))
    })?;
    for name in written.values().flat_map(|letter| letter.capture.keys()) {
        let is_name = Template::parse(&format!("{{{{{}}}}}", name.get_ref()))
            .placeholders()
            .eq([name.get_ref().as_str()]);
        if !is_name || BUILT_IN.contains(&name.get_ref().as_str()) || name.get_ref().starts_with("env.") {
            return Err(mistake(
                name,
                format!("{} cannot be the name of a captured value", quoted(name.get_ref())),
            ));
        }
        checker.captured.push(name.get_ref().clone());
    }
    let mut letters = Vec::new();
    for (name, letter) in
        alphabet.names().iter().filter_map(|name| written.iter().find(|(own, _)| own.get_ref() == name))
    {
        let plan = checker.letter(name, letter)?;
        match plan.action {
            Action::Http(_) | Action::Send(_) if address.is_none() && !has_server => {
                return Err(mistake(
                    name,
                    "this letter needs an `address`, or a [server] that listens on {{port}}",
                ));
            }
            Action::Stdin(_) if server.as_ref().is_none_or(|server| server.is_shared) => {
                return Err(mistake(name, "`stdin` needs a [server] that is not shared"));
            }
            _ => letters.push(plan),
        }
    }
    let is_real = server.as_ref().is_none_or(|server| server.is_shared);
    let system = SystemFile {
        unit_label: file.unit.get_ref().trim().to_owned(),
        unit,
        horizon,
        clock: file.clock.unwrap_or(if is_real { Clock::Real } else { Clock::Virtual }),
        counters: file.counters.map(Spanned::into_inner),
        alphabet,
        folder: folder.to_owned(),
        address: address.unwrap_or_else(|| Template::parse("127.0.0.1:{{port}}")),
        server,
        letters,
        outputs: patterns(&file.outputs)?,
        environment: checker.environment,
    };
    if let Some(address) = &file.address {
        let mut values = system.environment.clone();
        BUILT_IN.iter().for_each(|name| values.set(name, 1));
        let url = system.url(&values).map_err(|why| mistake(address, why))?;
        if url.scheme() == "https"
            && system.letters.iter().any(|letter| matches!(letter.action, Action::Send(_)))
        {
            return Err(mistake(
                address,
                "`send` writes to a plain TCP connection, so the address cannot be https",
            ));
        }
    }
    Ok(system)
}

fn duration(text: &Text) -> Checked<Duration> {
    let found = parse_duration(text.get_ref())
        .filter(|time| (Duration::from_millis(1)..=LONGEST_TIME).contains(time));
    let detail = || {
        format!(
            "{} is not a duration from 1 ms to a year, such as \"250ms\", \"1s\" or \"2min\"",
            quoted(text.get_ref())
        )
    };
    found.ok_or_else(|| mistake(text, detail()))
}

fn pattern(text: &Text) -> Checked<Regex> {
    Regex::new(text.get_ref()).map_err(|error| {
        let error = error.to_string();
        mistake(text, format!("the pattern is wrong: {}", error.rsplit("error: ").next().unwrap_or_default()))
    })
}

/// In the order in which they are written.
fn patterns(table: &Table) -> Checked<Vec<(String, Regex)>> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(name, _)| name.span().start);
    entries.into_iter().map(|(name, text)| Ok((name.get_ref().clone(), pattern(text)?))).collect()
}

impl Checker<'_> {
    fn template(&mut self, text: &Text) -> Checked<Template> {
        let template = Template::parse(text.get_ref());
        for name in template.placeholders() {
            let refusal = match name.strip_prefix("env.") {
                Some(variable) => match (self.variable)(variable) {
                    Some(value) => {
                        self.environment.set(name, value);
                        continue;
                    }
                    None => format!("the environment has no variable {variable}"),
                },
                None if name == "port" && !self.has_server => {
                    "{{port}} needs a [server], which is to listen on it".to_owned()
                }
                None if BUILT_IN.contains(&name) || self.captured.iter().any(|known| known == name) => {
                    continue;
                }
                None => format!(
                    "unknown placeholder {{{{{name}}}}}; there are {{{{port}}}}, {{{{dir}}}}, {{{{run}}}}, {{{{env.NAME}}}}, \
                     and in letters those that a letter captures"
                ),
            };
            return Err(mistake(text, refusal));
        }
        Ok(template)
    }

    fn command(&mut self, parts: &Spanned<Vec<Text>>) -> Checked<Vec<Template>> {
        if parts.get_ref().is_empty() {
            return Err(mistake(parts, "a command is a list that starts with a program"));
        }
        let command: Vec<Template> =
            parts.get_ref().iter().map(|part| self.template(part)).collect::<Checked<_>>()?;
        if command[0].placeholders().any(|name| self.captured.iter().any(|captured| captured == name)) {
            return Err(mistake(parts, "a captured value cannot choose the program"));
        }
        Ok(command)
    }

    fn server(&mut self, server: &written::Server) -> Checked<ServerPlan> {
        let (mut env, mut files) = (Vec::new(), Vec::new());
        for (name, value) in &server.env {
            env.push((name.get_ref().clone(), self.template(value)?));
        }
        for (name, content) in &server.files {
            let path = PathBuf::from(name.get_ref());
            if path.file_name().is_none()
                || !path.components().all(|part| matches!(part, Component::Normal(_)))
            {
                return Err(mistake(name, "a file's name must be a path within {{dir}}"));
            }
            files.push((path, self.template(content)?));
        }
        let (command, ready) =
            (self.command(&server.command)?, server.ready.as_ref().map(pattern).transpose()?);
        Ok(ServerPlan { command, env, files, ready, is_shared: server.shared })
    }

    fn letter(&mut self, name: &Text, letter: &written::Letter) -> Checked<LetterPlan> {
        if letter.http.is_none() && (letter.body.is_some() || !letter.headers.is_empty()) {
            return Err(mistake(name, "`headers` and `body` belong only to a letter with `http`"));
        }
        let action = match (&letter.http, &letter.send, &letter.stdin, &letter.command) {
            (Some(line), None, None, None) => Action::Http(self.request(line, letter)?),
            (None, Some(text), None, None) => Action::Send(self.template(text)?),
            (None, None, Some(text), None) => Action::Stdin(self.template(text)?),
            (None, None, None, Some(parts)) => Action::Command(self.command(parts)?),
            _ => {
                return Err(mistake(
                    name,
                    "a letter has exactly one of `http`, `send`, `stdin` and `command`",
                ));
            }
        };
        Ok(LetterPlan {
            action,
            expects_reply: letter.reply.unwrap_or(true),
            captures: patterns(&letter.capture)?,
        })
    }

    fn request(&mut self, line: &Text, letter: &written::Letter) -> Checked<Request> {
        let parts = line.get_ref().trim().split_once(' ').map(|(method, target)| (method, target.trim()));
        let parts = parts.filter(|(_, target)| target.starts_with('/'));
        let (method, target) = parts
            .and_then(|(method, target)| {
                Some((Method::from_bytes(method.to_uppercase().as_bytes()).ok()?, target))
            })
            .ok_or_else(|| {
                mistake(
                    line,
                    "`http` is a method and a path, as in \"GET /login\"; the host belongs in `address`",
                )
            })?;
        let (mut headers, mut context) = (Vec::new(), Context::Plain);
        for (name, value) in &letter.headers {
            let header = HeaderName::try_from(name.get_ref())
                .map_err(|_| mistake(name, "this is no name of a header"))?;
            if value.get_ref().contains(|c: char| c.is_control() && c != '\t') {
                return Err(mistake(
                    value,
                    "a header's value cannot have a line break or another control character",
                ));
            }
            let kind = value.get_ref().to_lowercase();
            context = match header == CONTENT_TYPE {
                true if kind.contains("json") => Context::Json,
                true if kind.contains("urlencoded") => Context::Url,
                _ => context,
            };
            headers.push((header, self.template(value)?));
        }
        let body =
            letter.body.as_ref().map(|body| self.template(body)).transpose()?.map(|body| (body, context));
        Ok(Request {
            method,
            target: self.template(&Spanned::new(line.span(), target.to_owned()))?,
            headers,
            body,
        })
    }
}
