//! Running many words side by side on the system of a file.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures_util::future::try_join_all;
use reqwest::Client;
use tempfile::TempDir;
use tokio::sync::Semaphore;
use tokio::time::{Instant, sleep, sleep_until};

use super::calibration::{self, Calibration, Measurements, round_up, unit_for};
use super::conversation::Conversation;
use super::file::{Clock, SystemFile};
use super::group::Sweeper;
use super::instance::Instance;
use super::pacing::{self, MOST_DRIFT, Pace, Void};
use super::schedule::Schedule;
use super::server::{self, Server};
use super::template::Values;
use super::traced;
use crate::callback::{http_builder, root_cause};
use crate::formats::visible;
use crate::time::{Delay, Input, InputWord, Reaction, describe_inputs, duration_label};

const ATTEMPTS: u32 = 6;
/// The words of a call start this far apart, so that their bursts do not meet.
const STAGGER: Duration = Duration::from_millis(17);
const CALIBRATING_INSTANCES: usize = 8;
/// How long programs on the virtual clock are left alone, to count how often they wake.
const IDLE_SAMPLE: Duration = Duration::from_secs(60);
const LONGEST_WORD: Duration = Duration::from_secs(10 * 366 * 86_400);
/// The answers to so many words are remembered, to notice when they disagree.
const REMEMBERED_WORDS: usize = 100_000;

pub struct RigOptions {
    /// The most words at a time.
    pub jobs: usize,
    /// The most requests in a second.
    pub most_rate: Option<u32>,
    /// The most events that a word needs.
    pub word_events: u32,
    pub has_counters: bool,
}

pub struct Rig {
    pub file: Arc<SystemFile>,
    pub jobs: usize,
    pub most_rate: Option<u32>,
    pub calibration: Calibration,
    client: Client,
    /// Those of the environment, and of the shared server.
    values: Values,
    slots: Semaphore,
    state: Mutex<State>,
    root: std::path::PathBuf,
}

struct State {
    margin: Duration,
    holds_replies_back: bool,
    schedule: Schedule,
    /// The hash of each word's last answer, by the word's hash.
    answers: HashMap<u64, u64>,
    hasher: RandomState,
    shared: Option<Server>,
    /// All folders lie in this one. It comes last, so that it outlasts the server.
    root: Option<(TempDir, Sweeper)>,
}

impl Rig {
    /// Starts the shared server if there is one, and measures the system with a few requests.
    pub async fn open(file: SystemFile, options: RigOptions) -> Result<Self, String> {
        let root = tempfile::Builder::new().prefix("ticklearn-").tempdir();
        let root = root.map_err(|error| format!("cannot make a folder: {error}"))?;
        let (sweeper, mut values, mut shared) = (Sweeper::of(root.path()), file.environment.clone(), None);
        if let Some(plan) = file.server.as_ref().filter(|plan| plan.is_shared) {
            let folder = server::folder(root.path(), &mut values)?.keep();
            values.set("run", "shared");
            shared = Some(Server::start(&file, plan, &folder, &mut values).await?);
        }
        let is_secure = file.url(&values).is_ok_and(|url| url.scheme() == "https");
        let client =
            http_builder(is_secure).redirect(reqwest::redirect::Policy::none()).pool_max_idle_per_host(0);
        let calibration = Calibration { latency: Duration::ZERO, margin: Duration::ZERO, word_events: 0 };
        let (schedule, answers, hasher) = Default::default();
        let mut rig = Self {
            jobs: options.jobs,
            most_rate: options.most_rate,
            calibration,
            client: client.build().map_err(root_cause)?,
            values,
            slots: Semaphore::new(options.jobs),
            root: root.path().to_owned(),
            state: Mutex::new(State {
                margin: Duration::ZERO,
                holds_replies_back: false,
                schedule,
                answers,
                hasher,
                shared,
                root: Some((root, sweeper)),
            }),
            file: Arc::new(file),
        };
        if rig.file.clock == Clock::Virtual {
            rig.calibration = Calibration::of_virtual_clock(rig.file.unit, options.word_events)?;
            // What the clock cannot follow mostly shows at the start.
            return rig.run_all(&[Vec::new()]).await.map(|_| rig);
        }
        let wanted = options.word_events.min(options.most_rate.unwrap_or(u32::MAX));
        rig.calibration = Calibration::of(rig.measure().await?, rig.file.unit, wanted, options.has_counters)?;
        rig.state().margin = rig.calibration.margin;
        Ok(rig)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    async fn instance(&self) -> Result<Instance, String> {
        let quiet = (self.state().margin / 4).max(Duration::from_millis(1));
        Instance::new(self.conversation(), &self.root, quiet).await
    }

    fn conversation(&self) -> Conversation {
        Conversation::new(self.file.clone(), self.client.clone(), self.values.clone())
    }

    async fn measure(&self) -> Result<Measurements, String> {
        let count = self.file.letters.len().max(CALIBRATING_INSTANCES.min(self.jobs));
        let letters = self.file.alphabet.letters().collect::<Vec<_>>().into_iter().cycle();
        let measuring = letters.zip(0..count as u32).map(async |(letter, at)| {
            sleep(STAGGER * at).await;
            let _slot = self.slots.acquire().await;
            let mut instance = self.instance().await?;
            self.await_turn(&[Duration::ZERO; calibration::REPEATS]).await?;
            calibration::measure(&mut instance, letter, self.file.unit).await
        });
        let mut all = Measurements::default();
        for found in try_join_all(measuring).await.map_err(|why| self.explained(why))? {
            all.latencies.extend(found.latencies);
            all.lateness.extend(found.lateness);
        }
        Ok(all)
    }

    /// About how often the programs wake in so many units without a letter. A fault is left for the session to report.
    pub async fn idle_wakings(&self, units: u32) -> u64 {
        let sample = IDLE_SAMPLE.div_duration_f64(self.file.unit).ceil() as u64;
        let word = vec![Input { delay: Delay::whole(sample), letter: None }];
        let pace = Pace { unit: self.file.unit, margin: self.calibration.margin, awaits_each_reply: false };
        let outcome = traced::run(self.conversation(), self.root.clone(), word, pace).await;
        outcome.map_or(0, |(_, wakings)| wakings.saturating_mul(units.into()) / sample.max(1))
    }

    /// Waits until requests at these times from now keep within the cap.
    async fn await_turn(&self, offsets: &[Duration]) -> Result<(), String> {
        let Some(most) = self.most_rate else { return Ok(()) };
        let start = self.state().schedule.reserve(Instant::now(), offsets, most as usize);
        sleep_until(start.ok_or(format!(
            "a word has more requests in one second than --max-rate allows, which is {most}"
        ))?)
        .await;
        Ok(())
    }

    /// The answers, in the order of the words.
    pub async fn run_all(&self, words: &[InputWord]) -> Result<Vec<Vec<Reaction>>, String> {
        // The longest go first, so that the call is soon over.
        let mut order: Vec<usize> = (0..words.len()).collect();
        order.sort_by_cached_key(|&at| {
            std::cmp::Reverse(words[at].iter().map(|input| input.delay.floor()).sum::<u64>())
        });
        let running = order.into_iter().zip(0..).map(async |(at, turn): (usize, usize)| {
            let stagger = if self.file.clock == Clock::Real { STAGGER } else { Duration::ZERO };
            sleep(stagger * turn.min(self.jobs) as u32).await;
            Ok((at, self.run(&words[at]).await?))
        });
        let mut answers = try_join_all(running).await.map_err(|why| self.explained(why))?;
        answers.sort_by_key(|(at, _)| *at);
        Ok(answers.into_iter().map(|(_, answer)| answer).collect())
    }

    /// Runs a word until a run is not void.
    async fn run(&self, word: &[Input]) -> Result<Vec<Reaction>, String> {
        let offsets = self.offsets(word)?;
        let (_slot, mut voids) = (self.slots.acquire().await, Vec::new());
        for attempt in 0..ATTEMPTS {
            let margin = self.margin(word, voids.last(), attempt);
            let pace =
                Pace { unit: self.file.unit, margin, awaits_each_reply: self.awaits_each_reply(&voids) };
            let outcome = match self.file.clock {
                Clock::Virtual => {
                    let outcome = traced::run(self.conversation(), self.root.clone(), word.to_vec(), pace);
                    outcome.await.map(|(answer, _)| answer)
                }
                Clock::Real => {
                    let mut instance = self.instance().await?;
                    self.await_turn(&offsets).await?;
                    pacing::run(&mut instance, word, pace).await
                }
            };
            match outcome {
                Ok(answer) => return self.shared_server_runs().map(|()| self.remember(word, answer)),
                Err(Void::Failed(why)) => return Err(why),
                Err(void) => voids.push(void),
            }
        }
        Err(self.why_void(word, &voids))
    }

    /// On the real clock, a busy machine may delay any reply. A word that lacks one twice shows that they are held back.
    fn awaits_each_reply(&self, voids: &[Void]) -> bool {
        let mut state = self.state();
        state.holds_replies_back |= voids.ends_with(&[Void::NoReply, Void::NoReply]);
        self.file.clock == Clock::Real && !state.holds_replies_back
    }

    /// A word that has drifted gets the first margin back, and one whose reply was not waited for gets a wider one.
    fn margin(&self, word: &[Input], last: Option<&Void>, attempt: u32) -> Duration {
        let usual = match self.file.clock {
            Clock::Real => self.state().margin,
            Clock::Virtual => Calibration::virtual_margin(self.file.unit, word.len()),
        };
        match last {
            Some(Void::Drifted) => self.calibration.margin,
            Some(Void::SlowReply) => usual * 2_u32.pow(attempt.min(3)),
            _ => usual,
        }
    }

    /// When the word's letters are to be sent.
    fn offsets(&self, word: &[Input]) -> Result<Vec<Duration>, String> {
        let (mut units, mut offsets) = (0_u32, Vec::new());
        for input in word {
            if !input.delay.is_whole() {
                return Err(format!("a system file takes only whole delays, and {} is not one", input.delay));
            }
            let later = u32::try_from(input.delay.floor()).ok().and_then(|delay| units.checked_add(delay));
            let later = later.filter(|&later| later < u32::MAX && self.file.unit * later <= LONGEST_WORD);
            units = later.ok_or("a word would last for more than ten years")?;
            offsets.extend(input.letter.map(|_| self.file.unit * units));
        }
        Ok(offsets)
    }

    /// Widens the margin if the word had another answer before, as far as the longest word has room for.
    fn remember(&self, word: &[Input], answer: Vec<Reaction>) -> Vec<Reaction> {
        let mut state = self.state();
        if state.answers.len() >= REMEMBERED_WORDS {
            state.answers.clear();
        }
        let (key, hash) = (state.hasher.hash_one(word), state.hasher.hash_one(&answer));
        if state.answers.insert(key, hash).is_some_and(|earlier| earlier != hash) {
            let widest = self.file.unit.mul_f64(MOST_DRIFT / 2.0) / self.calibration.word_events.min(40);
            state.margin = state.margin.mul_f64(1.25).min(widest.max(self.calibration.margin));
        }
        answer
    }

    fn shared_server_runs(&self) -> Result<(), String> {
        let state = self.state();
        let ended = state
            .shared
            .as_ref()
            .and_then(|server| Some((server.ending.borrow().clone()?, server.last_output())));
        ended.map_or(Ok(()), |(how, output)| {
            Err(self.values.hidden(&format!("the server has ended ({how}){output}")))
        })
    }

    fn explained(&self, why: String) -> String {
        self.shared_server_runs().err().unwrap_or(why)
    }

    fn why_void(&self, word: &[Input], voids: &[Void]) -> String {
        let (unit, word) =
            (self.file.unit, visible(&describe_inputs(word, &self.file.alphabet)).into_owned());
        let between = voids.iter().filter_map(|void| match void {
            Void::BetweenUnits { output, after } => Some((*after, output)),
            _ => None,
        });
        match between.clone().min().filter(|_| 2 * between.count() > voids.len()) {
            Some((after, output)) => format!(
                "in {word}, the system put out {output:?} {} ms after the start, which is no whole number of units of {} after \
                 any event. A unit of {} would do",
                after.as_millis(),
                duration_label(unit),
                duration_label(unit_for(after, unit, (unit / 25).max(self.calibration.margin * 2)))
            ),
            None => format!(
                "the system is too slow or too unsteady for a unit of {}: in {ATTEMPTS} runs of {word}, its replies never kept \
                 within the unit. Try a unit of {}, or fewer --jobs. If it holds replies back for less than a unit, use a unit \
                 that divides that time",
                duration_label(unit),
                duration_label(round_up(unit * 2))
            ),
        }
    }

    /// Ends the shared server, and removes the folders.
    pub async fn close(&self) {
        let server = self.state().shared.take();
        drop(server);
        // Killed processes are gone only once their tasks have been dropped.
        let _all =
            tokio::time::timeout(Duration::from_secs(1), self.slots.acquire_many(self.jobs as u32)).await;
        sleep(Duration::from_millis(50)).await;
        self.state().root.take();
    }
}
