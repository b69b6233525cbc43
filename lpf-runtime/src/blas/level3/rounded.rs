//! The inner loop of strict mode: adds products to one column, rounding every operation.
//!
//! Rounding in full takes up to nine instructions. A first attempt takes two or three, and is right
//! unless a value comes near overflow or a sum should stay -0. Both show in its result, and the
//! rows are then done again in full.

use std::marker::PhantomData;
use std::ops::Range;

use super::block::PANEL;
use super::engine::{Operands, Skip};
use crate::format::power_of_two;
use crate::simd::{Formats, Kernel, Simd};
use crate::table::Marker;

/// Independent sums that hide the latency of one.
const VECTORS: usize = 4;

/// `sum(i) += left(i, k) * right(column, k)` for each `k` of `depth` in turn, rounded to `R`.
pub(super) struct AddToColumn<'a, R> {
    pub sum: &'a mut [f32],
    pub rows: Range<usize>,
    pub operands: &'a Operands,
    pub column: usize,
    pub depth: Range<usize>,
    pub descending: bool,
    pub skip: Skip,
    pub format: PhantomData<R>,
}

impl<R: Marker> Kernel for AddToColumn<'_, R> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let height = VECTORS * S::LANES;
        for top in (self.rows.start / height * height..self.rows.end).step_by(height) {
            let old = &self.sum[top..][..height];
            let mut sums = [simd.zero(); VECTORS];
            for (sum, lanes) in sums.iter_mut().zip(old.chunks_exact(S::LANES)) {
                *sum = simd.load_f32(lanes);
            }
            let quick = self.quickly(simd, top, sums);
            let sums = match is_trusted(simd, sums, quick, self.rows.end - top) {
                true => quick,
                false => self.in_full(simd, top, sums),
            };
            for (sum, lanes) in sums
                .into_iter()
                .zip(self.sum[top..][..height].chunks_exact_mut(S::LANES))
            {
                simd.store_f32(sum, lanes);
            }
        }
    }
}

/// Whether each of the first `rows` sums is finite, and is not a zero that began as -0.
#[inline(always)]
fn is_trusted<S: Simd>(
    simd: S,
    old: [S::Vector; VECTORS],
    new: [S::Vector; VECTORS],
    rows: usize,
) -> bool {
    const ROW: [f32; VECTORS * PANEL] = {
        let (mut numbers, mut i) = ([0.0; VECTORS * PANEL], 0);
        while i < numbers.len() {
            numbers[i] = i as f32;
            i += 1;
        }
        numbers
    };
    let (zero, one) = (simd.zero(), simd.splat(1.0));
    let mut doubts = zero;
    for v in 0..VECTORS {
        let old_sign = simd.if_equal([old[v], zero], old[v], zero);
        let doubt = simd.if_equal([new[v], zero], old_sign, zero);
        let doubt = simd.if_equal([simd.abs(new[v]), simd.splat(f32::INFINITY)], one, doubt);
        let doubt = simd.if_equal([new[v], new[v]], doubt, one);
        let row = simd.load_f32(&ROW[v * S::LANES..]);
        doubts = simd.or(
            doubts,
            simd.if_less([row, simd.splat(rows as f32)], doubt, zero),
        );
    }
    !simd.any_bit(doubts)
}

impl<'a, R: Marker> AddToColumn<'a, R> {
    pub fn rounding_to<Other>(self) -> AddToColumn<'a, Other> {
        let Self {
            sum,
            rows,
            operands,
            column,
            depth,
            descending,
            skip,
            ..
        } = self;
        AddToColumn {
            sum,
            rows,
            operands,
            column,
            depth,
            descending,
            skip,
            format: PhantomData,
        }
    }

    #[inline(always)]
    fn term(&self, index: usize) -> usize {
        if self.descending {
            self.depth.end - 1 - index
        } else {
            self.depth.start + index
        }
    }

    /// Rounds `x` by adding it to a number `2^dropped` times as large, whose last place is then
    /// that of `R`, and taking that number away again.
    #[inline(always)]
    fn quickly<S: Simd>(
        &self,
        simd: S,
        top: usize,
        mut sums: [S::Vector; VECTORS],
    ) -> [S::Vector; VECTORS] {
        let dropped = f32::MANTISSA_DIGITS as i32 - R::FORMAT.digits();
        // At this scale the large number overflows real32 before `x` can overflow `R`.
        let scale = (f32::MAX_EXP + 1 - R::FORMAT.max_exponent() - dropped).max(0);
        let scale = if dropped > 0 { scale } else { 0 };
        let magnifier = power_of_two(dropped) as f32;
        // A product below this is rounded to the fixed last place of the subnormals. Sums that
        // small are exact.
        let floor = simd.splat((1.5 * R::FORMAT.tiny() * power_of_two(scale + dropped)) as f32);
        let (left, right) = (&self.operands.left.values, self.operands.right.values.all());
        let (stride, left) = (left.stride, &left.all()[top..]);
        for sum in &mut sums {
            *sum = simd.times_power_of_two(*sum, scale);
        }
        for index in 0..self.depth.len() {
            let k = self.term(index);
            let factor = simd.splat(right[k * PANEL + self.column]);
            let magnified = simd.times_power_of_two(factor, scale + dropped);
            let factor = simd.times_power_of_two(factor, scale);
            let column = &left[k * stride..][..VECTORS * S::LANES];
            for (v, sum) in sums.iter_mut().enumerate() {
                let a = simd.load_f32(&column[v * S::LANES..][..S::LANES]);
                if dropped == 0 {
                    *sum = simd.add(*sum, simd.mul(a, factor));
                    continue;
                }
                let large = simd.magnitude_at_least(simd.mul(a, magnified), floor);
                let x = simd.add(*sum, simd.sub(simd.fma(a, factor, large), large));
                *sum = simd.fma(
                    x,
                    simd.splat(magnifier),
                    simd.mul(x, simd.splat(1.0 - magnifier)),
                );
            }
        }
        for sum in &mut sums {
            *sum = simd.times_power_of_two(*sum, -scale);
        }
        sums
    }

    #[inline(always)]
    fn in_full<S: Simd>(
        &self,
        simd: S,
        top: usize,
        mut sums: [S::Vector; VECTORS],
    ) -> [S::Vector; VECTORS] {
        let Operands { left, right } = self.operands;
        for index in 0..self.depth.len() {
            let k = self.term(index);
            let is_zero = |k| right.unscaled.column(k)[self.column] == 0.0;
            match self.skip {
                Skip::RightZero if is_zero(k) => continue,
                Skip::RightZeroPair if is_zero(k) && is_zero(k ^ 1) => continue,
                _ => (),
            }
            let factor = simd.splat(right.values.column(k)[self.column]);
            let column = &left.values.column(k)[top..][..VECTORS * S::LANES];
            for (v, sum) in sums.iter_mut().enumerate() {
                let a = simd.load_f32(&column[v * S::LANES..][..S::LANES]);
                let mut new = simd.round::<R>(simd.add(*sum, simd.round::<R>(simd.mul(a, factor))));
                if self.skip == Skip::LeftZero {
                    let unscaled =
                        simd.load_f32(&left.unscaled.column(k)[top + v * S::LANES..][..S::LANES]);
                    new = simd.if_equal([unscaled, simd.zero()], *sum, new);
                }
                *sum = new;
            }
        }
        sums
    }
}
