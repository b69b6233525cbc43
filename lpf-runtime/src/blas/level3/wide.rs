//! The inner loop of wide mode: adds products to a panel of sums, in real32.

use std::ops::Range;

use super::block::{Block, PANEL};
use crate::format::power_of_two;
use crate::simd::{Kernel, Simd};

const VECTORS: usize = 2;
/// In columns of the left factor, which streams from the second-level cache.
const PREFETCH_DISTANCE: usize = 8;

/// `sum(i, first + j) += left(i, k) * right(j, k)` for each `k` of `depth` and each row `j` of
/// `right`. With `PAIRS`, the operands come from [`Pair`].
pub(super) struct AddToPanel<'a, const PAIRS: bool> {
    pub sum: &'a mut Block,
    pub rows: Range<usize>,
    pub first: usize,
    pub left: &'a Block,
    pub right: &'a Block,
    pub depth: Range<usize>,
}

impl<const PAIRS: bool> Kernel for AddToPanel<'_, PAIRS> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S) {
        assert!(!PAIRS || simd.has_dot_pairs());
        let height = VECTORS * S::LANES;
        for top in (self.rows.start / height * height..self.rows.end).step_by(height) {
            // The widest tiles that the registers hold: AVX-512 has 32 of them, the others 16.
            if S::LANES == 16 {
                for first in [0, 8] {
                    self.add_tile::<S, 8>(simd, top, first);
                }
            } else {
                for first in [0, 6] {
                    self.add_tile::<S, 6>(simd, top, first);
                }
                self.add_tile::<S, 4>(simd, top, 12);
            }
        }
    }
}

impl<const PAIRS: bool> AddToPanel<'_, PAIRS> {
    #[inline(always)]
    fn add_tile<S: Simd, const COLUMNS: usize>(&mut self, simd: S, top: usize, first: usize) {
        if first >= self.right.rows {
            return;
        }
        let (height, stride) = (VECTORS * S::LANES, self.left.stride);
        assert!(top <= stride && height <= stride - top && first <= PANEL - COLUMNS);
        let (mut left, right) = (
            self.left.span(self.depth.clone()),
            self.right.span(self.depth.clone()),
        );
        // Starting from zero keeps a subnormal sum away from `dot_pairs`.
        let mut tile = [[simd.zero(); VECTORS]; COLUMNS];
        for factors in right.chunks_exact(PANEL) {
            let column;
            (column, left) = left.split_at(stride);
            let column = &column[top..][..height];
            simd.prefetch(
                column.as_ptr().wrapping_add(PREFETCH_DISTANCE * stride),
                height,
            );
            let mut a = [simd.zero(); VECTORS];
            for (v, a) in a.iter_mut().enumerate() {
                *a = simd.load_f32(&column[v * S::LANES..][..S::LANES]);
            }
            for (j, sums) in tile.iter_mut().enumerate() {
                let b = simd.splat(factors[first + j]);
                for v in 0..VECTORS {
                    sums[v] = match PAIRS {
                        true => simd.dot_pairs(a[v], b, sums[v]),
                        false => simd.fma(a[v], b, sums[v]),
                    };
                }
            }
        }
        for (j, added) in (first..self.right.rows).zip(tile) {
            let sums = &mut self.sum.column_mut(self.first + j)[top..top + height];
            for (lanes, added) in sums.chunks_exact_mut(S::LANES).zip(added) {
                simd.store_f32(simd.add(simd.load_f32(lanes), added), lanes);
            }
        }
    }
}

/// Joins neighbouring columns of bfloat16 numbers for [`Simd::dot_pairs`]. Gives false if the path
/// lacks that, or if a number is so small that it might flush something to zero.
pub(super) struct Pair<'a> {
    pub from: &'a Block,
    /// Starts at an even column.
    pub depth: Range<usize>,
    pub to: &'a mut Block,
}

/// From here up, a bfloat16 is a multiple of 2^-63, so no sum of products is subnormal.
const SMALLEST_PAIRED: f32 = power_of_two(-56) as f32;

impl Kernel for Pair<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> bool {
        let Self { from, depth, to } = self;
        if !simd.has_dot_pairs() {
            return false;
        }
        to.reshape_to(from.rows, from.columns.div_ceil(2), from.stride);
        let (zero, smallest) = (simd.zero(), simd.splat(SMALLEST_PAIRED));
        let mut too_small = zero;
        for k in depth.clone().step_by(2) {
            let second = if k + 1 < depth.end {
                from.column(k + 1)
            } else {
                &[]
            };
            let mut second = second.chunks_exact(S::LANES);
            let pairs = to.column_mut(k / 2).chunks_exact_mut(S::LANES);
            for (pairs, first) in pairs.zip(from.column(k).chunks_exact(S::LANES)) {
                let high = simd.load_f32(first);
                let low = match second.next() {
                    Some(lanes) => simd.load_f32(lanes),
                    None => zero,
                };
                for magnitude in [simd.abs(high), simd.abs(low)] {
                    too_small = simd.or(
                        too_small,
                        simd.if_less([magnitude, smallest], magnitude, zero),
                    );
                }
                simd.store_f32(simd.or(high, simd.shift_right(low, 16)), pairs);
            }
        }
        !simd.any_bit(too_small)
    }
}
