//! Questions about a model: how often something can happen, and how long it can take.

mod exhaustive;
mod service;

use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::{Value, json};
use ticklearn::automata::general::{Answer, Automaton, Evidence, Extreme, Question};
use ticklearn::time::{Input, Reply};

use crate::counters::policies::policy;
use crate::counters::samples::random_model;
use crate::samples::{Random, automaton};
use exhaustive::StateGraph;

fn most(name: &str, within: u32) -> Question {
    Question::Most { name: name.into(), within }
}

fn longest(first: &str, second: &str) -> Question {
    Question::Longest([first.into(), second.into()])
}

fn shortest(first: &str, second: &str) -> Question {
    Question::Shortest([first.into(), second.into()])
}

/// The question's value on one word.
fn value_on(model: &Automaton, word: &[Input], question: &Question) -> Option<u64> {
    let Reply::Outputs(reactions) = model.run(word).unwrap() else { panic!("the model has no outputs") };
    let (mut now, mut happened) = (0, Vec::new());
    for (input, reaction) in word.iter().zip(&reactions) {
        happened.extend(
            reaction.timeouts.iter().map(|timeout| (now + timeout.after.to_f64() as u64, &*timeout.output)),
        );
        now += input.delay.to_f64() as u64;
        happened.extend(input.letter.map(|letter| (now, model.alphabet().name(letter))));
        happened.extend(reaction.output.as_deref().map(|output| (now, output)));
    }
    let gaps = |[first, second]: &[String; 2]| -> Vec<u64> {
        let gap =
            |at: usize| Some(happened[at + 1..].iter().find(|(_, name)| name == second)?.0 - happened[at].0);
        (0..happened.len()).filter(|&at| happened[at].1 == first).filter_map(gap).collect()
    };
    match question {
        Question::Most { name, within } => {
            let times: Vec<u64> =
                happened.iter().filter(|(_, seen)| seen == name).map(|(at, _)| *at).collect();
            let count =
                |at: usize| times[at..].partition_point(|&time| time < times[at] + u64::from(*within));
            Some((0..times.len()).map(count).max().unwrap_or(0) as u64)
        }
        Question::Longest(names) => gaps(names).into_iter().max(),
        Question::Shortest(names) => gaps(names).into_iter().min(),
        _ => panic!("a new kind of question"),
    }
}

/// Asks, and checks that the word reaches the value.
fn ask(model: &Automaton, question: &Question, only: Option<&str>) -> Answer {
    let letters = only.map(|name| [model.alphabet().letter(name).unwrap()]);
    let answer = model.ask(question, letters.as_ref().map(|letters| &letters[..])).unwrap();
    if let Extreme::Reached(value) = answer.value {
        let word = answer.word.as_ref().unwrap();
        assert_eq!(value_on(model, word, question), Some(value), "{question:?} on {word:?}");
        assert!(
            word.iter()
                .filter_map(|input| input.letter)
                .all(|used| letters.is_none_or(|only| only == [used]))
        );
    }
    answer
}

#[test]
fn the_example_policies_have_the_answers_that_their_stories_imply() {
    use Extreme::{NeverFollows, NeverHappens, Reached, Unbounded};
    for (name, question, only, value) in [
        ("fixed-window", most("allow", 1000), None, Reached(399)),
        ("fixed-window", most("allow", 1), None, Reached(200)),
        ("fixed-window", most("deny", 1), None, Unbounded),
        ("fixed-window", most("allow", 0), None, Reached(0)),
        ("aligned-window", most("allow", 2), None, Reached(10_000)),
        ("token-bucket", most("allow", 6001), None, Reached(110)),
        ("sliding-log", most("allow", 60_000), None, Reached(100)),
        ("sliding-log", most("allow", 60_001), None, Reached(200)),
        ("throttle", longest("full", "run"), None, Reached(1010)),
        ("batcher", longest("add", "send"), None, Reached(5000)),
        ("batcher", longest("send", "add"), None, Unbounded),
        ("batcher", longest("add", "send"), Some("flush"), NeverHappens),
        ("heartbeat", shortest("up", "lost"), None, Reached(310_000)),
        ("heartbeat", longest("up", "lost"), Some("connect"), Reached(310_000)),
        ("breaker", shortest("refused", "ok"), Some("fail"), NeverFollows),
        ("lockout", shortest("locked", "welcome"), None, Reached(1)),
    ] {
        assert_eq!(ask(&automaton(&policy(name)), &question, only).value, value, "{name}: {question:?}");
    }
}

#[test]
fn an_answer_says_whether_it_is_proved() {
    let evidence = |name| ask(&automaton(&policy(name)), &most("allow", 1000), None).evidence;
    assert_eq!([evidence("fixed-window"), evidence("sliding-log")], [Evidence::Proved, Evidence::Tested]);
}

/// How many answers were proved, how many were only tested, and how many of those were not the best.
fn against_exhaustive_search(seeds: std::ops::Range<u64>, make: impl Fn(&mut Random) -> Value) -> [u32; 3] {
    let mut counts = [0; 3];
    for seed in seeds {
        let random = &mut Random::new(seed);
        let document = make(random);
        let (model, only) = (automaton(&document), random.0.random_bool(0.3).then_some("a"));
        // A random model may have endless timeouts.
        let Some(graph) = StateGraph::of(&document, only) else { continue };
        let [one, two, three, four, five] =
            [(); 5].map(|()| *["a", "on", "on", "off"].choose(&mut random.0).unwrap());
        for question in [most(one, random.0.random_range(1..=9)), longest(two, three), shortest(four, five)] {
            let (answer, exact) = (ask(&model, &question, only), graph.answer(&question));
            let context = format!("seed {seed}: {question:?}, only {only:?}, on {document}");
            if answer.evidence == Evidence::Proved {
                assert_eq!(answer.value, exact, "{context}");
                counts[0] += 1;
            } else {
                counts[1] += 1;
                counts[2] += u32::from(answer.value != exact);
            }
        }
    }
    counts
}

#[test]
fn answers_about_clocks_are_those_of_an_exhaustive_search() {
    let with_outputs = |random: &mut Random| loop {
        let model = random.model(true);
        if model["observe"] == "outputs" {
            return model;
        }
    };
    assert_eq!(against_exhaustive_search(0..150, with_outputs), [450, 0, 0]);
}

#[test]
fn answers_about_counters_are_those_of_an_exhaustive_search() {
    let [proved, tested, _] = against_exhaustive_search(0..100, |random| random_model(&mut random.0, false));
    assert!(proved >= 290 && tested == 0, "{proved} proved, {tested} tested");
}

#[test]
fn answers_about_windows_are_exact_if_proved_and_mostly_if_tested() {
    let [proved, tested, missed] = against_exhaustive_search(0..30, |random| {
        let mut model = random_model(&mut random.0, true);
        model["counters"]["n"]["window"] = json!(random.0.random_range(1..=3));
        model
    });
    // An answer that is only tested is the best that a search has found, so it may fall short.
    assert!(
        proved >= 30 && tested >= 10 && missed * 5 <= tested,
        "{proved} proved, {missed} of {tested} missed"
    );
}
