//! The mathematical functions against MPFR, and those of a wrapper against the compiler's own.

mod program;
mod ratios;
mod reference;

use lpf_runtime::{Definition, MATH_FUNCTIONS, MathFunction};

use self::program::{NATIVE, PROGRAMS, is_native};
use crate::oracle::{SPECS, Spec, same};

/// MPFR is slowest on the functions whose names begin so.
const SLOW: [&str; 4] = ["bessel", "erf", "gamma", "log_gamma"];

/// Asserts that both compilers give, on each pair of operands, what `oracle` does.
fn check(spec: &Spec, kernels: &[&str], operands: &[[i64; 2]], oracle: impl Fn([i64; 2]) -> f64) {
    let mut from_oracle = None;
    for program in PROGRAMS.iter() {
        let from_compiler: Vec<_>;
        let expected = if spec.is_wrapper() && is_native(program.family, kernels[0]) {
            let results = program.run(NATIVE, kernels[0], operands);
            from_compiler = results.iter().map(|&bits| spec.value(bits)).collect();
            &from_compiler
        } else {
            &*from_oracle.get_or_insert_with(|| operands.iter().map(|&pair| oracle(pair)).collect())
        };
        for kernel in kernels {
            let results = program.run(spec.name, kernel, operands);
            for ((&found, &expected), operands) in results.iter().zip(expected).zip(operands) {
                let found = spec.value(found);
                assert!(
                    same(found, expected),
                    "{:?}, {} {kernel}: {operands:x?} gives {found:e}, not {expected:e}",
                    program.family,
                    spec.name,
                );
            }
        }
    }
}

fn names(is_chosen: impl Fn(&MathFunction) -> bool) -> impl Iterator<Item = &'static str> {
    MATH_FUNCTIONS
        .iter()
        .filter(move |function| is_chosen(function))
        .map(|function| function.name)
}

/// The edges and `count` seeded patterns, or every pattern if there are no more than that.
fn sample(spec: &Spec, count: usize) -> Vec<i64> {
    let mut patterns = spec.patterns();
    if patterns.len() > count {
        fastrand::Rng::with_seed(2).shuffle(&mut patterns);
        patterns.truncate(count);
        patterns.extend(spec.edges());
    }
    patterns
}

fn check_unary(is_slow: bool, count: usize) {
    for spec in &SPECS {
        let operands: Vec<_> = sample(spec, count).into_iter().map(|x| [0, x]).collect();
        for name in names(|function| matches!(function.definition, Definition::Unary(_))) {
            if SLOW.iter().any(|start| name.starts_with(start)) == is_slow {
                check(spec, &[name], &operands, |[_, x]| {
                    reference::unary(spec, name, spec.value(x))
                });
            }
        }
    }
}

fn check_orders(orders: &[i64], count: usize) {
    for spec in &SPECS {
        let patterns = sample(spec, count);
        let mut operands: Vec<_> = orders
            .iter()
            .flat_map(|&n| patterns.iter().map(move |&x| [n, x]))
            .collect();
        // Both forms, the second from order 2 to 9 at a number a little above 2.
        let run: Vec<_> = (2..=9).map(|n| [n, spec.sign_bit() / 2 + 1]).collect();
        operands.extend(&run);
        for name in names(|function| matches!(function.definition, Definition::OfOrder(_))) {
            let oracle =
                |[n, x]: [i64; 2]| reference::of_order(spec, name, n as i32, spec.value(x));
            check(spec, &[name], &operands, oracle);
            check(spec, &[&format!("{name} orders")], &run, oracle);
        }
    }
}

#[test]
fn elementary_functions_on_every_input() {
    check_unary(false, usize::MAX);
}

#[test]
fn special_functions_on_a_sample() {
    check_unary(true, 2048);
}

#[test]
#[ignore = "takes half a minute"]
fn special_functions_on_every_input() {
    check_unary(true, usize::MAX);
}

#[test]
fn bessel_functions_of_an_order() {
    check_orders(&[0, 1, 2, 3, 4, 7, 20], 256);
}

/// Here the first term of the series can be a tie, and the second is too small for real64.
#[test]
fn bessel_functions_near_zero() {
    let bf16 = SPECS.iter().find(|spec| spec.name == "bf16").unwrap();
    let is_near_zero = |n: i64, x: f64| x < 1e-4 && x.powi(n as i32) > 1e-41;
    let operands: Vec<_> = (1..=10)
        .flat_map(|n| (0..bf16.sign_bit()).map(move |x| [n, x]))
        .filter(|&[n, x]| is_near_zero(n, bf16.value(x)))
        .collect();
    check(bf16, &["bessel_jn"], &operands, |[n, x]| {
        reference::of_order(bf16, "bessel_jn", n as i32, bf16.value(x))
    });
}

/// All pairs of an 8-bit format. Otherwise pairs of edges, seeded pairs, seeded pairs of like
/// magnitude, and subnormals over powers of two, whose ratios are ties.
fn pairs(spec: &Spec) -> Vec<[i64; 2]> {
    let square = |patterns: Vec<i64>| -> Vec<_> {
        patterns
            .iter()
            .flat_map(|&y| patterns.iter().map(move |&x| [y, x]))
            .collect()
    };
    if spec.bits == 8 {
        return square(spec.patterns());
    }
    let mut pairs = square(spec.edges());
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..5000 {
        let [y, x] = [(); 2].map(|()| random.i64(0..1 << spec.bits));
        let two = spec.sign_bit() / 2;
        pairs.extend([
            [y, x],
            [y, y ^ (x % (spec.sign_bit() / 32))],
            [y % 256, two],
        ]);
    }
    pairs
}

#[test]
fn functions_of_two_reals() {
    for spec in &SPECS {
        let operands = pairs(spec);
        for name in names(|function| matches!(function.definition, Definition::Binary(_))) {
            let alias = format!("{name} as atan");
            let kernels = if name == "hypot" {
                &[name][..]
            } else {
                &[name, &alias]
            };
            check(spec, kernels, &operands, |[a, b]| {
                reference::binary(spec, name, spec.value(a), spec.value(b))
            });
        }
    }
}
