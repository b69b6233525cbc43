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

/// What moves a number so far up that the last place of a real32 is its last place in `F`.
const fn lift<F: Marker>() -> f32 {
    power_of_two(f32::MANTISSA_DIGITS as i32 - F::FORMAT.digits()) as f32
}

/// `x` rounded to `F`, but for overflow and the sign of zero.
#[inline(always)]
fn round_in_range<F: Marker, S: Simd>(simd: S, x: S::Vector) -> S::Vector {
    let binade = simd.max(binade(simd, x), simd.splat(F::FORMAT.tiny() as f32));
    let lifted = simd.fma(binade, simd.splat(1.5 * lift::<F>()), x);
    simd.fma(binade, simd.splat(-1.5 * lift::<F>()), lifted)
}

/// The same for a sum, which is exact if it is subnormal. This is Veltkamp's splitting.
#[inline(always)]
fn round_sum_in_range<F: Marker, S: Simd>(simd: S, x: S::Vector) -> S::Vector {
    let lifted = simd.fma(x, simd.splat(-lift::<F>()), x);
    simd.fma(x, simd.splat(lift::<F>()), lifted)
}

impl<A: Accumulator, Y: Marker> Combine<'_, A, Y> {
    /// Whether all operands are upper halves of real32. A lane then loads two neighbours and parts
    /// them, which is cheaper than keeping them in order.
    const IN_PAIRS: bool = !A::MAY_REORDER
        && Y::FORMAT.storage_bits() == 16
        && Y::FORMAT.max_exponent() == f32::MAX_EXP;

    #[inline(always)]
    fn load<F: Marker, S: Simd, const N: usize>(simd: S, from: &[F::Bits]) -> [S::Vector; N] {
        let mut vectors = [simd.zero(); N];
        for (k, vector) in vectors.iter_mut().enumerate() {
            *vector = if Self::IN_PAIRS && N > 1 {
                let pairs = simd.load_integers(&from.as_chunks::<2>().0[k / 2 * S::LANES..]);
                match k % 2 {
                    0 => simd.shift_left(pairs, 16),
                    _ => simd.and(pairs, simd.splat_bits(!0 << 16)),
                }
            } else {
                simd.load::<F>(&from[k * S::LANES..])
            };
        }
        vectors
    }

    /// Rounds and stores what [`Self::load`] arranged.
    #[inline(always)]
    fn store<S: Simd, const N: usize>(simd: S, vectors: [S::Vector; N], to: &mut [Y::Bits]) {
        if Self::IN_PAIRS && N > 1 {
            for (k, &[low, high]) in vectors.as_chunks().0.iter().enumerate() {
                let low = simd.shift_right(simd.round::<Y>(low), 16);
                let pairs = &mut to.as_chunks_mut::<2>().0[k * S::LANES..];
                simd.store_integers(simd.or(low, simd.round::<Y>(high)), pairs);
            }
        } else {
            for (k, vector) in vectors.into_iter().enumerate() {
                simd.store::<Y>(vector, &mut to[k * S::LANES..]);
            }
        }
    }

    /// The number of leading results that byte shuffles took care of.
    #[inline(always)]
    fn by_bytes<S: Simd>(&mut self) -> usize {
        #[cfg(target_arch = "x86_64")]
        if !A::MAY_REORDER && S::LANES == crate::simd::MAX_LANES && self.y.len() > S::LANES {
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
        let mut sums = Self::load::<Y, S, UNROLL>(simd, y);
        let (mut peaks, mut doubts) = ([simd.zero(); UNROLL], simd.zero());
        for (peak, sum) in peaks.iter_mut().zip(sums) {
            *peak = simd.abs(sum);
            // Only a sum that starts at -0 can end there.
            doubts = simd.or(doubts, simd.if_equal([sum, simd.zero()], sum, simd.zero()));
        }
        for term in self.terms {
            let x = &term.elements[first..][..UNROLL * S::LANES];
            let x = Self::load::<A::Stored, S, UNROLL>(simd, x);
            for k in 0..UNROLL {
                let product = round_in_range::<Y, S>(simd, simd.mul(x[k], simd.splat(term.factor)));
                sums[k] = round_sum_in_range::<Y, S>(simd, simd.add(sums[k], product));
                // With the range of real32, an overflow stays to be seen at the end.
                if format.max_exponent() < f32::MAX_EXP {
                    peaks[k] = simd.magnitude_at_least(sums[k], peaks[k]);
                }
            }
        }
        // Between two sums below this, no product overflowed either.
        let limit = simd.splat(power_of_two(format.max_exponent() - 2) as f32);
        for (peak, sum) in peaks.into_iter().zip(sums) {
            doubts = simd.if_less([simd.max(peak, simd.abs(sum)), limit], doubts, limit);
        }
        if simd.any_bit(doubts) {
            return false;
        }
        Self::store(simd, sums, y);
        true
    }

    /// Computes `len` results from `first` on: `N` whole vectors, or part of one.
    #[inline(always)]
    fn tile<S: Simd, const N: usize>(&mut self, simd: S, first: usize, len: usize) {
        let y = &mut self.y[first..][..len];
        let mut sums = match self.start {
            Start::Nothing => [simd.splat(-0.0); N],
            _ => Self::load::<Y, S, N>(simd, y),
        };
        // Where there are several terms, each is a product of three numbers of the format. Those of
        // bytes are exact in real32, so fusing leaves the results the same on all paths.
        let fuses = A::MAY_REORDER && size_of::<Bits<A>>() == 1 && self.terms.len() > 1;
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
            for (sum, x) in sums.iter_mut().zip(Self::load::<A::Stored, S, N>(simd, x)) {
                *sum = if fuses {
                    simd.fma(simd.splat(term.factor), x, *sum)
                } else {
                    simd.add(*sum, product::<A, S>(simd, simd.splat(term.factor), x))
                };
            }
            is_rounded = false;
        }
        Self::store(simd, sums, y);
    }
}
