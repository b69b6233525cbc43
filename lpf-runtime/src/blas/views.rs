//! The vectors and matrices that kernels take, and their options.
//!
//! The arguments of one call may interleave in one array, or even be the same vector. So a view is
//! a pointer, and claims an element only while it reads or writes it. A slice taken from a view
//! claims all its elements while it lives: take one only of elements that the routine references,
//! and where the reference gives overlapping arguments a meaning, ask [`Vector::overlaps`] first.

// Views stand for the pointers of the C ABI. Every access is checked against the view's extent.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::Range;
use std::slice;

/// Whether a routine takes a matrix or its transpose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Transpose {
    No,
    Yes,
}

/// The triangle that is referenced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Triangle {
    Upper,
    Lower,
}

/// Whether the diagonal is taken to be ones, and is not referenced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Diagonal {
    NonUnit,
    Unit,
}

/// The side on which the symmetric or triangular matrix stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

/// Elements at a constant stride, which may be negative or zero.
#[derive(Clone, Copy)]
pub(crate) struct Vector<'a, B> {
    first: *mut B,
    len: usize,
    stride: isize,
    lifetime: PhantomData<&'a [B]>,
}

/// A [`Vector`] that is written. It cannot go to another thread, as its parts may coincide.
pub(crate) struct VectorMut<'a, B>(Vector<'a, B>, PhantomData<*mut B>);

/// A matrix: column-major as it comes from the ABI, and row-major once transposed.
#[derive(Clone, Copy)]
pub(crate) struct Matrix<'a, B> {
    first: *mut B,
    rows: usize,
    columns: usize,
    row_stride: usize,
    column_stride: usize,
    lifetime: PhantomData<&'a [B]>,
}

/// A [`Matrix`] that is written. Its parts are disjoint, so each can go to a thread.
pub(crate) struct MatrixMut<'a, B>(Matrix<'a, B>);

// SAFETY: these only read, and a `MatrixMut` writes only through `&mut self`.
unsafe impl<B: Sync> Send for Vector<'_, B> {}
// SAFETY: as above.
unsafe impl<B: Sync> Sync for Vector<'_, B> {}
// SAFETY: as above.
unsafe impl<B: Sync> Send for Matrix<'_, B> {}
// SAFETY: as above.
unsafe impl<B: Sync> Sync for Matrix<'_, B> {}

impl<'a, B: Copy> Vector<'a, B> {
    /// # Safety
    /// For `'a`, the `len` elements `stride` apart from `first` must be readable where referenced.
    pub(crate) unsafe fn from_raw(first: *const B, len: usize, stride: isize) -> Self {
        Self {
            first: first.cast_mut(),
            len,
            stride,
            lifetime: PhantomData,
        }
    }

    pub(crate) fn from_slice(elements: &'a [B]) -> Self {
        // SAFETY: the slice has these elements.
        unsafe { Self::from_raw(elements.as_ptr(), elements.len(), 1) }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn stride(&self) -> isize {
        self.stride
    }

    #[inline]
    fn address(&self, index: usize) -> *mut B {
        self.first
            .wrapping_offset((index as isize).wrapping_mul(self.stride))
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> B {
        assert!(index < self.len);
        // SAFETY: the index is inside the view.
        unsafe { self.address(index).read() }
    }

    pub(crate) fn iter(self) -> impl DoubleEndedIterator<Item = B> + ExactSizeIterator {
        (0..self.len).map(move |index| self.get(index))
    }

    #[inline]
    pub(crate) fn part(self, range: Range<usize>) -> Self {
        assert!(range.start <= range.end && range.end <= self.len);
        Self {
            first: self.address(range.start),
            len: range.len(),
            ..self
        }
    }

    pub(crate) fn reversed(self) -> Self {
        let first = self.address(self.len.saturating_sub(1));
        Self {
            first,
            stride: self.stride.wrapping_neg(),
            ..self
        }
    }

    /// The elements, if they are contiguous and ascending.
    #[inline]
    pub(crate) fn as_slice(self) -> Option<&'a [B]> {
        match (self.len, self.stride) {
            (0, _) => Some(&[]),
            // SAFETY: the slice is exactly the view.
            (1, _) | (_, 1) => Some(unsafe { slice::from_raw_parts(self.first, self.len) }),
            _ => None,
        }
    }

    /// The lowest and the highest address of an element.
    #[inline]
    fn span(&self) -> (usize, usize) {
        let (first, last) = (self.first.addr(), self.address(self.len - 1).addr());
        (first.min(last), first.max(last))
    }

    /// Whether the two may share an element. Rows of one matrix, which interleave, do not.
    #[inline]
    pub(crate) fn overlaps<C: Copy>(&self, other: Vector<C>) -> bool {
        if self.len == 0 || other.len == 0 {
            return false;
        }
        let ((low, high), (other_low, other_high)) = (self.span(), other.span());
        let step = self.stride.unsigned_abs();
        let interleave = || {
            size_of::<B>() == size_of::<C>()
                && step == other.stride.unsigned_abs()
                && !(low.abs_diff(other_low) / size_of::<B>()).is_multiple_of(step)
        };
        low <= other_high && other_low <= high && !interleave()
    }
}

impl<'a, B: Copy> VectorMut<'a, B> {
    /// # Safety
    /// As for [`Vector::from_raw`], and the elements must be writable.
    pub(crate) unsafe fn from_raw(first: *mut B, len: usize, stride: isize) -> Self {
        // SAFETY: the caller promises it.
        Self::writing(unsafe { Vector::from_raw(first, len, stride) })
    }

    fn writing(vector: Vector<'a, B>) -> Self {
        Self(vector, PhantomData)
    }

    pub(crate) fn from_slice(elements: &'a mut [B]) -> Self {
        // SAFETY: the slice has these elements.
        unsafe { Self::from_raw(elements.as_mut_ptr(), elements.len(), 1) }
    }

    /// The same elements, for reading.
    pub(crate) fn view(&self) -> Vector<'_, B> {
        self.0
    }

    /// The same view for a shorter time, to pass on by value.
    pub(crate) fn reborrow(&mut self) -> VectorMut<'_, B> {
        VectorMut::writing(self.0)
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len
    }

    pub(crate) fn stride(&self) -> isize {
        self.0.stride
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> B {
        self.0.get(index)
    }

    #[inline]
    pub(crate) fn set(&mut self, index: usize, value: B) {
        assert!(index < self.0.len);
        // SAFETY: the index is inside the view.
        unsafe { self.0.address(index).write(value) }
    }

    #[inline]
    pub(crate) fn part(&mut self, range: Range<usize>) -> VectorMut<'_, B> {
        VectorMut::writing(self.0.part(range))
    }

    #[cfg(test)]
    pub(crate) fn reversed(self) -> Self {
        Self::writing(self.0.reversed())
    }

    /// The elements, if they are contiguous and ascending.
    #[inline]
    pub(crate) fn as_mut_slice(&mut self) -> Option<&mut [B]> {
        self.reborrow().into_slice()
    }

    /// As [`Self::as_mut_slice`], for as long as the view would have lived.
    #[inline]
    pub(crate) fn into_slice(self) -> Option<&'a mut [B]> {
        let Vector {
            first, len, stride, ..
        } = self.0;
        match (len, stride) {
            (0, _) => Some(&mut []),
            // SAFETY: the slice is exactly the view.
            (1, _) | (_, 1) => Some(unsafe { slice::from_raw_parts_mut(first, len) }),
            _ => None,
        }
    }
}

impl<'a, B: Copy> Matrix<'a, B> {
    /// # Safety
    /// For `'a`, `columns` runs of `rows` elements, `leading` apart from `first`, must be readable
    /// where referenced.
    pub(crate) unsafe fn from_raw(
        first: *const B,
        rows: usize,
        columns: usize,
        leading: usize,
    ) -> Self {
        let (first, lifetime) = (first.cast_mut(), PhantomData);
        Self {
            first,
            rows,
            columns,
            row_stride: 1,
            column_stride: leading,
            lifetime,
        }
    }

    /// A column-major matrix without gaps.
    pub(crate) fn from_slice(elements: &'a [B], rows: usize, columns: usize) -> Self {
        assert!(
            rows.checked_mul(columns)
                .is_some_and(|size| size <= elements.len())
        );
        // SAFETY: the slice has these elements.
        unsafe { Self::from_raw(elements.as_ptr(), rows, columns, rows) }
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn columns(&self) -> usize {
        self.columns
    }

    /// The distance from `(i, j)` to `(i + 1, j)`: 1 unless transposed.
    pub(crate) fn row_stride(&self) -> usize {
        self.row_stride
    }

    /// The distance from `(i, j)` to `(i, j + 1)`: the leading dimension unless transposed.
    pub(crate) fn column_stride(&self) -> usize {
        self.column_stride
    }

    pub(crate) fn as_ptr(&self) -> *const B {
        self.first
    }

    #[inline]
    fn address(&self, row: usize, column: usize) -> *mut B {
        let down = self.first.wrapping_add(row.wrapping_mul(self.row_stride));
        down.wrapping_add(column.wrapping_mul(self.column_stride))
    }

    #[inline]
    pub(crate) fn get(&self, row: usize, column: usize) -> B {
        self.column(column).get(row)
    }

    #[inline]
    pub(crate) fn column(self, column: usize) -> Vector<'a, B> {
        assert!(column < self.columns);
        // SAFETY: the column is inside the view.
        unsafe { Vector::from_raw(self.address(0, column), self.rows, self.row_stride as isize) }
    }

    /// Some rows of a column. The matrix must be column-major.
    #[inline]
    pub(crate) fn column_slice(self, column: usize, rows: Range<usize>) -> &'a [B] {
        self.column(column)
            .part(rows)
            .as_slice()
            .expect("the matrix is column-major")
    }

    #[inline]
    pub(crate) fn part(self, rows: Range<usize>, columns: Range<usize>) -> Self {
        assert!(rows.start <= rows.end && rows.end <= self.rows);
        assert!(columns.start <= columns.end && columns.end <= self.columns);
        let first = self.address(rows.start, columns.start);
        Self {
            first,
            rows: rows.len(),
            columns: columns.len(),
            ..self
        }
    }

    #[inline]
    pub(crate) fn transposed(self) -> Self {
        Self {
            rows: self.columns,
            columns: self.rows,
            row_stride: self.column_stride,
            column_stride: self.row_stride,
            ..self
        }
    }

    /// The reference's `op(A)`.
    pub(crate) fn op(self, transpose: Transpose) -> Self {
        match transpose {
            Transpose::No => self,
            Transpose::Yes => self.transposed(),
        }
    }
}

impl<'a, B: Copy> MatrixMut<'a, B> {
    /// # Safety
    /// As for [`Matrix::from_raw`]; the elements must be writable, and `leading` at least `rows`.
    pub(crate) unsafe fn from_raw(
        first: *mut B,
        rows: usize,
        columns: usize,
        leading: usize,
    ) -> Self {
        // SAFETY: the caller promises it.
        Self(unsafe { Matrix::from_raw(first, rows, columns, leading) })
    }

    /// A column-major matrix without gaps.
    pub(crate) fn from_slice(elements: &'a mut [B], rows: usize, columns: usize) -> Self {
        assert!(
            rows.checked_mul(columns)
                .is_some_and(|size| size <= elements.len())
        );
        // SAFETY: the slice has these elements.
        unsafe { Self::from_raw(elements.as_mut_ptr(), rows, columns, rows) }
    }

    /// The same elements, for reading. It also tells the strides.
    pub(crate) fn view(&self) -> Matrix<'_, B> {
        self.0
    }

    /// The same view for a shorter time, to pass on by value.
    pub(crate) fn reborrow(&mut self) -> MatrixMut<'_, B> {
        MatrixMut(self.0)
    }

    pub(crate) fn rows(&self) -> usize {
        self.0.rows
    }

    pub(crate) fn columns(&self) -> usize {
        self.0.columns
    }

    #[inline]
    pub(crate) fn set(&mut self, row: usize, column: usize, value: B) {
        self.column(column).set(row, value);
    }

    #[inline]
    pub(crate) fn column(&mut self, column: usize) -> VectorMut<'_, B> {
        VectorMut::writing(self.0.column(column))
    }

    /// Some rows of a column. The matrix must be column-major.
    #[inline]
    pub(crate) fn column_slice(&mut self, column: usize, rows: Range<usize>) -> &mut [B] {
        let elements = VectorMut::writing(self.0.column(column).part(rows));
        elements.into_slice().expect("the matrix is column-major")
    }

    #[inline]
    pub(crate) fn part(&mut self, rows: Range<usize>, columns: Range<usize>) -> MatrixMut<'_, B> {
        MatrixMut(self.0.part(rows, columns))
    }

    pub(crate) fn transposed(self) -> Self {
        Self(self.0.transposed())
    }

    /// The columns before `column`, and the rest.
    pub(crate) fn split_at_column(self, column: usize) -> (Self, Self) {
        let part = |columns| Self(self.0.part(0..self.rows(), columns));
        (part(0..column), part(column..self.columns()))
    }

    /// The rows before `row`, and the rest.
    pub(crate) fn split_at_row(self, row: usize) -> (Self, Self) {
        let (upper, lower) = self.transposed().split_at_column(row);
        (upper.transposed(), lower.transposed())
    }
}

impl<'a> MatrixMut<'a, f32> {
    /// The same elements, as those of the format that wraps real32.
    pub(crate) fn into_bits(self) -> MatrixMut<'a, i32> {
        MatrixMut(Matrix {
            first: self.0.first.cast(),
            rows: self.0.rows,
            columns: self.0.columns,
            row_stride: self.0.row_stride,
            column_stride: self.0.column_stride,
            lifetime: PhantomData,
        })
    }
}
