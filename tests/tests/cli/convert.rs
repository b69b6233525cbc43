//! `convert` and `explain`: options, bad input and standard output.

use std::io;
use std::process::Command;

use crate::project::{BROKEN, Project, SCALE, assert_ported, outcome, succeeds};

#[test]
fn one_file_goes_to_standard_output_without_a_compiler() {
    let project = Project::with(&[("a.f90", SCALE)]);
    assert_ported(&succeeds(
        project.command("convert a.f90 --to bf16").env("PATH", ""),
    ));
    assert_eq!(project.read("a.f90"), SCALE);
}

#[test]
fn names_follow_the_option() {
    let project = Project::with(&[("saxpy.f90", include_str!("../../../corpus/saxpy.f90"))]);
    for (option, name) in [
        ("", "axpy"),
        ("--names typed", "fp16_axpy"),
        ("--names keep", "saxpy"),
    ] {
        let port = project.succeeds(&format!("convert saxpy.f90 --to fp16 {option}"));
        assert!(port.contains(&format!("subroutine {name}(")), "{port}");
    }
}

#[test]
fn form_and_line_length_override_the_extension() {
    let wide = format!(
        "      SUBROUTINE S(X)\nC     old style\n      REAL{:70}X\n      END\n",
        ""
    );
    let project = Project::with(&[("wide.src", &wide)]);
    assert_ported(&project.succeeds("convert wide.src --to bf16 --form fixed --line-length 132"));
    project.refuses("convert wide.src --to bf16 --form fixed", 1, "wide.src:3");
}

#[test]
fn a_generic_port_says_once_how_to_compile_it() {
    let project = Project::with(&[
        ("a.f90", SCALE),
        ("b.f90", &SCALE.replace("twice", "again")),
    ]);
    let (status, _, stderr) = outcome(&mut project.command("convert . --to generic --in-place"));
    assert_eq!(status, Some(0), "{stderr}");
    assert_eq!(
        stderr
            .matches("-cpp -DDT=<type> $(lpf-port runtime flags)")
            .count(),
        1,
        "{stderr}"
    );
}

#[test]
fn check_fails_until_the_files_are_ported() {
    let project = Project::with(&[("a.f90", SCALE)]);
    project.refuses("convert a.f90 --to bf16 --check", 1, "a.f90 would change");
    project.succeeds("convert a.f90 --to bf16 --in-place");
    assert_eq!(project.succeeds("convert a.f90 --to bf16 --check"), "");
    assert_eq!(project.succeeds("convert a.f90 --to bf16 --diff"), "");
}

#[test]
fn the_diff_patches_the_original_into_the_port() {
    let awkward = [
        b"! caf\xe9\r\n",
        SCALE.replace('\n', "\r\n").trim_end().as_bytes(),
    ]
    .concat();
    let project = Project::with(&[]);
    project.write("src/my file.f90", &awkward);
    project.succeeds("convert src --to bf16 -o out");
    assert_ne!(project.tree("src"), project.tree("out"));

    project.write(
        "port.diff",
        project
            .command("convert src --to bf16 --diff")
            .output()
            .unwrap()
            .stdout,
    );
    succeeds(
        Command::new("patch")
            .args(["--binary", "-p0", "-i", "port.diff"])
            .current_dir(project.path("")),
    );
    assert_eq!(project.tree("src"), project.tree("out"));
}

#[test]
fn bad_usage_and_missing_files_exit_with_2() {
    let project = Project::with(&[("a.f90", SCALE), ("b.f90", SCALE), ("docs/notes.txt", "")]);
    project.refuses(
        "convert a.f90 gone.f90 --to bf16 --in-place",
        2,
        "cannot read gone.f90",
    );
    project.refuses(
        "convert docs --to bf16 --check",
        2,
        "docs holds no Fortran files",
    );
    project.refuses("convert a.f90 b.f90 --to bf16", 2, "-o DIR");
    project.refuses("convert a.f90 --to fp4", 2, "fp8_e4m3");
    project.refuses(
        "convert a.f90 --to bf16 --diff --in-place",
        2,
        "cannot be used with",
    );
}

#[test]
fn an_error_in_one_source_exits_with_1_and_writes_nothing() {
    let project = Project::with(&[("src/a.f90", SCALE), ("src/z.f90", BROKEN)]);
    for destination in ["--in-place", "-o out", "--diff"] {
        project.refuses(
            &format!("convert src --to bf16 {destination}"),
            1,
            "z.f90:3",
        );
    }
    project.write(
        "program.f",
        b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0>\0",
    );
    project.refuses("convert program.f --to bf16", 1, "binary");
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let project = Project::with(&[("a.f90", SCALE), ("z.f90", BROKEN)]);
    let closed = || io::pipe().unwrap().1;
    succeeds(project.command("convert a.f90 --to bf16").stdout(closed()));
    assert_eq!(
        outcome(project.command("convert z.f90 --to bf16").stderr(closed())).0,
        Some(1)
    );
}

#[test]
fn the_code_of_a_diagnostic_is_listed_and_explained() {
    let project = Project::with(&[("z.f90", BROKEN)]);
    let (_, _, stderr) = outcome(&mut project.command("convert z.f90 --to bf16"));
    let code = stderr.split(['[', ']']).nth(1).unwrap();
    assert!(
        project
            .succeeds("explain")
            .lines()
            .any(|line| line.starts_with(code))
    );
    assert!(project.succeeds(&format!("explain {code}")).contains(code));
    project.refuses("explain nonsense", 2, "`lpf-port explain` lists the codes");
}
