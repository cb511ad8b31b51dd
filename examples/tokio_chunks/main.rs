//! Learns `chunks_timeout` from `tokio-stream` on Tokio's paused clock, through the library and with no HTTP.
//!
//! `cargo run --example tokio_chunks` prints the model as JSON. One unit is one millisecond.

use std::error::Error;
use std::pin::pin;
use std::time::Duration;

use ticklearn::automata::general::{Automaton, Observe};
use ticklearn::formats::{Format, export_general};
use ticklearn::learn::general::{History, Settings, learn};
use ticklearn::time::{Alphabet, Delay, InputWord, Reaction, TimedOutput};
use tokio::sync::mpsc::unbounded_channel;
use tokio::time::{Instant, timeout_at};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::UnboundedReceiverStream;

/// Runs one word on a fresh stream, which gathers up to 3 items for up to 500 ms.
#[tokio::main(flavor = "current_thread", start_paused = true)]
async fn run(word: &InputWord) -> Vec<Reaction> {
    let (sender, items) = unbounded_channel();
    let chunks = UnboundedReceiverStream::new(items).chunks_timeout(3, Duration::from_millis(500));
    let mut chunks = pin!(chunks.map(|chunk| format!("chunk of {}", chunk.len())));
    let mut reactions = Vec::new();
    for input in word {
        let (start, mut reaction) = (Instant::now(), Reaction::default());
        let end = start + Duration::from_millis(input.delay.to_f64() as u64);
        while let Ok(Some(output)) = timeout_at(end, chunks.next()).await {
            let after = Delay::whole(start.elapsed().as_millis() as u64);
            reaction.timeouts.push(TimedOutput { after, output });
        }
        if input.letter.is_some() {
            sender.send(()).expect("the stream is still there");
            reaction.output = timeout_at(end, chunks.next()).await.ok().flatten();
        }
        reactions.push(reaction);
    }
    reactions
}

fn learn_chunks() -> Result<Automaton, Box<dyn Error>> {
    let mut settings = Settings::new(Alphabet::new(["item"])?, Observe::Outputs);
    settings.whole_delays = true;
    settings.unit = Some("ms".to_owned());
    Ok(learn(&settings, History::default(), &mut run)?.model)
}

fn main() -> Result<(), Box<dyn Error>> {
    print!("{}", export_general(&learn_chunks()?, Format::Json)?);
    Ok(())
}

#[test]
fn the_learned_model_is_the_one_written_from_the_source() {
    let expected = ticklearn::formats::read_any_model(include_bytes!("chunks.json")).unwrap();
    assert_eq!(learn_chunks().unwrap().difference(&expected.automaton()), Ok(None));
}
