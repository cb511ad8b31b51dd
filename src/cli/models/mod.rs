//! The subcommands that work on model files, with no server.

mod ask;
mod files;
mod notation;
mod reports;
pub(super) mod words;

use std::path::{Path, PathBuf};

use crate::automata::general::{AnyModel, Automaton};
use crate::automata::{AcceptorError, Language, Model, TooLarge};
use crate::formats::Format;
use crate::formats::json::{Difference, NerodeVerdict, Runs, WireWitness, write_acceptor};
use crate::time::{Alphabet, InputWord, MAX_CONSTANT};

use super::system::{self, SystemFlags};
use super::{Error, Exit, Outcome};
pub(super) use files::{Output, read_any_model};

/// Other formats than JSON need the whole acceptor in memory.
const MAX_HELD_TRANSITIONS: usize = 2_000_000;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Show a model, or convert it to another format
    #[command(after_help = "Examples:\n  ticklearn export watchdog.json\n  \
        ticklearn export watchdog.json -o watchdog.svg\n  ticklearn export spec.xml --format json")]
    Export {
        #[command(flatten)]
        source: Source,
        #[command(flatten)]
        output: Output,
    },
    /// Run a model, or the system of a file, on words; exits with 1 if a model rejects one
    #[command(after_help = "Examples:\n  ticklearn run watchdog.json '(2.5 kick)(2.5 tick)'\n  \
        ticklearn run debounce.json '0 call, 100 call, 1000'\n  \
        ticklearn run watchdog.json '[{\"delay\": \"7/3\", \"letter\": \"kick\"}]'")]
    Run {
        /// A model file (JSON, UPPAAL, TChecker or DOT), or - for standard input. Leave it out with --system
        #[arg(required_unless_present = "system_file")]
        model: Option<PathBuf>,
        /// The template or process to read, from a UPPAAL or TChecker file that has several
        #[arg(long, value_name = "NAME", conflicts_with = "system_file")]
        template: Option<String>,
        /// The words to run. Write each as '(2 kick)(3 tick)', as '2 kick, 3 tick' or in JSON. A delay without
        /// a letter only lets time pass, and '(0 kick)x30' repeats an event
        #[arg(value_name = "WORD", required_unless_present_any = ["file", "system_file"])]
        words: Vec<String>,
        /// Also run the words in this file, which has one on each line. A # starts a comment
        #[arg(long = "words", value_name = "FILE")]
        file: Option<PathBuf>,
        /// Print JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        described: SystemFlags,
    },
    /// Check that two models accept the same words, or give the same outputs; exits with 1 if they differ
    #[command(after_help = "Example:\n  ticklearn compare learned.json spec.xml")]
    Compare {
        /// A model file (JSON, UPPAAL, TChecker or DOT), or - for standard input
        left: PathBuf,
        /// The model to compare it with. A letter that only one model has is rejected or ignored by the other
        right: PathBuf,
        /// The template or process to read from each file that has it. Give the flag twice to name one for each
        /// file
        #[arg(long = "template", value_name = "NAME")]
        templates: Vec<String>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Find how often something can happen in a model, or how long it can take; exits with 1 past a given bound
    #[command(
        after_help = "Examples:\n  ticklearn ask limiter.json --most allow --within 1s --at-most 250\n  \
        ticklearn ask batcher.json --longest add send"
    )]
    Ask(ask::Args),
    /// Write a small deterministic model that behaves the same
    #[command(after_help = "Example:\n  ticklearn compact lease-two-clocks.json --format table")]
    Compact {
        #[command(flatten)]
        source: Source,
        #[command(flatten)]
        output: Output,
    },
    /// Write an equivalent model that resets its one clock at every event that falls on a whole time unit
    #[command(after_help = "Example:\n  ticklearn strict watchdog.json -o strict.json")]
    Strict {
        #[command(flatten)]
        source: Source,
        #[command(flatten)]
        output: Output,
    },
    /// Write the canonical K-acceptor, which is the normal form of an integer-reset model
    #[command(after_help = "Example:\n  ticklearn canonical watchdog.json -k 5 -o acceptor.json")]
    Canonical {
        #[command(flatten)]
        source: Source,
        #[command(flatten)]
        constant: Constant,
        #[command(flatten)]
        output: Output,
    },
    /// Check that two words reach the same state of the canonical acceptor; exits with 1 if they do not
    #[command(after_help = "Example:\n  ticklearn nerode watchdog.json '(2.2 kick)' '(2.1 kick)(0.5 kick)'")]
    Nerode {
        #[command(flatten)]
        source: Source,
        /// A word, written as '(2 kick)(3 tick)', as '2 kick, 3 tick' or in JSON
        u: String,
        /// The word to compare it with
        v: String,
        #[command(flatten)]
        constant: Constant,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

#[derive(clap::Args)]
pub(super) struct Source {
    /// A model file (JSON, UPPAAL, TChecker or DOT), or - for standard input
    model: PathBuf,
    /// The template or process to read, from a UPPAAL or TChecker file that has several
    #[arg(long, value_name = "NAME")]
    template: Option<String>,
}

impl Source {
    fn model(&self) -> Result<Model, Error> {
        self.any_model()?
            .into_model()
            .map_err(|error| Error::usage(format!("{}: {error}", files::name(&self.model))))
    }

    fn any_model(&self) -> Result<AnyModel, Error> {
        read_any_model(&self.model, self.template.as_deref())
    }
}

#[derive(clap::Args)]
pub(super) struct Constant {
    /// The acceptor's largest constant [default: the least that fits]
    #[arg(short, long, value_parser = clap::value_parser!(u32).range(..=i64::from(MAX_CONSTANT)))]
    k: Option<u32>,
}

pub(super) fn run(command: Command) -> Outcome {
    match command {
        Command::Export { source, output } => {
            output.automaton(&source.any_model()?.into_automaton(), Format::Table)
        }
        Command::Run {
            model: Some(model),
            template,
            words,
            file,
            json,
            described: SystemFlags { file: None, .. },
        } => {
            let model = Source { model, template }.any_model()?.into_automaton();
            run_words(&model, &read_words(&words, file.as_deref(), model.alphabet())?, json)
        }
        Command::Run { model: first, words, file, json, described, .. } => {
            let given: Vec<String> =
                first.iter().map(|word| word.display().to_string()).chain(words).collect();
            super::block_on(system::run_words(
                &described,
                |alphabet| read_words(&given, file.as_deref(), alphabet),
                json,
            ))
        }
        Command::Compare { left, right, templates, json } => compare([left, right], &templates, json),
        Command::Ask(args) => ask::run(args),
        Command::Compact { source, output } => {
            output.automaton(&source.any_model()?.compact().map_err(Error::usage)?, Format::Json)
        }
        Command::Strict { source, output } => {
            output.model(&source.model()?.strict().map_err(Error::usage)?, Format::Json)
        }
        Command::Canonical { source, constant, output } => canonical(&source.model()?, constant.k, &output),
        Command::Nerode { source, u, v, constant, json } => {
            nerode(&source.model()?, constant.k, [&u, &v], json)
        }
    }
}

fn language(model: &Model) -> Result<Language, Error> {
    Language::of(model).map_err(Error::usage)
}

fn answer(yes: bool) -> Outcome {
    Ok(if yes { Exit::Success } else { Exit::Different })
}

fn read_words(given: &[String], file: Option<&Path>, alphabet: &Alphabet) -> Result<Vec<InputWord>, Error> {
    let mut words = words::parse_inputs(given, alphabet, "word")?;
    if let Some(path) = file {
        words.extend(words::read_inputs_file(path, alphabet)?);
    }
    if words.is_empty() { Err(Error::usage("give a WORD, or --words FILE")) } else { Ok(words) }
}

fn run_words(model: &Automaton, words: &[InputWord], json: bool) -> Outcome {
    for (number, word) in (1..).zip(words) {
        if let Some((at, why)) = model.unknown_delay(word) {
            return Err(Error::usage(format!("word {number}: event {}: {why}", at + 1)));
        }
    }
    let runs = Runs::of(model, words).map_err(Error::usage)?;
    reports::show(&runs, json, reports::runs)?;
    answer(runs.runs.iter().all(|run| run.accepted != Some(false)))
}

fn compare(paths: [PathBuf; 2], templates: &[String], json: bool) -> Outcome {
    let models = files::read_pair(&paths, templates)?;
    let [left, right] = &models;
    let contrast = left.contrast(right).map_err(|error| match left.side_at_fault(&error) {
        Some(side) => Error::usage(format!("{}: {error}", files::name(&paths[side]))),
        None => Error::usage(error),
    })?;
    let difference = Difference::new(&contrast).map_err(Error::usage)?;
    reports::show(&difference, json, |_| reports::difference(&contrast, &models, &paths))?;
    answer(difference.equivalent)
}

fn canonical(model: &Model, k: Option<u32>, output: &Output) -> Outcome {
    let language = language(model)?;
    let k = k.unwrap_or_else(|| language.least_k());
    let acceptor = language.acceptor(k).map_err(|error| no_acceptor(error, model.alphabet()))?;
    if output.format(Format::Json) == Format::Json {
        return output.stream(|out| write_acceptor(&acceptor, out));
    }
    TooLarge::check(
        acceptor.transition_count(),
        MAX_HELD_TRANSITIONS,
        "transitions in a format other than JSON",
    )
    .map_err(Error::usage)?;
    output.model(&acceptor.to_model(), Format::Json)
}

fn nerode(model: &Model, k: Option<u32>, [u, v]: [&str; 2], json: bool) -> Outcome {
    let alphabet = model.alphabet();
    let (u, v) = (words::parse(u, alphabet, "u")?, words::parse(v, alphabet, "v")?);
    let language = language(model)?;
    let k = k.unwrap_or_else(|| language.least_k());
    let nerode = language.nerode(k, &u, &v).map_err(|error| no_acceptor(error, alphabet))?;
    let verdict = NerodeVerdict::new(&nerode, k, alphabet).map_err(Error::usage)?;
    reports::show(&verdict, json, reports::nerode)?;
    answer(verdict.equivalent)
}

fn no_acceptor(error: AcceptorError, alphabet: &Alphabet) -> Error {
    let AcceptorError::KTooSmall { witness, .. } = &error else { return Error::usage(error) };
    let WireWitness { accepted, rejected } = WireWitness::new(witness, alphabet);
    let mut error = Error::usage(format!(
        "{error}\nAn acceptor with this k treats these words alike:\n  accepted: {accepted}\n  rejected: {rejected}"
    ));
    error.exit = Exit::NoModel;
    error
}
