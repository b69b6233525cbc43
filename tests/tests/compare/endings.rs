//! Runs that do not end well, and a comparison that is interrupted.

use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::json;

use crate::user::User;

/// Each format, known by its digits, fails in a way of its own.
const MISBEHAVES: &str = "\
program misbehaves
  real :: x
  x = 1.5
  select case (digits(x))
  case (11)
    write (0, '(a)') 'last words'
    call abort()
  case (8)
    call sleep(1000)
  case (4)
    do
      print '(a)', repeat('flood ', 10000)
    end do
  end select
  print '(f4.1)', x
end program
";

#[test]
fn a_crash_a_time_out_and_a_flood_are_rows() {
    let user = User::with(&[("misbehaves.f90", MISBEHAVES)]);
    let outcome = user.compares("misbehaves.f90 --no-trace --timeout 4 --format json");
    let report = outcome.json(0);
    let rows = report["formats"].as_array().unwrap().iter();
    let rows: Vec<_> = rows
        .map(|row| json!([row["format"], row["run"]["ending"]["kind"], row["verdict"]]))
        .collect();
    let expected = [
        json!(["fp16", "signalled", "breaks"]),
        json!(["bf16", "timed_out", "breaks"]),
        json!(["fp8_e4m3", "flooded", "breaks"]),
        json!(["fp8_e5m2", "exited", "survives"]),
    ];
    assert_eq!(rows, expected);
    let messages = report["formats"][0]["run"]["messages"].as_str().unwrap();
    assert!(messages.contains("last words"));
}

#[test]
fn a_format_that_does_not_compile_is_a_row_and_fails_a_tolerance() {
    let source =
        "real :: x\ninteger, parameter :: k = 1/(digits(x) - 8)\nx = 1.5\nprint *, x\nend\n";
    let user = User::with(&[("narrow.f90", source)]);
    let outcome = user.compares("narrow.f90 --to bf16,fp16 --no-trace --tolerance 0.1");
    let text = outcome.text(1);
    assert!(text.contains("It could not be built."));
    assert!(text.ends_with("Not within the tolerance of 1e-1: bf16.\n"));
}

/// Tells its process's number in the file that `REPORT` names, and waits.
const WAITS: &str = "\
program waits
  character(300) :: name
  call get_environment_variable('REPORT', name)
  open (10, file=name)
  write (10, '(i0)') getpid()
  close (10)
  call sleep(1000)
end program
";

#[test]
fn an_interrupt_ends_the_program_and_leaves_nothing_behind() {
    let user = User::with(&[("waits.f90", WAITS)]);
    let (before, report) = (user.files(), tempfile::NamedTempFile::new().unwrap());
    let mut command = user.command("waits.f90 --no-trace");
    command.env("REPORT", report.path()).stdin(Stdio::null());
    let mut child = command.spawn().unwrap();
    let start = Instant::now();
    let program = loop {
        match fs::read_to_string(&report).unwrap() {
            text if text.ends_with('\n') => break text,
            _ => thread::sleep(Duration::from_millis(20)),
        }
        assert!(child.try_wait().unwrap().is_none() && start.elapsed().as_secs() < 500);
    };
    let process = Path::new("/proc").join(program.trim());
    assert!(process.exists());
    let kill = format!("kill -TERM {}", child.id());
    lpf_tests::stdout_of(Command::new("sh").args(["-c", &kill]));
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGTERM));
    assert!(!process.exists());
    assert_eq!(user.files(), before);
}
