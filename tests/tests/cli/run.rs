//! `run`: the program behaves as if the user had built and started it.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use lpf_tests::{compilers, gfortran};

use crate::project::{Project, STALLS, fails, outcome, succeeds};

const MAIN: &str = "\
program main
  use, intrinsic :: iso_fortran_env, only: error_unit
  use sums, only: bump
  implicit none
  real :: x
  integer :: n, unit
  character(20) :: argument
  read (*, *) n
  x = n
  call bump(x)
  call get_command_argument(2, argument)
  print '(i0, 1x, a)', int(x), trim(argument)
  write (error_unit, '(a)') 'a remark'
  open (newunit=unit, file='result.txt')
  write (unit, '(a)') 'here'
  close (unit)
  call exit(7)
end program
";

const SUMS: &str = "\
module sums
contains
  subroutine bump(x)
    real :: x
    x = x + 1.0
  end subroutine
end module
";

#[test]
fn streams_arguments_directory_and_status_are_the_programs() {
    for compiler in compilers() {
        let project = Project::with(&[
            ("main.f90", MAIN),
            ("sums.f90", SUMS),
            ("input", "256\n"),
            ("tmp/keep", ""),
        ]);
        // The original's module lies where a compiler looks first.
        succeeds(
            compiler
                .command()
                .args(["-c", "sums.f90"])
                .current_dir(project.path("")),
        );
        let mut run = project.command(&format!("run . --to bf16 --fc {compiler} -- --to"));
        run.arg("a $b")
            .env("TMPDIR", project.path("tmp"))
            .stdin(fs::File::open(project.path("input")).unwrap());

        assert_eq!(
            outcome(&mut run),
            (Some(7), "256 a $b\n".into(), "a remark\n".into()),
            "{compiler}"
        );
        assert_eq!(project.read("result.txt"), "here\n");
        assert_eq!(project.read("sums.f90"), SUMS);
        assert_eq!(project.tree("tmp").len(), 1);
    }
}

#[test]
fn a_signal_that_ends_the_program_ends_the_command() {
    let project = Project::with(&[("a.f90", "program a\n  call abort\nend program\n")]);
    let status = project
        .command("run a.f90 --to bf16 --fflags -fno-backtrace")
        .output()
        .unwrap()
        .status;
    assert_eq!(status.signal(), Some(6));
}

#[test]
fn flags_may_be_quoted_and_hold_relative_paths() {
    let project = Project::with(&[
        ("a.f77", "      PROGRAM A\n      CALL GREET\n      END\n"),
        (
            "my lib/greet.f90",
            "subroutine greet\n  print '(a)', 'hello'\nend\n",
        ),
    ]);
    succeeds(
        gfortran()
            .command()
            .args(["-c", "greet.f90"])
            .current_dir(project.path("my lib")),
    );
    let mut run = project.command("run a.f77 --to bf16");
    assert_eq!(
        succeeds(run.args(["--fflags", "-O1 'my lib/greet.o'"])),
        "hello\n"
    );
    project.refuses("run a.f77 --to bf16", 1, "cannot link the program");
    project.refuses(
        "run a.f77 --to bf16 --fflags -fno-such-flag",
        1,
        "cannot compile the port of a.f77",
    );
    project.refuses("run a.f77 --to bf16 --fflags '-O1", 2, "quotation");
    project.refuses("run a.f77 --to generic", 2, "--to bf16");
}

#[test]
fn a_missing_or_foreign_compiler_says_what_to_install() {
    let project = Project::with(&[("a.f90", STALLS)]);
    for command in [
        "run a.f90 --to bf16",
        "runtime flags",
        "runtime install --prefix p",
    ] {
        fails(
            project.command(command).env("PATH", project.path("")),
            2,
            "apt install gfortran",
        );
    }
    fails(
        project.command("runtime flags").env("FC", "no-such-fc"),
        2,
        "`no-such-fc`",
    );
    fails(
        project
            .command("runtime flags --fc true")
            .env("FC", "gfortran"),
        2,
        "neither gfortran nor",
    );
}

#[test]
fn a_copied_binary_works_without_rust_or_the_checkout() {
    let project = Project::with(&[("a.f90", STALLS)]);
    // Copied by another process, or a child forked meanwhile would hold the file open for writing.
    succeeds(
        Command::new("cp")
            .arg(lpf_tests::lpf_port_path())
            .arg(project.path("tool")),
    );
    let mut run = Command::new(project.path("tool"));
    run.env_clear()
        .env("PATH", "/usr/bin:/bin")
        .env("HOME", project.path("my home"));
    run.current_dir(project.path(""))
        .args(["run", "a.f90", "--to", "bf16"]);

    assert_eq!(succeeds(&mut run), "256\n");

    let cache = project.tree("my home/.cache/lpf-port");
    let has = |module| cache.keys().any(|name| name.ends_with(module));
    assert!(
        has("lpf_bf16.mod") && !has("lpf_fp16.mod"),
        "{:?}",
        cache.keys()
    );
}

#[test]
fn a_caller_of_blas_gets_the_runtimes() {
    let source = lpf_tests::repository().join("lpf-port/tests/fixtures/ported/blas.f90");
    let printed = lpf_tests::stdout_of(
        lpf_tests::lpf_port()
            .arg("run")
            .arg(source)
            .args(["--to", "bf16"]),
    );
    // The first line is A'x, every step of which is exact in bf16.
    assert!(
        printed.starts_with("  -0.3750  -2.7500  -2.2500\n"),
        "{printed}"
    );
}

#[test]
fn fp64_is_for_double_precision_only() {
    let source = lpf_tests::repository().join("lpf-port/tests/fixtures/ported/real64.f90");
    let mut command = lpf_tests::lpf_port();
    command.arg("convert").arg(source).args(["--to", "fp64"]);
    fails(&mut command, 2, "--from real64");
    let port = lpf_tests::stdout_of(command.args(["--from", "real64"]));
    assert!(port.contains("type(fp64) :: x, y(3)"), "{port}");
}
