//! Programs that were written against the runtime's modules, and never converted.

use lpf_port::Input;
use lpf_tests::{Build, compilers, flang, gfortran, read, repository, sample};

use crate::bodies::blas_for;
use crate::support::{revert, with};

fn program(name: &str) -> Input {
    read(repository().join("tests/tests/revert/fortran").join(name))
}

#[test]
fn the_solver_computes_what_a_native_one_does() {
    let kinds = [
        ("real32", 4),
        ("real64", 8),
        ("kind=selected_real_kind(12)", 8),
    ];
    for (kind, number) in kinds {
        let mut files = revert(&[sample("conjugate_gradient.f90")], kind);
        files.extend(blas_for(&files[0]));
        let mut native = with(
            Build::native(gfortran()),
            &[program("conjugate_gradient.F90")],
        );
        let expected = native.flags([format!("-DWORKING={number}")]).run();
        assert_eq!(
            with(Build::native(gfortran()), &files).run(),
            expected,
            "{kind}"
        );
    }
}

#[test]
fn standard_descriptors_give_the_text_of_dt() {
    let source = [program("descriptors.f90")];
    let reverted = revert(&source, "real32");
    for compiler in compilers() {
        let expected = with(Build::new(compiler), &source).flags(["-O0"]).run();
        assert_eq!(with(Build::native(compiler), &reverted).run(), expected);
    }
}

/// What a run prints, with logicals as 0 and 1.
fn numbers(output: &str) -> Vec<f64> {
    let number = |word: &str| match word {
        "T" => 1.0,
        "F" => 0.0,
        _ => word.parse().unwrap(),
    };
    output.split_whitespace().map(number).collect()
}

#[test]
fn every_construct_keeps_its_meaning() {
    let fixture = "lpf-port/tests/fixtures/reverted/by_hand@real32@real64@native@kind=wp.f90";
    let source = [Input {
        path: "by_hand.f90".into(),
        ..read(repository().join(fixture))
    }];
    let expected = with(Build::new(flang()), &source).flags(["-O0"]).run();
    let mut native = with(Build::new(flang()), &revert(&source, "native"));
    assert_eq!(native.flags(["-O0"]).run(), expected);
    // The third line compares what only bf16 tells apart, or takes for equal.
    let values = |output: &str| {
        let is_comparison =
            |line: &&str| line.trim_start().starts_with(['T', 'F']) && line.len() == 10;
        numbers(
            &output
                .lines()
                .filter(|line| !is_comparison(line))
                .collect::<Vec<_>>()
                .join(" "),
        )
    };
    for kind in ["real32", "real64", "kind=wp"] {
        let output = with(Build::native(gfortran()), &revert(&source, kind)).run();
        let (wide, low) = (values(&output), values(&expected));
        assert_eq!(wide.len(), low.len(), "{kind}");
        for (wide, low) in wide.into_iter().zip(low) {
            assert!(
                (wide - low).abs() <= 0.02 * wide.abs(),
                "{kind}: {wide} and {low}"
            );
        }
    }
}
