//! Rotations and reductions of contiguous operands, in lanes of real32.

use super::accumulator::{Accumulator, Bits};
use super::passes::Summand;
use crate::simd::{Formats, Kernel, MAX_LANES, Simd};
use crate::table::Marker;

/// Vectors that advance together, so that none waits for its last operation.
pub(super) const UNROLL: usize = 4;
/// The columns whose sums share each load of `x` in wide mode.
const SHARING: usize = 8;

#[inline(always)]
pub(super) fn product<A: Accumulator, S: Simd>(simd: S, a: S::Vector, b: S::Vector) -> S::Vector {
    simd.round::<A::Sum>(simd.mul(a, b))
}

#[inline(always)]
fn sum_of_lanes<S: Simd>(simd: S, x: S::Vector) -> f32 {
    let mut lanes = simd.to_array(x);
    for level in (0..S::LANES.ilog2()).rev() {
        for i in 0..1 << level {
            lanes[i] += lanes[i + (1 << level)];
        }
    }
    lanes[0]
}

pub(super) struct Transform<'a, A: Accumulator> {
    pub rows: [[f32; 2]; 2],
    pub x: &'a mut [Bits<A>],
    pub y: &'a mut [Bits<A>],
}

impl<A: Accumulator> Transform<'_, A> {
    #[inline(always)]
    fn pair<S: Simd>(&mut self, simd: S, first: usize, len: usize) {
        let (x, y) = (&mut self.x[first..][..len], &mut self.y[first..][..len]);
        let (old_x, old_y) = (simd.load::<A::Stored>(x), simd.load::<A::Stored>(y));
        for ([left, right], to) in [(self.rows[0], x), (self.rows[1], y)] {
            let left = product::<A, S>(simd, simd.splat(left), old_x);
            let right = product::<A, S>(simd, simd.splat(right), old_y);
            simd.store::<A::Stored>(simd.add(left, right), to);
        }
    }
}

impl<A: Accumulator> Kernel for Transform<'_, A> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S) {
        let (whole, rest) = (self.x.len() / S::LANES, self.x.len() % S::LANES);
        for index in 0..whole {
            self.pair(simd, index * S::LANES, S::LANES);
        }
        if rest > 0 {
            self.pair(simd, whole * S::LANES, rest);
        }
    }
}

pub(super) struct Reduce<'a, A: Accumulator, X: Marker> {
    pub start: f32,
    pub summand: Summand,
    pub a: &'a [Bits<A>],
    pub x: &'a [X::Bits],
}

impl<A: Accumulator, X: Marker> Reduce<'_, A, X> {
    #[inline(always)]
    fn summands<S: Simd>(&self, simd: S, a: &[Bits<A>], x: &[X::Bits]) -> S::Vector {
        let a = simd.load::<A::Stored>(a);
        let a = match self.summand {
            Summand::Magnitude => return simd.abs(a),
            Summand::Product => a,
            Summand::NegatedProduct => simd.sub(simd.splat(-0.0), a),
        };
        product::<A, S>(simd, a, simd.load::<X>(x))
    }

    /// Only the summands are independent; every lane repeats the one chain of additions.
    #[inline(always)]
    fn in_order<S: Simd>(self, simd: S) -> f32 {
        let mut sum = simd.splat(self.start);
        for (a, x) in self.a.chunks(S::LANES).zip(self.x.chunks(S::LANES)) {
            for &summand in &simd.to_array(self.summands(simd, a, x))[..a.len()] {
                sum = simd.round::<A::Sum>(simd.add(sum, simd.splat(summand)));
            }
        }
        simd.to_array(sum)[0]
    }

    #[inline(always)]
    fn in_any_order<S: Simd>(self, simd: S) -> f32 {
        let width = UNROLL * S::LANES;
        let (a, x) = (self.a.chunks_exact(width), self.x.chunks_exact(width));
        let mut total = simd.zero();
        for (a, x) in a
            .remainder()
            .chunks(S::LANES)
            .zip(x.remainder().chunks(S::LANES))
        {
            total = simd.add(total, self.summands(simd, a, x));
        }
        let mut sums = [simd.zero(); UNROLL];
        for (a, x) in a.zip(x) {
            for (k, sum) in sums.iter_mut().enumerate() {
                *sum = simd.add(
                    *sum,
                    self.summands(simd, &a[k * S::LANES..], &x[k * S::LANES..]),
                );
            }
        }
        for sum in sums {
            total = simd.add(total, sum);
        }
        self.start + sum_of_lanes(simd, total)
    }
}

impl<A: Accumulator, X: Marker> Kernel for Reduce<'_, A, X> {
    type Output = f32;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> f32 {
        if A::MAY_REORDER {
            self.in_any_order(simd)
        } else {
            self.in_order(simd)
        }
    }
}

pub(super) struct ReduceColumns<'a, A: Accumulator> {
    pub sums: &'a mut [f32],
    pub columns: &'a [&'a [Bits<A>]],
    pub x: &'a [Bits<A>],
}

/// The `N` columns from `first` on, cut to `len`. The last column stands in for missing ones.
#[inline(always)]
fn padded<'a, B, const N: usize>(columns: &[&'a [B]], first: usize, len: usize) -> [&'a [B]; N] {
    std::array::from_fn(|k| &columns[(first + k).min(columns.len() - 1)][..len])
}

impl<A: Accumulator> ReduceColumns<'_, A> {
    /// A lane for each column: squares of products are transposed, and added row by row.
    #[inline(always)]
    fn in_order<S: Simd>(self, simd: S) {
        for (group, sums) in self.sums.chunks_mut(S::LANES).enumerate() {
            let columns: [_; MAX_LANES] = padded(self.columns, group * S::LANES, self.x.len());
            let mut sum = simd.load_f32(sums);
            for (index, x) in self.x.chunks(S::LANES).enumerate() {
                let (first, len) = (index * S::LANES, x.len());
                let x = simd.load::<A::Stored>(x);
                let mut products = [simd.zero(); MAX_LANES];
                for k in 0..S::LANES {
                    let a = simd.load::<A::Stored>(&columns[k][first..][..len]);
                    products[k] = product::<A, S>(simd, a, x);
                }
                simd.transpose(&mut products);
                for &row in &products[..len] {
                    sum = simd.round::<A::Sum>(simd.add(sum, row));
                }
            }
            simd.store_f32(sum, sums);
        }
    }

    #[inline(always)]
    fn in_any_order<S: Simd>(self, simd: S) {
        let (len, width) = (self.x.len(), UNROLL * S::LANES);
        for (group, totals) in self.sums.chunks_mut(SHARING).enumerate() {
            let columns = padded(self.columns, group * SHARING, len);
            let mut sums = [simd.zero(); SHARING];
            for first in (0..len - len % width).step_by(width) {
                Self::add_rows::<S, UNROLL>(simd, &mut sums, columns, self.x, first, width);
            }
            for first in (len - len % width..len).step_by(S::LANES) {
                let rest = S::LANES.min(len - first);
                Self::add_rows::<S, 1>(simd, &mut sums, columns, self.x, first, rest);
            }
            for (total, sum) in totals.iter_mut().zip(sums) {
                *total += sum_of_lanes(simd, sum);
            }
        }
    }

    #[inline(always)]
    fn add_rows<S: Simd, const N: usize>(
        simd: S,
        sums: &mut [S::Vector; SHARING],
        columns: [&[Bits<A>]; SHARING],
        x: &[Bits<A>],
        first: usize,
        len: usize,
    ) {
        let mut factors = [simd.zero(); N];
        for (k, factor) in factors.iter_mut().enumerate() {
            *factor = simd.load::<A::Stored>(&x[first..][..len][k * S::LANES..]);
        }
        for (sum, column) in sums.iter_mut().zip(columns) {
            let column = &column[first..][..len];
            for (k, &factor) in factors.iter().enumerate() {
                *sum = simd.fma(
                    simd.load::<A::Stored>(&column[k * S::LANES..]),
                    factor,
                    *sum,
                );
            }
        }
    }
}

impl<A: Accumulator> Kernel for ReduceColumns<'_, A> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        if A::MAY_REORDER {
            self.in_any_order(simd)
        } else {
            self.in_order(simd)
        }
    }
}
