//! Reductions, locations, matrix products and OpenMP's reductions.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use lpf_tests::{Build, Family, compilers, gfortran};
use rug::Float;

use crate::oracle::{Operator, SPECS, Spec, exact, same};
use crate::programs::for_each_wrapper;

const LENGTH: usize = 24;
const TRIALS: usize = 300;

#[test]
fn shapes_and_locations_are_the_native_ones() {
    for compiler in compilers() {
        for format in ["bf16", "fp32"] {
            let mut build = Build::new(compiler);
            let ranks = include_str!("fortran/array_ranks.inc");
            fs::write(build.directory().join("array_ranks.inc"), ranks).unwrap();
            build.source("main.F90", include_str!("fortran/array_shapes.F90"));
            build.flags(["-fno-lto", &format!("-DDT={format}")]);
            if compiler.family() == Family::Gfortran {
                build.flags(["-ffree-line-length-none"]);
            }
            assert_eq!(build.run(), "ok\n", "{compiler} {format}");
        }
    }
}

/// Two vectors of similar magnitudes around any centre, so that sums round, overflow and underflow.
fn operands(spec: &Spec, random: &mut fastrand::Rng) -> Vec<i64> {
    let top = spec.sign_bit();
    let centre = [top / 2, random.i64(0..top)][random.usize(0..2)];
    let spread = top >> random.u32(2..6);
    let mut pattern = || {
        let positive = (centre + random.i64(-spread..=spread)).clamp(0, top - 1);
        positive - top * random.i64(0..2)
    };
    (0..2 * LENGTH).map(|_| pattern()).collect()
}

/// The results of `array_rounding.inc`, by loops in which MPFR rounds each operation.
fn reference(spec: &Spec, x: &[f64], y: &[f64]) -> Vec<f64> {
    let apply = |operator, a: f64, b: f64| spec.apply(operator, &exact(a), &exact(b));
    let add = |a, b| apply(Operator::Add, a, b);
    let multiply = |a, b| apply(Operator::Multiply, a, b);
    let dot = |first: usize, step: usize, y: &[f64]| {
        let pairs = x[first..].iter().step_by(step).zip(y);
        pairs.map(|(&a, &b)| multiply(a, b)).fold(0.0, add)
    };
    let squares = x.iter().map(|x| Float::with_val(spec.digits, x * x));
    let squares = squares.fold(Float::new(spec.digits), |total, square| total + square);
    let mut results = vec![
        x.iter().copied().fold(0.0, add),
        x.iter().copied().rev().step_by(2).fold(1.0, multiply),
        spec.round(squares.sqrt_ref()),
        dot(0, 1, y),
    ];
    for column in y.chunks(LENGTH / 3).take(2) {
        results.extend((0..3).map(|row| dot(row, 3, column)));
    }
    let greatest = x.iter().copied().fold(f64::NAN, f64::max);
    results.push(*x.iter().find(|&&x| x == greatest).unwrap_or(&greatest));
    results
}

#[test]
fn every_operation_is_rounded_in_element_order() {
    let mut random = fastrand::Rng::with_seed(7);
    let (mut blocks, mut input, mut cases) = (String::new(), String::new(), Vec::new());
    for spec in SPECS.iter().filter(|spec| !spec.is_wrapper()) {
        blocks += &include_str!("fortran/array_rounding.inc").replace("DT", spec.name);
        for _ in 0..TRIALS {
            let bits = operands(spec, &mut random);
            input += &format!("{bits:?}\n").replace(['[', ']'], "");
            let values: Vec<_> = bits.iter().map(|&bits| spec.value(bits)).collect();
            let expected = reference(spec, &values[..LENGTH], &values[LENGTH..]);
            cases.push((spec, values, expected));
        }
    }
    let program = format!(
        "use lpf_generic\ninteger, parameter :: n = {LENGTH}, trials = {TRIALS}\n\
         integer :: bits(2*n), trial, unit\nopen (newunit=unit, file='input')\n{blocks}end\n"
    );
    for compiler in compilers() {
        let mut build = Build::new(compiler);
        fs::write(build.directory().join("input"), &input).unwrap();
        let output = build.source("main.f90", &program).flags(["-fno-lto"]).run();
        assert_eq!(output.lines().count(), cases.len());
        for (line, (spec, values, expected)) in output.lines().zip(&cases) {
            let words = line.split_whitespace();
            let found: Vec<_> = words.map(|w| spec.value(w.parse().unwrap())).collect();
            assert!(
                found.len() == expected.len()
                    && found.iter().zip(expected).all(|(&a, &b)| same(a, b)),
                "{compiler} {}: {values:?} gives {found:?}, not {expected:?}",
                spec.name
            );
        }
    }
}

#[test]
fn the_wrapper_gives_native_bits() {
    for compiler in compilers() {
        for level in ["-O0", "-O2"] {
            // Unoptimised programs call the compiler's library, which has other algorithms.
            let excused: &[&str] = match (compiler.family(), level) {
                (Family::Gfortran, "-O0") => &["matmul"],
                (Family::Flang, "-O0") => &["sum", "dot_product"],
                _ => &[],
            };
            for source in for_each_wrapper(include_str!("fortran/array_wrapper.f90")) {
                let mut build = Build::new(compiler);
                build.source("main.f90", source);
                let output = build.flags(["-fno-lto", level]).run();
                let mut differing: BTreeSet<_> = output.lines().collect();
                differing.retain(|name| !excused.contains(name));
                assert!(differing.is_empty(), "{compiler} {level}: {differing:?}");
            }
        }
    }
}

#[test]
fn misuse_stops_with_its_reason() {
    for compiler in compilers() {
        let mut build = Build::new(compiler);
        build.source("main.f90", include_str!("fortran/array_misuse.f90"));
        let program = build.flags(["-fno-lto"]).link();
        for (rule, message) in [
            ("dim", "sum: dim is not between 1 and the rank"),
            ("mask", "maxloc: mask is neither a scalar nor"),
            ("matmul", "matmul: the last extent of matrix_a"),
            ("dot_product", "vector_a and vector_b differ in size"),
        ] {
            let output = Command::new(program.get_program()).arg(rule).output();
            let output = output.unwrap();
            let stderr = String::from_utf8_lossy(&output.stderr);
            assert!(
                output.status.code() == Some(1) && stderr.contains(message),
                "{compiler}: {stderr}"
            );
        }
    }
}

/// Every other test links without libgomp, which shows that the modules do not need it.
#[test]
fn openmp_reduces_with_gfortran() {
    for spec in &SPECS {
        let mut build = Build::new(gfortran());
        build.source("main.F90", include_str!("fortran/openmp.F90"));
        build.flags(["-fno-lto", "-fopenmp", &format!("-DDT={}", spec.name)]);
        assert_eq!(build.run(), "ok\n", "{}", spec.name);
    }
}
