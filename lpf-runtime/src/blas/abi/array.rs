//! Array arguments, and the views of them that sizes and strides select.
//!
//! An array stands for the sequence of its elements. A section is used in place where strides can
//! describe the view, and through a contiguous copy otherwise.

use super::layout::Layout;
use crate::blas::checks::{Checked, Illegal};
use crate::blas::{Matrix, MatrixMut, Vector, VectorMut};

/// An array that is only read.
pub(crate) type Input<'a, B> = Array<'a, B, false>;
/// An array that may be written.
pub(crate) type Output<'a, B> = Array<'a, B, true>;

/// An argument, of which a routine takes one view.
pub(crate) struct Array<'a, B: Copy, const IS_WRITTEN: bool> {
    first: *mut B,
    layout: Option<&'a Layout>,
    position: i32,
    /// The first elements of a section that is not used in place.
    copy: Vec<B>,
}

impl<'a, B: Copy, const IS_WRITTEN: bool> Array<'a, B, IS_WRITTEN> {
    /// # Safety
    /// The array at `first` must hold the elements that the routine references.
    pub(super) unsafe fn from_address(first: *mut B, position: i32) -> Self {
        Self {
            first,
            layout: None,
            position,
            copy: Vec::new(),
        }
    }

    /// # Safety
    /// `layout` must describe a live array of `B`. If its size is unknown, as for `from_address`.
    pub(super) unsafe fn from_layout(layout: &'a Layout, position: i32) -> Self {
        Self {
            first: layout.first.cast(),
            layout: Some(layout),
            position,
            copy: Vec::new(),
        }
    }

    /// The number of elements from the first to the last of `runs` runs that begin `step` apart.
    fn reach(&self, runs: usize, step: usize, run: usize) -> Checked<usize> {
        if runs == 0 || run == 0 {
            return Ok(0);
        }
        let largest = isize::MAX as usize / size_of::<B>();
        let size = self.layout.and_then(Layout::size).unwrap_or(largest);
        let reach = (runs - 1)
            .checked_mul(step)
            .and_then(|last| last.checked_add(run));
        reach
            .filter(|&reach| reach <= size)
            .ok_or(Illegal(self.position))
    }

    #[cold]
    fn copy_in(&mut self, count: usize) -> *mut B {
        if let Some(layout) = self.layout {
            // SAFETY: `reach` has shown that the section has that many elements.
            let elements = layout
                .addresses::<B>(count)
                .map(|at| unsafe { at.read_unaligned() });
            self.copy = elements.collect();
        }
        self.copy.as_mut_ptr()
    }

    /// The address of element 0 of a vector, and its stride in memory.
    fn locate_vector(&mut self, len: usize, increment: i64) -> Checked<(*mut B, isize)> {
        let reach = self.reach(len, increment.unsigned_abs() as usize, 1)?;
        let (first, step) = match self.layout.map_or(Some(1), Layout::step::<B>) {
            Some(step) => (self.first, step),
            None => (self.copy_in(reach), 1),
        };
        // With a negative increment, the vector begins at the far end.
        let start = if increment < 0 {
            reach.saturating_sub(1)
        } else {
            0
        };
        let increment = if len > 1 {
            increment
        } else {
            increment.signum()
        };
        Ok((
            first.wrapping_offset(start as isize * step),
            increment as isize * step,
        ))
    }

    /// The address of a matrix, and the distance between its columns in memory.
    fn locate_matrix(
        &mut self,
        rows: usize,
        columns: usize,
        leading: usize,
    ) -> Checked<(*mut B, usize)> {
        assert!(leading >= rows);
        let reach = self.reach(columns, leading, rows)?;
        Ok(
            match self
                .layout
                .map_or(Some(leading), |layout| layout.column_stride::<B>(leading))
            {
                Some(stride) if stride >= rows => (self.first, stride),
                _ => (self.copy_in(reach), leading),
            },
        )
    }
}

impl<B: Copy> Input<'_, B> {
    pub(crate) fn vector(&mut self, len: usize, increment: i64) -> Checked<Vector<'_, B>> {
        let (first, stride) = self.locate_vector(len, increment)?;
        // SAFETY: the elements are in the array or its copy, as checked or as the caller promised.
        Ok(unsafe { Vector::from_raw(first, len, stride) })
    }

    pub(crate) fn matrix(
        &mut self,
        rows: usize,
        columns: usize,
        leading: usize,
    ) -> Checked<Matrix<'_, B>> {
        let (first, leading) = self.locate_matrix(rows, columns, leading)?;
        // SAFETY: as for a vector.
        Ok(unsafe { Matrix::from_raw(first, rows, columns, leading) })
    }

    /// The first elements, contiguous in memory.
    pub(crate) fn packed(&mut self, len: usize) -> Checked<Vector<'_, B>> {
        Ok(self.matrix(len, 1, len)?.column(0))
    }
}

impl<B: Copy> Output<'_, B> {
    pub(crate) fn vector(&mut self, len: usize, increment: i64) -> Checked<VectorMut<'_, B>> {
        let (first, stride) = self.locate_vector(len, increment)?;
        // SAFETY: the elements are in the array or its copy, as checked or as the caller promised.
        Ok(unsafe { VectorMut::from_raw(first, len, stride) })
    }

    pub(crate) fn matrix(
        &mut self,
        rows: usize,
        columns: usize,
        leading: usize,
    ) -> Checked<MatrixMut<'_, B>> {
        let (first, leading) = self.locate_matrix(rows, columns, leading)?;
        // SAFETY: as for a vector, and `leading` is at least `rows`.
        Ok(unsafe { MatrixMut::from_raw(first, rows, columns, leading) })
    }

    /// The first elements, contiguous in memory.
    pub(crate) fn packed(&mut self, len: usize) -> Checked<VectorMut<'_, B>> {
        let (first, _) = self.locate_matrix(len, 1, len)?;
        // SAFETY: as for a vector.
        Ok(unsafe { VectorMut::from_raw(first, len, 1) })
    }
}

#[cold]
fn copy_out<B: Copy>(copy: &[B], layout: &Layout) {
    for (at, &element) in layout.addresses::<B>(copy.len()).zip(copy) {
        // SAFETY: the element came from there, and the array is one that the routine writes.
        unsafe { at.write_unaligned(element) }
    }
}

impl<B: Copy, const IS_WRITTEN: bool> Drop for Array<'_, B, IS_WRITTEN> {
    fn drop(&mut self) {
        if let Some(layout) = self.layout.filter(|_| IS_WRITTEN && !self.copy.is_empty()) {
            copy_out(&self.copy, layout);
        }
    }
}
