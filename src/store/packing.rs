//! The compact form in which answers are stored. It must stay readable for good.
//!
//! An entry is a sequence of unsigned LEB128 numbers and raw bytes:
//!
//! ```text
//! entry    = (word answer)*     for runs
//!          | word*              for words whose earlier runs are distrusted
//!          | 1 16382 size, then an entry of runs with that many bytes, deflated
//! word     = length (letter delay)*
//! letter   = its position in the alphabet | 16383 for none
//! delay    = 2 × half units | 2 × length + 1, then that many bytes of JSON
//! answer   = 0 | 1
//!          | 2, then one bit for each event, lowest first, padded to whole bytes
//!          | 3, then one reaction for each event
//! reaction = count (delay output)* output
//! output   = 0 for none | 2 × length + 2, then that many bytes of UTF-8
//!          | 2 × n + 1 for the same as the entry's nth written-out output, from 0
//! ```
//!
//! Deflating makes bursts, and any other pattern that repeats, hundreds of times smaller. To a release that does not
//! know that form, it begins like a word with an unknown letter, so such a release cannot misread it.

use std::collections::HashMap;
use std::io::Read;

use super::Result;
use super::deflating::{deflate, inflating};
use super::record::{corrupt, to_json};
use crate::budget::{self, Memory};
use crate::formats::json::WireDelay;
use crate::time::{Alphabet, Delay, Input, InputWord, Letter, Reaction, Reply, TimedOutput};

const PER_EVENT: u8 = 2;
const OUTPUTS: u8 = 3;
const NO_LETTER: u64 = 16383;
/// The numbers 1 and 16382.
const DEFLATED: [u8; 3] = [1, 0xfe, 0x7f];
/// A smaller entry takes less than the rest of its row.
const LEAST_DEFLATED: usize = 256;

/// A row of `replies`.
pub struct PackedEntry {
    kind: &'static str,
    bytes: Vec<u8>,
}

impl PackedEntry {
    /// One reply of the system. An answer that is a list has one entry for each event.
    pub fn runs(words: &[InputWord], answers: &[Reply]) -> Self {
        let mut writer = Writer::default();
        for (word, answer) in words.iter().zip(answers) {
            writer.word(word);
            writer.answer(answer);
        }
        Self { kind: "runs", bytes: writer.bytes }
    }

    /// The same entry of runs, deflated unless it is small.
    pub fn deflated(self) -> Self {
        if self.bytes.len() < LEAST_DEFLATED {
            return self;
        }
        let mut header = Writer { bytes: DEFLATED.to_vec(), ..Writer::default() };
        header.number(self.bytes.len() as u64);
        Self { bytes: deflate(header.bytes, |out| out.write_all(&self.bytes)), ..self }
    }

    /// Marks all earlier runs of these words as unreliable.
    pub fn distrust(words: &[InputWord]) -> Self {
        let mut writer = Writer::default();
        words.iter().for_each(|word| writer.word(word));
        Self { kind: "distrust", bytes: writer.bytes }
    }

    pub(super) fn kind(&self) -> &'static str {
        self.kind
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

#[derive(Default)]
struct Writer<'a> {
    bytes: Vec<u8>,
    /// The number of each output that has been written out.
    outputs: HashMap<&'a str, u64>,
}

impl<'a> Writer<'a> {
    fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }

    fn word(&mut self, word: &[Input]) {
        self.number(word.len() as u64);
        for Input { delay, letter } in word {
            self.number(letter.map_or(NO_LETTER, |letter| letter.index() as u64));
            self.delay(delay);
        }
    }

    fn delay(&mut self, delay: &Delay) {
        if let Some(ticks) = delay.exact_ticks() {
            self.number(2 * ticks);
        } else {
            let text = to_json(&WireDelay::as_given(delay));
            self.number(2 * text.len() as u64 + 1);
            self.bytes.extend(text.as_bytes());
        }
    }

    fn answer(&mut self, answer: &'a Reply) {
        match answer {
            Reply::Verdict(verdict) => self.bytes.push(u8::from(*verdict)),
            Reply::PerEvent(verdicts) => {
                self.bytes.push(PER_EVENT);
                let byte = |bits: &[bool]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
                self.bytes.extend(verdicts.chunks(8).map(byte));
            }
            Reply::Outputs(reactions) => {
                self.bytes.push(OUTPUTS);
                reactions.iter().for_each(|reaction| self.reaction(reaction));
            }
        }
    }

    fn reaction(&mut self, reaction: &'a Reaction) {
        self.number(reaction.timeouts.len() as u64);
        for TimedOutput { after, output } in &reaction.timeouts {
            self.delay(after);
            self.output(Some(output));
        }
        self.output(reaction.output.as_deref());
    }

    fn output(&mut self, output: Option<&'a str>) {
        let Some(output) = output else { return self.number(0) };
        if let Some(known) = self.outputs.get(output) {
            return self.number(2 * known + 1);
        }
        self.outputs.insert(output, self.outputs.len() as u64);
        self.number(2 * output.len() as u64 + 2);
        self.bytes.extend(output.as_bytes());
    }
}

/// The runs one at a time, since together they can be far larger than the entry. A deflated entry is replaced first.
pub(super) fn unpack_runs<'a>(
    bytes: &'a mut Vec<u8>,
    alphabet: &'a Alphabet,
) -> impl Iterator<Item = Result<(InputWord, Reply)>> {
    let memory = inflate(bytes, alphabet);
    Reader::new(bytes, alphabet).all(move |reader| {
        let _held = &memory;
        let word = reader.word()?;
        let answer = reader.answer(word.len())?;
        Some((word, answer))
    })
}

/// A damaged entry is left as it is, and so fails to be read.
fn inflate(bytes: &mut Vec<u8>, alphabet: &Alphabet) -> Option<Memory> {
    let mut reader = Reader::new(bytes.strip_prefix(&DEFLATED)?, alphabet);
    let size = reader.number()?;
    let (memory, mut entry) = (Memory::of(size.try_into().ok()?), Vec::new());
    let read = inflating(reader.bytes).take(size.saturating_add(1)).read_to_end(&mut entry);
    read.ok().filter(|&count| count as u64 == size)?;
    *bytes = entry;
    Some(memory)
}

pub(super) fn unpack_words(bytes: &[u8], alphabet: &Alphabet) -> Result<Vec<InputWord>> {
    Reader::new(bytes, alphabet).all(Reader::word).collect()
}

/// Each method gives none if the bytes are damaged.
struct Reader<'a> {
    bytes: &'a [u8],
    alphabet: &'a Alphabet,
    outputs: Vec<&'a str>,
    /// Of the item that is being read. One byte can stand for an output of thousands.
    memory: Memory,
}

impl<'a> Reader<'a> {
    fn new(bytes: &'a [u8], alphabet: &'a Alphabet) -> Self {
        Self { bytes, alphabet, outputs: Vec::new(), memory: Memory::default() }
    }

    /// The items up to the first error.
    fn all<T>(mut self, item: impl Fn(&mut Self) -> Option<T>) -> impl Iterator<Item = Result<T>> {
        std::iter::from_fn(move || {
            let read = (!self.bytes.is_empty()).then(|| item(&mut self))?;
            self.memory.set(0);
            if read.is_none() {
                self.bytes = &[];
            }
            Some(read.ok_or_else(|| corrupt("a stored reply is damaged")))
        })
    }

    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.bytes.split_off(..count)
    }

    fn number(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = *self.bytes.split_off_first()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }

    fn word(&mut self) -> Option<InputWord> {
        let events = self.number()?;
        self.list(events, Self::input)
    }

    fn list<T>(&mut self, count: u64, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        // Each item takes at least a byte.
        let count = usize::try_from(count).ok().filter(|&count| count <= self.bytes.len())?;
        self.memory.add(count * size_of::<T>());
        let mut items = Vec::with_capacity(count);
        for _ in 0..count {
            budget::spend(2);
            items.push(item(self)?);
        }
        Some(items)
    }

    fn input(&mut self) -> Option<Input> {
        let letter = match self.number()? {
            NO_LETTER => None,
            index if index < self.alphabet.names().len() as u64 => Some(Letter::at(index as usize)),
            _ => return None,
        };
        Some(Input { delay: self.delay()?, letter })
    }

    fn delay(&mut self) -> Option<Delay> {
        let tag = self.number()?;
        if tag % 2 == 0 {
            return Some(Delay::halves(tag / 2));
        }
        let text = self.take((tag / 2).try_into().ok()?)?;
        let delay = serde_json::from_slice::<WireDelay>(text).ok()?.to_delay().ok()?;
        budget::spend(16 * text.len());
        self.memory.add(delay.heap_bytes());
        Some(delay)
    }

    fn answer(&mut self, events: usize) -> Option<Reply> {
        match *self.bytes.split_off_first()? {
            verdict @ (0 | 1) => Some(Reply::Verdict(verdict == 1)),
            PER_EVENT => {
                let bits = self.take(events.div_ceil(8))?;
                Some(Reply::PerEvent((0..events).map(|at| bits[at / 8] >> (at % 8) & 1 == 1).collect()))
            }
            OUTPUTS => self.list(events as u64, Self::reaction).map(Reply::Outputs),
            _ => None,
        }
    }

    fn reaction(&mut self) -> Option<Reaction> {
        let count = self.number()?;
        let timeout =
            |reader: &mut Self| Some(TimedOutput { after: reader.delay()?, output: reader.output()?? });
        Some(Reaction { timeouts: self.list(count, timeout)?, output: self.output()? })
    }

    fn output(&mut self) -> Option<Option<String>> {
        let output = match usize::try_from(self.number()?).ok()? {
            0 => return Some(None),
            tag if tag % 2 == 1 => *self.outputs.get(tag / 2)?,
            tag => {
                let output = str::from_utf8(self.take(tag / 2 - 1)?).ok()?;
                self.outputs.push(output);
                output
            }
        };
        self.memory.add(32 + output.len());
        Some(Some(output.to_owned()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reaction(timeouts: &[(&str, &str)], output: Option<&str>) -> Reaction {
        let timeout = |(after, output): &(&str, &str)| TimedOutput {
            after: after.parse().unwrap(),
            output: (*output).into(),
        };
        Reaction { timeouts: timeouts.iter().map(timeout).collect(), output: output.map(Into::into) }
    }

    fn all_runs(bytes: &[u8], alphabet: &Alphabet) -> Result<Vec<(InputWord, Reply)>> {
        unpack_runs(&mut bytes.to_vec(), alphabet).collect()
    }

    fn sample() -> (Alphabet, Vec<InputWord>, Vec<Reply>) {
        let alphabet = Alphabet::new((0..200).map(|n| format!("l{n}"))).unwrap();
        let word = |delays: &[&str]| -> InputWord {
            let input = |(at, text): (usize, &&str)| Input {
                delay: text.parse().unwrap(),
                letter: (at != 2).then(|| Letter::at(at * 24)),
            };
            delays.iter().enumerate().map(input).collect()
        };
        let long = word(&["0", "0.5", "64", "0.25", "1e-1", "1/3", "1000000000000", "7", "2"]);
        let verdicts = (0..long.len()).map(|at| at % 3 == 2).collect();
        let reactions = vec![
            reaction(&[], Some("")),
            reaction(&[], Some("żar")),
            reaction(&[("1/3", "żar"), ("0.0000152587890625", ""), ("9", "beep")], None),
        ];
        (
            alphabet,
            vec![word(&[]), long, word(&["1"]), word(&["0", "1", "9"])],
            vec![true.into(), Reply::PerEvent(verdicts), false.into(), reactions.into()],
        )
    }

    #[test]
    fn runs_come_back_as_they_were_given() {
        let (alphabet, words, answers) = sample();
        let runs = all_runs(PackedEntry::runs(&words, &answers).bytes(), &alphabet).unwrap();
        assert_eq!(runs[1].0[4].delay.spelling(), Some("1e-1"));
        assert_eq!(runs.into_iter().unzip(), (words.clone(), answers));
        assert_eq!(unpack_words(PackedEntry::distrust(&words).bytes(), &alphabet).unwrap(), words);
    }

    #[test]
    fn the_stored_form_is_fixed() {
        let word = vec![
            Input { delay: Delay::halves(65), letter: Some(Letter::at(1)) },
            Input { delay: "1/3".parse().unwrap(), letter: Some(Letter::at(0)) },
        ];
        let packed = PackedEntry::runs(&[word], &[Reply::PerEvent(vec![false, true])]);
        assert_eq!(packed.bytes(), [2, 1, 0x82, 1, 0, 11, b'"', b'1', b'/', b'3', b'"', 2, 0b10]);

        let wait = vec![Input { delay: Delay::whole(2), letter: None }];
        let packed = PackedEntry::runs(&[wait], &[vec![reaction(&[("1", "a"), ("2", "a")], None)].into()]);
        assert_eq!(packed.bytes(), [1, 0xff, 0x7f, 8, 3, 2, 4, 4, b'a', 8, 1, 0]);
    }

    #[test]
    fn a_small_entry_is_not_unpacked_past_the_budget() {
        let (alphabet, output) = (sample().0, "o".repeat(4000));
        let wait = vec![Input { delay: Delay::whole(2), letter: None }];
        let packed =
            PackedEntry::runs(&[wait], &[vec![reaction(&[("1", output.as_str()); 1000], None)].into()]);
        assert!(packed.bytes().len() < 10_000);
        let unpack =
            |bytes| budget::within(bytes, &|| Ok(()), || all_runs(packed.bytes(), &alphabet).unwrap());
        assert!(matches!(unpack(1 << 20), Err(budget::Exhausted::Memory)));
        assert!(unpack(8 << 20).is_ok());
    }

    #[test]
    fn bursts_are_deflated_and_come_back_whole_or_not_at_all() {
        let (alphabet, get) = (sample().0, Input { delay: Delay::ZERO, letter: Some(Letter::at(0)) });
        let reactions = [vec![reaction(&[], Some("allow")); 5000], vec![reaction(&[], Some("deny")); 45_000]];
        let run = (vec![get; 50_000], Reply::Outputs(reactions.concat()));
        let packed = PackedEntry::runs(std::slice::from_ref(&run.0), std::slice::from_ref(&run.1)).deflated();
        let bytes = packed.bytes();
        assert!(bytes.len() < 500 && bytes.starts_with(&[1, 0xfe, 0x7f]), "{}", bytes.len());
        assert_eq!(all_runs(bytes, &alphabet).unwrap(), [run]);
        assert!([3, 6, bytes.len() / 2].into_iter().all(|cut| all_runs(&bytes[..cut], &alphabet).is_err()));
    }

    #[test]
    fn a_cut_entry_gives_an_error_or_whole_runs() {
        let (alphabet, words, answers) = sample();
        let packed = PackedEntry::runs(&words, &answers);
        let readable =
            (0..packed.bytes().len()).filter_map(|cut| all_runs(&packed.bytes()[..cut], &alphabet).ok());
        assert_eq!(readable.map(|runs| runs.len()).collect::<Vec<_>>(), [0, 1, 2, 3]);
    }
}
