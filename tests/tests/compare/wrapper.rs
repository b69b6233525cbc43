//! The check of the wrapper against the original.

use crate::user::User;

const QUICK: &str = "main.f90 --to bf16 --no-trace";

#[test]
fn a_program_that_is_not_repeatable_is_called_so() {
    let source = "print *, 'fixed', 1.5\nprint *, 'process', getpid()\nend\n";
    let user = User::with(&[("main.f90", source)]);
    let report = user.compares(&format!("{QUICK} --format json")).json(1);
    assert_eq!(report["check"]["finding"], "not_repeatable");
    assert_eq!(report["check"]["difference"]["line"], 2);

    let outcome = user.compares(&format!("{QUICK} --ignore ^.process --tolerance 0"));
    assert!(
        outcome
            .text(0)
            .contains("does exactly what the original does")
    );
}

#[test]
fn a_timing_that_varies_is_left_out_with_a_note() {
    let source = "print *, 'sum', 1.5\nprint *, 'Elapsed time:', getpid(), 'ms'\n\
                  print *, 'Elapsed time of output:', 0.25\nend\n";
    let user = User::with(&[("main.f90", source)]);
    let report = user.compares(&format!("{QUICK} --format json")).json(0);
    assert_eq!(report["check"]["finding"], "same");
    assert_eq!(report["formats"][0]["agreement"]["compared"], 1);
    assert!(
        report["notes"][0]
            .as_str()
            .unwrap()
            .contains("Elapsed time")
    );
}

#[test]
fn a_port_that_differs_is_blamed_and_not_the_precision() {
    // Only a traced run has this variable.
    let source = "call get_environment_variable('LPF_TRACE', status=i)\nprint *, 1.5\n\
                  print *, 'CPU time', i\nend\n";
    let user = User::with(&[("main.f90", source)]);
    let outcome = user.compares("main.f90 --to bf16");
    let text = outcome.text(1).replace('\n', " ");
    assert!(text.contains("The port is at fault, not the precision"));
    assert!(text.contains("first difference at stdout:2"));
    assert!(text.contains("--ignore 'CPU time'"));
}
