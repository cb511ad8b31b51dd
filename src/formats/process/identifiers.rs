//! Names to identifiers that UPPAAL and TChecker both accept.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::Process;
use crate::automata::general::{Automaton, Observe};
use crate::formats::notes;

/// The name of the process in an exported model.
pub const PROCESS: &str = "Model";
/// The name of the UPPAAL process that sends the letters to a model with outputs.
pub const ENVIRONMENT: &str = "Environment";
/// The names of a location and an event that an export adds. No name is mapped to one that begins so.
pub const NOWHERE: &str = "__nowhere";
pub const SILENT: &str = "__silent";

/// Words that one of the two tools reserves, and the names that exports use themselves.
const RESERVED: &str = "A E IO M Model Pmax Pr Process R U W X abs acos acosh after_update and \
    asin asinh assert assign atan atan2 atanh before_update bool bounds branchpoint break \
    broadcast case cbrt ceil chan clock commit const continue control control_t copysign cos cosh \
    deadlock default do double dynamic edge else end erf erfc event exists exit exp exp2 expm1 \
    fabs false fdim fint floor fma fmax fmin fmod for forall foreach fpclassify gantt guard \
    hybrid hypot if ilogb imitate imply import inf init int int16_t int32_t int8_t isfinite isinf \
    isnan isnormal isunordered ldexp lgamma ln loadStrategy local location log log10 log1p log2 \
    logb maxE maxPr meta minE minPr nextafter nop not numOf or pow priority probability process \
    progress query random random_arcsine random_beta random_gamma random_normal random_poisson \
    random_tri random_weibull rate return round sat saveStrategy scalar select signbit simulate \
    simulation sin sinh spawn sqrt state strategy string struct sum sup switch sync system tan \
    tanh tgamma then trans true trunc typedef uint16_t uint8_t under urgent void while xor";

/// UPPAAL predefines constants such as `INT8_MAX` and `M_PI`.
const RESERVED_PREFIXES: [&str; 9] =
    ["INT8_", "INT16_", "INT32_", "UINT8_", "UINT16_", "FLT_", "DBL_", "M_", "__"];

const LONGEST: usize = 48;

/// An identifier for each variable, event and location of a process, by position.
pub struct Naming {
    /// The clocks, and then the counters.
    pub variables: Vec<String>,
    pub events: Vec<String>,
    pub locations: Vec<String>,
}

impl Naming {
    pub fn of(process: &Process, observe: Observe) -> Self {
        let mut identifiers = Identifiers::new();
        if observe == Observe::Outputs {
            identifiers.taken.insert(ENVIRONMENT.to_owned());
        }
        let events = |is_output: bool| {
            process.events.iter().filter(move |event| event.is_output == is_output).map(|event| &*event.name)
        };
        Self {
            variables: [
                identifiers.assign(process.clocks.iter().map(String::as_str), "clock"),
                identifiers.assign(process.counters.iter().map(|counter| &*counter.name), "counter"),
            ]
            .concat(),
            // The letters come before the outputs.
            events: [identifiers.assign(events(false), "letter"), identifiers.assign(events(true), "output")]
                .concat(),
            locations: identifiers.assign(process.locations.iter().map(|location| &*location.name), "state"),
        }
    }

    /// The identifiers of the outputs, or of the letters.
    pub fn events<'a>(&'a self, process: &'a Process, outputs: bool) -> impl Iterator<Item = &'a String> {
        let events = self.events.iter().zip(&process.events);
        events.filter(move |(_, event)| event.is_output == outputs).map(|(identifier, _)| identifier)
    }

    /// The note that lists the accepting locations.
    pub fn accepting(&self, process: &Process) -> String {
        let locations = self.locations.iter().zip(&process.locations);
        notes::list("@accepting", locations.filter(|(_, location)| location.accepting).map(|(name, _)| name))
    }

    /// Comments that keep each changed name in the file, and what else the model says of itself.
    pub fn notes(&self, model: &Automaton, process: &Process) -> impl Iterator<Item = String> {
        let names = process.clocks.iter().chain(process.counters.iter().map(|counter| &counter.name));
        let names = names.chain(process.events.iter().map(|event| &event.name));
        let names = names.chain(process.locations.iter().map(|location| &location.name));
        let identifiers = self.variables.iter().chain(&self.events).chain(&self.locations);
        let changed = identifiers.zip(names).filter(|(identifier, name)| identifier != name);
        let has_outputs = model.observe() == Observe::Outputs;
        (model.description().map(notes::description).into_iter())
            .chain(notes::on_time(model.unit(), model.whole_delays()))
            .chain(changed.map(|(identifier, name)| notes::name(identifier, name)))
            .chain(has_outputs.then(|| notes::list("@outputs", self.events(process, true))))
    }
}

/// Hands out distinct identifiers, all in one namespace as UPPAAL has it.
struct Identifiers {
    taken: BTreeSet<String>,
    /// The last number tried after each stem, so that many clashes stay linear.
    numbered: BTreeMap<String, usize>,
}

impl Identifiers {
    fn new() -> Self {
        let taken = RESERVED.split_whitespace().map(str::to_owned).collect();
        Self { taken, numbered: BTreeMap::new() }
    }

    /// One identifier for each name. A name that is a free identifier already stays as it is;
    /// `kind` begins those with no usable beginning.
    fn assign<'a>(&mut self, names: impl Iterator<Item = &'a str>, kind: &str) -> Vec<String> {
        let stems: Vec<(String, bool)> = names
            .map(|name| {
                let stem = stem(name, kind);
                let kept = stem == name && self.taken.insert(stem.clone());
                (stem, kept)
            })
            .collect();
        stems.into_iter().map(|(stem, kept)| if kept { stem } else { self.fresh(stem) }).collect()
    }

    fn fresh(&mut self, stem: String) -> String {
        let mut candidate = stem.clone();
        while !self.taken.insert(candidate.clone()) {
            let number = self.numbered.entry(stem.clone()).or_default();
            *number += 1;
            candidate = format!("{stem}_{number}");
        }
        candidate
    }
}

fn stem(name: &str, kind: &str) -> String {
    let words: Vec<&str> = name
        .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty())
        .collect();
    let mut stem = words.join("_");
    stem.truncate(LONGEST);
    // With a number appended, `M` would become a name that begins with `M_`.
    let extended = format!("{stem}_");
    if stem.is_empty() {
        kind.to_owned()
    } else if stem.starts_with(|c: char| c.is_ascii_digit())
        || RESERVED_PREFIXES.iter().any(|prefix| extended.starts_with(prefix))
    {
        format!("{kind}_{stem}")
    } else {
        stem
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn awkward_names_become_distinct_identifiers() {
        let names = ["press?", "press", "press!", "<C-v>", "0", "sync", "żółć?", "???", "M_PI"];
        assert_eq!(
            Identifiers::new().assign(names.into_iter(), "letter"),
            ["press_1", "press", "press_2", "C_v", "letter_0", "sync_1", "letter", "letter_1", "letter_M_PI"]
        );
    }

    #[test]
    fn a_state_does_not_shadow_a_letter() {
        let mut identifiers = Identifiers::new();
        assert_eq!(identifiers.assign(["open"].into_iter(), "letter"), ["open"]);
        assert_eq!(identifiers.assign(["open"].into_iter(), "state"), ["open_1"]);
    }
}
