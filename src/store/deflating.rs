//! What is stored deflated: models, and the replies to long words. Both directions are charged to the budget.

use std::io::{self, BufWriter, Read, Write};

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;

use super::Result;
use super::record::{corrupt, from_json};
use crate::automata::general::Automaton;
use crate::budget;
use crate::formats::json::WireModel;

/// Appends what `write` gives to `start`, deflated.
pub(super) fn deflate(start: Vec<u8>, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Vec<u8> {
    let mut writer = BufWriter::new(Charged(ZlibEncoder::new(start, Compression::new(3))));
    let deflated = write(&mut writer).and_then(|()| writer.into_inner()?.0.finish());
    deflated.expect("writing to memory cannot fail")
}

pub(super) fn inflating(bytes: &[u8]) -> impl Read {
    Charged(ZlibDecoder::new(bytes))
}

/// A model as deflated JSON.
pub struct PackedModel(pub(super) Vec<u8>);

impl PackedModel {
    pub fn new(model: &Automaton) -> Self {
        Self(deflate(Vec::new(), |out| Ok(serde_json::to_writer(out, &WireModel::from(model))?)))
    }

    pub fn unpack(&self) -> Result<Automaton> {
        let mut text = String::new();
        inflating(self.bytes()).read_to_string(&mut text).map_err(corrupt)?;
        from_json::<WireModel>(&text)?.to_automaton().map_err(|_| corrupt("a stored model is not valid"))
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.0
    }
}

/// A stream that spends a step for each byte.
struct Charged<Stream>(Stream);

impl<Stream: Write> Write for Charged<Stream> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        budget::spend(bytes.len());
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<Stream: Read> Read for Charged<Stream> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0.read(bytes).inspect(|&count| budget::spend(count))
    }
}
