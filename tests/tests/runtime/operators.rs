//! Operators and elemental intrinsics, in Fortran and behind the C ABI.

use fastrand::Rng;
use rug::Float;

use crate::driver::Expected::{self, Anything, Integer, Number};
use crate::driver::check;
use crate::oracle::{OPERATORS, Operator, SPECS, Spec, exact, relations};

pub fn every_pair(left: &[i64], right: &[i64]) -> Vec<[i64; 2]> {
    left.iter()
        .flat_map(|&x| right.iter().map(move |&y| [x, y]))
        .collect()
}

/// All pairs in 8 bits. Otherwise the edges, and samples both far apart and close together.
pub fn pairs(spec: &Spec) -> Vec<[i64; 2]> {
    if spec.bits == 8 {
        return every_pair(&spec.patterns(), &spec.patterns());
    }
    let mut pairs = every_pair(&spec.edges(), &spec.edges());
    let mut random = Rng::with_seed(2);
    for _ in 0..15_000 {
        let [x, y] = [(); 2].map(|()| random.i64(0..1 << spec.bits));
        pairs.extend([
            [x, y],
            [x, x ^ (y & !(spec.sign_bit() - spec.sign_bit() / 16))],
        ]);
    }
    pairs
}

/// The five operators. A wrapper's `**` is the compiler's, and is tested against that.
fn arithmetic(spec: &Spec, x: &Float, y: &Float) -> [Expected; 5] {
    OPERATORS.map(|operator| match operator {
        Operator::Power if spec.is_wrapper() => Anything,
        _ => Number(spec.apply(operator, x, y)),
    })
}

#[test]
fn binary_operations_match_mpfr() {
    for spec in &SPECS {
        check(spec, "binary", &pairs(spec), |pair| {
            let [x, y] = pair.map(|pattern| exact(spec.value(pattern)));
            let results = arithmetic(spec, &x, &y);
            let sign = spec.value(pair[0]).copysign(spec.value(pair[1]));
            let mut expected = results.to_vec();
            expected.extend([Integer(relations(&x, &y)), Number(sign)]);
            if spec.is_wrapper() && (x.is_nan() || y.is_nan() || x == y) {
                expected.extend([Anything; 2]);
            } else {
                expected.extend([spec.round(x.min_ref(&y)), spec.round(x.max_ref(&y))].map(Number));
            }
            expected.extend(&results[..4]);
            expected.push(Integer(x.partial_cmp(&y).map_or(2, |order| order as i64)));
            expected
        });
    }
}

#[test]
fn unary_operations_match_mpfr() {
    for spec in &SPECS {
        check(
            spec,
            "unary",
            &every_pair(&spec.patterns(), &[0]),
            |[pattern, _]| {
                let x = spec.value(pattern);
                let root = Number(spec.round(exact(x).sqrt_ref()));
                vec![
                    Number(x),
                    Number(-x),
                    Number(x.abs()),
                    root,
                    Integer(x.is_nan().into()),
                    root,
                ]
            },
        );
    }
}

/// `exponent` is what `x**native` raises to.
fn mixed(spec: &Spec, x: i64, native: &Float, exponent: &Float) -> Vec<Expected> {
    let (x, rounded) = (exact(spec.value(x)), exact(spec.round(native)));
    let mut expected = arithmetic(spec, &x, &rounded).to_vec();
    expected[4] = arithmetic(spec, &x, exponent)[4];
    expected.push(Integer(relations(&x, native)));
    expected.extend(arithmetic(spec, &rounded, &x));
    expected.push(Integer(relations(native, &x)));
    expected
}

#[test]
fn real_operands_are_rounded_first_but_compared_exactly() {
    let as_real32 =
        |x: f64| [(x as f32).next_down(), x as f32, (x as f32).next_up()].map(f64::from);
    let as_real64 = |x: f64| [x.next_down(), x, x.next_up()];
    let kinds: [(_, &dyn Fn(f64) -> [f64; 3]); 2] =
        [("mixed_real32", &as_real32), ("mixed_real64", &as_real64)];
    for spec in &SPECS {
        for (kernel, around) in kinds {
            let centres = spec
                .edges()
                .into_iter()
                .step_by(3)
                .map(|pattern| spec.value(pattern));
            let reals = centres.chain([0.1, -2.7, 1e30]).flat_map(around);
            let reals: Vec<_> = reals.map(|x| x.to_bits() as i64).collect();
            check(
                spec,
                kernel,
                &every_pair(&spec.edges(), &reals),
                |[x, y]| {
                    let native = exact(f64::from_bits(y as u64));
                    mixed(spec, x, &native, &exact(spec.round(&native)))
                },
            );
        }
    }
}

#[test]
fn integer_operands_are_rounded_first_but_exact_in_comparisons_and_exponents() {
    for spec in &SPECS {
        for (kernel, bits) in [("mixed_int32", 32), ("mixed_int64", 64)] {
            let (least, most) = (i64::MIN >> (64 - bits), i64::MAX >> (64 - bits));
            let beside =
                |n: i64| (-1..=1).map(move |step| n.saturating_add(step).clamp(least, most));
            let centres = [0, 3, -3, 18, -258, 2050, least, most];
            let integers: Vec<_> = centres.into_iter().flat_map(beside).collect();
            let mut operands = every_pair(&spec.edges(), &integers);
            let mut random = Rng::with_seed(3);
            for _ in 0..500 {
                let x = random.i64(0..1 << spec.bits);
                operands.extend(beside(spec.value(x) as i64).map(|n| [x, n]));
            }
            check(spec, kernel, &operands, |[x, n]| {
                mixed(spec, x, &exact(n), &exact(n))
            });
        }
    }
}
