//! The vector kernels behind [`Lanes`]. A lane that is left out computes with zeros, which raise
//! no event.

use std::ops::Range;

use super::events::{Event, Rule};
use super::lanes::{Lanes, Multiple};
use crate::format::power_of_two;
use crate::simd::{Kernel, MAX_LANES, Simd};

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

    /// Adds the terms without a branch, by a rounding that knows neither overflow nor -0. Where
    /// these might matter, as they do for guards, it counts nothing and gives nothing.
    #[inline(always)]
    fn add_in_range(
        &mut self,
        start: S::Vector,
        terms: &[Multiple],
        rows: Range<usize>,
    ) -> Option<S::Vector> {
        let simd = self.simd;
        let (zero, one, tiny) = (simd.zero(), simd.splat(1.0), simd.splat(self.tiny));
        // It moves a number so far up that the last place of a real32 is that of the format.
        let lift = match self.dropped {
            0 => 0.0,
            dropped => power_of_two(dropped as i32) as f32,
        };
        let (mut sum, mut size, mut peak) = (start, simd.abs(start), zero);
        let [mut small, mut vanished, mut subnormal, mut lost] = [zero; 4];
        let mut sizes = Sizes(self.small.0);
        for term in terms {
            let x = simd.load_f32(&term.elements[rows.clone()]);
            let exact = simd.mul(x, simd.splat(term.factor));
            let binade = simd.max(simd.and(exact, simd.splat(f32::INFINITY)), tiny);
            let lifted = simd.fma(binade, simd.splat(1.5 * lift), exact);
            let product = simd.fma(binade, simd.splat(-1.5 * lift), lifted);
            let added = simd.abs(product);
            if term.factor != 0.0 && term.factor.abs() != 1.0 {
                let is_new = simd.if_equal([simd.abs(x), one], zero, one);
                let is_new = simd.if_equal([x, zero], zero, is_new);
                let is_small = simd.if_less([added, tiny], is_new, zero);
                small = simd.add(small, is_small);
                vanished = simd.add(vanished, simd.if_equal([added, zero], is_small, zero));
                sizes.include(simd, is_small, simd.abs(exact));
            }
            // Veltkamp's splitting will do, since a subnormal sum is exact.
            let exact = simd.add(sum, product);
            sum = simd.fma(
                exact,
                simd.splat(lift),
                simd.fma(exact, simd.splat(-lift), exact),
            );
            let (larger, smaller) = (simd.max(size, added), simd.min(size, added));
            (size, peak) = (simd.abs(sum), simd.max(peak, larger));
            let has_two = simd.if_less([zero, smaller], one, zero);
            lost = simd.add(lost, simd.if_equal([size, larger], has_two, zero));
            let is_small = simd.if_less([zero, size], has_two, zero);
            subnormal = simd.add(subnormal, simd.if_less([size, tiny], is_small, zero));
        }
        let doubts = simd.if_equal([start, zero], simd.if_equal([sum, zero], start, zero), zero);
        // A NaN stays in the sum, and `max` then gives it.
        let in_range = [simd.max(peak, size), simd.splat(self.huge)];
        if simd.any_bit(simd.if_less(in_range, doubts, simd.splat_bits(1))) {
            return None;
        }
        // The sizes of subnormal sums are only known to lie in the subnormal range.
        let least = self.tiny * self.lanes.format.epsilon() as f32;
        sizes.include(simd, subnormal, simd.splat(least));
        sizes.include(simd, subnormal, simd.splat(self.tiny / 2.0));
        self.small = sizes;
        self.underflows = simd.add(self.underflows, vanished);
        let subnormals = simd.add(subnormal, simd.sub(small, vanished));
        self.subnormals = simd.add(self.subnormals, subnormals);
        self.lost = simd.add(self.lost, lost);
        Some(sum)
    }

    /// Rounds `x`, the real32 result of an operation on `a` and `b`.
    #[inline(always)]
    fn round(&mut self, rule: Rule, [a, b]: [S::Vector; 2], x: S::Vector) -> S::Vector {
        let (simd, dropped) = (self.simd, self.dropped);
        let (zero, one, huge) = (simd.zero(), simd.splat(1.0), simd.splat(self.huge));
        let flag = simd.splat_bits(1);
        let (size, operands) = (simd.abs(x), [simd.abs(a), simd.abs(b)]);
        let odd = simd.shift_right(size, dropped);
        let odd = simd.and(odd, simd.splat_bits(u32::from(dropped > 0)));
        let carried = simd.add_bits(size, simd.splat_bits(((1 << dropped) - 1) >> 1));
        let mut rounded = simd.and(simd.add_bits(carried, odd), simd.splat_bits(!0 << dropped));
        if simd.any_bit(simd.if_less([rounded, simd.splat(self.tiny)], flag, zero)) {
            rounded = self.round_small(rule, operands, size, rounded);
        }
        let beyond = simd.splat_bits(self.huge.to_bits() + 1);
        if simd.any_bit(simd.if_less([rounded, beyond], zero, flag)) {
            let is_large = simd.if_less([rounded, beyond], zero, one);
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

pub(super) struct AddProducts<'a>(pub &'a mut Lanes, pub &'a mut [f32], pub &'a [Multiple<'a>]);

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
            if let Some(sum) = counter.add_in_range(sum, terms, rows.clone()) {
                simd.store_f32(sum, sums);
                continue;
            }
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

pub(super) struct Apply<'a>(
    pub &'a mut Lanes,
    pub Rule,
    pub &'a mut [f32],
    pub f32,
    pub Option<&'a [f32]>,
);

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
