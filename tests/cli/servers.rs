//! Real servers on the real clock. These take minutes, and `.ci/real-servers` runs them.

use crate::harness::{Folder, in_project};

fn example(name: &str) -> [String; 2] {
    ["toml", "json"].map(|kind| in_project(&format!("examples/systems/{name}.{kind}")))
}

fn assert_learned(name: &str) {
    let (folder, [system, model]) = (Folder::new(), example(name));
    folder.run("learn -o learned.json --system", &[&system]).exits(0).says("this sends about");
    folder.assert_same_language("learned.json", &model);
}

#[test]
#[ignore = "needs nginx"]
fn nginx_is_learned() {
    assert_learned("nginx-limit");
}

#[test]
#[ignore = "needs Redis"]
fn redis_is_learned() {
    assert_learned("redis-lease");
}

#[test]
#[ignore = "needs Redis"]
fn a_longer_lease_fails_its_verification() {
    let (folder, [system, model]) = (Folder::new(), example("redis-lease"));
    folder.write("longer.toml", &std::fs::read_to_string(system).unwrap().replace("EX 2", "PX 2500"));
    folder.run("verify --system longer.toml", &[&model]).exits(1).prints("The system differs from the model");
}

#[test]
#[ignore = "needs Redis"]
fn words_that_share_a_key_fail_the_check() {
    let (folder, [system, _]) = (Folder::new(), example("redis-lease"));
    folder
        .run("adapter check --system", &[&system])
        .exits(0)
        .prints("a wait as long as the horizon changes an answer");
    folder.write("shared.toml", &std::fs::read_to_string(system).unwrap().replace("{{run}}", "key"));
    folder.run("adapter check --system shared.toml", &[]).exits(1).prints("each needs a key of its own");
}
