//! The table, the JSON and the exit status.

use std::fs;

use serde_json::json;

use crate::user::User;

/// In bf16 the first sum loses one operand, and the second 44. Escapes are in its text and output.
const STALLS: &str = "\
program stalls
  real :: x, y
  x = 1024
  x = x + 1 ! \x1b[2J
  call count(y)
  print '(a, 2f7.1)', achar(27) // '[31m', x, y
end program
subroutine count(total)
  real :: total
  total = 0
  do i = 1, 300
    total = total + 1
  end do
end subroutine
";

#[test]
fn json_names_the_first_and_the_most_frequent_place() {
    let user = User::with(&[("stalls.f90", STALLS), ("lpf.toml", "to = 'fp16'\n")]);
    let outcome = user.compares("stalls.f90 --to bf16,fp16 --tolerance 0.1 --format json");
    let report = outcome.json(1);
    assert_eq!(
        (&report["version"], &report["passes"]),
        (&json!(1), &json!(false))
    );
    let [bf16, fp16] = [0, 1].map(|index| &report["formats"][index]);
    assert_eq!(
        [&bf16["verdict"], &fp16["verdict"]],
        ["inaccurate", "survives"]
    );
    let error = bf16["agreement"]["worst"]["error"].as_f64().unwrap();
    assert!((error - 44.0 / 300.0).abs() < 1e-12);
    let lost = &bf16["events"]["lost_operand"];
    assert_eq!(lost["count"], 45);
    assert_eq!(
        lost["first"]["place"],
        json!({"file": "stalls.f90", "line": 4})
    );
    assert_eq!(lost["most_frequent"]["place"]["line"], 12);
    assert_eq!(bf16["advice"][0]["patterns"], json!(["count:total"]));
    assert!(bf16["advice"][0]["tried_digits"].as_f64().unwrap() > 2.0);
}

#[test]
fn the_table_shows_places_and_cannot_drive_a_terminal() {
    let user = User::with(&[("stalls.f90", STALLS)]);
    let page = tempfile::tempdir().unwrap();
    let page = page.path().join("report.html");
    let mut command = user.command("stalls.f90 --to bf16 --html");
    let outcome = user.runs(command.arg(&page));
    let text = outcome.text(0);
    for part in [
        "0.8 of 2.4",
        "worst error at stdout:1: 256.0 for 300.0",
        "lost operand, first (1 of 45): stalls.f90:4\n      | x = x + 1 ! \\u{1b}[2J",
        "lost operand, most frequent (44 of 45): stalls.f90:12",
        "called from stalls.f90:5",
        "--keep count:total",
    ] {
        assert!(text.contains(part), "{part}");
    }
    assert!(!text.contains(|it: char| it.is_control() && it != '\n'));
    assert!(text.lines().all(|line| line.len() <= 100));
    assert!(
        fs::read_to_string(page)
            .unwrap()
            .contains("total = total + 1")
    );
}

#[test]
fn a_tolerance_needs_something_to_compare() {
    let user = User::with(&[("silent.f90", "x = 1.5\nend\n")]);
    let outcome = user.compares("silent.f90 --no-trace --tolerance 0.1");
    outcome.is_refusal(2, "no line of output to compare");
}

#[test]
fn diagnostics_come_once() {
    let source = "real x\ninteger i\nequivalence (x, i)\nx = 1.5\nprint *, x\nend\n";
    let user = User::with(&[("warns.f90", source), ("broken.f90", "x = (1 +\nend\n")]);
    let outcome = user.compares("warns.f90 --to bf16,fp16 --no-trace");
    outcome.text(0);
    assert_eq!(outcome.stderr.matches("warning[").count(), 1);
    let outcome = user.compares("broken.f90");
    outcome.is_refusal(1, "nothing was compared");
    assert_eq!(outcome.stderr.matches("error[").count(), 1);
}
