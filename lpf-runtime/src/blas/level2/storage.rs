//! Where the columns of full, banded and packed matrices lie.

use std::ops::Range;

use crate::blas::{Matrix, MatrixMut, Triangle, Vector, VectorMut};

#[derive(Clone, Copy)]
enum Layout {
    Full,
    Band,
    Packed(Triangle),
}

/// Which elements a matrix has, and how they are laid out.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    layout: Layout,
    rows: usize,
    /// The number of diagonals below the main one.
    below: usize,
    above: usize,
}

/// More diagonals than any matrix has.
const ALL: usize = usize::MAX;

impl Shape {
    fn general(rows: usize) -> Self {
        Self {
            layout: Layout::Full,
            rows,
            below: ALL,
            above: ALL,
        }
    }

    fn triangular(layout: Layout, uplo: Triangle, rows: usize, diagonals: usize) -> Self {
        let (below, above) = match uplo {
            Triangle::Upper => (0, diagonals),
            Triangle::Lower => (diagonals, 0),
        };
        Self {
            layout,
            rows,
            below,
            above,
        }
    }

    /// Whether all columns have all rows.
    pub(super) fn is_rectangle(&self) -> bool {
        self.below == ALL && self.above == ALL
    }

    /// The rows that a column has.
    #[inline]
    pub(super) fn rows(&self, column: usize) -> Range<usize> {
        let end = (column + 1).saturating_add(self.below).min(self.rows);
        column.saturating_sub(self.above).min(end)..end
    }

    /// The rows that a column of a triangle has, but for the diagonal.
    #[inline]
    pub(super) fn off_diagonal(&self, column: usize) -> Range<usize> {
        let rows = self.rows(column);
        if self.below == 0 {
            rows.start..column
        } else {
            column + 1..rows.end
        }
    }

    /// The column and the rows of the array that hold these rows of a column.
    #[inline]
    fn locate(&self, column: usize, rows: Range<usize>) -> (usize, Range<usize>) {
        let (stored_column, first) = match self.layout {
            Layout::Full => (column, rows.start),
            Layout::Band if rows.is_empty() => (column, 0),
            Layout::Band => (column, self.above + rows.start - column),
            Layout::Packed(Triangle::Upper) => (0, column * (column + 1) / 2 + rows.start),
            Layout::Packed(Triangle::Lower) => {
                (0, column * (2 * self.rows - column - 1) / 2 + rows.start)
            }
        };
        (stored_column, first..first + rows.len())
    }
}

/// A matrix in any storage.
#[derive(Clone, Copy)]
pub(super) struct Columns<'a, B> {
    array: Matrix<'a, B>,
    pub(super) shape: Shape,
}

impl<'a, B: Copy> Columns<'a, B> {
    pub(super) fn general(array: Matrix<'a, B>) -> Self {
        Self {
            array,
            shape: Shape::general(array.rows()),
        }
    }

    pub(super) fn band(array: Matrix<'a, B>, rows: usize, below: usize, above: usize) -> Self {
        Self {
            array,
            shape: Shape {
                layout: Layout::Band,
                rows,
                below,
                above,
            },
        }
    }

    pub(super) fn triangle(uplo: Triangle, array: Matrix<'a, B>) -> Self {
        Self {
            array,
            shape: Shape::triangular(Layout::Full, uplo, array.rows(), ALL),
        }
    }

    pub(super) fn band_triangle(uplo: Triangle, array: Matrix<'a, B>) -> Self {
        let shape = Shape::triangular(Layout::Band, uplo, array.columns(), array.rows() - 1);
        Self { array, shape }
    }

    pub(super) fn packed(uplo: Triangle, order: usize, elements: Vector<'a, B>) -> Self {
        let elements = elements.as_slice().expect("a packed matrix is contiguous");
        Self {
            array: Matrix::from_slice(elements, elements.len(), 1),
            shape: Shape::triangular(Layout::Packed(uplo), uplo, order, ALL),
        }
    }

    #[inline]
    pub(super) fn part(&self, column: usize, rows: Range<usize>) -> Vector<'a, B> {
        let (column, rows) = self.shape.locate(column, rows);
        self.array.column(column).part(rows)
    }

    #[inline]
    pub(super) fn diagonal(&self, column: usize) -> B {
        self.part(column, column..column + 1).get(0)
    }
}

/// A matrix that is written.
pub(super) struct ColumnsMut<'a, B> {
    array: MatrixMut<'a, B>,
    pub(super) shape: Shape,
}

impl<'a, B: Copy> ColumnsMut<'a, B> {
    pub(super) fn general(array: MatrixMut<'a, B>) -> Self {
        Self {
            shape: Shape::general(array.rows()),
            array,
        }
    }

    pub(super) fn triangle(uplo: Triangle, array: MatrixMut<'a, B>) -> Self {
        Self {
            shape: Shape::triangular(Layout::Full, uplo, array.rows(), ALL),
            array,
        }
    }

    pub(super) fn packed(uplo: Triangle, order: usize, elements: VectorMut<'a, B>) -> Self {
        let len = elements.len();
        let elements = elements
            .into_slice()
            .expect("a packed matrix is contiguous");
        Self {
            array: MatrixMut::from_slice(elements, len, 1),
            shape: Shape::triangular(Layout::Packed(uplo), uplo, order, ALL),
        }
    }

    /// Lets `update` write the elements that a column has.
    #[inline]
    pub(super) fn update(&mut self, column: usize, update: impl FnOnce(VectorMut<B>)) {
        let (column, rows) = self.shape.locate(column, self.shape.rows(column));
        update(self.array.column(column).part(rows));
    }
}
