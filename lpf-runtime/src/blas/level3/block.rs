//! Blocks of real32, the form in which operands and sums meet the inner loops.

use std::ops::Range;

use crate::blas::{MatrixMut, Triangle};
use crate::simd::MAX_LANES;

/// The columns of a sum that are worked on together.
pub(super) const PANEL: usize = MAX_LANES;
/// The most rows that an inner loop takes at once.
pub(super) const STRIP: usize = 4 * MAX_LANES;
const CACHE_LINE: usize = 64;

/// A column-major matrix whose columns start on cache lines, and are padded for whole vectors.
#[derive(Default)]
pub(super) struct Block {
    buffer: Vec<f32>,
    start: usize,
    pub rows: usize,
    pub columns: usize,
    pub stride: usize,
}

impl Block {
    /// Changes the shape, leaving the elements unspecified.
    pub fn reshape(&mut self, rows: usize, columns: usize) {
        // An odd number of cache lines spreads a row over all sets of the cache.
        let skew = if rows > STRIP { MAX_LANES } else { 0 };
        self.reshape_to(rows, columns, rows.next_multiple_of(STRIP) + skew);
    }

    pub fn reshape_to(&mut self, rows: usize, columns: usize, stride: usize) {
        let needed = stride * columns + CACHE_LINE / size_of::<f32>();
        if self.buffer.len() < needed {
            self.buffer = vec![0.0; needed];
            self.start = self.buffer.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<f32>();
        }
        (self.rows, self.columns, self.stride) = (rows, columns, stride);
    }

    pub fn fill(&mut self, rows: usize, columns: usize, value: f32) {
        self.reshape(rows, columns);
        self.all_mut().fill(value);
    }

    pub fn copy_from(&mut self, other: &Block) {
        self.reshape_to(other.rows, other.columns, other.stride);
        self.all_mut().copy_from_slice(other.all());
    }

    /// Some columns with their padding.
    #[inline(always)]
    pub fn span(&self, columns: Range<usize>) -> &[f32] {
        &self.buffer
            [self.start + columns.start * self.stride..self.start + columns.end * self.stride]
    }

    #[inline(always)]
    pub fn span_mut(&mut self, columns: Range<usize>) -> &mut [f32] {
        &mut self.buffer
            [self.start + columns.start * self.stride..self.start + columns.end * self.stride]
    }

    #[inline(always)]
    pub fn column(&self, j: usize) -> &[f32] {
        self.span(j..j + 1)
    }

    #[inline(always)]
    pub fn column_mut(&mut self, j: usize) -> &mut [f32] {
        self.span_mut(j..j + 1)
    }

    #[inline(always)]
    pub fn all(&self) -> &[f32] {
        self.span(0..self.columns)
    }

    #[inline(always)]
    pub fn all_mut(&mut self) -> &mut [f32] {
        self.span_mut(0..self.columns)
    }
}

/// The rows that any of `columns` has in `triangle`.
#[inline(always)]
pub(super) fn referenced_rows(
    triangle: Option<Triangle>,
    rows: usize,
    columns: Range<usize>,
) -> Range<usize> {
    match triangle {
        None => 0..rows,
        Some(Triangle::Upper) => 0..columns.end,
        Some(Triangle::Lower) => columns.start..rows,
    }
}

/// `range` in pieces of `size`, of which only the highest can be shorter.
pub(super) fn pieces(
    range: Range<usize>,
    size: usize,
    descending: bool,
) -> impl Iterator<Item = Range<usize>> {
    let count = range.len().div_ceil(size);
    (0..count).map(move |index| {
        let start = range.start + size * if descending { count - 1 - index } else { index };
        start..range.end.min(start + size)
    })
}

/// The blocks of `matrix`, a column of them at a time, each with its first row and column.
pub(super) fn blocks<B: Copy>(
    matrix: MatrixMut<B>,
    rows: usize,
    columns: usize,
) -> impl Iterator<Item = (usize, usize, MatrixMut<B>)> {
    strips(matrix.transposed(), columns).flat_map(move |(first, strip)| {
        strips(strip.transposed(), rows).map(move |(top, block)| (top, first, block))
    })
}

/// `matrix` in strips of `rows`, each with its first row.
pub(super) fn strips<B: Copy>(
    matrix: MatrixMut<B>,
    rows: usize,
) -> impl Iterator<Item = (usize, MatrixMut<B>)> {
    pieces(0..matrix.rows(), rows, false).scan(Some(matrix), |rest, piece| {
        let (strip, below) = rest.take()?.split_at_row(piece.len());
        *rest = Some(below);
        Some((piece.start, strip))
    })
}
