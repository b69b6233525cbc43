//! Rounded operations on slices of real32 that count their events in vector lanes.
//!
//! The format is a value here, so that the kernels are compiled once.

use super::counter::{AddProducts, Apply};
use super::events::{Event, Operation, Rule, Tally, exponent};
use crate::Format;
use crate::simd::{MAX_LANES, dispatch};

/// A term of [`Lanes::add_products`].
#[derive(Clone, Copy)]
pub(crate) struct Multiple<'a> {
    pub factor: f32,
    pub elements: &'a [f32],
    /// Where these are zero, so are the elements, and the term is left out.
    pub guards: Option<&'a [f32]>,
}

impl<'a> Multiple<'a> {
    pub fn new(factor: f32, elements: &'a [f32]) -> Self {
        Self {
            factor,
            elements,
            guards: None,
        }
    }
}

/// Arithmetic in a format that fits real32, and what it has counted.
pub(crate) struct Lanes {
    pub(super) format: Format,
    pub tally: Tally,
}

impl Lanes {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            tally: Tally::EMPTY,
        }
    }

    /// One sum, product or quotient.
    pub fn operate(&mut self, rule: Rule, x: f32, y: f32) -> f32 {
        let operation = self.operation(rule, x, y);
        self.tally.count(operation, self.format.tiny());
        operation.rounded as f32
    }

    fn operation(&self, rule: Rule, x: f32, y: f32) -> Operation {
        let (x, y) = (f64::from(x), f64::from(y));
        let exact = match rule {
            Rule::Sum => x + y,
            Rule::Quotient => x / y,
            _ => x * y,
        };
        Operation {
            rule,
            operands: [x, y],
            exact,
            rounded: self.format.round(exact),
        }
    }

    /// Adds the terms to each sum, from the left.
    pub fn add_products(&mut self, sums: &mut [f32], terms: &[Multiple]) {
        self.tally.operations += (2 * sums.len() * terms.len()) as u64;
        if !terms.is_empty() {
            dispatch(AddProducts(self, sums, terms));
        }
    }

    /// Multiplies or divides `values` by `operand`, except where `guards` are zero.
    pub fn apply(&mut self, rule: Rule, values: &mut [f32], operand: f32, guards: Option<&[f32]>) {
        if operand != 1.0 || rule == Rule::Other {
            self.tally.operations += values.len() as u64;
            dispatch(Apply(self, rule, values, operand, guards));
        }
    }

    pub fn scale(&mut self, values: &mut [f32], factor: f32) {
        self.apply(Rule::Product, values, factor, None);
    }

    /// Rounds any real32 to the format.
    pub fn round(&mut self, values: &mut [f32]) {
        self.apply(Rule::Other, values, 1.0, None);
    }

    /// For lanes whose result real32 cannot tell: a division by zero, a NaN, or its own overflow.
    #[cold]
    #[inline(never)]
    pub(super) fn examine(&mut self, rule: Rule, [chosen, x, y]: [[f32; MAX_LANES]; 3]) {
        for lane in (0..MAX_LANES).filter(|&lane| chosen[lane] != 0.0) {
            let operation = self.operation(rule, x[lane], y[lane]);
            self.tally.examine(&operation, self.format.tiny());
        }
    }

    #[inline(never)]
    pub(super) fn add(
        &mut self,
        event: Event,
        counts: [f32; MAX_LANES],
        sizes: Option<[[f32; MAX_LANES]; 2]>,
    ) {
        // Underflows and subnormals share their sizes, so each takes its own part of them.
        let lowest = self.format.min_exponent() - 1;
        let vanishing = lowest - self.format.digits();
        let (floor, ceiling) = match event {
            Event::Underflow => (i32::MIN, vanishing),
            Event::Subnormal => (vanishing, lowest - 1),
            _ => (i32::MIN, i32::MAX),
        };
        let below_real32 = f32::MIN_EXP - f32::MANTISSA_DIGITS as i32 - 1;
        let of = |x: f32| exponent(x.into()).map_or(below_real32, |it| it.clamp(floor, ceiling));
        let exponents = sizes.map(|[least, greatest]| {
            let least = least.into_iter().filter(|&size| size >= 0.0);
            let least = least.fold(f32::INFINITY, f32::min);
            (of(least), of(greatest.into_iter().fold(0.0, f32::max)))
        });
        let count = counts.into_iter().map(|count| count as u64).sum();
        self.tally.add(event, count, exponents);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{FORMATS, KernelPath};

    /// The scalar rules are the oracle: they share no code with the lanes but for rare results.
    #[test]
    fn lanes_round_and_count_as_single_operations_do() {
        let mut random = fastrand::Rng::with_seed(7);
        let counts =
            |lanes: &Lanes| Vec::from_iter(lanes.tally.events().map(|it| (it.0, it.1.count)));
        let same = |x: f32, y: f32| x.to_bits() == y.to_bits() || x.is_nan() && y.is_nan();
        KernelPath::for_each(|_| {
            for &format in FORMATS.iter().filter(|format| format.storage_bits() <= 32) {
                let mut draws = 0;
                // Every other stretch of numbers stays clear of overflow, as the quick loop needs.
                let mut number = || match random.usize(..12) {
                    1.. if {
                        draws += 1;
                        draws / 2000 % 2 == 0
                    } =>
                    {
                        let size = format.tiny() * 2f64.powi(random.i32(-3..6));
                        let size = if random.bool() { size } else { 1.0 };
                        format.round((random.f64() - 0.5) * size) as f32
                    }
                    0 => format.round([0.0, -0.0, 1.0, f64::INFINITY][random.usize(..4)]) as f32,
                    _ => format.decode(random.u64(..)) as f32,
                };
                let (mut lanes, mut single) = (Lanes::new(format), Lanes::new(format));
                for len in (0..400).map(|round| 1 + round % 40) {
                    let [mut sums, x] =
                        [(); 2].map(|()| Vec::from_iter((0..len).map(|_| number())));
                    let (factor, divisor, mut expected) = (number(), number(), sums.clone());
                    lanes.add_products(&mut sums, &[Multiple::new(factor, &x)]);
                    lanes.apply(Rule::Quotient, &mut sums, divisor, None);
                    for (sum, &x) in expected.iter_mut().zip(&x) {
                        let product = single.operate(Rule::Product, x, factor);
                        *sum = single.operate(Rule::Sum, *sum, product);
                        *sum = single.operate(Rule::Quotient, *sum, divisor);
                    }
                    assert!(sums.iter().zip(&expected).all(|(&x, &y)| same(x, y)));
                    assert_eq!(counts(&lanes), counts(&single), "{}", format.name);
                }
                assert!(counts(&lanes).len() >= 5);
            }
        });
    }
}
