//! Moves matrices into blocks and back, and scales blocks.

use std::marker::PhantomData;

use super::block::{Block, referenced_rows};
use crate::blas::{Matrix, MatrixMut, Triangle};
use crate::simd::{Formats, Kernel, MAX_LANES, Simd};
use crate::table::Marker;

/// Widens a matrix into columns that are `stride` apart, and zeroes their first `height` rows
/// beyond it.
pub(super) struct Pack<'a, T: Marker> {
    pub from: Matrix<'a, T::Bits>,
    /// Only of a column-major matrix.
    pub triangle: Option<Triangle>,
    pub to: &'a mut [f32],
    pub stride: usize,
    pub height: usize,
}

impl<T: Marker> Kernel for Pack<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self {
            from,
            triangle,
            to,
            stride,
            height,
        } = self;
        let (rows, columns) = (from.rows(), from.columns());
        let written = if triangle.is_some() {
            0
        } else {
            rows.next_multiple_of(S::LANES)
        };
        for j in 0..columns {
            for lanes in to[j * stride..][written..height].chunks_exact_mut(S::LANES) {
                simd.store_f32(simd.zero(), lanes);
            }
        }
        if from.row_stride() == 1 {
            for j in 0..columns {
                let referenced = referenced_rows(triangle, rows, j..j + 1);
                let to = &mut to[j * stride..][referenced.start..height];
                let from = from.column_slice(j, referenced);
                let whole = from.len() - from.len() % S::LANES;
                for (from, to) in from
                    .chunks_exact(S::LANES)
                    .zip(to.chunks_exact_mut(S::LANES))
                {
                    simd.store_f32(simd.load::<T>(from), to);
                }
                if whole < from.len() {
                    simd.store_f32(simd.load::<T>(&from[whole..]), &mut to[whole..]);
                }
            }
            return;
        }
        for top in (0..rows).step_by(S::LANES) {
            let lines: [&[T::Bits]; MAX_LANES] = std::array::from_fn(|i| match top + i < rows {
                true => from.transposed().column_slice(top + i, 0..columns),
                false => &[],
            });
            for first in (0..columns).step_by(S::LANES) {
                let mut square = [simd.zero(); MAX_LANES];
                for i in 0..S::LANES {
                    match lines[i].get(first..first + S::LANES) {
                        Some(whole) => square[i] = simd.load::<T>(whole),
                        None if top + i < rows => square[i] = simd.load::<T>(&lines[i][first..]),
                        None => (),
                    }
                }
                simd.transpose(&mut square);
                for (j, &column) in (first..columns).zip(&square[..S::LANES]) {
                    simd.store_f32(column, &mut to[j * stride + top..][..S::LANES]);
                }
            }
        }
    }
}

/// Rounds a block into a matrix of its shape.
pub(super) struct Unpack<'a, T: Marker> {
    pub from: &'a Block,
    pub to: MatrixMut<'a, T::Bits>,
    /// Only of a column-major matrix.
    pub triangle: Option<Triangle>,
}

impl<T: Marker> Kernel for Unpack<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self {
            from,
            mut to,
            triangle,
        } = self;
        let (rows, columns) = (to.rows(), to.columns());
        if to.view().row_stride() == 1 {
            for j in 0..columns {
                let referenced = referenced_rows(triangle, rows, j..j + 1);
                let from = from.column(j)[referenced.start..].chunks(S::LANES);
                for (from, to) in from.zip(to.column_slice(j, referenced).chunks_mut(S::LANES)) {
                    simd.store::<T>(simd.load_f32(from), to);
                }
            }
            return;
        }
        let mut to = to.transposed();
        for top in (0..rows).step_by(S::LANES) {
            for first in (0..columns).step_by(S::LANES) {
                let mut square = [simd.zero(); MAX_LANES];
                let last = columns.min(first + S::LANES);
                for (j, column) in (first..last).zip(&mut square) {
                    *column = simd.load_f32(&from.column(j)[top..][..S::LANES]);
                }
                simd.transpose(&mut square);
                for (i, &row) in (top..rows).zip(&square[..S::LANES]) {
                    simd.store::<T>(row, to.column_slice(i, first..last));
                }
            }
        }
    }
}

/// What becomes of each element `x`.
#[derive(Clone, Copy)]
pub(super) enum Step<'a> {
    Times(f32),
    Over(f32),
    /// Two multiplications, unless `x` is zero.
    NonZeroTimes(f32, f32),
    NonZeroOver(f32),
    /// `x + factor*y`, for the `y` in the same place.
    PlusTimes(f32, &'a [f32]),
}

/// Applies a step to padded columns, rounding each operation to `R`.
pub(super) struct Apply<'a, R>(pub Step<'a>, pub &'a mut [f32], pub PhantomData<R>);

impl<R: Marker> Kernel for Apply<'_, R> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        for (index, lanes) in self.1.chunks_exact_mut(S::LANES).enumerate() {
            let x = simd.load_f32(lanes);
            let new = match self.0 {
                Step::Times(factor) => simd.mul(x, simd.splat(factor)),
                Step::Over(divisor) => simd.div(x, simd.splat(divisor)),
                Step::NonZeroTimes(first, second) => {
                    let scaled = simd.round::<R>(simd.mul(x, simd.splat(first)));
                    simd.if_equal([x, simd.zero()], x, simd.mul(scaled, simd.splat(second)))
                }
                Step::NonZeroOver(divisor) => {
                    simd.if_equal([x, simd.zero()], x, simd.div(x, simd.splat(divisor)))
                }
                Step::PlusTimes(factor, y) => {
                    let y = simd.load_f32(&y[index * S::LANES..][..S::LANES]);
                    simd.add(x, simd.round::<R>(simd.mul(y, simd.splat(factor))))
                }
            };
            simd.store_f32(simd.round::<R>(new), lanes);
        }
    }
}
