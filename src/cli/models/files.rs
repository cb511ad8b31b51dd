//! Where models come from and where they go.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use clap::builder::PossibleValue;

use crate::automata::Model;
use crate::automata::general::{AnyModel, Automaton};
use crate::cli::{Error, Exit, Outcome, warning};
use crate::formats::{self, Fault, Format, ReadError, read_with_warnings, visible};

const MAX_FILE_BYTES: u64 = 256_000_000;

/// Reads a model of either kind, in any format that can be read. The path `-` is standard input.
pub(in crate::cli) fn read_any_model(path: &Path, template: Option<&str>) -> Result<AnyModel, Error> {
    reported(path, read_with_warnings(&read(path)?, template))
}

/// Reads two models, each with its own template. One template alone is for whichever files have it.
pub(super) fn read_pair(paths: &[PathBuf; 2], templates: &[String]) -> Result<[AnyModel; 2], Error> {
    let shared = match templates {
        [] | [_] => templates.first().map(String::as_str),
        [left, right] => {
            return Ok([read_any_model(&paths[0], Some(left))?, read_any_model(&paths[1], Some(right))?]);
        }
        _ => return Err(Error::usage("give --template once, or once for each of the two files")),
    };
    let files = [read(&paths[0])?, read(&paths[1])?];
    let mut models = files.each_ref().map(|bytes| read_with_warnings(bytes, shared));
    match models.each_ref().map(|model| matches!(model, Err(ReadError::Template { wanted: Some(_), .. }))) {
        [true, false] => models[0] = read_with_warnings(&files[0], None),
        [false, true] => models[1] = read_with_warnings(&files[1], None),
        // Neither file has it, so the names to list are those of a file that has any.
        [true, true] if matches!(&models[0], Err(ReadError::Template { available, .. }) if available.len() < 2) =>
        {
            models[0] = read_with_warnings(&files[0], None);
        }
        _ => {}
    }
    let [left, right] = models;
    Ok([reported(&paths[0], left)?, reported(&paths[1], right)?])
}

fn reported(path: &Path, read: Result<(AnyModel, Vec<Fault>), ReadError>) -> Result<AnyModel, Error> {
    let (model, ignored) = read.map_err(|error| refusal(path, &error))?;
    for fault in ignored {
        warning(visible(&format!("{}: {fault}, so it is ignored", name(path))));
    }
    Ok(model)
}

fn refusal(path: &Path, error: &ReadError) -> Error {
    let advice = if matches!(error, ReadError::Template { wanted: None, .. }) {
        "\nChoose one with --template NAME."
    } else {
        ""
    };
    Error::usage(format!("{}: {error}{advice}", name(path)))
}

pub(super) fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let mut fill = |source: &mut dyn Read| source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes);
    let size = match is_standard(path) {
        true => fill(&mut io::stdin()),
        false => File::open(path).and_then(|mut file| fill(&mut file)),
    };
    match size {
        Ok(size) if size as u64 <= MAX_FILE_BYTES => Ok(bytes),
        Ok(_) => {
            Err(Error::usage(format!("{} is larger than {} MB", name(path), MAX_FILE_BYTES / 1_000_000)))
        }
        Err(error) => Err(Error::usage(format!("cannot read {}: {error}", name(path)))),
    }
}

pub(super) fn name(path: &Path) -> String {
    if is_standard(path) { "standard input".to_owned() } else { path.display().to_string() }
}

fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

#[derive(clap::Args)]
pub(in crate::cli) struct Output {
    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format in which to write the model [default: chosen by the file's extension; otherwise a table for
    /// commands that only show a model, and JSON for the others]
    #[arg(short, long)]
    format: Option<Format>,
}

impl Output {
    /// The file to write, unless it is standard output.
    pub fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| !is_standard(path))
    }

    /// Whether the user has said where or how to write.
    pub fn is_chosen(&self) -> bool {
        self.output.is_some() || self.format.is_some()
    }

    pub fn format(&self, default: Format) -> Format {
        let by_extension = || Format::from_extension(self.output.as_ref()?.extension()?.to_str()?);
        self.format.or_else(by_extension).unwrap_or(default)
    }

    pub fn model(&self, model: &Model, default: Format) -> Outcome {
        self.automaton(&model.into(), default)
    }

    pub fn automaton(&self, automaton: &Automaton, default: Format) -> Outcome {
        let text = formats::export_narrow(automaton, self.format(default), None).map_err(Error::usage)?;
        formats::caveats(automaton, self.format(default)).iter().for_each(warning);
        self.stream(|out| out.write_all(text.as_bytes()))
    }

    pub fn stream(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
        let (written, place) = match self.file() {
            Some(path) => (replace(path, write), path.display().to_string()),
            None => (write(&mut io::stdout().lock()), "standard output".to_owned()),
        };
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::other(format!("cannot write to {place}: {error}")))
            }
            _ => Ok(Exit::Success),
        }
    }
}

/// An existing file, which may be the input, is replaced only once the new text is complete.
fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let existing = path.symlink_metadata().ok().filter(|found| found.is_file());
    let draft = existing.as_ref().and_then(|_| tempfile::NamedTempFile::new_in(path.parent()?).ok());
    let Some((existing, mut draft)) = existing.zip(draft) else {
        return write(&mut File::create(path)?);
    };
    write(draft.as_file_mut())?;
    draft.as_file().set_permissions(existing.permissions())?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}

impl clap::ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()))
    }
}
