//! The sessions that the tutorial and the README show are real.

use std::ffi::OsString;
use std::process::{Command, Stdio};
use std::{env, fs};

use lpf_tests::{cache_directory, lpf_port_path, repository, stdout_of};

const PROGRAM: &str = "corpus/legacy/solar.f";

/// Each command in the page's `console` blocks, with the text that is shown below it.
fn sessions(page: &str) -> Vec<(&str, &str)> {
    let blocks = page.split("```console").skip(1);
    let blocks = blocks.map(|block| block.split_once("\n```").expect("a closed block").0);
    let steps = blocks.flat_map(|block| block.split("\n$ ").skip(1));
    steps
        .map(|step| step.split_once('\n').unwrap_or((step, "")))
        .collect()
}

/// Whether these are the same lines, where `...` stands for any number of them.
fn shows(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((line, rest)) if line.trim() == "..." => {
            (0..=printed.len()).any(|skipped| shows(rest, &printed[skipped..]))
        }
        Some((line, rest)) => printed.first() == Some(line) && shows(rest, &printed[1..]),
    }
}

/// Runs a page's commands in a folder that has the program where a checkout has it.
fn follow(page: &str) {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join(PROGRAM);
    fs::create_dir_all(program.parent().unwrap()).unwrap();
    fs::copy(repository().join(PROGRAM), program).unwrap();
    let mut path = OsString::from(lpf_port_path().parent().unwrap());
    path.extend([":".into(), env::var_os("PATH").unwrap()]);

    let page = fs::read_to_string(repository().join(page)).unwrap();
    let sessions = sessions(&page);
    assert!(!sessions.is_empty());
    for (command, shown) in sessions {
        let printed = stdout_of(
            Command::new("sh")
                .args(["-c", command])
                .current_dir(&folder)
                .stdin(Stdio::null())
                .env("PATH", &path)
                .env("LPF_CACHE_DIR", cache_directory())
                .env_remove("FC")
                .env_remove("LPF_ACCUMULATE"),
        );
        let [expected, actual] = [shown, &printed].map(|text| text.lines().collect::<Vec<_>>());
        assert!(shows(&expected, &actual), "$ {command}\n{printed}");
    }
}

#[test]
fn the_tutorial_shows_what_its_commands_print() {
    follow("docs/tutorial.md");
}

#[test]
fn the_readme_shows_a_real_result() {
    follow("README.md");
}
