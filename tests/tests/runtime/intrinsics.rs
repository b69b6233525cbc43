//! The elemental intrinsics that need no approximation, against their definitions in MPFR.

use fastrand::Rng;
use rug::Float;

use crate::driver::Expected::{self, Anything, Integer, Number, Real};
use crate::driver::check;
use crate::operators::{every_pair, pairs};
use crate::oracle::{SPECS, Spec, exact};

fn flag(holds: bool) -> Expected {
    Integer(holds.into())
}

fn tiny(spec: &Spec) -> f64 {
    2f64.powi(spec.emin)
}

/// The standard's `fraction`, which is MPFR's significand.
fn fraction(x: f64) -> Float {
    let exponent = exact(x).get_exp().unwrap_or(0);
    exact(if x.is_infinite() { f64::NAN } else { x }) >> exponent
}

/// The next number, found by ever longer steps until one no longer rounds back to `x`.
fn neighbour(spec: &Spec, x: f64, direction: f64) -> f64 {
    if !x.is_finite() {
        let is_inward = x * direction < 0.0;
        return if is_inward { spec.huge.copysign(x) } else { x };
    }
    let short = x.abs().max(tiny(spec)) * 2f64.powi(-(spec.digits as i32) - 2) * direction;
    let mut steps = (0..).map(|n| spec.round(x + short * 2f64.powi(n)));
    let next = steps.find(|&next| next != x).unwrap();
    if next == 0.0 { next.copysign(x) } else { next }
}

#[test]
fn one_argument_intrinsics_follow_their_definitions() {
    for spec in &SPECS {
        let operands = every_pair(&spec.patterns(), &[0]);
        check(spec, "intrinsic_unary", &operands, |[pattern, _]| {
            let (x, digits) = (spec.value(pattern), spec.digits as i32);
            let exponent = exact(x).get_exp();
            let spacing = match exponent {
                Some(exponent) => 2f64.powi(exponent - digits).max(tiny(spec)),
                None if x == 0.0 => tiny(spec),
                None => f64::NAN,
            };
            let logb = exponent.map_or(x.abs().ln(), |exponent| (exponent - 1).into());
            let mut expected = [
                x.trunc(),
                x.round(),
                x.round_ties_even(),
                fraction(x).to_f64(),
                spacing,
                (fraction(x).abs() << digits).to_f64(),
                spec.round(logb),
                neighbour(spec, x, 1.0),
                neighbour(spec, x, -1.0),
            ]
            .map(Number)
            .to_vec();
            if spec.is_wrapper() && !x.is_finite() {
                expected[3..].fill(Anything);
            }
            expected.extend([x.ceil(), x.floor(), x.round()].map(|whole| {
                if whole.abs() <= f64::from(i32::MAX) {
                    Integer(whole as i64)
                } else {
                    Anything
                }
            }));
            let special = if x == 0.0 { 0 } else { i32::MAX };
            expected.push(Integer(exponent.unwrap_or(special).into()));
            let has_sign = pattern & spec.sign_bit() != 0;
            let is_normal = x == 0.0 || (tiny(spec)..=spec.huge).contains(&x.abs());
            expected.extend([x.is_infinite(), x.is_nan(), x.is_finite()].map(flag));
            expected.extend([has_sign && !x.is_nan(), is_normal, has_sign].map(flag));
            expected
        });
    }
}

#[test]
fn two_argument_ieee_functions_follow_their_definitions() {
    for spec in &SPECS {
        check(spec, "intrinsic_binary", &pairs(spec), |pair| {
            let [x, y] = pair.map(|pattern| spec.value(pattern));
            let next = match y.partial_cmp(&x) {
                None => f64::NAN,
                Some(order) if order.is_eq() => x,
                Some(order) => neighbour(spec, x, (order as i8).into()),
            };
            vec![
                Number(spec.round(exact(x).remainder_ref(&exact(y)))),
                Number(x.copysign(y)),
                Number(next),
                flag(x.is_nan() || y.is_nan()),
            ]
        });
    }
}

/// A wrapper's are the compiler's own, and are tested against those.
fn narrow_formats() -> impl Iterator<Item = &'static Spec> {
    SPECS.iter().filter(|spec| !spec.is_wrapper())
}

#[test]
fn differences_and_remainders_are_rounded_once() {
    for spec in narrow_formats() {
        check(spec, "intrinsic_remainders", &pairs(spec), |pair| {
            let [x, y] = pair.map(|pattern| spec.value(pattern));
            let rest = exact(x) % exact(y);
            let modulo = if rest.is_zero() {
                0f64.copysign(y)
            } else if rest.is_sign_negative() == y.is_sign_negative() {
                spec.round(&rest)
            } else {
                spec.round(&rest + y)
            };
            let difference = spec.round(&exact(x) - y);
            let dim = if x <= y { 0.0 } else { difference };
            let nearest = neighbour(spec, x, 1f64.copysign(y));
            [dim, rest.to_f64(), modulo, nearest].map(Number).to_vec()
        });
    }
}

#[test]
fn scalings_are_rounded_once() {
    let far = [i64::MIN, -(1 << 32), -1100, 0, 1100, 1 << 32, i64::MAX];
    for spec in &SPECS {
        let reach = i64::from(spec.digits as i32 - 2 * spec.emin + 4);
        let mut operands = every_pair(&spec.edges(), &far);
        if spec.bits == 8 {
            operands.extend(every_pair(&spec.patterns(), &Vec::from_iter(-reach..reach)));
        } else {
            let mut random = Rng::with_seed(4);
            let draw = |pattern| [pattern, random.i64(-reach..reach)];
            operands.extend(spec.patterns().into_iter().map(draw));
        }
        check(spec, "intrinsic_scalings", &operands, |[pattern, n]| {
            let (x, n) = (spec.value(pattern), n.clamp(-100_000, 100_000) as i32);
            let [scaled, set] = [exact(x), fraction(x)].map(|x| Number(spec.round(x << n)));
            let mut expected = vec![scaled, scaled, scaled, scaled, set, set];
            if spec.is_wrapper() {
                expected[2..].fill(Anything);
            }
            expected
        });
    }
}

#[test]
fn saturation_keeps_nan_and_clamps_the_rest() {
    let (bf16, fp8) = (&SPECS[1], &SPECS[2..4]);
    let beside = |x: f64| [x.next_down(), x, x.next_up()];
    let reals = bf16.patterns().into_iter().map(|bits| bf16.value(bits));
    let reals = reals.filter(|x| !x.is_normal() || x.abs().log2().abs() < 20.0);
    let operands = Vec::from_iter(reals.flat_map(beside).map(|x| [0, x.to_bits() as i64]));
    check(bf16, "intrinsic_saturated", &operands, |[_, bits]| {
        let x = f64::from_bits(bits as u64);
        let saturated =
            |to: &Spec| [x, (x as f32).into()].map(|x| Real(to.round(x.clamp(-to.huge, to.huge))));
        fp8.iter().flat_map(saturated).collect()
    });
}

#[test]
fn every_number_has_its_class_and_every_class_a_value() {
    for spec in &SPECS {
        let operands = every_pair(&spec.patterns(), &[0]);
        check(spec, "intrinsic_class", &operands, |[pattern, _]| {
            let x = spec.value(pattern);
            let class = if x.is_nan() {
                9 - (pattern >> (spec.digits - 2) & 1)
            } else {
                let limits = [f64::MIN_POSITIVE, tiny(spec), f64::INFINITY];
                let size = limits.iter().filter(|&&limit| x.abs() >= limit).count();
                size as i64 + if x.is_sign_negative() { 4 } else { 0 }
            };
            // gfortran 12's own signalling NaN is quiet.
            let is_native_nan = spec.is_wrapper() && class == 9;
            let again = if is_native_nan {
                Anything
            } else {
                Integer(class)
            };
            vec![Integer(class), again]
        });
    }
}
