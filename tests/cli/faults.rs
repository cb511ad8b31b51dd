//! Python programs with the faults that people write, and the advice that they get.

use crate::harness::{Folder, in_project};

fn program(name: &str) -> String {
    in_project(&format!("tests/cli/data/{name}.py"))
}

#[test]
#[ignore = "needs Python"]
fn a_clock_that_is_not_restarted_is_named_as_a_leak() {
    let (folder, leak) = (Folder::new(), program("leak"));
    folder.run("adapter check -a a -- python3", &[&leak]).exits(1).prints("leak between words");
    folder.run("learn -a a -- python3", &[&leak]).exits(4).says("nondeterministic").says("leak");
}

#[test]
#[ignore = "needs Python"]
fn the_advice_of_a_refusal_leads_to_a_model() {
    let (folder, radio) = (Folder::new(), program("whole_units"));
    folder.run("learn -a send,sync -- python3", &[&radio]).exits(5).says("again with --class general");
    let learn = "learn -a send,sync --class general -o learned.json -- python3";
    folder.run(learn, &[&radio]).exits(0).says("Continuing session");
    folder.run("run learned.json", &["1000 sync, 3 send, 7 sync"]).exits(0);
    folder.run("run learned.json", &["1000.5 sync"]).exits(1);
}
