//! Every run has the same arguments, standard input and files.

use std::fs::File;
use std::io::Write;
use std::process::Stdio;

use serde_json::Value;

use crate::user::User;

/// Adds up a number from each source, and spoils the files that it has read.
const GATHERS: &str = "\
program gathers
  character(200) :: name
  real :: total, x
  read (*, *) total
  call get_command_argument(1, name)
  read (name, *) x
  total = total + x
  call add('data/deep/one.txt')
  call add('../two.txt')
  do i = 2, 4
    call get_command_argument(i, name)
    call add(name(index(name, '=') + 1:))
  end do
  print '(a)', 'done'
  call get_command_argument(5, name)
  open (10, file=name, status='new')
  write (10, '(a, f6.1)') 'total', total
  open (11, file='raw.bin', form='unformatted')
  write (11) total
  open (12, file='forgotten.log')
  write (12, *) total
contains
  subroutine add(file)
    character(*) :: file
    open (10, file=file, status='old')
    read (10, *) x
    total = total + x
    rewind (10)
    write (10, *) -1000
    close (10)
  end subroutine
end program
";

const ECHOES: &str = "\
program echoes
  real :: x, total
  total = 0
  do i = 1, 30000
    read (*, *) x
    total = max(total, x)
  end do
  print '(f6.1)', total
end program
";

fn worst(report: &Value) -> [&str; 3] {
    assert_eq!(report["check"]["finding"], "same");
    let worst = &report["formats"][0]["agreement"]["worst"];
    ["output", "expected", "actual"].map(|key| worst[key].as_str().unwrap())
}

#[test]
fn each_run_has_its_own_copies_and_the_named_outputs_are_compared() {
    let user = User::with(&[
        ("gathers.f90", GATHERS),
        ("stdin.txt", "1\n"),
        ("data/deep/one.txt", "4\n"),
        ("../two.txt", "8\n"),
        ("argument.txt", "16\n"),
        ("option.txt", "32\n"),
        ("../elsewhere/absolute.txt", "450\n"),
        ("results/total.txt", "stale\n"),
    ]);
    let mut command = user.command(
        "gathers.f90 --to bf16 --no-trace --format json --input data --input ../two.txt \
         --output results/total.txt --output raw.bin -- 2 argument.txt --from=option.txt",
    );
    command
        .arg(user.path("../elsewhere/absolute.txt"))
        .arg("results/total.txt")
        .stdin(File::open(user.path("stdin.txt")).unwrap());
    let report = user.runs(&mut command).json(0);
    // All terms but the last add up to 63, and bf16 has only every fourth integer from 512 on.
    assert_eq!(worst(&report), ["results/total.txt", "513.0", "512.0"]);
    let notes = report["notes"].to_string();
    assert!(notes.contains("raw.bin is unformatted"));
    assert!(notes.contains("also wrote forgotten.log."));
}

#[test]
fn a_pipe_serves_all_runs_and_need_not_close() {
    let user = User::with(&[("echoes.f90", ECHOES)]);
    let (reader, mut writer) = std::io::pipe().unwrap();
    // More than a pipe holds, with the number that counts at the end.
    let feeder = std::thread::spawn(move || {
        let text = "1.000\n".repeat(29_999) + "257\n";
        writer.write_all(text.as_bytes()).map(|()| writer)
    });
    let mut command = user.command("echoes.f90 --to bf16 --no-trace --format json");
    let report = user.runs(command.stdin(Stdio::from(reader))).json(0);
    assert_eq!(worst(&report), ["stdout", "257.0", "256.0"]);
    feeder.join().unwrap().unwrap();
}

#[test]
fn an_original_without_its_files_is_an_error() {
    let user = User::with(&[("gathers.f90", GATHERS), ("stdin.txt", "1\n")]);
    let outcome = user.compares("gathers.f90 --no-trace --stdin stdin.txt -- 2");
    outcome.is_refusal(1, "name the files that it reads with --input");
    assert!(outcome.stderr.contains("data/deep/one.txt"));
}

#[test]
fn bad_requests_are_refused() {
    let user = User::with(&[("echoes.f90", ECHOES), ("data/in.txt", "1\n")]);
    for (arguments, message) in [
        ("--input absent.txt", "absent.txt: No such file"),
        ("--stdin data", "cannot read data"),
        ("--to fp16,generic", "the types are"),
        ("--to fp64", "fp64 is wider than real32"),
        ("--ignore (", "unclosed group"),
        ("--timeout 0", "above zero"),
        ("--tolerance nan", "a relative error"),
        ("--html ./echoes.f90", "would overwrite the input"),
        (
            "--input data --html data/in.txt",
            "would overwrite the input",
        ),
    ] {
        let outcome = user.compares(&format!("echoes.f90 {arguments}"));
        outcome.is_refusal(2, message);
    }
}
