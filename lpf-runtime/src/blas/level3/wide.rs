//! The inner loop of wide mode: adds products to a panel of sums, in real32.

use std::ops::Range;

use super::block::{Block, PANEL};
use crate::format::power_of_two;
use crate::simd::{Kernel, Simd};

const VECTORS: usize = 2;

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
    fn run<S: Simd>(self, simd: S) {
        assert!(!PAIRS || simd.has_dot_pairs());
        // The sums take half of the registers.
        if S::LANES == 16 {
            self.in_tiles::<S, 8>(simd)
        } else {
            self.in_tiles::<S, 4>(simd)
        }
    }
}

impl<const PAIRS: bool> AddToPanel<'_, PAIRS> {
    #[inline(always)]
    fn in_tiles<S: Simd, const COLUMNS: usize>(self, simd: S) {
        let height = VECTORS * S::LANES;
        let (left, right) = (
            self.left.span(self.depth.clone()),
            self.right.span(self.depth),
        );
        for top in (self.rows.start / height * height..self.rows.end).step_by(height) {
            for first in (0..self.right.rows).step_by(COLUMNS) {
                assert!(top + height <= self.left.stride && first + COLUMNS <= PANEL);
                // Starting from zero keeps a subnormal sum away from `dot_pairs`.
                let mut tile = [[simd.zero(); VECTORS]; COLUMNS];
                for (column, factors) in left
                    .chunks_exact(self.left.stride)
                    .zip(right.chunks_exact(PANEL))
                {
                    let mut a = [simd.zero(); VECTORS];
                    for (v, a) in a.iter_mut().enumerate() {
                        *a = simd.load_f32(&column[top..top + height][v * S::LANES..][..S::LANES]);
                    }
                    simd.prefetch(
                        column.as_ptr().wrapping_add(top + 8 * self.left.stride),
                        height,
                    );
                    for j in 0..COLUMNS {
                        let b = simd.splat(factors[first..first + COLUMNS][j]);
                        for v in 0..VECTORS {
                            tile[j][v] = match PAIRS {
                                true => simd.dot_pairs(a[v], b, tile[j][v]),
                                false => simd.fma(a[v], b, tile[j][v]),
                            };
                        }
                    }
                }
                for (j, added) in (first..self.right.rows).zip(tile) {
                    let sums = self.sum.column_mut(self.first + j)[top..top + height]
                        .chunks_exact_mut(S::LANES);
                    for (lanes, added) in sums.zip(added) {
                        simd.store_f32(simd.add(simd.load_f32(lanes), added), lanes);
                    }
                }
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
