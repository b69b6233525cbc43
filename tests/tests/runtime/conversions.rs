//! Conversions, at and beside every tie.

use lpf_runtime::{FORMATS, Format};

use crate::driver::Expected::{Anything, Integer, Number, Real};
use crate::driver::check;
use crate::oracle::{SPECS, Spec, same};

fn finite_positive_patterns(spec: &Spec) -> impl Iterator<Item = i64> {
    let patterns = spec.patterns().into_iter();
    patterns.filter(|&pattern| pattern < spec.sign_bit() && spec.value(pattern).is_finite())
}

/// Each tie with its neighbours, each number, and extremes, with both signs.
fn check_reals(kernel: &str, beside: impl Fn(f64) -> [f64; 3]) {
    for spec in &SPECS {
        let ties = finite_positive_patterns(spec).map(|pattern| spec.tie_above(pattern));
        let extremes = [
            0.0,
            f32::MIN_POSITIVE.into(),
            f32::MAX.into(),
            f64::MAX,
            f64::from_bits(u64::MAX),
        ];
        let numbers = finite_positive_patterns(spec).map(|pattern| spec.value(pattern));
        let reals = ties.chain(extremes).flat_map(&beside).chain(numbers);
        let operands: Vec<_> = reals
            .flat_map(|x| [x, -x])
            .map(|x| [0, x.to_bits() as i64])
            .collect();
        check(spec, kernel, &operands, |[_, x]| {
            vec![Number(spec.round(f64::from_bits(x as u64))); 3]
        });
    }
}

#[test]
fn real32_is_rounded_once() {
    check_reals("from_real32", |x| {
        [(x as f32).next_down(), x as f32, (x as f32).next_up()].map(f64::from)
    });
}

#[test]
fn real64_is_rounded_once() {
    check_reals("from_real64", |x| [x.next_down(), x, x.next_up()]);
}

#[test]
fn integers_are_rounded_once() {
    for spec in &SPECS {
        for (kernel, most) in [("from_int32", i32::MAX.into()), ("from_int64", i64::MAX)] {
            let ties = finite_positive_patterns(spec).map(|pattern| spec.tie_above(pattern) as i64);
            let mut integers: Vec<_> = ties
                .filter(|&n| n < most)
                .flat_map(|n| n - 1..=n + 1)
                .collect();
            integers.extend(
                [most, -most - 1]
                    .into_iter()
                    .chain(integers.clone().into_iter().map(|n| -n)),
            );
            integers.sort_unstable();
            integers.dedup();
            let operands: Vec<_> = integers.into_iter().map(|n| [0, n]).collect();
            check(spec, kernel, &operands, |[_, n]| {
                vec![Number(spec.round(n)); 3]
            });
        }
    }
}

fn every_number(spec: &Spec) -> Vec<[i64; 2]> {
    spec.patterns()
        .into_iter()
        .map(|pattern| [pattern, 0])
        .collect()
}

#[test]
fn native_reals_are_exact_and_integers_truncate() {
    for spec in &SPECS {
        check(spec, "to_native", &every_number(spec), |[pattern, _]| {
            let x = spec.value(pattern);
            let truncated = |bits| {
                if x.abs() < 2f64.powi(bits - 1) {
                    Integer(x as i64)
                } else {
                    Anything
                }
            };
            [[Real(x); 5].as_slice(), &[32, 32, 64].map(truncated)].concat()
        });
    }
}

#[test]
fn formats_convert_to_each_other() {
    assert_eq!(
        FORMATS.iter().map(|format| format.name).collect::<Vec<_>>(),
        [&SPECS.each_ref().map(|spec| spec.name)[..], &["fp64"]].concat()
    );
    for spec in &SPECS {
        check(
            spec,
            "mixed_formats",
            &every_number(spec),
            |[pattern, _]| {
                SPECS
                    .iter()
                    .map(|to| Real(to.round(spec.value(pattern))))
                    .collect()
            },
        );
    }
}

#[test]
fn decimal_text_is_rounded_once() {
    for spec in &SPECS {
        let format = Format::named(spec.name).unwrap();
        for pattern in finite_positive_patterns(spec).step_by(7) {
            let tie = rug::Float::with_val(400, spec.tie_above(pattern));
            let step = tie.clone() >> 200;
            for near in [tie.clone() - &step, tie.clone(), tie + &step] {
                let text = near.to_string_radix(10, Some(150));
                assert!(
                    same(format.round_decimal(&text).unwrap(), spec.round(&near)),
                    "{} {text}",
                    spec.name
                );
            }
        }
    }
}
