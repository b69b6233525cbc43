//! Sums of multiples of contiguous vectors: the kernel of `axpy`, `gemv`, `ger` and their kin.

use super::accumulator::{Accumulator, Bits, Sum};
use super::lanes::{UNROLL, product};
use super::passes::Start;
use crate::format::power_of_two;
use crate::simd::{Formats, Kernel, Multiple, Simd};
use crate::table::Marker;

pub(super) struct Combine<'a, A: Accumulator, Y: Marker> {
    pub start: Start<Sum<A>>,
    pub terms: &'a [Multiple<'a, Bits<A>>],
    pub y: &'a mut [Y::Bits],
}

impl<A: Accumulator, Y: Marker> Kernel for Combine<'_, A, Y> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S) {
        let (len, width) = (self.y.len(), UNROLL * S::LANES);
        let mut done = self.by_bytes::<S>();
        if const { !A::MAY_REORDER && !Y::FORMAT.is_wrapper() }
            && matches!(self.start, Start::Itself)
            && self.terms.len() > 1
        {
            while len - done >= width && self.tile_in_range(simd, done) {
                done += width;
            }
        }
        while len - done >= width {
            self.tile::<S, UNROLL>(simd, done, width);
            done += width;
        }
        for first in (done..len).step_by(S::LANES) {
            self.tile::<S, 1>(simd, first, S::LANES.min(len - first));
        }
    }
}

/// The power of two at or below `|x|`: zero for a subnormal real32, and infinity for NaN.
#[inline(always)]
fn binade<S: Simd>(simd: S, x: S::Vector) -> S::Vector {
    simd.and(x, simd.splat(f32::INFINITY))
}

/// `x` rounded to the last place that `F` has in `binade`. A zero comes out positive.
#[inline(always)]
fn round_in<F: Marker, S: Simd>(simd: S, binade: S::Vector, x: S::Vector) -> S::Vector {
    let shift =
        const { 1.5 * power_of_two(f32::MANTISSA_DIGITS as i32 - F::FORMAT.digits()) as f32 };
    simd.fma(
        binade,
        simd.splat(-shift),
        simd.fma(binade, simd.splat(shift), x),
    )
}

impl<A: Accumulator, Y: Marker> Combine<'_, A, Y> {
    /// The number of leading results that byte shuffles took care of.
    #[inline(always)]
    fn by_bytes<S: Simd>(&mut self) -> usize {
        #[cfg(target_arch = "x86_64")]
        if !A::MAY_REORDER && S::LANES == crate::simd::MAX_LANES {
            let start = match self.start {
                Start::Nothing => None,
                Start::Itself => Some(1.0),
                Start::Times(factor) => Some(factor.to_f32()),
            };
            return crate::simd::combine_bytes::<A::Stored, _>(start, self.terms, self.y);
        }
        0
    }

    /// Adds the terms to a tile with a cheaper rounding that knows neither overflow nor -0. Where
    /// these might matter, it writes nothing and returns false.
    #[inline(always)]
    fn tile_in_range<S: Simd>(&mut self, simd: S, first: usize) -> bool {
        let format = Y::FORMAT;
        let y = &mut self.y[first..][..UNROLL * S::LANES];
        let (mut sums, mut peak, mut doubts) = ([simd.zero(); UNROLL], simd.zero(), simd.zero());
        for (k, sum) in sums.iter_mut().enumerate() {
            *sum = simd.load::<Y>(&y[k * S::LANES..]);
            peak = simd.max(peak, binade(simd, *sum));
            // Only a sum that starts at -0 can end there.
            doubts = simd.or(
                doubts,
                simd.if_equal([*sum, simd.zero()], *sum, simd.zero()),
            );
        }
        for term in self.terms {
            let x = &term.elements[first..][..UNROLL * S::LANES];
            for (k, sum) in sums.iter_mut().enumerate() {
                let x = simd.load::<A::Stored>(&x[k * S::LANES..]);
                let exact = simd.mul(x, simd.splat(term.factor));
                let normal = simd.max(binade(simd, exact), simd.splat(format.tiny() as f32));
                // A subnormal sum is exact.
                let exact = simd.add(*sum, round_in::<Y, S>(simd, normal, exact));
                *sum = round_in::<Y, S>(simd, binade(simd, exact), exact);
                // With the range of real32, an overflow stays to be seen at the end.
                if format.max_exponent() < f32::MAX_EXP {
                    peak = simd.max(peak, binade(simd, exact));
                }
            }
        }
        for sum in sums {
            peak = simd.max(peak, binade(simd, sum));
        }
        // Between two sums below this, no product overflowed either.
        let limit = simd.splat(power_of_two(format.max_exponent() - 2) as f32);
        if simd.any_bit(simd.if_less([peak, limit], doubts, limit)) {
            return false;
        }
        for (k, sum) in sums.into_iter().enumerate() {
            simd.store::<Y>(sum, &mut y[k * S::LANES..]);
        }
        true
    }

    /// Computes `len` results from `first` on, which reach into the last of `N` vectors.
    #[inline(always)]
    fn tile<S: Simd, const N: usize>(&mut self, simd: S, first: usize, len: usize) {
        let y = &mut self.y[first..][..len];
        let mut sums = [simd.splat(-0.0); N];
        if !matches!(self.start, Start::Nothing) {
            for (k, sum) in sums.iter_mut().enumerate() {
                *sum = simd.load::<Y>(&y[k * S::LANES..]);
            }
        }
        // A sum is rounded only when it is next used, since storing it rounds too.
        let mut is_rounded = true;
        if let Start::Times(factor) = self.start {
            for sum in &mut sums {
                *sum = simd.mul(*sum, simd.splat(factor.to_f32()));
            }
            is_rounded = false;
        }
        for term in self.terms {
            if !is_rounded {
                for sum in &mut sums {
                    *sum = simd.round::<A::Sum>(*sum);
                }
            }
            let x = &term.elements[first..][..len];
            for (k, sum) in sums.iter_mut().enumerate() {
                let x = simd.load::<A::Stored>(&x[k * S::LANES..]);
                *sum = simd.add(*sum, product::<A, S>(simd, simd.splat(term.factor), x));
            }
            is_rounded = false;
        }
        for (k, sum) in sums.into_iter().enumerate() {
            simd.store::<Y>(sum, &mut y[k * S::LANES..]);
        }
    }
}
