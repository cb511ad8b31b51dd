//! The system during one word on the virtual clock. One thread traces its programs and talks to them, in turn.

mod channels;
mod programs;

use std::collections::VecDeque;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::LocalBoxFuture;
use tokio::sync::oneshot;
use tokio::time::Instant;

use self::channels::{Activity, Socket, drain, exchange};
use self::programs::Program;
use super::conversation::{Conversation, Deed};
use super::file::ServerPlan;
use super::letters::{CLOSED, Message, Undone};
use super::pacing::{self, Arrival, Counterpart, Pace, Sent, Source, Void};
use super::server::{self, TIME_TO_START, Tail};
use crate::clock::VirtualClock;
use crate::time::{InputWord, Letter, Reaction};

/// Some servers listen before their workers are awake. They get this share of a unit, but no more than that time.
const MOMENT_AFTER_READY: (u32, Duration) = (50, Duration::from_millis(20));

/// The answer, and how often the clock woke the programs during the word.
type Outcome = Result<(Vec<Reaction>, u64), Void>;

/// Dropping the future ends the word and its programs.
pub(super) async fn run(talk: Conversation, root: PathBuf, word: InputWord, pace: Pace) -> Outcome {
    let (done, outcome) = oneshot::channel::<Outcome>();
    let trace = move || {
        let outcome = run_here(talk, &root, &word, pace, &|| !done.is_closed());
        _ = done.send(outcome);
    };
    std::thread::Builder::new().spawn(trace).map_err(|error| format!("cannot start a thread: {error}"))?;
    outcome.await.unwrap_or_else(|_| Err(Void::Failed("the virtual clock has failed".to_owned())))
}

fn run_here(
    mut talk: Conversation,
    root: &Path,
    word: &InputWord,
    pace: Pace,
    is_wanted: &dyn Fn() -> bool,
) -> Outcome {
    let (folder, file) = (server::folder(root, &mut talk.values)?, talk.file.clone());
    let plan = file.server.as_ref().ok_or_else(|| "the virtual clock needs a [server]".to_owned())?;
    let mut attempts = 0;
    loop {
        let (mut clock, command) =
            (VirtualClock::default(), server::prepare(&file, plan, folder.path(), &mut talk.values)?);
        let server = Program::start(command, &mut clock).map_err(|why| talk.values.hidden(&why))?;
        let (connection, exchanges, commands, arrivals, tail, activity) = Default::default();
        let (epoch, origin, phase) = (Instant::now(), Duration::ZERO, Phase::Starting);
        let mut system = Traced {
            talk: &mut talk,
            clock,
            epoch,
            origin,
            phase,
            is_settled: false,
            is_wanted,
            server,
            connection,
            exchanges,
            commands,
            arrivals,
            tail,
            activity,
        };
        attempts += 1;
        match system.await_readiness(plan, pace.unit) {
            // It never waits for anything but the clock, which is moved without waiting.
            Ok(()) => {
                let before = system.clock.wakings();
                let answer = pacing::run(&mut system, word, pace).now_or_never().ok_or(Void::Drifted)??;
                return Ok((answer, system.clock.wakings() - before));
            }
            // Another process may have taken the port.
            Err(_) if system.phase == Phase::Ended && attempts < 3 => {}
            Err(why) => return Err(system.talk.values.hidden(&(why + &system.tail.shown())).into()),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    /// It has printed the line that says so.
    Ready,
    /// What it prints now is part of the word.
    Running,
    Ended,
}

struct Traced<'a> {
    talk: &'a mut Conversation,
    clock: VirtualClock,
    /// Stands for the clock's start.
    epoch: Instant,
    origin: Duration,
    phase: Phase,
    is_settled: bool,
    is_wanted: &'a dyn Fn() -> bool,
    server: Program,
    connection: Option<(Socket, Vec<u8>)>,
    exchanges: Vec<(Source, LocalBoxFuture<'static, Result<Message, Undone>>)>,
    commands: Vec<(Source, Program)>,
    arrivals: VecDeque<Arrival>,
    tail: Tail,
    activity: Arc<Activity>,
}

impl Traced<'_> {
    fn connect(&self) -> Result<Socket, Undone> {
        Socket::connect(&self.talk.file.url(&self.talk.values).map_err(Undone::Failed)?, &self.activity)
    }

    /// The word's units are counted from the server's start, so that its periods keep in step with them.
    fn await_readiness(&mut self, plan: &ServerPlan, unit: Duration) -> Result<(), String> {
        loop {
            self.settle()?;
            match self.phase {
                Phase::Ended => {
                    let ending = self.clock.ending(&self.server.child).map(server::ending);
                    return Err(server::ended_early(&ending.unwrap_or_default()));
                }
                Phase::Ready => break,
                _ if plan.ready.is_none() && (!self.talk.file.uses_network() || self.connect().is_ok()) => {
                    break;
                }
                _ if !self.clock.advance(TIME_TO_START)? => return Err(server::never_ready(plan)),
                _ => {}
            }
        }
        let moment = (unit / MOMENT_AFTER_READY.0).min(MOMENT_AFTER_READY.1);
        self.origin = unit * self.clock.now().saturating_sub(moment).div_duration_f64(unit).ceil() as u32;
        self.is_settled = false;
        let begins = self.epoch + self.origin.max(self.clock.now()) + moment;
        while self.receive(begins)?.is_some() {}
        self.phase = if self.phase == Phase::Ended { Phase::Ended } else { Phase::Running };
        Ok(())
    }

    /// Lets the programs run, and reads what they send, until neither side has anything left to do.
    fn settle(&mut self) -> Result<(), String> {
        let waker = Waker::from(self.activity.clone());
        let mut messages = Vec::new();
        loop {
            self.clock.settle(self.is_wanted)?;
            self.exchanges.retain_mut(|(source, exchange)| {
                match exchange.poll_unpin(&mut Context::from_waker(&waker)) {
                    Poll::Ready(message) => {
                        (messages.push((*source, message)), self.activity.note(), false).2
                    }
                    Poll::Pending => true,
                }
            });
            self.commands
                .iter_mut()
                .map(|(_, program)| program)
                .chain([&mut self.server])
                .for_each(|program| program.read(&self.activity));
            if let Some((_, bytes)) =
                self.connection.take_if(|(socket, bytes)| !drain(socket, bytes, &self.activity))
            {
                let last = Some(Message::of_bytes(&bytes)).filter(|_| !bytes.is_empty());
                messages.extend(
                    last.into_iter()
                        .chain([Message::named(CLOSED)])
                        .map(|message| (Source::Connection, Ok(message))),
                );
            }
            if !self.activity.take() {
                break;
            }
        }
        if let Some((_, bytes)) = self.connection.as_mut().filter(|(_, bytes)| !bytes.is_empty()) {
            messages.push((Source::Connection, Ok(Message::of_bytes(&std::mem::take(bytes)))));
        }
        self.commands.retain(|(source, Program { child, printed, .. })| {
            let ending = self.clock.ending(child);
            let message =
                |status| Message::of_command(status, String::from_utf8_lossy(&printed.concat()).into_owned());
            messages.extend(ending.map(|status| (*source, Ok(message(status)))));
            ending.is_none()
        });
        messages.extend(
            self.server_messages().into_iter().map(|(source, name)| (source, Ok(Message::named(name)))),
        );
        // Threads may have answered in either order.
        messages.sort_by_key(|(source, _)| *source);
        self.is_settled = true;
        messages.into_iter().try_for_each(|(source, message)| self.deliver(source, message))
    }

    /// The lines that the server has printed, and its exit.
    fn server_messages(&mut self) -> Vec<(Source, String)> {
        let (ending, file, mut messages) =
            (self.clock.ending(&self.server.child), &self.talk.file, Vec::new());
        let ready = file.server.as_ref().and_then(|plan| plan.ready.as_ref());
        for stream in 0..2 {
            for line in self.server.take_lines(stream, ending.is_some()) {
                match self.phase {
                    Phase::Starting if ready.is_some_and(|pattern| pattern.is_match(&line)) => {
                        self.phase = Phase::Ready
                    }
                    Phase::Running if stream == 0 && file.uses_stdin() => {
                        messages.push((Source::Output, line.clone()))
                    }
                    _ => {}
                }
                self.tail.push(line);
            }
        }
        if let Some(status) = ending.filter(|_| self.phase != Phase::Ended) {
            self.phase = Phase::Ended;
            messages.push((Source::Exit, server::ending(status)));
        }
        messages
    }

    fn deliver(&mut self, source: Source, message: Result<Message, Undone>) -> Result<(), String> {
        let arrival = Arrival { at: self.now(), ..self.talk.take_in(source, message)? };
        self.arrivals.push_back(arrival);
        Ok(())
    }

    fn receive(&mut self, deadline: Instant) -> Result<Option<Arrival>, String> {
        loop {
            if !self.is_settled {
                self.settle()?;
            }
            if !(self.is_wanted)() {
                return Err("the word is no longer wanted".to_owned());
            } else if !self.arrivals.is_empty() || !self.clock.advance(deadline - self.epoch)? {
                return Ok(self.arrivals.pop_front());
            }
            self.is_settled = false;
        }
    }
}

impl Counterpart for Traced<'_> {
    fn now(&self) -> Instant {
        self.epoch + self.clock.now()
    }

    fn origin(&self, _: Duration) -> Instant {
        self.epoch + self.origin
    }

    async fn send(&mut self, letter: Letter) -> Result<Sent, String> {
        let (deed, source, sent) = self.talk.begin(letter)?;
        self.is_settled = false;
        let written = match deed {
            Deed::Request(request) => {
                self.exchanges.push((source, exchange(*request, self.activity.clone()).boxed_local()));
                None
            }
            Deed::Command(mut command) => {
                command.stdin(Stdio::null());
                let program =
                    Program::start(*command, &mut self.clock).map_err(|why| self.talk.values.hidden(&why))?;
                self.commands.push((source, program));
                None
            }
            Deed::Send(text) => {
                match self.connection.is_none().then(|| self.connect()) {
                    Some(Ok(socket)) => self.connection = Some((socket, Vec::new())),
                    Some(Err(undone)) => self.deliver(source, Err(undone))?,
                    None => {}
                }
                self.connection.as_mut().map(|(socket, _)| socket.write_all(text.as_bytes()))
            }
            Deed::Stdin(text) => self.server.input.as_mut().map(|input| input.write_all(text.as_bytes())),
        };
        // Any other failure shows as a closed connection, or as the server's exit.
        match written {
            Some(Err(error)) if error.kind() == ErrorKind::WouldBlock => {
                Err("the server does not read what it is sent".to_owned())
            }
            _ => Ok(sent),
        }
    }

    async fn receive_before(&mut self, deadline: Instant) -> Result<Option<Arrival>, String> {
        self.receive(deadline)
    }
}
