//! The completions and the manual page, against what `--help` says.

use std::fs;
use std::process::Command;

use lpf_tests::{lpf_port, lpf_port_path, repository, stdout_of};

/// Finds the function that is registered for the command, and calls it as Readline does.
const COMPLETE: &str = r#"
source "$1"
shift
[[ $(complete -p "$1") =~ -F\ ([^ ]+) ]] || exit
COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
"${BASH_REMATCH[1]}" "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
echo "${COMPREPLY[*]}"
"#;

const SHARE: &str = "wheel/data/share";

/// What bash offers at the end of a line, through the file that the wheel installs.
fn offers(line: &str) -> String {
    let mut bash = Command::new("/bin/bash");
    bash.env("PATH", lpf_port_path().parent().unwrap())
        .current_dir(repository().join(SHARE))
        .args(["-c", COMPLETE, "bash"])
        .args(["bash-completion/completions/lpf-port", "lpf-port"]);
    stdout_of(bash.args(line.split(' '))).trim().to_owned()
}

/// Each command at or below this one, such as `runtime flags`, with its flags.
fn commands(words: &[&str]) -> Vec<(String, Vec<String>)> {
    let help = stdout_of(lpf_port().args(words).arg("-h"));
    let entries = |heading: &'static str| {
        let lines = help.lines().skip_while(move |line| *line != heading);
        let lines = lines.skip(1).take_while(|line| !line.is_empty());
        lines.filter_map(|line| line.trim_start().split("  ").next())
    };
    let below: Vec<_> = entries("Commands:")
        .filter(|name| *name != "help")
        .flat_map(|name| commands(&[words, &[name]].concat()))
        .collect();
    if !below.is_empty() {
        return below;
    }
    let flags = entries("Options:")
        .flat_map(|entry| entry.split([' ', ',']))
        .filter(|word| word.starts_with('-') && !["-h", "--help"].contains(word));
    vec![(words.join(" "), flags.map(String::from).collect())]
}

#[test]
fn bash_completes_commands_and_values() {
    for (line, expected) in [
        ("conv", "convert"),
        ("runtime fl", "flags"),
        ("convert a.f90 --in-", "--in-place"),
        ("convert a.f90 --to fp8", "fp8_e4m3 fp8_e5m2"),
        ("convert --to g", "generic"),
        ("run --to g", ""),
        ("compare --to b", "bf16"),
        ("compare --to g", ""),
        ("lapack install --to fp3", "fp32"),
        ("lapack install --to fp6", ""),
        ("revert --to ", "real32 real64 native"),
        ("convert --from ", "real32 real64"),
        ("convert --names ", "strip typed keep"),
        ("convert --io ", "dt cast"),
        ("convert --thresholds ", "repair keep"),
        ("convert --form ", "fixed free"),
        ("convert --format ", "text json"),
        ("explain LPF201", "LPF201"),
        ("completions z", "zsh"),
    ] {
        assert_eq!(offers(line), expected, "{line}");
    }
}

#[test]
fn zsh_and_fish_are_told_the_kinds() {
    for (shell, registration, kinds) in [
        ("zsh", "#compdef lpf-port\n", "(real32 real64 native)"),
        ("fish", "complete -c lpf-port ", "real64\\t''\nnative"),
    ] {
        let script = stdout_of(lpf_port().args(["completions", shell]));
        assert!(script.contains(registration), "{script}");
        assert!(script.contains(kinds), "{script}");
    }
}

#[test]
fn the_manual_renders_with_every_command_and_flag() {
    let page = tempfile::NamedTempFile::new().unwrap();
    fs::write(&page, stdout_of(lpf_port().arg("manual"))).unwrap();
    let mut groff = Command::new("groff");
    groff.args(["-man", "-ww", "-Tascii", "-P-cbou"]);
    let output = groff.arg(page.path()).output().expect("groff");
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    let text = String::from_utf8(output.stdout).unwrap();

    let commands = commands(&[]);
    let has_prefix = |flags: &[String]| flags.iter().any(|flag| flag == "--prefix");
    let mut known = commands.iter();
    assert!(known.any(|(name, flags)| name == "runtime install" && has_prefix(flags)));
    for (name, flags) in commands {
        let mut sections = text.split("\n   lpf-port ");
        let section = sections.find(|section| section.lines().next() == Some(&name));
        let section = section.unwrap_or_else(|| panic!("no section for {name}:\n{text}"));
        for flag in flags {
            let mut words = section.split([' ', ',', '\n']);
            assert!(words.any(|word| word == flag), "{flag} in {section}");
        }
    }
}

#[test]
fn the_manual_of_the_wheel_is_up_to_date() {
    let path = format!("{SHARE}/man/man1/lpf-port.1");
    let shipped = fs::read_to_string(repository().join(&path)).unwrap();
    assert!(
        shipped == stdout_of(lpf_port().arg("manual")),
        "renew it with: cargo run -- manual > {path}"
    );
}
