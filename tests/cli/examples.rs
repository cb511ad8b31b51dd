//! The programs and adapters in `examples/`. They need `python3` with `examples/requirements.txt`, and `node`.

use crate::harness::{Folder, Running, SECRET, in_project, model};

fn serve(folder: &Folder, interpreter: &str, file: &str) -> (Running, String) {
    let mut command = folder.command(interpreter);
    command.args([&in_project(&format!("examples/adapters/{file}")), "0"]).env("TICKLEARN_SECRET", SECRET);
    Running::start(&mut command).listening()
}

fn check_and_learn(folder: &Folder, url: &str, flags: &str, expected: &str) {
    folder.run(&format!("adapter check {url} {flags}"), &[]).exits(0).prints("ok       variety");
    folder.run(&format!("learn --url {url} {flags} -o learned.json"), &[]).exits(0);
    folder.assert_same_language("learned.json", &model(expected));
}

#[test]
#[ignore = "needs Python"]
fn the_python_adapter_is_the_rate_limiter() {
    let folder = Folder::new();
    let (_adapter, url) = serve(&folder, "python3", "rate_limiter.py");
    check_and_learn(&folder, &url, "-a grant,deny,refill", "rate-limiter");
}

#[test]
#[ignore = "needs Node"]
fn the_node_adapter_is_the_watchdog() {
    let folder = Folder::new();
    let (_adapter, url) = serve(&folder, "node", "watchdog.mjs");
    check_and_learn(&folder, &url, "-a kick,tick,bite", "watchdog");
}

#[test]
#[ignore = "needs Python with standardwebhooks"]
fn the_reference_library_accepts_our_signatures_and_no_others() {
    let folder = Folder::new();
    let (_adapter, url) = serve(&folder, "python3", "signed.py");
    check_and_learn(&folder, &url, &format!("-a grant,deny,refill --secret {SECRET}"), "rate-limiter");
    folder.run(&format!("adapter check {url} -a grant,żółć --secret {SECRET}"), &[]).exits(0);
    folder.run(&format!("learn --url {url} -a grant --secret whsec_b3RoZXI="), &[]).exits(4).says("401");
}

#[test]
#[ignore = "needs Python with PyJWT and time-machine"]
fn pyjwt_includes_the_start_of_a_tokens_life_and_excludes_its_end() {
    let folder = Folder::new();
    let program = in_project("examples/pyjwt/tokens.py");
    let learn = "learn -a use,refresh --word-timeout 600 -o learned.json -- python3";
    folder.run(learn, &[&program]).exits(0);
    folder.assert_same_language("learned.json", &in_project("examples/pyjwt/expected.json"));
    folder.run(learn, &[&program, "--leeway", "0"]).exits(0);
    folder.run("export learned.json", &[]).prints("3 ≤ x < 8");
}
