//! A guard, and after an `@` each an invariant, an assignment and declarations, in a UPPAAL file.

#![no_main]

use quick_xml::escape::escape;
use ticklearn_fuzz::assert_round_trips;
use ticklearn_fuzz::formats::{ReadError, read_model};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut parts = text.splitn(4, '@').map(escape);
    let [guard, invariant, assignment, declarations] = [(); 4].map(|()| parts.next().unwrap_or_default());
    let file = format!(
        r#"<nta><declaration>chan a; clock x, y; const int N = 5;</declaration><template>
        <declaration>{declarations}</declaration>
        <location id="p"><label kind="invariant">{invariant}</label></location><init ref="p"/>
        <transition><source ref="p"/><target ref="p"/><label kind="synchronisation">a!</label>
        <label kind="guard">{guard}</label><label kind="assignment">{assignment}</label>
        </transition></template></nta>"#
    );
    match read_model(file.as_bytes()) {
        Ok(model) => assert_round_trips(&model),
        Err(ReadError::Uppaal(faults)) => assert!(!faults.is_empty()),
        Err(other) => panic!("{other}"),
    }
});
