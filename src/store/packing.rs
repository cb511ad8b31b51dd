//! The compact forms in which answers and models are stored. They must stay readable for good.
//!
//! An entry is a sequence of unsigned LEB128 numbers and raw bytes:
//!
//! ```text
//! entry  = (word answer)*     for runs
//!        | word*              for words whose earlier runs are distrusted
//! word   = length (letter delay)*
//! delay  = 2 × half units | 2 × length + 1, then that many bytes of JSON
//! answer = 0 | 1 | 2, then one bit for each event, lowest first, padded to whole bytes
//! ```

use std::io::{BufWriter, Read};

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;

use super::Result;
use super::record::{corrupt, from_json, to_json};
use crate::automata::Model;
use crate::formats::json::{WireDelay, WireModel};
use crate::learn::Answer;
use crate::time::{Alphabet, Delay, Event, Letter, Word};

const PER_EVENT: u8 = 2;

/// A row of `replies`.
pub struct PackedEntry {
    kind: &'static str,
    bytes: Vec<u8>,
}

impl PackedEntry {
    /// One reply of the system. A per-event answer has one verdict for each event.
    pub fn runs(words: &[Word], answers: &[Answer]) -> Self {
        let mut bytes = Vec::new();
        for (word, answer) in words.iter().zip(answers) {
            put_word(&mut bytes, word);
            match answer {
                Answer::Verdict(verdict) => bytes.push(u8::from(*verdict)),
                Answer::PerEvent(verdicts) => {
                    debug_assert_eq!(verdicts.len(), word.len());
                    bytes.push(PER_EVENT);
                    let byte =
                        |bits: &[bool]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
                    bytes.extend(verdicts.chunks(8).map(byte));
                }
            }
        }
        Self { kind: "runs", bytes }
    }

    /// Marks all earlier runs of these words as unreliable.
    pub fn distrust(words: &[Word]) -> Self {
        let mut bytes = Vec::new();
        words.iter().for_each(|word| put_word(&mut bytes, word));
        Self { kind: "distrust", bytes }
    }

    pub(super) fn kind(&self) -> &'static str {
        self.kind
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

fn put_number(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn put_word(bytes: &mut Vec<u8>, word: &[Event]) {
    put_number(bytes, word.len() as u64);
    for Event { delay, letter } in word {
        put_number(bytes, letter.index() as u64);
        if let Some(ticks) = delay.exact_ticks() {
            put_number(bytes, 2 * ticks);
        } else {
            let text = to_json(&WireDelay::as_given(delay));
            put_number(bytes, 2 * text.len() as u64 + 1);
            bytes.extend(text.as_bytes());
        }
    }
}

pub(super) fn unpack_runs(bytes: &[u8], alphabet: &Alphabet) -> Result<Vec<(Word, Answer)>> {
    Reader { bytes, alphabet }.all(|reader| {
        let word = reader.word()?;
        let answer = reader.answer(word.len())?;
        Some((word, answer))
    })
}

pub(super) fn unpack_words(bytes: &[u8], alphabet: &Alphabet) -> Result<Vec<Word>> {
    Reader { bytes, alphabet }.all(Reader::word)
}

struct Reader<'a> {
    bytes: &'a [u8],
    alphabet: &'a Alphabet,
}

impl<'a> Reader<'a> {
    fn all<T>(mut self, item: impl Fn(&mut Self) -> Option<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.bytes.is_empty() {
            items.push(item(&mut self).ok_or_else(|| corrupt("a stored reply is damaged"))?);
        }
        Ok(items)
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

    fn word(&mut self) -> Option<Word> {
        (0..self.number()?).map(|_| self.event()).collect()
    }

    fn event(&mut self) -> Option<Event> {
        let index =
            usize::try_from(self.number()?).ok().filter(|&index| index < self.alphabet.names().len())?;
        let tag = self.number()?;
        let delay = match tag % 2 {
            0 => Delay::halves(tag / 2),
            _ => serde_json::from_slice::<WireDelay>(self.take((tag / 2).try_into().ok()?)?)
                .ok()?
                .to_delay()
                .ok()?,
        };
        Some(Event { delay, letter: Letter::at(index) })
    }

    fn answer(&mut self, events: usize) -> Option<Answer> {
        match *self.bytes.split_off_first()? {
            verdict @ (0 | 1) => Some(Answer::Verdict(verdict == 1)),
            PER_EVENT => {
                let bits = self.take(events.div_ceil(8))?;
                Some(Answer::PerEvent((0..events).map(|at| bits[at / 8] >> (at % 8) & 1 == 1).collect()))
            }
            _ => None,
        }
    }
}

/// A model as deflated JSON. Packing and unpacking a big one takes a while.
pub struct PackedModel(pub(super) Vec<u8>);

impl PackedModel {
    pub fn new(model: &Model) -> Self {
        let pack = || -> std::io::Result<Vec<u8>> {
            let mut writer = BufWriter::new(ZlibEncoder::new(Vec::new(), Compression::new(3)));
            serde_json::to_writer(&mut writer, &WireModel::from(model))?;
            writer.into_inner()?.finish()
        };
        Self(pack().expect("writing to memory cannot fail"))
    }

    pub fn unpack(&self) -> Result<Model> {
        let mut text = String::new();
        ZlibDecoder::new(self.bytes()).read_to_string(&mut text).map_err(corrupt)?;
        from_json::<WireModel>(&text)?.to_model().map_err(|_| corrupt("a stored model is not valid"))
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> (Alphabet, Vec<Word>, Vec<Answer>) {
        let alphabet = Alphabet::new((0..200).map(|n| format!("l{n}"))).unwrap();
        let word = |delays: &[&str]| -> Word {
            let event = |(at, text): (usize, &&str)| Event {
                delay: text.parse().unwrap(),
                letter: Letter::at(at * 24),
            };
            delays.iter().enumerate().map(event).collect()
        };
        let long = word(&["0", "0.5", "64", "0.25", "1e-1", "1/3", "1000000000000", "7", "2"]);
        let verdicts = (0..long.len()).map(|at| at % 3 == 2).collect();
        (
            alphabet,
            vec![word(&[]), long, word(&["1"])],
            vec![true.into(), Answer::PerEvent(verdicts), false.into()],
        )
    }

    #[test]
    fn runs_come_back_as_they_were_given() {
        let (alphabet, words, answers) = sample();
        let runs = unpack_runs(PackedEntry::runs(&words, &answers).bytes(), &alphabet).unwrap();
        assert_eq!(runs[1].0[4].delay.spelling(), Some("1e-1"));
        assert_eq!(runs.into_iter().unzip(), (words.clone(), answers));
        assert_eq!(unpack_words(PackedEntry::distrust(&words).bytes(), &alphabet).unwrap(), words);
    }

    #[test]
    fn the_stored_form_is_fixed() {
        let word = vec![
            Event { delay: Delay::halves(65), letter: Letter::at(1) },
            Event { delay: "1/3".parse().unwrap(), letter: Letter::at(0) },
        ];
        let packed = PackedEntry::runs(&[word], &[Answer::PerEvent(vec![false, true])]);
        assert_eq!(packed.bytes(), [2, 1, 0x82, 1, 0, 11, b'"', b'1', b'/', b'3', b'"', 2, 0b10]);
    }

    #[test]
    fn a_cut_entry_gives_an_error_or_whole_runs() {
        let (alphabet, words, answers) = sample();
        let packed = PackedEntry::runs(&words, &answers);
        let readable =
            (0..packed.bytes().len()).filter_map(|cut| unpack_runs(&packed.bytes()[..cut], &alphabet).ok());
        assert_eq!(readable.map(|runs| runs.len()).collect::<Vec<_>>(), [0, 1, 2]);
    }
}
