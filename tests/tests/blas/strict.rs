//! Strict mode gives the bits, and reports the errors, of the ported reference.

use lpf_runtime::{FORMATS, Format, KernelPath};

use crate::cases::Generator;
use crate::data::{Flavour, decode, width};
use crate::driver::{Driver, Outcome, assert_no_faults, double_name};

fn is_same(x: f64, y: f64) -> bool {
    x.to_bits() == y.to_bits() || (x.is_nan() && y.is_nan())
}

fn difference(format: &Format, found: &Outcome, expected: &Outcome) -> Option<String> {
    if found.reported != expected.reported {
        return Some(format!(
            "reports {}, not {}",
            found.reported, expected.reported
        ));
    }
    if !is_same(found.returned, expected.returned) {
        return Some(format!(
            "returns {:e}, not {:e}",
            found.returned, expected.returned
        ));
    }
    if found.memory == expected.memory {
        return None;
    }
    let pairs = found
        .memory
        .chunks(width(format))
        .zip(expected.memory.chunks(width(format)));
    pairs
        .enumerate()
        .filter(|(_, (x, y))| x != y)
        .find_map(|(offset, (x, y))| {
            let (x, y) = (decode(format, x), decode(format, y));
            (!is_same(x, y)).then(|| format!("leaves {x:e} at {offset}, not {y:e}"))
        })
}

#[test]
fn equals_the_ported_reference_on_every_path() {
    use Flavour::*;
    for format in &FORMATS {
        let mut generator = Generator::new(format);
        let mut cases = generator.legal(&[Ordinary, Ordinary, Tiny, Huge, Special, AnyBits], 150);
        cases.extend(generator.overlapping());
        cases.extend(generator.illegal());
        cases.retain(|case| format.storage_bits() <= 32 || double_name(case.routine).is_some());
        let mut driver = Driver::of(format);
        driver.load(&cases);
        let expected = driver.run("reference", &[]);
        assert!(expected.iter().any(|outcome| outcome.reported == 13.0));

        let check = |callee, variables: &[(&str, &str)]| {
            let found = driver.run(callee, variables);
            let outcomes = cases.iter().zip(found.iter().zip(&expected));
            let faults: Vec<_> = outcomes
                .filter_map(|(case, (found, expected))| {
                    Some((case, difference(format, found, expected)?))
                })
                .collect();
            assert_no_faults(&format!("{} {callee} {variables:?}", format.name), &faults);
        };
        for path in KernelPath::available() {
            for threads in ["1", "2"] {
                check(
                    "runtime",
                    &[("LPF_KERNEL", path.name()), ("OMP_NUM_THREADS", threads)],
                );
            }
        }
        check("parallel", &[("OMP_NUM_THREADS", "2")]);
        if format.storage_bits() > 32 {
            check("runtime", &[("LPF_ACCUMULATE", "wide")]);
        }
    }
}
