//! `runtime flags`, `runtime install` and the cache.

use std::collections::HashSet;
use std::process::{Command, Stdio};

use lpf_tests::{Build, cache_directory, compilers, gfortran};

use crate::project::{Project, STALLS, fails, succeeds};

/// Uses an inlined operator, and `**` from the Rust half of the library.
const USER: &str = "\
program user
  use lpf_bf16
  type(bf16) :: x
  x = bf16(16 + command_argument_count())
  print '(i0)', int(x**bf16(2) + bf16(1))
end program
";

fn flags_of(project: &Project, compiler: &lpf_tests::Compiler) -> Vec<String> {
    let line = project.succeeds(&format!("runtime flags --fc {compiler}"));
    assert_eq!(line.lines().count(), 1);
    line.split_whitespace().map(String::from).collect()
}

#[test]
fn the_flags_build_quietly_in_any_position() {
    let project = Project::with(&[("user.f90", USER)]);
    for compiler in compilers() {
        let flags = flags_of(&project, compiler).join(" ");
        assert!(flags.contains("-ffp-contract=off"));
        let build = |arguments: String| {
            succeeds(
                compiler
                    .command()
                    .args(arguments.split(' '))
                    .current_dir(project.path("")),
            );
        };
        build(format!("user.f90 {flags} -o after"));
        build(format!("-c user.f90 {flags}"));
        build(format!("{flags} user.o -o before"));
        build(format!(
            "{flags} user.f90 {flags} -O2 -march=native -fno-lto -o plain"
        ));
        for program in ["after", "before", "plain"] {
            assert_eq!(
                succeeds(&mut Command::new(project.path(program))),
                "256\n",
                "{compiler} {program}"
            );
        }
    }
}

#[test]
fn the_operators_are_inlined_into_a_loop() {
    const LOOP: &str = "\
program axpy
  use lpf_bf16
  type(bf16) :: x(1000), y(1000), a
  integer :: i
  read *, a%value, x%value, y%value
  do i = 1, 1000
    y(i) = y(i) + a*x(i)
  end do
  print *, y%value
end program
";
    for compiler in compilers() {
        let procedures_left = |flags: &[&str]| {
            let mut build = Build::new(compiler);
            let program = build.source("loop.f90", LOOP).flags(flags).link();
            let symbols = succeeds(Command::new("nm").arg(program.get_program()));
            let is_code = |line: &&str| line.to_lowercase().contains(" t ");
            symbols
                .lines()
                .filter(is_code)
                .filter(|line| line.contains("lpf_bf16"))
                .count()
        };
        assert_ne!(procedures_left(&["-O3", "-fno-lto"]), 0, "{compiler}");
        assert_eq!(procedures_left(&["-O3", "-march=native"]), 0, "{compiler}");
    }
}

#[test]
fn an_installed_runtime_builds_with_the_printed_or_the_plain_flags() {
    for compiler in compilers() {
        let project = Project::with(&[("prog.f90", USER)]);
        let advice = succeeds(
            project
                .command(&format!("runtime install --fc {compiler} --prefix"))
                .arg("my prefix"),
        );
        assert!(
            !advice.contains(cache_directory().to_str().unwrap()),
            "{advice}"
        );
        let printed = shlex::split(advice.lines().last().unwrap()).unwrap();
        let plain = [
            "prog.f90",
            "-Imy prefix/include",
            "-Lmy prefix/lib",
            "-llpf",
            "-o",
            "plain",
        ];

        succeeds(
            Command::new(&printed[0])
                .args(&printed[1..])
                .current_dir(project.path("")),
        );
        succeeds(compiler.command().args(plain).current_dir(project.path("")));

        for program in ["a.out", "plain"] {
            assert_eq!(
                succeeds(&mut Command::new(project.path(program))),
                "256\n",
                "{compiler}"
            );
        }
    }
}

#[test]
fn flags_that_a_shell_would_split_are_refused() {
    let project = Project::with(&[]);
    fails(
        project
            .command("runtime flags")
            .env("LPF_CACHE_DIR", project.path("my cache")),
        2,
        "set LPF_CACHE_DIR",
    );
}

#[test]
fn the_cache_survives_an_interruption_and_parallel_first_use() {
    // A compiler that logs its calls and, while the file `crash` exists, leaves half an object and
    // kills the lpf-port that started it.
    let script = format!(
        r#"here=$(dirname "$0")
case "$*" in *"-c lpf_bf16.f90") if [ -e "$here/crash" ]; then
  echo half > lpf_bf16.o; echo half > lpf_bf16.mod; kill -9 $PPID; exit 1
fi;; esac
case "$*" in *"-c lpf_"*) echo "$*" >> "$here/log";; esac
exec {} "$@"
"#,
        gfortran()
    );
    let project = Project::with(&[("a.f90", STALLS), ("fc.sh", &script), ("crash", "")]);
    let run = || {
        let mut run = project.command("run a.f90 --to bf16");
        run.env("LPF_CACHE_DIR", "cache")
            .env("FC", format!("sh '{}'", project.path("fc.sh").display()));
        run.stdout(Stdio::piped()).spawn().unwrap()
    };
    assert_eq!(run().wait().unwrap().code(), None);
    std::fs::remove_file(project.path("crash")).unwrap();

    for user in [run(), run(), run(), run()] {
        assert_eq!(user.wait_with_output().unwrap().stdout, b"256\n");
    }

    let log = project.read("log");
    assert!(log.contains("lpf_bf16.f90"));
    assert_eq!(
        log.lines().count(),
        log.lines().collect::<HashSet<_>>().len(),
        "compiled twice:\n{log}"
    );
}
