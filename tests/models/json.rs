//! Words, models and acceptors in JSON.

use proptest::prelude::*;
use serde_json::{Value, json};
use ticklearn::automata::Mistake;
use ticklearn::formats::json::{WireDelay, WireModel, WireWord, WordWriter, write_acceptor};
use ticklearn::formats::{Format, ReadError, export, read_model};
use ticklearn::time::{Alphabet, Delay};

use crate::samples::language;
use crate::{random, samples};

fn pointers(mistakes: &[Mistake]) -> Vec<&str> {
    mistakes.iter().map(|mistake| mistake.pointer.as_str()).collect()
}

fn mistakes(text: &str) -> Vec<Mistake> {
    match read_model(text.as_bytes()) {
        Err(ReadError::Json(mistakes)) => mistakes,
        other => panic!("{other:?}"),
    }
}

fn wire_word(delays: &[&str]) -> String {
    let events: Vec<_> =
        delays.iter().map(|delay| format!(r#"{{"delay":{delay},"letter":"a\""}}"#)).collect();
    format!("[{}]", events.join(","))
}

proptest! {
    #![proptest_config(random::seeded(200))]

    #[test]
    fn a_model_round_trips(model in random::model_with_any_names(5, 8)) {
        let (by_lines, by_serde) = (export(&model, Format::Json).unwrap(), serde_json::to_string(&WireModel::from(&model)).unwrap());
        prop_assert_eq!(serde_json::from_str::<Value>(&by_lines).unwrap(), serde_json::from_str::<Value>(&by_serde).unwrap());
        prop_assert_eq!(read_model(by_lines.as_bytes()), Ok(model));
    }

    #[test]
    fn a_word_round_trips(word in random::word(6)) {
        let alphabet = Alphabet::new(["a", "b"]).unwrap();
        for wire in [WireWord::new(&word, &alphabet), WireWord::as_given(&word, &alphabet)] {
            let read: WireWord = serde_json::from_str(&serde_json::to_string(&wire).unwrap()).unwrap();
            prop_assert_eq!(&read.to_word(&alphabet).unwrap(), &word);
        }
    }

    #[test]
    fn an_acceptor_reads_back_as_a_model(model in random::model()) {
        let acceptor = language(&model).acceptor(model.constant()).unwrap();
        let mut text = Vec::new();
        write_acceptor(&acceptor, &mut text).unwrap();
        prop_assert_eq!(read_model(&text), Ok(acceptor.to_model()));
    }
}

#[test]
fn an_acceptor_has_k_regions_and_access_words() {
    let mut text = Vec::new();
    write_acceptor(&language(&samples::example("paper-sum-one")).acceptor(1).unwrap(), &mut text).unwrap();
    let acceptor: Value = serde_json::from_slice(&text).unwrap();
    assert_eq!(acceptor["k"], 1);
    assert_eq!(
        acceptor["states"][1],
        json!({"name": "q1", "accepting": false, "region": "(0,1)", "access": [{"delay": 0.5, "letter": "a"}]})
    );
    assert_eq!(
        acceptor["transitions"][0],
        json!({"from": "q0", "letter": "a", "guard": {"x": "[0,0]"}, "reset": ["x"], "to": "q0"})
    );
}

#[test]
fn delays_are_exact_and_are_spelled_for_their_reader() {
    let alphabet = Alphabet::new(["a\""]).unwrap();
    let given = wire_word(&["0.1", r#""0.2""#, "7e-1", r#""2/6""#, r#""1/2""#, "2.50", r#"".1""#]);
    let word = serde_json::from_str::<WireWord>(&given).unwrap().to_word(&alphabet).unwrap();
    assert_eq!(&(&word[0].delay + &word[1].delay) + &word[2].delay, Delay::whole(1));

    let in_replies =
        wire_word(&[r#""1/10""#, r#""1/5""#, r#""7/10""#, r#""1/3""#, "0.5", "2.5", r#""1/10""#]);
    assert_eq!(serde_json::to_string(&WireWord::new(&word, &alphabet)).unwrap(), in_replies);

    let to_systems = wire_word(&["0.1", r#""0.2""#, "7e-1", r#""2/6""#, "0.5", "2.5", r#"".1""#]);
    assert_eq!(serde_json::to_string(&WireWord::as_given(&word, &alphabet)).unwrap(), to_systems);
    let mut written = Vec::new();
    WordWriter::new(&alphabet).write_all(&[word, Vec::new()], &mut written);
    assert_eq!(String::from_utf8(written).unwrap(), format!("[{to_systems},[]]"));
}

#[test]
fn the_finest_delay_reads_back_from_a_reply() {
    let finest: Delay = format!("0.{}e-100", "7".repeat(93)).parse().unwrap();
    assert_eq!(WireDelay::new(&finest).to_delay(), Ok(finest));
}

#[test]
fn a_words_mistakes_come_together() {
    let text = r#"[{"delay": -1, "letter": "b"}, {"delay": null, "letter": "a"}, {"delay": 1, "letter": "a", "a/t": 3}]"#;
    let (word, alphabet) = (serde_json::from_str::<WireWord>(text).unwrap(), Alphabet::new(["a"]).unwrap());
    assert_eq!(
        pointers(&word.to_word(&alphabet).unwrap_err()),
        ["/0/delay", "/0/letter", "/1/delay", "/2/a~1t"]
    );
    assert_eq!(word.to_word_ignoring_extras(&alphabet).unwrap_err().len(), 3);
}

#[test]
fn a_models_mistakes_come_together() {
    let text = r#"{"alphabet": ["a"], "initial": "p", "states": [{"name": "p"}, {"name": "p"}], "transitions": [
        {"from": "q", "letter": "b", "guard": {"y": "[1,2]"}, "to": "p"},
        {"from": "p", "letter": "a", "guard": {"x": "(2,2)"}, "to": "p"},
        {"from": "p", "letter": "a", "guard": {"x": "[0,1.5]"}, "to": "p"},
        {"from": "p", "letter": "a", "guard": {"x": "[0,1]"}, "reset": ["x"], "to": "p"},
        {"from": "p", "letter": "a", "guard": {"x": "[0,1]", "x": "[1,2]"}, "to": "p"}]}"#;
    let expected = ["0/from", "0/letter", "0/guard/y", "1/guard/x", "2/guard/x", "3/reset", "4/guard/x"];
    let found = mistakes(text);
    assert_eq!(found[0].pointer, "/states/1/name");
    assert_eq!(pointers(&found[1..]), expected.map(|place| format!("/transitions/{place}")));
}

#[test]
fn a_misspelt_field_or_broken_json_is_located() {
    let clean = samples::text(&samples::example_path("watchdog"));
    let found = mistakes(&clean.replacen("accepting", "acepting", 1));
    assert_eq!(pointers(&found), ["/states/0/acepting"]);
    assert!(mistakes(&clean[..200])[0].detail.contains("line"));
    assert!(mistakes(&format!("{clean}{clean}"))[0].detail.contains("trailing"));
    assert_eq!(read_model(b" \n"), Err(ReadError::Empty));
    assert_eq!(read_model(b"states: 3"), Err(ReadError::UnknownFormat));
}

#[test]
fn files_read_the_same_however_they_were_saved_or_typed() {
    let clean = samples::text(&samples::data_path("awkward-names.json"));
    let mut variants = vec![format!("\u{FEFF}{clean}").into_bytes(), samples::from_powershell(&clean)];
    for typed in ["( 3, inf )", "(3,+)", "(3,∞)", "(3,+Inf)"] {
        assert!(clean.contains("(3,inf)"));
        variants.push(clean.replace("(3,inf)", typed).into_bytes());
    }
    for bytes in variants {
        assert_eq!(read_model(&bytes), Ok(samples::awkward()));
    }
}
