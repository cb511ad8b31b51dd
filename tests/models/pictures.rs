//! The SVG: well-formed, safe to inline, and with nothing drawn over anything else.

use std::collections::BTreeMap;

use proptest::prelude::*;
use quick_xml::events::Event;
use quick_xml::{Reader, XmlVersion};
use ticklearn::automata::general::Automaton;
use ticklearn::formats::{Format, export, export_general};

use crate::{random, samples};

type Tag = (String, BTreeMap<String, String>);

fn tags(model: &Automaton) -> Vec<Tag> {
    let svg = export_general(model, Format::Svg).unwrap();
    assert!(!svg.contains(|c| matches!(c, '\0'..='\t' | '\u{B}'..='\u{1F}' | '\u{FFFE}' | '\u{FFFF}')));
    let (mut reader, mut tags) = (Reader::from_str(&svg), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => {
                let attributes = tag.attributes().map(Result::unwrap).map(|attribute| {
                    let value = attribute.normalized_value(XmlVersion::Implicit1_0).unwrap();
                    (attribute.key.0.to_owned(), value.into_owned())
                });
                tags.push((tag.name().0.to_owned(), attributes.collect()));
            }
            Event::Eof => return tags,
            _ => {}
        }
    }
}

fn of_class<'a>(tags: &'a [Tag], class: &'a str) -> impl Iterator<Item = &'a BTreeMap<String, String>> {
    let has_class = move |found: &&BTreeMap<String, String>| {
        found.get("class").is_some_and(|classes| classes.split(' ').any(|one| one == class))
    };
    tags.iter().map(|(_, attributes)| attributes).filter(has_class)
}

/// Left, top, right and bottom.
fn rectangles(tags: &[Tag], class: &str) -> Vec<[f64; 4]> {
    let sides = of_class(tags, class)
        .map(|rect| ["x", "y", "width", "height"].map(|key| rect[key].parse::<f64>().unwrap()));
    sides.map(|[x, y, width, height]| [x, y, x + width, y + height]).collect()
}

fn overlap(a: [f64; 4], b: [f64; 4]) -> bool {
    a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]
}

/// Points along a path of lines and cubic curves.
fn points(path: &str) -> Vec<[f64; 2]> {
    let mut points: Vec<[f64; 2]> = Vec::new();
    for piece in path.split(['M', 'L', 'C']).skip(1) {
        let numbers: Vec<f64> = piece.split([' ', ',']).map(|number| number.parse().unwrap()).collect();
        let controls: Vec<[f64; 2]> =
            points.last().into_iter().chain(numbers.as_chunks().0).copied().collect();
        points.extend((1..=20).map(|step| {
            let (mut controls, t) = (controls.clone(), f64::from(step) / 20.0);
            while controls.len() > 1 {
                controls = controls
                    .array_windows()
                    .map(|[a, b]| [0, 1].map(|axis| a[axis] + t * (b[axis] - a[axis])))
                    .collect();
            }
            controls[0]
        }));
    }
    points
}

fn assert_tidy(model: &Automaton) {
    let tags = tags(model);
    let (labels, page) = (rectangles(&tags, "label"), rectangles(&tags, "page")[0]);
    let boxes = [labels.clone(), rectangles(&tags, "box")].concat();
    for (at, &one) in boxes.iter().enumerate() {
        assert!(
            page[0] < one[0] && page[1] < one[1] && one[2] < page[2] && one[3] < page[3],
            "{one:?} is off the page"
        );
        assert!(!boxes[..at].iter().any(|&other| overlap(one, other)), "{one:?} overlaps");
    }
    // The first shaft is the one into the initial state.
    for (own, shaft) in of_class(&tags, "shaft").skip(1).enumerate() {
        for [x, y] in points(&shaft["d"]) {
            let hit = boxes.iter().position(|&found| overlap(found, [x + 0.5, y + 0.5, x - 0.5, y - 0.5]));
            assert!(hit.is_none_or(|at| at == own), "an arrow crosses a box at {x},{y}");
        }
    }
    assert_eq!(of_class(&tags, "state").count(), model.locations().len());
    let mut shown: Vec<usize> =
        tags.iter().filter_map(|(_, found)| found.get("data-transition")?.parse().ok()).collect();
    shown.sort_unstable();
    assert!(shown.into_iter().eq(0..model.edges().len()));
    for (name, attributes) in &tags {
        assert!(
            ["svg", "desc", "title", "g", "rect", "circle", "path", "text", "tspan"].contains(&name.as_str()),
            "{name}"
        );
        assert!(
            !attributes
                .keys()
                .any(|key| key.starts_with("on") || ["style", "id", "href"].contains(&key.as_str()))
        );
    }
}

#[test]
fn the_examples_are_tidy() {
    samples::all().iter().for_each(|(_, model)| assert_tidy(&model.into()));
    samples::general().iter().filter(|model| **model != samples::debouncer()).for_each(assert_tidy);
}

proptest! {
    #![proptest_config(random::seeded(40))]

    #[test]
    fn small_models_are_tidy(model in random::model_with_any_names(7, 16)) {
        assert_tidy(&(&model).into());
    }

    #[test]
    fn large_models_are_tidy(model in random::model_with_any_names(60, 50)) {
        assert_tidy(&(&model).into());
    }
}

#[test]
fn a_page_can_find_a_state_by_its_name() {
    let model = samples::awkward();
    let tags = tags(&(&model).into());
    let names = of_class(&tags, "state").map(|state| &state["data-state"]);
    assert!(names.eq(model.states().iter().map(|state| &state.name)));
    assert_eq!(of_class(&tags, "initial").map(|state| &state["data-state"]).collect::<Vec<_>>(), ["0"]);
    assert_eq!(of_class(&tags, "accepting").count(), 4);
}

#[test]
fn a_large_model_is_listed_and_a_huge_one_refused() {
    assert!(of_class(&tags(&(&samples::example("random-30-4-10")).into()), "stand-in").count() > 0);
    let huge = samples::language(&samples::example("watchdog-k20")).acceptor(20).unwrap().to_model();
    assert!(export(&huge, Format::Svg).unwrap_err().to_string().contains("5000 locations or transitions"));
}

#[test]
fn timeouts_and_outputs_have_classes_and_an_ignored_event_has_no_line() {
    let tags = tags(&samples::debouncer());
    let counts = ["letter", "timeout", "output", "silent", "timed", "accepting"]
        .map(|class| of_class(&tags, class).count());
    assert_eq!(counts, [2, 2, 2, 1, 1, 0]);
    assert!(tags.iter().all(|(_, found)| found.get("data-transition").is_none_or(|at| at != "1")));
}
