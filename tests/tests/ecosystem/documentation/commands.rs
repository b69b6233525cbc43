//! The command lines that the pages show are valid, and the pages name every option.

use std::collections::BTreeSet;
use std::process::Command;

use lpf_tests::{lpf_port, stdout_of};

use super::each_page;
use super::page::{FILES, PAGES};

/// Any other selection of packages compiles the workspace again, with other features.
const SELECTION: &str = "--workspace --no-default-features";

/// The arguments of each `lpf-port` in a line of shell, without those for the user's program.
fn calls(line: &str) -> Vec<Vec<String>> {
    let line = line.replace("cargo run -- ", "lpf-port ");
    let commands = line.split("$(").flat_map(|part| part.split(" && "));
    let arguments = |command: &str| {
        let mut words = shlex::split(command.split(')').next()?)?.into_iter();
        (words.find(|word| !word.contains('='))? == "lpf-port").then_some(())?;
        let is_argument = |word: &String| word != "--" && !word.starts_with(['|', '>', '<']);
        Some(words.take_while(is_argument).collect())
    };
    commands.filter_map(arguments).collect()
}

/// `--help` ends the command once the arguments before it have been accepted.
fn refusal(arguments: &[String]) -> Option<String> {
    let output = lpf_port().args(arguments).arg("--help").output().unwrap();
    (!output.status.success()).then(|| String::from_utf8_lossy(&output.stderr).into())
}

fn fault_of_test_command(line: &str) -> Option<String> {
    let (_, arguments) = line.split_once("cargo test ")?;
    let is_target = |name: &str| {
        let ends = [
            format!("/tests/{name}.rs"),
            format!("/tests/{name}/main.rs"),
        ];
        name == "NAME" || (FILES.iter()).any(|file| ends.iter().any(|end| file.ends_with(end)))
    };
    let mut targets = arguments.split("--test ").skip(1);
    let exists = targets.all(|rest| rest.split(' ').next().is_some_and(is_target));
    (!exists || !arguments.contains(SELECTION))
        .then(|| format!("`{line}` needs `{SELECTION}`, and tests that exist"))
}

fn options(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '-');
    words.filter(|word| word.starts_with("--") && word.contains(char::is_alphabetic))
}

fn help(command: &[&str]) -> String {
    stdout_of(lpf_port().args(command).arg("-h"))
}

/// The help of a command and of all below it.
fn all_help(command: &[&str]) -> String {
    let text = help(command);
    let list = text.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = list.map_while(|line| line.split_whitespace().next());
    let below = names.filter(|name| *name != "help");
    String::from_iter(below.map(|name| all_help(&[command, &[name]].concat()))) + &text
}

#[test]
fn command_lines_parse() {
    each_page(|page| {
        let lines = page.commands();
        let calls = BTreeSet::from_iter(lines.iter().flat_map(|line| calls(line)));
        let mut faults = Vec::from_iter(calls.iter().filter_map(|call| refusal(call)));
        faults.extend(lines.iter().filter_map(|it| fault_of_test_command(it)));
        for script in page.blocks.iter().filter(|block| block.language == "sh") {
            stdout_of(Command::new("bash").args(["-n", "-c", &script.text]));
        }
        faults
    });
}

#[test]
fn a_wrong_option_or_value_is_refused() {
    for line in [
        "A=1 lpf-port run a.f --to bf17 -- x",
        "cc $(lpf-port runtime flags --cc) a.c",
    ] {
        assert!(refusal(&calls(line)[0]).is_some(), "{line}");
    }
}

#[test]
fn usage_lines_have_real_options() {
    each_page(|page| {
        let blocks = page.blocks.iter().filter(|block| block.language == "usage");
        let is_false = |line: &&str| {
            let words = line.split_whitespace().skip(1);
            let names = words.take_while(|word| word.chars().all(char::is_lowercase));
            let help = help(&Vec::from_iter(names));
            options(line).any(|option| !options(&help).any(|it| it == option))
        };
        let lines = blocks.flat_map(|block| block.text.lines());
        lines.filter(is_false).map(String::from).collect()
    });
}

#[test]
fn the_manual_names_every_option() {
    let mut known = BTreeSet::from(["--help", "--version"]);
    known.extend(PAGES.iter().flat_map(|page| options(&page.prose)));
    let help = all_help(&[]);
    assert!(help.contains("--thresholds"));
    let missing = BTreeSet::from_iter(options(&help).filter(|option| !known.contains(option)));
    assert!(missing.is_empty(), "{missing:?}");
}
