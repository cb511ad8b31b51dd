//! Runs the `sh` blocks of the manual's pages, each page as one script, on free ports in place of the written ones.

use std::fs;
use std::net::TcpListener;
use std::os::unix::process::CommandExt;
use std::path::Path;

use rustix::process::{Pid, Signal, kill_process_group};

use crate::harness::{BINARY, Finished, Folder, Running, in_project};

/// Ends the servers that a page has left running, also when the test fails.
struct Group(Pid);

impl Drop for Group {
    fn drop(&mut self) {
        let _ = kill_process_group(self.0, Signal::KILL);
    }
}

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

fn read(path: &str) -> String {
    fs::read_to_string(in_project(path)).unwrap()
}

fn run_page(page: &str) -> Finished {
    let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    let [service, adapter] = listeners.map(|listener| listener.local_addr().unwrap().port().to_string());
    let mut script = "set -eo pipefail\n".to_owned();
    for line in blocks(page, "sh").concat().lines() {
        let line = line.replace("8080", "{service}").replace("9000", &adapter).replace("{service}", &service);
        // A reader waits for a server to say that it listens.
        script += &match line.strip_suffix(" &") {
            Some(server) => format!(
                "rm -f said; {server} > said &\nuntil grep -qs listening said; do kill -0 $!; sleep 0.1; done\n"
            ),
            None => format!("{line}\n"),
        };
    }
    let folder = Folder::new();
    for name in ["examples", "tests"] {
        std::os::unix::fs::symlink(in_project(name), folder.path(name)).unwrap();
    }
    let path =
        format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut shell = folder.command("bash");
    shell.args(["-c", &script]).env("PATH", path).env("no_proxy", "*").process_group(0);
    let running = Running::start(&mut shell);
    let _group = Group(Pid::from_child(&running.child));
    running.finish().exits(0)
}

/// Runs a page, and looks for each table row that it shows in what was printed.
fn run_and_compare(path: &str) {
    let page = read(path);
    let printed = run_page(&page).stdout;
    for row in blocks(&page, "text").concat().lines().filter(|line| line.contains(" x ")) {
        assert!(printed.contains(row), "{path} shows {row:?}, but its commands print:\n{printed}");
    }
}

#[test]
fn the_manual_shows_the_programs_that_it_learns() {
    let programs = ["autosave", "radio"].map(|name| read(&format!("examples/tutorial/{name}.py")));
    assert_eq!(blocks(&read("docs/tutorial.md"), "python"), programs);
    assert!(
        read("examples/pybreaker/breaker.py").ends_with(blocks(&read("docs/real-systems.md"), "python")[0])
    );
}

#[test]
fn the_pages_on_model_files_run_as_written() {
    for path in ["docs/models.md", "docs/formats.md"] {
        assert!(run_page(&read(path)).stdout.contains("after x = 300"), "{path}");
    }
}

#[test]
fn the_page_on_questions_prints_what_it_shows() {
    let page = read("docs/questions.md");
    assert_eq!(run_page(&page).stdout, blocks(&page, "text")[0]);
}

#[test]
#[ignore = "needs Python"]
fn the_tutorial_runs_as_written() {
    run_and_compare("docs/tutorial.md");
}

#[test]
#[ignore = "needs Python"]
fn the_command_line_page_runs_as_written() {
    run_and_compare("docs/cli.md");
}

#[test]
#[ignore = "needs Python and curl"]
fn the_callbacks_page_runs_as_written() {
    run_and_compare("docs/callbacks.md");
}

#[test]
#[ignore = "needs Python and PyPI"]
fn the_real_systems_page_runs_as_written() {
    run_and_compare("docs/real-systems.md");
}
