//! `ticklearn ask`: a question about a model, whose answer may be held to a bound.

use clap::ArgGroup;

use super::{Source, answer, files, reports};
use crate::automata::general::{Answer, Automaton, Evidence, Extreme, Question};
use crate::automata::{Mistake, quoted};
use crate::cli::{Error, Outcome};
use crate::formats::json::{Asked, WireAnswer};
use crate::formats::visible;
use crate::time::{duration_of, parse_duration};

#[derive(clap::Args)]
#[command(group(ArgGroup::new("question").required(true)))]
pub(in crate::cli) struct Args {
    #[command(flatten)]
    source: Source,
    /// How often this letter or output can happen in any one span
    #[arg(long, value_name = "NAME", group = "question", requires = "within")]
    most: Option<String>,
    /// The length of that span: a number of the model's units, or a duration such as 500ms, 1s or 15min
    #[arg(long, value_name = "TIME", conflicts_with_all = ["longest", "shortest"])]
    within: Option<String>,
    /// The longest time from one letter or output to the next time that another happens
    #[arg(long, value_names = ["FROM", "TO"], num_args = 2, action = clap::ArgAction::Set, group = "question")]
    longest: Option<Vec<String>>,
    /// The shortest such time
    #[arg(long, value_names = ["FROM", "TO"], num_args = 2, action = clap::ArgAction::Set, group = "question")]
    shortest: Option<Vec<String>>,
    /// Consider only words with this letter; may be repeated to allow several
    #[arg(long, value_name = "LETTER")]
    only: Option<Vec<String>>,
    /// Exit with 1 if the answer is more than this count or time
    #[arg(long, value_name = "N")]
    at_most: Option<String>,
    /// Exit with 1 if the answer is less than this count or time
    #[arg(long, value_name = "N")]
    at_least: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Outcome {
    let Args { source, most, within, longest, shortest, only, at_most, at_least, json } = args;
    let model = source.any_model()?.into_automaton();
    let read = |flag: &str, text: Option<String>, is_count: bool| {
        let number = text.map(|text| match text.parse() {
            Ok(number) => Ok(number),
            Err(_) if is_count => Err(format!("{} is not a count, which is a whole number", quoted(&text))),
            Err(_) => units_in(&text, model.unit()),
        });
        number.transpose().map_err(|why| Error::usage(format!("{flag}: {}", visible(&why))))
    };
    let within = read("--within", within, false)?;
    let at_most = read("--at-most", at_most, most.is_some())?;
    let at_least = read("--at-least", at_least, most.is_some())?;
    let [longest, shortest] = [longest, shortest].map(|names| names?.try_into().ok());
    let asked = Asked { most, within, longest, shortest, only };
    let (question, only) = asked.check(&model).map_err(|Mistake { pointer, detail }| {
        let place = match pointer.split('/').nth(1) {
            Some("model") | None => files::name(&source.model),
            Some(flag) => format!("--{flag}"),
        };
        Error::usage(format!("{place}: {}", visible(&detail)))
    })?;
    let found = model.ask(&question, only.as_deref()).map_err(Error::usage)?;
    let report = WireAnswer::new(&found, model.alphabet()).map_err(Error::usage)?;
    let breach = breach(found.value, at_least, at_most, |value| amount(value, &question, &model));
    reports::show(&report, json, |report| {
        let word = report.word.iter().filter(|word| !word.0.is_empty()).map(|word| format!("  on {word}"));
        [in_words(&found, &question, &model)].into_iter().chain(word).chain(breach.clone()).collect()
    })?;
    answer(breach.is_none())
}

/// A duration as a whole number of a model's units, whose label must be a duration too: `ms`, or `100 ms`.
fn units_in(text: &str, unit: Option<&str>) -> Result<u64, String> {
    let shown = quoted(text);
    let time = parse_duration(text).ok_or_else(|| {
        format!("{shown} is neither a whole number of units nor a duration such as 500ms, 1s, 15min or 24h")
    })?;
    let unit = unit.ok_or("the model names no unit, so give a whole number of its units")?;
    let length = duration_of(unit).ok_or_else(|| {
        format!("the model's unit {} is no known duration, so give a whole number of units", quoted(unit))
    })?;
    let (time, length) = (time.as_nanos(), length.as_nanos());
    let whole = u64::try_from(time / length).ok().filter(|_| time % length == 0);
    whole.ok_or_else(|| format!("{shown} is not a whole number of the model's unit, {unit}"))
}

fn time(units: u64, model: &Automaton) -> String {
    visible(&model.time_in_words(units)).into_owned()
}

fn amount(value: u64, question: &Question, model: &Automaton) -> String {
    if matches!(question, Question::Most { .. }) { value.to_string() } else { time(value, model) }
}

fn in_words(found: &Answer, question: &Question, model: &Automaton) -> String {
    let named = |name: &str| format!("`{}`", visible(name));
    let finding = match question {
        Question::Most { name, within } => {
            let (name, span) = (named(name), time((*within).into(), model));
            match found.value {
                Extreme::Reached(count) => format!("at most {count} {name} in any span of {span}"),
                _ => format!("any number of {name} in a span of {span}"),
            }
        }
        Question::Longest(names) | Question::Shortest(names) => {
            let [first, second] = names.each_ref().map(|name| named(name));
            let bound = if matches!(question, Question::Longest(_)) { "most" } else { "least" };
            match found.value {
                Extreme::Reached(units) => {
                    format!("at {bound} {} from {first} to the next {second}", time(units, model))
                }
                Extreme::Unbounded => format!("after {first}, {second} may come after any time, or never"),
                Extreme::NeverHappens => format!("{first} never happens"),
                Extreme::NeverFollows => format!("{second} never follows {first}"),
            }
        }
    };
    match found.evidence {
        Evidence::Proved => format!("{finding} (proved)"),
        Evidence::Tested => format!("{finding} (tested, not proved: the best that a search found)"),
    }
}

/// Why the answer is not within the bounds, if it is not.
fn breach(
    value: Extreme,
    at_least: Option<u64>,
    at_most: Option<u64>,
    shown: impl Fn(u64) -> String,
) -> Option<String> {
    let value = match value {
        Extreme::Reached(value) => u128::from(value),
        Extreme::Unbounded | Extreme::NeverFollows => u128::MAX,
        Extreme::NeverHappens => {
            return at_least.or(at_most).map(|_| "There is no time to check.".to_owned());
        }
    };
    let too_low = at_least.filter(|&least| value < least.into()).map(|least| ("less", least));
    let too_high = at_most.filter(|&most| value > most.into()).map(|most| ("more", most));
    too_low.or(too_high).map(|(how, bound)| format!("That is {how} than {}.", shown(bound)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_duration_is_a_whole_number_of_the_models_units() {
        for (text, unit, units) in
            [("1s", "ms", 1000), ("1.5 s", "100 ms", 15), ("15min", "s", 900), ("1h 30m", "minutes", 90)]
        {
            assert_eq!(units_in(text, Some(unit)), Ok(units), "{text} in {unit}");
        }
        for (text, unit, why) in [
            ("1500ms", Some("s"), "is not a whole number of the model's unit"),
            ("1s", None, "names no unit"),
            ("1s", Some("ticks"), "no known duration"),
            ("1s", Some("0 ms"), "no known duration"),
            ("-1s", Some("ms"), "is neither"),
            ("1.5", Some("ms"), "is neither"),
        ] {
            assert!(units_in(text, unit).is_err_and(|error| error.contains(why)), "{text} in {unit:?}");
        }
    }
}
