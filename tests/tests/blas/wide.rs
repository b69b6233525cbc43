//! Wide mode meets the bounds of real32 sums that are rounded once to the format.
//!
//! The double-precision reference gives the exact result, and, run on absolute values, the
//! magnitude that the error of a sum is proportional to.

use lpf_runtime::{FORMATS, Format, KernelPath};

use crate::cases::{Case, Generator, referenced_routines};
use crate::data::{Flavour, decode, encode, width};
use crate::driver::{Driver, Outcome, assert_no_faults, double_name};

const REAL32_ROUNDOFF: f64 = f32::EPSILON as f64 / 2.0;
const REAL32_SUBNORMAL: f64 = f32::MIN_POSITIVE as f64 * f32::EPSILON as f64;

fn element(format: &Format, memory: &[u8], offset: usize) -> f64 {
    decode(format, &memory[offset * width(format)..][..width(format)])
}

fn real64_at(outcome: &Outcome, offset: usize) -> f64 {
    f64::from_le_bytes(outcome.memory[8 * offset..][..8].try_into().unwrap())
}

/// The outcomes in real64 of the cases, and of the cases with `magnitude` applied to their numbers.
fn in_real64(format: &Format, cases: &[Case], magnitude: impl Fn(f64) -> f64) -> [Vec<Outcome>; 2] {
    let (mut plain, mut absolute) = (Vec::new(), Vec::new());
    for case in cases {
        let (mut numbers, mut magnitudes) = (Vec::new(), Vec::new());
        for bytes in case.memory.chunks(width(format)) {
            let x = decode(format, bytes);
            numbers.push(x.to_le_bytes());
            magnitudes.push(magnitude(x).to_le_bytes());
        }
        plain.push(Case {
            memory: numbers.into_flattened(),
            ..case.clone()
        });
        absolute.push(Case {
            memory: magnitudes.into_flattened(),
            ..case.clone()
        });
    }
    let mut driver = Driver::real64();
    [plain, absolute].map(|cases| {
        driver.load(&cases);
        driver.run("reference", &[])
    })
}

/// The error of real32 arithmetic in a result of this magnitude.
fn summation_error(case: &Case) -> impl Fn(f64) -> f64 {
    let sizes = ["m", "n", "k"]
        .iter()
        .filter_map(|size| case.arguments.get(size));
    let roundings = f64::from(2 * sizes.max().unwrap_or(&0) + 6);
    // Rotations subtract, so absolute values do not give their magnitude; the data bound it.
    let floor = if ["rot", "rotm"].contains(&case.routine.name) {
        8.0
    } else {
        0.0
    };
    move |magnitude| {
        roundings * (REAL32_ROUNDOFF * magnitude.abs().max(floor) + 4.0 * REAL32_SUBNORMAL)
    }
}

fn is_rounded_once(format: &Format, found: f64, exact: f64, summation: f64) -> bool {
    let largest = exact.abs() + summation;
    let rounding = format.epsilon() / 2.0 * largest.max(format.tiny());
    (found - exact).abs() <= summation + rounding
        || (found.is_nan() && exact.is_nan())
        || (!found.is_finite() && largest > format.huge())
}

fn written_offsets(case: &Case) -> Vec<usize> {
    let written = case
        .routine
        .parameters
        .iter()
        .filter(|parameter| parameter.is_written);
    written
        .flat_map(|parameter| match parameter.kind {
            lpf_runtime::BlasKind::Scalar => vec![case.arguments[parameter.name] as usize],
            _ => case.offsets(parameter.name).collect(),
        })
        .collect()
}

fn changes_only(format: &Format, case: &Case, found: &Outcome, offsets: &[usize]) -> bool {
    let mut restored = found.memory.clone();
    for offset in offsets {
        let bytes = offset * width(format)..(offset + 1) * width(format);
        restored[bytes.clone()].copy_from_slice(&case.memory[bytes]);
    }
    restored == case.memory
}

fn forward_fault(
    format: &Format,
    case: &Case,
    [found, exact, magnitude]: [&Outcome; 3],
) -> Option<String> {
    let (offsets, summation) = (written_offsets(case), summation_error(case));
    if !changes_only(format, case, found, &offsets) {
        return Some("writes outside its results".into());
    }
    let elements = offsets.iter().map(|&at| {
        [
            element(format, &found.memory, at),
            real64_at(exact, at),
            real64_at(magnitude, at),
        ]
    });
    let mut results = elements.chain([[found.returned, exact.returned, magnitude.returned]]);
    let [found, exact, _] = results.find(|&[found, exact, magnitude]| {
        !is_rounded_once(format, found, exact, summation(magnitude))
    })?;
    Some(format!("gives {found:e} for {exact:e}"))
}

/// The product that takes the solution of a case back to its right-hand side.
fn inverse(format: &Format, case: &Case, solved: &Outcome) -> Case {
    let name = case.routine.name.replace("sv", "mv").replace("sm", "mm");
    let routine = referenced_routines()
        .find(|routine| routine.name == name)
        .unwrap();
    let mut memory = solved.memory.clone();
    if let Some(&alpha) = case.arguments.get("alpha") {
        memory[alpha as usize * width(format)..][..width(format)]
            .copy_from_slice(&encode(format, 1.0));
    }
    Case {
        routine,
        memory,
        ..case.clone()
    }
}

/// The residual of a triangular solve is at most a rounding of each term of `|A| |x|`.
fn backward_fault(
    format: &Format,
    case: &Case,
    [found, product, magnitude]: [&Outcome; 3],
) -> Option<String> {
    let (offsets, summation) = (written_offsets(case), summation_error(case));
    if !changes_only(format, case, found, &offsets) {
        return Some("writes outside its results".into());
    }
    let alpha = case
        .arguments
        .get("alpha")
        .map_or(1.0, |&at| element(format, &case.memory, at as usize));
    offsets.iter().find_map(|&at| {
        let residual = (real64_at(product, at) - alpha * element(format, &case.memory, at)).abs();
        let magnitude = real64_at(magnitude, at);
        let bound = format.epsilon() / 2.0 * magnitude + summation(magnitude);
        let is_small = residual <= bound;
        (!is_small).then(|| format!("leaves a residual of {residual:e} at {at}, above {bound:e}"))
    })
}

fn faults<'a>(
    cases: &'a [Case],
    found: &[Outcome],
    [first, second]: &[Vec<Outcome>; 2],
    fault: impl Fn(&Case, [&Outcome; 3]) -> Option<String>,
) -> Vec<(&'a Case, String)> {
    let of_case = |(index, case)| {
        Some((
            case,
            fault(case, [&found[index], &first[index], &second[index]])?,
        ))
    };
    cases.iter().enumerate().filter_map(of_case).collect()
}

/// Whether the bounds apply. They do not to `rotmg`, which is not continuous, nor to results that
/// are rounded again and again because their increment is zero.
fn has_bound(case: &Case) -> bool {
    let divides = case.is_solve() || case.routine.name == "rotg";
    double_name(case.routine).is_some()
        && case.routine.name != "rotmg"
        && ["incx", "incy"]
            .iter()
            .all(|name| case.arguments.get(name) != Some(&0))
        && (case.flavour == Flavour::Ordinary || !divides)
}

#[test]
fn meets_the_error_bounds_on_every_path() {
    // Wide mode sums in real32, so it does not apply to fp64.
    let formats = &FORMATS[..FORMATS.partition_point(|format| format.storage_bits() <= 32)];
    for (turn, format) in formats.iter().enumerate() {
        let mut cases = Generator::new(format)
            .legal(&[Flavour::Ordinary, Flavour::Ordinary, Flavour::Tiny], 24);
        // The formats share out the large cases, except those of gemm, which has kernels for each.
        let mut turns = (0..formats.len()).cycle();
        cases.retain(|case| {
            has_bound(case)
                && (!case.is_large || case.routine.name == "gemm" || turns.next() == Some(turn))
        });
        let (solves, products): (Vec<_>, Vec<_>) = cases.into_iter().partition(Case::is_solve);
        let exact = in_real64(format, &products, f64::abs);
        let mut driver = Driver::of(format);
        driver.load(&[&products[..], &solves].concat());
        for path in KernelPath::available() {
            let variables = [
                ("LPF_ACCUMULATE", "wide"),
                ("LPF_KERNEL", path.name()),
                ("OMP_NUM_THREADS", "2"),
            ];
            let found = driver.run("runtime", &variables);
            let (multiplied, solved) = found.split_at(products.len());
            let inverses: Vec<_> = solves
                .iter()
                .zip(solved)
                .map(|(case, x)| inverse(format, case, x))
                .collect();
            // Rounding a subnormal errs as much as rounding the smallest normal number.
            let residuals = in_real64(format, &inverses, |x| x.abs().max(format.tiny()));
            let mut all = faults(&products, multiplied, &exact, |case, outcomes| {
                forward_fault(format, case, outcomes)
            });
            all.extend(faults(&solves, solved, &residuals, |case, outcomes| {
                backward_fault(format, case, outcomes)
            }));
            assert_no_faults(&format!("{} {variables:?}", format.name), &all);
        }
    }
}
