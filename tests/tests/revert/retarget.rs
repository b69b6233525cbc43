//! Code of one type is given another, and run.

use lpf_port::Input;
use lpf_tests::{Build, gfortran, read, repository, sample};

use crate::bodies::LAPACK;
use crate::support::{convert, file_name, to, with};

fn fixture(name: &str) -> Input {
    let path = repository().join("lpf-port/tests/fixtures/retargeted");
    Input {
        path: "program.f90".into(),
        ..read(path.join(name))
    }
}

/// What a program prints in fp16, by way of a target.
fn output(program: &Input, target: &str) -> String {
    let files = convert(std::slice::from_ref(program), &to(target));
    let mut build = with(Build::new(gfortran()), &files);
    if target == "generic" {
        build.flags(["-cpp", "-DDT=fp16"]);
    }
    build.flags(["-O0"]).run()
}

fn numbers(output: &str) -> Vec<f64> {
    let words = output.split_whitespace();
    words.filter_map(|word| word.parse().ok()).collect()
}

/// Rounds to the 11 bits of fp16.
fn half(x: f64) -> f64 {
    let unit = 2f64.powf(x.abs().log2().floor() - 10.0);
    (x / unit).round_ties_even() * unit
}

#[track_caller]
fn assert_prints(output: &str, expected: &[f64]) {
    let found = numbers(output);
    let is_same = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-7 * b.abs();
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_same),
        "{output}{expected:?}"
    );
}

#[test]
fn code_written_by_hand_computes_in_the_new_type() {
    let (tenth, program) = (half(0.1), fixture("by_hand@fp16@generic.f90"));
    let v = [
        12.0,
        half(half(12.0 * tenth) + half(half(6.0 + tenth) * 12.0)),
    ];
    let dot = half(144.0 + half(v[1] * v[1]));
    for target in ["fp16", "generic"] {
        assert_prints(&output(&program, target), &[v[0], v[1], dot]);
    }
}

#[test]
fn an_edited_port_computes_true_quotes_anew_and_keeps_edited_bits() {
    let program = fixture("edited@fp16@fp8_e4m3@generic.f90");
    let pi = half(std::f64::consts::PI);
    let expected = [half(half(0.1) * 2.0 * pi), pi, 0.3359375, 2.0 * pi, 11.0];
    for target in ["fp16", "generic"] {
        assert_prints(&output(&program, target), &expected);
    }
}

#[test]
fn the_solver_reads_as_if_it_had_been_written_for_the_new_type() {
    let solver = sample("conjugate_gradient.f90");
    let text = String::from_utf8_lossy(&solver.bytes).replace("bf16", "fp16");
    assert_eq!(
        String::from_utf8_lossy(&convert(&[solver], &to("fp16"))[0].bytes),
        text
    );
}

#[test]
#[ignore = "ports LAPACK ten times"]
fn lapack_retargets_to_the_port_of_its_original() {
    let expected = convert(&LAPACK.original, &to("fp16"));
    let found = convert(&LAPACK.ported, &to("fp16"));
    assert_eq!(found.len(), expected.len());
    let differing = found
        .iter()
        .zip(&expected)
        .filter(|(a, b)| a.bytes != b.bytes);
    let names: Vec<_> = differing.map(|(file, _)| file_name(file)).collect();
    assert!(names.is_empty(), "{names:?}");
}
