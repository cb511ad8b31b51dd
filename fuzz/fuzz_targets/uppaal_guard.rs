//! A guard, and after a `@` each the other pieces of code in a UPPAAL file.

#![no_main]

use quick_xml::escape::escape;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut parts = text.splitn(8, '@').map(escape);
    let [guard, invariant, assignment, declarations, action, select, parameters, system] =
        ["", "", "", "", "a!", "", "", ""].map(|default| parts.next().unwrap_or(default.into()));
    let file = format!(
        r#"<nta><declaration>chan a, b[2]; clock x, y; const int N = 5;</declaration><template>
        <name>T</name><parameter>{parameters}</parameter><declaration>{declarations}</declaration>
        <location id="p"><label kind="invariant">{invariant}</label></location><init ref="p"/>
        <transition><source ref="p"/><target ref="p"/><label kind="synchronisation">{action}</label>
        <label kind="select">{select}</label><label kind="guard">{guard}</label>
        <label kind="assignment">{assignment}</label></transition></template><system>{system}</system></nta>"#
    );
    ticklearn_fuzz::check_file(file.as_bytes());
});
