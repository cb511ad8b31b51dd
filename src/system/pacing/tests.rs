//! On a simulated clock, with seeded latency and late timers.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const UNIT: Duration = Duration::from_millis(500);
const PACE: Pace = Pace { unit: UNIT, margin: Duration::from_millis(10), awaits_each_reply: false };

/// A lease: the one letter takes it if it is free, and its end is announced.
struct Lease {
    length: Duration,
    /// In milliseconds, for replies and for the timer.
    most_latency: u64,
    ends: Option<Instant>,
    coming: Vec<Arrival>,
    requests: usize,
    random: ChaCha8Rng,
}

impl Lease {
    fn new(length: Duration, most_latency: u64, seed: u64) -> Self {
        let random = ChaCha8Rng::seed_from_u64(seed);
        Self { length, most_latency, ends: None, coming: Vec::new(), requests: 0, random }
    }

    fn latency(&mut self) -> Duration {
        Duration::from_millis(self.random.random_range(self.most_latency / 2..=self.most_latency))
    }
}

impl Counterpart for Lease {
    fn now(&self) -> Instant {
        Instant::now()
    }

    async fn send(&mut self, _: Letter) -> Result<Sent, String> {
        self.requests += 1;
        let (at, source) = (Instant::now() + self.latency(), Source::Request(self.requests));
        let is_free = self.ends.is_none_or(|end| end <= at);
        if is_free {
            let end = at + self.length + self.latency();
            self.ends = Some(end);
            self.coming.push(Arrival { at: end, source: Source::Connection, output: "free".into() });
        }
        self.coming.push(Arrival { at, source, output: if is_free { "yes" } else { "no" }.into() });
        self.coming.sort_by_key(|arrival| arrival.at);
        Ok(Sent { reply: Some(source), may_give_more: false })
    }

    async fn receive_before(&mut self, deadline: Instant) -> Result<Option<Arrival>, String> {
        let next = self.coming.first().map(|next| next.at).filter(|&at| at <= deadline);
        tokio::time::sleep_until(next.unwrap_or(deadline)).await;
        Ok(next.map(|_| self.coming.remove(0)))
    }
}

fn word(delays: impl IntoIterator<Item = u64>) -> Vec<Input> {
    delays
        .into_iter()
        .map(|units| Input { delay: Delay::whole(units), letter: Some(Letter::at(0)) })
        .collect()
}

/// The answer of a lease of 4 units on an exact clock.
fn exact(word: &[Input]) -> Vec<Reaction> {
    let (mut now, mut ends) = (0, None);
    let react = |input: &Input| {
        let before = now;
        now += input.delay.floor();
        let ended = ends.take_if(|end| *end <= now);
        let timeouts =
            ended.map(|end| TimedOutput { after: Delay::whole(end - before), output: "free".into() });
        let output = if ends.is_none() { "yes" } else { "no" };
        ends.get_or_insert(now + 4);
        Reaction { timeouts: timeouts.into_iter().collect(), output: Some(output.into()) }
    };
    word.iter().map(react).collect()
}

#[tokio::test(start_paused = true)]
async fn with_a_margin_that_covers_the_lateness_the_answer_is_the_exact_one() {
    for seed in 0..200 {
        let mut lease = Lease::new(4 * UNIT, 6, seed);
        let word = word((0..20).map(|_| lease.random.random_range(0..=5)));
        assert_eq!(run(&mut lease, &word, PACE).await, Ok(exact(&word)), "seed {seed}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_run_that_drifts_or_has_a_slow_reply_is_void() {
    assert_eq!(run(&mut Lease::new(4 * UNIT, 6, 0), &word([1; 40]), PACE).await, Err(Void::Drifted));
    assert_eq!(run(&mut Lease::new(4 * UNIT, 100, 0), &word([0, 0, 0, 1]), PACE).await, Err(Void::SlowReply));
}

#[tokio::test(start_paused = true)]
async fn a_slow_reply_is_waited_for_while_none_has_been_held_back() {
    let (pace, word) = (Pace { awaits_each_reply: true, ..PACE }, word([0, 0, 0, 1]));
    assert_eq!(run(&mut Lease::new(4 * UNIT, 100, 0), &word, pace).await, Ok(exact(&word)));
    assert_eq!(run(&mut Lease::new(4 * UNIT, 2000, 0), &word, pace).await, Err(Void::NoReply));
}

#[tokio::test(start_paused = true)]
async fn a_timeout_between_two_units_is_named_with_its_time() {
    let void = run(&mut Lease::new(Duration::from_millis(1200), 0, 0), &word([0, 4]), PACE).await;
    assert_eq!(void, Err(Void::BetweenUnits { output: "free".into(), after: Duration::from_millis(1200) }));
}
