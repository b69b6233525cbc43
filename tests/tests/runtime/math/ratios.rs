//! The two-argument arctangents on every ratio of two numbers of a format.

use std::f64::consts::PI;

use lpf_runtime::{Definition, Format, MathFunction};

use super::reference;
use crate::oracle::{SPECS, same};

/// Thousands of times the error of the system's `atan2`.
const DOUBT: f64 = 1e-12;

/// The functions are odd in `y`, and do not change when both arguments are halved. So the pairs in
/// which one is below twice the least normal number stand for all.
#[test]
#[ignore = "takes minutes without --release"]
fn arctangents_on_every_ratio() {
    for spec in SPECS.iter().filter(|spec| spec.bits == 16) {
        let format = Format::named(spec.name).unwrap();
        let positive = (1..spec.sign_bit()).map(|bits| spec.value(bits));
        let numbers: Vec<_> = positive.filter(|x| x.is_finite()).collect();
        let units = [
            ("atan2", 1.0),
            ("atan2d", 180.0 / PI),
            ("atan2pi", 1.0 / PI),
        ];
        let functions =
            units.map(
                |(name, unit)| match MathFunction::named(name).unwrap().definition {
                    Definition::Binary(function) => (name, unit, function),
                    _ => panic!("{name} takes two reals"),
                },
            );
        for &a in numbers.iter().take_while(|&&a| a < 2.0 * format.tiny()) {
            for (y, x) in numbers
                .iter()
                .flat_map(|&b| [(a, b), (a, -b), (b, a), (b, -a)])
            {
                let radians = y.atan2(x);
                for (name, unit, function) in functions {
                    let (found, estimate) = (function(y, x), radians * unit);
                    let is_settled = (found - estimate).abs() <= DOUBT * estimate
                        && format.encode(estimate * (1.0 - DOUBT))
                            == format.encode(estimate * (1.0 + DOUBT));
                    assert!(
                        is_settled
                            || same(format.round(found), reference::binary(spec, name, y, x)),
                        "{} {name}({y:e}, {x:e})",
                        spec.name
                    );
                }
            }
        }
    }
}
