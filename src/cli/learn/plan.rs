//! What a run of `learn` is to learn, from its flags and from the model that stands in for the system.

use crate::adapter::{StandIn, System};
use crate::automata::general;
use crate::cli::Error;
use crate::cli::command::label_without_arguments;
use crate::cli::flags::Letters;
use crate::cli::remote::Tuning;
use crate::cli::subject::{Subject, SubjectFlags, session_name};
use crate::session::{Class, Clock, Observe};
use crate::time::Alphabet;

/// The settings that cannot change once a session has started.
#[derive(clap::Args)]
pub(super) struct Identity {
    #[command(flatten)]
    letters: Letters,
    /// The system gives outputs and timeouts, rather than accept or reject each word. This implies --class
    /// general
    #[arg(long)]
    outputs: bool,
    /// The session's name [default: the command, file or host]
    #[arg(long)]
    name: Option<String>,
    /// The seed from which the random tests are made
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

pub(super) struct Plan {
    pub name: String,
    /// The default name that version 0.1 gave this session, where that differs.
    pub former_name: Option<String>,
    pub alphabet: Alphabet,
    pub seed: u64,
    pub class: Class,
    pub observe: Observe,
    pub whole_delays: bool,
    pub unit: Option<String>,
}

impl Plan {
    pub fn new(
        identity: &Identity,
        tuning: &Tuning,
        flags: &SubjectFlags,
        subject: &Subject,
    ) -> Result<Self, Error> {
        let model = match subject.system() {
            Some(System::Model(model)) => Some(&**model),
            _ => None,
        };
        let (file, is_real) = (subject.rig().map(|rig| &rig.file), subject.clock == Clock::Real);
        let own = model
            .map(|model| (model.alphabet(), "model"))
            .or(file.map(|file| (&file.alphabet, "system file")));
        let alphabet = match (own, identity.letters.alphabet()?) {
            (Some((own, owner)), Some(given)) if given != *own => {
                return Err(Error::usage(format!("--alphabet differs from the {owner}'s own; leave it out")));
            }
            (Some((own, _)), _) => own.clone(),
            (None, _) => identity.letters.required()?,
        };
        if file.zip(tuning.unit.as_ref()).is_some_and(|(file, given)| file.unit_label != *given) {
            return Err(Error::usage("--unit differs from the system file's own; leave it out"));
        }
        let needs_outputs =
            [("--outputs", identity.outputs || file.is_some()), ("--counters", tuning.counters.is_some())];
        let needs_outputs = needs_outputs.into_iter().find_map(|(flag, is_given)| is_given.then_some(flag));
        let outputs =
            model.map_or(needs_outputs.is_some(), |model| model.observe() == general::Observe::Outputs);
        if let Some(flag) = needs_outputs.filter(|_| !outputs) {
            return Err(Error::usage(format!("the model gives verdicts, so leave out {flag}")));
        }
        let general = model.and_then(StandIn::general);

        let implied =
            if outputs || is_real || general.is_some() { Class::General } else { Class::IntegerReset };
        let class = tuning.class.unwrap_or(implied);
        if outputs && class != Class::General {
            return Err(Error::usage("a system with outputs needs --class general; leave --class out"));
        }
        tuning.check(class)?;
        let name = session_name(identity.name.as_deref(), &subject.label)?;
        let former_name = Some(label_without_arguments(&flags.system.command))
            .filter(|former| identity.name.is_none() && !former.is_empty() && *former != name);
        Ok(Self {
            name,
            former_name,
            alphabet,
            seed: identity.seed,
            class,
            observe: if outputs { Observe::Outputs } else { Observe::Verdicts },
            whole_delays: tuning.whole_delays
                || is_real
                || file.is_some()
                || tuning.counters.is_some()
                || general.is_some_and(|model| model.whole_delays()),
            unit: tuning
                .unit
                .clone()
                .or(file.map(|file| file.unit_label.clone()))
                .or_else(|| general?.unit().map(str::to_owned)),
        })
    }
}
