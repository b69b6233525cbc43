//! Rounded operations on slices of real32 that count their events in vector lanes.
//!
//! The format is a value here, so that the kernels are compiled once. A lane that is left out
//! computes with zeros, which raise no event.

use super::events::{Event, Operation, Rule, Tally, exponent};
use crate::Format;
use crate::format::power_of_two;
use crate::simd::{Kernel, MAX_LANES, Simd, dispatch};

/// A term of [`Lanes::add_products`].
#[derive(Clone, Copy)]
pub(crate) struct Multiple<'a> {
    pub factor: f32,
    pub elements: &'a [f32],
    /// Where these are zero, the term is left out.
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
    format: Format,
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
    fn examine(&mut self, rule: Rule, [chosen, x, y]: [[f32; MAX_LANES]; 3]) {
        for lane in (0..MAX_LANES).filter(|&lane| chosen[lane] != 0.0) {
            let operation = self.operation(rule, x[lane], y[lane]);
            self.tally.examine(&operation, self.format.tiny());
        }
    }

    #[inline(never)]
    fn add(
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

/// The least and the greatest magnitude in each lane.
struct Sizes<S: Simd>([S::Vector; 2]);

impl<S: Simd> Sizes<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        Self([simd.splat(f32::INFINITY), simd.zero()])
    }

    #[inline(always)]
    fn include(&mut self, simd: S, chosen: S::Vector, size: S::Vector) {
        let ([least, greatest], test) = (self.0, [simd.zero(), chosen]);
        self.0 = [
            simd.if_less(test, simd.min(size, least), least),
            simd.if_less(test, simd.max(size, greatest), greatest),
        ];
    }

    /// Lanes that this path lacks have a negative least size.
    #[inline(always)]
    fn to_arrays(&self, simd: S) -> [[f32; MAX_LANES]; 2] {
        let mut least = [-1.0; MAX_LANES];
        simd.store_f32(self.0[0], &mut least);
        [least, simd.to_array(self.0[1])]
    }
}

/// The state of one kernel. Counts are reals, and a condition is a vector of ones and zeros.
struct Counter<'a, S: Simd> {
    simd: S,
    lanes: &'a mut Lanes,
    /// The fraction bits of real32 that the format lacks.
    dropped: u32,
    tiny: f32,
    huge: f32,
    overflowed: f32,
    overflows: S::Vector,
    underflows: S::Vector,
    subnormals: S::Vector,
    lost: S::Vector,
    small: Sizes<S>,
    large: Sizes<S>,
}

impl<'a, S: Simd> Counter<'a, S> {
    #[inline(always)]
    fn new(simd: S, lanes: &'a mut Lanes) -> Self {
        let format = lanes.format;
        Self {
            simd,
            lanes,
            dropped: f32::MANTISSA_DIGITS - format.digits() as u32,
            tiny: format.tiny() as f32,
            huge: format.huge() as f32,
            overflowed: format.round(f64::INFINITY) as f32,
            overflows: simd.zero(),
            underflows: simd.zero(),
            subnormals: simd.zero(),
            lost: simd.zero(),
            small: Sizes::new(simd),
            large: Sizes::new(simd),
        }
    }

    /// Rounds `x`, the real32 result of an operation on `a` and `b`.
    #[inline(always)]
    fn round(&mut self, rule: Rule, [a, b]: [S::Vector; 2], x: S::Vector) -> S::Vector {
        let (simd, dropped) = (self.simd, self.dropped);
        let (zero, one, huge) = (simd.zero(), simd.splat(1.0), simd.splat(self.huge));
        let (size, operands) = (simd.abs(x), [simd.abs(a), simd.abs(b)]);
        let odd = simd.shift_right(size, dropped);
        let odd = simd.and(odd, simd.splat_bits(u32::from(dropped > 0)));
        let carried = simd.add_bits(size, simd.splat_bits(((1 << dropped) - 1) >> 1));
        let mut rounded = simd.and(simd.add_bits(carried, odd), simd.splat_bits(!0 << dropped));
        if simd.any_bit(simd.if_less([rounded, simd.splat(self.tiny)], one, zero)) {
            rounded = self.round_small(rule, operands, size, rounded);
        }
        let beyond = simd.splat_bits(self.huge.to_bits() + 1);
        let is_large = simd.if_less([rounded, beyond], zero, one);
        if simd.any_bit(is_large) {
            self.count_large(rule, [a, b], size, is_large);
            let special = simd.if_equal([x, x], simd.splat(self.overflowed), size);
            rounded = simd.if_less([rounded, beyond], rounded, special);
        }
        if rule == Rule::Sum {
            let larger = simd.min(simd.max(operands[0], operands[1]), huge);
            let has_two = simd.if_less([zero, simd.min(operands[0], operands[1])], one, zero);
            self.lost = simd.add(self.lost, simd.if_equal([rounded, larger], has_two, zero));
        }
        simd.or(rounded, simd.and(x, simd.splat(-0.0)))
    }

    #[inline(always)]
    fn round_small(
        &mut self,
        rule: Rule,
        [a, b]: [S::Vector; 2],
        size: S::Vector,
        mut rounded: S::Vector,
    ) -> S::Vector {
        let simd = self.simd;
        let (zero, one, tiny) = (simd.zero(), simd.splat(1.0), simd.splat(self.tiny));
        // A sum that small is exact. The anchor's last place is that of the subnormals.
        if rule != Rule::Sum {
            let anchor = simd.splat(self.tiny * power_of_two(self.dropped as i32) as f32);
            let small = simd.sub(simd.add(size, anchor), anchor);
            rounded = simd.if_less([size, tiny], small, rounded);
        }
        let mut is_new = simd.if_less([zero, simd.min(a, b)], one, zero);
        is_new = match rule {
            Rule::Sum => simd.if_less([zero, size], is_new, zero),
            Rule::Product => simd.if_equal([a, one], zero, is_new),
            Rule::Quotient => simd.if_less([b, simd.splat(f32::INFINITY)], is_new, zero),
            _ => is_new,
        };
        if matches!(rule, Rule::Product | Rule::Quotient) {
            is_new = simd.if_equal([b, one], zero, is_new);
        }
        let mut is_small = simd.if_less([rounded, tiny], is_new, zero);
        self.small.include(simd, is_small, size);
        if rule != Rule::Sum {
            let vanishes = simd.if_equal([rounded, zero], is_small, zero);
            self.underflows = simd.add(self.underflows, vanishes);
            is_small = simd.sub(is_small, vanishes);
        }
        self.subnormals = simd.add(self.subnormals, is_small);
        rounded
    }

    #[inline(always)]
    fn count_large(
        &mut self,
        rule: Rule,
        [a, b]: [S::Vector; 2],
        size: S::Vector,
        is_large: S::Vector,
    ) {
        let simd = self.simd;
        let (zero, one, infinity) = (simd.zero(), simd.splat(1.0), simd.splat(f32::INFINITY));
        let overflows = simd.if_less([size, infinity], is_large, zero);
        self.overflows = simd.add(self.overflows, overflows);
        self.large.include(simd, overflows, size);
        let are_numbers = simd.if_equal([a, a], simd.if_equal([b, b], one, zero), zero);
        let largest = simd.max(simd.abs(a), simd.abs(b));
        let are_finite = simd.if_less([largest, infinity], one, zero);
        let new_infinity = simd.if_equal([size, infinity], are_finite, zero);
        let chosen = simd.if_equal([size, size], new_infinity, are_numbers);
        if simd.any_bit(chosen) {
            let lanes = [simd.to_array(chosen), simd.to_array(a), simd.to_array(b)];
            self.lanes.examine(rule, lanes);
        }
    }

    #[inline(always)]
    fn finish(self) {
        let simd = self.simd;
        for (event, counts, sizes) in [
            (Event::Overflow, self.overflows, Some(&self.large)),
            (Event::Underflow, self.underflows, Some(&self.small)),
            (Event::Subnormal, self.subnormals, Some(&self.small)),
            (Event::LostOperand, self.lost, None),
        ] {
            if simd.any_bit(counts) {
                let mut arrays = None;
                if let Some(sizes) = sizes {
                    arrays = Some(sizes.to_arrays(simd));
                }
                self.lanes.add(event, simd.to_array(counts), arrays);
            }
        }
    }
}

const ONES: [f32; MAX_LANES] = [1.0; MAX_LANES];

struct AddProducts<'a>(&'a mut Lanes, &'a mut [f32], &'a [Multiple<'a>]);

impl Kernel for AddProducts<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self(lanes, sums, terms) = self;
        let (mut counter, zero) = (Counter::new(simd, lanes), simd.zero());
        for (index, sums) in sums.chunks_mut(S::LANES).enumerate() {
            let rows = index * S::LANES..index * S::LANES + sums.len();
            let absent = [simd.load_f32(&ONES[..sums.len()]), zero];
            let mut sum = simd.load_f32(sums);
            for term in terms {
                let x = simd.load_f32(&term.elements[rows.clone()]);
                let mut left_out = absent;
                if let Some(guards) = term.guards {
                    left_out[0] = simd.load_f32(&guards[rows.clone()]);
                }
                // The product -0 leaves any sum as it is.
                let x = simd.if_equal(left_out, zero, x);
                let factor = simd.if_equal(left_out, simd.splat(-0.0), simd.splat(term.factor));
                let product = counter.round(Rule::Product, [x, factor], simd.mul(x, factor));
                sum = counter.round(Rule::Sum, [sum, product], simd.add(sum, product));
            }
            simd.store_f32(sum, sums);
        }
        counter.finish();
    }
}

struct Apply<'a>(&'a mut Lanes, Rule, &'a mut [f32], f32, Option<&'a [f32]>);

impl Kernel for Apply<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self(lanes, rule, values, operand, guards) = self;
        let mut counter = Counter::new(simd, lanes);
        for (index, values) in values.chunks_mut(S::LANES).enumerate() {
            let guards = guards.map_or(&ONES[..], |guards| &guards[index * S::LANES..]);
            let left_out = [simd.load_f32(&guards[..values.len()]), simd.zero()];
            let x = simd.load_f32(values);
            let y = simd.if_equal(left_out, simd.splat(1.0), simd.splat(operand));
            let new = match rule {
                Rule::Product => counter.round(Rule::Product, [x, y], simd.mul(x, y)),
                Rule::Quotient => counter.round(Rule::Quotient, [x, y], simd.div(x, y)),
                _ => counter.round(Rule::Other, [x, x], x),
            };
            simd.store_f32(new, values);
        }
        counter.finish();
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
                let mut number = || match random.usize(..12) {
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
