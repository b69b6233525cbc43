//! Originals of all kinds build: legacy code, callers of the BLAS, and whole libraries.

use std::path::PathBuf;

use lpf_tests::{arpack_source, flang, netlib_source, repository};
use serde_json::Value;

use crate::user::{Outcome, User};

const CALLS_BLAS: &str = "\
program calls
  real :: x(3), a(3, 3), y(3), sdot
  x = [1, 2, 16]
  a = 1
  call sgemv('T', 3, 3, 1.0, a, 3, x, 1, 0.0, y, 1)
  call sscal(y)
  print '(f6.1)', sdot(3, x, 1, x, 1) + y(1) + isamax(3, x, 1)
end program
subroutine sscal(y)
  real :: y(3)
  y = y - 18
end subroutine
";

/// 261 + 1 + 3, and bf16 rounds the ties to 260, 260 and 264.
fn check_blas(source: &str, arguments: &[&str]) {
    let user = User::with(&[("calls.f90", source)]);
    let mut command = user.command("calls.f90 --to bf16 --format json");
    let report = user.runs(command.args(arguments)).json(0);
    let worst = &report["formats"][0]["agreement"]["worst"];
    assert_eq!([&worst["expected"], &worst["actual"]], ["265.0", "264.0"]);
}

#[test]
fn the_original_gets_the_blas_that_it_does_not_define() {
    check_blas(CALLS_BLAS, &["--no-trace", "--fc", &flang().to_string()]);
    let double = CALLS_BLAS
        .replace("real ::", "double precision ::")
        .replace(".0,", "d0,")
        .replace("call s", "call d")
        .replace("sscal", "dscal")
        .replace("sdot", "ddot")
        .replace("isamax", "idamax");
    check_blas(&double, &["--no-trace", "--from", "real64"]);
}

#[test]
fn every_routine_of_the_blas_gives_the_original_the_bits_of_the_wrapper() {
    let user = User::with(&[]);
    let mut command = user.command("--to fp32 --no-trace --format json");
    command.arg(repository().join("corpus/blas_sweep.f90"));
    let source = std::fs::read_to_string(repository().join("corpus/blas_sweep.f90")).unwrap();
    let routines = lpf_runtime::BLAS_ROUTINES
        .iter()
        .filter_map(|it| it.reference);
    for name in routines.filter(|name| source.contains(&format!("{name}("))) {
        command.arg(format!("--output={name}.bits"));
    }
    let report = user.runs(&mut command).json(0);
    assert_eq!(report["check"]["finding"], "same");
    assert!(report["notes"].as_array().unwrap().len() > 30);
}

#[test]
fn a_library_gives_only_the_units_that_are_reached() {
    let main = "      INCLUDE 'size.h'\n      REAL X(N)\n      CALL FILL(X, N)\n      \
                CALL NOTE(1)\n      CALL NOTE('A')\n      PRINT *, X\n      END\n";
    let library = "      SUBROUTINE FILL(X, N)\n      REAL X(N)\n      X = 1.5\n      END\n      \
                   SUBROUTINE UNUSED\n      CALL NOWHERE\n      END\n      \
                   SUBROUTINE NOTE(I)\n      END\n";
    let size = "      PARAMETER (N = 2)\n";
    let user = User::with(&[("main.f", main), ("size.h", size), ("lib/all.f", library)]);
    let arguments = "main.f --library lib --to bf16 --no-trace --tolerance 0";
    let flag = "--fflags -fallow-argument-mismatch";
    assert!(user.compares(arguments).text(1).contains(flag));
    let outcome = user.compares(&format!("{arguments} {flag}"));
    assert!(outcome.text(0).contains("survives"));
}

#[test]
fn an_original_that_does_not_link_is_an_error() {
    let user = User::with(&[("main.f90", "call nowhere\nend\n")]);
    let outcome = user.compares("main.f90 --no-trace");
    outcome.is_refusal(1, "cannot link the original:\nnothing defines nowhere");
}

fn with_libraries(driver: PathBuf, arguments: &str) -> Outcome {
    let (arpack, lapack) = (arpack_source(), netlib_source());
    let user = User::with(&[]);
    let mut command = user.command(arguments);
    command.arg(driver);
    for library in [
        arpack.join("SRC"),
        arpack.join("UTIL"),
        lapack.join("SRC"),
        lapack.join("INSTALL"),
    ] {
        command.arg("--library").arg(library);
    }
    user.runs(&mut command)
}

fn lapack_drivers() -> PathBuf {
    repository().join("corpus/lapack_drivers.f90")
}

fn sssimp() -> PathBuf {
    arpack_source().join("EXAMPLES/SIMPLE/sssimp.f")
}

/// Its numbers are lined up, and it has events within the BLAS on lines of the library.
fn check_first_row(report: &Value, fewest_numbers: u64) {
    assert_eq!(report["check"]["finding"], "same");
    let row = &report["formats"][0];
    assert_eq!(row["run"]["ending"]["kind"], "exited");
    assert!(row["agreement"]["compared"].as_u64().unwrap() >= fewest_numbers);
    let is_in_library = |site: &Value| {
        let file = site["place"]["file"].as_str().unwrap_or_default();
        site["within"] == "gemv" && file.contains("/SRC/")
    };
    assert!(
        row["trace"]["sites"]
            .as_array()
            .unwrap()
            .iter()
            .any(is_in_library)
    );
}

#[test]
fn arpack_in_bf16() {
    check_first_row(
        &with_libraries(sssimp(), "--to bf16 --format json").json(0),
        8,
    );
}

#[test]
#[ignore = "takes as long as all the small programs"]
fn lapack_in_bf16() {
    check_first_row(
        &with_libraries(lapack_drivers(), "--to bf16 --format json").json(0),
        6,
    );
}

#[test]
#[ignore = "builds two libraries six times or more"]
fn libraries_in_all_formats() {
    for driver in [lapack_drivers(), sssimp()] {
        let outcome = with_libraries(driver, "");
        let text = outcome.text(0);
        assert!(text.starts_with("The fp32 port does exactly what the original does."));
        assert!(!text.contains("could not be built"));
    }
}
