//! Every pair of 16-bit operands. These take minutes:
//!
//! ```text
//! cargo test --release -p lpf-tests --test runtime -- --ignored --nocapture all_pairs
//! ```

use std::io::Read;
use std::process::Stdio;

use lpf_runtime::Format;
use lpf_tests::{Build, compilers};

use crate::driver::OPTIMISED;
use crate::oracle::{Operator, SPECS, Spec, exact, same};

const PATTERNS: usize = 1 << 16;

/// A relative distance from a tie that is thousands of times the error of an `f64` estimate.
const MARGIN: f64 = 1.0 / (1u64 << 40) as f64;

/// For each pattern, the open interval of estimates that certainly round to it.
fn safe_intervals(spec: &Spec) -> Vec<(f64, f64)> {
    let interval = |pattern: i64| {
        let positive = pattern & (spec.sign_bit() - 1);
        let value = spec.value(positive);
        if value.is_nan() {
            return (f64::NAN, f64::NAN);
        }
        let low = if positive == 0 {
            0.0
        } else {
            spec.tie_above(positive - 1) * (1.0 + MARGIN)
        };
        let high = if value.is_finite() {
            spec.tie_above(positive) * (1.0 - MARGIN)
        } else {
            value
        };
        if pattern == positive {
            (low, high)
        } else {
            (-high, -low)
        }
    };
    (0..PATTERNS as i64).map(interval).collect()
}

/// MPFR alone would take hours, so it decides only what an estimate in `f64` leaves in doubt.
fn check(operator: Operator, symbol: &str, estimate: impl Fn(f64, f64) -> f64) {
    for spec in SPECS.iter().filter(|spec| spec.bits == 16) {
        let values: Vec<f64> = (0..PATTERNS as i64)
            .map(|pattern| spec.value(pattern))
            .collect();
        let (numbers, intervals) = (
            values.iter().map(|&x| exact(x)).collect::<Vec<_>>(),
            safe_intervals(spec),
        );
        let builds = compilers().map(|compiler| {
            let mut build = Build::new(compiler);
            let text = include_str!("fortran/all_pairs.F90")
                .replace("left + right", &format!("left {symbol} right"));
            build
                .source("all_pairs.F90", text)
                .flags(OPTIMISED)
                .flags([format!("-DDT={}", spec.name)]);
            build
        });
        let mut programs = builds
            .each_ref()
            .map(|build| build.link().stdout(Stdio::piped()).spawn().unwrap());
        let mut rows = [(); 2].map(|()| vec![[0u8; 2]; PATTERNS]);
        for (i, &x) in values.iter().enumerate() {
            for (program, row) in programs.iter_mut().zip(&mut rows) {
                program
                    .stdout
                    .as_mut()
                    .unwrap()
                    .read_exact(row.as_flattened_mut())
                    .unwrap();
            }
            for (j, &y) in values.iter().enumerate() {
                let [found, other] =
                    [rows[0][j], rows[1][j]].map(|bytes| usize::from(u16::from_ne_bytes(bytes)));
                let (near, (low, high)) = (estimate(x, y), intervals[found]);
                let is_certain = (low < near && near < high) || same(near, values[found]);
                assert!(
                    same(values[found], values[other])
                        && (is_certain
                            || same(
                                values[found],
                                spec.apply(operator, &numbers[i], &numbers[j])
                            )),
                    "{}: {x:e} {symbol} {y:e} gives {found:x} on gfortran and {other:x} on flang",
                    spec.name,
                );
            }
        }
        for mut program in programs {
            assert!(program.wait().unwrap().success());
        }
        println!("{} {symbol}: no mismatch", spec.name);
    }
}

#[test]
#[ignore = "exhaustive"]
fn add() {
    check(Operator::Add, "+", |x, y| x + y);
}

#[test]
#[ignore = "exhaustive"]
fn subtract() {
    check(Operator::Subtract, "-", |x, y| x - y);
}

#[test]
#[ignore = "exhaustive"]
fn multiply() {
    check(Operator::Multiply, "*", |x, y| x * y);
}

#[test]
#[ignore = "exhaustive"]
fn divide() {
    check(Operator::Divide, "/", |x, y| x / y);
}

#[test]
#[ignore = "exhaustive"]
fn real_power() {
    check(Operator::Power, "**", f64::powf);
}

/// Every positive base, with every exponent until the result has left the format's range.
#[test]
#[ignore = "exhaustive"]
fn integer_power() {
    for spec in SPECS.iter().filter(|spec| !spec.is_wrapper()) {
        let format = Format::named(spec.name).unwrap();
        for x in (1..spec.sign_bit())
            .map(|pattern| spec.value(pattern))
            .filter(|&x| x != 1.0)
        {
            for direction in [1, -1] {
                for n in (1..).map(|n: i64| n * direction) {
                    let expected = spec.apply(Operator::Power, &exact(x), &exact(n));
                    assert!(
                        same(format.power_integer(x, n), expected),
                        "{}: {x:e}**{n}",
                        spec.name
                    );
                    if !expected.is_normal() {
                        break;
                    }
                }
            }
        }
    }
}
